//! The transform's working space, and safe calls of its passes.
//!
//! Slices are worked through a strip at a time, so that the rows of all points stay in cache. With
//! one-byte symbols, or few rows, they lie on the stack.

use alloc::{borrow::Cow, vec::Vec};
use core::{marker::PhantomData, mem::MaybeUninit, ops::Range, slice};

use zeroize::{Zeroize, zeroize_stack};

use super::{
    Butterflies,
    passes::{Levels, Pass, Places, Rows, Slices},
    vector::MAX_BYTES,
};
use crate::{Element, Field};

/// The working space on the stack, which is also about what the first cache holds. Machines without
/// vectors tend to have little.
const STACK: usize = match cfg!(any(target_pointer_width = "64", target_arch = "wasm32")) {
    true => 32 << 10,
    false => 4 << 10,
};
/// The working space on the heap: about the second cache, unless rows would get narrower than `MIN_WIDTH`.
const HEAP: usize = 256 << 10;
const MIN_WIDTH: usize = 1024;
/// Wiping the space is work too, so short slices get a few strips, though none narrower than this.
const STRIPS: (usize, usize) = (4, 512);
/// The most twiddles of two bytes whose maps are kept.
const MAX_EXPANDED: usize = 4096;
/// The stack below the working space, where a pass may have spilled registers.
const SPILLS: usize = 4096;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line(#[expect(dead_code, reason = "it is read as bytes")] [u8; MAX_BYTES]);

/// A back end's passes over one field.
#[derive(Clone)]
pub(crate) struct Engine {
    run: unsafe fn(&Rows<'_>, Pass<'_>),
    /// The bytes that a pass takes from a row at once.
    unit: usize,
    is_narrow: bool,
    palette: Cow<'static, [u64]>,
    twiddles: Vec<Element>,
    twiddle_maps: Vec<u64>,
}

impl Engine {
    /// The CPU must have the kernel's features.
    pub(super) fn unchecked(butterflies: &Butterflies, field: Field, twiddles: &[Element]) -> Self {
        let (kernel, symbol_len) = (butterflies.kernel, field.symbol_len());
        let palette: Cow<'_, _> = match kernel.format.of_every_byte(field) {
            Some(palette) => palette.into(),
            None => kernel.format.palette(field, 8 / symbol_len).into(),
        };
        let (words, mut twiddle_maps) = (kernel.format.coefficient_words(field), Vec::new());
        if symbol_len == 2 && twiddles.len() <= MAX_EXPANDED {
            twiddle_maps.resize(twiddles.len() * words, 0);
            for (maps, twiddle) in twiddle_maps.chunks_mut(words).zip(twiddles) {
                for place in 0..4 {
                    let digit = &palette
                        [(16 * place + usize::from(twiddle.0 >> (4 * place) & 15)) * words..];
                    maps.iter_mut()
                        .zip(digit)
                        .for_each(|(word, digit)| *word ^= digit);
                }
            }
        }
        Self {
            run: butterflies.run[symbol_len - 1],
            unit: kernel.vector * symbol_len,
            is_narrow: symbol_len == 1,
            palette,
            twiddles: twiddles.to_vec(),
            twiddle_maps,
        }
    }

    /// Calls `work` for each strip of slices of `len` bytes, with so many rows. It then wipes them.
    pub(crate) fn for_each_strip(
        &self,
        rows: usize,
        len: usize,
        work: &mut dyn FnMut(&mut Strip<'_>),
    ) {
        let on_stack = (self.is_narrow || rows <= 128) && rows * self.unit <= STACK;
        let room = if on_stack {
            STACK / rows
        } else {
            (HEAP / rows).max(MIN_WIDTH)
        };
        // No strip is wider than the slices, so the last can be moved back to end with them.
        let most = (room
            .min((len / STRIPS.0).max(if on_stack { STRIPS.1 } else { MIN_WIDTH }))
            .min(len)
            / self.unit)
            .max(1);
        let units = len.div_ceil(self.unit);
        let width = units.div_ceil(units.div_ceil(most).max(1)) * self.unit;

        let mut run = |lines: &mut [MaybeUninit<Line>]| {
            let space = Rows {
                start: lines[..(rows * width).div_ceil(MAX_BYTES)]
                    .as_mut_ptr()
                    .cast(),
                width,
                at: 0,
                len,
                palette: &self.palette,
                twiddles: &self.twiddles,
                twiddle_maps: &self.twiddle_maps,
            };
            let mut strip = Strip {
                run: self.run,
                space,
                rows,
                written: 0,
                lent: PhantomData,
            };
            for at in (0..len).step_by(width.max(1)) {
                strip.space.width = width.min((len - at).next_multiple_of(self.unit));
                strip.space.at = at.min(len.saturating_sub(strip.space.width));
                work(&mut strip);
            }
            // SAFETY: that much of the lines has been written.
            unsafe { slice::from_raw_parts_mut(space.start, strip.written) }.zeroize();
            zeroize_stack::<SPILLS>();
        };
        if on_stack {
            with_stack(&mut run);
        } else {
            run(Vec::with_capacity((rows * width).div_ceil(MAX_BYTES)).spare_capacity_mut());
        }
    }
}

#[inline(never)]
fn with_stack(work: &mut dyn FnMut(&mut [MaybeUninit<Line>])) {
    work(&mut [const { MaybeUninit::uninit() }; STACK / MAX_BYTES]);
}

/// One strip of every row. Each method panics if it is given a row, point or slice that does not fit.
pub(crate) struct Strip<'a> {
    run: unsafe fn(&Rows<'_>, Pass<'_>),
    space: Rows<'a>,
    rows: usize,
    /// The bytes at the start of the space that have been written. Most are never cleared first.
    written: usize,
    lent: PhantomData<&'a mut [u8]>,
}

