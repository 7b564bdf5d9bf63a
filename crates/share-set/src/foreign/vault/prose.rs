//! Stage 2, for keys in plain text: bare, labelled as `operator init` prints them, or among notes.

use super::Contents;
use super::candidate::{
    Candidate, Caption, LONG, Paragraph, Rank, gap, is_base64, is_digest_len, is_hex, is_usual,
    trimmed, undecorated,
};
use super::unescape::INNER_BREAK;
use super::wrapping::{self, Token};
use crate::foreign::unreadable::{Unreadable, is_ssss, marked};
use crate::text::decode::{OTHER, TOO_MANY, TextError};
use crate::text::slices::{first, is_among, last, leading, offset, trailing};

/// Enough for 16 MiB of wrapped keys.
const MAX_TOKENS: usize = 1 << 19;
/// How much of the end of a label is looked at.
const LABEL_REACH: usize = 80;
/// Labels of what is no key, and of what is none if it has a digest's length.
const NOT_KEYS: [&str; 3] = ["token", "nonce", "fingerprint"];
const DIGESTS: &str = "checksum digest hash sha md crc blake";
/// How RFC 7468 names blocks that hold no keys of Vault's.
const OTHER_ARMOR: [&str; 4] = ["CERTIFICATE", "PRIVATE KEY", "PUBLIC KEY", "SIGNATURE"];

pub(super) fn read(text: &[u8], contents: &mut Contents) -> Result<(), TextError> {
    contents.thresholds.read_sentences(text);
    let last_end = text.windows(6).rposition(|seen| seen == b"--END ");
    let mut scan = Scanner {
        contents,
        tokens: Vec::new(),
        line: 1,
        inner_line: 0,
        groups: None,
    };
    let (mut at, mut in_armor) = (0, false);
    for line in text.split_inclusive(|&c| c == b'\n' || c == INNER_BREAK) {
        let (content, cipher) = (line.trim_ascii_end(), marked(line));
        if let Some(kind) = cipher {
            scan.unreadable(kind)?;
            // Such a tool leaves no key of its file in the clear.
            if matches!(kind, Unreadable::Encrypted(_)) {
                break;
            }
        }
        in_armor |= mentions(content, "--BEGIN ")
            && Some(at) < last_end
            && (cipher.is_some() || OTHER_ARMOR.iter().any(|name| mentions(content, name)));
        if in_armor {
            in_armor = !mentions(content, "--END ");
        } else {
            scan.read_line(content)?;
        }
        at += line.len();
        scan.inner_line += 1;
        scan.line += usize::from(line.ends_with(b"\n"));
    }
    wrapping::list(&scan.tokens, scan.contents)?;
    contents.paragraphs.sort_by_key(|lines| lines.whole.line);
    Ok(())
}

struct Scanner<'a, 't> {
    contents: &'a mut Contents,
    tokens: Vec<Token<'t>>,
    /// The line of the file, and that of the text, which also counts lines within strings.
    line: usize,
    inner_line: usize,
    /// The size of the groups that the line above is written in.
    groups: Option<usize>,
}

