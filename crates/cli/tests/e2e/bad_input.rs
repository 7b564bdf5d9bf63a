//! Wrong usage and bad files: a message that names the cause, and nothing written.

use crate::support::{CODES, Dir, LARGE, pattern};

#[test]
fn wrong_usage_exits_2_before_any_file_is_made() {
    let dir = Dir::with_secret(10);
    let cases = [
        ("split key -o s -t 0 -n 3", "threshold"),
        ("split key -o s -t 4 -n 3", "threshold"),
        ("split key -o s -t 2 -n 1001", "at most 1000"),
        (
            "split key -o s -t 2 -n 18446744073709551615 --short",
            "at most 1000",
        ),
        ("split key -o s -t 2 -n 256 --format gfshare", "at most 255"),
        ("split key -o s -t 2", "--holders"),
        ("split key -o s -t 2 -n 3 --threads 0", "--threads"),
        ("split key -o s -t 2 -n 3 --short --code br", "rs code"),
        (
            "split key -o s -t 2 -n 3 --local-repair --code rs",
            "array code",
        ),
        ("split key -o s -t 2 -n 3 --format vault --short", "--short"),
        (
            "split key -o s -t 2 -n 3 --share-to a",
            "each of the 3 holders",
        ),
        (
            "split key -o s -t 2 -n 3 --code br --public-to p",
            "no public file",
        ),
        ("split key -o s -t 2 -n 3 --name ../up", "--name"),
        (
            "split key -o s -t 2 -n 2 --share-to a --share-to ./a",
            "the same file",
        ),
        ("combine", "PATH"),
        ("combine key -o out -t 2", "--format"),
        (
            "combine key -o out --set 0123456789abcdef",
            "32 to 64 hex digits",
        ),
        ("combine - - -o out", "only once"),
        ("reshare key -t 2 -n 3", "-o DIR"),
        ("frobnicate", "frobnicate"),
    ];
    for (arguments, words) in cases {
        let error = dir
            .refuses(2, &format!("{arguments} --json"))
            .says(words)
            .json()["error"]
            .to_string();
        assert!(error.contains(words), "{error}");
    }
    dir.refuses(2, "combine key --json").says("-o FILE").json();
    dir.refuses(2, "split key -t 1 -n 1 --share-to - --json")
        .json();
    dir.run("--help").ok().prints("reshare");
}

#[test]
fn a_threshold_of_one_works_with_a_warning() {
    let dir = Dir::with_secret(10);
    dir.run("split key -t 1 -n 2 -q")
        .ok()
        .says("warning: with a threshold of 1");
    dir.recovers("key.2.share key.public");
}

#[test]
fn a_secret_that_cannot_be_read_is_named() {
    let dir = Dir::with_secret(10);
    dir.refuses(1, "split gone -t 2 -n 3 -o s")
        .says("cannot read gone: No such file");
    dir.refuses(1, "split . -t 2 -n 3 -o s")
        .says("is a directory");
    dir.refuses(1, "split key -t 2 -n 3 -o key")
        .says("cannot write key: not a directory");
}

#[test]
fn each_lack_has_its_own_message() {
    let dir = Dir::with_set(1000, "-t 3 -n 5");
    dir.sh("shamir-mod split key -t 3 -n 5 -o other; cp s/key.1.share copy; : > empty; mkdir void")
        .ok();
    let refuses = |paths: &str| dir.refuses(1, &format!("combine {paths} -o out"));
    refuses("s/key.[14].share s/key.public")
        .says("have 2 of the 3 shares needed: 1 and 4")
        .says("Add 1 more share");
    refuses("s/key.[14].share copy s/key.public")
        .says("more than once")
        .says("s/key.1.share and copy");
    refuses("s/*.share")
        .says("public file is missing")
        .says("key.public");
    refuses("s other/key.2.share")
        .says("2 different sets")
        .says(": other/key.2.share")
        .says("--set");
    refuses("key empty")
        .says("key: foreign: not a share")
        .says("empty: foreign")
        .says("no usable share");
    refuses("void").says("void: unreadable: this directory holds no files");
    refuses(&format!("s --set {}", "0".repeat(32))).says("no input belongs to set 000");
    dir.edit("copy", |bytes| bytes[8] = 3);
    refuses("copy").says("copy").says("version 3 is newer");
    dir.run("inspect copy").exits(1).says("use a newer release");
    dir.run("verify copy")
        .exits(1)
        .prints("use a newer release");
    dir.recovers("s key").says("key: foreign");
    dir.run("verify key").exits(1);
    dir.run("inspect key").exits(1).prints("not a share");
}

