//! Sets that an earlier release wrote must keep opening. Never write an existing fixture again.

use std::fs;
use std::path::PathBuf;

use share_set::{Input, Inputs, Piece, Run, SplitOptions};

use crate::short::parse;
use crate::support::{Mode, NONE, RS, Set, data, named};

const LEN: usize = 150;
/// The shares that are kept of each set.
const KEPT: [usize; 3] = [1, 3, 4];

fn kinds() -> Vec<(String, SplitOptions)> {
    let name = |mode: Mode| format!("{}{}", mode.0, if mode.1 { "-local" } else { "" });
    let mut kinds: Vec<_> = Mode::all()
        .map(|mode| (name(mode), mode.options(3, 4)))
        .collect();
    kinds.push(("short".into(), RS.options(3, 4).short(true)));
    kinds.push(("spread".into(), RS.options(3, 4).spread(true)));
    let sealed = |(name, options): (String, SplitOptions)| (name + "-sealed", options.sealed(true));
    kinds.extend(kinds.clone().into_iter().map(sealed));
    // Over GF(2^16), where only a code without a public file makes a small fixture.
    kinds.push((
        "classic-wide".into(),
        Mode(share_set::Family::Classic, false).options(3, 256),
    ));
    kinds.push(("rs-wide".into(), RS.options(3, 255).short(true)));
    kinds
}

fn path(name: &str, piece: Piece) -> PathBuf {
    let suffix = piece
        .share()
        .map_or("public".into(), |holder| format!("{holder}.share"));
    [
        env!("CARGO_MANIFEST_DIR"),
        "tests",
        "fixtures",
        &format!("{name}.{suffix}"),
    ]
    .iter()
    .collect()
}

#[test]
fn stored_sets_keep_opening_and_are_repaired_byte_for_byte() {
    for (name, options) in kinds() {
        let stored = |piece| (piece, fs::read(path(&name, piece)).unwrap());
        let public = options
            .files()
            .unwrap()
            .into_iter()
            .filter(|&piece| piece == Piece::Public);
        let pieces: Vec<_> = KEPT
            .map(Piece::Share)
            .into_iter()
            .chain(public)
            .map(stored)
            .collect();
        let (files, lines): (Vec<_>, Vec<_>) = pieces
            .into_iter()
            .partition(|(_, bytes)| share_set::has_magic(bytes));
        let lines = lines.iter().flat_map(|(_, text)| parse(text)).collect();
        let info = Inputs::open([Input::file(&files[0].1[..])]).sets()[0]
            .info()
            .unwrap()
            .clone();
        let set = Set {
            info,
            secret: data(LEN),
            files,
            lines,
        };
        assert_eq!(named(&set.verify()), NONE, "{name}");
        assert_eq!(set.recovers(), NONE, "{name}");
        if !set.info.is_sealed() {
            let mut again: Vec<_> = set
                .files
                .iter()
                .map(|&(piece, _)| (piece, Vec::new()))
                .collect();
            set.open().repair(&mut again, Run::new()).result.unwrap();
            assert!(again == set.files, "{name}");
        }
    }
}

#[test]
#[ignore = "writes the fixtures that are missing"]
fn write_missing_fixtures() {
    for (name, options) in kinds() {
        if !path(&name, Piece::Share(1)).exists() {
            let set = Set::new(&options.chunk_size(100), data(LEN)).with(KEPT);
            assert_eq!(set.recovers(), NONE);
            let text = |line: &share_set::ShareLine| {
                (
                    Piece::Share(line.index()),
                    line.to_text().as_bytes().to_vec(),
                )
            };
            for (piece, bytes) in set.files.iter().cloned().chain(set.lines.iter().map(text)) {
                fs::write(path(&name, piece), bytes).unwrap();
            }
        }
    }
}
