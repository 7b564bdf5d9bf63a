//! Working space for secret bytes, and the one question that is asked of them.

use alloc::{boxed::Box, vec};
use core::hint::black_box;

use zeroize::Zeroizing;

/// Bytes that are wiped on drop.
pub(crate) type Buffer = Zeroizing<Box<[u8]>>;

pub(crate) fn zeros(len: usize) -> Buffer {
    Zeroizing::new(vec![0; len].into())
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
