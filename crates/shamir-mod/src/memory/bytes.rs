use alloc::{vec, vec::Vec};
use core::fmt;

use subtle::ConstantTimeEq;
use zeroize::Zeroize;

/// Secret bytes: wiped on drop, compared in constant time, hidden from `Debug`, and never moved by growth.
#[derive(Clone)]
pub(crate) struct Bytes(Vec<u8>);

impl Bytes {
    pub(crate) fn zeros(len: usize) -> Self {
        // Zeroed allocation saves touching fresh pages, but bypasses the allocator's cache of small blocks.
        if len > 1024 {
            return Self(vec![0; len]);
        }
        let mut bytes = core::hint::black_box(Vec::with_capacity(len));
        bytes.resize(len, 0);
        Self(bytes)
    }

    pub(crate) fn copy_of(bytes: &[u8]) -> Self {
        Self(bytes.to_vec())
    }

    pub(crate) fn get(&self) -> &[u8] {
        &self.0
    }

    pub(crate) fn get_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }

    /// Gives up the protection, for bytes that have become public.
    pub(crate) fn into_public(mut self) -> Vec<u8> {
        core::mem::take(&mut self.0)
    }
}

impl Drop for Bytes {
    fn drop(&mut self) {
        self.get_mut().zeroize();
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Self) -> bool {
        self.get().ct_eq(other.get()).into()
    }
}

impl Eq for Bytes {}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} secret bytes]", self.0.len())
    }
}

/// Adds `term` to the start of `sum`.
pub(crate) fn xor(sum: &mut [u8], term: &[u8]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum ^= term);
}
