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

use gf::Element;

use super::{
    ReedSolomon,
    arithmetic::Arithmetic,
    rows::{Rows, Rule, without_root},
};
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
        let erased = pattern.erased.len();
        let order = code.arithmetic.field.size() - 1;
        let distinct = |step: usize| {
            step == 1 || (1..code.locators.len()).all(|j| !(j * step).is_multiple_of(order))
        };
        let parities =
            pattern.progression(&|_| erased, &|run| run.len >= erased && distinct(run.step))?;
        let points = match parities.step {
            1 => Cow::from(&code.locators),
            step => code
                .locators
                .iter()
                .map(|&x| code.arithmetic.pow(x, step))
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

    /// v_j·Π (X_j + X_i) over the erased i ≠ j, in a code that stores its parities. For the erased j = 0 and
    /// v_j = 1 that is G(1), the denominator of equation 7.
    fn weight(&self, j: usize) -> Element {
        let arithmetic = &self.code.arithmetic;
        let scale = arithmetic.pow(self.code.locators[j], self.parities.first);
        let others = self.pattern.erased.iter().filter(|&&i| i != j);
        let differences = others.map(|&i| self.points[j] + self.points[i]);
        arithmetic.mul(scale, arithmetic.product(differences))
    }

    pub(super) fn present_points(&self) -> List<Element> {
        self.pattern
            .present
            .iter()
            .map(|&j| self.points[j])
            .collect()
    }

    pub(super) fn present_weights(&self) -> List<Element> {
        if self.code.evaluation {
            // The factors cancel those of 1/v_j, and leave the ones of the columns at hand.
            return self.code.lagrange_weights(self.pattern.present);
        }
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
        let (
            arithmetic,
            Pattern {
                present, erased, ..
            },
        ) = (&self.code.arithmetic, self.pattern);
        if erased.len() <= 4 * (present.len() + 4) {
            return with_roots(arithmetic, erased.iter().map(|&i| self.points[i]));
        }
        // It is less work to take the few columns at hand out of the product over all.
        let all = with_geometric_roots(arithmetic, &self.points);
        present.iter().fold(all, |product, &j| {
            let mut quotient: List<_> =
                without_root(arithmetic, &product, self.points[j]).collect();
            quotient.reverse();
            quotient
        })
    }

    /// Equation 7 for each wanted column: the inputs to read, unless all, and the rows over them.
    pub(super) fn solutions(&self, wanted: &[usize]) -> (Option<Vec<usize>>, Rows) {
        let (pattern, lambda) = (self.pattern, self.erasure_polynomial());
        let parities = lambda.len().saturating_sub(1);
        let root = |&e: &usize| (self.points[e], self.code.arithmetic.inverse(self.weight(e)));
        let rows = Rows {
            weights: self.present_weights(),
            points: self.present_points(),
            parities,
            lambda,
            rule: Rule::Quotients(wanted.iter().map(root).collect()),
        };
        let used = self.parities.parities().take(parities);
        let read = || {
            (0..pattern.present.len())
                .chain(used.clone().filter_map(|u| pattern.input(u)))
                .collect()
        };
        let in_order = used.clone().eq(pattern.parities.iter().copied());
        ((!in_order).then(read), rows)
    }

    /// The rows of the spare checks, if there are any, from G(x) = x^w·Λ(x).
    pub(super) fn power_sums(&self) -> Option<Rows> {
        let places = self.parities.parities().map(|u| self.pattern.place(u));
        (self.spare() > 0).then(|| Rows {
            weights: self.present_weights(),
            points: self.present_points(),
            parities: self.pattern.parities.len(),
            lambda: self.erasure_polynomial(),
            rule: Rule::Powers {
                exponents: (0..self.spare()).collect(),
                places: places.collect(),
            },
        })
    }
}

/// Equation 5: the coefficients of Π (x + root), lowest first.
fn with_roots(
    arithmetic: &Arithmetic,
    roots: impl ExactSizeIterator<Item = Element>,
) -> List<Element> {
    let mut list = List::from_elem(Element::ONE, roots.len() + 1);
    let coefficients = list.as_mut_slice();
    for (degree, root) in roots.enumerate() {
        let mut below = Element::ZERO;
        for coefficient in &mut coefficients[..degree + 1] {
            (*coefficient, below) = (below + arithmetic.mul(*coefficient, root), *coefficient);
        }
    }
    list
}

/// [`with_roots`] in linear time for the k distinct roots 1, q, q², …, by Gauss's binomial theorem: going
/// down from x^k, coefficient j is the one above times (q^(j−1) + q^k)/(1 + q^j).
fn with_geometric_roots(arithmetic: &Arithmetic, roots: &[Element]) -> List<Element> {
    let k = roots.len();
    let q_to_k = arithmetic.mul(roots[k - 1], roots[1]);
    let mut list = List::from_elem(Element::ONE, k + 1);
    for j in 1..k {
        let divisor = arithmetic.inverse(Element::ONE + roots[j]);
        let ratio = arithmetic.mul(roots[j - 1] + q_to_k, divisor);
        list[k - j] = arithmetic.mul(list[k - j + 1], ratio);
    }
    // Here the divisor may be zero.
    list[0] = arithmetic.product(roots.iter().copied());
    list
}

#[cfg(test)]
mod tests {
    use gf::Field;

    use super::*;

    #[test]
    fn geometric_roots_give_the_same_polynomial() {
        let code = ReedSolomon::new(Field::GF256, 255, 1).unwrap();
        for (step, k) in [(1, 2), (1, 40), (1, 254), (1, 255), (3, 85), (7, 100)] {
            let roots: Vec<_> = (0..k).map(|j| code.locators[j * step % 255]).collect();
            let slow = with_roots(&code.arithmetic, roots.iter().copied());
            assert!(
                with_geometric_roots(&code.arithmetic, &roots) == slow,
                "{step}, {k}"
            );
        }
    }

    /// G(x), the numerator and the denominator. The rest is in `tests/paper.rs`.
    #[test]
    fn paper_example_2() {
        let field = Field::with_polynomial(3, 0b1011).unwrap();
        let alpha = |i: u64| field.pow(field.generator().unwrap(), i);
        let code = ReedSolomon::new(field, 7, 4).unwrap();
        let pattern = Pattern::new(&code, &[2, 3, 5], &[0, 1, 2, 3]).unwrap();
        let system = System::new(&code, &pattern).unwrap();

        let mut g: Vec<_> =
            without_root(&code.arithmetic, &system.erasure_polynomial(), Element::ONE).collect();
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
