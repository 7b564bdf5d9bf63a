//! Equations 5 to 7 as coefficients.
//!
//! The checks are P_w = Σ_j v_j·X_j^w·D_j. For any polynomial G(x) = Σ g_w·x^w they give
//!
//! ```text
//! Σ_w g_w·P_w = Σ_j v_j·G(X_j)·D_j.
//! ```
//!
//! With G zero at every erased column but e, that is an equation for D_e alone. With G zero at all of
//! them, it is a check on the columns at hand.

use alloc::{borrow::Cow, vec::Vec};

use gf::{Element, Field};

use super::{ReedSolomon, inverse, product};
use crate::pattern::{List, Pattern, Progression};

/// Evenly spaced parities, enough for the erasures, under which all locators stay distinct.
pub(super) struct System<'a> {
    code: &'a ReedSolomon,
    pattern: &'a Pattern<'a>,
    parities: Progression,
    /// X_j for every column.
    points: Cow<'a, [Element]>,
}

impl<'a> System<'a> {
    #[inline]
    pub(super) fn new(code: &'a ReedSolomon, pattern: &'a Pattern<'a>) -> Option<Self> {
        let order = code.field.size() - 1;
        let distinct = |step: usize| {
            step == 1 || (1..code.locators.len()).all(|j| !(j * step).is_multiple_of(order))
        };
        let parities =
            pattern.progression(|run| run.len >= pattern.erased.len() && distinct(run.step))?;
        let points = match parities.step {
            1 => Cow::from(&code.locators),
            step => code
                .locators
                .iter()
                .map(|&x| code.field.pow_vartime(x, step as u64))
                .collect(),
        };
        Some(Self {
            code,
            pattern,
            parities,
            points,
        })
    }

    /// The checks that the erasures leave over.
    pub(super) fn spare(&self) -> usize {
        self.parities.len - self.pattern.erased.len()
    }

    pub(super) fn uses_every_parity(&self) -> bool {
        self.parities.len == self.pattern.known_count()
    }

    /// v_j·Π (X_j + X_i) over the erased i ≠ j. For the erased j = 0 and v_j = 1 that is G(1), the
    /// denominator of equation 7.
    fn weight(&self, j: usize) -> Element {
        let field = self.code.field;
        if self.code.evaluation {
            // The factors cancel those of 1/v_j, and leave the ones of the columns at hand.
            return self.code.lagrange_weight(j, self.pattern.present);
        }
        let scale = field.pow_vartime(self.code.locators[j], self.parities.first as u64);
        let others = self.pattern.erased.iter().filter(|&&i| i != j);
        product(
            field,
            scale,
            others.map(|&i| self.points[j] + self.points[i]),
        )
    }

    pub(super) fn present_points(&self) -> Vec<Element> {
        self.pattern
            .present
            .iter()
            .map(|&j| self.points[j])
            .collect()
    }

    pub(super) fn present_weights(&self) -> Vec<Element> {
        self.pattern
            .present
            .iter()
            .map(|&j| self.weight(j))
            .collect()
    }

    /// Λ(x) = Π (x + X_i) over all erased columns. It only multiplies stored parities, so it is left
    /// empty when there are none.
    fn erasure_polynomial(&self) -> List<Element> {
        if self.code.evaluation {
            return List::new();
        }
        with_roots(
            self.code.field,
            self.pattern.erased.iter().map(|&i| self.points[i]),
        )
    }

