//! x86-64: 32- and 64-byte vectors, each with GFNI's affine instruction or with nibble shuffles.

use core::{arch::x86_64::*, marker::PhantomData, ops::Range};

use super::{
    Kernel,
    maps::Format,
    self_check::Verdict,
    tile::{self, Mapper, Target, Tile, Vector},
};

/// A kernel that is compiled for exactly the features that it checks for.
macro_rules! kernel {
    ($kernel:ident, $name:literal, $mapper:ty, $format:ident, $($feature:tt),+) => {
        pub(super) static $kernel: Kernel = {
            cpufeatures::new!(cpu, $($feature),+);

            struct Cpu;

            impl Target for Cpu {
                type Mapper = $mapper;

                $(#[target_feature(enable = $feature)])+
                #[inline(never)]
                unsafe fn sweep<const ROWS: usize, const WIDE: bool, const ONES: bool>(
                    tile: &Tile<'_>,
                    whole: Range<usize>,
                ) {
                    // SAFETY: the caller's guarantees are those of `tile::sweep`.
                    unsafe { tile::sweep::<$mapper, ROWS, WIDE, ONES>(tile, whole) }
                }
            }

            $(#[target_feature(enable = $feature)])+
            unsafe fn run(tile: &Tile<'_>) {
                // SAFETY: the caller's guarantees are those of `tile::run`.
                unsafe { tile::run::<Cpu>(tile) }
            }

            Kernel {
                name: $name,
                supported: cpu::get,
                verdict: Verdict::open(),
                format: Format::$format,
                rows: <$mapper>::ROWS,
                run,
            }
        };
    };
}

kernel!(
    AVX512_GFNI,
    "avx512-gfni",
    Affine<__m512i>,
    Affine,
    "avx512f",
    "avx512bw",
    "gfni"
);
kernel!(
    AVX2_GFNI,
    "avx2-gfni",
    Affine<__m256i>,
    Affine,
    "avx2",
    "gfni"
);
kernel!(
    AVX512,
    "avx512",
    Shuffle<__m512i>,
    Nibbles,
    "avx512f",
    "avx512bw"
);
kernel!(AVX2, "avx2", Shuffle<__m256i>, Nibbles, "avx2");

/// What the two mappers need of a vector, under the same terms as [`Vector`].
trait Width: Vector {
    const REGISTERS: usize;

    /// The low and the high nibble of each byte.
    unsafe fn nibbles(self) -> [Self; 2];
    /// Each byte, a nibble, looked up in the 16 bytes at `table`. The look-up is within a register.
    unsafe fn shuffle(self, table: *const u64) -> Self;
    /// Each byte times the bit matrix. Needs GFNI.
    unsafe fn affine(self, matrix: u64) -> Self;
}

struct Affine<V>(PhantomData<V>);

impl<V: Width> Mapper for Affine<V> {
    type Vector = V;
    type Operand = V;
    const WORDS: usize = Format::Affine.words();
    const ROWS: usize = V::REGISTERS / 4;

    #[inline(always)]
    unsafe fn prepare(x: V) -> V {
        x
    }

    #[inline(always)]
    unsafe fn add_mapped(sum: V, map: *const u64, x: V) -> V {
        // SAFETY: the caller vouches for the CPU and for the map's one word.
        unsafe { sum.xor(x.affine(*map)) }
    }
}

struct Shuffle<V>(PhantomData<V>);

impl<V: Width> Mapper for Shuffle<V> {
    type Vector = V;
    type Operand = [V; 2];
    const WORDS: usize = Format::Nibbles.words();
    const ROWS: usize = V::REGISTERS / 4;

    #[inline(always)]
    unsafe fn prepare(x: V) -> [V; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe { x.nibbles() }
    }

    #[inline(always)]
    unsafe fn add_mapped(sum: V, map: *const u64, [low, high]: [V; 2]) -> V {
        // SAFETY: the caller vouches for the CPU and for the map's two 16-byte tables.
        unsafe { sum.xor(low.shuffle(map)).xor(high.shuffle(map.add(2))) }
    }
}

/// Defines methods that are each one expression of intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($arguments:tt)*) $(-> $output:ty)? $body:block)*) => {$(
        #[inline(always)]
        unsafe fn $name($($arguments)*) $(-> $output)? {
            // SAFETY: the caller vouches for the CPU's features and for the bytes behind any
            // pointer, as the trait's method says. No intrinsic here needs alignment.
            unsafe { $body }
        }
    )*};
}

