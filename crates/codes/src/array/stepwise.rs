//! A job as a plan: recorded once as a schedule, or walked through again on every stripe.
//!
//! A schedule has a term for each column and check. For a code with thousands of each, that is far more
//! than a short secret's columns.

use alloc::{boxed::Box, vec, vec::Vec};

use ring_mp::ScheduleBuilder;

use super::{
    ArrayCode,
    job::Job,
    steps::{Runner, Stripe},
};
use crate::{
    Error, Plan,
    pattern::Pattern,
    plan::{Engine, Procedure},
};

/// About the most terms of a job that is recorded.
const MAX_RECORDED: usize = 1 << 20;

impl Job {
    pub(super) fn into_plan(self, code: &ArrayCode, pattern: &Pattern<'_>) -> Result<Plan, Error> {
        let (inputs, outputs) = (pattern.inputs(), self.outputs(code, pattern));
        let engine = if self.terms(code, pattern) <= MAX_RECORDED {
            let (mut builder, values) = ScheduleBuilder::new(&code.layout, inputs);
            let results = self.walk(code, pattern, &mut builder, values)?;
            Engine::Ring(builder.finish(&results)?)
        } else {
            Engine::Stepwise(Box::new(Stepwise {
                code: code.clone(),
                columns: pattern.present.to_vec(),
                parities: pattern.parities.to_vec(),
                job: self,
            }))
        };
        Ok(Plan::new(engine, inputs, outputs))
    }
}

/// A job that is too long to record.
#[derive(Clone, Debug)]
struct Stepwise {
    code: ArrayCode,
    columns: Vec<usize>,
    parities: Vec<usize>,
    job: Job,
}

impl Procedure for Stepwise {
    fn boxed(&self) -> Box<dyn Procedure> {
        Box::new(self.clone())
    }

    fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        let stripe = self.code.layout.stripe_len();
        let len = inputs.first().map_or(0, |input| input.len());
        if !len.is_multiple_of(stripe) {
            return Err(ring_mp::Error::PartialStripe { len, stripe }.into());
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

    fn xors(&self, inputs: usize) -> Option<usize> {
        Some(self.run(vec![Stripe::Given(&[]); inputs], 0).ok()?.1)
    }
}

impl Stepwise {
    /// The results and their cost.
    fn run<'a>(
        &'a self,
        inputs: Vec<Stripe<'a>>,
        len: usize,
    ) -> Result<(Vec<Stripe<'a>>, usize), Error> {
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
    use ring_mp::Layout;

    use super::*;
    use crate::{
        Code,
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
