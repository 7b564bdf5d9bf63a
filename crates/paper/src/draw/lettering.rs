//! A font for one text that the standard fonts cannot show: the outlines of just its characters.
//!
//! It goes into the PDF as a Type 3 font, which is plain ASCII. `font/make.py` describes the table.

use std::collections::HashMap;
use std::sync::LazyLock;

use pdf_writer::types::{SystemInfo, UnicodeCmap};
use pdf_writer::{Chunk, Content, Name, Rect, Ref, Str};

/// The font's name in a page's resources.
pub(crate) const NAME: Name = Name(b"Lettering");
/// The code of a font's first character. No code is ASCII, so none reads as a letter in the file.
const FIRST_CODE: u8 = 128;
/// The most different characters in one font.
pub(crate) const MAX_GLYPHS: usize = 128;
/// Thousandths of an em in one unit of the table.
const UNIT: f32 = 2.0;
/// How much taller a capital is than a small letter.
const CAPITAL_LIFT: f32 = 182.0;
/// Every outline lies within this.
const BOUNDS: [f32; 4] = [-1000.0, -500.0, 2000.0, 1300.0];
const SOUND: &str = "the table of letters is as its script writes it";

static ROWS: LazyLock<String> = LazyLock::new(|| {
    let file: &[u8] = include_bytes!("../../font/letters.bin");
    let packed = file.splitn(2, |&byte| byte == 0).last().expect(SOUND);
    let rows = miniz_oxide::inflate::decompress_to_vec_zlib(packed).expect(SOUND);
    String::from_utf8(rows).expect(SOUND)
});

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    for row in ROWS.lines() {
        let mut rest = row.chars();
        let mut next = || rest.next().expect(SOUND);
        let (kind, character) = (next(), next());
        if kind == '=' {
            table.joined.insert([character, next()], next());
        } else {
            let (advance, points) = (rest.as_str().split_once(' ')).unwrap_or((rest.as_str(), ""));
            let glyph = Glyph {
                character,
                advance: length(advance),
                points,
                lift: 0.0,
            };
            table.glyphs.insert(character, glyph);
        }
    }
    table
});

#[derive(Default)]
struct Table {
    glyphs: HashMap<char, Glyph>,
    /// The letter that a letter and an accent make.
    joined: HashMap<[char; 2], char>,
}

fn length(units: &str) -> f32 {
    UNIT * units.parse::<f32>().expect(SOUND)
}

/// Joins each accent to the letter before it, where one character stands for both.
pub(crate) fn composed(text: &str) -> String {
    let mut done = String::with_capacity(text.len());
    for character in text.chars() {
        let letter = done.chars().next_back().filter(|_| !character.is_ascii());
        match letter.and_then(|letter| TABLE.joined.get(&[letter, character])) {
            Some(&joined) => {
                done.pop();
                done.push(joined);
            }
            None => done.push(character),
        }
    }
    done
}

