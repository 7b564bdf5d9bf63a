//! From a polynomial's values at the first k points to those at later ones.
//!
//! Cut the points into blocks of T, and let y = S_t(x) for T = 2^t. Then f = Σ X_i(x)·φ_i(y) over i < T, and
//! since y is constant on a block, the inverse transform of a block's values is every φ_i at one y. So
//! Lagrange's formula in y leads from the blocks that are known to the others.
//!
//! If k = q·T + ρ, the first ρ of the φ_i have degree q, and the others q − 1. Those others give the top
//! coefficients of the block that is known in part, and a truncated inverse the rest.
//!
//! A small T suits few outputs, and a large one many. The cheapest is taken.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use super::{
    basis::Basis,
    steps::{ANY, Block, Cost, Rest, Steps},
};
use crate::{
    Backend, Element, Error, Field,
    kernel::{Engine, Levels, Places, Strip},
    matrix::{check_count, check_slices},
};

/// The most blocks of outputs that are summed up side by side.
const MAX_TARGETS: usize = 8;

/// Extends slices that hold the values of polynomials at the points 0 to k − 1, to their values at later
/// points. That is systematic Reed-Solomon encoding, here by an additive FFT.
///
/// ```
/// use gf::{Backend, Extension, Field};
///
/// // f(x) = x, and the constant 7.
/// let extension = Extension::new(Backend::detect(), Field::GF256, 2, 2..4)?;
/// let (mut third, mut fourth) = ([0; 2], [0; 2]);
/// extension.apply(&[&[0, 7], &[1, 7]], &mut [&mut third, &mut fourth])?;
/// assert_eq!((third, fourth), ([2, 7], [3, 7]));
/// # Ok::<(), gf::Error>(())
/// ```
///
/// No symbol steers a branch or an address, and the working space is wiped. With symbols of one byte it is
/// up to 32 KiB of stack (4 KiB on a 32-bit machine), and nothing is allocated.
#[derive(Clone)]
pub struct Extension {
    engine: Engine,
    basis: Basis,
    shape: Shape,
    /// For each block that is known, wholly or in part, its coefficient in each later block.
    factors: Vec<Element>,
}

#[derive(Clone, Debug)]
struct Shape {
    known: usize,
    wanted: Range<usize>,
    /// T.
    size: usize,
}

impl Extension {
    /// From the first `known` points to the `wanted` ones.
    ///
    /// # Errors
    /// [`Error::Point`] unless some points are known, and some are wanted that lie after them in the field.
    pub fn new(
        backend: Backend,
        field: Field,
        known: usize,
        wanted: Range<usize>,
    ) -> Result<Self, Error> {
        let (shape, _) = Shape::cheapest(Cost::new(backend, field), field, known, wanted)?;
        Ok(Self::of_shape(backend, field, shape))
    }

    fn of_shape(backend: Backend, field: Field, shape: Shape) -> Self {
        let basis = Basis::new(field, shape.wanted.end.next_power_of_two());
        Self {
            engine: Engine::new(backend.0, field, &basis.twiddles),
            factors: shape.factors(&basis),
            basis,
            shape,
        }
    }

    /// Whether that is expected to be faster than a [`Matrix`](crate::Matrix). It takes little time to tell,
    /// and the answer may be retuned.
    pub fn pays(backend: Backend, field: Field, known: usize, wanted: Range<usize>) -> bool {
        let outputs = wanted.len();
        known.min(outputs) >= 4
            && Shape::cheapest(Cost::new(backend, field), field, known, wanted)
                .is_ok_and(|(_, cost)| cost.beats_matrix(outputs, known))
    }

    /// Overwrites the outputs, one for each wanted point.
    ///
    /// # Errors
    /// As [`Matrix::apply`](crate::Matrix::apply).
    pub fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        let (shape, twiddles) = (&self.shape, &self.basis.twiddles);
        check_count("inputs", shape.known, inputs.len())?;
        check_count("outputs", shape.wanted.len(), outputs.len())?;
        let len = check_slices(self.basis.field, inputs, outputs)?;
        self.engine.for_each_strip(shape.rows(), len, &mut |strip| {
            let (first, wanted) = (shape.wanted.start, &mut *outputs);
            shape.walk(
                &mut Run {
                    strip,
                    inputs,
                    outputs: wanted,
                    first,
                },
                &self.factors,
                twiddles,
            );
        });
        Ok(())
    }
}

