//! A reader that can look ahead, and for which an error is an early end.

use std::io::{self, Read};

use wiped::Wiped;

pub(crate) struct Stream<'a> {
    /// `None` once the reader has ended or failed. It is never asked again.
    reader: Option<Box<dyn Read + Send + 'a>>,
    error: Option<io::Error>,
    ahead: Wiped,
    /// The part of `ahead` that has been read and not yet consumed.
    start: usize,
    end: usize,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(reader: impl Read + Send + 'a) -> Self {
        let reader: Box<dyn Read + Send + 'a> = Box::new(reader);
        Self {
            reader: Some(reader),
            error: None,
            ahead: Wiped::default(),
            start: 0,
            end: 0,
        }
    }

    /// Fills `buffer` and returns its length, or less if the stream ends first.
    pub(crate) fn fill(&mut self, buffer: &mut [u8]) -> usize {
        let held = self.held().min(buffer.len());
        buffer[..held].copy_from_slice(&self.ahead[self.start..][..held]);
        self.skip(held);
        held + self.pull(&mut buffer[held..])
    }

    /// The next `len` bytes, or fewer if the stream ends first, without consuming them.
    pub(crate) fn peek(&mut self, len: usize) -> &[u8] {
        let held = self.held();
        if held < len && self.reader.is_some() {
            let mut ahead = Wiped::zeroed(len);
            self.end = self.fill(&mut ahead);
            self.start = 0;
            self.ahead = ahead;
        }
        &self.ahead[self.start..][..len.min(self.held())]
    }

    /// Consumes up to `len` of the bytes that `peek` has shown.
    pub(crate) fn skip(&mut self, len: usize) {
        self.start += len.min(self.held());
        if self.start == self.end {
            (self.ahead, self.start, self.end) = (Wiped::default(), 0, 0);
        }
    }

    /// The memory that looking ahead has taken.
    pub(crate) fn footprint(&self) -> usize {
        self.ahead.len()
    }

    /// The error that ended the stream, if one did.
    pub(crate) fn take_error(&mut self) -> Option<io::Error> {
        self.error.take()
    }

    fn held(&self) -> usize {
        self.end - self.start
    }

    fn pull(&mut self, buffer: &mut [u8]) -> usize {
        let mut filled = 0;
        while filled < buffer.len()
            && let Some(reader) = &mut self.reader
        {
            match reader.read(&mut buffer[filled..]) {
                Ok(0) => self.reader = None,
                Ok(len) => filled += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.reader, self.error) = (None, Some(error)),
            }
        }
        filled
    }
}
