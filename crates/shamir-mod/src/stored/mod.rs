//! Shares that are kept as they are: each holder has one byte string, and any t of them recover.
//!
//! A stored share holds a version, every parameter, a random identifier of its split, the public
//! columns, its holder's number, its own bytes, and a checksum of itself. It holds no hash of the secret
//! or of another share.
//!
//! ```
//! use shamir_mod::{Family, Generator, Scheme, stored::{self, Fault}};
//!
//! # let mut rng = Generator::try_from_key(&[7; 32])?;
//! let scheme = Scheme::new(Family::Classic, 2, 3)?;
//! let shares = stored::split_with(&scheme, b"a wallet's seed", &mut rng)?;
//! let mut kept: Vec<Vec<u8>> = shares.iter().map(|share| share.as_bytes().to_vec()).collect();
//!
//! kept[1][40] ^= 1;
//! let recovered = stored::recover(&kept)?;
//! assert_eq!(recovered.secret(), b"a wallet's seed");
//! let bad = recovered.passed_over()[0];
//! assert_eq!((bad.index(), bad.fault()), (1, Fault::Damaged));
//!
//! let error = stored::recover(&kept[..2]).unwrap_err();
//! assert_eq!(
//!     error.to_string(),
//!     "have 1 of the 2 shares needed: the share at index 1 is damaged"
//! );
//! # Ok::<(), shamir_mod::Error>(())
//! ```
//!
//! The checksum is against accidents, since a holder can alter their share and compute it again. Against
//! that there are [spare shares](crate#what-goes-unnoticed), and the signatures of `share-set`.

mod expected;
mod quorum;
mod share;

use alloc::vec::Vec;

use rand_core::CryptoRng;

pub use self::{expected::Expected, share::StoredShare};
pub use crate::encoding::fault::{Fault, PassedOver};
use crate::{Error, Recovered, Scheme};

/// The most bytes that the stored shares of one split take together: 2 GiB.
///
/// Each holds all r = n + 1 − t public columns, so together they take n·(r + 1) times the secret. A
/// 32-byte key reaches the limit at about 5,800 holders. [`Family::Classic`](crate::Family::Classic) has no
/// public columns, and takes n times the secret.
pub const MAX_STORED_BYTES: u64 = 1 << 31;

/// Splits a secret into one byte string for each of `holders`, any `threshold` of which [`recover`] it.
///
/// It uses the modified scheme over Reed-Solomon, with a [`Generator`](crate::Generator) keyed by the
/// operating system.
///
/// # Errors
///
/// Those of [`Scheme::new`], [`Generator::from_os`](crate::Generator::from_os) and [`split_with`].
#[cfg(feature = "getrandom")]
pub fn split(secret: &[u8], threshold: usize, holders: usize) -> Result<Vec<StoredShare>, Error> {
    let scheme = Scheme::builder(crate::Family::Rs, threshold, holders).build_compact()?;
    split_with(&scheme, secret, &mut crate::Generator::from_os()?)
}

/// Splits a secret under any scheme, with any generator. The shares are those of holders 1 to n.
///
/// # Errors
///
/// [`Error::TooLarge`] or [`Error::OutOfMemory`] if the shares would take more than
/// [`MAX_STORED_BYTES`] or than there is. In a field other than GF(2^8) and GF(2^16), [`Error::Field`] if
/// the secret's bytes are not symbols.
pub fn split_with<R: CryptoRng + ?Sized>(
    scheme: &Scheme,
    secret: &[u8],
    rng: &mut R,
) -> Result<Vec<StoredShare>, Error> {
    share::deal(scheme, secret, rng)
}

/// Recovers the secret from the byte strings of t or more holders, in any order.
///
/// Beside a quorum, a damaged, cut, repeated or foreign one is [passed over](Recovered::passed_over).
/// Among the rest, every two spare shares correct one that was altered on purpose, and
/// [name its holder](Recovered::liars).
///
/// The shares state their own threshold, so one forged 1-of-1 share, given alone, is a valid secret. If
/// they come from others, say what is [`Expected`].
///
/// Byte strings that are given by value are dropped as they are. Lend those that do not wipe themselves.
///
/// # Errors
///
/// - [`Error::TooFewShares`] if all are good but too few, and [`Error::NoQuorum`], which says which are
///   bad and how, if too few are good.
/// - [`Error::MixedShares`] if it is in doubt which of two splits is meant.
/// - [`Error::Inconsistent`] if shares were altered and too few are spare to tell which.
pub fn recover(shares: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Recovered, Error> {
    Expected::new().recover(shares)
}
