//! What an operation leaves on the stack below its caller.

use std::{hint::black_box, mem::MaybeUninit};

/// More words than any operation uses.
const DEPTH: usize = 8 << 10;

/// Runs `work` on a zeroed stack, so that it picks up nothing that the test itself left there.
#[inline(always)]
pub(crate) fn on_zeros<T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn below<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    clear();
    below(work)
}

/// As [`on_zeros`], and returns the stack as `work` left it, deepest byte first.
pub(crate) fn left_by<T>(work: impl FnOnce() -> T) -> (T, Vec<u8>) {
    let mut left = vec![[0; 8]; DEPTH];
    let result = on_zeros(work);
    copy(&mut left);
    (result, left.into_flattened())
}

#[inline(never)]
fn clear() {
    black_box(&mut [0u64; DEPTH + 64]);
}

#[inline(never)]
fn copy(left: &mut [[u8; 8]]) {
    let mut frame = MaybeUninit::<[u64; DEPTH]>::uninit();
    let start = black_box(frame.as_mut_ptr()).cast::<u64>();
    for (at, word) in left.iter_mut().take(DEPTH).enumerate() {
        // SAFETY: the word lies in `frame`, and a volatile read takes whatever the memory holds.
        *word = unsafe { start.add(at).read_volatile() }.to_ne_bytes();
    }
}
