//! The public file, in bands: a row of codes, and the numbered lines that they hold.
//!
//! The codes stand above their lines, or below them where that keeps them off the page's folds.
//! A band never crosses a page, and nothing stands beside a line's text but its number, so that
//! the text comes out of the PDF in one piece.

use std::ops::Range;

use qrcode::EcLevel;
use zeroize::Zeroizing;

use crate::draw::canvas::{BLACK, Canvas, MUTED, TINT};
use crate::draw::code::{Code, Symbol};
use crate::draw::font::Face;
use crate::sheet::folds::Folds;
use crate::sheet::{WIDTH, words};

/// Characters between two spaces, and such groups in each of a numbered line's two rows.
const GROUP: usize = 5;
const GROUPS: usize = 16;
/// The room for the heading on the first page, and for the caption above a code.
const HEADING: f32 = 15.0;
const CAPTION: f32 = 8.0;
/// The room between two bands.
const GAP: f32 = 8.0;
/// The white modules that a code needs on each side.
const QUIET: f32 = 4.0;

/// How tightly the lines are set.
#[derive(Clone, Copy)]
struct Scale {
    symbol: Symbol,
    lines_per_code: usize,
    codes_per_band: usize,
    /// The side of a module, the size of the text and the height of a line's two rows, in points.
    module: f32,
    text: f32,
    line: f32,
}

const ROOMY: Scale = Scale {
    symbol: Symbol {
        version: 13,
        level: EcLevel::M,
    },
    lines_per_code: 3,
    codes_per_band: 3,
    module: 2.2,
    text: 8.7,
    line: 25.0,
};
const NARROW: Scale = Scale {
    codes_per_band: 4,
    module: 1.75,
    ..ROOMY
};
const DENSE: Scale = Scale {
    symbol: Symbol {
        version: 14,
        level: EcLevel::L,
    },
    lines_per_code: 4,
    codes_per_band: 4,
    module: 1.71,
    text: 7.0,
    line: 15.6,
};
/// The most legible first. No module is under 0.6 mm.
const SCALES: [Scale; 7] = [
    ROOMY,
    ROOMY.with_text(8.7, 20.5),
    Scale {
        module: 2.0,
        ..ROOMY
    }
    .with_text(8.4, 19.4),
    NARROW,
    NARROW.with_text(8.7, 21.0),
    NARROW.with_text(8.0, 18.5),
    DENSE,
];

impl Scale {
    const fn with_text(self, text: f32, line: f32) -> Self {
        Self { text, line, ..self }
    }

    fn side(self) -> f32 {
        self.symbol.side() as f32 * self.module
    }

    /// The captions and the codes, with their white.
    fn codes_height(self) -> f32 {
        CAPTION + self.side() + 2.0 * QUIET * self.module
    }

    /// Places a band of `count` lines at the start of `room`: the tops of its codes and of its
    /// text, and its bottom, which may be past the room's.
    fn place(self, count: usize, room: &Range<f32>, folds: Folds) -> [f32; 3] {
        let (top, codes, text) = (room.start, self.codes_height(), count as f32 * self.line);
        if folds.clear_from(top, codes) == top {
            return [top, top + codes, top + codes + text];
        }
        let gap = (room.end - top - text - codes).clamp(0.0, GAP) / 2.0;
        let below = folds.clear_from(top + text + gap, codes);
        [below, top, below + codes]
    }

    /// Places the bands of `count` lines in the room on the first page, and in that on later ones.
    fn bands(self, count: usize, [first, later]: &[Range<f32>; 2], folds: Folds) -> Vec<Band> {
        let (mut page, mut room) = (0, first.start + HEADING..first.end);
        let per_band = self.lines_per_code * self.codes_per_band;
        let band = |start: usize| {
            let lines = start..count.min(start + per_band);
            if self.place(lines.len(), &room, folds)[2] > room.end {
                (page, room) = (page + 1, later.clone());
            }
            let [codes_top, text_top, bottom] = self.place(lines.len(), &room, folds);
            room.start = bottom + GAP;
            Band {
                page,
                codes_top,
                text_top,
                lines,
            }
        };
        (0..count).step_by(per_band).map(band).collect()
    }
}

struct Band {
    page: usize,
    codes_top: f32,
    text_top: f32,
    /// Its lines, counted from 0.
    lines: Range<usize>,
}

pub(super) struct Layout<'a> {
    lines: &'a [String],
    scale: Scale,
    top: f32,
    bands: Vec<Band>,
    codes: Vec<Code>,
}

