//! Reading a file's batches in order, and finding the way back after lost or added bytes.

use wiped::same;

use crate::format::record::{Health, Inbox};
use crate::format::shape::REACH;
use crate::io::stream::Stream;
use crate::recover::candidates::ReadNotes;
use crate::resync::find::search::Search;

/// So many bytes of one record are not those of another by chance.
const END_LEN: usize = 8;

/// A file, and where its next batch should start.
pub(crate) struct Cursor<'a> {
    pub(super) stream: Stream<'a>,
    pub(super) expected: u64,
    /// Whether the last batch, or the end of the file, has been reached.
    ended: bool,
    search: Search,
}

impl<'a> Cursor<'a> {
    /// The first batch should start `ahead` of the stream, and is sought from the stream on. The
    /// call has so many `files`.
    pub(crate) fn new(stream: Stream<'a>, ahead: usize, files: usize) -> Self {
        let search = Search::new(stream.position(), files);
        Self {
            expected: stream.position() + ahead as u64,
            stream,
            ended: false,
            search,
        }
    }

    /// Whether the next batch can be taken with [`Self::fetch`]: nothing is being searched for.
    pub(crate) fn is_in_step(&self) -> bool {
        if self.ended {
            return self.search.first_hope().is_none();
        }
        self.search.anchor() == self.expected
    }

    /// Takes the next batch unchecked, unless the file has ended. If it then proves not to be intact,
    /// it must go back through [`Self::unread`].
    ///
    /// Nothing past the batch is asked for: the other end of a pipe may not write more before other
    /// pipes have been read.
    pub(crate) fn fetch(&mut self, batch: &mut Inbox<'_>) -> bool {
        if self.ended {
            return false;
        }
        self.ended = !batch.fetch(&mut self.stream);
        self.step_to(self.stream.position());
        true
    }

    /// Takes back the bytes of the latest batch that was fetched.
    pub(crate) fn unread(&mut self, bytes: &[u8]) {
        self.stream.unread(bytes);
        self.ended = false;
        self.step_to(self.stream.position());
    }

    fn step_to(&mut self, end: u64) {
        self.expected = end;
        self.search.found(end);
    }

    /// Reads the key record, after which the records are of another size.
    pub(crate) fn read_keys(&mut self, batch: &mut Inbox<'_>) -> ReadNotes {
        if self.is_in_step() && self.fetch(batch) {
            if batch.check_intact() {
                return ReadNotes {
                    read: true,
                    ..ReadNotes::default()
                };
            }
            self.unread(batch.fetched());
        }
        let reading = self.gather(batch);
        self.search.change_track();
        self.release();
        reading
    }

    /// Reads the next batch, wherever its records are and whatever state they are in.
    pub(crate) fn read(&mut self, batch: &mut Inbox<'_>) -> ReadNotes {
        let reading = self.gather(batch);
        self.release();
        reading
    }

    fn gather(&mut self, batch: &mut Inbox<'_>) -> ReadNotes {
        let track = batch.track().clone();
        let (start, mut read, mut shifted) = (self.expected, !self.ended, false);
        let in_place = match self.ended {
            true => &[],
            false => self.stream.window(start, track.full_batch_len() + 1),
        };
        let more = batch.load(in_place);
        for column in 0..track.columns {
            let len = |batch: &Inbox<'_>| {
                track
                    .shape
                    .record_len(batch.length().unwrap_or(track.shape.chunk))
            };
            let mut found = batch
                .is_good(column)
                .then(|| start + (column * len(batch)) as u64);
            if found.is_none()
                && shifted
                && let Some(length) = batch.length()
            {
                let record = self.stream.window(self.expected, len(batch));
                found = batch.adopt(column, length, record).then_some(self.expected);
            }
            if found.is_none() {
                let number = batch.chunk() * track.columns as u64 + column as u64;
                let frame = self
                    .search
                    .find(&mut self.stream, &track, number, self.expected);
                found = frame.and_then(|frame| {
                    let record = self
                        .stream
                        .window(frame.at, track.shape.record_len(frame.length));
                    batch
                        .adopt(column, frame.length, record)
                        .then_some(frame.at)
                });
                shifted |= found.is_some_and(|at| at != self.expected);
                read |= found.is_some();
            }
            match found {
                Some(at) => {
                    self.search.pass_to(at);
                    self.expected = at + len(batch) as u64;
                    // Local repair also mends a body that has lost bytes, and so ends in the next record.
                    let anchor = match self.ends_as_read(batch, column) {
                        true => self.expected,
                        false => at + track.shape.frame as u64,
                    };
                    self.search.found(anchor);
                }
                None => self.expected += len(batch) as u64,
            }
        }
        self.ended = batch
            .length()
            .map_or(!more, |length| track.shape.is_last(length));
        if self.ended && batch.health() != Health::Lost {
            self.search.change_track();
        }
        // Every gap may be as long as the reach, so a small file could otherwise stand for a huge one.
        let given = self.stream.position() + self.stream.held() as u64;
        let is_credible = batch.chunk() * track.full_batch_len() as u64 <= 2 * given + REACH;
        ReadNotes {
            read,
            shifted,
            hopeful: is_credible && (!self.ended || self.search.first_hope().is_some()),
        }
    }

    /// Whether a good record, after which the next is expected, needed no mending at its end.
    fn ends_as_read(&mut self, batch: &Inbox<'_>, column: usize) -> bool {
        let record = batch.unverified(column, batch.likely_length());
        let read = self.stream.window(self.expected - END_LEN as u64, END_LEN);
        same(read, &record[record.len() - END_LEN..])
    }

    /// Consumes the bytes in which no record can turn up any more.
    fn release(&mut self) {
        let end = self.search.done_with().min(self.expected);
        self.stream
            .skip(end.saturating_sub(self.stream.position()) as usize);
    }

    /// Whether bytes follow the last batch.
    pub(crate) fn is_extended(&mut self) -> bool {
        self.ended && !self.stream.window(self.expected, 1).is_empty()
    }
}
