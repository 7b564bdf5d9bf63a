//! Bad parameters and bad input get errors that name the cause.

mod common;

use common::{rng, schemes};
use shamir_mod::{
    Error, Family, MAX_SPLIT_BYTES, Public, Scheme, Share, gf, plain::Format, recover, ring_mp,
    stored,
};

#[test]
fn bad_parameters() {
    for (&family, most) in Family::ALL.iter().zip([65534, 65535, 8190, 8190, 8190]) {
        for (threshold, holders) in [(0, 0), (0, 3), (4, 3), (usize::MAX, 1)] {
            assert_eq!(
                Scheme::new(family, threshold, holders).unwrap_err(),
                Error::Threshold { threshold, holders }
            );
        }
        assert_eq!(Scheme::new(family, most, most).unwrap().holders(), most);
        for holders in [most + 1, usize::MAX] {
            assert_eq!(
                Scheme::new(family, 2, holders).unwrap_err(),
                Error::TooManyHolders { holders, most }
            );
        }
    }
    let [rs, classic, br] = [Family::Rs, Family::Classic, Family::Br]
        .map(|family| move || Scheme::builder(family, 2, 3));
    let aes = gf::Field::with_polynomial(8, 0x11B).unwrap();
    for (builder, error) in [
        (
            rs().field(aes),
            gf::Error::NotPrimitive { polynomial: 0x11B }.into(),
        ),
        (
            rs().field(gf::Field::new(2).unwrap()),
            Error::TooManyHolders {
                holders: 3,
                most: 2,
            },
        ),
        (
            rs().local_repair(),
            Error::Unsupported {
                what: "local repair",
                family: Family::Rs,
            },
        ),
        (
            classic().points(&[1, 2]),
            Error::Count {
                what: "points",
                expected: 3,
                found: 2,
            },
        ),
        (classic().points(&[1, 0, 2]), Error::Point { point: 0 }),
        (classic().points(&[7, 1, 7]), Error::Point { point: 7 }),
        (
            classic().field(aes).points(&[1, 2, 256]),
            gf::Error::SymbolRange { m: 8 }.into(),
        ),
        (
            br().field(aes),
            Error::Unsupported {
                what: "a field",
                family: Family::Br,
            },
        ),
        (br().prime(9), ring_mp::Error::NotOddPrime { p: 9 }.into()),
        (
            br().prime(3),
            Error::TooManyHolders {
                holders: 3,
                most: 2,
            },
        ),
        (br().packet(0), ring_mp::Error::Packet { packet: 0 }.into()),
        (
            br().prime(7).local_repair(),
            Error::NoDefaultGenerator { p: 7 },
        ),
    ] {
        assert_eq!(builder.build().unwrap_err(), error);
    }
    assert_eq!(
        br().expanded(0x139.into(), 1)
            .build()
            .unwrap()
            .layout()
            .unwrap()
            .prime(),
        17
    );
}

#[test]
fn bad_shares() {
    for scheme in schemes(3, 5) {
        let (s, public) = scheme.split(b"secret", &mut rng(1)).unwrap();
        let refusal = |shares: &[&Share]| recover(shares.iter().copied(), &public).unwrap_err();
        assert_eq!(refusal(&[]), Error::TooFewShares { have: 0, need: 3 });
        assert_eq!(
            refusal(&[&s[0], &s[3]]),
            Error::TooFewShares { have: 2, need: 3 }
        );
        assert_eq!(
            refusal(&[&s[0], &s[3], &s[0]]),
            Error::DuplicateShare { holder: 1 }
        );
        for holder in [0, 6, usize::MAX] {
            assert_eq!(
                refusal(&[&s[0], &s[1], &Share::new(holder, b"")]),
                Error::UnknownHolder { holder, holders: 5 }
            );
        }
        let short = Error::ShareLength {
            holder: 3,
            expected: scheme.column_len(6),
            found: 5,
        };
        assert_eq!(refusal(&[&s[0], &s[1], &Share::new(3, b"short")]), short);
    }
}

