//! The bare formats: against the libraries that own them, against `Scheme`, and with bad input.

mod common;

use common::{noise, rng, subsets};
use shamir_mod::{
    Error,
    plain::{Format, PlainShare},
    rand_core::Rng,
    stored::Fault,
};
use vsss_rs::Gf256;

const FORMATS: [Format; 3] = [Format::SHARKS, Format::VSSS, Format::VAULT];
/// Both sides of a run of lanes and of a block.
const LENGTHS: [usize; 8] = [1, 31, 32, 33, 64, 2047, 2048, 4129];
const SIZES: [(usize, usize); 4] = [(2, 2), (3, 5), (7, 20), (4, 255)];

fn bytes(shares: &[PlainShare]) -> Vec<Vec<u8>> {
    shares.iter().map(|share| share.as_ref().to_vec()).collect()
}

fn split(format: Format, secret: &[u8], t: usize, n: usize) -> Vec<Vec<u8>> {
    bytes(&format.split_with(secret, t, n, &mut rng(1)).unwrap())
}

fn values(format: Format, share: &mut [u8]) -> &mut [u8] {
    let len = share.len() - 1;
    &mut share[usize::from(format != Format::VAULT)..][..len]
}

fn assert_recovers(format: Format, t: usize, shares: &[Vec<u8>], secret: &[u8]) {
    let n = shares.len();
    for given in [&shares[n - t..], &shares[n - n.min(t + 9)..]] {
        let recovered = format.recover(t, given.iter().rev()).unwrap();
        assert_eq!((recovered.secret(), recovered.liars()), (secret, &[][..]));
    }
}

fn cases() -> impl Iterator<Item = (usize, usize, Vec<u8>)> {
    let secrets = |(t, n)| LENGTHS.map(|len| (t, n, noise(&mut rng(9), len)));
    let all = SIZES.into_iter().flat_map(secrets);
    all.chain([(255, 255, vec![0xA5; 3])])
}

#[test]
fn blahaj_and_we_read_each_other() {
    for (t, n, secret) in cases() {
        let (sharks, mut rng) = (blahaj::Sharks(t as u8), rng(2));
        let theirs = sharks.dealer_rng(&secret, &mut rng).take(n);
        let theirs: Vec<_> = theirs.map(|share| Vec::from(&share)).collect();
        assert_recovers(Format::SHARKS, t, &theirs, &secret);

        let ours = split(Format::SHARKS, &secret, t, n);
        let read = |share: &Vec<u8>| blahaj::Share::try_from(&share[..]).unwrap();
        let ours: Vec<_> = ours[n - t..].iter().map(read).collect();
        assert_eq!(sharks.recover(&ours).unwrap(), secret);
    }
}

/// Vault's shares are those of `vsss-rs` with x at the other end.
#[test]
fn vsss_and_we_read_each_other() {
    for (t, n, secret) in cases().filter(|(_, n, secret)| n * secret.len() < 30_000) {
        let mut theirs = Gf256::split_array(t, n, &secret, rng(3)).unwrap();
        assert_recovers(Format::VSSS, t, &theirs, &secret);
        theirs.iter_mut().for_each(|share| share.rotate_left(1));
        assert_recovers(Format::VAULT, t, &theirs, &secret);

        let mut vault = split(Format::VAULT, &secret, t, n);
        vault.iter_mut().for_each(|share| share.rotate_right(1));
        for ours in [split(Format::VSSS, &secret, t, n), vault] {
            assert_eq!(Gf256::combine_array(&ours[n - t..]).unwrap(), secret);
        }
    }
}

#[test]
fn the_scheme_of_a_format_has_its_values() {
    let (secret, points) = (noise(&mut rng(4), 100), [200, 3, 77, 1, 255]);
    for format in FORMATS {
        let shares = (format.split_at_points(&secret, 3, &points, &mut rng(5))).unwrap();
        assert!(shares.iter().map(PlainShare::x).eq(points));
        let mut shares = bytes(&shares);
        assert_recovers(format, 3, &shares, &secret);

        let columns: Vec<_> = shares.iter_mut().map(|s| &*values(format, s)).collect();
        let (scheme, mut found) = (format.scheme(3, &points).unwrap(), [0; 100]);
        let recoverer = scheme.recoverer(&[1, 2, 3, 4, 5], &[]).unwrap();
        let findings = recoverer.recover(&columns, &[], &mut found).unwrap();
        assert!(findings.is_clean() && found[..] == secret);
    }
}

/// With a zero secret, t − 1 shares are a bijection of the coefficients, so all their values occur. They
/// would not if a coefficient avoided zero or were used twice.
#[test]
fn fewer_than_the_threshold_take_every_value() {
    for format in [Format::SHARKS, Format::VAULT] {
        let mut shares = split(format, &vec![0; 1 << 21], 3, 3);
        let [a, _, b] = &mut shares[..] else { panic!() };
        let mut seen = vec![false; 1 << 16];
        for (&a, &b) in values(format, a).iter().zip(&*values(format, b)) {
            seen[usize::from(u16::from_le_bytes([a, b]))] = true;
        }
        assert!(seen.iter().all(|&seen| seen));
    }
}

#[cfg(feature = "getrandom")]
#[test]
fn the_system_gives_new_shares_each_time() {
    for (format, len) in FORMATS.into_iter().zip([32, 2080, 5000]) {
        let secret = vec![7; len];
        let [a, b] = [(); 2].map(|()| bytes(&format.split(&secret, 3, 5).unwrap()));
        assert_ne!(a[0][len - 30..], b[0][len - 30..]);
        assert_recovers(format, 3, &a, &secret);
    }
}

