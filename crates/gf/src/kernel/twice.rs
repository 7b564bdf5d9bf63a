//! Two vectors as one. With a single output, a step of two vectors spends much of its time loading maps
//! and pointers, and has registers to spare.

use core::marker::PhantomData;

use super::tile::{Mapper, Vector};

impl<V: Vector> Vector for [V; 2] {
    const BYTES: usize = 2 * V::BYTES;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and for the bytes of both.
        unsafe { [V::load(from), V::load(from.add(V::BYTES))] }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: as in `load`.
        unsafe {
            self[0].store(to);
            self[1].store(to.add(V::BYTES));
        }
    }

    #[inline(always)]
    unsafe fn load_part(from: *const u8, len: usize) -> Self {
        // SAFETY: the caller vouches for the CPU and for `len` bytes.
        unsafe {
            if len <= V::BYTES {
                [V::load_part(from, len), V::zero()]
            } else {
                let rest = V::load_part(from.add(V::BYTES), len - V::BYTES);
                [V::load(from), rest]
            }
        }
    }

    #[inline(always)]
    unsafe fn store_part(self, to: *mut u8, len: usize) {
        // SAFETY: as in `load_part`.
        unsafe {
            if len <= V::BYTES {
                self[0].store_part(to, len);
            } else {
                self[0].store(to);
                self[1].store_part(to.add(V::BYTES), len - V::BYTES);
            }
        }
    }

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { [V::zero(); 2] }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { [self[0].xor(other[0]), self[1].xor(other[1])] }
    }

    #[inline(always)]
    unsafe fn transpose([a, b]: [Self; 2]) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        let (first, second) = unsafe { (V::transpose([a[0], b[0]]), V::transpose([a[1], b[1]])) };
        [[first[0], second[0]], [first[1], second[1]]]
    }

    #[inline(always)]
    unsafe fn prefetch(at: *const u8) {
        // SAFETY: the caller vouches for the CPU.
        unsafe { V::prefetch(at) }
    }
}

/// A mapper on two of its vectors.
pub(super) struct Twice<M>(PhantomData<M>);

impl<M: Mapper> Mapper for Twice<M> {
    type Vector = [M::Vector; 2];
    type Operand = [M::Operand; 2];
    const WORDS: usize = M::WORDS;
    const ROWS: usize = 1;

    #[inline(always)]
    unsafe fn prepare([a, b]: Self::Vector) -> Self::Operand {
        // SAFETY: the caller vouches for the CPU.
        unsafe { [M::prepare(a), M::prepare(b)] }
    }

    #[inline(always)]
    unsafe fn add_mapped(sum: Self::Vector, map: *const u64, x: Self::Operand) -> Self::Vector {
        // SAFETY: the caller vouches for the CPU and for the map.
        unsafe {
            [
                M::add_mapped(sum[0], map, x[0]),
                M::add_mapped(sum[1], map, x[1]),
            ]
        }
    }
}
