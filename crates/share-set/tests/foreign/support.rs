//! Vault keys that are the same at every run, and reading them with a threshold.

use base64ct::{Base64, Encoding};
use share_set::foreign::{Format, VaultKeys, VaultReader};

use crate::{Combined, combine};

pub(crate) fn b64(bytes: impl AsRef<[u8]>) -> String {
    Base64::encode_string(bytes.as_ref())
}

pub(crate) fn noise(seed: u8, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    blake3::Hasher::new()
        .update(&[seed])
        .finalize_xof()
        .fill(&mut bytes);
    bytes
}

pub(crate) fn read_with(text: &str, threshold: usize) -> VaultKeys {
    let mut reader = VaultReader::new();
    reader.read(text.as_bytes()).unwrap();
    reader.finish_with(Some(threshold)).unwrap()
}

pub(crate) fn unseal_with(text: &str, threshold: usize) -> Combined {
    let shares = read_with(text, threshold)
        .keys
        .into_iter()
        .map(|key| key.share);
    combine(Format::Vault, shares.collect(), Some(threshold))
}

/// Five keys on lines through `secret`, the same at every run.
pub(crate) fn keys_of(secret: &[u8]) -> Vec<String> {
    let times = |a: u8, x: u8| {
        let step = |sum: u8, bit: u8| (sum << 1) ^ (0x1b * (sum >> 7)) ^ (a * (x >> bit & 1));
        (0..8).rev().fold(0, step)
    };
    let slopes = noise(7, secret.len());
    let key = |x: u8| {
        let value = |(&byte, &slope): (&u8, &u8)| byte ^ times(slope, x);
        b64(secret
            .iter()
            .zip(&slopes)
            .map(value)
            .chain([x])
            .collect::<Vec<_>>())
    };
    [23, 190, 77, 141, 5].map(key).into()
}
