//! The default source of random shares.

mod check;
mod path;
mod stream;
#[cfg(test)]
mod tests;

use alloc::boxed::Box;
use core::{convert::Infallible, fmt};

use rand_core::{TryCryptoRng, TryRng, utils::next_word_via_fill};
use zeroize::ZeroizeOnDrop;

use self::{check::Candidates, stream::Stream};
use crate::Error;

static CANDIDATES: Candidates = Candidates::new(path::FASTEST_FIRST);

/// The default source of random shares: AES-256 in counter mode where the CPU has AES instructions, and
/// ChaCha20 elsewhere.
///
/// The first one in a process checks the CPU against known answers, and passes over any instructions
/// that give wrong ones. Its state stays in one place on the heap and is wiped on drop, and it wipes
/// the stack that its cipher used.
///
/// Dealing draws up to n random bytes per secret byte, so the generator sets its speed. It cannot be
/// cloned, since a keystream must never be drawn twice. For the same reason, make a new one after `fork`.
///
/// ```
/// use shamir_mod::{Generator, rand_core::Rng};
///
/// // A fixed key is for tests. `Generator::from_os` takes one from the system.
/// let (mut first, mut again) = (Generator::try_from_key(&[7; 32])?, Generator::try_from_key(&[7; 32])?);
/// assert_eq!(first.next_u64(), again.next_u64());
/// # Ok::<(), shamir_mod::Error>(())
/// ```
pub struct Generator(Box<Stream>);

impl Generator {
    /// A generator with a fresh key from the operating system.
    ///
    /// # Errors
    ///
    /// [`Error::Entropy`] if the system gives no key, and [`Error::FaultyCpu`] if the CPU computes
    /// both ciphers wrongly.
    #[cfg(feature = "getrandom")]
    pub fn from_os() -> Result<Self, Error> {
        Self::keyed(&CANDIDATES, |key| {
            getrandom::fill(key).map_err(|_| Error::Entropy)
        })
    }

    /// A generator with the caller's key, which must be uniformly random, secret, and never used again.
    /// The output for a given key differs between CPUs and may change between versions.
    ///
    /// # Errors
    ///
    /// [`Error::FaultyCpu`] if the CPU computes both ciphers wrongly.
    pub fn try_from_key(key: &[u8; 32]) -> Result<Self, Error> {
        Self::keyed(&CANDIDATES, |own| {
            own.copy_from_slice(key);
            Ok(())
        })
    }

    /// As [`try_from_key`](Self::try_from_key).
    ///
    /// # Panics
    ///
    /// If the CPU computes both ciphers wrongly. Shares drawn there could give the secret away, and
    /// a draw has no way to fail.
    pub fn from_key(key: &[u8; 32]) -> Self {
        Self::try_from_key(key).unwrap_or_else(|error| panic!("{error}"))
    }

    fn keyed(
        candidates: &Candidates,
        write_key: impl FnOnce(&mut [u8]) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        Stream::new(candidates.first_right()?, write_key).map(Self)
    }
}

impl TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        next_word_via_fill(self)
    }

    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.draw(bytes);
        Ok(())
    }
}

impl TryCryptoRng for Generator {}

impl ZeroizeOnDrop for Generator {}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Generator(..)")
    }
}
