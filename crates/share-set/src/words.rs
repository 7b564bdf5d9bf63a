//! Lists, counts and file names, for a program that puts reports into words.

use std::fmt::Display;

/// A list in English, which names at most `most` items and counts the others.
///
/// ```
/// use share_set::words::listed;
///
/// assert_eq!(listed([7], 3), "7");
/// assert_eq!(listed([1, 2, 4], 3), "1, 2 and 4");
/// assert_eq!(listed(1..=9, 3), "1, 2, 3 and 6 more");
/// ```
pub fn listed(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    let mut items = items.into_iter().fuse();
    let mut words = Vec::from_iter(items.by_ref().take(most).map(|item| item.to_string()));
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    match &words[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => words.concat(),
    }
}

/// A count with its noun, whose plural must be made with an s.
///
/// ```
/// use share_set::words::counted;
///
/// assert_eq!([counted(1, "share"), counted(2, "share")], ["1 share", "2 shares"]);
/// ```
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Whether a character can move the cursor, end a line or turn the direction of the text.
///
/// Others choose the names of the files that they send, so escape or replace these in a name
/// before showing it.
///
/// ```
/// use share_set::words::steers_display;
///
/// assert_eq!("key\u{202e}fdp.exe".replace(steers_display, "?"), "key?fdp.exe");
/// ```
pub fn steers_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{206f}')
}
