//! The one inner loop: a few outputs summed in registers over a few inputs.
//!
//! Each step takes two vectors from every input. With one-byte symbols they are independent and
//! share the loads of the maps. With two-byte symbols they are first sorted into low and high bytes.

use core::ops::Range;

use zeroize::Zeroize;

use super::twice::Twice;

/// The most outputs of any back end's tile.
pub(super) const MAX_ROWS: usize = 8;

/// How far ahead each input is prefetched. With many inputs the hardware alone falls behind.
const LOOK_AHEAD: isize = 256;
/// A load waits for a store of the last few steps whose address agrees with its own modulo this.
const PAGE: usize = 4096;
const NEAR: usize = 384;

/// A vector of bytes. Every method needs the CPU features of its implementor, and takes a time that
/// is independent of the bytes.
pub(super) trait Vector: Copy {
    /// The vector's size: at most 64, unless it has its own ways to load and store a part.
    const BYTES: usize;

    /// Reads `BYTES` bytes at any alignment.
    unsafe fn load(from: *const u8) -> Self;
    /// Writes `BYTES` bytes at any alignment.
    unsafe fn store(self, to: *mut u8);
    unsafe fn zero() -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    /// Swaps the odd bytes of the first with the even bytes of the second. That sorts two-byte
    /// symbols into planes, and planes back into symbols.
    unsafe fn transpose(pair: [Self; 2]) -> [Self; 2];

    /// Hints that this address, which need not be valid, will be read soon.
    #[inline(always)]
    unsafe fn prefetch(_at: *const u8) {}

    /// Reads `len ≤ BYTES` bytes and fills up with zeros.
    #[inline(always)]
    unsafe fn load_part(from: *const u8, len: usize) -> Self {
        let mut buffer = [0u64; 8];
        // SAFETY: the caller vouches for `len` bytes at `from`, and the buffer holds any vector.
        let vector = unsafe {
            from.copy_to_nonoverlapping(buffer.as_mut_ptr().cast(), len);
            Self::load(buffer.as_ptr().cast())
        };
        buffer[..Self::BYTES / 8].zeroize();
        vector
    }

    /// Writes the first `len ≤ BYTES` bytes.
    #[inline(always)]
    unsafe fn store_part(self, to: *mut u8, len: usize) {
        let mut buffer = [0u64; 8];
        // SAFETY: the buffer holds any vector, and the caller vouches for `len` bytes at `to`.
        unsafe {
            self.store(buffer.as_mut_ptr().cast());
            to.copy_from_nonoverlapping(buffer.as_ptr().cast(), len);
        }
        buffer[..Self::BYTES / 8].zeroize();
    }
}

/// A way to apply byte maps, under the same terms as [`Vector`].
pub(super) trait Mapper {
    type Vector: Vector;
    /// An input, prepared once for all of its maps.
    type Operand: Copy;
    /// The words in one map.
    const WORDS: usize;
    /// The most outputs in a tile.
    const ROWS: usize;

    unsafe fn prepare(x: Self::Vector) -> Self::Operand;
    /// sum + map(x), where `map` points at `WORDS` words.
    unsafe fn add_mapped(sum: Self::Vector, map: *const u64, x: Self::Operand) -> Self::Vector;
}

/// Part of a matrix product. Every pointer is valid for `len` bytes, and no output overlaps
/// anything else.
#[derive(Clone, Copy)]
pub(super) struct Tile<'a> {
    pub(super) inputs: &'a [*const u8],
    /// An input that is added to every output as it is.
    pub(super) seed: Option<*const u8>,
    pub(super) outputs: &'a [*mut u8],
    /// For each input, the maps of each output's coefficient.
    pub(super) maps: &'a [u64],
    pub(super) len: usize,
    /// Symbols have two bytes.
    pub(super) wide: bool,
    /// The coefficients of the first output are ones and have no maps. Never when `wide`.
    pub(super) ones: bool,
    /// Add to the outputs rather than overwrite them.
    pub(super) add: bool,
    /// The whole steps are taken from the last to the first.
    pub(super) descending: bool,
}

