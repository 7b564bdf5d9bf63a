//! Solving for the secret, and checking the spare shares, with one set of sums.
//!
//! Let w_i be Lagrange's weight of the point x_i for the value at 0, among all m points, and let
//! T_u = Σ w_i·x_i^u·y_i. That is the value at 0 of x^u·f while its degree is below m. So T_0 is the
//! secret, and with r = m − t spare shares, T_1 to T_r are zero.
//!
//! A wrong share adds a multiple of x_i^u to T_u. If Λ, of degree s, has the liars' points as roots,
//! then U_u = Σ_k Λ_k·T_(u+k) is free of them. With Λ_0 = 1, U_0 is the secret and U_1 to U_(r−s) are
//! zero. Λ starts as 1, and grows whenever that check fails, which is at most r/2 times.

use alloc::{vec, vec::Vec};

use wiped::Wiped;
use zeroize::Zeroizing;

use super::{locate::wrong_points_vartime, scalar::Scalars};
use crate::{
    Error,
    lanes::{LANES, Lanes},
    memory::stack,
};

const DEPTH: usize = stack::depth(2 << 10);

/// The secret, and the points of the wrong shares in ascending order. The points are distinct and not
/// zero, and the columns have one length.
pub(super) fn solve(
    field: &Scalars,
    points: &[u8],
    columns: &[&[u8]],
    spare: usize,
) -> Result<(Wiped, Vec<usize>), Error> {
    let weights: Vec<u8> = points.iter().map(|&x| field.weight(x, points)).collect();
    let len = columns[0].len();
    let (mut secret, mut liars) = (Wiped::zeroed(len), Liars::default());
    let mut sums = Zeroizing::new(vec![Lanes::ZERO; spare + 1]);
    stack::scrubbing::<DEPTH, _>(|| {
        for start in (0..len).step_by(LANES) {
            sums.fill(Lanes::ZERO);
            for ((column, &x), &weight) in columns.iter().zip(points).zip(&weights) {
                let (mut term, mut factor) = (Lanes::load(column, start), weight);
                for sum in sums.iter_mut() {
                    term = term.times(factor, field.reduction);
                    (*sum, factor) = (sum.plus(term), x);
                }
            }
            while let Some(lane) = liars.unexplained(field, &sums[1..]) {
                let wrong = wrong_points_vartime(field, points, &sums[1..], lane);
                if !wrong.is_some_and(|wrong| liars.add(field, &wrong, spare / 2)) {
                    return Err(Error::Inconsistent);
                }
            }
            (liars.cancel(field, &sums)).store(&mut &mut *secret, start, len);
        }
        Ok(())
    })?;
    Ok((secret, liars.points))
}

/// The shares that have been found wrong.
#[derive(Default)]
struct Liars {
    points: Vec<usize>,
    /// Λ_1 to Λ_s of Λ = Π (1 + z/x) over them.
    locator: Vec<u8>,
}

impl Liars {
    /// U_u, from the sums that start at T_u.
    #[inline(never)]
    fn cancel(&self, field: &Scalars, sums: &[Lanes]) -> Lanes {
        let terms = self.locator.iter().zip(&sums[1..]);
        terms.fold(sums[0], |total, (&factor, sum)| {
            total.plus(sum.times(factor, field.reduction))
        })
    }

    /// A lane in which yet another share is wrong, from T_1 to T_r.
    fn unexplained(&self, field: &Scalars, checks: &[Lanes]) -> Option<usize> {
        let rests = checks.windows(self.locator.len() + 1);
        let rest = rests.fold(Lanes::ZERO, |any, sums| any.or(self.cancel(field, sums)));
        if checks.is_empty() || rest.reveal_zero() {
            return None;
        }
        rest.first_nonzero_vartime()
    }

    /// Whether any of these is new, and there are at most `most` in all.
    fn add(&mut self, field: &Scalars, wrong: &[u8], most: usize) -> bool {
        let known = self.points.len();
        for &x in wrong {
            let Err(place) = self.points.binary_search(&x.into()) else {
                continue;
            };
            self.points.insert(place, x.into());
            self.locator.push(0);
            let (inverse, mut lower) = (field.div_vartime(1, x), 1);
            for factor in &mut self.locator {
                (lower, *factor) = (*factor, *factor ^ field.mul_vartime(lower, inverse));
            }
        }
        (known + 1..=most).contains(&self.points.len())
    }
}
