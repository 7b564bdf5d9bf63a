//! A file that changes while it is being split.

use crate::support::Dir;

#[test]
fn a_file_that_changes_is_not_split() {
    let changes = [
        "dd if=/dev/null of=key bs=1 seek=1500000",
        "echo more >> key",
        "printf new | dd of=key conv=notrunc",
        "touch -r key then; printf new | dd of=key conv=notrunc; touch -r then key; rm then",
        "echo new > next; mv next key",
    ];
    let modes = [
        "-n 1 --share-to pipe",
        "-n 1 --code classic --armor --share-to pipe",
        "-n 1 --spread --share-to pipe",
        "-n 1 --short --public-to pipe",
        "-n 1 --format gfshare --share-to pipe",
    ];
    for (change, mode) in changes
        .iter()
        .flat_map(|change| modes.map(|mode| (change, mode)))
    {
        for source in ["key", "- < key"] {
            let dir = Dir::with_secret(2_000_000);
            // The split cannot end before the pipe has been emptied.
            let script = format!(
                "mkfifo pipe
                {{ dd bs=1 count=1; {change}; cat; }} < pipe > /dev/null 2>&1 &
                exec shamir-mod split {source} -t 1 {mode}"
            );
            dir.sh(&script).exits(1).says("it changed");
            assert_eq!(dir.list("."), ["key", "pipe"], "{script}");
        }
    }
}

#[test]
fn standard_input_is_split_from_where_it_stands() {
    let dir = Dir::with_secret(100);
    dir.sh("{ dd bs=1 count=7 of=head; shamir-mod split - -t 1 -n 1 -o s; cat > rest; } < key")
        .ok();
    assert_eq!(dir.run("combine s").ok().stdout, dir.read("key")[7..]);
    assert!(dir.read("rest").is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_the_system_makes_up_has_not_changed() {
    let dir = Dir::with_secret(0);
    dir.run("split /proc/version -t 1 -n 1 -o s").ok();
    assert_eq!(
        dir.run("combine s").ok().stdout,
        std::fs::read("/proc/version").unwrap()
    );
}
