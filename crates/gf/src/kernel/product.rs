//! A matrix product cut into tiles, each small enough for the registers and the first cache.

use alloc::vec::Vec;
use core::{ops::Range, ptr};

use super::{
    Kernel, buckets,
    tile::{MAX_ROWS, Tile, is_better_descending},
};
use crate::{Element, Error, Field};

/// The inputs of one tile: with its outputs, about as many streams as a prefetcher follows.
const TILE_INPUTS: usize = 20;
/// The bytes of each slice that all tiles work through before any goes on.
const BLOCK: usize = 8192;
/// The inputs and the block for one output of long slices, where only memory sets the pace: it gives a
/// few long streams faster than many. With one output, the maps lie alike for tiles of any width.
const STREAMING: (usize, usize) = (6, 32 << 10);
/// The bytes of all inputs from which they are streamed so.
const BEYOND_CACHE: usize = 4 << 20;
/// Two of the widest vectors. A palette leaves what is less than that to the buckets.
const LONGEST_STEP: usize = 128;
/// A matrix whose byte maps take more words than this keeps a palette instead.
const MAX_EXPANDED_WORDS: usize = 1 << 17;

#[derive(Clone)]
enum Maps {
    /// The maps of every tile, in the order of use.
    Expanded(Vec<u64>),
    /// The maps of the coefficients b and b·x^8 for each byte b. A map is linear in its coefficient,
    /// so any other is the XOR of two of these.
    Palette(Vec<u64>),
}

/// The entries of a matrix and their byte maps.
#[derive(Clone)]
pub(crate) struct Product {
    kernel: &'static Kernel,
    field: Field,
    rows: usize,
    columns: usize,
    entries: Vec<Element>,
    /// Symbols have one byte and row 0 is all ones, so it needs no maps.
    ones_row: bool,
    /// Column 0 is all ones and not the only one, so each sum can start from input 0.
    ones_column: bool,
    maps: Maps,
}

impl Product {
    pub(crate) fn new(
        kernel: &'static Kernel,
        field: Field,
        rows: usize,
        columns: usize,
        entries: Vec<Element>,
    ) -> Self {
        assert_eq!(Some(entries.len()), rows.checked_mul(columns));
        let mut product = Self {
            kernel,
            field,
            rows,
            columns,
            ones_row: field.symbol_len() == 1
                && entries.iter().take(columns).all(|entry| entry.0 == 1),
            ones_column: columns > 1 && entries.iter().step_by(columns).all(|entry| entry.0 == 1),
            entries,
            maps: Maps::Expanded(Vec::new()),
        };
        product.maps = product.expand();
        product
    }

