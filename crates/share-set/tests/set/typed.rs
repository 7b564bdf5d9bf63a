//! Numbered lines, and lines of both kinds that were mistyped.

use share_set::{
    Error, Input, Inputs, LineError, Part, Piece, Printout, Problem, Report, Run, Status,
    TextError, Typed, UnpackError, Unpacker,
};

use crate::short::forged;
use crate::support::{RS, Set, data, ruin};

fn short(len: usize) -> Set {
    Set::new(&RS.options(2, 3).short(true).chunk_size(200), data(len))
}

fn numbered(set: &Set) -> Vec<String> {
    let printout = set.open().printout().result.unwrap();
    printout.numbered_lines().unwrap().to_vec()
}

fn share(set: &Set, holder: usize) -> String {
    set.lines[holder - 1].to_text().to_string()
}

fn open(texts: &[String]) -> Inputs<'static> {
    let scan = |text: &String| Typed::scan(text.as_bytes()).unwrap();
    Inputs::open(texts.iter().flat_map(scan).map(Input::typed))
}

/// Combines the texts, which come after one with both shares, and gives the problems of theirs.
fn combine(set: &Set, texts: &[String]) -> (Result<u64, Error>, Vec<Vec<Problem>>) {
    let all = [&[share(set, 1) + &share(set, 3)], texts].concat();
    let (result, reports) = set.combine(open(&all));
    (result, problems(&reports[2..]))
}

fn problems(reports: &[Report]) -> Vec<Vec<Problem>> {
    reports
        .iter()
        .map(|report| report.problems().to_vec())
        .collect()
}

fn smudged(line: &str) -> String {
    format!("{}???{}", &line[..30], &line[33..])
}

#[test]
fn numbered_lines_are_the_public_file_byte_for_byte() {
    // The last chunk is empty at 168, and the last line full at one of the others.
    for len in (0..80).step_by(2).chain([168, 700]) {
        let set = short(len);
        let mut outputs = [(Piece::Public, Vec::new())];
        let inputs = open(&[numbered(&set).concat() + &share(&set, 1) + &share(&set, 2)]);
        let outcome = inputs.repair(&mut outputs, Run::new().threads(1));
        assert!(outcome.result.is_ok() && problems(&outcome.reports).concat().is_empty());
        assert_eq!(outputs[0], set.files[0]);
    }
}

#[test]
fn lines_that_were_printed_once_keep_opening() {
    let public = include_bytes!("../fixtures/short.public");
    let lines = include_str!("../numbered/short.txt");
    let printout = Inputs::open([Input::file(&public[..])]).printout();
    let printed = printout
        .result
        .unwrap()
        .numbered_lines()
        .unwrap()
        .join("\n")
        + "\n";
    assert!(printed.lines().eq(lines.lines()));
    let reports = open(&[printed]).verify(Run::new());
    assert_eq!(
        (reports[0].piece(), reports[0].status()),
        (Some(Piece::Public), Status::Ok)
    );
}

#[test]
fn inputs_make_up_for_each_other_in_any_order_and_case() {
    let set = short(32);
    let mut lines = numbered(&set);
    lines.reverse();
    let texts = [
        lines[..5].join(" ").to_uppercase(),
        lines[3..].join("\r\n").repeat(2),
    ];
    let (result, problems) = combine(&set, &texts);
    assert_eq!((result.unwrap(), problems), (32, vec![vec![]; 2]));
}

#[test]
fn missing_lines_are_named() {
    let set = short(100);
    let lines = numbered(&set);
    let (result, problems) = combine(&set, &[lines[3..6].concat() + &lines[7..].concat()]);
    assert!(matches!(result, Err(Error::NoPublicFile)));
    let expected = format!(
        "of its {} numbered lines, the public file lacks lines 1 to 3, 7",
        lines.len()
    );
    assert_eq!(problems[0][0].to_string(), expected);
}

#[test]
fn two_sets_are_kept_apart() {
    let (set, other) = (short(32), short(32));
    let (ours, theirs) = (numbered(&set), numbered(&other));
    let (result, _) = combine(&set, &[ours[1..].concat() + &theirs[0]]);
    assert!(matches!(result, Err(Error::NoPublicFile)));

    let texts = [
        theirs.concat(),
        theirs.concat(),
        ours.concat() + &share(&set, 1) + &share(&set, 2),
    ];
    assert!(matches!(
        set.combine(open(&texts)).0,
        Err(Error::SeveralSets { .. })
    ));
    let mut inputs = open(&texts);
    inputs.select(Some(set.info.fingerprint().id())).unwrap();
    let (result, reports) = set.combine(inputs);
    assert!(result.is_ok());
    assert_eq!(
        problems(&reports[..2]),
        [[Problem::OtherSet], [Problem::OtherSet]]
    );
}

