//! GF(2^m) as the polynomials over GF(2) modulo an irreducible one of degree m.

use subtle::{Choice, ConditionallySelectable, ConstantTimeEq, CtOption};

use crate::{Element, Error};

/// A primitive polynomial for each m from 2 to 16.
const DEFAULT_POLYNOMIALS: [u32; 15] = [
    0x7, 0xB, 0x13, 0x25, 0x43, 0x89, 0x11D, 0x211, 0x409, 0x805, 0x1053, 0x201B, 0x4443, 0x8003,
    0x1100B,
];

/// The field GF(2^m), 2 ≤ m ≤ 16, with its reducing polynomial.
///
/// Arithmetic takes constant time, except in the methods named `vartime`. An element made by a
/// larger field counts as its low m bits.
///
/// In a slice, a symbol is one byte for m ≤ 8, and otherwise two bytes, little-endian.
///
/// ```
/// let aes = gf::Field::with_polynomial(8, 0x11B)?;
/// let (a, b) = (aes.element(0x53)?, aes.element(0xCA)?);
/// assert_eq!(aes.mul(a, b), gf::Element::ONE);
/// # Ok::<(), gf::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    polynomial: u32,
}

impl Field {
    /// GF(2^8) modulo 0x11D.
    pub const GF256: Self = Self::with_default_polynomial(8);
    /// GF(2^16) modulo 0x1100B.
    pub const GF65536: Self = Self::with_default_polynomial(16);

    const fn with_default_polynomial(m: u32) -> Self {
        let polynomial = DEFAULT_POLYNOMIALS[m as usize - 2];
        Self { polynomial }
    }

    /// GF(2^m) with the default polynomial, which is primitive.
    ///
    /// # Errors
    /// [`Error::Degree`] unless 2 ≤ m ≤ 16.
    pub fn new(m: u32) -> Result<Self, Error> {
        match m {
            2..=16 => Ok(Self::with_default_polynomial(m)),
            _ => Err(Error::Degree { m }),
        }
    }

    /// GF(2^m) modulo any irreducible `polynomial`, whose bit i is the coefficient of x^i.
    ///
    /// # Errors
    /// [`Error::Degree`], [`Error::PolynomialDegree`] or [`Error::Reducible`] if they define no field.
    pub fn with_polynomial(m: u32, polynomial: u32) -> Result<Self, Error> {
        Self::new(m)?;
        if polynomial >> m != 1 {
            return Err(Error::PolynomialDegree { polynomial, m });
        }
        // A reducible polynomial has a factor of at most half its degree.
        match (2..2 << (m / 2)).find(|&factor| remainder(polynomial, factor) == 0) {
            Some(factor) => Err(Error::Reducible { polynomial, factor }),
            None => Ok(Self { polynomial }),
        }
    }

    /// The degree m.
    pub const fn degree(self) -> u32 {
        (self.polynomial | 1).ilog2()
    }

    /// The reducing polynomial.
    pub const fn polynomial(self) -> u32 {
        self.polynomial
    }

    /// The number of elements, 2^m.
    pub const fn size(self) -> usize {
        1 << self.degree()
    }

    /// The bytes that one symbol takes in a slice: 1 or 2.
    pub const fn symbol_len(self) -> usize {
        if self.polynomial < 1 << 9 { 1 } else { 2 }
    }

    /// The bits that a symbol may have set.
    pub(crate) const fn mask(self) -> u16 {
        (self.size() - 1) as u16
    }

    /// The element with these coefficients. Only whether it is in range steers a branch.
    ///
    /// # Errors
    /// [`Error::SymbolRange`] if a bit at or above m is set.
    pub fn element(self, value: u16) -> Result<Element, Error> {
        if value & !self.mask() == 0 {
            Ok(Element(value))
        } else {
            Err(Error::SymbolRange { m: self.degree() })
        }
    }

