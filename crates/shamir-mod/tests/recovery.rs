//! Splitting and recovering, with and without liars.

mod common;

use std::collections::HashSet;

use common::{noise, rng, schemes, slices, subsets};
use shamir_mod::{Error, Family, Public, Scheme, Share, gf::Field, recover};

fn altered(share: &Share, at: usize, error: &[u8]) -> Share {
    let mut bytes = share.as_bytes().to_vec();
    bytes[at..]
        .iter_mut()
        .zip(error)
        .for_each(|(byte, error)| *byte ^= error);
    Share::new(share.holder(), &bytes)
}

#[test]
fn every_length_round_trips() {
    let wide = Scheme::builder(Family::Rs, 3, 5)
        .field(Field::GF65536)
        .build()
        .unwrap();
    for scheme in schemes(3, 5).into_iter().chain([wide]) {
        for len in (0..=300).chain([383, 384, 385, 100_001]) {
            let secret: Vec<_> = (0..len).map(|i| (i % 251) as u8).collect();
            let (shares, public) = scheme.split(&secret, &mut rng(1)).unwrap();
            assert_eq!(
                (shares[0].as_bytes().len(), public.secret_len()),
                (scheme.column_len(len), len)
            );
            assert_eq!(
                recover(shares[1..4].iter().rev(), &public)
                    .unwrap()
                    .secret(),
                secret
            );
            assert_eq!(recover(&shares, &public).unwrap().secret(), secret);
        }
    }
}

#[test]
fn many_holders_take_a_larger_field_or_prime() {
    let shapes = [(254, 3), (255, 250), (256, 255), (257, 250), (1000, 990)];
    for (scheme, (n, t)) in shapes
        .into_iter()
        .flat_map(|(n, t)| schemes(t, n).into_iter().map(move |s| (s, (n, t))))
    {
        let most_small = if scheme.family() == Family::Rs {
            254
        } else {
            255
        };
        assert!(
            scheme
                .field()
                .is_none_or(|field| (field == Field::GF256) == (n <= most_small))
        );
        let (mut shares, public) = scheme.split(b"\0\0odd\n\n", &mut rng(1)).unwrap();
        assert_eq!(
            recover(&shares[n - t..], &public).unwrap().secret(),
            b"\0\0odd\n\n"
        );
        if n - t >= 2
            && scheme
                .layout()
                .is_none_or(|layout| layout.expansion().is_none())
        {
            shares[n - 1] = altered(&shares[n - 1], 1, &[1]);
            let recovered = recover(&shares[n - t - 2..], &public).unwrap();
            assert_eq!(
                (recovered.secret(), recovered.liars()),
                (&b"\0\0odd\n\n"[..], &[n][..])
            );
        }
    }
}

#[test]
fn no_block_of_randomness_is_used_twice() {
    let mut seen = HashSet::new();
    for _ in 0..2 {
        let (shares, _) = shamir_mod::split(&[0; 1 << 16], 2, 3).unwrap();
        assert!(
            shares
                .iter()
                .flat_map(|share| share.as_bytes().chunks(16))
                .all(|block| seen.insert(block.to_vec()))
        );
    }
}

#[test]
fn any_two_liars_among_seven_are_named() {
    for scheme in schemes(3, 7) {
        let secret = noise(&mut rng(1), 200);
        let (shares, public) = scheme.split(&secret, &mut rng(2)).unwrap();
        let (others, _) = scheme.split(&secret, &mut rng(3)).unwrap();
        for liars in subsets(7, 2) {
            let given = |count| {
                (0..7)
                    .map(|i| {
                        if liars[..count].contains(&i) {
                            &others[i]
                        } else {
                            &shares[i]
                        }
                    })
                    .collect::<Vec<_>>()
            };
            let recovered = recover(given(2), &public).unwrap();
            assert_eq!(
                (recovered.secret(), recovered.liars()),
                (&secret[..], &[liars[1] + 1, liars[0] + 1][..])
            );

            // One spare share tells that somebody lies, but not who.
            let four = given(1).into_iter().cycle().skip(liars[0]).take(4);
            assert_eq!(recover(four, &public).unwrap_err(), Error::Inconsistent);
        }
    }
}

#[test]
fn a_lie_among_exactly_t_shares_goes_unnoticed() {
    for scheme in schemes(3, 5) {
        let (shares, public) = scheme.split(b"the true secret", &mut rng(1)).unwrap();
        let (others, _) = scheme.split(b"the true secret", &mut rng(2)).unwrap();
        let recovered = recover([&shares[0], &others[1], &shares[2]], &public).unwrap();
        assert!(recovered.secret() != b"the true secret" && recovered.liars().is_empty());
    }
}

