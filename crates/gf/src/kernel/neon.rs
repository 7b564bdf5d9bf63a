//! AArch64: nibble shuffles on 16 bytes. The module is built only where the target has NEON.

use core::arch::aarch64::*;

use super::{
    Kernel,
    maps::Format,
    self_check::Verdict,
    tile::{self, Mapper, Target, Vector},
};

pub(super) static NEON: Kernel = Kernel {
    name: "neon",
    supported: || true,
    verdict: Verdict::open(),
    format: Format::Nibbles,
    rows: Shuffle::ROWS,
    run: tile::run::<Shuffle>,
};

impl Vector for uint8x16_t {
    const BYTES: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for 16 bytes.
        unsafe { vld1q_u8(from) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for 16 bytes.
        unsafe { vst1q_u8(to, self) }
    }

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: the target has NEON.
        unsafe { vdupq_n_u8(0) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { veorq_u8(self, other) }
    }

    #[inline(always)]
    unsafe fn transpose([a, b]: [Self; 2]) -> [Self; 2] {
        // SAFETY: the target has NEON.
        unsafe { [vtrn1q_u8(a, b), vtrn2q_u8(a, b)] }
    }
}

struct Shuffle;

impl Target for Shuffle {
    type Mapper = Self;
}

impl Mapper for Shuffle {
    type Vector = uint8x16_t;
    type Operand = [uint8x16_t; 2];
    const WORDS: usize = Format::Nibbles.words();
    const ROWS: usize = 8;

    #[inline(always)]
    unsafe fn prepare(x: uint8x16_t) -> Self::Operand {
        // SAFETY: the target has NEON.
        unsafe { [vandq_u8(x, vdupq_n_u8(0x0F)), vshrq_n_u8::<4>(x)] }
    }

    #[inline(always)]
    unsafe fn add_mapped(
        sum: uint8x16_t,
        map: *const u64,
        [low, high]: Self::Operand,
    ) -> uint8x16_t {
        // SAFETY: the target has NEON, and the caller vouches for the map's two 16-byte tables.
        unsafe {
            sum.xor(vqtbl1q_u8(vld1q_u8(map.cast()), low))
                .xor(vqtbl1q_u8(vld1q_u8(map.add(2).cast()), high))
        }
    }
}
