//! What the lines of all the texts of one call may cost together.

use std::collections::HashSet;
use std::sync::Arc;

use super::numbered::{MAX_COUNT, NumberedLine};
use super::scan::MAX_LINES;
use crate::io::budget::Budget;
use crate::text::decode::TextError;

/// Mistyped lines that are searched for their error: in all texts, and besides in each.
const SEARCHES: Budget = Budget::new(256, 1);
/// Places that are tried as the start of a handwritten line.
const TRIES: Budget = Budget::new(8192, 16);
/// Shares, mistyped lines and public files: four full texts.
const MAX_FOUND: usize = 4 * MAX_LINES;
/// Numbered lines: every sheet of the largest set, and room to report on each.
const MAX_NUMBERED: usize = 2100 * MAX_COUNT;
/// Different numbered lines: those of 64 of the longest public files.
const MAX_DIFFERENT: usize = 64 * MAX_COUNT;

pub(crate) struct LineBudget {
    pub(super) searches: Budget,
    pub(super) tries: Budget,
    found: usize,
    numbered: usize,
    /// Every sheet repeats the numbered lines, so each is held once.
    different: HashSet<Arc<NumberedLine>>,
}

impl Default for LineBudget {
    fn default() -> Self {
        Self {
            searches: SEARCHES,
            tries: TRIES,
            found: 0,
            numbered: 0,
            different: HashSet::new(),
        }
    }
}

impl LineBudget {
    /// Counts one more thing found. A report on one that is numbered may list all the lines it lacks.
    pub(super) fn count(&mut self, lacking: usize) -> Result<(), TextError> {
        self.found += 1;
        self.numbered += lacking;
        self.check()
    }

    pub(super) fn hold(&mut self, line: NumberedLine) -> Result<Arc<NumberedLine>, TextError> {
        self.numbered += 1;
        self.check()?;
        if let Some(held) = self.different.get(&line) {
            return Ok(held.clone());
        }
        let line = Arc::new(line);
        self.different.insert(line.clone());
        Ok(line)
    }

    fn check(&self) -> Result<(), TextError> {
        let is_within = self.found <= MAX_FOUND
            && self.numbered <= MAX_NUMBERED
            && self.different.len() <= MAX_DIFFERENT;
        is_within.then_some(()).ok_or(TextError::TooManyLines)
    }
}
