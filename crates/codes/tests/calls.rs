//! Updating, rebuilding in place or in part, cutting and joining, Cauchy coders and a caller's matrix.

mod common;

use codes::{
    Code, ErasureCoder, Error, MatrixCoder, ReedSolomon,
    gf::{Field, Matrix},
};
use reed_solomon_erasure::galois_8;

type Shards = Vec<Vec<u8>>;

fn bytes(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i * 97 % 251) as u8).collect()
}

/// Both kinds, through the matrix and the transform, in both fields.
fn coders() -> impl Iterator<Item = (ErasureCoder, Shards)> {
    let shapes = [
        (1, 1),
        (4, 2),
        (10, 4),
        (32, 32),
        (45, 100),
        (200, 56),
        (300, 90),
    ];
    let both = |(k, r)| [ErasureCoder::new(k, r), ErasureCoder::cauchy(k, r)];
    shapes.into_iter().flat_map(both).map(|coder| {
        let coder = coder.unwrap();
        let shards = coder.split(&bytes(130 * coder.data_shards()));
        (coder, shards)
    })
}

fn without(shards: &Shards, lost: &[usize]) -> Vec<Option<Vec<u8>>> {
    let keep = |(j, shard): (usize, &Vec<u8>)| (!lost.contains(&j)).then(|| shard.clone());
    shards.iter().enumerate().map(keep).collect()
}

/// As many as can be lost, evenly spread.
fn losses(coder: &ErasureCoder) -> Vec<usize> {
    let (total, parity) = (coder.total_shards(), coder.parity_shards());
    (0..parity).map(|i| i * total / parity).collect()
}

fn matrix(columns: usize, entries: impl IntoIterator<Item = u8>) -> Matrix {
    let entry = |byte: u8| Field::GF256.element(byte.into()).unwrap();
    let entries: Vec<_> = entries.into_iter().map(entry).collect();
    Matrix::new(Field::GF256, entries.len() / columns, columns, entries).unwrap()
}

#[test]
fn a_cauchy_coder_has_the_entries_one_over_i_xor_j() {
    for (k, r) in [(1, 1), (10, 4), (32, 32), (45, 100), (200, 56)] {
        let entries = (k..k + r).flat_map(|i| (0..k).map(move |j| galois_8::div(1, (i ^ j) as u8)));
        let coder = MatrixCoder::new(matrix(k, entries)).unwrap();
        let shards = ErasureCoder::cauchy(k, r).unwrap().split(&bytes(99 * k));
        assert_eq!(coder.verify(&shards), Ok(true));
        let mut some = without(&shards, &Vec::from_iter(0..r));
        coder.reconstruct(&mut some).unwrap();
        assert!(some == without(&shards, &[]));
    }
}

#[test]
fn lost_shards_come_back_in_place_by_name_and_by_plan() {
    for (coder, shards) in coders() {
        let (lost, total) = (losses(&coder), coder.total_shards());
        let present: Vec<_> = (0..total).map(|j| !lost.contains(&j)).collect();
        let mut spoilt = shards.clone();
        lost.iter().for_each(|&j| spoilt[j].fill(0xEE));
        coder.reconstruct_in_place(&mut spoilt, &present).unwrap();
        assert!(spoilt == shards);

        let (wanted, others) = lost.split_at(lost.len().div_ceil(2));
        let mut some = without(&shards, &lost);
        coder
            .reconstruct_only(&mut some, &[wanted, &[0, total - 1]].concat())
            .unwrap();
        assert!(some == without(&shards, others));

        let at_hand: Vec<_> = (0..total).filter(|&j| present[j]).collect();
        let plan = coder.code().solver(&at_hand, &[], &lost).unwrap();
        let found = common::run(&plan, at_hand.iter().map(|&j| &shards[j]));
        assert!(found.iter().eq(lost.iter().map(|&j| &shards[j])));
        let all = Vec::from_iter(0..total);
        for plan in [
            coder.code().checker(&all, &[]),
            coder.code().syndromes(&all, &[]),
        ] {
            assert!(
                common::run(&plan.unwrap(), &shards)
                    .concat()
                    .iter()
                    .all(|&byte| byte == 0)
            );
        }
    }
}

#[test]
fn an_update_gives_the_parity_of_the_new_data() {
    for (coder, mut shards) in coders() {
        let (data, parity) = shards.split_at_mut(coder.data_shards());
        for j in [0, data.len() / 2, data.len() - 1] {
            let new: Vec<_> = data[j]
                .iter()
                .map(|byte| byte.wrapping_mul(7) ^ 1)
                .collect();
            coder.update(j, &data[j], &new, parity).unwrap();
            data[j] = new;
        }
        assert_eq!(coder.verify(&shards), Ok(true));
    }
}

#[test]
fn any_string_is_cut_and_joined() {
    for (data, parity, shortest) in [(1, 1, 1), (10, 4, 1), (300, 2, 2)] {
        let coder = ErasureCoder::new(data, parity).unwrap();
        for len in [0, 1, data - 1, data, data + 1, 2 * data + 1, 5000] {
            let shards = coder.split(&bytes(len));
            assert_eq!(
                shards[0].len(),
                len.div_ceil(data).max(1).next_multiple_of(shortest)
            );
            assert!(shards[..data].concat()[len..].iter().all(|&byte| byte == 0));
            let mut some = without(&shards, &[0]);
            assert_eq!(coder.join(&some, len), Err(Error::LostShard { shard: 0 }));
            coder.reconstruct_data(&mut some).unwrap();
            assert_eq!(coder.join(&some, len), Ok(bytes(len)));
            let most = data * shards[0].len();
            assert_eq!(
                coder.join(&some, most + 1),
                Err(Error::JoinLength {
                    len: most + 1,
                    most
                })
            );
        }
    }
}

