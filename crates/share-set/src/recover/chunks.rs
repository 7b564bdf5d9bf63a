//! Reading one chunk from every file of a set, and keeping account of the damage.

use std::sync::{Arc, Mutex};

use errata::LocalDecoder;
use shamir_mod::Scheme;

use crate::error::Error;
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::record::{Batch, Health, Verified};
use crate::format::track::Track;
use crate::io::workers::{Halt, Ticket, lock};
use crate::recover::candidates::{ReadNotes, RecordSource, Salvager, merge};
use crate::recover::group::Group;
use crate::report::{Problem, Report};

/// The files of a set, being read. File i has gate i.
pub(crate) struct Chunks<'a> {
    /// In the order of their pieces.
    files: Vec<OpenFile<'a>>,
    salvager: &'a dyn Salvager,
    reports: Mutex<&'a mut [Report]>,
}

struct OpenFile<'a> {
    input: usize,
    track: Track,
    source: Box<dyn RecordSource + 'a>,
}

/// One chunk as the files have it. A worker fills the same one again and again.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) number: u64,
    /// The best that the copies of each piece give, in the order of the pieces.
    batches: Vec<Batch>,
    /// Where further copies of a share, and of the public file, are read.
    spare: [Option<Batch>; 2],
    seen: Vec<Seen>,
    /// The inputs whose validly signed records disagree.
    pub(crate) conflict: Vec<usize>,
}

/// What one file had for a chunk, judged by itself.
struct Seen {
    reading: ReadNotes,
    health: Health,
    filled: usize,
    length: Option<usize>,
    likely_length: usize,
}

impl Chunk {
    /// The chunk's length, if some valid signature gives it.
    pub(crate) fn length(&self) -> Option<usize> {
        self.batches.iter().find_map(Batch::length)
    }

    /// Its records that have passed the check, in the order of the pieces.
    pub(crate) fn verified(&self) -> impl Iterator<Item = Verified<'_>> {
        self.batches.iter().flat_map(Batch::verified)
    }

    /// The holders whose records have, ascending.
    pub(crate) fn holders(&self) -> Vec<usize> {
        Vec::from_iter(self.verified().filter_map(|record| record.piece().share()))
    }

    /// The batch of the public file, if that is among the inputs.
    pub(crate) fn public(&self) -> Option<&Batch> {
        let last = self.batches.last();
        last.filter(|batch| batch.track().piece == Piece::Public)
    }

    /// Whether it is the last chunk according to every valid signature, of which it has some.
    pub(crate) fn is_last(&self, set: &SetInfo) -> bool {
        let longest = self
            .seen
            .iter()
            .filter_map(|seen| seen.length)
            .chain(self.length())
            .max();
        longest.is_some_and(|length| set.shape().is_last(length))
    }

    /// Whether no file had any byte of it.
    pub(crate) fn is_absent(&self) -> bool {
        self.seen.iter().all(|seen| seen.filled == 0)
    }
}

impl<'a> Chunks<'a> {
    pub(crate) fn new(set: &SetInfo, mut group: Group<'a>, reports: &'a mut [Report]) -> Self {
        let local = set
            .has_local_repair()
            .then(|| set.new_scheme())
            .and_then(|scheme| LocalDecoder::new(scheme.layout()?).ok())
            .map(Arc::new);
        group.files.sort_by_key(|member| member.piece);
        let files = group.files.into_iter().map(|member| {
            let mut track = Track::of(set, member.piece);
            track.local = local.clone();
            OpenFile {
                input: member.input,
                track,
                source: member.source,
            }
        });
        Self {
            files: files.collect(),
            salvager: group.salvager,
            reports: Mutex::new(reports),
        }
    }

    /// How many gates [`Self::read`] uses, from 0.
    pub(crate) fn gates(&self) -> usize {
        self.files.len()
    }

    /// The copies of each piece.
    fn pieces(&self) -> impl Iterator<Item = &[OpenFile<'a>]> {
        self.files.chunk_by(|a, b| a.track.piece == b.track.piece)
    }

    /// A bound on the records that a [`Chunk`] holds, however many copies there are.
    pub(crate) fn records(&self) -> usize {
        self.pieces()
            .map(|copies| copies.len().min(2) * copies[0].track.columns)
            .sum()
    }

