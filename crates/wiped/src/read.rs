//! Reading straight into a buffer, so that no other holds the bytes.

use std::io::{self, Read};

use crate::{PAGE, Wiped};

impl Wiped {
    /// Reads until `limit` bytes are held or the reader ends, and says whether it has ended.
    ///
    /// # Errors
    ///
    /// The reader's. What it gave before is kept.
    pub fn read_to(&mut self, reader: &mut (impl Read + ?Sized), limit: usize) -> io::Result<bool> {
        while self.len < limit {
            if self.read_once(reader, limit)? == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads once, which on a terminal gives one line, and to no more than `limit` bytes in all.
    ///
    /// # Errors
    ///
    /// The reader's, but for an interruption, after which it is asked again.
    pub fn read_once(
        &mut self,
        reader: &mut (impl Read + ?Sized),
        limit: usize,
    ) -> io::Result<usize> {
        let allowed = limit.saturating_sub(self.len);
        let room = self.room(allowed.min(PAGE), limit);
        let end = allowed.min(room.len());
        loop {
            match reader.read(&mut room[..end]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|len| self.len += len),
            }
        }
    }
}
