//! `ErasureCoder` at the shapes of disks, networks and ledgers, beside `reed-solomon-erasure` with its SIMD
//! code, `reed-solomon-simd` and ISA-L. Shards are vectors of their own, every coder is reused, and speeds
//! count the bytes of data.

use std::env;

use anyhow::{Context, Result};
use codes::{ErasureCoder, gf::Backend};
use reed_solomon_erasure::galois_8::ReedSolomon;
use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use shamir_mod::rand_core::Rng;

use crate::{
    chart::Speeds,
    isal,
    race::{Contender, race_some},
    report::{Report, figure, speed},
};

/// Data shards, parity shards, and the bytes of each.
type Shape = (usize, usize, usize);

const SHAPES: [Shape; 20] = [
    (4, 2, 1024),
    (4, 2, 65_536),
    (10, 4, 1024),
    (10, 4, 986),
    (10, 4, 65_536),
    (17, 3, 1024),
    (20, 20, 1024),
    (32, 32, 1024),
    (32, 32, 986),
    (32, 32, 65_536),
    (45, 45, 1024),
    (64, 64, 1024),
    (100, 20, 1024),
    (128, 128, 1024),
    (200, 56, 1024),
    (200, 200, 1024),
    (334, 666, 1024),
    (1000, 100, 1024),
    (1000, 1000, 1024),
    (1000, 1000, 10_240),
];
const ROUNDS: usize = 15;
/// Above this many shards each call loses others. Up to it, `reed-solomon-erasure` gets to cache its plan.
const SAME_LOSSES: usize = 14;
/// More patterns of losses than that cache holds.
const PATTERNS: usize = 300;

pub(crate) const CODERS: [&str; 4] = ["ours", "reed-solomon-erasure", "reed-solomon-simd", "ISA-L"];

type Shards = Vec<Vec<u8>>;
type Survivors = Vec<Option<Vec<u8>>>;

fn encoding<'a>(
    whole: &'a Shards,
    data: usize,
    encode: impl FnMut(&mut Shards) + 'a,
) -> Option<Contender<'a, Shards>> {
    let clear =
        move |shards: &mut Shards| shards[data..].iter_mut().for_each(|shard| shard.fill(0));
    Some(Contender::new(clear, encode, move |shards| shards == whole))
}

/// The calls take turns with the patterns. Lost shards are moved aside and back, and freeing those that
/// the call made is part of its time.
fn reconstructing<'a>(
    patterns: &'a [Vec<usize>],
    data: usize,
    reconstruct: impl Fn(&mut Survivors) + Copy + 'a,
) -> Option<Contender<'a, Survivors>> {
    let (mut turns, mut aside) = (patterns.iter().cycle(), Vec::new());
    let work = move |shards: &mut Survivors| {
        let lost = turns.next().expect("it is a cycle");
        aside.extend(lost.iter().map(|&j| shards[j].take()));
        reconstruct(shards);
        (lost.iter().zip(aside.drain(..))).for_each(|(&j, shard)| shards[j] = shard);
    };
    let check = move |shards: &mut Survivors| {
        let mut some = shards.clone();
        patterns[0].iter().for_each(|&j| some[j] = None);
        reconstruct(&mut some);
        some[..data] == shards[..data]
    };
    Some(Contender::new(|_| (), work, check))
}

/// `parity` of the shards, ascending, with a data shard among them.
fn losses((data, parity, _): Shape, rng: &mut impl Rng) -> Vec<usize> {
    loop {
        let mut all: Vec<_> = (0..data + parity).collect();
        all.sort_by_cached_key(|_| rng.next_u32());
        all.truncate(parity);
        all.sort_unstable();
        if all[0] < data {
            return all;
        }
    }
}

