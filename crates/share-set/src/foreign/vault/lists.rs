//! Stage 2, for keys in the named lists of Vault's JSON and YAML, wherever in a text those stand.

use wiped::Wiped;

use super::Contents;
use super::candidate::{Candidate, Caption, Paragraph, Rank};
use super::threshold::{StatedIn, leading_number};
use crate::foreign::unreadable::marked;
use crate::text::decode::TextError;
use crate::text::slices::{first, leading, line_feeds, trailing};

/// The names that the command line and the HTTP API give to one kind of key.
struct Names {
    base64: [&'static str; 2],
    hex: [&'static str; 2],
    threshold: &'static str,
}

const UNSEAL: Names = Names {
    base64: ["unseal_keys_b64", "keys_base64"],
    hex: ["unseal_keys_hex", "keys"],
    threshold: "unseal_threshold",
};
const RECOVERY: Names = Names {
    base64: ["recovery_keys_b64", "recovery_keys_base64"],
    hex: ["recovery_keys_hex", "recovery_keys"],
    threshold: "recovery_keys_threshold",
};

pub(super) fn read(text: &[u8], contents: &mut Contents) -> Result<(), TextError> {
    contents.has_unseal_keys |= UNSEAL.read(text, contents)?;
    contents.has_recovery_keys |= RECOVERY.read(text, contents)?;
    Ok(())
}

impl Names {
    /// Adds the keys of this kind, and says whether there were any.
    fn read(&self, text: &[u8], contents: &mut Contents) -> Result<bool, TextError> {
        let before = contents.paragraphs.len();
        for name in self.base64 {
            each_item(text, name, |mut key| {
                // A tiny key that is valid hex as well is base64 here.
                if key.is_hex && key.readings.len() == 2 {
                    key.readings.remove(0);
                }
                contents.add(Paragraph::single(key))
            })?;
        }
        // The hex list repeats the other. A key in which they differ is kept in both forms.
        let mut twins = before..contents.paragraphs.len();
        for name in self.hex {
            each_item(text, name, |key| {
                let twin = twins
                    .next()
                    .map(|at| &contents.paragraphs[at].whole.readings);
                match twin {
                    Some(twin) if key.readings.iter().any(|bytes| twin.contains(bytes)) => Ok(()),
                    _ => contents.add(Paragraph::single(key)),
                }
            })?;
        }
        let found = contents.paragraphs.len() > before;
        let stated = values(text, self.threshold).filter_map(|at| leading_number(&text[at..]));
        contents
            .thresholds
            .add(StatedIn::Vault, stated.filter(|_| found));
        Ok(found)
    }
}

fn is_quote(c: &u8) -> bool {
    b"\"'".contains(c)
}

/// Where each value of the field `name` starts.
fn values<'a>(text: &'a [u8], name: &'a str) -> impl Iterator<Item = usize> + 'a {
    let colons = (0..text.len()).filter(|&at| text[at] == b':');
    colons.filter_map(move |colon| {
        let before = text[..colon].trim_ascii_end();
        let quoted = trailing(before, is_quote).len();
        // A sentence may end in "keys:" too, so YAML's names count only in their full form.
        let before = before[..before.len() - quoted].strip_suffix(name.as_bytes());
        let before = before.filter(|_| quoted > 0 || name.contains('_'))?;
        let goes_on = |&c: &u8| c.is_ascii_alphanumeric() || c == b'_';
        (!before.last().is_some_and(goes_on)).then_some(colon + 1)
    })
}

/// Calls `each` with every item in the lists called `name`.
fn each_item(
    text: &[u8],
    name: &str,
    mut each: impl FnMut(Candidate) -> Result<(), TextError>,
) -> Result<(), TextError> {
    let (mut line, mut counted, mut end) = (1, 0, 0);
    for start in values(text, name) {
        if start < end {
            continue;
        }
        let mut rest = text[start..].trim_ascii_start();
        let bracketed = rest.starts_with(b"[");
        rest = &rest[usize::from(bracketed)..];
        while let Some(item) = next_item(&mut rest, bracketed) {
            let at = text.len() - item.len();
            line += line_feeds(&text[counted..at]);
            counted = at;
            let token;
            (token, rest) = take_token(item);
            each(match marked(&token) {
                Some(kind) => Candidate::unreadable(line, kind),
                None => Candidate::new(line, Rank::Sure, Caption::Key, &token),
            })?;
        }
        end = text.len() - rest.len();
    }
    Ok(())
}

/// Steps over commas, comments, quoting marks and YAML's dashes, to the next item if there is one.
fn next_item<'a>(rest: &mut &'a [u8], bracketed: bool) -> Option<&'a [u8]> {
    let mut expected = bracketed;
    loop {
        let past = |end: Option<usize>, len: usize| &rest[end.map_or(rest.len(), |at| at + len)..];
        *rest = match *rest {
            [b' ' | b'\n' | b'\r' | b',' | b'>', after @ ..] => after,
            [b'#', ..] | [b'/', b'/', b' ', ..] => {
                past(rest.iter().position(|c| b"\n\r".contains(c)), 1)
            }
            [b'/', b'*', ..] => past(rest.windows(2).position(|seen| seen == b"*/"), 2),
            [b'-', b' ', after @ ..] if !expected => {
                expected = true;
                after
            }
            // A list of objects is not one of Vault's.
            [] | [b']' | b'}' | b'{', ..] => return None,
            item => return expected.then_some(item),
        };
    }
}

/// The token that `item` starts with, and what follows it. Mail may have wrapped a quoted one, and
/// CSV doubles its quotes.
fn take_token(item: &[u8]) -> (Wiped, &[u8]) {
    let quotes = leading(first(item, 2), is_quote).len();
    let is_empty = quotes == 2 && item.get(2).is_none_or(|c| b" \n\r,]".contains(c));
    let quotes = if is_empty { 1 } else { quotes };
    let ends = |c: &u8| match quotes {
        0 => b" \n\r,]".contains(c),
        _ => *c == item[0],
    };
    let inside = item[quotes..].split(ends).next().unwrap_or_default();
    let mut token = Wiped::default();
    (inside.split(u8::is_ascii_whitespace)).for_each(|part| token.push(part));
    (token, &item[item.len().min(inside.len() + 2 * quotes)..])
}
