//! Entering what was typed or scanned among the inputs, and mending what the public file confirms.

use crate::commands::inputs::Inputs;
use crate::format::names::{Piece, SetId};
use crate::report::Problem;
use crate::resync::numbered::Pooled;
use crate::text::line::ShareLine;
use crate::text::line::numbered::Tag;
use crate::text::line::typed::{Content, Typed};

impl Inputs<'_> {
    /// Adds a share line as a new last input, as [`Self::push_line`] does, and mends it as
    /// [`Input::typed`](crate::Input::typed) says. Numbered lines come too late here, and count
    /// as no share.
    pub fn push_typed(&mut self, typed: Typed) {
        self.reports.push(Default::default());
        self.add_typed(self.reports.len() - 1, typed);
    }

    /// The share that a mistyped line was meant to be, if the public file confirms it. That takes
    /// what [`Self::vouches_for`] does.
    pub fn mended<'t>(&self, typed: &'t Typed) -> Option<&'t ShareLine> {
        match (&typed.content, &typed.error) {
            (Content::Share(guess), Some(_)) => self.vouches_for(guess)?.then_some(guess),
            _ => None,
        }
    }

    pub(crate) fn add_typed(&mut self, input: usize, typed: Typed) {
        if let (Content::Share(guess), Some(_)) = (&typed.content, &typed.error)
            && let Some(&group) = self.known.get(&SetId::from(*guess.set()))
        {
            self.groups[group].read_keys(&mut self.reports);
        }
        let is_confirmed = self.mended(&typed).is_some();
        match (typed.content, typed.error) {
            (Content::Share(line), None) => self.add_line(input, line),
            (Content::Share(line), Some(error)) if is_confirmed => {
                self.add_line(input, line);
                self.reports[input].note(Problem::Corrected(error));
            }
            (_, Some(error)) => self.reports[input].note(Problem::Mistyped(error)),
            (_, None) => self.reports[input].note(Problem::NotAShare),
        }
    }

    /// Reports on the inputs that had numbered lines, once every file has been identified.
    pub(crate) fn add_pooled(&mut self, pooled: Pooled) {
        let first = pooled.inputs[0].0;
        let made = self.reports[first].set;
        let tagged = || {
            let mut ids = self.groups.iter().map(|group| group.id);
            ids.find(|id| Tag::of(id.prefix()) == pooled.tag)
        };
        let set = made.or_else(tagged);
        for (input, problems) in pooled.inputs {
            match set {
                Some(id) if made.is_none() || input != first => {
                    let group = self.join(input, id, Piece::Public);
                    self.groups[group].numbered.push(input);
                }
                _ => self.reports[input].piece = Some(Piece::Public),
            }
            for problem in problems {
                self.reports[input].note(problem);
            }
        }
    }
}
