//! Bytes that are wiped when dropped.

use std::ops::{Deref, DerefMut};

use zeroize::Zeroize;

const PAGE: usize = 4096;
/// More than any operation uses, and half of the smallest stack that a C library gives a thread.
const SCRUBBED_STACK: usize = 64 << 10;

/// A buffer of fixed size, so that no reallocation leaves a copy behind.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Box<[u8]>,
    start: usize,
    len: usize,
}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Self {
        Self {
            bytes: vec![0; len].into(),
            start: 0,
            len,
        }
    }

    pub(crate) fn copy_of(bytes: &[u8]) -> Self {
        Self {
            bytes: bytes.into(),
            start: 0,
            len: bytes.len(),
        }
    }

    /// A buffer whose byte `anchor` starts a cache line, at a place in its page that differs from
    /// one `slot` to the next. Columns that all start on a page boundary collide in the cache.
    pub(crate) fn staggered(len: usize, anchor: usize, slot: usize) -> Self {
        if len < 4 * PAGE {
            return Self::zeroed(len);
        }
        let bytes: Box<[u8]> = vec![0; len + PAGE].into();
        let start = (slot * 320).wrapping_sub(bytes.as_ptr().addr() + anchor) % PAGE;
        Self { bytes, start, len }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..][..self.len]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..][..self.len]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.bytes[..].zeroize();
    }
}

/// Runs `work`, and then wipes the stack that it used: ciphers and hashes leave keys and data there.
pub(crate) fn scrubbed<T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn below<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let result = below(work);
    zeroize::zeroize_stack::<SCRUBBED_STACK>();
    result
}

/// Whether two slices are equal, in time that depends on their lengths alone.
pub(crate) fn same(a: &[u8], b: &[u8]) -> bool {
    let difference = a.iter().zip(b).fold(0, |sum, (x, y)| sum | (x ^ y));
    a.len() == b.len() && std::hint::black_box(difference) == 0
}
