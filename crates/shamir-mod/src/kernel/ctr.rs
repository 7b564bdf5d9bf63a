//! The loop, for any width.
//!
//! Block i of the keystream is the encryption of i as 8 bytes, little-endian, and 8 zeros. Every
//! step is the same eight vectors, so there is no second path for the end of a buffer that a test
//! could miss.

use core::hint::black_box;

use super::RoundKeys;

/// The vectors in a step: enough to keep two AES units busy through a latency of four cycles.
const VECTORS: usize = 8;

/// Some AES blocks side by side.
///
/// # Safety
///
/// Every method needs a CPU that has the width's instructions.
pub(super) trait Blocks: Copy {
    /// How many.
    const COUNT: usize;
    /// The bytes that one step writes.
    const STEP: usize = VECTORS * Self::COUNT * 16;

    /// The counter blocks of `first` and the numbers after it.
    unsafe fn counters(first: u64) -> Self;
    /// Adds `COUNT` to each counter.
    unsafe fn next(self) -> Self;
    /// The key in every block.
    unsafe fn broadcast(key: &[u8; 16]) -> Self;
    unsafe fn xor(self, key: Self) -> Self;
    unsafe fn round(self, key: Self) -> Self;
    unsafe fn last_round(self, key: Self) -> Self;
    /// `to` must have room for `COUNT` blocks.
    unsafe fn store(self, to: *mut u8);
}

/// Overwrites `steps`, a whole number of them, with the keystream from block `first` on.
///
/// # Safety
///
/// The CPU must have the instructions of `V`.
#[inline(always)]
pub(super) unsafe fn write<V: Blocks>(keys: &RoundKeys, first: u64, steps: &mut [u8]) {
    assert!(steps.len().is_multiple_of(V::STEP));
    // SAFETY: the caller vouches for the CPU, and each store fills one chunk of `COUNT` blocks.
    unsafe {
        let mut counters = V::counters(first);
        for step in steps.chunks_exact_mut(V::STEP) {
            // Loads that were moved out of the loop would become copies of the keys on the stack.
            let [whitening, middle @ .., last] = black_box(keys);
            let mut state = [V::broadcast(whitening); VECTORS];
            for blocks in &mut state {
                *blocks = counters.xor(*blocks);
                counters = counters.next();
            }
            for key in middle {
                let key = V::broadcast(key);
                for blocks in &mut state {
                    *blocks = blocks.round(key);
                }
            }
            let key = V::broadcast(last);
            for (blocks, to) in state.iter().zip(step.chunks_exact_mut(16 * V::COUNT)) {
                blocks.last_round(key).store(to.as_mut_ptr());
            }
        }
    }
}
