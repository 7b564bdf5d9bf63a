/// Why a code or a plan was refused. No variant holds column data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of checks is not from 1 to k − 1.
    #[error(
        "{checks} checks on {columns} columns: there must be at least one, and fewer than columns"
    )]
    Checks {
        /// r.
        checks: usize,
        /// k.
        columns: usize,
    },
    /// The field or ring has too few distinct locators.
    #[error("{columns} columns are too many: this field or ring allows {most}")]
    TooManyColumns {
        /// k.
        columns: usize,
        /// The most that are allowed.
        most: usize,
    },
    /// Two columns were given the same evaluation point.
    #[error("the point {point} is given twice")]
    RepeatedPoint {
        /// The point.
        point: u16,
    },
    /// A column is out of range, listed twice, or both at hand and wanted.
    #[error("column {column} is listed twice, or is not below {columns}")]
    Column {
        /// The column named.
        column: usize,
        /// k.
        columns: usize,
    },
    /// A parity is listed twice, or is not one of those stored.
    #[error("parity {parity} is listed twice, or is not one that the code stores")]
    Parity {
        /// The parity named.
        parity: usize,
    },
    /// What is at hand does not determine a wanted column.
    #[error("the {checks} checks at hand cannot solve for {erased} erased columns")]
    Undetermined {
        /// The number of erased columns.
        erased: usize,
        /// The parities at hand, with those that are always zero.
        checks: usize,
    },
    /// The number of inputs does not fit the plan.
    #[error("the plan takes {expected} inputs, but {found} were given")]
    Inputs {
        /// How many the plan takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The field refused a parameter or a slice.
    #[error(transparent)]
    Field(#[from] gf::Error),
    /// The ring refused a parameter or a slice.
    #[error(transparent)]
    Ring(#[from] ring_mp::Error),
}
