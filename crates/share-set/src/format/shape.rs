//! The layout of a record: a frame (length and signature), and then a body.

use shamir_mod::Scheme;

use crate::format::check_bytes;
use crate::format::crypto::cipher::TAG_LEN;

pub(crate) const LENGTH_LEN: usize = 4;
pub(crate) const PLAIN_FRAME: usize = LENGTH_LEN + 64;
pub(crate) const GUARDED_FRAME: usize = PLAIN_FRAME + check_bytes::check_len(PLAIN_FRAME);
/// The most bytes that a file may lose or gain at one place, at the cost of no other record.
pub(crate) const REACH: u64 = 1 << 20;

/// How long a record is, given the unpadded length of its chunk.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The length of every chunk but the last, which is always shorter.
    pub(crate) chunk: usize,
    pub(crate) frame: usize,
    /// Each `unit` bytes of the chunk and its `tag` make `column_unit` bytes of the body.
    unit: usize,
    column_unit: usize,
    tag: usize,
}

impl Shape {
    pub(crate) fn shared(scheme: &Scheme, chunk: usize) -> Self {
        let guarded = scheme
            .layout()
            .is_some_and(|layout| layout.expansion().is_some());
        let frame = if guarded { GUARDED_FRAME } else { PLAIN_FRAME };
        Self {
            chunk,
            frame,
            unit: scheme.secret_unit(),
            column_unit: scheme.column_unit(),
            tag: 0,
        }
    }

    /// A key record, whose body is `len` bytes as they are.
    pub(crate) fn of_keys(len: usize) -> Self {
        Self {
            tag: 0,
            ..Self::encrypted(len, 1, 1)
        }
    }

    /// The ciphertext and its tag are cut into `parts` of whole symbols.
    pub(crate) fn encrypted(chunk: usize, parts: usize, symbol: usize) -> Self {
        Self {
            chunk,
            frame: GUARDED_FRAME,
            unit: parts * symbol,
            column_unit: symbol,
            tag: TAG_LEN,
        }
    }

    /// The bytes of a body that the scheme works on at once.
    pub(crate) fn column_unit(self) -> usize {
        self.column_unit
    }

    pub(crate) fn unit(self) -> usize {
        self.unit
    }

    pub(crate) fn is_last(self, length: usize) -> bool {
        length < self.chunk
    }

    pub(crate) fn padded_len(self, length: usize) -> usize {
        (length + self.tag).next_multiple_of(self.unit)
    }

    pub(crate) fn body_len(self, length: usize) -> usize {
        (length + self.tag).div_ceil(self.unit) * self.column_unit
    }

    pub(crate) fn record_len(self, length: usize) -> usize {
        self.frame + self.body_len(length)
    }

    /// The longest chunk that a record of `record_len` bytes can hold.
    pub(crate) fn length_bound(self, record_len: usize) -> usize {
        (record_len.saturating_sub(self.frame) / self.column_unit * self.unit)
            .saturating_sub(self.tag)
    }

    /// The length that the frame at the start of `bytes` gives, if it is a possible one.
    pub(crate) fn stated_length(self, bytes: &[u8]) -> Option<usize> {
        let frame = self.mended_frame(bytes.get(..self.frame)?);
        let length = u32::from_le_bytes(*frame.first_chunk()?) as usize;
        (length <= self.chunk).then_some(length)
    }

    /// The length in these [`PLAIN_FRAME`] bytes, if they could be a frame of this shape.
    #[inline]
    pub(crate) fn framed_length_vartime(self, frame: &[u8]) -> Option<usize> {
        framed_length_vartime(frame, self.chunk)
    }

    pub(crate) fn mended_frame(self, record: &[u8]) -> [u8; GUARDED_FRAME] {
        let mut frame = [0; GUARDED_FRAME];
        frame[..self.frame].copy_from_slice(&record[..self.frame]);
        check_bytes::mend(&mut frame[..self.frame], PLAIN_FRAME);
        frame
    }

    /// Writes what surrounds the signature in a frame, and says whether that changed anything.
    pub(crate) fn complete_frame(self, record: &mut [u8], length: usize) -> bool {
        let frame = &mut record[..self.frame];
        let mut before = [0; GUARDED_FRAME];
        before[..self.frame].copy_from_slice(frame);
        frame[..LENGTH_LEN].copy_from_slice(&(length as u32).to_le_bytes());
        check_bytes::protect(frame, PLAIN_FRAME);
        *frame != before[..self.frame]
    }
}

/// The length, of at most `bound`, in these [`PLAIN_FRAME`] bytes, if they could be a frame as it was
/// written: a signature ends in a number below 2^253, and is not mostly zeros.
#[inline]
pub(crate) fn framed_length_vartime(frame: &[u8], bound: usize) -> Option<usize> {
    let (length, signature) = frame.split_first_chunk()?;
    let length = u32::from_le_bytes(*length) as usize;
    let zeros = || signature.iter().filter(|&&byte| byte == 0).count();
    (length <= bound && signature[63] <= 0x10 && signature[..8] != [0; 8] && zeros() <= 12)
        .then_some(length)
}
