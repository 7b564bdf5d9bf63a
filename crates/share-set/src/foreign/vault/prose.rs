//! Keys in plain text: bare, labelled as `operator init` prints them, or among notes.

use zeroize::Zeroizing;

use super::{Candidate, MAX_CANDIDATES, Page, Rank, leading_number};
use crate::text::decode::TextError;

/// A token this long, and no word, is a key wherever it stands.
const LONG: usize = 20;
/// The lengths of Vault's own keys, in base64 and in hex. A line that holds one is not wrapped.
const USUAL_LENS: [usize; 2] = [44, 66];
/// The widths at which `xxd`, `openssl`, `base64`, mail and terminals wrap.
const WRAP_WIDTHS: [usize; 7] = [60, 64, 70, 72, 76, 78, 80];
/// Enough for 16 MiB of wrapped keys.
const MAX_FRAGMENTS: usize = 1 << 19;

/// A key, or as much of one as stands on one line.
struct Fragment<'a> {
    line: usize,
    /// The column at which it ends.
    end: usize,
    rank: Rank,
    /// Whether its line holds nothing else, so that it may continue the line above.
    bare: bool,
    /// Whether a label such as "Unseal Key 3" stands before it.
    labelled: bool,
    text: &'a [u8],
}

pub(super) fn read(text: &[u8]) -> Result<Page, TextError> {
    let mut page = Page {
        thresholds: thresholds(text),
        ..Page::default()
    };
    let mut fragments = Vec::new();
    for (line, content) in (1..).zip(text.split(|&c| c == b'\n')) {
        if content.len() >= 3 || follows_full_line(&fragments, line) {
            scan_line(line, content, &mut page, &mut fragments)?;
        }
    }
    let keys = unwrapped(&fragments).unwrap_or_else(|| {
        page.may_be_wrapped = fragments.windows(2).any(may_be_one_key);
        fragments.chunks(1).collect()
    });
    for parts in keys {
        let room = parts.iter().map(|part| part.text.len()).sum();
        let mut token = Zeroizing::new(Vec::with_capacity(room));
        for part in parts {
            let grouped = is_grouped(part.text);
            token.extend(part.text.iter().filter(|&&c| !(grouped && is_gap(c))));
        }
        let candidate = Candidate::new(parts[0].line, parts[0].rank, &token);
        if candidate.rank > Rank::Word || candidate.readings().next().is_some() {
            page.push(candidate)?;
        }
    }
    Ok(page)
}

/// The numbers after "key threshold of", however the sentence is wrapped.
fn thresholds(text: &[u8]) -> Vec<usize> {
    let words = text
        .split(|c| b" \n>#".contains(c))
        .filter(|word| !word.is_empty());
    let mut before: [&[u8]; 3] = [b""; 3];
    let mut found = Vec::new();
    for word in words {
        let mut pairs = before.iter().zip(["key", "threshold", "of"]);
        if pairs.all(|(seen, wanted)| seen.eq_ignore_ascii_case(wanted.as_bytes())) {
            found.extend(leading_number(word));
        }
        before = [before[1], before[2], word];
    }
    found
}

