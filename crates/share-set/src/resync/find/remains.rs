//! Telling what lies inside a file that has no signed header.
//!
//! At a threshold of 1 a file may hold its secret as it is, and that secret may be the files or lines
//! of another set. Their signatures hold, so to take them for the input would give a wrong secret.
//! What shows the outer file is a frame, or else a magic and that threshold. One place in a million of
//! random junk passes for a frame, so it must also stand where a first frame does, or state a length
//! that what follows bears out.
//!
//! This runs only on bytes that no signed header accounts for, and its time shows where they look
//! like a frame.

use std::ops::Range;

use zeroize::Zeroizing;

use crate::format::check_bytes;
use crate::format::crypto::signature;
use crate::format::header::{self, GUARDED_LEN, PLAIN_LEN, has_magic, magics};
use crate::format::info::SetInfo;
use crate::format::params::{KEY_LEN, MAGIC, MAX_CHUNK, PARAMS_LEN, Params};
use crate::format::shape::{GUARDED_FRAME, LENGTH_LEN, PLAIN_FRAME, framed_length_vartime};
use crate::format::track::Track;
use crate::io::budget::{Budget, CHECK};
use crate::resync::find::frames::Digest;

/// How far after a file's start its first frame may be.
pub(crate) const FIRST_FRAME: usize = 256;
/// How far past a place the bytes can show whether a record around it is borne out.
pub(crate) const SIGHT: usize = MAX_CHUNK + 2 * GUARDED_FRAME;
/// An archive has at least this many zeros around a file, and so does a wiped header.
const PADDING: [u8; 8] = [0; 8];
const TAR_BLOCK: usize = 512;
/// How many of a set's first records a frame is tried as.
const FIRST_RECORDS: u64 = 3;

/// What is left of one file.
pub(crate) struct Remains {
    /// What its header and its records may cover.
    pub(crate) span: Range<usize>,
    /// How far its records reach at least.
    pub(crate) sure: usize,
    /// Its first frame, or where that should be.
    pub(crate) frame: usize,
}

/// The search for remains in some bytes, which only moves forwards.
pub(crate) struct Sweep<'a> {
    bytes: &'a [u8],
    /// Whether the input ends with them. If not, a record that goes on past them counts.
    is_all: bool,
    /// The start of the input, or the end of the last file.
    boundary: usize,
    at: usize,
    /// Whether a key record has come since the last magic. Such a file shows nothing.
    is_encrypted: bool,
    last: Option<Remains>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(bytes: &'a [u8], boundary: usize, is_all: bool) -> Self {
        Self {
            bytes,
            is_all,
            boundary,
            at: boundary,
            is_encrypted: false,
            last: None,
        }
    }

    /// The last remains that start before `place`.
    pub(crate) fn before(&mut self, place: usize, budget: &mut Budget) -> Option<&Remains> {
        while self.at < place.min(self.bytes.len()) {
            let found = self.at_header().or_else(|| self.at_frame(place, budget));
            self.at += 1;
            if let Some(remains) = found {
                (self.at, self.boundary) = (remains.span.end, remains.sure);
                self.last = Some(remains);
            }
        }
        self.last.as_ref()
    }

    /// Whether the signed header at `place`, of `set`, lies inside a file of another set.
    pub(crate) fn hides(&mut self, place: usize, set: &SetInfo, budget: &mut Budget) -> bool {
        let bytes = self.bytes;
        self.before(place, budget)
            .is_some_and(|remains| place < remains.span.end && !remains.is_of(bytes, set, budget))
    }

    fn rest(&self, at: usize) -> &'a [u8] {
        self.bytes.get(at..).unwrap_or_default()
    }

    #[inline]
    fn length_at(&self, at: usize) -> Option<usize> {
        framed_length_vartime(self.rest(at).get(..PLAIN_FRAME)?, MAX_CHUNK)
    }

    fn is_guarded(&self, at: usize) -> bool {
        self.length_at(at).is_some() && is_guarded_vartime(self.rest(at))
    }

    /// Whether a file may end at `at`: the input does, but for a line end or two, or a file follows.
    fn ends_at(&self, at: usize) -> bool {
        match self.bytes.len().checked_sub(at) {
            Some(left) if self.is_all => left <= 4 || has_magic(self.rest(at)),
            Some(left) => left < PLAIN_FRAME || has_magic(self.rest(at)),
            None => !self.is_all,
        }
    }

    fn is_padding(&self, at: usize) -> bool {
        self.rest(at).starts_with(&PADDING)
    }

    /// Whether only zeros follow `at`, as those that fill up a stripe do. Those of a tar fill a block.
    fn is_last_stripe(&self, at: usize, budget: &mut Budget) -> bool {
        let rest = self.rest(at);
        if rest.len() > MAX_CHUNK || (self.is_all && self.bytes.len().is_multiple_of(TAR_BLOCK)) {
            return false;
        }
        !budget.spend(1 + rest.len() / CHECK) || rest.iter().all(|&byte| byte == 0)
    }

    /// A file that says that it shows its secret. Unless its frames lead to an end, it has none.
    #[inline]
    fn at_header(&mut self) -> Option<Remains> {
        let (start, rest) = (self.at, self.rest(self.at));
        if !(rest.starts_with(&MAGIC[..7]) || (start == self.boundary && has_magic(rest))) {
            return None;
        }
        self.is_encrypted = false;
        let returns = rest.iter().skip(7).take(3).take_while(|&&c| c == b'\r');
        let mut fields = [0, returns.count()].into_iter();
        let shows = |skip| Params::claims_shown_secret(self.rest(start + MAGIC.len() + skip));
        fields.any(shows).then_some(())?;
        let guarded = self.is_guarded(start + GUARDED_LEN);
        let frame = start + if guarded { GUARDED_LEN } else { PLAIN_LEN };
        let ends = self.follow(frame, guarded);
        let is_end = |&(sure, _): &_| guarded || self.ends_at(sure) || self.is_padding(sure);
        let (sure, end) = ends
            .filter(is_end)
            .unwrap_or((self.bytes.len(), self.bytes.len()));
        Some(Remains {
            span: start..end,
            sure,
            frame,
        })
    }

    /// A file whose frame is here, and wholly before `place`.
    #[inline]
    fn at_frame(&mut self, place: usize, budget: &mut Budget) -> Option<Remains> {
        let frame = self.at;
        let length = self
            .length_at(frame)
            .filter(|&length| length > 0 && frame + PLAIN_FRAME <= place)?;
        let start = frame
            .saturating_sub(FIRST_FRAME)
            .max(self.boundary.min(frame));
        let end = frame + PLAIN_FRAME + length;
        let before = || self.bytes[start..frame].windows(MAGIC.len());
        let is_padded = || before().any(|bytes| bytes == PADDING);
        let is_likely = frame <= self.boundary + FIRST_FRAME
            || before().any(has_magic)
            || self.ends_at(end)
            || self.length_at(end).is_some()
            || (self.is_padding(end) && (is_padded() || self.is_last_stripe(end, budget)));
        // Check bytes leave no doubt.
        let guarded = self.is_guarded(frame);
        // Local repair makes a body longer than its chunk, so this is a key record.
        self.is_encrypted |= guarded && self.is_guarded(frame + GUARDED_FRAME + length);
        if guarded && self.is_encrypted {
            return None;
        }
        // With nothing left to pay for the check, doubt counts against what may lie inside.
        let mut is_signed = || !budget.spend(2) || seems_signed_vartime(self.rest(frame));
        if !guarded && (!is_likely || !is_signed() || self.is_in_header(frame, budget)) {
            return None;
        }
        let (sure, end) = self.follow(frame, guarded)?;
        Some(Remains {
            span: start..end,
            sure,
            frame,
        })
    }

    /// Whether a frame follows so soon that the one at `frame` is rather the end of a header, where
    /// a small number also stands before the key, and before the signature.
    fn is_in_header(&self, frame: usize, budget: &mut Budget) -> bool {
        let rest = self.rest(frame);
        let near = &rest[..rest.len().min(GUARDED_LEN - PARAMS_LEN + MAGIC.len())];
        let mut places = frame + 1..frame + magics(near).next().unwrap_or(near.len());
        places.any(|at| {
            self.length_at(at).is_some_and(|length| length > 0)
                && budget.spend(2)
                && seems_signed_vartime(self.rest(at))
        })
    }

    /// How far the records from `frame` on reach at least, and how far a secret in them may. Local
    /// repair, whose frames are `guarded`, adds at most 6 rows to 25.
    fn follow(&self, mut frame: usize, guarded: bool) -> Option<(usize, usize)> {
        loop {
            let length = self.length_at(frame)?;
            let sure = frame + length + if guarded { GUARDED_FRAME } else { PLAIN_FRAME };
            let end = sure + if guarded { length / 4 } else { 0 };
            match (sure..=end).find(|&at| self.length_at(at).is_some()) {
                Some(next) if !guarded || self.is_guarded(next) => frame = next,
                _ => return Some((sure, end)),
            }
        }
    }
}

