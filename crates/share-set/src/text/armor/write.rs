//! Writing armor, in the strict form of RFC 7468.

use std::io::{self, Write};

use wiped::Wiped;

use crate::text::armor::Label;
use crate::text::armor::base64::{LINE_BYTES, LINE_LEN, encode_lines};

/// The most lines in one write: enough to spread its cost, and few enough to stay in the cache.
const BLOCK_LINES: usize = 2048;
/// The most lines that the files of a set hold together: 8 MiB.
const ALL_LINES: usize = 64 * BLOCK_LINES;

/// One file that is being armored.
pub(crate) struct Armorer {
    label: Label,
    begun: bool,
    /// The start of a line that is not full yet.
    partial: Wiped,
    partial_len: usize,
    block: Wiped,
    block_lines: usize,
}

impl Armorer {
    /// For one of so many `files`.
    pub(crate) fn new(label: Label, files: usize) -> Self {
        Self {
            label,
            begun: false,
            partial: Wiped::zeroed(LINE_BYTES),
            partial_len: 0,
            block: Wiped::default(),
            block_lines: (ALL_LINES / files).clamp(1, BLOCK_LINES),
        }
    }

    /// Writes the lines that `bytes` fill, and keeps the rest for the next call.
    pub(crate) fn write(&mut self, bytes: &[u8], file: &mut dyn Write) -> io::Result<()> {
        self.begin(file)?;
        let room = LINE_BYTES - self.partial_len;
        let (head, bytes) = bytes.split_at(room.min(bytes.len()));
        self.partial[self.partial_len..][..head.len()].copy_from_slice(head);
        if head.len() < room {
            self.partial_len += head.len();
            return Ok(());
        }
        let (lines, rest) = bytes.as_chunks();
        self.make_room(1 + lines.len().min(self.block_lines));
        let mut len = encode_lines(self.partial.as_chunks().0, &mut self.block);
        for lines in lines.chunks(self.block_lines) {
            len += encode_lines(lines, &mut self.block[len..]);
            file.write_all(&self.block[..std::mem::take(&mut len)])?;
        }
        self.partial[..rest.len()].copy_from_slice(rest);
        self.partial_len = rest.len();
        file.write_all(&self.block[..len])
    }

    /// Writes the last line, padded, and the boundary after it.
    pub(crate) fn finish(mut self, file: &mut dyn Write) -> io::Result<()> {
        self.begin(file)?;
        let len = self.partial_len;
        if len > 0 {
            self.partial[len..].fill(0);
            self.make_room(1);
            encode_lines(self.partial.as_chunks().0, &mut self.block);
            let end = 4 * len.div_ceil(3);
            self.block[(4 * len).div_ceil(3)..end].fill(b'=');
            self.block[end] = b'\n';
            file.write_all(&self.block[..=end])?;
        }
        self.boundary("END", file)
    }

    fn begin(&mut self, file: &mut dyn Write) -> io::Result<()> {
        match std::mem::replace(&mut self.begun, true) {
            true => Ok(()),
            false => self.boundary("BEGIN", file),
        }
    }

    fn boundary(&self, word: &str, file: &mut dyn Write) -> io::Result<()> {
        file.write_all(boundary(word, self.label).as_bytes())
    }

    fn make_room(&mut self, lines: usize) {
        if self.block.len() < lines * LINE_LEN {
            // The next record may fill one line more.
            self.block = Wiped::zeroed((lines + 1) * LINE_LEN);
        }
    }
}

fn boundary(word: &str, label: Label) -> String {
    format!("-----{word} {}-----\n", label.text())
}

/// How long a file of `len` bytes is in armor.
pub(crate) fn armored_len(label: Label, len: u128) -> u128 {
    let boundaries = boundary("BEGIN", label).len() + boundary("END", label).len();
    boundaries as u128 + 4 * len.div_ceil(3) + len.div_ceil(LINE_BYTES as u128)
}
