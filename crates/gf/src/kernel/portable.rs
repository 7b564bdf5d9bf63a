//! Eight bytes in a machine word, for any CPU. Masks take the place of tables.

use super::{
    back_end,
    maps::{BYTES, Format},
    vector::{Mapper, Vector, intrinsics},
};

back_end!(words, "portable", Masks, Bits, || true);

impl Vector for u64 {
    const BYTES: usize = 8;

    intrinsics! {
        fn load(from: *const u8) -> Self { Self::from_le_bytes(from.cast::<[u8; 8]>().read()) }
        fn store(self, to: *mut u8) { to.cast::<[u8; 8]>().write(self.to_le_bytes()) }
        fn zero() -> Self { 0 }
        fn xor(self, other: Self) -> Self { self ^ other }
        fn and(self, other: Self) -> Self { self & other }
        fn symbols(planes: [Self; 2]) -> [Self; 2] { Self::planes(planes) }
        fn planes(pair: [Self; 2]) -> [Self; 2] {
            let [a, b] = pair;
            let difference = ((a >> 8) ^ b) & 0x00FF_00FF_00FF_00FF;
            [a ^ (difference << 8), b ^ difference]
        }
    }
}

struct Masks;

impl Mapper for Masks {
    type Vector = u64;
    /// Word i has 0xFF in the bytes whose bit i is set.
    type Operand = [u64; 8];
    type Map = [u64; 8];
    const WORDS: usize = Format::Bits.words();
    const ROWS: usize = 4;

    intrinsics! {
        fn prepare(x: u64) -> [u64; 8] {
            core::array::from_fn(|i| {
                let bits = (x >> i) & BYTES;
                (bits << 8).wrapping_sub(bits)
            })
        }
        fn map(words: *const u64) -> [u64; 8] { words.cast::<[u64; 8]>().read() }
        fn add_maps(a: [u64; 8], b: [u64; 8]) -> [u64; 8] { core::array::from_fn(|i| a[i] ^ b[i]) }
        fn add_mapped(sum: u64, map: [u64; 8], x: [u64; 8]) -> u64 {
            (0..8).fold(sum, |sum, i| sum ^ (x[i] & map[i]))
        }
    }
}
