//! One chunk of every column of a set, on its way to the files.

use std::io::{self, Write};
use std::sync::Mutex;

use ed25519_dalek::SigningKey;

use crate::error::{Error, Result};
use crate::format::batch::Batch;
use crate::format::header;
use crate::format::info::SetInfo;
use crate::format::keys::Keys;
use crate::format::names::Piece;
use crate::format::record::Track;
use crate::io::workers::{Halt, Ticket, lock};
use crate::write::sink::Sink;

/// A batch for each file of a set.
pub(crate) struct Grid {
    shares: Vec<Batch>,
    public: Option<Batch>,
}

/// The bodies of the share columns and of the public columns.
pub(crate) type Bodies<'a> = (Vec<&'a mut [u8]>, Vec<&'a mut [u8]>);

impl Grid {
    pub(crate) fn new(set: &SetInfo) -> Self {
        let batch = |(slot, piece)| Batch::new(Track::of(set, piece), slot + 1);
        let mut shares: Vec<_> = set.files().into_iter().enumerate().map(batch).collect();
        let public = shares.pop_if(|_| set.has_public_file());
        Self { shares, public }
    }

    pub(crate) fn bodies_mut(&mut self, length: usize) -> Bodies<'_> {
        let shares = self
            .shares
            .iter_mut()
            .flat_map(|batch| batch.bodies_mut(length));
        let public = self
            .public
            .iter_mut()
            .flat_map(|batch| batch.bodies_mut(length));
        (shares.collect(), public.collect())
    }

    /// The batch of one of the set's files.
    pub(crate) fn batch(&mut self, piece: Piece) -> &mut Batch {
        match piece {
            Piece::Share(holder) => &mut self.shares[holder - 1],
            Piece::Public => self.public.as_mut().expect("the set has a public file"),
        }
    }
}

/// The same slices, for reading only.
pub(crate) fn borrowed<'a>(bodies: &'a [&mut [u8]]) -> Vec<&'a [u8]> {
    bodies.iter().map(|body| &**body).collect()
}

/// The files being written, in the order of their pieces.
pub(crate) struct Outputs<'a>(Vec<(Piece, Mutex<Sink<'a>>)>);

impl<'a> Outputs<'a> {
    pub(crate) fn new<W: Write + Send + 'a>(
        files: impl ExactSizeIterator<Item = (Piece, &'a mut W)>,
        armor: bool,
    ) -> Self {
        let count = files.len();
        let mut files: Vec<_> = files
            .map(|(piece, file)| (piece, Mutex::new(Sink::new(file, piece, armor, count))))
            .collect();
        files.sort_by_key(|&(piece, _)| piece);
        Self(files)
    }

    pub(crate) fn has(&self, piece: Piece) -> bool {
        self.0.iter().any(|&(written, _)| written == piece)
    }

    /// How many gates [`Self::write`] uses.
    pub(crate) fn gates(&self) -> usize {
        self.0.len()
    }

    /// Writes what comes before the chunks: every header, and every key record.
    pub(crate) fn start(&self, set: &SetInfo, key: &SigningKey, keys: Option<&Keys>) -> Result<()> {
        self.each(|piece, file| file.write_all(&header::encode(set, piece, key)))?;
        let Some(keys) = keys else { return Ok(()) };
        self.each(|piece, file| {
            let (mut batch, stored) = (
                Batch::new(Track::of_keys(set, piece), 0),
                keys.stored(piece),
            );
            batch
                .bodies_mut(stored.len())
                .for_each(|body| body.copy_from_slice(&stored));
            file.write_all(batch.signed(0, stored.len(), key))
        })
    }

    /// Signs and writes a chunk, through the gates from `first_gate` on.
    pub(crate) fn write(
        &self,
        ticket: &Ticket<'_, Error>,
        first_gate: usize,
        grid: &mut Grid,
        length: usize,
        key: &SigningKey,
    ) -> Result<(), Halt<Error>> {
        for (gate, &(piece, ref file)) in (first_gate..).zip(&self.0) {
            let stored = grid.batch(piece).signed(ticket.chunk, length, key);
            ticket.wait(gate)?;
            lock(file)
                .write_all(stored)
                .map_err(|source| Error::WritePiece { piece, source })?;
            ticket.pass(gate);
        }
        Ok(())
    }

    /// Ends each file, and flushes it.
    pub(crate) fn flush(&self) -> Result<()> {
        self.each(|_, file| file.finish())
    }

    fn each(&self, act: impl Fn(Piece, &mut Sink<'_>) -> io::Result<()>) -> Result<()> {
        self.0.iter().try_for_each(|&(piece, ref file)| {
            act(piece, &mut lock(file)).map_err(|source| Error::WritePiece { piece, source })
        })
    }
}
