//! Keeping inputs in reserve, where reading them has a price.

use std::io::{Read, Seek};
use std::sync::Mutex;

use crate::commands::inputs::Inputs;
use crate::recover::group::{Group, Member};
use crate::resync::reserve::{Reserve, Seekable};

impl<'a> Inputs<'a> {
    /// Keeps an input in reserve. [`Self::combine`], [`Self::rescue`], [`Self::repair`] and
    /// [`Self::reshare`] read none of its chunks, unless the other inputs fall short for one. Its
    /// report covers only the chunks that it was called for. [`Self::audit`] still reads it all.
    ///
    /// `file` must have the same bytes as the input, from offset 0. It is asked for one chunk's
    /// records in one read, after a seek unless the last read has ended there. After an error it is
    /// left alone.
    ///
    /// As a last resort, and always for a file in armor or another spelling, the input's own reader
    /// is read up to that chunk, and then serves for all later ones.
    ///
    /// Call this after [`Self::ready`], to know which inputs can be spared. It does nothing for a
    /// line, or for an input that is not of the selected set.
    pub fn reserve(&mut self, input: usize, file: impl Read + Seek + Send + 'a) {
        if let Some(&is_verbatim) = self.is_verbatim.get(&input) {
            let file: Box<dyn Seekable + 'a> = Box::new(Mutex::new(file));
            self.reserves.insert(input, is_verbatim.then_some(file));
        }
    }

    /// Makes reserves of the files of `group` that are to be.
    pub(super) fn hold_back(&mut self, group: &mut Group<'a>) {
        let hold = |member: Member<'a>| match self.reserves.remove(&member.input) {
            Some(file) => Member {
                source: Box::new(Reserve::new(member.source, file)),
                ..member
            },
            None => member,
        };
        group.files = group.files.drain(..).map(hold).collect();
    }
}
