//! The loops of the transform, each one pass over rows that lie end to end in working space.
//!
//! A row is a strip of one slice. Two-byte symbols are sorted into planes as they are loaded, and stay so
//! until they are stored. Coefficients are public, and pick their maps from a palette.

use core::{array, hint::black_box, marker::PhantomData};

use super::vector::{Mapper, Vector, intrinsics};
use crate::Element;

/// How far ahead each slice is prefetched.
const LOOK_AHEAD: usize = 256;

/// Symbols in vectors, under the same terms as [`Vector`].
pub(super) trait Lanes {
    type Vector: Vector;
    /// Multiplication by one coefficient.
    type Factor;
    /// Whether the registers hold four vectors and three factors, and so two levels of butterflies.
    const HOLDS_TWO: bool;
    const IS_WIDE: bool;
    const FACTOR_WORDS: usize;

    /// The palette is as [`Rows`] describes.
    unsafe fn factor(palette: *const u64, c: Element) -> Self::Factor;
    /// Entry i of a table of whole factors.
    unsafe fn entry(table: *const u64, i: usize) -> Self::Factor;
    /// sum + factor·x.
    unsafe fn add_product(
        sum: Self::Vector,
        factor: &Self::Factor,
        x: Self::Vector,
    ) -> Self::Vector;
    /// From a slice's order of bytes to that of a row.
    unsafe fn sort(x: Self::Vector) -> Self::Vector;
    unsafe fn unsort(x: Self::Vector) -> Self::Vector;
}

const fn holds_two<M: Mapper>(planes: usize) -> bool {
    let factor = planes * planes * size_of::<M::Map>() / M::Vector::BYTES;
    // A tile takes a quarter of the registers for its outputs.
    3 * factor + 6 * planes < 4 * M::ROWS
}

pub(super) struct Narrow<M>(PhantomData<M>);

impl<M: Mapper> Lanes for Narrow<M> {
    type Vector = M::Vector;
    type Factor = M::Map;
    const HOLDS_TWO: bool = holds_two::<M>(1);
    const IS_WIDE: bool = false;
    const FACTOR_WORDS: usize = M::WORDS;

    intrinsics! {
        fn factor(palette: *const u64, c: Element) -> M::Map {
            Self::entry(palette, usize::from(c.0 as u8))
        }
        fn entry(table: *const u64, i: usize) -> M::Map { M::map(table.add(i * M::WORDS)) }
        fn add_product(sum: M::Vector, factor: &M::Map, x: M::Vector) -> M::Vector {
            M::add_mapped(sum, *factor, M::prepare(x))
        }
        fn sort(x: M::Vector) -> M::Vector { x }
        fn unsort(x: M::Vector) -> M::Vector { x }
    }
}

pub(super) struct Wide<M>(PhantomData<M>);

impl<M: Mapper> Lanes for Wide<M> {
    type Vector = [M::Vector; 2];
    type Factor = [M::Map; 4];
    const HOLDS_TWO: bool = holds_two::<M>(2);
    const IS_WIDE: bool = true;
    const FACTOR_WORDS: usize = 4 * M::WORDS;

    intrinsics! {
        fn factor(palette: *const u64, c: Element) -> [M::Map; 4] {
            let mut factor = Self::entry(palette, usize::from(c.0 & 15));
            for place in 1..4 {
                let digit = Self::entry(palette, 16 * place + usize::from(c.0 >> (4 * place) & 15));
                for (map, digit) in factor.iter_mut().zip(digit) {
                    *map = M::add_maps(*map, digit);
                }
            }
            factor
        }
        fn entry(table: *const u64, i: usize) -> [M::Map; 4] {
            let (at, words) = (table.add(4 * i * M::WORDS), M::WORDS);
            [M::map(at), M::map(at.add(words)), M::map(at.add(2 * words)), M::map(at.add(3 * words))]
        }
        fn add_product(sum: Self::Vector, factor: &[M::Map; 4], x: Self::Vector) -> Self::Vector {
            let (low, high) = (M::prepare(x[0]), M::prepare(x[1]));
            let sum = [M::add_mapped(sum[0], factor[0], low), M::add_mapped(sum[1], factor[1], low)];
            [M::add_mapped(sum[0], factor[2], high), M::add_mapped(sum[1], factor[3], high)]
        }
        fn sort(x: Self::Vector) -> Self::Vector { M::Vector::planes(x) }
        fn unsort(x: Self::Vector) -> Self::Vector { M::Vector::symbols(x) }
    }
}

