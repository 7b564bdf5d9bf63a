//! WebAssembly: nibble shuffles on 16 bytes. It cannot ask at run time, so the module is built only
//! with `-C target-feature=+simd128`.

use core::arch::wasm32::*;

use super::{
    back_end,
    shuffle::{Lookup, Shuffle},
    vector::{Vector, intrinsics},
};

back_end!(simd128, "simd128", Shuffle<v128>, Nibbles, || true);

impl Vector for v128 {
    const BYTES: usize = 16;

    intrinsics! {
        fn load(from: *const u8) -> Self { v128_load(from.cast()) }
        fn store(self, to: *mut u8) { v128_store(to.cast(), self) }
        fn zero() -> Self { u8x16_splat(0) }
        fn xor(self, other: Self) -> Self { v128_xor(self, other) }
        fn and(self, other: Self) -> Self { v128_and(self, other) }
        fn symbols(planes: [Self; 2]) -> [Self; 2] { Self::planes(planes) }
        fn planes(pair: [Self; 2]) -> [Self; 2] {
            let [a, b] = pair;
            let difference = u16x8_shr(a, 8).xor(b).and(u16x8_splat(0xFF));
            [a.xor(u16x8_shl(difference, 8)), b.xor(difference)]
        }
    }
}

impl Lookup for v128 {
    const REGISTERS: usize = 16;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] { [self.and(u8x16_splat(0x0F)), u8x16_shr(self, 4)] }
        fn table(from: *const u64) -> Self { v128_load(from.cast()) }
        fn lookup(self, nibbles: Self) -> Self { u8x16_swizzle(self, nibbles) }
    }
}
