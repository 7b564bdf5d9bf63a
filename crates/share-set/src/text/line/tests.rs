use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Checksum, Fe32};
use proptest::prelude::*;

use super::checksum::Long;
use super::error::Position;
use super::*;

const PREFIX: &str = LineKind::Share.prefix();
const BODY_LEN: usize = LineKind::Share.body_len();

fn sample(index: u16) -> ShareLine {
    let share = blake3::hash(&index.to_le_bytes());
    ShareLine::new(index, 3, *b"0123456789abcdef", share.as_bytes())
}

fn text(index: u16) -> String {
    sample(index).to_text().to_string()
}

/// Each share in `bytes` as a clean line.
fn found(bytes: &[u8]) -> Vec<Result<String, LineError>> {
    let clean = |found: FoundLine| found.share.map(|share| share.to_text().to_string());
    ShareLine::scan(bytes)
        .unwrap()
        .into_iter()
        .map(clean)
        .collect()
}

/// The error in `typed`, which is on line 2 between a title and a good share.
fn error(typed: &[u8]) -> LineError {
    let page = [b"Title\n", typed, b"\nand the next:\n", text(9).as_bytes()].concat();
    let lines = ShareLine::scan(&page).unwrap();
    let numbers: Vec<usize> = lines.iter().map(|found| found.line).collect();
    assert_eq!(numbers, [2, 4], "{}", typed.escape_ascii());
    assert_eq!(lines[1].share.as_ref().unwrap().index(), 9);
    lines[0].share.clone().unwrap_err()
}

fn at(offset: usize) -> Position {
    Position {
        line: 2,
        column: offset + 1,
    }
}

#[test]
fn a_line_is_the_bech32_string_that_the_format_describes() {
    Long::sanity_check();
    let line = ShareLine::new(1000, 33, [0x11; 16], &[0xee; 32]).to_text();
    assert_eq!(line.len(), 103);
    let parsed = CheckedHrpstring::new::<Long>(&line).unwrap();
    assert_eq!(parsed.hrp().as_str(), "shmod");
    let data = parsed.data_part_ascii_no_checksum();
    let symbols = data.iter().map(|&c| Fe32::from_char(c.into()).unwrap());
    let head: Vec<u8> = symbols.clone().take(5).map(Fe32::to_u8).collect();
    assert_eq!(head, [1, 31, 8, 1, 1]);
    let payload: Vec<u8> = bech32::Fe32IterExt::fes_to_bytes(symbols.skip(5)).collect();
    assert_eq!(payload, [&[0x11; 16][..], &[0xee; 32]].concat());
}

#[test]
fn debug_hides_the_share() {
    let shown = format!("{:?}", ShareLine::new(1, 2, [0; 16], &[171; 32]));
    assert!(
        shown.contains("index: 1") && !shown.contains("171"),
        "{shown}"
    );
}

#[test]
fn lines_as_people_keep_them_read_like_clean_ones() {
    let (one, two) = (text(1), text(2));
    let grouped = |line: &str, size: usize, gap: &str| {
        let groups: Vec<_> = line
            .as_bytes()
            .chunks(size)
            .map(String::from_utf8_lossy)
            .collect();
        groups.join(gap)
    };
    let pages = [
        format!("{one}{two}"),
        format!("\u{feff}{one}\r\n\r\n{two}\r\n"),
        format!("{}\n{}", one.to_uppercase(), grouped(&two, 4, " ")),
        format!(
            "{}\n{}",
            grouped(&one, 5, "-"),
            grouped(&two, 3, "\u{2011}")
        ),
        format!(
            "> {}\n> {}\n-- \nsent",
            grouped(&one, 72, "\n> "),
            grouped(&two, 40, "=\r\n")
        ),
        format!("Shamir 1 of 5, für Oma: \"{one}\" (keep safe)\nshare2={two};"),
        format!("\x1b[1;32m{one}\x1b[0m\n{}", grouped(&two, 9, "\x1b[33m")),
        format!("Each starts with shmod1 and is one line long, like this:\n{one},{two}"),
    ];
    for page in pages {
        let clean = [Ok(one.clone()), Ok(two.clone())];
        assert_eq!(found(page.as_bytes()), clean, "{page}");
        let wide: Vec<u8> = page.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(found(&wide), clean, "{page}");
    }
}

#[test]
fn every_wrong_character_is_placed() {
    let line = text(1).into_bytes();
    for i in 0..line.len() {
        for wrong in b"qx7bo1".iter().filter(|&&c| c != line[i]) {
            let mut typed = line.clone();
            typed[i] = *wrong;
            let expected = match i < PREFIX.len() {
                true => LineError::Prefix(at(i)),
                false => LineError::Wrong(vec![at(i)]),
            };
            assert_eq!(error(&typed), expected);
        }
    }
}

