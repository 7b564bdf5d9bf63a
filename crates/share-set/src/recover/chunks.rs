//! Reading one chunk from every file of a set, and keeping account of the damage.

use std::sync::{Arc, Mutex};

use errata::LocalDecoder;
use shamir_mod::Scheme;

use crate::error::Error;
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::record::{Batch, Health, Inbox, Verified};
use crate::format::track::Track;
use crate::io::workers::{Halt, Ticket, lock};
use crate::recover::candidates::{Call, ReadNotes, RecordSource, Salvager, merge};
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
    /// The best that the copies of each piece give, in the order of the pieces. A piece that
    /// is only in reserve has none until it is called.
    pub(crate) batches: Vec<Batch>,
    /// Where further copies of a share, and of the public file, are read.
    spare: [Option<Batch>; 2],
    seen: Vec<Seen>,
    /// The pieces whose copies disagree.
    disputed: Vec<Piece>,
    /// The inputs whose validly signed records disagree.
    pub(crate) conflict: Vec<usize>,
}

/// What one file had for a chunk, judged by itself.
#[derive(Clone, Default)]
struct Seen {
    reading: ReadNotes,
    /// There is none for a reserve that was left alone.
    health: Option<Health>,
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

    /// Whether another chunk follows it, by its signatures or else by what the files still hold.
    pub(crate) fn is_followed(&self, set: &SetInfo) -> bool {
        let hopeful = || self.seen.iter().any(|seen| seen.reading.hopeful);
        !self.is_last(set) && (self.length().is_some() || hopeful())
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

    /// A bound on the records that a [`Chunk`] holds, however many copies there are. A reserve may
    /// answer twice, and is then its own copy.
    pub(crate) fn records(&self) -> usize {
        let pieces = self.files.chunk_by(|a, b| a.track.piece == b.track.piece);
        let twice = |copies: &[OpenFile<'_>]| copies.len() > 1 || copies[0].source.is_reserve();
        pieces
            .map(|copies| copies[0].track.columns << u8::from(twice(copies)))
            .sum()
    }

    /// Reads and checks the ticket's chunk in every file but the reserves.
    pub(crate) fn read(
        &self,
        ticket: &Ticket<'_, Error>,
        chunk: &mut Chunk,
    ) -> Result<(), Halt<Error>> {
        chunk.number = ticket.chunk;
        chunk.seen.clear();
        chunk.seen.resize(self.files.len(), Seen::default());
        chunk.disputed.clear();
        for batch in &mut chunk.batches {
            batch.start(&batch.track().clone(), ticket.chunk);
        }
        for (gate, OpenFile { source, .. }) in self.files.iter().enumerate() {
            if !source.is_reserve() {
                ticket.wait(gate)?;
                let admit_next = || ticket.pass(gate);
                self.take(gate, chunk, |to| Some(source.offer_chunk(to, &admit_next)));
            }
        }
        self.compare(chunk);
        Ok(())
    }

    /// Calls one reserve after another for what a chunk lacks, until that `suffices`. Chunks must
    /// come in order, one at a time.
    pub(crate) fn reinforce(&self, chunk: &mut Chunk, mut suffices: impl FnMut(&Chunk) -> bool) {
        let files = self.files.iter().enumerate();
        let mut reserves = Vec::from_iter(files.filter(|(_, file)| file.source.is_reserve()));
        reserves.sort_by_key(|(_, file)| file.track.piece != Piece::Public);
        for call in [Call::Likely, Call::Doubtful, Call::Costly] {
            for &(at, OpenFile { track, source, .. }) in &reserves {
                let mut good = chunk.batches.iter().filter(|b| b.health() != Health::Lost);
                if good.all(|batch| batch.track().piece != track.piece)
                    && self.take(at, chunk, |inbox| source.answer(call, inbox))
                {
                    self.compare(chunk);
                    if suffices(chunk) {
                        return;
                    }
                }
            }
        }
    }

    /// Adds what file `at` may `offer` to the batch of its piece, and says whether it has offered.
    fn take(
        &self,
        at: usize,
        chunk: &mut Chunk,
        offer: impl FnOnce(&mut Inbox<'_>) -> Option<ReadNotes>,
    ) -> bool {
        let (track, batches) = (&self.files[at].track, &mut chunk.batches);
        let new_batch = || Batch::new(track.clone(), at + 1);
        let slot = batches.binary_search_by_key(&track.piece, |batch| batch.track().piece);
        let (Ok(slot) | Err(slot)) = slot.inspect_err(|&slot| batches.insert(slot, new_batch()));
        let spare = &mut chunk.spare[usize::from(track.piece == Piece::Public)];
        let (batch, best) = match &mut batches[slot] {
            empty if empty.filled() == 0 => (empty, None),
            best => (spare.get_or_insert_with(new_batch), Some(best)),
        };
        let Some(reading) = offer(&mut batch.start(track, chunk.number)) else {
            return false;
        };
        chunk.seen[at] = Seen {
            reading,
            health: Some(batch.health()),
            filled: batch.filled(),
            length: batch.length(),
            likely_length: batch.likely_length(),
        };
        if best.is_some_and(|best| !merge(best, batch, self.salvager)) {
            chunk.disputed.push(track.piece);
        }
        true
    }

    /// Notes the inputs whose signed records disagree.
    fn compare(&self, chunk: &mut Chunk) {
        let lengths = chunk.batches.iter().filter_map(Batch::length);
        let all = lengths.clone().min() != lengths.max();
        chunk.conflict = self.inputs_where(chunk, |piece, seen| {
            seen.length.is_some() && (all || chunk.disputed.contains(&piece))
        });
    }

    fn inputs_where(&self, chunk: &Chunk, test: impl Fn(Piece, &Seen) -> bool) -> Vec<usize> {
        let each = self.files.iter().zip(&chunk.seen);
        let chosen = each.filter(|(file, seen)| test(file.track.piece, seen));
        let mut inputs: Vec<_> = chosen.map(|(file, _)| file.input).collect();
        inputs.sort_unstable();
        inputs
    }

    /// Asks for what the lost records of a chunk were. They are columns of `scheme`.
    pub(crate) fn salvage(&self, set: &SetInfo, scheme: &Scheme, chunk: &mut Chunk) {
        let mut inboxes: Vec<_> = chunk.batches.iter_mut().map(Batch::inbox).collect();
        self.salvager.salvage(set, scheme, &mut inboxes);
    }

    /// The error for a chunk whose valid records, in different files, do not fit together.
    pub(crate) fn contradiction(&self, chunk: &Chunk) -> Error {
        let inputs = if chunk.conflict.is_empty() {
            self.inputs_where(chunk, |_, seen| seen.length.is_some())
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
        self.inputs_where(chunk, |_, seen| seen.health == Some(Health::Lost))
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
                (Some(Health::Intact), false) => {}
                (Some(Health::Lost), false) => report.note(Problem::Chunks { first, count: 1 }),
                (Some(Health::Lost), true) => report.note(Problem::Cut { chunk: first }),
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
