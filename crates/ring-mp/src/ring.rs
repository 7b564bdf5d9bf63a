//! Polynomials over GF(2) modulo M_p(x) = 1 + x + … + x^(p−1), or modulo a related factor.
//!
//! Every modulus here divides 1 + x^N, where N = p·τ, and is coprime to 1 + x^τ. So α = x has
//! α^N = 1, multiplying by α^j is a rotation, and 1 + α^j is a unit unless N divides j. The modulus
//! may be reducible (M_7 = (1 + x + x³)(1 + x² + x³)), and then the ring has zero divisors.

use core::fmt;

use subtle::{Choice, ConstantTimeEq};
use zeroize::{Zeroize, ZeroizeOnDrop};

use crate::{Error, Poly, geometry};

/// The ring modulo M_p(x), the ring of an expanded code, or a factor of either.
///
/// Arithmetic takes constant time, except in the methods named `vartime`. An element of another
/// ring gives a meaningless result, but no panic.
///
/// ```
/// let ring = ring_mp::Ring::new(5)?;
/// assert_eq!(ring.mul(&ring.alpha(2), &ring.alpha(3)), ring.alpha(0));
/// # Ok::<(), ring_mp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    order: usize,
    degree: usize,
    modulus: Poly,
}

/// An element of a [`Ring`]: a polynomial in α of lower degree than the modulus.
///
/// It may be a secret: `==` takes constant time, `Debug` shows no value, and it is wiped on drop.
#[derive(Clone)]
pub struct Element(Poly);

impl Ring {
    /// The ring modulo M_p(x), for an odd prime p.
    ///
    /// # Errors
    /// [`Error::NotOddPrime`] or [`Error::TooManyRows`] for another p.
    pub fn new(p: usize) -> Result<Self, Error> {
        Self::expanded(p, &Poly::from(1), 1)
    }

    /// The ring modulo M_p(x^τ)/g(x). The multiples of (1 + x^τ)·g(x) modulo 1 + x^(p·τ), which are
    /// the columns of an expanded code, correspond one to one to their residues in it.
    ///
    /// # Errors
    /// As [`new`](Self::new), [`Error::Tau`] unless τ is a power of p, and [`Error::Generator`] unless g is a
    /// proper divisor of M_p(x^τ).
    pub fn expanded(p: usize, g: &Poly, tau: usize) -> Result<Self, Error> {
        let order = geometry::order(p, tau)?;
        let whole = Poly::from_exponents(order, (0..order).step_by(tau));
        let modulus = if g.degree() == Some(0) {
            Some(whole)
        } else {
            whole.divided_by(g)
        };
        (modulus.and_then(|modulus| Self::modulo(order, modulus))).ok_or_else(|| Error::Generator {
            g: g.clone(),
            p,
            tau,
        })
    }

    fn modulo(order: usize, modulus: Poly) -> Option<Self> {
        let degree = modulus.degree().filter(|&degree| degree > 0)?;
        Some(Self {
            order,
            degree,
            modulus,
        })
    }

    /// The modulus.
    pub fn modulus(&self) -> &Poly {
        &self.modulus
    }

    /// N = p·τ, for which α^N = 1.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The additive identity.
    pub fn zero(&self) -> Element {
        Element(Poly::zero(self.order))
    }

    /// α^j. The multiplicative identity is α^0.
    #[inline(never)]
    pub fn alpha(&self, j: usize) -> Element {
        self.reduce(Poly::from_exponents(self.order, [j % self.order]))
    }

    /// The element Σ c_i·α^i, where c_i is the lowest bit of item i.
    pub fn element(&self, coefficients: impl IntoIterator<Item = u8>) -> Element {
        let mut cyclic = Poly::zero(self.order);
        for (i, bit) in (0..self.order).cycle().zip(coefficients) {
            cyclic.add_bit(i, bit);
        }
        self.reduce(cyclic)
    }

    /// The residue in this ring of an element of a ring that it was [split](Self::split_vartime) from.
    #[inline(never)]
    pub fn residue(&self, a: &Element) -> Element {
        self.reduce(a.0.with_room(self.order))
    }

    /// a + b.
    #[inline(never)]
    pub fn add(&self, a: &Element, b: &Element) -> Element {
        let mut sum = a.0.with_room(self.order);
        sum.add_window(&b.0, 0, self.order);
        Element(sum)
    }

    /// a·b.
    #[inline(never)]
    pub fn mul(&self, a: &Element, b: &Element) -> Element {
        self.wrap(&a.0.times(&b.0))
    }

    /// α^j·a, a rotation. The time may depend on j.
    #[inline(never)]
    pub fn mul_alpha(&self, a: &Element, j: usize) -> Element {
        let mut product = Poly::zero(2 * self.order);
        product.add_shifted_if(1, &a.0, j % self.order);
        self.wrap(&product)
    }

    /// 1/a, or an error if a is zero or a zero divisor.
    ///
    /// # Errors
    /// [`Error::ZeroDivisor`] for both.
    pub fn invert_vartime(&self, a: &Element) -> Result<Element, Error> {
        let (gcd, inverse) = self.residue(a).0.gcd_and_cofactor(&self.modulus);
        if gcd.degree() == Some(0) {
            Ok(self.reduce(inverse))
        } else {
            Err(Error::ZeroDivisor)
        }
    }

    /// The greatest common divisor of a and the modulus: 1 for a unit, and the modulus for zero.
    pub fn gcd_vartime(&self, a: &Element) -> Poly {
        self.residue(a).0.gcd_and_cofactor(&self.modulus).0
    }

    /// For a zero divisor, the two rings whose product this one is: a is zero in the first and a
    /// unit in the second. For zero and for a unit, `None`.
    pub fn split_vartime(&self, a: &Element) -> Option<[Self; 2]> {
        // N is odd, so the modulus has no repeated factor and the two parts are coprime.
        let first = Self::modulo(self.order, self.gcd_vartime(a))?;
        let second = Self::modulo(self.order, self.modulus.divided_by(&first.modulus)?)?;
        Some([first, second])
    }

    /// Reduces a polynomial of degree below 2N, using α^N = 1 first.
    #[inline(never)]
    fn wrap(&self, product: &Poly) -> Element {
        let mut cyclic = product.with_room(self.order);
        cyclic.add_window(product, self.order, self.order);
        self.reduce(cyclic)
    }

    /// Reduces a polynomial of degree below N. Modulo M_p that is a single step.
    #[inline(never)]
    fn reduce(&self, mut poly: Poly) -> Element {
        for i in (self.degree..self.order).rev() {
            poly.add_shifted_if(poly.bit(i), &self.modulus, i - self.degree);
        }
        Element(poly)
    }
}

impl Element {
    /// The coefficient of α^i, 0 or 1.
    pub fn coefficient(&self, i: usize) -> u8 {
        self.0.bit(i)
    }

    /// Whether this is zero, in a time that depends on the value.
    pub fn is_zero_vartime(&self) -> bool {
        self.0.degree().is_none()
    }
}

impl ConstantTimeEq for Element {
    fn ct_eq(&self, other: &Self) -> Choice {
        let words = 0..self.0.room().max(other.0.room()) / 64;
        words
            .fold(0, |all, i| all | (self.0.word(i) ^ other.0.word(i)))
            .ct_eq(&0)
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl Eq for Element {}

impl Zeroize for Element {
    fn zeroize(&mut self) {
        self.0.zeroize();
    }
}

impl ZeroizeOnDrop for Element {}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Element(..)")
    }
}
