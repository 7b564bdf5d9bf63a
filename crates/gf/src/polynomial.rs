//! Polynomials over a field, as their coefficients from x^0 up.
//!
//! Through n points (x_i, y_i) passes one polynomial of degree below n. It is Σ y_i·L_i(x)/L_i(x_i),
//! where L_i(x) = Π (x + x_l) over l ≠ i.

use alloc::{vec, vec::Vec};

use zeroize::Zeroizing;

use crate::{Element, Error, Field};

impl Field {
    /// The value at `x` of the polynomial with these coefficients, lowest first.
    pub fn evaluate(self, coefficients: &[Element], x: Element) -> Element {
        let step = |value, &c: &Element| self.mul(value, x) + Element(c.0 & self.mask());
        coefficients.iter().rfold(Element::ZERO, step)
    }

    /// The n coefficients, lowest first, of the polynomial through n points (x, y). They are wiped on
    /// drop. Only whether an x is repeated steers a branch.
    ///
    /// ```
    /// let field = gf::Field::GF256;
    /// let f = [field.element(42)?, field.element(7)?];
    /// let points = [field.element(1)?, field.element(2)?].map(|x| (x, field.evaluate(&f, x)));
    /// assert_eq!(*field.interpolate(&points)?, f);
    /// assert_eq!(field.interpolate_at(&points, gf::Element::ZERO)?.value(), 42);
    /// # Ok::<(), gf::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::RepeatedPoint`] if two points have the same x.
    pub fn interpolate(
        self,
        points: &[(Element, Element)],
    ) -> Result<Zeroizing<Vec<Element>>, Error> {
        // Π (x + x_l) over all points, without its leading one.
        let mut all = Zeroizing::new(vec![Element::ONE; points.len()]);
        for (degree, &(root, _)) in points.iter().enumerate() {
            let mut below = Element::ZERO;
            for c in &mut all[..=degree] {
                (*c, below) = (below + self.mul(*c, root), *c);
            }
        }
        let mut sum = Zeroizing::new(vec![Element::ZERO; points.len()]);
        for (i, &(root, _)) in points.iter().enumerate() {
            // Dividing by x + x_i gives the coefficients of L_i, highest first.
            let (scale, mut quotient) = (self.lagrange_scale(points, i)?, Element::ONE);
            for (sum, &c) in sum.iter_mut().zip(&*all).rev() {
                *sum += self.mul(quotient, scale);
                quotient = c + self.mul(quotient, root);
            }
        }
        Ok(sum)
    }

    /// The value at `x` of the polynomial that [`interpolate`](Self::interpolate) gives.
    ///
    /// # Errors
    /// [`Error::RepeatedPoint`] if two points have the same x.
    pub fn interpolate_at(
        self,
        points: &[(Element, Element)],
        x: Element,
    ) -> Result<Element, Error> {
        (0..points.len()).try_fold(Element::ZERO, |sum, i| {
            let scale = self.lagrange_scale(points, i)?;
            Ok(sum + self.mul(scale, self.lagrange_basis(points, i, x)))
        })
    }

    /// L_i(x).
    fn lagrange_basis(self, points: &[(Element, Element)], i: usize, x: Element) -> Element {
        let others = points[..i].iter().chain(&points[i + 1..]);
        others.fold(Element::ONE, |product, &(root, _)| {
            self.mul(product, x + root)
        })
    }

    /// y_i/L_i(x_i).
    fn lagrange_scale(self, points: &[(Element, Element)], i: usize) -> Result<Element, Error> {
        let (x, y) = points[i];
        let scale = self.div(y, self.lagrange_basis(points, i, x));
        scale.into_option().ok_or(Error::RepeatedPoint { index: i })
    }
}
