//! Where secret bytes lie, how much room they may take, and the little that is done to them in place.

pub(crate) mod column;
pub(crate) mod limit;
pub(crate) mod stack;

use core::hint::black_box;

/// Adds `term` to the start of `sum`.
pub(crate) fn xor(sum: &mut [u8], term: &[u8]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum ^= term);
}

/// Whether two slices are equal. The caller learns that much anyway, and the time tells no more.
///
/// It is this crate's only branch on secret bytes. It stays a function and a real branch, so that a
/// constant-time checker can allow it by name and treat the result as known.
#[inline(never)]
pub(crate) fn reveal_equal(a: &[u8], b: &[u8]) -> bool {
    let mut equal = false;
    if wiped::same(a, b) {
        *black_box(&mut equal) = true;
    }
    equal
}
