//! What the page's logic asks of the browser.

use std::io::{self, Read, Seek, SeekFrom};

/// The browser, or a test that stands in for it.
pub trait Host: Sync {
    /// Reads from one of the job's files, and returns how many bytes there were: 0 at its end.
    ///
    /// # Errors
    ///
    /// The file is a folder, or has changed or gone since it was added.
    fn read(&self, file: usize, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Takes the next bytes of the secret. They must be dropped unless a later message offers it.
    fn write(&self, secret: &[u8]);

    /// Takes a message for the page, in JSON. `web/types.d.ts` gives the forms.
    fn tell(&self, message: &str);
}

/// One of the host's files, read from its start.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    host: &'a dyn Host,
    file: usize,
    len: u64,
    offset: u64,
}

impl<'a> Reader<'a> {
    /// `len` matters only to a seek from the end.
    pub(crate) fn new(host: &'a dyn Host, file: usize, len: u64) -> Self {
        Self {
            host,
            file,
            len,
            offset: 0,
        }
    }

    /// The first `most` bytes, or all if there are fewer.
    pub(crate) fn start(&self, most: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.clone().take(most as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.host.read(self.file, self.offset, buffer)?;
        self.offset += len as u64;
        Ok(len)
    }
}

impl Seek for Reader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(by) => self.len.checked_add_signed(by),
            SeekFrom::Current(by) => self.offset.checked_add_signed(by),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
