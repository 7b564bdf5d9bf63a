//! The values and derivatives of the polynomials S_j.

use alloc::{vec, vec::Vec};

use crate::{Element, Field};

#[derive(Clone)]
pub(super) struct Basis {
    pub(super) field: Field,
    /// S_j(b) at b + 2^j, for each block of 2^(j+1) points.
    pub(super) twiddles: Vec<Element>,
    /// S_j′, which is a constant.
    slopes: [Element; 16],
}

impl Basis {
    /// For a power of two of points, all in the field.
    pub(super) fn new(field: Field, points: usize) -> Self {
        let mut basis = Self {
            field,
            twiddles: vec![Element::ZERO; points],
            slopes: [Element::ONE; 16],
        };
        // S_j at each power of two, and its derivative, starting from S_0 = x.
        let levels = points.ilog2() as usize;
        let mut values: [_; 16] = core::array::from_fn(|i| Element(1 << i));
        let mut slope = Element::ONE;
        for j in 0..levels {
            let scale = basis.inverse(values[j]);
            (values[j..levels].iter_mut()).for_each(|value| *value = basis.mul(*value, scale));
            slope = basis.mul(slope, scale);
            basis.slopes[j] = slope;
            for middle in (3 << j..points).step_by(2 << j) {
                let top = middle.ilog2() as usize;
                basis.twiddles[middle] = basis.twiddles[middle - (1 << top)] + values[top];
            }
            // S_j·(S_j + 1) is a multiple of S_(j+1), and has the derivative of S_j.
            (values[j..levels].iter_mut()).for_each(|value| *value += basis.mul(*value, *value));
        }
        basis
    }

    pub(super) fn mul(&self, a: Element, b: Element) -> Element {
        self.field.mul_vartime(a, b)
    }

    pub(super) fn inverse(&self, a: Element) -> Element {
        (self.field.invert_vartime(a)).expect("S_j vanishes on its subspace alone")
    }

    /// S_j(x), where 2^j is `size`.
    pub(super) fn value(&self, size: usize, x: usize) -> Element {
        self.twiddles[x & !(size - 1) | size] + Element((x & size != 0).into())
    }

    /// S_j′, where 2^j is `size`.
    pub(super) fn slope(&self, size: usize) -> Element {
        self.slopes[size.ilog2() as usize]
    }
}
