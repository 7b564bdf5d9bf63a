//! Keys under the default scheme, for which a plan would cost more than the arithmetic.
//!
//! Over GF(2^8) with α = x, multiplying by α is a shift and an XOR. Horner's rule gives the parities
//! with nothing else, and so does the elimination that the paper uses for its array codes.

use core::iter;

use gf::{Element, Field};
use rand_core::CryptoRng;

use crate::{
    Family, Scheme,
    lanes::{LANES, Lanes},
    memory::{column::Column, stack},
};

const MAX_LEN: usize = 64;
const MAX_HOLDERS: usize = 16;
/// The bound on n·r² times the runs of 32 bytes, which is about twice the multiplications by α.
/// Beyond it a plan is faster.
const MAX_WORK: usize = 400;
/// The largest r that this allows, since r ≤ n.
const MAX_CHECKS: usize = 7;
const _: () = assert!((MAX_CHECKS + 1).pow(3) > MAX_WORK);
/// The stack that each of the two takes.
const DEAL_DEPTH: usize = stack::depth(768);
const SOLVE_DEPTH: usize = stack::depth(2 << 10);

const REDUCTION: u8 = Field::GF256.polynomial() as u8;

/// Σ_j α^(u·j)·D_j.
#[inline]
fn parity(columns: impl DoubleEndedIterator<Item = Lanes>, u: usize) -> Lanes {
    columns.rfold(Lanes::ZERO, |sum, column| {
        sum.times_alpha(u, REDUCTION).plus(column)
    })
}

/// Whether columns of `len` bytes take this path.
#[inline]
pub(super) fn suits(scheme: &Scheme, len: usize) -> bool {
    len <= MAX_LEN
        && scheme.family() == Family::Rs
        && scheme.holders() <= MAX_HOLDERS
        && scheme.holders() * scheme.public_columns().pow(2) * len.div_ceil(LANES).max(1)
            <= MAX_WORK
        && scheme.field() == Some(Field::GF256)
}

/// Draws the shares, and computes equation 1.
pub(super) fn deal<R: CryptoRng + ?Sized, C: Column>(
    secret: &[u8],
    rng: &mut R,
    shares: &mut [C],
    public: &mut [C],
) {
    stack::scrubbing::<DEAL_DEPTH, _>(|| match secret.len() {
        // Most secrets are keys of this length, and with it known no copy is a call.
        LANES => deal_inline(&secret[..LANES], rng, shares, public),
        _ => deal_inline(secret, rng, shares, public),
    });
}

#[inline(always)]
fn deal_inline<R: CryptoRng + ?Sized, C: Column>(
    secret: &[u8],
    rng: &mut R,
    shares: &mut [C],
    public: &mut [C],
) {
    let (len, mut drawn) = (secret.len(), [0; MAX_LEN]);
    for share in &mut *shares {
        rng.fill_bytes(&mut drawn[..len]);
        share.append(0, &drawn[..len]);
    }
    for start in (0..len).step_by(LANES) {
        for (u, column) in public.iter_mut().enumerate() {
            let shares = shares.iter_mut().map(|share| &*share.block(0..len));
            let columns = iter::once(secret).chain(shares);
            let columns = columns.map(|column| Lanes::load(column, start));
            parity(columns, u).store(column, start, len);
        }
    }
}

/// Solves for the secret, and tells whether it did. It leaves to a plan whatever is out of the
/// ordinary: too few shares, a lost column, a wrong holder or length, or spare shares that disagree.
pub(super) fn solve(
    scheme: &Scheme,
    holders: &[usize],
    shares: &[&[u8]],
    public: &[&[u8]],
    mut secret: &mut [u8],
) -> bool {
    let (len, all) = (secret.len(), 1..=scheme.holders());
    let known = holders.iter().filter(|holder| all.contains(holder));
    let present = known.fold(0u32, |set, holder| set | 1 << holder);
    if holders.len() < scheme.threshold()
        || holders.len() != present.count_ones() as usize
        || public.len() != scheme.public_columns()
        || (shares.iter().chain(public)).any(|column| column.len() != len)
    {
        return false;
    }
    let erased = all.filter(|holder| present >> holder & 1 == 0);
    let scale = inverse_of_g_at_one(erased.clone()).value() as u8;

    stack::scrubbing::<SOLVE_DEPTH, _>(|| {
        let mut columns = [Lanes::ZERO; MAX_HOLDERS + 1];
        let mut sums = [Lanes::ZERO; MAX_CHECKS];
        let (columns, mut disagreement) = (&mut columns[..=scheme.holders()], Lanes::ZERO);
        for start in (0..len).step_by(LANES) {
            for (&holder, share) in holders.iter().zip(shares) {
                columns[holder] = Lanes::load(share, start);
            }
            // Equation 3: S_u is the sum over the erased columns, of which D_0 is one.
            let mut sums = &mut sums[..public.len()];
            for (u, (sum, column)) in sums.iter_mut().zip(public).enumerate() {
                *sum = Lanes::load(column, start).plus(parity(columns.iter().copied(), u));
            }
            // Equation 6: S_(u+1) + α^j·S_u has no D_j.
            for j in erased.clone() {
                for u in 1..sums.len() {
                    sums[u - 1] = sums[u].plus(sums[u - 1].times_alpha(j, REDUCTION));
                }
                sums = sums.split_last_mut().expect("at most r − 1 are erased").1;
            }
            // Each sum that is left is G(1)·D_0, and there is one more for each spare share.
            for spare in &sums[1..] {
                disagreement = disagreement.or(spare.plus(sums[0]));
            }
            sums[0]
                .times(scale, REDUCTION)
                .store(&mut secret, start, len);
        }
        holders.len() == scheme.threshold() || disagreement.reveal_zero()
    })
}

/// 1/Π (1 + α^j) over the erased shares: equation 7's denominator.
fn inverse_of_g_at_one(erased: impl Iterator<Item = usize>) -> Element {
    let field = Field::GF256;
    let alpha = field.element(2).expect("x is in the field");
    let product = erased.fold(Element::ONE, |product, j| {
        field.mul_vartime(product, Element::ONE + field.pow_vartime(alpha, j as u64))
    });
    (field.invert_vartime(product)).expect("α^j is 1 only for multiples of 255")
}
