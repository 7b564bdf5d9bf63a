//! Intact sets.

use std::collections::HashSet;
use std::sync::Mutex;

use share_set::{Family, Piece, Run, SplitOptions};

use crate::support::{Mode, NONE, RS, Set, data, named};

fn every_kind(threshold: usize, holders: usize) -> impl Iterator<Item = SplitOptions> {
    let short = RS.options(threshold, holders).short(true);
    Mode::all()
        .map(move |mode| mode.options(threshold, holders))
        .chain([short])
}

#[test]
fn every_length_up_to_300() {
    for options in every_kind(2, 3) {
        for len in 0..=300 {
            let set = Set::new(&options.clone().sealed(len % 4 == 0), data(len));
            assert_eq!(set.with([1 + len % 2, 3]).recovers(), NONE);
        }
    }
}

#[test]
fn lengths_around_chunk_boundaries() {
    for options in every_kind(2, 3) {
        for sealed in [false, true] {
            let options = options.clone().sealed(sealed).chunk_size(100);
            let size = Set::new(&options, Vec::new()).info.chunk_size();
            for edge in [0, size - 32, size, 3 * size - 32, 3 * size] {
                for len in edge.saturating_sub(1)..=edge + 1 {
                    let set = Set::new(&options, data(len));
                    assert_eq!(named(&set.verify()), NONE);
                    assert_eq!(set.with([1, 3]).recovers(), NONE);
                    let last = set.record(0, set.last_chunk(), 0);
                    assert_eq!(set.files[0].1.len(), last.end);
                }
            }
        }
    }
}

#[test]
fn lengths_around_the_default_chunk_size() {
    for options in every_kind(2, 3) {
        let size = Set::new(&options, data(600_000)).info.chunk_size();
        assert!(size < 600_000);
        for len in [size - 33, size - 32, size - 31, size - 1, size, size + 1] {
            assert_eq!(Set::new(&options, data(len)).with([2, 3]).recovers(), NONE);
        }
    }
}

#[test]
fn leading_zeros_and_trailing_newlines_are_kept() {
    for options in every_kind(2, 3) {
        for secret in [&b"\0\0\0key"[..], b"key\n\n", b"key\0\0", b"\0", b"\r\n"] {
            Set::new(&options, secret.to_vec()).recovers();
        }
    }
}

#[test]
fn every_quorum_recovers_in_any_order() {
    for (threshold, holders) in [(1, 1), (1, 3), (2, 4), (4, 4)] {
        for options in every_kind(threshold, holders) {
            let set = Set::new(&options, data(50));
            for mask in (0u32..1 << holders).filter(|mask| mask.count_ones() as usize >= threshold)
            {
                let mut given =
                    set.with((1..=holders).filter(|holder| mask >> (holder - 1) & 1 == 1));
                given.files.reverse();
                given.lines.reverse();
                assert_eq!(given.recovers(), NONE);
            }
        }
    }
}

#[test]
fn holders_around_the_end_of_the_small_field() {
    for holders in 254..=257 {
        for options in every_kind(200, holders) {
            let set = Set::new(&options, data(101));
            assert_eq!(set.with(holders - 199..=holders).recovers(), NONE);
            let most = if set.info.code() == Family::Rs {
                254
            } else {
                255
            };
            if let Some(field) = set.info.scheme().field() {
                assert_eq!(field.degree(), if holders <= most { 8 } else { 16 });
            }
        }
    }
}

#[test]
fn a_thousand_holders() {
    let low = [Family::Rs, Family::Classic, Family::Gevenodd]
        .map(|code| Mode(code, false).options(2, 1000));
    for options in every_kind(950, 1000).chain(low) {
        let set = Set::new(&options, data(33));
        assert_eq!(
            set.with(1001 - set.info.threshold()..=1000).recovers(),
            NONE
        );
    }
}

#[test]
fn no_block_of_share_data_repeats() {
    for mode in Mode::all() {
        let mut seen = HashSet::new();
        for threads in [1, 1, 2, 2, 3, 3, 4, 4] {
            let options = mode.options(3, 4).chunk_size(1536);
            let mut set = Set::on(&options, vec![0; 16 * 1536], Run::new().threads(threads));
            for (input, chunk) in (0..4).flat_map(|input| (0..16).map(move |chunk| (input, chunk)))
            {
                for block in set.body(input, chunk, 0).as_chunks::<16>().0 {
                    assert!(seen.insert(*block), "{mode:?} on {threads} threads");
                }
            }
        }
    }
}

#[test]
fn a_small_secret_makes_small_files() {
    for options in every_kind(3, 5) {
        let set = Set::new(&options, data(32));
        assert!(
            set.files
                .iter()
                .all(|(piece, file)| piece.share().is_none() || file.len() < 360)
        );
    }
}

#[test]
fn local_repair_adds_at_most_a_quarter() {
    for mode in Mode::local() {
        for holders in [5, 31, 127, 257] {
            let set = Set::new(
                &mode.options(holders, holders),
                data(if holders == 5 { 1 << 20 } else { 70_000 }),
            );
            assert!(
                set.files[0].1.len() <= set.secret.len() / 4 * 5,
                "{:?}",
                set.info
            );
        }
    }
}

#[test]
fn progress_ascends_to_the_length() {
    let seen = Mutex::new(Vec::new());
    let hook = |done| seen.lock().unwrap().push(done);
    let run = Run::new().threads(4).progress(&hook);
    let set = Set::on(&RS.options(2, 3).chunk_size(100), data(1000), run);
    set.open().combine(std::io::sink(), run).result.unwrap();
    set.open().verify(run);
    let once: Vec<_> = (0..10)
        .map(|chunk| 68 + 100 * chunk)
        .chain([1000])
        .collect();
    assert_eq!(*seen.lock().unwrap(), once.repeat(3));
}

#[test]
fn a_file_size_gives_the_secret_length() {
    for options in every_kind(2, 3) {
        let set = Set::new(&options.chunk_size(100), data(1234));
        for (piece, file) in &set.files {
            let bound = set.info.secret_len_bound(*piece, file.len() as u64) as usize;
            assert!((1234..1234 + set.info.scheme().secret_unit()).contains(&bound));
        }
        assert_eq!(set.info.secret_len_bound(Piece::Public, 0), 0);
        let longest = |piece| set.info.secret_len_bound(piece, u64::MAX);
        assert_eq!(longest(Piece::Public) > 0, set.info.has_public_file());
        assert_eq!(longest(Piece::Share(4)), 0);
    }
}