    /// Equation 7 for each wanted column: the inputs to read, unless all, and the rows over them.
    pub(super) fn solutions(&self, wanted: &[usize]) -> (Option<Vec<usize>>, Vec<Element>) {
        let (field, pattern) = (self.code.field, self.pattern);
        let lambda = self.erasure_polynomial();
        let (shares, parities) = (pattern.present.len(), lambda.len().saturating_sub(1));
        let width = shares + parities;

        // The weights wait in the first row, which is therefore filled last.
        let mut entries = Vec::with_capacity(wanted.len().max(1) * width);
        entries.extend(pattern.present.iter().map(|&j| self.weight(j)));
        entries.resize(wanted.len() * width, Element::ZERO);
        for (row, &e) in wanted.iter().enumerate().rev() {
            let (root, scale) = (self.points[e], inverse(field, self.weight(e)));
            for (input, &j) in pattern.present.iter().enumerate() {
                let g = field.mul_vartime(entries[input], inverse(field, self.points[j] + root));
                entries[row * width + input] = field.mul_vartime(g, scale);
            }
            for (entry, g) in entries[row * width..][shares..width]
                .iter_mut()
                .rev()
                .zip(without_root(field, &lambda, root))
            {
                *entry = field.mul_vartime(g, scale);
            }
        }

        let used = self.parities.parities().take(parities);
        let read = || {
            (0..shares)
                .chain(used.clone().filter_map(|u| pattern.input(u)))
                .collect()
        };
        (
            (!used.clone().eq(pattern.parities.iter().copied())).then(read),
            entries,
        )
    }

    /// The rows of the spare checks, from G(x) = x^w·Λ(x).
    pub(super) fn power_sums(&self) -> Vec<Element> {
        if self.spare() == 0 {
            return Vec::new();
        }
        let (pattern, lambda) = (self.pattern, self.erasure_polynomial());
        let (weights, points) = (self.present_weights(), self.present_points());
        let mut entries = self.code.power_rows(
            weights.into_iter(),
            &points,
            self.spare(),
            pattern.parities.len(),
        );
        for w in 0..self.spare() {
            let inputs = self
                .parities
                .parities()
                .skip(w)
                .filter_map(|u| pattern.input(u));
            for (input, &coefficient) in inputs.zip(&lambda) {
                entries[w * pattern.inputs() + input] = coefficient;
            }
        }
        entries
    }
}

/// Equation 5: the coefficients of Π (x + root), lowest first.
fn with_roots(field: Field, roots: impl ExactSizeIterator<Item = Element>) -> List<Element> {
    let mut list = List::from_elem(Element::ONE, roots.len() + 1);
    let coefficients = list.as_mut_slice();
    for (degree, root) in roots.enumerate() {
        let mut below = Element::ZERO;
        for coefficient in &mut coefficients[..degree + 1] {
            (*coefficient, below) = (below + field.mul_vartime(*coefficient, root), *coefficient);
        }
    }
    list
}

/// The polynomial divided by x + root, for one of its roots, highest coefficient first.
fn without_root(
    field: Field,
    coefficients: &[Element],
    root: Element,
) -> impl Iterator<Item = Element> {
    let mut above = Element::ZERO;
    coefficients
        .get(1..)
        .unwrap_or_default()
        .iter()
        .rev()
        .map(move |&coefficient| {
            above = coefficient + field.mul_vartime(above, root);
            above
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// G(x), the numerator and the denominator. The rest is in `tests/paper.rs`.
    #[test]
    fn paper_example_2() {
        let field = Field::with_polynomial(3, 0b1011).unwrap();
        let alpha = |i: u64| field.pow(field.generator().unwrap(), i);
        let code = ReedSolomon::new(field, 7, 4).unwrap();
        let pattern = Pattern::new(&code, &[2, 3, 5], &[0, 1, 2, 3]).unwrap();
        let system = System::new(&code, &pattern).unwrap();

        let mut g: Vec<_> =
            without_root(field, &system.erasure_polynomial(), Element::ONE).collect();
        g.reverse();
        assert_eq!(g[..], [alpha(4), alpha(6), alpha(0), alpha(0)]);
        let syndromes = [alpha(2), alpha(4), alpha(0), Element::ZERO];
        let numerator = g
            .iter()
            .zip(syndromes)
            .fold(Element::ZERO, |sum, (&g, s)| sum + field.mul(g, s));
        assert_eq!((numerator, system.weight(0)), (alpha(5), alpha(3)));
    }
}
