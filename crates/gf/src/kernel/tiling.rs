//! A matrix product cut into tiles, each small enough for the registers and the first cache.

use core::{mem::MaybeUninit, ops::Range, ptr, slice};

use zeroize::Zeroize;

use super::{
    Format, Kernel,
    tile::{MAX_ROWS, MAX_STEP, Tile, is_better_descending},
};
use crate::{Element, Field};

/// The inputs of one tile: with its outputs, about as many streams as a prefetcher follows.
pub(super) const TILE_INPUTS: usize = 20;
/// The bytes of each slice that all tiles work through before any goes on.
const BLOCK: usize = 8192;
/// The inputs and the block for one output of long slices, where only memory sets the pace: it gives a
/// few long streams faster than many. With one output, the maps lie alike for tiles of any width.
const STREAMING: (usize, usize) = (6, 32 << 10);
/// The bytes of all inputs from which they are streamed so.
const BEYOND_CACHE: usize = 4 << 20;
/// The most columns for which a centred shape saves work.
const MAX_CENTRED: usize = 8;
/// The maps of the largest tile of one-byte symbols, in any back end's format.
const TILE_WORDS: usize = 32 * TILE_INPUTS;

/// Gives the maps of each tile, in the kernel's format: for each column, one for each row.
pub(super) trait TileMaps {
    /// The tiles before this one have had `before` coefficients.
    fn of(&mut self, rows: Range<usize>, columns: Range<usize>, before: usize) -> &[u64];
}

/// All of a matrix but its entries.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) kernel: &'static Kernel,
    pub(super) field: Field,
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// Symbols have one byte and row 0 is all ones, so it needs no maps.
    pub(super) ones_row: bool,
    /// Each sum can start from input 0, so column 0 needs no maps: it is all ones, or the shape is `centred`.
    pub(super) ones_column: bool,
    /// Every row sums to 1, as in any interpolation. Then Σ c_j·x_j = x_0 + Σ c_j·(x_j + x_0), which trades a
    /// column of products for a row of XORs.
    pub(super) centred: bool,
}

impl Shape {
    /// One in which every entry has its maps.
    pub(super) fn plain(
        kernel: &'static Kernel,
        field: Field,
        rows: usize,
        columns: usize,
    ) -> Self {
        Self {
            kernel,
            field,
            rows,
            columns,
            ones_row: false,
            ones_column: false,
            centred: false,
        }
    }

    /// The one that needs fewest maps for these entries.
    #[inline]
    pub(super) fn of(
        kernel: &'static Kernel,
        field: Field,
        rows: usize,
        columns: usize,
        entries: &[Element],
    ) -> Self {
        let ones_row =
            field.symbol_len() == 1 && entries.iter().take(columns).all(|entry| entry.0 == 1);
        let ones_column = columns > 1 && entries.iter().step_by(columns).all(|entry| entry.0 == 1);
        let sums_to_one = |row: &[Element]| row.iter().fold(0, |sum, entry| sum ^ entry.0) == 1;
        // With GFNI a product costs little more than the XOR.
        let most = if matches!(kernel.format, Format::Affine) {
            4
        } else {
            MAX_CENTRED
        };
        let centred = !ones_row
            && !ones_column
            && (2..=most).contains(&columns)
            && entries.chunks(columns).all(sums_to_one);
        Self {
            kernel,
            field,
            rows,
            columns,
            ones_row,
            ones_column: ones_column || centred,
            centred,
        }
    }

    pub(super) fn coefficient_words(&self) -> usize {
        self.kernel.format.coefficient_words(self.field)
    }

    /// Visits the rows and columns of each tile, a band of rows from left to right at a time.
    #[inline]
    pub(super) fn for_each_tile(
        &self,
        inputs: usize,
        mut visit: impl FnMut(Range<usize>, Range<usize>),
    ) {
        let mut top = 0;
        while top < self.rows {
            let (bottom, mut left) = (
                self.rows.min(top + self.kernel.rows),
                self.ones_column.into(),
            );
            while left < self.columns {
                visit(top..bottom, left..self.columns.min(left + inputs));
                left += inputs;
            }
            top = bottom;
        }
    }

