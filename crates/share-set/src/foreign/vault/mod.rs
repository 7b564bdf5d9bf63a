//! Reading Vault keys out of the texts that people keep them in.
//!
//! A key has no checksum, so reading goes in stages, and only the last two choose:
//!
//! 1. [`unescape`] takes off what a text is stored in: escapes, and base64 around a text.
//! 2. [`lists`], or else [`prose`] and [`wrapping`], list its [`candidate`]s, each with all the
//!    ways to read it.
//! 3. [`decide`] picks a key's length, once all texts are in. That settles every other doubt: hex
//!    or base64, wrapped or whole, key or note.
//! 4. Unless spare keys confirm the result, [`keyboard`] tries the texts in other keyboard layouts.
//!
//! Decoding base64 and hex takes constant time. Finding the keys in a text does not.

mod candidate;
mod decide;
mod keyboard;
mod lists;
mod prose;
mod threshold;
mod unescape;
mod wrapping;

use std::fmt;

use super::unreadable::{Unreadable, by_magic, recognize};
use super::{ForeignError, Share};
use crate::error::Result;
use crate::io::stack::scrubbed;
use crate::text::decode::{MAX_SHARES, MAX_TEXT_LEN, TOO_MANY, TextError};
use crate::text::line::sound::decode;
pub(super) use candidate::UNMISTAKABLE_HEX;
use candidate::{Candidate, Caption, Paragraph};
use decide::USUAL_LEN;
use threshold::Thresholds;

/// The most bytes of candidates that are held at once.
const MAX_BYTES: usize = 8 * MAX_TEXT_LEN;
/// The most layers of base64 that are taken off a text.
const MAX_DEPTH: usize = 4;

/// What one or more texts hold.
#[derive(Default)]
struct Contents {
    paragraphs: Vec<Paragraph>,
    /// How many layers of base64 were taken off the text.
    depth: usize,
    thresholds: Thresholds,
    has_unseal_keys: bool,
    has_recovery_keys: bool,
    candidates: usize,
    bytes: usize,
}

impl Contents {
    fn of(decoded: &[u8], depth: usize) -> Result<Self, TextError> {
        let mut text = unescape::plain(decoded)?;
        unescape::blank_drive_ids(&mut text);
        let mut contents = Self {
            depth,
            ..Self::default()
        };
        lists::read(&text, &mut contents)?;
        if contents.paragraphs.is_empty() {
            prose::read(&text, &mut contents)?;
        }
        if contents.has_keys() {
            contents.thresholds.read_notes(&text);
        }
        Ok(contents)
    }

    /// Adds what the text with this number holds, unless that is known to be something else.
    fn read(&mut self, text: usize, bytes: &[u8], decoded: &[u8]) -> Result<(), TextError> {
        let contents = Self::of(decoded, 0)?;
        // A placeholder has the name or the hash of a file, so a key there must be unmistakable.
        let is_placeholder = matches!(by_magic(bytes), Some(Unreadable::Placeholder(_)));
        let is_readable = |Paragraph { whole, parts, .. }: &Paragraph| {
            let mut all = parts.iter().chain([whole]);
            whole.may_be_key()
                && whole.unreadable.is_none()
                && (!is_placeholder
                    || all.any(|key| key.label == Caption::Key || key.of_len(USUAL_LEN).is_some()))
        };
        if contents.paragraphs.iter().any(is_readable) || recognize(bytes).is_none() {
            self.absorb(contents, |key| key.text = text)?;
        }
        Ok(())
    }

    /// Adds a paragraph or, if it is base64 around a text with keys, what that text holds.
    fn add(&mut self, lines: Paragraph) -> Result<(), TextError> {
        if let Some(text) = lines.whole.inner_text().filter(|_| self.depth < MAX_DEPTH) {
            let inner = Self::of(&decode(text)?, self.depth + 1)?;
            if inner.has_keys() || inner.thresholds.has_vaults() {
                return self.absorb(inner, |key| key.line = lines.whole.line);
            }
        }
        self.keep(lines)
    }

    fn keep(&mut self, lines: Paragraph) -> Result<(), TextError> {
        self.candidates += lines.count();
        self.bytes += lines.footprint();
        self.paragraphs.push(lines);
        match (self.candidates, self.bytes) {
            (..=MAX_SHARES, ..=MAX_BYTES) => Ok(()),
            (..=MAX_SHARES, _) => Err(TextError::TooLong),
            _ => Err(TOO_MANY),
        }
    }

