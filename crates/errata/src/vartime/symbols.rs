//! Where the symbol of one codeword lies in a column of bytes.

use alloc::{borrow::Cow, vec::Vec};

use ring_mp::Layout;
use zeroize::Zeroize;

use super::algebra::{Algebra, FieldAlgebra, RingAlgebra};
use crate::planes::{bits_of, flip, unions};

pub(super) trait Symbols {
    type Element: Clone + Zeroize;

    fn algebra(&self) -> impl Algebra<Element = Self::Element>;
    /// What a value given to [`add`](Self::add) is multiplied by in the first power sum.
    fn weight(&self, input: usize) -> Self::Element;
    /// For each codeword, whether any of its bits is set.
    fn nonzero(&self, column: &[u8]) -> Vec<bool>;
    fn read(&self, column: &[u8], codeword: usize) -> Self::Element;
    fn add(&self, column: &mut [u8], codeword: usize, value: &Self::Element);
}

pub(super) struct FieldSymbols {
    pub(super) field: gf::Field,
    pub(super) points: Vec<gf::Element>,
    pub(super) weights: Vec<gf::Element>,
}

impl Symbols for FieldSymbols {
    type Element = gf::Element;

    fn algebra(&self) -> impl Algebra<Element = gf::Element> {
        FieldAlgebra {
            field: self.field,
            points: &self.points,
        }
    }

    fn weight(&self, input: usize) -> gf::Element {
        self.weights[input]
    }

    fn nonzero(&self, column: &[u8]) -> Vec<bool> {
        column
            .chunks(self.field.symbol_len())
            .map(|symbol| symbol.iter().any(|&byte| byte != 0))
            .collect()
    }

    fn read(&self, column: &[u8], codeword: usize) -> gf::Element {
        let symbol = column[codeword * self.field.symbol_len()..]
            .iter()
            .take(self.field.symbol_len());
        let value = symbol
            .rev()
            .fold(0, |value, &byte| (value << 8) | u16::from(byte));
        self.field
            .element(value)
            .expect("the kernels keep symbols in range")
    }

    fn add(&self, column: &mut [u8], codeword: usize, value: &gf::Element) {
        let symbol = column[codeword * self.field.symbol_len()..]
            .iter_mut()
            .take(self.field.symbol_len());
        symbol
            .zip(value.value().to_le_bytes())
            .for_each(|(byte, error)| *byte ^= error);
    }
}

/// An error in an expanded column is a multiple q·G of the generator polynomial. The value sought is q,
/// so G is made part of each weight. Without expansion G is 1.
pub(super) struct RingSymbols {
    layout: Layout,
    exponents: Vec<usize>,
    weights: Vec<ring_mp::Element>,
    /// The exponents of G's terms.
    generator: Vec<usize>,
}

impl RingSymbols {
    pub(super) fn new(
        layout: Layout,
        exponents: Vec<usize>,
        weights: Vec<ring_mp::Element>,
    ) -> Self {
        let term = |&i: &usize| {
            layout
                .generator()
                .map_or(i == 0, |generator| generator.coefficient(i))
        };
        let generator: Vec<_> = (0..layout.rows()).filter(term).collect();
        let ring = layout.ring();
        let times_generator = |y| {
            generator
                .iter()
                .fold(ring.zero(), |sum, &i| ring.add(&sum, &ring.mul_alpha(y, i)))
        };
        let weights = weights.iter().map(times_generator).collect();
        Self {
            layout,
            exponents,
            weights,
            generator,
        }
    }
}

impl Symbols for RingSymbols {
    type Element = ring_mp::Element;

    fn algebra(&self) -> impl Algebra<Element = Self::Element> {
        RingAlgebra {
            ring: Cow::Borrowed(self.layout.ring()),
            exponents: &self.exponents,
        }
    }

    fn weight(&self, input: usize) -> Self::Element {
        self.weights[input].clone()
    }

    fn nonzero(&self, column: &[u8]) -> Vec<bool> {
        let unions = unions(column, self.layout.rows(), self.layout.packet());
        unions
            .flat_map(|byte| (0..8).map(move |bit| (byte >> bit) & 1 == 1))
            .collect()
    }

    fn read(&self, column: &[u8], codeword: usize) -> Self::Element {
        self.layout.ring().element(bits_of(
            column,
            self.layout.rows(),
            self.layout.packet(),
            codeword,
        ))
    }

    fn add(&self, column: &mut [u8], codeword: usize, value: &Self::Element) {
        for i in (0..self.layout.information_rows()).filter(|&i| value.coefficient(i) == 1) {
            self.generator
                .iter()
                .for_each(|term| flip(column, &self.layout, codeword, i + term));
        }
    }
}
