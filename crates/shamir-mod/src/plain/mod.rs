//! Shamir's own scheme, in the bare formats of other libraries. We read their shares, and they read ours.
//!
//! A share is one byte longer than the secret: a point x, and the value there of one polynomial over
//! GF(2^8) for each byte. These calls reach none of the crate's plans and kernels, so they add little to
//! a program.
//!
//! ```
//! use shamir_mod::plain::Format;
//!
//! # let mut rng = shamir_mod::Generator::try_from_key(&[7; 32])?;
//! let shares = Format::SHARKS.split_with(b"a wallet's seed", 3, 5, &mut rng)?;
//! let mut kept: Vec<Vec<u8>> = shares.iter().map(|share| share.as_ref().to_vec()).collect();
//! assert_eq!(Format::SHARKS.recover(3, &kept[2..])?.secret(), b"a wallet's seed");
//!
//! // One spare share shows that one is wrong, and two correct it.
//! kept[1][9] ^= 1;
//! assert!(Format::SHARKS.recover(3, &kept[..4]).is_err());
//! let recovered = Format::SHARKS.recover(3, &kept)?;
//! assert_eq!(recovered.secret(), b"a wallet's seed");
//! assert_eq!(recovered.liars(), [2]);
//! # Ok::<(), shamir_mod::Error>(())
//! ```
//!
//! **These formats have no checksum, and do not state their threshold.** Among exactly t shares, a damaged
//! or foreign one gives a wrong secret and no error. So does the wrong format, or too low a threshold.
//! Give every share that you have, and prefer [`stored`](crate::stored) for new ones.

mod deal;
mod gather;
mod locate;
mod scalar;
mod solve;

use alloc::vec::Vec;
use core::fmt;

use gf::Field;
use rand_core::CryptoRng;
use wiped::Wiped;
use zeroize::ZeroizeOnDrop;

use self::scalar::Scalars;
use crate::{Error, Family, Recovered, Scheme};

/// A field of 256 elements has 255 points beside the secret's.
pub const MAX_HOLDERS: usize = 255;

/// How a library lays out its shares, and the field that it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format(Library);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Library {
    Sharks,
    Vsss,
    Vault,
}

impl Format {
    /// `sharks` and `blahaj`: x and then the values, modulo 0x11D.
    pub const SHARKS: Self = Self(Library::Sharks);
    /// The `Gf256` arrays of `vsss-rs`: x and then the values, modulo 0x11B.
    pub const VSSS: Self = Self(Library::Vsss);
    /// Vault, OpenBao and npm's `shamir-secret-sharing`: the values and then x, modulo 0x11B.
    ///
    /// At a threshold of 1 Vault does not split, and its key is the secret itself, with no x.
    pub const VAULT: Self = Self(Library::Vault);

    /// Splits a secret among `holders`, any `threshold` of whom [`recover`](Self::recover) it. Holder i,
    /// from 1, has x = i. Every random byte comes from the operating system.
    ///
    /// # Errors
    ///
    /// [`Error::Entropy`] if the system gives none, and those of [`split_with`](Self::split_with).
    #[cfg(feature = "getrandom")]
    pub fn split(
        self,
        secret: &[u8],
        threshold: usize,
        holders: usize,
    ) -> Result<Vec<PlainShare>, Error> {
        let mut draw = |bytes: &mut [u8]| getrandom::fill(bytes).map_err(|_| Error::Entropy);
        deal::deal(self, secret, threshold, first_points(holders)?, &mut draw)
    }

    /// Splits a secret with any generator. Holder i, from 1, has x = i.
    ///
    /// # Errors
    ///
    /// - [`Error::Threshold`] unless 1 ≤ t ≤ n, and [`Error::TooManyHolders`] past [`MAX_HOLDERS`].
    /// - [`Error::EmptySecret`], since the other libraries refuse a share without values.
    /// - [`Error::TooLarge`] or [`Error::OutOfMemory`] if the shares would take more than
    ///   [`MAX_SPLIT_BYTES`](crate::MAX_SPLIT_BYTES) or than there is.
    pub fn split_with<R: CryptoRng + ?Sized>(
        self,
        secret: &[u8],
        threshold: usize,
        holders: usize,
        rng: &mut R,
    ) -> Result<Vec<PlainShare>, Error> {
        self.split_at_points(secret, threshold, first_points(holders)?, rng)
    }

