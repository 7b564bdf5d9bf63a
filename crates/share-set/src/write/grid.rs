//! One chunk of every column of a set, on its way to the files.

use std::io::{self, Write};
use std::sync::Mutex;

use ed25519_dalek::SigningKey;
use wiped::Wiped;

use crate::error::{Error, Result};
use crate::format::header;
use crate::format::info::SetInfo;
use crate::format::keys::Keys;
use crate::format::names::Piece;
use crate::format::track::{Place, Track};
use crate::io::workers::{Halt, Ticket, lock};
use crate::write::sink::Sink;

/// The records of one file for one chunk, being made.
struct Draft {
    track: Track,
    bytes: Wiped,
}

impl Draft {
    fn new(track: Track, slot: usize) -> Self {
        let bytes = track.buffer(slot);
        Self { track, bytes }
    }

    fn bodies_mut(&mut self, length: usize) -> impl Iterator<Item = &mut [u8]> {
        let shape = self.track.shape;
        let records = self.bytes.chunks_exact_mut(shape.record_len(length));
        records
            .take(self.track.columns)
            .map(move |record| &mut record[shape.frame..])
    }

    /// Signs the bodies that are in place, and returns the batch as it is stored.
    fn signed(&mut self, chunk: u64, length: usize, key: &SigningKey) -> &[u8] {
        for column in 0..self.track.columns {
            let place = Place {
                column,
                chunk,
                length,
            };
            let record = &mut self.bytes[self.track.range(column, length)];
            self.track.sign(record, place, key);
        }
        &self.bytes[..self.track.batch_len(length)]
    }
}

/// A draft for each file of a set.
pub(crate) struct Grid {
    shares: Vec<Draft>,
    public: Option<Draft>,
}

/// The bodies of the share columns and of the public columns.
pub(crate) type Bodies<'a> = (Vec<&'a mut [u8]>, Vec<&'a mut [u8]>);

impl Grid {
    pub(crate) fn new(set: &SetInfo) -> Self {
        let draft = |(slot, piece)| Draft::new(Track::of(set, piece), slot + 1);
        let mut shares: Vec<_> = set.files().into_iter().enumerate().map(draft).collect();
        let public = shares.pop_if(|_| set.has_public_file());
        Self { shares, public }
    }

    pub(crate) fn bodies_mut(&mut self, length: usize) -> Bodies<'_> {
        let shares = self
            .shares
            .iter_mut()
            .flat_map(|draft| draft.bodies_mut(length));
        let public = self
            .public
            .iter_mut()
            .flat_map(|draft| draft.bodies_mut(length));
        (shares.collect(), public.collect())
    }

    /// The body of one record in one of the set's files.
    pub(crate) fn body(&mut self, piece: Piece, column: usize, length: usize) -> &[u8] {
        let Draft { track, bytes } = self.draft(piece);
        &bytes[track.range(column, length)][track.shape.frame..]
    }

    fn draft(&mut self, piece: Piece) -> &mut Draft {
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
        self.each(|piece, file| file.write_all(&header::encode(set.common(), piece, key)))?;
        let Some(keys) = keys else { return Ok(()) };
        self.each(|piece, file| {
            let (mut draft, stored) = (
                Draft::new(Track::of_keys(set, piece), 0),
                keys.stored(piece),
            );
            draft
                .bodies_mut(stored.len())
                .for_each(|body| body.copy_from_slice(&stored));
            file.write_all(draft.signed(0, stored.len(), key))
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
            let stored = grid.draft(piece).signed(ticket.chunk, length, key);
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
