//! Stage 1: taking off what a text is stored in.

use wiped::{Wiped, same};

use super::candidate::LONG;

use crate::text::decode::{MAX_TEXT_LEN, TextError};
use crate::text::line::sound::decode;
use crate::text::saved::number;
use crate::text::slices::{first, leading};

/// Ends a line within a JSON string, which is no line of the file. [`decode`] leaves none.
pub(super) const INNER_BREAK: u8 = b'\r';
const TAR_BLOCK: usize = 512;

/// The members of a tar, with blank lines for their headers. A header's digits would otherwise
/// run into the key after it, alike in every member, so that spare keys confirm a wrong secret.
///
/// A member in UTF-16 or UTF-32 is decoded by itself, since what stands between members is not.
pub(super) fn untarred(bytes: &[u8]) -> Result<Option<Wiped>, TextError> {
    let is_header = |at: &usize| {
        let block = first(&bytes[*at..], TAR_BLOCK);
        matches!(block.get(257..263), Some(b"ustar\0" | b"ustar ")) && block.contains(&0)
    };
    if bytes.len() > MAX_TEXT_LEN || !is_header(&0) {
        return Ok(None);
    }
    let blocks = (0..bytes.len()).step_by(TAR_BLOCK);
    let (mut headers, mut text) = (blocks.filter(is_header).peekable(), Wiped::default());
    while let Some(at) = headers.next() {
        let end = headers.peek().map_or(bytes.len(), |&next| next);
        let padded = bytes.get(at + TAR_BLOCK..end).unwrap_or_default();
        // Its last character may end in zeros, so the stated size counts, unless text follows that.
        let size = str::from_utf8(&bytes[at + 124..at + 136]).unwrap_or_default();
        let size = usize::from_str_radix(size.trim_matches([' ', '\0']), 8).unwrap_or(0);
        let padding = padded.iter().rev().take_while(|&&c| c == 0).count();
        let member = first(padded, size.max(padded.len() - padding));
        text.push(b"\n\n");
        match member.contains(&0) {
            true => text.push(&decode(member)?),
            false => text.push(member),
        }
    }
    Ok(Some(text))
}

/// A decoded text with the escapes of JSON, Markdown and URLs undone.
///
/// No key has `\` or `%` in it, so this needs no parser, and strings within strings come out in
/// the same pass.
pub(super) fn plain(text: &[u8]) -> Result<Wiped, TextError> {
    let mut plain = Wiped::default();
    for line in text.split_inclusive(|&c| c == b'\n') {
        if !line.iter().any(|c| b"\\%".contains(c)) {
            plain.push(line);
            continue;
        }
        let unescaped = unescaped(line.strip_suffix(b"\n").unwrap_or(line));
        // The string may hold a terminal's colours, or typographic quotes.
        let mut inner = decode(&unescaped)?;
        let feeds = inner.iter_mut().filter(|c| **c == b'\n');
        feeds.for_each(|c| *c = INNER_BREAK);
        plain.push(&inner);
        plain.push(b"\n");
    }
    Ok(plain)
}

/// Blanks the names by which a placeholder of Google Drive knows its file. They read as keys.
pub(super) fn blank_drive_ids(text: &mut [u8]) {
    // A placeholder is short.
    let len = text.len().min(4096);
    let text = &mut text[..len];
    for field in [&b"\"doc_id\""[..], b"\"resource_key\""] {
        let Some(at) = text.windows(field.len()).position(|seen| seen == field) else {
            continue;
        };
        let mut pieces = text[at + field.len()..].split(|&c| c == b'"');
        let id = match (pieces.next().map(<[u8]>::trim_ascii), pieces.next()) {
            (Some(b":"), Some(id)) if id.len() >= LONG => Wiped::copy_of(id),
            _ => continue,
        };
        for at in 0..=len - id.len() {
            if same(&text[at..][..id.len()], &id) {
                text[at..][..id.len()].fill(b' ');
            }
        }
    }
}

fn unescaped(mut line: &[u8]) -> Wiped {
    /// Keeps a place after each quotation mark, and is dropped by [`decode`] if it stays unused.
    const SPARE: u8 = 1;
    // By the backslashes of their marks. A string's own line ends have one more.
    let (mut text, mut spares) = (Wiped::default(), [None; 8]);
    while let Some(&first) = line.first() {
        let slashes = leading(line, |&c| c == b'\\').len();
        let (character, len) = match slashes {
            0 => percent(line).unwrap_or((first.into(), 1)),
            _ => escape(&line[slashes..]).unwrap_or(('\\', 0)),
        };
        line = &line[slashes + len..];
        text.push(character.encode_utf8(&mut [0; 4]).as_bytes());
        let depth = slashes.clamp(1, spares.len());
        if character == '"' && (first == b'"' || slashes > 0) && slashes < spares.len() {
            spares[slashes] = Some(text.len());
            text.push(&[SPARE]);
        } else if character == '\n' && !line.starts_with(&br#"\\\\\\\""#[8 - depth..]) {
            // A string of several lines starts on its own, so that their columns line up.
            let spare = spares[..depth].iter_mut().rev().find_map(Option::take);
            spare.into_iter().for_each(|at| text[at] = b'\n');
        }
    }
    text
}

/// What the text after a backslash stands for, and how much of it that takes.
fn escape(text: &[u8]) -> Option<(char, usize)> {
    Some(match *text.first()? {
        b'n' => ('\n', 1),
        b'r' => ('\r', 1),
        b't' => (' ', 1),
        b'u' => (character(text.get(1..5)?)?, 5),
        mark if mark.is_ascii_punctuation() => (mark.into(), 1),
        _ => return None,
    })
}

/// The character that `text` starts with, if that is written as in a URL.
fn percent(text: &[u8]) -> Option<(char, usize)> {
    Some((character(text.strip_prefix(b"%")?.get(..2)?)?, 3))
}

fn character(hex: &[u8]) -> Option<char> {
    char::from_u32(number(hex, 16)?).filter(|&c| c != '\0')
}

#[test]
fn a_sign_is_no_hex_digit() {
    assert_eq!(percent(b"%0A"), Some(('\n', 3)));
    assert_eq!(escape(b"u002b"), Some(('+', 5)));
    assert_eq!((percent(b"%+A"), escape(b"u+02b")), (None, None));
}
