//! The transforms, as steps that are either taken on a strip or only counted.

use core::ops::Range;

use crate::{
    Backend, Element, Field,
    kernel::{Format, Levels, Strip},
};

/// Rows that hold the coefficients of a polynomial, or its values on a block of as many points.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) row: usize,
    pub(super) point: usize,
    /// A power of two.
    pub(super) size: usize,
}

impl Block {
    /// Part i of so many.
    fn part(self, i: usize, parts: usize) -> Self {
        let size = self.size / parts;
        Self {
            row: self.row + i * size,
            point: self.point + i * size,
            size,
        }
    }

    pub(super) fn halves(self) -> [Self; 2] {
        [self.part(0, 2), self.part(1, 2)]
    }

    /// Its rows, but for the first few.
    pub(super) fn rows_from(self, first: usize) -> Range<usize> {
        self.row + first..self.row + self.size
    }

    /// Those of these points that it has.
    pub(super) fn share_of(self, points: &Range<usize>) -> Range<usize> {
        points.start.max(self.point)..points.end.min(self.point + self.size)
    }

    /// Whether leaving out what lies outside these points would save too little.
    fn is_filled_by(self, points: &Range<usize>) -> bool {
        self.size <= 4 || self.size - self.share_of(points).len() < (self.size / 8).max(2)
    }

    /// One or two levels on all its rows, which are read from the row `from` on.
    fn levels(self, inverse: bool, two: bool, leg: usize, from: usize) -> Levels {
        Levels {
            inverse,
            two,
            leg,
            rows: self.size,
            from,
            to: self.row,
            point: self.point,
        }
    }
}

/// The first four are those of a [`Strip`].
pub(super) trait Steps {
    fn is_cached(&self, rows: usize) -> bool;
    fn butterflies(&mut self, levels: Levels);
    fn add(&mut self, to: Range<usize>, from: usize, factor: Element, keep: bool);
    fn clear(&mut self, rows: Range<usize>);

    /// The pass that starts an inverse or ends a forward transform. It may have a single row, and no level.
    fn lowest(&mut self, levels: Levels) {
        if levels.rows > 1 {
            self.butterflies(levels);
        }
    }

    /// From coefficients, which stand from the row `from` on, to values.
    fn forward(&mut self, block: Block, mut from: usize) {
        let mut size = block.size;
        if size == 1 {
            self.lowest(block.levels(false, false, 1, from));
        }
        while size > 1 {
            let parts = parts(size);
            size /= parts;
            let levels = block.levels(false, parts == 4, size, from);
            if size == 1 {
                return self.lowest(levels);
            }
            self.butterflies(levels);
            from = block.row;
            if !self.is_cached(block.size) {
                let parts = (0..parts).map(|i| block.part(i, parts));
                return parts.for_each(|part| self.forward(part, part.row));
            }
        }
    }

    /// From values to coefficients.
    fn inverse(&mut self, block: Block) {
        let mut size = 4;
        if block.size > 4 && !self.is_cached(block.size) {
            let parts = parts(block.size);
            (0..parts).for_each(|i| self.inverse(block.part(i, parts)));
            size = block.size / parts;
        } else {
            self.lowest(block.levels(true, block.size >= 4, 1, block.row));
        }
        while size < block.size {
            let two = 4 * size <= block.size;
            self.butterflies(block.levels(true, two, size, block.row));
            size *= if two { 4 } else { 2 };
        }
    }

    /// [`forward`](Self::forward), for the values at the `wanted` points alone.
    fn forward_to(&mut self, block: Block, from: usize, wanted: &Range<usize>) {
        if block.share_of(wanted).is_empty() {
        } else if block.is_filled_by(wanted) {
            self.forward(block, from);
        } else {
            self.butterflies(block.levels(false, false, block.size / 2, from));
            (block.halves().into_iter()).for_each(|half| self.forward_to(half, half.row, wanted));
        }
    }

    /// [`inverse`](Self::inverse), for values that are zero outside the `given` points.
    fn inverse_from(&mut self, block: Block, given: &Range<usize>) {
        if block.share_of(given).is_empty() {
        } else if block.is_filled_by(given) {
            self.inverse(block);
        } else {
            (block.halves().into_iter()).for_each(|half| self.inverse_from(half, given));
            self.butterflies(block.levels(true, false, block.size / 2, block.row));
        }
    }