impl<'t> Scanner<'_, 't> {
    fn unreadable(&mut self, kind: Unreadable) -> Result<(), TextError> {
        let candidate = Candidate::unreadable(self.line, kind);
        self.contents.keep(Paragraph::single(candidate))
    }

    fn read_line(&mut self, line: &'t [u8]) -> Result<(), TextError> {
        let above = self.groups.take();
        let content = unnumbered(line);
        let (label, value) = fields(content).nth(1).unwrap_or((&[], content));
        let value = &content[offset(content, value)..];
        // A value that is one key though it has gaps: groups, or a stray mark after a key's label.
        for (label, value) in [(&[][..], trim(content)), (label, trim(value))] {
            self.groups = group_size(value, above);
            let mut halves = value.split(|&c| is_separator(c));
            let is_marked = names_a_key(label)
                && halves.clone().count() == 2
                && halves.all(|half| is_long_key(half) && !is_usual(half));
            if self.groups.is_some() || (is_marked && !value.contains(&b' ')) {
                return self.push(line, label, value, Surroundings::Alone);
            }
        }
        let is_random = |word: &[u8]| Rank::of(word) >= Rank::Random;
        let is_line_of_keys = words(content).all(is_random) && words(content).any(is_long_key);
        let mut fields = fields(content).peekable();
        while let Some((label, value)) = fields.next() {
            let alone = fields.peek().is_none() && words(value).nth(1).is_none();
            let is_named = names_a_key(label) && !words(value).nth(1).is_some_and(is_random);
            let mut before = label;
            for (index, word) in words(value).enumerate() {
                let surroundings = match Rank::of(word) {
                    _ if alone => Surroundings::Alone,
                    Rank::Sure => Surroundings::AmongWords,
                    Rank::Random if is_line_of_keys || index == 0 && is_named => {
                        Surroundings::AmongWords
                    }
                    _ if word.len() >= LONG && has_both_cases(word) => Surroundings::AmongWords,
                    _ => Surroundings::Fragment,
                };
                if !rules_out(before, word)
                    && !is_in_url(line, word)
                    && !is_sum_of_a_file(content, word)
                {
                    self.push(line, label, word, surroundings)?;
                }
                before = if word.len() < LONG { word } else { b"" };
            }
        }
        Ok(())
    }

    fn push(
        &mut self,
        line: &[u8],
        label: &[u8],
        text: &'t [u8],
        surroundings: Surroundings,
    ) -> Result<(), TextError> {
        let (start, is_grouped) = (offset(line, text), self.groups.is_some());
        let alone = surroundings == Surroundings::Alone;
        let starts_line = start <= 4 && line[..start].iter().all(|c| b" >".contains(c));
        let ends_line = start + text.len() == line.len();
        let is_fragment = surroundings == Surroundings::Fragment
            || text.len() < 3 && !(alone && names_a_key(label));
        // Only a fragment at the end of a long line may start a key, and one below may end it.
        let is_below = self.tokens.last().is_some_and(|above| {
            self.inner_line <= above.inner_line + 2 && above.ends_line | alone
        });
        if is_fragment && !(ends_line && line.len() > 30 || is_below && (starts_line || alone))
            || rules_out(label, text)
        {
            return Ok(());
        }
        if text.len() >= LONG && !is_grouped && is_ssss(text) {
            return self.unreadable(Unreadable::Ssss);
        }
        let is_named =
            names_a_key(label) && !is_fragment && (alone || Rank::of(text) >= Rank::Random);
        if !(is_grouped || is_key_like(text) || is_named && alone && text.len() >= LONG) {
            return Ok(());
        }
        if self.tokens.len() == MAX_TOKENS {
            return Err(TOO_MANY);
        }
        self.contents.has_unseal_keys |= is_named && mentions(label, "unseal");
        self.contents.has_recovery_keys |= is_named && mentions(label, "recovery");
        self.tokens.push(Token {
            line: self.line,
            inner_line: self.inner_line,
            end: start + text.len(),
            rank: if is_named { Rank::Sure } else { Rank::of(text) },
            label: match label {
                [] => Caption::None,
                _ if is_named => Caption::Key,
                _ => Caption::Other,
            },
            is_bare: alone && label.is_empty(),
            starts_line,
            ends_line,
            is_fragment,
            is_grouped,
            text,
        });
        Ok(())
    }
}

/// What else is in the line of a token.
#[derive(Clone, Copy, PartialEq)]
enum Surroundings {
    /// It is the whole of a line, or of a label's value.
    Alone,
    /// It is among other words, and could be a key even so.
    AmongWords,
    /// It is among other words, and could at most be a piece of a key.
    Fragment,
}

/// A line without the "3. " or "3) " of a numbered list.
fn unnumbered(line: &[u8]) -> &[u8] {
    let line = line.trim_ascii_start();
    match line.split_at(leading(first(line, 3), u8::is_ascii_digit).len()) {
        ([_, ..], [b'.' | b')', b' ', rest @ ..]) => rest,
        _ => line,
    }
}

/// Cuts a line at each colon and assignment, and gives each piece with its label: what the piece
/// before it has after its last comma or key.
fn fields(line: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let (mut rest, mut label) = (Some(line), &line[..0]);
    std::iter::from_fn(move || {
        let text = rest?;
        let assigns = |at: usize| {
            let word = || words(last(&text[..at], LONG)).last();
            let is_padding = text[..at].ends_with(b"=") || word().is_some_and(is_long_key);
            let next = text[at + 1..].iter().take(4).find(|c| !b" \"'".contains(c));
            !is_padding
                && next.is_some_and(|&c| c != b'=' && (is_base64(c) || b"-_[(".contains(&c)))
        };
        let end = (0..text.len()).find(|&at| text[at] == b':' || (text[at] == b'=' && assigns(at)));
        rest = end.map(|end| &text[end + 1..]);
        let value = &text[..end.unwrap_or(text.len())];
        let field = (label, value);
        let after_key = words(value).filter(|word| is_long_key(word)).last();
        label = &value[after_key.map_or(0, |key| offset(value, key) + key.len())..];
        // The first label is all that stands before it, and a later one follows another value.
        if text.len() < line.len() {
            label = label.rsplit(|&c| c == b',').next().unwrap_or(label);
        }
        Some(field)
    })
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = text.split(|&c| is_separator(c)).map(trim);
    words.filter(|word| !undecorated(word).is_empty())
}

fn is_separator(c: u8) -> bool {
    b" \"'`,;:()[]{}<>|".contains(&c)
}

