//! Working space for secret bytes, and the one question that is asked of them.

use alloc::{vec, vec::Vec};
use core::{hint::black_box, ops};

use zeroize::Zeroize;

/// Bytes that are wiped on drop, as a slice: `Zeroizing` would go byte by byte.
pub(crate) struct Buffer(Vec<u8>);

impl Buffer {
    pub(crate) fn zeros(len: usize) -> Self {
        Self(vec![0; len])
    }

    /// The OR of the rows of `len` bytes that `bytes` consists of.
    pub(crate) fn union(bytes: &[u8], len: usize) -> Self {
        let mut union = Self::zeros(len);
        for row in bytes.chunks(len) {
            union
                .iter_mut()
                .zip(row)
                .for_each(|(union, byte)| *union |= byte);
        }
        union
    }

    pub(crate) fn copy_of(bytes: &[u8]) -> Self {
        Self(bytes.to_vec())
    }
}

impl ops::Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl ops::DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.0.as_mut_slice().zeroize();
    }
}

/// Whether syndromes are all zero. Every byte is read, whatever the answer.
pub(crate) fn all_zero(bytes: &[u8]) -> bool {
    reveal_verdict(bytes.iter().fold(0, |all, byte| all | byte))
}

/// The only branch on secret data while no check has failed. Its outcome is public: the caller learns
/// whether there was an error. It stays a function and a real branch, so that a constant-time checker
/// can allow it by name and treat the result as known.
#[inline(never)]
fn reveal_verdict(bits: u8) -> bool {
    let mut zero = false;
    if bits == 0 {
        *black_box(&mut zero) = true;
    }
    zero
}
