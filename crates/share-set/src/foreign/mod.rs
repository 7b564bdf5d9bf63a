//! Shares of other tools: gfshare, and HashiCorp Vault with its relatives.
//!
//! Both are [`shamir_mod::plain`] shares, with no header and no integrity check.
//! Only spare shares and a known threshold can show that one is wrong.
//!
//! ```
//! use share_set::Run;
//! use share_set::foreign::{Format, Shares, VaultReader, split_vault};
//!
//! let lines = split_vault(&b"a root key"[..], 2, 3)?;
//! let mut reader = VaultReader::new();
//! for line in &lines {
//!     reader.read(line.as_bytes())?;
//! }
//! let keys = reader.finish()?.keys.into_iter().map(|key| key.share);
//! let mut secret = Vec::new();
//! let mut shares = Shares::new(Format::Vault, keys, Some(2));
//! shares.combine(&mut secret, Run::new())?;
//! assert!(shares.is_verified() && secret == b"a root key");
//! # Ok::<(), share_set::Error>(())
//! ```

mod combine;
mod screen;
mod split;
mod threshold_one;
mod unreadable;
mod vault;

use std::fmt;
use std::io::{Cursor, Read};

use shamir_mod::{Scheme, plain};
use wiped::Wiped;

use crate::error::Result;
use crate::io::run::Run;
use crate::io::stream::Stream;

// This folder may touch all the others, and none touches it.
pub use crate::error::ForeignError;
pub use combine::Shares;
pub use split::{check_split, split_gfshare, split_vault};
pub use unreadable::{Unreadable, part_stem, recognize, recognize_file};
pub use vault::{VaultKey, VaultKeys, VaultReader};

/// Whose shares they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `gfsplit` and `gfcombine`: the field 0x11D, with x in the file's name.
    Gfshare,
    /// Vault, OpenBao and npm's `shamir-secret-sharing`: the field 0x11B, with x as the last byte.
    Vault,
}

impl Format {
    fn scheme(self, threshold: usize, points: &[u8]) -> Result<Scheme> {
        let plain = match self {
            // Its values are those of `sharks`, and only the place of x differs.
            Self::Gfshare => plain::Format::SHARKS,
            Self::Vault => plain::Format::VAULT,
        };
        Ok(plain.scheme(threshold, points)?)
    }
}

/// One share: a point x, and the value there for each byte of the secret.
pub struct Share<'a>(Body<'a>);

enum Body<'a> {
    Values(u8, Stream<'a>),
    /// A Vault key. Its last byte is its x, unless the threshold turns out to be 1.
    Key(Wiped),
    Faulty(Fault),
}

impl<'a> Share<'a> {
    /// A share whose values are read once, from start to end.
    pub fn new(x: u8, values: impl Read + Send + 'a) -> Self {
        Self(Body::Values(x, Stream::new(values)))
    }

    /// Its point, unless the share is unusable.
    pub fn x(&self) -> Option<u8> {
        match &self.0 {
            Body::Values(x, _) => Some(*x),
            Body::Key(key) => key.last().copied(),
            Body::Faulty(_) => None,
        }
        .filter(|&x| x != 0)
    }

    /// Its point and its values.
    fn open(self) -> Result<(u8, Stream<'a>), Fault> {
        match (self.x(), self.0) {
            (_, Body::Faulty(fault)) => Err(fault),
            (None, _) => Err(Fault::ZeroPoint),
            (Some(x), Body::Values(_, values)) => Ok((x, values)),
            (Some(x), Body::Key(mut key)) => {
                key.truncate(key.len() - 1);
                Ok((x, Stream::new(Cursor::new(key))))
            }
        }
    }

    /// For a threshold of 1: makes the Vault keys that are the whole secret copies of share 1.
    fn keep_whole(shares: &mut [Self]) {
        for len in threshold_one::AES_LENS {
            let keys = shares.iter().filter_map(|share| match &share.0 {
                Body::Key(key) if key.len() == len => Some(&key[..]),
                _ => None,
            });
            let are_whole = threshold_one::are_whole(&keys.collect::<Vec<_>>());
            for share in shares.iter_mut().filter(|_| are_whole) {
                if let Body::Key(key) = &mut share.0
                    && key.len() == len
                {
                    *share = Self::new(1, Cursor::new(std::mem::take(key)));
                }
            }
        }
    }
}

impl fmt::Debug for Share<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Share")
            .field("x", &self.x())
            .finish_non_exhaustive()
    }
}

/// The point that a gfshare file's name ends with: `.001` to `.255`, or an old `.000` for 1.
pub fn gfshare_point(name: &[u8]) -> Option<u8> {
    let [b'.', digits @ ..] = name.last_chunk::<4>()? else {
        return None;
    };
    let point: u8 = str::from_utf8(digits).ok()?.parse().ok()?;
    digits[0].is_ascii_digit().then_some(point.max(1))
}

/// What is wrong with one share. It displays as a clause to follow the share's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The text is neither base64 nor hex.
    #[error("this key is neither valid base64 nor hex: a character is wrong or missing")]
    Encoding,
    /// x = 0 is the place of the secret itself.
    #[error("its x is 0, which no honest share has")]
    ZeroPoint,
    /// It is longer or shorter than the others.
    #[error("its length differs from that of other shares")]
    Length,
    /// Another share has the same x and other values, and nothing tells which is right.
    #[error("another share has the same x and a different value")]
    Conflict,
    /// The other shares show that it is wrong.
    #[error("this share is wrong: it disagrees with the others")]
    Wrong,
    /// Reading it failed.
    #[error("reading failed: {0}")]
    Read(String),
    /// It looks like the start of a key.
    #[error("this looks like a key that is cut short")]
    Cut,
    /// It is labelled as a key, but is base64 around a text that holds none.
    #[error("this is base64 of a text with no key in it")]
    NoKey,
    /// It is encrypted, of a tool whose shares are not read, or not random as a share is.
    #[error(transparent)]
    Unreadable(Unreadable),
}

/// The length of a chunk and the number of workers, when each holds `columns` chunks.
fn chunk_and_workers(columns: usize, run: &Run<'_>) -> (usize, usize) {
    let chunk = ((8 << 20) / columns).clamp(1 << 10, 256 << 10) / 64 * 64;
    (chunk, run.workers_holding(columns * chunk, columns / 2))
}
