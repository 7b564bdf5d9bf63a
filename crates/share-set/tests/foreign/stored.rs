//! Vault keys inside what they are stored in, and things that only look like keys.

use base64ct::{Base64, Base64Url, Base64UrlUnpadded, Encoding};
use share_set::foreign::{Fault, Unreadable, recognize};

use crate::support::{b64, keys_of, noise, read_with, unseal_with};
use crate::vault_text::{cut, hex, lines};
use crate::{KEYS, ROOT_KEY, pattern, read, unseal};

fn digest(seed: usize, len: usize) -> String {
    hex(&b64(noise(seed as u8, len)))
}

/// As a JSON string.
fn quoted(text: &str) -> String {
    let escaped = text
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('\n', "\\n");
    format!("\"{}\"", escaped.replace('\x1b', "\\u001b"))
}

pub(crate) fn secret_of(data: &str) -> String {
    format!(
        "apiVersion: v1\ndata:\n{data}  root: {}\nkind: Secret\nmetadata:\n  creationTimestamp: \"2024-05-06T07:08:09Z\"\n  \
         name: vault-unseal-keys-production-cluster-eu-west\n  resourceVersion: \"12345678\"\n  \
         uid: 0b7e3c1a-52d4-4f7e-9a31-6c2d8e4f5a10\ntype: Opaque\n",
        b64("hvs.Zm9yIHRlc3RzIG9ubHkgMTIz")
    )
}

#[test]
fn keys_are_read_inside_what_they_are_stored_in() {
    let table = lines(|i, key| format!("\x1b[0mUnseal Key {i}: {key}"))
        + "\nInitial Root Token: hvs.Zm9yIHRlc3RzIG9ubHkgMTIz\n\nand a key threshold of 3.\n";
    let json = format!(
        "{{\n  \"unseal_keys_b64\": [\n\"{}\"\n],\n  \"unseal_threshold\": 3\n}}\n",
        KEYS.join("\",\n\"")
    );
    let mut stating = Vec::new();
    for init in [table, json] {
        let utf16: Vec<u8> = init.encode_utf16().flat_map(u16::to_le_bytes).collect();
        stating.extend([
            format!("{{\"value\": {}}}", quoted(&init)),
            quoted(&format!("{{\"SecretString\": {}}}", quoted(&init))),
            format!("id,notes\n1,\"{}\"\n", init.replace('"', "\"\"")),
            secret_of(&format!("  init: {}\n", b64(&init))),
            format!("{{\"data\":{{\"init\":\"{}\"}}}}", b64(quoted(&init))),
            cut(&b64(&init), 76, "\n"),
            b64(b64(&init)),
            b64(utf16),
        ]);
    }
    let bytes = |key: &str| Base64::decode_vec(key).unwrap();
    let certificate = format!(
        "-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n",
        cut(&b64(noise(1, 500)), 64, "\n")
    );
    let bare = [
        secret_of(&lines(|i, key| format!("  unseal-{i}: {}", b64(hex(key))))),
        secret_of(&lines(|i, key| {
            format!("  key{i}: {}", b64(format!("{key}\n")))
        })),
        secret_of(
            &(lines(|i, key| format!("  k{i}: {}", b64(key)))
                + "  ca.crt: "
                + &b64(&certificate)
                + "\n"),
        ),
        lines(|_, key| b64(hex(key))),
        lines(|_, key| b64(format!("{key}\n"))),
        lines(|_, key| cut(&b64(hex(key)), 76, "\n")),
        lines(|_, key| Base64Url::encode_string(&bytes(key))),
        lines(|_, key| key.replace('+', "%2B").replace('/', "%2F")),
        lines(|_, key| format!("<td>&quot;{}&quot;</td>", key.replace('+', "&#43;"))),
        lines(|_, key| format!("__{}__", key.replace('+', "\\+"))),
        lines(|_, key| format!("key-{key}")),
        lines(|_, key| cut(key, 22, "\n")),
        cut(&KEYS.join(" "), 76, "\n"),
        cut(&format!("{KEYS:?}"), 64, "\n"),
        lines(|_, key| {
            cut(
                &format!("curl -d '{{\"key\":\"{key}\"}}' $VAULT_ADDR/v1/sys/unseal"),
                40,
                "\n",
            )
        }),
        lines(|_, key| format!("k8sProd\n{key}\nhttps://example.org/?id=8aF3kQ9zX2mB7cV1nL5pR0tY")),
        lines(|_, key| cut(key, 11, " ")),
        lines(|_, key| format!("{}\n{}", &key[..14], &key[14..])),
        lines(|_, key| format!("{}\n{}", cut(&key[..32], 4, " "), cut(&key[32..], 4, " "))),
        lines(|i, key| format!("A_VERY_LONG_NAME_FOR_THE_PRODUCTION_CLUSTER_KEY_{i}={key}")),
        lines(|i, key| format!("Checksum: sha256:{}\n\n{key}\n", digest(i, 32))),
        lines(|i, key| format!("{}\n{key}", digest(i, 32))),
        lines(|i, key| format!("{}\n{}", hex(key), digest(i, 32))),
        lines(|i, key| format!("{key}\nSHA256 (key{i}) = {}", digest(i, 32))),
        lines(|i, key| format!("{key}\nsha256: {}", b64(noise(i as u8, 32)))),
        lines(|i, key| format!("holder{i},{key},{}", digest(i, 16))),
        lines(|i, key| format!("{key}\n{}", digest(i, 4))),
        lines(|_, key| hex(key)) + &lines(|i, _| format!("{}  key{i}.txt", digest(i, 32))),
        format!(
            "{{\"root_token\":\"{}\",{}}}",
            digest(0, 20),
            lines(|i, key| format!("\"key{i}\":\"{key}\",")).replace('\n', "")
        ),
        format!(
            "{{\"keys\": [{}]}}",
            lines(|i, key| format!("{{\"holder\": {i}, \"value\": \"{key}\"}},"))
        ),
        certificate + &KEYS.join("\n"),
    ];
    for (text, stated) in
        (stating.iter().map(|text| (text, true))).chain(bare.iter().map(|text| (text, false)))
    {
        assert_eq!(
            unseal(text, None),
            (Ok((ROOT_KEY.into(), stated)), vec![]),
            "{text}"
        );
        assert_eq!(
            unseal_with(text, 3),
            (Ok((ROOT_KEY.into(), true)), vec![]),
            "{text}"
        );
    }
}

