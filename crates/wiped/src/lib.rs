#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod read;

use alloc::{boxed::Box, vec, vec::Vec};
use core::{fmt, ops};

use subtle::ConstantTimeEq;
use zeroize::Zeroize;

const PAGE: usize = 4096;

/// Secret bytes: wiped on drop, compared in constant time, and hidden from `Debug`.
#[derive(Default)]
pub struct Wiped {
    block: Box<[u8]>,
    start: usize,
    len: usize,
}

impl Wiped {
    /// `len` zeros.
    #[inline]
    pub fn zeroed(len: usize) -> Self {
        // Zeroed allocation saves touching fresh pages, but bypasses the allocator's cache of small blocks.
        if len > 1024 {
            return Self::whole(vec![0; len].into());
        }
        let mut bytes = core::hint::black_box(Vec::with_capacity(len));
        bytes.resize(len, 0);
        Self::whole(bytes.into())
    }

    /// A copy of `bytes`.
    #[inline]
    pub fn copy_of(bytes: &[u8]) -> Self {
        Self::whole(bytes.into())
    }

    /// `len` zeros, of which number `anchor` starts a cache line, at a place in its page that differs
    /// from one `slot` to the next. Columns that all start on a page boundary collide in the cache.
    pub fn staggered(len: usize, anchor: usize, slot: usize) -> Self {
        if len < 4 * PAGE {
            return Self::zeroed(len);
        }
        let block: Box<[u8]> = vec![0; len + PAGE].into();
        let start = (slot * 320).wrapping_sub(block.as_ptr().addr() + anchor) % PAGE;
        Self { block, start, len }
    }

    #[inline]
    fn whole(block: Box<[u8]>) -> Self {
        let (start, len) = (0, block.len());
        Self { block, start, len }
    }

    /// Appends `bytes`. If that takes a larger block, the old one is wiped.
    pub fn push(&mut self, bytes: &[u8]) {
        self.room(bytes.len(), usize::MAX)[..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Keeps at most the first `len` bytes. The rest are wiped with them.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Gives up the protection, for bytes that have become public.
    pub fn into_public(mut self) -> Vec<u8> {
        if self.len < self.block.len() {
            return self.to_vec();
        }
        core::mem::take(&mut self.block).into()
    }

    /// The room after the bytes, at least `more` of it. A new block is no longer than `most`.
    fn room(&mut self, more: usize, most: usize) -> &mut [u8] {
        let len = self.len;
        if self.start + len + more > self.block.len() {
            let mut larger = Self::zeroed((len + more).max(len.saturating_mul(4).min(most)));
            larger[..len].copy_from_slice(self);
            larger.len = len;
            *self = larger;
        }
        &mut self.block[self.start + len..]
    }
}

/// Whether two slices are equal, in time that depends on their lengths alone.
pub fn same(a: &[u8], b: &[u8]) -> bool {
    let ((words, tail), (other_words, other_tail)) = (a.as_chunks(), b.as_chunks());
    let pairs = words.iter().zip(other_words);
    let equal = pairs.fold(tail.ct_eq(other_tail), |equal, (&x, &y)| {
        equal & u64::from_ne_bytes(x).ct_eq(&u64::from_ne_bytes(y))
    });
    a.len() == b.len() && equal.into()
}

impl ops::Deref for Wiped {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.block[self.start..][..self.len]
    }
}

impl ops::DerefMut for Wiped {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.block[self.start..][..self.len]
    }
}

impl AsRef<[u8]> for Wiped {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// Takes over the vector's block if that is full, and otherwise copies the bytes and wipes it.
impl From<Vec<u8>> for Wiped {
    #[inline]
    fn from(bytes: Vec<u8>) -> Self {
        if bytes.len() < bytes.capacity() {
            return Self::copy_of(&zeroize::Zeroizing::new(bytes));
        }
        Self::whole(bytes.into())
    }
}

impl Clone for Wiped {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Drop for Wiped {
    #[inline]
    fn drop(&mut self) {
        self.block[..].zeroize();
    }
}

impl PartialEq for Wiped {
    fn eq(&self, other: &Self) -> bool {
        same(self, other)
    }
}

impl Eq for Wiped {}

impl fmt::Debug for Wiped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} secret bytes]", self.len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_differing_byte_or_length_shows() {
        let bytes: Vec<u8> = (0..27).collect();
        for at in 0..bytes.len() {
            let mut other = bytes.clone();
            other[at] ^= 0x80;
            assert!(!same(&bytes, &other) && !same(&bytes, &bytes[..at]));
            assert!(same(&bytes[..at], &other[..at]));
        }
    }

    #[test]
    fn growing_and_cutting_keep_the_bytes() {
        for mut buffer in [Wiped::default(), Wiped::staggered(20_000, 68, 3)] {
            let mut model = buffer.to_vec();
            for step in 0..100 {
                buffer.push(&[step; 77]);
                model.extend([step; 77]);
                buffer.truncate(model.len() - 9);
                model.truncate(model.len() - 9);
            }
            assert_eq!(buffer.into_public(), model);
        }
    }
}