    pub(crate) fn field(&self) -> Field {
        self.field
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn row(&self, row: usize) -> &[Element] {
        &self.entries[row * self.columns..][..self.columns]
    }

    fn coefficient_words(&self) -> usize {
        self.kernel.format.coefficient_words(self.field)
    }

    fn expand(&self) -> Maps {
        let (format, field) = (self.kernel.format, self.field);
        let total = self.entries.len().saturating_mul(self.coefficient_words());
        if total <= MAX_EXPANDED_WORDS {
            let mut words = Vec::with_capacity(total);
            self.for_each_tile(TILE_INPUTS, |rows, columns| {
                self.for_each_mapped(&rows, columns, |c| format.push(field, c, &mut words));
            });
            return Maps::Expanded(words);
        }
        let mut words = Vec::with_capacity(512 * self.coefficient_words());
        for c in (0..256).chain((0..256).map(|byte| byte << 8)) {
            format.push(field, Element(c & field.mask()), &mut words);
        }
        Maps::Palette(words)
    }

    /// Visits the rows and columns of each tile, a band of rows from left to right at a time.
    #[inline]
    fn for_each_tile(&self, inputs: usize, mut visit: impl FnMut(Range<usize>, Range<usize>)) {
        let mut top = 0;
        while top < self.rows && self.columns > 0 {
            let bottom = self.rows.min(top + self.kernel.rows);
            for left in (usize::from(self.ones_column)..self.columns).step_by(inputs) {
                visit(top..bottom, left..self.columns.min(left + inputs));
            }
            top = bottom;
        }
    }

    /// The rows of a tile that need maps.
    fn mapped_rows(&self, rows: &Range<usize>) -> Range<usize> {
        rows.start.max(usize::from(self.ones_row))..rows.end
    }

    /// Visits a tile's coefficients in the order in which its loop reads their maps.
    #[inline]
    fn for_each_mapped(
        &self,
        rows: &Range<usize>,
        columns: Range<usize>,
        mut visit: impl FnMut(Element),
    ) {
        for column in columns {
            for row in self.mapped_rows(rows) {
                visit(self.entries[row * self.columns + column]);
            }
        }
    }

    /// Writes the product to the outputs, or adds it to them.
    pub(crate) fn run(
        &self,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
        add: bool,
    ) -> Result<(), Error> {
        let mut lengths = (inputs.iter().map(|s| s.len())).chain(outputs.iter().map(|s| s.len()));
        let expected = lengths.next().unwrap_or(0);
        if let Some(found) = lengths.find(|&len| len != expected) {
            return Err(Error::Length { expected, found });
        }
        if self.columns == 0 && !add {
            outputs.iter_mut().for_each(|output| output.fill(0));
        }
        let (tile_inputs, block) = match self.rows {
            1 if self.columns.saturating_mul(expected) >= BEYOND_CACHE => STREAMING,
            _ => (TILE_INPUTS, BLOCK),
        };
        let one_tile = self.rows <= self.kernel.rows && self.columns <= tile_inputs;
        let mut len = expected;
        if matches!(self.maps, Maps::Palette(_)) && self.columns >= buckets::MIN_INPUTS {
            len -= len % LONGEST_STEP;
        }
        let mut scratch = Vec::new();
        let mut start = 0;
        while start < len {
            let end = if one_tile {
                len
            } else {
                len.min(start + block)
            };
            self.run_block(
                inputs,
                outputs,
                (tile_inputs, start..end),
                add,
                &mut scratch,
            );
            start = end;
        }
        if len < expected {
            let over = (self.kernel, self.field);
            buckets::multiply(over, &self.entries, (inputs, outputs), len, add)?;
        }
        Ok(())
    }

    fn run_block(
        &self,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
        (tile_inputs, block): (usize, Range<usize>),
        add: bool,
        scratch: &mut Vec<u64>,
    ) {
        let width = self.coefficient_words();
        let mut used = 0;
        self.for_each_tile(tile_inputs, |rows, columns| {
            let words = self.mapped_rows(&rows).len() * columns.len() * width;
            let maps = match &self.maps {
                Maps::Expanded(all) => &all[used..used + words],
                Maps::Palette(palette) => {
                    scratch.clear();
                    self.for_each_mapped(&rows, columns.clone(), |c| {
                        let low = &palette[usize::from(c.0 & 0xFF) * width..][..width];
                        let high = &palette[(256 + usize::from(c.0 >> 8)) * width..][..width];
                        scratch.extend(low.iter().zip(high).map(|(low, high)| low ^ high));
                    });
                    &scratch[..words]
                }
            };
            used += words;

            let mut sources = [ptr::null(); TILE_INPUTS];
            for (source, input) in sources.iter_mut().zip(&inputs[columns.clone()]) {
                *source = input[block.clone()].as_ptr();
            }
            let mut targets = [ptr::null_mut(); MAX_ROWS];
            for (target, output) in targets.iter_mut().zip(&mut outputs[rows.clone()]) {
                *target = output[block.clone()].as_mut_ptr();
            }
            let leftmost = columns.start == usize::from(self.ones_column);
            let tile = Tile {
                inputs: &sources[..columns.len()],
                seed: (leftmost && self.ones_column).then(|| inputs[0][block.clone()].as_ptr()),
                outputs: &targets[..rows.len()],
                maps,
                len: block.len(),
                wide: self.field.symbol_len() == 2,
                ones: self.ones_row && rows.start == 0,
                add: add || !leftmost,
                descending: block.len() >= BLOCK
                    && is_better_descending(&sources[..columns.len()], targets[0]),
            };
            // SAFETY: a kernel is given out or checked only if the CPU has its features. Each pointer was
            // just taken from a slice of `block.len()` bytes, the outputs from exclusive ones. `maps`
            // has the kernel's format and one coefficient for each input and mapped row.
            unsafe { (self.kernel.run)(&tile) }
        });
    }
}
