//! x86-64: one block to a vector with AES-NI, and two or four with VAES.

use core::arch::{asm, x86_64::*};

use super::{
    RoundKeys,
    ctr::{self, Blocks},
};

/// The loop at one width, compiled for exactly the features that it checks for.
macro_rules! width {
    ($name:ident, $vector:ty, $clear:ident, $($feature:tt),+) => {
        pub(crate) mod $name {
            use super::*;

            cpufeatures::new!(cpu, $($feature),+);

            pub(crate) const STEP: usize = <$vector>::STEP;

            pub(crate) fn supported() -> bool {
                cpu::get() && narrow::get()
            }

            /// [`ctr::write`]. It leaves the vector registers zero.
            pub(crate) fn write(keys: &RoundKeys, first: u64, steps: &mut [u8]) {
                $(#[target_feature(enable = $feature)])+
                unsafe fn run(keys: &RoundKeys, first: u64, steps: &mut [u8]) {
                    // SAFETY: this function runs only with the features of the vector.
                    unsafe {
                        ctr::write::<$vector>(keys, first, steps);
                        $clear();
                    }
                }

                assert!(cpu::get());
                // SAFETY: the CPU has the features.
                unsafe { run(keys, first, steps) }
            }
        }
    };
}

cpufeatures::new!(narrow, "aes", "ssse3");
width!(aes_ni, __m128i, clear_xmm, "aes");
width!(vaes_256, __m256i, clear_ymm, "vaes", "avx2");
width!(vaes_512, __m512i, clear_zmm, "vaes", "avx512f");

/// Derives round keys 2 to 14 from the first two, as in section 5.2 of FIPS 197.
pub(crate) fn expand(keys: &mut RoundKeys) {
    #[target_feature(enable = "aes,ssse3")]
    unsafe fn run(keys: &mut RoundKeys) {
        // SAFETY: this function runs only with AES-NI, and each key has room for one block.
        unsafe {
            let (mut older, mut newer) = (Blocks::broadcast(&keys[0]), Blocks::broadcast(&keys[1]));
            for (i, key) in keys.iter_mut().enumerate().skip(2) {
                // The bytes of the last word, rotated for every other key, and the round constant.
                let (word, constant) = match i % 2 {
                    0 => (0x0C0F_0E0D, 1 << (i / 2 - 1)),
                    _ => (0x0F0E_0D0C, 0),
                };
                // With the same word in all four columns, a last round is SubWord and an XOR.
                let words = _mm_shuffle_epi8(newer, _mm_set1_epi32(word));
                let substituted = words.last_round(_mm_set1_epi32(constant));
                // Each word of the older key, plus those before it.
                let pairs = _mm_slli_si128::<4>(older).xor(older);
                let sums = _mm_slli_si128::<8>(pairs).xor(pairs);
                (older, newer) = (newer, sums.xor(substituted));
                newer.store(key.as_mut_ptr());
            }
            clear_xmm();
        }
    }

    assert!(narrow::get());
    // SAFETY: the CPU has the features.
    unsafe { run(keys) }
}

/// Runs an instruction once for each of these register numbers, which it calls `\n`.
macro_rules! zero {
    ($numbers:literal, $instruction:literal) => {
        // SAFETY: it writes only vector registers, which this convention gives up all of. The
        // caller vouches for the CPU.
        unsafe {
            asm!(
                concat!(".irp n,", $numbers),
                $instruction,
                ".endr",
                clobber_abi("sysv64"),
                options(nostack, preserves_flags),
            )
        }
    };
}

/// A program built for wider vectors may have put narrow values in any of those registers.
#[inline(always)]
unsafe fn clear_xmm() {
    if cfg!(target_feature = "avx") {
        // SAFETY: the whole program needs AVX.
        return unsafe { clear_ymm() };
    }
    zero!(
        "0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15",
        r"pxor xmm\n, xmm\n"
    );
}

#[inline(always)]
unsafe fn clear_ymm() {
    if cfg!(target_feature = "avx512f") {
        // SAFETY: the whole program needs AVX-512.
        return unsafe { clear_zmm() };
    }
    zero!("0", "vzeroall");
}

#[inline(always)]
unsafe fn clear_zmm() {
    zero!(
        "16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
        r"vpxord zmm\n, zmm\n, zmm\n"
    );
    zero!("0", "vzeroall");
}

/// Defines methods that are each one expression of intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($arguments:tt)*) $(-> $output:ty)? $body:block)*) => {$(
        #[inline(always)]
        unsafe fn $name($($arguments)*) $(-> $output)? {
            // SAFETY: the caller vouches for the CPU's features and for the bytes behind any
            // pointer. No intrinsic here needs alignment.
            unsafe { $body }
        }
    )*};
}

impl Blocks for __m128i {
    const COUNT: usize = 1;

    intrinsics! {
        fn counters(first: u64) -> Self { _mm_set_epi64x(0, first.cast_signed()) }
        fn next(self) -> Self { _mm_add_epi64(self, _mm_set_epi64x(0, 1)) }
        fn broadcast(key: &[u8; 16]) -> Self { _mm_loadu_si128(key.as_ptr().cast()) }
        fn xor(self, key: Self) -> Self { _mm_xor_si128(self, key) }
        fn round(self, key: Self) -> Self { _mm_aesenc_si128(self, key) }
        fn last_round(self, key: Self) -> Self { _mm_aesenclast_si128(self, key) }
        fn store(self, to: *mut u8) { _mm_storeu_si128(to.cast(), self) }
    }
}

impl Blocks for __m256i {
    const COUNT: usize = 2;

    intrinsics! {
        fn counters(first: u64) -> Self {
            let first = _mm256_broadcastsi128_si256(Blocks::counters(first));
            _mm256_add_epi64(first, _mm256_setr_epi64x(0, 0, 1, 0))
        }
        fn next(self) -> Self { _mm256_add_epi64(self, _mm256_setr_epi64x(2, 0, 2, 0)) }
        fn broadcast(key: &[u8; 16]) -> Self { _mm256_broadcastsi128_si256(Blocks::broadcast(key)) }
        fn xor(self, key: Self) -> Self { _mm256_xor_si256(self, key) }
        fn round(self, key: Self) -> Self { _mm256_aesenc_epi128(self, key) }
        fn last_round(self, key: Self) -> Self { _mm256_aesenclast_epi128(self, key) }
        fn store(self, to: *mut u8) { _mm256_storeu_si256(to.cast(), self) }
    }
}

impl Blocks for __m512i {
    const COUNT: usize = 4;

    intrinsics! {
        fn counters(first: u64) -> Self {
            let first = _mm512_broadcast_i32x4(Blocks::counters(first));
            _mm512_add_epi64(first, _mm512_setr_epi64(0, 0, 1, 0, 2, 0, 3, 0))
        }
        fn next(self) -> Self { _mm512_add_epi64(self, _mm512_setr_epi64(4, 0, 4, 0, 4, 0, 4, 0)) }
        fn broadcast(key: &[u8; 16]) -> Self { _mm512_broadcast_i32x4(Blocks::broadcast(key)) }
        fn xor(self, key: Self) -> Self { _mm512_xor_si512(self, key) }
        fn round(self, key: Self) -> Self { _mm512_aesenc_epi128(self, key) }
        fn last_round(self, key: Self) -> Self { _mm512_aesenclast_epi128(self, key) }
        fn store(self, to: *mut u8) { _mm512_storeu_si512(to.cast(), self) }
    }
}
