//! Faster arithmetic for planning, where the operands are public: positions and coefficients.

use crate::{Element, Field, field::power};

/// Logarithms to the base α in [`Field::GF256`], and two periods of the powers of α. The logarithm of
/// zero is so large that any sum with it lands among the zeros behind those.
static TABLES: ([u16; 256], [u8; 1024]) = {
    let (mut log, mut exp) = ([511; 256], [0; 1024]);
    let (mut i, mut x) = (0, 1);
    while i < 255 {
        (log[x as usize], exp[i], exp[i + 255]) = (i as u16, x as u8, x as u8);
        (i, x) = (i + 1, Field::GF256.times_x(x));
    }
    (log, exp)
};

#[inline]
fn log(a: Element) -> usize {
    TABLES.0[usize::from(a.0 as u8)].into()
}

#[inline]
fn exp(i: usize) -> Element {
    Element(TABLES.1[i % 1024].into())
}

impl Field {
    /// x·a, for a public a that is in range.
    pub(crate) const fn times_x(self, a: u16) -> u16 {
        let a = a as u32;
        ((a << 1) ^ ((a >> (self.degree() - 1)) * self.polynomial())) as u16
    }

    /// a·b in a time that depends on both. Not for secrets.
    #[inline]
    pub fn mul_vartime(self, a: Element, b: Element) -> Element {
        if self == Self::GF256 {
            exp(log(a) + log(b))
        } else {
            self.shift_and_add(a, b)
        }
    }

    #[inline(never)]
    fn shift_and_add(self, a: Element, b: Element) -> Element {
        let (mut a, mut b) = (a.0 & self.mask(), b.0 & self.mask());
        let mut product = 0;
        while b != 0 {
            product ^= a * (b & 1);
            (a, b) = (self.times_x(a), b >> 1);
        }
        Element(product)
    }

    /// a^exponent in a time that depends on both, where 0^0 = 1. Not for secrets.
    #[inline]
    pub fn pow_vartime(self, a: Element, exponent: u64) -> Element {
        power(a, exponent, |x, y| self.mul_vartime(x, y))
    }

    /// 1/a in a time that depends on a, or `None` for zero. Not for secrets.
    #[inline]
    pub fn invert_vartime(self, a: Element) -> Option<Element> {
        if self == Self::GF256 {
            255usize.checked_sub(log(a)).map(exp)
        } else {
            self.euclid(a.0 & self.mask())
        }
    }

    #[inline(never)]
    fn euclid(self, a: u16) -> Option<Element> {
        if a == 0 {
            return None;
        }
        // Throughout, u = s·a and v = t·a modulo the polynomial.
        let (mut u, mut s, mut v, mut t) = (u32::from(a), 1, self.polynomial(), 0);
        while u != 1 {
            if u.leading_zeros() > v.leading_zeros() {
                (u, s, v, t) = (v, t, u, s);
            }
            let shift = v.leading_zeros() - u.leading_zeros();
            (u, s) = (u ^ (v << shift), s ^ (t << shift));
        }
        Some(Element(s as u16))
    }
}
