//! Faster arithmetic for planning, where the operands are public: positions and coefficients.

use crate::{Element, Field, field::power};

/// Logarithms to the base α in [`Field::GF256`], and two periods of the powers of α.
static TABLES: ([u8; 256], [u8; 512]) = {
    let (mut log, mut exp) = ([0; 256], [0; 512]);
    let (mut i, mut x) = (0, 1);
    while i < 255 {
        (log[x as usize], exp[i], exp[i + 255]) = (i as u8, x as u8, x as u8);
        (i, x) = (i + 1, Field::GF256.times_x(x));
    }
    (log, exp)
};

impl Field {
    /// x·a, for a public a that is in range.
    pub(crate) const fn times_x(self, a: u16) -> u16 {
        let a = a as u32;
        ((a << 1) ^ ((a >> (self.degree() - 1)) * self.polynomial())) as u16
    }

    /// a·b in a time that depends on both. Not for secrets.
    #[inline]
    pub fn mul_vartime(self, a: Element, b: Element) -> Element {
        let (mut a, mut b) = (a.0 & self.mask(), b.0 & self.mask());
        if self == Self::GF256 && a != 0 && b != 0 {
            let (log, exp) = &TABLES;
            let sum = usize::from(log[usize::from(a)]) + usize::from(log[usize::from(b)]);
            return Element(exp[sum].into());
        }
        let mut product = 0;
        while b != 0 {
            product ^= a * (b & 1);
            (a, b) = (self.times_x(a), b >> 1);
        }
        Element(product)
    }

    /// a^exponent in a time that depends on both, where 0^0 = 1. Not for secrets.
    pub fn pow_vartime(self, a: Element, exponent: u64) -> Element {
        power(a, exponent, |x, y| self.mul_vartime(x, y))
    }

    /// 1/a in a time that depends on a, or `None` for zero. Not for secrets.
    #[inline]
    pub fn invert_vartime(self, a: Element) -> Option<Element> {
        let a = a.0 & self.mask();
        if a == 0 {
            return None;
        }
        if self == Self::GF256 {
            let (log, exp) = &TABLES;
            return Some(Element(exp[255 - usize::from(log[usize::from(a)])].into()));
        }
        // Euclid's algorithm keeps u = s·a and v = t·a modulo the polynomial.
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