#[test]
fn only_signatures_accept_a_line_however_many_copies_it_has() {
    let set = short(32);
    let lines = numbered(&set);
    let with_forged = |numbers: &[usize]| {
        let mut lines = lines.clone();
        for &number in numbers {
            lines[number - 1] = forged(&lines[number - 1], 138);
        }
        lines.concat()
    };
    let unsigned = |lines: &[usize]| {
        vec![Problem::UnsignedLines {
            lines: lines.into(),
        }]
    };
    // The last symbol of the last line is padding.
    let all = Vec::from_iter(1..=lines.len());
    for &number in &all {
        let (result, problems) = combine(&set, &[with_forged(&[number])]);
        assert!(matches!(result, Err(Error::NoPublicFile)));
        assert_eq!(problems, [unsigned(&[])]);
    }
    let (result, problems) = combine(&set, &[with_forged(&all).repeat(3), lines.concat()]);
    assert_eq!(
        (result.unwrap(), problems),
        (32, vec![unsigned(&all), vec![]])
    );
    let (result, problems) = combine(&set, &[with_forged(&[1, 4]), with_forged(&[2])]);
    assert_eq!(
        (result.unwrap(), problems),
        (32, vec![unsigned(&[1, 4]), unsigned(&[2])])
    );
}

#[test]
fn a_set_in_which_every_line_is_smudged_recovers() {
    let set = short(32);
    let lines = numbered(&set)
        .into_iter()
        .chain([share(&set, 1), share(&set, 2)]);
    let lines: Vec<_> = lines.map(|line| smudged(&line)).collect();
    let (result, reports) = set.combine(open(&[lines.join("\n")]));
    assert_eq!((result.unwrap(), reports.len()), (32, lines.len()));
    for (line, report) in (1..).zip(reports) {
        let [Problem::Corrected(LineError::Wrong(places))] = report.problems() else {
            panic!("{report:?}");
        };
        assert_eq!(
            (places[0].line, places[0].column, report.status()),
            (line, 31, Status::Damaged)
        );
    }
}

#[test]
fn a_mended_line_that_the_public_file_does_not_confirm_is_not_used() {
    let set = short(32);
    let (lines, first) = (numbered(&set), share(&set, 1));
    let is_refused = |report: &Report| matches!(report.problems(), [Problem::Mistyped(_)]);

    let texts = [
        smudged(&forged(&share(&set, 2), 60)),
        first.clone(),
        lines.concat(),
    ];
    let (result, reports) = set.combine(open(&texts));
    assert!(matches!(result, Err(Error::TooFewShares { .. })) && is_refused(&reports[0]));

    let texts = [smudged(&forged(&lines[0], 60)), lines.concat()];
    assert!(is_refused(&open(&texts).reports()[0]));

    let alone = open(&[smudged(&first)]);
    assert!(is_refused(&alone.reports()[0]) && alone.sets().is_empty());
}

#[test]
fn the_limit_on_the_secret_is_exact() {
    for sealed in [false, true] {
        let fits = |len| {
            let set = Set::new(&RS.options(2, 3).short(true).sealed(sealed), data(len));
            set.open()
                .printout()
                .result
                .unwrap()
                .numbered_lines()
                .is_some()
        };
        assert!(fits(Printout::MAX_SECRET_LEN) && !fits(Printout::MAX_SECRET_LEN + 1));
    }
}

#[test]
fn a_printout_takes_only_what_is_sound() {
    let whole = short(500);
    let mut set = whole.with([3]);
    set.lines
        .push(forged(&share(&whole, 1), 60).parse().unwrap());
    set.file(0)[40] ^= 1;
    let printout = set.open().printout().result.unwrap();
    assert_eq!(
        printout
            .shares()
            .iter()
            .map(|line| line.index())
            .collect::<Vec<_>>(),
        [3]
    );
    assert_eq!(printout.numbered_lines().unwrap(), numbered(&whole));

    ruin(set.body(0, 1, 0));
    let error = |set: &Set| set.open().printout().result.unwrap_err();
    assert!(matches!(error(&set), Error::PublicDamaged { chunk: 1, .. }));
    assert_eq!(numbered(&set.clone().and(&whole)), numbered(&whole));
    assert!(matches!(error(&set.without_public()), Error::NoPublicFile));
    assert!(matches!(error(&RS.set(2, 3)), Error::NotShort));
}

/// The parts of so many copies of a text, as one call finds them.
fn unpacked(text: &str, copies: usize, unpacker: &mut Unpacker) -> Vec<Part<'static>> {
    let read = |_| {
        unpacker
            .read(std::io::Cursor::new(text.to_owned()))
            .unwrap()
    };
    (0..copies).flat_map(read).collect()
}

#[test]
fn texts_share_one_limit_on_their_lines() {
    let text = format!("{}\n", share(&short(9), 1)).repeat(4000);
    let parts = unpacked(&text, 6, &mut Unpacker::new());
    let refusals: Vec<_> = (parts.iter().skip(16_000))
        .map(|part| {
            matches!(
                part,
                Part::Unusable(UnpackError::Text(TextError::TooManyLines))
            )
        })
        .collect();
    assert_eq!(refusals, [true, true]);
}

#[test]
fn texts_share_their_searches_and_the_last_still_has_its_own() {
    let line = share(&short(9), 1);
    let dropped = format!("{}{}\n", &line[..30], &line[31..]);
    let is_explained = |part: &&Part<'_>| matches!(part, Part::Line(typed) if matches!(typed.error(), Some(LineError::Dropped(_))));
    let parts = unpacked(&dropped.repeat(100), 5, &mut Unpacker::new());
    let explained: Vec<_> = (parts
        .chunks(100)
        .map(|text| text.iter().filter(is_explained).count()))
    .collect();
    assert_eq!(explained, [100, 100, 59, 1, 1]);
}
