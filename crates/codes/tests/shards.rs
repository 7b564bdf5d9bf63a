//! `ErasureCoder`, alone and beside `reed-solomon-erasure`.

mod common;

use codes::{Code, ErasureCoder, Error, gf};
use reed_solomon_erasure::galois_8;

/// Data of period 251, and parity shards that hold anything.
fn unencoded(total: usize, len: usize) -> Vec<Vec<u8>> {
    let shard = |j| (j * len..(j + 1) * len).map(|i| (i * 97 % 251) as u8);
    (0..total).map(|j| shard(j).collect()).collect()
}

fn encoded(coder: &ErasureCoder, len: usize) -> Vec<Vec<u8>> {
    let mut shards = unencoded(coder.total_shards(), len);
    coder.encode(&mut shards).unwrap();
    shards
}

fn without(shards: &[Vec<u8>], is_lost: impl Fn(usize) -> bool) -> Vec<Option<Vec<u8>>> {
    let shards = shards.iter().cloned().enumerate();
    shards.map(|(j, s)| (!is_lost(j)).then_some(s)).collect()
}

#[test]
fn the_shards_are_those_of_reed_solomon_erasure() {
    let small = (1..=6).flat_map(|data| (1..=6).map(move |parity| (data, parity)));
    for (data, parity) in small.chain([(10, 4), (17, 3), (1, 255), (100, 156), (200, 56)]) {
        let mut theirs = unencoded(data + parity, 131);
        let peer = galois_8::ReedSolomon::new(data, parity).unwrap();
        peer.encode(&mut theirs).unwrap();
        for backend in gf::Backend::available() {
            let coder = ErasureCoder::with_backend(backend, data, parity).unwrap();
            assert_eq!(encoded(&coder, 131), theirs, "{data}+{parity}");
            let mut some = without(&theirs, |j| j < parity);
            coder.reconstruct(&mut some).unwrap();
            assert_eq!(some, without(&theirs, |_| false));
        }
    }
}

#[test]
fn every_loss_within_the_parity_is_survived_and_no_other() {
    for (data, parity, survivable) in [(10, 5, 4944), (2, 2, 11), (1, 3, 15)] {
        let coder = ErasureCoder::new(data, parity).unwrap();
        let shards = encoded(&coder, 5);
        let is_survived = |&lost: &usize| {
            let is_lost = |j: usize| lost >> j & 1 == 1;
            let [mut all, mut only_data] = [(); 2].map(|()| without(&shards, is_lost));
            let have = data + parity - lost.count_ones() as usize;
            if let Err(error) = coder.reconstruct(&mut all) {
                assert_eq!(error, Error::TooFewShards { have, need: data });
                assert!(have < data && all == only_data);
                return false;
            }
            coder.reconstruct_data(&mut only_data).unwrap();
            assert_eq!(all, without(&shards, |_| false));
            assert_eq!(only_data, without(&shards, |j| j >= data && is_lost(j)));
            true
        };
        let patterns = 0..1usize << (data + parity);
        assert_eq!(patterns.filter(is_survived).count(), survivable);
    }
}

#[test]
fn verify_sees_one_wrong_bit_anywhere() {
    let coder = ErasureCoder::new(3, 2).unwrap();
    let mut shards = encoded(&coder, 20_001);
    for (j, at) in (0..5).flat_map(|j| [0, 8191, 8192, 20_000].map(|at| (j, at))) {
        assert_eq!(coder.verify(&shards), Ok(true));
        shards[j][at] ^= 4;
        assert_eq!(coder.verify(&shards), Ok(false));
        shards[j][at] ^= 4;
    }
}

#[test]
fn past_256_shards_a_symbol_has_two_bytes() {
    assert_eq!(ErasureCoder::new(255, 1).unwrap().code().unit_len(), 1);
    for (data, parity) in [(256, 1), (300, 70), (2, ErasureCoder::MAX_SHARDS - 2)] {
        let coder = ErasureCoder::new(data, parity).unwrap();
        let shards = encoded(&coder, 6);
        assert_eq!(shards[..data], unencoded(data, 6));
        let mut some = without(&shards, |j| (1..=parity).contains(&j));
        coder.reconstruct(&mut some).unwrap();
        assert!(some == without(&shards, |_| false) && coder.verify(&shards).unwrap());
        let odd = coder.encode(&mut unencoded(data + parity, 7));
        assert_eq!(odd, Err(Error::OddShards { len: 7 }));
    }
}