#[test]
fn altered_public_columns_shift_the_secret_or_frame_a_holder_unnoticed() {
    let (shares, public) = shamir_mod::split(b"pay 100", 3, 5).unwrap();
    // Adding H's column j times an error to the parities moves that error into column j.
    let tampered = |errors: [u8; 3]| {
        let mut columns = public.columns().to_vec();
        columns
            .iter_mut()
            .flatten()
            .zip(errors)
            .for_each(|(column, error)| column[4] ^= error);
        recover(
            &shares,
            &Public::new(public.scheme().clone(), 7, columns).unwrap(),
        )
        .unwrap()
    };
    let (shifted, framed) = (tampered([8, 8, 8]), tampered([1, 4, 16]));
    assert_eq!(
        (shifted.secret(), shifted.liars()),
        (&b"pay 900"[..], &[][..])
    );
    assert_eq!(
        (framed.secret(), framed.liars()),
        (&b"pay 100"[..], &[2][..])
    );
}

#[test]
fn spare_shares_stand_in_for_lost_public_columns() {
    for scheme in schemes(3, 5)
        .into_iter()
        .filter(|scheme| scheme.public_columns() > 0)
    {
        let (shares, public) = scheme.split(b"still there", &mut rng(1)).unwrap();
        for (count, lost) in (1..=2).flat_map(|count| {
            subsets(scheme.public_columns(), count).map(move |lost| (count, lost))
        }) {
            let mut columns = public.columns().to_vec();
            lost.iter().for_each(|&column| columns[column] = None);
            let public = Public::new(scheme.clone(), 11, columns).unwrap();
            for holders in subsets(5, 3 + count) {
                let mut given = holders.iter().map(|&i| &shares[i]);
                assert_eq!(
                    recover(given.clone(), &public).unwrap().secret(),
                    b"still there"
                );
                given.next();
                let expected = Error::TooFewParities {
                    shares: 2 + count,
                    public: scheme.public_columns() - count,
                };
                assert_eq!(recover(given, &public).unwrap_err(), expected);
            }
        }
    }
}

#[test]
fn local_repair_spends_no_spare_share() {
    for scheme in schemes(3, 5)
        .into_iter()
        .filter(|scheme| scheme.secret_unit() < scheme.column_unit())
    {
        let secret = noise(&mut rng(1), 500);
        let (shares, public) = scheme.split(&secret, &mut rng(2)).unwrap();
        let mut noisy: Vec<_> = shares
            .iter()
            .map(|share| altered(share, 4 * share.holder(), &[0xFF]))
            .collect();
        let mut columns = public.columns().to_vec();
        columns
            .iter_mut()
            .flatten()
            .for_each(|column| column[2] ^= 0x10);
        let public = Public::new(scheme.clone(), 500, columns).unwrap();
        let recovered = recover(&noisy[..3], &public).unwrap();
        assert_eq!(
            (recovered.secret(), recovered.liars(), recovered.mended()),
            (&secret[..], &[][..], &[1, 2, 3][..])
        );

        noisy[3] = altered(&noisy[3], 0, &noise(&mut rng(3), 620));
        let recovered = recover(&noisy, &public).unwrap();
        assert_eq!(
            (recovered.secret(), recovered.liars(), recovered.mended()),
            (&secret[..], &[4][..], &[1, 2, 3, 5][..])
        );
    }
}

#[test]
fn local_repair_adds_under_a_quarter_and_has_its_stated_distance() {
    for (holders, p, distance) in [(30, 31, 4), (31, 127, 4), (256, 257, 6), (1000, 1103, 6)] {
        let scheme = Scheme::builder(Family::Gevenodd, 2, holders)
            .local_repair()
            .build()
            .unwrap();
        let layout = scheme.layout().unwrap();
        assert!(4 * scheme.column_unit() < 5 * scheme.secret_unit());
        assert_eq!(
            (
                layout.prime(),
                errata::LocalDecoder::new(layout).unwrap().distance()
            ),
            (p, distance)
        );
    }
}

