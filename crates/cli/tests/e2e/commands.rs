//! Each command and code on sound input, and on damage that it is meant to survive.

use crate::support::{CODES, Dir, LARGE, pattern};

#[test]
fn every_code_splits_verifies_inspects_and_recovers() {
    for code in CODES {
        let dir = Dir::with_secret(LARGE);
        let split = dir
            .run(&format!(
                "split key -t 3 -n 5 -o new/s --code {code} --json"
            ))
            .ok();
        let mut names: Vec<_> = (1..=5).map(|i| format!("key.{i}.share")).collect();
        let fingerprint = split.json()["fingerprint"].as_str().unwrap().to_owned();
        let split = split
            .says("holder 4: new/s/key.4.share")
            .says("any 3 of the 5")
            .says(&fingerprint);
        if matches!(code, "br" | "classic") {
            split.says("and nothing else");
        } else {
            split.says("Keep several copies of the public file");
            names.push("key.public".into());
        }
        assert_eq!(dir.list("new/s"), names);
        dir.run("verify new/s")
            .ok()
            .prints("new/s/key.2.share (share 2): ok");
        dir.run("verify new/s/key.5.share").ok();
        dir.run("inspect new/s/key.4.share")
            .ok()
            .prints(code)
            .prints(&fingerprint)
            .prints("needs 2 more shares");
        dir.sh("cd new/s; rm key.1.share key.3.share; mv key.5.share any-name")
            .ok();
        dir.recovers("new/s");
    }
}

#[test]
fn lengths_at_the_edges_round_trip_through_pipes() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 3");
    let listing = String::from_utf8(dir.run("inspect s").ok().stdout).unwrap();
    let chunk: usize = listing
        .split("chunks of ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    let edges = [
        0,
        1,
        2,
        chunk - 33,
        chunk - 32,
        chunk - 31,
        chunk - 1,
        chunk,
        chunk + 1,
    ];
    for secret in edges
        .map(pattern)
        .into_iter()
        .chain([b"\0\0a\n\n".to_vec()])
    {
        dir.write("key", secret);
        dir.sh("cat key | shamir-mod split - -t 2 -n 3 -o p --force")
            .ok();
        dir.recovers("p/secret.3.share - p/secret.public < p/secret.1.share");
    }
}

#[test]
fn the_field_grows_with_the_holders() {
    for holders in 254..=257 {
        let dir = Dir::with_set(300, &format!("-t 2 -n {holders}"));
        dir.recovers(&format!("s/key.public s/key.{holders}.share s/key.7.share"));
    }
}

#[test]
fn json_lists_every_file_with_its_status() {
    let dir = Dir::with_set(1000, "-t 2 -n 3");
    dir.flip("s/key.2.share", 700);
    let ran = dir.run("combine s key gone -o out --json").ok();
    let expected = [
        "s/key.1.share 1 ok",
        "s/key.2.share 2 damaged",
        "s/key.3.share 3 ok",
        "s/key.public null ok",
        "key null foreign",
        "gone null unreadable",
    ];
    assert_eq!(ran.files(), expected);
    assert_eq!(dir.read("out"), pattern(1000));
    assert_eq!(
        dir.run("verify --json s key gone").exits(1).files(),
        expected
    );
    assert_eq!(
        dir.run("combine s/key.1.share -o x --json")
            .exits(1)
            .files(),
        expected[..1]
    );
    let inspected = dir.run("--json inspect s/key.3.share").ok().json();
    assert_eq!(inspected["sets"][0]["shares_needed"], 1);
    assert_eq!(inspected["sets"][0]["public_needed"], true);
}

#[test]
fn quiet_leaves_only_warnings_and_a_pipe_gets_no_bar() {
    let dir = Dir::with_secret(LARGE);
    for command in ["split key -t 2 -n 3 -o s", "verify s", "combine s -o out"] {
        let ran = dir.run(&format!("{command} --quiet --threads 3")).ok();
        assert_eq!((ran.stdout.len(), ran.stderr.as_str()), (0, ""));
    }
    dir.flip("s/key.1.share", 5000);
    dir.recovers("s -q").says("s/key.1.share");
    assert!(!dir.recovers("s").stderr.contains(['\x1b', '\r']));
}

#[test]
fn two_traitors_of_seven_are_named() {
    let dir = Dir::with_set(5000, "-t 3 -n 7");
    for name in ["s/key.2.share", "s/key.6.share"] {
        dir.edit(name, |bytes| bytes[1000..3000].fill(7));
    }
    assert_eq!(
        dir.run("combine s -o out --json").ok().flawed(),
        ["s/key.2.share 2 damaged", "s/key.6.share 6 damaged"]
    );
    assert_eq!(dir.read("out"), pattern(5000));
}

