//! Stage 4: keys that a barcode scanner typed on another keyboard layout.
//!
//! A key with y and z swapped looks as good as the true one, so spare keys are the only judge: a
//! layout is taken if they confirm more keys in it than in the texts as they stand.

use std::io;

use wiped::{Wiped, same};

use super::{Listing, decide};
use crate::foreign::{Format, Shares};
use crate::io::run::Run;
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
        literal: &Listing,
        stated: Option<usize>,
        given: Option<usize>,
    ) -> Option<Listing> {
        // At a threshold of 1 the keys are copies, and agree in every layout.
        let threshold = stated.or(given).filter(|&threshold| threshold > 1)?;
        let is_kept = |text| {
            self.texts
                .binary_search_by_key(&text, |kept| kept.0)
                .is_ok()
        };
        if !literal
            .blocks
            .iter()
            .all(|block| is_kept(block.whole.place.text))
        {
            return None;
        }
        let mut best = (Support::of(literal, threshold), None);
        if best.0.is_unanimous {
            return None;
        }
        let plain = self.texts.iter().map(|(_, bytes)| decode(bytes).ok());
        let plain: Vec<Wiped> = plain.collect::<Option<_>>()?;
        for layout in Layout::ALL {
            let typed = self
                .texts
                .iter()
                .map(|(_, bytes)| retyped(bytes, layout).ok());
            let typed: Vec<Wiped> = typed.collect::<Option<_>>()?;
            let changed = (0..typed.len()).filter(|&at| !same(&typed[at], &plain[at]));
            for (choice, scanned) in self.choices(changed.collect()).iter().enumerate() {
                let mut listing = Listing::default();
                let read = (self.texts.iter().enumerate()).try_for_each(|(at, (text, bytes))| {
                    let is_scanned = scanned.binary_search(&at).is_ok();
                    listing.read(
                        *text,
                        bytes,
                        if is_scanned { &typed[at] } else { &plain[at] },
                    )
                });
                let support = Support::of(&listing, threshold);
                // Garbling just the texts of wrong keys is no reason to believe the rest.
                let gives_key = |&at: &usize| support.texts.contains(&self.texts[at].0);
                if read.is_ok()
                    && support.texts.len() > best.0.texts.len()
                    && (choice == 0 || scanned.iter().all(gives_key))
                {
                    best = (support, Some(listing));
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
struct Support {
    /// The text of each key that they confirm.
    texts: Vec<usize>,
    is_unanimous: bool,
}

impl Support {
    fn of(listing: &Listing, threshold: usize) -> Self {
        let Ok(found) = decide::keys(&listing.blocks, None, Some(threshold)) else {
            return Self::default();
        };
        let keys = found.keys.into_iter().map(|key| (key.text, key.share));
        let (texts, shares): (Vec<_>, Vec<_>) = keys.unzip();
        let mut shares = Shares::new(Format::Vault, shares, Some(threshold));
        let is_confirmed = shares.ready().is_ok_and(|have| have > threshold)
            && (shares.combine(io::sink(), Run::new().threads(1)))
                .is_ok_and(|len| len >= MIN_SECRET)
            && shares.is_verified();
        let sound = (texts.into_iter().zip(shares.faults()))
            .filter(|(_, fault)| is_confirmed && fault.is_none());
        let texts: Vec<_> = sound.map(|(text, _)| text).collect();
        Self {
            is_unanimous: is_confirmed && texts.len() == shares.faults().len(),
            texts,
        }
    }
}