    /// The rows of a tile that need maps.
    pub(super) fn mapped(&self, rows: &Range<usize>) -> Range<usize> {
        rows.start.max(usize::from(self.ones_row))..rows.end
    }

    /// Writes the product over the first `len` bytes to the outputs, or adds it to them.
    #[inline]
    pub(super) fn run(
        &self,
        maps: &mut impl TileMaps,
        (inputs, outputs): (&[&[u8]], &mut [&mut [u8]]),
        len: usize,
        add: bool,
    ) {
        if self.columns == 0 && !add {
            outputs.iter_mut().for_each(|output| output.fill(0));
        }
        let (tile_inputs, block) = match self.rows {
            1 if self.columns.saturating_mul(len) >= BEYOND_CACHE => STREAMING,
            rows if (1..=self.kernel.rows).contains(&rows)
                && (1..=TILE_INPUTS).contains(&self.columns) =>
            {
                let (rows, columns) = (0..rows, self.ones_column.into()..self.columns);
                let maps = maps.of(self.mapped(&rows), columns.clone(), 0);
                return self.run_tile(maps, (inputs, outputs), (rows, columns), 0..len, add);
            }
            _ => (TILE_INPUTS, BLOCK),
        };
        let mut start = 0;
        while start < len {
            // The last block takes in a remainder that would be less than a step.
            let is_last = len - start < block + MAX_STEP;
            let block = start..if is_last { len } else { start + block };
            start = block.end;
            let mut before = 0;
            self.for_each_tile(tile_inputs, |rows, columns| {
                let maps = maps.of(self.mapped(&rows), columns.clone(), before);
                before += self.mapped(&rows).len() * columns.len();
                self.run_tile(maps, (inputs, outputs), (rows, columns), block.clone(), add);
            });
        }
    }

    #[inline(always)]
    fn run_tile(
        &self,
        maps: &[u64],
        (inputs, outputs): (&[&[u8]], &mut [&mut [u8]]),
        (rows, columns): (Range<usize>, Range<usize>),
        block: Range<usize>,
        add: bool,
    ) {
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
            seed: (self.ones_column).then(|| inputs[0][block.clone()].as_ptr()),
            seeded: leftmost,
            centred: self.centred,
            outputs: &targets[..rows.len()],
            maps: &maps[..self.mapped(&rows).len() * columns.len() * self.coefficient_words()],
            len: block.len(),
            wide: self.field.symbol_len() == 2,
            ones: self.ones_row && rows.start == 0,
            add: add || !leftmost,
            descending: block.len() >= BLOCK
                && is_better_descending(&sources[..columns.len()], targets[0]),
        };
        // SAFETY: a kernel is given out or checked only if the CPU has its features. Each pointer was
        // just taken from a slice of `block.len()` bytes, the outputs from exclusive ones. There is a map
        // for each input and mapped row.
        unsafe {
            match tile.len >= 2 * self.kernel.vector {
                true => (self.kernel.run)(&tile),
                false => run_padded(self.kernel, &tile),
            }
        }
    }
}

/// Runs a tile that is shorter than a step, on copies that are as long as one.
#[inline(never)]
unsafe fn run_padded(kernel: &Kernel, tile: &Tile<'_>) {
    let mut room = [MaybeUninit::<[u8; MAX_STEP]>::uninit(); 1 + TILE_INPUTS + MAX_ROWS];
    let (room, step, mut used) = (room.as_mut_ptr().cast::<u8>(), 2 * kernel.vector, 0);
    let slots = tile.inputs.len() + tile.outputs.len() + 1;
    // SAFETY: the caller's guarantees for the tile, whose slices each get a step of the room. That much
    // of it is zeroed first.
    unsafe {
        room.write_bytes(0, slots * step);
        let mut copy = |from: *const u8, len: usize| {
            let to = room.add(used);
            used += step;
            from.copy_to_nonoverlapping(to, len);
            to
        };
        let (mut inputs, mut outputs) = ([ptr::null(); TILE_INPUTS], [ptr::null_mut(); MAX_ROWS]);
        for (padded, &input) in inputs.iter_mut().zip(tile.inputs) {
            *padded = copy(input, tile.len);
        }
        for (padded, &output) in outputs.iter_mut().zip(tile.outputs) {
            *padded = copy(output, if tile.add { tile.len } else { 0 });
        }
        (kernel.run)(&Tile {
            inputs: &inputs[..tile.inputs.len()],
            seed: tile.seed.map(|seed| copy(seed, tile.len).cast_const()),
            outputs: &outputs[..tile.outputs.len()],
            len: step,
            ..*tile
        });
        for (padded, &output) in outputs.iter().zip(tile.outputs) {
            padded.copy_to_nonoverlapping(output, tile.len);
        }
        slice::from_raw_parts_mut(room, slots * step).zeroize();
    }
}