    /// α = x, or an error if its powers are not all the non-zero elements.
    ///
    /// # Errors
    /// [`Error::NotPrimitive`] for such a polynomial.
    pub fn generator(self) -> Result<Element, Error> {
        let alpha = Element(2);
        if self == Self::with_default_polynomial(self.degree()) {
            return Ok(alpha);
        }
        // The order of α divides 2^m − 1, and its divisors come in pairs with one below 256.
        let order = u64::from(self.mask());
        let short_cycle = (2..order.min(256))
            .filter(|d| order % d == 0)
            .flat_map(|d| [d, order / d])
            .any(|d| self.pow_vartime(alpha, d) == Element::ONE);
        if short_cycle {
            let polynomial = self.polynomial;
            return Err(Error::NotPrimitive { polynomial });
        }
        Ok(alpha)
    }

    /// a·b.
    pub fn mul(self, a: Element, b: Element) -> Element {
        let when =
            |bit: u32, value: u32| u32::conditional_select(&0, &value, Choice::from(bit as u8));
        let (a, b) = (u32::from(a.0 & self.mask()), u32::from(b.0));
        let product = (0..self.degree()).rev().fold(0, |sum, i| {
            (sum << 1) ^ when(sum >> (self.degree() - 1), self.polynomial) ^ when((b >> i) & 1, a)
        });
        Element(product as u16)
    }

    /// a^exponent, where 0^0 = 1. The time depends on the exponent but not on a.
    pub fn pow(self, a: Element, exponent: u64) -> Element {
        power(a, exponent, |x, y| self.mul(x, y))
    }

    /// 1/a = a^(2^m − 2), or none for zero.
    pub fn invert(self, a: Element) -> CtOption<Element> {
        let inverse = self.pow(a, u64::from(self.mask()) - 1);
        CtOption::new(inverse, !inverse.ct_eq(&Element::ZERO))
    }

    /// a/b, or none if b is zero.
    pub fn div(self, a: Element, b: Element) -> CtOption<Element> {
        self.invert(b).map(|inverse| self.mul(a, inverse))
    }

    /// Checks that `bytes` are whole symbols, all in range. Only the verdict steers a branch.
    ///
    /// # Errors
    /// [`Error::PartialSymbol`] or [`Error::SymbolRange`] if they are not.
    #[inline]
    pub fn check_symbols(self, bytes: &[u8]) -> Result<(), Error> {
        if !bytes.len().is_multiple_of(self.symbol_len()) {
            return Err(Error::PartialSymbol { len: bytes.len() });
        }
        let all_bits = match self.degree() {
            8 | 16 => 0,
            ..8 => bytes.iter().fold(0, |all, &byte| all | u16::from(byte)),
            _ => (bytes.as_chunks().0.iter()).fold(0, |all, &pair| all | u16::from_le_bytes(pair)),
        };
        self.element(all_bits).map(drop)
    }

    /// Clears the bits at and above m in each symbol, which turns uniform bytes into uniform symbols.
    #[inline]
    pub fn mask_symbols(self, bytes: &mut [u8]) {
        if !self.degree().is_multiple_of(8) {
            let top = self.symbol_len() - 1;
            let mask = self.mask().to_le_bytes()[top];
            for byte in bytes.iter_mut().skip(top).step_by(top + 1) {
                *byte &= mask;
            }
        }
    }
}

/// Square and multiply, from the top bit of the exponent.
pub(crate) fn power(
    a: Element,
    exponent: u64,
    mul: impl Fn(Element, Element) -> Element,
) -> Element {
    let bits = u64::BITS - exponent.leading_zeros();
    (0..bits).rev().fold(Element::ONE, |power, i| {
        let square = mul(power, power);
        if (exponent >> i) & 1 == 1 {
            mul(square, a)
        } else {
            square
        }
    })
}

/// a mod b, as polynomials over GF(2).
fn remainder(mut a: u32, b: u32) -> u32 {
    while a.leading_zeros() <= b.leading_zeros() {
        a ^= b << (b.leading_zeros() - a.leading_zeros());
    }
    a
}
