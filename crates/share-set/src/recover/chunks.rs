//! Reading one chunk from every file of a set, and keeping account of the damage.

use std::sync::{Arc, Mutex};

use errata::LocalDecoder;

use crate::error::Error;
use crate::format::batch::Batch;
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::record::{Health, Track};
use crate::io::workers::{Halt, Ticket, lock};
use crate::recover::group::Member;
use crate::report::{Problem, Report};
use crate::resync::find::cursor::Passage;
use crate::resync::find::overlap::Overlap;

/// The files of a set, being read. File i has gate i.
pub(crate) struct Chunks<'a> {
    /// In the order of their pieces.
    files: Vec<OpenFile<'a>>,
    reports: Mutex<&'a mut [Report]>,
}

struct OpenFile<'a> {
    input: usize,
    piece: Piece,
    track: Track,
    overlap: Overlap<'a>,
}

/// One chunk as the files have it. A worker fills the same one again and again.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) number: u64,
    /// The best that the copies of each piece give, in the order of the pieces.
    pub(crate) batches: Vec<(Piece, Batch)>,
    /// Where further copies of a share, and of the public file, are read.
    spare: [Option<Batch>; 2],
    seen: Vec<Seen>,
    /// The inputs whose validly signed records disagree.
    pub(crate) conflict: Vec<usize>,
}

/// What one file had for a chunk, judged by itself.
struct Seen {
    passage: Passage,
    health: Health,
    filled: usize,
    length: Option<usize>,
    likely_length: usize,
}

impl Chunk {
    /// The chunk's length, if some valid signature gives it.
    pub(crate) fn length(&self) -> Option<usize> {
        self.batches.iter().find_map(|(_, batch)| batch.length())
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
    pub(crate) fn new(
        set: &SetInfo,
        mut members: Vec<Member<'a>>,
        reports: &'a mut [Report],
    ) -> Self {
        let local = set
            .has_local_repair()
            .then(|| set.new_scheme())
            .and_then(|scheme| LocalDecoder::new(scheme.layout()?).ok())
            .map(Arc::new);
        members.sort_by_key(|member| member.piece);
        let files = members.into_iter().map(|member| {
            let mut track = Track::of(set, member.piece);
            track.local = local.clone();
            OpenFile {
                input: member.input,
                piece: member.piece,
                track,
                overlap: Overlap::new(member.cursor),
            }
        });
        Self {
            files: files.collect(),
            reports: Mutex::new(reports),
        }
    }

    /// How many gates [`Self::read`] uses, from 0.
    pub(crate) fn gates(&self) -> usize {
        self.files.len()
    }

    /// A bound on the records that a [`Chunk`] holds, however many copies there are.
    pub(crate) fn records(&self) -> usize {
        let pieces = self.files.chunk_by(|a, b| a.piece == b.piece);
        pieces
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
        for (slot, copies) in self.files.chunk_by(|a, b| a.piece == b.piece).enumerate() {
            let first = &copies[0];
            let new_batch = || Batch::new(first.track.clone(), slot + 1);
            if slot == chunk.batches.len() {
                chunk.batches.push((first.piece, new_batch()));
            }
            let batch = &mut chunk.batches[slot].1;
            chunk.seen.push(first.read(ticket, gate, batch)?);
            let mut agreed = true;
            for (gate, file) in (gate..).zip(copies).skip(1) {
                let copy = chunk.spare[usize::from(file.piece == Piece::Public)]
                    .get_or_insert_with(new_batch);
                copy.track = file.track.clone();
                chunk.seen.push(file.read(ticket, gate, copy)?);
                agreed &= batch.merge(copy).is_ok();
            }
            if !agreed {
                chunk.conflict.extend(signed(copies, &chunk.seen[gate..]));
            }
            gate += copies.len();
        }
        let length = chunk.length();
        if chunk
            .batches
            .iter()
            .any(|(_, batch)| batch.length().is_some() && batch.length() != length)
        {
            chunk.conflict = signed(&self.files, &chunk.seen);
        }
        Ok(())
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
            .filter(|(_, seen)| seen.passage.read)
        {
            let report = &mut reports[file.input];
            if seen.passage.shifted {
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
    pub(crate) fn finish(self, reached: bool) {
        let mut reports = lock(&self.reports);
        for file in &self.files {
            let mut cursor = lock(&file.overlap.cursor);
            if reached && cursor.is_extended() {
                reports[file.input].note(Problem::Extended);
            }
            reports[file.input].note_error(cursor.take_error());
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
        let passage = self.overlap.read(ticket, gate, batch)?;
        let (health, filled, length) = (batch.health(), batch.filled(), batch.length());
        Ok(Seen {
            passage,
            health,
            filled,
            length,
            likely_length: batch.likely_length(),
        })
    }
}
