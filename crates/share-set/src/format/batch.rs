//! A batch is the records that one file holds for one chunk. Here each is judged, mended or signed.

use std::ops::Range;

use ed25519_dalek::SigningKey;
use wiped::{Wiped, same};

use crate::format::record::{Health, Place, Track};
use crate::io::stream::Stream;

/// Into how many stretches the differences between two damaged copies are grouped.
const SPLICE_STRETCHES: usize = 4;

/// Two validly signed versions of one record.
pub(crate) struct Conflict;

pub(crate) struct Batch {
    pub(crate) track: Track,
    bytes: Wiped,
    chunk: u64,
    /// How many bytes the file gave.
    filled: usize,
    /// The chunk's length according to the first frame, which may be damaged.
    stated: Option<usize>,
    /// The chunk's length according to a valid signature.
    length: Option<usize>,
    /// The lengths under which the records have been checked.
    tried: Vec<usize>,
    health: Vec<Health>,
}

impl Batch {
    pub(crate) fn new(track: Track, slot: usize) -> Self {
        Self {
            bytes: Wiped::staggered(track.full_batch_len(), track.shape.frame, slot),
            health: vec![Health::Lost; track.columns],
            track,
            chunk: 0,
            filled: 0,
            stated: None,
            length: None,
            tried: Vec::new(),
        }
    }

    /// Makes this the batch of a file that has nothing for `chunk`.
    pub(crate) fn clear(&mut self, chunk: u64) {
        (self.chunk, self.filled, self.stated, self.length) = (chunk, 0, None, None);
        self.tried.clear();
        self.health.fill(Health::Lost);
    }

    /// Reads as much as the first frame announces, and says whether that is a full batch.
    pub(crate) fn fetch(&mut self, stream: &mut Stream<'_>, chunk: u64) -> bool {
        let shape = self.track.shape;
        self.clear(chunk);
        self.filled = stream.fill(&mut self.bytes[..shape.frame]);
        self.stated = shape.stated_length(self.fetched());
        if let Some(length) = self.stated {
            let end = self.track.batch_len(length);
            self.filled += stream.fill(&mut self.bytes[shape.frame..end]);
        }
        self.stated == Some(shape.chunk)
    }

    /// The bytes that the file gave.
    pub(crate) fn fetched(&self) -> &[u8] {
        &self.bytes[..self.filled]
    }

    /// Whether every record that was fetched is as it was written. This changes no byte.
    pub(crate) fn check_intact(&mut self) -> bool {
        self.length = self.stated.filter(|&length| {
            let is_intact = |column| {
                let record = &self.bytes[self.range(column, length)];
                self.track.is_intact(record, self.place(column, length))
            };
            self.filled == self.track.batch_len(length) && (0..self.track.columns).all(is_intact)
        });
        if self.length.is_some() {
            self.health.fill(Health::Intact);
        }
        self.length.is_some()
    }

    /// Takes what stands in the batch's place, with a byte more if the file has one, and checks and
    /// mends its records. Says whether the file seems to go on.
    pub(crate) fn load(&mut self, chunk: u64, bytes: &[u8]) -> bool {
        self.clear(chunk);
        if bytes.is_empty() {
            return false;
        }
        self.filled = bytes.len().min(self.bytes.len());
        self.bytes[..self.filled].copy_from_slice(&bytes[..self.filled]);
        self.bytes[self.filled..].fill(0);
        self.stated = self.track.shape.stated_length(bytes);
        self.check();
        if let Some(length) = self.length {
            self.filled = self.filled.min(self.track.batch_len(length));
        }
        let last = self
            .stated
            .filter(|&length| self.track.shape.is_last(length));
        let damaged_last = last.is_some_and(|last| self.filled >= self.track.batch_len(last));
        !(damaged_last && bytes.len() == self.filled)
    }

    /// Takes a record from elsewhere in the file in place of a lost one, and says whether it is
    /// good. If it is not, it still stands nearer the truth than what it replaces.
    pub(crate) fn adopt(&mut self, column: usize, length: usize, record: &[u8]) -> bool {
        let (range, place) = (self.range(column, length), self.place(column, length));
        if record.len() < range.len() || self.length.is_some_and(|known| known != length) {
            return false;
        }
        self.bytes[self.filled.min(range.start)..range.start].fill(0);
        self.filled = self.filled.clamp(range.end, self.track.batch_len(length));
        self.bytes[range.clone()].copy_from_slice(record);
        self.health[column] = self.track.check(&mut self.bytes[range], place);
        if self.is_good(column) {
            self.length = Some(length);
        }
        self.is_good(column)
    }

