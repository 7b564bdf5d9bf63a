//! Stored shares, and the encoding of a public part.

#[path = "../common/mod.rs"]
mod common;

mod accidents;
mod expected;
mod fixtures;
mod liars;
mod public;
#[cfg(feature = "serde")]
mod serde;

use shamir_mod::{
    Error, Family, Scheme,
    gf::Field,
    stored::{self, Fault, StoredShare},
};
use siphasher::sip::SipHasher24;

const KEY: &[u8; 32] = b"thirty-two bytes of a wallet key";

/// A 3-of-5 scheme for each way in which a code is described, with short stripes.
fn described() -> Vec<Scheme> {
    let of = |family| Scheme::builder(family, 3, 5);
    let aes = Field::with_polynomial(8, 0x11B).unwrap();
    let builders = [
        of(Family::Rs),
        of(Family::Rs).field(Field::GF65536),
        of(Family::Classic),
        of(Family::Classic).field(aes).points(&[200, 3, 77, 1, 255]),
        of(Family::Gevenodd).packet(2),
        of(Family::Grdp).prime(11).packet(3),
        of(Family::Br).packet(1),
        of(Family::Gevenodd).local_repair().packet(1),
        of(Family::Br).expanded(1.into(), 3).prime(3).packet(1),
    ];
    builders.map(|builder| builder.build().unwrap()).into()
}

fn split(scheme: &Scheme, secret: &[u8], seed: u8) -> Vec<Vec<u8>> {
    let shares = stored::split_with(scheme, secret, &mut common::rng(seed)).unwrap();
    shares.iter().map(|share| share.as_ref().to_vec()).collect()
}

fn rs(t: usize, n: usize, seed: u8) -> Vec<Vec<u8>> {
    split(&Scheme::new(Family::Rs, t, n).unwrap(), KEY, seed)
}

/// An encoding that was changed on purpose: its length and checksum are made right again.
fn forged(encoding: &[u8], change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = encoding[..encoding.len() - 8].to_vec();
    change(&mut bytes);
    let len = bytes.len() as u64 + 8;
    bytes[4..12].copy_from_slice(&len.to_le_bytes());
    bytes.extend(SipHasher24::new().hash(&bytes[12..]).to_le_bytes());
    bytes
}

/// What was passed over on the way to [`KEY`].
#[track_caller]
fn passed_over(shares: &[&Vec<u8>]) -> Vec<(usize, Fault)> {
    let recovered = stored::recover(shares).unwrap();
    assert_eq!((recovered.secret(), recovered.liars()), (&KEY[..], &[][..]));
    let all = recovered.passed_over().iter();
    all.map(|share| (share.index(), share.fault())).collect()
}

/// The usable shares, and what is wrong with the others, where too few are usable.
#[track_caller]
fn refused(shares: &[&Vec<u8>]) -> (usize, Vec<(usize, Fault)>) {
    match stored::recover(shares) {
        Err(Error::NoQuorum {
            have, passed_over, ..
        }) => {
            let faults = passed_over.iter().map(|bad| (bad.index(), bad.fault()));
            (have, faults.collect())
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn any_t_recover_and_fewer_are_refused() {
    for (scheme, len) in (described().iter()).flat_map(|s| [0, 1, 32, 65, 1001].map(|len| (s, len)))
    {
        let secret = common::noise(&mut common::rng(9), len);
        let shares = split(scheme, &secret, 1);
        for chosen in (1..=5).flat_map(|size| common::subsets(5, size)) {
            let result = stored::recover(chosen.iter().map(|&i| &shares[i]));
            if chosen.len() < 3 {
                let have = chosen.len();
                assert_eq!(result.unwrap_err(), Error::TooFewShares { have, need: 3 });
            } else {
                let recovered = result.unwrap();
                assert_eq!(recovered.secret(), secret, "{scheme:?}");
                assert!(recovered.liars().is_empty() && recovered.passed_over().is_empty());
            }
        }
    }
}

#[test]
fn from_one_holder_to_a_wide_field() {
    for (t, n) in [(1, 1), (1, 4), (4, 4), (10, 16), (290, 300)] {
        let shares = rs(t, n, 1);
        assert_eq!(stored::recover(&shares[n - t..]).unwrap().secret(), KEY);
    }
}

#[test]
#[cfg(feature = "getrandom")]
fn the_front_door_takes_any_byte_strings() {
    let [shares, other] = [(); 2].map(|()| stored::split(KEY, 3, 5).unwrap());
    assert_ne!(shares[0].split_id(), other[0].split_id());
    let boxed = shares.iter().map(|share| Box::from(share.as_bytes()));
    let results = [
        stored::recover(&shares[2..]),
        stored::recover(shares.iter().map(StoredShare::as_bytes)),
        stored::recover(boxed.collect::<Vec<Box<[u8]>>>()),
        stored::recover(shares),
    ];
    for recovered in results {
        assert_eq!(recovered.unwrap().secret(), KEY);
    }
}

#[test]
fn a_share_describes_itself_and_shows_no_bytes() {
    let shares = rs(3, 5, 1);
    let [first, fourth] = [0, 3].map(|i| StoredShare::from_bytes(&shares[i]).unwrap());
    assert_eq!(fourth.as_bytes(), shares[3]);
    assert_eq!(fourth.as_bytes().len(), 193);
    assert_eq!(first.split_id(), fourth.split_id());
    assert_eq!(
        format!("{fourth:?}"),
        "StoredShare { holder: 4, threshold: 3, holders: 5, .. }"
    );
}

/// Else t − 1 holders could test guesses of the secret.
#[test]
fn only_the_public_columns_and_the_checksum_depend_on_the_secret() {
    let scheme = Scheme::new(Family::Rs, 3, 5).unwrap();
    let (ours, theirs) = (split(&scheme, KEY, 1), split(&scheme, &[0; 32], 1));
    for (ours, theirs) in ours.iter().zip(theirs) {
        let shifted = forged(&theirs, |bytes| {
            let columns = bytes[55..][..3 * 32].iter_mut().zip(KEY.iter().cycle());
            columns.for_each(|(byte, key)| *byte ^= key);
        });
        assert_eq!(*ours, shifted);
    }
}
