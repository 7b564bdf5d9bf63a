//! One-line shares.

use crate::support::{Dir, LARGE, pattern};

fn short_set() -> (Dir, Vec<String>) {
    let dir = Dir::with_set(2000, "-t 3 -n 5 --short");
    let lines = (1..=5)
        .map(|i| dir.text(&format!("s/key.{i}.share")).trim_end().to_owned())
        .collect();
    (dir, lines)
}

pub(crate) fn mistyped(line: &str, at: usize) -> String {
    format!(
        "{}{}{}",
        &line[..at],
        if &line[at..=at] == "x" { "z" } else { "x" },
        &line[at + 1..]
    )
}

#[test]
fn a_short_set_is_little_larger_than_its_secret() {
    let len = 10 * LARGE;
    let dir = Dir::with_set(len, "-t 3 -n 5 --short");
    let sizes: Vec<usize> = dir
        .list("s")
        .iter()
        .map(|name| dir.read(&format!("s/{name}")).len())
        .collect();
    assert_eq!(sizes[..5], [104; 5]);
    assert!(sizes.iter().sum::<usize>() < len + len / 1000);
    dir.recovers("s/key.[245].share s/key.public");
}

#[test]
fn lines_come_from_files_one_file_or_standard_input() {
    let (dir, lines) = short_set();
    let page = format!(
        "\u{feff}For the safe\r\n\r\n{}\r\n> {}\r\n> {}\r\n\x1b[1m{}\x1b[0m",
        lines[0].to_uppercase(),
        &lines[2][..70],
        &lines[2][70..],
        lines[4]
    );
    dir.write("plain", &page);
    dir.write(
        "wide",
        page.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    for arguments in ["plain", "wide", "- < wide", "< plain"] {
        dir.recovers(&format!("s/key.public {arguments}"));
    }
    let files = dir.run("verify plain --json").ok().json()["files"].clone();
    assert_eq!(
        (&files[1]["line"], &files[1]["share"]),
        (&4.into(), &3.into())
    );
    dir.refuses(1, "combine plain -o out")
        .says("public file is missing");
    dir.refuses(1, "combine s/key.public -o out")
        .says("have 0 of the 3");
}

#[test]
fn a_typing_error_is_placed_and_never_shown() {
    let (dir, lines) = short_set();
    dir.write(
        "typed",
        format!(
            "{}\n\n{}\n{}\n",
            lines[0],
            mistyped(&lines[1], 49),
            lines[2]
        ),
    );
    let ran = dir
        .recovers("typed s/key.public")
        .says("typed line 3 (share 2): damaged: wrong character at line 3, position 50; corrected");
    assert!(!ran.stderr.contains(&lines[1][60..70]));
    dir.run("verify typed s/key.public")
        .exits(1)
        .prints("position 50; corrected");
    dir.run("verify typed")
        .exits(1)
        .prints("position 50; on the sheet, see group 10, character 5\n");
}

#[test]
fn a_mistyped_line_is_named_as_on_its_sheet() {
    let (dir, shares) = short_set();
    let public = dir.read("s/key.public");
    let printout = share_set::Inputs::open([share_set::Input::file(&public[..])]).printout();
    let printout = printout.result.unwrap();
    let mut lines = [&shares[..3], printout.numbered_lines().unwrap()].concat();
    // A look-alike, and the "q" of its number dropped.
    lines[6] = lines[6].replacen("1pq", "Ip", 1);
    dir.write("typed", lines.join("\n"));
    dir.recovers("typed").says(
        "typed line 7 (line 4 on the sheet): damaged: a character is missing at line 7, \
         position 8; wrong character at line 7, position 6; corrected, as the public file \
         confirms; on the sheet, see group 2, character 1 and group 2, character 3",
    );

    // A sheet has the fingerprint in groups.
    let files = || dir.run("verify typed --json").exits(1).json()["files"].clone();
    let digits = files()[0]["set"].as_str().unwrap().to_uppercase();
    let groups = Vec::from_iter((0..8).map(|at| &digits[4 * at..][..4]));
    for gap in [" ", "-", " \u{2013} "] {
        let id: share_set::SetId = groups.join(gap).parse().unwrap();
        assert_eq!(id.to_string(), digits[..32].to_lowercase());
    }
    dir.recovers(&format!("typed --set {}", groups.join("-")));

    lines[7].replace_range(40..49, "?????????");
    lines[9].replace_range(7..16, "?????????");
    dir.write("typed", lines.join("\n"));
    dir.refuses(1, "combine typed -o out")
        .says("typed line 8 (line 5 on the sheet): damaged: 9 marked")
        .says("typed line 10 (probably line 7 on the sheet): damaged: 9 marked");
    let files = files();
    let numbers =
        |at: usize| ["line", "sheet_line", "likely_sheet_line"].map(|key| files[at][key].as_u64());
    assert_eq!(numbers(4), [Some(7), Some(4), None]);
    assert_eq!(numbers(5), [Some(8), Some(5), None]);
    assert_eq!(numbers(6), [Some(10), None, Some(7)]);
}

#[test]
fn eight_smudges_are_filled_in_and_nine_are_refused() {
    let (dir, lines) = short_set();
    let smudged = |len: usize| {
        format!(
            "{}{}{}",
            &lines[0][..40],
            "?".repeat(len),
            &lines[0][40 + len..]
        )
    };
    dir.write("smudged", smudged(8));
    dir.recovers("smudged s/key.[23].share s/key.public")
        .says("position 41");
    dir.write("smudged", smudged(9));
    dir.refuses(1, "combine smudged s/key.[23].share s/key.public -o out")
        .says("9 marked \"?\" cannot be filled in")
        .says("have 2 of the 3");
}

#[test]
fn verify_checks_a_line_alone_and_against_its_public_file() {
    let (dir, _) = short_set();
    dir.run("verify s/key.2.share")
        .ok()
        .prints("ok by its checksum");
    dir.run("verify s/key.2.share s/key.public")
        .ok()
        .prints("(share 2): ok\n");
    dir.run("inspect s/key.2.share")
        .ok()
        .prints("needs 2 more shares and the public file");
    dir.run("split key -t 3 -n 5 --short -o other").ok();
    assert_eq!(
        dir.run("verify other/key.2.share s/key.public --json")
            .exits(1)
            .flawed(),
        ["other/key.2.share 2 foreign"]
    );
}

#[test]
fn honest_lines_beside_a_complete_other_set_are_two_sets() {
    let (dir, _) = short_set();
    for mode in ["--short", "--code classic", ""] {
        dir.sh(&format!(
            "rm -rf forged; echo forged | shamir-mod split - -t 1 -n 1 -o forged {mode}"
        ))
        .ok();
        dir.refuses(1, "combine s/key.[123].share forged -o out")
            .says("2 different sets");
    }
}

#[test]
fn repair_rebuilds_lines_and_the_public_file() {
    let (dir, lines) = short_set();
    dir.sh("cp s/key.public whole; cp whole copy; rm s/key.1.share")
        .ok();
    dir.write("s/key.4.share", mistyped(&lines[3], 20));
    dir.flip("s/key.public", 1500);
    dir.refuses(1, "combine s -o out")
        .says("s/key.public")
        .says("another copy");
    dir.run("repair s copy -o r").ok();
    assert_eq!(dir.list("r"), ["key.1.share", "key.4.share"]);
    assert_eq!(dir.text("r/key.4.share"), format!("{}\n", lines[3]));
    dir.run("repair s copy -o r --share public").ok();
    assert_eq!(dir.read("r/key.public"), dir.read("whole"));
}

#[test]
fn lines_can_share_standard_output() {
    let dir = Dir::with_secret(10);
    let ran = dir.sh("shamir-mod split key -t 2 -n 2 --short --share-to - --share-to - > both; shamir-mod combine both key.public");
    assert_eq!(ran.ok().stdout, pattern(10));
}

#[test]
fn a_share_as_an_argument_is_refused_and_not_repeated() {
    let (dir, lines) = short_set();
    let ran = dir
        .refuses(
            2,
            &format!("combine s/key.public {} -o out --json", lines[0]),
        )
        .says("looks like a share");
    assert!(!format!("{}{}", ran.stderr, ran.json()).contains(&lines[0][50..60]));
}

#[test]
fn text_beyond_the_limit_is_refused() {
    let (dir, lines) = short_set();
    dir.write("long", lines.join("\n") + &" ".repeat(16 << 20));
    for arguments in ["long", "- < long"] {
        dir.refuses(1, &format!("combine s/key.public -o out {arguments}"))
            .says("longer than 16 MiB");
    }
}

/// A line that claims to be share 7, with a good checksum: the sum of shares 1, 2 and 4.
pub(crate) fn forged(dir: &Dir) -> String {
    const ALPHABET: &str = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";
    let lines = [1, 2, 4].map(|i| dir.text(&format!("s/key.{i}.share")));
    let sum = |at: usize| {
        lines
            .iter()
            .fold(0, |sum, line| sum ^ ALPHABET.find(&line[at..=at]).unwrap())
    };
    let body: String = (6..103)
        .map(sum)
        .map(|symbol| &ALPHABET[symbol..=symbol])
        .collect();
    format!("shmod1{body}\n")
}

#[test]
fn a_forged_line_passes_its_checksum_but_not_its_commitment() {
    let dir = Dir::with_set(100, "-t 3 -n 7 --short");
    dir.write("forged", forged(&dir));
    dir.run("verify forged").ok().prints("share 7");
    let flawed = dir
        .run("verify forged s/key.public --json")
        .exits(1)
        .flawed();
    assert_eq!(flawed, ["forged 7 damaged"]);
    dir.refuses(1, "combine forged s/key.[12].share s/key.public -o out")
        .says("have 2 of the 3");
    dir.recovers("forged s/key.[123].share s/key.public")
        .says("forged line 1 (share 7): damaged");
}