    /// Checks the records under each length that this file alone suggests, until one fits.
    fn check(&mut self) {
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
            self.tried.push(length);
            for column in 0..self.track.columns {
                if self.holds(column, length) {
                    let (range, place) = (self.range(column, length), self.place(column, length));
                    self.health[column] = self.track.check(&mut self.bytes[range], place);
                    if self.is_good(column) {
                        self.length = Some(length);
                    }
                }
            }
        }
        self.length.is_some()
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
        self.filled >= self.range(column, length).end - self.track.shape.body_len(length) / 2
    }

    pub(crate) fn body(&self, column: usize, length: usize) -> &[u8] {
        &self.bytes[self.range(column, length)][self.track.shape.frame..]
    }

    /// The records as they are stored.
    pub(crate) fn stored(&self, length: usize) -> &[u8] {
        &self.bytes[..self.track.batch_len(length)]
    }

    pub(crate) fn bodies_mut(&mut self, length: usize) -> impl Iterator<Item = &mut [u8]> {
        let shape = self.track.shape;
        let records = self.bytes.chunks_exact_mut(shape.record_len(length));
        records
            .take(self.track.columns)
            .map(move |record| &mut record[shape.frame..])
    }

    /// Signs the bodies that are in place, and returns the batch as it is stored.
    pub(crate) fn signed(&mut self, chunk: u64, length: usize, key: &SigningKey) -> &[u8] {
        for column in 0..self.track.columns {
            let range = self.range(column, length);
            self.track.sign(
                &mut self.bytes[range],
                Place {
                    column,
                    chunk,
                    length,
                },
                key,
            );
        }
        &self.bytes[..self.track.batch_len(length)]
    }

    /// Replaces the body of a lost record, if the stored signature vouches for the new one or, with
    /// `partly`, for some mixture of the two.
    pub(crate) fn offer_body(
        &mut self,
        column: usize,
        length: usize,
        body: &[u8],
        partly: bool,
    ) -> bool {
        if same(body, self.body(column, length)) {
            return false;
        }
        let mut record = Wiped::copy_of(&self.bytes[self.range(column, length)]);
        record[self.track.shape.frame..].copy_from_slice(body);
        if !self.offer(column, length, &mut record) && partly {
            self.splice(column, length, &record);
        }
        self.is_good(column)
    }

    fn offer(&mut self, column: usize, length: usize, record: &mut [u8]) -> bool {
        let valid = self.track.check(record, self.place(column, length)) != Health::Lost;
        if valid {
            self.store(column, length, record);
        }
        valid
    }

    fn store(&mut self, column: usize, length: usize, valid: &[u8]) {
        let range = self.range(column, length);
        self.bytes[range].copy_from_slice(valid);
        (self.health[column], self.length) = (Health::Mended, Some(length));
    }

    /// Fills this batch's holes from another copy of the same file, which is left in any state.
    pub(crate) fn merge(&mut self, copy: &mut Self) -> Result<(), Conflict> {
        if copy.filled == 0 {
            return Ok(());
        }
        if copy.filled > self.filled {
            std::mem::swap(self, copy);
        }
        let length = self.length.or(copy.length).unwrap_or(self.likely_length());
        if copy.length.is_some_and(|other| other != length) {
            return Err(Conflict);
        }
        self.check_at(length);
        copy.check_at(length);
        for column in 0..self.track.columns {
            let theirs = &copy.bytes[copy.range(column, length)];
            match (self.is_good(column), copy.is_good(column)) {
                (true, true) if !same(self.body(column, length), copy.body(column, length)) => {
                    return Err(Conflict);
                }
                (false, true) => self.store(column, length, theirs),
                (false, false) if copy.holds(column, length) => self.splice(column, length, theirs),
                _ => {}
            }
        }
        Ok(())
    }

    /// Tries the mixtures of two damaged copies of a record: where they differ, one may be right.
    fn splice(&mut self, column: usize, length: usize, theirs: &[u8]) {
        let range = self.range(column, length);
        let cuts = cuts_vartime(&self.bytes[range.clone()], theirs);
        let mut mixture = Wiped::zeroed(theirs.len());
        for choice in 1..(1 << (cuts.len() - 1)) - 1 {
            for (i, ends) in cuts.windows(2).enumerate() {
                let source = if choice >> i & 1 == 1 {
                    theirs
                } else {
                    &self.bytes[range.clone()]
                };
                mixture[ends[0]..ends[1]].copy_from_slice(&source[ends[0]..ends[1]]);
            }
            if self.offer(column, length, &mut mixture) {
                return;
            }
        }
    }

    fn range(&self, column: usize, length: usize) -> Range<usize> {
        let len = self.track.shape.record_len(length);
        column * len..(column + 1) * len
    }

    fn place(&self, column: usize, length: usize) -> Place {
        Place {
            column,
            chunk: self.chunk,
            length,
        }
    }
}

/// The ends of the stretches that the widest gaps between differing bytes cut two copies into.
/// The time taken shows where the copies differ, and nothing else.
fn cuts_vartime(a: &[u8], b: &[u8]) -> Vec<usize> {
    let mut gaps = Vec::with_capacity(SPLICE_STRETCHES);
    let mut previous = None;
    for at in (0..a.len()).filter(|&at| a[at] != b[at]) {
        if let Some(previous) = previous.replace(at) {
            gaps.push((at - previous, at));
            gaps.sort_unstable_by(|x, y| y.cmp(x));
            gaps.truncate(SPLICE_STRETCHES - 1);
        }
    }
    let mut cuts: Vec<_> = gaps.iter().map(|&(_, at)| at).chain([0, a.len()]).collect();
    cuts.sort_unstable();
    cuts
}
