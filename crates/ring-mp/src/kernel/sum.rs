//! Σ α^j·column on one stripe.
//!
//! Modulo 1 + x^N, row i of the sum takes row i − j of each term. A stripe modulo M_p has an unstored
//! row p − 1 of zeros, so each rotated term has a gap. The sum's own row p − 1 is the *adjuster*:
//! since α^(p−1) = 1 + α + … + α^(p−2), reducing means XORing it into every other row.

use super::{
    Term,
    lanes::{Lanes, Lanewise},
};
use crate::geometry::Geometry;

/// One sum. Each term's column and `target` are valid for a stripe, `target` overlaps none of
/// them, and each shift is below the order.
#[derive(Clone, Copy)]
pub(super) struct Sum<'a> {
    pub(super) geometry: Geometry,
    pub(super) columns: &'a [*mut u8],
    pub(super) terms: &'a [Term],
    pub(super) target: *mut u8,
    /// Add the adjuster. Never in an expanded layout.
    pub(super) reduce: bool,
}

impl Sum<'_> {
    /// For any geometry. Between the rows where one of them wraps around, a few terms are contiguous
    /// runs of bytes, which are XORed at full width whatever the packet.
    ///
    /// # Safety
    /// The CPU has `V`'s features.
    #[inline(always)]
    pub(super) unsafe fn in_runs<V: Lanes>(self) {
        let Geometry {
            order,
            rows,
            packet,
            ..
        } = self.geometry;
        // SAFETY: every run stays within the stored rows of its stripe, by the choice of `end`.
        unsafe {
            if self.terms.is_empty() {
                self.target.write_bytes(0, rows * packet);
            }
            for (group, terms) in self.terms.chunks(4).enumerate() {
                let mut row = 0;
                while row < rows {
                    let target = self.target.add(row * packet);
                    // Later groups add to the target, which is then the first source.
                    let (mut sources, mut count) = ([target; 5], usize::from(group > 0));
                    let mut end = rows;
                    for term in terms {
                        let shift = term.shift as usize;
                        let from = if row < shift {
                            row + order - shift
                        } else {
                            row - shift
                        };
                        end = end.min(row + (rows - from).max(1));
                        if from < rows {
                            sources[count] = self.columns[term.column as usize].add(from * packet);
                            count += 1;
                        }
                    }
                    let len = (end - row) * packet;
                    match count {
                        0 => target.write_bytes(0, len),
                        1 => Run::<1>(&sources, target).across::<V>(len),
                        2 => Run::<2>(&sources, target).across::<V>(len),
                        3 => Run::<3>(&sources, target).across::<V>(len),
                        4 => Run::<4>(&sources, target).across::<V>(len),
                        _ => Run::<5>(&sources, target).across::<V>(len),
                    }
                    row = end;
                }
            }
            if self.reduce {
                Adjuster(self).across::<V>(packet);
            }
        }
    }
}

/// The XOR of the first `COUNT` sources, stored at the target.
struct Run<'a, const COUNT: usize>(&'a [*mut u8; 5], *mut u8);

impl<const COUNT: usize> Lanewise for Run<'_, COUNT> {
    #[inline(always)]
    unsafe fn lane<V: Lanes>(&self, at: usize) {
        // SAFETY: the caller keeps the lane within the run.
        unsafe {
            let mut sum = V::load(self.0[0].add(at));
            for source in &self.0[1..COUNT] {
                sum = sum.xor(V::load(source.add(at)));
            }
            sum.store(self.1.add(at));
        }
    }
}

/// XORs row p − 1 of a sum into its stored rows.
struct Adjuster<'a>(Sum<'a>);

impl Lanewise for Adjuster<'_> {
    #[inline(always)]
    unsafe fn lane<V: Lanes>(&self, at: usize) {
        let Sum {
            geometry: Geometry { rows, packet, .. },
            columns,
            terms,
            target,
            ..
        } = self.0;
        // SAFETY: the lane is within a packet, and row p − 1 − shift is stored for 0 < shift < p.
        unsafe {
            let mut adjuster = V::zero();
            for term in terms.iter().filter(|term| term.shift != 0) {
                let row = rows - term.shift as usize;
                adjuster = adjuster.xor(V::load(
                    columns[term.column as usize].add(row * packet + at),
                ));
            }
            for row in 0..rows {
                let row = target.add(row * packet + at);
                V::load(row).xor(adjuster).store(row);
            }
        }
    }
}
