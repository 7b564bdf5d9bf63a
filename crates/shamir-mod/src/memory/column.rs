//! Columns that are written a block at a time, from front to back.

use alloc::vec::Vec;
use core::{mem, ops::Range};

use wiped::Wiped;
use zeroize::Zeroize;

/// Where a dealer puts a share or a public column.
pub(crate) trait Column {
    /// These bytes of it, to be overwritten.
    fn block(&mut self, range: Range<usize>) -> &mut [u8];

    /// Writes the bytes that come next, which is from `start` on.
    #[inline]
    fn append(&mut self, start: usize, bytes: &[u8]) {
        self.block(start..start + bytes.len())
            .copy_from_slice(bytes);
    }
}

impl Column for &mut [u8] {
    #[inline]
    fn block(&mut self, range: Range<usize>) -> &mut [u8] {
        &mut self[range]
    }
}

/// A new column, of which each block is zeroed only as it is about to be written. Zeroing it all first
/// would take every byte through the cache twice. It never moves, and is wiped on drop.
pub(crate) struct Fresh(Vec<u8>);

impl Fresh {
    #[inline]
    pub(crate) fn with_room(len: usize) -> Self {
        Self(Vec::with_capacity(len))
    }

    /// Gives up the protection, for bytes that are public.
    #[inline]
    pub(crate) fn take_public(&mut self) -> Vec<u8> {
        mem::take(&mut self.0)
    }

    #[inline]
    pub(crate) fn take_secret(&mut self) -> Wiped {
        Wiped::from(self.take_public())
    }
}

impl Column for Fresh {
    #[inline]
    fn block(&mut self, range: Range<usize>) -> &mut [u8] {
        assert!(range.end <= self.0.capacity());
        if self.0.len() < range.end {
            self.0.resize(range.end, 0);
        }
        &mut self.0[range]
    }

    #[inline]
    fn append(&mut self, start: usize, bytes: &[u8]) {
        assert!(start == self.0.len() && bytes.len() <= self.0.capacity() - start);
        self.0.extend_from_slice(bytes);
    }
}

impl Drop for Fresh {
    #[inline]
    fn drop(&mut self) {
        if !self.0.is_empty() {
            self.0.as_mut_slice().zeroize();
        }
    }
}