#[test]
fn a_key_within_a_string_has_the_line_of_that_string() {
    let text = format!(
        "a\nb: {}\nc: {}\n{}",
        quoted(&KEYS[..2].join("\n")),
        b64(KEYS[2..4].join("\n")),
        KEYS[4]
    );
    let found = read(&[text.as_bytes()]).unwrap();
    assert!(found.keys.iter().map(|key| key.line).eq([2, 2, 3, 3, 4]));
}

#[test]
fn url_safe_keys_may_start_or_end_with_a_dash() {
    for first in 0xf8..=0xff {
        for len in [31, 32, 33] {
            let secret = [vec![first], noise(first, len - 1)].concat();
            let key = |x| Base64UrlUnpadded::encode_string(&[&secret[..], &[x]].concat());
            let text = format!("- {}\n- {}\n- {}\n", key(62), key(255), key(7));
            assert_eq!(unseal(&text, None), (Ok((secret, false)), vec![]), "{text}");
        }
    }
}

#[test]
fn a_cut_key_is_never_taken_for_a_note() {
    for form in [str::to_owned, hex] {
        let keys = KEYS.map(form);
        for len in 6..keys[2].len() {
            let three = [&keys[0][..], &keys[1], &keys[2][..len]];
            let each = |line: fn(usize, &str) -> String| {
                (1..)
                    .zip(three)
                    .map(|(i, key)| line(i, key))
                    .collect::<String>()
            };
            for text in [
                each(|_, key| format!("{key}\n")),
                each(|_, key| format!("{key},")),
                each(|i, key| format!("{i}. {key}...\n")),
                each(|i, key| format!("holder {i}: {key}\n")),
                each(|i, key| format!("unseal-{i}: {}\n", b64(key))),
            ] {
                assert!(
                    unseal(&text, None).0.is_err() && unseal_with(&text, 3).0.is_err(),
                    "{text}"
                );
            }
        }
    }
    let single = format!("Unseal Key 1: {}", &b64(noise(0, 32))[..40]);
    assert_eq!(unseal_with(&single, 1).1, [(0, Fault::Cut)]);
    assert!(read_with(&single[14..], 1).assumed_last_byte);
    let text = format!("{}\n{}\n", &KEYS[0][..12], KEYS[1..].join("\n"));
    assert_eq!(
        unseal_with(&text, 3),
        (Ok((ROOT_KEY.into(), true)), vec![(0, Fault::Cut)])
    );
}

