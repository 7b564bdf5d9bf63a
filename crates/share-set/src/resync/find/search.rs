//! The search for a record that is not where it should be.
//!
//! A record does not say which it is: its signature holds for one place in the file and no other.
//! So a frame is tried as the record that is due, or the next. After added bytes that finds the way
//! back at once. After lost bytes the first frames that follow are kept, and tried as each record
//! falls due, until it is their turn.

use crate::format::shape::REACH;
use crate::format::track::Track;
use crate::io::budget;
use crate::io::stream::Stream;
use crate::resync::find::frames::{Digest, Frame, Room, next_frame_vartime};

/// How many frames are kept after the last good record, and as many around the expected place.
const KEPT: usize = 3;
const CHECK: u64 = budget::CHECK as u64;
/// What far searches may take over all the files of a call, beside what good records earn them.
const ALL_FAR: u64 = 40_000 * CHECK;
/// Far searches may take this many times the work that the same bytes would take if intact.
const EFFORT: u64 = 16;

/// What is known of the bytes after the last good record. Places are positions in the stream, and
/// records are numbered through the whole track.
#[derive(Default)]
pub(crate) struct Search {
    /// The end of the last good record, or of its frame if the next may start within its body.
    anchor: u64,
    /// Whether a record after that has been given up.
    missed: bool,
    /// The frames before this place have been seen.
    scanned: u64,
    kept: Vec<(Frame, Option<Box<Digest>>)>,
    /// A frame that proved to be a later record than the one that was due.
    later: Option<(u64, Frame)>,
    /// The work done in far searches, in bytes hashed, and the farthest place that they reached.
    spent: u64,
    farthest: u64,
    /// This file's part of [`ALL_FAR`].
    granted: u64,
    /// How many bytes before the anchor are no good record.
    passed: u64,
}

impl Search {
    /// For one of so many `files`. Each has an equal part, so none depends on what the others do.
    pub(crate) fn new(start: u64, files: usize) -> Self {
        Self {
            anchor: start,
            scanned: start,
            granted: ALL_FAR / files as u64,
            ..Self::default()
        }
    }

    /// Notes that the next good record starts at `start`.
    pub(crate) fn pass_to(&mut self, start: u64) {
        self.passed += start.saturating_sub(self.anchor);
    }

    /// Notes a good record, after which the next starts no sooner than `anchor`.
    pub(crate) fn found(&mut self, anchor: u64) {
        self.later = self.later.filter(|(_, frame)| frame.at >= anchor);
        self.anchor = anchor;
        self.restart();
    }

    /// Searches the bytes after the last good record afresh.
    pub(crate) fn restart(&mut self) {
        (self.scanned, self.missed) = (self.anchor, false);
        self.kept.clear();
    }

    /// Forgets what belongs to the track that has been read until now.
    pub(crate) fn change_track(&mut self) {
        self.later = None;
        self.restart();
    }

    pub(crate) fn anchor(&self) -> u64 {
        self.anchor
    }

    /// The first place at which a record may yet turn up, other than where it is expected.
    pub(crate) fn first_hope(&self) -> Option<u64> {
        let kept = self.kept.first().map(|(frame, _)| frame.at);
        kept.into_iter()
            .chain(self.later.map(|(_, frame)| frame.at))
            .min()
    }

    /// The place before which nothing is needed any more.
    pub(crate) fn done_with(&self) -> u64 {
        self.first_hope().unwrap_or(u64::MAX).min(self.scanned)
    }

    /// Finds record `number`, which is not at the place `expected`.
    pub(crate) fn find(
        &mut self,
        stream: &mut Stream<'_>,
        track: &Track,
        number: u64,
        expected: u64,
    ) -> Option<Frame> {
        let (len, room) = (
            track.full_record_len() as u64,
            Room::of(stream, track.set.holders()),
        );
        let first = !std::mem::replace(&mut self.missed, true);
        if let Some((_, frame)) = self
            .later
            .take_if(|(later, _)| *later <= number)
            .filter(|(later, _)| *later == number)
        {
            return Some(frame);
        }
        if room == Room::None {
            (self.scanned, self.later) = (self.scanned.max(expected + len), None);
            self.kept.clear();
            return None;
        }

        let near = expected + len + len / 2;
        self.kept
            .retain(|(frame, _)| frame.at + REACH + 2 * len >= expected);
        while let Some(frame) = next_frame_vartime(stream, track, &mut self.scanned, near) {
            if frame.fits || !track.shape.is_last(frame.length) {
                if self.kept.len() == 2 * KEPT {
                    self.kept.remove(KEPT);
                }
                self.kept.push((frame, None));
            }
        }
        let mut begun = false;
        for (frame, digest) in &mut self.kept {
            let digest = digest.get_or_insert_with(|| frame.digest(stream, track));
            if digest.is_record(track, number) {
                return Some(*frame);
            }
            if first && digest.is_record(track, number + 1) {
                self.later = Some((number + 1, *frame));
            } else {
                begun |= frame.at == expected;
            }
        }
        // With the next record in sight, the one that is due has been seen, and is damaged.
        let passed = |(_, frame): (u64, Frame)| begun || frame.at == expected + len;
        if !first || self.later.is_some_and(passed) {
            return None;
        }
        let far = near + if room == Room::Far { REACH } else { 0 };
        self.find_far(stream, track, number, begun, far)
    }

    /// Tries every frame up to `to`, as far as the allowance of work goes. If the record has
    /// `begun` at its place, the next one ends the search.
    fn find_far(
        &mut self,
        stream: &mut Stream<'_>,
        track: &Track,
        number: u64,
        begun: bool,
        to: u64,
    ) -> Option<Frame> {
        let len = track.full_record_len() as u64;
        let worth = |bytes: u64| bytes.saturating_mul(EFFORT * (1 + CHECK / len));
        let earned = worth(self.anchor.saturating_sub(self.passed));
        let mut from = self.anchor;
        loop {
            self.farthest = self.farthest.max(from);
            let allowed = worth(self.farthest + len).min(self.granted.saturating_add(earned));
            if self.spent > allowed {
                return None;
            }
            let start = from;
            let frame = next_frame_vartime(stream, track, &mut from, to);
            self.spent += from - start;
            let frame = frame?;
            // Half of the allowance is saved for the likely frames.
            if frame.fits || self.spent < allowed / 2 {
                self.spent += track.shape.record_len(frame.length) as u64 + 2 * CHECK;
                let digest = frame.digest(stream, track);
                if digest.is_record(track, number) {
                    return Some(frame);
                }
                if digest.is_record(track, number + 1) {
                    self.later = Some((number + 1, frame));
                    if begun {
                        return None;
                    }
                }
            }
        }
    }
}