#[test]
fn every_swap_is_placed() {
    let line = text(2).into_bytes();
    for i in (0..line.len() - 1).filter(|&i| line[i] != line[i + 1]) {
        let mut typed = line.clone();
        typed.swap(i, i + 1);
        match i < PREFIX.len() {
            true => assert!(matches!(error(&typed), LineError::Prefix(_)), "{i}"),
            false => assert_eq!(error(&typed), LineError::Swapped(at(i))),
        }
    }
}

#[test]
fn every_dropped_or_doubled_character_is_placed() {
    let line = text(3).into_bytes();
    for i in 0..line.len() {
        let (mut dropped, mut doubled) = (line.clone(), line.clone());
        dropped.remove(i);
        doubled.insert(i, line[i]);
        if i < PREFIX.len() {
            assert!(matches!(error(&dropped), LineError::Prefix(_)), "{i}");
        } else if line[i - 1] != line[i] && line.get(i + 1) != Some(&line[i]) {
            assert_eq!(error(&dropped), LineError::Dropped(at(i)));
            if i + 1 < line.len() {
                assert_eq!(error(&doubled), LineError::Extra(at(i + 1)));
            }
        }
    }
}

#[test]
fn four_errors_are_placed_and_more_are_still_refused() {
    let mut typed = text(4).into_bytes();
    let places = [10, 30, 31, 77, 90, 95];
    for (count, &i) in places.iter().enumerate() {
        typed[i] = if typed[i] == b'z' { b'x' } else { b'z' };
        let expected = match count < 4 {
            true => LineError::Wrong(places[..=count].iter().map(|&i| at(i)).collect()),
            false => LineError::Checksum,
        };
        assert_eq!(error(&typed), expected);
    }
}

#[test]
fn positions_follow_wrapping_and_groups() {
    let line = text(5);
    let page = format!("{}\n  {} ж{}", &line[..60], &line[60..64], &line[65..]);
    let place = Position { line: 2, column: 8 };
    assert_eq!(found(page.as_bytes()), [Err(LineError::Wrong(vec![place]))]);
    assert_eq!(
        found(&line.as_bytes()[..60]),
        [Err(LineError::Short { found: 60 })]
    );
}

#[test]
fn a_good_checksum_is_not_enough() {
    let sealed = |head: &[u8], len: usize| {
        let mut body = vec![0; len];
        body[..head.len()].copy_from_slice(head);
        checksum::seal(LineKind::Share, &mut body);
        found(LineKind::Share.spell(&body).as_bytes())
    };
    assert_eq!(
        sealed(&[2, 0, 1, 0, 1], BODY_LEN),
        [Err(LineError::Version(2))]
    );
    assert_eq!(sealed(&[3], 110), [Err(LineError::Version(3))]);
    assert_eq!(
        sealed(&[1, 0, 0, 0, 1], BODY_LEN),
        [Err(LineError::Malformed)]
    );
    assert_eq!(
        sealed(&[1, 0, 1, 0, 1], BODY_LEN - 1),
        [Err(LineError::Malformed)]
    );
}

#[test]
fn a_flood_of_lines_is_refused() {
    let error = ShareLine::scan("shmod1p\n".repeat(5000).as_bytes()).unwrap_err();
    assert_eq!(
        error,
        crate::text::decode::TextError::TooManyShares { limit: 4096 }
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_line_reads_back(
        index in 1..1024u16, threshold in 1..1024u16, set: [u8; 16], share: [u8; 32],
    ) {
        let line = ShareLine::new(index, threshold, set, &share).to_text();
        let read = ShareLine::scan(line.as_bytes()).unwrap().remove(0).share.unwrap();
        prop_assert_eq!((read.index, read.threshold), (index, threshold));
        prop_assert_eq!((read.set(), read.share()), (&set, &share));
    }

    #[test]
    fn an_edited_line_is_itself_or_an_error(
        edits in prop::collection::vec((0..90usize, any::<u8>(), 0..3usize), 1..9),
    ) {
        let mut typed = text(7).into_bytes();
        for (i, byte, len) in edits {
            typed.splice(i..(i + len).min(typed.len()), [byte]);
        }
        prop_assert!(found(&typed).into_iter().flatten().all(|line| line == text(7)));
    }
}

#[test]
fn a_text_with_one_share_parses() {
    let parsed = |text: &str| text.parse().map(|line: ShareLine| line.index());
    assert_eq!(
        parsed(&format!("Mine: {}\n", text(4).to_uppercase())),
        Ok(4)
    );
    assert_eq!(parsed(&text(4)[..50]), Err(LineError::Short { found: 50 }));
    for other in [String::new(), text(1) + &text(2)] {
        assert_eq!(parsed(&other), Err(LineError::NotOneShare));
    }
}