/// The steps on one strip, where each input comes in with its first butterflies, and each output leaves with
/// its last.
struct Run<'a, 's, 'o> {
    strip: &'a mut Strip<'s>,
    inputs: &'a [&'a [u8]],
    outputs: &'a mut [&'o mut [u8]],
    /// The point of the first output.
    first: usize,
}

impl Steps for Run<'_, '_, '_> {
    fn is_cached(&self, rows: usize) -> bool {
        self.strip.is_cached(rows)
    }

    fn butterflies(&mut self, levels: Levels) {
        self.strip.butterflies(levels);
    }

    fn add(&mut self, to: Range<usize>, from: usize, factor: Element, keep: bool) {
        self.strip.add(to, from, factor, keep);
    }

    fn clear(&mut self, rows: Range<usize>) {
        self.strip.clear(rows);
    }

    fn lowest(&mut self, levels: Levels) {
        let (points, group) = (
            levels.point..levels.point + levels.rows,
            2 << u8::from(levels.two),
        );
        match (levels.inverse, levels.rows) {
            (true, 1) => {
                return self
                    .strip
                    .load(&self.inputs[points], Places::From(levels.to));
            }
            (true, _) => return self.strip.enter(&self.inputs[points], levels),
            (false, 1) => {
                let output = &mut self.outputs[levels.point - self.first..][..1];
                return self.strip.store(output, Places::From(levels.from));
            }
            (false, _) => {}
        }
        // A group of butterflies at either end may have only some points that are wanted.
        let (mut start, end) = (
            points.start.max(self.first),
            points.end.min(self.first + self.outputs.len()),
        );
        while start < end {
            let (point, whole) = (start & !(group - 1), (end - start) & !(group - 1));
            let (is_whole, skipped) = (point == start && whole > 0, point - levels.point);
            let rows = if is_whole { whole } else { group };
            let part = Levels {
                rows,
                point,
                from: levels.from + skipped,
                to: levels.to + skipped,
                ..levels
            };
            let outputs = &mut self.outputs[start - self.first..end.min(point + rows) - self.first];
            if is_whole {
                self.strip.leave(part, outputs);
            } else {
                self.strip.butterflies(part);
                self.strip
                    .store(outputs, Places::From(part.to + start - point));
            }
            start = point + rows;
        }
    }
}

impl Shape {
    fn cheapest(
        model: Cost,
        field: Field,
        known: usize,
        wanted: Range<usize>,
    ) -> Result<(Self, Cost), Error> {
        let refusal = |point, least, end| Err(Error::Point { point, least, end });
        if known == 0 {
            return refusal(0, 1, field.size());
        } else if wanted.start < known || wanted.start >= wanted.end {
            return refusal(wanted.start, known, wanted.end);
        } else if wanted.end > field.size() {
            return refusal(wanted.end - 1, known, field.size());
        }
        let costed = Self::choices(known, wanted).map(|shape| {
            let mut cost = model;
            shape.walk(&mut cost, &[], &[]);
            // Many rows make narrow strips, and so short loops.
            cost.total += cost.total / 600 * shape.rows().min(512) / field.symbol_len().pow(3);
            (shape, cost)
        });
        Ok(costed
            .min_by_key(|(_, cost)| cost.total)
            .expect("one block can hold all that is known"))
    }

    fn choices(known: usize, wanted: Range<usize>) -> impl Iterator<Item = Self> {
        let shapes = (1..=known.next_power_of_two().ilog2().max(1)).map(move |t| Self {
            known,
            wanted: wanted.clone(),
            size: 1 << t,
        });
        shapes.filter(|shape| shape.is_one_block() || shape.targets().len() <= MAX_TARGETS)
    }

    /// Then every block has the same polynomial.
    fn is_one_block(&self) -> bool {
        self.known <= self.size
    }

    /// The blocks from the first that is not wholly known to the last that is wanted.
    fn targets(&self) -> Range<usize> {
        self.known / self.size..self.wanted.end.div_ceil(self.size)
    }

    fn rows(&self) -> usize {
        match self.targets().len() {
            1 if self.known == self.size => self.size,
            1 if self.is_one_block() => self.size + self.size / 4,
            _ if self.is_one_block() => 2 * self.size,
            targets => self.size * (1 + targets),
        }
    }

    fn factors(&self, basis: &Basis) -> Vec<Element> {
        let (size, mut factors) = (self.size, Vec::new());
        if self.is_one_block() {
            return factors;
        }
        for source in (0..self.known).step_by(size) {
            factors.extend(self.targets().map(|target| {
                let nodes = (target * size).min(self.known.next_multiple_of(size));
                match source < nodes {
                    true => lagrange(basis, size, nodes, source, target * size),
                    false => Element::ZERO,
                }
            }));
        }
        factors
    }