#[test]
fn set_picks_one_of_two_sets() {
    let dir = Dir::with_secret(1000);
    let fingerprint = dir.run("split key -t 2 -n 2 -o s --json").json()["fingerprint"]
        .as_str()
        .unwrap()
        .to_owned();
    dir.sh("echo forged | shamir-mod split - -t 1 -n 9 -o forged")
        .ok();
    dir.recovers(&format!(
        "forged s --set {}",
        fingerprint[..32].to_uppercase()
    ))
    .says("another set");
    dir.run(&format!("verify s --set {fingerprint}")).ok();
    dir.run(&format!("verify forged --set {fingerprint}"))
        .exits(1);
    dir.run("verify s forged").ok().says("2 different sets");
}

#[test]
fn a_damaged_file_is_named_and_gives_the_secret_or_an_error() {
    type Edit = fn(&mut Vec<u8>);
    let edits: [Edit; 7] = [
        |bytes| bytes[400_000] ^= 1,
        |bytes| bytes.truncate(500_000),
        |bytes| bytes.push(b'\n'),
        |bytes| bytes[1000..601_000].rotate_left(300_000),
        |bytes| bytes[..5000].fill(0),
        |bytes| bytes[..5000].fill(b'x'),
        |bytes| bytes[9..70].fill(0xff),
    ];
    for code in CODES {
        let dir = Dir::with_set(LARGE, &format!("-t 3 -n 5 --code {code}"));
        dir.sh("rm s/key.5.share; mv s/key.4.share spare").ok();
        let whole = dir.read("s/key.2.share");
        for edit in edits {
            dir.write("s/key.2.share", &whole);
            dir.edit("s/key.2.share", edit);
            dir.run("verify s/key.2.share")
                .exits(1)
                .says("s/key.2.share");
            dir.recovers("s spare").says("s/key.2.share");
            let bare = dir.run("combine s -o out").says("s/key.2.share");
            if bare.status.success() {
                assert!(dir.read("out") == pattern(LARGE));
                dir.sh("rm out").ok();
            } else {
                bare.exits(1);
            }
            assert_eq!(dir.list("."), ["key", "s", "spare"]);
        }
    }
}

#[test]
fn every_share_may_be_damaged_in_a_different_chunk() {
    let dir = Dir::with_set(LARGE, "-t 3 -n 4");
    for (i, at) in [(1, 1000), (2, 300_000), (3, 600_000), (4, 890_000)] {
        dir.edit(&format!("s/key.{i}.share"), |bytes| {
            bytes[at..at + 999].fill(0)
        });
    }
    assert_eq!(dir.run("combine s -o out --json").ok().flawed().len(), 4);
    assert!(dir.read("out") == pattern(LARGE));
}

#[test]
fn with_one_spare_share_no_damaged_byte_loses_the_secret() {
    let dir = Dir::with_set(8, "-t 3 -n 5");
    dir.sh("rm s/key.3.share").ok();
    for name in ["s/key.1.share", "s/key.public"] {
        // The library's tests go through every byte. These reach each field from the binary.
        for at in (0..24).chain((24..dir.read(name).len()).step_by(13)) {
            dir.flip(name, at);
            dir.recovers("s").says(name);
            dir.flip(name, at);
        }
    }
}

#[test]
fn no_header_makes_the_reader_allocate_without_limit() {
    let dir = Dir::with_set(100, "-t 2 -n 2");
    let whole = dir.read("s/key.1.share");
    for at in (9..70).step_by(2) {
        dir.write("huge", &whole);
        dir.edit("huge", |bytes| bytes[at..at + 4].fill(0xff));
        dir.sh("ulimit -d 262144; exec shamir-mod verify huge")
            .exits(1);
    }
}
