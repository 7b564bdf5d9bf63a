//! Shares of other tools: known sets, damage, and the texts that keys are kept in.

mod saved;
mod single;
mod stored;
mod support;
mod unsound;
mod vault_text;
mod wrapped;

use std::io::Cursor;

use share_set::foreign::{
    Fault, ForeignError, Format, Share, Shares, VaultKeys, VaultReader, gfshare_point,
    split_gfshare,
};
use share_set::{Error, Run};

/// 3 of 5, made by npm's `shamir-secret-sharing` 0.0.4.
const KEYS: [&str; 5] = [
    "FUvIOnFXpjNyAwT0nHpBPEyHoTxb3zPmFhzvwHonJvP6",
    "7KPCbhintxvQF840xK9BRRBj6JJjLoNSSSGuQhM9wjz7",
    "VYnmMPUUXAGrVvcuVfqARNIAJs5Ugc9lTSrLr779Ztau",
    "tWjvTiOkqn06Gl5NE7BpX31GYgcM6F6527Gsdd1KJx+c",
    "NQYKSbE0x1CT5mGMXZqBmrPJE4KeNXiXhUr/aBTQXjen",
];
const ROOT_KEY: &[u8] = b"thirty-two bytes of root key....";

/// 3 of 5, made by `gfsplit` 2.0.0.
const GFSPLIT: [(u8, u128); 5] = [
    (49, 0xa539bfe23ef25540b49e5c7472098433),
    (76, 0xd435d18f28c8f3d5533a2b9def46759a),
    (147, 0xb11e31eebd035fbf749e6eabfb16c8ec),
    (204, 0xa191a7b2a766090714716a44dc9d7a66),
    (207, 0xb0ea461915fe9cacfc023d4ee3472920),
];

/// The secret and whether it is verified, and the faulty shares.
type Combined = (Result<(Vec<u8>, bool), ForeignError>, Vec<(usize, Fault)>);

fn combine(format: Format, shares: Vec<Share<'_>>, threshold: Option<usize>) -> Combined {
    let (mut shares, mut secret) = (Shares::new(format, shares, threshold), Vec::new());
    let result = match shares.combine(&mut secret, Run::new().threads(3)) {
        Ok(_) => Ok((secret, shares.is_verified())),
        Err(Error::Foreign(error)) => Err(error),
        Err(other) => panic!("{other}"),
    };
    let faults = shares.faults().iter().cloned().enumerate();
    (
        result,
        faults.filter_map(|(i, fault)| Some((i, fault?))).collect(),
    )
}

fn gfcombine(shares: &[(u8, Vec<u8>)], threshold: Option<usize>) -> Combined {
    let shares = shares
        .iter()
        .map(|(x, values)| Share::new(*x, Cursor::new(values)));
    combine(Format::Gfshare, shares.collect(), threshold)
}

fn gfsplit(secret: &[u8], threshold: usize, holders: usize) -> Vec<(u8, Vec<u8>)> {
    let mut shares = vec![Vec::new(); holders];
    let len = split_gfshare(secret, threshold, &mut shares, Run::new().threads(3)).unwrap();
    assert_eq!(len, secret.len() as u64);
    (1..=255).zip(shares).collect()
}

fn read(texts: &[&[u8]]) -> Result<VaultKeys, Error> {
    let mut reader = VaultReader::new();
    texts.iter().try_for_each(|text| reader.read(text))?;
    reader.finish()
}

fn unseal(text: &str, threshold: Option<usize>) -> Combined {
    let found = read(&[text.as_bytes()]).unwrap();
    let shares = found.keys.into_iter().map(|key| key.share).collect();
    combine(Format::Vault, shares, threshold.or(found.threshold))
}

fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 251) as u8).collect()
}

#[test]
fn every_quorum_of_the_other_tools_recovers() {
    for mask in (0..32u32).filter(|mask| mask.count_ones() >= 3) {
        let picked = || (0..5).filter(|i| mask >> i & 1 == 1);
        let shares: Vec<_> = picked()
            .map(|i| (GFSPLIT[i].0, GFSPLIT[i].1.to_be_bytes().to_vec()))
            .collect();
        let text = picked().map(|i| KEYS[i]).collect::<Vec<_>>().join("\n");
        for threshold in [None, Some(3)] {
            let verified = threshold.is_some() && mask.count_ones() > 3;
            assert_eq!(
                gfcombine(&shares, threshold),
                (Ok((b"made by gfsplit\n".into(), verified)), vec![])
            );
            assert_eq!(
                unseal(&text, threshold),
                (Ok((ROOT_KEY.into(), verified)), vec![])
            );
        }
    }
}