/// The maps of one tile at a time, made on the stack from a rule for the entries.
struct Fresh<F> {
    shape: Shape,
    entry: F,
    words: [MaybeUninit<u64>; TILE_WORDS],
}

impl<F: Fn(usize, usize) -> Element> TileMaps for Fresh<F> {
    fn of(&mut self, rows: Range<usize>, columns: Range<usize>, _: usize) -> &[u64] {
        let Shape { kernel, field, .. } = self.shape;
        let len = rows.len() * columns.len() * kernel.format.words();
        let words = &mut self.words[..len];
        match (kernel.format.of_every_byte(field), kernel.format) {
            (Some(table), Format::Affine) => {
                look_up::<1>(table, &self.entry, (rows, columns), words)
            }
            (Some(table), _) => look_up::<4>(table, &self.entry, (rows, columns), words),
            (None, format) => {
                let mut words = words.iter_mut();
                for (row, column) in columns.flat_map(|j| rows.clone().map(move |i| (i, j))) {
                    format.write(field, (self.entry)(row, column), |maps| {
                        maps.iter()
                            .zip(&mut words)
                            .for_each(|(&map, word)| _ = word.write(map));
                    });
                }
            }
        }
        // SAFETY: that many words were just written.
        unsafe { slice::from_raw_parts(self.words.as_ptr().cast(), len) }
    }
}

/// Fills all the words from a table of 256 maps of N words.
#[inline]
fn look_up<const N: usize>(
    table: &[u64],
    entry: impl Fn(usize, usize) -> Element,
    (rows, columns): (Range<usize>, Range<usize>),
    words: &mut [MaybeUninit<u64>],
) {
    let (table, maps) = (
        &table.as_chunks::<N>().0[..256],
        words.as_chunks_mut::<N>().0,
    );
    for (place, row) in rows.clone().enumerate() {
        for (at, column) in columns.clone().enumerate() {
            maps[at * rows.len() + place] =
                table[usize::from(entry(row, column).0 as u8)].map(MaybeUninit::new);
        }
    }
}

/// A product of one-byte symbols in slices of `len` bytes, by a matrix that is not kept.
pub(crate) fn multiply_once(
    (kernel, field): (&'static Kernel, Field),
    entry: impl Fn(usize, usize) -> Element,
    (inputs, outputs): (&[&[u8]], &mut [&mut [u8]]),
    len: usize,
    add: bool,
) {
    let (rows, columns) = (outputs.len(), inputs.len());
    let (mut few, is_small) = (
        [Element::ZERO; 4 * MAX_CENTRED],
        rows <= 4 && columns <= MAX_CENTRED,
    );
    let mut shape = Shape::plain(kernel, field, rows, columns);
    if is_small {
        for row in 0..rows {
            (0..columns).for_each(|column| few[row * columns + column] = entry(row, column));
        }
        shape = Shape::of(kernel, field, rows, columns, &few[..rows * columns]);
    }
    let entry = |row, column| {
        if is_small {
            few[row * columns + column]
        } else {
            entry(row, column)
        }
    };
    let mut maps = Fresh {
        shape,
        entry,
        words: [const { MaybeUninit::uninit() }; TILE_WORDS],
    };
    shape.run(&mut maps, (inputs, outputs), len, add);
}
