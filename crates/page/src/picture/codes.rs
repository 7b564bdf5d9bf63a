//! Reading every QR code in a photograph or a scan.
//!
//! `rxing` finds and decodes codes in black and white. No one way of getting there suits both a
//! sharp scan and a shaken photograph, so the picture is tried at several sizes and strengths of
//! sharpening. Nothing read here is trusted: each line has a checksum, and each set a signature.

use rxing::Point;
use rxing::common::cpp_essentials::ConcentricPattern;
use rxing::common::{BitMatrix, DetectorRXingResult};
use rxing::qrcode::cpp_port::decoder::Decode;
use rxing::qrcode::cpp_port::detector::{
    FindFinderPatterns, FinderPatternSet, GenerateFinderPatternSets, SampleQR,
};

use super::gray::Gray;

/// The passes, likeliest first: the length of the long side, and the radius and amount of
/// [`Gray::sharpened`]. The smallest are for one code that fills the picture.
const PASSES: [(usize, usize, u8); 14] = [
    (2400, 0, 0),
    (2400, 2, 2),
    (2400, 2, 7),
    (1500, 1, 2),
    (3600, 2, 2),
    (1900, 2, 4),
    (1000, 0, 0),
    (3000, 2, 12),
    (3000, 3, 5),
    (1500, 2, 6),
    (1000, 2, 3),
    (2100, 2, 14),
    (600, 0, 0),
    (300, 0, 0),
];
/// How many passes [`Search::pass`] has.
pub(crate) const PASS_COUNT: usize = PASSES.len();
/// Enlarging a picture further than this shows nothing new.
const MAX_SCALE: f32 = 4.0;
/// Bounds the work on a picture that is full of things that look like a code's corners.
const MAX_CORNERS: usize = 400;
const MAX_TRIES: usize = 1500;
/// Once a code has been read, this many passes in a row that find no other end the search.
const PATIENCE: usize = 5;

/// What looks like one of the three large squares of a code, in the pixels of the whole picture.
#[derive(Clone, Copy)]
struct Corner {
    centre: Point,
    side: f32,
}

impl Corner {
    fn of(pattern: &ConcentricPattern, scale: f32) -> Self {
        Self {
            centre: pattern.p / scale,
            side: pattern.size as f32 / scale,
        }
    }

    fn scaled(self, scale: f32) -> ConcentricPattern {
        ConcentricPattern {
            p: self.centre * scale,
            size: (self.side * scale).round() as i32,
        }
    }

    fn is_among(&self, others: &[Self]) -> bool {
        let mut others = others.iter();
        others.any(|other| self.centre.distance(other.centre) < self.side / 4.0)
    }
}

/// The search of one picture.
pub(crate) struct Search {
    picture: Gray,
    /// The corners of the codes that have been read, and the others that have been seen.
    read: Vec<Corner>,
    unread: Vec<Corner>,
    /// The passes since the last that read a code.
    barren: usize,
}

impl Search {
    pub(crate) fn new(picture: Gray) -> Self {
        Self {
            picture,
            read: Vec::new(),
            unread: Vec::new(),
            barren: 0,
        }
    }

    /// Whether further passes are unlikely to read more.
    pub(crate) fn is_exhausted(&self) -> bool {
        !self.read.is_empty() && self.barren >= PATIENCE
    }

    /// Makes one pass, and calls `found` with the bytes of each code that no earlier one has read.
    pub(crate) fn pass(&mut self, pass: usize, mut found: impl FnMut(&[u8])) {
        self.barren += 1;
        let (side, radius, amount) = PASSES[pass];
        let long = self.picture.width.max(self.picture.height);
        let scale = (side as f32 / long as f32).min(MAX_SCALE);
        let mut picture = self.picture.resized(scale);
        if amount > 0 {
            picture = picture.sharpened(radius, amount);
        }
        // The surroundings must be wider than the black middle of a corner, and the margin deeper
        // than the grain of blank paper, which sharpening adds to.
        let surroundings = (picture.width.max(picture.height) / 60).max(24);
        let Some(ink) = picture.ink(surroundings, 4 + amount / 2) else {
            return;
        };
        for set in self.candidates(&ink, scale) {
            let corners = [set.bl, set.tl, set.tr].map(|corner| Corner::of(&corner, scale));
            if !corners.iter().any(|corner| corner.is_among(&self.read))
                && let Some(bytes) = decode(&ink, &set)
            {
                found(&bytes);
                self.read.extend(corners);
                self.barren = 0;
            }
        }
    }

    /// Triples of corners that may be those of a code, likeliest first. Blur hides different
    /// corners from each pass, so those of earlier passes count too.
    fn candidates(&mut self, ink: &BitMatrix, scale: f32) -> Vec<FinderPatternSet> {
        let seen = FindFinderPatterns(ink, true, 0);
        let seen = seen.iter().map(|pattern| Corner::of(pattern, scale));
        for corner in seen.chain(std::mem::take(&mut self.unread)) {
            if !corner.is_among(&self.read) && !corner.is_among(&self.unread) {
                self.unread.push(corner);
            }
        }
        self.unread.sort_by(|a, b| b.side.total_cmp(&a.side));
        self.unread.truncate(MAX_CORNERS);

        let scaled = self.unread.iter().map(|corner| corner.scaled(scale));
        // A corner is seven modules wide, and black in the middle.
        let visible = scaled.filter(|it| it.size >= 7 && ink.try_get_point(it.p) == Some(true));
        let mut sets = GenerateFinderPatternSets(&mut visible.collect());
        sets.truncate(MAX_TRIES);
        sets
    }
}

fn decode(ink: &BitMatrix, corners: &FinderPatternSet) -> Option<Vec<u8>> {
    let code = Decode(SampleQR(ink, corners).ok()?.getBits()).ok()?;
    code.isValid().then(|| code.content().bytes().to_vec())
}