impl Remains {
    /// Whether it is a file of `set` itself, which may have been cut short before the next was joined.
    fn is_of(&self, bytes: &[u8], set: &SetInfo, budget: &mut Budget) -> bool {
        // What passed for the frame may be a part of the header.
        let head = &bytes[self.span.start..bytes.len().min(self.frame + PLAIN_FRAME)];
        let (mut keys, rest) = (
            head.windows(KEY_LEN),
            bytes.get(self.frame..).unwrap_or_default(),
        );
        if keys.any(|key| header::is_key_of(key, set.common())) {
            return true;
        }
        let shape = set.shape();
        let fits = |length| {
            !shape.is_last(length) || rest.get(shape.record_len(length)..).is_some_and(has_magic)
        };
        // Its frames state t times as much as its records hold.
        if set.is_spread()
            && is_guarded_vartime(rest)
            && shape.stated_length(rest).is_some_and(fits)
        {
            return true;
        }
        let pieces = set.files();
        let keys = (pieces.iter().filter(|_| set.has_key_record()))
            .map(|&piece| Track::of_keys(set, piece));
        let tracks = pieces.iter().map(|&piece| Track::of(set, piece));
        tracks.chain(keys).any(|track| {
            let Some(length) = track.shape.stated_length(rest) else {
                return false;
            };
            rest.get(..track.shape.record_len(length))
                .is_some_and(|record| {
                    budget.spend(FIRST_RECORDS as usize + record.len() / CHECK) && {
                        let digest = Digest::of(&track, record, length);
                        (0..FIRST_RECORDS).any(|number| digest.is_record(&track, number))
                    }
                })
        })
    }
}

/// Whether the frame that starts `bytes` has what could be an honest signature of some set.
fn seems_signed_vartime(bytes: &[u8]) -> bool {
    signature::is_plausible_vartime(&bytes[LENGTH_LEN..PLAIN_FRAME])
}

/// Whether the frame that starts `bytes` is followed by its check bytes.
fn is_guarded_vartime(bytes: &[u8]) -> bool {
    bytes.first_chunk::<GUARDED_FRAME>().is_some_and(|stored| {
        let mut frame = Zeroizing::new(*stored);
        check_bytes::protect(&mut *frame, PLAIN_FRAME);
        *frame == *stored
    })
}
