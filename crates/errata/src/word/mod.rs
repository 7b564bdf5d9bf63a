//! Reed-Solomon codes whose codeword is one short string of bytes.
//!
//! A word of n bytes is the polynomial whose first byte is the coefficient of x^(n−1). It is a codeword
//! if g(x) = Π (x + β^(first + i)), over the i below r, divides it. So the r checks of a message m are
//! m·x^r mod g, and the remainder of a damaged word is that of its damage alone.

mod divider;
mod logs;
mod vartime;

use core::fmt;

use gf::Field;
use zeroize::Zeroizing;

use self::{
    divider::Divider,
    logs::{Logs, ORDER},
    vartime::correct_vartime,
};
use crate::{Error, buffer::all_zero};

/// A Reed-Solomon code for single words of up to 255 bytes: a message, and then its check bytes.
///
/// One code serves words of every length. Making it allocates 64 bytes for each check byte, rounded up to
/// a KiB, and nothing is allocated for a word.
///
/// # Timing
/// [`encode`](Self::encode) and [`verify`](Self::verify) take constant time, and so does
/// [`correct`](Self::correct) on a codeword. On any other word **`correct` takes variable time**: it
/// branches on, and looks up tables by, the differences between the bytes given and the right ones. A
/// difference is as secret as the right byte if the wrong one is known, as when an erased byte is zero.
///
/// ```
/// let code = errata::BlockCode::new(4)?;
/// let mut word = *b"telemetry....";
/// code.encode(&mut word)?;
///
/// // One error that nobody has noticed, and two bytes that are known to be lost.
/// (word[0], word[4], word[5]) = (b'T', 0, 0);
/// assert_eq!(code.correct(&mut word, &[4, 5])?, 3);
/// assert!(word.starts_with(b"telemetry"));
/// # Ok::<(), errata::Error>(())
/// ```
#[derive(Clone)]
pub struct BlockCode {
    checks: usize,
    modulus: u32,
    first_root: u8,
    root_step: u8,
    logs: Logs,
    divider: Divider,
}

impl BlockCode {
    /// The code of QR symbols, DVB and the `reed-solomon` crate: GF(256) modulo 0x11D, with the roots
    /// α^0 to α^(checks − 1).
    ///
    /// # Errors
    /// [`Error::CheckBytes`] unless `checks` is from 1 to 254.
    pub fn new(checks: usize) -> Result<Self, Error> {
        Self::with_roots(checks, Field::GF256.polynomial(), 0, 1)
    }

    /// The code with the roots α^(root_step·(first_root + i)) for i below `checks`, where α = x in
    /// GF(256) modulo `modulus`. CCSDS, in its conventional basis, is `with_roots(32, 0x187, 112, 11)`.
    ///
    /// # Errors
    /// [`Error::CheckBytes`] unless `checks` is from 1 to 254, [`Error::FirstRoot`] or
    /// [`Error::RootStep`], and [`Error::Code`] unless `modulus` is a primitive polynomial of degree 8.
    pub fn with_roots(
        checks: usize,
        modulus: u32,
        first_root: usize,
        root_step: usize,
    ) -> Result<Self, Error> {
        if !(1..ORDER).contains(&checks) {
            return Err(Error::CheckBytes { checks });
        }
        if first_root >= ORDER {
            return Err(Error::FirstRoot { first_root });
        }
        if root_step >= ORDER || [3, 5, 17].iter().any(|&p| root_step.is_multiple_of(p)) {
            return Err(Error::RootStep { root_step });
        }
        let (first_root, root_step) = (first_root as u8, root_step as u8);
        let logs = Logs::new(modulus, root_step).map_err(codes::Error::from)?;
        let roots = (0..checks).map(|i| logs::add(first_root, i as u8));
        let divider = Divider::new(&logs, &logs.with_roots(roots)[1..=checks]);
        Ok(Self {
            checks,
            modulus,
            first_root,
            root_step,
            logs,
            divider,
        })
    }

