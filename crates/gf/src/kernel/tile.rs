//! The one inner loop of a matrix product: a few outputs summed in registers over a few inputs.
//!
//! Each step takes two vectors from every input. With one-byte symbols they are independent and
//! share the loads of the maps. With two-byte symbols they are first sorted into low and high bytes.
//! A slice that is no whole number of steps ends in one that overlaps the step before it.

use super::vector::{MAX_BYTES, Mapper, Twice, Vector};

/// The most outputs of any back end's tile.
pub(super) const MAX_ROWS: usize = 8;
/// The bytes of the longest step.
pub(super) const MAX_STEP: usize = 2 * MAX_BYTES;

/// How far ahead each input is prefetched. With many inputs the hardware alone falls behind.
const LOOK_AHEAD: isize = 256;
/// A load waits for a store of the last few steps whose address agrees with its own modulo this.
const PAGE: usize = 4096;
const NEAR: usize = 384;

/// Zeros, ones and zeros. A window on them masks the bytes that overlapping steps would add twice.
static MASKS: [[u8; 2 * MAX_STEP]; 3] =
    [[0; 2 * MAX_STEP], [0xFF; 2 * MAX_STEP], [0; 2 * MAX_STEP]];

/// Part of a matrix product. Every pointer is valid for `len` bytes, which are whole symbols and at
/// least a step, and no output overlaps anything else.
#[derive(Clone, Copy)]
pub(super) struct Tile<'a> {
    pub(super) inputs: &'a [*const u8],
    /// An input that has no maps.
    pub(super) seed: Option<*const u8>,
    /// The seed is added to every output.
    pub(super) seeded: bool,
    /// It is added to every other input.
    pub(super) centred: bool,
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
    unsafe fn sweep<const ROWS: usize, const WIDE: bool, const ONES: bool>(tile: &Tile<'_>);
}

/// Runs a tile of 1 to `ROWS` outputs, and no more than `MOST`. No loop for more is compiled.
///
/// # Safety
/// The CPU has the target's features, and the tile is as its type describes, with maps in the
/// target's format.
pub(super) unsafe fn run<T: Target, const MOST: usize>(tile: &Tile<'_>) {
    macro_rules! by_rows {
        ($($rows:literal)*) => {
            match tile.outputs.len() {
                $($rows => if const { $rows <= T::Mapper::ROWS && $rows <= MOST } {
                    match (tile.wide, tile.ones) {
                        (true, _) => T::sweep::<$rows, true, false>(tile),
                        (false, true) => T::sweep::<$rows, false, true>(tile),
                        (false, false) => T::sweep::<$rows, false, false>(tile),
                    }
                })*
                _ => unreachable!("a tile has 1 to ROWS outputs"),
            }
        };
    }
    // SAFETY: the caller's guarantees.
    unsafe { by_rows!(1 2 3 4 5 6 7 8) }
}

/// [`run`] for a tile whose shape the constants repeat.
#[inline(always)]
pub(super) unsafe fn sweep<M: Mapper, const ROWS: usize, const WIDE: bool, const ONES: bool>(
    tile: &Tile<'_>,
) {
    let outputs: [*mut u8; ROWS] = core::array::from_fn(|row| tile.outputs[row]);
    let (tile, size) = (*tile, 2 * M::Vector::BYTES);
    // Large allocations tend to be misaligned alike. A short first step then aligns them all.
    let lead = outputs[0].addr().wrapping_neg() % M::Vector::BYTES;
    let start = if lead.is_multiple_of(2) && tile.len >= 32 * size {
        lead
    } else {
        0
    };
    let end = tile.len - (tile.len - start) % size;
    let place = |at: usize, len: usize| match tile.descending {
        true => end - (at - start) - len,
        false => at,
    };
    let (masks, ones) = (MASKS.as_flattened(), 2 * MAX_STEP);
    let mut at = start;
    if const { ROWS == 1 && !WIDE } {
        while end - at >= 2 * size {
            // SAFETY: as below, for two steps.
            unsafe {
                step::<Twice<M>, ROWS, WIDE, ONES>(
                    &tile,
                    outputs,
                    place(at, 2 * size),
                    &masks[ones..],
                )
            };
            at += 2 * size;
        }
    }
    let (mut head, mut tail) = (start, tile.len - end);
    loop {
        let (offset, mask) = if at < end {
            at += size;
            (place(at - size, size), ones)
        } else if tail > 0 {
            (tile.len - size, ones - size + core::mem::take(&mut tail))
        } else if head > 0 {
            (0, 2 * ones - core::mem::take(&mut head))
        } else {
            return;
        };
        // SAFETY: the step lies within the tile, and the mask within its table.
        unsafe { step::<M, ROWS, WIDE, ONES>(&tile, outputs, offset, masks.get_unchecked(mask..)) };
    }
}

