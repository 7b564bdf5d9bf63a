//! What stage 2 lists: pieces of text that may be keys, with every way to read each.

use wiped::Wiped;

use crate::foreign::threshold_one::WHOLE_LEN;
use crate::foreign::unreadable::Unreadable;
use crate::text::armor::base64;
use crate::text::decode::Likeness;
use crate::text::slices::{count_in, leading, trailing};

/// So many characters of base64 are all hex digits with a chance of less than 10^-11.
pub(in crate::foreign) const UNMISTAKABLE_HEX: usize = 24;
/// A token this long, and no word, is a key wherever it stands.
pub(super) const LONG: usize = 20;

/// How surely a piece of text is meant as a key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// It reads as a word, a number or a path.
    Word,
    /// It is short, and could be a name such as `prod2024`.
    Name,
    /// It is short, but looks like no name: the start of a key, or a tiny one.
    Random,
    /// It is labelled as a key, or too long and random to be anything else.
    Sure,
}

impl Rank {
    /// The rank of a token by its characters alone.
    pub(super) fn of(token: &[u8]) -> Self {
        let is_path = token.contains(&b'/') && !token.iter().any(u8::is_ascii_uppercase);
        let mut words = token.split(|c| b" -:_".contains(c));
        match token.len() {
            len if len < 3 || is_path || words.all(is_word) => Self::Word,
            LONG.. if is_name(token) => Self::Word,
            LONG.. => Self::Sure,
            len if len < 6 || is_name(token) => Self::Name,
            _ => Self::Random,
        }
    }
}

/// What stands before a candidate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Caption {
    None,
    /// Such as "Unseal Key 3", or the name of one of Vault's lists.
    Key,
    /// A holder's name, perhaps.
    Other,
}

pub(super) struct Candidate {
    /// The number of its text, and its line there.
    pub(super) text: usize,
    pub(super) line: usize,
    pub(super) rank: Rank,
    pub(super) label: Caption,
    /// How many characters it has, and whether all are hex digits.
    pub(super) len: usize,
    pub(super) is_hex: bool,
    /// Its bytes under each encoding that its characters allow.
    pub(super) readings: Vec<Wiped>,
    /// What it is, if its spelling shows that it is no key to be read.
    pub(super) unreadable: Option<Unreadable>,
}

impl Candidate {
    pub(super) fn new(line: usize, rank: Rank, label: Caption, token: &[u8]) -> Self {
        // Dashes and underscores are URL-safe base64, or else they decorate a key or join a name to it.
        let after_name = token.splitn(2, |c| b"-_.".contains(c)).last();
        let after_name = after_name.filter(|rest| is_usual(rest));
        let mut spellings = vec![token, undecorated(token), after_name.unwrap_or(token)];
        spellings.sort_by_key(|spelling| spelling.len());
        spellings.dedup_by_key(|spelling| spelling.len());
        let mut readings: Vec<Wiped> = spellings.into_iter().flat_map(decodings).collect();
        let is_whole_text = |bytes: &&Wiped| bytes.len() == WHOLE_LEN && is_surely_text(bytes);
        if let Some(text) = readings.iter().find(is_whole_text) {
            readings.extend(decodings(text.trim_ascii()));
        }
        readings.shrink_to_fit();
        Self {
            text: 0,
            line,
            rank,
            label,
            len: token.len(),
            is_hex: is_hex(token),
            readings,
            unreadable: None,
        }
    }

    pub(super) fn unreadable(line: usize, kind: Unreadable) -> Self {
        Self {
            unreadable: Some(kind),
            ..Self::new(line, Rank::Sure, Caption::Key, &[])
        }
    }

    pub(super) fn may_be_key(&self) -> bool {
        self.rank >= Rank::Random
    }

    fn reading(&self, fits: impl Fn(&[u8]) -> bool) -> Option<&[u8]> {
        Some(self.readings.iter().find(|bytes| fits(bytes))?)
    }

    /// The text that it is the base64 or hex of. At Vault's own length it could be a whole key
    /// that happens to be text, which is left for the last stage.
    pub(super) fn inner_text(&self) -> Option<&[u8]> {
        self.reading(|bytes| bytes.len() != WHOLE_LEN && is_surely_text(bytes))
    }

    /// Its reading of `len` bytes.
    pub(super) fn of_len(&self, len: usize) -> Option<&[u8]> {
        self.reading(|bytes| bytes.len() == len)
    }
}

/// What the layout of some lines says about whether they are one key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joining {
    /// One key.
    One,
    /// One key, if other lines make one of the same length. Otherwise a list.
    OneIfRepeated,
    /// Probably a list, or a key above a note.
    Doubtful,
    /// A list.
    List,
}

/// One line, or several that could be one wrapped key.
pub(super) struct Paragraph {
    pub(super) joining: Joining,
    pub(super) whole: Candidate,
    /// Each line, if there are several.
    pub(super) parts: Vec<Candidate>,
}

