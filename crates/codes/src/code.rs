use alloc::vec::Vec;
use core::fmt::Debug;

use crate::{Error, Plan};

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// k columns D_j and r Vandermonde checks on them, P_u = Σ_j X_j^u·D_j for u = 0..r.
///
/// The first few parities may be forced to zero, which makes that many of the last columns depend
/// on the others. The remaining parities are *stored* beside the columns.
///
/// Each method plans on positions alone and returns a [`Plan`] to run on bytes. Where a method takes
/// the `columns` and stored `parities` at hand, in any order, its plan's inputs are those columns
/// followed by those parities. A column that is not at hand is *erased*.
pub trait Code: sealed::Sealed + Debug + Send + Sync {
    /// k.
    fn columns(&self) -> usize;

    /// r.
    fn checks(&self) -> usize;

    /// How many of the first parities are zero and not stored: none, one or all.
    fn zero_checks(&self) -> usize;

    /// The bytes of one symbol or stripe. Every column is a whole number of these.
    fn unit_len(&self) -> usize;

    /// The field, if the code is over one.
    fn field(&self) -> Option<gf::Field> {
        None
    }

    /// The layout, if this is an array code.
    fn layout(&self) -> Option<&ring_mp::Layout> {
        None
    }

    /// From the first k − [`zero_checks`](Self::zero_checks) columns to the other columns and then the
    /// stored parities: r outputs in all.
    ///
    /// # Errors
    /// None for the codes of this crate.
    fn encoder(&self) -> Result<Plan, Error>;

    /// Equation 3: for each zero parity and then each of `parities`, the syndrome
    /// S_u = P_u + Σ X_j^u·D_j over the columns at hand, which equals the sum over the erased ones.
    ///
    /// # Errors
    /// [`Error::Column`] or [`Error::Parity`] for a position that is out of range or repeated.
    fn syndromes(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error>;

    /// Solves for the `wanted` erased columns, and no others.
    ///
    /// With every parity at hand, any r erasures are solved. With some lost, whatever is
    /// determined is solved, and fastest if as many evenly spaced parities remain as there are erasures.
    ///
    /// # Errors
    /// [`Error::Column`] or [`Error::Parity`] for a position that is out of range or repeated,
    /// [`Error::Undetermined`] if a wanted column could have more than one value, and
    /// [`Error::SystemTooLarge`] for a code with hundreds of parities or more, some of them lost.
    fn solver(
        &self,
        columns: &[usize],
        parities: &[usize],
        wanted: &[usize],
    ) -> Result<Plan, Error>;

    /// The checks that the erasures leave over. Every output is zero for a codeword, and depends only
    /// on the errors otherwise.
    ///
    /// # Errors
    /// As the [`solver`](Self::solver), but never `Undetermined`.
    fn checker(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error>;

    /// How errors in the columns show in the outputs of the [`checker`](Self::checker).
    ///
    /// # Errors
    /// As [`syndromes`](Self::syndromes).
    fn locators(&self, columns: &[usize], parities: &[usize]) -> Result<Locators, Error>;
}

/// For errors e_j in the columns at hand, the first `sums` outputs of a [checker](Code::checker) are
/// the power sums T_w = Σ_j Y_j·X_j^w·e_j.
///
/// The lists follow the order of the columns. Every weight Y_j is a unit. If `sums` is not zero, so is
/// every difference of two locators X_j.
#[derive(Clone, Debug)]
pub enum Locators {
    /// Over a field.
    #[non_exhaustive]
    Field {
        /// The field.
        field: gf::Field,
        /// The number of power sums.
        sums: usize,
        /// X_j.
        points: Vec<gf::Element>,
        /// Y_j.
        weights: Vec<gf::Element>,
    },
    /// Over a ring.
    #[non_exhaustive]
    Ring {
        /// The layout, which knows the ring.
        layout: ring_mp::Layout,
        /// The number of power sums.
        sums: usize,
        /// The exponent of α in X_j.
        exponents: Vec<usize>,
        /// Y_j.
        weights: Vec<ring_mp::Element>,
    },
}

/// Refuses sizes outside the range in which the checks are known to be MDS.
pub(crate) fn check_size(columns: usize, checks: usize, most: usize) -> Result<(), Error> {
    if columns > most {
        return Err(Error::TooManyColumns { columns, most });
    }
    if !(1..columns).contains(&checks) {
        return Err(Error::Checks { checks, columns });
    }
    Ok(())
}

/// The encoder of a code whose parities are all zero: its last r columns are erasures.
pub(crate) fn solve_last_columns(code: &impl Code) -> Result<Plan, Error> {
    let all: Vec<_> = (0..code.columns()).collect();
    let (free, dependent) = all.split_at(code.columns() - code.checks());
    code.solver(free, &[], dependent)
}