/// Whether a sweep upwards would keep loading from where, modulo a page, it has just stored. Buffers
/// whose length is a power of two, allocated one after the other, lie like that.
pub(super) fn is_better_descending(inputs: &[*const u8], output: *mut u8) -> bool {
    let follows = |high: usize, low: usize| (1..NEAR).contains(&(high.wrapping_sub(low) % PAGE));
    let vote = |input: &*const u8| {
        i32::from(follows(output.addr(), input.addr()))
            - i32::from(follows(input.addr(), output.addr()))
    };
    inputs.iter().map(vote).sum::<i32>() > 1
}

/// A back end: a mapper, and the loop compiled for its CPU features.
pub(super) trait Target {
    type Mapper: Mapper;

    /// [`sweep`]. Each shape is a function of its own, which keeps the build quick.
    unsafe fn sweep<const ROWS: usize, const WIDE: bool, const ONES: bool>(
        tile: &Tile<'_>,
        whole: Range<usize>,
    ) {
        // SAFETY: the caller's guarantees are those of `sweep`.
        unsafe { sweep::<Self::Mapper, ROWS, WIDE, ONES>(tile, whole) }
    }
}

/// Runs a tile of 1 to `ROWS` outputs.
///
/// # Safety
/// The CPU has the target's features, and the tile is as its type describes, with maps in the
/// target's format.
#[inline(always)]
pub(super) unsafe fn run<T: Target>(tile: &Tile<'_>) {
    let size = <T::Mapper as Mapper>::Vector::BYTES;
    // Large allocations tend to be misaligned alike. A short first step then aligns them all.
    let lead = tile.outputs[0].addr().wrapping_neg() % size;
    let start = if lead.is_multiple_of(2) && tile.len >= 64 * size {
        lead
    } else {
        0
    };
    let end = tile.len - (tile.len - start) % (2 * size);
    macro_rules! by_rows {
        ($($rows:literal)*) => {
            match tile.outputs.len() {
                $($rows => if const { $rows <= T::Mapper::ROWS } {
                    match (tile.wide, tile.ones) {
                        (true, _) => T::sweep::<$rows, true, false>(tile, start..end),
                        (false, true) => T::sweep::<$rows, false, true>(tile, start..end),
                        (false, false) => T::sweep::<$rows, false, false>(tile, start..end),
                    }
                })*
                _ => unreachable!("a tile has 1 to ROWS outputs"),
            }
        };
    }
    // SAFETY: the caller's guarantees. The three ranges make up the tile: whole steps in the
    // middle, and less than a step on either side.
    unsafe {
        by_rows!(1 2 3 4 5 6 7 8);
        for part in [0..start, end..tile.len] {
            if !part.is_empty() {
                short_step::<T::Mapper>(tile, part);
            }
        }
    }
}

/// All outputs over a range of whole steps within the tile, whose shape the constants repeat.
#[inline(always)]
pub(super) unsafe fn sweep<M: Mapper, const ROWS: usize, const WIDE: bool, const ONES: bool>(
    tile: &Tile<'_>,
    whole: Range<usize>,
) {
    let outputs: [*mut u8; ROWS] = core::array::from_fn(|row| tile.outputs[row]);
    let (tile, mut at) = (*tile, whole.start);
    let place = |at: usize, vectors: usize| match tile.descending {
        true => whole.end - (at - whole.start) - vectors * M::Vector::BYTES,
        false => at,
    };
    let maps = (tile.maps.as_ptr(), 0);
    if const { ROWS == 1 && !WIDE } {
        while whole.end - at >= 4 * M::Vector::BYTES {
            // SAFETY: as below, for two steps.
            unsafe { step::<Twice<M>, ROWS, WIDE, ONES>(&tile, outputs, maps, place(at, 4), None) };
            at += 4 * M::Vector::BYTES;
        }
    }
    while at < whole.end {
        // SAFETY: the step lies within the range, and takes all maps of each input.
        unsafe { step::<M, ROWS, WIDE, ONES>(&tile, outputs, maps, place(at, 2), None) };
        at += 2 * M::Vector::BYTES;
    }
}

