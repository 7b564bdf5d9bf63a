//! Writing armor, and reading it after mail and after damage.

use share_set::{Family, Input, Inputs, Part, Piece, Problem, Run, SplitOptions, Status};

use crate::support::{
    Set, body, modes, noise, open, parts, problems, replaced, unarmored, utf16, verdict, wrapped,
};

fn armored(options: &SplitOptions, len: usize) -> Set {
    Set::new(&options.clone().armor(true).chunk_size(250), len)
}

#[test]
fn armor_is_the_binary_file_and_repair_gives_either() {
    for options in modes() {
        for len in [0, 1, 2, 1000] {
            let set = armored(&options.clone().sealed(false), len);
            let inputs = set.sent(<[u8]>::to_vec);
            let reports = set.recovers(&inputs);
            assert!(reports.iter().all(|report| report.status() == Status::Ok));
            let count = reports.iter().filter(|report| report.is_armored()).count();
            assert_eq!(count, set.files.len());

            let blank = || Vec::from_iter(set.pieces.iter().map(|&piece| (piece, Vec::new())));
            let (mut binary, mut text) = (blank(), blank());
            let repaired = open(&inputs, true).repair(&mut binary, Run::new());
            let rearmored = open(&inputs, false).repair_armored(&mut text, Run::new());
            assert!(repaired.result.is_ok() && rearmored.result.is_ok());
            for (i, file) in set.files.iter().enumerate() {
                assert!(text[i].1 == *file && binary[i].1 == unarmored(file));
                let label = match set.pieces[i] {
                    Piece::Public => "-----BEGIN SHAMIR-MOD PUBLIC FILE-----\n",
                    Piece::Share(_) => "-----BEGIN SHAMIR-MOD SHARE-----\n",
                };
                assert!(file.starts_with(label.as_bytes()));
            }
        }
    }
}

type Change = fn(&[u8]) -> Vec<u8>;

fn margin(text: &[u8], mark: &str) -> Vec<u8> {
    let marked = replaced(text, b"\n", format!("\n{mark}").as_bytes());
    [mark.as_bytes(), &marked].concat()
}

const HARMLESS: [Change; 20] = [
    utf16,
    |text| replaced(text, b"\n", b"\r"),
    |text| replaced(text, b"\n", b" \r\n\r\n"),
    |text| replaced(text, b"\n", b" "),
    |text| replaced(text, b"\n", b""),
    |text| replaced(text, b"\n", "\u{a0}".as_bytes()),
    |text| replaced(text, b"-----", "\u{2014}\u{2013}".as_bytes()),
    |text| replaced(text, b"A", "\u{200b}A\u{ad}".as_bytes()),
    |text| margin(text, "> > "),
    |text| margin(text, "\t    "),
    |text| margin(text, "JD> "),
    |text| margin(text, "+"),
    |text| margin(text, "\x1b[32m// \x1b[0m"),
    |text| wrapped(&replaced(text, b"\n", b" "), 64),
    |text| wrapped(&replaced(text, b"\n", b""), 7),
    |text| margin(&wrapped(text, 71), "> "),
    |text| replaced(text, b"-\ni", b"-\nComment: for Ann\n\ni"),
    |text| [b"\xef\xbb\xbfDear Ann,\n", text, b"Yours, Bob"].concat(),
    |text| ["Notes. ".repeat(3000).as_bytes(), text].concat(),
    |text| {
        let escaped = replaced(&replaced(text, b"/", b"\\/"), b"\n", b"\\n");
        [b"{\"notes\": \"", &escaped[..], b"\", \"id\": 7}"].concat()
    },
];

