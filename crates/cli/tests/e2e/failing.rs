//! Inputs that stall, never open, or cannot be read.

use crate::support::{Dir, LARGE, Ran};

const SILENT: &str = "it delivered nothing for";

/// Runs a script that has the time limit in `$T`, and a quarter of it in `$PAUSE`. In it,
/// `stall PIPE FILE BYTES` makes a pipe that gives the start of a file and then nothing more.
///
/// On a busy machine a healthy input can miss any limit. So the script is run again with a longer
/// one until its result `holds`.
#[track_caller]
fn patiently(dir: &Dir, script: &str, holds: impl Fn(&Ran) -> bool) -> Ran {
    let stall = r#"stall() { mkfifo "$1"; exec 7<> "$1"; [ "$3" = 0 ] || head -c "$3" "$2" >&7; }"#;
    let mut said = String::new();
    for limit in [0.25, 1.0, 4.0, 16.0] {
        let pause = limit / 4.0;
        let ran = dir.sh(&format!(
            "T={limit} PAUSE={pause}; rm -rf p out; mkdir p\n{stall}\n{script}"
        ));
        if holds(&ran) {
            return ran;
        }
        said = ran.stderr;
    }
    panic!("{script}\n{said}");
}

/// Asserts that a script prints the secret, and gives up on this many inputs.
#[track_caller]
fn recovers(dir: &Dir, script: &str, silent: usize) -> Ran {
    patiently(dir, script, |ran| {
        ran.status.success()
            && ran.stdout == dir.read("key")
            && ran.stderr.matches(SILENT).count() == silent
    })
}

#[test]
fn a_stalled_pipe_is_named_and_the_others_are_used() {
    for armor in ["", "--armor"] {
        let dir = Dir::with_set(LARGE, &format!("-t 2 -n 3 --spread {armor}"));
        for len in [0, 3, 300, 4000] {
            let script = format!(
                "set -- s/*; stall p/stuck $1 {len}
                shamir-mod combine p/stuck $2 $3 --timeout $T"
            );
            recovers(&dir, &script, 1).says("p/stuck");
        }
    }
}

#[test]
fn every_command_gives_up() {
    let dir = Dir::with_set(99, "-t 2 -n 3 --spread");
    for (command, code) in [
        ("verify", 1),
        ("inspect", 1),
        ("combine -o out", 0),
        ("repair -o out", 0),
        ("reshare -t 2 -n 2 -o out", 0),
    ] {
        let script = format!(
            "mkfifo p/shut; stall p/stuck key 0
            shamir-mod {command} p/shut - s --timeout $T --json < p/stuck"
        );
        let only_those =
            |ran: &Ran| ran.flawed() == ["p/shut null unreadable", "- null unreadable"];
        let ran = patiently(&dir, &script, only_those);
        ran.exits(code).prints(SILENT);
    }
}

#[test]
fn pipes_that_never_open_wait_side_by_side() {
    // One after another they would count as hung.
    let dir = Dir::with_secret(0);
    let ran = dir.sh("mkdir p; cd p; mkfifo $(seq 100); shamir-mod verify * --timeout 2");
    let said = String::from_utf8(ran.exits(1).stdout).unwrap();
    assert_eq!(said.matches("it delivered nothing for 2 s").count(), 100);
}

#[test]
fn what_came_before_a_stall_counts() {
    let dir = Dir::with_set(99, "-t 2 -n 3 --spread");
    let script = "set -- s/*; stall p/a $1 9999; shamir-mod combine p/a $2 --timeout $T";
    patiently(&dir, script, |ran| ran.stdout == dir.read("key")).ok();

    let dir = Dir::with_set(99, "-t 2 -n 3 --short");
    dir.sh("cat s/*.share* > lines").ok();
    for input in ["p/a", "- < p/a", "< p/a"] {
        let script =
            format!("stall p/a lines 9999; shamir-mod combine s/*.public {input} --timeout $T");
        recovers(&dir, &script, 3);
    }
}

#[test]
fn a_slow_pipe_is_never_given_up() {
    let dir = Dir::with_set(99, "-t 2 -n 2 --spread");
    let script = "set -- s/*
        { for i in 1 2 3 4 5 6; do dd bs=9 count=1 2> /dev/null; sleep $PAUSE; done; cat; } < $1 |
            shamir-mod combine - $2 --timeout $T";
    recovers(&dir, script, 0);
}

#[test]
fn a_slow_output_is_no_fault_of_the_pipes() {
    let dir = Dir::with_secret(12 << 20);
    let script = "mkfifo p/a p/b
        shamir-mod split key -t 2 -n 2 --spread --armor -q --share-to p/a --share-to p/b &
        shamir-mod combine p/a p/b --timeout $T --threads 1 |
            { dd bs=1 count=1 2> /dev/null; sleep $T; sleep $T; sleep $T; cat; }
        kill $! 2> /dev/null || true";
    recovers(&dir, script, 0);
}

#[test]
fn a_stall_is_no_end_of_file_for_other_tools() {
    for (format, name) in [("gfshare", "$(basename $1)"), ("vault", "a")] {
        let dir = Dir::with_set(99, &format!("-t 2 -n 3 --format {format}"));
        let start = format!(
            "set -- s/*; stall p/{name} $1 9999
            shamir-mod combine --format {format} --timeout $T p/* $2"
        );
        recovers(&dir, &format!("{start} $3 -t 2"), 1);
        for rest in ["", "-t 2"] {
            let gave_up = |ran: &Ran| ran.stderr.contains(SILENT);
            let ran = patiently(&dir, &format!("{start} {rest}"), gave_up);
            assert!(ran.exits(1).stdout.is_empty());
        }
    }
}

#[test]
fn a_stalled_secret_is_not_split() {
    let dir = Dir::with_secret(99);
    for mode in ["", "--short", "--format gfshare", "--format vault"] {
        for (pipe, source) in [
            ("mkfifo p/a", "p/a"),
            ("stall p/a key 99", "p/a"),
            ("stall p/a key 99", "- < p/a"),
        ] {
            let script = format!("{pipe}; shamir-mod split {source} -t 2 -n 2 {mode} --timeout $T");
            let ran = patiently(&dir, &script, |ran| ran.stderr.contains(SILENT));
            assert!(ran.exits(1).says("cannot read").stdout.is_empty());
            assert_eq!(dir.list("."), ["key", "p"]);
        }
    }
}

#[test]
fn a_limit_changes_nothing_for_healthy_files() {
    for limit in ["0", "9999"] {
        let dir = Dir::with_set(LARGE, &format!("-t 2 -n 3 --timeout {limit}"));
        dir.recovers(&format!("s --timeout {limit}"));
    }
}

#[test]
fn standard_input_is_read_from_where_it_stands() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 2 --spread");
    let ran = dir.sh("set -- s/*; { head -c 99999 key; cat $1; } > late
        { dd bs=99999 count=1 of=/dev/null; shamir-mod combine - $2; } < late");
    assert!(ran.ok().stdout == dir.read("key"));
}

#[test]
fn a_file_of_which_no_sector_can_be_read_is_unreadable() {
    // Standard input is open for writing only.
    let dir = Dir::with_set(LARGE, "-t 2 -n 2 --spread");
    let ran = dir.run("verify - s --json 0>> key").exits(1);
    assert_eq!(ran.flawed(), ["- null unreadable"]);
    ran.prints("first at byte 0: Bad file descriptor");
    dir.recovers("- s 0>> key");
    dir.refuses(1, "split - -t 2 -n 2 0>> key").says("Bad file");
}
