//! x86-64: nibble shuffles on 16, 32 and 64 bytes, and GFNI's affine instruction on the wider two.

use core::{arch::x86_64::*, marker::PhantomData};

use super::{
    back_end,
    maps::Format,
    shuffle::{Lookup, Shuffle},
    vector::{Mapper, Vector, intrinsics},
};

/// A back end that is compiled for exactly the features that it checks for.
macro_rules! detected {
    ($module:ident, $name:literal, $mapper:ty, $format:ident, $($feature:tt),+) => {
        back_end!($module, $name, $mapper, $format, {
            cpufeatures::new!(cpu, $($feature),+);
            cpu::get
        }, $($feature),+);
    };
}

detected!(
    avx512_gfni,
    "avx512-gfni",
    Affine<__m512i>,
    Affine,
    "avx512f",
    "avx512bw",
    "gfni"
);
detected!(
    avx2_gfni,
    "avx2-gfni",
    Affine<__m256i>,
    Affine,
    "avx2",
    "gfni"
);
detected!(
    avx512,
    "avx512",
    Shuffle<__m512i>,
    Nibbles,
    "avx512f",
    "avx512bw"
);
detected!(avx2, "avx2", Shuffle<__m256i>, Nibbles, "avx2");
detected!(ssse3, "ssse3", Shuffle<__m128i>, Nibbles, "ssse3");

/// The bytes of a lane, as a shuffle.
const EVEN_THEN_ODD: [u64; 2] = [0x0E0C_0A08_0604_0200, 0x0F0D_0B09_0705_0301];

/// A vector with GFNI, under the same terms as [`Vector`].
trait Gfni: Lookup {
    unsafe fn splat(matrix: u64) -> Self;
    /// Each byte times the bit matrix.
    unsafe fn affine(self, matrix: Self) -> Self;
}

struct Affine<V>(PhantomData<V>);

impl<V: Gfni> Mapper for Affine<V> {
    type Vector = V;
    type Operand = V;
    type Map = V;
    const WORDS: usize = Format::Affine.words();
    const ROWS: usize = V::REGISTERS / 4;

    intrinsics! {
        fn prepare(x: V) -> V { x }
        fn map(words: *const u64) -> V { V::splat(*words) }
        fn add_maps(a: V, b: V) -> V { a.xor(b) }
        fn add_mapped(sum: V, map: V, x: V) -> V { sum.xor(x.affine(map)) }
    }
}

impl Vector for __m128i {
    const BYTES: usize = 16;

    intrinsics! {
        fn load(from: *const u8) -> Self { _mm_loadu_si128(from.cast()) }
        fn store(self, to: *mut u8) { _mm_storeu_si128(to.cast(), self) }
        fn prefetch(at: *const u8) { _mm_prefetch::<_MM_HINT_T0>(at.cast()) }
        fn zero() -> Self { _mm_setzero_si128() }
        fn xor(self, other: Self) -> Self { _mm_xor_si128(self, other) }
        fn and(self, other: Self) -> Self { _mm_and_si128(self, other) }
        fn planes(pair: [Self; 2]) -> [Self; 2] {
            let order = Self::table(EVEN_THEN_ODD.as_ptr());
            let (a, b) = (pair[0].lookup(order), pair[1].lookup(order));
            [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)]
        }
        fn symbols(planes: [Self; 2]) -> [Self; 2] {
            [_mm_unpacklo_epi8(planes[0], planes[1]), _mm_unpackhi_epi8(planes[0], planes[1])]
        }
    }
}

impl Lookup for __m128i {
    const REGISTERS: usize = 16;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] { [self, _mm_srli_epi16::<4>(self)].and([_mm_set1_epi8(0x0F); 2]) }
        fn table(from: *const u64) -> Self { _mm_loadu_si128(from.cast()) }
        fn lookup(self, nibbles: Self) -> Self { _mm_shuffle_epi8(self, nibbles) }
    }
}

impl Vector for __m256i {
    const BYTES: usize = 32;

    intrinsics! {
        fn load(from: *const u8) -> Self { _mm256_loadu_si256(from.cast()) }
        fn store(self, to: *mut u8) { _mm256_storeu_si256(to.cast(), self) }
        fn prefetch(at: *const u8) { __m128i::prefetch(at) }
        fn zero() -> Self { _mm256_setzero_si256() }
        fn xor(self, other: Self) -> Self { _mm256_xor_si256(self, other) }
        fn and(self, other: Self) -> Self { _mm256_and_si256(self, other) }
        fn planes(pair: [Self; 2]) -> [Self; 2] {
            let order = Self::table(EVEN_THEN_ODD.as_ptr());
            let (a, b) = (pair[0].lookup(order), pair[1].lookup(order));
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]
        }
        fn symbols(planes: [Self; 2]) -> [Self; 2] {
            [_mm256_unpacklo_epi8(planes[0], planes[1]), _mm256_unpackhi_epi8(planes[0], planes[1])]
        }
    }
}

impl Lookup for __m256i {
    const REGISTERS: usize = 16;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] { [self, _mm256_srli_epi16::<4>(self)].and([_mm256_set1_epi8(0x0F); 2]) }
        fn table(from: *const u64) -> Self { _mm256_broadcastsi128_si256(__m128i::table(from)) }
        fn lookup(self, nibbles: Self) -> Self { _mm256_shuffle_epi8(self, nibbles) }
    }
}

impl Gfni for __m256i {
    intrinsics! {
        fn splat(matrix: u64) -> Self { _mm256_set1_epi64x(matrix.cast_signed()) }
        fn affine(self, matrix: Self) -> Self { _mm256_gf2p8affine_epi64_epi8::<0>(self, matrix) }
    }
}

impl Vector for __m512i {
    const BYTES: usize = 64;

    intrinsics! {
        fn load(from: *const u8) -> Self { _mm512_loadu_si512(from.cast()) }
        fn store(self, to: *mut u8) { _mm512_storeu_si512(to.cast(), self) }
        fn prefetch(at: *const u8) { __m128i::prefetch(at) }
        fn zero() -> Self { _mm512_setzero_si512() }
        fn xor(self, other: Self) -> Self { _mm512_xor_si512(self, other) }
        fn and(self, other: Self) -> Self { _mm512_and_si512(self, other) }
        fn planes(pair: [Self; 2]) -> [Self; 2] {
            let order = Self::table(EVEN_THEN_ODD.as_ptr());
            let (a, b) = (pair[0].lookup(order), pair[1].lookup(order));
            [_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b)]
        }
        fn symbols(planes: [Self; 2]) -> [Self; 2] {
            [_mm512_unpacklo_epi8(planes[0], planes[1]), _mm512_unpackhi_epi8(planes[0], planes[1])]
        }
    }
}

impl Lookup for __m512i {
    const REGISTERS: usize = 32;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] { [self, _mm512_srli_epi16::<4>(self)].and([_mm512_set1_epi8(0x0F); 2]) }
        fn table(from: *const u64) -> Self { _mm512_broadcast_i32x4(__m128i::table(from)) }
        fn lookup(self, nibbles: Self) -> Self { _mm512_shuffle_epi8(self, nibbles) }
    }
}

impl Gfni for __m512i {
    intrinsics! {
        fn splat(matrix: u64) -> Self { _mm512_set1_epi64(matrix.cast_signed()) }
        fn affine(self, matrix: Self) -> Self { _mm512_gf2p8affine_epi64_epi8::<0>(self, matrix) }
    }
}
