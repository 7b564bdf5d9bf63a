//! The ways to compute a keystream.

use aes::Aes256Enc;
use chacha20::ChaCha20Legacy;
use ctr::{
    Ctr64LE,
    cipher::{KeyIvInit, StreamCipher, StreamCipherSeek},
};
use zeroize::zeroize_stack;

use crate::{kernel::RoundKeys, memory::stack::depth};

/// The longest step of any path.
pub(super) const MAX_STEP: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cipher {
    /// AES-256 in counter mode.
    Aes,
    /// ChaCha20 with a 64-bit counter and a nonce of zeros.
    ChaCha,
}

/// One implementation of a cipher.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub(super) cipher: Cipher,
    /// Whether the CPU claims to have its instructions.
    pub(super) supported: fn() -> bool,
    /// The bytes that `write` takes multiples of. It is a power of two.
    pub(super) step: usize,
    /// Derives what `write` needs from the key.
    pub(super) expand: fn(&mut RoundKeys),
    /// Overwrites whole steps with the keystream from the given 16-byte block on.
    pub(super) write: fn(&RoundKeys, u64, &mut [u8]),
    /// Wipes as much stack as `write` uses.
    pub(super) scrub: fn(),
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
macro_rules! kernel {
    ($width:ident) => {{
        use crate::kernel::x86::{expand, $width::*};

        Path {
            cipher: Cipher::Aes,
            supported,
            // The shares of a key at 3-of-5 then take one call.
            step: if STEP < 256 { 256 } else { STEP },
            expand,
            write,
            scrub: zeroize_stack::<{ kernel_depth(STEP) }>,
        }
    }};
}

/// The loop keeps everything in registers when optimised for speed. Optimised for size it spills
/// under two steps, and unoptimised under eight.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
const fn kernel_depth(step: usize) -> usize {
    match cfg!(debug_assertions) {
        true => 1536 + 8 * step,
        false => 512 + 2 * step,
    }
}

pub(super) const FASTEST_FIRST: &[Path] = &[
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    kernel!(vaes_512),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    kernel!(vaes_256),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    kernel!(aes_ni),
    // Where the kernel above fails, the crate has the same instructions to fail with.
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    AES_CRATE,
    CHACHA_CRATE,
];

/// On x86 the `aes` crate works on up to 64 blocks at once, and keeps them on the stack.
const AES_CRATE_DEPTH: usize = if cfg!(any(target_arch = "x86", target_arch = "x86_64")) {
    32 << 10
} else {
    depth(8 << 10)
};

/// Only x86 and AArch64 have a vector path in the `chacha20` crate.
const CHACHA_CRATE_DEPTH: usize = depth(
    if cfg!(any(target_arch = "x86", target_pointer_width = "64")) {
        4 << 10
    } else {
        1 << 10
    },
);

#[cfg_attr(
    all(target_arch = "x86_64", target_feature = "sse2"),
    allow(dead_code, reason = "only tests use it here")
)]
pub(super) const AES_CRATE: Path = Path {
    cipher: Cipher::Aes,
    supported: aes::hardware_accelerated,
    step: 512,
    expand: |_| (),
    write: write_with::<Ctr64LE<Aes256Enc>>,
    scrub: zeroize_stack::<AES_CRATE_DEPTH>,
};

pub(super) const CHACHA_CRATE: Path = Path {
    cipher: Cipher::ChaCha,
    supported: || true,
    step: 256,
    expand: |_| (),
    write: write_with::<ChaCha20Legacy>,
    scrub: zeroize_stack::<CHACHA_CRATE_DEPTH>,
};

/// A crate's cipher is set up for each draw, so that it lives only in frames that are wiped.
fn write_with<C: KeyIvInit + StreamCipher + StreamCipherSeek>(
    keys: &RoundKeys,
    block: u64,
    steps: &mut [u8],
) {
    let key = keys[..2].as_flattened().try_into();
    let mut cipher = C::new(key.expect("the key has 32 bytes"), &Default::default());
    cipher.seek(u128::from(block) * 16);
    cipher.write_keystream(steps);
}
