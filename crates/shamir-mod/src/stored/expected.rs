//! What the caller knows of a split without asking its shares.

use super::share::{ID_LEN, Parts};
use crate::{Error, encoding::fault::Fault};

/// A recovery that passes over every share with another threshold or identifier than these.
///
/// With the threshold fixed, a forger needs t of the byte strings to be theirs to choose the secret
/// unaided. The identifier keeps out other splits, but every holder knows it. Neither shows a
/// [lie among exactly t shares](crate#what-goes-unnoticed).
///
/// ```
/// use shamir_mod::{Family, Generator, Scheme, stored::{self, Expected}};
///
/// # let mut rng = Generator::try_from_key(&[7; 32])?;
/// let shares = stored::split_with(&Scheme::new(Family::Rs, 2, 3)?, b"ours", &mut rng)?;
/// let forged = stored::split_with(&Scheme::new(Family::Rs, 1, 1)?, b"theirs", &mut rng)?;
///
/// assert_eq!(
///     Expected::new().threshold(2).recover(&forged).unwrap_err().to_string(),
///     "have 0 of the 2 shares needed: the share at index 0 is of threshold 1, which is not the expected one"
/// );
/// let id = shares[0].split_id().to_vec(); // noted at the split
/// let expected = Expected::new().threshold(2).split_id(&id);
/// assert_eq!(expected.recover(forged.iter().chain(&shares))?.secret(), b"ours");
/// # Ok::<(), shamir_mod::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Expected<'a> {
    pub(super) threshold: Option<usize>,
    split_id: Option<&'a [u8]>,
}

impl<'a> Expected<'a> {
    /// Expects nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Expects exactly this threshold.
    pub fn threshold(mut self, threshold: usize) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Expects the split with this [identifier](super::StoredShare::split_id).
    pub fn split_id(mut self, split_id: &'a [u8]) -> Self {
        self.split_id = Some(split_id);
        self
    }

    pub(super) fn check(self) -> Result<(), Error> {
        match self.split_id.map_or(ID_LEN, <[u8]>::len) {
            ID_LEN => Ok(()),
            found => Err(Error::Count {
                what: "bytes of identifier",
                expected: ID_LEN,
                found,
            }),
        }
    }

    pub(super) fn admit(self, parts: Parts<'_>) -> Result<Parts<'_>, Fault> {
        let threshold = parts.sizes.threshold;
        if self.split_id.is_some_and(|id| id != parts.id()) {
            return Err(Fault::UnexpectedSplit);
        }
        if self.threshold.is_some_and(|t| t != threshold) {
            return Err(Fault::UnexpectedThreshold { threshold });
        }
        Ok(parts)
    }
}
