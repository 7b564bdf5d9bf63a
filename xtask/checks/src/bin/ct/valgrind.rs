//! Four client requests of `valgrind.h` and `memcheck.h`. Outside Valgrind each does nothing.

const COUNT_ERRORS: usize = 0x1201;
const MEMCHECK: usize = (b'M' as usize) << 24 | (b'C' as usize) << 16;
const MAKE_UNDEFINED: usize = MEMCHECK + 1;
const MAKE_DEFINED: usize = MEMCHECK + 2;
const GET_VALIDITY: usize = MEMCHECK + 8;

/// From now on a branch or an address that depends on these bytes is an error.
pub(crate) fn taint(bytes: &mut [u8]) {
    request([MAKE_UNDEFINED, bytes.as_mut_ptr() as usize, bytes.len(), 0]);
}

/// A copy that may be looked at.
pub(crate) fn revealed(bytes: &[u8]) -> Vec<u8> {
    let mut copy = bytes.to_vec();
    request([MAKE_DEFINED, copy.as_mut_ptr() as usize, copy.len(), 0]);
    copy
}

/// Whether every byte has a tainted bit.
pub(crate) fn is_tainted(bytes: &[u8]) -> bool {
    let mut undefined = vec![0u8; bytes.len()];
    let (from, to) = (bytes.as_ptr() as usize, undefined.as_mut_ptr() as usize);
    request([GET_VALIDITY, from, to, bytes.len()]) == 1 && !undefined.contains(&0)
}

/// The errors that `work` causes, not counting suppressed ones.
pub(crate) fn errors_in(work: impl FnOnce()) -> usize {
    let before = request([COUNT_ERRORS, 0, 0, 0]);
    work();
    request([COUNT_ERRORS, 0, 0, 0]) - before
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn request([code, first, second, third]: [usize; 4]) -> usize {
    let block = [code, first, second, third, 0, 0];
    let mut result = 0;
    // SAFETY: the rotations add up to whole turns, so a CPU changes nothing but its flags.
    // Valgrind reads the block, and writes only to a buffer that the caller lends for that.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!(
            "rol rdi, 3; rol rdi, 13; rol rdi, 61; rol rdi, 51; xchg rbx, rbx",
            in("rax") block.as_ptr(),
            inout("rdx") result,
            out("rdi") _,
        );
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!(
            "ror x12, x12, #3; ror x12, x12, #13; ror x12, x12, #51; ror x12, x12, #61",
            "orr x10, x10, x10",
            in("x4") block.as_ptr(),
            inout("x3") result,
            out("x12") _,
        );
    }
    result
}

/// The controls then fail, and with them the check.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn request(_: [usize; 4]) -> usize {
    0
}
