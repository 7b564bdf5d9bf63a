//! Sums whose rows stay in registers, for small primes and 64-byte packets.
//!
//! Each shift has straight code of its own, in which every register and offset is a constant. The terms
//! come sorted by shift, so that one walk through that code takes them all.
//!
//! - A single sum holds a *window* of as many whole rows as there are registers for, and takes the other
//!   rows in further walks.
//! - A [`FusedSums`] holds one vector of every row of several sums, so each row is loaded once for them all.

use super::{
    Term,
    lanes::{Lanes, Register, prefetch},
    sum::Sum,
};

/// The packet for which stripes are summed in registers.
pub(super) const PACKET: usize = 64;
/// The most rows of a window. The compiler leaves a taller one in memory.
const MAX_HEIGHT: usize = 19;
/// The most sums of a fused step.
pub(super) const MAX_SUMS: usize = 4;

/// Sums along the slopes 0, 1, … of the same columns: sum w rotates each by w times its term's shift.
#[derive(Clone, Copy)]
pub(super) struct FusedSums {
    pub(super) sums: usize,
    pub(super) targets: [u32; MAX_SUMS],
    /// A column that is added to one sum alone, as it is: the parity of a syndrome.
    pub(super) seeds: [Option<u32>; MAX_SUMS],
    /// Whether to add the adjuster.
    pub(super) reduce: [bool; MAX_SUMS],
    /// Sum 0 is a further column of the others, with the shift N − 1: the horizontal parity of RDP.
    pub(super) feedback: bool,
}

/// The most sums of a fused step at this order. Sum 0 has no row p − 1, which leaves a register to load into.
pub(super) const fn fusion_width(registers: usize, order: usize) -> usize {
    let Some(fit) = registers.checked_div(order) else {
        return 0;
    };
    let slopes = if order - 1 < MAX_SUMS {
        order - 1
    } else {
        MAX_SUMS
    };
    if fit < slopes { fit } else { slopes }
}

/// Repeats a block for each of some constants, by default 0 to 30, that is below a bound.
macro_rules! unrolled {
    (for $i:ident below $bound:expr => $body:block) => {
        unrolled!(for $i in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30] below $bound => $body)
    };
    (for $i:ident in [$($number:literal)*] below $bound:expr => $body:block) => {{$(
        if const { $number < $bound } {
            const $i: usize = $number;
            $body
        }
    )*}};
}

/// Registers that take rotated stripes.
trait Tile {
    /// Adds the stripe at `from`, rotated by a shift below the order.
    unsafe fn add<const SHIFT: usize>(&mut self, from: *const u8);

    /// Adds the stripes of terms that are sorted by shift, from `at` bytes into each packet.
    #[inline(always)]
    unsafe fn add_all<const ORDER: usize>(
        &mut self,
        columns: &[*mut u8],
        mut terms: &[Term],
        at: usize,
    ) {
        // SAFETY: the caller vouches for the CPU, and that each term names a column with a whole stripe.
        unsafe {
            unrolled!(for SHIFT below ORDER => {
                while let [term, rest @ ..] = terms && term.shift as usize == SHIFT {
                    self.add::<SHIFT>(columns.get_unchecked(term.column as usize).add(at));
                    terms = rest;
                }
            });
        }
    }
}

/// The rows of a sum that `V`'s registers hold, evened out over the fewest windows that cover an order.
pub(super) const fn window_height<V: Register>(order: usize) -> usize {
    let fit = (V::COUNT - 1) / (PACKET / V::BYTES);
    let fit = if fit < MAX_HEIGHT { fit } else { MAX_HEIGHT };
    order.div_ceil(order.div_ceil(fit))
}

/// The first row of each window. The last rows come first, since row p − 1 is added to all others. The
/// last window may overlap the one before it.
#[inline(always)]
pub(super) fn windows(order: usize, height: usize) -> impl Iterator<Item = usize> {
    (0..order.div_ceil(height)).map(move |i| order.saturating_sub((i + 1) * height))
}

/// Whole packets of the first rows of a sum modulo 1 + x^N. Later rows are the first of the same sum with
/// smaller shifts.
struct Window<P, const ORDER: usize, const ROWS: usize, const HEIGHT: usize>([P; HEIGHT]);

impl<P: Lanes, const ORDER: usize, const ROWS: usize, const HEIGHT: usize> Tile
    for Window<P, ORDER, ROWS, HEIGHT>
{
    #[inline(always)]
    unsafe fn add<const SHIFT: usize>(&mut self, from: *const u8) {
        for i in 0..HEIGHT {
            let source = (i + ORDER - SHIFT) % ORDER;
            if source < ROWS {
                // SAFETY: the caller vouches for the CPU and for the stored rows.
                self.0[i] = unsafe { self.0[i].xor(P::load(from.add(source * PACKET))) };
            }
        }
    }
}

