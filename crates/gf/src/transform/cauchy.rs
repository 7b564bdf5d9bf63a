//! Sums of the form Σ F_j/(x + j), at points x that have no F of their own.
//!
//! Let P be the polynomial that takes the values F_j on a block of T = 2^t points from b on. By Lagrange's
//! formula, the block's part of the sum is P(x)·S_t′/S_t(x + b), and within the block it is P′(x). The
//! divisor is constant on any other block. So all parts are added up as coefficients, in the smallest block
//! that has every wanted point, and one forward transform evaluates them.

use core::{fmt, ops::Range};

use super::{
    basis::Basis,
    steps::{ANY, Block, Cost, Steps},
};
use crate::{
    Backend, Element, Error, Field,
    kernel::{Engine, Places},
    matrix::{check_count, check_slices},
};

/// A smaller block would spend its time on finding its divisors.
const MIN_BLOCK: usize = 16;

/// Multiplies slices by a Cauchy matrix with weights, through an additive FFT. Each input and each output
/// has a point x and a weight v, and the entry for a pair of them is v·v′/(x + x′).
///
/// Lagrange's formula is such a matrix, so this recovers erasures in a Reed-Solomon code. It keeps time
/// and working space as an [`Extension`](crate::Extension) does.
#[derive(Clone)]
pub struct Cauchy {
    engine: Engine,
    basis: Basis,
}

/// From the least to the greatest of some points.
fn span(places: &[(Element, Element)]) -> Range<usize> {
    let points = places.iter().map(|place| usize::from(place.0.0));
    points.clone().min().unwrap_or(0)..points.max().map_or(0, |last| last + 1)
}

/// The block of the wanted points, and the rows for all.
fn layout(given: &Range<usize>, wanted: &Range<usize>) -> (Block, usize) {
    let end = given.end.max(wanted.end).max(2);
    let differing = wanted.start ^ wanted.end.saturating_sub(1);
    let size = (differing + 1)
        .next_power_of_two()
        .max(MIN_BLOCK)
        .min(end.next_power_of_two());
    let point = wanted.start & !(size - 1);
    (
        Block {
            row: point,
            point,
            size,
        },
        end.next_multiple_of(size),
    )
}

impl Cauchy {
    /// For the points below this number.
    ///
    /// # Errors
    /// [`Error::Point`] if the field has fewer.
    pub fn new(backend: Backend, field: Field, points: usize) -> Result<Self, Error> {
        if points > field.size() {
            return Err(Error::Point {
                point: points - 1,
                least: 0,
                end: field.size(),
            });
        }
        let basis = Basis::new(field, points.next_power_of_two().max(2));
        Ok(Self {
            engine: Engine::new(backend.0, field, &basis.twiddles),
            basis,
        })
    }

    /// Whether this is expected to be faster than a [`Matrix`](crate::Matrix), for the points and weights
    /// of these inputs and outputs. It takes little time to tell, and the answer may be retuned.
    pub fn pays(
        backend: Backend,
        field: Field,
        sources: &[(Element, Element)],
        targets: &[(Element, Element)],
    ) -> bool {
        sources.len().min(targets.len()) >= 8 && {
            let (given, wanted, mut cost) =
                (span(sources), span(targets), Cost::new(backend, field));
            cost.count(sources.len() + targets.len(), true);
            cost.count(layout(&given, &wanted).1, false);
            walk(&mut cost, None, &given, &wanted);
            cost.beats_matrix(targets.len(), sources.len())
        }
    }

    /// Overwrites the outputs. `sources` and `targets` have the point and the weight of each input and
    /// output, in any order.
    ///
    /// # Errors
    /// [`Error::Point`] or [`Error::RepeatedPoint`] unless all points are in range and distinct, and
    /// otherwise as [`Matrix::apply`](crate::Matrix::apply).
    pub fn apply(
        &self,
        sources: &[(Element, Element)],
        targets: &[(Element, Element)],
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        check_count("inputs", sources.len(), inputs.len())?;
        check_count("outputs", targets.len(), outputs.len())?;
        let len = check_slices(self.basis.field, inputs, outputs)?;
        let (given, wanted, end) = (span(sources), span(targets), self.basis.twiddles.len());
        if let Some(point) = (given.end.max(wanted.end).checked_sub(1)).filter(|&last| last >= end)
        {
            return Err(Error::Point {
                point,
                least: 0,
                end,
            });
        }
        check_distinct(
            sources.iter().chain(targets).map(|place| place.0.0.into()),
            end,
        )?;

        let (_, rows) = layout(&given, &wanted);
        self.engine.for_each_strip(rows, len, &mut |strip| {
            strip.clear(0..rows);
            strip.load(inputs, Places::Weighted(sources));
            walk(strip, Some(&self.basis), &given, &wanted);
            strip.store(outputs, Places::Weighted(targets));
        });
        Ok(())
    }
}

fn check_distinct(points: impl Iterator<Item = usize> + Clone, end: usize) -> Result<(), Error> {
    let (mut few, mut many) = (
        [false; 256],
        alloc::vec![false; if end > 256 { end } else { 0 }],
    );
    let seen = if end > 256 { &mut many[..] } else { &mut few };
    match (points.clone()).find(|&point| core::mem::replace(&mut seen[point], true)) {
        Some(twice) => Err(Error::RepeatedPoint {
            index: points.take_while(|&point| point != twice).count(),
        }),
        None => Ok(()),
    }
}

/// From the F_j, each in its row, to the sums. Steps that are only counted need no basis.
fn walk(
    steps: &mut impl Steps,
    basis: Option<&Basis>,
    given: &Range<usize>,
    wanted: &Range<usize>,
) {
    let (own, rows) = layout(given, wanted);
    if !own.share_of(given).is_empty() {
        steps.inverse_from(own, given);
        differentiate(steps, basis, own);
    }
    for point in (0..rows).step_by(own.size) {
        let other = Block {
            row: point,
            point,
            ..own
        };
        if point != own.point && !other.share_of(given).is_empty() {
            let factor = basis.map_or(ANY, |basis| {
                let divisor = basis.value(own.size, point ^ own.point);
                basis.mul(basis.slope(own.size), basis.inverse(divisor))
            });
            steps.inverse_from(other, given);
            steps.add(own.rows_from(0), other.row, factor, true);
        }
    }
    steps.forward_to(own, own.row, wanted);
}

/// From P to P + P′, which is as good where P is zero: (g + S_j·h)′ = g′ + S_j′·h + S_j·h′.
fn differentiate(steps: &mut impl Steps, basis: Option<&Basis>, block: Block) {
    for middle in 1..block.size {
        let half = middle & middle.wrapping_neg();
        let slope = basis.map_or(if half == 1 { Element::ONE } else { ANY }, |basis| {
            basis.slope(half)
        });
        let right = block.row + middle;
        steps.add(right - half..right, right, slope, true);
    }
}

impl fmt::Debug for Cauchy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cauchy")
            .field(&self.basis.field)
            .field(&self.basis.twiddles.len())
            .finish()
    }
}
