use bech32::primitives::decode::CheckedHrpstring;
use proptest::prelude::*;

use super::ShareLine;
use super::checksum::Long;
use super::error::LineError;
use super::numbered::{NumberedLine, Tag};
use super::typed::{Content, Typed};

const ALPHABET: &[u8] = b"qpzry9x8gf2tvdw0s3jn54khce6mua7l";

/// A share line and a numbered line.
pub(super) fn samples(seed: u8) -> [String; 2] {
    let mut bytes = [0; 80];
    blake3::Hasher::new()
        .update(&[seed])
        .finalize_xof()
        .fill(&mut bytes);
    let share = ShareLine::new(2, 3, [seed; 16], bytes.first_chunk().unwrap());
    let numbered = NumberedLine::cut(Tag::of(&[seed; 4]), &bytes).unwrap();
    [share.to_text().to_string(), numbered[0].to_text()]
}

/// The guess at `typed` and its error, when it is on line 2 between notes and before a good share.
pub(super) fn guess(typed: &[u8]) -> (Option<String>, Option<LineError>) {
    let [next, _] = samples(99);
    let page = [
        b"Which one?\n",
        typed,
        b"\nand the next?\n",
        next.as_bytes(),
    ]
    .concat();
    let [first, second] = &Typed::scan(&page).unwrap()[..] else {
        panic!("{}", typed.escape_ascii());
    };
    assert_eq!((first.line(), second.line()), (2, 4));
    assert_eq!(*second.share().unwrap().to_text(), next);
    let text = match &first.content {
        Content::Share(share) => Some(share.to_text().to_string()),
        Content::Numbered(lines) => Some(lines[0].to_text()),
        Content::Illegible => None,
    };
    (text, first.error().cloned())
}

/// Checks that `typed` mends to `line`, and returns the places named, from 0.
#[track_caller]
pub(super) fn mends(typed: &[u8], line: &str) -> Vec<usize> {
    let (text, error) = guess(typed);
    assert_eq!(text.as_deref(), Some(line), "{}", typed.escape_ascii());
    let error = error.unwrap();
    error.positions().iter().map(|at| at.column - 1).collect()
}

#[test]
fn a_numbered_line_is_the_bech32_string_that_the_format_describes() {
    let lines = NumberedLine::cut(Tag::of(&[0xff, 0, 0xff, 0]), &[7; 33 * 80 + 1]).unwrap();
    let last = lines[33].to_text();
    assert_eq!((&last[..21], last.len()), ("shpub1ppzpzluq07qquqq", 160));
    assert!(CheckedHrpstring::new::<Long>(&last).is_ok());
    assert_eq!(
        NumberedLine::cut(Tag::of(&[0; 4]), &[0; 1023 * 80 + 1]),
        None
    );
}

#[test]
fn a_smudge_may_touch_a_sound_line() {
    for line in samples(1) {
        let smudged = format!("??{}??", &line[2..line.len() - 2]);
        let found = Typed::scan(format!("{line}\n{smudged}\n{line}").as_bytes()).unwrap();
        let places = found[1].error().unwrap().positions();
        let columns = Vec::from_iter(places.iter().map(|at| at.column));
        assert_eq!(columns, [1, 2, line.len() - 1, line.len()]);
    }
}

#[test]
fn a_last_letter_that_completes_the_next_prefix_stays_in_its_line() {
    let lines = (0..=u8::MAX).flat_map(samples);
    for line in lines.filter(|line| line.ends_with('s')) {
        for smudge in [0..0, 40..43] {
            let mut text = format!("{line}\n?{}", &line[1..]).into_bytes();
            text[smudge.clone()].fill(b'?');
            let found = Typed::scan(&text).unwrap();
            let places = found[0].error().map_or(0, |error| error.positions().len());
            assert_eq!((found.len(), places), (2, smudge.len()), "{line}");
            assert!(!matches!(found[0].content, Content::Illegible));
        }
    }
}

#[test]
fn a_smudge_of_eight_is_filled_in_anywhere() {
    for line in samples(1) {
        for at in (0..8).chain((8..=line.len() - 8).rev().step_by(7)) {
            let mut typed = line.clone().into_bytes();
            typed[at..at + 8].fill(b'?');
            assert_eq!(mends(&typed, &line), Vec::from_iter(at..at + 8));
        }
        let mut typed = line.into_bytes();
        typed[20..29].fill(b'?');
        assert_eq!(
            guess(&typed),
            (None, Some(LineError::Unreadable { marked: 9 }))
        );
    }
}

