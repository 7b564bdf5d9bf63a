//! What surrounds every encoding, in every version: magic, length, version, kind, and a checksum.
//!
//! The checksum runs over a share, so it is SipHash, which only adds, rotates and XORs. It leaves out
//! the magic and the length, which are compared instead. So damage to those two is told from bytes of
//! another format and from a cut.

use core::hash::Hasher;

use siphasher::sip::SipHasher24;

use super::{
    fault::Fault,
    fields::{Reader, Writer},
};
use crate::memory::{reveal_equal, stack};

const MAGIC: [u8; 4] = *b"\x89smd";
const VERSION: u8 = 1;
/// The checksum covers the bytes from here on.
const COVERED: usize = MAGIC.len() + 8;
pub(crate) const HEAD_LEN: usize = COVERED + 2;
pub(crate) const CHECKSUM_LEN: usize = 8;

/// The stack that a hasher and its callers take.
const DEPTH: usize = stack::depth(512);

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Share = 1,
    Public = 2,
}

/// Starts an encoding of `len` bytes in all.
pub(crate) fn write_head(to: &mut impl Writer, kind: Kind, len: usize) {
    to.bytes(&MAGIC);
    to.number::<8>(len);
    to.bytes(&[VERSION, kind as u8]);
}

/// Writes the checksums of encodings whose first `shared` bytes are the same, hashing those once.
pub(crate) fn seal<'a>(encodings: impl Iterator<Item = &'a mut [u8]>, shared: usize) {
    stack::scrubbing::<DEPTH, _>(|| {
        let mut start = None;
        for encoding in encodings {
            let (bytes, checksum) = encoding.split_at_mut(encoding.len() - CHECKSUM_LEN);
            let start =
                start.get_or_insert_with(|| hashed(SipHasher24::new(), &bytes[COVERED..shared]));
            checksum.copy_from_slice(&hashed(*start, &bytes[shared..]).finish().to_le_bytes());
        }
    });
}

fn hashed(mut hasher: SipHasher24, bytes: &[u8]) -> SipHasher24 {
    hasher.write(bytes);
    hasher
}

fn has_its_checksum(encoding: &[u8]) -> bool {
    let (bytes, checksum) = encoding[COVERED..].split_at(encoding.len() - COVERED - CHECKSUM_LEN);
    stack::scrubbing::<DEPTH, _>(|| {
        reveal_equal(&SipHasher24::new().hash(bytes).to_le_bytes(), checksum)
    })
}

/// The fields of an intact encoding of this version and kind.
pub(crate) fn open(encoding: &[u8], kind: Kind) -> Result<Reader<'_>, Fault> {
    let len = encoding.len();
    let has_magic = MAGIC.starts_with(&encoding[..len.min(MAGIC.len())]);
    let stated = encoding.get(MAGIC.len()..).and_then(<[u8]>::first_chunk);
    let stated = stated.map_or(u64::MAX, |&bytes| u64::from_le_bytes(bytes));

    if len < HEAD_LEN + CHECKSUM_LEN || !has_its_checksum(encoding) {
        return Err(match has_magic {
            false => Fault::Unrecognized,
            true if stated > len as u64 => Fault::Cut,
            true => Fault::Damaged,
        });
    }
    match (encoding[COVERED], encoding[COVERED + 1]) {
        _ if !has_magic || stated != len as u64 => Err(Fault::Damaged),
        (VERSION, found) if found == kind as u8 => Ok(fields(encoding)),
        (VERSION, 1 | 2) => Err(Fault::WrongKind),
        (VERSION | 0, _) => Err(Fault::Malformed),
        (version, _) => Err(Fault::Version { version }),
    }
}

/// The fields of an encoding that is known to be intact.
pub(crate) fn fields(encoding: &[u8]) -> Reader<'_> {
    Reader(&encoding[HEAD_LEN..encoding.len() - CHECKSUM_LEN])
}
