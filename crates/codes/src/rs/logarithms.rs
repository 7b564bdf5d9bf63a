//! Tables of logarithms for coefficients, which are public, and Lagrange's weights from them.

use alloc::{vec, vec::Vec};
use core::iter;

use gf::{Element, Field};

use crate::pattern::ShardList;

#[derive(Clone)]
pub(crate) struct Logarithms {
    /// The logarithm of each element, and 0 for zero, which so drops out of a product.
    logarithms: Vec<u16>,
    /// Three periods of the powers of a primitive element.
    powers: Vec<Element>,
}

impl Logarithms {
    pub(super) fn new(field: Field) -> Self {
        let order = field.size() - 1;
        let cycle = |base: Element| -> Vec<_> {
            let next = |&x: &Element| Some(field.mul_vartime(x, base)).filter(|x| x.value() != 1);
            iter::successors(Some(Element::ONE), next).collect()
        };
        // The first, x, is primitive for every default polynomial.
        let bases = (2..=u16::MAX).map_while(|value| field.element(value).ok());
        let powers = bases.map(cycle).find(|powers| powers.len() == order);
        let powers = powers.expect("every field has a primitive element");
        let mut logarithms = vec![0; field.size()];
        for (power, i) in powers.iter().zip(0..=u16::MAX) {
            logarithms[usize::from(power.value())] = i;
        }
        Self {
            logarithms,
            powers: powers.repeat(3),
        }
    }

    #[inline]
    pub(super) fn log(&self, a: Element) -> usize {
        self.logarithms[usize::from(a.value()) & self.order()].into()
    }

    /// For an exponent below three times the order.
    #[inline]
    pub(super) fn power(&self, exponent: usize) -> Element {
        self.powers[exponent]
    }

    /// 2^m − 1.
    #[inline]
    pub(super) fn order(&self) -> usize {
        self.logarithms.len() - 1
    }

    /// A sum of up to 2^16 logarithms, modulo the order.
    #[inline]
    pub(super) fn reduce(&self, sum: u32) -> usize {
        match self.order() {
            255 => (sum % 255) as usize,
            order => sum as usize % order,
        }
    }

    /// Weights for Lagrange's formula, f(x) = Z(x)·Σ f(j)/(Z′(j)·(x + j)), where Z vanishes at the sources'
    /// points j. It gives each source the weight 1/Z′(j), and each target Z(x).
    ///
    /// Both are the product of the differences that are not zero. Its logarithm is a convolution under
    /// XOR, so for many points the Walsh-Hadamard transform gives all of them at once.
    #[inline]
    pub(super) fn weigh(
        &self,
        sources: &mut [(Element, Element)],
        targets: &mut [(Element, Element)],
    ) {
        let pairs = sources.len().saturating_mul(sources.len() + targets.len());
        if pairs > 1024 {
            let all = sources.iter().chain(&*targets);
            let size =
                (all.fold(0, |all, x| all | usize::from(x.0.value())) + 1).next_power_of_two();
            if pairs > 4 * size * size.ilog2() as usize {
                return self.weigh_all(size, sources, targets);
            }
        }
        let sum = |x: Element, sources: &[(Element, Element)]| {
            self.reduce(sources.iter().map(|j| self.log(x + j.0) as u32).sum())
        };
        for i in 0..sources.len() {
            sources[i].1 = self.power(self.order() - sum(sources[i].0, sources));
        }
        for (x, weight) in targets {
            *weight = self.power(sum(*x, sources));
        }
    }

    #[inline(never)]
    fn weigh_all(
        &self,
        size: usize,
        sources: &mut [(Element, Element)],
        targets: &mut [(Element, Element)],
    ) {
        let (mut sums, mut logs) = (ShardList::<u64>::new(), ShardList::<u64>::new());
        sums.resize(size, 0);
        (sources.iter()).for_each(|source| sums[usize::from(source.0.value())] = 1);
        logs.extend(self.logarithms[..size].iter().map(|&log| log.into()));
        walsh_hadamard(&mut sums);
        walsh_hadamard(&mut logs);
        (sums.iter_mut().zip(&logs)).for_each(|(sum, &log)| *sum = sum.wrapping_mul(log));
        walsh_hadamard(&mut sums);
        // Each is now `size` times its true value, which is below 2^32.
        let sum = |x: Element| self.reduce((sums[usize::from(x.value())] >> size.ilog2()) as u32);
        (sources.iter_mut()).for_each(|(j, weight)| *weight = self.power(self.order() - sum(*j)));
        (targets.iter_mut()).for_each(|(x, weight)| *weight = self.power(sum(*x)));
    }

    /// The entry v·v′/(x + x′) for two distinct points, whose weights are not zero.
    #[inline]
    pub(crate) fn quotient(&self, a: (Element, Element), b: (Element, Element)) -> Element {
        self.power(self.log(a.1) + self.log(b.1) + self.order() - self.log(a.0 + b.0))
    }
}

/// Modulo 2^64, for a length that is a power of two from 4 on.
fn walsh_hadamard(values: &mut [u64]) {
    let pair = |a: u64, b: u64| (a.wrapping_add(b), a.wrapping_sub(b));
    for [a, b, c, d] in values.as_chunks_mut().0 {
        let (low, high) = (pair(*a, *b), pair(*c, *d));
        ((*a, *c), (*b, *d)) = (pair(low.0, high.0), pair(low.1, high.1));
    }
    for half in (2..values.len().ilog2()).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            (low.iter_mut().zip(high)).for_each(|(a, b)| (*a, *b) = pair(*a, *b));
        }
    }
}
