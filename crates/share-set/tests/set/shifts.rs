//! Lost and added bytes cost the records that they touch, and no others.

use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use share_set::{Piece, Problem, Run, SplitOptions};

use crate::support::{Mode, RS, Set, data, named, noise, ruin};

const MIB: usize = 1 << 20;

fn every_mode(threshold: usize, holders: usize) -> Vec<SplitOptions> {
    let keyed = RS.options(threshold, holders);
    let direct = Mode::all().map(|mode| mode.options(threshold, holders));
    direct
        .chain([keyed.clone().short(true), keyed.spread(true)])
        .collect()
}

/// Whether the records that these edits, one for each file, leave whole determine the secret.
fn suffice(set: &Set, edits: &[Range<usize>]) -> bool {
    let whole = |input: usize, record: Range<usize>| {
        edits[input].end <= record.start || record.end <= edits[input].start
    };
    let (inputs, info) = (0..set.files.len(), &set.info);
    let (header, key) = (set.header_len(), set.key_record_len());
    let has_key =
        |&input: &usize| (0..2).any(|i| whole(input, header + i * key..header + (i + 1) * key));
    let needed = if info.is_short() { 1 } else { info.threshold() };
    let keyed = info.is_short() || info.is_spread();
    let has_chunk = |chunk| {
        let has = |input, column| whole(input, set.record(input, chunk, column));
        if keyed {
            return inputs.clone().filter(|&input| has(input, 0)).count() >= needed;
        }
        let share = |input: usize| set.files[input].0.share().filter(|_| has(input, 0));
        let holders: Vec<_> = inputs.clone().filter_map(share).collect();
        let columns = 0..info.scheme().public_columns();
        let public: Vec<_> = columns
            .filter(|&column| has(inputs.end - 1, column))
            .collect();
        info.scheme().recoverer(&holders, &public).is_ok()
    };
    inputs.clone().any(|input| whole(input, 0..header))
        && (!keyed || inputs.clone().filter(has_key).count() >= needed)
        && (0..=set.last_chunk()).all(has_chunk)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 250,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_untouched_records_always_suffice(
        options in prop::sample::select(every_mode(2, 4)),
        len in 0..2500usize,
        edits in prop::collection::vec((0.0..1.0f64, 0..7u8, 0..11u32, any::<u16>()), 6),
    ) {
        let mut whole = Set::new(&options.chunk_size(200), data(len));
        if whole.info.is_short() {
            whole = whole.clone().and(&whole.only(0));
        }
        let (mut set, mut touched) = (whole.clone(), Vec::new());
        for (input, &(place, kind, bits, seed)) in edits.iter().enumerate().take(set.files.len()) {
            let (file, seed) = (set.file(input), usize::from(seed));
            let (count, mut at) = ((1 << bits) + seed % (1 << bits), (place * file.len() as f64) as usize);
            if seed % 5 == 0 {
                at = whole.record(input, seed % (whole.last_chunk() + 1), 0).start;
            }
            let added = match kind {
                0..=2 => Vec::new(),
                3 => noise(count),
                4 => vec![0; count],
                5 => file[at.saturating_sub(count)..at].to_vec(),
                _ => whole.files[seed % whole.files.len()].1.iter().skip(1 + seed % 500).take(count).copied().collect(),
            };
            // Records of another file, right after a header that is lost, pass for that file.
            let at = if kind == 6 { at.max(whole.header_len()) } else { at };
            let lost = at..if kind <= 2 { file.len().min(at + count) } else { at };
            file.splice(lost.clone(), added);
            touched.push(lost);
        }
        let (result, reports) = set.combine(set.open());
        prop_assert!(result.is_ok() || !suffice(&whole, &touched), "{result:?} {touched:?} {reports:?}");
        let changed: Vec<_> = (0..set.files.len()).filter(|&i| set.files[i] != whole.files[i]).collect();
        prop_assert_eq!(named(&set.verify()), changed);
    }
}

