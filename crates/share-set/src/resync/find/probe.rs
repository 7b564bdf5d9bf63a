//! Telling which piece a file is when its header does not: by a signature that it still has.

use crate::format::header::{self, COMMON_LEN, Header};
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::shape::REACH;
use crate::format::track::Track;
use crate::io::budget::{Budget, CHECK};
use crate::io::stream::Stream;
use crate::resync::find::frames::{Digest, Room, next_frame_vartime};

/// How many frames are tried in a file, if records are long.
const PROBED_FRAMES: usize = 8;
/// Short records are tried up to this many bytes, since damage comes in sectors.
const PROBED_BYTES: usize = 16 << 10;
/// How many signatures all the guessing in one call may check: a few seconds' worth.
const GUESSES: usize = 80_000;
/// How many more are divided among the files, for each of the three turns that one may have.
const RESERVED: usize = 32_000;

/// A set that a file may belong to.
pub(crate) struct Lead {
    pub(crate) set: SetInfo,
    /// Its files, those that have been found last.
    pub(crate) pieces: Vec<Piece>,
}

/// What may still be spent on damaged headers. A wrong guess costs nothing else: every chunk is
/// checked against its signature all the same.
pub(crate) struct Guesser(pub(crate) Budget);

impl Guesser {
    pub(crate) fn new(files: usize) -> Self {
        Self(Budget::new(GUESSES, RESERVED.div_ceil(files.max(1))))
    }

    pub(crate) fn spend(&mut self) -> bool {
        self.0.spend(1)
    }

    /// The byte-wise majority of the damaged headers, if the signature of one of them bears it out.
    pub(crate) fn voted_header<'a>(
        &mut self,
        headers: impl Iterator<Item = &'a Header>,
    ) -> Option<Vec<u8>> {
        let voters: Vec<_> = headers.filter(|header| header.has_magic()).collect();
        let commonest = |at: usize| {
            let mut votes = [0usize; 256];
            voters
                .iter()
                .for_each(|header| votes[usize::from(header.common()[at])] += 1);
            (0..=u8::MAX)
                .max_by_key(|&byte| votes[usize::from(byte)])
                .unwrap_or(0)
        };
        let common: Vec<_> = (0..COMMON_LEN).map(commonest).collect();
        let signed = voters
            .iter()
            .any(|header| self.spend() && header.signs(&common, header.piece()));
        signed.then_some(common)
    }

    /// Finds the piece whose signature one of the file's first records bears. `chunks` is asked,
    /// if need be, how many chunks the set has at most.
    pub(crate) fn probe(
        &mut self,
        stream: &mut Stream<'_>,
        lead: &Lead,
        chunks: impl FnOnce() -> u64,
    ) -> Option<Piece> {
        let set = &lead.set;
        let mut start = header::len(set.common());
        let mut first = None;
        for keys in [true, false]
            .into_iter()
            .filter(|&keys| !keys || set.has_key_record())
        {
            let of = if keys { Track::of_keys } else { Track::of };
            let tracks: Vec<_> = lead
                .pieces
                .iter()
                .map(|&piece| (piece, of(set, piece)))
                .collect();
            let (_, widest) = tracks.iter().max_by_key(|(_, track)| track.columns)?;
            let len = widest.full_record_len();
            let to = match Room::of(stream, set.holders()) {
                Room::None => return None,
                Room::Far if !keys => REACH,
                _ => 0,
            } + (start + 2 * len) as u64;
            let (mut from, mut tries) = (0, PROBED_FRAMES.max(PROBED_BYTES / len));
            while tries > 0 {
                let before = from;
                let frame = next_frame_vartime(stream, widest, &mut from, to);
                let hashed = frame.map_or(0, |frame| widest.shape.record_len(frame.length));
                // Looking for frames takes up to eight times as long as hashing.
                let work = (8 * (from - before) as usize + hashed) / CHECK;
                self.0.spend(work).then_some(())?;
                let Some(frame) = frame else { break };
                let in_step = frame.at.abs_diff(start as u64).is_multiple_of(len as u64);
                if widest.shape.is_last(frame.length) && !frame.fits && !in_step {
                    continue;
                }
                tries -= 1;
                let digest = frame.digest(stream, widest);
                // It is where it belongs, or else among the first and moved.
                let placed = frame.at.saturating_sub(start as u64).div_ceil(len as u64);
                let moved = (0..3).filter(|&number| number != placed);
                let found = self.signer(&tracks, &digest, [placed].into_iter().chain(moved));
                if found.is_some() {
                    return found;
                }
                if frame.fits && !keys && first.is_none() {
                    first = Some(digest);
                }
            }
            start += widest.full_batch_len();
            if !keys {
                // Many records may have been lost with the header.
                let (digest, most) = (first?, REACH / len as u64 + 2);
                let most = most.min(chunks() * widest.columns as u64);
                return self.signer(&tracks, &digest, 3..=most);
            }
        }
        None
    }

    /// The piece in which `digest` is that of a record with one of these numbers.
    fn signer(
        &mut self,
        tracks: &[(Piece, Track)],
        digest: &Digest,
        numbers: impl Iterator<Item = u64>,
    ) -> Option<Piece> {
        let pairs = numbers.flat_map(|number| tracks.iter().map(move |track| (number, track)));
        let mut affordable = pairs.take_while(|_| self.spend());
        let (_, (piece, _)) =
            affordable.find(|(number, (_, track))| digest.is_record(track, *number))?;
        Some(*piece)
    }
}
