//! What the lines of all the texts of one call may cost together.

use std::collections::HashSet;
use std::sync::Arc;

use super::numbered::{MAX_COUNT, NumberedLine};

use crate::io::budget::Budget;
use crate::text::decode::{MAX_SHARES, TextError};

/// Mistyped lines that are searched for their error: in all texts, and besides in each.
const SEARCHES: Budget = Budget::new(256, 1);
/// Places that are tried as the start of a handwritten line.
const TRIES: Budget = Budget::new(8192, 16);
/// Shares, mistyped lines and public files: four full texts.
const MAX_FOUND: usize = 4 * MAX_SHARES;
/// Numbered lines: every sheet of the largest set.
const MAX_NUMBERED: usize = 1000 * MAX_COUNT;
/// Once there are too many of those, only a text this short is still searched for shares.
const SHORT_TEXT: usize = 64 << 10;
/// Different numbered lines: those of 64 of the longest public files.
const MAX_DIFFERENT: usize = 64 * MAX_COUNT;

pub(crate) struct LineBudget {
    pub(super) searches: Budget,
    pub(super) tries: Budget,
    found: usize,
    numbered: usize,
    /// The lines that the series found so far say they have. A report may list them all as missing.
    announced: usize,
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
            announced: 0,
            different: HashSet::new(),
        }
    }
}

impl LineBudget {
    /// Starts on a text of this length.
    pub(super) fn admit(&mut self, len: usize) -> Result<(), TextError> {
        self.searches.next_turn();
        self.tries.next_turn();
        within(len <= SHORT_TEXT || (self.numbered <= MAX_NUMBERED && self.found <= MAX_FOUND))
    }

    /// Counts one more thing found, which announces so many lines.
    pub(super) fn count(&mut self, announced: usize) -> Result<(), TextError> {
        self.found += 1;
        self.announced += announced;
        within(self.found <= MAX_FOUND && (announced == 0 || self.announced <= 4 * MAX_NUMBERED))
    }

    pub(super) fn hold(&mut self, line: NumberedLine) -> Result<Arc<NumberedLine>, TextError> {
        self.numbered += 1;
        within(self.numbered <= MAX_NUMBERED)?;
        if let Some(held) = self.different.get(&line) {
            return Ok(held.clone());
        }
        within(self.different.len() < MAX_DIFFERENT)?;
        let line = Arc::new(line);
        self.different.insert(line.clone());
        Ok(line)
    }
}

fn within(limits: bool) -> Result<(), TextError> {
    limits.then_some(()).ok_or(TextError::TooManyLines)
}
