//! Vault keys at a threshold of 1.
//!
//! There Vault does not split: its one key is the 32 bytes of the secret, with no x. A secret of
//! another length is no key of Vault's, and is written with an x as at any threshold. A key with an x
//! can be as long as a whole one, and then its last byte and the other keys have to tell them apart.

use wiped::same;

/// The length of the key that Vault makes.
pub(super) const WHOLE_LEN: usize = 32;
/// The lengths that Vault accepts, and so those of keys that could be whole.
pub(super) const AES_LENS: [usize; 3] = [16, 24, WHOLE_LEN];
/// How many keys are compared with all others, which keeps the time linear.
const TRIED: usize = 32;

/// Whether a key ends as that of one of the first ten holders does.
fn ends_in_x(key: &[u8]) -> bool {
    matches!(key.last(), Some(1..=10))
}

/// Whether `keys`, which have one length, are each the whole secret.
pub(super) fn are_whole(keys: &[&[u8]]) -> bool {
    match keys.iter().find(|key| ends_in_x(key)) {
        None => keys.iter().all(|key| AES_LENS.contains(&key.len())),
        Some(key) => key.len() == WHOLE_LEN && !differ_in_x(keys),
    }
}

/// Whether `keys`, which have one length, could be whole as well as end in an x.
pub(super) fn could_be_either(keys: &[&[u8]]) -> bool {
    let numbered = keys.iter().find(|key| ends_in_x(key));
    is_odd(keys) || numbered.is_some_and(|key| AES_LENS.contains(&key.len()) && !differ_in_x(keys))
}

/// Whether `keys` are copies of one, which has neither a whole key's length nor a likely x.
pub(super) fn is_odd(keys: &[&[u8]]) -> bool {
    keys.first().is_some_and(|key| {
        !AES_LENS.contains(&key.len())
            && !ends_in_x(key)
            && keys.iter().all(|other| same(other, key))
    })
}

/// Whether two keys differ only in their last bytes, which shows those to be an x. Any one key may
/// be mistyped, so each of the first is tried.
fn differ_in_x(keys: &[&[u8]]) -> bool {
    let mut numbered = keys.iter().filter(|key| ends_in_x(key)).take(TRIED);
    numbered.any(|key| {
        let last = key.len() - 1;
        keys.iter()
            .any(|other| same(&other[..last], &key[..last]) && other[last] != key[last])
    })
}