/// Less than a step, one output at a time.
#[inline(always)]
unsafe fn short_step<M: Mapper>(tile: &Tile<'_>, part: Range<usize>) {
    let (at, len) = (part.start, Some(part.len()));
    let width = M::WORDS * if tile.wide { 4 } else { 1 };
    let (plain, mapped) = tile.outputs.split_at(tile.ones.into());
    // SAFETY: the part lies within the tile. A mapped row's first map follows those of the rows
    // above it, and the maps of all other rows lie between it and the next.
    unsafe {
        for &output in plain {
            step::<M, 1, false, true>(tile, [output], (tile.maps.as_ptr(), 0), at, len);
        }
        for (row, &output) in mapped.iter().enumerate() {
            let maps = (
                tile.maps.as_ptr().add(row * width),
                (mapped.len() - 1) * width,
            );
            if tile.wide {
                step::<M, 1, true, false>(tile, [output], maps, at, len);
            } else {
                step::<M, 1, false, false>(tile, [output], maps, at, len);
            }
        }
    }
}

/// Two vectors of some outputs at offset `at`, or only their first `part` bytes. The maps begin at
/// `map`, and `skip` words are passed over after each input.
#[inline(always)]
unsafe fn step<M: Mapper, const ROWS: usize, const WIDE: bool, const ONES: bool>(
    tile: &Tile<'_>,
    outputs: [*mut u8; ROWS],
    (mut map, skip): (*const u64, usize),
    at: usize,
    part: Option<usize>,
) {
    // SAFETY: the caller keeps `at` and the step's length within every column, and `map` advances
    // by one coefficient for each input and mapped row, which is what `tile.maps` holds.
    unsafe {
        let mut sums = [[M::Vector::zero(); 2]; ROWS];
        if let Some(seed) = tile.seed {
            let pair = load_pair(seed.add(at), part);
            sums = [if WIDE {
                M::Vector::transpose(pair)
            } else {
                pair
            }; ROWS];
        }
        let ahead = at.wrapping_add_signed(if tile.descending {
            -LOOK_AHEAD
        } else {
            LOOK_AHEAD
        });
        for input in tile.inputs {
            for line in (0..2 * M::Vector::BYTES).step_by(64) {
                M::Vector::prefetch(input.wrapping_add(ahead).wrapping_add(line));
            }
            let pair = load_pair(input.add(at), part);
            let pair = if WIDE {
                M::Vector::transpose(pair)
            } else {
                pair
            };
            let (x, y) = (M::prepare(pair[0]), M::prepare(pair[1]));
            for (row, sum) in sums.iter_mut().enumerate() {
                if ONES && row == 0 {
                    *sum = sum.xor(pair);
                } else if WIDE {
                    for (plane, sum) in sum.iter_mut().enumerate() {
                        *sum = M::add_mapped(*sum, map.add(plane * M::WORDS), x);
                        *sum = M::add_mapped(*sum, map.add((2 + plane) * M::WORDS), y);
                    }
                    map = map.add(4 * M::WORDS);
                } else {
                    *sum = [M::add_mapped(sum[0], map, x), M::add_mapped(sum[1], map, y)];
                    map = map.add(M::WORDS);
                }
            }
            map = map.wrapping_add(skip);
        }
        for row in 0..ROWS {
            let to = outputs[row].add(at);
            let sum = if WIDE {
                M::Vector::transpose(sums[row])
            } else {
                sums[row]
            };
            let sum = if tile.add {
                sum.xor(load_pair(to, part))
            } else {
                sum
            };
            store_pair(sum, to, part);
        }
    }
}

#[inline(always)]
unsafe fn load_pair<V: Vector>(from: *const u8, part: Option<usize>) -> [V; 2] {
    // SAFETY: the caller vouches for two vectors at `from`, or for `part` bytes.
    unsafe {
        match part {
            None => Vector::load(from),
            Some(len) => Vector::load_part(from, len),
        }
    }
}

#[inline(always)]
unsafe fn store_pair<V: Vector>(pair: [V; 2], to: *mut u8, part: Option<usize>) {
    // SAFETY: the caller vouches for two vectors at `to`, or for `part` bytes.
    unsafe {
        match part {
            None => pair.store(to),
            Some(len) => pair.store_part(to, len),
        }
    }
}
