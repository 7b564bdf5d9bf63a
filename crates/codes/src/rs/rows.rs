//! The matrix of a plan, as a rule for its rows.
//!
//! A rule takes a few numbers for each row and each column. A small matrix is written out once. A large
//! one would outweigh short columns many times over, so it is written out a band at a time as it runs.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use gf::{Backend, Element, Matrix};

use super::{ReedSolomon, arithmetic::Arithmetic};
use crate::{
    Error, Plan,
    pattern::List,
    plan::{Engine, Procedure, Product},
};

/// The most entries of a matrix that a plan keeps.
const MAX_KEPT: usize = 1 << 21;
/// About as many entries make a band.
const BAND: usize = 1 << 18;

/// On the columns at hand, a row has the entries `weights[j]`·f(`points[j]`) for some function f. On the
/// parities it has the coefficients of a polynomial made from `lambda`.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) weights: List<Element>,
    pub(super) points: List<Element>,
    /// The number of parities that a row takes in.
    pub(super) parities: usize,
    /// Λ(x), lowest coefficient first. It is empty if no parity is stored.
    pub(super) lambda: List<Element>,
    pub(super) rule: Rule,
}

#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// Row i has f(x) = x^`exponents[i]`, and Λ at the parities `places[i..]`, where those are stored.
    Powers {
        exponents: List<usize>,
        places: List<Option<usize>>,
    },
    /// A row for each (root, scale), with f(x) = scale/(x + root), and Λ(x)·f(x) at the parities in order.
    Quotients(List<(Element, Element)>),
}

impl Rows {
    pub(super) fn len(&self) -> usize {
        match &self.rule {
            Rule::Powers { exponents, .. } => exponents.len(),
            Rule::Quotients(roots) => roots.len(),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.points.len() + self.parities
    }

    /// The entries of some rows, one row after another.
    pub(super) fn entries(&self, arithmetic: &Arithmetic, rows: Range<usize>) -> Vec<Element> {
        let (width, terms) = (self.width(), self.weights.iter().zip(&self.points));
        let mut entries = alloc::vec![Element::ZERO; rows.len() * width];
        let mut above: &[Element] = &[];
        for (i, row) in rows.zip(entries.chunks_mut(width.max(1))) {
            let (columns, parities) = row.split_at_mut(self.points.len());
            match &self.rule {
                Rule::Powers { exponents, places } => {
                    if !above.is_empty() && exponents[i] == exponents[i - 1] + 1 {
                        let products = above.iter().zip(&self.points);
                        fill(columns, products.map(|(&a, &x)| arithmetic.mul(a, x)));
                    } else {
                        let power = |(&y, &x)| arithmetic.mul(y, arithmetic.pow(x, exponents[i]));
                        fill(columns, terms.clone().map(power));
                    }
                    for (place, &coefficient) in places.iter().skip(i).zip(&self.lambda) {
                        place.inspect(|&place| parities[place] = coefficient);
                    }
                }
                Rule::Quotients(roots) => {
                    let (root, scale) = roots[i];
                    let quotient = |(&y, &x): (&Element, &Element)| {
                        arithmetic.mul(arithmetic.mul(y, scale), arithmetic.inverse(x + root))
                    };
                    fill(columns, terms.clone().map(quotient));
                    let g = without_root(arithmetic, &self.lambda, root);
                    for (entry, g) in parities.iter_mut().rev().zip(g) {
                        *entry = arithmetic.mul(g, scale);
                    }
                }
            }
            above = columns;
        }
        entries
    }

    /// The plan that applies these rows to the `read` inputs, or to all.
    pub(super) fn into_plan(
        self,
        code: &ReedSolomon,
        inputs: usize,
        read: Option<Vec<usize>>,
    ) -> Result<Plan, Error> {
        let outputs = self.len();
        let product = if outputs.saturating_mul(self.width()) <= MAX_KEPT {
            Product::Kept(self.matrix(&code.arithmetic, code.backend, 0..outputs)?)
        } else {
            Product::Computed(Box::new(Banded {
                rows: self,
                arithmetic: code.arithmetic.clone(),
                backend: code.backend,
            }))
        };
        Ok(Plan::new(Engine::Field(product, read), inputs, outputs))
    }

    fn matrix(
        &self,
        arithmetic: &Arithmetic,
        backend: Backend,
        rows: Range<usize>,
    ) -> Result<Matrix, gf::Error> {
        let (count, entries) = (rows.len(), self.entries(arithmetic, rows));
        Matrix::with_backend(backend, arithmetic.field, count, self.width(), entries)
    }
}

#[inline]
fn fill(entries: &mut [Element], values: impl Iterator<Item = Element>) {
    for (entry, value) in entries.iter_mut().zip(values) {
        *entry = value;
    }
}

/// The polynomial divided by x + root, for one of its roots, highest coefficient first.
pub(super) fn without_root(
    arithmetic: &Arithmetic,
    coefficients: &[Element],
    root: Element,
) -> impl Iterator<Item = Element> {
    let mut above = Element::ZERO;
    coefficients.iter().skip(1).rev().map(move |&coefficient| {
        above = coefficient + arithmetic.mul(above, root);
        above
    })
}

/// A matrix that is too large to keep.
#[derive(Clone, Debug)]
struct Banded {
    rows: Rows,
    arithmetic: Arithmetic,
    backend: Backend,
}

impl Procedure for Banded {
    fn boxed(&self) -> Box<dyn Procedure> {
        Box::new(self.clone())
    }

    fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        if inputs.iter().all(|input| input.is_empty()) {
            return Ok(());
        }
        let band = BAND.div_ceil(self.rows.width()).next_multiple_of(8);
        for (top, outputs) in (0..).step_by(band).zip(outputs.chunks_mut(band)) {
            let rows = top..top + outputs.len();
            let matrix = self.rows.matrix(&self.arithmetic, self.backend, rows)?;
            matrix.apply(inputs, outputs)?;
        }
        Ok(())
    }
}
