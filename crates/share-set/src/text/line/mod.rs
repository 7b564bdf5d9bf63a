//! Lines to be printed and typed: a holder's share, and the numbered parts of a public file.
//!
//! A line is a Bech32 string under the long checksum of BIP 93. Its characters are
//! mapped and summed with masks, not tables or branches. Two things do depend on them:
//! sorting a text into letters, digits and the rest, and the search for a typing error,
//! which leaves alone every line whose checksum holds.

pub(crate) mod budget;
mod checksum;
pub(crate) mod error;
mod handwriting;
mod kind;
#[cfg(test)]
mod mending_tests;
pub(crate) mod numbered;
pub(crate) mod on_sheet;
mod scan;
mod slip;
#[cfg(test)]
mod slip_tests;
pub(crate) mod sound;
#[cfg(test)]
mod tests;
pub(crate) mod typed;
mod typo;

use std::fmt;
use std::str::FromStr;

use zeroize::Zeroizing;

use self::budget::LineBudget;
use self::error::LineError;
use self::kind::{LineKind, regroup};
use self::scan::raw_lines;
use crate::text::decode::TextError;

/// Bytes of fingerprint and of share, which fill 77 symbols but for one zero bit.
const PAYLOAD_LEN: usize = 16 + 32;

/// One holder's share of a short set: `shmod1`, 82 characters of data and 15 of checksum. It is
/// wiped on drop and hidden from `Debug`.
///
/// It parses from a text that holds one share, in any form that [`ShareLine::scan`] takes.
///
/// ```
/// use share_set::ShareLine;
///
/// let note = "Mine: shmod1pqpqzlmhtlzz0dk47dm9g668rw0ttujyvm2j7kajw39ffq
///     vm0l60lj6tgdu4f6d3wn29mmhmw0vhpg40j6frd8cujux7avsv2";
/// let line: ShareLine = note.parse()?;
/// assert_eq!((line.index(), line.threshold()), (1, 2));
/// # Ok::<(), share_set::LineError>(())
/// ```
#[derive(Clone)]
pub struct ShareLine {
    index: u16,
    threshold: u16,
    set: [u8; 16],
    /// Boxed, so that moving a line leaves no copy of the share behind.
    share: Box<Zeroizing<[u8; 32]>>,
}

/// A share line, or the remains of one, found by [`ShareLine::scan`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundLine {
    /// The line of the text on which it starts, from 1.
    pub line: usize,
    /// The share, or what is wrong with it.
    pub share: Result<ShareLine, LineError>,
}

impl ShareLine {
    /// `index` and `threshold` are from 1 to 1023.
    pub(crate) fn new(index: u16, threshold: u16, set: [u8; 16], share: &[u8; 32]) -> Self {
        debug_assert!((1..1024).contains(&index) && (1..1024).contains(&threshold));
        let share = Box::new(Zeroizing::new(*share));
        Self {
            index,
            threshold,
            set,
            share,
        }
    }

    /// Finds every share line in a text, in order. A mistyped one is an error:
    /// [`Typed::scan`](crate::Typed::scan) is the search that mends it.
    ///
    /// The text may be UTF-8, UTF-16, UTF-32 or a Western code page, in either letter case,
    /// grouped, wrapped, quoted, coloured and surrounded by notes.
    ///
    /// # Errors
    ///
    /// The text is too long, or holds more than 4,096 shares.
    pub fn scan(bytes: &[u8]) -> Result<Vec<FoundLine>, TextError> {
        let searches = &mut LineBudget::default().searches;
        let raw_lines = raw_lines(LineKind::Share, &sound::decode(bytes)?, searches)?;
        let found = raw_lines.into_iter().map(|raw| FoundLine {
            line: raw.line,
            share: match raw.error {
                Some(error) => Err(error),
                None => {
                    (raw.body.and_then(|body| Self::from_body(&body))).ok_or(LineError::Malformed)
                }
            },
        });
        Ok(found.collect())
    }

    /// The holder's number, from 1.
    pub fn index(&self) -> usize {
        self.index.into()
    }

    /// How many shares recover the secret.
    pub fn threshold(&self) -> usize {
        self.threshold.into()
    }

    /// The first 128 bits of the set's fingerprint.
    pub fn set(&self) -> &[u8; 16] {
        &self.set
    }

    pub(crate) fn share(&self) -> &[u8; 32] {
        &self.share
    }

    /// The line: 103 lower-case letters and digits, with no line end.
    pub fn to_text(&self) -> Zeroizing<String> {
        let mut payload = Zeroizing::new([0; PAYLOAD_LEN]);
        payload[..16].copy_from_slice(&self.set);
        payload[16..].copy_from_slice(self.share());
        checksum::write_line(LineKind::Share, [self.index, self.threshold], |data| {
            regroup(&*payload, 8, data, 5)
        })
    }

    /// Reads the symbols of a line whose checksum holds.
    fn from_body(body: &[u8]) -> Option<Self> {
        let ([index, threshold], data) = LineKind::Share.fields(body)?;
        if data.last()? & 1 != 0 {
            return None;
        }
        let mut payload = Zeroizing::new([0; PAYLOAD_LEN]);
        regroup(data, 5, &mut *payload, 8);
        let (set, share) = (payload.first_chunk()?, payload.last_chunk()?);
        Some(Self::new(index, threshold, *set, share))
    }
}

impl FromStr for ShareLine {
    type Err = LineError;

    fn from_str(text: &str) -> Result<Self, LineError> {
        let mut found = Self::scan(text.as_bytes()).map_err(|_| LineError::NotOneShare)?;
        let only = found.pop().filter(|_| found.is_empty());
        only.ok_or(LineError::NotOneShare)?.share
    }
}

impl fmt::Debug for ShareLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShareLine")
            .field("index", &self.index)
            .field("threshold", &self.threshold)
            .field("set", &self.set)
            .finish_non_exhaustive()
    }
}
