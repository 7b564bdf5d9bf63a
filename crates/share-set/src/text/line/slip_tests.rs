use super::error::LineError;
use super::mending_tests::{guess, mends, samples};
use super::numbered::{NumberedLine, Tag};
use super::typed::Typed;

/// The line with a look-alike for each character of its body that has one.
fn misread(line: &str) -> Vec<u8> {
    let body = line[6..].replace('0', "O").replace('6', "b");
    (line[..6].to_owned() + &body.replace('l', "1")).into_bytes()
}

fn other(c: u8) -> u8 {
    if c == b'x' { b'y' } else { b'x' }
}

#[test]
fn a_slip_anywhere_is_mended_among_any_number_of_look_alikes() {
    for line in samples(7) {
        let all = misread(&line);
        let mut one = line.clone().into_bytes();
        let first = (40..).find(|&at| all[at] != one[at]).unwrap();
        one[first] = all[first];
        for (typed, step) in [(all, 1), (one, 7)] {
            let count = (typed.iter().zip(line.bytes()))
                .filter(|(a, b)| *a != b)
                .count();
            for at in (0..line.len()).step_by(step) {
                let (mut dropped, mut extra) = (typed.clone(), typed.clone());
                let was_right = dropped.remove(at) == line.as_bytes()[at];
                let named = mends(&dropped, &line).len();
                assert_eq!(named, count + usize::from(was_right), "{at}");
                if at > 0 {
                    extra.insert(at, other(typed[at]));
                    assert_eq!(mends(&extra, &line).len(), count + 1, "{at}");
                }
            }
        }
    }
}

#[test]
fn a_slip_leaves_the_rest_of_the_distance_to_other_errors() {
    for (seed, wrong) in (0..4).flat_map(|seed| (0..=4).map(move |wrong| (seed, wrong))) {
        for line in samples(seed) {
            let spoilt = |marked: usize| {
                let mut typed = misread(&line);
                for i in 0..wrong + marked {
                    let at = 8 + 11 * i + usize::from(seed);
                    typed[at] = if i < wrong { other(typed[at]) } else { b'?' };
                }
                typed
            };
            let at = 7 + 22 * usize::from(seed);
            let mut extra = spoilt(8 - 2 * wrong);
            extra.insert(at, b'x');
            mends(&extra, &line);
            if wrong < 4 {
                let mut dropped = spoilt(7 - 2 * wrong);
                dropped.remove(at);
                mends(&dropped, &line);
            }
        }
    }
    for line in samples(1) {
        let mut typed = line.into_bytes();
        typed[20..29].fill(b'?');
        typed.remove(60);
        assert_eq!(guess(&typed).0, None);
    }
}

fn sheet() -> Vec<String> {
    let bytes = Vec::from_iter((0..9 * 80u32).map(|i| (i * i / 7) as u8));
    let lines = NumberedLine::cut(Tag::of(&[9; 4]), &bytes).unwrap();
    lines.iter().map(NumberedLine::to_text).collect()
}

fn mistyped(lines: &[String]) -> Vec<Typed> {
    let mut found = Typed::scan(lines.join("\n").as_bytes()).unwrap();
    found.retain(|typed| typed.on_sheet().is_some());
    found
}

#[test]
fn places_are_those_of_the_printed_line() {
    let line = &sheet()[3];
    let differs = |&at: &usize| (at - 1..at + 1).all(|i| line[i..=i] != line[i + 1..=i + 1]);
    let at = (50..55).find(differs).unwrap();
    let typed = format!("4 {}{}?{}", &line[..at], &line[at + 1..99], &line[100..]);
    let found = mistyped(&[typed]).remove(0);
    let said = format!(
        "a character is missing at line 1, position {}; wrong character at line 1, position 101",
        at + 3
    );
    assert_eq!(found.error().map(LineError::to_string), Some(said));
    let groups = format!("group 11, character {} and group 20, character 5", at - 49);
    let on_sheet = found.on_sheet().unwrap();
    assert_eq!(
        (on_sheet.line(), on_sheet.groups()),
        (Some(4), Some(groups))
    );
}

#[test]
fn a_line_past_mending_is_named_as_far_as_the_signs_go() {
    let sheet = sheet();
    // With `head` in place of its version and numbers.
    let ruined = |n: usize, head: &str| {
        let line = &sheet[n - 1];
        format!("shpub1{head}{}{}", &line[6 + head.len()..40], &line[60..])
    };
    let line = |n: usize| sheet[n - 1].clone();
    let (sure, likely) = ("line 4 on the sheet", "probably line 4 on the sheet");
    let cases = [
        (vec![ruined(4, "")], likely),
        (vec![format!(" 4. {}", ruined(4, ""))], sure),
        (vec!["4\n".into(), ruined(4, "")], sure),
        (vec![format!("sheet 4 {}", ruined(4, ""))], likely),
        (vec![format!("1. {}", ruined(4, ""))], likely),
        (vec![line(3), ruined(4, "")], sure),
        (vec![line(1), ruined(4, ""), line(8)], likely),
        (vec![line(3), ruined(4, "p??"), line(5)], likely),
        (vec![line(3), ruined(4, "pq9"), line(5)], likely),
        (vec![line(3), format!("4 {}", ruined(4, "pqx"))], sure),
        (vec![line(3), ruined(4, "p??")], "a numbered line"),
        (vec![ruined(4, "pyqf")], "a numbered line"),
        (
            [&sheet[4..], &sheet[..2], &[ruined(4, "p??"), line(3)]].concat(),
            likely,
        ),
        (vec![samples(1)[0][..50].into()], "probably share 2"),
        (
            vec![samples(1)[0][..50].replacen("pqz", "pz", 1)],
            "a share",
        ),
    ];
    let names = |lines: &[String]| {
        let found = mistyped(lines);
        Vec::from_iter(found.iter().map(|it| it.on_sheet().unwrap().to_string()))
    };
    for (lines, name) in cases {
        assert_eq!(names(&lines), [name], "{lines:?}");
    }
    let two = [line(3), ruined(4, ""), ruined(5, ""), line(6)];
    assert_eq!(names(&two), [sure, "line 5 on the sheet"]);
}
