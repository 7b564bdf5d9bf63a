//! Flipped, cut, extended and reordered files: the right secret or an error, and the file is named.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use share_set::{Error, Piece, Problem};

use crate::support::{Mode, RS, Set, data, named, ruin};

/// Two chunks, as small as they can be.
fn tiny(mode: Mode, threshold: usize, holders: usize) -> Set {
    let options = mode.options(threshold, holders).chunk_size(32);
    let size = Set::new(&options, Vec::new()).info.chunk_size();
    Set::new(&options, data(size - 27))
}

/// Damages each byte of one share and of the public file in turn.
fn with_a_spare_share_no_byte_matters(modes: impl Iterator<Item = Mode>) {
    for mode in modes {
        let mut set = tiny(mode, 3, 5).with([1, 2, 4, 5]);
        for input in [2, 4]
            .into_iter()
            .take(1 + usize::from(set.info.has_public_file()))
        {
            for at in 0..set.file(input).len() {
                let change = (at % 255 + 1) as u8;
                set.file(input)[at] ^= change;
                assert_eq!(set.recovers(), [input], "{mode:?}, byte {at}");
                set.file(input)[at] ^= change;
            }
        }
    }
}

#[test]
fn with_a_spare_share_no_single_byte_loses_the_secret() {
    with_a_spare_share_no_byte_matters(Mode::plain());
}

#[test]
fn with_a_spare_share_no_single_byte_loses_it_under_local_repair() {
    with_a_spare_share_no_byte_matters(Mode::local());
}

#[test]
fn verify_finds_every_flipped_byte_and_every_cut() {
    for mode in Mode::all() {
        let set = tiny(mode, 2, 3);
        let whole = set.only(set.files.len() - 1);
        for at in 0..whole.files[0].1.len() {
            let mut one = whole.clone();
            one.file(0)[at] ^= 1 << (at % 8);
            let report = &one.verify()[0];
            assert!(!report.problems().is_empty(), "{mode:?}, byte {at}");
            assert!(
                report.can_mend_itself() || !mode.1,
                "{mode:?}, byte {at}: {report:?}"
            );
            one.file(0).truncate(at);
            assert_eq!(named(&one.verify()), [0], "{mode:?}, cut at {at}");
        }
    }
}

#[test]
fn a_flipped_bit_in_every_file_is_mended_locally() {
    for mode in Mode::local() {
        let whole = tiny(mode, 3, 5).with([1, 3, 5]);
        for at in 0..whole.files.last().unwrap().1.len() {
            let mut set = whole.clone();
            for (input, (_, file)) in set.files.iter_mut().enumerate() {
                let at = at % file.len();
                file[at] ^= 1 << ((at + input / 2) % 8);
            }
            assert_eq!(set.recovers().len(), set.files.len(), "{mode:?}, byte {at}");
        }
    }
}

#[test]
fn verify_says_where_the_damage_is_and_whether_it_mends() {
    for mode in Mode::all() {
        let whole = mode.set(2, 3).only(0);
        let problems = |change: &dyn Fn(&mut Set), mends| {
            let mut set = whole.clone();
            change(&mut set);
            let report = set.verify().remove(0);
            assert_eq!(report.can_mend_itself(), mends, "{mode:?}: {report:?}");
            report.problems().to_vec()
        };
        let last = whole.last_chunk();
        assert_eq!(problems(&|_| (), false), []);
        let lost = problems(
            &|set| {
                [1, last]
                    .into_iter()
                    .for_each(|chunk| ruin(set.body(0, chunk, 0)))
            },
            false,
        );
        assert_eq!(lost, [Problem::Chunks { first: 1, count: 2 }]);
        problems(&|set| set.body(0, 2, 0)[9] ^= 4, mode.1);
        for keep in [0, 100] {
            let cut = problems(
                &|set| set.files[0].1.truncate(whole.record(0, 2, 0).start + keep),
                false,
            );
            assert_eq!(cut, [Problem::Cut { chunk: 2 }]);
        }
        assert_eq!(
            problems(&|set| set.file(0).push(0), true),
            [Problem::Extended]
        );
    }
}

#[test]
fn a_cut_file_is_named_and_never_gives_a_shorter_secret() {
    for mode in Mode::all() {
        let whole = mode.set(3, 5);
        for chunk in [0, 1, whole.last_chunk()] {
            for into in [0, 3, 90] {
                let mut set = whole.with(1..=4);
                set.file(1).truncate(whole.record(1, chunk, 0).start + into);
                assert_eq!(set.recovers(), [1]);
                let error = set.with(1..=3).fails();
                assert!(
                    matches!(&error, Error::TooDamaged { chunk: at, intact, .. } if *at == chunk as u64 && intact == &[1, 3])
                );
                assert_eq!(error.inputs(), [1]);
            }
            let mut set = whole.clone();
            (0..set.files.len()).for_each(|input| {
                set.file(input)
                    .truncate(whole.record(input, chunk, 0).start)
            });
            assert!(matches!(set.fails(), Error::TooDamaged { .. }));
        }
    }
}

#[test]
fn extended_files_are_named_and_still_used() {
    for mode in Mode::all() {
        for extra in [1, 5000] {
            let mut set = mode.set(3, 5).with(1..=3);
            set.files
                .iter_mut()
                .for_each(|(_, file)| file.extend(data(extra)));
            assert_eq!(set.recovers().len(), set.files.len());
        }
    }
}

