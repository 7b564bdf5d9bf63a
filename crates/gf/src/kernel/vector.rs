//! What a back end provides: a vector of bytes, and a way to apply a byte map to it.

use core::marker::PhantomData;

/// The bytes of the widest vector.
pub(super) const MAX_BYTES: usize = 64;

/// A vector of bytes. Every method needs the CPU features of its implementor, and takes a time that
/// is independent of the bytes.
pub(super) trait Vector: Copy {
    const BYTES: usize;

    /// Reads `BYTES` bytes at any alignment.
    unsafe fn load(from: *const u8) -> Self;
    /// Writes `BYTES` bytes at any alignment.
    unsafe fn store(self, to: *mut u8);
    unsafe fn zero() -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    /// Sorts two-byte symbols into their low and their high bytes, in any one order.
    unsafe fn planes(pair: [Self; 2]) -> [Self; 2];
    /// Undoes that.
    unsafe fn symbols(planes: [Self; 2]) -> [Self; 2];

    /// Hints that this address, which need not be valid, will be read soon.
    #[inline(always)]
    unsafe fn prefetch(_at: *const u8) {}
}

/// A way to apply byte maps, under the same terms as [`Vector`].
pub(super) trait Mapper {
    type Vector: Vector;
    /// An input, prepared once for all of its maps.
    type Operand: Copy;
    /// A byte map in registers.
    type Map: Copy;
    /// The words in one map.
    const WORDS: usize;
    /// The most outputs in a tile.
    const ROWS: usize;

    unsafe fn prepare(x: Self::Vector) -> Self::Operand;
    /// Reads `WORDS` words.
    unsafe fn map(words: *const u64) -> Self::Map;
    /// The map of the sum of two coefficients.
    unsafe fn add_maps(a: Self::Map, b: Self::Map) -> Self::Map;
    /// sum + map(x).
    unsafe fn add_mapped(sum: Self::Vector, map: Self::Map, x: Self::Operand) -> Self::Vector;
}

/// Defines methods that are each one expression of intrinsics, or of other methods of these traits.
macro_rules! intrinsics {
    ($(fn $name:ident($($arguments:tt)*) $(-> $output:ty)? $body:block)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "some targets' intrinsics are safe")]
        unsafe fn $name($($arguments)*) $(-> $output)? {
            // SAFETY: the caller vouches for the CPU's features and for the bytes behind any
            // pointer, as the trait's method says. No intrinsic here needs alignment.
            unsafe { $body }
        }
    )*};
}
pub(super) use intrinsics;

impl<V: Vector> Vector for [V; 2] {
    const BYTES: usize = 2 * V::BYTES;

    intrinsics! {
        fn load(from: *const u8) -> Self { [V::load(from), V::load(from.add(V::BYTES))] }
        fn store(self, to: *mut u8) { self[0].store(to); self[1].store(to.add(V::BYTES)) }
        fn prefetch(at: *const u8) { V::prefetch(at) }
        fn zero() -> Self { [V::zero(); 2] }
        fn xor(self, other: Self) -> Self { [self[0].xor(other[0]), self[1].xor(other[1])] }
        fn and(self, other: Self) -> Self { [self[0].and(other[0]), self[1].and(other[1])] }
        fn planes(pair: [Self; 2]) -> [Self; 2] {
            let ([a, c], [b, d]) = (V::planes(pair[0]), V::planes(pair[1]));
            [[a, b], [c, d]]
        }
        fn symbols(planes: [Self; 2]) -> [Self; 2] {
            let [[a, b], [c, d]] = planes;
            [V::symbols([a, c]), V::symbols([b, d])]
        }
    }
}

/// A mapper on two of its vectors. With a single output, a step of a tile spends much of its time
/// loading maps and pointers, and has registers to spare.
pub(super) struct Twice<M>(PhantomData<M>);

impl<M: Mapper> Mapper for Twice<M> {
    type Vector = [M::Vector; 2];
    type Operand = [M::Operand; 2];
    type Map = M::Map;
    const WORDS: usize = M::WORDS;
    const ROWS: usize = 1;

    intrinsics! {
        fn prepare(x: Self::Vector) -> Self::Operand { [M::prepare(x[0]), M::prepare(x[1])] }
        fn map(words: *const u64) -> M::Map { M::map(words) }
        fn add_maps(a: M::Map, b: M::Map) -> M::Map { M::add_maps(a, b) }
        fn add_mapped(sum: Self::Vector, map: M::Map, x: Self::Operand) -> Self::Vector {
            [M::add_mapped(sum[0], map, x[0]), M::add_mapped(sum[1], map, x[1])]
        }
    }
}
