//! Folding the steps behind an output into one sum.
//!
//! Sums and divisions are linear, so an output is Σ c_i·input_i for some ring elements c_i. All p powers
//! of α sum to zero, so each c_i is a sum of fewer than p/2 of them. For a small p those terms are fewer
//! than the steps have, and one sum stays in registers where each step would store a stripe.
//!
//! A coefficient is a word whose bit j stands for α^j. They are found backwards: the output has the
//! coefficient 1, and each step hands its own on to its operands.

use alloc::{vec, vec::Vec};

use crate::kernel::{Operation, Step, Term};

/// The largest p whose coefficients fit a word. Beyond it, they would have too many terms anyway.
pub(crate) const MAX_ORDER: usize = 31;
/// Many outputs share more steps than folding saves, and each takes a walk through all steps.
const MAX_OUTPUTS: usize = 8;

/// The time of a step, in terms of a sum.
fn cost(operation: Operation, terms: usize) -> usize {
    match operation {
        Operation::Divide => 6,
        _ => terms + 2,
    }
}

/// The steps of a schedule modulo M_p in the making, in which step i makes the value `inputs + i`.
pub(crate) struct Steps<'a> {
    pub(crate) order: usize,
    pub(crate) inputs: usize,
    pub(crate) steps: &'a [Step],
    pub(crate) terms: &'a [Term],
}

impl Steps<'_> {
    /// For each output, the coefficient of every value in one sum that gives it. `None` if the steps are
    /// as quick, or use a value that is not there.
    pub(crate) fn fold(
        &self,
        outputs: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Option<Vec<Vec<u32>>> {
        let is_made = |term: &Term| term.column as usize >= self.inputs;
        if outputs.len() > MAX_OUTPUTS || !self.terms.iter().any(is_made) {
            return None;
        }
        let mut budget = self.linear_cost(outputs.clone())?;
        let sum = |output| {
            let coefficients = self.coefficients(output);
            let terms = coefficients.iter().map(|c| c.count_ones() as usize).sum();
            budget = budget.checked_sub(cost(Operation::Sum, terms))?;
            Some(coefficients)
        };
        let sums = outputs.map(sum).collect::<Option<_>>()?;
        (budget > 0).then_some(sums)
    }

    /// From the last step back: its value, its terms, and whether it is linear over the ring.
    fn backwards(&self) -> impl Iterator<Item = (Step, &[Term], bool)> {
        let mut earlier = self.terms;
        self.steps.iter().rev().map(move |&step| {
            let terms;
            (earlier, terms) = earlier.split_at(earlier.len() - step.terms as usize);
            let linear = match step.operation {
                Operation::Sum | Operation::Divide => true,
                Operation::TruncatedSum => terms.iter().all(|term| term.shift == 0),
                Operation::Restore | Operation::Fused(_) => false,
            };
            (step, terms, linear)
        })
    }

    /// The time of the linear steps that the outputs need, if no other step needs any.
    fn linear_cost(&self, outputs: impl Iterator<Item = usize>) -> Option<usize> {
        let mut needed = vec![false; self.inputs + self.steps.len()];
        for output in outputs {
            *needed.get_mut(output)? = true;
        }
        let mut total = 0;
        for (step, terms, linear) in self.backwards() {
            if needed[step.target as usize] {
                let end = if linear {
                    step.target as usize
                } else {
                    self.inputs
                };
                for term in terms {
                    *needed[..end].get_mut(term.column as usize)? = true;
                }
                total += usize::from(linear) * cost(step.operation, terms.len());
            }
        }
        Some(total)
    }

    /// The coefficients of the inputs and of the steps that are not linear, with the fewest terms.
    fn coefficients(&self, output: usize) -> Vec<u32> {
        let mut coefficients = vec![0; self.inputs + self.steps.len()];
        coefficients[output] = 1;
        for (step, terms, linear) in self.backwards() {
            if !linear || coefficients[step.target as usize] == 0 {
                continue;
            }
            let c = core::mem::take(&mut coefficients[step.target as usize]);
            for term in terms {
                coefficients[term.column as usize] ^= match step.operation {
                    Operation::Divide => self.divide(c, term.shift as usize),
                    _ => ((c << term.shift) | (c >> (self.order as u32 - term.shift))) & self.all(),
                };
            }
        }
        let heavy = |c: &&mut u32| 2 * c.count_ones() as usize > self.order;
        (coefficients.iter_mut().filter(heavy)).for_each(|c| *c ^= self.all());
        coefficients
    }

    /// M_p itself, which is zero.
    fn all(&self) -> u32 {
        (1 << self.order) - 1
    }

    /// Lemma 1: y/(1 + α^j). With y written in an even number of terms, x_(i+j) = x_i + y_(i+j).
    fn divide(&self, y: u32, j: usize) -> u32 {
        let y = y ^ ((y.count_ones() % 2) * self.all());
        let (mut x, mut bit, mut i) = (0, 0, 0);
        for _ in 1..self.order {
            i = if i + j < self.order {
                i + j
            } else {
                i + j - self.order
            };
            bit ^= (y >> i) & 1;
            x |= bit << i;
        }
        x
    }
}