#[test]
fn bad_calls_are_named_and_change_nothing() {
    let coder = ErasureCoder::new(2, 2).unwrap();
    let before = coder.split(b"abcdef");
    let mut shards = before.clone();
    let count = |what, expected, found| {
        Err(Error::ShardCount {
            what,
            expected,
            found,
        })
    };
    let uneven = |shard, found| {
        Err(Error::UnevenShards {
            first: 1,
            expected: 3,
            shard,
            found,
        })
    };
    let parity = &mut shards[2..];
    assert_eq!(
        coder.update(2, b"abc", b"xyz", parity),
        Err(Error::ShardNumber {
            shard: 2,
            shards: 2
        })
    );
    assert_eq!(coder.update(1, b"abc", b"wxyz", parity), uneven(1, 4));
    assert_eq!(
        coder.update(1, b"abc", b"xyz", &mut [vec![0; 3], vec![0]]),
        uneven(3, 1)
    );
    assert_eq!(
        coder.update(1, b"abc", b"xyz", &mut parity[1..]),
        count("parity shards", 2, 1)
    );
    assert_eq!(
        coder.reconstruct_in_place(&mut shards, &[true; 3]),
        count("marks of presence", 4, 3)
    );
    let one = [false, true, false, false];
    assert_eq!(
        coder.reconstruct_in_place(&mut shards, &one),
        Err(Error::TooFewShards { have: 1, need: 2 })
    );
    assert_eq!(shards, before);
    let mut some = without(&shards, &[0]);
    assert_eq!(
        coder.reconstruct_only(&mut some, &[0, 4]),
        Err(Error::ShardNumber {
            shard: 4,
            shards: 4
        })
    );
    assert_eq!(some, without(&shards, &[0]));
}

/// Two local XORs and one global parity: the rank of what is left says what can be solved.
#[test]
fn a_callers_matrix_solves_exactly_what_is_determined() {
    let coder = MatrixCoder::new(matrix(4, [1, 1, 0, 0, 0, 0, 1, 1, 1, 2, 4, 8])).unwrap();
    let mut shards: Shards = bytes(7 * 70).chunks(70).map(Vec::from).collect();
    coder.encode(&mut shards).unwrap();
    let new = vec![9; 70];
    let (data, parity) = shards.split_at_mut(4);
    coder.update(2, &data[2], &new, parity).unwrap();
    data[2] = new;

    let mut survived = [0; 8];
    for pattern in 0..127 {
        let lost: Vec<_> = (0..7).filter(|j| pattern >> j & 1 == 1).collect();
        let (mut some, mut in_place) = (without(&shards, &lost), shards.clone());
        lost.iter().for_each(|&j| in_place[j].fill(0));
        let present: Vec<_> = some.iter().map(Option::is_some).collect();
        let result = coder.reconstruct(&mut some);
        assert_eq!(coder.reconstruct_in_place(&mut in_place, &present), result);
        match result {
            Ok(()) => assert!(some == without(&shards, &[]) && in_place == shards),
            Err(error) => assert!(
                matches!(error, Error::Undetermined { .. }) && some == without(&shards, &lost)
            ),
        }
        survived[lost.len()] += usize::from(in_place == shards);
    }
    // Of the 35 threes, those within one group and the global parity are lost: 4 for each group.
    assert_eq!(survived, [1, 7, 21, 27, 0, 0, 0, 0]);
}

#[test]
fn raid_6_works_on_four_disks_and_on_three() {
    for data in [2, 1] {
        let code = ReedSolomon::new(Field::GF256, data, 2).unwrap();
        let mut disks: Shards = bytes(data * 9).chunks(9).map(Vec::from).collect();
        disks.extend(common::run(&code.encoder().unwrap(), &disks));
        for (a, b) in (0..data + 2).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (left, lost): (Vec<_>, Vec<_>) = (0..data).partition(|&j| j != a && j != b);
            let parities: Vec<_> = (0..2).filter(|u| data + u != a && data + u != b).collect();
            let inputs = left
                .iter()
                .copied()
                .chain(parities.iter().map(|u| data + u));
            let plan = code.solver(&left, &parities, &lost).unwrap();
            let found = common::run(&plan, inputs.map(|j| &disks[j]));
            assert!(found.iter().eq(lost.iter().map(|&j| &disks[j])));
        }
    }
}

#[test]
fn updates_and_rebuilt_shards_are_those_of_reed_solomon_erasure() {
    let (ours, theirs) = (
        ErasureCoder::new(5, 3).unwrap(),
        galois_8::ReedSolomon::new(5, 3).unwrap(),
    );
    let mut shards: Shards = bytes(8 * 77).chunks(77).map(Vec::from).collect();
    theirs.encode(&mut shards).unwrap();
    let (data, parity) = shards.split_at_mut(5);
    ours.update(1, &data[1], &[3; 77], parity).unwrap();
    data[1].fill(3);
    let mut some = without(&shards, &[0, 1, 6]);
    theirs.reconstruct(&mut some).unwrap();
    assert!(some == without(&shards, &[]));
}

#[test]
fn a_wide_matrix_takes_no_square_of_its_width() {
    let coder = MatrixCoder::new(matrix(60_000, (0..60_000).map(|j| (j % 255 + 1) as u8))).unwrap();
    let mut shards: Shards = bytes(60_001).chunks(1).map(Vec::from).collect();
    coder.encode(&mut shards).unwrap();
    let mut some = without(&shards, &[777]);
    coder.reconstruct(&mut some).unwrap();
    assert!(some == without(&shards, &[]));
    some[..30_000].fill(None);
    assert_eq!(
        coder.reconstruct(&mut some),
        Err(Error::Undetermined {
            erased: 30_000,
            checks: 1
        })
    );
}
