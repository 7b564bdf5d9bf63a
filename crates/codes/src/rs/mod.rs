//! Reed-Solomon codes. Whatever is to be found is folded into one matrix, or one transform.

mod arithmetic;
mod elimination;
mod interpolation;
mod logarithms;
mod rows;
mod vandermonde;

use alloc::vec::Vec;

use gf::{Backend, Element, Field, Matrix};

use self::{
    arithmetic::Arithmetic,
    elimination::{Elimination, eliminate},
    interpolation::Interpolation,
    rows::{Rows, Rule},
    vandermonde::System,
};
use crate::{
    Code, Error, Locators, Plan,
    code::{check_size, sealed::Sealed, solve_last_columns},
    pattern::{List, Pattern, Set},
};

/// A Reed-Solomon code over GF(2^m), shortened to any number of columns.
///
/// ```
/// use codes::{Code, ReedSolomon, gf::Field};
///
/// // RAID-6 on four disks, of which both data disks fail.
/// let code = ReedSolomon::new(Field::GF256, 2, 2)?;
/// let [mut p, mut q, mut first] = [[0; 3]; 3];
/// code.encoder()?.apply(&[b"one", b"two"], &mut [&mut p, &mut q])?;
/// code.solver(&[], &[0, 1], &[0])?.apply(&[&p, &q], &mut [&mut first])?;
/// assert_eq!(&first, b"one");
/// # Ok::<(), codes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ReedSolomon {
    arithmetic: Arithmetic,
    backend: Backend,
    /// X_j.
    locators: Vec<Element>,
    checks: usize,
    /// The columns are the values of a polynomial at the locators, and no parity is stored.
    evaluation: bool,
    /// If there are any, the locators are 0, 1, 2, …, and those values are the columns times these.
    scales: Vec<Element>,
    /// The constructor picks these two, so that a program with only compact codes holds neither the transform
    /// nor the elimination.
    interpolation: Interpolation,
    elimination: Elimination,
}

impl ReedSolomon {
    /// The checks H of equation 2, X_j = α^j, with all r parities stored: the code (H | I) of equation 1.
    ///
    /// **This code does not survive the loss of any r shards.** It survives any r lost *columns* while all
    /// parities are at hand, which is what secret sharing needs. From r = 4 on, some losses of columns and
    /// parities together cannot be solved: 10 of the 3,003 at k = 10 and r = 5 in [`Field::GF256`]. To
    /// store data, use [`ErasureCoder`](crate::ErasureCoder), which survives them all.
    ///
    /// # Errors
    /// Unless α = x generates the field, and k and r are from 1 to 2^m − 1.
    pub fn new(field: Field, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::compact(field, columns, checks).map(Self::at_full_speed)
    }