    /// Splits a secret into one share for each of these values of x.
    ///
    /// # Errors
    ///
    /// [`Error::Point`] for one that is zero or repeated, and those of [`split_with`](Self::split_with).
    pub fn split_at_points<R: CryptoRng + ?Sized>(
        self,
        secret: &[u8],
        threshold: usize,
        points: &[u8],
        rng: &mut R,
    ) -> Result<Vec<PlainShare>, Error> {
        deal::deal(self, secret, threshold, points, &mut |bytes| {
            rng.fill_bytes(bytes);
            Ok(())
        })
    }

    /// Recovers the secret from `threshold` or more shares, in any order.
    ///
    /// Every spare share is checked. Of m different shares, (m − t)/2 wrong ones are corrected, and
    /// [named](Recovered::liars) by their x. A second copy of a share is
    /// [passed over](Recovered::passed_over).
    ///
    /// Byte strings that are given by value are dropped as they are. Lend those that do not wipe themselves.
    ///
    /// # Errors
    ///
    /// - [`Error::TooFewShares`], or [`Error::NoQuorum`] if some of the too few were copies.
    /// - [`Error::Threshold`] for a threshold of 0.
    /// - [`Error::ShortShare`], [`Error::UnequalShares`], [`Error::ZeroPoint`] or
    ///   [`Error::ConflictingShares`] for byte strings that cannot be the shares of one split.
    /// - [`Error::Inconsistent`] if shares are wrong and too few are spare to tell which.
    pub fn recover(
        self,
        threshold: usize,
        shares: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Recovered, Error> {
        let shares: Vec<_> = shares.into_iter().collect();
        let shares: Vec<_> = shares.iter().map(AsRef::as_ref).collect();
        gather::recover(self, threshold, &shares)
    }

    /// The scheme whose holder i, from 1, has the values of the share with x = `points[i − 1]`.
    ///
    /// It works on a stream in your own buffers, uses the vector kernels, and rebuilds a lost share. It
    /// also brings all of that into the program.
    ///
    /// # Errors
    ///
    /// [`Error::Threshold`], [`Error::TooManyHolders`] or [`Error::Point`].
    pub fn scheme(self, threshold: usize, points: &[u8]) -> Result<Scheme, Error> {
        let field = Field::with_polynomial(8, 0x100 | u32::from(self.scalars().reduction))?;
        let points: Vec<u16> = points.iter().map(|&x| x.into()).collect();
        let builder = Scheme::builder(Family::Classic, threshold, points.len());
        builder.field(field).points(&points).build()
    }

    fn scalars(self) -> &'static Scalars {
        match self.0 {
            Library::Sharks => &scalar::MODULO_11D,
            Library::Vsss | Library::Vault => &scalar::MODULO_11B,
        }
    }

    /// Where x is, and where the values start, in a share with `len` of them.
    fn places(self, len: usize) -> (usize, usize) {
        match self.0 {
            Library::Sharks | Library::Vsss => (0, 1),
            Library::Vault => (len, 0),
        }
    }
}

/// 1 to `holders`.
fn first_points(holders: usize) -> Result<&'static [u8], Error> {
    static POINTS: [u8; MAX_HOLDERS] = {
        let (mut points, mut i) = ([0; MAX_HOLDERS], 0);
        while i < MAX_HOLDERS {
            points[i] = i as u8 + 1;
            i += 1;
        }
        points
    };
    let most = MAX_HOLDERS;
    (POINTS.get(..holders)).ok_or(Error::TooManyHolders { holders, most })
}

/// All that one holder keeps. It is wiped on drop, compared in constant time and hidden from `Debug`.
#[derive(Clone, PartialEq, Eq)]
pub struct PlainShare {
    x: u8,
    bytes: Wiped,
}

impl PlainShare {
    /// The bytes to keep, x included.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Its point, by which [`Recovered::liars`] names it.
    pub fn x(&self) -> u8 {
        self.x
    }
}

impl AsRef<[u8]> for PlainShare {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl ZeroizeOnDrop for PlainShare {}

impl fmt::Debug for PlainShare {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("PlainShare").field("x", &self.x)).finish_non_exhaustive()
    }
}
