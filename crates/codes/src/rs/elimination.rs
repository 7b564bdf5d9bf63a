//! Gauss-Jordan elimination, for when lost parities leave the checks without Vandermonde structure.

use alloc::{vec, vec::Vec};

use gf::{Backend, Element, Field, Matrix};

use super::ReedSolomon;
use crate::{Error, pattern::Pattern};

/// The most symbols in a system.
const MAX_ENTRIES: usize = 1 << 26;

/// The entries of the rows that give the wanted columns, or with `None` of the rows that check.
pub(super) type Elimination =
    fn(&ReedSolomon, &Pattern<'_>, Option<&[usize]>) -> Result<Option<Vec<Element>>, Error>;

/// An [`Elimination`].
pub(super) fn eliminate(
    code: &ReedSolomon,
    pattern: &Pattern<'_>,
    wanted: Option<&[usize]>,
) -> Result<Option<Vec<Element>>, Error> {
    Ok(
        Echelon::new(code, pattern)?.and_then(|echelon| match wanted {
            Some(wanted) => echelon.solutions(wanted),
            None => Some(echelon.checks().collect()),
        }),
    )
}

/// The known rows of (H | I) in reduced echelon form over the erased columns.
struct Echelon<'a> {
    field: Field,
    backend: Backend,
    erased: &'a [usize],
    /// Slices of symbols, so that the kernels do the row operations: the erased columns, then the inputs.
    rows: Vec<Vec<u8>>,
    /// The place in `erased` of the leading one, for each row that has one. Those rows come first.
    pivots: Vec<usize>,
}

impl<'a> Echelon<'a> {
    /// `None` if so many columns are erased that nothing is determined and nothing can be checked.
    fn new(code: &ReedSolomon, pattern: &'a Pattern<'a>) -> Result<Option<Self>, Error> {
        let (field, erased) = (code.arithmetic.field, &pattern.erased[..]);
        if erased.len() > pattern.span().len {
            return Ok(None);
        }
        let known = code.known_rows(pattern, &[erased, pattern.present].concat());
        pattern.check_system(known.len().saturating_mul(known.width()), MAX_ENTRIES)?;
        let bytes = |entry: Element| {
            entry
                .value()
                .to_le_bytes()
                .into_iter()
                .take(field.symbol_len())
        };
        let row = |row: usize| {
            let entries = known.entries(&code.arithmetic, row..row + 1);
            entries.into_iter().flat_map(bytes).collect()
        };
        let rows = (0..known.len()).map(row).collect();
        let mut echelon = Self {
            field,
            backend: code.backend,
            erased,
            rows,
            pivots: Vec::new(),
        };
        for column in 0..erased.len() {
            echelon.eliminate(column)?;
        }
        Ok(Some(echelon))
    }

    fn eliminate(&mut self, column: usize) -> Result<(), Error> {
        let (field, rank) = (self.field, self.pivots.len());
        let inverse = |row: usize| Some((row, field.invert_vartime(self.entry(row, column))?));
        let Some((pivot, inverse)) = (rank..self.rows.len()).find_map(inverse) else {
            return Ok(());
        };
        self.rows.swap(rank, pivot);
        // The pivot row is added to a row of zeros, which scales it, and to the others, which clears them.
        let leading = |row: usize| {
            if row == rank {
                Element::ONE
            } else {
                self.entry(row, column)
            }
        };
        let factors = (0..self.rows.len())
            .map(|row| field.mul_vartime(leading(row), inverse))
            .collect();
        let zeros = vec![0; self.rows[rank].len()];
        let source = core::mem::replace(&mut self.rows[rank], zeros);
        let mut targets: Vec<_> = self.rows.iter_mut().map(Vec::as_mut_slice).collect();
        Matrix::with_backend(self.backend, field, targets.len(), 1, factors)?
            .accumulate(&[&source], &mut targets)?;
        self.pivots.push(column);
        Ok(())
    }

    fn entry(&self, row: usize, column: usize) -> Element {
        let symbol = &self.rows[row][column * self.field.symbol_len()..][..self.field.symbol_len()];
        let value = symbol
            .iter()
            .rev()
            .fold(0, |value, &byte| (value << 8) | u16::from(byte));
        self.field
            .element(value)
            .expect("the kernels keep symbols in range")
    }

    /// A row's coefficients on the inputs.
    fn on_inputs(&self, row: usize) -> impl Iterator<Item = Element> {
        let width = self.rows[row].len() / self.field.symbol_len();
        (self.erased.len()..width).map(move |column| self.entry(row, column))
    }

    /// A row for each wanted column, if each is the only erased column in some row.
    fn solutions(&self, wanted: &[usize]) -> Option<Vec<Element>> {
        let mut entries = Vec::new();
        for &e in wanted {
            let row = self
                .pivots
                .iter()
                .position(|&pivot| self.erased[pivot] == e)?;
            if (self.pivots[row] + 1..self.erased.len())
                .any(|other| self.entry(row, other).value() != 0)
            {
                return None;
            }
            entries.extend(self.on_inputs(row));
        }
        Some(entries)
    }

    /// The rows in which no erased column is left.
    fn checks(&self) -> impl Iterator<Item = Element> {
        (self.pivots.len()..self.rows.len()).flat_map(|row| self.on_inputs(row))
    }
}