    fn absorb(&mut self, other: Self, place: impl Fn(&mut Candidate)) -> Result<(), TextError> {
        self.thresholds.absorb(other.thresholds);

        self.has_unseal_keys |= other.has_unseal_keys;
        self.has_recovery_keys |= other.has_recovery_keys;
        other.paragraphs.into_iter().try_for_each(|mut lines| {
            place(&mut lines.whole);
            lines.parts.iter_mut().for_each(&place);
            self.keep(lines)
        })
    }

    fn has_keys(&self) -> bool {
        self.paragraphs.iter().any(|lines| lines.whole.may_be_key())
    }
}

/// Collects keys from one text after another.
///
/// A text may hold bare keys in base64 or hex, or what `operator init` or `operator rekey` printed
/// as a table, JSON or YAML. Any of these may stand in a JSON string, or in base64 as in a
/// Kubernetes Secret. It may be in any encoding that [`ShareLine::scan`](crate::ShareLine::scan)
/// reads, with notes and checksums around the keys.
///
/// ```
/// let mut reader = share_set::foreign::VaultReader::new();
/// reader.read(b"Unseal Key 1: UNhY4JhezH9gQYqvDMWrWH9CwlcKiECVqejMrND2VFwH")?;
/// assert_eq!(reader.finish()?.keys[0].share.x(), Some(7));
/// # Ok::<(), share_set::Error>(())
/// ```
#[derive(Default)]
pub struct VaultReader {
    all: Contents,
    kept: keyboard::Texts,
    read: usize,
}

/// A key, or the remains of one, and where it stood.
#[derive(Debug)]
#[non_exhaustive]
pub struct VaultKey {
    /// How many calls of [`VaultReader::read`] came before the one that gave it.
    pub text: usize,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// The share.
    pub share: Share<'static>,
}

/// Everything that a [`VaultReader`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct VaultKeys {
    /// The keys, in the order read.
    pub keys: Vec<VaultKey>,
    /// The threshold, if a text states it.
    pub threshold: Option<usize>,
    /// Whether the keys are so short that they are valid base64 too, and were taken as hex.
    pub assumed_hex: bool,
    /// Whether lines could be whole keys as well as the parts of wrapped ones, and no spare key
    /// showed which.
    pub assumed_unwrapped: bool,
    /// Whether, at a threshold of 1, the key's last byte could be an x as well as a part of the
    /// secret. It is kept in a key of 32 bytes, as Vault's are, and dropped from any other.
    pub assumed_last_byte: bool,
}

impl VaultReader {
    /// A reader that has seen no text.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads one text. If it gives no key, [`recognize`] may know what it is.
    ///
    /// # Errors
    ///
    /// The text is longer than [`MAX_TEXT_LEN`], or the texts hold too many keys.
    pub fn read(&mut self, bytes: &[u8]) -> Result<()> {
        let text = self.read;
        self.read += 1;
        let members = unescape::untarred(bytes)?;
        let bytes = members.as_deref().unwrap_or(bytes);
        self.kept.keep(text, bytes);
        scrubbed(|| Ok(self.all.read(text, bytes, &decode(bytes)?)?))
    }

    /// Decides what is a key.
    ///
    /// # Errors
    ///
    /// The texts state two thresholds, hold both unseal keys and recovery keys, or hold too many keys.
    pub fn finish(self) -> Result<VaultKeys> {
        self.finish_with(None)
    }

    /// Decides what is a key, with a threshold for texts that state none or only note one.
    /// Spare keys then settle what the texts leave in doubt.
    ///
    /// # Errors
    ///
    /// As for [`finish`](Self::finish).
    pub fn finish_with(self, threshold: Option<usize>) -> Result<VaultKeys> {
        if self.all.has_unseal_keys && self.all.has_recovery_keys {
            return Err(ForeignError::Mixed("there are unseal keys and recovery keys").into());
        }
        let stated = self.all.thresholds.stated(threshold)?;
        Ok(scrubbed(|| {
            let retyped = self.kept.confirmed(&self.all, stated, threshold);
            let contents = retyped.as_ref().unwrap_or(&self.all);
            decide::keys(&contents.paragraphs, stated, threshold)
        })?)
    }
}

impl fmt::Debug for VaultReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VaultReader")
            .field("texts", &self.read)
            .finish_non_exhaustive()
    }
}
