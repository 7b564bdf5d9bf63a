//! Naming what people take for shares, but which cannot be read as they are.

use base64ct::{Base64, Encoding};
use wiped::Wiped;

use crate::text::decode::{decode, looks_like_text};

/// What an input is, when it holds no share that can be read. It displays as a clause to follow
/// the input's name, with the remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unreadable {
    /// No bytes, or only blank lines.
    #[error("it is empty; get another copy of it")]
    Empty,
    /// An OpenPGP message: binary, armored, or as `vault operator init -pgp-keys` prints it.
    #[error(
        "it is still encrypted with PGP; decrypt it first with gpg --decrypt, \
         after base64 -d for a key as Vault printed it"
    )]
    Pgp,
    /// A file of `age`, binary or armored.
    #[error("it is still encrypted with age; decrypt it first with age --decrypt")]
    Age,
    /// The ciphertext of the tool that is named.
    #[error("it is still encrypted with {0}; decrypt it first")]
    Encrypted(&'static str),
    /// The lines of `ssss-split`.
    #[error("it holds shares of ssss, which are not read here; recover them with ssss-combine")]
    Ssss,
    /// The words of a SLIP-39 share.
    #[error(
        "it looks like the words of SLIP-39 shares, which are not read here; \
         recover them with a wallet or tool for SLIP-39"
    )]
    Slip39,
}

/// How ciphertexts start.
const MAGICS: [(&[u8], Unreadable); 3] = [
    (b"age-encryption.org/", Unreadable::Age),
    (b"Salted__", Unreadable::Encrypted("OpenSSL")),
    (b"\x01\x02\x02\x00\x78", Unreadable::Encrypted("AWS KMS")),
];

/// What stands in or above a ciphertext that is kept as text.
const MARKS: [(&str, Unreadable); 6] = [
    ("BEGIN PGP MESSAGE", Unreadable::Pgp),
    ("BEGIN AGE ENCRYPTED FILE", Unreadable::Age),
    ("$ANSIBLE_VAULT;", Unreadable::Encrypted("Ansible Vault")),
    ("encryptedData", Unreadable::Encrypted("Sealed Secrets")),
    ("ENC[AES256_GCM", Unreadable::Encrypted("SOPS")),
    ("vault:v1:", Unreadable::Encrypted("Vault's transit engine")),
];

/// No more of an input is looked at.
const HEAD_LEN: usize = 64 << 10;

/// Says what an input is, if it is something that people take for a share.
///
/// Give it the input's start, of which 4 KiB are enough, once nothing usable was found there: one
/// file of random bytes in ten thousand starts as a PGP message does.
///
/// ```
/// use share_set::foreign::{Unreadable, recognize};
///
/// assert_eq!(recognize(b"1-8b2f03d1c4a7\n"), Some(Unreadable::Ssss));
/// assert_eq!(recognize(b"a note\n"), None);
/// ```
pub fn recognize(start: &[u8]) -> Option<Unreadable> {
    let start = &start[..start.len().min(HEAD_LEN)];
    if let Some(kind) = ciphertext(start) {
        return Some(kind);
    }
    let text = decode(start).ok().filter(|_| looks_like_text(start))?;
    // A file of zeros is not empty, though it shows no character.
    if text.trim_ascii().is_empty() && (start.len() <= 8 || !text.is_empty()) {
        return Some(Unreadable::Empty);
    }
    let mut words = text.split(|c| b" \n\"',:".contains(c));
    marked(&text)
        .or_else(|| {
            words.find_map(|word| {
                is_ssss(word)
                    .then_some(Unreadable::Ssss)
                    .or_else(|| in_base64(word))
            })
        })
        .or_else(|| is_slip39(&text).then_some(Unreadable::Slip39))
}

/// Whose ciphertext these bytes start.
pub(super) fn ciphertext(bytes: &[u8]) -> Option<Unreadable> {
    // A PGP message starts with a session key (RFC 9580, 5.1 and 5.3): tag, length and version.
    let is_pgp = match *bytes {
        [0xc1, 192..=199, _, 3 | 6, ..] | [0x85, 0..=8, _, 3 | 6, ..] => bytes.len() > 100,
        [0xc1 | 0x84, 60..=191, 3 | 6, ..] => bytes.len() > 100,
        [0xc3 | 0x8c, 4..=127, 4..=6, 1..=79, ..] => bytes.len() > 50,
        _ => false,
    };
    let magic = MAGICS.iter().find(|(magic, _)| bytes.starts_with(magic));
    magic
        .map(|&(_, kind)| kind)
        .or(is_pgp.then_some(Unreadable::Pgp))
}

/// Whose ciphertext a text says that it holds.
pub(super) fn marked(text: &[u8]) -> Option<Unreadable> {
    let has = |mark: &str| text.windows(mark.len()).any(|seen| seen == mark.as_bytes());
    MARKS
        .iter()
        .find(|(mark, _)| has(mark))
        .map(|&(_, kind)| kind)
}

fn in_base64(word: &[u8]) -> Option<Unreadable> {
    let word = &word[..word.len().min(256) / 4 * 4];
    ciphertext(Base64::decode(word, &mut Wiped::zeroed(word.len())).ok()?)
}

/// Whether a word is a holder's number, a dash and hex, perhaps after a name and a dash.
pub(super) fn is_ssss(word: &[u8]) -> bool {
    let mut parts = word.rsplit(|&c| c == b'-');
    let (value, number) = (
        parts.next().unwrap_or_default(),
        parts.next().unwrap_or_default(),
    );
    (1..=3).contains(&number.len())
        && number.iter().all(u8::is_ascii_digit)
        && value.len() >= 8
        && value.len().is_multiple_of(2)
        && value.iter().all(|c| matches!(c, b'0'..=b'9' | b'a'..=b'f'))
}

/// SLIP-39's words have four to eight letters and a share has at least twenty, which prose does
/// not keep up. 24 are rather a BIP-39 phrase.
fn is_slip39(text: &[u8]) -> bool {
    let words: Vec<bool> = text
        .split(|c| !c.is_ascii_alphabetic())
        .filter(|word| !word.is_empty())
        .map(|word| (4..=8).contains(&word.len()))
        .collect();
    // Base64 falls into such pieces too, but with no gaps between them.
    let gaps = text.iter().filter(|c| b" \n,".contains(c)).count();
    let mut runs = words.chunk_by(bool::eq).filter(|run| run[0]);
    gaps >= 19 && runs.any(|run| run.len() >= 20 && run.len() != 24)
}