#[test]
fn reordered_and_dropped_records_are_lost_records() {
    for mode in Mode::all() {
        let whole = mode.set(3, 5).with(1..=4);
        let (second, third) = (whole.record(0, 1, 0), whole.record(0, 2, 0));
        type Change<'a> = &'a dyn Fn(&mut Vec<u8>);
        let changes: [Change<'_>; 3] = [
            &|file| file[second.start..third.end].rotate_left(second.len()),
            &|file| drop(file.drain(second.clone())),
            &|file| file[second.start..].rotate_right(whole.record(0, whole.last_chunk(), 0).len()),
        ];
        for change in changes {
            let mut set = whole.clone();
            change(set.file(0));
            assert_eq!(set.recovers(), [0]);
            assert_eq!(set.with(1..=3).fails().inputs(), [0]);
        }
    }
}

#[test]
fn every_file_may_be_ruined_in_a_different_chunk() {
    for mode in Mode::all() {
        let mut set = Set::new(&mode.options(3, 5).chunk_size(100), data(900)).with(2..=5);
        (0..set.files.len()).for_each(|input| ruin(set.record_mut(input, input, 0)));
        assert_eq!(set.recovers().len(), set.files.len());
    }
}

#[test]
fn a_needed_parity_that_is_lost_blames_the_public_file() {
    for mode in Mode::all() {
        let mut set = mode.set(3, 5).with(1..=3);
        if set.info.has_public_file() {
            ruin(set.body(3, 1, 1));
            assert!(
                matches!(set.fails(), Error::PublicDamaged { chunk: 1, inputs } if inputs == [3])
            );
        }
    }
}

#[test]
fn an_edited_index_is_seen_through() {
    for mode in Mode::all() {
        for index in [0, 1, 4, 200] {
            let mut set = mode.set(3, 5).with(1..=3);
            set.file(1)[68] = index;
            assert_eq!(set.recovers(), [1]);
            assert_eq!(set.verify()[1].piece(), Some(Piece::Share(2)));
        }
    }
}

#[test]
fn a_wiped_header_is_tried_under_the_others() {
    for mode in Mode::all() {
        for secret in [data(0), data(2100)] {
            let mut set = Set::new(&mode.options(3, 5).chunk_size(500), secret).with([2, 4, 5]);
            let len = set.header_len();
            set.files[1..]
                .iter_mut()
                .for_each(|(_, file)| file[..len].fill(0));
            assert_eq!(set.recovers().len(), set.files.len() - 1);
        }
        // With its first records gone too, a file still gives its later ones.
        let mut set = mode.set(3, 5).with(1..=4);
        set.file(0)[..1024].fill(0);
        ruin(set.body(1, 3, 0));
        assert_eq!(set.recovers(), [0, 1]);
    }
}

#[test]
fn every_header_may_be_damaged_in_a_different_byte() {
    for mode in Mode::all() {
        let mut set = mode.set(3, 5).with(1..=3);
        set.files
            .iter_mut()
            .enumerate()
            .for_each(|(input, (_, file))| file[3 + 15 * input] ^= 0x55);
        assert_eq!(set.recovers().len(), set.files.len());
    }
}

#[test]
fn copies_fill_each_others_holes() {
    for mode in Mode::all() {
        let whole = mode.set(3, 5).with(1..=3);
        let (mut first, mut second) = (whole.clone(), whole.clone());
        for input in 0..whole.files.len() {
            ruin(first.record_mut(input, 0, 0));
            first
                .file(input)
                .truncate(whole.record(input, 3, 0).start + 7);
            ruin(second.record_mut(input, 1, 0));
            // Both copies of this record are damaged, in different places.
            ruin(&mut first.record_mut(input, 2, 0)[..200]);
            ruin(&mut second.record_mut(input, 2, 0)[300..400]);
        }
        first.fails();
        second.fails();
        assert_eq!(
            first.clone().and(&second).recovers().len(),
            2 * whole.files.len()
        );
        assert_eq!(second.and(&first).recovers().len(), 2 * whole.files.len());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_damage_gives_the_secret_or_an_error(
        mode in prop::sample::select(Mode::all().collect::<Vec<_>>()),
        len in 0..400usize,
        edits in prop::collection::vec((0..12usize, 0..4000usize, 0..5u8, 1..200usize), 1..8),
    ) {
        let whole = Set::new(&mode.options(2, 4).chunk_size(100), data(len));
        let whole = whole.clone().and(&whole.with([1]));
        let mut set = whole.clone();
        for (input, at, kind, count) in edits {
            let file = set.file(input % whole.files.len());
            let start = at % (file.len() + 1);
            let end = file.len().min(start + count);
            match kind {
                0 => ruin(&mut file[start..end]),
                1 => file[start..end].fill(0),
                2 => file.truncate(start),
                3 => drop(file.splice(start..start, data(count))),
                _ => file[start..end].iter_mut().take(1).for_each(|byte| *byte ^= count as u8),
            }
        }
        let changed: Vec<_> = (0..set.files.len()).filter(|&i| set.files[i] != whole.files[i]).collect();
        prop_assert_eq!(&named(&set.verify()), &changed);
        let (result, reports) = set.combine(set.open());
        if result.is_ok() {
            prop_assert_eq!(named(&reports), changed);
        }
    }
}

#[test]
fn a_file_alone_finds_the_length_of_its_last_chunk() {
    let mut set = RS.set(2, 3);
    let last = set.last_chunk();
    let mended = [Problem::ChunksMended {
        first: last as u64,
        count: 1,
    }];
    for input in 0..set.files.len() {
        set.record_mut(input, last, 0)[..4].fill(0xff);
        assert_eq!(set.only(input).verify()[0].problems(), mended, "{input}");
    }
}
