//! Sets at sites that are directories, and what is said of remotes. `.ci/sites` has real servers.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Dir, LARGE, Ran};

const ALL: &str = "--site a --site b --site c --site d --site e";
const MODES: [&str; 7] = [
    "",
    "--spread",
    "--short",
    "--armor",
    "--spread --armor",
    "--code classic",
    "--code grdp",
];

fn at_sites(len: usize, options: &str) -> Dir {
    let dir = Dir::with_secret(len);
    dir.run(&format!("split key -t 3 {ALL} {options}")).ok();
    dir.sh("mkdir kept; cp -R a b c d e kept").ok();
    dir
}

#[track_caller]
fn is_as_split(dir: &Dir) {
    dir.sh("for site in a b c d e; do diff -r $site kept/$site; done")
        .ok();
}

fn statuses(ran: &Ran) -> Value {
    let sites = ran.json()["sites"].as_array().unwrap().clone();
    sites.iter().map(|site| site["status"].clone()).collect()
}

#[test]
fn any_three_sites_recover_in_every_mode() {
    for mode in MODES {
        let dir = at_sites(LARGE, mode);
        let has_public = !mode.contains("spread") && !mode.contains("classic");
        let files = ["key.4.share", "key.public"];
        assert_eq!(dir.list("d"), files[..1 + usize::from(has_public)]);
        dir.recovers("--name key --site e --site b --site d");
        dir.refuses(1, "combine --site e --site b")
            .says("1 more share");
        let verified = dir.run(&format!("verify {ALL}")).ok();
        verified
            .prints("site d (share 4): ok")
            .prints("2 more sites may be lost");
    }
}

#[test]
fn a_spare_is_read_only_where_another_site_fails() {
    let dir = at_sites(5 << 20, "--spread");
    dir.flip("e/key.5.share", 100_000);
    let ran = dir.run(&format!("combine {ALL} -o out --json")).ok();
    assert_eq!(statuses(&ran), json!(["ok", "ok", "ok", "ok", "ok"]));
    dir.edit("a/key.1.share", |bytes| bytes.truncate(600_000));
    dir.flip("d/key.4.share", 100_000);
    let ran = dir.run(&format!("combine {ALL} -o again --json")).ok();
    assert_eq!(statuses(&ran), json!(["damaged", "ok", "ok", "ok", "ok"]));
    assert!(dir.read("again") == dir.read("key"));
}

#[test]
fn repair_mends_in_place_in_every_mode() {
    for mode in MODES {
        let dir = at_sites(LARGE, mode);
        dir.sh("rm -r b; rm -f c/key.public; echo ransom > e/key.5.share")
            .ok();
        let ran = dir.run(&format!("verify {ALL} --json")).exits(1);
        assert_eq!(ran.json()["sites_to_spare"], 0);
        assert_eq!(statuses(&ran)[4], "damaged");
        dir.run(&format!("repair {ALL}")).ok();
        is_as_split(&dir);
        dir.flip("a/key.1.share", 60);
        dir.run("repair --site d --site c --site a --site b").ok();
        is_as_split(&dir);
        dir.run(&format!("repair {ALL}"))
            .ok()
            .says("Nothing to repair");
    }
}

#[test]
fn no_site_gains_a_second_share_by_a_guess() {
    let dir = at_sites(100, "--spread");
    dir.sh("rm b/* d/*; echo bait > b/key.4.share").ok();
    for sites in [
        "--site a --site b --site c --site e",
        "--site e --site d --site c --site b --site a",
    ] {
        dir.run(&format!("repair {sites}")).exits(1).says("--share");
        assert_eq!(dir.text("b/key.4.share"), "bait\n");
    }
    dir.sh("rm b/*").ok();
    dir.run("repair --site d --site a --site b --site c --site e --share 4,2")
        .ok();
    is_as_split(&dir);
}

#[test]
fn no_site_gains_a_second_share_by_a_claim() {
    let dir = at_sites(100, "");
    let mut unsigned = dir.read("a/key.1.share")[..134].to_vec();
    unsigned[68] = 2;
    for (claim, hides_its_own) in [
        (&unsigned, false),
        (&unsigned, true),
        (&dir.read("b/key.2.share")[..134].to_vec(), false),
        (&dir.read("b/key.2.share")[..134].to_vec(), true),
    ] {
        dir.sh("cp kept/a/* a").ok();
        if hides_its_own {
            dir.sh("rm a/key.1.share").ok();
        }
        dir.write("a/key.2.share", claim);
        for sites in [ALL, "--site c --site a --site b --site d"] {
            dir.run(&format!("repair {sites}"));
            assert_eq!(&dir.read("a/key.2.share"), claim);
        }
    }
    dir.sh("rm -r a/* d").ok();
    dir.sh("touch d").ok();
    let ran = dir.run(&format!("repair {ALL} --share 4"));
    ran.exits(1).says("does not belong at a");
}

