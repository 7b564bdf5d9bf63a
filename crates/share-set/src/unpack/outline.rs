//! Where a binary file ends, going by its signed header and by the lengths that its frames state.
//!
//! The lengths are not checked against their signatures. They only say where to look for the next
//! thing, and each part is judged by itself afterwards.

use crate::format::header::{self, Header, HeaderState};
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::track::Track;
use crate::io::budget::Budget;
use crate::io::stream::Stream;

/// Room for any header, and for any frame.
pub(super) const HEADER_ROOM: usize = 256;

/// How many headers are tried in all the inputs of a call: more than a command takes files.
pub(super) const MAX_HEADERS: usize = 20_000;
/// Each input may try a few more.
pub(super) const HEADERS: Budget = Budget::new(MAX_HEADERS, 8);

/// The shape of one file.
pub(super) struct Outline {
    pub(super) set: SetInfo,
    pub(super) header_len: usize,
    /// The key record that follows the header, if there is one.
    pub(super) keys: Option<Track>,
    pub(super) batches: Track,
}

/// What the frames of a file say of its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// It has this length, whether or not so many bytes are there.
    At(usize),
    /// It goes on past the limit.
    Beyond,
    /// A frame is missing, or states no possible length.
    Lost,
}

/// Reads headers. It keeps the last set, whose scheme may be costly to build.
#[derive(Default)]
pub(super) struct Outliner {
    last: Option<SetInfo>,
}

impl Outliner {
    /// The outline of the file that `stream` starts with, if its header's signature holds.
    pub(super) fn peek(&mut self, stream: &mut Stream<'_>) -> Option<Outline> {
        let (HeaderState::Intact(header) | HeaderState::Mended(header)) =
            Header::peek(stream, 0, &[])
        else {
            return None;
        };
        if self.last.as_ref().map(SetInfo::common) != Some(header.common()) {
            self.last = Some(SetInfo::decode(header.common())?);
        }
        let set = self
            .last
            .clone()
            .filter(|set| set.has_file(header.piece()))?;
        Some(Outline {
            header_len: header::len(set.common()),
            keys: set
                .has_key_record()
                .then(|| Track::of_keys(&set, header.piece())),
            batches: Track::of(&set, header.piece()),
            set,
        })
    }

    pub(super) fn of(&mut self, bytes: &[u8]) -> Option<Outline> {
        self.peek(&mut Stream::new(bytes))
    }
}

impl Outline {
    /// Follows the frames up to `limit`. `stated` gives the length in the frame at a place.
    pub(super) fn end(&self, limit: usize, mut stated: impl FnMut(usize) -> Option<usize>) -> End {
        let mut at = self.header_len + self.keys.as_ref().map_or(0, Track::full_batch_len);
        while at <= limit {
            match stated(at) {
                None => return End::Lost,
                Some(length) if self.batches.shape.is_last(length) => {
                    return End::At(at + self.batches.batch_len(length));
                }
                Some(_) => at += self.batches.full_batch_len(),
            }
        }
        End::Beyond
    }

    pub(super) fn stated(&self, bytes: &[u8], at: usize) -> Option<usize> {
        self.batches.shape.stated_length(bytes.get(at..)?)
    }

    /// The end of a file that is all in `bytes`.
    pub(super) fn end_in(&self, bytes: &[u8]) -> End {
        self.end(usize::MAX, |at| self.stated(bytes, at))
    }

    /// The length of the longest batch in any file of the set.
    pub(super) fn widest_batch(&self) -> usize {
        let has_public = self.set.has_file(Piece::Public);
        let public = has_public.then(|| Track::of(&self.set, Piece::Public).full_batch_len());
        self.batches.full_batch_len().max(public.unwrap_or(0))
    }

    /// Whether the file may hold the secret as it is, and so anything at all.
    pub(super) fn may_show_secret(&self) -> bool {
        self.set.threshold() == 1 && self.keys.is_none()
    }
}