fn scan_line<'a>(
    line: usize,
    content: &'a [u8],
    page: &mut Page,
    fragments: &mut Vec<Fragment<'a>>,
) -> Result<(), TextError> {
    let (label, value) = split_label(content);
    if ["token", "nonce", "fingerprint"]
        .iter()
        .any(|word| mentions(label, word))
    {
        return Ok(());
    }
    let labelled = names_a_key(label);
    let may_continue = label.is_empty() && follows_full_line(fragments, line);
    let mut push = |text: &'a [u8], alone: bool| {
        let rank = match text.len() < 3 || is_word(text) || is_path(text) {
            _ if labelled && alone => Rank::Sure,
            false if text.len() >= LONG => Rank::Sure,
            false if alone => Rank::Alone,
            true if alone => Rank::Word,
            _ => return Ok(()),
        };
        if labelled {
            page.has_unseal_keys |= mentions(label, "unseal");
            page.has_recovery_keys |= mentions(label, "recovery");
        }
        if fragments.len() == MAX_FRAGMENTS {
            return Err(TextError::TooManyShares {
                limit: MAX_CANDIDATES,
            });
        }
        let end = text.as_ptr_range().end.addr() - content.as_ptr().addr();
        fragments.push(Fragment {
            line,
            end,
            rank,
            bare: alone && label.is_empty(),
            labelled,
            text,
        });
        Ok(())
    };
    let value = trim(value);
    // The end of a wrapped key can be too short to count by itself.
    let is_end =
        may_continue && matches!(value.len(), 1 | 2) && value.iter().all(|&c| is_base64(c));
    // A numbered label names one key, which a stray mark must not turn into two wrong ones.
    let halves = || value.split(|&c| is_separator(c));
    let is_cut =
        labelled && !value.contains(&b' ') && halves().count() == 2 && halves().all(is_long_key);
    if is_end || is_cut || is_grouped(value) {
        return push(value, true);
    }
    let tokens = || {
        value
            .split(|&c| is_separator(c))
            .map(trim)
            .filter(|token| !token.is_empty())
    };
    let alone = tokens().nth(1).is_none();
    let plausible =
        |token: &&[u8]| is_key_like(token) || (labelled && alone && token.len() >= LONG);
    tokens()
        .filter(plausible)
        .try_for_each(|token| push(token, alone))
}

