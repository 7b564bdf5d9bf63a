//! The array codes: the checks of equation 2 over a ring, with rotations and XORs alone.

mod echelon;
mod job;
mod lagrange;
mod steps;
mod stepwise;
mod system;
mod vandermonde;

use alloc::vec::Vec;

use ring_mp::Layout;

use self::{
    job::{Job, Method},
    system::System,
};
use crate::{
    Code, Error, Locators, Plan,
    code::{check_size, sealed::Sealed, solve_last_columns},
    pattern::{Pattern, Progression, Set},
};

/// A Blaum-Roth, generalized EVENODD or GRDP code, shortened to any number of columns. Over an
/// [expanded](Layout::expanded) layout it is the expanded code, and every input must be an undamaged
/// column of that layout.
///
/// The constructors need 1 ≤ r < k ≤ N, where N is p, or p·τ for an expanded code.
///
/// ```
/// use codes::{ArrayCode, Code, ring_mp::Layout};
///
/// let code = ArrayCode::gevenodd(Layout::new(5, 1)?, 3, 2)?;
/// let [mut p, mut q, mut last] = [[0; 4]; 3];
/// code.encoder()?.apply(&[b"even", b"and ", b"odd!"], &mut [&mut p, &mut q])?;
/// code.solver(&[0], &[0, 1], &[2])?.apply(&[b"even", &p, &q], &mut [&mut last])?;
/// assert_eq!(&last, b"odd!");
/// # Ok::<(), codes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ArrayCode {
    family: Family,
    layout: Layout,
    columns: usize,
    checks: usize,
    elimination: Elimination,
}

/// The system of a pattern, if it determines the wanted columns. It is a pointer so that a program with only
/// [compact](ArrayCode::compact) codes does not hold it.
type Elimination = fn(&ArrayCode, &Pattern<'_>, &[usize]) -> Result<Option<System>, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    BlaumRoth,
    Evenodd,
    Rdp,
}

impl ArrayCode {
    /// The lines of slopes 0 to r − 1 all have even parity. No parity is stored.
    ///
    /// # Errors
    /// [`Error::Checks`] or [`Error::TooManyColumns`] unless 1 ≤ r < k ≤ N.
    #[inline]
    pub fn blaum_roth(layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::new(Family::BlaumRoth, layout, columns, checks)
    }

    /// The checks of Blaum-Roth extended by the identity: r independent parities are stored.
    ///
    /// From r = 4 on, and depending on p, some losses of r columns and parities together cannot be solved,
    /// here or in [`grdp`](Self::grdp). [`blaum_roth`](Self::blaum_roth) survives them all.
    ///
    /// # Errors
    /// As [`blaum_roth`](Self::blaum_roth).
    #[inline]
    pub fn gevenodd(layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::new(Family::Evenodd, layout, columns, checks)
    }

    /// Equations 10 and 11: the last of the k columns is the horizontal parity, at array column N − 1.
    /// The parities of slopes 1 to r − 1 cover it too, and are stored without their row p − 1.
    ///
    /// # Errors
    /// As [`blaum_roth`](Self::blaum_roth).
    #[inline]
    pub fn grdp(layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::new(Family::Rdp, layout, columns, checks)
    }

    /// The same code from less code, for when no stored parity is ever lost. It refuses with
    /// [`Error::SystemTooLarge`] the losses that would take an elimination. Call it right on the constructor's result.
    #[inline]
    #[must_use]
    pub fn compact(self) -> Self {
        Self {
            elimination: |_, pattern, _| pattern.without_elimination(),
            ..self
        }
    }

    #[inline]
    fn new(family: Family, layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        check_size(columns, checks, layout.ring().order())?;
        Ok(Self {
            family,
            layout,
            columns,
            checks,
            elimination: System::determining,
        })
    }

    /// The r rows of the parity-check matrix H, as exponents of α: r·k numbers in memory.
    pub fn parity_check(&self) -> Vec<Vec<usize>> {
        (0..self.checks)
            .map(|u| (0..self.columns).map(|j| self.exponent(u, j)).collect())
            .collect()
    }

    fn order(&self) -> usize {
        self.layout.ring().order()
    }

    /// The exponent of α in X_j^u.
    fn exponent(&self, u: usize, j: usize) -> usize {
        let last = self.family == Family::Rdp && j == self.columns - 1;
        u * if last { self.order() - 1 } else { j } % self.order()
    }

    /// The distinct exponents of X_j^step over some columns. Two coincide only if p divides the step.
    fn nodes(&self, step: usize, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        Set::from_iter(columns.into_iter().map(|j| self.exponent(step, j))).ascending()
    }

    #[inline(never)]
    fn erased_nodes(&self, step: usize, pattern: &Pattern<'_>) -> Vec<usize> {
        self.nodes(step, pattern.erased.iter().copied())
    }

