//! A matrix that is kept, with the byte maps of its entries.

use alloc::vec::Vec;
use core::ops::Range;

use super::{
    Kernel, buckets,
    tile::MAX_STEP,
    tiling::{Shape, TILE_INPUTS, TileMaps},
};
use crate::{Element, Field};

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

#[derive(Clone)]
pub(crate) struct Product {
    shape: Shape,
    entries: Vec<Element>,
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
        let shape = Shape::of(kernel, field, rows, columns, &entries);
        let mut product = Self {
            shape,
            entries,
            maps: Maps::Expanded(Vec::new()),
        };
        product.maps = product.expand();
        product
    }

    pub(crate) fn kernel(&self) -> &'static Kernel {
        self.shape.kernel
    }

    pub(crate) fn field(&self) -> Field {
        self.shape.field
    }

    pub(crate) fn rows(&self) -> usize {
        self.shape.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.shape.columns
    }

    pub(crate) fn row(&self, row: usize) -> &[Element] {
        &self.entries[row * self.columns()..][..self.columns()]
    }

    fn expand(&self) -> Maps {
        let (shape, mut words) = (self.shape, Vec::new());
        let (format, field) = (shape.kernel.format, shape.field);
        let total = self.entries.len().saturating_mul(shape.coefficient_words());
        if total > MAX_EXPANDED_WORDS {
            return Maps::Palette(format.palette(field, 8));
        }
        words.reserve_exact(total);
        shape.for_each_tile(TILE_INPUTS, |rows, columns| {
            self.for_each_entry(shape.mapped(&rows), columns, |c| {
                format.push(field, c, &mut words)
            });
        });
        Maps::Expanded(words)
    }

    /// Visits a tile's coefficients in the order in which its loop reads their maps.
    #[inline]
    fn for_each_entry(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        mut visit: impl FnMut(Element),
    ) {
        for column in columns {
            for row in rows.clone() {
                visit(self.entries[row * self.columns() + column]);
            }
        }
    }

    /// Writes the product of slices of `len` bytes to the outputs, or adds it to them.
    #[inline(never)]
    pub(crate) fn run(&self, slices: (&[&[u8]], &mut [&mut [u8]]), len: usize, add: bool) {
        let is_large =
            matches!(self.maps, Maps::Palette(_)) && self.columns() >= buckets::MIN_INPUTS;
        if is_large && len < MAX_STEP {
            buckets::multiply((self.kernel(), self.field()), &self.entries, slices, add);
        } else {
            self.shape
                .run(&mut Reader(self, Vec::new()), slices, len, add);
        }
    }
}

/// A product, and room for the maps of a tile.
struct Reader<'a>(&'a Product, Vec<u64>);

impl TileMaps for Reader<'_> {
    #[inline]
    fn of(&mut self, rows: Range<usize>, columns: Range<usize>, before: usize) -> &[u64] {
        match &self.0.maps {
            Maps::Expanded(all) => &all[before * self.0.shape.coefficient_words()..],
            Maps::Palette(palette) => self.mix(palette, rows, columns),
        }
    }
}

impl Reader<'_> {
    #[inline(never)]
    fn mix(&mut self, palette: &[u64], rows: Range<usize>, columns: Range<usize>) -> &[u64] {
        let Self(product, scratch) = self;
        let width = product.shape.coefficient_words();
        scratch.clear();
        product.for_each_entry(rows, columns, |c| {
            let low = &palette[usize::from(c.0 & 0xFF) * width..][..width];
            let high = &palette[(256 + usize::from(c.0 >> 8)) * width..][..width];
            scratch.extend(low.iter().zip(high).map(|(low, high)| low ^ high));
        });
        scratch
    }
}
