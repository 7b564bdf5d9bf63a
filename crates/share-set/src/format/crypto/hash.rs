//! BLAKE3, at a width that this CPU computes rightly.

use zeroize::Zeroizing;

use crate::format::crypto::self_check::{self, Width};
use crate::io::stack::primitive;

/// The keyed hash of `bytes`.
pub(crate) fn keyed(key: &[u8; 32], bytes: &[u8]) -> blake3::Hash {
    let width = self_check::hash().unwrap_or(Width::Narrow);
    primitive(|| keyed_at(width, key, bytes))
}

pub(crate) fn keyed_at(width: Width, key: &[u8; 32], bytes: &[u8]) -> blake3::Hash {
    if width == Width::Wide {
        return blake3::keyed_hash(key, bytes);
    }
    let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(key));
    for chunk in bytes.chunks(blake3::CHUNK_LEN) {
        hasher.update(chunk);
    }
    hasher.finalize()
}
