//! Keys in the named lists of Vault's JSON and YAML, wherever in a text those stand.

use zeroize::Zeroizing;

use super::{Candidate, Page, Rank, from_base64, from_hex, leading_number, same_key};
use crate::text::decode::TextError;

/// The names that the command line and the HTTP API give to one kind of key.
struct Kind {
    base64: [&'static str; 2],
    hex: [&'static str; 2],
    threshold: &'static str,
}

const UNSEAL: Kind = Kind {
    base64: ["unseal_keys_b64", "keys_base64"],
    hex: ["unseal_keys_hex", "keys"],
    threshold: "unseal_threshold",
};
const RECOVERY: Kind = Kind {
    base64: ["recovery_keys_b64", "recovery_keys_base64"],
    hex: ["recovery_keys_hex", "recovery_keys"],
    threshold: "recovery_keys_threshold",
};

pub(super) fn read(text: &[u8]) -> Result<Page, TextError> {
    let mut page = Page::default();
    page.has_unseal_keys = UNSEAL.read(text, &mut page)?;
    page.has_recovery_keys = RECOVERY.read(text, &mut page)?;
    Ok(page)
}

impl Kind {
    /// Adds the keys of this kind, and says whether there were any.
    fn read(&self, text: &[u8], page: &mut Page) -> Result<bool, TextError> {
        let before = page.candidates.len();
        for name in self.base64 {
            each_item(text, name, |line, item| {
                page.push(Candidate {
                    line,
                    rank: Rank::Sure,
                    hex: None,
                    base64: from_base64(item),
                })
            })?;
        }
        // The hex list repeats the other. A key in which they differ is kept in both forms.
        let mut twins = before..page.candidates.len();
        for name in self.hex {
            each_item(text, name, |line, item| {
                let key = match name {
                    // People use this plain name too, for either encoding.
                    "keys" => Candidate::new(line, Rank::Sure, item),
                    _ => Candidate {
                        line,
                        rank: Rank::Sure,
                        hex: from_hex(item),
                        base64: None,
                    },
                };
                match twins
                    .next()
                    .is_some_and(|twin| same_key(&page.candidates[twin], &key))
                {
                    true => Ok(()),
                    false => page.push(key),
                }
            })?;
        }
        let found = page.candidates.len() > before;
        if found {
            let stated = values(text, self.threshold).filter_map(|at| leading_number(&text[at..]));
            page.thresholds.extend(stated);
        }
        Ok(found)
    }
}

/// Where each value of the field `name` starts.
fn values<'a>(text: &'a [u8], name: &'a str) -> impl Iterator<Item = usize> + 'a {
    let colons = (0..text.len()).filter(|&at| text[at] == b':');
    colons.filter_map(move |colon| {
        let before = text[..colon].trim_ascii_end();
        let before = match before.strip_suffix(b"\"").or(before.strip_suffix(b"'")) {
            Some(quoted) => quoted.strip_suffix(name.as_bytes())?,
            // A sentence may end in "keys:" too, so YAML's names count only in their full form.
            None if name.contains('_') => before.strip_suffix(name.as_bytes())?,
            None => return None,
        };
        let whole = before
            .last()
            .is_none_or(|&c| !c.is_ascii_alphanumeric() && c != b'_');
        whole.then_some(colon + 1)
    })
}

/// Calls `each` with the line and the text of every item in the lists called `name`.
fn each_item(
    text: &[u8],
    name: &str,
    mut each: impl FnMut(usize, &[u8]) -> Result<(), TextError>,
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
            line += text[counted..at].iter().filter(|&&c| c == b'\n').count();
            counted = at;
            let (token, len) = token(item);
            each(line, &token)?;
            rest = &item[len..];
        }
        end = text.len() - rest.len();
    }
    Ok(())
}

/// Steps over commas, comments, quoting marks and YAML's dashes, to the next item if there is one.
fn next_item<'a>(rest: &mut &'a [u8], bracketed: bool) -> Option<&'a [u8]> {
    let past = |text: &'a [u8], end: &[u8]| {
        let at = text.windows(end.len()).position(|seen| seen == end);
        &text[at.map_or(text.len(), |at| at + end.len())..]
    };
    let mut expected = bracketed;
    loop {
        *rest = match *rest {
            [b' ' | b'\n' | b',' | b'>', after @ ..] => after,
            [b'#', ..] | [b'/', b'/', b' ', ..] => past(rest, b"\n"),
            [b'/', b'*', ..] => past(rest, b"*/"),
            [b'-', b' ', after @ ..] if !expected => {
                expected = true;
                after
            }
            [] | [b']' | b'}', ..] => return None,
            item => return expected.then_some(item),
        };
    }
}

/// The item that `item` starts with, and how many bytes it takes there.
fn token(item: &[u8]) -> (Zeroizing<Vec<u8>>, usize) {
    let mut strings = serde_json::Deserializer::from_slice(item).into_iter::<String>();
    let json = item
        .starts_with(b"\"")
        .then(|| strings.next()?.ok())
        .flatten();
    let (mut token, len) = match (json, item[0]) {
        (Some(string), _) => (string.into_bytes(), strings.byte_offset()),
        // YAML's other quotes, or a string that mail has wrapped.
        (None, quote @ (b'"' | b'\'')) => {
            let inside = item[1..].split(|&c| c == quote).next().unwrap_or_default();
            (inside.to_vec(), item.len().min(inside.len() + 2))
        }
        _ => {
            let bare = item
                .split(|c| b" \n,]".contains(c))
                .next()
                .unwrap_or_default();
            (bare.to_vec(), bare.len())
        }
    };
    token.retain(|c| !c.is_ascii_whitespace());
    (Zeroizing::new(token), len)
}