/// The working space, and the tables that go with it.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) start: *mut u8,
    /// The bytes of a row: a whole number of vectors, or of pairs for two-byte symbols.
    pub(super) width: usize,
    /// Where in the slices the strip starts.
    pub(super) at: usize,
    /// The length of every slice. The strip lies within that, unless it is less than a vector.
    pub(super) len: usize,
    /// For one-byte symbols the maps of all 256 bytes, and otherwise those of each hexadecimal digit in
    /// each of the four places.
    pub(super) palette: &'a [u64],
    /// The factor of the butterflies of a block, at the point in its middle.
    pub(super) twiddles: &'a [Element],
    /// The maps of each of those, or nothing if they are to come from the palette.
    pub(super) twiddle_maps: &'a [u64],
}

/// Which row each slice has.
#[derive(Clone, Copy)]
pub(crate) enum Places<'a> {
    /// They follow each other from this one.
    From(usize),
    /// Each is at its point, and is multiplied by a weight on its way.
    Weighted(&'a [(Element, Element)]),
}

/// Butterflies on blocks that follow each other, of 2 or 4 times `leg` rows: one level, or two.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub(crate) inverse: bool,
    pub(crate) two: bool,
    pub(crate) leg: usize,
    /// The rows of all blocks.
    pub(crate) rows: usize,
    /// The first row that is read, and the first that is written. They are the same, or `rows` apart.
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// The first block's first point.
    pub(crate) point: usize,
}

/// Inputs or outputs. Only those that came from exclusive slices are written.
pub(super) type Slices<'a> = &'a [*mut [u8]];

pub(super) enum Pass<'a> {
    Load(Slices<'a>, Places<'a>),
    Store(Slices<'a>, Places<'a>),
    /// With slices, a leg is one row, and an inverse reads them in place of its rows. A forward pass
    /// writes them.
    Butterflies(Levels, Option<Slices<'a>>),
    /// Adds factor·`from` to `to`, or overwrites that.
    Add {
        to: usize,
        from: usize,
        rows: usize,
        factor: Element,
        keep: bool,
    },
}

/// Runs a pass.
///
/// # Safety
/// The CPU has the features of `L`, and the palette its format. Every row and twiddle that the pass names
/// exists, and every slice has `len` bytes. Butterflies take no slices that are shorter than the strip.
#[inline(always)]
pub(super) unsafe fn run<L: Lanes>(rows: &Rows<'_>, pass: Pass<'_>) {
    let rows = *rows;
    // SAFETY: the caller's guarantees.
    unsafe {
        match pass {
            Pass::Load(inputs, places) => transfer::<L, true>(&rows, inputs, places),
            Pass::Store(outputs, places) => transfer::<L, false>(&rows, outputs, places),
            Pass::Butterflies(levels, slices) => match (levels.inverse, slices) {
                (false, None) => butterflies::<L, false, false>(&rows, levels, &[]),
                (true, None) => butterflies::<L, true, false>(&rows, levels, &[]),
                (false, Some(outputs)) => butterflies::<L, false, true>(&rows, levels, outputs),
                (true, Some(inputs)) => butterflies::<L, true, true>(&rows, levels, inputs),
            },
            Pass::Add {
                to,
                from,
                rows: count,
                factor,
                keep,
            } => {
                let (to, from, len) = (rows.row(to), rows.row(from), count * rows.width);
                if factor.0 == 1 && !keep {
                    from.copy_to(to, len);
                } else if factor.0 == 1 {
                    each!(L, at in len => L::Vector::load(to.add(at)).xor(Vector::load(from.add(at))).store(to.add(at)));
                } else {
                    let factor = L::factor(rows.palette.as_ptr(), factor);
                    each!(L, at in len => {
                        let sum = if keep { Vector::load(to.add(at)) } else { Vector::zero() };
                        L::add_product(sum, &factor, Vector::load(from.add(at))).store(to.add(at));
                    });
                }
            }
        }
    }
}

/// Runs `body` at the offset of each vector of so many bytes. A closure would not be compiled for the
/// CPU's features.
macro_rules! each {
    ($lanes:ty, $at:ident in $len:expr => $body:expr) => {{
        let mut $at = 0;
        while $at < $len {
            $body;
            $at += <$lanes>::Vector::BYTES;
        }
    }};
}
use each;

impl Rows<'_> {
    #[inline(always)]
    fn row(&self, row: usize) -> *mut u8 {
        self.start.wrapping_add(row * self.width)
    }

    #[inline(always)]
    unsafe fn twiddle<L: Lanes>(&self, middle: usize) -> L::Factor {
        // SAFETY: the caller vouches for the point, the palette and the CPU.
        unsafe {
            if L::IS_WIDE && !self.twiddle_maps.is_empty() {
                let (maps, words) = (self.twiddle_maps.as_ptr(), L::FACTOR_WORDS);
                for line in (0..words).step_by(8) {
                    L::Vector::prefetch(maps.wrapping_add((middle + 4) * words + line).cast());
                }
                L::entry(maps, middle)
            } else {
                L::factor(self.palette.as_ptr(), *self.twiddles.get_unchecked(middle))
            }
        }
    }
}

