//! Short shares.

use aes_gcm::aead::Aead;
use aes_gcm::{Aes256Gcm, KeyInit};
use share_set::{Error, Piece, Problem, Run, ShareLine};

use crate::support::{NONE, RS, Set, data, named, ruin};

fn short(threshold: usize, holders: usize) -> Set {
    Set::new(
        &RS.options(threshold, holders).short(true).chunk_size(500),
        data(2100),
    )
}

const ALPHABET: &str = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";

/// The line with one symbol changed, and a good checksum.
fn altered(line: &ShareLine, symbol: usize) -> ShareLine {
    forged(&line.to_text(), symbol).parse().unwrap()
}

/// The same for the text of a line of either kind.
pub(crate) fn forged(line: &str, symbol: usize) -> String {
    const GENERATOR: [u128; 5] = [
        0x3d59d273535ea62d897,
        0x7a9becb6361c6c51507,
        0x543f9b7e6c38d8a2a0e,
        0x0c577eaeccf1990d13c,
        0x1887f74f8dc71b10651,
    ];
    let feed = |r: u128, symbol: u8| {
        let taps = (0..5).filter(|i| r >> (70 + i) & 1 == 1);
        taps.fold((r % (1 << 70)) << 5 ^ u128::from(symbol), |r, i| {
            r ^ GENERATOR[i]
        })
    };
    let mut symbols = symbols(line);
    symbols[symbol] ^= 1;
    let name: [u8; 5] = line.as_bytes()[..5].try_into().unwrap();
    let fed = [
        &name.map(|c| c >> 5)[..],
        &[0],
        &name.map(|c| c & 31),
        &symbols,
        &[0; 15],
    ];
    let checksum = fed.concat().into_iter().fold(1, feed) ^ 0x43381e570bf4798ab26;
    symbols.extend((0..15).rev().map(|i| (checksum >> (5 * i) & 31) as u8));
    let letter = |&symbol: &u8| char::from(ALPHABET.as_bytes()[usize::from(symbol)]);
    line[..6]
        .chars()
        .chain(symbols.iter().map(letter))
        .collect()
}

/// The symbols of a line, without its checksum.
fn symbols(line: &str) -> Vec<u8> {
    let data = line[6..line.len() - 15].chars();
    data.map(|c| ALPHABET.find(c).unwrap() as u8).collect()
}

pub(crate) fn parse(text: &[u8]) -> Vec<ShareLine> {
    ShareLine::scan(text)
        .unwrap()
        .into_iter()
        .map(|found| found.share.unwrap())
        .collect()
}

#[test]
fn the_public_file_is_about_the_size_of_the_secret() {
    let set = Set::new(&RS.options(3, 5).short(true), data(2 << 20));
    assert_eq!((set.files.len(), set.lines.len()), (1, 5));
    assert!(set.files[0].1.len() < set.secret.len() / 1000 * 1001);
    assert!(
        !set.files[0]
            .1
            .windows(16)
            .any(|window| *window == set.secret[..16])
    );
}

#[test]
fn the_cipher_and_commitments_are_as_the_format_says() {
    let mut set = short(1, 1);
    let bits: Vec<_> = symbols(&set.lines[0].to_text())[5..]
        .iter()
        .flat_map(|s| (0..5).rev().map(move |i| s >> i & 1))
        .collect();
    let share: Vec<_> = bits[128..384]
        .chunks(8)
        .map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit))
        .collect();
    let fingerprint = *set.info.fingerprint().as_bytes();
    let (parity, commitment) = set.files[0].1[170 + 86..][..64].split_at(32);
    let committed = [&fingerprint[..], &[1, 0], &share].concat();
    assert_eq!(
        commitment,
        blake3::derive_key("shamir-mod v1 commitment", &committed)
    );
    let key = parity.iter().zip(&share).map(|(a, b)| a ^ b);
    let key = blake3::derive_key(
        "shamir-mod v1 cipher key",
        &Vec::from_iter(fingerprint.into_iter().chain(key)),
    );
    let nonce = [4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1];
    let plain = Aes256Gcm::new(&key.into())
        .decrypt(&nonce.into(), &*set.body(0, 4, 0))
        .unwrap();
    assert_eq!(plain, set.secret[2000 - 32..]);
}

