//! A handwritten line beside what it should be: finding that, and telling how the two differ.

use zeroize::Zeroizing;

use super::checksum::{MAX_ERASURES, mend_vartime};
use super::error::{LineError, Position};
use super::kind::{LineKind, Symbols, in_alphabet, symbol_of};
use crate::io::budget::Budget;
use crate::text::decode::OTHER;

pub(super) const UNREADABLE: u8 = b'?';

/// The character of the alphabet that `c` most likely stands for.
pub(super) fn likely(c: u8) -> u8 {
    match c {
        b'o' | b'O' => b'0',
        b'i' | b'I' | b'1' => b'l',
        b'b' => b'6',
        b'B' => b'8',
        _ => c | 0x20,
    }
}

/// Whether `typed` can be read, and looks like something other than `wanted`.
pub(super) fn is_unlike(typed: u8, wanted: u8) -> bool {
    typed != UNREADABLE && typed | 0x20 != wanted && likely(typed) != likely(wanted)
}

fn is_illegible(c: u8) -> bool {
    c == UNREADABLE || c == OTHER
}

/// What has moved the rest of a line, and at which of its places, from 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slip {
    None,
    Dropped(usize),
    Extra(usize),
}

impl Slip {
    /// Every dropped and every extra character in a line of this length.
    pub(super) fn all(len: usize) -> impl Iterator<Item = Self> {
        ((0..len).map(Self::Dropped)).chain((0..len).rev().map(Self::Extra))
    }

    /// How many characters were typed for `len`.
    pub(super) fn typed_len(self, len: usize) -> usize {
        match self {
            Self::None => len,
            Self::Dropped(_) => len - 1,
            Self::Extra(_) => len + 1,
        }
    }

    /// Which typed character stands for that at `place`.
    fn source(self, place: usize) -> Option<usize> {
        match self {
            Self::Dropped(at) if place == at => None,
            Self::Dropped(at) if place > at => Some(place - 1),
            Self::Extra(at) if place >= at => Some(place + 1),
            _ => Some(place),
        }
    }

    /// The first `len` characters without the slip, a dropped one as `?`, if there are enough.
    pub(super) fn undone(self, typed: &[u8], len: usize) -> Option<impl Iterator<Item = u8>> {
        let typed = typed.get(..self.typed_len(len))?;
        Some((0..len).map(move |place| self.source(place).map_or(UNREADABLE, |at| typed[at])))
    }

    /// Mends the body that `typed` starts with, believing the likely readings at first, then all
    /// but those of `b`, then none.
    pub(super) fn mend_vartime(self, kind: LineKind, typed: &[u8]) -> Option<Symbols> {
        let typed = Zeroizing::new(Vec::from_iter(self.undone(typed, kind.body_len())?));
        let doubts: [fn(u8) -> bool; 3] = [|_| false, |c| c == b'b', |c| !in_alphabet(c)];
        let mut tried = None;
        doubts.into_iter().find_map(|doubts| {
            let is_erased = |c: u8| is_illegible(c) || doubts(c | 0x20);
            let erased: Vec<_> = (0..typed.len()).filter(|&i| is_erased(typed[i])).collect();
            if erased.len() > MAX_ERASURES || tried.replace(erased.len()) == Some(erased.len()) {
                return None;
            }
            let mut body: Symbols =
                Zeroizing::new(typed.iter().map(|&c| symbol_of(likely(c))).collect());
            mend_vartime(kind, &mut body, &erased).then_some(body)
        })
    }
}

/// Mends a body that has a dropped or an extra character, at the cost of one search.
pub(super) fn search_vartime(kind: LineKind, typed: &[u8], budget: &mut Budget) -> Option<Symbols> {
    let least = typed.get(..kind.body_len() - 1)?;
    let illegible = least.iter().filter(|&&c| is_illegible(c)).count();
    if illegible > MAX_ERASURES + 1 || !budget.spend(1) {
        return None;
    }
    // Two places off, a guess costs only two wrong characters. So every fifth finds most slips.
    let every_fifth = |first| Slip::all(kind.body_len()).skip(first).step_by(5);
    let mut slips = [2, 0, 4, 1, 3].into_iter().flat_map(every_fifth);
    slips.find_map(|slip| slip.mend_vartime(kind, typed))
}

/// The simplest account of how `right` became the start of `typed`, whose characters are `at` these
/// positions. With it come its places in `right`.
pub(super) fn explain_vartime(
    right: &[u8],
    typed: &[u8],
    at: &[Position],
) -> Option<(LineError, Vec<usize>)> {
    let after = |i: usize| Position {
        column: at[i].column + 1,
        ..at[i]
    };
    let cost = |slip: Slip| {
        let pairs = slip.undone(typed, right.len())?.zip(right);
        let wrong = pairs.filter(|&(c, &wanted)| is_unlike(c, wanted)).count();
        // A line seldom ends in the middle of a word, or with the first character of a row.
        let last = slip.typed_len(right.len()) - 1;
        let odd_ends = usize::from(at.get(last + 1) == Some(&after(last)))
            + usize::from(at[last].line != at[last - 1].line);
        Some((wrong + usize::from(slip != Slip::None) + odd_ends, slip))
    };
    let slips = [Slip::None].into_iter().chain(Slip::all(right.len()));
    let (_, slip) = slips.filter_map(cost).min_by_key(|&(cost, _)| cost)?;

    let wrong = |place: usize| {
        let i = slip.source(place)?;
        (typed[i] | 0x20 != right[place]).then_some((place, at[i]))
    };
    let (mut places, mut positions): (Vec<_>, Vec<_>) = (0..right.len()).filter_map(wrong).unzip();
    let (place, position, is_extra) = match slip {
        Slip::None => return Some((LineError::Wrong(positions), places)),
        Slip::Dropped(0) => (0, at[0], false),
        Slip::Dropped(place) => (place, after(place - 1), false),
        Slip::Extra(place) => (place, at[place], true),
    };
    let slip = places.partition_point(|&wrong| wrong < place);
    places.insert(slip, place);
    positions.insert(slip, position);
    let error = match (places.len(), is_extra) {
        (1, false) => LineError::Dropped(position),
        (1, true) => LineError::Extra(position),
        _ => LineError::Shifted {
            places: positions,
            slip,
            is_extra,
        },
    };
    Some((error, places))
}
