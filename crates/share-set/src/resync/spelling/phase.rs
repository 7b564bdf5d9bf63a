//! Getting base64 back into phase.
//!
//! A lost or added digit shifts all that follows by six bits, and in a rewrapped text nothing shows
//! where. The frames do: each states where the next one starts. If that one is not there, the record
//! is searched at all four shifts for a frame that fits, and the bytes go on at that frame's shift.
//! What remains is a record that has lost or gained whole bytes, as in a binary file.
//!
//! Nothing here is trusted, or checks a signature. Only the search, which runs after damage, takes
//! time that depends on the bytes.

use std::io::{self, Read};

use crate::format::header::{GUARDED_LEN, PLAIN_LEN};
use crate::format::info::SetInfo;
use crate::format::params::{KEY_LEN, MAGIC, MAX_HOLDERS, Mode, PARAMS_LEN, Params};
use crate::format::shape::{PLAIN_FRAME, Shape, framed_length_vartime};
use crate::io::stream::Stream;

/// How many bytes are searched at a time.
const STEP: usize = 16 << 10;
/// A record is held only while the other streams of the call hold less than this.
const MAX_HELD: usize = 12 << 20;
/// The longest body of a key record.
const MAX_KEYS: usize = KEY_LEN * (2 * MAX_HOLDERS + 1);

/// Puts each record of `stream`, which was decoded from base64, in phase. It goes by the sizes of
/// `set`, or else by those that the header states, and holds a record or two if there is room.
pub(crate) fn keep_in_phase(stream: &mut Stream<'_>, set: Option<&SetInfo>) {
    let next = set.map_or(Next::Header, |set| {
        Next::Search(Sizes {
            shape: set.shape(),
            has_keys: set.has_key_record(),
        })
    });
    stream.wrap(|stream| Phase {
        stream,
        shift: 0,
        ready: 0,
        next,
    });
}

struct Phase<'a> {
    stream: Stream<'a>,
    /// How many bits of the stream's next byte have been used.
    shift: usize,
    /// How many bytes can be given at this shift, before `next`.
    ready: usize,
    next: Next,
}

#[derive(Clone, Copy)]
enum Next {
    Header,
    /// A frame, at this shift.
    Frame(Sizes, usize),
    Search(Sizes),
    /// All the rest as it is, since there are no sizes to go by.
    Rest,
    End,
}

/// The sizes of a file's records, as its header states them.
#[derive(Clone, Copy)]
struct Sizes {
    shape: Shape,
    has_keys: bool,
}

/// Fills `output` with the bytes that start `shift` bits into `bytes`. Zeros follow those.
fn shifted(bytes: &[u8], shift: usize, output: &mut [u8]) {
    let next = bytes.iter().skip(1).chain([&0]);
    for (byte, (&high, &low)) in output.iter_mut().zip(bytes.iter().zip(next)) {
        *byte = (u16::from_be_bytes([high, low]) >> (8 - shift)) as u8;
    }
}

/// The length in what may be a frame, of at most `bound`, `shift` bits into `bytes`.
fn stated(bytes: &[u8], shift: usize, bound: usize) -> Option<usize> {
    let bytes = bytes.get(..PLAIN_FRAME + 1).or(bytes.get(..PLAIN_FRAME))?;
    let word = u64::from_be_bytes(*bytes.first_chunk()?) << shift;
    if ((word >> 32) as u32).swap_bytes() as usize > bound {
        return None;
    }
    let mut frame = [0; PLAIN_FRAME];
    shifted(bytes, shift, &mut frame);
    framed_length_vartime(&frame, bound)
}

impl Sizes {
    fn bound(self) -> usize {
        self.shape.chunk.max(MAX_KEYS * usize::from(self.has_keys))
    }
}

