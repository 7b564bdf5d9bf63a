//! Finding what may be the start of a record, in a file that has lost or gained bytes.

use wiped::Wiped;
use zeroize::Zeroizing;

use crate::format::shape::{GUARDED_FRAME, PLAIN_FRAME};
use crate::format::track::{Place, Track};
use crate::io::stream::Stream;

/// How much is read at a time while searching.
const STEP: u64 = 16 << 10;

/// A place that looks like a frame. Only its signature can tell.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) at: u64,
    /// The length of the chunk that it states.
    pub(crate) length: usize,
    /// Whether what follows its record is what should: another frame, or the end of the file.
    pub(crate) fits: bool,
}

impl Frame {
    pub(crate) fn digest(self, stream: &mut Stream<'_>, track: &Track) -> Box<Digest> {
        let record = stream.window(self.at, track.shape.record_len(self.length));
        Digest::of(track, record, self.length)
    }
}

/// As much of a record as it takes to try its signature at any place.
pub(crate) struct Digest {
    /// What was taken for a frame may be a part of a share.
    frame: Zeroizing<[u8; GUARDED_FRAME]>,
    hash: Zeroizing<blake3::Hash>,
    length: usize,
}

impl Digest {
    /// The digest of a record of unknown place, once it has mended what it can.
    pub(crate) fn of(track: &Track, record: &[u8], length: usize) -> Box<Self> {
        let repaired = track.local.as_ref().and_then(|code| {
            let mut copy = Wiped::copy_of(record);
            let repair = code.repair_vartime(&mut copy[track.shape.frame..], &[]);
            repair.is_ok().then_some(copy)
        });
        Box::new(Self {
            frame: Zeroizing::new(track.shape.mended_frame(record)),
            hash: Zeroizing::new(track.hash(repaired.as_deref().unwrap_or(record))),
            length,
        })
    }

    /// Whether it is that of the record with this number, counted through the track.
    pub(crate) fn is_record(&self, track: &Track, number: u64) -> bool {
        let place = Place {
            column: (number % track.columns as u64) as usize,
            chunk: number / track.columns as u64,
            length: self.length,
        };
        track.vouches(&*self.frame, &self.hash, place)
    }
}

/// How far a stream may look ahead, given what the others of its pool hold.
#[derive(PartialEq, PartialOrd)]
pub(crate) enum Room {
    None,
    /// A few records.
    Near,
    /// [`REACH`](crate::format::shape::REACH) and a few records.
    Far,
}

impl Room {
    pub(crate) fn of(stream: &Stream<'_>, holders: usize) -> Self {
        // The pool's share of the limits of 64 and 256 MiB. Many holders keep more for near looks.
        let (far, near) = if holders <= 8 { (17, 20) } else { (24, 64) };
        match stream.others_hold() >> 20 {
            held if held < far => Self::Far,
            held if held < near => Self::Near,
            _ => Self::None,
        }
    }
}

/// The next frame that starts from `*from` and before `to`, and whose record is all there. `from`
/// is moved past what has been searched.
///
/// The time taken shows where the bytes look like a frame. This runs only after a record has failed.
pub(crate) fn next_frame_vartime(
    stream: &mut Stream<'_>,
    track: &Track,
    from: &mut u64,
    to: u64,
) -> Option<Frame> {
    let shape = track.shape;
    while *from < to {
        let step = STEP.min(to - *from) as usize;
        let bytes = stream.window(*from, step + PLAIN_FRAME - 1);
        let mut places = bytes.windows(PLAIN_FRAME).enumerate();
        let Some((offset, length)) =
            places.find_map(|(offset, frame)| Some((offset, shape.framed_length_vartime(frame)?)))
        else {
            *from += step as u64;
            if bytes.len() < step {
                return None;
            }
            continue;
        };
        let (at, len) = (*from + offset as u64, shape.record_len(length));
        *from = at + 1;
        let (held, fits) = if shape.is_last(length) {
            let rest = stream.window(at, track.batch_len(length) + 1).len();
            (
                rest,
                rest <= track.batch_len(length) && rest.is_multiple_of(len),
            )
        } else {
            let bytes = stream.window(at, len + PLAIN_FRAME);
            let next = bytes.get(len..len + PLAIN_FRAME);
            let fits = next.is_none_or(|next| shape.framed_length_vartime(next).is_some());
            (bytes.len(), fits)
        };
        if held >= len {
            return Some(Frame { at, length, fits });
        }
    }
    None
}