#[test]
fn bad_counts_and_lengths_are_named_and_change_nothing() {
    for (data, parity) in [(0, 1), (1, 0), (65_536, 1), (usize::MAX, 2)] {
        let refusal = ErasureCoder::new(data, parity).unwrap_err();
        assert_eq!(refusal, Error::ShardCounts { data, parity });
    }
    let coder = ErasureCoder::new(2, 2).unwrap();
    let count = |what, expected, found| Error::ShardCount {
        what,
        expected,
        found,
    };
    let uneven = |first, expected, shard, found| Error::UnevenShards {
        first,
        expected,
        shard,
        found,
    };
    for (lengths, error) in [
        (&[][..], count("shards", 4, 0)),
        (&[3], count("shards", 4, 1)),
        (&[3; 5], count("shards", 4, 5)),
        (&[0; 4], Error::EmptyShard { shard: 0 }),
        (&[3, 3, 0, 0], Error::EmptyShard { shard: 2 }),
        (&[3, 3, 3, 2], uneven(0, 3, 3, 2)),
    ] {
        let before: Vec<_> = lengths.iter().map(|&len| vec![7; len]).collect();
        let (mut shards, mut some) = (before.clone(), without(&before, |_| false));
        assert_eq!(coder.encode(&mut shards), Err(error.clone()));
        assert_eq!(coder.verify(&shards), Err(error.clone()));
        assert_eq!(coder.reconstruct(&mut some), Err(error));
        assert_eq!(shards, before);
    }
    // A spare shard is not read, but a wrong length still shows that something is amiss.
    let mut some = [None, Some(vec![1; 3]), Some(vec![1; 3]), Some(vec![1; 4])];
    assert_eq!(coder.reconstruct(&mut some), Err(uneven(1, 3, 3, 4)));
    let lopsided = coder.encode_into(&[[1]; 3], &mut [[0]]);
    assert_eq!(lopsided, Err(count("data shards", 2, 3)));
}

/// Losses from a seeded shuffle, of as many shards as there are parities or of fewer.
fn losses(total: usize, count: usize, mut seed: u64) -> Vec<bool> {
    let mut lost: Vec<_> = (0..total).map(|j| j < count).collect();
    for j in (1..total).rev() {
        seed = seed.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        lost.swap(j, (seed >> 33) as usize % (j + 1));
    }
    lost
}

#[test]
fn large_shapes_are_codewords_and_survive_random_losses() {
    let shapes = [
        (32, 32, 986),
        (45, 45, 70),
        (128, 128, 1025),
        (200, 56, 64),
        (20, 236, 9),
        (334, 666, 130),
        (3000, 90, 66),
        (32_768, 32_768, 2),
        (60_001, 5535, 2),
    ];
    for (data, parity, len) in shapes {
        let total = data + parity;
        let coder = ErasureCoder::new(data, parity).unwrap();
        let shards = encoded(&coder, len);
        // A few outputs take a matrix, which shares nothing with the transform but its weights.
        let (first, some) = (
            Vec::from_iter(0..data),
            [data, data + parity / 2, total - 1],
        );
        let plan = coder.code().solver(&first, &[], &some).unwrap();
        assert!(format!("{plan:?}").contains("Kept"));
        assert!(
            common::run(&plan, &shards[..data])
                .iter()
                .eq(some.map(|j| &shards[j]))
        );

        for count in [parity, parity / 2, 3] {
            let lost = losses(total, count, count as u64);
            let [mut all, mut only_data] = [(); 2].map(|()| without(&shards, |j| lost[j]));
            coder.reconstruct(&mut all).unwrap();
            coder.reconstruct_data(&mut only_data).unwrap();
            assert!(all == without(&shards, |_| false), "{data}+{parity}");
            assert!(only_data == without(&shards, |j| j >= data && lost[j]));
        }
    }
}

#[test]
fn plans_take_the_transform_from_any_points() {
    let coder = ErasureCoder::new(300, 401).unwrap();
    let shards = encoded(&coder, 70);
    let scattered = |first: usize| Vec::from_iter((first..700).step_by(2).rev());
    for (kind, present, wanted) in [
        ("FromZero", Vec::from_iter(0..300), Vec::from_iter(310..701)),
        ("FromOne", Vec::from_iter(1..301), Vec::from_iter(301..701)),
        ("Anywhere", scattered(0), scattered(1)),
    ] {
        let plan = coder.code().solver(&present, &[], &wanted).unwrap();
        assert!(format!("{plan:?}").contains(kind));
        let found = common::run(&plan, present.iter().map(|&j| &shards[j]));
        assert!(
            found.iter().eq(wanted.iter().map(|&j| &shards[j])),
            "{kind}"
        );
    }
}
