//! A byte map as two tables of 16 bytes, looked up by nibble within a register.

use core::marker::PhantomData;

use super::{
    maps::Format,
    vector::{Mapper, Vector, intrinsics},
};

/// A vector with a byte shuffle, under the same terms as [`Vector`].
pub(super) trait Lookup: Vector {
    const REGISTERS: usize;

    /// The low and the high nibble of each byte.
    unsafe fn nibbles(self) -> [Self; 2];
    /// Reads 16 bytes into each lane.
    unsafe fn table(from: *const u64) -> Self;
    /// This table's byte for each of the nibbles.
    unsafe fn lookup(self, nibbles: Self) -> Self;
}

pub(super) struct Shuffle<V>(PhantomData<V>);

impl<V: Lookup> Mapper for Shuffle<V> {
    type Vector = V;
    type Operand = [V; 2];
    type Map = [V; 2];
    const WORDS: usize = Format::Nibbles.words();
    const ROWS: usize = V::REGISTERS / 4;

    intrinsics! {
        fn prepare(x: V) -> [V; 2] { x.nibbles() }
        fn map(words: *const u64) -> [V; 2] { [V::table(words), V::table(words.add(2))] }
        fn add_maps(a: [V; 2], b: [V; 2]) -> [V; 2] { a.xor(b) }
        fn add_mapped(sum: V, map: [V; 2], x: [V; 2]) -> V {
            sum.xor(map[0].lookup(x[0])).xor(map[1].lookup(x[1]))
        }
    }
}
