//! An operating system whose randomness repeats, behind the interface of `getrandom`.
//!
//! The real crate chooses its back end by a compiler flag, and `cargo fuzz` sets those itself.

use std::{
    convert::Infallible,
    hash::{DefaultHasher, Hasher},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

pub use rand_core;
use rand_core::{TryCryptoRng, TryRng, utils::next_word_via_fill};

/// Nothing here fails.
pub type Error = Infallible;

static DRAWS: AtomicU64 = AtomicU64::new(0);

/// Starts the series of draws again.
pub fn rewind() {
    DRAWS.store(0, Relaxed);
}

/// Fills `bytes` with the next draws.
pub fn fill(bytes: &mut [u8]) -> Result<(), Error> {
    for word in bytes.chunks_mut(8) {
        let mut hasher = DefaultHasher::new();
        hasher.write_u64(DRAWS.fetch_add(1, Relaxed));
        word.copy_from_slice(&hasher.finish().to_le_bytes()[..word.len()]);
    }
    Ok(())
}

/// The draws as a generator.
#[derive(Clone, Copy, Debug, Default)]
pub struct SysRng;

impl TryRng for SysRng {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32, Error> {
        next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Error> {
        next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        fill(bytes)
    }
}

impl TryCryptoRng for SysRng {}