#[test]
fn bad_public_parts_and_buffers() {
    let scheme = Scheme::builder(Family::Grdp, 2, 3)
        .packet(1)
        .build()
        .unwrap();
    let refusal = |len, columns| Public::new(scheme.clone(), len, columns).unwrap_err();
    assert_eq!(
        refusal(4, vec![]),
        Error::Count {
            what: "public columns",
            expected: 1,
            found: 0
        }
    );
    assert_eq!(
        refusal(5, vec![Some(vec![0; 4])]),
        Error::PublicLength {
            column: 0,
            expected: 8,
            found: 4
        }
    );
    assert_eq!(
        refusal(4, vec![Some(vec![0; 5])]),
        Error::PublicLength {
            column: 0,
            expected: 4,
            found: 5
        }
    );
    assert_eq!(
        refusal(usize::MAX, vec![None]),
        Error::SecretLength { len: usize::MAX }
    );
    for column in [1, usize::MAX] {
        assert_eq!(
            scheme.recoverer(&[1, 2], &[column]).unwrap_err(),
            Error::PublicColumn { column, columns: 1 }
        );
    }

    let deal = |secret: &[u8]| scheme.dealer().deal(secret, &mut rng(1), &mut [], &mut []);
    assert_eq!(deal(b"odd"), Err(Error::PartialUnit { len: 3, unit: 4 }));
    assert_eq!(
        deal(b"even"),
        Err(Error::Count {
            what: "shares",
            expected: 3,
            found: 0
        })
    );
    let nibbles = Scheme::builder(Family::Rs, 2, 3)
        .field(gf::Field::new(4).unwrap())
        .build()
        .unwrap();
    assert_eq!(
        nibbles.split(&[16], &mut rng(1)).unwrap_err(),
        gf::Error::SymbolRange { m: 4 }.into()
    );
}

#[test]
fn absurd_sizes_are_errors() {
    const HUGE: usize = if usize::BITS == 64 {
        1_000_000_000_000u64
    } else {
        1 << 30
    } as usize;
    fn too_large<T>(result: Result<T, Error>) -> bool {
        matches!(
            result,
            Err(Error::TooLarge { .. } | Error::OutOfMemory { .. })
        )
    }

    for scheme in schemes(3, 5) {
        let lost = vec![None; scheme.public_columns()];
        let public = Public::new(scheme.clone(), HUGE, lost).unwrap();
        let public = Public::from_bytes(&public.to_bytes()).unwrap();
        assert!(too_large(public.refresh(&mut rng(1))));
        let shares = [1, 2, 3, 4, 5].map(|holder| Share::new(holder, b"short"));
        assert!(recover(&shares, &public).is_err());
    }
    let scheme = Scheme::new(Family::Rs, 3, 5).unwrap();
    assert!(too_large(scheme.prepare(HUGE, &mut rng(1))));

    // The ring may refuse such a packet itself.
    for &family in Family::ALL.iter().filter(|family| family.is_array()) {
        if let Ok(scheme) = Scheme::builder(family, 3, 5).packet(HUGE / 8).build() {
            assert!(too_large(scheme.split(b"key", &mut rng(1))));
            assert!(too_large(stored::split_with(&scheme, b"key", &mut rng(1))));
            let (shares, public) = scheme.split(b"", &mut rng(1)).unwrap();
            for given in [&shares[2..], &shares] {
                assert_eq!(recover(given, &public).unwrap().secret(), b"");
            }
        }
    }

    let crowd = Scheme::new(Family::Rs, 3, 40_000).unwrap();
    assert_eq!(
        crowd.split(&vec![0; 1 << 20], &mut rng(1)).unwrap_err(),
        Error::TooLarge {
            bytes: 79_998 << 20,
            most: MAX_SPLIT_BYTES
        }
    );
    assert_eq!(
        stored::split_with(&crowd, &[0; 32], &mut rng(1)).unwrap_err(),
        Error::TooLarge {
            bytes: 40_000 * (65 + 39_999 * 32),
            most: stored::MAX_STORED_BYTES
        }
    );
}

#[test]
fn the_limit_on_plain_shares_counts_their_points() {
    let len = 270_000_000;
    assert_eq!(
        (Format::SHARKS.split_with(&vec![0; len], 2, 255, &mut rng(1))).unwrap_err(),
        Error::TooLarge {
            bytes: 255 * (len as u64 + 1),
            most: MAX_SPLIT_BYTES
        }
    );
}

#[test]
fn families_parse_from_their_names() {
    for &family in Family::ALL {
        assert_eq!(family.to_string().parse(), Ok(family));
        assert_eq!(format!(" {family}\n").to_uppercase().parse(), Ok(family));
        assert!(Error::UnknownFamily.to_string().contains(family.name()));
    }
    for text in ["", "r", "rs2", "rs classic"] {
        assert_eq!(text.parse::<Family>(), Err(Error::UnknownFamily));
    }
}