#[test]
fn a_mebibyte_may_be_lost_or_added_in_every_file() {
    let options = SplitOptions::new(1, 2).code(share_set::Family::Classic);
    for options in [options, RS.options(1, 2).spread(true)] {
        let whole = Set::new(&options.chunk_size(60_000), data(3 * MIB));
        for at in [0, 50, 400, 70_000] {
            for (lost, added) in [(MIB, vec![]), (0, noise(MIB)), (0, vec![0; MIB])] {
                // The second file is needed for all that the first has lost, and the reverse.
                let mut set = whole.clone();
                set.file(0).splice(at..at + lost, added);
                set.file(1).drain(3 * MIB / 2..5 * MIB / 2);
                assert_eq!(set.recovers(), [0, 1], "{:?} at {at}", set.info);
                assert!(set.verify()[0].problems().contains(&Problem::Shifted));
            }
        }
    }
}

#[test]
fn bytes_between_records_cost_nothing_and_repair_leaves_them_out() {
    for options in every_mode(2, 2) {
        let whole = Set::new(&options.chunk_size(500), data(2100));
        let mut set = whole.clone();
        for input in 0..set.files.len() {
            let last = whole.record(input, whole.last_chunk(), 0).start;
            for (at, count) in [(last, 3), (whole.record(input, 1, 0).end, 5000), (0, 777)] {
                set.file(input).splice(at..at, noise(count));
            }
        }
        for report in &set.verify()[..set.files.len()] {
            assert_eq!(report.problems(), [Problem::Shifted], "{:?}", set.info);
            assert!(report.can_mend_itself());
        }
        for threads in [1, 4] {
            let mut again: Vec<_> = whole
                .files
                .iter()
                .map(|&(piece, _)| (piece, Vec::new()))
                .collect();
            set.open()
                .repair(&mut again, Run::new().threads(threads))
                .result
                .unwrap();
            assert!(again == whole.files);
        }
    }
}

#[test]
fn a_record_that_mends_its_lost_end_does_not_hide_the_next() {
    for mode in Mode::local() {
        // A bare quorum, which needs every record.
        let whole = Set::new(&mode.options(2, 3).chunk_size(500), data(1400)).with([1, 2]);
        let columns = whole.info.scheme().public_columns();
        for (input, (piece, _)) in whole.files.iter().enumerate() {
            let columns = if *piece == Piece::Public { columns } else { 1 };
            for (chunk, column) in
                (0..whole.last_chunk()).flat_map(|i| (0..columns).map(move |j| (i, j)))
            {
                let (mut set, end) = (whole.clone(), whole.record(input, chunk, column).end);
                set.file(input).drain(end - 8..end);
                assert_eq!(set.recovers(), [input], "{:?} {chunk} {column}", set.info);
            }
        }
    }
}

#[test]
fn every_file_may_have_lost_the_start_of_its_magic() {
    for options in every_mode(2, 2) {
        let mut set = Set::new(&options, data(32));
        for (input, lost) in (0..set.files.len()).zip([1, 8, 3]) {
            set.file(input).drain(..lost);
        }
        assert_eq!(set.recovers().len(), set.files.len());
    }
}

#[test]
fn a_byte_lost_from_one_parity_spares_the_others_of_its_chunk() {
    let mut set = RS.set(3, 5).with(1..=4);
    for chunk in [set.last_chunk(), 1] {
        let at = set.record(4, chunk, 0).start + 70;
        set.file(4).remove(at);
    }
    assert_eq!((set.files[4].0, set.recovers()), (Piece::Public, vec![4]));
    let lost = Problem::Chunks { first: 1, count: 2 };
    assert_eq!(set.verify()[4].problems(), [Problem::Shifted, lost]);
}

#[test]
fn a_file_that_must_mend_every_record_finds_its_way_back_too() {
    for mode in Mode::local() {
        let mut set = mode.set(2, 2);
        (0..=set.last_chunk()).for_each(|chunk| set.body(0, chunk, 0)[5] ^= 1);
        let at = set.record(0, 2, 0).start;
        set.file(0).insert(at, 7);
        assert_eq!(set.recovers(), [0]);
    }
}

#[test]
fn frames_everywhere_hide_no_record_after_them() {
    let whole = Set::new(&RS.options(2, 2).chunk_size(20_000), data(100_000));
    let start = whole.record(0, 2, 0).start;
    let frame = &whole.files[0].1[start..start + 68];
    for junk in [frame[..4].repeat(50_000), frame.repeat(3000)] {
        let mut set = whole.clone();
        set.file(0).splice(start..start, junk);
        assert_eq!(set.recovers(), [0]);
        ruin(&mut set.file(0)[start + 200_000..]);
        set.fails();
    }
}
