//! A list of steps, checked once and then run stripe by stripe.

use alloc::{borrow::ToOwned, vec::Vec};

use zeroize::Zeroize;

use super::{
    Kernel, Operation, Shape, Step, Term,
    divide::{Chains, Lemma1, Restore, Unary},
    fuse::fuse,
    lanes::{Lanewise, Register},
    registers::{self, FusedSums, PACKET, fusion_width, windows},
    sum::Sum,
};
use crate::{Error, geometry::Geometry};

/// Steps over numbered columns: the inputs, then the outputs, then single stripes of scratch space.
#[derive(Clone)]
pub(crate) struct Program {
    kernel: &'static Kernel,
    geometry: Geometry,
    inputs: usize,
    outputs: usize,
    scratch: usize,
    steps: Vec<Step>,
    terms: Vec<Term>,
    fusions: Vec<FusedSums>,
    xors: usize,
}

impl Program {
    /// Asserts all that the kernels rely on, so that no fault in planning can touch other memory.
    pub(crate) fn new(
        kernel: &'static Kernel,
        geometry: Geometry,
        [inputs, outputs, scratch]: [usize; 3],
        steps: Vec<Step>,
        terms: Vec<Term>,
    ) -> Self {
        let mut program = Self {
            kernel,
            geometry,
            inputs,
            outputs,
            scratch,
            steps,
            terms,
            fusions: Vec::new(),
            xors: 0,
        };
        let columns = inputs + outputs + scratch;
        for (step, terms) in program.steps() {
            assert!((inputs..columns).contains(&(step.target as usize)));
            for term in terms {
                assert!((term.column as usize) < columns && term.column != step.target);
                assert!((term.shift as usize) < geometry.order);
            }
            assert!(match step.operation {
                Operation::Sum => !geometry.is_expanded(),
                Operation::TruncatedSum => true,
                Operation::Restore => terms.len() == 1,
                Operation::Divide => terms.len() == 1 && terms[0].shift != 0,
                Operation::Fused(_) => false,
            });
        }
        program.xors = program.count_xors();
        if let Some(shape) = program.shape() {
            program.arrange(shape);
        }
        program
    }

    /// Puts the steps as the sums in registers take them. No column is named that was not named before.
    fn arrange(
        &mut self,
        Shape {
            order,
            rows,
            height,
        }: Shape,
    ) {
        let width = fusion_width(self.kernel.registers, order);
        if rows < order && width > 1 {
            self.fusions = fuse(&mut self.steps, &mut self.terms, order, width);
        }
        let mut arranged = Vec::with_capacity(self.terms.len() * order.div_ceil(height));
        let (mut rest, mut room) = (&self.terms[..], Vec::new());
        for step in &mut self.steps {
            let (start, terms);
            (start, (terms, rest)) = (arranged.len(), rest.split_at(step.terms as usize));
            let terms = by_shift(terms, order, &mut room);
            if !matches!(step.operation, Operation::Sum | Operation::TruncatedSum) {
                arranged.extend_from_slice(terms);
                continue;
            }
            for top in windows(order, height).map(|top| top as u32) {
                let (low, high) = terms.split_at(terms.partition_point(|term| term.shift < top));
                for (terms, wrap) in [(high, 0), (low, order as u32)] {
                    let lowered = |term: &Term| Term {
                        shift: term.shift + wrap - top,
                        ..*term
                    };
                    arranged.extend(terms.iter().map(lowered));
                }
            }
            step.terms = (arranged.len() - start) as u32;
        }
        self.terms = arranged;
    }

    #[inline(always)]
    fn steps(&self) -> impl Iterator<Item = (Step, &[Term])> {
        let mut rest = &self.terms[..];
        self.steps.iter().map(move |&step| {
            let terms;
            (terms, rest) = rest.split_at(step.terms as usize);
            (step, terms)
        })
    }

    /// The shape, if the kernel sums this geometry in registers.
    pub(super) fn shape(&self) -> Option<Shape> {
        let Geometry {
            order,
            tau,
            rows,
            packet,
        } = self.geometry;
        let fits =
            |shape: &Shape| (shape.order, shape.rows, 1, PACKET) == (order, rows, tau, packet);
        self.kernel.shapes.iter().copied().find(fits)
    }

    pub(crate) fn xors(&self) -> usize {
        self.xors
    }

    /// The cost of the steps before they are arranged.
    fn count_xors(&self) -> usize {
        let (geometry, rows) = (self.geometry, self.geometry.rows);
        let cost = |(step, terms): (Step, &[Term])| match step.operation {
            Operation::Sum => (terms.len() + 1).saturating_mul(rows),
            Operation::TruncatedSum | Operation::Fused(_) => terms.len().saturating_mul(rows),
            Operation::Restore => 2 * rows,
            Operation::Divide if geometry.is_expanded() => {
                Chains::xors(geometry, terms[0].shift as usize)
            }
            Operation::Divide => rows + 2 * (rows - 1),
        };
        self.steps().map(cost).fold(0, usize::saturating_add)
    }

