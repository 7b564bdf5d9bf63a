//! Reed-Solomon codes. Whatever is to be found is folded into one matrix, and so one pass.

mod elimination;
mod vandermonde;

use alloc::vec::Vec;

use gf::{Backend, Element, Field, Matrix};

use self::{elimination::Echelon, vandermonde::System};
use crate::{
    Code, Error, Locators, Plan,
    code::{check_size, sealed::Sealed, solve_last_columns},
    pattern::Pattern,
};

/// A Reed-Solomon code over GF(2^m), shortened to any number of columns.
#[derive(Clone, Debug)]
pub struct ReedSolomon {
    field: Field,
    backend: Backend,
    /// X_j.
    locators: Vec<Element>,
    checks: usize,
    /// The columns are the values of a polynomial at the locators, and no parity is stored.
    evaluation: bool,
}

impl ReedSolomon {
    /// The checks H of equation 2, X_j = α^j, with all r parities stored: the code (H | I) of equation 1.
    ///
    /// α = x must generate the field, and r < k ≤ 2^m − 1.
    pub fn new(field: Field, columns: usize, checks: usize) -> Result<Self, Error> {
        let alpha = field.generator()?;
        check_size(columns, checks, field.size() - 1)?;
        let mut locators = Vec::with_capacity(columns);
        let powers =
            core::iter::successors(Some(Element::ONE), |&x| Some(field.mul_vartime(x, alpha)));
        locators.extend(powers.take(columns));
        Ok(Self {
            field,
            backend: Backend::detect(),
            locators,
            checks,
            evaluation: false,
        })
    }

    /// The code whose column j is f(`points[j]`), for the polynomials f of degree below k − r.
    ///
    /// Every parity is zero: Σ_j v_j·x_j^u·D_j = 0, where 1/v_j is the product of x_j + x_l over the
    /// other points. The points are distinct and may include 0, and any field will do.
    pub fn at_points(field: Field, points: &[u16], checks: usize) -> Result<Self, Error> {
        check_size(points.len(), checks, field.size())?;
        if !points.is_sorted_by(|a, b| a < b) {
            let mut sorted = points.to_vec();
            sorted.sort_unstable();
            if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(Error::RepeatedPoint { point: pair[0] });
            }
        }
        let locators = points
            .iter()
            .map(|&x| field.element(x))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            field,
            backend: Backend::detect(),
            locators,
            checks,
            evaluation: true,
        })
    }

    /// The same code on a chosen back end rather than the fastest.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The r rows of the parity-check matrix H.
    pub fn parity_check(&self) -> Vec<Vec<Element>> {
        let all: Vec<_> = (0..self.columns()).collect();
        let scale = |&j: &usize| {
            if self.evaluation {
                self.lagrange_weight(j, &all)
            } else {
                Element::ONE
            }
        };
        let entries = self.power_rows(all.iter().map(scale), &self.locators, self.checks, 0);
        entries.chunks(all.len()).map(<[_]>::to_vec).collect()
    }

    /// The r rows of the systematic extension (H | I).
    pub fn systematic_extension(&self) -> Vec<Vec<Element>> {
        let mut rows = self.parity_check();
        for (u, row) in rows.iter_mut().enumerate() {
            row.extend((0..self.checks).map(|w| if w == u { Element::ONE } else { Element::ZERO }));
        }
        rows
    }

    /// `count` rows: the first, and then each the one above times the points, entry by entry. Every row
    /// ends in `padding` zeros.
    fn power_rows(
        &self,
        first: impl Iterator<Item = Element>,
        points: &[Element],
        count: usize,
        padding: usize,
    ) -> Vec<Element> {
        let width = points.len() + padding;
        let mut entries = Vec::with_capacity(count * width);
        entries.extend(first.take(points.len()));
        entries.resize(count * width, Element::ZERO);
        for row in 1..count {
            let (above, below) = entries[(row - 1) * width..].split_at_mut(width);
            for ((entry, &above), &point) in below.iter_mut().zip(&*above).zip(points) {
                *entry = self.field.mul_vartime(above, point);
            }
        }
        entries
    }

    /// 1/Π (x_j + x_l) over the columns l ≠ j of `among`.
    fn lagrange_weight(&self, j: usize, among: &[usize]) -> Element {
        let differences = among
            .iter()
            .filter(|&&l| l != j)
            .map(|&l| self.locators[j] + self.locators[l]);
        inverse(self.field, product(self.field, Element::ONE, differences))
    }

    /// The rows of (H | I) for the known parities, cut down to `columns` and the parities at hand.
    fn known_rows(&self, pattern: &Pattern<'_>, columns: &[usize]) -> Vec<Element> {
        let h = self.parity_check();
        let unit = |u: usize, w: usize| if w == u { Element::ONE } else { Element::ZERO };
        let mut entries = Vec::new();
        for u in pattern.known() {
            entries.extend(columns.iter().map(|&j| h[u][j]));
            entries.extend(pattern.parities.iter().map(|&w| unit(u, w)));
        }
        entries
    }

    /// A plan from a matrix over the `read` inputs, or over all.
    fn plan(
        &self,
        inputs: usize,
        read: Option<Vec<usize>>,
        rows: usize,
        entries: Vec<Element>,
    ) -> Result<Plan, Error> {
        let columns = read.as_ref().map_or(inputs, Vec::len);
        let matrix = Matrix::with_backend(self.backend, self.field, rows, columns, entries)?;
        Ok(Plan::field(matrix, inputs, read))
    }
}

