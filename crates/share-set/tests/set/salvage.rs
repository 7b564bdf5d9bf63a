//! Chunks with fewer than t intact shares.

use share_set::Error;

use crate::support::{Mode, Set, data, ruin};

/// Damages the `nth` codeword of a record, past what local repair can mend.
fn spoil(set: &mut Set, input: usize, chunk: usize, column: usize, nth: usize) {
    let packet = set
        .info
        .scheme()
        .layout()
        .map_or(1, |layout| layout.packet());
    let rows = if set.info.has_local_repair() { 2 } else { 1 };
    let (at, bit) = if set.info.code().is_array() && packet < 8 {
        (0, 1 << nth)
    } else {
        (nth, 0xff)
    };
    (0..rows).for_each(|row| set.body(input, chunk, column)[at + row * packet] ^= bit);
}

fn sets() -> impl Iterator<Item = (Set, usize)> {
    Mode::all().flat_map(|mode| {
        let set = Set::new(&mode.options(3, 5).chunk_size(1536), data(4000));
        [0, 1, set.last_chunk()].map(|chunk| (set.clone(), chunk))
    })
}

#[test]
fn two_altered_shares_of_seven_are_named() {
    for mode in Mode::all() {
        let mut set = mode.set(3, 7);
        for chunk in 0..=set.last_chunk() {
            ruin(set.body(1, chunk, 0));
            ruin(set.body(5, chunk, 0));
        }
        assert_eq!(set.recovers(), [1, 5]);
    }
}

#[test]
fn all_five_shares_may_be_wrong_in_different_codewords() {
    for (mut set, chunk) in sets() {
        (0..5).for_each(|input| spoil(&mut set, input, chunk, 0, input));
        assert_eq!(set.recovers(), [0, 1, 2, 3, 4]);
    }
}

#[test]
fn a_secret_of_one_stripe_is_salvaged_too() {
    for mode in Mode::all() {
        let mut set = Set::new(&mode.options(3, 5), data(10));
        (0..5).for_each(|input| spoil(&mut set, input, 0, 0, input));
        assert_eq!(set.recovers(), [0, 1, 2, 3, 4]);
    }
}

#[test]
fn one_spare_share_is_enough_when_the_damage_is_far_apart() {
    for mode in Mode::plain() {
        let mut set = Set::new(&mode.options(3, 5).chunk_size(20_000), data(19_000)).with(2..=5);
        (0..4).for_each(|input| ruin(&mut set.body(input, 0, 0)[6000 * input..][..200]));
        assert_eq!(set.recovers(), [0, 1, 2, 3]);
    }
}

#[test]
fn every_parity_may_be_wrong_as_well() {
    for (mut set, chunk) in sets() {
        (0..5).for_each(|input| spoil(&mut set, input, chunk, 0, input));
        (0..set.info.scheme().public_columns())
            .for_each(|column| spoil(&mut set, 5, chunk, column, 5 + column));
        assert_eq!(set.recovers().len(), set.files.len());
    }
}

#[test]
fn lengths_and_some_signatures_may_be_wrong_as_well() {
    for (mut set, chunk) in sets() {
        (0..5).for_each(|input| spoil(&mut set, input, chunk, 0, input));
        (0..2).for_each(|input| ruin(&mut set.record_mut(input, chunk, 0)[4..68]));
        (1..4).for_each(|input| set.record_mut(input, chunk, 0)[0] ^= 1 + input as u8);
        assert_eq!(set.recovers(), [0, 1, 2, 3, 4]);
    }
}

#[test]
fn a_wrong_length_costs_no_share() {
    for (set, chunk) in sets() {
        for byte in 0..4 {
            let mut set = set.with(1..=3);
            set.record_mut(0, chunk, 0)[byte] ^= 3;
            let last = set.files.len() - 1;
            set.record_mut(last, chunk, 0)[byte] ^= 2;
            assert_eq!(set.recovers(), [0, last]);
        }
    }
}

#[test]
fn a_ruined_share_is_left_out_so_that_the_others_can_be_corrected() {
    for mode in Mode::all() {
        let mut set = Set::new(&mode.options(3, 6).chunk_size(1536), data(2000));
        ruin(set.body(2, 0, 0));
        [0, 1, 3, 4, 5]
            .into_iter()
            .for_each(|input| spoil(&mut set, input, 0, 0, input));
        assert_eq!(set.recovers().len(), 6);
    }
}

#[test]
fn a_correction_that_too_few_signatures_bear_out_is_refused() {
    for (mut set, chunk) in sets() {
        (0..5).for_each(|input| spoil(&mut set, input, chunk, 0, input));
        (0..3).for_each(|input| ruin(&mut set.record_mut(input, chunk, 0)[4..68]));
        assert!(matches!(set.fails(), Error::TooDamaged { chunk: at, .. } if at == chunk as u64));
    }
}

#[test]
fn a_consistent_forgery_under_the_old_signatures_is_refused() {
    for mode in Mode::all() {
        let mut set = mode.set(3, 5);
        let mut other = Set::new(&mode.options(3, 5).chunk_size(500), vec![7; 2100]);
        for input in 0..set.files.len() {
            let columns = if input < 5 {
                1
            } else {
                set.info.scheme().public_columns()
            };
            (0..columns).for_each(|column| {
                set.body(input, 1, column)
                    .copy_from_slice(other.body(input, 1, column))
            });
        }
        assert!(matches!(set.fails(), Error::TooDamaged { chunk: 1, .. }));
    }
}