/// The glyph of each character, or the character if it has none.
fn glyphs(text: &str) -> impl Iterator<Item = Result<Glyph, char>> {
    let mut is_on_capital = false;
    text.chars().map(move |character| {
        let mut glyph = *TABLE.glyphs.get(&character).ok_or(character)?;
        if glyph.advance > 0.0 {
            is_on_capital = character.is_uppercase();
        } else if is_on_capital && glyph.contours().flatten().all(|([_, y], _)| y > 500.0) {
            glyph.lift = CAPITAL_LIFT;
        }
        Ok(glyph)
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Glyph {
    character: char,
    advance: f32,
    points: &'static str,
    /// How far it is raised, as an accent over a capital is.
    lift: f32,
}

impl Glyph {
    /// Each contour's points, and whether they are on the curve. The last is the first again.
    fn contours(self) -> impl Iterator<Item = Vec<([f32; 2], bool)>> {
        let mut at = [0.0, self.lift];
        self.points.split('m').skip(1).map(move |contour| {
            let point = |point: &str| {
                let (x, y) = (point.trim_start_matches(['l', 'q']).split_once(',')).expect(SOUND);
                at = [at[0] + length(x), at[1] + length(y)];
                (at, !point.starts_with('q'))
            };
            let mut points: Vec<_> = contour.split_whitespace().map(point).collect();
            points.push(points[0]);
            points
        })
    }

    fn drawing(self) -> Vec<u8> {
        let toward = |from: [f32; 2], to: [f32; 2], part: f32| {
            [0, 1].map(|axis| (from[axis] + part * (to[axis] - from[axis])).round())
        };
        let (mut content, [left, bottom, right, top]) = (Content::new(), BOUNDS);
        content.start_shape_glyph(self.advance, left, bottom, right, top);
        for points in self.contours() {
            let [x, y] = points[0].0;
            content.move_to(x, y);
            for (at, &(point, is_on_curve)) in points.iter().enumerate().skip(1) {
                if !is_on_curve {
                    // Between two control points, the curve passes through their middle.
                    let [from, to] = [points[at - 1], points[at + 1]]
                        .map(|(end, is_on)| toward(point, end, if is_on { 1.0 } else { 0.5 }));
                    let [a, b] = [from, to].map(|end| toward(end, point, 2.0 / 3.0));
                    content.cubic_to(a[0], a[1], b[0], b[1], to[0], to[1]);
                } else if points[at - 1].1 {
                    content.line_to(point[0], point[1]);
                }
            }
        }
        if !self.points.is_empty() {
            content.fill_nonzero();
        }
        content.finish().into_vec()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Lettering(Vec<Glyph>);

impl Lettering {
    /// The font for `text`, or the first character that has no outline.
    ///
    /// Only a font of at most [`MAX_GLYPHS`] characters can be used.
    pub(crate) fn new(text: &str) -> Result<Self, char> {
        let mut font = Self(Vec::new());
        for glyph in glyphs(text) {
            let glyph = glyph?;
            if !font.0.contains(&glyph) {
                font.0.push(glyph);
            }
        }
        Ok(font)
    }

    /// The codes for a row of the font's text.
    pub(crate) fn encode(&self, row: &str) -> Vec<u8> {
        let place = |glyph| self.0.iter().position(|&own| own == glyph);
        let places = glyphs(row).flatten().filter_map(place);
        places.map(|at| FIRST_CODE + at as u8).collect()
    }

    pub(crate) fn width(&self, row: &str, size: f32) -> f32 {
        let advances = glyphs(row).flatten().map(|glyph| glyph.advance);
        advances.sum::<f32>() * size / 1000.0
    }

    /// The font's objects. It has the number `id`, and its parts take theirs from `next`.
    pub(crate) fn objects(&self, id: Ref, next: &mut Ref) -> Chunk {
        let mut chunk = Chunk::new();
        let system = SystemInfo {
            registry: Str(b"Adobe"),
            ordering: Str(b"UCS"),
            supplement: 0,
        };
        let mut unicode = UnicodeCmap::<u8>::new(NAME, system);
        let mut drawings = Vec::new();
        for (glyph, code) in self.0.iter().zip(FIRST_CODE..=u8::MAX) {
            let drawing = next.bump();
            chunk.stream(drawing, &glyph.drawing());
            drawings.push((
                format!("uni{:04X}.{code}", u32::from(glyph.character)),
                drawing,
            ));
            unicode.pair(code, glyph.character);
        }
        let to_unicode = next.bump();
        chunk.stream(to_unicode, &unicode.finish());

        let named = || (drawings.iter()).map(|(name, id)| (Name(name.as_bytes()), *id));
        let [left, bottom, right, top] = BOUNDS;
        let mut font = chunk.type3_font(id);
        font.bbox(Rect::new(left, bottom, right, top))
            .matrix([0.001, 0.0, 0.0, 0.001, 0.0, 0.0])
            .first_char(FIRST_CODE)
            .last_char(FIRST_CODE + (self.0.len() - 1) as u8)
            .widths(self.0.iter().map(|glyph| glyph.advance))
            .to_unicode(to_unicode);
        font.char_procs().pairs(named());
        (font.encoding_custom().differences()).consecutive(FIRST_CODE, named().map(|pair| pair.0));
        drop(font);
        chunk
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::font::encode;

    #[test]
    fn every_outline_is_ascii_and_within_the_bounds() {
        let [left, bottom, right, top] = BOUNDS;
        for glyph in TABLE.glyphs.values() {
            assert!(glyph.drawing().is_ascii() && glyph.advance <= right);
            assert_eq!(glyph.points.is_empty(), glyph.character.is_whitespace());
            for ([x, y], _) in glyph.contours().flatten() {
                let is_within = (left..=right).contains(&x) && (bottom..=top).contains(&y);
                assert!(is_within, "{} at {x}, {y}", glyph.character);
            }
        }
    }

    #[test]
    fn the_table_has_the_alphabets_and_all_that_the_standard_fonts_have() {
        let standard = ('\0'..'\u{3000}').filter(|&c| encode(c).is_some());
        let alphabets = [
            'Ā'..='ɏ',
            'Ḁ'..='ỹ',
            'Α'..='Ρ',
            'Σ'..='ώ',
            'Ѐ'..='ѵ',
            'Ґ'..='ӿ',
        ];
        let text: String = standard.chain(alphabets.into_iter().flatten()).collect();
        assert_eq!(Lettering::new(&text).err(), None);
    }

    #[test]
    fn accents_join_their_letters_in_any_order() {
        let typed = "e\u{323}\u{302} e\u{302}\u{323} ê\u{323} и\u{306} ε\u{301} \u{301}я\u{301}";
        assert_eq!(composed(typed), "ệ ệ ệ й έ \u{301}я\u{301}");
    }

    #[test]
    fn only_an_accent_above_a_capital_is_raised() {
        let lifts = glyphs("Я\u{301}я\u{301}Я\u{323}").map(|glyph| glyph.unwrap().lift);
        assert!(lifts.eq([0.0, CAPITAL_LIFT, 0.0, 0.0, 0.0, 0.0]));
    }
}
