//! Share lines, typed rightly and wrongly.

use serde_json::json;

use crate::support::{Set, assess, options, typed};

const SECRET: &[u8] = b"correct horse";

fn short() -> Set {
    Set::new(&options().short(true), SECRET)
}

#[test]
fn a_lone_line_is_told_how_far_it_has_been_checked() {
    let set = short();
    let alone = assess(&[typed(&set.lines[1])]);
    assert_eq!(alone.headline(), "Share 2 is good.");
    alone.advises("The public file would also confirm");
    let vouched = assess(&[set.public(), typed(&set.lines[1])]);
    assert_eq!(vouched.headline(), "Share 2 is good.");
    vouched.advises("bears the signature");
}

#[test]
fn each_kind_of_slip_is_marked_where_it_is() {
    let set = short();
    let line = &set.lines[0];
    // Among equal neighbours a slip has more than one place.
    let differs = |at: &usize| {
        line.as_bytes()[at - 1..at + 3]
            .windows(2)
            .all(|w| w[0] != w[1])
    };
    let at = (50..90).find(differs).unwrap();
    let (before, [a, b], after) = (
        &line[..at],
        [at, at + 1].map(|i| &line[i..=i]),
        &line[at + 2..],
    );
    let wrong = ["q", "p", "z"]
        .into_iter()
        .find(|&c| c != a && !before.ends_with(c))
        .unwrap();
    let (note, rest) = (format!("Änne’s: {before}"), format!("{b}{after}"));
    let cases = [
        (wrong.to_owned(), wrong.to_owned(), rest.clone()),
        ("?".into(), "?".into(), rest.clone()),
        (format!("{b} {a}"), format!("{b} {a}"), after.into()),
        (wrong.into(), wrong.into(), format!("{a}{rest}")),
        (String::new(), "_".into(), rest),
    ];
    for (slip, marked, rest) in cases {
        let text = format!("{}\n{}\n{note}{slip}{rest}", set.lines[2], set.lines[4]);
        let unconfirmed = assess(&[typed(&text)]);
        let said = &unconfirmed.view["entries"][0]["notes"][2];
        assert_eq!(said["excerpts"], json!([[note, marked, rest]]));
        assert_eq!(said["tone"], "bad");
        assert_eq!(
            unconfirmed.headline(),
            "You have 2 of the 3 shares needed: 3 and 5."
        );

        let confirmed = assess(&[typed(&text), set.public()]);
        assert_eq!(confirmed.secret(), Some(SECRET));
        assert!(confirmed.notes(0)[2].contains("It has been corrected"));
        assert_eq!(
            confirmed.view["entries"][0]["notes"][2]["excerpts"],
            said["excerpts"]
        );
    }
}

#[test]
fn a_line_that_is_still_being_typed_is_no_fault() {
    let set = short();
    let start = &set.lines[0][..40];
    let counted = "Probably share 1, at line 1 of the text: \
        the share is cut short: it has 40 of its 103 characters.";
    assert_eq!(
        assess(&[typed(start)]).notes(0),
        [format!("plain: {counted}")]
    );
    let left_behind = assess(&[typed(&format!("{start}\n{}", set.lines[1]))]);
    assert_eq!(left_behind.notes(0)[0], format!("bad: {counted}"));
    assert_eq!(
        assess(&[typed("shm")]).notes(0),
        ["plain: There is no share in this text yet."]
    );
}

#[test]
fn lines_are_mended_and_named_as_on_the_sheet() {
    let set = short();
    let mut lines = [&set.lines[..3], &set.numbered_lines()].concat();
    // The second and third symbols of these lines are "qz" and "qy".
    let slipped = |line: &str| line[..7].replace('1', "l") + &line[8..];
    (lines[1], lines[6]) = (slipped(&lines[1]), slipped(&lines[6]));
    let shown = assess(&[typed(&lines.join("\n"))]);
    assert_eq!(shown.secret(), Some(SECRET));
    let said = |name: &str, row: usize| {
        format!(
            "warn: {name}: a character is missing at line {row}, position 8; wrong character at \
             line {row}, position 6. On the sheet, see group 2, character 1 and group 2, \
             character 3. It has been corrected, and the public file confirms the result."
        )
    };
    assert_eq!(shown.notes(0)[1], said("Share 2", 2));
    assert_eq!(shown.notes(0)[4], said("Line 4 on the sheet", 7));
    assert_eq!(
        shown.view["entries"][0]["notes"][4]["excerpts"],
        json!([["shpub", "l", "p", "_", &lines[6][7..]]])
    );

    lines[7].replace_range(40..49, "?????????");
    let shown = assess(&[typed(&lines.join("\n"))]);
    assert_eq!(shown.secret(), None);
    let start = "bad: Line 5 on the sheet, at line 8 of the text: 9 marked";
    assert!(shown.notes(0)[5].starts_with(start), "{:?}", shown.notes(0));
}
