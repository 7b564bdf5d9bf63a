//! Timing several contenders in turns, so that a noisy machine treats them alike.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

/// The least time of one sample of a contender that can be repeated.
const SAMPLE: Duration = Duration::from_millis(10);

type Step<'a, S, T = ()> = Box<dyn FnMut(&mut S) -> T + 'a>;

/// One way to do some work on the state `S`, which all contenders of a race share.
pub(crate) struct Contender<'a, S> {
    /// Untimed. It removes the last result.
    reset: Step<'a, S>,
    work: Step<'a, S>,
    /// Untimed.
    check: Step<'a, S, bool>,
    repeatable: bool,
}

impl<'a, S> Contender<'a, S> {
    pub(crate) fn new(
        reset: impl FnMut(&mut S) + 'a,
        work: impl FnMut(&mut S) + 'a,
        check: impl FnMut(&mut S) -> bool + 'a,
    ) -> Self {
        Self {
            reset: Box::new(reset),
            work: Box::new(work),
            check: Box::new(check),
            repeatable: true,
        }
    }

    /// Work that returns its result. Dropping the previous result is part of the time.
    pub(crate) fn returning<T: 'a>(
        mut work: impl FnMut(&S) -> T + 'a,
        mut check: impl FnMut(&S, T) -> bool + 'a,
    ) -> Self {
        let made = std::rc::Rc::new(std::cell::Cell::new(None));
        let taken = made.clone();
        Self::new(
            |_| (),
            move |state| {
                made.take();
                made.set(Some(work(state)));
            },
            move |state| taken.take().is_some_and(|result| check(state, result)),
        )
    }

    /// The work needs a reset before each run.
    pub(crate) fn once(self) -> Self {
        Self {
            repeatable: false,
            ..self
        }
    }

    /// The seconds of one run.
    fn sample(&mut self, state: &mut S) -> Result<f64> {
        (self.reset)(state);
        let (start, mut runs) = (Instant::now(), 0);
        // The clock is read ever more rarely, so that it does not weigh on short work.
        while runs == 0 || (self.repeatable && start.elapsed() < SAMPLE) {
            for _ in 0..runs / 4 + 1 {
                (self.work)(state);
                runs += 1;
            }
        }
        let seconds = start.elapsed().as_secs_f64() / f64::from(runs);
        ensure!((self.check)(state), "a contender's output is wrong");
        Ok(seconds)
    }
}

/// Each contender's median seconds per run, over `rounds` turns.
pub(crate) fn race<S, const N: usize>(
    state: &mut S,
    rounds: usize,
    mut contenders: [Contender<'_, S>; N],
) -> Result<[f64; N]> {
    medians(rounds, |index| contenders[index].sample(state))
}

/// As [`race`], where some contenders cannot take part.
pub(crate) fn race_some<S, const N: usize>(
    state: &mut S,
    rounds: usize,
    mut contenders: [Option<Contender<'_, S>>; N],
) -> Result<[Option<f64>; N]> {
    let sample = |index: usize| {
        contenders[index]
            .as_mut()
            .map_or(Ok(0.0), |one| one.sample(state))
    };
    Ok(medians(rounds, sample)?.map(|seconds| (seconds > 0.0).then_some(seconds)))
}

/// The median of each of N series, which take their samples in turns.
pub(crate) fn medians<const N: usize>(
    rounds: usize,
    mut sample: impl FnMut(usize) -> Result<f64>,
) -> Result<[f64; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (index, samples) in samples.iter_mut().enumerate() {
            samples.push(sample(index)?);
        }
    }
    Ok(samples.map(|mut samples| {
        samples.sort_by(f64::total_cmp);
        samples[rounds / 2]
    }))
}
