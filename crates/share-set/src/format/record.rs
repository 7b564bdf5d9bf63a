//! The check of a record's signature, and the only way to a [`Verified`] record.
//!
//! A [`Batch`] owns the bytes that it checks, and lends none for writing. Whoever guesses gets only
//! its [`Inbox`], which cannot change the set, the piece or the chunk that the check is made for.
//! It may suggest a length, which counts only if the signature covers it.

use std::ops::Deref;

use wiped::{Wiped, same};

use crate::format::check_bytes;
use crate::format::names::Piece;
use crate::format::shape::{GUARDED_FRAME, LENGTH_LEN, PLAIN_FRAME};
use crate::format::track::{Place, Track};
use crate::io::stream::Stream;

/// The body of a record whose signature holds for its set, column, chunk and length.
pub(crate) struct Verified<'a> {
    piece: Piece,
    place: Place,
    body: &'a [u8],
}

impl<'a> Verified<'a> {
    pub(crate) fn piece(&self) -> Piece {
        self.piece
    }

    pub(crate) fn place(&self) -> Place {
        self.place
    }

    pub(crate) fn body(&self) -> &'a [u8] {
        self.body
    }
}

/// The state in which a record was found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Health {
    Intact,
    Mended,
    Lost,
}

impl Track {
    /// Whether the signature in `frame` vouches for a body with this hash at this place.
    pub(crate) fn vouches(&self, frame: &[u8], hash: &blake3::Hash, place: Place) -> bool {
        self.set
            .key()
            .has_signed(&self.message(hash, place), &frame[LENGTH_LEN..PLAIN_FRAME])
    }

    /// Whether a record is byte for byte as it was written.
    pub(crate) fn is_intact(&self, record: &[u8], place: Place) -> bool {
        let mut frame = [0; GUARDED_FRAME];
        frame[..self.shape.frame].copy_from_slice(&record[..self.shape.frame]);
        !self.shape.complete_frame(&mut frame, place.length)
            && self.vouches(record, &self.hash(record), place)
    }

    /// Checks a record, and mends it if it can do that alone. A lost record is left as it was.
    fn check(&self, record: &mut [u8], place: Place) -> Health {
        if self.vouches(record, &self.hash(record), place) {
            let changed = self.shape.complete_frame(record, place.length);
            return if changed {
                Health::Mended
            } else {
                Health::Intact
            };
        }
        if self.shape.frame == PLAIN_FRAME {
            return Health::Lost;
        }
        let mut mended = Wiped::copy_of(record);
        let (frame, body) = mended.split_at_mut(self.shape.frame);
        check_bytes::mend(frame, PLAIN_FRAME);
        let repaired = self
            .local
            .as_ref()
            .is_none_or(|code| code.repair_vartime(body, &[]).is_ok());
        if !repaired || !self.vouches(&mended, &self.hash(&mended), place) {
            return Health::Lost;
        }
        record.copy_from_slice(&mended);
        self.shape.complete_frame(record, place.length);
        Health::Mended
    }
}

/// The records that one file holds for one chunk.
pub(crate) struct Batch {
    track: Track,
    chunk: u64,
    bytes: Wiped,
    /// How many bytes the file gave.
    filled: usize,
    /// The chunk's length according to the first frame, which may be damaged.
    stated: Option<usize>,
    /// The chunk's length according to a valid signature. Without it, every record is lost.
    length: Option<usize>,
    /// The lengths under which the records have been checked.
    tried: Vec<usize>,
    /// Only the bytes of a lost record are ever written.
    health: Vec<Health>,
}

impl Batch {
    pub(crate) fn new(track: Track, slot: usize) -> Self {
        Self {
            bytes: track.buffer(slot),
            health: vec![Health::Lost; track.columns],
            track,
            chunk: 0,
            filled: 0,
            stated: None,
            length: None,
            tried: Vec::new(),
        }
    }

