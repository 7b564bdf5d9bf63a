//! The `sh` blocks of the manual and of this crate's README, run in order.

use std::fs;
use std::path::Path;

use crate::support::Dir;

/// Runs the remote command in a local directory named after the host.
const SSH: &str =
    "#!/bin/sh\nmkdir -p \"hosts/$1\" && cd \"hosts/$1\" && shift && exec sh -c \"$*\"\n";

fn run_blocks(page: &str) -> Dir {
    let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let blocks: Vec<&str> = text
        .split("```sh\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(!blocks.is_empty());

    // What the examples take for granted.
    let dir = Dir::with_secret(32);
    dir.sh("mkdir bin documents; cp key documents/will; cp key root.key; cp key keys.tar")
        .ok();
    dir.write("bin/ssh", SSH);
    dir.sh("chmod +x bin/ssh; shamir-mod split key -t 3 -n 5 --format vault -o vault; cat vault/* > init.txt").ok();
    dir.run("split key -t 3 -n 5 --format gfshare --name wallet")
        .ok();
    for block in blocks {
        dir.sh(block).ok();
    }
    dir
}

#[test]
fn the_manual_works() {
    let dir = run_blocks("../../docs/cli.md");
    for recovered in [
        "keys-again.tar",
        "root-again.key",
        "restored/documents/will",
        "from-hosts.tar",
    ] {
        assert_eq!(dir.read(recovered), dir.read("key"));
    }
    for set in ["new-shares", "from-vault", "from-gfshare"] {
        dir.recovers(set);
    }
}

#[test]
fn the_page_on_text_works() {
    let dir = run_blocks("../../docs/text.md");
    assert_eq!(dir.read("from-mail.tar"), dir.read("key"));
    dir.sh("cmp clean/*.2.share binary/*.2.share; cmp armored-again/*.2.share armored/*.2.share")
        .ok();
}

#[test]
fn the_page_on_other_tools_works() {
    let dir = run_blocks("../../docs/foreign.md");
    assert_eq!(
        [dir.read("unseal.key"), dir.read("wallet-again")],
        [dir.read("key"), dir.read("key")]
    );
}

#[test]
fn the_readme_works() {
    let dir = run_blocks("README.md");
    assert_eq!(dir.read("keys-again.tar"), dir.read("key"));
    assert_eq!(dir.read("keys-by-mail.tar"), dir.read("key"));
}

#[test]
fn the_front_page_works() {
    let page =
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../README.md")).unwrap();
    let dir = Dir::with_secret(0);
    dir.write("README.md", &page);
    for arguments in page
        .lines()
        .filter_map(|line| line.strip_prefix("cargo run --release -p shamir-mod-cli -- "))
    {
        dir.run(arguments).ok();
    }
    assert_eq!(dir.text("shares/recovered.md"), page);
}

#[test]
fn the_page_on_paper_works() {
    let dir = run_blocks("../../docs/paper.md");
    assert_eq!(dir.list("sheets").len(), 5);
    dir.recovers("kit/root.key.[135].pdf");
}

#[test]
fn the_manual_shows_what_inspect_prints() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/cli.md");
    let page = fs::read_to_string(page).unwrap();
    let line = page.lines().find(|line| line.contains(", chunks of "));
    let dir = Dir::with_set(1 << 20, "-t 3 -n 5");
    dir.run("inspect s").ok().prints(line.unwrap());
}
