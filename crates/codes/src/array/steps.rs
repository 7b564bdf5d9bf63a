//! Two ways to take the steps of a job: recorded once as a schedule, or done as they come.

use alloc::{rc::Rc, vec::Vec};

use ring_mp::{Error, Layout, ScheduleBuilder, Value};
use wiped::Wiped;

/// The steps of a [`ScheduleBuilder`], which says what each means.
pub(super) trait Steps {
    type Value: Clone;

    fn sum(&mut self, terms: impl IntoIterator<Item = (Self::Value, usize)>) -> Self::Value;
    fn truncated_sum(
        &mut self,
        terms: impl IntoIterator<Item = (Self::Value, usize)>,
    ) -> Self::Value;
    fn restore(&mut self, value: Self::Value) -> Self::Value;
    fn divide(&mut self, value: Self::Value, j: usize) -> Result<Self::Value, Error>;
}

impl Steps for ScheduleBuilder {
    type Value = Value;

    fn sum(&mut self, terms: impl IntoIterator<Item = (Value, usize)>) -> Value {
        self.sum(terms)
    }

    fn truncated_sum(&mut self, terms: impl IntoIterator<Item = (Value, usize)>) -> Value {
        self.truncated_sum(terms)
    }

    fn restore(&mut self, value: Value) -> Value {
        self.restore(value)
    }

    fn divide(&mut self, value: Value, j: usize) -> Result<Value, Error> {
        self.divide(value, j)
    }
}

/// One stripe of an input or of a result. A result is wiped and freed after its last use.
#[derive(Clone)]
pub(super) enum Stripe<'a> {
    Given(&'a [u8]),
    Made(Rc<Wiped>),
}

impl Stripe<'_> {
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Given(bytes) => bytes,
            Self::Made(bytes) => bytes,
        }
    }
}

/// Runs each step at once, as a schedule of its own.
pub(super) struct Runner<'a> {
    pub(super) layout: &'a Layout,
    /// The bytes of every value: one stripe, or none to count the XORs alone.
    pub(super) len: usize,
    pub(super) xors: usize,
}

#[derive(Clone, Copy)]
enum Step {
    Sum,
    TruncatedSum,
    Restore,
    /// By 1 + α^shift.
    Divide,
}

impl<'a> Runner<'a> {
    /// It is not generic, or a binary would hold it once for each sum in a job's source.
    #[inline(never)]
    fn run(&mut self, step: Step, operands: &[(Stripe<'a>, usize)]) -> Result<Stripe<'a>, Error> {
        let (mut builder, x) = ScheduleBuilder::new(self.layout, operands.len());
        let terms = x.iter().zip(operands).map(|(&x, operand)| (x, operand.1));
        let result = match step {
            Step::Sum => builder.sum(terms),
            Step::TruncatedSum => builder.truncated_sum(terms),
            Step::Restore => builder.restore(x[0]),
            Step::Divide => builder.divide(x[0], operands[0].1)?,
        };
        let schedule = builder.finish(&[result])?;
        self.xors = self.xors.saturating_add(schedule.xors());
        let inputs: Vec<_> = operands.iter().map(|operand| operand.0.bytes()).collect();
        let mut output = Wiped::zeroed(self.len);
        schedule.run(&inputs, &mut [&mut output])?;
        Ok(Stripe::Made(Rc::new(output)))
    }
}

const INFALLIBLE: &str = "one step on whole stripes needs no working space";

impl<'a> Steps for Runner<'a> {
    type Value = Stripe<'a>;

    fn sum(&mut self, terms: impl IntoIterator<Item = (Stripe<'a>, usize)>) -> Stripe<'a> {
        (self.run(Step::Sum, &Vec::from_iter(terms))).expect(INFALLIBLE)
    }

    fn truncated_sum(
        &mut self,
        terms: impl IntoIterator<Item = (Stripe<'a>, usize)>,
    ) -> Stripe<'a> {
        (self.run(Step::TruncatedSum, &Vec::from_iter(terms))).expect(INFALLIBLE)
    }

    fn restore(&mut self, value: Stripe<'a>) -> Stripe<'a> {
        (self.run(Step::Restore, &[(value, 0)])).expect(INFALLIBLE)
    }

    fn divide(&mut self, value: Stripe<'a>, j: usize) -> Result<Stripe<'a>, Error> {
        self.run(Step::Divide, &[(value, j)])
    }
}
