//! Naming what people take for shares, but which cannot be read as they are.

use crate::text::armor::base64;
use crate::text::decode::looks_like_text;
use crate::text::line::sound::decode;
use crate::text::slices::{count_in, first, holds};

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
    /// An archive or a compressed file.
    #[error("it is packed with {format}; unpack it first, as with {command}")]
    #[non_exhaustive]
    Packed {
        /// Such as "zip".
        format: &'static str,
        /// A command that unpacks it.
        command: &'static str,
    },
    /// A photograph or a scan.
    #[error("it is a picture; the recovery page reads the QR codes in pictures")]
    Picture,
    /// A PDF with no text that can be read as it stands.
    #[error(
        "it is a PDF; copy its text into a file, as with pdftotext, \
         or give it to the recovery page if it is a scan"
    )]
    Pdf,
    /// The file of a word processor or a spreadsheet.
    #[error("it is an office document; open it and save it as plain text")]
    Document,
    /// What the named service leaves in place of a file that it keeps elsewhere.
    #[error("it is only a placeholder of {0}; download the file itself")]
    Placeholder(&'static str),
    /// One of the numbered parts of a file, to judge by its name.
    #[error(
        "it is named like one part of a file that was cut up; \
         if it is, join the parts in order first, with cat or copy /b"
    )]
    Part,
    /// Zeros where a share should be.
    #[error(
        "it holds zeros in place of data, as a crash or a failed copy leaves; get another copy"
    )]
    Zeros,
    /// Text where gfshare's raw bytes should be.
    #[error(
        "it is text, such as base64 or hex, and a gfshare file is raw bytes; \
         decode it first, as with base64 -d"
    )]
    Spelt,
}

