//! The questions that are asked of syndromes.

use core::hint::black_box;

use wiped::Wiped;

/// The OR of the rows of `len` bytes that `bytes` consists of.
pub(crate) fn union(bytes: &[u8], len: usize) -> Wiped {
    let mut union = Wiped::zeroed(len);
    for row in bytes.chunks(len) {
        union
            .iter_mut()
            .zip(row)
            .for_each(|(union, byte)| *union |= byte);
    }
    union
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
