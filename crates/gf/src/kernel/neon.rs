//! AArch64: nibble shuffles on 16 bytes. The module is built only where the target has NEON.

use core::arch::aarch64::*;

use super::{
    back_end,
    shuffle::{Lookup, Shuffle},
    vector::{Vector, intrinsics},
};

back_end!(tables, "neon", Shuffle<uint8x16_t>, Nibbles, || true);

impl Vector for uint8x16_t {
    const BYTES: usize = 16;

    intrinsics! {
        fn load(from: *const u8) -> Self { vld1q_u8(from) }
        fn store(self, to: *mut u8) { vst1q_u8(to, self) }
        fn zero() -> Self { vdupq_n_u8(0) }
        fn xor(self, other: Self) -> Self { veorq_u8(self, other) }
        fn and(self, other: Self) -> Self { vandq_u8(self, other) }
        fn planes(pair: [Self; 2]) -> [Self; 2] { [vtrn1q_u8(pair[0], pair[1]), vtrn2q_u8(pair[0], pair[1])] }
        fn symbols(planes: [Self; 2]) -> [Self; 2] { Self::planes(planes) }
    }
}

impl Lookup for uint8x16_t {
    const REGISTERS: usize = 32;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] { [self.and(vdupq_n_u8(0x0F)), vshrq_n_u8::<4>(self)] }
        fn table(from: *const u64) -> Self { vld1q_u8(from.cast()) }
        fn lookup(self, nibbles: Self) -> Self { vqtbl1q_u8(self, nibbles) }
    }
}