/// How a kind of file is known.
#[derive(Clone, Copy)]
enum Sign {
    /// It has these bytes at this offset.
    At(usize, &'static [u8]),
    /// It is a ciphertext kept as text, with this in it or above it.
    Marked(&'static str),
    /// It has this anywhere in its start.
    Holds(&'static str),
    /// Its name ends so.
    Named(&'static str),
}

const fn packed(format: &'static str, command: &'static str) -> Unreadable {
    Unreadable::Packed { format, command }
}

/// Everything that is known by a fixed sign. The first row that fits counts.
#[rustfmt::skip]
const KINDS: &[(Unreadable, &[Sign])] = {
    use Sign::{At, Holds, Marked, Named};
    use Unreadable::{Age, Document, Encrypted, Pdf, Pgp, Picture, Placeholder};
    &[
        (Pgp, &[Marked("BEGIN PGP MESSAGE")]),
        (Age, &[At(0, b"age-encryption.org/"), Marked("BEGIN AGE ENCRYPTED FILE")]),
        (Encrypted("OpenSSL"), &[At(0, b"Salted__")]),
        (Encrypted("AWS KMS"), &[At(0, b"\x01\x02\x02\x00\x78")]),
        (Encrypted("Ansible Vault"), &[Marked("$ANSIBLE_VAULT;")]),
        (Encrypted("Sealed Secrets"), &[Marked("encryptedData")]),
        (Encrypted("SOPS"), &[Marked("ENC[AES256_GCM")]),
        (Encrypted("Vault's transit engine"), &[Marked("vault:v1:")]),
        // The newer ones are zips, known by their first member.
        (Document, &[
            At(30, b"[Content_Types].xml"), At(30, b"_rels/.rels"), At(30, b"word/"),
            At(30, b"mimetypeapplication/vnd.oasis"), At(0, b"\xd0\xcf\x11\xe0\xa1\xb1"),
        ]),
        (packed("zip", "unzip"), &[At(0, b"PK\x03\x04"), At(0, b"PK\x05\x06"), At(0, b"PK\x07\x08")]),
        (packed("7z", "7z x"), &[At(0, b"7z\xbc\xaf\x27\x1c")]),
        (packed("rar", "unrar x"), &[At(0, b"Rar!\x1a\x07")]),
        (packed("xz", "xz -d"), &[At(0, b"\xfd7zXZ\0")]),
        (packed("zstd", "zstd -d"), &[At(0, b"\x28\xb5\x2f\xfd"), At(0, b"\x50\x2a\x4d\x18")]),
        (packed("bzip2", "bzip2 -d"), &[At(4, b"1AY&SY")]),
        (packed("gzip", "gzip -d"), &[At(0, b"\x1f\x8b\x08")]),
        (packed("lz4", "lz4 -d"), &[At(0, b"\x04\x22\x4d\x18")]),
        (packed("lzip", "lzip -d"), &[At(0, b"LZIP\x01")]),
        (packed("tar", "tar -xf"), &[At(257, b"ustar")]),
        (Picture, &[
            At(0, b"\xff\xd8\xff"), At(0, b"\x89PNG"), At(0, b"GIF87a"), At(0, b"GIF89a"),
            At(0, b"II*\0"), At(0, b"MM\0*"), At(8, b"WEBPVP8"), At(4, b"ftyphei"), At(4, b"ftypmif1"),
            At(4, b"ftypavif"), At(4, b"JXL \r\n"), Named(".bmp"), Named(".svg"),
            Named(".pbm"), Named(".pgm"), Named(".ppm"),
        ]),
        (Pdf, &[At(0, b"%PDF-")]),
        (Placeholder("iCloud"), &[Holds("NSURLFileResourceTypeKey"), Holds("NSURLNameKey"), Named(".icloud")]),
        (Placeholder("Google Drive"), &[Holds("\"doc_id\""), Named(".gdoc"), Named(".gsheet"), Named(".glink")]),
        (Placeholder("Dropbox"), &[Named(".paper"), Named(".web"), Named(".dropbox")]),
        (Placeholder("Nextcloud"), &[Named(".nextcloud")]),
        (Placeholder("ownCloud"), &[Named(".owncloud")]),
        (Placeholder("odrive"), &[Named(".cloud"), Named(".cloudf")]),
        (Placeholder("Resilio Sync"), &[Named(".rsls"), Named(".rslsf")]),
        (Placeholder("Git LFS"), &[At(0, b"version https://git-lfs.")]),
        (Placeholder("git-annex"), &[At(0, b"/annex/objects/")]),
        (Placeholder("a cloud drive, or a shortcut"), &[
            At(0, b"[InternetShortcut]"), At(0, b"L\0\0\0\x01\x14\x02\0"), At(0, b"book\0\0\0\0mark"),
            Named(".webloc"),
        ]),
    ]
};

/// The first kind that has a sign which `fits`.
fn find(fits: impl Fn(Sign) -> bool) -> Option<Unreadable> {
    let mut kinds = KINDS.iter();
    let row = kinds.find(|(_, signs)| signs.iter().any(|&sign| fits(sign)));
    row.map(|&(kind, _)| kind)
}

pub(super) fn by_magic(bytes: &[u8]) -> Option<Unreadable> {
    find(|sign| match sign {
        Sign::At(at, magic) => bytes.get(at..).is_some_and(|rest| rest.starts_with(magic)),
        _ => false,
    })
}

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
    let start = first(start, HEAD_LEN);
    let by_content = || find(|sign| matches!(sign, Sign::Holds(mark) if holds(start, mark)));
    let binary = by_magic(start).or_else(|| ciphertext(start));
    if let Some(kind) = binary.or_else(by_content) {
        return Some(kind);
    }
    let text = decode(start).ok().filter(|_| looks_like_text(start))?;
    // A file of zeros is not empty, though it shows no character.
    if text.trim_ascii().is_empty() && (start.len() <= 8 || !text.is_empty()) {
        return Some(Unreadable::Empty);
    }
    let mut words = text.split(|c| b" \n\"',:".contains(c));
    let of_word = |word: &[u8]| match is_ssss(word) {
        true => Some(Unreadable::Ssss),
        false => ciphertext(&base64::decode(&word[..word.len().min(256) / 4 * 4])?),
    };
    marked(&text)
        .or_else(|| words.find_map(of_word))
        .or_else(|| is_slip39(&text).then_some(Unreadable::Slip39))
}

/// As [`recognize`], for a file with this name, which is empty if it has none. It also knows
/// placeholders by their names, and takes a start of zeros for a file of zeros.
///
/// ```
/// use share_set::foreign::{Unreadable, recognize_file};
///
/// assert_eq!(recognize_file(b"key.1.share", &[0; 4096]), Some(Unreadable::Zeros));
/// let placeholder = recognize_file(b"key.1.share.nextcloud", b" ");
/// assert_eq!(placeholder, Some(Unreadable::Placeholder("Nextcloud")));
/// ```
pub fn recognize_file(name: &[u8], start: &[u8]) -> Option<Unreadable> {
    let name = name.to_ascii_lowercase();
    let is_zeros = start.len() > 8 && start.iter().all(|&byte| byte == 0);
    (is_zeros.then_some(Unreadable::Zeros))
        .or_else(|| by_magic(start))
        .or_else(|| find(|sign| matches!(sign, Sign::Named(end) if name.ends_with(end.as_bytes()))))
        .or_else(|| recognize(start))
}

/// What the names of all the parts start with, if this is named like one [part](Unreadable::Part)
/// of a file: `.001`, `.aa`, `.part1`, `.z01`, or `xaa` as `split` has it.
///
/// gfshare's files have such names too, so ask only about a file that could not be used.
pub fn part_stem(name: &[u8]) -> Option<&[u8]> {
    let at = name.iter().rposition(|c| b"._-".contains(c));
    let (stem, end) = name.split_at(at.map_or(0, |at| at + 1));
    let is_count = |end: &[u8], least: usize| match end {
        [b'a', b'a'..=b'z'] | [b'a', b'a', b'a'..=b'z'] => true,
        _ => (least..=4).contains(&end.len()) && end.iter().all(u8::is_ascii_digit),
    };
    let is_part = match &end.to_ascii_lowercase()[..] {
        [b'p', b'a', b'r', b't', count @ ..] => is_count(count, 1),
        [b'x' | b'z', count @ ..] => is_count(count, 2),
        count => at.is_some() && is_count(count, 2) && matches!(count[0], b'a' | b'0'),
    };
    is_part.then_some(stem)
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
    by_magic(bytes)
        .filter(|kind| matches!(kind, Unreadable::Age | Unreadable::Encrypted(_)))
        .or(is_pgp.then_some(Unreadable::Pgp))
}

/// Whose ciphertext a text says that it holds.
pub(super) fn marked(text: &[u8]) -> Option<Unreadable> {
    find(|sign| matches!(sign, Sign::Marked(mark) if holds(text, mark)))
}

/// Whether a word is a holder's number, a dash and hex, perhaps after a name and a dash.
pub(super) fn is_ssss(word: &[u8]) -> bool {
    let mut parts = word.rsplit(|&c| c == b'-');
    let [value, number] = [(); 2].map(|()| parts.next().unwrap_or_default());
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
    let gaps = count_in(text, |c| b" \n,".contains(c));
    let mut runs = words.chunk_by(bool::eq).filter(|run| run[0]);
    gaps >= 19 && runs.any(|run| run.len() >= 20 && run.len() != 24)
}
