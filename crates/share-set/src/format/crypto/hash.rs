//! BLAKE3, at either width.

use zeroize::Zeroizing;

use crate::format::crypto::Width;
use crate::io::stack::primitive;

/// The keyed hash of `bytes`.
pub(crate) fn keyed(width: Width, key: &[u8; 32], bytes: &[u8]) -> blake3::Hash {
    primitive(|| {
        if width == Width::Wide {
            return blake3::keyed_hash(key, bytes);
        }
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(key));
        for chunk in bytes.chunks(blake3::CHUNK_LEN) {
            hasher.update(chunk);
        }
        hasher.finalize()
    })
}
