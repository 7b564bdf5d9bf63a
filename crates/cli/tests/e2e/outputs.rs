//! What is left on disk, whatever happens.

use std::fs;
use std::io::Write;
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Dir, LARGE, Ran, pattern};

/// With so few descriptors, no file stays open and each gets a temporary name.
const NAMED: &str = "ulimit -n 64;";

/// Starts a script, and returns once it has read most of a large input that has not ended.
fn midway(dir: &Dir, script: &str) -> Child {
    let mut child = dir.script(script).stdin(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(&pattern(LARGE))
        .unwrap();
    child
}

#[test]
fn outputs_are_private_whatever_the_umask() {
    for limit in ["", NAMED] {
        let dir = Dir::with_secret(10);
        dir.sh(&format!(
            "{limit} umask 0; shamir-mod split key -t 2 -n 2 -o s; shamir-mod combine s -o out"
        ))
        .ok();
        for (name, mode) in [
            ("s", 0o700),
            ("s/key.1.share", 0o600),
            ("s/key.public", 0o600),
            ("out", 0o600),
        ] {
            assert_eq!(
                fs::metadata(dir.path(name)).unwrap().permissions().mode() & 0o777,
                mode
            );
        }
    }
}

#[test]
fn nothing_is_replaced_without_force() {
    for limit in ["", NAMED] {
        let dir = Dir::with_secret(10);
        dir.sh("mkdir s; echo old > s/key.3.share; ln -s nowhere link; echo kept > target")
            .ok();
        let split = format!("{limit} shamir-mod split key -t 2 -n 3 -o s");
        dir.sh(&split)
            .exits(1)
            .says("s/key.3.share already exists")
            .says("--force");
        assert_eq!(
            (dir.list("s").len(), dir.text("s/key.3.share")),
            (1, "old\n".into())
        );
        dir.sh(&format!("{split} --force")).ok();
        assert_eq!(dir.list("s").len(), 4);
        dir.refuses(1, "combine s -o link")
            .says("link already exists");
        dir.sh("ln -sf target link; shamir-mod combine s -o link --force")
            .ok();
        assert_eq!(
            (dir.read("link"), dir.text("target")),
            (pattern(10), "kept\n".into())
        );
    }
}

#[test]
fn an_input_is_never_replaced_under_any_name() {
    let dir = Dir::with_set(10, "-t 2 -n 2");
    dir.sh("ln s/key.1.share hard; ln -s s/key.1.share soft; ln -s . here")
        .ok();
    let share = dir.read("hard");
    for output in [
        "s/key.1.share",
        "hard",
        "soft",
        "here/s/../s/key.1.share",
        "- >> hard",
    ] {
        dir.refuses(1, &format!("combine s --force -o {output}"))
            .says("one of the inputs");
    }
    dir.refuses(1, "split key -t 1 -n 1 --force --share-to here/key")
        .says("one of the inputs");
    dir.refuses(1, "split - -t 1 -n 1 --force --public-to key < key")
        .says("one of the inputs");
    dir.refuses(
        2,
        "split key -t 2 -n 2 --force --share-to hard --share-to soft",
    )
    .says("the same file");
    dir.refuses(2, "split key -t 2 -n 2 --share-to a --share-to here/a")
        .says("the same file");
    assert_eq!((dir.read("hard"), dir.read("key")), (share, pattern(10)));
}

#[test]
fn a_name_taken_meanwhile_undoes_the_whole_set() {
    for limit in ["", NAMED] {
        for (force, obstacle) in [
            ("", "echo mine > s/secret.3.share"),
            ("--force", "mkdir s/secret.3.share"),
        ] {
            let dir = Dir::with_secret(0);
            let old = if force.is_empty() {
                "s/unrelated"
            } else {
                "s/secret.1.share"
            };
            dir.sh(&format!("mkdir s; echo old > {old}")).ok();
            let child = midway(
                &dir,
                &format!("{limit} exec shamir-mod split - -t 2 -n 4 -o s {force}"),
            );
            dir.sh(obstacle).ok();
            Ran::wait(child, force)
                .exits(1)
                .says("cannot write s/secret.3.share");
            assert_eq!((dir.list("s").len(), dir.text(old)), (2, "old\n".into()));
        }
    }
}

#[test]
fn a_signal_leaves_nothing_behind() {
    for limit in ["", NAMED] {
        for signal in [Signal::INT, Signal::TERM, Signal::QUIT] {
            let dir = Dir::with_secret(0);
            let child = midway(
                &dir,
                &format!("{limit} exec shamir-mod split - -t 2 -n 3 -o new/s --json"),
            );
            kill_process(Pid::from_child(&child), signal).unwrap();
            // Waiting closes the pipe, as Ctrl-C does by stopping the program that feeds it.
            let ran = Ran::wait(child, "split");
            assert_eq!(ran.status.signal(), Some(signal.as_raw()));
            assert_eq!(ran.json()["error"], "interrupted");
            assert_eq!(dir.list("."), ["key"]);
        }
    }
}

#[test]
fn a_kill_leaves_no_file_under_a_final_name() {
    let dir = Dir::with_secret(0);
    let mut child = midway(&dir, "exec shamir-mod split - -t 2 -n 3 -o s");
    child.kill().unwrap();
    Ran::wait(child, "split");
    assert!(dir.list("s").iter().all(|name| name.ends_with(".tmp")));
}

#[test]
#[cfg(target_os = "linux")]
fn core_dumps_are_off_and_nohup_is_respected() {
    let dir = Dir::with_secret(LARGE);
    let child = midway(
        &dir,
        "trap '' HUP; ulimit -c \"$(ulimit -H -c)\"; exec shamir-mod split - -t 2 -n 2 -o s",
    );
    let limits = fs::read_to_string(format!("/proc/{}/limits", child.id())).unwrap();
    let core = limits
        .lines()
        .find(|line| line.starts_with("Max core file size"))
        .unwrap();
    assert_eq!(
        core.split_whitespace().skip(4).collect::<Vec<_>>(),
        ["0", "0", "bytes"]
    );
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    Ran::wait(child, "split").ok();
    dir.recovers("s");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_leaves_nothing_behind() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 2");
    for mode in ["", "--short", "--format gfshare", "--format vault"] {
        let split = format!("split key -t 2 -n 2 -o new --share-to a --share-to /dev/full {mode}");
        dir.refuses(1, &split)
            .says("cannot write /dev/full: No space left");
    }
    dir.refuses(1, "combine s > /dev/full")
        .says("cannot write standard output");
    dir.refuses(1, "verify s --json > /dev/full")
        .says("cannot write standard output");
    dir.run("combine s -o out 2> /dev/full").ok();
}

#[test]
fn a_limit_on_file_size_leaves_old_files_untouched() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 3");
    let (names, share) = (dir.list("s"), dir.read("s/key.1.share"));
    for limit in ["", NAMED] {
        for command in [
            "split key -t 2 -n 3 -o s",
            "combine s -o key",
            "repair s --share 1 -o r",
            "reshare s -t 2 -n 2 -o r",
        ] {
            dir.sh(&format!(
                "{limit} ulimit -f 500; exec shamir-mod {command} --force"
            ))
            .exits(1)
            .says("File too large");
            assert_eq!((dir.list(".").len(), dir.list("s")), (2, names.clone()));
        }
    }
    assert!(dir.read("s/key.1.share") == share && dir.read("key") == pattern(LARGE));
}