    pub(crate) fn run(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        for (what, expected, found) in [
            ("inputs", self.inputs, inputs.len()),
            ("outputs", self.outputs, outputs.len()),
        ] {
            if expected != found {
                return Err(Error::Count {
                    what,
                    expected,
                    found,
                });
            }
        }
        let mut lengths = (inputs.iter().map(|s| s.len())).chain(outputs.iter().map(|s| s.len()));
        let expected = lengths.next().unwrap_or(0);
        if let Some(found) = lengths.find(|&len| len != expected) {
            return Err(Error::Length { expected, found });
        }
        let stripes = self.geometry.stripes(expected)?;
        if stripes == 0 {
            return Ok(());
        }

        let stripe = self.geometry.stripe_len();
        let room = self
            .scratch
            .saturating_mul(stripe)
            .saturating_add(64 * self.scratch.min(1));
        let mut scratch = Vec::new();
        (scratch.try_reserve_exact(room)).map_err(|_| Error::Memory { bytes: room })?;
        scratch.resize(room, 0u8);
        let base = scratch.as_mut_ptr();
        let aligned = base.wrapping_add(base.addr().wrapping_neg() % 64);
        let mut columns: Vec<*mut u8> = (inputs.iter().map(|input| input.as_ptr().cast_mut()))
            .chain(outputs.iter_mut().map(|output| output.as_mut_ptr()))
            .chain((0..self.scratch).map(|i| aligned.wrapping_add(i * stripe)))
            .collect();
        // SAFETY: a kernel is given out or checked only if the CPU has its features. The inputs and outputs
        // have `stripes` stripes, each scratch column has one, and only the inputs may overlap.
        unsafe { (self.kernel.execute)(self, &mut columns, stripes) };
        scratch.as_mut_slice().zeroize();
        Ok(())
    }
}

/// The terms in the order of their shifts, which are below an `order` of at most 31. It sorts by counting.
fn by_shift<'a>(terms: &'a [Term], order: usize, room: &'a mut Vec<Term>) -> &'a [Term] {
    if terms.is_sorted_by_key(|term| term.shift) {
        return terms;
    }
    let mut starts = [0u32; 32];
    for term in terms {
        starts[term.shift as usize + 1] += 1;
    }
    (1..order).for_each(|shift| starts[shift] += starts[shift - 1]);
    terms.clone_into(room);
    for &term in terms {
        let start = &mut starts[term.shift as usize];
        room[*start as usize] = term;
        *start += 1;
    }
    room
}

/// Runs every step on each stripe in turn. The constants are the program's
/// [shape](Program::shape), or all 0 if it has none.
///
/// # Safety
/// The CPU has `V`'s features. `columns` are the program's: inputs that are valid for `stripes`
/// stripes, as many exclusive outputs, and exclusive scratch space of one stripe each.
#[inline(always)]
pub(super) unsafe fn execute<
    V: Register,
    const ORDER: usize,
    const ROWS: usize,
    const HEIGHT: usize,
>(
    program: &Program,
    columns: &mut [*mut u8],
    stripes: usize,
) {
    let geometry = match ORDER {
        0 => program.geometry,
        _ => Geometry {
            order: ORDER,
            tau: 1,
            rows: ROWS,
            packet: PACKET,
        },
    };
    for _ in 0..stripes {
        for (step, terms) in program.steps() {
            let target = columns[step.target as usize];
            let unary = || Unary {
                geometry,
                source: columns[terms[0].column as usize],
                target,
            };
            // SAFETY: every column points at a whole stripe, and `Program::new` checked that the step
            // writes neither an input nor a column that it reads, and that its shifts are in range.
            unsafe {
                match step.operation {
                    Operation::Sum | Operation::TruncatedSum => {
                        let reduce = step.operation == Operation::Sum;
                        let sum = Sum {
                            geometry,
                            columns,
                            terms,
                            target,
                            reduce,
                        };
                        if const { ORDER == 0 } {
                            sum.in_runs::<V>()
                        } else {
                            registers::sum::<V::Packet, ORDER, ROWS, HEIGHT>(&sum)
                        }
                    }
                    Operation::Fused(number) => {
                        if const { ROWS < ORDER } {
                            let fusion = &program.fusions[number as usize];
                            registers::fusion::<V, ORDER>(fusion, columns, terms);
                        }
                    }
                    Operation::Restore => {
                        if const { ORDER == 0 } {
                            Restore(unary()).across::<V>(geometry.packet);
                        } else {
                            Restore(unary()).lane::<V::Packet>(0);
                        }
                    }
                    Operation::Divide => {
                        let j = terms[0].shift as usize;
                        if const { ROWS < ORDER } {
                            Lemma1(unary(), j).lane::<V::Packet>(0);
                        } else if geometry.is_expanded() {
                            Chains::new(unary(), j).across::<V>(geometry.packet);
                        } else {
                            Lemma1(unary(), j).across::<V>(geometry.packet);
                        }
                    }
                }
            }
        }
        for column in &mut columns[..program.inputs + program.outputs] {
            *column = column.wrapping_add(geometry.stripe_len());
        }
    }
}