    /// Steps that are only counted need no tables.
    fn walk<S: Steps>(&self, steps: &mut S, factors: &[Element], twiddles: &[Element]) {
        let Self {
            known,
            ref wanted,
            size,
        } = *self;
        let targets = self.targets();
        let block = |number: usize, row: usize| Block {
            row,
            point: number * size,
            size,
        };
        let sum = |target: usize| block(target, (1 + target - targets.start) * size);

        // The block that is known in part gives its outputs as it is solved.
        let later = known.div_ceil(size)..targets.end;
        let solve = |steps: &mut S, block: Block, spare: usize| {
            let rest = Rest {
                wanted,
                spare,
                twiddles,
            };
            steps.complete(
                block,
                block.share_of(&(0..known)).len(),
                !later.is_empty(),
                &rest,
            );
        };

        if self.is_one_block() {
            steps.clear(known..size);
            solve(steps, block(0, 0), size);
            for target in later.clone() {
                // The last block may use up the coefficients.
                let row = if target + 1 < later.end { size } else { 0 };
                steps.forward_to(block(target, row), 0, wanted);
            }
            return;
        }
        let mut factors = factors.iter().copied();
        for source in 0..later.start {
            let is_whole = source < targets.start;
            let source = if is_whole {
                block(source, 0)
            } else {
                sum(source)
            };
            solve(steps, source, 0);
            for target in targets.clone().map(sum) {
                let is_first = target.point <= known;
                let guess = if is_first && targets.start == 1 {
                    Element::ONE
                } else {
                    ANY
                };
                let factor = factors.next().unwrap_or(guess);
                let top = known.saturating_sub(target.point);
                if is_whole || !is_first {
                    steps.add(
                        target.rows_from(top),
                        source.row + top,
                        factor,
                        source.point > 0,
                    );
                }
            }
        }
        later
            .clone()
            .map(sum)
            .for_each(|target| steps.forward_to(target, target.row, wanted));
    }
}

/// Lagrange's coefficient of the block at `source` in that at `target`, among the blocks of `size` that
/// make up the first `nodes` points.
///
/// Those points are one larger block for each bit of their number, so the polynomial Z that vanishes on
/// them has a factor S_j(x + start) for each. The coefficient is Z(target)/(y(target + source)·dZ/dy).
fn lagrange(basis: &Basis, size: usize, nodes: usize, source: usize, target: usize) -> Element {
    let (mut above, mut below) = (basis.slope(size), basis.value(size, target ^ source));
    for part in (0..usize::BITS)
        .map(|j| 1 << j)
        .filter(|part| nodes & part != 0)
    {
        let start = nodes & !(2 * part - 1);
        let at_source = match source ^ start < part {
            true => basis.slope(part),
            false => basis.value(part, source ^ start),
        };
        above = basis.mul(above, basis.value(part, target ^ start));
        below = basis.mul(below, at_source);
    }
    basis.mul(above, basis.inverse(below))
}

impl fmt::Debug for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Extension")
            .field(&self.basis.field)
            .field(&self.shape)
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    /// The cost model of another CPU may pick any of them. `tests/transform.rs` checks the one picked.
    #[test]
    fn every_size_of_block_gives_the_same_bytes() {
        let (backend, len) = (Backend::detect(), 6);
        let data: Vec<u8> = (0..40 * len).map(|i| (i * 97 % 251) as u8).collect();
        let shapes = (1..=40).flat_map(|k| (1..=40).map(move |r| (k, k + r % 2..k + r % 2 + r)));
        for (field, (known, wanted)) in [Field::GF256, Field::GF65536]
            .into_iter()
            .flat_map(|f| shapes.clone().map(move |s| (f, s)))
        {
            let inputs: Vec<_> = data.chunks(len).take(known).collect();
            let results: Vec<_> = Shape::choices(known, wanted.clone())
                .map(|shape| {
                    let mut bytes = vec![0; wanted.len() * len];
                    let mut outputs: Vec<_> = bytes.chunks_mut(len).collect();
                    Extension::of_shape(backend, field, shape)
                        .apply(&inputs, &mut outputs)
                        .unwrap();
                    bytes
                })
                .collect();
            assert!(
                results.iter().all(|bytes| *bytes == results[0]),
                "{known}, {wanted:?}"
            );
        }
    }
}
