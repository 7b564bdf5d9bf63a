//! Explaining a failed checksum by a slip of the fingers, and undoing it.

use zeroize::Zeroizing;

use super::checksum::{Residue, mend_vartime};
use super::error::{LineError, Position};
use super::kind::{LineKind, PREFIX_LEN, Symbols, in_alphabet};

/// What happened to a body. Places count its letters from 0.
pub(super) enum Typo {
    Wrong(Vec<usize>),
    Swapped(usize),
    Dropped(usize),
    Extra(usize),
    Short,
    Unknown,
}

impl Typo {
    /// `letters` start with the body and may go on past it, and `symbols` are theirs.
    pub(super) fn find_vartime(kind: LineKind, letters: &[u8], symbols: &[u8]) -> Self {
        let len = kind.body_len();
        // An extra or a dropped letter comes first: near the end, it also looks like wrong ones.
        if symbols.len() > len {
            let without = |i| Residue::of(kind, symbols[..i].iter().chain(&symbols[i + 1..=len]));
            if let Some(i) = (0..len).rev().find(|&i| without(i).holds()) {
                return Self::Extra(i);
            }
        }
        let wrong = symbols.get(..len).and_then(|body| {
            let mut places = Residue::of(kind, body).locate_vartime(len, &[])?;
            places.extend((0..len).filter(|&i| !in_alphabet(letters[i])));
            places.sort_unstable();
            places.dedup();
            Some(places).filter(|places| !places.is_empty())
        });
        match wrong.as_deref() {
            Some(&[i]) if i != len - 1 => return Self::Wrong(vec![i]),
            Some(&[i, j]) if j == i + 1 => {
                let mut swapped = Zeroizing::new(symbols[..len].to_vec());
                swapped.swap(i, j);
                if Residue::of(kind, &*swapped).holds() {
                    return Self::Swapped(i);
                }
            }
            _ => {}
        }
        if let Some(body) = symbols.get(..len - 1) {
            let fits = |i: usize| {
                let filled = Residue::of(kind, body[..i].iter().chain(&[0]).chain(&body[i..]));
                filled
                    .locate_vartime(len, &[])
                    .is_some_and(|places| places.iter().all(|&p| p == i))
            };
            if let Some(i) = (0..len).find(|&i| fits(i)) {
                return Self::Dropped(i);
            }
        }
        match wrong {
            Some(places) => Self::Wrong(places),
            None if symbols.len() < len => Self::Short,
            None => Self::Unknown,
        }
    }

    /// The characters of the whole line that it is about, from 0.
    pub(super) fn places(&self) -> Vec<usize> {
        let places = match self {
            Self::Wrong(places) => places,
            Self::Swapped(i) | Self::Dropped(i) | Self::Extra(i) => std::slice::from_ref(i),
            Self::Short | Self::Unknown => &[],
        };
        places.iter().map(|i| PREFIX_LEN + i).collect()
    }

    /// Says it of a body that had `found` letters. `find(i)` is the position of the i-th, from 1.
    pub(super) fn error(
        &self,
        kind: LineKind,
        found: usize,
        mut find: impl FnMut(usize) -> Position,
    ) -> LineError {
        match *self {
            Self::Wrong(ref places) => {
                LineError::Wrong(places.iter().map(|i| find(i + 1)).collect())
            }
            Self::Swapped(i) => LineError::Swapped(find(i + 1)),
            Self::Extra(i) => LineError::Extra(find(i + 1)),
            Self::Dropped(i) => {
                let mut gap = find(i);
                gap.column += 1;
                // With a letter in the last place, that place is wrong rather than empty.
                match i + 1 == kind.body_len() && found > i && find(i + 1) == gap {
                    true => LineError::Wrong(vec![gap]),
                    false => LineError::Dropped(gap),
                }
            }
            Self::Short => LineError::short(kind, PREFIX_LEN + found),
            Self::Unknown => LineError::Checksum,
        }
    }

    /// The body as it was before the slip, if the checksum holds for that.
    pub(super) fn undo_vartime(&self, kind: LineKind, symbols: &[u8]) -> Option<Symbols> {
        let mut body = Zeroizing::new(Vec::with_capacity(symbols.len() + 1));
        body.extend_from_slice(symbols);
        match *self {
            Self::Wrong(_) | Self::Swapped(_) => {}
            Self::Dropped(i) => body.insert(i, 0),
            Self::Extra(i) => drop(body.remove(i)),
            Self::Short | Self::Unknown => return None,
        }
        body.truncate(kind.body_len());
        mend_vartime(kind, &mut body, &[]).then_some(body)
    }
}