/// Lets `reed-solomon-simd` restore its own code's shards, and shows them to `judge`.
fn restore(
    decoder: &mut ReedSolomonDecoder,
    shards: &Shards,
    data: usize,
    lost: &[usize],
    mut judge: impl FnMut(usize, &[u8]),
) {
    let mut lost = lost.iter().peekable();
    for (j, shard) in shards
        .iter()
        .enumerate()
        .filter(|(j, _)| lost.next_if_eq(&j).is_none())
    {
        match j.checked_sub(data) {
            None => decoder.add_original_shard(j, shard).unwrap(),
            Some(j) => decoder.add_recovery_shard(j, shard).unwrap(),
        }
    }
    let result = decoder.decode().unwrap();
    result
        .restored_original_iter()
        .for_each(|(j, shard)| judge(j, shard));
}

/// The seconds that each of the [`CODERS`] takes to encode, and to reconstruct the data.
fn measure(backend: Backend, shape: Shape) -> Result<[[Option<f64>; 4]; 2]> {
    let (data, parity, len) = shape;
    let ours = &ErasureCoder::with_backend(backend, data, parity)?;
    let erasure = ReedSolomon::new(data, parity).ok();
    let mut rng = shamir_mod::Generator::try_from_key(&[7; 32])?;
    let mut whole = vec![vec![0; len]; data + parity];
    whole.iter_mut().for_each(|shard| rng.fill_bytes(shard));
    ours.encode(&mut whole)?;
    // That crate has other parity shards, and hands them out of its own buffer.
    let theirs = [
        &whole[..data],
        &reed_solomon_simd::encode(data, parity, &whole[..data])?,
    ]
    .concat();

    let mut encoder = ReedSolomonEncoder::new(data, parity, len)?;
    let encoder = std::cell::RefCell::new(move |shards: &Shards, expected: &[Vec<u8>]| {
        (shards[..data].iter()).for_each(|shard| encoder.add_original_shard(shard).unwrap());
        let result = encoder.encode().unwrap();
        result
            .recovery_iter()
            .zip(expected)
            .all(|(found, expected)| found == expected)
    });
    let simd = Contender::new(
        |_| (),
        |shards| _ = encoder.borrow_mut()(shards, &[]),
        |shards| encoder.borrow_mut()(shards, &theirs[data..]),
    );
    let isal = erasure.is_some().then(|| isal::Encoder::of_coder(ours));
    let encoders = [
        encoding(&whole, data, |shards| ours.encode(shards).unwrap()),
        (erasure.as_ref())
            .and_then(|peer| encoding(&whole, data, |shards| peer.encode(shards).unwrap())),
        Some(simd),
        isal.and_then(|mut peer| encoding(&whole, data, move |shards| peer.encode(shards))),
    ];
    let encode = race_some(&mut whole.clone(), ROUNDS, encoders)?;

    let count = if data + parity <= SAME_LOSSES {
        1
    } else {
        PATTERNS
    };
    let patterns: Vec<_> = (0..count).map(|_| losses(shape, &mut rng)).collect();
    let decoder = std::cell::RefCell::new(ReedSolomonDecoder::new(data, parity, len)?);
    let mut turns = patterns.iter().cycle();
    let simd = Contender::new(
        |_| (),
        |_| {
            restore(
                &mut decoder.borrow_mut(),
                &theirs,
                data,
                turns.next().unwrap(),
                |_, _| (),
            )
        },
        |_| {
            let mut right = 0;
            let judge = |j: usize, shard: &[u8]| right += usize::from(shard == theirs[j]);
            restore(
                &mut decoder.borrow_mut(),
                &theirs,
                data,
                &patterns[0],
                judge,
            );
            right == patterns[0].partition_point(|&j| j < data)
        },
    );
    let reconstructors = [
        reconstructing(&patterns, data, |shards| {
            ours.reconstruct_data(shards).unwrap()
        }),
        (erasure.as_ref()).and_then(|peer| {
            reconstructing(&patterns, data, |shards| {
                peer.reconstruct_data(shards).unwrap()
            })
        }),
        Some(simd),
        None,
    ];
    let mut survivors = whole.iter().cloned().map(Some).collect();
    Ok([encode, race_some(&mut survivors, ROUNDS, reconstructors)?])
}

