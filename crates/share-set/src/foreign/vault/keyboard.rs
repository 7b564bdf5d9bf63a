//! Stage 4: keys that a barcode scanner typed on another keyboard layout.
//!
//! A key with y and z swapped looks as good as the true one, so spare keys are the only judge: a
//! layout is taken if they confirm more keys in it than in the texts as they stand.

use wiped::{Wiped, same};

use super::{Contents, decide};
use crate::foreign::{Format, Shares};

use crate::text::layout::Layout;
use crate::text::line::sound::{decode, retyped};

/// The longest text that is tried, and the most of them together. Scanners type little.
const MAX_TEXT: usize = 32 << 10;
const MAX_KEPT: usize = 128 << 10;
/// Up to so many texts, of so many bytes together, any may be scanned and the others not.
const MAX_MIXED: (usize, usize) = (6, 4 << 10);
/// Keys of fewer values could agree by chance in one of the guesses.
const MIN_SECRET: u64 = 7;

/// The texts that are tried again, each with its number.
#[derive(Default)]
pub(super) struct Texts {
    texts: Vec<(usize, Wiped)>,
    len: usize,
}

impl Texts {
    pub(super) fn keep(&mut self, text: usize, bytes: &[u8]) {
        if (1..=MAX_TEXT).contains(&bytes.len()) && self.len + bytes.len() <= MAX_KEPT {
            self.len += bytes.len();
            self.texts.push((text, Wiped::copy_of(bytes)));
        }
    }

    /// What the texts hold in the layout that spare keys prefer to `literal`, if there is one.
    pub(super) fn confirmed(
        &self,
        literal: &Contents,
        stated: Option<usize>,
        given: Option<usize>,
    ) -> Option<Contents> {
        // At a threshold of 1 the keys are copies, and agree in every layout.
        let threshold = stated.or(given).filter(|&threshold| threshold > 1)?;
        let is_kept = |text| (self.texts.binary_search_by_key(&text, |kept| kept.0)).is_ok();
        if !(literal.paragraphs.iter()).all(|lines| is_kept(lines.whole.text)) {
            return None;
        }
        let mut best = (Agreement::of(literal, threshold), None);
        if best.0.is_unanimous {
            return None;
        }
        let plain = self.texts.iter().map(|(_, bytes)| decode(bytes).ok());
        let plain: Vec<Wiped> = plain.collect::<Option<_>>()?;
        for layout in Layout::ALL {
            let typed = (self.texts.iter()).map(|(_, bytes)| retyped(bytes, layout).ok());
            let typed: Vec<Wiped> = typed.collect::<Option<_>>()?;
            let changed = (0..typed.len()).filter(|&at| !same(&typed[at], &plain[at]));
            for (choice, scanned) in self.choices(changed.collect()).iter().enumerate() {
                let mut contents = Contents::default();
                let read = (self.texts.iter().enumerate()).try_for_each(|(at, (text, bytes))| {
                    let is_scanned = scanned.binary_search(&at).is_ok();
                    let decoded = if is_scanned { &typed[at] } else { &plain[at] };
                    contents.read(*text, bytes, decoded)
                });
                let agreement = Agreement::of(&contents, threshold);
                // Garbling just the texts of wrong keys is no reason to believe the rest.
                let gives_key = |&at: &usize| agreement.texts.contains(&self.texts[at].0);
                if read.is_ok()
                    && agreement.texts.len() > best.0.texts.len()
                    && (choice == 0 || scanned.iter().all(gives_key))
                {
                    best = (agreement, Some(contents));
                    if best.0.is_unanimous {
                        return best.1;
                    }
                }
            }
        }
        best.1
    }

    /// Which of the texts that a layout changes may have been typed on it: all, and then some.
    fn choices(&self, changed: Vec<usize>) -> Vec<Vec<usize>> {
        if changed.len() > MAX_MIXED.0 || self.len > MAX_MIXED.1 {
            return vec![changed];
        }
        let subset = |mask: usize| {
            let picked = (0..changed.len()).filter(|bit| mask >> bit & 1 == 1);
            picked.map(|bit| changed[bit]).collect()
        };
        (1..1 << changed.len()).rev().map(subset).collect()
    }
}

/// What spare keys say of one reading.
#[derive(Default)]
struct Agreement {
    /// The text of each key that they confirm.
    texts: Vec<usize>,
    is_unanimous: bool,
}

impl Agreement {
    fn of(contents: &Contents, threshold: usize) -> Self {
        let Ok(found) = decide::keys(&contents.paragraphs, None, Some(threshold)) else {
            return Self::default();
        };
        let keys = found.keys.into_iter().map(|key| (key.text, key.share));
        let (texts, shares): (Vec<_>, Vec<_>) = keys.unzip();
        let mut shares = Shares::new(Format::Vault, shares, Some(threshold));
        let is_confirmed = shares.ready().is_ok_and(|have| have > threshold)
            && shares.verified_len() >= Some(MIN_SECRET);
        let sound = (texts.into_iter().zip(shares.faults()))
            .filter(|(_, fault)| is_confirmed && fault.is_none());
        let texts: Vec<_> = sound.map(|(text, _)| text).collect();
        Self {
            is_unanimous: is_confirmed && texts.len() == shares.faults().len(),
            texts,
        }
    }
}