impl Sealed for ReedSolomon {}

impl Code for ReedSolomon {
    fn columns(&self) -> usize {
        self.locators.len()
    }

    fn checks(&self) -> usize {
        self.checks
    }

    fn zero_checks(&self) -> usize {
        if self.evaluation { self.checks } else { 0 }
    }

    fn unit_len(&self) -> usize {
        self.field.symbol_len()
    }

    fn field(&self) -> Option<Field> {
        Some(self.field)
    }

    fn encoder(&self) -> Result<Plan, Error> {
        let (columns, checks) = (self.columns(), self.checks);
        if self.evaluation {
            return solve_last_columns(self);
        }
        let h = self.power_rows(core::iter::repeat(Element::ONE), &self.locators, checks, 0);
        self.plan(columns, None, checks, h)
    }

    fn syndromes(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        self.plan(
            pattern.inputs(),
            None,
            pattern.known_count(),
            self.known_rows(&pattern, columns),
        )
    }

    fn solver(
        &self,
        columns: &[usize],
        parities: &[usize],
        wanted: &[usize],
    ) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        pattern.check_wanted(wanted)?;
        let (read, entries) = match System::new(self, &pattern) {
            Some(system) => system.solutions(wanted),
            // Without a stored parity there is none to lose, and nothing more to try.
            None if self.evaluation => return Err(pattern.undetermined()),
            None => (
                None,
                Echelon::new(self, &pattern)?
                    .solutions(wanted)
                    .ok_or(pattern.undetermined())?,
            ),
        };
        self.plan(pattern.inputs(), read, wanted.len(), entries)
    }

    fn checker(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        let system = System::new(self, &pattern);
        let mut entries = system.as_ref().map_or_else(Vec::new, System::power_sums);
        if !self.evaluation && system.is_none_or(|system| !system.uses_every_parity()) {
            entries.extend(Echelon::new(self, &pattern)?.checks());
        }
        let rows = entries.len().checked_div(pattern.inputs()).unwrap_or(0);
        self.plan(pattern.inputs(), None, rows, entries)
    }

    fn locators(&self, columns: &[usize], parities: &[usize]) -> Result<Locators, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        let ones = || alloc::vec![Element::ONE; columns.len()];
        let (sums, points, weights) = match System::new(self, &pattern) {
            Some(system) => (
                system.spare(),
                system.present_points(),
                system.present_weights(),
            ),
            None => (0, ones(), ones()),
        };
        Ok(Locators::Field {
            field: self.field,
            sums,
            points,
            weights,
        })
    }
}

fn product(field: Field, first: Element, factors: impl Iterator<Item = Element>) -> Element {
    factors.fold(first, |product, factor| field.mul_vartime(product, factor))
}

/// The inverse of a product of differences of distinct locators, which is never zero.
#[inline]
fn inverse(field: Field, x: Element) -> Element {
    field.invert_vartime(x).expect("the locators are distinct")
}
