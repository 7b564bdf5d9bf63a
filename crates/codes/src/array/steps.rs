//! Two ways to take the steps of a job: recorded once as a schedule, or done as they come.
//!
//! A schedule has a term for each column and check. For a code with thousands of each, that is far more
//! than a short secret's columns, so such a job is walked through again on every stripe.

use alloc::{rc::Rc, vec, vec::Vec};

use ring_mp::{Error, Layout, ScheduleBuilder, Value};
use wiped::Wiped;

use super::{ArrayCode, job::Job};
use crate::pattern::Pattern;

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
enum Stripe<'a> {
    Given(&'a [u8]),
    Made(Rc<Wiped>),
}

impl Stripe<'_> {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Given(bytes) => bytes,
            Self::Made(bytes) => bytes,
        }
    }
}

/// Runs each step at once, as a schedule of its own.
struct Runner<'a> {
    layout: &'a Layout,
    /// The bytes of every value: one stripe, or none to count the XORs alone.
    len: usize,
    xors: usize,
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

/// A job that is too long to record.
#[derive(Clone, Debug)]
pub(crate) struct Stepwise {
    pub(super) code: ArrayCode,
    pub(super) columns: Vec<usize>,
    pub(super) parities: Vec<usize>,
    pub(super) job: Job,
}

impl Stepwise {
    /// As [`ring_mp::Schedule::run`], for the right number of slices of one length.
    pub(crate) fn apply(
        &self,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), crate::Error> {
        let stripe = self.code.layout.stripe_len();
        let len = inputs.first().map_or(0, |input| input.len());
        if !len.is_multiple_of(stripe) {
            return Err(Error::PartialStripe { len, stripe }.into());
        }
        for start in (0..len).step_by(stripe) {
            let inputs = inputs.iter().map(|input| &input[start..][..stripe]);
            let (results, _) = self.run(inputs.map(Stripe::Given).collect(), stripe)?;
            for (output, result) in outputs.iter_mut().zip(results) {
                output[start..][..stripe].copy_from_slice(result.bytes());
            }
        }
        Ok(())
    }

    pub(crate) fn xors(&self, inputs: usize) -> Result<usize, crate::Error> {
        Ok(self.run(vec![Stripe::Given(&[]); inputs], 0)?.1)
    }

    /// The results and their cost.
    fn run<'a>(
        &'a self,
        inputs: Vec<Stripe<'a>>,
        len: usize,
    ) -> Result<(Vec<Stripe<'a>>, usize), crate::Error> {
        let pattern = Pattern::new(&self.code, &self.columns, &self.parities)?;
        let mut runner = Runner {
            layout: &self.code.layout,
            len,
            xors: 0,
        };
        let results = self.job.walk(&self.code, &pattern, &mut runner, inputs)?;
        Ok((results, runner.xors))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Code, Plan,
        array::{job::Method, system::System},
        pattern::Progression,
    };

    #[test]
    fn every_job_gives_the_bytes_of_its_schedule() {
        let code = ArrayCode::grdp(Layout::new(37, 3).unwrap(), 8, 6).unwrap();
        let run = Method::Vandermonde(Progression::consecutive(0..3));
        let system = |columns: &[usize], parities: &[usize]| {
            let pattern = Pattern::new(&code, columns, parities).unwrap();
            Method::Elimination(System::new(&code, &pattern).unwrap().unwrap())
        };
        let (all, few, fewer) = ([0, 1, 2, 3, 4, 5, 6], [7, 1, 2, 4, 5], [7, 1, 2, 4]);
        let (most, some) = ([1, 2, 4, 5], [1, 5]);
        for (job, columns, parities) in [
            (Job::Encode, &all[..], &[][..]),
            (Job::Syndromes, &few, &most),
            (Job::Solve(run.clone(), vec![6]), &few, &most),
            (Job::Check(run), &few, &most),
            (Job::Solve(system(&few, &some), vec![3, 0]), &few, &some),
            (Job::Solve(system(&fewer, &most), vec![3, 0]), &fewer, &most),
            (Job::Check(system(&fewer, &most)), &fewer, &most),
        ] {
            let pattern = Pattern::new(&code, columns, parities).unwrap();
            let recorded: Plan = job.clone().into_plan(&code, &pattern).unwrap();
            let stepwise = Stepwise {
                code: code.clone(),
                columns: columns.to_vec(),
                parities: parities.to_vec(),
                job,
            };
            let len = 2 * code.unit_len();
            let bytes: Vec<_> = (0..pattern.inputs() * len)
                .map(|i| (i % 251) as u8)
                .collect();
            let inputs: Vec<_> = bytes.chunks(len).collect();
            let [mut a, mut b] = [1, 2].map(|byte| vec![byte; recorded.outputs() * len]);
            let [mut to_a, mut to_b] = [&mut a, &mut b].map(|c| Vec::from_iter(c.chunks_mut(len)));
            recorded.apply(&inputs, &mut to_a).unwrap();
            stepwise.apply(&inputs, &mut to_b).unwrap();
            assert!(a == b && !a.is_empty(), "{:?}", stepwise.job);
        }
    }
}
