//! What the locator needs of a field or a ring, with the locators X_j of the inputs.

use alloc::borrow::Cow;

use ring_mp::Ring;
use zeroize::Zeroize;

pub(super) trait Algebra: Sized {
    type Element: Clone + Zeroize;

    /// The number of locators.
    fn locators(&self) -> usize;
    fn zero(&self) -> Self::Element;
    fn one(&self) -> Self::Element;
    fn is_zero(&self, a: &Self::Element) -> bool;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    /// X_j·a.
    fn mul_locator(&self, a: &Self::Element, j: usize) -> Self::Element;
    fn invert(&self, a: &Self::Element) -> Option<Self::Element>;
    /// The two factors that a zero divisor splits this into.
    fn split(&self, a: &Self::Element) -> Option<[Self; 2]>;
    /// The image in this factor of an element from before a split.
    fn residue(&self, a: &Self::Element) -> Self::Element;

    /// X_j·a + b: a step of Horner's rule, or of a product with x + X_j.
    fn step(&self, a: &Self::Element, j: usize, b: &Self::Element) -> Self::Element {
        self.add(&self.mul_locator(a, j), b)
    }
}

pub(super) struct FieldAlgebra<'a> {
    pub(super) field: gf::Field,
    pub(super) points: &'a [gf::Element],
}

impl Algebra for FieldAlgebra<'_> {
    type Element = gf::Element;

    fn locators(&self) -> usize {
        self.points.len()
    }

    fn zero(&self) -> gf::Element {
        gf::Element::ZERO
    }

    fn one(&self) -> gf::Element {
        gf::Element::ONE
    }

    fn is_zero(&self, a: &gf::Element) -> bool {
        a.value() == 0
    }

    fn add(&self, a: &gf::Element, b: &gf::Element) -> gf::Element {
        *a + *b
    }

    fn mul(&self, a: &gf::Element, b: &gf::Element) -> gf::Element {
        self.field.mul_vartime(*a, *b)
    }

    fn mul_locator(&self, a: &gf::Element, j: usize) -> gf::Element {
        self.mul(a, &self.points[j])
    }

    fn invert(&self, a: &gf::Element) -> Option<gf::Element> {
        self.field.invert_vartime(*a)
    }

    fn split(&self, _: &gf::Element) -> Option<[Self; 2]> {
        None
    }

    fn residue(&self, a: &gf::Element) -> gf::Element {
        *a
    }
}

pub(super) struct RingAlgebra<'a> {
    pub(super) ring: Cow<'a, Ring>,
    pub(super) exponents: &'a [usize],
}

impl Algebra for RingAlgebra<'_> {
    type Element = ring_mp::Element;

    fn locators(&self) -> usize {
        self.exponents.len()
    }

    fn zero(&self) -> Self::Element {
        self.ring.zero()
    }

    fn one(&self) -> Self::Element {
        self.ring.alpha(0)
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.is_zero_vartime()
    }

    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.ring.add(a, b)
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.ring.mul(a, b)
    }

    fn mul_locator(&self, a: &Self::Element, j: usize) -> Self::Element {
        self.ring.mul_alpha(a, self.exponents[j])
    }

    fn invert(&self, a: &Self::Element) -> Option<Self::Element> {
        self.ring.invert_vartime(a).ok()
    }

    fn split(&self, a: &Self::Element) -> Option<[Self; 2]> {
        let factors = self.ring.split_vartime(a)?;
        Some(factors.map(|ring| Self {
            ring: Cow::Owned(ring),
            exponents: self.exponents,
        }))
    }

    fn residue(&self, a: &Self::Element) -> Self::Element {
        self.ring.residue(a)
    }
}
