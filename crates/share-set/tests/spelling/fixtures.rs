//! Armor that was written once, and must open for ever. Never write these files again.

use std::fs;
use std::path::{Path, PathBuf};

use share_set::{Run, SplitOptions};

use crate::support::{Set, open};

const SECRET: &[u8] = b"Armor keeps its shape in the post.\n";

fn kinds() -> [(&'static str, SplitOptions); 3] {
    let options = || SplitOptions::new(2, 3).armor(true);
    [
        ("rs", options()),
        ("short", options().short(true)),
        ("spread", options().spread(true)),
    ]
}

/// All the files and lines of a set, as one text.
fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/spelling/armored/{name}.txt"))
}

#[test]
fn stored_armor_opens_and_is_written_the_same() {
    for (name, options) in kinds() {
        let stored = [fs::read(path(name)).unwrap()];
        let mut secret = Vec::new();
        let outcome = open(&stored, true).combine(&mut secret, Run::new());
        assert!(outcome.result.is_ok() && secret == SECRET, "{name}");

        let pieces = options.files().unwrap().into_iter();
        let mut again: Vec<_> = pieces.map(|piece| (piece, Vec::new())).collect();
        let outcome = open(&stored, true).repair_armored(&mut again, Run::new());
        let lines = outcome.result.unwrap().into_iter();
        let lines = lines.map(|line| format!("{}\n", *line.to_text()).into_bytes());
        let text = again.into_iter().map(|(_, file)| file).chain(lines);
        assert!(text.flatten().eq(stored[0].iter().copied()), "{name}");
    }
}

#[test]
#[ignore = "writes the fixtures that are missing"]
fn write_missing_fixtures() {
    for (name, options) in kinds().iter().filter(|(name, _)| !path(name).exists()) {
        let set = Set::of(options, SECRET.into());
        fs::write(path(name), set.sent(<[u8]>::to_vec).concat()).unwrap();
    }
}
