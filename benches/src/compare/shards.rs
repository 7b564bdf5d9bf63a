//! `ErasureCoder` beside `reed-solomon-erasure` with its SIMD code, on shards that are vectors of their
//! own. Speeds count the bytes of data.

use anyhow::Result;
use codes::ErasureCoder;
use reed_solomon_erasure::galois_8::ReedSolomon;

use crate::{
    race::{Contender, race},
    report::{Report, speed},
};

const DATA: usize = 10;
const PARITY: usize = 4;
const LEN: usize = 64 << 10;
const LOST: [usize; PARITY] = [0, 3, 7, 12];
const ROUNDS: usize = 31;

type Shards = Vec<Vec<u8>>;
type Survivors = Vec<Option<Vec<u8>>>;

fn encoding<'a>(whole: &'a Shards, encode: impl FnMut(&mut Shards) + 'a) -> Contender<'a, Shards> {
    let clear = |shards: &mut Shards| shards[DATA..].iter_mut().for_each(|shard| shard.fill(0));
    Contender::new(clear, encode, move |shards| shards == whole)
}

/// Freeing the lost shards and allocating them anew is part of the time.
fn reconstructing<'a>(
    whole: &'a Shards,
    reconstruct: impl Fn(&mut Survivors) + 'a,
) -> Contender<'a, Survivors> {
    let work = move |shards: &mut Survivors| {
        LOST.iter().for_each(|&j| shards[j] = None);
        reconstruct(shards);
    };
    Contender::new(
        |_| (),
        work,
        move |shards| shards.iter().flatten().eq(whole),
    )
}

/// Adds its rows to the table of parities.
pub(crate) fn run(report: &mut Report) -> Result<()> {
    let (ours, theirs) = (
        ErasureCoder::new(DATA, PARITY)?,
        ReedSolomon::new(DATA, PARITY)?,
    );
    let shard = |j: usize| (j * LEN..(j + 1) * LEN).map(|i| (i % 251) as u8).collect();
    let mut whole: Shards = (0..DATA + PARITY).map(shard).collect();
    ours.encode(&mut whole)?;

    let encoders = [
        encoding(&whole, |shards| ours.encode(shards).unwrap()),
        encoding(&whole, |shards| theirs.encode(shards).unwrap()),
    ];
    let encode = race(&mut whole.clone(), ROUNDS, encoders)?;
    let reconstructors = [
        reconstructing(&whole, |shards| ours.reconstruct(shards).unwrap()),
        reconstructing(&whole, |shards| theirs.reconstruct(shards).unwrap()),
    ];
    let mut survivors = whole.iter().cloned().map(Some).collect();
    let reconstruct = race(&mut survivors, ROUNDS, reconstructors)?;

    for (work, [ours, theirs], goal) in [
        ("encode", encode, Some(3.0)),
        ("reconstruct four", reconstruct, None),
    ] {
        report.versus(
            &format!("ErasureCoder {DATA}+{PARITY}, 64 KiB, {work}"),
            ours,
            ("reed-solomon-erasure", theirs),
            goal,
            |seconds| speed(DATA * LEN, seconds),
        );
    }
    Ok(())
}