    /// Parities that are enough for the erasures and tell every wanted column from the other erased ones.
    #[inline(never)]
    fn solving_parities(&self, pattern: &Pattern<'_>, wanted: &[usize]) -> Option<Progression> {
        let least = |step: usize| match step % self.layout.prime() {
            0 => wanted.len(),
            _ => pattern.erased.len(),
        };
        let set = Set::from_iter(wanted.iter().copied());
        pattern.progression(&least, &|run| {
            let nodes = self.erased_nodes(run.step, pattern).len();
            let others = pattern.erased.iter().copied().filter(|&i| !set.contains(i));
            run.len >= nodes && nodes == wanted.len() + self.nodes(run.step, others).len()
        })
    }

    /// The quicker way to use these parities, for so many `wanted` columns.
    #[inline(never)]
    fn method(&self, pattern: &Pattern<'_>, parities: Progression, wanted: usize) -> Method {
        let products = pattern.present.len() + wanted;
        let pays = lagrange::pays(self.layout.ring(), pattern.erased.len(), products);
        match self.family {
            Family::BlaumRoth if pays => Method::Lagrange,
            _ => Method::Vandermonde(parities),
        }
    }

    /// The parities whose spare checks come first: enough for the erasures, and telling all columns apart.
    #[inline(never)]
    fn checking_parities(&self, pattern: &Pattern<'_>) -> Option<Progression> {
        let distinct = |step| self.nodes(step, 0..self.columns).len() == self.columns;
        let erased = pattern.erased.len();
        pattern.progression(&|_| erased, &|run| run.len >= erased && distinct(run.step))
    }
}

impl Sealed for ArrayCode {}

impl Code for ArrayCode {
    fn columns(&self) -> usize {
        self.columns
    }

    fn checks(&self) -> usize {
        self.checks
    }

    fn zero_checks(&self) -> usize {
        match self.family {
            Family::Evenodd => 0,
            Family::Rdp => 1,
            Family::BlaumRoth => self.checks,
        }
    }

    fn unit_len(&self) -> usize {
        self.layout.stripe_len()
    }

    fn layout(&self) -> Option<&Layout> {
        Some(&self.layout)
    }

    fn encoder(&self) -> Result<Plan, Error> {
        if self.family == Family::BlaumRoth {
            return solve_last_columns(self);
        }
        let free: Vec<_> = (0..self.columns - self.zero_checks()).collect();
        Job::Encode.into_plan(self, &Pattern::new(self, &free, &[])?)
    }

    fn syndromes(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        Job::Syndromes.into_plan(self, &Pattern::new(self, columns, parities)?)
    }

    fn solver(
        &self,
        columns: &[usize],
        parities: &[usize],
        wanted: &[usize],
    ) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        pattern.check_wanted(wanted)?;
        if wanted.is_empty() {
            return Job::Nothing.into_plan(self, &pattern);
        }
        let method = match self.solving_parities(&pattern, wanted) {
            Some(parities) => self.method(&pattern, parities, wanted.len()),
            None => (self.elimination)(self, &pattern, wanted)?
                .map(Method::Elimination)
                .ok_or(pattern.undetermined())?,
        };
        Job::Solve(method, wanted.to_vec()).into_plan(self, &pattern)
    }

    fn checker(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let pattern = Pattern::new(self, columns, parities)?;
        let parities = (self.checking_parities(&pattern))
            .or_else(|| self.solving_parities(&pattern, &pattern.erased));
        let method = match parities {
            Some(_) if pattern.known_count() == pattern.erased.len() => None,
            Some(parities) => Some(self.method(&pattern, parities, 0)),
            None => (self.elimination)(self, &pattern, &[])?.map(Method::Elimination),
        };
        (method.map_or(Job::Nothing, Job::Check)).into_plan(self, &pattern)
    }

    fn locators(&self, columns: &[usize], parities: &[usize]) -> Result<Locators, Error> {
        let (pattern, ring) = (Pattern::new(self, columns, parities)?, self.layout.ring());
        let (Progression { first, step, len }, nodes) = match self.checking_parities(&pattern) {
            Some(parities) => (parities, self.erased_nodes(parities.step, &pattern)),
            None => (Progression::consecutive(0..0), Vec::new()),
        };
        let exponents: Vec<_> = columns.iter().map(|&j| self.exponent(step, j)).collect();
        let weight = |(&j, &x): (&usize, &usize)| {
            lagrange::product(ring, self.exponent(first, j), x, nodes.iter().copied())
        };
        let weights = columns.iter().zip(&exponents).map(weight).collect();
        Ok(Locators::Ring {
            layout: self.layout.clone(),
            sums: len - nodes.len(),
            exponents,
            weights,
        })
    }
}