impl Vector for __m256i {
    const BYTES: usize = 32;

    intrinsics! {
        fn load(from: *const u8) -> Self { _mm256_loadu_si256(from.cast()) }
        fn store(self, to: *mut u8) { _mm256_storeu_si256(to.cast(), self) }
        fn prefetch(at: *const u8) { _mm_prefetch::<_MM_HINT_T0>(at.cast()) }
        fn zero() -> Self { _mm256_setzero_si256() }
        fn xor(self, other: Self) -> Self { _mm256_xor_si256(self, other) }
        fn transpose(pair: [Self; 2]) -> [Self; 2] {
            let [a, b] = pair;
            let difference = _mm256_and_si256(_mm256_srli_epi16::<8>(a).xor(b), _mm256_set1_epi16(0xFF));
            [a.xor(_mm256_slli_epi16::<8>(difference)), b.xor(difference)]
        }
    }
}

impl Width for __m256i {
    const REGISTERS: usize = 16;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] {
            let mask = _mm256_set1_epi8(0x0F);
            [_mm256_and_si256(self, mask), _mm256_and_si256(_mm256_srli_epi16::<4>(self), mask)]
        }
        fn shuffle(self, table: *const u64) -> Self {
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(table.cast())), self)
        }
        fn affine(self, matrix: u64) -> Self {
            _mm256_gf2p8affine_epi64_epi8::<0>(self, _mm256_set1_epi64x(matrix.cast_signed()))
        }
    }
}

/// The mask of a vector's first `len ≤ 64` bytes.
fn first(len: usize) -> __mmask64 {
    !u64::MAX.unbounded_shl(len as u32)
}

impl Vector for __m512i {
    const BYTES: usize = 64;

    intrinsics! {
        fn load(from: *const u8) -> Self { _mm512_loadu_si512(from.cast()) }
        fn store(self, to: *mut u8) { _mm512_storeu_si512(to.cast(), self) }
        fn load_part(from: *const u8, len: usize) -> Self { _mm512_maskz_loadu_epi8(first(len), from.cast()) }
        fn store_part(self, to: *mut u8, len: usize) { _mm512_mask_storeu_epi8(to.cast(), first(len), self) }
        fn prefetch(at: *const u8) { _mm_prefetch::<_MM_HINT_T0>(at.cast()) }
        fn zero() -> Self { _mm512_setzero_si512() }
        fn xor(self, other: Self) -> Self { _mm512_xor_si512(self, other) }
        fn transpose(pair: [Self; 2]) -> [Self; 2] {
            let ([a, b], odd) = (pair, 0xAAAA_AAAA_AAAA_AAAA);
            [
                _mm512_mask_blend_epi8(odd, a, _mm512_slli_epi16::<8>(b)),
                _mm512_mask_blend_epi8(odd, _mm512_srli_epi16::<8>(a), b),
            ]
        }
    }
}

impl Width for __m512i {
    const REGISTERS: usize = 32;

    intrinsics! {
        fn nibbles(self) -> [Self; 2] {
            let mask = _mm512_set1_epi8(0x0F);
            [_mm512_and_si512(self, mask), _mm512_and_si512(_mm512_srli_epi16::<4>(self), mask)]
        }
        fn shuffle(self, table: *const u64) -> Self {
            _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128(table.cast())), self)
        }
        fn affine(self, matrix: u64) -> Self {
            _mm512_gf2p8affine_epi64_epi8::<0>(self, _mm512_set1_epi64(matrix.cast_signed()))
        }
    }
}