/// One sum, a window at a time. Its terms are those of each window in turn.
///
/// # Safety
/// The CPU has `P`'s features. The geometry has `ORDER ≥ HEIGHT`, `ROWS` and [`PACKET`], the size of `P`.
#[inline(always)]
pub(super) unsafe fn sum<P: Lanes, const ORDER: usize, const ROWS: usize, const HEIGHT: usize>(
    sum: &Sum<'_>,
) {
    let (count, mut rest) = (sum.terms.len() / ORDER.div_ceil(HEIGHT), sum.terms);
    // SAFETY: the caller's guarantees. A window ends within the order, and row `ROWS` is not written.
    unsafe {
        let mut adjuster = P::zero();
        for top in windows(ORDER, HEIGHT) {
            let terms;
            (terms, rest) = rest.split_at(count);
            let mut window = Window::<P, ORDER, ROWS, HEIGHT>([adjuster; HEIGHT]);
            window.add_all::<ORDER>(sum.columns, terms, 0);
            let (Window(mut rows), to) = (window, sum.target.add(top * PACKET));
            if top + HEIGHT <= ROWS {
                rows[HEIGHT - 1].store(to.add((HEIGHT - 1) * PACKET));
            } else if sum.reduce {
                adjuster = rows[HEIGHT - 1];
                for i in 0..HEIGHT - 1 {
                    rows[i] = rows[i].xor(adjuster);
                }
            }
            for i in 0..HEIGHT - 1 {
                rows[i].store(to.add(i * PACKET));
            }
        }
    }
}

/// One vector of every row of a fused step's sums, modulo 1 + x^p.
struct Lines<V, const ORDER: usize, const SUMS: usize>([[V; ORDER]; SUMS]);

impl<V: Lanes, const ORDER: usize, const SUMS: usize> Lines<V, ORDER, SUMS> {
    /// Adds row i of a column to the sums from `first` on.
    #[inline(always)]
    unsafe fn add_row(&mut self, first: usize, i: usize, shift: usize, row: V) {
        for w in first..SUMS {
            let sum = &mut self.0[w][(i + w * shift) % ORDER];
            // SAFETY: the caller vouches for the CPU.
            *sum = unsafe { sum.xor(row) };
        }
    }

    /// Runs the fused step on the vectors `at` bytes into each packet. All is read before anything is written.
    #[inline(always)]
    unsafe fn run(fusion: &FusedSums, columns: &[*mut u8], terms: &[Term], at: usize) {
        // SAFETY: the caller's guarantees, and each access is one vector of a stored row.
        unsafe {
            let mut lines = Self([[V::zero(); ORDER]; SUMS]);
            lines.add_all::<ORDER>(columns, terms, at);
            if fusion.feedback {
                for i in 0..ORDER - 1 {
                    lines.add_row(1, i, ORDER - 1, lines.0[0][i]);
                }
            }
            unrolled!(for W in [0 1 2 3] below SUMS => {
                if let Some(seed) = fusion.seeds[W] {
                    let from = columns.get_unchecked(seed as usize).add(at);
                    for i in 0..ORDER - 1 {
                        lines.0[W][i] = lines.0[W][i].xor(V::load(from.add(i * PACKET)));
                    }
                }
            });
            unrolled!(for W in [0 1 2 3] below SUMS => {
                let to = columns.get_unchecked(fusion.targets[W] as usize).add(at);
                let mut rows = lines.0[W];
                if fusion.reduce[W] {
                    for i in 0..ORDER - 1 {
                        rows[i] = rows[i].xor(rows[ORDER - 1]);
                    }
                }
                for i in 0..ORDER - 1 {
                    rows[i].store(to.add(i * PACKET));
                }
            });
        }
    }
}

impl<V: Lanes, const ORDER: usize, const SUMS: usize> Tile for Lines<V, ORDER, SUMS> {
    #[inline(always)]
    unsafe fn add<const SHIFT: usize>(&mut self, from: *const u8) {
        for i in 0..ORDER - 1 {
            // The same row of the next stripe.
            prefetch(from.wrapping_add((ORDER - 1 + i) * PACKET));
            // SAFETY: the caller vouches for the CPU and for one vector of each stored row.
            unsafe { self.add_row(0, i, SHIFT, V::load(from.add(i * PACKET))) }
        }
    }
}

/// A fused step of 2 to [`fusion_width`] sums.
///
/// # Safety
/// The CPU has `V`'s features, and the geometry has `ORDER` and [`PACKET`] and is not expanded.
/// The fused step names columns that have a whole stripe, and its
/// targets may be written.
#[inline(always)]
pub(super) unsafe fn fusion<V: Register, const ORDER: usize>(
    fusion: &FusedSums,
    columns: &[*mut u8],
    terms: &[Term],
) {
    // SAFETY: the caller's guarantees.
    unsafe {
        unrolled!(for SUMS in [2 3 4] below fusion_width(V::COUNT, ORDER) + 1 => {
            if fusion.sums == SUMS {
                for lane in 0..PACKET / V::BYTES {
                    Lines::<V, ORDER, SUMS>::run(fusion, columns, terms, lane * V::BYTES);
                }
            }
        });
    }
}