/// Two vectors of every output at offset `at`. Where it adds, it does so under the mask.
#[inline(always)]
unsafe fn step<M: Mapper, const ROWS: usize, const WIDE: bool, const ONES: bool>(
    tile: &Tile<'_>,
    outputs: [*mut u8; ROWS],
    at: usize,
    mask: &[u8],
) {
    // SAFETY: the caller keeps two vectors at `at` within every column and the mask, and `map` advances
    // by one coefficient for each input and mapped row, which is what `tile.maps` holds.
    unsafe {
        let mut map = tile.maps.as_ptr();
        let mut sums = [[M::Vector::zero(); 2]; ROWS];
        if let (true, Some(seed)) = (tile.seeded, tile.seed) {
            sums = [sort::<_, WIDE>(Vector::load(seed.add(at))); ROWS];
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
            let mut pair: [M::Vector; 2] = Vector::load(input.add(at));
            if let (true, Some(seed)) = (!ONES && tile.centred, tile.seed) {
                pair = pair.xor(Vector::load(seed.add(at)));
            }
            let pair = sort::<_, WIDE>(pair);
            let (x, y) = (M::prepare(pair[0]), M::prepare(pair[1]));
            for (row, sum) in sums.iter_mut().enumerate() {
                if ONES && row == 0 {
                    *sum = sum.xor(pair);
                } else if WIDE {
                    for (plane, sum) in sum.iter_mut().enumerate() {
                        *sum = M::add_mapped(*sum, M::map(map.add(plane * M::WORDS)), x);
                        *sum = M::add_mapped(*sum, M::map(map.add((2 + plane) * M::WORDS)), y);
                    }
                    map = map.add(4 * M::WORDS);
                } else {
                    let both = M::map(map);
                    *sum = [
                        M::add_mapped(sum[0], both, x),
                        M::add_mapped(sum[1], both, y),
                    ];
                    map = map.add(M::WORDS);
                }
            }
        }
        if tile.add {
            let mask = Vector::load(mask.as_ptr());
            for row in 0..ROWS {
                let (to, sum) = (outputs[row].add(at), unsort::<_, WIDE>(sums[row]));
                sum.and(mask).xor(Vector::load(to)).store(to);
            }
        } else {
            for row in 0..ROWS {
                unsort::<_, WIDE>(sums[row]).store(outputs[row].add(at));
            }
        }
    }
}

/// Two-byte symbols into planes.
#[inline(always)]
unsafe fn sort<V: Vector, const WIDE: bool>(pair: [V; 2]) -> [V; 2] {
    if WIDE {
        // SAFETY: the caller vouches for the CPU.
        unsafe { V::planes(pair) }
    } else {
        pair
    }
}

#[inline(always)]
unsafe fn unsort<V: Vector, const WIDE: bool>(pair: [V; 2]) -> [V; 2] {
    if WIDE {
        // SAFETY: the caller vouches for the CPU.
        unsafe { V::symbols(pair) }
    } else {
        pair
    }
}