#[test]
fn look_alikes_cost_nothing() {
    for line in (0..8).flat_map(samples) {
        let (prefix, body) = line.split_at(6);
        let lower = body.replace('0', "o").replace('l', "1").replace('6', "b");
        let upper = body
            .to_uppercase()
            .replace('0', "O")
            .replace('L', "I")
            .replace('8', "B");
        for (prefix, body) in [("l", lower), ("I", upper)].map(|(one, body)| {
            (
                prefix.replace('1', one).replace('o', "0").replace('b', "6"),
                body,
            )
        }) {
            let mut typed = (prefix + &body).into_bytes();
            typed[30..38].fill(b'?');
            mends(&typed, &line);
        }
    }
}

#[test]
fn a_look_alike_may_stand_for_another_character() {
    for line in samples(2) {
        let mut typed = line.clone().into_bytes();
        typed[50..58].copy_from_slice(b"oOi1bBIo");
        assert_eq!(mends(&typed, &line), Vec::from_iter(50..58));
    }
}

#[test]
fn a_dropped_doubled_or_swapped_character_is_undone() {
    for line in samples(3) {
        for at in (0..line.len() - 1).filter(|at| at % 25 < 2 || (2..7).contains(at)) {
            let [mut dropped, mut doubled, mut swapped] =
                [(); 3].map(|()| line.clone().into_bytes());
            dropped.remove(at);
            doubled.insert(at + 1, doubled[at + 1]);
            swapped.swap(at, at + 1);
            for typed in [dropped, doubled, swapped] {
                if !typed.starts_with(line.as_bytes()) {
                    assert!(mends(&typed, &line).len() == 1 || at == 5);
                }
            }
        }
    }
}

#[test]
fn question_marks_between_the_characters_of_a_whole_line_are_no_error() {
    for line in samples(4) {
        let groups: Vec<_> = line.as_bytes().chunks(4).collect();
        assert_eq!(guess(&groups.join(&b'?')), (Some(line), None));
    }
}

#[test]
fn a_short_line_counts_its_question_marks() {
    let [share, numbered] = samples(5).map(|line| format!("{}??", &line[..40]));
    let error = |text: String| Typed::scan(text.as_bytes()).unwrap().remove(0).error;
    assert_eq!(error(share), Some(LineError::Short { found: 42 }));
    assert_eq!(
        error(numbered),
        Some(LineError::NumberedShort { found: 42 })
    );
}

#[test]
fn the_plain_search_takes_no_notice_of_numbered_lines() {
    let text: Vec<_> = (0..50).map(|seed| samples(seed)[1].clone()).collect();
    assert!(
        ShareLine::scan(text.join("\n").as_bytes())
            .unwrap()
            .is_empty()
    );
}

#[test]
fn notes_are_no_lines_and_floods_are_refused() {
    let notes = "What??? A share starts with shmod1 and the others with shpub1, or so I read.";
    assert!(
        Typed::scan((notes.to_owned() + &"?".repeat(20_000)).as_bytes())
            .unwrap()
            .is_empty()
    );
    assert!(Typed::scan("shpub1p\n".repeat(5000).as_bytes()).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: proptest::test_runner::RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn errors_and_erasures_are_mended_up_to_the_bound(
        seed: u8,
        kind in 0..2usize,
        wrong in 0..=4usize,
        places in Just(Vec::from_iter(6..160usize)).prop_shuffle(),
        shifts in prop::array::uniform4(1..32usize),
    ) {
        let line = &samples(seed)[kind];
        let mut typed = line.clone().into_bytes();
        let inside = places.into_iter().filter(|&at| at < line.len());
        let mut places: Vec<_> = inside.take(8 - wrong).collect();
        for (i, &at) in places.iter().enumerate() {
            let symbol = ALPHABET.iter().position(|&c| c == typed[at]).unwrap();
            typed[at] = if i < wrong { ALPHABET[(symbol + shifts[i]) % 32] } else { b'?' };
        }
        places.sort_unstable();
        prop_assert_eq!(mends(&typed, line), places);
    }
}
