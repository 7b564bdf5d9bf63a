//! Which columns and parities are at hand, and which of those parities form Vandermonde checks.

use alloc::vec::Vec;
use core::{mem, ops::Range};

use smallvec::{SmallVec, smallvec};

use crate::{Code, Error};

/// A list that is short for most codes. Planning for a small secret is mostly allocation otherwise.
pub(crate) type List<T> = SmallVec<[T; 8]>;

/// A list with an item for each shard, which is on the stack up to 256 of them.
pub(crate) type ShardList<T> = SmallVec<[T; 256]>;

/// Small numbers, a bit for each. It does the work of a sort or a tree in a tenth of their code.
#[derive(Default)]
pub(crate) struct Set(List<u64>);

impl Set {
    /// Whether the number is new.
    #[inline(never)]
    pub(crate) fn insert(&mut self, number: usize) -> bool {
        while self.0.len() <= number / 64 {
            self.0.push(0);
        }
        let is_new = !self.contains(number);
        self.0[number / 64] |= 1 << (number % 64);
        is_new
    }

    pub(crate) fn contains(&self, number: usize) -> bool {
        (self.0.get(number / 64)).is_some_and(|word| (word >> (number % 64)) & 1 == 1)
    }

    #[inline(never)]
    pub(crate) fn ascending(&self) -> Vec<usize> {
        let mut numbers = Vec::with_capacity(self.0.iter().map(|w| w.count_ones() as usize).sum());
        for (i, &(mut word)) in self.0.iter().enumerate() {
            while word != 0 {
                numbers.push(64 * i + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        numbers
    }
}

impl FromIterator<usize> for Set {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut set = Self::default();
        numbers
            .into_iter()
            .for_each(|number| _ = set.insert(number));
        set
    }
}

/// A checked choice of the columns and parities at hand.
pub(crate) struct Pattern<'a> {
    pub(crate) present: &'a [usize],
    /// The stored parities at hand.
    pub(crate) parities: &'a [usize],
    /// In ascending order.
    pub(crate) erased: List<usize>,
    zero_checks: usize,
    /// For each stored parity at hand, its place among a plan's inputs.
    input_of: List<Option<u32>>,
}

/// The parities u = first + w·step for w = 0..len. As X_j^u = X_j^first·(X_j^step)^w, they are the
/// Vandermonde checks of the locators X_j^step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progression {
    pub(crate) first: usize,
    pub(crate) step: usize,
    pub(crate) len: usize,
}

impl Progression {
    pub(crate) fn consecutive(parities: Range<usize>) -> Self {
        Self {
            first: parities.start,
            step: 1,
            len: parities.len(),
        }
    }

    pub(crate) fn parities(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len).map(move |w| self.first + w * self.step)
    }

    pub(crate) fn contains(self, u: usize) -> bool {
        u >= self.first
            && (u - self.first).is_multiple_of(self.step)
            && (u - self.first) / self.step < self.len
    }
}

impl<'a> Pattern<'a> {
    #[inline]
    pub(crate) fn new(
        code: &impl Code,
        present: &'a [usize],
        parities: &'a [usize],
    ) -> Result<Self, Error> {
        let (columns, zero_checks) = (code.columns(), code.zero_checks());
        let mut at_hand = SmallVec::<[bool; 64]>::from_elem(false, columns);
        for &column in present {
            if at_hand
                .get_mut(column)
                .is_none_or(|mark| mem::replace(mark, true))
            {
                return Err(Error::Column { column, columns });
            }
        }
        let mut input_of: List<_> = smallvec![None; code.checks()];
        for (input, &parity) in (present.len() as u32..).zip(parities) {
            match input_of.get_mut(parity) {
                Some(place @ None) if parity >= zero_checks => *place = Some(input),
                _ => return Err(Error::Parity { parity }),
            }
        }
        let mut erased = List::new();
        (0..columns)
            .zip(&at_hand)
            .filter(|(_, at_hand)| !**at_hand)
            .for_each(|(column, _)| erased.push(column));
        Ok(Self {
            present,
            parities,
            erased,
            zero_checks,
            input_of,
        })
    }

