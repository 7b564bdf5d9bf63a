//! Three of the fonts that every PDF reader supplies, in the Windows-1252 encoding.

/// The characters from 0x80 to 0x9F, with a zero where there is none.
const EXTRAS: &str = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

/// The standard advances, in thousandths of the size, of the characters from the space on.
const HELVETICA: [u16; 224] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
    0, 556, 0, 222, 556, 333, 1000, 556, 556, 333, 1000, 667, 333, 1000, 0, 611, 0, 0, 222, 222,
    333, 333, 350, 556, 1000, 333, 1000, 500, 333, 944, 0, 500, 667, 278, 333, 556, 556, 556, 556,
    260, 556, 333, 737, 370, 556, 584, 333, 737, 333, 400, 584, 333, 333, 333, 556, 537, 278, 333,
    333, 365, 556, 834, 834, 834, 611, 667, 667, 667, 667, 667, 667, 1000, 722, 667, 667, 667, 667,
    278, 278, 278, 278, 722, 722, 778, 778, 778, 778, 778, 584, 778, 722, 722, 722, 722, 667, 667,
    611, 556, 556, 556, 556, 556, 556, 889, 500, 556, 556, 556, 556, 278, 278, 278, 278, 556, 556,
    556, 556, 556, 556, 556, 584, 611, 556, 556, 556, 556, 500, 556, 500,
];
const HELVETICA_BOLD: [u16; 224] = [
    278, 333, 474, 556, 556, 889, 722, 238, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 333, 333, 584, 584, 584, 611, 975, 722, 722, 722, 722, 667,
    611, 778, 722, 278, 556, 722, 611, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 333, 278, 333, 584, 556, 333, 556, 611, 556, 611, 556, 333, 611, 611, 278, 278, 556,
    278, 889, 611, 611, 611, 611, 389, 556, 333, 611, 556, 778, 556, 556, 500, 389, 280, 389, 584,
    0, 556, 0, 278, 556, 500, 1000, 556, 556, 333, 1000, 667, 333, 1000, 0, 611, 0, 0, 278, 278,
    500, 500, 350, 556, 1000, 333, 1000, 556, 333, 944, 0, 500, 667, 278, 333, 556, 556, 556, 556,
    280, 556, 333, 737, 370, 556, 584, 333, 737, 333, 400, 584, 333, 333, 333, 611, 556, 278, 333,
    333, 365, 556, 834, 834, 834, 611, 722, 722, 722, 722, 722, 722, 1000, 722, 667, 667, 667, 667,
    278, 278, 278, 278, 722, 722, 778, 778, 778, 778, 778, 584, 778, 722, 722, 722, 722, 667, 667,
    611, 556, 556, 556, 556, 556, 556, 889, 556, 556, 556, 556, 556, 278, 278, 278, 278, 611, 611,
    611, 611, 611, 611, 611, 584, 611, 611, 611, 611, 611, 556, 611, 556,
];
const COURIER: u16 = 600;

#[derive(Clone, Copy)]
pub(crate) enum Face {
    Plain,
    Bold,
    /// For what must be copied character by character.
    Fixed,
}

impl Face {
    pub(crate) const ALL: [Self; 3] = [Self::Plain, Self::Bold, Self::Fixed];

    pub(crate) fn name(self) -> &'static [u8] {
        match self {
            Self::Plain => b"Helvetica",
            Self::Bold => b"Helvetica-Bold",
            Self::Fixed => b"Courier-Bold",
        }
    }

    pub(crate) fn at(self, size: f32) -> Font {
        Font { face: self, size }
    }
}

/// A face at a size in points.
#[derive(Clone, Copy)]
pub(crate) struct Font {
    pub(crate) face: Face,
    pub(crate) size: f32,
}

impl Font {
    pub(crate) fn width(self, text: &str) -> f32 {
        let advance = |byte: u8| match self.face {
            Face::Plain => HELVETICA[usize::from(byte - b' ')],
            Face::Bold => HELVETICA_BOLD[usize::from(byte - b' ')],
            Face::Fixed => COURIER,
        };
        let advances = text.chars().filter_map(encode).map(advance);
        advances.map(f32::from).sum::<f32>() * self.size / 1000.0
    }

    pub(crate) fn wrap(self, text: &str, width: f32) -> Vec<&str> {
        wrap(text, width, |row| self.width(row))
    }
}

/// Breaks a text into rows of at most `width`: at spaces, or inside a word that is too wide.
pub(crate) fn wrap(text: &str, width: f32, measure: impl Fn(&str) -> f32) -> Vec<&str> {
    let (mut rows, mut rest) = (Vec::new(), text.trim_matches(' '));
    while !rest.is_empty() {
        let mut ends = rest
            .char_indices()
            .map(|(at, c)| (at, at + c.len_utf8()))
            .skip(1);
        let cut = match ends.find(|&(_, end)| measure(&rest[..end]) > width) {
            Some((at, end)) => rest[..end].rfind(' ').unwrap_or(at),
            None => rest.len(),
        };
        rows.push(&rest[..cut]);
        rest = rest[cut..].trim_start_matches(' ');
    }
    rows
}

/// The byte for a character, if the fonts can show it. A soft hyphen would show as a hard one.
pub(crate) fn encode(character: char) -> Option<u8> {
    match character {
        '\0' | '\u{ad}' => None,
        ' '..='~' | '\u{a0}'..='\u{ff}' => Some(character as u8),
        _ => (EXTRAS.chars().position(|c| c == character)).map(|at| 0x80 + at as u8),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_that_encodes_has_a_byte_of_its_own_and_a_width() {
        let shown: Vec<char> = ('\0'..'\u{3000}')
            .filter(|&c| encode(c).is_some())
            .collect();
        let bytes: std::collections::BTreeSet<_> = shown.iter().map(|&c| encode(c)).collect();
        assert_eq!((shown.len(), bytes.len()), (217, 217));
        assert_eq!(['€', '’', 'Ÿ'].map(encode), [0x80, 0x92, 0x9f].map(Some));
        for (c, face) in shown.iter().flat_map(|c| Face::ALL.map(|face| (c, face))) {
            assert!(face.at(10.0).width(&c.to_string()) > 1.0, "{c}");
        }
    }

    #[test]
    fn rows_break_at_spaces_and_else_anywhere() {
        let rows = Face::Fixed.at(10.0).wrap(" ab cd  éfghijk l ", 31.0);
        assert_eq!(rows, ["ab cd", "éfghi", "jk l"]);
    }
}
