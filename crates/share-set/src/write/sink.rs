//! One file that is being written, as bytes or in armor.

use std::io::{self, Write};

use crate::format::names::Piece;
use crate::text::armor::Label;
use crate::text::armor::write::Armorer;

/// Armor is made in the file's turn, a cache's worth at a time, so each file of a set can keep a
/// worker busy and no worker holds a batch of text.
pub(super) struct Sink<'a> {
    file: &'a mut (dyn Write + Send),
    armorer: Option<Armorer>,
}

impl<'a> Sink<'a> {
    /// One of so many `files`.
    pub(super) fn new(
        file: &'a mut (dyn Write + Send),
        piece: Piece,
        armor: bool,
        files: usize,
    ) -> Self {
        let label = match piece {
            Piece::Share(_) => Label::Share,
            Piece::Public => Label::Public,
        };
        let armorer = armor.then(|| Armorer::new(label, files));
        Self { file, armorer }
    }

    pub(super) fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.armorer {
            Some(armorer) => armorer.write(bytes, self.file),
            None => self.file.write_all(bytes),
        }
    }

    /// Ends the file, and flushes it.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        if let Some(armorer) = self.armorer.take() {
            armorer.finish(self.file)?;
        }
        self.file.flush()
    }
}
