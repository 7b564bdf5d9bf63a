//! Arithmetic on coefficients, which are public. A code whose plans take many more products than its
//! field has elements makes tables of logarithms for them.

use alloc::boxed::Box;
use core::fmt;

use gf::{Element, Field};

use super::logarithms::Logarithms;

#[derive(Clone)]
pub(super) struct Arithmetic {
    pub(super) field: Field,
    tables: Option<Box<Logarithms>>,
}

impl Arithmetic {
    /// For about this many products.
    #[inline]
    pub(super) fn new(field: Field, products: usize) -> Self {
        // `gf` has tables of its own for the default field, which these only beat at long sums.
        let least = if field == Field::GF256 { 16 } else { 2 } * field.size();
        Self {
            field,
            tables: (products >= least).then(|| Box::new(Logarithms::new(field))),
        }
    }

    #[inline]
    pub(super) fn tables(&self) -> Option<&Logarithms> {
        self.tables.as_deref()
    }

    pub(super) fn insist_on_tables(&mut self) {
        (self.tables).get_or_insert_with(|| Box::new(Logarithms::new(self.field)));
    }

    #[inline]
    pub(super) fn mul(&self, a: Element, b: Element) -> Element {
        match &self.tables {
            None => self.field.mul_vartime(a, b),
            Some(_) if a.value() == 0 || b.value() == 0 => Element::ZERO,
            Some(tables) => tables.power(tables.log(a) + tables.log(b)),
        }
    }

    /// The inverse of a product of differences of distinct locators, which is never zero.
    #[inline]
    pub(super) fn inverse(&self, a: Element) -> Element {
        match &self.tables {
            None => (self.field.invert_vartime(a)).expect("the locators are distinct"),
            Some(tables) => tables.power(tables.order() - tables.log(a)),
        }
    }

    /// The product of differences of distinct locators.
    #[inline]
    pub(super) fn product(&self, factors: impl Iterator<Item = Element>) -> Element {
        match &self.tables {
            None => factors.fold(Element::ONE, |a, b| self.field.mul_vartime(a, b)),
            Some(tables) => {
                tables.power(tables.reduce(factors.map(|a| tables.log(a) as u32).sum()))
            }
        }
    }

    /// a^exponent, for an exponent below 2^16.
    #[inline]
    pub(super) fn pow(&self, a: Element, exponent: usize) -> Element {
        match &self.tables {
            Some(tables) if a.value() != 0 => {
                tables.power(tables.log(a) * exponent % tables.order())
            }
            _ => self.field.pow_vartime(a, exponent as u64),
        }
    }

    /// As [`Logarithms::weigh`].
    #[inline]
    pub(super) fn weigh(
        &self,
        sources: &mut [(Element, Element)],
        targets: &mut [(Element, Element)],
    ) {
        if let Some(tables) = &self.tables {
            return tables.weigh(sources, targets);
        }
        let product = |x: Element, sources: &[(Element, Element)]| {
            self.product(sources.iter().map(|j| x + j.0).filter(|d| d.value() != 0))
        };
        for i in 0..sources.len() {
            sources[i].1 = self.inverse(product(sources[i].0, sources));
        }
        (targets.iter_mut()).for_each(|(x, weight)| *weight = product(*x, sources));
    }

    /// As [`Logarithms::quotient`].
    #[inline]
    pub(super) fn quotient(&self, a: (Element, Element), b: (Element, Element)) -> Element {
        match &self.tables {
            Some(tables) => tables.quotient(a, b),
            None => self.mul(self.mul(a.1, b.1), self.inverse(a.0 + b.0)),
        }
    }
}

impl fmt::Debug for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.field.fmt(f)
    }
}