#[test]
fn the_reusable_forms_agree_with_each_other() {
    for scheme in schemes(2, 5) {
        let secret = noise(
            &mut rng(1),
            50_000_usize.next_multiple_of(scheme.secret_unit()),
        );
        let blank = |count| vec![vec![0xA5; scheme.column_len(secret.len())]; count];
        let (mut shares, mut public, dealer) =
            (blank(5), blank(scheme.public_columns()), scheme.dealer());
        dealer
            .deal(
                &secret,
                &mut rng(2),
                &mut slices(&mut shares),
                &mut slices(&mut public),
            )
            .unwrap();

        let (numbers, given): (Vec<_>, Vec<_>) =
            public.iter().map(Vec::as_slice).enumerate().rev().unzip();
        let (mut found, mut all, mut again) =
            (vec![0; secret.len()], blank(5), blank(public.len()));
        let rebuilder = scheme.rebuilder(&[5, 2], &numbers).unwrap();
        assert!(
            rebuilder
                .rebuild(
                    &[&shares[4], &shares[1]],
                    &given,
                    &mut found,
                    &mut slices(&mut all)
                )
                .unwrap()
                .is_clean()
        );
        dealer
            .public(
                &found,
                &all.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &mut slices(&mut again),
            )
            .unwrap();
        assert!(found == secret && all == shares && again == public);

        found.fill(0);
        scheme
            .recoverer(&[3, 4], &numbers)
            .unwrap()
            .recover_unchecked(&[&shares[2], &shares[3]], &given, &mut found)
            .unwrap();
        assert!(found == secret);
    }
}

#[test]
fn debug_shows_no_secret_and_no_share() {
    let (shares, public) = shamir_mod::split(&[171; 4], 1, 1).unwrap();
    assert_eq!(
        format!("{:?}", shares[0]),
        "Share { holder: 1, bytes: [4 secret bytes] }"
    );
    assert_eq!(
        format!("{:?}", recover(&shares, &public).unwrap()),
        "Recovered { liars: [], mended: [], .. }"
    );
}

/// Short secrets take a path of their own, up to a length and a number of holders.
#[test]
fn short_secrets_get_the_bytes_of_a_plan() {
    for (t, n) in (1..=18).flat_map(|n| (1..=n).map(move |t| (t, n))) {
        let scheme = Scheme::new(Family::Rs, t, n).unwrap();
        let lengths = (0..=66).filter(|len| n == 5 || [1, 32, 33, 64].contains(len));
        for len in lengths {
            let secret = noise(&mut rng(1), len);
            let (shares, public) = scheme.split(&secret, &mut rng(2)).unwrap();
            let mut planned = vec![vec![0; len]; 2 * n + 1 - t];
            let mut columns = slices(&mut planned);
            let (random, parities) = columns.split_at_mut(n);
            (scheme.dealer().deal(&secret, &mut rng(2), random, parities)).unwrap();
            let columns = public.columns().iter().flatten().map(Vec::as_slice);
            assert!((shares.iter().map(Share::as_bytes).chain(columns)).eq(&planned));

            for count in [t, n.min(t + 1), n] {
                let mut given: Vec<_> = shares.iter().cycle().skip(len).take(count).collect();
                let recovered = recover(given.iter().copied(), &public).unwrap();
                assert_eq!((recovered.secret(), recovered.liars()), (&*secret, &[][..]));
                if count == t || len == 0 {
                    continue;
                }
                let mut bytes = given[t / 2].as_bytes().to_vec();
                bytes[(t + n) % len] ^= 0x40;
                let lie = Share::new(given[t / 2].holder(), &bytes);
                given[t / 2] = &lie;
                match recover(given, &public) {
                    Ok(found) => {
                        assert!(found.secret() == secret && found.liars() == [lie.holder()])
                    }
                    Err(error) => assert_eq!((error, count), (Error::Inconsistent, t + 1)),
                }
            }
        }
    }
}

#[test]
fn findings_are_clean_only_with_no_liar_and_nothing_mended() {
    for scheme in schemes(3, 5) {
        let secret = noise(&mut rng(1), scheme.secret_unit());
        let (shares, public) = scheme.split(&secret, &mut rng(2)).unwrap();
        let public = Vec::from_iter(public.columns().iter().flatten().map(Vec::as_slice));
        let numbers = Vec::from_iter(0..public.len());
        let recoverer = scheme.recoverer(&[1, 2, 3, 4, 5], &numbers).unwrap();
        let has_local_repair = scheme.layout().is_some_and(|it| it.expansion().is_some());
        for flip in [0, 1] {
            let mut second = shares[1].as_bytes().to_vec();
            second[0] ^= flip;
            let mut given = Vec::from_iter(shares.iter().map(Share::as_bytes));
            given[1] = &second;
            let mut found = vec![0; secret.len()];
            let findings = recoverer.recover(&given, &public, &mut found).unwrap();
            assert_eq!(found, secret);
            let expected: [&[usize]; 2] = match (flip, has_local_repair) {
                (0, _) => [&[], &[]],
                (_, false) => [&[2], &[]],
                (_, true) => [&[], &[2]],
            };
            assert_eq!([findings.liars(), findings.mended()], expected);
            assert_eq!(findings.is_clean(), flip == 0, "{scheme:?}");
        }
    }
}
