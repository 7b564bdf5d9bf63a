//! The linear system of a pattern whose parities at hand are not evenly spaced.
//!
//! It can be set up in two ways, and the smaller is taken.
//!
//! - The unknowns are the erased columns, under the syndromes at hand: S_u = Σ_i X_i^u·D_i.
//! - The unknowns are the syndromes of the lost parities. With Λ(x) = Π (x + X_i) over the erased columns,
//!   all syndromes obey Σ_m Λ_m·S_(w+m) = 0. Any that do belong to some erased columns, and equation 7
//!   then finds those. With a few spare shares for a few lost parities this system is tiny, however many
//!   columns are erased.

use alloc::{vec, vec::Vec};

use ring_mp::{Element, Ring};

use super::{ArrayCode, echelon::Echelon};
use crate::{
    Error,
    pattern::{Pattern, Progression},
};

/// The most ring elements in a system, with one for each equation's share of each right-hand side.
const MAX_ENTRIES: usize = 1 << 18;

#[derive(Clone, Debug)]
pub(super) struct System {
    pub(super) unknowns: Unknowns,
    pub(super) echelon: Echelon,
}

#[derive(Clone, Debug)]
pub(super) enum Unknowns {
    Columns,
    /// The syndromes at the places `lost` among those from the first known parity to the last.
    Syndromes {
        span: Progression,
        lost: Vec<usize>,
        /// Λ(x), lowest coefficient first.
        lambda: Vec<Element>,
    },
}

impl System {
    /// `None` if so many columns are erased that nothing is determined and nothing can be checked.
    pub(super) fn new(code: &ArrayCode, pattern: &Pattern<'_>) -> Result<Option<Self>, Error> {
        let (ring, erased) = (code.layout.ring(), &pattern.erased);
        let span = pattern.span();
        let Some(spare) = span.len.checked_sub(erased.len()) else {
            return Ok(None);
        };
        let known: Vec<_> = pattern.known().collect();
        let is_lost = |&w: &usize| !pattern.is_known(span.first + w);
        let lost: Vec<_> = (0..span.len).filter(is_lost).collect();

        let (direct, indirect) = ((known.len(), erased.len()), (spare, lost.len()));
        let size = |(equations, unknowns): (usize, usize)| equations * (equations + unknowns);
        pattern.check_system(size(direct).min(size(indirect)), MAX_ENTRIES)?;
        let (echelon, unknowns) = if size(direct) <= size(indirect) {
            let entry = |w: usize, i: usize| ring.alpha(code.exponent(known[w], erased[i]));
            (Echelon::new(ring, direct, entry)?, Unknowns::Columns)
        } else {
            let lambda = with_roots(ring, erased.iter().map(|&i| code.exponent(1, i)));
            let entry = |w: usize, i: usize| {
                let coefficient = lost[i].checked_sub(w).and_then(|m| lambda.get(m));
                coefficient.cloned().unwrap_or_else(|| ring.zero())
            };
            let echelon = Echelon::new(ring, indirect, entry)?;
            (echelon, Unknowns::Syndromes { span, lost, lambda })
        };
        Ok(Some(Self { unknowns, echelon }))
    }

    /// As [`new`](Self::new), and `None` too unless it determines the `wanted` columns.
    pub(super) fn determining(
        code: &ArrayCode,
        pattern: &Pattern<'_>,
        wanted: &[usize],
    ) -> Result<Option<Self>, Error> {
        let determines =
            |system: &Self| wanted.iter().all(|&e| system.determines(code, pattern, e));
        Ok(Self::new(code, pattern)?.filter(determines))
    }

    /// Whether the erased column `e` is the same in every solution.
    fn determines(&self, code: &ArrayCode, pattern: &Pattern<'_>, e: usize) -> bool {
        let ring = code.layout.ring();
        let coefficients = match &self.unknowns {
            Unknowns::Columns => {
                let unit = |&i: &usize| ring.element([u8::from(i == e)]);
                pattern.erased.iter().map(unit).collect()
            }
            // D_e is a unit times Σ_w g_w·S_w, where G(x) = Λ(x)/(x + X_e).
            Unknowns::Syndromes { lost, lambda, span } => {
                let mut g = vec![ring.zero(); span.len + 1];
                for m in (1..lambda.len()).rev() {
                    g[m - 1] = ring.add(&lambda[m], &ring.mul_alpha(&g[m], code.exponent(1, e)));
                }
                lost.iter().map(|&w| g[w].clone()).collect()
            }
        };
        self.echelon.determines(ring, coefficients)
    }
}

/// Equation 5: the coefficients of Π (x + α^root), lowest first.
fn with_roots(ring: &Ring, roots: impl Iterator<Item = usize>) -> Vec<Element> {
    let mut coefficients = vec![ring.alpha(0)];
    for root in roots {
        coefficients.insert(0, ring.zero());
        for m in 0..coefficients.len() - 1 {
            let product = ring.mul_alpha(&coefficients[m + 1], root);
            coefficients[m] = ring.add(&coefficients[m], &product);
        }
    }
    coefficients
}