    /// Empties the batch, to take the records of `chunk` in a track of the same size as before.
    pub(crate) fn start(&mut self, track: &Track, chunk: u64) -> Inbox<'_> {
        if self.track.piece != track.piece {
            self.track = track.clone();
        }
        self.chunk = chunk;
        self.clear();
        self.inbox()
    }

    pub(crate) fn inbox(&mut self) -> Inbox<'_> {
        Inbox(self)
    }

    /// The records that have passed the check.
    pub(crate) fn verified(&self) -> impl Iterator<Item = Verified<'_>> {
        let good = (0..self.track.columns).filter(|&column| self.is_good(column));
        good.filter_map(|column| {
            Some(Verified {
                piece: self.track.piece,
                place: self.place(column, self.length?),
                body: self.unverified_body(column, self.length?),
            })
        })
    }

    /// Fills this batch's holes from another copy of the same file, which is left in any state, and
    /// says whether their signed records agree. `mix` is given the column, the length and the copy's
    /// record wherever both are damaged.
    pub(crate) fn merge(
        &mut self,
        copy: &mut Self,
        mix: impl Fn(&mut Inbox<'_>, usize, usize, &[u8]),
    ) -> bool {
        assert!(self.track.piece == copy.track.piece && self.chunk == copy.chunk);
        if copy.filled == 0 {
            return true;
        }
        if copy.filled > self.filled {
            std::mem::swap(self, copy);
        }
        let length = self.length.or(copy.length).unwrap_or(self.likely_length());
        if copy.length.is_some_and(|other| other != length) {
            return false;
        }
        self.inbox().check_at(length);
        copy.inbox().check_at(length);
        for column in 0..self.track.columns {
            let theirs = copy.unverified(column, length);
            let frame = self.track.shape.frame;
            match (self.is_good(column), copy.is_good(column)) {
                (true, true) if !same(self.unverified_body(column, length), &theirs[frame..]) => {
                    return false;
                }
                (false, true) => self.store(column, length, theirs),
                (false, false) if copy.holds(column, length) => {
                    mix(&mut self.inbox(), column, length, theirs);
                }
                _ => {}
            }
        }
        true
    }

    pub(crate) fn track(&self) -> &Track {
        &self.track
    }

    pub(crate) fn chunk(&self) -> u64 {
        self.chunk
    }

    pub(crate) fn length(&self) -> Option<usize> {
        self.length
    }

    /// The chunk's length, as well as this batch can tell.
    pub(crate) fn likely_length(&self) -> usize {
        self.length
            .or(self.stated)
            .unwrap_or(self.track.shape.chunk)
    }

    pub(crate) fn filled(&self) -> usize {
        self.filled
    }

    /// The health of the worst record.
    pub(crate) fn health(&self) -> Health {
        self.health.iter().copied().max().unwrap_or(Health::Lost)
    }

    pub(crate) fn is_good(&self, column: usize) -> bool {
        self.health[column] != Health::Lost
    }

    /// Whether the file reaches far enough into a record for that to be worth decoding.
    pub(crate) fn holds(&self, column: usize, length: usize) -> bool {
        self.filled >= self.track.range(column, length).end - self.track.shape.body_len(length) / 2
    }

    /// The bytes that the file gave.
    pub(crate) fn fetched(&self) -> &[u8] {
        &self.bytes[..self.filled]
    }

    /// What stands in the place of a record, good or not.
    pub(crate) fn unverified(&self, column: usize, length: usize) -> &[u8] {
        &self.bytes[self.track.range(column, length)]
    }

    pub(crate) fn unverified_body(&self, column: usize, length: usize) -> &[u8] {
        &self.unverified(column, length)[self.track.shape.frame..]
    }

    fn clear(&mut self) {
        (self.filled, self.stated, self.length) = (0, None, None);
        self.tried.clear();
        self.health.fill(Health::Lost);
    }

    /// Whether a record may be written: it is lost, and overlaps no good one.
    fn is_vacant(&self, column: usize, length: usize) -> bool {
        !self.is_good(column) && self.length.is_none_or(|known| known == length)
    }

    /// Checks and mends a vacant record where it lies, and says whether it is good.
    fn check(&mut self, column: usize, length: usize) -> bool {
        let (range, place) = (self.track.range(column, length), self.place(column, length));
        self.health[column] = self.track.check(&mut self.bytes[range], place);
        if self.is_good(column) {
            self.length = Some(length);
        }
        self.is_good(column)
    }

    /// Puts a record that has passed the check elsewhere in a vacant place.
    fn store(&mut self, column: usize, length: usize, valid: &[u8]) {
        assert!(self.is_vacant(column, length));
        self.bytes[self.track.range(column, length)].copy_from_slice(valid);
        (self.health[column], self.length) = (Health::Mended, Some(length));
    }

    fn place(&self, column: usize, length: usize) -> Place {
        Place {
            column,
            chunk: self.chunk,
            length,
        }
    }
}

/// Where candidates for the records of a batch are handed in.
pub(crate) struct Inbox<'a>(&'a mut Batch);

impl Deref for Inbox<'_> {
    type Target = Batch;

    fn deref(&self) -> &Batch {
        self.0
    }
}

