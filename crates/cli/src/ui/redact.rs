//! Keeping shares that were given as arguments out of messages, which end up in logs.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::Path;

use share_set::ShareLine;

use crate::ui::failure::Failure;
use crate::ui::passwords;

/// The shortest word that is taken for a share: base64 of 15 bytes.
const SHORTEST: usize = 20;
/// Every share line is longer than this.
const BELOW_LINE: usize = 90;
const HIDDEN: &str = "[hidden]";

pub(crate) fn share_as_argument() -> Failure {
    Failure::usage("an argument looks like a share, which other users could see there")
        .hint("Put it in a file, or give - and type it. Clear it from your shell's history.")
}

/// Whether the arguments hold a share line, be it in groups that the shell has taken apart.
pub(crate) fn holds_share_line(arguments: &[OsString]) -> bool {
    let is_free = |word: &OsString| fs::symlink_metadata(word).is_err();
    let is_group = |word: &OsString| {
        word.as_encoded_bytes()
            .iter()
            .all(u8::is_ascii_alphanumeric)
    };
    let is_whole = |word: &OsString| {
        let found = ShareLine::scan(word.as_encoded_bytes()).unwrap_or_default();
        found.iter().any(|found| found.share.is_ok()) && is_free(word)
    };
    arguments.iter().any(is_whole)
        || arguments
            .split(|word| !is_group(word))
            // A short name is not looked up, since it may be that of a mount that hangs.
            .filter(|groups| groups.join(OsStr::new(" ")).len() > BELOW_LINE)
            .flat_map(|groups| groups.split(|word| !is_free(word)))
            .any(|groups| has_line(groups.join(OsStr::new(" ")).as_encoded_bytes()))
}

/// Whether a path that was given as an input leads nowhere, and has the very form of a share.
pub(crate) fn is_share(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    let is_base64 = |c: &u8| c.is_ascii_alphanumeric() || b"+/=".contains(c);
    let is_key = [44, 66].contains(&bytes.len()) && bytes.iter().all(is_base64);
    (is_key && !is_in_a_directory(path) || has_line(bytes)) && fs::symlink_metadata(path).is_err()
}

/// Whether a text is long enough for a share line and holds one, be it mistyped.
fn has_line(text: &[u8]) -> bool {
    text.len() > BELOW_LINE && ShareLine::scan(text).is_ok_and(|all| !all.is_empty())
}

fn is_in_a_directory(path: &Path) -> bool {
    let mut above = path.ancestors().skip(1);
    above.any(|up| up.file_name().is_some() && up.is_dir())
}

/// An argument as it may be repeated: unless it names a file or a place in a directory, each word
/// in it that could be a share of any tool, or a site's password, is left out.
pub(crate) fn repeatable(argument: &OsStr) -> OsString {
    let path = Path::new(argument);
    let Some(text) = argument.to_str() else {
        return argument.into();
    };
    if fs::symlink_metadata(path).is_ok() || is_in_a_directory(path) {
        return argument.into();
    }
    // An option's own name stays.
    let flag = match text.strip_prefix("--") {
        Some(long) => long
            .find('=')
            .filter(|&at| at < SHORTEST)
            .map_or(0, |at| at + 3),
        None if text.starts_with('-') && text.is_char_boundary(2) => 2,
        None => 0,
    };
    let mut kept = text[..flag].to_owned();
    // A share line may be in groups, each too short to be told from a name.
    let rest = &text.as_bytes()[flag..];
    if rest.len() >= 2 * SHORTEST && ShareLine::scan(rest).is_ok_and(|all| !all.is_empty()) {
        return (kept + HIDDEN).into();
    }
    let text = match text[flag..].contains(':') {
        true => &passwords::parse(&text[flag..]).shown,
        false => &text[flag..],
    };
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || "+/=-_".contains(c);
    for part in text.split_inclusive(|c| !is_in_word(c)) {
        let word = part.trim_end_matches(|c| !is_in_word(c));
        kept += if looks_random(word) { HIDDEN } else { word };
        kept += &part[word.len()..];
    }
    kept.into()
}

/// Encoded bytes change between capitals, small letters and digits far more often than names do.
fn looks_random(word: &str) -> bool {
    let class = |c: u8| (c.is_ascii_uppercase(), c.is_ascii_digit());
    let bytes = word.as_bytes();
    let changes = bytes.windows(2).filter(|c| class(c[0]) != class(c[1]));
    let longest_run = word.split(['/', '-', '_']).map(str::len).max();
    word.len() >= SHORTEST
        && (word.ends_with('=') || longest_run >= Some(32) || 3 * changes.count() >= word.len())
}