impl<'a> Layout<'a> {
    /// `rooms` are the heights that are free on the first page, and on each later one.
    pub(super) fn new(lines: &'a [String], rooms: &[Range<f32>; 2], folds: Folds) -> Self {
        let bands = |scale: Scale| scale.bands(lines.len(), rooms, folds);
        let pages = |&scale: &Scale| bands(scale).last().map_or(1, |band| band.page + 1);
        // Small modules are worth it only to keep a sheet to one page.
        let is_worth_it = |scale: &Scale| scale.module > NARROW.module || pages(scale) == 1;
        let scale = SCALES
            .into_iter()
            .filter(is_worth_it)
            .min_by_key(pages)
            .unwrap_or(ROOMY);
        let code = |lines| Code::new(scale.symbol, lines);
        Self {
            lines,
            scale,
            top: rooms[0].start,
            bands: bands(scale),
            codes: lines.chunks(scale.lines_per_code).map(code).collect(),
        }
    }

    pub(super) fn pages(&self) -> usize {
        self.bands.last().map_or(1, |band| band.page + 1)
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, page: usize) {
        if page == 0 {
            let y = self.top + 9.0;
            canvas.text(0.0, y, Face::Bold.at(10.5), BLACK, words::PUBLIC_FILE);
            canvas.text_to(
                WIDTH,
                y,
                Face::Plain.at(8.0),
                MUTED,
                words::ABOUT_PUBLIC_FILE,
            );
        }
        for band in self.bands.iter().filter(|band| band.page == page) {
            self.draw_codes(canvas, band);
            self.draw_text(canvas, band);
        }
    }

    fn draw_codes(&self, canvas: &mut Canvas, band: &Band) {
        let (scale, count) = (self.scale, self.lines.len());
        let across = self.codes.len().clamp(3, scale.codes_per_band);
        let pitch = (WIDTH - scale.side()) / (across - 1) as f32;
        debug_assert!(pitch >= scale.side() + QUIET * scale.module);
        for (slot, start) in band.lines.clone().step_by(scale.lines_per_code).enumerate() {
            let (x, y) = (slot as f32 * pitch, band.codes_top + CAPTION);
            let caption = match (start + 1, count.min(start + scale.lines_per_code)) {
                (first, last) if first == last => format!("Line {first} of {count}"),
                (first, last) => format!("Lines {first} to {last} of {count}"),
            };
            canvas.text(x, y - 0.5, Face::Bold.at(7.5), MUTED, &caption);
            let code = &self.codes[start / scale.lines_per_code];
            canvas.code(x, y + QUIET * scale.module, scale.module, code);
        }
    }

    fn draw_text(&self, canvas: &mut Canvas, band: &Band) {
        let (size, height) = (self.scale.text, self.scale.line);
        for (slot, at) in band.lines.clone().enumerate() {
            let top = band.text_top + slot as f32 * height;
            if slot % 2 == 1 {
                canvas.fill(0.0, top, WIDTH, height, TINT);
            }
            let leading = (0.45 * height).min(1.2 * size);
            let y = top + (height - leading) / 2.0 + 0.25 * size;
            canvas.text_to(16.0, y, Face::Bold.at(7.0), MUTED, &(at + 1).to_string());
            let rows = grouped(&self.lines[at], GROUPS);
            canvas.rows([22.0, y], Face::Fixed.at(size), leading, rows);
        }
    }
}

/// A line in rows of `groups` groups each.
pub(super) fn grouped(line: &str, groups: usize) -> impl Iterator<Item = Zeroizing<String>> {
    line.as_bytes().chunks(GROUP * groups).map(|row| {
        let mut text = Zeroizing::new(String::with_capacity(2 * row.len()));
        for (at, &character) in row.iter().enumerate() {
            if at > 0 && at % GROUP == 0 {
                text.push(' ');
            }
            text.push(character.into());
        }
        text
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Paper;
    use crate::sheet::{ABOVE, rooms};

    #[test]
    fn at_any_count_of_lines_nothing_overlaps_and_codes_keep_off_the_folds() {
        for paper in [Paper::A4, Paper::Letter] {
            let (rooms, height) = (rooms(paper), paper.size()[1]);
            for (scale, count) in (1..400).flat_map(|count| SCALES.map(|scale| (scale, count))) {
                let mut last = (0, rooms[0].start);
                for band in scale.bands(count, &rooms, Folds::of(paper)) {
                    let codes = [band.codes_top, band.codes_top + scale.codes_height()];
                    let text = [
                        band.text_top,
                        band.text_top + band.lines.len() as f32 * scale.line,
                    ];
                    for fold in [height / 3.0, height / 2.0, height / 1.5] {
                        let distance = (codes[0] + ABOVE - fold).max(fold - ABOVE - codes[1]);
                        assert!(distance * 25.4 / 72.0 >= 4.0);
                    }
                    for [top, bottom] in if codes < text {
                        [codes, text]
                    } else {
                        [text, codes]
                    } {
                        assert!((band.page, top) >= last && bottom <= rooms[1].end);
                        last = (band.page, bottom);
                    }
                }
            }
        }
    }
}