impl Phase<'_> {
    /// Up to `len` bytes from `at` on.
    fn ahead(&mut self, at: usize, len: usize) -> &[u8] {
        self.stream.peek(at + len).get(at..).unwrap_or_default()
    }

    fn frame_at(&mut self, at: usize, shift: usize, bound: usize) -> Option<usize> {
        stated(self.ahead(at, PLAIN_FRAME + 1), shift, bound)
    }

    /// Whether the bytes up to `at` may be held.
    fn can_see(&self, at: usize) -> bool {
        at <= self.stream.held().max(2 * STEP) || self.stream.others_hold() < MAX_HELD
    }

    /// Whether the stream ends at `at`. The last digit may have left a part of a byte.
    fn ends_at(&mut self, at: usize) -> bool {
        (at..=at + 1).contains(&self.stream.peek(at + 2).len())
    }

    /// The length of the record at `at`, if what follows bears it out: a frame of the same length or
    /// of a full chunk, the end, or, with `depth` left, a record that is itself borne out. A frame
    /// alone is not enough, since a short length is often still short at the wrong shift.
    fn record_at(&mut self, at: usize, shift: usize, sizes: Sizes, depth: u8) -> Option<usize> {
        let (shape, length) = (sizes.shape, self.frame_at(at, shift, sizes.bound())?);
        let is_keys = sizes.has_keys && length <= MAX_KEYS && length.is_multiple_of(KEY_LEN);
        let as_keys = is_keys.then_some(shape.frame + length);
        let as_chunk = (length <= shape.chunk).then(|| shape.record_len(length));
        as_keys.into_iter().chain(as_chunk).find(|&len| {
            if !self.can_see(at + len) {
                return false;
            }
            match self.frame_at(at + len, shift, sizes.bound()) {
                Some(next) if next == length || next == shape.chunk => true,
                Some(_) => depth > 0 && self.record_at(at + len, shift, sizes, depth - 1).is_some(),
                None => self.ends_at(at + len),
            }
        })
    }

    fn header(&mut self) -> (usize, Next) {
        let mut bytes = [0; PARAMS_LEN];
        let stored = self.stream.peek(PARAMS_LEN);
        bytes[..stored.len()].copy_from_slice(stored);
        bytes[..MAGIC.len()].copy_from_slice(&MAGIC);
        let Some((params, scheme)) = Params::decode(&bytes) else {
            return (0, Next::Rest);
        };
        let sizes = Sizes {
            shape: params.shape(&scheme),
            has_keys: params.mode != Mode::Direct,
        };
        let len = [PLAIN_LEN, GUARDED_LEN][usize::from(Params::claims_guard(&bytes))];
        // The headers of all files are read before any record, so a long one must not be held now.
        // A length that is long, and yet within a chunk, hardly survives a wrong shift.
        let long = (sizes.shape.chunk / 2).max(STEP)..=sizes.shape.chunk;
        let first = self.frame_at(len, 0, sizes.bound());
        let is_long = first.is_some_and(|length| long.contains(&length));
        match is_long || self.record_at(len, 0, sizes, 1).is_some() {
            true => (len, Next::Frame(sizes, 0)),
            false => (PARAMS_LEN, Next::Search(sizes)),
        }
    }

    /// Goes up to the next frame that fits, at any shift, or one step on.
    fn search_vartime(&mut self, sizes: Sizes) -> (usize, Next) {
        let (mut from, bound) = (0, sizes.bound());
        loop {
            let bytes = self.stream.peek(STEP + PLAIN_FRAME);
            let end = STEP.min(bytes.len());
            let mut bits = (from..8 * end).step_by(2);
            let frame =
                bits.find_map(|bit| Some((bit, stated(&bytes[bit / 8..], bit % 8, bound)?)));
            let Some((bit, length)) = frame else {
                return match end {
                    0 => (0, Next::End),
                    _ => (end, Next::Search(sizes)),
                };
            };
            let (at, shift) = (bit / 8, bit % 8);
            if length == sizes.shape.chunk || self.record_at(at, shift, sizes, 1).is_some() {
                return (at, Next::Frame(sizes, shift));
            }
            from = bit + 2;
        }
    }

    /// How much of a record that nothing bears out is given before the search starts. Of a chunk
    /// that there is no room to hold, that is all but the end.
    fn unseen(&mut self, sizes: Sizes) -> usize {
        let length = self.frame_at(0, self.shift, sizes.shape.chunk);
        let chunk = length.filter(|&length| !sizes.has_keys || length > MAX_KEYS);
        match chunk.map(|length| sizes.shape.record_len(length)) {
            Some(len) if !self.can_see(len) => len - STEP,
            _ => self.stream.peek(1).len(),
        }
    }

    /// Decides how many bytes can be given, and what comes after them.
    fn plan(&mut self) -> (usize, Next) {
        match self.next {
            Next::Header => self.header(),
            Next::Frame(sizes, shift) => {
                self.shift = shift;
                match self.record_at(0, shift, sizes, 1) {
                    Some(len) if shift > 0 && self.ends_at(len) => (len, Next::End),
                    Some(len) => (len, Next::Frame(sizes, shift)),
                    None => (self.unseen(sizes), Next::Search(sizes)),
                }
            }
            Next::Search(sizes) => self.search_vartime(sizes),
            Next::Rest => match self.stream.peek(STEP).len() {
                0 => (0, Next::End),
                len => (len, Next::Rest),
            },
            Next::End => (0, Next::End),
        }
    }
}

impl Read for Phase<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready == 0 {
            if matches!(self.next, Next::End) {
                return self.stream.take_error().map_or(Ok(0), Err);
            }
            (self.ready, self.next) = self.plan();
        }
        let len = self.ready.min(buffer.len());
        self.ready -= len;
        let len = match self.shift {
            0 => self.stream.fill(&mut buffer[..len]),
            shift => {
                let bytes = self.stream.peek(len + 1);
                let len = len.min(bytes.len());
                shifted(bytes, shift, &mut buffer[..len]);
                self.stream.skip(len);
                len
            }
        };
        // The stream may end inside a record that was not held.
        match len {
            0 => self.stream.take_error().map_or(Ok(0), Err),
            _ => Ok(len),
        }
    }
}
