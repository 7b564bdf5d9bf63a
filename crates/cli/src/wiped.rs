//! A growing buffer for secret bytes, which leaves no copy behind when it grows or is dropped.

use std::io::{self, Read};
use std::ops::Deref;

use zeroize::Zeroize;

#[derive(Default)]
pub(crate) struct Wiped {
    bytes: Box<[u8]>,
    len: usize,
}

impl Wiped {
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.reserve(self.len + bytes.len(), usize::MAX);
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Reads until `limit` bytes are held or the reader ends, and says whether it has ended.
    pub(crate) fn fill(&mut self, reader: &mut impl Read, limit: usize) -> io::Result<bool> {
        while self.len < limit {
            if self.read_once(reader, limit)? == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads once, which on a terminal gives one line.
    pub(crate) fn read_once(&mut self, reader: &mut impl Read, limit: usize) -> io::Result<usize> {
        self.reserve(limit.min(self.len + 4096), limit);
        let end = limit.min(self.bytes.len());
        loop {
            match reader.read(&mut self.bytes[self.len..end]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|len| self.len += len),
            }
        }
    }

    fn reserve(&mut self, needed: usize, most: usize) {
        if needed > self.bytes.len() {
            let mut bytes: Box<[u8]> = vec![0; needed.max(4 * self.len).min(most)].into();
            bytes[..self.len].copy_from_slice(self);
            *self = Self {
                bytes,
                len: self.len,
            };
        }
    }
}

impl Deref for Wiped {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl AsRef<[u8]> for Wiped {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Drop for Wiped {
    fn drop(&mut self) {
        self.bytes[..self.len].zeroize();
    }
}