#[test]
fn what_mail_and_editors_do_is_harmless() {
    let set = armored(&SplitOptions::new(2, 2), 700);
    for (number, change) in HARMLESS.into_iter().enumerate() {
        let inputs = set.sent(change);
        let direct = inputs.iter().map(|text| Input::file(&text[..]));
        let together = [change(&set.files.concat())];
        let reports = [
            Inputs::open(direct).verify(Run::new()),
            set.recovers(&inputs),
            set.recovers(&together),
        ];
        for reports in reports {
            assert_eq!(problems(&reports), [&[]; 3], "change {number}");
        }
    }
}

#[test]
fn blocks_and_lines_in_one_text_keep_their_places() {
    let set = armored(&SplitOptions::new(2, 3).short(true), 32);
    let (public, lines) = (&set.files[0][..], &set.lines);
    let height = public.iter().filter(|&&c| c == b'\n').count();
    let text = [b"Ann:\n", &lines[0][..], public, b"\n", public, &lines[2]].concat();
    for text in [utf16(&text), text] {
        let inputs = [text];
        assert_eq!(problems(&set.recovers(&inputs)), [&[]; 4]);
        let line = |part: &Part<'_>| match part {
            Part::File(file) => file.line().unwrap(),
            Part::Line(found) => found.line(),
            other => panic!("{other:?}"),
        };
        let places: Vec<_> = parts(&inputs, true).iter().map(line).collect();
        assert_eq!(places, [2, 3, height + 4, 2 * height + 4]);
    }
    // One block is not held, and a lost END line does not swallow what follows.
    let unclosed = &public[..public.len() - "-----END SHAMIR-MOD PUBLIC FILE-----\n".len()];
    for public in [public, unclosed] {
        let inputs = [[public, &lines[1], &lines[2]].concat()];
        assert_eq!(problems(&set.recovers(&inputs)), [&[]; 3]);
    }
    let alone = [[&lines[1], public].concat()];
    assert!(matches!(
        parts(&alone, true)[..],
        [Part::Line(_), Part::Whole(_)]
    ));
}

/// How many chunks of a file are damaged, of which nothing may be cut off.
fn chunks_lost(problems: &[Problem]) -> u64 {
    let count = |problem: &Problem| match problem {
        Problem::Chunks { count, .. } => *count,
        Problem::Cut { .. } => 1,
        _ => 0,
    };
    problems.iter().map(count).sum()
}

