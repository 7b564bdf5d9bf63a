//! Draws of any length, from a path that writes whole steps.

use alloc::boxed::Box;

use zeroize::Zeroize;

use super::path::{CHACHA_CRATE, MAX_STEP, Path};
use crate::{Error, kernel::RoundKeys, memory::stack};

/// Expanding a key spills it only when unoptimised.
const KEYING_DEPTH: usize = if cfg!(debug_assertions) { 2048 } else { 256 };

/// A key and a place in its keystream. It is keyed where it lies and has no padding, so that neither
/// a move nor the allocation copies secret bytes between the stack and the heap.
pub(super) struct Stream {
    path: &'static Path,
    keys: RoundKeys,
    /// The next 16-byte block to compute. It has 64 bits, so the stream cannot run out.
    block: u64,
    /// The last `unread` bytes are keystream that has not been drawn.
    buffer: [u8; MAX_STEP],
    unread: usize,
}

impl Stream {
    /// A constant is copied straight to the heap, where a literal would be built on the stack first.
    const BLANK: Self = Self {
        path: &CHACHA_CRATE,
        keys: [[0; 16]; 15],
        block: 0,
        buffer: [0; MAX_STEP],
        unread: 0,
    };

    /// The start of the stream of the 32 bytes that `write_key` puts in place.
    pub(super) fn new(
        path: &'static Path,
        write_key: impl FnOnce(&mut [u8]) -> Result<(), Error>,
    ) -> Result<Box<Self>, Error> {
        let mut stream = Box::new(Self::BLANK);
        stream.path = path;
        stack::scrubbing::<KEYING_DEPTH, _>(|| {
            write_key(stream.keys[..2].as_flattened_mut())?;
            (path.expand)(&mut stream.keys);
            Ok::<_, Error>(())
        })?;
        Ok(stream)
    }

    /// Overwrites `bytes` with the next of the keystream.
    #[inline]
    pub(super) fn draw(&mut self, bytes: &mut [u8]) {
        if bytes.len() <= self.unread {
            return self.take(bytes);
        }
        self.compute(bytes);
        (self.path.scrub)();
    }

    #[inline]
    fn take(&mut self, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.buffer[MAX_STEP - self.unread..][..bytes.len()]);
        self.unread -= bytes.len();
    }

    /// Uses up the buffer, writes whole steps in place, and a last part of one through the buffer.
    #[inline(never)]
    fn compute(&mut self, bytes: &mut [u8]) {
        let (buffered, bytes) = bytes.split_at_mut(self.unread);
        self.take(buffered);
        let Path { step, write, .. } = *self.path;
        let mut next = |steps: &mut [u8]| {
            write(&self.keys, self.block, steps);
            self.block += steps.len() as u64 / 16;
        };
        let (steps, part) = bytes.split_at_mut(bytes.len() & !(step - 1));
        if !steps.is_empty() {
            next(steps);
        }
        if !part.is_empty() {
            next(&mut self.buffer[MAX_STEP - step..]);
            self.unread = step;
            self.take(part);
        }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.keys.as_flattened_mut().zeroize();
        self.buffer[MAX_STEP - self.path.step..].zeroize();
    }
}
