//! AES-256 in counter mode on x86-64's vectors, and all of the crate's `unsafe`.
//!
//! The generator bounds every split, and a loop that only writes keystream is faster than the `ctr`
//! crate's. There is one [loop](ctr), and a width only says what a round does to its vector.

#[cfg(any(test, all(target_arch = "x86_64", target_feature = "sse2")))]
mod ctr;
#[cfg(test)]
pub(crate) mod model;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) mod x86;

/// The 15 round keys of AES-256. The first two are the key itself.
pub(crate) type RoundKeys = [[u8; 16]; 15];