    /// As [`new`](Self::new), on [`Backend::compact`]: the same bytes from less code. It is for when no
    /// stored parity is ever lost, and refuses with [`Error::SystemTooLarge`] the losses that would take an
    /// elimination.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn compact(field: Field, columns: usize, checks: usize) -> Result<Self, Error> {
        let alpha = field.generator()?;
        let most = field.size() - 1;
        if columns > most {
            return Err(Error::TooManyColumns { columns, most });
        } else if columns == 0 || !(1..=most).contains(&checks) {
            return Err(Error::Checks { checks, columns });
        }
        let mut locators = Vec::with_capacity(columns);
        let powers =
            core::iter::successors(Some(Element::ONE), |&x| Some(field.mul_vartime(x, alpha)));
        locators.extend(powers.take(columns));
        Ok(Self {
            arithmetic: Arithmetic::new(field, columns * checks),
            backend: Backend::compact(),
            interpolation: Self::by_matrix,
            elimination: |_, pattern, _| pattern.without_elimination(),
            locators,
            checks,
            evaluation: false,
            scales: Vec::new(),
        })
    }

    /// The code whose column j is f(`points[j]`), for the polynomials f of degree below k − r.
    ///
    /// Every parity is zero: Σ_j v_j·x_j^u·D_j = 0, where 1/v_j is the product of x_j + x_l over the
    /// other points. The points are distinct and may include 0, and any field will do.
    ///
    /// # Errors
    /// Unless 1 ≤ r < k, and the points are distinct elements of the field.
    pub fn at_points(field: Field, points: &[u16], checks: usize) -> Result<Self, Error> {
        Self::compact_at_points(field, points, checks).map(Self::at_full_speed)
    }

    /// As [`at_points`](Self::at_points), on [`Backend::compact`] and with no additive FFT: the same bytes
    /// from less code.
    ///
    /// # Errors
    /// As [`at_points`](Self::at_points).
    pub fn compact_at_points(field: Field, points: &[u16], checks: usize) -> Result<Self, Error> {
        check_size(points.len(), checks, field.size())?;
        if !points.is_sorted_by(|a, b| a < b) {
            let mut seen = Set::default();
            let repeated = points.iter().filter(|&&x| !seen.insert(x.into()));
            if let Some(&point) = repeated.min() {
                return Err(Error::RepeatedPoint { point });
            }
        }
        let locators = points
            .iter()
            .map(|&x| field.element(x))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            arithmetic: Arithmetic::new(field, points.len() * checks),
            backend: Backend::compact(),
            interpolation: Self::by_matrix,
            elimination: |_, pattern, _| pattern.without_elimination(),
            locators,
            checks,
            evaluation: true,
            scales: Vec::new(),
        })
    }

    #[inline]
    fn at_full_speed(mut self) -> Self {
        (self.backend, self.interpolation) = (Backend::detect(), Self::by_fastest);
        self.elimination = eliminate;
        self
    }

    /// The same code on a chosen back end rather than the fastest.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The r rows of the parity-check matrix H: r·k elements in memory.
    pub fn parity_check(&self) -> Vec<Vec<Element>> {
        let (all, h) = (0..self.columns(), 0..self.checks);
        let h = self.check_rows(all, h, List::new(), 0);
        let row = |u: usize| h.entries(&self.arithmetic, u..u + 1);
        (0..self.checks).map(row).collect()
    }

    /// The r rows of the systematic extension (H | I).
    pub fn systematic_extension(&self) -> Vec<Vec<Element>> {
        let mut rows = self.parity_check();
        for (u, row) in rows.iter_mut().enumerate() {
            row.extend((0..self.checks).map(|w| if w == u { Element::ONE } else { Element::ZERO }));
        }
        rows
    }

    /// 1/Π (x_j + x_l) for each of these columns j, over the others l, times its scale.
    fn lagrange_weights(&self, columns: &[usize]) -> List<Element> {
        let mut places = self.places(columns);
        self.weigh(&mut places, &mut []);
        places.iter().map(|place| place.1).collect()
    }

    /// Some rows of H, cut down to `columns`, each with a one at its place among the `parities`.
    fn check_rows(
        &self,
        columns: impl Iterator<Item = usize> + Clone,
        rows: impl Iterator<Item = usize>,
        places: List<Option<usize>>,
        parities: usize,
    ) -> Rows {
        let all =
            (self.evaluation).then(|| self.lagrange_weights(&Vec::from_iter(0..self.columns())));
        let weight = |j: usize| all.as_ref().map_or(Element::ONE, |all| all[j]);
        Rows {
            weights: columns.clone().map(weight).collect(),
            points: columns.map(|j| self.locators[j]).collect(),
            parities,
            lambda: List::from_elem(Element::ONE, 1),
            rule: Rule::Powers {
                exponents: rows.collect(),
                places,
            },
        }
    }

    /// The rows of (H | I) for the known parities, cut down to `columns` and the parities at hand.
    fn known_rows(&self, pattern: &Pattern<'_>, columns: &[usize]) -> Rows {
        let places = pattern.known().map(|u| pattern.place(u)).collect();
        let (columns, parities) = (columns.iter().copied(), pattern.parities.len());
        self.check_rows(columns, pattern.known(), places, parities)
    }

    /// A plan from the entries of a matrix over all inputs.
    fn written_out(&self, inputs: usize, entries: Vec<Element>) -> Result<Plan, Error> {
        let (field, rows) = (self.arithmetic.field, entries.len().checked_div(inputs));
        let rows = rows.unwrap_or(0);
        let matrix = Matrix::with_backend(self.backend, field, rows, inputs, entries)?;
        Ok(Plan::of_matrix(matrix))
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
        self.arithmetic.field.symbol_len()
    }

    fn field(&self) -> Option<Field> {
        Some(self.arithmetic.field)
    }

    fn encoder(&self) -> Result<Plan, Error> {
        let (columns, checks) = (self.columns(), self.checks);
        if self.evaluation {
            return solve_last_columns(self);
        }
        (self.check_rows(0..columns, 0..checks, List::new(), 0)).into_plan(self, columns, None)
    }

    fn syndromes(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        (self.known_rows(&pattern, columns)).into_plan(self, pattern.inputs(), None)
    }

    fn solver(
        &self,
        columns: &[usize],
        parities: &[usize],
        wanted: &[usize],
    ) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        pattern.check_wanted(wanted)?;
        if self.evaluation && pattern.erased.len() <= self.checks {
            return (self.interpolation)(self, columns, wanted);
        }
        if let Some(system) = System::new(self, &pattern) {
            let (read, rows) = system.solutions(wanted);
            return rows.into_plan(self, pattern.inputs(), read);
        }
        let entries = if wanted.is_empty() && !self.evaluation {
            Some(Vec::new())
        } else {
            (self.elimination)(self, &pattern, Some(wanted))?
        };
        self.written_out(pattern.inputs(), entries.ok_or(pattern.undetermined())?)
    }

    fn checker(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        let system = System::new(self, &pattern);
        let sums = system.as_ref().and_then(System::power_sums);
        let others = match system {
            Some(system) if system.uses_every_parity() => None,
            _ => (self.elimination)(self, &pattern, None)?,
        };
        match (sums, others) {
            (Some(sums), None) => sums.into_plan(self, pattern.inputs(), None),
            (sums, others) => {
                let sums = sums.map(|sums| sums.entries(&self.arithmetic, 0..sums.len()));
                let mut entries = sums.unwrap_or_default();
                entries.extend(others.unwrap_or_default());
                self.written_out(pattern.inputs(), entries)
            }
        }
    }

    fn locators(&self, columns: &[usize], parities: &[usize]) -> Result<Locators, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        let ones = || alloc::vec![Element::ONE; columns.len()];
        let (sums, points, weights) = match System::new(self, &pattern) {
            Some(system) => (
                system.spare(),
                system.present_points().into_vec(),
                system.present_weights().into_vec(),
            ),
            None => (0, ones(), ones()),
        };
        Ok(Locators::Field {
            field: self.arithmetic.field,
            sums,
            points,
            weights,
        })
    }
}
