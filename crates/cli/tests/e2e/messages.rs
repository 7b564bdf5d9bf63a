//! What messages must say, and what they must never pass on.

use crate::support::Dir;

#[test]
fn no_message_repeats_a_share_wherever_it_is_given() {
    let dir = Dir::with_set(32, "-t 2 -n 2 --short");
    let line = dir.text("s/key.1.share").trim().to_owned();
    let groups: Vec<_> = line
        .as_bytes()
        .chunks(8)
        .map(String::from_utf8_lossy)
        .collect();
    let shares = [
        line.clone(),
        line.to_uppercase(),
        line[..70].to_owned(),
        groups.join(" "),
        format!("'{}'", groups.join(" ")),
        format!("'{}'", groups[..9].join(" ")),
        "q3Zk+0Xw9/bT7mLr2VfYc8Ne1HsUa5Dj4GiPo6KtWxEB".into(),
        "'Unseal Key 1: q3Zk-0Xw9_bT7mLr2VfYc8Ne1HsUa5Dj4GiPo6KtWxEB'".into(),
        "q3Zk+0Xw9/bT7mLr2VfYc8M=".into(),
        "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a0801".into(),
    ];
    for share in &shares {
        let end = share.trim_end_matches('\'');
        let tail = end[end.len() - 16..]
            .split(' ')
            .max_by_key(|part| part.len());
        for place in [
            "@",
            "combine @",
            "combine --format vault @",
            "split @ -t 2 -n 2",
            "split key @ -t 2 -n 2",
            "split key -t@ -n 2",
            "split key -t 2 -n 2 --code=@",
            "repair s -o r --share @",
            "verify s --set @",
        ] {
            let ran = dir.run(&format!("--json {}", place.replace('@', share)));
            let said = format!("{}{}", ran.stderr, ran.json());
            assert!(!ran.status.success(), "{place}");
            assert!(!said.contains(tail.unwrap()), "{place}: {said}");
        }
    }
    dir.refuses(2, &format!("combine s -o {line}"));
}

#[test]
fn ordinary_names_are_repeated() {
    let dir = Dir::with_secret(0);
    for name in [
        "backups/family/photographs-2024.tar",
        "a_long_name_for_a_share",
    ] {
        dir.refuses(1, &format!("combine {name}")).says(name);
        dir.refuses(2, &format!("split key {name}")).says(name);
    }
}

#[test]
fn no_message_passes_on_control_or_direction_characters() {
    let dir = Dir::with_secret(1);
    for c in [
        '\x1b', '\x7f', '\u{9b}', '\u{202e}', '\u{2067}', '\u{200f}', '\u{2028}',
    ] {
        let name = format!("a{c}b");
        dir.write(&name, "x");
        for command in ["verify", "verify --json", "split key", "split key --json"] {
            let ran = dir.run(&format!("{command} '{name}'"));
            let said = String::from_utf8_lossy(&ran.stdout) + &*ran.stderr;
            assert!(!said.contains(c) && said.contains("a\\"), "{said}");
        }
        let ran = dir.run(&format!("verify --json '{name}'"));
        assert_eq!(ran.json()["files"][0]["path"], name);
    }
}

#[test]
fn force_names_the_old_shares_that_it_leaves() {
    let dir = Dir::with_set(10, "-t 3 -n 5");
    dir.write("s/other.4.share", "");
    dir.run("split key -t 2 -n 3 --code br -o s --force -q")
        .ok()
        .says(": s/key.public, s/key.4.share and s/key.5.share.");
    let ran = dir.run("split key -t 2 -n 5 -o s --force -q").ok();
    assert_eq!(ran.stderr, "");
}

#[test]
fn reshare_says_when_it_drops_a_seal() {
    let dir = Dir::with_set(10, "-t 2 -n 2 --sealed");
    dir.run("reshare s -t 2 -n 2 -o a -q").ok().says("--sealed");
    for arguments in ["s -o b --sealed", "a -o c"] {
        let ran = dir.run(&format!("reshare -t 2 -n 2 -q {arguments}")).ok();
        assert_eq!(ran.stderr, "");
    }
}

#[test]
fn what_macos_and_windows_add_to_a_directory_is_passed_over() {
    for (write, read) in [("", ""), ("--format gfshare", "--format gfshare -t 2")] {
        let dir = Dir::with_set(10, &format!("-t 2 -n 3 {write}"));
        let doubles = dir.list("s").into_iter().map(|name| format!("._{name}"));
        for name in doubles.chain([".DS_Store", "Thumbs.db", "Desktop.ini"].map(String::from)) {
            dir.write(&format!("s/{name}"), b"\0\x05\x16\x07\0\x02\0\0Mac OS X");
        }
        assert_eq!(dir.recovers(&format!("s -q {read}")).stderr, "");
        dir.run("verify s").exits(i32::from(!read.is_empty()));
        dir.run("verify s/.DS_Store").exits(1);
    }
    let dir = Dir::with_set(10, "-t 2 -n 2 --name ._key");
    dir.write("s/notes", "a set under an unlucky name");
    dir.recovers("s");
}
