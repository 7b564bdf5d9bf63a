//! Gauss-Jordan elimination over a ring that need not be a field.
//!
//! The modulus has no repeated factor, so the ring is a product of fields, and a system is solved when it
//! is solved in each of them. A zero divisor is zero in some of those fields, and no row need have a unit
//! in a column even where the system has full rank. So a pivot is put together from several rows: each is
//! added in just the fields where the pivot is still zero.

use alloc::{vec, vec::Vec};

use ring_mp::{Element, Error, Ring};

/// The coefficients of the unknowns, and then those of the right-hand sides.
type Row = Vec<Element>;

/// A system Σ_i a_(w,i)·Z_i = B_w in reduced echelon form, in each field at once.
#[derive(Clone, Debug)]
pub(super) struct Echelon {
    /// For each unknown, the row that leads with it. It is zero in the fields where no row does, and
    /// empty if that is all of them.
    pivots: Vec<Row>,
    /// The rows that are still to be used, and in the end those without an unknown.
    rest: Vec<Row>,
}

impl Echelon {
    pub(super) fn new(
        ring: &Ring,
        (equations, unknowns): (usize, usize),
        entry: impl Fn(usize, usize) -> Element,
    ) -> Result<Self, Error> {
        let row = |w: usize| {
            let mut row: Row = (0..unknowns).map(|i| entry(w, i)).collect();
            row.resize(unknowns + equations, ring.zero());
            row[unknowns + w] = ring.alpha(0);
            row
        };
        let mut echelon = Self {
            pivots: Vec::new(),
            rest: (0..equations).map(row).collect(),
        };
        for column in 0..unknowns {
            let pivot = echelon.find_pivot(ring, column)?;
            for row in echelon.pivots.iter_mut().chain(&mut echelon.rest) {
                reduce(ring, row, column, &pivot);
            }
            let is_left = |row: &Row| !row.iter().all(Element::is_zero_vartime);
            echelon.rest.retain(is_left);
            echelon.pivots.push(pivot);
        }
        Ok(echelon)
    }

    /// A row that has a one in `column` in every field where that can be had. It is
    /// a multiple of one of the rest, which therefore vanishes if the one is in all fields.
    fn find_pivot(&mut self, ring: &Ring, column: usize) -> Result<Row, Error> {
        let mut rows = (self.rest.iter_mut()).filter(|row| !row[column].is_zero_vartime());
        let Some(first) = rows.next() else {
            return Ok(Row::new());
        };
        let mut gaps = complement(ring, &first[column]);
        while let (false, Some(row)) = (gaps.is_zero_vartime(), rows.next()) {
            add_multiple(ring, first, &gaps, row);
            gaps = complement(ring, &first[column]);
        }
        // a/(a + gaps)² is 1/a where a is not zero, and zero elsewhere.
        let inverse = ring.invert_vartime(&ring.add(&first[column], &gaps))?;
        let scale = ring.mul(&first[column], &ring.mul(&inverse, &inverse));
        let mut pivot = vec![ring.zero(); first.len()];
        add_multiple(ring, &mut pivot, &scale, first);
        Ok(pivot)
    }

    /// The entries that are not zero, in all rows.
    pub(super) fn entries(&self) -> usize {
        let entries = self.pivots.iter().chain(&self.rest).flatten();
        entries.filter(|entry| !entry.is_zero_vartime()).count()
    }

    /// Whether Σ c_i·Z_i is the same in every solution.
    pub(super) fn determines(&self, ring: &Ring, mut coefficients: Vec<Element>) -> bool {
        for (column, pivot) in self.pivots.iter().enumerate() {
            reduce(ring, &mut coefficients, column, pivot);
        }
        coefficients.iter().all(Element::is_zero_vartime)
    }

    /// One unknown as a combination of the B_w, in a solution that is the same for all unknowns.
    pub(super) fn solution(&self, unknown: usize) -> &[Element] {
        (self.pivots[unknown].get(self.pivots.len()..)).unwrap_or_default()
    }

    /// Combinations of the B_w that are all zero exactly if there is a solution.
    pub(super) fn checks(&self) -> impl ExactSizeIterator<Item = &[Element]> {
        self.rest.iter().map(|row| &row[self.pivots.len()..])
    }
}

/// An element that is a unit in the fields where `a` is zero, and zero in the others.
fn complement(ring: &Ring, a: &Element) -> Element {
    match ring.split_vartime(a) {
        Some([_, unit]) => {
            ring.element((0..ring.order()).map(|i| unit.modulus().coefficient(i).into()))
        }
        None if a.is_zero_vartime() => ring.alpha(0),
        None => ring.zero(),
    }
}

/// Clears a row's entry in `column`, in the fields where the pivot has its one.
fn reduce(ring: &Ring, row: &mut [Element], column: usize, pivot: &[Element]) {
    if let Some(entry) = row.get(column).filter(|a| !a.is_zero_vartime()).cloned() {
        add_multiple(ring, row, &entry, pivot);
    }
}

fn add_multiple(ring: &Ring, row: &mut [Element], factor: &Element, other: &[Element]) {
    for (entry, other) in row.iter_mut().zip(other) {
        if !other.is_zero_vartime() {
            *entry = ring.add(entry, &ring.mul(factor, other));
        }
    }
}