/// Moves the strip of each slice into its row, or out of it. That may change the row.
#[inline(always)]
unsafe fn transfer<L: Lanes, const LOAD: bool>(
    rows: &Rows<'_>,
    slices: Slices<'_>,
    places: Places<'_>,
) {
    // A slice that is shorter than the strip is copied to or from the row, and worked on there.
    let is_short = rows.len < rows.width;
    for (i, slice) in slices.iter().enumerate() {
        let (row, weight) = match places {
            Places::From(first) => (rows.row(first + i), Element::ONE),
            Places::Weighted(places) => (rows.row(places[i].0.0.into()), places[i].1),
        };
        let slice = slice.cast::<u8>().wrapping_add(rows.at);
        let outer = if is_short { row } else { slice };
        // SAFETY: the caller vouches for the CPU, the row and the slice, which is only read when loading.
        unsafe {
            if LOAD && is_short {
                slice.copy_to_nonoverlapping(row, rows.len);
            }
            let (weight, zero) = (L::factor(rows.palette.as_ptr(), weight), Vector::zero());
            each!(L, at in rows.width => {
                let (inner, outer) = (row.add(at), outer.add(at));
                L::Vector::prefetch(outer.wrapping_add(rows.width));
                match LOAD {
                    true => L::add_product(zero, &weight, L::sort(Vector::load(outer))).store(inner),
                    false => L::unsort(L::add_product(zero, &weight, Vector::load(inner))).store(outer),
                }
            });
            if !LOAD && is_short {
                row.copy_to_nonoverlapping(slice, rows.len);
            }
        }
    }
}

/// Forwards, (g, h) becomes (a, a + h) with a = g + w·h. `None` is a w of zero.
#[inline(always)]
unsafe fn butterfly<L: Lanes, const INVERSE: bool>(
    w: Option<&L::Factor>,
    mut left: L::Vector,
    mut right: L::Vector,
) -> (L::Vector, L::Vector) {
    // SAFETY: the caller vouches for the CPU.
    unsafe {
        if INVERSE {
            right = right.xor(left);
        }
        if let Some(w) = w {
            left = L::add_product(left, w, right);
        }
        if !INVERSE {
            right = right.xor(left);
        }
    }
    (left, right)
}

/// The N legs of a block: where each is read, and where it is written. With `OUTER`, an inverse reads
/// slices and a forward pass writes them.
struct Legs<const N: usize, const INVERSE: bool, const OUTER: bool> {
    from: [*mut u8; N],
    to: [*mut u8; N],
    len: usize,
}

impl<const N: usize, const INVERSE: bool, const OUTER: bool> Legs<N, INVERSE, OUTER> {
    /// Those of `leg` rows each, from row `first` of the pass on.
    #[inline(always)]
    unsafe fn of(
        rows: &Rows<'_>,
        (from, to): (usize, usize),
        slices: Slices<'_>,
        first: usize,
        leg: usize,
    ) -> Self {
        let inner = |row: usize| array::from_fn(|i| rows.row(row + first + i * leg));
        let outer = || {
            array::from_fn(|i| {
                // SAFETY: the caller vouches for a slice for each row.
                let slice = unsafe { slices.get_unchecked(first + i) };
                slice.cast::<u8>().wrapping_add(rows.at)
            })
        };
        let (from, to) = match (OUTER, INVERSE) {
            // Knowing how the legs lie, the compiler would work out each address anew in the loop.
            (false, _) if N == 4 => black_box((inner(from), inner(to))),
            (false, _) => (inner(from), inner(to)),
            (true, true) => (outer(), inner(to)),
            (true, false) => (inner(from), outer()),
        };
        Self {
            from,
            to,
            len: leg * rows.width,
        }
    }

    #[inline(always)]
    unsafe fn read<L: Lanes>(&self, leg: usize, at: usize) -> L::Vector {
        // SAFETY: the caller vouches for the CPU and the legs.
        unsafe {
            let x = Vector::load(self.from[leg].add(at));
            if OUTER && INVERSE { L::sort(x) } else { x }
        }
    }

    #[inline(always)]
    unsafe fn write<L: Lanes>(&self, leg: usize, at: usize, x: L::Vector) {
        // SAFETY: as in `read`.
        unsafe { if OUTER && !INVERSE { L::unsort(x) } else { x }.store(self.to[leg].add(at)) }
    }

    /// Asks for what comes next in the slices. They are too many for the hardware to follow.
    #[inline(always)]
    unsafe fn prefetch<L: Lanes>(&self, at: usize) {
        if OUTER {
            for slice in if INVERSE { self.from } else { self.to } {
                // SAFETY: the caller vouches for the CPU.
                unsafe { L::Vector::prefetch(slice.wrapping_add(at + LOOK_AHEAD)) }
            }
        }
    }
}

