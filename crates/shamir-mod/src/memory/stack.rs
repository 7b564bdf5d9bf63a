//! Wiping the stack that an operation used.
//!
//! The compiler spills secret bytes into frames that nothing overwrites. They stay there after the
//! call, and a struct that is later built on top of them takes them to the heap in its padding.

use zeroize::zeroize_stack;

/// The stack for work whose frames take up to `bytes` when optimised. Debug builds have larger ones.
pub(crate) const fn depth(bytes: usize) -> usize {
    if cfg!(debug_assertions) {
        2 * bytes
    } else {
        bytes
    }
}

/// How deep dealing and recovery hold secret bytes, the kernels of the lower crates included. Most of
/// that is vectors, which small machines lack along with the stack for them.
const OPERATION: usize = match (usize::BITS, cfg!(debug_assertions)) {
    (64, true) => 16 << 10,
    (64, false) => 12 << 10,
    _ => depth(4 << 10),
};

/// Runs `work` in frames of its own, and then overwrites the `DEPTH` bytes where they began.
#[inline]
pub(crate) fn scrubbing<const DEPTH: usize, T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn below<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    let result = below(work);
    zeroize_stack::<DEPTH>();
    result
}

/// [`scrubbing`] for one call of the public interface that runs a plan on secret bytes.
#[inline]
pub(crate) fn operation<T>(work: impl FnOnce() -> T) -> T {
    scrubbing::<OPERATION, T>(work)
}
