//! Holders who alter their share and compute its checksum again.

use shamir_mod::{
    Error, Family, Scheme,
    stored::{self, Fault, StoredShare},
};

use crate::{KEY, common, described, forged, passed_over, refused, rs, split};

fn lie(share: &[u8]) -> Vec<u8> {
    forged(share, |bytes| {
        let len = bytes.len();
        bytes[len - 32..].iter_mut().for_each(|byte| *byte ^= 0x5A);
    })
}

#[test]
fn one_spare_share_shows_a_lie_and_two_correct_it() {
    for scheme in described() {
        for liar in 0..5 {
            let mut shares = split(&scheme, KEY, 1);
            shares[liar] = lie(&shares[liar]);
            let recovered = stored::recover(&shares).unwrap();
            assert_eq!(recovered.secret(), KEY);
            assert_eq!([recovered.liars(), recovered.mended()].concat(), [liar + 1]);

            shares.remove((liar + 1) % 5);
            match stored::recover(&shares) {
                // An expanded share that is no codeword gives itself away.
                Ok(found) => {
                    assert!(found.secret() == KEY && scheme.secret_unit() < scheme.column_unit())
                }
                Err(error) => assert_eq!(error, Error::Inconsistent),
            }
        }
    }
}

/// The lie may be in any field: a parameter, the identifier, a public column or the holder's number.
#[test]
fn a_lie_in_any_byte_is_outvoted_or_refused() {
    for scheme in described() {
        let shares = split(&scheme, KEY, 1);
        let places = 12..shares[1].len() - 8;
        for (at, change) in places.flat_map(|at| [1, 2, 3, 0x80].map(|change| (at, change))) {
            let mut given = shares.clone();
            given[1] = forged(&shares[1], |bytes| bytes[at] ^= change);
            let recovered = stored::recover(&given).unwrap();
            assert_eq!(recovered.secret(), KEY);
            let named = [recovered.liars(), recovered.mended()].concat();
            let passed = recovered.passed_over().iter().any(|bad| bad.index() == 1);
            assert!(passed || named == [2], "{scheme:?} at {at}");

            if let Ok(recovered) = stored::recover(&given[..4]) {
                assert_eq!(recovered.secret(), KEY);
            }
            // Alone it may be a share of something, but nothing may panic.
            let _ = (
                stored::recover(&given[1..2]),
                StoredShare::from_bytes(&given[1]),
            );
        }
    }
}

#[test]
fn liars_of_different_kinds_share_one_bound() {
    let mut s = rs(3, 9, 1);
    s[0] = lie(&s[0]);
    s[4] = forged(&s[4], |bytes| bytes[60] ^= 1);
    s[8] = lie(&s[7]);
    let recovered = stored::recover(&s).unwrap();
    assert_eq!(
        (recovered.secret(), recovered.liars()),
        (&KEY[..], &[1][..])
    );
    let faults = recovered.passed_over().iter();
    assert!(
        (faults.map(|bad| (bad.index(), bad.fault())))
            .eq([4, 7, 8].map(|i| (i, Fault::Contradicted)))
    );
}

#[test]
fn neither_of_two_shares_of_one_holder_is_believed() {
    let s = rs(3, 5, 1);
    let both = vec![(0, Fault::Contradicted), (3, Fault::Contradicted)];
    assert_eq!(refused(&[&lie(&s[0]), &s[1], &s[2], &s[0]]), (2, both));
}

#[test]
fn a_liar_cannot_lower_the_threshold() {
    let s = rs(3, 5, 1);
    let single = Scheme::new(Family::Rs, 1, 1).unwrap();
    let own = &split(&single, &[0; 32], 2)[0];
    let own = forged(own, |bytes| bytes[14..30].copy_from_slice(&s[0][14..30]));
    let liar = vec![(0, Fault::Contradicted)];
    assert_eq!(
        stored::recover([&own, &s[1]]).unwrap_err(),
        Error::Inconsistent
    );
    assert_eq!(refused(&[&own, &s[1], &s[2]]), (2, liar.clone()));
    assert_eq!(passed_over(&[&own, &s[1], &s[2], &s[3]]), liar);
}

#[test]
fn impossible_fields_are_refused() {
    let scheme = Scheme::builder(Family::Br, 1, 2).packet(1).build().unwrap();
    let shares = stored::split_with(&scheme, KEY, &mut common::rng(1)).unwrap();
    let huge = &1_000_000_000_000u64.to_le_bytes()[..];
    for (at, value, fault) in [
        (12, &[2][..], Fault::Version { version: 2 }),
        (12, &[0], Fault::Malformed),
        (13, &[3], Fault::Malformed),
        (30, &[0, 0], Fault::Malformed),
        (30, &[3, 0], Fault::Malformed),
        (32, &[255, 255], Fault::Malformed),
        (34, huge, Fault::Malformed),
        (34, &[255; 8], Fault::Malformed),
        (42, huge, Fault::Malformed),
        (42, &[255; 8], Fault::Malformed),
        (50, &[0], Fault::Malformed),
        (50, &[6], Fault::Malformed),
        (51, &[9, 0], Fault::Malformed),
        (53, huge, Fault::Malformed),
        (63, &[0, 0], Fault::Malformed),
        (63, &[3, 0], Fault::Malformed),
    ] {
        let share = forged(shares[0].as_bytes(), |bytes| {
            bytes[at..][..value.len()].copy_from_slice(value)
        });
        assert_eq!(refused(&[&share]), (0, vec![(0, fault)]), "at {at}");
        assert_eq!(
            StoredShare::from_bytes(&share),
            Err(Error::Unreadable(fault))
        );
    }
    for len in 14..shares[0].as_bytes().len() - 8 {
        let share = forged(shares[0].as_bytes(), |bytes| bytes.truncate(len));
        assert_eq!(refused(&[&share]), (0, vec![(0, Fault::Malformed)]));
    }
}

/// A share of 1-of-2 is also one of 1-of-n for some secret, so a stranger can name any n.
#[test]
fn one_share_that_names_thousands_of_holders_opens() {
    let br = |p| Scheme::builder(Family::Br, 1, 2).prime(p).packet(1);
    for (builder, holders) in [
        (br(2039), 2038u16),
        (br(8191), 8190),
        (br(8191), 4000),
        (br(8191).expanded(0x201B.into(), 1), 8190),
    ] {
        let share = &split(&builder.build().unwrap(), KEY, 1)[0];
        let share = forged(share, |bytes| {
            bytes[32..34].copy_from_slice(&holders.to_le_bytes())
        });
        assert_eq!(
            StoredShare::from_bytes(&share).unwrap().holders(),
            usize::from(holders)
        );
        assert_eq!(stored::recover([share]).unwrap().secret().len(), KEY.len());
    }
}
