//! Column arithmetic planned once on public values, then run on any bytes.

use alloc::{vec, vec::Vec};
use core::fmt;

use crate::{
    Backend, Error, Layout, fold,
    geometry::Geometry,
    kernel::{Operation, Program, Step, Term},
};

/// A column within a [`ScheduleBuilder`]: an input, or the result of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(u32);

/// Records the steps of a [`Schedule`].
///
/// ```
/// use ring_mp::{Layout, ScheduleBuilder};
///
/// // EVENODD: from the two parities, find the data columns a and b again.
/// let layout = Layout::new(5, 1)?;
/// let (mut builder, data) = ScheduleBuilder::new(&layout, 2);
/// let p = builder.sum([(data[0], 0), (data[1], 0)]);
/// let q = builder.sum([(data[0], 0), (data[1], 1)]);
/// let difference = builder.sum([(p, 0), (q, 0)]);
/// let b = builder.divide(difference, 1)?;
/// let a = builder.sum([(p, 0), (b, 0)]);
///
/// let (mut first, mut second) = ([0; 4], [0; 4]);
/// builder.finish(&[a, b])?.run(&[b"ring", b"M_p!"], &mut [&mut first, &mut second])?;
/// assert_eq!((&first, &second), (b"ring", b"M_p!"));
/// # Ok::<(), ring_mp::Error>(())
/// ```
pub struct ScheduleBuilder {
    geometry: Geometry,
    backend: Backend,
    inputs: usize,
    /// Until `finish`, step i makes the value `inputs + i`, and terms name values.
    steps: Vec<Step>,
    terms: Vec<Term>,
}

impl ScheduleBuilder {
    /// An empty schedule, and the values of its inputs.
    pub fn new(layout: &Layout, inputs: usize) -> (Self, Vec<Value>) {
        Self::over(layout.backend, layout.geometry, inputs)
    }

    pub(crate) fn over(backend: Backend, geometry: Geometry, inputs: usize) -> (Self, Vec<Value>) {
        let values = (0..inputs).map(|i| Value(i as u32)).collect();
        (
            Self {
                geometry,
                backend,
                inputs,
                steps: Vec::new(),
                terms: Vec::new(),
            },
            values,
        )
    }

    /// Σ α^j·value over the `(value, j)` given. The empty sum is zero.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = (Value, usize)>) -> Value {
        self.push(Operation::Sum, terms)
    }

    /// As [`sum`](Self::sum), but modulo 1 + x^p with row p − 1 left out, which saves XORing that row
    /// into the others. The result is a diagonal parity of RDP, not a ring element. In an expanded
    /// layout no row is left out.
    pub fn truncated_sum(&mut self, terms: impl IntoIterator<Item = (Value, usize)>) -> Value {
        self.push(Operation::TruncatedSum, terms)
    }

    /// The ring element of a [truncated sum](Self::truncated_sum) whose p rows had even parity: the
    /// row left out is then the XOR of the others.
    pub fn restore(&mut self, value: Value) -> Value {
        if self.geometry.is_expanded() {
            value
        } else {
            self.push(Operation::Restore, [(value, 0)])
        }
    }

    /// value/(1 + α^j), by XORs alone.
    ///
    /// # Errors
    /// [`Error::DivisionByZero`] if α^j = 1.
    pub fn divide(&mut self, value: Value, j: usize) -> Result<Value, Error> {
        let order = self.geometry.order;
        if j.is_multiple_of(order) {
            return Err(Error::DivisionByZero { j, order });
        }
        Ok(self.push(Operation::Divide, [(value, j)]))
    }

    fn push(
        &mut self,
        operation: Operation,
        terms: impl IntoIterator<Item = (Value, usize)>,
    ) -> Value {
        let (start, order) = (self.terms.len(), self.geometry.order);
        let term = |(value, j): (Value, usize)| Term {
            column: value.0,
            shift: if j < order { j } else { j % order } as u32,
        };
        self.terms.extend(terms.into_iter().map(term));
        self.end_step(operation, start)
    }

    /// Makes a step of the terms from `start` on.
    #[inline(never)]
    fn end_step(&mut self, operation: Operation, start: usize) -> Value {
        let terms = &self.terms[start..];
        // Without a rotation, or with row p − 1 stored, there is nothing to reduce.
        let reduced = self.geometry.is_expanded() || terms.iter().all(|term| term.shift == 0);
        let operation = match operation {
            Operation::Sum if reduced => Operation::TruncatedSum,
            other => other,
        };
        let target = (self.inputs + self.steps.len()) as u32;
        self.steps.push(Step {
            operation,
            target,
            terms: terms.len() as u32,
        });
        Value(target)
    }

    /// The schedule that writes these values to its outputs. Steps that none of them needs are dropped,
    /// and for a small p, those behind each output become one sum if that is quicker.
    ///
    /// # Errors
    /// [`Error::UnknownValue`] if an output needs a value of another builder.
    pub fn finish(mut self, outputs: &[Value]) -> Result<Schedule, Error> {
        match self.fold(outputs) {
            Some(folded) => self.place(&folded),
            None => self.place(outputs),
        }
    }

    /// Adds a sum for each output that does without the steps between, if that is quicker.
    fn fold(&mut self, outputs: &[Value]) -> Option<Vec<Value>> {
        let order = self.geometry.order;
        if self.geometry.is_expanded() || order > fold::MAX_ORDER {
            return None;
        }
        let steps = fold::Steps {
            order,
            inputs: self.inputs,
            steps: &self.steps,
            terms: &self.terms,
        };
        let sums = steps.fold(outputs.iter().map(|value| value.0 as usize))?;
        let sum = |coefficients: Vec<u32>| {
            // By shift, which is how the kernel takes them.
            let values: Vec<_> = (0..)
                .map(Value)
                .zip(coefficients)
                .filter(|v| v.1 != 0)
                .collect();
            let with_shift = |j| {
                values
                    .iter()
                    .filter(move |v| (v.1 >> j) & 1 == 1)
                    .map(move |v| (v.0, j))
            };
            self.sum((0..order).flat_map(with_shift))
        };
        Some(sums.into_iter().map(sum).collect())
    }

    /// Gives each value that is needed a column.
    fn place(mut self, outputs: &[Value]) -> Result<Schedule, Error> {
        // The column of each value: the inputs, then the outputs, then scratch space.
        let unplaced = |value| (value < self.inputs).then_some(value as u32);
        let mut place: Vec<_> = (0..self.inputs + self.steps.len()).map(unplaced).collect();
        for (column, &value) in (self.inputs as u32..).zip(outputs) {
            match place.get_mut(value.0 as usize).ok_or(Error::UnknownValue)? {
                free @ None => *free = Some(column),
                Some(_) => {
                    self.sum([(value, 0)]);
                    place.push(Some(column));
                }
            }
        }

        // Going backwards, a value takes a scratch column at its last use and frees it where it is
        // made. It does so after its operands have taken theirs, so no step writes what it reads.
        let fixed = (self.inputs + outputs.len()) as u32;
        let (mut columns, mut free) = (fixed, Vec::new());
        let (mut live_terms, mut end) = (vec![false; self.terms.len()], self.terms.len());
        for step in self.steps.iter_mut().rev() {
            let terms = end - step.terms as usize..end;
            end = terms.start;
            let Some(target) = place[step.target as usize] else {
                continue;
            };
            for term in &mut self.terms[terms.clone()] {
                let earlier = place[..step.target as usize].get_mut(term.column as usize);
                term.column = *earlier.ok_or(Error::UnknownValue)?.get_or_insert_with(|| {
                    free.pop().unwrap_or_else(|| {
                        columns += 1;
                        columns - 1
                    })
                });
            }
            live_terms[terms].fill(true);
            free.extend((target >= fixed).then_some(target));
        }
        let mut live_terms = live_terms.into_iter();
        self.terms.retain(|_| live_terms.next() == Some(true));
        self.steps.retain_mut(|step| {
            place[step.target as usize]
                .map(|column| step.target = column)
                .is_some()
        });
        self.terms.shrink_to_fit();
        self.steps.shrink_to_fit();

        let counts = [self.inputs, outputs.len(), (columns - fixed) as usize];
        Ok(Schedule(Program::new(
            self.backend.0,
            self.geometry,
            counts,
            self.steps,
            self.terms,
        )))
    }
}

