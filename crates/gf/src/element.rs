use core::{fmt, ops};

use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

/// A polynomial over GF(2) of degree below m: bit i is the coefficient of x^i.
///
/// Addition is the same in every field; the rest is done by [`Field`](crate::Field).
/// An element may be a secret, so `==` takes constant time and `Debug` shows no value.
#[derive(Clone, Copy, Default)]
pub struct Element(pub(crate) u16);

impl Element {
    /// The additive identity.
    pub const ZERO: Self = Self(0);
    /// The multiplicative identity.
    pub const ONE: Self = Self(1);

    /// The coefficients as bits.
    pub const fn value(self) -> u16 {
        self.0
    }
}

impl ops::Add for Element {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "characteristic 2")]
    fn add(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl ops::AddAssign for Element {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl ConstantTimeEq for Element {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.0.ct_eq(&other.0)
    }
}

impl ConditionallySelectable for Element {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        Self(u16::conditional_select(&a.0, &b.0, choice))
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl Eq for Element {}

impl zeroize::DefaultIsZeroes for Element {}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Element(..)")
    }
}
