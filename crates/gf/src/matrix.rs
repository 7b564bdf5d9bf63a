use alloc::vec::Vec;
use core::fmt;

use crate::{
    Backend, Element, Error, Field,
    kernel::{Product, multiply_once},
};

/// About the most entries that are written out for a single use.
const BAND: usize = 1 << 18;

/// A matrix of public coefficients, expanded once for the slice kernels.
///
/// It multiplies slices of symbols: output i is Σ_j entry(i, j)·input j, symbol by symbol. Each pass
/// over the inputs makes several outputs. The time depends on the entries and the length, never on
/// the symbols. A first column of ones costs only XORs, and with one-byte symbols so does a first row.
///
/// ```
/// use gf::{Element, Field, Matrix};
///
/// let sum = Matrix::new(Field::GF256, 1, 2, vec![Element::ONE; 2])?;
/// let mut output = [0; 2];
/// sum.apply(&[&[1, 2], &[4, 2]], &mut [&mut output])?;
/// assert_eq!(output, [5, 0]);
/// # Ok::<(), gf::Error>(())
/// ```
#[derive(Clone)]
pub struct Matrix(pub(crate) Product);

impl Matrix {
    /// A matrix from its entries, row after row, on the fastest back end.
    ///
    /// # Errors
    /// [`Error::Count`] unless there are rows·columns entries, and [`Error::SymbolRange`] for one of a
    /// larger field.
    pub fn new(
        field: Field,
        rows: usize,
        columns: usize,
        entries: Vec<Element>,
    ) -> Result<Self, Error> {
        Self::with_backend(Backend::detect(), field, rows, columns, entries)
    }

    /// As [`new`](Self::new), on a chosen back end.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_backend(
        backend: Backend,
        field: Field,
        rows: usize,
        columns: usize,
        entries: Vec<Element>,
    ) -> Result<Self, Error> {
        check_count("entries", rows.saturating_mul(columns), entries.len())?;
        field.element(entries.iter().fold(0, |all, entry| all | entry.0))?;
        Ok(Self(Product::new(backend.0, field, rows, columns, entries)))
    }

    /// The back end that it runs on.
    pub fn backend(&self) -> Backend {
        Backend(self.0.kernel())
    }

    /// The field of the entries.
    pub fn field(&self) -> Field {
        self.0.field()
    }

    /// The number of outputs.
    pub fn rows(&self) -> usize {
        self.0.rows()
    }

    /// The number of inputs.
    pub fn columns(&self) -> usize {
        self.0.columns()
    }

    /// The entries of one row, or `None` past the last.
    pub fn row(&self, row: usize) -> Option<&[Element]> {
        (row < self.rows()).then(|| self.0.row(row))
    }

    /// Overwrites the outputs with the product. All slices must have one length.
    ///
    /// # Errors
    /// [`Error::Count`] or [`Error::Length`] if the slices do not fit the matrix or each other, and what
    /// [`Field::check_symbols`] finds in an input. Nothing is written then.
    #[inline]
    pub fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        self.run(inputs, outputs, false)
    }

    /// Adds the product to what the outputs hold.
    ///
    /// # Errors
    /// As [`apply`](Self::apply), and the symbols of the outputs are checked too.
    pub fn accumulate(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        for output in &*outputs {
            self.0.field().check_symbols(output)?;
        }
        self.run(inputs, outputs, true)
    }

    fn run(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]], add: bool) -> Result<(), Error> {
        check_count("inputs", self.columns(), inputs.len())?;
        check_count("outputs", self.rows(), outputs.len())?;
        let len = check_slices(self.0.field(), inputs, outputs)?;
        self.0.run((inputs, outputs), len, add);
        Ok(())
    }
}

impl Backend {
    /// As [`Matrix::apply`], for a matrix that is used once. `entry(i, j)` is the coefficient of input j in
    /// output i, and may be asked for again. With symbols of one byte, nothing is allocated.
    ///
    /// # Errors
    /// As [`Matrix::apply`].
    pub fn multiply(
        self,
        field: Field,
        entry: impl Fn(usize, usize) -> Element,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        self.run_once(field, entry, (inputs, outputs), false)
    }

    /// As [`multiply`](Self::multiply), but adds the product to what the outputs hold.
    ///
    /// # Errors
    /// As [`Matrix::accumulate`].
    pub fn multiply_add(
        self,
        field: Field,
        entry: impl Fn(usize, usize) -> Element,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        (outputs.iter()).try_for_each(|output| field.check_symbols(output))?;
        self.run_once(field, entry, (inputs, outputs), true)
    }

    fn run_once(
        self,
        field: Field,
        entry: impl Fn(usize, usize) -> Element,
        (inputs, outputs): (&[&[u8]], &mut [&mut [u8]]),
        add: bool,
    ) -> Result<(), Error> {
        let len = check_slices(field, inputs, outputs)?;
        if field.symbol_len() == 1 {
            multiply_once((self.0, field), entry, (inputs, outputs), len, add);
            return Ok(());
        }
        // These maps take too long to make for each block of the slices.
        let (columns, band) = (
            inputs.len(),
            (BAND / inputs.len().max(1)).max(1).next_multiple_of(8),
        );
        for (top, outputs) in (0..).step_by(band).zip(outputs.chunks_mut(band)) {
            let row = |i| (0..columns).map(move |j| (i, j));
            let entries = (top..top + outputs.len()).flat_map(row);
            let entries = entries.map(|(i, j)| Element(entry(i, j).0 & field.mask()));
            Product::new(self.0, field, outputs.len(), columns, entries.collect()).run(
                (inputs, outputs),
                len,
                add,
            );
        }
        Ok(())
    }
}

/// The common length of the slices, if the inputs are symbols.
#[inline]
pub(crate) fn check_slices(
    field: Field,
    inputs: &[&[u8]],
    outputs: &[&mut [u8]],
) -> Result<usize, Error> {
    if field.degree() != 8 {
        inputs
            .iter()
            .try_for_each(|input| field.check_symbols(input))?;
    }
    let mut lengths = (inputs.iter().map(|s| s.len())).chain(outputs.iter().map(|s| s.len()));
    let expected = lengths.next().unwrap_or(0);
    match lengths.find(|&len| len != expected) {
        Some(found) => Err(Error::Length { expected, found }),
        None => Ok(expected),
    }
}

pub(crate) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found {
        Ok(())
    } else {
        Err(Error::Count {
            what,
            expected,
            found,
        })
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matrix")
            .field("field", &self.0.field())
            .field("rows", &self.rows())
            .field("columns", &self.columns())
            .finish_non_exhaustive()
    }
}
