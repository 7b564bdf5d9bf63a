//! Gaussian elimination on the entries of a matrix, which are public.

use alloc::{vec, vec::Vec};

use crate::{Element, Error, Field, Matrix, matrix::check_count};

impl Matrix {
    /// The inverse of a square matrix, in time that grows as the cube of its size and depends on the entries.
    ///
    /// ```
    /// use gf::{Element, Field, Matrix};
    ///
    /// let entries = [1, 1, 1, 2].map(|value| Field::GF256.element(value).unwrap());
    /// let matrix = Matrix::new(Field::GF256, 2, 2, entries.into())?;
    /// let ([mut p, mut q], [mut a, mut b]) = ([[0; 3]; 2], [[0; 3]; 2]);
    /// matrix.apply(&[b"one", b"two"], &mut [&mut p, &mut q])?;
    /// matrix.inverse()?.apply(&[&p, &q], &mut [&mut a, &mut b])?;
    /// assert_eq!([&a, &b], [b"one", b"two"]);
    /// # Ok::<(), gf::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Count`] unless it is square, and [`Error::Singular`] if it has no inverse.
    pub fn inverse(&self) -> Result<Self, Error> {
        let size = self.columns();
        check_count("rows", size, self.rows())?;
        let mut identity = vec![Element::ZERO; size * size];
        identity
            .iter_mut()
            .step_by(size + 1)
            .for_each(|entry| *entry = Element::ONE);
        self.solve(&Self::with_backend(
            self.backend(),
            self.field(),
            size,
            size,
            identity,
        )?)
    }

    /// A matrix that gives the outputs of `wanted` from the outputs of this one, for the same inputs. This
    /// one may have any number of rows, and the first that suffice are used.
    ///
    /// # Errors
    /// [`Error::Count`] unless both have as many columns, [`Error::Fields`] if their fields differ, and
    /// [`Error::Singular`] if a wanted row is no combination of these.
    pub fn solve(&self, wanted: &Self) -> Result<Self, Error> {
        let (field, rows, columns) = (self.field(), self.rows(), self.columns());
        check_count("columns", columns, wanted.columns())?;
        if wanted.field() != field {
            let polynomials = [field, wanted.field()].map(Field::polynomial);
            return Err(Error::Fields { polynomials });
        }
        // Each row is followed by the combination of the original rows that it is.
        let mut pivots: Vec<(usize, Vec<Element>)> = Vec::new();
        let reduced = |row: &[Element], pivots: &[(usize, Vec<Element>)]| {
            let mut row = row.to_vec();
            row.resize(columns + rows, Element::ZERO);
            for (column, pivot) in pivots {
                let factor = row[*column];
                if factor.0 != 0 {
                    let terms = row.iter_mut().zip(pivot).filter(|(_, term)| term.0 != 0);
                    terms.for_each(|(entry, &term)| *entry += field.mul_vartime(factor, term));
                }
            }
            row
        };
        for i in 0..rows {
            if pivots.len() == columns {
                break;
            }
            let mut row = reduced(self.0.row(i), &pivots);
            row[columns + i] = Element::ONE;
            let leading = |j: usize| Some((j, field.invert_vartime(row[j])?));
            if let Some((column, scale)) = (0..columns).find_map(leading) {
                row.iter_mut()
                    .for_each(|entry| *entry = field.mul_vartime(*entry, scale));
                pivots.push((column, row));
            }
        }
        let mut entries = Vec::new();
        for i in 0..wanted.rows() {
            let row = reduced(wanted.0.row(i), &pivots);
            if row[..columns].iter().any(|entry| entry.0 != 0) {
                return Err(Error::Singular {
                    rank: pivots.len(),
                    columns,
                });
            }
            entries.extend(&row[columns..]);
        }
        Self::with_backend(self.backend(), field, wanted.rows(), rows, entries)
    }
}