#[test]
fn ciphertexts_and_the_shares_of_other_tools_are_named() {
    let sealed = |start: &[u8], i: usize| [start, &noise(i as u8, 300)].concat();
    let armored = |name: &str| {
        format!(
            "-----BEGIN {name}-----\n\n{}\n-----END {name}-----",
            cut(&b64(noise(0, 200)), 64, "\n")
        )
    };
    let cases: [(&dyn Fn(usize) -> String, Unreadable); 9] = [
        (
            &|i| format!("Unseal Key {i}: {}", b64(sealed(b"\xc1\xc0\x4c\x03", i))),
            Unreadable::Pgp,
        ),
        (&|i| b64(sealed(b"\x85\x01\x0c\x03", i)), Unreadable::Pgp),
        (&|_| armored("PGP MESSAGE"), Unreadable::Pgp),
        (&|_| armored("AGE ENCRYPTED FILE"), Unreadable::Age),
        (
            &|i| b64(sealed(b"age-encryption.org/v1\n", i)),
            Unreadable::Age,
        ),
        (
            &|i| b64(sealed(b"Salted__", i)),
            Unreadable::Encrypted("OpenSSL"),
        ),
        (
            &|i| {
                format!(
                    "key{i}: ENC[AES256_GCM,data:{},type:str]",
                    b64(noise(i as u8, 44))
                )
            },
            Unreadable::Encrypted("SOPS"),
        ),
        (&|i| format!("{i}-{}", digest(i, 33)), Unreadable::Ssss),
        (
            &|i| format!("vault-0{i}-{}", digest(i, 10)),
            Unreadable::Ssss,
        ),
    ];
    for (line, kind) in cases {
        let text = lines(|i, _| line(i));
        assert_eq!(recognize(text.as_bytes()), Some(kind), "{text}");
        let (result, faults) = unseal_with(&text, 2);
        assert!(
            result.is_err()
                && faults
                    .iter()
                    .all(|(_, fault)| *fault == Fault::Unreadable(kind)),
            "{text}"
        );
        // Beside keys that can be read, it is one that cannot.
        let mixed = format!("{}\n{}\n{}\n", KEYS[0], KEYS[1], line(3));
        let (result, faults) = unseal(&mixed, None);
        assert!(
            result.is_err() && faults == [(2, Fault::Unreadable(kind))],
            "{mixed}"
        );
    }
    let words = "duckling enlarge academic academic ".repeat(5);
    for text in [words.clone(), words.to_uppercase().replace(' ', "\n")] {
        assert_eq!(recognize(text.as_bytes()), Some(Unreadable::Slip39));
        assert!(read(&[text.as_bytes()]).unwrap().keys.is_empty());
    }
    for empty in [&b""[..], b"\r\n", b"\xff\xfe", b"\xef\xbb\xbf"] {
        assert_eq!(recognize(empty), Some(Unreadable::Empty));
    }
    for other in [
        &[0; 100][..],
        &noise(0, 5000),
        KEYS.join("\n").as_bytes(),
        b"made on 2024-01-15 by me",
    ] {
        assert_eq!(recognize(other), None);
    }
}

/// Any of these would take minutes if a step were repeated for each part of the text.
#[test]
fn a_text_of_one_thing_repeated_is_read_in_linear_time() {
    for part in [
        "\\",
        "a=",
        "=",
        "key 1:",
        "--BEGIN CERTIFICATE\n",
        "&#",
        "x1Y2z3A4b5C6d7E8f9G0a1\n",
        "1",
        "ab ",
        "a1B2c3 ",
    ] {
        let found = read(&[part.repeat(200_000 / part.len()).as_bytes()]);
        assert!(!found.is_ok_and(|found| found.keys.len() > 4096));
    }
}

#[test]
fn what_starts_the_next_line_is_no_part_of_a_key() {
    let forms: [fn(usize, &str) -> String; 4] = [
        |i, key| format!("Unseal Key {i}: {}\n", key.trim_end_matches('=')),
        |i, key| format!("{i},Alice,{key}\n"),
        |i, key| format!("{i}\n{}\n", key.replace('+', "-").replace('/', "_")),
        |_, key| format!("- {}\n", hex(key)),
    ];
    for len in [10, 27, 32, 47] {
        for form in forms {
            let secret = [vec![0xf8], pattern(len - 1)].concat();
            let key = |x| b64([&secret[..], &[x]].concat());
            let text: String = (1..=3).map(|x| form(x.into(), &key(x))).collect();
            // Among other words, a short key cannot be told from them.
            if len > 10 || !text.contains("Alice") {
                assert_eq!(unseal(&text, None).0, Ok((secret, false)), "{text}");
            }
        }
    }
}

#[test]
fn a_note_never_stands_in_for_a_mistyped_key() {
    let text = format!("{}!\nPassword: Xk29fjQp\nKeys\n", &KEYS[0][..43]);
    assert!(unseal_with(&text, 1).0.is_err());
}

#[test]
fn lines_within_strings_within_strings_keep_their_columns() {
    // Each key fills 64 columns, as the lines of a wrapped one would.
    let mut text = keys_of(&noise(1, 47))[..4].join("\n") + "\n";
    for _ in 0..4 {
        assert_eq!(read_with(&text, 4).keys.len(), 4, "{text}");
        text = format!("{{\"value\": {}}}", quoted(&text));
    }
}