#[test]
fn a_closed_pipe_is_an_error_and_no_panic() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 2");
    // A real pipe's other end could live on for a moment in the child of another test.
    let closed = || {
        let (end, _) = UnixStream::pair().unwrap();
        end.shutdown(Shutdown::Write).unwrap();
        OwnedFd::from(end)
    };
    for command in [
        "combine s",
        "verify s",
        "inspect s --json",
        "split key -t 2 -n 2 -o new --public-to -",
    ] {
        let mut script = dir.script(&format!("exec shamir-mod {command}"));
        Ran::wait(script.stdout(closed()).spawn().unwrap(), command)
            .exits(1)
            .says("Broken pipe");
        Ran::wait(script.stderr(closed()).spawn().unwrap(), command).exits(1);
        assert_eq!(dir.list("."), ["key", "s"]);
    }
    dir.sh("shamir-mod combine s | :").says("Broken pipe");
    dir.run("combine s -o out >&- 2>&- <&-").ok();
    assert!(dir.read("out") == pattern(LARGE));
}

#[test]
fn split_feeds_combine_through_pipes_in_any_order() {
    let dir = Dir::with_secret(4 * LARGE);
    dir.sh("mkdir p; mkfifo p/a p/b p/c p/d").ok();
    let split = "shamir-mod split key -t 2 -n 3 --share-to p/b --share-to p/a --share-to p/d --public-to p/c";
    for order in ["p/d p/c p/b p/a", "p/a p/b p/c p/d"] {
        let ran = dir
            .sh(&format!("{split} & shamir-mod combine {order}; wait $!"))
            .ok();
        assert!(ran.stdout == pattern(4 * LARGE));
    }
    dir.sh("test -p p/a").ok();
}

