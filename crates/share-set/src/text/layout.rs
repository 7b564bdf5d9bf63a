//! Keyboard layouts.
//!
//! A barcode scanner presses the keys of a US keyboard. A computer that is set to another layout
//! takes them for other characters, and this turns those back. Nothing in a text says which layout
//! it was, so each is a guess for a checksum, a signature or spare keys to judge.

/// What a layout makes of the keys that a scanner presses. It lists only those that differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// Pairs of strings: the characters that arrive, and those that were meant.
    keys: &'static [(&'static str, &'static str)],
    /// Letters made by a dead key and the vowel after it, with the key and the vowels.
    accents: &'static [(&'static str, u8, &'static str)],
}

const QWERTZ: (&str, &str) = ("zyZY", "yzYZ");
const AZERTY: (&str, &str) = ("qaQAwzWZ,?", "aqAQzwZWmM");
const GRAVE: (&str, u8, &str) = ("àèìòùÀÈÌÒÙ", b'+', "aeiouAEIOU");
/// The digits that French and Belgian keyboards have in common, and their punctuation.
const FRENCH: (&str, &str) = ("&é\"'(èçà)°mM;:ù%", "12345790-_;:,.'\"");

impl Layout {
    /// Every layout that is tried, the likelier ones first.
    pub(crate) const ALL: [Self; 11] = [
        // German and Austrian.
        Self {
            keys: &[QWERTZ, ("ß?´`-_öÖäÄ)=", "-_=+/?;:'\"()")],
            accents: &[GRAVE],
        },
        // French.
        Self::of(&[AZERTY, FRENCH, ("-_!§", "68/?")]),
        // Swiss.
        Self {
            keys: &[QWERTZ, ("'?^`-_öÖé)=", "-_=+/?;::()")],
            accents: &[GRAVE],
        },
        // Belgian.
        Self::of(&[AZERTY, FRENCH, ("§!-_=+", "68=+/?")]),
        // Czech.
        Self {
            keys: &[QWERTZ, ("+ěščřžýáíé=´ˇ-\"", "1234567890-=+/:")],
            accents: &[("ďňťĚŠČŘŽĎŇŤ", b'+', "dntESCRYDNT")],
        },
        // Slovak.
        Self::of(&[QWERTZ, ("+ľščťžýáíé=´ˇ-\"", "1234567890-=+/:")]),
        // Hungarian.
        Self::of(&[QWERTZ, ("öüóÓ-É", "0-=+/:")]),
        // Croatian, Slovene and Serbian.
        Self::of(&[QWERTZ, ("'+*-Č", "-=+/:")]),
        // A scanner that is set to French, on a computer that is not.
        Self::of(&[("qaQAwzWZ;:!@#$%^&*()6>.", "aqAQzwZWmM1234567890-/:")]),
        // Scanners that send only the letters as keys.
        Self::SWAPPED,
        Self::of(&[AZERTY]),
    ];

    /// Y and Z alone are swapped. No other layout leaves the first digits of armor as they are.
    pub(super) const SWAPPED: Self = Self::of(&[QWERTZ]);

    const fn of(keys: &'static [(&'static str, &'static str)]) -> Self {
        Self { keys, accents: &[] }
    }
}

/// The most characters that a layout changes.
const MAX_KEYS: usize = 40;

/// A layout, ready to look up characters.
pub(super) struct Keyboard {
    arrived: [u16; MAX_KEYS],
    meant: [u16; MAX_KEYS],
}

impl Keyboard {
    pub(super) fn new(layout: Layout) -> Self {
        let plain = (layout.keys.iter())
            .flat_map(|(arrived, meant)| arrived.chars().zip(meant.bytes().map(u16::from)));
        let accented = layout.accents.iter().flat_map(|&(arrived, key, vowels)| {
            let pair = move |vowel| u16::from_le_bytes([key, vowel]);
            arrived.chars().zip(vowels.bytes().map(pair))
        });
        let (mut arrived, mut meant) = ([0; MAX_KEYS], [0; MAX_KEYS]);
        for (at, (character, keys)) in plain.chain(accented).enumerate() {
            (arrived[at], meant[at]) = (character as u16, keys);
        }
        Self { arrived, meant }
    }

    /// The one or two characters that `code` stands for, padded with zero. Every key is compared.
    pub(super) fn meant(&self, code: u32) -> [u8; 2] {
        let code = u16::try_from(code).unwrap_or(0);
        let keys = self.arrived.iter().zip(&self.meant);
        let pick = |(&arrived, &meant)| meant & u16::from(code == arrived).wrapping_neg();
        let found = keys.map::<u16, _>(pick).fold(0, |all, one| all | one);
        let same = code & u16::from((found == 0) & (code.wrapping_sub(0x20) < 95)).wrapping_neg();
        (found | same).to_le_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_character_has_one_meaning() {
        for layout in Layout::ALL {
            let keys = Keyboard::new(layout);
            for (arrived, meant) in layout.keys {
                let read = arrived.chars().map(|c| keys.meant(c.into()));
                assert!(read.eq(meant.bytes().map(|c| [c, 0])), "{arrived}");
            }
            for &(arrived, key, vowels) in layout.accents {
                let read = arrived.chars().map(|c| keys.meant(c.into()));
                assert!(read.eq(vowels.bytes().map(|c| [key, c])), "{arrived}");
            }
        }
    }
}
