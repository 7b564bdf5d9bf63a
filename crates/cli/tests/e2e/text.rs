//! Armor, and files that arrive in another spelling or joined together.

use crate::support::{Dir, LARGE, pattern};

#[test]
fn armored_files_have_their_usual_names_and_are_intact() {
    for mode in ["", "--spread", "--short"] {
        let dir = Dir::with_set(3000, &format!("-t 2 -n 3 --armor {mode}"));
        for name in dir.list("s") {
            let text = dir.text(&format!("s/{name}"));
            let is_line = mode == "--short" && name.ends_with(".share");
            assert!(
                is_line || text.starts_with("-----BEGIN SHAMIR-MOD "),
                "{name}"
            );
        }
        assert_eq!(dir.recovers("s").stderr.matches("warning").count(), 0);
        dir.run("verify s").ok();
        dir.run("inspect s").ok().prints(", armored");

        dir.sh("cp -r s all; rm s/key.2.share").ok();
        dir.run("repair s --armor -o r").ok();
        assert_eq!(dir.list("r"), ["key.2.share"]);
        assert_eq!(dir.read("r/key.2.share"), dir.read("all/key.2.share"));
        dir.run("reshare s -t 1 -n 1 --armor -o new").ok();
        assert!(dir.text("new/key.1.share").ends_with(" SHARE-----\n"));
        dir.recovers("new");
    }
    let dir = Dir::with_secret(10);
    dir.refuses(2, "split key -t 2 -n 2 --armor --format vault");
}

#[test]
fn armor_opens_from_a_page_of_html() {
    let dir = Dir::with_set(300, "-t 2 -n 2 --armor");
    dir.sh("cat s/* | sed 's|.*|<div>&</div>|' > page.html")
        .ok();
    dir.run("verify page.html").ok();
    dir.recovers("page.html");
}

#[test]
fn a_maimed_block_fails_the_check_and_not_the_recovery() {
    let dir = Dir::with_set(2000, "-t 2 -n 3 --armor --spread");
    dir.sh("(cat s/key.[12].share; sed '1,2d;$d' s/key.3.share) > all")
        .ok();
    dir.run("verify all")
        .exits(1)
        .prints("what is left of a block");
    dir.recovers("all");
}

#[test]
fn a_short_set_may_be_one_text() {
    let dir = Dir::with_secret(100);
    let places = "--public-to - --share-to - --share-to -";
    dir.run(&format!(
        "split key -t 2 -n 2 --short --armor {places} > all"
    ))
    .ok();
    dir.recovers("all");
    dir.recovers("- < all");
    // Several armored files are written at the same time, so they cannot follow each other.
    dir.refuses(2, &format!("split key -t 2 -n 2 --armor {places}"));
}

#[test]
fn each_file_in_an_input_is_named_by_its_place() {
    let dir = Dir::with_set(32, "-t 2 -n 2");
    dir.sh("cat s/* > joined; shamir-mod repair s --share 1,2,public --armor -o a")
        .ok();
    dir.sh("(echo Hello; cat a/*) > mail").ok();
    dir.run("verify mail")
        .ok()
        .prints("mail line 10 (share 2): ok\n");
    let files = dir.run("verify mail --json").ok().json()["files"].take();
    assert!(files[1]["line"] == 10 && files[1]["armored"] == true);

    dir.recovers("joined")
        .says("joined byte 266 (share 2): damaged: it is joined");
    let files = dir.run("verify joined --json").exits(1).json()["files"].take();
    assert!(files[1]["offset"] == 266 && files[1]["mends_itself"] == true);
    for source in ["joined -o clean", "- -o clean --force < joined"] {
        dir.run(&format!("repair --name key {source}")).ok();
        dir.sh("diff -r s clean").ok();
    }
}

#[test]
fn large_files_are_mended_or_told_what_happened() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 3");
    let lines = |name: &str| {
        dir.read(name)
            .split(|&b| b == b'\n')
            .map(<[u8]>::to_vec)
            .collect::<Vec<_>>()
    };
    dir.sh("cp -r s old; base64 < old/key.1.share > s/key.1.share")
        .ok();
    dir.write("s/key.public", lines("old/key.public").join(&b"\r\n"[..]));
    let wide = dir
        .read("old/key.3.share")
        .into_iter()
        .flat_map(|byte| [byte, 0]);
    dir.write(
        "s/key.3.share",
        Vec::from_iter([0xff, 0xfe].into_iter().chain(wide)),
    );
    dir.recovers("s")
        .says("plain base64")
        .says("LF into CRLF")
        .says("PowerShell");
    dir.run("repair s -o clean").ok();
    assert_eq!(dir.list("clean").len(), 3);
    dir.sh("cp s/key.2.share clean; diff -r old clean").ok();

    let mut unix = lines("old/key.public");
    for line in &mut unix {
        line.pop_if(|byte| *byte == b'\r');
    }
    dir.write("unix", unix.join(&b'\n'));
    dir.run("repair old unix -o none").ok().says("CRLF into LF");
}

#[test]
fn split_feeds_combine_through_pipes_in_armor() {
    let dir = Dir::with_secret(2 * LARGE);
    dir.sh("mkfifo a b c").ok();
    let split = "shamir-mod split key -t 2 -n 2 --armor --share-to b --share-to a --public-to c";
    let ran = dir
        .sh(&format!("{split} & shamir-mod combine c a b; wait $!"))
        .ok();
    assert!(ran.stdout == pattern(2 * LARGE));
}

#[test]
fn each_of_several_pipes_may_hold_several_things() {
    for armor in ["", "--armor"] {
        let dir = Dir::with_set(100, &format!("-t 2 -n 2 --short {armor}"));
        dir.sh("mkfifo a b").ok();
        let feed = "cat s/key.public s/key.1.share > a & cat s/key.public s/key.2.share > b &";
        let ran = dir.sh(&format!("{feed} shamir-mod combine a b")).ok();
        assert_eq!(ran.stdout, pattern(100));
    }
}
