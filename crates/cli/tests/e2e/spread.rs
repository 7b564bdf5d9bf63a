//! Spread sets, and files that have lost or gained bytes.

use crate::support::Dir;

#[test]
fn any_three_files_and_nothing_else_recover() {
    let dir = Dir::with_secret(2_000_000);
    dir.run("split key -t 3 -n 5 --spread -o s")
        .ok()
        .says("nothing else")
        .says("AES-256");
    assert_eq!(dir.list("s").len(), 5);
    assert!(dir.read("s/key.5.share").len() < 2_000_000 / 3 + 2048);
    dir.recovers("s/key.[345].share");
    dir.refuses(1, "combine s/key.[12].share -o back")
        .says("1 more share");
    let listing = String::from_utf8(dir.run("inspect s/key.2.share").ok().stdout).unwrap();
    assert!(listing.contains("5 shares, spread") && listing.contains("version 2"));
    assert_eq!(
        dir.run("verify s --json").ok().json()["sets"][0]["spread"],
        true
    );

    dir.edit("s/key.1.share", |bytes| drop(bytes.drain(..300)));
    dir.edit("s/key.2.share", |bytes| bytes.insert(600_000, 0));
    dir.recovers("s/key.[1-4].share")
        .says("lost or gained bytes");
    dir.run("repair s/key.[1-4].share -o r").ok();
    assert_eq!(dir.list("r"), ["key.1.share", "key.2.share", "key.5.share"]);
    assert!(dir.read("r/key.5.share") == dir.read("s/key.5.share"));
    dir.run("reshare r -t 2 -n 2 --spread --sealed -o again")
        .ok();
    dir.recovers("again");
}

#[test]
fn it_is_wrong_usage_with_another_mode_or_code() {
    let dir = Dir::with_secret(10);
    for other in [
        "--short",
        "--local-repair",
        "--format gfshare",
        "--code classic",
        "--public-to p",
    ] {
        dir.refuses(2, &format!("split key -t 2 -n 3 --spread {other}"));
    }
}

#[test]
fn a_large_default_split_says_what_spreading_would_take() {
    for (len, flags, says) in [
        (1 << 20, "", true),
        (1 << 20, "--code br", false),
        (1000, "", false),
    ] {
        let ran = Dir::with_secret(len)
            .run(&format!("split key -t 2 -n 2 {flags}"))
            .ok();
        assert_eq!(
            ran.stderr
                .contains("3.15 MB. With --spread it would take 1.05 MB"),
            says
        );
        assert_eq!(ran.stderr.contains("--spread"), says);
    }
}

#[test]
fn a_long_fill_inside_the_magic_is_not_taken_for_base64() {
    let dir = Dir::with_set(1000, "-t 2 -n 2 --spread");
    for (holder, fill) in [(1, b'A'), (2, b'7')] {
        let name = format!("s/key.{holder}.share");
        let whole = dir.read(&name);
        dir.edit(&name, |bytes| drop(bytes.splice(3..3, vec![fill; 400_000])));
        dir.recovers("s");
        dir.write(&name, whole);
    }
}