impl Inbox<'_> {
    /// Starts afresh with as much as the first frame announces, unchecked, and says whether that is
    /// a full batch.
    pub(crate) fn fetch(&mut self, stream: &mut Stream<'_>) -> bool {
        let (shape, batch) = (self.track.shape, &mut *self.0);
        batch.clear();
        batch.filled = stream.fill(&mut batch.bytes[..shape.frame]);
        batch.stated = shape.stated_length(batch.fetched());
        if let Some(length) = batch.stated {
            let end = batch.track.batch_len(length);
            batch.filled += stream.fill(&mut batch.bytes[shape.frame..end]);
        }
        batch.stated == Some(shape.chunk)
    }

    /// Whether every record that was fetched is as it was written. This changes no byte.
    pub(crate) fn check_intact(&mut self) -> bool {
        let intact = self.stated.is_some_and(|length| {
            let is_intact = |column| {
                let record = self.unverified(column, length);
                self.track.is_intact(record, self.place(column, length))
            };
            self.filled == self.track.batch_len(length) && (0..self.track.columns).all(is_intact)
        });
        if intact {
            self.0.length = self.stated;
            self.0.health.fill(Health::Intact);
        }
        intact
    }

    /// Starts afresh with what stands in the batch's place, and a byte more if the file has one, and
    /// checks and mends its records. Says whether the file seems to go on.
    pub(crate) fn load(&mut self, bytes: &[u8]) -> bool {
        let (shape, batch) = (self.track.shape, &mut *self.0);
        batch.clear();
        if bytes.is_empty() {
            return false;
        }
        batch.filled = bytes.len().min(batch.bytes.len());
        batch.bytes[..batch.filled].copy_from_slice(&bytes[..batch.filled]);
        batch.bytes[batch.filled..].fill(0);
        batch.stated = shape.stated_length(bytes);
        self.try_lengths();
        if let Some(length) = self.length {
            self.0.filled = self.filled.min(self.track.batch_len(length));
        }
        let last = self.stated.filter(|&length| shape.is_last(length));
        let damaged_last = last.is_some_and(|last| self.filled >= self.track.batch_len(last));
        !(damaged_last && bytes.len() == self.filled)
    }

    /// Checks the records under each length that this file alone suggests, until one fits.
    fn try_lengths(&mut self) {
        let (shape, full) = (self.track.shape, self.filled == self.track.full_batch_len());
        if self.stated.is_some_and(|length| self.check_at(length))
            || (full && self.check_at(shape.chunk))
        {
            return;
        }
        // In a last batch the frames are evenly spread, and any body but a padded one shows its length.
        let record = self.filled / self.track.columns;
        let second = shape.stated_length(&self.bytes[record..self.filled]);
        for length in second.into_iter().chain([shape.length_bound(record)]) {
            if shape.record_len(length) == record && self.check_at(length) {
                return;
            }
        }
    }

    /// Checks the records as those of a chunk of `length` bytes, unless another length is known,
    /// and says whether the length is known now.
    pub(crate) fn check_at(&mut self, length: usize) -> bool {
        if self.length.is_none() && !self.tried.contains(&length) {
            self.0.tried.push(length);
            for column in 0..self.track.columns {
                if self.holds(column, length) {
                    self.0.check(column, length);
                }
            }
        }
        self.length.is_some()
    }

    /// Takes a record from elsewhere in the file in place of a lost one, and says whether it is
    /// good. If it is not, it still stands nearer the truth than what it replaces.
    pub(crate) fn adopt(&mut self, column: usize, length: usize, record: &[u8]) -> bool {
        let (range, batch) = (self.track.range(column, length), &mut *self.0);
        if record.len() != range.len() || !batch.is_vacant(column, length) {
            return false;
        }
        // A mended record may reach past what the file gave.
        let good = (0..column).rfind(|&column| batch.is_good(column));
        let kept = good.map_or(0, |good| batch.track.range(good, length).end);
        batch.bytes[batch.filled.clamp(kept, range.start)..range.start].fill(0);
        batch.filled = batch.filled.clamp(range.end, batch.track.batch_len(length));
        batch.bytes[range].copy_from_slice(record);
        batch.check(column, length)
    }

    /// Takes a guess in place of a lost record only if it is good, and says whether it was.
    pub(crate) fn offer(&mut self, column: usize, length: usize, record: &mut [u8]) -> bool {
        let valid = self.is_vacant(column, length)
            && self.track.check(record, self.place(column, length)) != Health::Lost;
        if valid {
            self.0.store(column, length, record);
        }
        valid
    }
}