#[test]
fn every_set_of_liars_is_named_or_refused() {
    let (secret, mut rng) = (noise(&mut rng(6), 70), rng(7));
    for (format, t, n) in [(0, 1, 4), (1, 3, 4), (2, 3, 5), (0, 2, 8), (2, 2, 9)] {
        let (format, spare) = (FORMATS[format], n - t);
        let honest = split(format, &secret, t, n);
        // Up to here the nearest other codeword is out of reach.
        for liars in (0..=spare.div_ceil(2)).flat_map(|count| subsets(n, count)) {
            // All bytes, one byte that all have in common, and one of each liar's own.
            for spread in [None, Some(0), Some(8)] {
                let mut given = honest.clone();
                for &liar in &liars {
                    let values = values(format, &mut given[liar]);
                    match spread {
                        None => rng.fill_bytes(values),
                        Some(step) => values[69 - step * liar] ^= 1 + (rng.next_u32() % 255) as u8,
                    }
                }
                let found = format.recover(t, given.iter().rev());
                if 2 * liars.len() > spare {
                    assert_eq!(found.unwrap_err(), Error::Inconsistent);
                    continue;
                }
                let found = found.unwrap();
                assert_eq!(found.secret(), secret);
                let points = liars.iter().rev().map(|liar| liar + 1);
                assert_eq!(found.liars(), Vec::from_iter(points));
            }
        }
    }
}

#[test]
fn the_most_holders_bear_the_most_liars() {
    for (format, t) in [(Format::SHARKS, 3), (Format::VAULT, 253)] {
        let (secret, most) = (noise(&mut rng(8), 40), (255 - t) / 2);
        let (mut given, mut rng) = (split(format, &secret, t, 255), rng(9));
        for share in &mut given[255 - most..] {
            rng.fill_bytes(values(format, share));
        }
        let found = format.recover(t, &given).unwrap();
        assert_eq!(found.secret(), secret);
        assert_eq!(found.liars(), Vec::from_iter(256 - most..=255));

        // At t = 253 nearly every byte is then one error from some codeword, but not by one liar.
        rng.fill_bytes(values(format, &mut given[0]));
        assert_eq!(format.recover(t, &given).unwrap_err(), Error::Inconsistent);
    }
}

#[test]
fn a_copy_counts_once() {
    let shares = split(Format::VAULT, b"key", 3, 5);
    let given = [0, 1, 0, 4].map(|i| &shares[i]);
    let found = Format::VAULT.recover(3, given).unwrap();
    let passed_over = found.passed_over().iter().map(|p| (p.index(), p.fault()));
    assert_eq!(Vec::from_iter(passed_over), [(2, Fault::Repeated)]);
    assert_eq!(found.secret(), b"key");
    assert_eq!(
        (Format::VAULT.recover(3, &given[..3]).unwrap_err()).to_string(),
        "have 2 of the 3 shares needed: the share at index 2 is a repeat of an earlier one"
    );
}

#[test]
fn bad_shares_are_refused_with_their_numbers() {
    let refusal = |t, shares: &[&[u8]]| Format::SHARKS.recover(t, shares).unwrap_err().to_string();
    for (t, shares, message) in [
        (2, &[][..], "have 0 of the 2 shares"),
        (3, &[&[1, 9][..], &[2, 9]], "have 2 of the 3 shares"),
        (300, &[&[1, 9]], "have 1 of the 300 shares"),
        (0, &[&[1, 9]], "a threshold of 0"),
        (0, &[], "a threshold of 0"),
        (1, &[&[]], "index 0 has 0 of the 2 bytes"),
        (1, &[&[1, 9], &[2]], "index 1 has 1 of the 2 bytes"),
        (1, &[&[1, 9], &[0, 9]], "index 1 has x = 0"),
        (1, &[&[1, 9], &[2, 9, 9]], "3 bytes, but the first has 2"),
        (1, &[&[7, 9], &[2, 9], &[7, 8]], "0 and 2 both have x = 7"),
    ] {
        assert!(refusal(t, shares).contains(message), "{message}");
    }
    let zero = Format::VAULT.recover(1, [[9, 0]]).unwrap_err();
    assert_eq!(zero, Error::ZeroPoint { index: 0 });
}

#[test]
fn bad_splits_are_refused_with_their_numbers() {
    let format = Format::VSSS;
    let refusal = |secret: &[u8], t, n| format.split_with(secret, t, n, &mut rng(1)).unwrap_err();
    for (threshold, holders) in [(0, 0), (0, 3), (1, 0), (4, 3), (usize::MAX, 255)] {
        let error = Error::Threshold { threshold, holders };
        assert_eq!(refusal(b"key", threshold, holders), error);
    }
    for holders in [256, usize::MAX] {
        let error = Error::TooManyHolders { holders, most: 255 };
        assert_eq!(refusal(b"key", 2, holders), error);
    }
    assert_eq!(refusal(b"", 2, 3), Error::EmptySecret);
    for (points, point) in [([1, 0, 2], 0), ([9, 2, 9], 9)] {
        let found = format.split_at_points(b"key", 2, &points, &mut rng(1));
        assert_eq!(found.unwrap_err(), Error::Point { point });
    }
}

#[test]
fn a_share_hides_its_bytes() {
    let shares = Format::VAULT.split_with(b"key", 1, 2, &mut rng(1)).unwrap();
    assert_eq!(shares[1].as_bytes(), b"key\x02");
    assert_eq!(format!("{:?}", shares[1]), "PlainShare { x: 2, .. }");
}
