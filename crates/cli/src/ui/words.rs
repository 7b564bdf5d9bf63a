//! How names, lists and counts are put into messages.

use std::ffi::OsStr;
use std::fmt::{Display, Write};
use std::path::Path;

/// Whether a path is `-`, which stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// How an input is named in a message.
pub(crate) fn shown(path: &Path) -> String {
    match is_standard(path) {
        true => "standard input".into(),
        false => escaped(path.as_os_str()),
    }
}

/// Whether a character can move the cursor, end a line or turn the direction of the text.
pub(crate) fn steers_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{206f}')
}

/// A name that is safe to print: such characters and stray bytes are escaped.
pub(crate) fn escaped(name: &OsStr) -> String {
    let mut text = String::new();
    for run in name.as_encoded_bytes().utf8_chunks() {
        for c in run.valid().chars() {
            match steers_display(c) {
                true => text.extend(c.escape_default()),
                false => text.push(c),
            }
        }
        let _ = write!(text, "{}", run.invalid().escape_ascii());
    }
    text
}

/// How an output is named in a message.
pub(crate) fn destination(path: &Path) -> String {
    if is_standard(path) {
        "standard output".into()
    } else {
        shown(path)
    }
}

/// "1, 2 and 4", cut short when there are very many.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items = items.into_iter();
    let mut words: Vec<String> = items
        .by_ref()
        .take(12)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        last
    } else {
        format!("{} and {last}", words.join(", "))
    }
}

/// "1 share", "2 shares".
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
