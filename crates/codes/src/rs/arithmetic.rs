//! Arithmetic on coefficients, which are public. A code whose plans take many more products than its
//! field has elements makes tables of logarithms for them.

use alloc::{boxed::Box, vec, vec::Vec};
use core::{fmt, iter};

use gf::{Element, Field};

#[derive(Clone)]
pub(super) struct Arithmetic {
    pub(super) field: Field,
    tables: Option<Box<Tables>>,
}

#[derive(Clone)]
struct Tables {
    /// The logarithm of each element but zero.
    logarithms: Vec<u16>,
    /// Two periods of the powers of a primitive element.
    powers: Vec<Element>,
}

impl Tables {
    fn new(field: Field) -> Option<Self> {
        let order = field.size() - 1;
        let cycle = |base: Element| -> Vec<_> {
            let next = |&x: &Element| Some(field.mul_vartime(x, base)).filter(|x| x.value() != 1);
            iter::successors(Some(Element::ONE), next).collect()
        };
        // The first, x, is primitive for every default polynomial.
        let bases = (2..=u16::MAX).map_while(|value| field.element(value).ok());
        let powers = bases.map(cycle).find(|powers| powers.len() == order)?;
        let mut logarithms = vec![0; field.size()];
        for (power, i) in powers.iter().zip(0..=u16::MAX) {
            logarithms[usize::from(power.value())] = i;
        }
        Some(Self {
            logarithms,
            powers: powers.repeat(2),
        })
    }

    #[inline]
    fn log(&self, a: Element) -> usize {
        self.logarithms[usize::from(a.value())].into()
    }

    fn order(&self) -> usize {
        self.logarithms.len() - 1
    }
}

impl Arithmetic {
    /// For about this many products.
    #[inline]
    pub(super) fn new(field: Field, products: usize) -> Self {
        // `gf` has tables of its own for the default field.
        let worthwhile = field != Field::GF256 && products >= 2 * field.size();
        let tables = worthwhile.then(|| Tables::new(field).map(Box::new));
        Self {
            field,
            tables: tables.flatten(),
        }
    }

    #[inline]
    pub(super) fn mul(&self, a: Element, b: Element) -> Element {
        match &self.tables {
            None => self.field.mul_vartime(a, b),
            Some(_) if a.value() == 0 || b.value() == 0 => Element::ZERO,
            Some(tables) => tables.powers[tables.log(a) + tables.log(b)],
        }
    }

    /// The inverse of a product of differences of distinct locators, which is never zero.
    #[inline]
    pub(super) fn inverse(&self, a: Element) -> Element {
        match &self.tables {
            None => (self.field.invert_vartime(a)).expect("the locators are distinct"),
            Some(tables) => tables.powers[tables.order() - tables.log(a)],
        }
    }

    /// The product of differences of distinct locators.
    #[inline]
    pub(super) fn product(&self, factors: impl Iterator<Item = Element>) -> Element {
        let Some(tables) = &self.tables else {
            return factors.fold(Element::ONE, |a, b| self.field.mul_vartime(a, b));
        };
        let sum: u64 = factors.map(|factor| tables.log(factor) as u64).sum();
        tables.powers[(sum % tables.order() as u64) as usize]
    }

    /// a^exponent, for an exponent below 2^16.
    #[inline]
    pub(super) fn pow(&self, a: Element, exponent: usize) -> Element {
        match &self.tables {
            Some(tables) if a.value() != 0 => {
                tables.powers[tables.log(a) * exponent % tables.order()]
            }
            _ => self.field.pow_vartime(a, exponent as u64),
        }
    }
}

impl fmt::Debug for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.field.fmt(f)
    }
}