#[test]
fn a_set_at_a_site_is_never_replaced() {
    let dir = at_sites(100, "");
    let again = format!("split key -t 3 {ALL} --force");
    dir.run(&again)
        .exits(1)
        .says("already exists")
        .says("is whole");
    is_as_split(&dir);
    dir.sh("rm d/* e/*").ok();
    dir.run(&again).exits(1).says("repair --name=key");
    dir.sh("rm c/*").ok();
    dir.run(&again)
        .exits(1)
        .says("delete a/key.1.share, a/key.public, b/");
    assert!(dir.list("e").is_empty());
}

#[test]
fn a_planted_set_is_not_believed() {
    let dir = at_sites(100, "--spread");
    let set = dir.run("inspect a --json").json()["fingerprint"].clone();
    dir.sh("rm a/*; echo evil | shamir-mod split - --name key -t 1 --spread --site a")
        .ok();
    for command in ["combine", "verify", "repair"] {
        dir.run(&format!("{command} {ALL}")).exits(1).says("--set");
    }
    dir.recovers(&format!("{ALL} --set {set}"));
    let ran = dir
        .run(&format!("verify {ALL} --set {set} --json"))
        .exits(1);
    assert_eq!(statuses(&ran)[0], "foreign");
    dir.run(&format!("repair {ALL} --set {set}"))
        .exits(1)
        .says("never replaced");
    dir.run("combine --site a").ok().prints("evil");

    // The true set has lost its headers, and must not be mended into the planted one.
    dir.sh(
        "rm a/*; echo evil | shamir-mod split - --name key -t 1 -n 5 --spread -o a; rm a/*[2-5]*",
    )
    .ok();
    for file in [
        "b/key.2.share",
        "c/key.3.share",
        "d/key.4.share",
        "e/key.5.share",
    ] {
        dir.edit(file, |bytes| bytes[..170].fill(0));
    }
    dir.run(&format!("repair {ALL}")).exits(1).says("planted");

    dir.sh("rm -r b c d e").ok();
    dir.run(&format!("combine {ALL}"))
        .exits(1)
        .says("did not answer");
    dir.sh("rm a/*; echo evil | shamir-mod split - --name key -t 3 -n 5 --spread -o a")
        .ok();
    dir.run(&format!("combine {ALL} nothing"))
        .exits(1)
        .says("1 site alone");
}

#[test]
fn sites_are_listed_inspected_and_reshared() {
    let dir = at_sites(100, "--spread");
    dir.write("sites", "\u{feff}# ours\r\na\r\n\r\n b \r\nc\r\n");
    dir.run("reshare --from-sites sites --name new -t 2 --sites sites")
        .ok()
        .says("are on one file system");
    dir.recovers("--name new --site c --site a");
    dir.refuses(2, "combine --sites sites").says("key and new");
    dir.run("inspect --sites sites")
        .ok()
        .prints("name key")
        .prints("name new");
}

#[test]
fn wrong_sites_are_refused_and_no_password_is_shown() {
    let dir = Dir::with_secret(100);
    dir.refuses(2, "split key -t 2 -n 3 --site a --site b")
        .says("-n is 3");
    dir.refuses(2, "split key -t 2 --site a --site ./a/")
        .says("same site");
    dir.refuses(2, "split key -t 2 --site a --site b -o c");
    dir.refuses(1, "split key -t 2 --site a --site key")
        .says("cannot write key");
    let ran = dir.refuses(2, "split key -t 2 --site a nas,pass=xyzzy:b");
    assert!(!ran.stderr.contains("xyzzy"));
    let bare = "exec env PATH=/nowhere \"$(command -v shamir-mod)\"";
    let ran = dir.sh(&format!(
        "{bare} split key -t 2 --site a --site nas,pass=xyzzy:b --json"
    ));
    let ran = ran
        .exits(1)
        .says("nas,pass=[hidden]:b")
        .says("needs rclone");
    assert!(!ran.json().to_string().contains("xyzzy") && dir.list(".") == ["key"]);
    dir.sh(&format!(
        "{bare} split key -t 2 --site 'C:\\x' --site='-a *'"
    ))
    .ok();
    assert_eq!(dir.list(r"C:\x"), ["key.1.share", "key.public"]);
}

#[test]
fn keep_going_writes_zeros_for_what_is_lost() {
    let dir = Dir::with_set(5 << 20, "-t 3 -n 3 --spread");
    let ran = dir.run("combine s --keep-going -o whole --json").ok();
    assert_eq!(ran.json()["lost"], json!([]));
    dir.flip("s/key.2.share", 600_000);
    let ran = dir.run("combine s --keep-going -o out --json").exits(1);
    let lost: Vec<[usize; 2]> = serde_json::from_value(ran.json()["lost"].clone()).unwrap();
    let chunk = 3 * (512 << 10) - 16;
    assert_eq!(lost, [[chunk - 32, 2 * chunk - 32]]);
    let mut expected = dir.read("key");
    expected[lost[0][0]..lost[0][1]].fill(0);
    assert!(fs::read(dir.path("out")).unwrap() == expected);
}
