//! The steps that read one stripe: division by 1 + α^j, and restoring a truncated sum.

use super::lanes::{Lanes, Lanewise};
use crate::geometry::Geometry;

/// A source and a target that are each valid for a stripe and do not overlap.
#[derive(Clone, Copy)]
pub(super) struct Unary {
    pub(super) geometry: Geometry,
    pub(super) source: *const u8,
    pub(super) target: *mut u8,
}

impl Unary {
    /// One lane of a stored row of the source.
    #[inline(always)]
    unsafe fn get<V: Lanes>(&self, row: usize, at: usize) -> V {
        // SAFETY: the caller gives a stored row, and a lane within its packet.
        unsafe { V::load(self.source.add(row * self.geometry.packet + at)) }
    }

    /// Writes one lane of a stored row of the target.
    #[inline(always)]
    unsafe fn set<V: Lanes>(&self, row: usize, at: usize, value: V) {
        // SAFETY: as in `get`.
        unsafe { value.store(self.target.add(row * self.geometry.packet + at)) }
    }

    /// One lane of the XOR of all of the source's rows.
    #[inline(always)]
    unsafe fn parity<V: Lanes>(&self, at: usize) -> V {
        // SAFETY: the caller gives a lane within the packet.
        unsafe {
            let mut sum = V::zero();
            for row in 0..self.geometry.rows {
                sum = sum.xor(self.get(row, at));
            }
            sum
        }
    }

    /// row + j modulo the order, for both below it.
    #[inline(always)]
    fn advance(&self, row: usize, j: usize) -> usize {
        (row + j).min((row + j).wrapping_sub(self.geometry.order))
    }
}

/// Adds the XOR of all rows to each.
pub(super) struct Restore(pub(super) Unary);

impl Lanewise for Restore {
    #[inline(always)]
    unsafe fn lane<V: Lanes>(&self, at: usize) {
        // SAFETY: the caller keeps the lane within the packet, and the rows are the stored ones.
        unsafe {
            let missing = self.0.parity::<V>(at);
            for row in 0..self.0.geometry.rows {
                self.0.set(row, at, missing.xor(self.0.get(row, at)));
            }
        }
    }
}

/// Lemma 1: solves (1 + α^j)·X = Y modulo M_p, for 0 < j < p.
///
/// With ŷ_i = y_i + Σ y, and x_(p−1) = y_(p−1) = 0 to start from, x_(i−j) = x_i + ŷ_i.
pub(super) struct Lemma1(pub(super) Unary, pub(super) usize);

impl Lanewise for Lemma1 {
    #[inline(always)]
    unsafe fn lane<V: Lanes>(&self, at: usize) {
        let (stripe, Geometry { order, rows, .. }) = (&self.0, self.0.geometry);
        // SAFETY: the caller keeps the lane within the packet. As p is prime, p − 1 steps of −j from
        // row p − 1 visit exactly the stored rows.
        unsafe {
            let parity = stripe.parity::<V>(at);
            let (mut row, mut x) = (rows - self.1, parity);
            stripe.set(row, at, x);
            for _ in 1..rows {
                x = x.xor(parity.xor(stripe.get(row, at)));
                row = stripe.advance(row, order - self.1);
                stripe.set(row, at, x);
            }
        }
    }
}

/// Solves (1 + α^j)·X = Y modulo 1 + x^N among the multiples of 1 + x^τ, for 0 < j < N.
///
/// The rule x_(i+j) = x_i + y_(i+j) links the rows in d = gcd(j, N) chains, and d divides τ. A chain
/// from row c meets the p rows congruent to c modulo τ after every τ/d steps, and those rows must sum
/// to zero. As p is odd, that makes x_c the sum of the y in every second stretch of τ/d steps.
pub(super) struct Chains {
    stripe: Unary,
    j: usize,
    chains: usize,
}

impl Chains {
    #[inline(always)]
    pub(super) fn new(stripe: Unary, j: usize) -> Self {
        Self {
            stripe,
            j,
            chains: Self::count(stripe.geometry, j),
        }
    }

    /// gcd(j, N): the largest power of p, up to τ, that divides j.
    #[inline(always)]
    fn count(Geometry { order, tau, .. }: Geometry, j: usize) -> usize {
        let mut chains = tau;
        while !j.is_multiple_of(chains) {
            chains /= order / tau;
        }
        chains
    }

    /// The packet XORs of one stripe.
    pub(super) fn xors(geometry: Geometry, j: usize) -> usize {
        (geometry.order - geometry.tau) / 2 + geometry.order - Self::count(geometry, j)
    }
}

impl Lanewise for Chains {
    #[inline(always)]
    unsafe fn lane<V: Lanes>(&self, at: usize) {
        let (stripe, Geometry { order, tau, .. }) = (&self.stripe, self.stripe.geometry);
        let (p, stretch) = (order / tau, tau / self.chains);
        for start in 0..self.chains {
            // SAFETY: the caller keeps the lane within the packet, and all N rows are stored.
            unsafe {
                let (mut row, mut x) = (start, V::zero());
                for _ in 0..p / 2 {
                    for _ in 0..stretch {
                        row = stripe.advance(row, self.j);
                    }
                    for _ in 0..stretch {
                        row = stripe.advance(row, self.j);
                        x = x.xor(stripe.get(row, at));
                    }
                }
                row = start;
                stripe.set(row, at, x);
                for _ in 1..p * stretch {
                    row = stripe.advance(row, self.j);
                    x = x.xor(stripe.get(row, at));
                    stripe.set(row, at, x);
                }
            }
        }
    }
}