    /// Checks that the wanted columns are erased, and distinct.
    #[inline(never)]
    pub(crate) fn check_wanted(&self, wanted: &[usize]) -> Result<(), Error> {
        let columns = self.present.len() + self.erased.len();
        let mut seen = Set::default();
        let mut repeated = |column| wanted.len() > 1 && !seen.insert(column);
        match wanted
            .iter()
            .find(|&&column| self.erased.binary_search(&column).is_err() || repeated(column))
        {
            Some(&column) => Err(Error::Column { column, columns }),
            None => Ok(()),
        }
    }

    /// The number of a plan's inputs.
    pub(crate) fn inputs(&self) -> usize {
        self.present.len() + self.parities.len()
    }

    /// The input that holds parity u, or `None` if it is zero or lost.
    pub(crate) fn input(&self, u: usize) -> Option<usize> {
        self.input_of[u].map(|input| input as usize)
    }

    /// The place of parity u among those at hand.
    pub(crate) fn place(&self, u: usize) -> Option<usize> {
        self.input(u).map(|input| input - self.present.len())
    }

    /// The zero parities, then those at hand.
    pub(crate) fn known(&self) -> impl Iterator<Item = usize> {
        (0..self.zero_checks).chain(self.parities.iter().copied())
    }

    pub(crate) fn known_count(&self) -> usize {
        self.zero_checks + self.parities.len()
    }

    pub(crate) fn is_known(&self, u: usize) -> bool {
        u < self.zero_checks || self.input_of[u].is_some()
    }

    /// All parities from the first known one to the last. They are the checks of an MDS code, so with more
    /// erasures than that, no column is determined and no check is left.
    #[inline(never)]
    pub(crate) fn span(&self) -> Progression {
        let end = self.known().max().map_or(0, |last| last + 1);
        Progression::consecutive(self.known().min().unwrap_or(0)..end)
    }

    /// Refuses an elimination on more than `most` entries.
    pub(crate) fn check_system(&self, entries: usize, most: usize) -> Result<(), Error> {
        if entries <= most {
            return Ok(());
        }
        let lost = self.input_of.len() - self.known_count();
        Err(Error::SystemTooLarge {
            lost,
            entries,
            most,
        })
    }

    /// What a code without elimination has in its place. With every parity at hand it is never an error.
    pub(crate) fn without_elimination<T>(&self) -> Result<Option<T>, Error> {
        let (erased, known) = (self.erased.len(), self.known_count());
        if erased <= self.span().len {
            self.check_system(known * (erased + self.inputs()), 0)?;
        }
        Ok(None)
    }

    pub(crate) fn undetermined(&self) -> Error {
        Error::Undetermined {
            erased: self.erased.len(),
            checks: self.known_count(),
        }
    }

    /// The longest progression of known parities that `serves`. None shorter than `least(step)` does.
    pub(crate) fn progression(
        &self,
        least: &dyn Fn(usize) -> usize,
        serves: &dyn Fn(Progression) -> bool,
    ) -> Option<Progression> {
        let checks = self.input_of.len();
        if self.known_count() == checks {
            // No other can serve where all of them together do not.
            return Some(Progression::consecutive(0..checks)).filter(|&all| serves(all));
        }
        let known = |u: usize| self.is_known(u);
        let mut best: Option<Progression> = None;
        for step in 1..=checks {
            let to_beat = best.map(|best| best.len);
            if to_beat >= Some(checks.div_ceil(step).min(self.known_count())) {
                break;
            }
            if checks.div_ceil(step) < least(step) {
                continue;
            }
            let starts = (0..checks).filter(|&u| u < step || !known(u - step));
            let runs = starts.map(|first| {
                let len = (first..checks)
                    .step_by(step)
                    .take_while(|&u| known(u))
                    .count();
                Progression { first, step, len }
            });
            let longest = runs.min_by_key(|run| checks - run.len);
            best = longest
                .filter(|&run| Some(run.len) > to_beat && serves(run))
                .or(best);
        }
        best
    }
}