/// One level on two legs of `leg` rows, which start at row `first` of the pass.
#[inline(always)]
unsafe fn one_level<L: Lanes, const INVERSE: bool, const OUTER: bool>(
    rows: &Rows<'_>,
    (from, to): (usize, usize),
    slices: Slices<'_>,
    (point, first, leg): (usize, usize, usize),
) {
    // SAFETY: the caller vouches for the CPU, and for the block's rows, slices and twiddle.
    unsafe {
        let legs = Legs::<2, INVERSE, OUTER>::of(rows, (from, to), slices, first, leg);
        macro_rules! block {
            ($w:expr) => {
                each!(L, at in legs.len => {
                    legs.prefetch::<L>(at);
                    let (a, b) = butterfly::<L, INVERSE>($w, legs.read::<L>(0, at), legs.read::<L>(1, at));
                    legs.write::<L>(0, at, a);
                    legs.write::<L>(1, at, b);
                })
            };
        }
        if point + first == 0 && !OUTER && from == to {
            let [left, right] = legs.to;
            each!(L, at in legs.len => L::Vector::load(right.add(at)).xor(Vector::load(left.add(at))).store(right.add(at)));
        } else if point + first == 0 && !OUTER {
            block!(None);
        } else {
            let w = rows.twiddle::<L>(point + first + leg);
            block!(Some(&w));
        }
    }
}

/// Two levels on four legs, in registers.
#[inline(always)]
unsafe fn two_levels<L: Lanes, const INVERSE: bool, const OUTER: bool>(
    rows: &Rows<'_>,
    (from, to): (usize, usize),
    slices: Slices<'_>,
    (point, first, leg): (usize, usize, usize),
) {
    // SAFETY: as in `one_level`.
    unsafe {
        let legs = Legs::<4, INVERSE, OUTER>::of(rows, (from, to), slices, first, leg);
        let right = rows.twiddle::<L>(point + first + 3 * leg);
        macro_rules! block {
            ($whole:expr, $left:expr) => {
                each!(L, at in legs.len => {
                    legs.prefetch::<L>(at);
                    let (mut a, mut b) = (legs.read::<L>(0, at), legs.read::<L>(1, at));
                    let (mut c, mut d) = (legs.read::<L>(2, at), legs.read::<L>(3, at));
                    if !INVERSE {
                        (a, c) = butterfly::<L, false>($whole, a, c);
                        (b, d) = butterfly::<L, false>($whole, b, d);
                    }
                    (a, b) = butterfly::<L, INVERSE>($left, a, b);
                    (c, d) = butterfly::<L, INVERSE>(Some(&right), c, d);
                    if INVERSE {
                        (a, c) = butterfly::<L, true>($whole, a, c);
                        (b, d) = butterfly::<L, true>($whole, b, d);
                    }
                    legs.write::<L>(0, at, a);
                    legs.write::<L>(1, at, b);
                    legs.write::<L>(2, at, c);
                    legs.write::<L>(3, at, d);
                })
            };
        }
        if point + first == 0 {
            block!(None, None);
        } else {
            let whole = rows.twiddle::<L>(point + first + 2 * leg);
            let left = rows.twiddle::<L>(point + first + leg);
            block!(Some(&whole), Some(&left));
        }
    }
}

#[inline(always)]
unsafe fn butterflies<L: Lanes, const INVERSE: bool, const OUTER: bool>(
    rows: &Rows<'_>,
    levels: Levels,
    slices: Slices<'_>,
) {
    let Levels {
        two,
        leg,
        from,
        to,
        point,
        ..
    } = levels;
    let mut first = 0;
    // SAFETY: the caller vouches for the CPU, and for the rows, slices and twiddles of every block.
    unsafe {
        while L::HOLDS_TWO && two && first < levels.rows {
            two_levels::<L, INVERSE, OUTER>(rows, (from, to), slices, (point, first, leg));
            first += 4 * leg;
        }
        // Otherwise the upper level comes before the lower two, or in an inverse after them.
        let lower = (if two && !INVERSE { to } else { from }, to);
        while first < levels.rows {
            let is_left = first & (2 * leg) == 0;
            if !L::HOLDS_TWO && two && !INVERSE && is_left {
                one_level::<L, false, false>(rows, (from, to), slices, (point, first, 2 * leg));
            }
            one_level::<L, INVERSE, OUTER>(rows, lower, slices, (point, first, leg));
            if !L::HOLDS_TWO && two && INVERSE && !is_left {
                one_level::<L, true, false>(
                    rows,
                    (to, to),
                    slices,
                    (point, first - 2 * leg, 2 * leg),
                );
            }
            first += 2 * leg;
        }
    }
}