    /// The number of check bytes at the end of each word.
    pub fn checks(&self) -> usize {
        self.checks
    }

    /// Overwrites the last [`checks`](Self::checks) bytes of `word` with the checks of those before.
    ///
    /// # Errors
    /// [`Error::WordLength`] if `word` is longer than 255 bytes, or shorter than its checks.
    pub fn encode(&self, word: &mut [u8]) -> Result<(), Error> {
        let (message, checks) = word.split_at_mut(self.message_len(word)?);
        checks.fill(0);
        self.divider.add_checks(message, checks);
        Ok(())
    }

    /// Whether `word` is a codeword. Damage to at most [`checks`](Self::checks) bytes always shows.
    ///
    /// # Errors
    /// [`Error::WordLength`], as for [`encode`](Self::encode).
    pub fn verify(&self, word: &[u8]) -> Result<bool, Error> {
        Ok(all_zero(&self.remainder(word)?[..self.checks]))
    }

    /// Corrects `word`, and returns the number of bytes changed. `erasures` are the indices of bytes that
    /// are known to be unreliable, in any order. It takes [variable time](Self#timing) if there is damage.
    ///
    /// The word that was encoded comes back whenever 2·errors + erasures ≤ checks. Past that bound the
    /// result is an error or **another codeword**, and the fewer checks the erasures leave, the likelier
    /// is the latter.
    ///
    /// # Errors
    /// [`Error::UncorrectableWord`] if no codeword is within the bound, and [`Error::WordLength`],
    /// [`Error::ErasureRange`], [`Error::RepeatedErasure`] or [`Error::TooManyErasures`] for bad
    /// arguments. After an error `word` is as it was.
    pub fn correct(&self, word: &mut [u8], erasures: &[usize]) -> Result<usize, Error> {
        let remainder = self.remainder(word)?;
        self.check_erasures(erasures, word.len())?;
        let remainder = &remainder[..self.checks];
        if all_zero(remainder) {
            return Ok(0);
        }
        correct_vartime(&self.logs, self.first_root, remainder, word, erasures).ok_or(
            Error::UncorrectableWord {
                correctable: (self.checks - erasures.len()) / 2,
                erasures: erasures.len(),
            },
        )
    }

    /// `word` mod g, highest coefficient first.
    fn remainder(&self, word: &[u8]) -> Result<Zeroizing<[u8; ORDER]>, Error> {
        let (message, checks) = word.split_at(self.message_len(word)?);
        let mut remainder = Zeroizing::new([0; ORDER]);
        remainder[..self.checks].copy_from_slice(checks);
        self.divider
            .add_checks(message, &mut remainder[..self.checks]);
        Ok(remainder)
    }

    fn message_len(&self, word: &[u8]) -> Result<usize, Error> {
        let (len, checks) = (word.len(), self.checks);
        if (checks..=ORDER).contains(&len) {
            Ok(len - checks)
        } else {
            Err(Error::WordLength { len, checks })
        }
    }

    fn check_erasures(&self, erasures: &[usize], len: usize) -> Result<(), Error> {
        let mut seen = [false; ORDER];
        for &index in erasures {
            if index >= len {
                return Err(Error::ErasureRange { index, len });
            }
            if core::mem::replace(&mut seen[index], true) {
                return Err(Error::RepeatedErasure { index });
            }
        }
        let (erasures, checks) = (erasures.len(), self.checks);
        if erasures > checks {
            return Err(Error::TooManyErasures { erasures, checks });
        }
        Ok(())
    }
}

impl fmt::Debug for BlockCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockCode")
            .field("checks", &self.checks)
            .field("modulus", &format_args!("{:#x}", self.modulus))
            .field("first_root", &self.first_root)
            .field("root_step", &self.root_step)
            .finish_non_exhaustive()
    }
}
