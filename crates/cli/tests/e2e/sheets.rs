//! Printable sheets, and the numbered lines on them.

use std::os::unix::fs::PermissionsExt;

use crate::short::{forged, mistyped};
use crate::support::Dir;

/// Writes the lines on each of these sheets in `p` to a file named by its number.
fn type_out(dir: &Dir, holders: &[usize]) {
    for holder in holders {
        let pdf = dir.read(&format!("p/key.{holder}.pdf"));
        let pdf = String::from_utf8_lossy(&pdf);
        let rows = pdf
            .lines()
            .filter_map(|line| line.strip_suffix(") '")?.strip_prefix('('));
        dir.write(&holder.to_string(), rows.collect::<Vec<_>>().join("\n"));
    }
}

fn printed(len: usize) -> Dir {
    let dir = Dir::with_set(len, "-t 2 -n 3 --short");
    dir.run("sheets s -o p").ok().says("printers keep copies");
    type_out(&dir, &[1, 2, 3]);
    dir
}

#[test]
fn every_command_takes_the_text_of_sheets() {
    let dir = printed(300);
    dir.recovers("1 3");
    dir.recovers("p/key.2.pdf 3");
    dir.run("verify p").ok();
    dir.run("verify 2")
        .ok()
        .prints("(the public file): ok")
        .prints("(share 2): ok\n");
    dir.run("inspect 2").ok().prints("1 more share");
    dir.run("repair 1 2 -o r --name key").ok();
    for name in ["key.public", "key.3.share"] {
        assert_eq!(
            dir.read(&format!("r/{name}")),
            dir.read(&format!("s/{name}"))
        );
    }
    dir.run("reshare 2 3 -t 2 -n 2 -o new").ok();
    dir.recovers("new");
    dir.run("sheets 2 -o again").ok();
    assert_eq!(dir.list("again"), ["secret.2.pdf"]);
}

#[test]
fn a_missing_line_is_named_and_a_mistyped_one_is_placed() {
    let dir = printed(32);
    let text = dir.text("1");
    let start = text.match_indices("shpub").nth(1).unwrap().0;
    dir.write("torn", [&text[..start], &text[start + 191..]].concat());
    dir.refuses(1, "combine torn s/key.2.share -o out")
        .says("the public file lacks line 2");
    dir.recovers("torn 3");

    dir.write("typed", mistyped(&text, start + 50));
    let place = format!(
        "line {}, position 51; corrected",
        text[..start].lines().count() + 1
    );
    dir.recovers("typed s/key.2.share").says(&place);
    dir.run("verify typed").exits(1).prints(&place);
}

#[test]
fn sheets_are_written_like_shares() {
    let dir = printed(32);
    assert_eq!(dir.list("p"), ["key.1.pdf", "key.2.pdf", "key.3.pdf"]);
    let mode = dir
        .path("p/key.1.pdf")
        .metadata()
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o600);
    dir.refuses(1, "sheets s -o p").says("--force");
    let json = dir
        .run("sheets s/key.2.share s/key.public -o p --force --json --paper letter")
        .ok()
        .json();
    assert_eq!(
        (&json["pages"], &json["public_file_printed"]),
        (&1.into(), &true.into())
    );
    assert_eq!(json["written"][0]["path"], "p/key.2.pdf");
    assert!(String::from_utf8_lossy(&dir.read("p/key.2.pdf")).contains("[0 0 612 792]"));
}

#[test]
fn no_title_keeps_the_pdfs_from_being_read() {
    for title in [
        "Łucja,Ελένη,Наталья",
        "shmod1pqzqr27jznamxdncdwz",
        "ж)Tj/JS(\\",
    ] {
        let dir = Dir::with_set(32, "-t 2 -n 3 --short");
        dir.run(&format!("sheets s -o p --title '{title}'")).ok();
        dir.recovers("p/key.1.pdf p/key.3.pdf");
    }
}

#[test]
fn past_the_limit_the_public_file_must_be_kept() {
    let dir = printed(8193);
    dir.run("sheets s -o q --quiet")
        .ok()
        .says("the public file must be kept too");
    dir.refuses(1, "combine 1 2 -o out")
        .says("public file is missing");
    dir.recovers("1 2 s/key.public");
}

#[test]
fn nothing_is_printed_unchecked() {
    let dir = Dir::with_set(100, "-t 3 -n 7 --short");
    dir.write("forged", forged(&dir));
    dir.run("split key -t 2 -n 2 -o long").ok();
    for (status, arguments, reason) in [
        (
            1,
            "forged s/key.1.share s/key.public",
            "does not confirm forged line 1",
        ),
        (1, "s/key.1.share", "public file is missing"),
        (1, "s/key.public", "no share was given"),
        (1, "long", "reshare --short"),
        (2, "s --title 鍵", "cannot show '鍵' (U+9375)"),
    ] {
        dir.refuses(status, &format!("sheets {arguments} -o p"))
            .says(reason);
    }
    dir.run("split key -t 2 -n 2 --short -o t")
        .ok()
        .says("shamir-mod sheets");
    dir.flip("s/key.public", dir.read("s/key.public").len() - 1);
    dir.refuses(1, "sheets s -o p").says("too damaged");
}
