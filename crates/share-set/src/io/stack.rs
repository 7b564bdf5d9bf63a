//! Wiping the stack.

/// More than any operation uses, and half of the smallest stack that a C library gives a thread.
const SCRUBBED_STACK: usize = 64 << 10;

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