#[test]
fn an_idle_pipe_in_a_directory_is_passed_over() {
    let dir = Dir::with_set(10, "-t 2 -n 2");
    dir.sh("mkfifo s/idle").ok();
    dir.recovers("s").says("s/idle: unreadable");
}

#[test]
fn open_descriptors_are_written_in_place() {
    let dir = Dir::with_secret(10);
    dir.run("split key -t 2 -n 2 --code br --share-to /dev/fd/3 --share-to /dev/stdout 3> a > b")
        .ok();
    dir.recovers("a /dev/fd/4 -o /dev/stdout 4< b");
    dir.run("combine a b -o /dev/null --json").ok().json();
}

#[test]
fn a_thousand_holders_need_few_descriptors() {
    let dir = Dir::with_secret(100);
    dir.sh("ulimit -S -n 256; shamir-mod split key -t 990 -n 1000 -o s")
        .ok();
    dir.sh("ulimit -n 200; shamir-mod reshare s -t 995 -n 1000 --code gevenodd -o r")
        .ok();
    assert_eq!(dir.list("r").len(), 1001);
    assert_eq!(
        dir.sh("ulimit -n 64; rm r/key.[1-5].share; shamir-mod combine r")
            .ok()
            .stdout,
        pattern(100)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn names_need_not_be_text() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let dir = Dir::with_secret(10);
    fs::copy(
        dir.path("key"),
        dir.path(OsStr::from_bytes(b"odd\xff\x1b name")),
    )
    .unwrap();
    dir.run("split odd* -t 2 -n 3 -o s")
        .ok()
        .says(r"s/odd\xff\u{1b} name.1.share");
    dir.sh("rm s/*.2.share; shamir-mod repair s -o r").ok();
    assert!(
        dir.path(OsStr::from_bytes(b"r/odd\xff\x1b name.2.share"))
            .exists()
    );
    assert_eq!(
        dir.run("verify r --json").ok().json()["files"][0]["path_bytes"][5],
        0xff
    );
    dir.recovers("r s/*.3.share s/*.public");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for (name, signal) in [("INT", Signal::INT), ("QUIT", Signal::QUIT)] {
        let dir = Dir::with_secret(LARGE);
        let script = format!("trap '' {name}; exec shamir-mod split - -t 2 -n 2 -o s");
        let child = midway(&dir, &script);
        kill_process(Pid::from_child(&child), signal).unwrap();
        Ran::wait(child, name).ok();
        dir.recovers("s");
    }
}

#[test]
fn nothing_put_in_place_of_a_temporary_file_is_written_to() {
    for plant in ["ln -s ../victim", "ln victim", "mkfifo"] {
        let dir = Dir::with_secret(0);
        dir.write("victim", "");
        // The line of a short share is written last, so its file is still empty.
        let script =
            format!("{NAMED} exec shamir-mod split - -t 1 -n 1 --short -o s --public-to p");
        let child = midway(&dir, &script);
        dir.sh(&format!("f=$(echo s/.*.tmp); rm $f; {plant} $f"))
            .ok();
        Ran::wait(child, plant).exits(1).says("was replaced");
        assert_eq!(dir.read("victim"), b"");
        assert_eq!(dir.list("."), ["key", "victim"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn names_that_differ_in_case_stay_apart_where_case_counts() {
    let dir = Dir::with_secret(10);
    dir.sh("mkdir d D; echo old > KEY").ok();
    dir.run(
        "split key -t 3 -n 3 --force --share-to d/a --share-to d/A --share-to D/a --public-to KEY",
    )
    .ok();
    dir.recovers("d D KEY");
    assert_eq!(dir.list("d"), ["A", "a"]);
}