/// Whether the fragment just above `line` ends where text is usually wrapped, or where the one
/// before it does.
fn follows_full_line(fragments: &[Fragment<'_>], line: usize) -> bool {
    fragments.split_last().is_some_and(|(above, before)| {
        let aligned = above.bare && before.last().is_some_and(|part| part.end == above.end);
        line <= above.line + 2 && (aligned || WRAP_WIDTHS.contains(&above.end))
    })
}

/// Whether two fragments that are read apart could as well be one key.
fn may_be_one_key(pair: &[Fragment<'_>]) -> bool {
    let (above, below) = (&pair[0], &pair[1]);
    let is_open = above.rank == Rank::Sure
        && !above.text.ends_with(b"=")
        && !USUAL_LENS.contains(&above.text.len());
    let fits = below.end < above.end || WRAP_WIDTHS.contains(&above.end);
    is_open && fits && below.bare && below.line <= above.line + 2
}

/// Parts a line at its first colon, or at the equals sign of an assignment.
fn split_label(content: &[u8]) -> (&[u8], &[u8]) {
    let assigns = |at: usize| {
        let rest = trim(&content[at + 1..]);
        content[at] == b'=' && rest.first().is_some_and(|&c| is_base64(c) && c != b'=')
    };
    // A label is short. Further on, a colon belongs to a note after the key.
    let at = (0..content.len().min(40))
        .find(|&at| content[at] == b':' || (content[at] == b'=' && assigns(at)));
    match at.map(|at| (&content[..at], &content[at + 1..])) {
        Some((label, value)) if !is_grouped(trim(content)) && !is_long_key(trim(label)) => {
            (label, value)
        }
        _ => (&[], content),
    }
}

fn is_long_key(token: &[u8]) -> bool {
    token.len() >= LONG && token.iter().all(|&c| is_base64(c)) && !is_word(token)
}

fn mentions(label: &[u8], word: &str) -> bool {
    label
        .windows(word.len())
        .any(|seen| seen.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether a label ends as in "Unseal Key 3" or `SHARE_3`. The number is not the key's x.
fn names_a_key(label: &[u8]) -> bool {
    let label = trim(label);
    let name = label
        .iter()
        .rposition(|c| !c.is_ascii_digit() && !b" _#".contains(c));
    let (name, number) = label.split_at(name.map_or(0, |at| at + 1));
    let tail = &name[name.len().saturating_sub(5)..];
    !number.is_empty() && (mentions(tail, "key") || mentions(tail, "share"))
}

fn is_base64(c: u8) -> bool {
    c.is_ascii_alphanumeric() || b"+/=".contains(&c)
}

fn is_separator(c: u8) -> bool {
    b" \"'`,;:()[]{}<>|".contains(&c)
}

fn is_gap(c: u8) -> bool {
    b" -:".contains(&c)
}

/// Drops the quotes, bullets and stops around a token.
fn trim(token: &[u8]) -> &[u8] {
    let keeps = |c: &u8| !is_separator(*c) && !b"*#.-_\x7f".contains(c);
    let start = token.iter().position(keeps).unwrap_or(token.len());
    let end = token.iter().rposition(keeps).map_or(start, |at| at + 1);
    &token[start..end]
}

/// Whether a token is a key, or a long one with a wrong character or two. Vault's access tokens
/// are not.
fn is_key_like(token: &[u8]) -> bool {
    let strangers = token.iter().filter(|&&c| !is_base64(c)).count();
    let is_access_token = token.iter().take(4).any(|&c| c == b'.') && token[0].is_ascii_lowercase();
    token.len() >= 3 && strangers <= (token.len() / LONG).min(2) && !is_access_token
}

fn is_path(token: &[u8]) -> bool {
    token.contains(&b'/') && !token.iter().any(u8::is_ascii_uppercase)
}

/// Whether a token is a number, or letters in the cases that words have.
fn is_word(token: &[u8]) -> bool {
    let word = |word: &[u8]| {
        word.iter().all(u8::is_ascii_digit)
            || word.iter().all(u8::is_ascii_uppercase)
            || (word[0].is_ascii_alphabetic() && word[1..].iter().all(u8::is_ascii_lowercase))
    };
    token.split(|&c| is_gap(c)).all(word)
}

/// Whether a text is four or more groups of one size, the last of which may be shorter.
fn is_grouped(text: &[u8]) -> bool {
    let Some(size) = text
        .iter()
        .position(|&c| is_gap(c))
        .filter(|size| (2..=16).contains(size))
    else {
        return false;
    };
    let fits = |(at, &c): (usize, &u8)| {
        if at % (size + 1) == size {
            c == text[size]
        } else {
            is_base64(c)
        }
    };
    text.len() > 3 * (size + 1) && text.len() >= LONG && text.iter().enumerate().all(fits)
}

/// The fragments of each key, if the keys are wrapped: each then fills one or more lines to the
/// same column, and ends in a shorter one.
fn unwrapped<'a, 't>(fragments: &'a [Fragment<'t>]) -> Option<Vec<&'a [Fragment<'t>]>> {
    let (mut keys, mut rest, mut odd_width) = (Vec::new(), fragments, false);
    while let Some(start) = rest.iter().position(|part| part.rank == Rank::Sure) {
        rest = &rest[start..];
        let head = &rest[0];
        // Mail may put a blank line after each that it wraps.
        let spacing = if WRAP_WIDTHS.contains(&head.end) {
            2
        } else {
            1
        };
        let continues = |pair: &&[Fragment<'_>]| {
            let (above, below) = (&pair[0], &pair[1]);
            let full = above.end == head.end && (!above.text.ends_with(b"=") || below.text == b"=");
            full && below.bare && below.line <= above.line + spacing && below.end <= head.end
        };
        let lines = 1 + rest.windows(2).take_while(continues).count();
        let (key, after) = rest.split_at(lines);
        let tail = &key[lines - 1];
        // A full line under a label is too long to be another key.
        let under_label = head.labelled && tail.text.len() > head.text.len();
        let ends = tail.end < head.end || (lines > 1 && (tail.text.ends_with(b"=") || under_label));
        if !ends || USUAL_LENS.contains(&head.text.len()) {
            return None;
        }
        odd_width |= lines > 2 && head.end > 32 && !WRAP_WIDTHS.contains(&head.end);
        keys.push(key);
        rest = after;
    }
    // At an odd width, full lines are a list of keys above a note, unless the pattern repeats.
    let len = |key: &[Fragment<'_>]| key.iter().map(|part| part.text.len()).sum::<usize>();
    if odd_width && !keys.windows(2).any(|pair| len(pair[0]) == len(pair[1])) {
        return None;
    }
    // A name under each key is no wrapping.
    let is_name = |key: &&[Fragment<'_>]| {
        let tail = key[key.len() - 1].text;
        is_word(tail)
            && !tail.iter().all(u8::is_ascii_hexdigit)
            && !WRAP_WIDTHS.contains(&key[0].end)
    };
    (!keys.iter().all(is_name)).then_some(keys)
}
