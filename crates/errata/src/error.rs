/// Why decoding failed. No variant holds column data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Some codeword has more errors than the spare checks can correct.
    #[error(
        "the columns contradict each other: a codeword has more errors than the {correctable} that can be corrected"
    )]
    Uncorrectable {
        /// The errors per codeword that the spare checks correct.
        correctable: usize,
    },
    /// A column has more damage than its own check rows can mend.
    #[error("a column is damaged beyond local repair, whose distance is {distance}")]
    BeyondLocalRepair {
        /// The distance of the column code.
        distance: usize,
    },
    /// Local repair was asked of a layout without check rows.
    #[error("only an expanded layout can be repaired locally")]
    NotExpanded,
    /// An erased row is out of range or listed twice.
    #[error("erased row {row} is listed twice, or is not below {rows}")]
    Row {
        /// The row named.
        row: usize,
        /// The rows in a stripe.
        rows: usize,
    },
    /// The number of inputs or outputs does not fit the decoder.
    #[error("the decoder takes {expected} {what}, but {found} were given")]
    Count {
        /// `"inputs"` or `"outputs"`.
        what: &'static str,
        /// How many the decoder takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The slices of one call differ in length.
    #[error("the slices differ in length: {expected} and {found} bytes")]
    Length {
        /// The length of the first slice.
        expected: usize,
        /// The length of one that differs.
        found: usize,
    },
    /// A column ends inside a symbol or a stripe.
    #[error("{len} bytes are no whole number of {unit}-byte symbols or stripes")]
    PartialUnit {
        /// The column's length.
        len: usize,
        /// The bytes in a symbol or stripe.
        unit: usize,
    },
    /// The code refused the positions or a slice.
    #[error(transparent)]
    Code(#[from] codes::Error),
    /// A block code was asked for no check bytes, or for too many.
    #[error("a block code has from 1 to 254 check bytes, not {checks}")]
    CheckBytes {
        /// The number asked for.
        checks: usize,
    },
    /// The exponent of a block code's first root is out of range.
    #[error("the first root must be from 0 to 254, not {first_root}")]
    FirstRoot {
        /// The exponent given.
        first_root: usize,
    },
    /// The step between a block code's roots is out of range, or does not reach every element.
    #[error("the root step must be below 255 and no multiple of 3, 5 or 17, not {root_step}")]
    RootStep {
        /// The step given.
        root_step: usize,
    },
    /// A word is too long, or has no room for its checks.
    #[error("a word with {checks} check bytes has from {checks} to 255 bytes in all, not {len}")]
    WordLength {
        /// The word's length.
        len: usize,
        /// The code's check bytes.
        checks: usize,
    },
    /// An erasure is outside its word.
    #[error("erasure {index} is out of range for a word of {len} bytes")]
    ErasureRange {
        /// The index given.
        index: usize,
        /// The word's length.
        len: usize,
    },
    /// An erasure is listed twice.
    #[error("erasure {index} is listed twice")]
    RepeatedErasure {
        /// The index given.
        index: usize,
    },
    /// A word has more erasures than check bytes.
    #[error("{erasures} erasures are more than {checks} check bytes can fill in")]
    TooManyErasures {
        /// The erasures given.
        erasures: usize,
        /// The code's check bytes.
        checks: usize,
    },
    /// No codeword is within the bound of a word.
    #[error(
        "the word has more errors than the {correctable} that can be corrected beside {erasures} erasures"
    )]
    UncorrectableWord {
        /// The errors that the spare checks correct.
        correctable: usize,
        /// The erasures given.
        erasures: usize,
    },
}

impl From<ring_mp::Error> for Error {
    fn from(error: ring_mp::Error) -> Self {
        Self::Code(error.into())
    }
}

/// Checks that `len` bytes are whole units.
pub(crate) fn check_units(len: usize, unit: usize) -> Result<(), Error> {
    if len.is_multiple_of(unit) {
        Ok(())
    } else {
        Err(Error::PartialUnit { len, unit })
    }
}