#[test]
fn gfshare_streams_across_chunks_and_repeats_no_randomness() {
    for len in [0, 1, (256 << 10) - 1, 256 << 10, (1 << 20) + 1] {
        let shares = gfsplit(&vec![0; len], 3, 5);
        assert_eq!(gfcombine(&shares[1..], Some(3)).0, Ok((vec![0; len], true)));
        let mut blocks: Vec<_> = shares
            .iter()
            .flat_map(|(_, values)| values.chunks_exact(16))
            .collect();
        blocks.sort_unstable();
        assert!(blocks.windows(2).all(|pair| pair[0] != pair[1]));
    }
    let shares = gfsplit(b"many", 200, 255);
    assert_eq!(
        gfcombine(&shares[55..], None).0,
        Ok((b"many".into(), false))
    );
}

#[test]
fn wrong_shares_are_named_within_the_bound_and_refused_beyond_it() {
    let secret = pattern(600_000);
    let mut shares = gfsplit(&secret, 3, 7);
    shares[1].1[5] ^= 1;
    shares[4].1.iter_mut().for_each(|byte| *byte ^= 0x55);
    let named = vec![(1, Fault::Wrong), (4, Fault::Wrong)];
    assert_eq!(gfcombine(&shares, Some(3)), (Ok((secret, true)), named));
    assert_eq!(
        gfcombine(&shares[..4], Some(3)).0,
        Err(ForeignError::Inconsistent)
    );
}

#[test]
fn a_bad_point_or_length_is_never_used() {
    let secret = pattern(300_000);
    let good = gfsplit(&secret, 3, 5);
    type Edit = fn(&mut (u8, Vec<u8>));
    let edits: [(Edit, Fault); 5] = [
        (|share| share.0 = 0, Fault::ZeroPoint),
        (|share| share.0 = 2, Fault::Wrong),
        (|share| share.1.truncate(299_999), Fault::Length),
        (|share| share.1.truncate(256 << 10), Fault::Length),
        (|share| share.1.push(0), Fault::Length),
    ];
    for (edit, fault) in edits {
        let mut shares = good.clone();
        edit(&mut shares[0]);
        assert_eq!(
            gfcombine(&shares, Some(3)),
            (Ok((secret.clone(), true)), vec![(0, fault)])
        );
        let (result, faults) = gfcombine(&shares, None);
        assert!(result.is_err() && faults[0].0 == 0, "{faults:?}");
        assert!(gfcombine(&shares[..3], Some(3)).0.is_err());
    }
}

#[test]
fn a_majority_of_cut_shares_gives_no_cut_secret() {
    let mut shares = gfsplit(&pattern(100), 3, 5);
    shares[..3]
        .iter_mut()
        .for_each(|share| share.1.truncate(50));
    assert_eq!(gfcombine(&shares, Some(3)).0, Err(ForeignError::Lengths));
}

#[test]
fn copies_count_once() {
    let shares = gfsplit(b"twice", 3, 5);
    let twice = [&shares[..2], &shares[..3]].concat();
    assert_eq!(
        gfcombine(&twice, Some(3)),
        (Ok((b"twice".into(), false)), vec![])
    );
    assert_eq!(
        gfcombine(&twice[..4], Some(3)).0,
        Err(ForeignError::TooFewShares { have: 2, needed: 3 })
    );
}

#[test]
fn the_point_is_the_end_of_the_name() {
    let names = [
        "a.001",
        "a.b.255",
        "a.000",
        "a.256",
        "a.01",
        "a.0001",
        "a.+12",
        "a001",
        "a.1.share",
    ];
    let points = [
        Some(1),
        Some(255),
        Some(1),
        None,
        None,
        None,
        None,
        None,
        None,
    ];
    assert_eq!(names.map(|name| gfshare_point(name.as_bytes())), points);
}