#[test]
fn lines_need_a_quorum_and_the_public_file() {
    let set = short(3, 5);
    assert_eq!(
        set.with([1, 4]).fails().to_string(),
        "have 2 of the 3 shares needed: 1 and 4"
    );
    assert!(
        matches!(set.with([1, 4]).and(&set.with([4])).fails(), Error::TooFewShares { repeated, .. } if repeated == [4])
    );
    assert!(matches!(
        set.clone().without_public().fails(),
        Error::NoPublicFile
    ));
    assert_eq!(named(&set.without_public().verify()), NONE);
}

#[test]
fn a_line_that_fails_its_commitment_is_named_and_not_used() {
    // The index, the threshold and the share.
    for symbol in [1, 2, 4, 60] {
        let mut set = short(3, 5).with(2..=5);
        set.lines[1] = altered(&set.lines[1], symbol);
        assert_eq!(set.recovers(), [2]);
        assert_eq!(set.verify()[2].problems(), [Problem::WrongLine]);
        set.lines.pop();
        assert!(matches!(set.fails(), Error::TooFewShares { have, .. } if have == [2, 4]));
    }
}

#[test]
fn lines_can_be_checked_and_added_one_by_one() {
    let set = short(2, 3);
    let public = set.only(0);
    let mut inputs = public.open();
    inputs.select(None).unwrap();
    assert_eq!(inputs.vouches_for(&short(2, 3).lines[0]), None);
    for (line, good) in [
        (altered(&set.lines[0], 60), false),
        (set.lines[0].clone(), true),
        (set.lines[2].clone(), true),
    ] {
        assert!(matches!(inputs.ready(), Err(Error::TooFewShares { .. })));
        assert_eq!(inputs.vouches_for(&line), Some(good));
        inputs.push_line(line);
    }
    let (result, reports) = set.combine(inputs);
    assert_eq!((result.unwrap(), named(&reports)), (2100, vec![1]));
}

#[test]
fn honest_lines_beside_a_complete_set_are_two_sets() {
    let honest = short(3, 5).with([1]).without_public();
    for theirs in [short(1, 1), RS.set(1, 1)] {
        assert!(
            matches!(theirs.and(&honest).fails(), Error::SeveralSets { sets } if sets.len() == 2)
        );
    }
}

#[test]
fn only_a_byte_of_ciphertext_needs_another_copy() {
    let whole = Set::new(&RS.options(2, 3).short(true), data(9)).with([1, 3]);
    let ciphertext = whole.record(0, 0, 0).start + 86;
    for at in 0..whole.files[0].1.len() {
        let mut set = whole.clone();
        set.file(0)[at] ^= 0x81;
        assert_eq!(
            set.verify()[0].can_mend_itself(),
            at < ciphertext,
            "byte {at}"
        );
        if at >= ciphertext {
            assert!(matches!(set.fails(), Error::PublicDamaged { chunk: 0, .. }));
            set = set.and(&whole.only(0));
        }
        assert_eq!(set.recovers(), [0], "byte {at}");
    }
}

#[test]
fn damaged_copies_repair_the_public_file_and_every_line() {
    let whole = short(3, 5);
    let (mut first, mut second) = (whole.with([1, 2, 5]), whole.only(0));
    ruin(&mut first.file(0)[170..170 + 2 * whole.key_record_len()]);
    assert!(matches!(first.fails(), Error::PublicDamaged { .. }));
    ruin(first.record_mut(0, 1, 0));
    second.file(0)[..170].fill(0);
    second.file(0).truncate(whole.record(0, 3, 0).start);
    let mut files = [(Piece::Public, Vec::new())];
    let lines = first
        .and(&second)
        .open()
        .repair(&mut files, Run::new())
        .result
        .unwrap();
    assert!(whole.files == files);
    assert!(
        lines
            .iter()
            .map(ShareLine::to_text)
            .eq(whole.lines.iter().map(ShareLine::to_text))
    );
}
