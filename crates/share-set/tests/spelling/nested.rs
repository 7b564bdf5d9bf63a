//! A secret that holds another set is never mistaken for that set, whatever became of its header.

use std::io::Cursor;

use share_set::{Family, Input, Inputs, Part, Run, SplitOptions, Unpacker};

use crate::support::{Set, base64, modes, noise, wrapped};

/// The sets whose files hold the secret as it is.
fn showing() -> [SplitOptions; 5] {
    let options = |code| SplitOptions::new(1, 1).code(code);
    [
        options(Family::Classic),
        options(Family::Classic).sealed(true),
        options(Family::Classic).chunk_size(3000),
        options(Family::Br),
        options(Family::Br).local_repair(true),
    ]
}

/// Each file at a multiple of 512 bytes after a block with its name, as in a tar.
fn archive(files: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for file in files {
        for part in [&b"shares/k.share"[..], file] {
            bytes.extend(part);
            bytes.resize(bytes.len().next_multiple_of(512), 0);
        }
    }
    [bytes, vec![0; 1024]].concat()
}

/// What each way of reading gives, of those that succeed.
fn secrets(input: &[u8]) -> Vec<Vec<u8>> {
    let usable = |part| match part {
        Part::Whole(input) => Some(input),
        Part::File(file) => Some(file.input()),
        Part::Line(line) => Some(Input::typed(line)),
        _ => None,
    };
    let ways = [
        vec![Part::Whole(Input::file(input))],
        Unpacker::new().read(input).unwrap(),
        Unpacker::new().read_seekable(Cursor::new(input)).unwrap(),
    ];
    let secret = |parts: Vec<_>| {
        let (inputs, mut secret) = (parts.into_iter().filter_map(usable), Vec::new());
        let outcome = Inputs::open(inputs).combine(&mut secret, Run::new().threads(1));
        outcome.result.ok().map(|_| secret)
    };
    ways.into_iter().filter_map(secret).collect()
}

/// A file after each kind of damage to its header, with a name for that.
fn damaged(file: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut all = Vec::new();
    let mut add = |name: String, change: &dyn Fn(&mut Vec<u8>)| {
        let mut file = file.to_vec();
        change(&mut file);
        all.push((name, file));
    };
    for at in [0, 7, 8, 9, 13, 14, 33, 40, 68, 133] {
        add(format!("byte {at}"), &|file| file[at] ^= 2);
        add(format!("lost byte {at}"), &|file| _ = file.remove(at));
    }
    for len in [3, 9, 48, 100, 134] {
        add(format!("lost {len}"), &|file| drop(file.drain(..len)));
        add(format!("wiped {len}"), &|file| file[..len].fill(0));
        add(format!("ruined {len}"), &|file| {
            file[..len].copy_from_slice(&noise(1, len));
        });
    }
    add("frame too".into(), &|file| file[60..230].fill(0));
    all
}

type Spell = fn(&[u8]) -> Vec<u8>;

#[track_caller]
fn never_gives_another(secret: &[u8], spell: &[Spell]) {
    for options in showing() {
        let outer = Set::of(&options, secret.into());
        for (name, file) in damaged(&outer.files[0]) {
            for (way, spell) in spell.iter().enumerate() {
                let right = secrets(&spell(&file)).iter().all(|given| given == secret);
                assert!(right, "{name}, spelling {way}, {options:?}");
            }
        }
    }
}

fn inner(armor: bool) -> Set {
    let options = SplitOptions::new(1, 1).code(Family::Classic);
    Set::new(&options.armor(armor), 32)
}

#[test]
fn the_files_in_a_secret_are_not_taken_for_the_input() {
    let files = inner(false).files;
    for secret in [files.concat(), archive(&files)] {
        never_gives_another(
            &secret,
            &[
                <[u8]>::to_vec,
                |file| [file, file].concat(),
                |file| [&noise(2, 700), file].concat(),
                |file| archive(&[file.into()]),
            ],
        );
    }
}

#[test]
fn a_damaged_file_that_holds_a_set_is_used_beside_a_sound_one() {
    let options = SplitOptions::new(1, 2).code(Family::Classic);
    let outer = Set::of(&options, archive(&inner(false).files));
    for (_, file) in damaged(&outer.files[0]) {
        let sound = outer.files[1].clone();
        outer.recovers(&[[&file[..], &sound].concat()]);
        outer.recovers(&[[&sound[..], &file].concat()]);
        outer.recovers(&[file, sound]);
    }
}

#[test]
fn files_after_a_damaged_one_of_their_own_set_are_found() {
    for options in modes() {
        let set = Set::new(&options.chunk_size(600), 2000);
        let rest = set.sent(<[u8]>::to_vec);
        for (_, file) in damaged(&set.files[0]) {
            for len in [file.len(), file.len() - 100] {
                set.recovers(&[[&file[..len], &rest.concat()].concat()]);
            }
        }
    }
}

#[test]
fn files_in_an_archive_and_behind_junk_are_found() {
    for (seed, options) in (0..).zip(modes()) {
        let set = Set::new(&options, 2000);
        let files = [&[noise(seed, 900_000)], &set.files[..]].concat();
        set.recovers(&[&[archive(&files)], &set.lines[..]].concat());
        let mut inputs = set.sent(<[u8]>::to_vec);
        inputs[0].splice(..0, noise(seed, 1 << 20));
        set.recovers(&inputs);
    }
}

#[test]
fn the_armor_and_lines_in_a_secret_are_not_taken_for_the_input() {
    let short = Set::new(&SplitOptions::new(1, 1).short(true).armor(true), 32);
    let notes = b"Keep this safe.\n".repeat(300);
    for text in [
        inner(true).files.concat(),
        short.sent(<[u8]>::to_vec).concat(),
    ] {
        for secret in [[&text[..], &notes].concat(), text] {
            never_gives_another(&secret, &[<[u8]>::to_vec]);
        }
    }
}

#[test]
fn a_magic_inside_base64_starts_no_block_in_a_damaged_file() {
    let armored = |file: &[u8]| {
        let begin = b"-----BEGIN SHAMIR-MOD SHARE-----\n";
        let end = b"-----END SHAMIR-MOD SHARE-----\n";
        [&begin[..], &wrapped(&base64(file), 64), end].concat()
    };
    // One of these puts the inner magic on a whole digit.
    for lead in 0..3 {
        let secret = [vec![b'x'; lead], inner(false).files.concat()].concat();
        never_gives_another(&secret, &[base64, armored]);
    }
}
