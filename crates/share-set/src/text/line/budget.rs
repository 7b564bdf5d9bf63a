//! What the lines of all the texts of one call may cost together.

use std::collections::HashSet;
use std::sync::Arc;

use super::numbered::{MAX_COUNT, NumberedLine};
use super::scan::MAX_LINES;
use crate::text::decode::TextError;

/// Mistyped lines that are searched for their error: in one text, and in all.
const SEARCHES: Effort = Effort::new(1, 256, 512);
/// Places that are tried as the start of a handwritten line.
const TRIES: Effort = Effort::new(16, 8192, 16384);
/// Shares, mistyped lines and public files: four full texts.
const MAX_FOUND: usize = 4 * MAX_LINES;
/// Numbered lines: every sheet of the largest set, and room to report on each.
const MAX_NUMBERED: usize = 2100 * MAX_COUNT;
/// Different numbered lines: those of 64 of the longest public files.
const MAX_DIFFERENT: usize = 64 * MAX_COUNT;

/// Attempts at mending. A text has a few of its own, so that others cannot leave it none.
pub(super) struct Effort {
    own: usize,
    most: usize,
    shared: usize,
}

impl Effort {
    const fn new(own: usize, most: usize, shared: usize) -> Self {
        Self { own, most, shared }
    }

    /// Whether a text that has made `made` attempts may make another, which is then counted.
    pub(super) fn spend(&mut self, made: &mut usize) -> bool {
        let is_own = *made < self.own;
        let may = is_own || (*made < self.most && self.shared > 0);
        *made += usize::from(may);
        self.shared -= usize::from(may && !is_own);
        may
    }
}

pub(crate) struct LineBudget {
    pub(super) searches: Effort,
    pub(super) tries: Effort,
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