impl Paragraph {
    pub(super) fn single(whole: Candidate) -> Self {
        Self {
            joining: Joining::One,
            whole,
            parts: Vec::new(),
        }
    }

    /// How many keys it is likely to give.
    pub(super) fn count(&self) -> usize {
        match self.joining {
            Joining::List => self.parts.len(),
            _ => 1,
        }
    }

    /// About how much memory it takes.
    pub(super) fn footprint(&self) -> usize {
        let all = self.parts.iter().chain([&self.whole]);
        let readings = all.flat_map(|candidate| &candidate.readings);
        160 * (1 + self.parts.len()) + readings.map(|bytes| bytes.len()).sum::<usize>()
    }
}

/// A token's bytes as hex and as base64. A share has at least one value and its x.
fn decodings(token: &[u8]) -> impl Iterator<Item = Wiped> + use<> {
    let digits = match token {
        [b'0', b'x', rest @ ..] if rest.len() >= UNMISTAKABLE_HEX => rest,
        _ => token,
    };
    let mut bytes = Wiped::zeroed(digits.len() / 2);
    let hex = (base16ct::mixed::decode(digits, &mut bytes).is_ok()).then_some(bytes);
    // Hex with a few characters before it, or a wrong one in it, is no base64 either.
    let hex_digits = count_in(token, u8::is_ascii_hexdigit);
    let is_hex = hex_digits >= UNMISTAKABLE_HEX && token.len() - hex_digits <= token.len() / 16;
    let base64 = base64::decode(token).filter(|_| !is_hex);
    hex.into_iter()
        .chain(base64)
        .filter(|bytes| bytes.len() >= 2)
}

/// A token without the dashes and underscores at its ends.
pub(super) fn undecorated(token: &[u8]) -> &[u8] {
    trimmed(token, |c| b"-_".contains(&c))
}

pub(super) fn trimmed(token: &[u8], drops: impl Fn(u8) -> bool) -> &[u8] {
    let token = &token[leading(token, |&c| drops(c)).len()..];
    &token[..token.len() - trailing(token, |&c| drops(c)).len()]
}

/// Whether bytes are a text, and too many to be so by chance.
pub(super) fn is_surely_text(bytes: &[u8]) -> bool {
    bytes.len() >= 16 && Likeness::of_vartime(bytes).is_flawless()
}

pub(super) fn is_base64(c: u8) -> bool {
    c.is_ascii_alphanumeric() || b"+/=".contains(&c)
}

pub(super) fn is_hex(token: &[u8]) -> bool {
    token.iter().all(u8::is_ascii_hexdigit)
}

/// Whether a token is as long as Vault's own keys are, in base64 or hex.
pub(super) fn is_usual(token: &[u8]) -> bool {
    token.len() == if is_hex(token) { 66 } else { 44 }
}

/// What parts the groups of a key that is written in groups.
pub(super) fn gap(text: &[u8]) -> Option<u8> {
    b" :-".iter().copied().find(|gap| text.contains(gap))
}

/// Whether so many hex digits are a CRC-32, MD5, SHA-1 or SHA-2.
pub(super) fn is_digest_len(digits: usize) -> bool {
    [8, 32, 40, 56, 64, 96, 128].contains(&digits)
}

/// Whether a token is a number, or letters in the cases that words have.
fn is_word(word: &[u8]) -> bool {
    word.iter().all(u8::is_ascii_digit)
        || word.iter().all(u8::is_ascii_uppercase)
        || (word[0].is_ascii_alphabetic() && word[1..].iter().all(u8::is_ascii_lowercase))
}

/// Whether a token is words and numbers run together, but for a few characters. Random base64
/// changes its case about every second character, and has few vowels.
fn is_name(token: &[u8]) -> bool {
    let (mut rest, mut odd) = (token, 0);
    while let [first, after @ ..] = rest {
        let run = |class: fn(&u8) -> bool| 1 + after.iter().take_while(|c| class(c)).count();
        let len = match first {
            b'0'..=b'9' => run(u8::is_ascii_digit),
            b'A'..=b'Z' if run(u8::is_ascii_uppercase) > 1 => {
                // The last capital may start the next word.
                let len = run(u8::is_ascii_uppercase);
                len - usize::from(rest.get(len).is_some_and(u8::is_ascii_lowercase))
            }
            b'A'..=b'Z' | b'a'..=b'z' => run(u8::is_ascii_lowercase),
            _ => 1,
        };
        let vowels = count_in(&rest[..len], |c| b"aeiouyAEIOU".contains(c));
        let is_plain = match first {
            b'0'..=b'9' => len >= 2,
            b'-' | b'_' | b'.' => true,
            _ => len >= 3 && 4 * vowels >= len,
        };
        odd += if is_plain { 0 } else { len };
        rest = &rest[len..];
    }
    let is_spelt = !is_hex(token) && !token.iter().any(|c| b"+=".contains(c));
    is_spelt && odd <= (token.len() / 5).max(3) && 2 * odd < token.len()
}