    /// Reads and checks the ticket's chunk in every file.
    pub(crate) fn read(
        &self,
        ticket: &Ticket<'_, Error>,
        chunk: &mut Chunk,
    ) -> Result<(), Halt<Error>> {
        chunk.number = ticket.chunk;
        chunk.seen.clear();
        chunk.conflict.clear();
        let mut gate = 0;
        for (slot, copies) in self.pieces().enumerate() {
            let first = &copies[0];
            let new_batch = || Batch::new(first.track.clone(), slot + 1);
            if slot == chunk.batches.len() {
                chunk.batches.push(new_batch());
            }
            let batch = &mut chunk.batches[slot];
            chunk.seen.push(first.read(ticket, gate, batch)?);
            let mut agreed = true;
            for (gate, file) in (gate..).zip(copies).skip(1) {
                let copy = chunk.spare[usize::from(file.track.piece == Piece::Public)]
                    .get_or_insert_with(new_batch);
                chunk.seen.push(file.read(ticket, gate, copy)?);
                agreed &= merge(batch, copy, self.salvager);
            }
            if !agreed {
                chunk.conflict.extend(signed(copies, &chunk.seen[gate..]));
            }
            gate += copies.len();
        }
        let lengths = chunk.batches.iter().filter_map(Batch::length);
        if lengths.clone().min() != lengths.max() {
            chunk.conflict = signed(&self.files, &chunk.seen);
        }
        Ok(())
    }

    /// Asks for what the lost records of a chunk were. They are columns of `scheme`.
    pub(crate) fn salvage(&self, set: &SetInfo, scheme: &Scheme, chunk: &mut Chunk) {
        let mut inboxes: Vec<_> = chunk.batches.iter_mut().map(Batch::inbox).collect();
        self.salvager.salvage(set, scheme, &mut inboxes);
    }

    /// The error for a chunk whose valid records, in different files, do not fit together.
    pub(crate) fn contradiction(&self, chunk: &Chunk) -> Error {
        let all = || signed(&self.files, &chunk.seen);
        let inputs = if chunk.conflict.is_empty() {
            all()
        } else {
            chunk.conflict.clone()
        };
        Error::Contradiction {
            chunk: chunk.number,
            inputs,
        }
    }

    /// The inputs that have lost some of a chunk, ascending.
    pub(crate) fn damaged(&self, chunk: &Chunk) -> Vec<usize> {
        inputs_where(&self.files, &chunk.seen, |seen| seen.health == Health::Lost)
    }

    /// Enters a chunk's damage in the reports. Chunks must come in order, and none after the last.
    pub(crate) fn account(&self, chunk: &Chunk) {
        let (mut reports, first, known) = (lock(&self.reports), chunk.number, chunk.length());
        for (file, seen) in self
            .files
            .iter()
            .zip(&chunk.seen)
            .filter(|(_, seen)| seen.reading.read)
        {
            let report = &mut reports[file.input];
            if seen.reading.shifted {
                report.note_shift(first);
            }
            let expected = file
                .track
                .batch_len(seen.length.or(known).unwrap_or(seen.likely_length));
            match (seen.health, seen.filled < expected) {
                (Health::Intact, false) => {}
                (Health::Lost, false) => report.note(Problem::Chunks { first, count: 1 }),
                (Health::Lost, true) => report.note(Problem::Cut { chunk: first }),
                _ => report.note(Problem::ChunksMended { first, count: 1 }),
            }
            if seen.filled > expected && seen.length.or(known).is_some() {
                report.note(Problem::Extended);
            }
        }
        for &input in &chunk.conflict {
            reports[input].note(Problem::Contradiction { chunk: first });
        }
    }

    /// Enters read errors in the reports and, if the last chunk was `reached`, what follows it.
    pub(crate) fn finish(&self, reached: bool) {
        let mut reports = lock(&self.reports);
        for file in &self.files {
            if reached && file.source.is_extended() {
                reports[file.input].note(Problem::Extended);
            }
            reports[file.input].note_error(file.source.take_error());
        }
    }
}

fn signed(files: &[OpenFile<'_>], seen: &[Seen]) -> Vec<usize> {
    inputs_where(files, seen, |seen| seen.length.is_some())
}

fn inputs_where(files: &[OpenFile<'_>], seen: &[Seen], test: impl Fn(&Seen) -> bool) -> Vec<usize> {
    let chosen = files.iter().zip(seen).filter(|(_, seen)| test(seen));
    let mut inputs: Vec<_> = chosen.map(|(file, _)| file.input).collect();
    inputs.sort_unstable();
    inputs
}

impl OpenFile<'_> {
    fn read(
        &self,
        ticket: &Ticket<'_, Error>,
        gate: usize,
        batch: &mut Batch,
    ) -> Result<Seen, Halt<Error>> {
        ticket.wait(gate)?;
        let mut inbox = batch.start(&self.track, ticket.chunk);
        Ok(Seen {
            reading: self.source.offer_chunk(&mut inbox, &|| ticket.pass(gate)),
            health: batch.health(),
            filled: batch.filled(),
            length: batch.length(),
            likely_length: batch.likely_length(),
        })
    }
}