#[test]
fn a_character_or_a_line_costs_only_the_records_that_it_touches() {
    // Digits lost, and what stands in their place.
    let accidents: [(usize, &[u8]); 7] = [
        (1, b""),
        (0, b"x"),
        (1, b"?"),
        (2, b""),
        (70, b""),
        (0, b"Page 2 of 30"),
        (1, b"="),
    ];
    for options in modes() {
        let set = armored(&options, 1500);
        let (last, all) = (set.files.len() - 1, set.sent(<[u8]>::to_vec));
        let digits = body(&set.files[last]);
        let places = (0..digits.len() - 80).step_by(61);
        for (at, &(lost, added)) in places.zip(accidents.iter().cycle()) {
            let damaged = [&digits[..at], added, &digits[at + lost..]].concat();
            let width = [64, 70, usize::MAX][at % 3];
            let text = [
                b"-----BEGIN SHAMIR-MOD SHARE-----\n",
                &wrapped(&damaged, width)[..],
                b"-----END SHAMIR-MOD SHARE-----\n",
            ];
            // The same loss in whole bytes, from the binary file.
            let mut binary = unarmored(&set.files[last]);
            binary[at * 3 / 4..((at + lost.max(1)) * 3).div_ceil(4)].fill(0xa5);
            let [found, expected] = [text.concat(), binary].map(|file| {
                let inputs = [&[file], &all[..]].concat();
                let reports = open(&inputs, true).verify(Run::new());
                assert_eq!(
                    reports[0].piece(),
                    Some(set.pieces[last]),
                    "{options:?} {at}"
                );
                reports[0].problems().to_vec()
            });
            let is_mended = |problem: &Problem| matches!(problem, Problem::ChunksMended { .. });
            let most = chunks_lost(&expected) + u64::from(expected.iter().any(is_mended));
            assert!(
                chunks_lost(&found) <= most.max(u64::from(lost > 2)),
                "{options:?} at {at}, {lost} lost: {found:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn a_digit_before_the_chunks_costs_nothing_in_a_bare_quorum() {
    // A frame at the wrong shift looks like one in about every tenth set.
    for seed in 0..40 {
        let options = SplitOptions::new(2, 2).armor(true).spread(seed % 2 == 0);
        let set = Set::of(&options, noise(seed, 20 + usize::from(seed)));
        // In the parameters, in the header's signature, and in the first key record if there is one.
        for at in [60, 170, if seed % 2 == 0 { 400 } else { 100 }] {
            for (lost, added) in [(1, &b""[..]), (0, b"Q")] {
                let mut inputs = set.sent(<[u8]>::to_vec);
                let text = inputs.last_mut().unwrap();
                text.splice(at..at + lost, added.iter().copied());
                set.recovers(&inputs);
            }
        }
    }
}

#[test]
fn every_file_may_fall_out_of_phase_again_and_again() {
    let set = armored(&SplitOptions::new(2, 3).spread(true), 6000);
    let mut inputs = set.sent(|text| replaced(text, b"\n", b""));
    for (number, text) in inputs.iter_mut().enumerate() {
        for slip in (0..3).rev() {
            text.remove(1400 + 1900 * slip + 630 * number);
        }
    }
    let reports = set.recovers(&inputs);
    assert!(problems(&reports).iter().all(|all| chunks_lost(all) == 3));
}

#[test]
fn damaged_boundaries_cost_no_record() {
    let set = armored(&SplitOptions::new(2, 2), 600);
    let file = &set.files[0];
    let without_start = replaced(file, b"BEGIN", b"BEGAN");
    assert_eq!(verdict(&without_start), [Problem::Base64]);
    for end in [&b"-END"[..], b"END SHAMIR"] {
        let found = verdict(&replaced(file, end, b"x"));
        assert!(found.iter().all(|p| *p == Problem::Extended), "{found:?}");
    }
    // The start was left out when it was copied.
    let mut inputs = set.sent(<[u8]>::to_vec);
    inputs[0].drain(..33 + 65);
    assert!(
        set.recovers(&inputs)[0]
            .problems()
            .contains(&Problem::Header)
    );
}

#[test]
fn a_file_that_has_lost_its_start_is_found_in_any_phase() {
    for options in modes() {
        let set = armored(&options, 3000);
        let (file, all) = (&set.files[0], set.sent(<[u8]>::to_vec));
        // With and without the BEGIN line and the magic, and into the header or beyond it.
        for kept in [0, 33, 50] {
            for end in (150..154).chain(300..304).chain(900..904) {
                let inputs = [&[[&file[..kept], &file[end..]].concat()], &all[..]].concat();
                let reports = open(&inputs, true).verify(Run::new());
                let (piece, problems) = (reports[0].piece(), reports[0].problems());
                assert_eq!(piece, Some(set.pieces[0]), "{options:?} {kept} {end}");
                assert!(chunks_lost(problems) <= 3, "{options:?} {problems:?}");
            }
        }
    }
}

#[test]
fn a_long_text_needs_neither_of_its_ends() {
    let options = SplitOptions::new(2, 2).code(Family::Classic).armor(true);
    let set = Set::new(&options, 60_000);
    for lost in 100..104 {
        let mut inputs = set.sent(<[u8]>::to_vec);
        inputs[0] = wrapped(&body(&inputs[0])[lost..], 76);
        set.recovers(&inputs);
        let direct = inputs.iter().map(|text| Input::file(&text[..]));
        let reports = Inputs::open(direct).verify(Run::new());
        assert_eq!(reports[0].piece(), Some(Piece::Share(1)));
        assert_eq!(chunks_lost(reports[0].problems()), 0);
    }
}
