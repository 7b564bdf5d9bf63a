//! Vault keys at a threshold of 1.

use share_set::foreign::{Format, split_vault};

use crate::stored::secret_of;
use crate::support::{b64, noise, read_with, unseal_with};
use crate::vault_text::hex;
use crate::{KEYS, ROOT_KEY, unseal};

#[test]
fn a_key_at_a_threshold_of_one_is_whole_whatever_it_ends_in() {
    for last in 0..=255 {
        let secret = [&noise(last, 31)[..], &[last]].concat();
        let key = b64(&secret);
        assert_eq!(*split_vault(&secret[..], 1, 2).unwrap()[1], key);
        for text in [
            format!("Unseal Key 1: {key}"),
            hex(&key),
            secret_of(&format!("  key: {}\n", b64(&key))),
            key,
        ] {
            assert_eq!(
                unseal(&text, Some(1)).0,
                Ok((secret.clone(), false)),
                "{text}"
            );
            assert_eq!(
                read_with(&text, 1).assumed_last_byte,
                (1..=10).contains(&last)
            );
        }
    }
    for secret in [
        ROOT_KEY,
        b"0123456789abcdef0123456789abcdef",
        &KEYS[0].as_bytes()[..32],
    ] {
        assert_eq!(unseal(&b64(secret), Some(1)).0, Ok((secret.into(), false)));
        assert_eq!(unseal_with(&b64(secret), 1).0, Ok((secret.into(), false)));
    }
}

#[test]
fn a_secret_of_any_length_reads_back_from_any_one_share_at_a_threshold_of_one() {
    for len in 1..=50 {
        let secret = noise(len as u8, len);
        for line in split_vault(&secret[..], 1, 12).unwrap() {
            assert_eq!(unseal_with(&line, 1).0.unwrap().0, secret, "{}", *line);
        }
        // As version 0.1.0 wrote them, with an x at every length.
        let old = |x| b64([&secret[..], &[x]].concat());
        assert_eq!(
            unseal_with(&format!("{}\n{}", old(1), old(2)), 1).0,
            Ok((secret.clone(), true))
        );
        assert_eq!(unseal_with(&old(1), 1).0 == Ok((secret, false)), len != 31);
    }
}

#[test]
fn a_mistyped_first_key_does_not_make_the_others_whole() {
    let secret = noise(2, 31);
    let key = |x: u8| [&secret[..], &[x]].concat();
    let mut keys = [3, 1, 1, 1, 1, 2, 4].map(key);
    keys[0][4] ^= 1;
    let text = keys
        .map(|key| format!("Unseal Key: {}\n", b64(key)))
        .concat();
    let mut found = Vec::new();
    let shares = read_with(&text, 1).keys.into_iter().map(|key| key.share);
    let mut shares = share_set::foreign::Shares::new(Format::Vault, shares, Some(1));
    shares.combine(&mut found, share_set::Run::new()).unwrap();
    assert_eq!(found, secret);
}