/// Sums and divisions that turn input columns into output columns, made by a [`ScheduleBuilder`].
///
/// All steps are done on one stripe before the next, so each input is read from memory once. The time
/// never depends on the bytes, and the scratch space is wiped.
#[derive(Clone)]
pub struct Schedule(Program);

impl Schedule {
    /// Overwrites the outputs. All columns must be the same whole number of stripes.
    ///
    /// # Errors
    /// [`Error::Count`], [`Error::Length`] or [`Error::PartialStripe`] if the slices do not fit, and
    /// [`Error::Memory`] if there is none for the scratch space. Nothing is written then.
    pub fn run(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        self.0.run(inputs, outputs)
    }

    /// The cost of a stripe in XORs of one packet, counting each term that is added to a sum.
    pub fn xors(&self) -> usize {
        self.0.xors()
    }
}

/// Schedules of a single step.
impl Layout {
    /// Overwrites `output` with Σ α^j·column over the `(column, j)` given.
    ///
    /// # Errors
    /// [`Error::Length`] or [`Error::PartialStripe`] unless all slices are the same whole number of stripes.
    pub fn rotate_xor(&self, terms: &[(&[u8], usize)], output: &mut [u8]) -> Result<(), Error> {
        let (mut builder, values) = ScheduleBuilder::new(self, terms.len());
        let sum = builder.sum(values.into_iter().zip(terms.iter().map(|term| term.1)));
        let inputs: Vec<_> = terms.iter().map(|term| term.0).collect();
        builder.finish(&[sum])?.run(&inputs, &mut [output])
    }

    /// Overwrites `output` with column/(1 + α^j), by XORs alone.
    ///
    /// # Errors
    /// As [`rotate_xor`](Self::rotate_xor), and [`Error::DivisionByZero`] if α^j = 1.
    pub fn divide(&self, column: &[u8], j: usize, output: &mut [u8]) -> Result<(), Error> {
        let (mut builder, values) = ScheduleBuilder::new(self, 1);
        let quotient = builder.divide(values[0], j)?;
        builder.finish(&[quotient])?.run(&[column], &mut [output])
    }
}

impl fmt::Debug for ScheduleBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScheduleBuilder")
            .field("steps", &self.steps.len())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schedule")
            .field("xors", &self.xors())
            .finish_non_exhaustive()
    }
}
