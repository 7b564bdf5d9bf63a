//! A large matrix times a few bytes of each input, where making the byte maps would be most of the work.
//!
//! A coefficient is b + b'·x^8 for two bytes b and b'. So each input is XORed into the bucket of b and the
//! bucket of b', and only the buckets are multiplied: the XOR of those whose number has bit i set is the
//! part of the sum that takes x^i. The addresses depend on the coefficients alone.

use alloc::vec;
use core::{array, ops::Range};

use zeroize::Zeroize;

use super::{
    Kernel,
    tiling::{Shape, TileMaps},
};
use crate::{Element, Field};

/// The bytes of a bucket. All 512 fit the first cache.
const WIDTH: usize = 32;
/// With fewer inputs, emptying the buckets costs more than they save.
pub(super) const MIN_INPUTS: usize = 64;

type Bucket = [u8; WIDTH];

#[inline]
fn add(sum: &mut Bucket, other: &Bucket) {
    *sum = array::from_fn(|i| sum[i] ^ other[i]);
}

/// The maps of a row that is one tile.
struct Row<'a>(&'a [u64]);

impl TileMaps for Row<'_> {
    fn of(&mut self, _: Range<usize>, _: Range<usize>, _: usize) -> &[u64] {
        self.0
    }
}

/// The product of `entries`, a row for each output, with slices of one length.
pub(super) fn multiply(
    (kernel, field): (&'static Kernel, Field),
    entries: &[Element],
    (inputs, outputs): (&[&[u8]], &mut [&mut [u8]]),
    accumulate: bool,
) {
    let (bits, mut powers) = (field.degree() as usize, vec![]);
    (0..bits).for_each(|i| kernel.format.push(field, Element(1 << i), &mut powers));
    let shape = Shape::plain(kernel, field, 1, bits);
    let mut room = vec![[0; WIDTH]; 512 + inputs.len()];
    let (buckets, parts) = room.split_at_mut(512);

    let len = inputs[0].len();
    for at in (0..len).step_by(WIDTH) {
        let width = WIDTH.min(len - at);
        for (part, input) in parts.iter_mut().zip(inputs) {
            part[..width].copy_from_slice(&input[at..][..width]);
        }
        for (row, output) in entries.chunks(inputs.len()).zip(&mut *outputs) {
            buckets.fill([0; WIDTH]);
            for (entry, part) in row.iter().zip(&*parts) {
                let [low, high] = entry.0.to_le_bytes().map(usize::from);
                add(&mut buckets[low], part);
                add(&mut buckets[256 + high], part);
            }
            buckets.chunks_mut(256).for_each(gather_planes);
            let planes: [_; 16] =
                array::from_fn(|i| &buckets[i / 8 * 256 + (1 << (i % 8))][..width]);
            let slices = (&planes[..bits], &mut [&mut output[at..][..width]][..]);
            shape.run(&mut Row(&powers), slices, width, accumulate);
        }
    }
    room.as_flattened_mut().zeroize();
}

/// Leaves in bucket 2^i the XOR of all buckets whose number has bit i set.
fn gather_planes(buckets: &mut [Bucket]) {
    for half in (0..8).rev().map(|i| 1 << i) {
        // The upper half is summed for its top bit, and added to the lower half for its other bits.
        let (lower, upper) = buckets[..2 * half].split_at_mut(half);
        let mut plane = [0; WIDTH];
        for (lower, upper) in lower.iter_mut().zip(&*upper) {
            add(lower, upper);
            add(&mut plane, upper);
        }
        upper[0] = plane;
    }
}