#[test]
fn one_wrong_byte_in_every_share_of_a_chunk_is_salvaged() {
    for code in CODES {
        let dir = Dir::with_set(20_000, &format!("-t 3 -n 5 --code {code}"));
        (1..=5).for_each(|i| dir.flip(&format!("s/key.{i}.share"), 1000 + 3 * i));
        dir.recovers("s").says("s/key.5.share");
    }
}

#[test]
fn local_repair_mends_a_bit_in_every_file_of_a_bare_quorum() {
    for (code, at) in [
        ("", 0),
        ("", 90),
        ("--code grdp", 3000),
        ("--code br", 20_000),
    ] {
        let dir = Dir::with_set(20_000, &format!("-t 3 -n 5 --local-repair {code}"));
        dir.sh("rm s/key.1.share s/key.4.share").ok();
        dir.list("s")
            .iter()
            .for_each(|name| dir.flip(&format!("s/{name}"), at));
        dir.recovers("s");
        dir.run("verify s/key.2.share")
            .exits(1)
            .prints("It can mend itself");
        dir.edit("s/key.2.share", |bytes| bytes[5000..9000].fill(1));
        assert_eq!(
            dir.run("verify s/key.2.share --json").json()["files"][0]["mends_itself"],
            false
        );
    }
}

#[test]
fn repair_rebuilds_lost_and_damaged_files_byte_for_byte() {
    let modes = CODES.map(|code| format!("--code {code}")).into_iter();
    for mode in modes.chain(["--local-repair".into()]) {
        let dir = Dir::with_set(300_000, &format!("-t 3 -n 5 {mode}"));
        dir.sh("cp -r s whole; rm s/key.2.share").ok();
        dir.flip("s/key.4.share", 290_000);
        dir.run("repair s -o r").ok().says("Rebuilt 2 files");
        dir.sh("mv s/key.1.share one; cat one | shamir-mod repair s - -o piped")
            .ok();
        for out in ["r", "piped"] {
            assert_eq!(dir.list(out), ["key.2.share", "key.4.share"]);
            for name in dir.list(out) {
                assert!(
                    dir.read(&format!("{out}/{name}")) == dir.read(&format!("whole/{name}")),
                    "{mode}"
                );
            }
        }
    }
}

#[test]
fn repair_writes_only_what_is_needed_or_named() {
    let dir = Dir::with_set(5000, "-t 2 -n 4");
    dir.refuses(0, "repair s -o r").says("Nothing to repair");
    dir.refuses(2, "repair s -o r --share 5").says("share 5");
    dir.sh("cp -r s whole; rm s/key.[12].share").ok();
    dir.run("repair s -o r --share 2 --share public").ok();
    assert_eq!(dir.list("r"), ["key.2.share", "key.public"]);
    assert_eq!(dir.read("r/key.public"), dir.read("whole/key.public"));
    assert_eq!(
        dir.run("repair s -o s --json").ok().json()["written"][0]["path"],
        "s/key.1.share"
    );
    assert_eq!(dir.read("s/key.1.share"), dir.read("whole/key.1.share"));
    dir.flip("s/key.1.share", 999);
    dir.refuses(1, "repair s -o s --force")
        .says("s/key.1.share is one of the inputs");
}

#[test]
fn a_sealed_set_recovers_and_reshares_but_does_not_repair() {
    let dir = Dir::with_set(100, "-t 2 -n 3 --sealed");
    dir.recovers("s");
    dir.refuses(1, "repair s/key.[12].share s/key.public -o r")
        .says("sealed")
        .says("shamir-mod reshare");
    dir.run("reshare s -t 2 -n 2 -o r").ok();
    dir.recovers("r");
}

#[test]
fn reshare_makes_any_new_set_which_does_not_mix_with_the_old() {
    let dir = Dir::with_set(LARGE, "-t 3 -n 5");
    for (i, mode) in [
        "--code grdp",
        "--code classic",
        "--short",
        "--local-repair --sealed",
    ]
    .iter()
    .enumerate()
    {
        dir.run(&format!(
            "reshare s/key.[135].share s/key.public -t 2 -n 4 -o r{i} {mode}"
        ))
        .ok();
        dir.sh(&format!("rm r{i}/key.[13].share")).ok();
        dir.recovers(&format!("r{i}"));
        dir.refuses(1, &format!("combine r{i} s/key.1.share -o out"))
            .says("2 different sets");
    }
    dir.refuses(1, "reshare s -t 2 -n 3 -o s --force")
        .says("one of the inputs");
    dir.sh("rm s/key.[12].share").ok();
    dir.edit("s/key.3.share", |bytes| bytes.truncate(800_000));
    dir.refuses(1, "reshare s -t 2 -n 3 -o cut")
        .says("s/key.3.share");
}
