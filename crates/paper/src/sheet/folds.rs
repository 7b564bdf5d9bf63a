//! Where a sheet is folded for an envelope. A code that is bent cannot be read from a photograph.

use crate::options::Paper;
use crate::sheet::ABOVE;

/// How far a code and its white keep from a fold: a little over 4 mm.
const CLEARANCE: f32 = 11.4;

/// The folds in thirds and in half, in points below the top of the text area.
#[derive(Clone, Copy)]
pub(super) struct Folds([f32; 3]);

impl Folds {
    pub(super) fn of(paper: Paper) -> Self {
        Self([1.0 / 3.0, 0.5, 2.0 / 3.0].map(|part| part * paper.size()[1] - ABOVE))
    }

    /// The first place from `top` on where something of this height is clear of every fold.
    pub(super) fn clear_from(self, top: f32, height: f32) -> f32 {
        self.0.into_iter().fold(top, |top, fold| {
            if top + height > fold - CLEARANCE {
                top.max(fold + CLEARANCE)
            } else {
                top
            }
        })
    }
}
