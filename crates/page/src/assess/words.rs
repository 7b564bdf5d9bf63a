//! Lists, numbers and names, as the page writes them.

use std::collections::BTreeMap;
use std::fmt::Display;

use share_set::words::{self, counted, steers_display};

/// "1, 2 and 4", or the first ten and how many more.
pub(super) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    words::listed(items, 10)
}

pub(super) fn capitalised(text: impl Display) -> String {
    let mut text = text.to_string();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}

/// Makes a sentence of one of the library's clauses.
pub(super) fn sentence(clause: impl Display) -> String {
    capitalised(clause) + "."
}

pub(super) fn size(len: u64) -> String {
    match len {
        0..10_000 => counted(len, "byte"),
        10_000..1_000_000 => format!("{} kB", (len + 500) / 1000),
        _ => format!("{:.1} MB", len as f64 / 1e6),
    }
}

/// A file's name without the characters that would hide or reverse part of it.
pub(super) fn harmless(name: &str) -> String {
    name.replace(steers_display, "\u{fffd}")
}

/// The name that the secret had, if most of these are `NAME.3.share`, `NAME.public` or `NAME.3.pdf`.
pub(super) fn original_name<'a>(names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let stem = |name: &'a str| match name.rsplit_once('.')? {
        (stem, "public") => Some(stem),
        (numbered, "share" | "pdf") => {
            let (stem, number) = numbered.rsplit_once('.')?;
            number.parse::<u16>().is_ok().then_some(stem)
        }
        _ => None,
    };
    let mut votes = BTreeMap::<_, usize>::new();
    for stem in names.filter_map(stem).filter(|stem| !stem.is_empty()) {
        *votes.entry(stem).or_default() += 1;
    }
    Some(votes.into_iter().max_by_key(|&(_, votes)| votes)?.0)
}

#[test]
fn no_mark_of_direction_is_left_in_a_name() {
    let marks = "\u{61c}\u{200e}\u{200f}\u{202a}\u{202e}\u{2066}\u{2069}\u{206f}";
    for mark in marks.chars().chain("\n\u{1b}\u{85}\u{2028}".chars()) {
        assert_eq!(harmless(&format!("a{mark}b")), "a\u{fffd}b", "{mark:?}");
    }
    let plain = "Schlüssel مفتاح מפתח.1.share";
    assert_eq!(harmless(plain), plain);
}
