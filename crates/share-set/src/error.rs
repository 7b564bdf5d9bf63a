//! Why a call failed. `format`, `text` and `io` lie below this, and have errors of their own.

use std::io;
use std::str::FromStr;

use shamir_mod::Family;

use crate::format::crypto::self_check::FaultyCpu;
use crate::format::found::Found;
use crate::format::names::{Piece, SetId};
use crate::format::params::MAX_HOLDERS;
use crate::text::decode::TextError;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
///
/// Inputs are named by their position in what [`Inputs::open`](crate::Inputs::open) was given, and
/// chunks are counted from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The threshold is 0, or more than the number of holders.
    #[error("the threshold must be from 1 to the number of holders ({holders}), not {threshold}")]
    Threshold {
        /// The threshold asked for.
        threshold: usize,
        /// The number of holders asked for.
        holders: usize,
    },
    /// There are more than [`MAX_HOLDERS`] holders.
    #[error("a set can have at most {MAX_HOLDERS} holders, not {holders}")]
    TooManyHolders {
        /// The number asked for.
        holders: usize,
    },
    /// Local repair was asked of a code over a field.
    #[error("local repair needs an array code (gevenodd, grdp or br), not {code}")]
    LocalRepairCode {
        /// The code asked for.
        code: Family,
    },
    /// Short shares were asked of another code than Reed-Solomon.
    #[error("short shares go with the rs code only, and without local repair")]
    ShortCode,
    /// A spread set was asked for with short shares, local repair, or another code than Reed-Solomon.
    #[error(
        "a spread set goes with the rs code only, and with neither short shares nor local repair"
    )]
    SpreadCode,
    /// The chunk size is out of range for these parameters.
    #[error("the chunk size must be from {min} to {max} bytes for this set, not {size}")]
    ChunkSize {
        /// The size asked for.
        size: usize,
        /// The least that would do.
        min: usize,
        /// The most that would do.
        max: usize,
    },
    /// Some text does not parse as a [`SetId`].
    #[error("a set is named by the first 32 to 64 hex digits of its fingerprint")]
    BadSetId,
    /// The outputs are not one for each of [`SplitOptions::files`](crate::SplitOptions::files).
    #[error("this set is written to {needed} outputs, not {given}")]
    OutputCount {
        /// How many outputs there were.
        given: usize,
        /// How many the set has.
        needed: usize,
    },
    /// Repair was asked for a file that the set does not have.
    #[error("{piece} is not one of this set's files")]
    NoSuchPiece {
        /// The file asked for.
        piece: Piece,
    },
    /// No input is a usable share or public file. The reports say why.
    #[error("found no usable share or public file")]
    NoShares,
    /// No input is usable, and one is in a later version of the format.
    #[error("format version {version} is newer than this program reads: use a newer release")]
    NewerVersion {
        /// The first such input.
        input: usize,
        /// Its version.
        version: u8,
    },
    /// The inputs are of several sets, and none was picked.
    #[error("the inputs belong to {} different sets: pick one by its fingerprint", sets.len())]
    SeveralSets {
        /// Each of them.
        sets: Vec<Found>,
    },
    /// No input is of the set that was picked.
    #[error("no input belongs to set {wanted}")]
    NoSuchSet {
        /// The set picked.
        wanted: SetId,
        /// The sets that are there.
        sets: Vec<Found>,
    },
    /// There are fewer different shares than the threshold.
    #[error("have {} of the {needed} shares needed{}{}", have.len(), listed(have), twice(repeated))]
    TooFewShares {
        /// The shares at hand.
        have: Vec<usize>,
        /// The threshold.
        needed: usize,
        /// Those that were given more than once.
        repeated: Vec<usize>,
    },
    /// The shares need the public file, and it is not among the inputs.
    #[error("the set's public file is missing, and these shares recover nothing without it")]
    NoPublicFile,
    /// Only a set of short shares can be printed.
    #[error("the shares of this set are files, and only short shares can be printed")]
    NotShort,
    /// A chunk has too few intact shares, and could not be salvaged.
    #[error(
        "chunk {chunk} is intact in only {} of the {needed} shares needed{}; \
         add another share, or another copy of a damaged one",
        intact.len(),
        listed(intact)
    )]
    TooDamaged {
        /// The first such chunk.
        chunk: u64,
        /// The shares in which it is intact.
        intact: Vec<usize>,
        /// The threshold.
        needed: usize,
        /// The inputs that are damaged there.
        inputs: Vec<usize>,
    },
    /// Too few files of a spread set still have their share of the key.
    #[error(
        "the share of the key is intact in only {} of the {needed} files needed{}; \
         add another share, or another copy of a damaged one",
        intact.len(),
        listed(intact)
    )]
    KeyDamaged {
        /// The shares in which it is intact.
        intact: Vec<usize>,
        /// The threshold.
        needed: usize,
        /// The inputs that have lost theirs.
        inputs: Vec<usize>,
    },
    /// A chunk has enough shares, but not the part of the public file that they need.
    #[error("the public file is too damaged at chunk {chunk}: add another copy of it")]
    PublicDamaged {
        /// The first such chunk.
        chunk: u64,
        /// The inputs that are damaged there.
        inputs: Vec<usize>,
    },
    /// Validly signed data disagree, so the dealer or someone who once recovered the set forged it.
    #[error(
        "validly signed data contradict each other at chunk {chunk}: \
         someone who held this set's signing key has forged part of it"
    )]
    Contradiction {
        /// The first such chunk.
        chunk: u64,
        /// The inputs involved. Not all of them need be forged.
        inputs: Vec<usize>,
    },
    /// Repair was asked of a set whose signing key was thrown away.
    #[error("this set is sealed, so nobody can rebuild its files: reshare it into a new set")]
    Sealed,
    /// Reading the secret failed.
    #[error("cannot read the secret: {0}")]
    ReadSecret(io::Error),
    /// Writing the secret failed.
    #[error("cannot write the secret: {0}")]
    WriteSecret(io::Error),
    /// Writing one of the set's files failed.
    #[error("cannot write {piece}: {source}")]
    WritePiece {
        /// Which one.
        piece: Piece,
        /// Why.
        source: io::Error,
    },
    /// Shares of another tool could not be made or combined.
    #[error(transparent)]
    Foreign(#[from] ForeignError),
    /// This CPU computes a hash, a signature or a cipher wrongly.
    #[error(transparent)]
    Cpu(#[from] FaultyCpu),
    /// The scheme failed, as it does when the operating system gives no randomness.
    #[error(transparent)]
    Scheme(#[from] shamir_mod::Error),
}

impl Error {
    /// The inputs that this error blames, if any.
    pub fn inputs(&self) -> Vec<usize> {
        match self {
            Self::NewerVersion { input, .. } => vec![*input],
            Self::TooDamaged { inputs, .. }
            | Self::KeyDamaged { inputs, .. }
            | Self::PublicDamaged { inputs, .. }
            | Self::Contradiction { inputs, .. } => inputs.clone(),
            _ => Vec::new(),
        }
    }
}

/// Why shares of another tool could not be made or combined.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ForeignError {
    /// These formats have 255 points.
    #[error("this format allows at most 255 holders, not {0}")]
    TooManyHolders(usize),
    /// Vault's readers refuse a share with no values.
    #[error("the vault format cannot hold an empty secret")]
    EmptySecret,
    /// The shares together would be more than [`MAX_TEXT_LEN`](crate::MAX_TEXT_LEN) of text.
    #[error("with this many holders the vault format takes a secret of at most {limit} bytes")]
    SecretTooLong {
        /// The longest secret that fits.
        limit: usize,
    },
    /// A text is too long, or holds too many keys.
    #[error(transparent)]
    Text(#[from] TextError),
    /// The texts are of more than one set.
    #[error("the keys are of different sets: {0}; give those of one set only")]
    Mixed(&'static str),
    /// There are fewer usable points than the threshold, or than 2 if that is unknown.
    #[error("have {have} of the {needed} shares needed; copies of one share count once")]
    TooFewShares {
        /// How many different points are usable.
        have: usize,
        /// How many it takes.
        needed: usize,
    },
    /// A share is faulty, and without the threshold nothing says that the rest suffice.
    #[error("a share is unusable, and without the threshold nothing shows that the rest suffice")]
    NeedThreshold,
    /// The shares differ in length, and too few agree on one.
    #[error(
        "the shares differ in length; leave out those that are cut, extended or of another set"
    )]
    Lengths,
    /// The shares disagree, and too many are wrong to tell which.
    #[error(
        "the shares disagree, and too few are spare to tell which are wrong; \
         check the threshold, and add two more shares for each wrong one"
    )]
    Inconsistent,
}

impl From<TextError> for Error {
    fn from(error: TextError) -> Self {
        ForeignError::Text(error).into()
    }
}

impl FromStr for SetId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or(Error::BadSetId)
    }
}

/// "1, 2 and 4", cut short when there are very many.
fn in_words(numbers: &[usize]) -> String {
    crate::words::listed(numbers, 20)
}

fn listed(shares: &[usize]) -> String {
    if shares.is_empty() {
        String::new()
    } else {
        format!(": {}", in_words(shares))
    }
}

fn twice(shares: &[usize]) -> String {
    match shares {
        [] => String::new(),
        [share] => format!(" (share {share} was given more than once, and counts once)"),
        _ => format!(
            " (shares {} were given more than once, and count once)",
            in_words(shares)
        ),
    }
}