/// Drops the quotes, bullets and stops around a token.
fn trim(token: &[u8]) -> &[u8] {
    let token = trimmed(token, |c| {
        is_separator(c) || b"*#.".contains(&c) || c == OTHER
    });
    match token {
        [b'-', b' ', rest @ ..] => rest.trim_ascii_start(),
        [b'_', inside @ .., b'_'] if inside.contains(&b' ') => inside,
        _ => token,
    }
}

fn is_long_key(token: &[u8]) -> bool {
    token.iter().all(|&c| is_base64(c)) && Rank::of(token) == Rank::Sure
}

fn has_both_cases(token: &[u8]) -> bool {
    token.iter().any(u8::is_ascii_lowercase) && token[1..].iter().any(u8::is_ascii_uppercase)
}

/// Whether a token is a key, or a long one with a wrong character or two. Vault's access tokens
/// are not, nor are names with dashes.
fn is_key_like(token: &[u8]) -> bool {
    let is_url_safe = Rank::of(token) >= Rank::Random
        && has_both_cases(token)
        && !token.iter().any(|c| b"+/".contains(c));
    let is_stranger = |c: &&u8| !(is_base64(**c) || is_url_safe && b"-_".contains(c));
    let strangers = undecorated(token).iter().filter(is_stranger).count();
    let is_access_token = token.iter().take(4).any(|&c| c == b'.') && token[0].is_ascii_lowercase();
    strangers <= (token.len() / LONG).min(2) && !is_access_token
}

fn mentions(label: &[u8], word: &str) -> bool {
    (label.windows(word.len())).any(|seen| seen.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether a label says that a token is something else than a key.
fn rules_out(label: &[u8], token: &[u8]) -> bool {
    let label = last(label, LABEL_REACH);
    let mut words = label.split(|c| !c.is_ascii_alphabetic());
    let is_digest = is_hex(token) && is_digest_len(token.len())
        || token.len() == 44 && token.ends_with(b"=")
        || token.len() == 43;
    NOT_KEYS.iter().any(|word| mentions(label, word))
        || (is_digest && words.any(|word| is_among(word, DIGESTS)))
}

fn is_in_url(line: &[u8], token: &[u8]) -> bool {
    let end = offset(line, token) + token.len().min(2);
    let word = trailing(last(&line[..end], 300), |&c| c == b':' || !is_separator(c));
    mentions(word, "http://") || mentions(word, "https://")
}

/// Whether a token starts a line as `sha256sum` prints them, of a file or of standard input.
fn is_sum_of_a_file(line: &[u8], token: &[u8]) -> bool {
    let [b' ', b' ' | b'*', name @ ..] = line.strip_prefix(token).unwrap_or_default() else {
        return false;
    };
    is_hex(token)
        && is_digest_len(token.len())
        && (name == b"-" || name.contains(&b'.') && !name.contains(&b' '))
}

/// Whether a label ends as in "Unseal Key 3", `SHARE_3` or `unseal-0`. The number is not the key's x.
fn names_a_key(label: &[u8]) -> bool {
    let label = trim(last(label, LABEL_REACH));
    let number = trailing(label, |c| c.is_ascii_digit() || b" _-#".contains(c));
    let name = &label[..label.len() - number.len()];
    let ends_in = |word: &&str| mentions(last(name, word.len() + 1), word);
    number.iter().any(u8::is_ascii_digit)
        && ["key", "share", "unseal", "recovery"].iter().any(ends_in)
}

/// The size of the groups that a text is written in: four or more of one size, of which the last
/// may be shorter. Fewer do if they make a usual key, or go on from the line `above`.
fn group_size(text: &[u8], above: Option<usize>) -> Option<usize> {
    let gap = gap(text)?;
    let groups = || text.split(move |&c| c == gap);
    let (count, size) = (groups().count(), groups().take(3).map(<[u8]>::len).max()?);
    let size = above.filter(|&above| size <= above).unwrap_or(size);
    // A slip of the hand must not hide a key.
    let is_stranger = |&&c: &&u8| c != gap && !is_base64(c) && !b"-_".contains(&c);
    let weight = |&c: &u8| if is_separator(c) { 3 } else { 1 };
    let strangers: usize = text.iter().filter(is_stranger).map(weight).sum();
    let is_misfit = |&(at, len): &(usize, usize)| len > size || len < size && at + 1 < count;
    let slips = strangers
        + groups()
            .map(<[u8]>::len)
            .enumerate()
            .filter(is_misfit)
            .count();
    let characters = text.len() + 1 - count;
    let goes_on = above == Some(size) && groups().skip(1).all(|group| group.len() <= size);
    let is_enough = match slips {
        0 | 1 if goes_on => true,
        0 if characters == if is_hex(groups().next()?) { 66 } else { 44 } => 2 * size <= characters,
        0 => size <= 16 && count >= 4 && text.len() >= LONG,
        1 | 2 => {
            size <= 16 && count >= 4 * slips && characters >= 40 && Rank::of(text) > Rank::Word
        }
        _ => false,
    };
    (size >= 2 && is_enough).then_some(size)
}
