//! A reader that can look ahead and take bytes back, and for which an error is an early end.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use wiped::Wiped;

/// The memory that the streams of one call have taken to look ahead.
#[derive(Clone, Default)]
pub(crate) struct Pool(Arc<AtomicUsize>);

impl Pool {
    pub(crate) fn held(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    /// Notes that a buffer of `old` bytes has made way for one of `new`.
    fn exchange(&self, old: usize, new: usize) {
        self.0.fetch_add(new.wrapping_sub(old), Ordering::Relaxed);
    }
}

pub(crate) struct Stream<'a> {
    /// `None` once the reader has ended or failed. It is never asked again.
    reader: Option<Box<dyn Read + Send + 'a>>,
    error: Option<io::Error>,
    ahead: Wiped,
    /// The part of `ahead` that has been read and not yet consumed.
    start: usize,
    end: usize,
    /// How many bytes have been consumed.
    position: u64,
    pool: Pool,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(reader: impl Read + Send + 'a) -> Self {
        Self {
            reader: Some(Box::new(reader)),
            error: None,
            ahead: Wiped::default(),
            start: 0,
            end: 0,
            position: 0,
            pool: Pool::default(),
        }
    }

    /// Counts the look-ahead in `pool` from now on.
    pub(crate) fn join(&mut self, pool: &Pool) {
        self.pool.exchange(self.ahead.len(), 0);
        pool.exchange(0, self.ahead.len());
        self.pool = pool.clone();
    }

    /// Reads from now on through what `reader` makes of the rest, and counts positions anew.
    /// Both streams count in the pool.
    pub(crate) fn wrap<R: Read + Send + 'a>(&mut self, reader: impl FnOnce(Self) -> R) {
        let pool = self.pool.clone();
        *self = Self::new(reader(std::mem::replace(self, Self::new(io::empty()))));
        self.pool = pool;
    }

    /// Ends the stream, and lets go of its reader and of all that either holds.
    pub(crate) fn close(&mut self) {
        self.wrap(|_| io::empty());
    }

    /// The memory that the other streams of the pool have taken to look ahead.
    pub(crate) fn others_hold(&self) -> usize {
        self.pool.held() - self.ahead.len()
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// How many bytes have been read and not yet consumed.
    pub(crate) fn held(&self) -> usize {
        self.end - self.start
    }

    /// Fills `buffer` and returns its length, or less if the stream ends first.
    pub(crate) fn fill(&mut self, buffer: &mut [u8]) -> usize {
        let held = self.held().min(buffer.len());
        buffer[..held].copy_from_slice(&self.ahead[self.start..][..held]);
        self.skip(held);
        let pulled = pull(&mut self.reader, &mut self.error, &mut buffer[held..]);
        self.position += pulled as u64;
        held + pulled
    }

    /// The next `len` bytes, or fewer if the stream ends first, without consuming them.
    pub(crate) fn peek(&mut self, len: usize) -> &[u8] {
        let held = self.held();
        if held < len && self.reader.is_some() {
            // The slack makes a window that slides or grows cost linear time.
            if self.start + len > self.ahead.len() {
                self.rehouse(&[], len + held / 4);
            }
            let room = &mut self.ahead[self.end..self.start + len];
            self.end += pull(&mut self.reader, &mut self.error, room);
        }
        &self.ahead[self.start..][..len.min(self.held())]
    }

    /// As [`Self::peek`], from a position that has not been consumed.
    pub(crate) fn window(&mut self, at: u64, len: usize) -> &[u8] {
        let offset = (at - self.position) as usize;
        self.peek(offset + len).get(offset..).unwrap_or_default()
    }

    /// Consumes up to `len` of the bytes that `peek` has shown.
    pub(crate) fn skip(&mut self, len: usize) {
        let len = len.min(self.held());
        self.start += len;
        self.position += len as u64;
        if self.held() < self.ahead.len().div_ceil(8) {
            self.rehouse(&[], self.held());
        }
    }

    /// Takes back the bytes that were consumed last.
    pub(crate) fn unread(&mut self, bytes: &[u8]) {
        self.rehouse(bytes, bytes.len() + self.held());
        self.position -= bytes.len() as u64;
    }

    /// Whether an error has ended the stream, and has not been taken.
    pub(crate) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// The error that ended the stream, if one did.
    pub(crate) fn take_error(&mut self) -> Option<io::Error> {
        self.error.take()
    }

    /// Moves `front`, and then the held bytes, to a new buffer of `len` bytes.
    fn rehouse(&mut self, front: &[u8], len: usize) {
        let (mut ahead, end) = (Wiped::zeroed(len), front.len() + self.held());
        ahead[..front.len()].copy_from_slice(front);
        ahead[front.len()..end].copy_from_slice(&self.ahead[self.start..self.end]);
        self.pool.exchange(self.ahead.len(), len);
        (self.ahead, self.start, self.end) = (ahead, 0, end);
    }
}

fn pull(
    source: &mut Option<Box<dyn Read + Send + '_>>,
    failure: &mut Option<io::Error>,
    buffer: &mut [u8],
) -> usize {
    let mut filled = 0;
    while filled < buffer.len()
        && let Some(reader) = source
    {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => *source = None,
            Ok(len) => filled += len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => (*source, *failure) = (None, Some(error)),
        }
    }
    filled
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        self.pool.exchange(self.ahead.len(), 0);
    }
}