/// The least that we want of our speed, as a multiple of the faster crate's.
fn goal(backend: Backend, (data, parity, _): Shape) -> f64 {
    let is_wide = backend.name().contains("gfni") || backend.name().contains("512");
    match (data, data + parity) {
        (_, 257..) => 1.0,
        (..=10, _) => 1.2,
        _ if is_wide => 1.5,
        _ => 1.3,
    }
}

/// `SHAPES="10+4x1024 …"` times other shapes, and `BACKEND` another of ours.
pub(crate) fn run(report: &mut Report) -> Result<()> {
    let parse = |shape: &str| {
        let numbers = shape
            .split(['+', 'x'])
            .map(str::parse)
            .collect::<Result<Vec<_>, _>>();
        Some(<[usize; 3]>::try_from(numbers.ok()?).ok()?.into())
    };
    let shapes = match env::var("SHAPES") {
        Ok(shapes) => shapes.split_whitespace().map(parse).collect(),
        Err(_) => Some(SHAPES.to_vec()),
    };
    let is_chosen = |backend: &Backend| {
        env::var("BACKEND")
            .ok()
            .is_none_or(|name| name == backend.name())
    };
    let backend = Backend::available()
        .find(is_chosen)
        .context("this CPU has no such back end")?;

    report.table(
        "shards",
        &[
            "shards",
            "bytes each",
            "encode",
            "against the faster crate",
            "against ISA-L",
            "reconstruct",
            "against the faster crate",
        ],
    );
    for shape @ (data, parity, len) in shapes.context("a shape is written as 10+4x1024")? {
        let [encode, reconstruct] = measure(backend, shape)?;
        let against = |seconds: &[Option<f64>; 4], peers: std::ops::Range<usize>| {
            Some(seconds[peers].iter().flatten().copied().reduce(f64::min)? / seconds[0]?)
        };
        let ratio = |seconds, peers| {
            against(seconds, peers).map_or(String::new(), |ratio| format!("{}×", figure(ratio)))
        };
        let ours = |seconds: &[Option<f64>; 4]| speed(data * len, seconds[0].unwrap_or(f64::NAN));
        report.row(&[
            format!("{data}+{parity}"),
            len.to_string(),
            ours(&encode),
            ratio(&encode, 1..3),
            ratio(&encode, 3..4),
            ours(&reconstruct),
            ratio(&reconstruct, 1..3),
        ]);
        if [encode, reconstruct]
            .iter()
            .any(|seconds| against(seconds, 1..3) < Some(goal(backend, shape)))
        {
            println!("goal {}×: MISSED", goal(backend, shape));
        }
        if len == 1024 {
            let rates =
                |seconds: [Option<f64>; 4]| seconds.map(|s| Some((data * len) as f64 / s? / 1e9));
            report.shards.push(Speeds {
                data,
                parity,
                rates: [encode, reconstruct].map(rates),
            });
        }
    }
    cauchy(report)
}

/// Both must give ISA-L's bytes.
fn cauchy(report: &mut Report) -> Result<()> {
    report.versus_table("cauchy");
    for (data, parity, len) in [(10, 4, 65_536), (32, 32, 1024)] {
        let (ours, mut theirs) = (
            ErasureCoder::cauchy(data, parity)?,
            isal::Encoder::cauchy(data, parity),
        );
        let mut whole = ours.split(&Vec::from_iter((0..data * len).map(|i| (i % 251) as u8)));
        theirs.encode(&mut whole);
        let encoders = [
            encoding(&whole, data, |shards| ours.encode(shards).unwrap()),
            encoding(&whole, data, |shards| theirs.encode(shards)),
        ];
        let [ours, theirs] =
            race_some(&mut whole.clone(), ROUNDS, encoders)?.map(Option::unwrap_or_default);
        let work = format!("`cauchy` {data}+{parity}, {len} bytes, encode");
        report.versus(&work, ours, ("ISA-L", theirs), None, |seconds| {
            speed(data * len, seconds)
        });
    }
    Ok(())
}
