use alloc::vec::Vec;

use crate::{
    Family,
    encoding::fault::{Fault, PassedOver, Shortfall},
};

/// Why a scheme, a split or a recovery was refused. No variant holds a secret or a share.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The threshold is not from 1 to the number of holders.
    #[error(
        "a threshold of {threshold} with {holders} holders: it must be at least 1 and at most the number of holders"
    )]
    Threshold {
        /// t.
        threshold: usize,
        /// n.
        holders: usize,
    },
    /// The field or the prime is too small.
    #[error("{holders} holders are too many: this code allows {most}")]
    TooManyHolders {
        /// n.
        holders: usize,
        /// The most that are allowed.
        most: usize,
    },
    /// A builder option or an operation does not go with the family.
    #[error("{what} cannot be used with the {family} code")]
    Unsupported {
        /// The option or operation.
        what: &'static str,
        /// The scheme's family.
        family: Family,
    },
    /// Local repair has no default g for this prime.
    #[error("local repair knows no g for p = {p}: choose 31, 127, 257 or 1103, or give g")]
    NoDefaultGenerator {
        /// The prime given.
        p: usize,
    },
    /// A holder was given the point 0, where the secret is, or the point of another.
    #[error("the point x = {point} is taken: points must be distinct and not zero")]
    Point {
        /// The point.
        point: u16,
    },
    /// Fewer shares than the threshold.
    #[error("have {have} of the {need} shares needed")]
    TooFewShares {
        /// The shares given.
        have: usize,
        /// t.
        need: usize,
    },
    /// The public columns at hand do not make up for the missing shares.
    #[error("{shares} shares and {public} public columns do not suffice: bring more of either")]
    TooFewParities {
        /// The shares given.
        shares: usize,
        /// The public columns given.
        public: usize,
    },
    /// A holder is not from 1 to n.
    #[error("there is no holder {holder}: holders are numbered 1 to {holders}")]
    UnknownHolder {
        /// The number given.
        holder: usize,
        /// n.
        holders: usize,
    },
    /// One holder's share was given twice.
    #[error("the share of holder {holder} is given twice")]
    DuplicateShare {
        /// The holder.
        holder: usize,
    },
    /// A public column is out of range or was given twice.
    #[error("public column {column} is given twice, or is not below {columns}")]
    PublicColumn {
        /// The number given.
        column: usize,
        /// The scheme's public columns.
        columns: usize,
    },
    /// A refresh delta was applied to another holder's share.
    #[error("the delta is for holder {delta}, but the share is holder {share}'s")]
    WrongHolder {
        /// The delta's holder.
        delta: usize,
        /// The share's holder.
        share: usize,
    },
    /// The shares and public columns contradict each other, beyond what the spare shares can correct.
    #[error(
        "the shares contradict each other, and there are too few spare ones to tell which are wrong"
    )]
    Inconsistent,
    /// The wrong number of slices or points.
    #[error("{expected} {what} are needed, but {found} were given")]
    Count {
        /// `"shares"`, `"public columns"`, `"points"` or `"bytes of identifier"`.
        what: &'static str,
        /// How many are needed.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// A share does not have the length that the secret implies.
    #[error("the share of holder {holder} has {found} bytes where {expected} are needed")]
    ShareLength {
        /// The holder.
        holder: usize,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A public column does not have the length that the secret implies.
    #[error("public column {column} has {found} bytes where {expected} are needed")]
    PublicLength {
        /// The column.
        column: usize,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A secret given to the slice API ends inside a symbol or a stripe.
    #[error("a secret of {len} bytes is no whole number of {unit}-byte symbols or stripes")]
    PartialUnit {
        /// The secret's length.
        len: usize,
        /// [`Scheme::secret_unit`](crate::Scheme::secret_unit).
        unit: usize,
    },
    /// The columns for a secret of this length could not be addressed.
    #[error("a secret of {len} bytes is too long")]
    SecretLength {
        /// The secret's length.
        len: usize,
    },
    /// The operating system gave no random key.
    #[error("the operating system's random number generator failed")]
    Entropy,
    /// The CPU got the known answers of both of the generator's ciphers wrong.
    #[error(
        "this CPU or emulator computes the generator's ciphers wrongly, so shares made here could give the secret away: use another machine"
    )]
    FaultyCpu,
    /// The text is no [name](Family::name) of a family.
    #[error("unknown code: choose rs, classic, gevenodd, grdp or br")]
    UnknownFamily,
    /// A split would pass [`MAX_SPLIT_BYTES`](crate::MAX_SPLIT_BYTES), or one into stored shares
    /// [`MAX_STORED_BYTES`](crate::stored::MAX_STORED_BYTES).
    #[error(
        "the shares would take {bytes} bytes, and the limit is {most}: the secret, the packet or the number of holders is too large"
    )]
    TooLarge {
        /// What it would take, saturating.
        bytes: u64,
        /// The limit.
        most: u64,
    },
    /// The allocator has no room for a split.
    #[error("there is not enough memory for {bytes} bytes of shares")]
    OutOfMemory {
        /// What it would take.
        bytes: u64,
    },
    /// The bytes of one stored share or of a public part cannot be read.
    #[error("the byte string is {0}")]
    Unreadable(Fault),
    /// Too few of the byte strings can be used.
    #[error("{}", Shortfall(*have, *need, passed_over))]
    NoQuorum {
        /// The shares that can be used.
        have: usize,
        /// t, unless no share tells it.
        need: Option<usize>,
        /// The others, in the order given.
        passed_over: Vec<PassedOver>,
    },
    /// The stored shares are of two splits that both have a quorum, or that have equally many shares.
    #[error(
        "the shares at indices {} and {} are of different splits, and either could be meant: give the shares of one",
        indices[0], indices[1]
    )]
    MixedShares {
        /// The place of each split's first share among those given, from 0.
        indices: [usize; 2],
    },
    /// A [`plain`](crate::plain) format was given no bytes to split.
    #[error("the secret is empty, and a share of this format needs at least 1 byte of it")]
    EmptySecret,
    /// A [`plain`](crate::plain) share has no room for its x and a value.
    #[error("the share at index {index} has {found} of the 2 bytes that the shortest share has")]
    ShortShare {
        /// Its place among those given, from 0.
        index: usize,
        /// Its length.
        found: usize,
    },
    /// A [`plain`](crate::plain) share is not as long as the first.
    #[error("the share at index {index} has {found} bytes, but the first has {expected}")]
    UnequalShares {
        /// Its place among those given, from 0.
        index: usize,
        /// The length of the first.
        expected: usize,
        /// Its length.
        found: usize,
    },
    /// A [`plain`](crate::plain) share claims the point of the secret, and so could dictate it.
    #[error("the share at index {index} has x = 0: it is damaged, forged or of another format")]
    ZeroPoint {
        /// Its place among those given, from 0.
        index: usize,
    },
    /// Two [`plain`](crate::plain) shares have one point and different values.
    #[error(
        "the shares at indices {} and {} both have x = {x}, and their values differ",
        indices[0], indices[1]
    )]
    ConflictingShares {
        /// Their places among those given, from 0.
        indices: [usize; 2],
        /// The point.
        x: u8,
    },
    /// The field refused a parameter or a symbol.
    #[error(transparent)]
    Field(#[from] gf::Error),
    /// The ring refused a parameter.
    #[error(transparent)]
    Ring(#[from] ring_mp::Error),
    /// A lower layer refused something that no other variant describes.
    #[error(transparent)]
    Decoder(errata::Error),
}

impl From<codes::Error> for Error {
    fn from(error: codes::Error) -> Self {
        match error {
            codes::Error::Field(error) => error.into(),
            codes::Error::Ring(error) => error.into(),
            codes::Error::RepeatedPoint { point } => Self::Point { point },
            codes::Error::TooManyColumns { columns, most } => Self::TooManyHolders {
                holders: columns - 1,
                most: most - 1,
            },
            other => Self::Decoder(other.into()),
        }
    }
}

impl From<errata::Error> for Error {
    fn from(error: errata::Error) -> Self {
        match error {
            errata::Error::Uncorrectable { .. } | errata::Error::BeyondLocalRepair { .. } => {
                Self::Inconsistent
            }
            errata::Error::Code(error) => error.into(),
            other => Self::Decoder(other),
        }
    }
}