    /// The truncated inverse: from the first `known` values and the coefficients after them, to the other
    /// values that are wanted and, if they are to be kept, all the coefficients.
    fn complete(&mut self, block: Block, known: usize, keep: bool, rest: &Rest<'_>) {
        if known == block.size {
            return self.inverse(block);
        }
        let [left, right] = block.halves();
        if known > left.size {
            // The left half gives all of a, and the right half's polynomial is a + h.
            let known = known - left.size;
            self.inverse(left);
            self.add(right.rows_from(known), left.row + known, Element::ONE, true);
            self.complete(right, known, keep, rest);
            if keep {
                self.butterflies(block.levels(true, false, left.size, block.row));
            }
            return;
        }
        // All of h is known, and so is the top of a = g + w·h.
        let add_twiddled = |steps: &mut Self, first: usize| {
            if block.point != 0 && first < left.size {
                let w = rest.twiddles.get(right.point).copied().unwrap_or(ANY);
                steps.add(left.rows_from(first), right.row + first, w, true);
            }
        };
        let is_wanted = !right.share_of(rest.wanted).is_empty();
        add_twiddled(self, known);
        self.complete(left, known, keep || is_wanted, rest);
        if is_wanted {
            let sum = Block {
                row: if keep { rest.spare } else { right.row },
                ..right
            };
            if keep {
                self.add(sum.rows_from(0), right.row, Element::ONE, false);
            }
            self.add(sum.rows_from(0), left.row, Element::ONE, true);
            self.forward_to(sum, sum.row, rest.wanted);
        }
        if keep {
            add_twiddled(self, 0);
        }
    }
}

/// What a truncated inverse needs beside its block.
pub(super) struct Rest<'a> {
    pub(super) wanted: &'a Range<usize>,
    /// The first of some free rows: a quarter of the block if over half of it is known, and otherwise half.
    pub(super) spare: usize,
    /// Steps that are only counted have none.
    pub(super) twiddles: &'a [Element],
}

/// Stands for a factor that takes a multiplication, where steps are only counted.
pub(super) const ANY: Element = Element(2);

/// Two levels are taken at a time, and an odd one at the top.
fn parts(size: usize) -> usize {
    if size.ilog2() % 2 == 1 { 2 } else { 4 }
}

impl Steps for Strip<'_> {
    fn is_cached(&self, rows: usize) -> bool {
        self.is_cached(rows)
    }

    fn butterflies(&mut self, levels: Levels) {
        self.butterflies(levels);
    }

    fn add(&mut self, to: Range<usize>, from: usize, factor: Element, keep: bool) {
        self.add(to, from, factor, keep);
    }

    fn clear(&mut self, rows: Range<usize>) {
        self.clear(rows);
    }
}

/// What a call costs before its first pass, in entries.
const SETUP: usize = 16;

/// The cost model. It counts in tenths of the time of one entry of a matrix, on the same back end.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    /// A butterfly, or any other multiplication of a row.
    product: usize,
    /// Reading and writing a row.
    row: usize,
    pub(super) total: usize,
}

impl Cost {
    /// The ratios of the shuffles were measured with AVX2. The others follow from counting instructions:
    /// with GFNI a product is so cheap that the stores set the pace.
    pub(super) fn new(backend: Backend, field: Field) -> Self {
        let (product, row) = match (backend.0.format, field.symbol_len()) {
            (Format::Affine, 1) => (28, 24),
            (Format::Affine, _) => (16, 12),
            (Format::Nibbles, 1) => (19, 10),
            (Format::Nibbles, _) => (11, 5),
            (Format::Bits, _) => (18, 2),
        };
        Self {
            product,
            row,
            total: 0,
        }
    }

    pub(super) fn count(&mut self, rows: usize, multiplies: bool) {
        self.total += rows * if multiplies { self.product } else { self.row };
    }

    pub(super) fn beats_matrix(self, rows: usize, columns: usize) -> bool {
        self.total / 10 + SETUP < rows.saturating_mul(columns)
    }
}

impl Steps for Cost {
    fn is_cached(&self, _: usize) -> bool {
        true
    }

    fn butterflies(&mut self, levels: Levels) {
        let Levels { leg, rows, two, .. } = levels;
        let (all, first) = if two {
            (rows, 3 * leg)
        } else {
            (rows / 2, leg)
        };
        let free = if levels.point == 0 { first } else { 0 };
        // A pass takes no less than its loads and stores, and a little more for being one.
        self.total += ((all - free) * self.product).max(rows * self.row) + self.product;
    }

    fn add(&mut self, to: Range<usize>, _: usize, factor: Element, _: bool) {
        self.count(to.len(), factor.0 != 1);
        self.total += self.product;
    }

    fn clear(&mut self, rows: Range<usize>) {
        self.count(rows.len(), false);
    }
}
