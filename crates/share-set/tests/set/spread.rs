//! Spread sets: one file for each holder, and nothing else.

use aes_gcm::aead::Aead;
use aes_gcm::{Aes256Gcm, KeyInit};
use ed25519_dalek::{Signer, SigningKey};
use share_set::shamir_mod::Scheme;
use share_set::{Error, Family, Piece, Problem, Run, SplitOptions};

use crate::support::{NONE, Set, data, named, ruin};

fn options(threshold: usize, holders: usize) -> SplitOptions {
    SplitOptions::new(threshold, holders).spread(true)
}

fn spread(threshold: usize, holders: usize) -> Set {
    Set::new(&options(threshold, holders).chunk_size(500), data(2100))
}

#[test]
fn each_file_is_a_third_of_the_secret_and_every_three_recover() {
    for len in [0, 32, 100_000, 3_200_000] {
        let set = Set::new(&options(3, 5), data(len));
        assert!(set.info.is_spread() && set.info.version() == 2 && !set.info.has_public_file());
        assert_eq!((set.files.len(), set.lines.len()), (5, 0));
        let bound = |file_len| set.info.secret_len_bound(Piece::Share(1), file_len);
        assert!((len..len + 3).contains(&(bound(set.files[0].1.len() as u64) as usize)));
        assert!(bound(u64::MAX) > u64::MAX / 8);
        for (_, file) in &set.files {
            assert!(file.len() <= len / 3 * 101 / 100 + 2048);
            assert!(
                len < 32
                    || !file[..file.len().min(9999)]
                        .windows(16)
                        .any(|w| *w == set.secret[..16])
            );
        }
        for choice in (0..32u32)
            .filter(|choice| choice.count_ones() == 3)
            .skip(len / 400_000)
        {
            let given = set.with((1..=5).filter(|holder| choice >> (holder - 1) & 1 == 1));
            assert_eq!(given.recovers(), NONE);
        }
        assert!(matches!(
            set.with([2, 5]).fails(),
            Error::TooFewShares { .. }
        ));
    }
}

#[test]
fn every_threshold_and_length_is_recovered_and_repaired() {
    for (threshold, holders) in [(1, 1), (1, 3), (2, 3), (4, 4), (7, 255)] {
        for len in [0, 1, 67, 68, 69, 168, 201]
            .into_iter()
            .take(if holders > 9 { 2 } else { 7 })
        {
            let set = Set::new(&options(threshold, holders).chunk_size(100), data(len));
            let last = set.with(holders + 1 - threshold..=holders);
            assert_eq!(last.recovers(), NONE);
            let mut again: Vec<_> = set
                .files
                .iter()
                .map(|&(piece, _)| (piece, Vec::new()))
                .collect();
            assert!(
                last.open()
                    .repair(&mut again, Run::new())
                    .result
                    .unwrap()
                    .is_empty()
            );
            assert!(again == set.files);
        }
    }
}

#[test]
fn it_goes_with_no_other_mode_or_code() {
    let base = options(2, 3);
    for wrong in [
        base.clone().short(true),
        base.clone().local_repair(true),
        base.code(Family::Classic),
    ] {
        assert!(matches!(wrong.files(), Err(Error::SpreadCode)));
    }
    let sealed = Set::new(&options(2, 3).sealed(true), data(99));
    assert_eq!(sealed.recovers(), NONE);
    let repaired = sealed
        .open()
        .repair(&mut [(Piece::Share(1), Vec::new())], Run::new());
    assert!(matches!(repaired.result, Err(Error::Sealed)));
}

#[test]
fn no_single_byte_costs_the_key_and_with_a_spare_file_none_costs_the_secret() {
    let whole = Set::new(&options(2, 3), data(9));
    let column = whole.record(0, 0, 0).start + 86;
    for at in 0..whole.files[0].1.len() {
        let mut set = if at < column {
            whole.with([1, 3])
        } else {
            whole.clone()
        };
        set.file(0)[at] ^= 0x81;
        let (result, reports) = set.combine(set.open());
        assert!(result.is_ok() && named(&reports) == [0], "byte {at}");
        assert_eq!(reports[0].can_mend_itself(), at < column, "byte {at}");
    }
}

