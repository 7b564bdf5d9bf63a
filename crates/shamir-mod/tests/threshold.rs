//! The two halves of a threshold: every t shares recover, and every t − 1 tell nothing.
//!
//! Dealing is linear over GF(2) in the bits of the secret and of the generator. What some holders see is
//! independent of the secret exactly when whatever a secret bit does to it, random bits can do too: when
//! the secret's rows add nothing to the rank of the generator's rows.

mod common;

use std::convert::Infallible;

use common::{noise, rng, slices, subsets};
use shamir_mod::{
    Builder, Family, Scheme,
    gf::Field,
    rand_core::{TryCryptoRng, TryRng},
    recover,
};

/// Gives zeros with a single one, and counts the bytes drawn.
struct Impulse {
    bit: Option<usize>,
    drawn: usize,
}

impl TryRng for Impulse {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        unreachable!("shares are drawn as bytes")
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        unreachable!("shares are drawn as bytes")
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for byte in bytes {
            *byte = self
                .bit
                .filter(|bit| bit / 8 == self.drawn)
                .map_or(0, |bit| 1 << (bit % 8));
            self.drawn += 1;
        }
        Ok(())
    }
}

impl TryCryptoRng for Impulse {}

/// The shares followed by the public columns, each as a number, and the bytes drawn. In an array code the
/// eight bits of a byte are separate codewords under the same XORs, so the lowest stands for all.
fn response(
    scheme: &Scheme,
    secret_bit: Option<usize>,
    random_bit: Option<usize>,
) -> (Vec<u16>, usize) {
    let mut secret = vec![0; scheme.secret_unit()];
    secret_bit.inspect(|bit| secret[bit / 8] = 1 << (bit % 8));
    let mut columns =
        vec![vec![0xA5; scheme.column_unit()]; scheme.holders() + scheme.public_columns()];
    let (mut all, mut rng) = (
        slices(&mut columns),
        Impulse {
            bit: random_bit,
            drawn: 0,
        },
    );
    let (shares, public) = all.split_at_mut(scheme.holders());
    scheme
        .dealer()
        .deal(&secret, &mut rng, shares, public)
        .unwrap();
    let width = if scheme.family().is_array() { 1 } else { 8 };
    let number = |column: &Vec<u8>| {
        column
            .iter()
            .rev()
            .fold(0, |number, &byte| (number << width) | u16::from(byte))
    };
    (columns.iter().map(number).collect(), rng.drawn)
}

/// How many of the rows are independent of the basis, to which they are added.
fn extend_basis(basis: &mut Vec<u128>, rows: impl Iterator<Item = u128>) -> usize {
    let before = basis.len();
    for row in rows {
        let rest = basis
            .iter()
            .fold(row, |rest, &known| rest.min(rest ^ known));
        basis.extend((rest != 0).then_some(rest));
    }
    basis.len() - before
}

fn check_threshold(scheme: &Scheme) {
    let (t, n) = (scheme.threshold(), scheme.holders());
    let mut secret = noise(&mut rng(1), 3 * scheme.secret_unit());
    scheme
        .field()
        .inspect(|field| field.mask_symbols(&mut secret));
    let (shares, public) = scheme.split(&secret, &mut rng(2)).unwrap();
    for quorum in subsets(n, t) {
        let recovered = recover(quorum.iter().map(|&i| &shares[i]), &public).unwrap();
        assert_eq!(recovered.secret(), secret, "{scheme:?} from {quorum:?}");
    }

    let step = if scheme.family().is_array() { 8 } else { 1 };
    let secret_bits = scheme
        .field()
        .map_or(8 * scheme.secret_unit(), |field| field.degree() as usize);
    let (zero, drawn) = response(scheme, None, None);
    assert!(zero.iter().all(|&column| column == 0));
    let of_secret: Vec<_> = (0..secret_bits)
        .step_by(step)
        .map(|bit| response(scheme, Some(bit), None).0)
        .collect();
    let of_random: Vec<_> = (0..8 * drawn)
        .step_by(step)
        .map(|bit| response(scheme, None, Some(bit)).0)
        .collect();
    let width = scheme
        .field()
        .map_or(scheme.column_unit() as u32, Field::degree);
    assert!(width as usize * (n + 1) <= 128);
    let leaked_bits = |holders: Vec<usize>| {
        let seen = holders.into_iter().chain(n..n + scheme.public_columns());
        let view = |all: &Vec<u16>| {
            seen.clone()
                .fold(0, |view, column| (view << width) | u128::from(all[column]))
        };
        let mut basis = Vec::new();
        extend_basis(&mut basis, of_random.iter().map(view));
        extend_basis(&mut basis, of_secret.iter().map(view))
    };
    for holders in subsets(n, t - 1) {
        assert_eq!(
            leaked_bits(holders.clone()),
            0,
            "{scheme:?} leaks to {holders:?}"
        );
    }
    // The same measure sees the whole secret at the threshold.
    assert_eq!(leaked_bits((0..t).collect()), of_secret.len());
}

fn check_all(array: bool, most: usize, options: impl Fn(Builder) -> Builder) {
    for &family in Family::ALL
        .iter()
        .filter(|family| family.is_array() == array)
    {
        for (t, n) in (1..=most).flat_map(|n| (1..=n).map(move |t| (t, n))) {
            check_threshold(&options(Scheme::builder(family, t, n)).build().unwrap());
        }
    }
}

#[test]
fn fields_up_to_seven_holders() {
    for m in [4, 8, 16] {
        check_all(false, 7, |builder| builder.field(Field::new(m).unwrap()));
    }
}

#[test]
fn array_codes_up_to_p_11() {
    for p in [3, 5, 7, 11] {
        check_all(true, p - 1, |builder| builder.prime(p).packet(1));
    }
}

#[test]
fn expanded_codes() {
    for (p, g, tau) in [(5, 1, 1), (7, 0xB, 1), (3, 1, 3)] {
        check_all(true, p * tau - 1, |builder| {
            builder.prime(p).packet(1).expanded(g.into(), tau)
        });
    }
}
