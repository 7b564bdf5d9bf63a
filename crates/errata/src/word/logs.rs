//! GF(256) by logarithms to the base β = α^step. Every operand is an address, so all of it takes variable
//! time. `gf` has such tables for one modulus and one base only.

use gf::Field;

/// The order of β, and so the length of the longest word.
pub(super) const ORDER: usize = 255;

/// a + b modulo 255, where zero may come out as 255.
pub(super) fn add(a: u8, b: u8) -> u8 {
    let (sum, carry) = a.overflowing_add(b);
    sum + u8::from(carry)
}

/// An exponent is a byte, of which 0 and 255 both stand for zero. So −a is `!a`.
#[derive(Clone)]
pub(super) struct Logs {
    log: [u8; 256],
    exp: [u8; 256],
}

impl Logs {
    /// `step` is prime to 255.
    pub(super) fn new(modulus: u32, step: u8) -> Result<Self, gf::Error> {
        let field = Field::with_polynomial(8, modulus)?;
        let beta = field.pow_vartime(field.generator()?, step.into());
        let (mut log, mut exp, mut power) = ([0; 256], [0; 256], gf::Element::ONE);
        for i in 0..=u8::MAX {
            exp[usize::from(i)] = power.value() as u8;
            log[usize::from(power.value())] = i;
            power = field.mul_vartime(power, beta);
        }
        Ok(Self { log, exp })
    }

    /// The logarithm of a, which is not zero.
    pub(super) fn log(&self, a: u8) -> u8 {
        self.log[usize::from(a)]
    }

    /// a·β^exponent.
    pub(super) fn scale(&self, a: u8, exponent: u8) -> u8 {
        match a {
            0 => 0,
            _ => self.exp[usize::from(add(self.log(a), exponent))],
        }
    }

    pub(super) fn mul(&self, a: u8, b: u8) -> u8 {
        match b {
            0 => 0,
            _ => self.scale(a, self.log(b)),
        }
    }

    /// The value at β^exponent of the polynomial with these coefficients, lowest first.
    pub(super) fn evaluate<'a>(&self, poly: impl Iterator<Item = &'a u8>, exponent: u8) -> u8 {
        let step = |(sum, power), &c| (sum ^ self.scale(c, power), add(power, exponent));
        poly.fold((0, 0), step).0
    }

    /// Π (x + β^e) over at most 254 exponents, highest coefficient first. Read from the lowest, that is
    /// Π (1 + β^e·x).
    pub(super) fn with_roots(&self, exponents: impl Iterator<Item = u8>) -> [u8; ORDER] {
        let mut poly = [0; ORDER];
        poly[0] = 1;
        for (degree, exponent) in exponents.enumerate() {
            for i in (0..=degree).rev() {
                poly[i + 1] ^= self.scale(poly[i], exponent);
            }
        }
        poly
    }
}