#[test]
fn the_key_and_each_chunk_may_come_from_different_files() {
    let mut set = spread(3, 5).with(2..=5);
    let keys = 170..170 + 2 * set.key_record_len();
    ruin(&mut set.file(0)[keys.clone()]);
    (1..4).for_each(|input| ruin(set.record_mut(input, input, 0)));
    assert_eq!(set.recovers(), [0, 1, 2, 3]);
    // A share is told by its commitment, when both records around it are ruined.
    ruin(&mut set.file(1)[keys.start..keys.end - 32]);
    assert_eq!(set.recovers(), [0, 1, 2, 3]);
    set.file(1)[keys.end - 1] ^= 1;
    assert!(
        matches!(set.fails(), Error::KeyDamaged { intact, inputs, .. } if intact == [4, 5] && inputs == [0, 1])
    );
    assert_eq!(
        set.verify()[1].problems(),
        [Problem::KeyRecord, Problem::Chunks { first: 1, count: 1 }]
    );
}

#[test]
fn all_files_may_be_wrong_in_different_codewords() {
    let mut set = spread(3, 5);
    for chunk in [0, set.last_chunk()] {
        (0..5).for_each(|input| set.body(input, chunk, 0)[input] ^= 0xff);
    }
    assert_eq!(set.recovers(), [0, 1, 2, 3, 4]);
    assert!(matches!(
        set.with(1..=3).fails(),
        Error::TooDamaged { chunk: 0, .. }
    ));
}

/// Recovers the first chunk from `docs/format.md`, and forges with the signing key in it.
#[test]
fn the_bytes_are_as_the_format_says_and_a_signed_liar_is_refused() {
    let mut set = spread(2, 3);
    let fingerprint = blake3::derive_key("shamir-mod v2 fingerprint", &set.files[0].1[..68]);
    let record = |input: usize| set.files[input].1[170 + 86..][..32 * 6].to_vec();
    let (first, third) = (record(0), record(2));
    let committed = [&fingerprint[..], &[3, 0], &third[160..]].concat();
    assert_eq!(
        first[128..160],
        blake3::derive_key("shamir-mod v2 commitment", &committed)
    );
    let (mut key, scheme) = ([0; 32], Scheme::new(Family::Rs, 2, 3).unwrap());
    let (shares, parities) = (
        [&first[160..], &third[160..]],
        [&first[..32], &first[32..64]],
    );
    scheme
        .recoverer(&[1, 3], &[0, 1])
        .unwrap()
        .recover(&shares, &parities, &mut key)
        .unwrap();
    let key = blake3::derive_key("shamir-mod v2 cipher key", &[fingerprint, key].concat());
    let [one, two, three] = [0, 1, 2].map(|input| set.body(input, 0, 0).to_vec());
    let plain = Aes256Gcm::new(&key.into())
        .decrypt(&[0; 12].into(), &[&one[..], &two].concat()[..])
        .unwrap();
    assert_eq!(plain[32..], set.secret[..468]);
    // On the line through columns 1 and 2, f(0) = f(1) + f(2) + f(3).
    let (mut at_zero, classic) = (
        vec![0; one.len()],
        Scheme::new(Family::Classic, 2, 3).unwrap(),
    );
    classic
        .recoverer(&[1, 2], &[])
        .unwrap()
        .recover(&[&one, &two], &[], &mut at_zero)
        .unwrap();
    assert!((0..one.len()).all(|i| at_zero[i] == one[i] ^ two[i] ^ three[i]));

    let signer = SigningKey::from_bytes(plain.first_chunk().unwrap());
    let forged = |range: std::ops::Range<usize>, column: u8, chunk: u8, length: u32| {
        let mut forged = set.clone();
        let record = &mut forged.file(2)[range];
        *record.last_mut().unwrap() ^= 1;
        let hash = blake3::keyed_hash(&fingerprint, &record[86..]);
        let place = [column, 0, chunk, 0, 0, 0, 0, 0, 0, 0];
        let message = [
            &b"shamir-mod v2 record"[..],
            &fingerprint,
            &place,
            &length.to_le_bytes(),
            &[0],
            hash.as_bytes(),
        ];
        record[4..68].copy_from_slice(&signer.sign(&message.concat()).to_bytes());
        forged
    };
    let liar = forged(set.record(2, 1, 0), 3, 1, 500);
    for given in [liar.with(1..=3), liar.with(2..=3)] {
        assert!(matches!(
            given.fails(),
            Error::Contradiction { chunk: 1, .. }
        ));
    }
    let liar = forged(170..170 + set.key_record_len(), 8, 0, 192);
    assert!(matches!(
        liar.fails(),
        Error::Contradiction { chunk: 0, .. }
    ));
}
