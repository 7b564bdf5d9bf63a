//! Eight bytes in a machine word, for any CPU. Masks take the place of tables.

use super::{
    Kernel,
    maps::{BYTES, Format},
    self_check::Verdict,
    tile::{self, Mapper, Target, Vector},
};

pub(crate) static PORTABLE: Kernel = Kernel {
    name: "portable",
    supported: || true,
    verdict: Verdict::exempt(),
    format: Format::Bits,
    rows: Masks::ROWS,
    run: tile::run::<Masks>,
};

impl Vector for u64 {
    const BYTES: usize = 8;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for eight bytes, and a byte array needs no alignment.
        Self::from_le_bytes(unsafe { from.cast::<[u8; 8]>().read() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: as in `load`.
        unsafe { to.cast::<[u8; 8]>().write(self.to_le_bytes()) }
    }

    #[inline(always)]
    unsafe fn zero() -> Self {
        0
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        self ^ other
    }

    #[inline(always)]
    unsafe fn transpose([a, b]: [Self; 2]) -> [Self; 2] {
        let difference = ((a >> 8) ^ b) & 0x00FF_00FF_00FF_00FF;
        [a ^ (difference << 8), b ^ difference]
    }
}

struct Masks;

impl Target for Masks {
    type Mapper = Self;
}

impl Mapper for Masks {
    type Vector = u64;
    /// Word i has 0xFF in the bytes whose bit i is set.
    type Operand = [u64; 8];
    const WORDS: usize = Format::Bits.words();
    const ROWS: usize = 4;

    #[inline(always)]
    unsafe fn prepare(x: u64) -> [u64; 8] {
        core::array::from_fn(|i| {
            let bits = (x >> i) & BYTES;
            (bits << 8).wrapping_sub(bits)
        })
    }

    #[inline(always)]
    unsafe fn add_mapped(sum: u64, map: *const u64, x: [u64; 8]) -> u64 {
        // SAFETY: the caller vouches for the eight words of a map.
        let images = unsafe { &*map.cast::<[u64; 8]>() };
        (0..8).fold(sum, |sum, i| sum ^ (x[i] & images[i]))
    }
}
