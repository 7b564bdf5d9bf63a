//! Why a byte string is of no use.

use core::fmt;

/// What is wrong with a stored share, or with an encoded [`Public`](crate::Public).
///
/// Those from `Repeated` on come only from a recovery, which compares the shares with each other and with
/// what is [expected](crate::stored::Expected).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It does not start as this crate's encodings do. It may still be in hexadecimal or base64.
    #[error("not in this format, or still encoded as text")]
    Unrecognized,
    /// It is shorter than it says.
    #[error("cut short")]
    Cut,
    /// Bytes were changed or added.
    #[error("damaged")]
    Damaged,
    /// It is intact, and a later version of this crate wrote it.
    #[error("of format version {version}, which needs a newer shamir-mod")]
    Version {
        /// The version that it states.
        version: u8,
    },
    /// It is a public part where a share was expected, or the reverse.
    #[error("a public part in place of a share, or the reverse")]
    WrongKind,
    /// Its checksum is right and its fields are impossible, so this crate did not write it.
    #[error("malformed under a valid checksum")]
    Malformed,
    /// It is a copy of an earlier one.
    #[error("a repeat of an earlier one")]
    Repeated,
    /// It belongs to another split than most of the shares.
    #[error("of another split")]
    Foreign,
    /// It claims the same split as the others, and somebody lies: its parameters or public columns are
    /// not those of most, or another share of the same holder has other bytes.
    #[error("contradicted by another share of its split")]
    Contradicted,
    /// Its identifier is not the [expected](crate::stored::Expected::split_id) one.
    #[error("not of the expected split")]
    UnexpectedSplit,
    /// Its threshold is not the [expected](crate::stored::Expected::threshold) one.
    #[error("of threshold {threshold}, which is not the expected one")]
    UnexpectedThreshold {
        /// The threshold that it states.
        threshold: usize,
    },
}

/// A byte string that a recovery did without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PassedOver {
    pub(crate) index: usize,
    pub(crate) fault: Fault,
}

impl PassedOver {
    /// Its place among those given, from 0. A bad share cannot be trusted to name its holder.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Why.
    pub fn fault(&self) -> Fault {
        self.fault
    }
}

impl fmt::Display for PassedOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the share at index {} is {}", self.index, self.fault)
    }
}

/// The message of [`Error::NoQuorum`](crate::Error::NoQuorum).
pub(crate) struct Shortfall<'a>(
    pub(crate) usize,
    pub(crate) Option<usize>,
    pub(crate) &'a [PassedOver],
);

impl fmt::Display for Shortfall<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LISTED: usize = 8;
        let Self(have, need, passed_over) = *self;
        match need {
            Some(need) => write!(f, "have {have} of the {need} shares needed")?,
            None => f.write_str("no usable share was given")?,
        }
        for (i, share) in passed_over.iter().take(LISTED).enumerate() {
            write!(f, "{} {share}", if i == 0 { ':' } else { ';' })?;
        }
        match passed_over.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => write!(f, "; {more} more cannot be used"),
        }
    }
}
