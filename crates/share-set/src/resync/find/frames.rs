//! Finding what may be the start of a record, in a file that has lost or gained bytes.

use crate::format::record::{PLAIN_FRAME, Track};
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

/// How far a stream may look ahead, given what the others of its pool hold.
#[derive(PartialEq, PartialOrd)]
pub(crate) enum Room {
    None,
    /// A few records.
    Near,
    /// [`REACH`](crate::format::record::REACH) and a few records.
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