impl Strip<'_> {
    /// Whether so many rows fit the first cache.
    pub(crate) fn is_cached(&self, rows: usize) -> bool {
        rows * self.space.width <= 16 << 10
    }

    /// Readies the rows below `read` to be read, and the rows `write` for a pass that overwrites them.
    #[inline]
    fn touch(&mut self, read: usize, write: Range<usize>) {
        assert!(read.max(write.end) <= self.rows && write.start <= write.end);
        let needed = read.max(write.start) * self.space.width;
        if needed > self.written {
            // SAFETY: the rows lie within the space, which is lent to this strip alone.
            unsafe {
                self.space
                    .start
                    .add(self.written)
                    .write_bytes(0, needed - self.written)
            }
        }
        self.written = self.written.max(needed).max(write.end * self.space.width);
    }

    /// The slices as the passes take them, once they are known to fit.
    fn checked<'a, T: AsRef<[u8]>>(&self, slices: &'a [T]) -> Slices<'a> {
        const { assert!(size_of::<T>() == size_of::<*mut [u8]>()) };
        assert!(
            slices
                .iter()
                .all(|slice| slice.as_ref().len() == self.space.len)
        );
        // SAFETY: T is `&[u8]` or `&mut [u8]`, which are laid out as pointers are.
        unsafe { slice::from_raw_parts(slices.as_ptr().cast(), slices.len()) }
    }

    fn touch_places(&mut self, places: Places<'_>, count: usize) {
        let end = match places {
            Places::From(first) => first + count,
            Places::Weighted(places) => places
                .iter()
                .fold(0, |end, place| end.max(usize::from(place.0.0) + 1)),
        };
        self.touch(end, 0..0);
    }

    pub(crate) fn load(&mut self, inputs: &[&[u8]], places: Places<'_>) {
        self.touch_places(places, inputs.len());
        // SAFETY: an engine is made only for a CPU that has its features, and the rest is checked.
        unsafe { (self.run)(&self.space, Pass::Load(self.checked(inputs), places)) }
    }

    /// The rows hold nothing of use afterwards.
    pub(crate) fn store(&mut self, outputs: &mut [&mut [u8]], places: Places<'_>) {
        self.touch_places(places, outputs.len());
        // SAFETY: as in `load`, and the outputs are exclusive.
        unsafe { (self.run)(&self.space, Pass::Store(self.checked(outputs), places)) }
    }

    pub(crate) fn butterflies(&mut self, levels: Levels) {
        self.run_butterflies(levels, None);
    }

    /// [`load`](Self::load), and the lowest levels of an inverse, in one pass.
    pub(crate) fn enter(&mut self, inputs: &[&[u8]], levels: Levels) {
        assert!(levels.inverse);
        let is_short = self.space.len < self.space.width;
        if is_short {
            self.load(inputs, Places::From(levels.from));
        }
        self.run_butterflies(levels, (!is_short).then(|| self.checked(inputs)));
    }

    /// The lowest levels of a forward transform, and [`store`](Self::store), in one pass.
    pub(crate) fn leave(&mut self, levels: Levels, outputs: &mut [&mut [u8]]) {
        assert!(!levels.inverse);
        let is_short = self.space.len < self.space.width;
        self.run_butterflies(levels, (!is_short).then(|| self.checked(outputs)));
        if is_short {
            self.store(outputs, Places::From(levels.to));
        }
    }

    #[inline]
    fn run_butterflies(&mut self, levels: Levels, slices: Option<Slices<'_>>) {
        let Levels { leg, rows, .. } = levels;
        let block = leg << (1 + u8::from(levels.two));
        assert!(leg.is_power_of_two() && rows & (block - 1) == 0);
        assert!(levels.point + rows <= self.space.twiddles.len());
        assert!(slices.is_none_or(|slices| leg == 1 && slices.len() == rows));
        match (slices, levels.inverse) {
            (Some(_), true) => self.touch(0, levels.to..levels.to + rows),
            (Some(_), false) => self.touch(levels.from.max(levels.to) + rows, 0..0),
            (None, _) => self.touch(levels.from + rows, levels.to..levels.to + rows),
        }
        // SAFETY: as in `load`. Only `leave` has slices written, which are exclusive.
        unsafe { (self.run)(&self.space, Pass::Butterflies(levels, slices)) }
    }

    /// Adds `factor` times the rows from `from` on to the rows `to`, or unless `keep` overwrites those.
    pub(crate) fn add(&mut self, to: Range<usize>, from: usize, factor: Element, keep: bool) {
        let (to, rows) = (to.start, to.len());
        self.touch(if keep { to.max(from) } else { from } + rows, to..to + rows);
        // SAFETY: as in `load`.
        unsafe {
            (self.run)(
                &self.space,
                Pass::Add {
                    to,
                    from,
                    rows,
                    factor,
                    keep,
                },
            )
        }
    }

    pub(crate) fn clear(&mut self, rows: Range<usize>) {
        if rows.is_empty() {
            return;
        }
        self.touch(0, rows.clone());
        let Rows { start, width, .. } = self.space;
        // SAFETY: the rows lie within the space, which is lent to this strip alone.
        unsafe {
            start
                .add(rows.start * width)
                .write_bytes(0, rows.len() * width)
        }
    }
}
