//! The plans for one choice of which columns to trust.

use alloc::{borrow::Cow, vec::Vec};

use codes::{Code, Plan};

use crate::{Error, buffer::all_zero};

const MANY_SPARE: usize = 8;

/// What a decoder was asked for.
#[derive(Debug)]
pub(crate) struct Task<'a> {
    pub(crate) code: &'a dyn Code,
    pub(crate) columns: Vec<usize>,
    pub(crate) parities: Vec<usize>,
    pub(crate) wanted: Vec<usize>,
}

/// Checks and solves with some of the inputs, the *suspects*, treated as erased.
#[derive(Debug)]
pub(crate) struct Stage {
    /// Places among the inputs, ascending.
    pub(crate) suspects: Vec<usize>,
    /// `None` if the erasures leave no check over.
    checker: Option<Plan>,
    /// Finds the spare columns from the first ones. With many to spare, that is far less work than their
    /// power sums, which are then needed only once it has failed.
    predictor: Option<Plan>,
    solver: Plan,
    /// For each output, the input that it is a copy of, unless it is solved for.
    copies: Vec<Option<usize>>,
}

impl Stage {
    pub(crate) fn new(
        task: &Task<'_>,
        suspects: Vec<usize>,
        wanted: &[usize],
    ) -> Result<Self, Error> {
        let Task {
            code,
            columns,
            parities,
            ..
        } = task;
        let trusted = || {
            columns
                .iter()
                .enumerate()
                .filter(|(input, _)| suspects.binary_search(input).is_err())
        };
        let present: Vec<_> = trusted().map(|(_, &column)| column).collect();
        let mut by_column = alloc::vec![None; code.columns()];
        // The solver refuses a column that is out of range.
        for (input, &column) in trusted().filter(|(_, column)| **column < code.columns()) {
            by_column[column] = Some(input);
        }
        let input_of = |&wanted: &usize| *by_column.get(wanted)?;
        let copies: Vec<_> = wanted.iter().map(input_of).collect();
        let solved: Vec<_> = wanted
            .iter()
            .zip(&copies)
            .filter(|(_, copy)| copy.is_none())
            .map(|(&e, _)| e)
            .collect();

        let solver = code.solver(&present, parities, &solved)?;
        // With exactly r erasures and every parity, each check is used up.
        let spent = present.len() + code.checks() == code.columns()
            && code.zero_checks() + parities.len() == code.checks();
        let checker = if spent {
            None
        } else {
            Some(code.checker(&present, parities)?)
        };
        let is_polynomial = code.field().is_some() && code.zero_checks() == code.checks();
        let (first, spare) = present.split_at(
            code.columns()
                .saturating_sub(code.checks())
                .min(present.len()),
        );
        let predictor =
            (is_polynomial && spare.len() >= MANY_SPARE).then(|| code.solver(first, &[], spare));
        Ok(Self {
            suspects,
            checker,
            predictor: predictor.transpose()?,
            solver,
            copies,
        })
    }

    /// The number of syndromes that [`passes`](Self::passes) computes.
    pub(crate) fn checks(&self) -> usize {
        self.checker.as_ref().map_or(0, Plan::outputs)
    }

    #[inline(never)]
    fn trusted<'a, 'b>(&self, inputs: &'a [&'b [u8]]) -> Cow<'a, [&'b [u8]]> {
        if self.suspects.is_empty() {
            return inputs.into();
        }
        let trusted = (0..inputs.len()).filter(|input| self.suspects.binary_search(input).is_err());
        trusted.map(|input| inputs[input]).collect()
    }

    /// Whether the trusted inputs, `len` bytes each, agree. The syndromes are left at the start of
    /// `room`, one after another.
    pub(crate) fn passes(
        &self,
        inputs: &[&[u8]],
        len: usize,
        room: &mut [u8],
    ) -> Result<bool, Error> {
        let Some(checker) = &self.checker else {
            return Ok(true);
        };
        let syndromes = &mut room[..checker.outputs() * len];
        let inputs = self.trusted(inputs);
        if let Some(predictor) = &self.predictor {
            let (first, spare) = inputs.split_at(predictor.inputs());
            predictor.apply(first, &mut syndromes.chunks_mut(len).collect::<Vec<_>>())?;
            for (difference, column) in syndromes.chunks_mut(len).zip(spare) {
                difference
                    .iter_mut()
                    .zip(*column)
                    .for_each(|(a, b)| *a ^= b);
            }
            if all_zero(syndromes) {
                return Ok(true);
            }
        }
        checker.apply(&inputs, &mut syndromes.chunks_mut(len).collect::<Vec<_>>())?;
        Ok(all_zero(syndromes))
    }

    /// Writes the wanted columns.
    #[inline(never)]
    pub(crate) fn solve(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        if self.solver.outputs() == outputs.len() {
            return Ok(self.solver.apply(&self.trusted(inputs), outputs)?);
        }
        let mut solved = Vec::with_capacity(self.solver.outputs());
        for (output, copy) in outputs.iter_mut().zip(&self.copies) {
            match *copy {
                Some(input) => output.copy_from_slice(inputs[input]),
                None => solved.push(&mut **output),
            }
        }
        Ok(self.solver.apply(&self.trusted(inputs), &mut solved)?)
    }
}
