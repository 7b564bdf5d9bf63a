//! Vault keys in the texts that people keep them in.

use base64ct::{Base64, Encoding};
use proptest::prelude::*;
use share_set::foreign::{Fault, ForeignError, split_vault};
use share_set::{Error, MAX_TEXT_LEN, TextError};

use crate::{KEYS, ROOT_KEY, pattern, read, unseal};

pub(crate) fn hex(key: &str) -> String {
    Base64::decode_vec(key)
        .unwrap()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

pub(crate) fn lines(each: impl Fn(usize, &str) -> String) -> String {
    (1..)
        .zip(KEYS)
        .map(|(i, key)| each(i, key) + "\n")
        .collect()
}

pub(crate) fn cut(text: &str, size: usize, gap: &str) -> String {
    let parts: Vec<_> = text
        .as_bytes()
        .chunks(size)
        .map(String::from_utf8_lossy)
        .collect();
    parts.join(gap)
}

#[test]
fn keys_are_found_however_they_are_kept() {
    let init = lines(|i, key| format!("Unseal Key {}: {key}", 6 - i))
        + "\nInitial Root Token: hvs.Zm9yIHRlc3RzIG9ubHkgMTIz\n\nVault initialized with 5 key shares \
           and a key\nthreshold of 3. See https://example.org/docs/concepts/seal for more.\n";
    let list = |form: fn(&str) -> String| KEYS.map(|key| format!("\"{}\"", form(key))).join(",\n");
    let json = format!(
        "{{\"unseal_keys_b64\": [{}], \"unseal_keys_hex\": [{}], \"unseal_threshold\": 3,\n\
         \"recovery_keys_b64\": [], \"recovery_keys_threshold\": 2, \"root_token\": \"s.x\"}}",
        list(str::to_owned),
        list(hex)
    );
    let stating = [
        init.replace('\n', "\r\n"),
        init.replace("Unseal", "\x1b[0mRecovery"),
        init.replace('\n', "\n> "),
        init.replace(": ", ":\n"),
        json.replace('/', "\\/").replace('+', "\\u002B"),
        json.replace("unseal_threshold", "recovery_keys_threshold")
            .replace(": 2", ": 3")
            .replace("unseal", "recovery"),
        format!(
            "$ vault operator init -format=json\n{}\n",
            json.replace('\n', "")
        ),
        format!(
            "root_token: s.x\nunseal_keys_b64:\n{}unseal_threshold: 3\n",
            lines(|_, key| format!("- {key}"))
        ),
        json,
    ];
    let bare = [
        lines(|_, key| hex(key).to_uppercase()),
        lines(|i, key| if i % 2 == 0 { hex(key) } else { key.into() }),
        lines(|i, key| format!("{i}. `{key}` (kept by holder {i})")),
        lines(|i, key| format!("export UNSEAL_KEY_{i}=\"{key}\"")),
        lines(|i, key| format!("{key}: holder {i}")),
        lines(|i, key| format!("| holder{i} | {key} |")),
        lines(|_, key| format!("Dave\n{key}\n2024")),
        lines(|i, key| format!("{i}\n{key}\nok")),
        lines(|_, key| cut(key, 4, " ")),
        lines(|_, key| cut(&hex(key), 6, "-")),
        lines(|_, key| cut(&hex(key), 2, ":")),
        lines(|_, key| cut(&hex(key), 60, "\n")),
        lines(|_, key| cut(&hex(key), 60, "\r\n\r\n")),
        lines(|_, key| cut(&hex(key), 64, "\n")),
        lines(|i, key| cut(&format!("Unseal Key {i}: {}", hex(key)), 72, "\n")),
        format!(
            "Keys\nprod2024\nkeep this safe here, from /etc/vault/keys/prod2024\n{}",
            KEYS.join(" ")
        ),
        format!(
            "{{\"keys\": [{}], \"keys_base64\": [{}]}}",
            list(hex),
            list(str::to_owned)
        ),
        format!("[{}]", list(str::to_owned)),
    ];
    let texts = stating
        .iter()
        .map(|text| (text, None))
        .chain(bare.iter().map(|text| (text, Some(3))));
    for (text, threshold) in texts {
        assert_eq!(read(&[text.as_bytes()]).unwrap().keys.len(), 5, "{text}");
        assert_eq!(
            unseal(text, threshold),
            (Ok((ROOT_KEY.into(), true)), vec![]),
            "{text}"
        );
    }
}

#[test]
fn a_mistyped_key_is_named_and_not_taken_for_a_note() {
    for label in ["", "Unseal Key 9: "] {
        for form in [str::to_owned, hex] {
            let keys = KEYS.map(form);
            for (at, with) in
                (0..keys[1].len()).flat_map(|at| ["", "0", "!", "é"].map(|with| (at, with)))
            {
                let mut typed = keys.clone();
                typed[1].replace_range(at..=at, with);
                let text: String = typed.iter().map(|key| format!("{label}{key}\n")).collect();
                let (result, faults) = unseal(&text, Some(3));
                assert_eq!(
                    result.map(|(secret, _)| secret),
                    Ok(ROOT_KEY.into()),
                    "{text}"
                );
                let named: Vec<usize> = faults.iter().map(|fault| fault.0).collect();
                assert_eq!(
                    named,
                    if typed == keys { vec![] } else { vec![1] },
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn json_names_the_line_at_which_its_two_lists_differ() {
    let b64 = lines(|i, key| {
        format!(
            "\"{}\",",
            if i == 2 {
                key.replace('K', "L")
            } else {
                key.into()
            }
        )
    });
    let hexes = lines(|_, key| format!("\"{}\",", hex(key)));
    let text = format!("{{\"unseal_keys_b64\": [\n{b64}],\n\"unseal_keys_hex\": [\n{hexes}]}}");
    assert_eq!(read(&[text.as_bytes()]).unwrap().keys[1].line, 3);
    assert_eq!(
        unseal(&text, Some(3)),
        (Ok((ROOT_KEY.into(), true)), vec![(1, Fault::Wrong)])
    );
}

#[test]
fn a_single_unseal_key_is_the_secret_itself() {
    let text = format!(
        "Unseal Key 1: {}\nand a key threshold of 1.",
        Base64::encode_string(ROOT_KEY)
    );
    assert_eq!(unseal(&text, None).0, Ok((ROOT_KEY.into(), false)));
}

#[test]
fn hex_against_base64_is_settled_by_the_other_keys_or_reported() {
    let points = |text: &str| {
        let found = read(&[text.as_bytes()]).unwrap();
        (
            found
                .keys
                .iter()
                .filter_map(|key| key.share.x())
                .collect::<Vec<_>>(),
            found.assumed_hex,
        )
    };
    assert_eq!(points("a1b2\nx1/C\n"), (vec![0xf6, 0xc2], false));
    assert_eq!(points("a1b2\nc3d4\n"), (vec![0xb2, 0xd4], true));
    assert_eq!(
        points("a1b2c3d4e5f6\n0a1b2c3d4e5f\n"),
        (vec![0xf6, 0x5f], false)
    );
}

#[test]
fn a_key_that_looks_like_a_path_or_a_word_is_still_a_key() {
    let text = b"etc/vault/keys/prod2\nAbcdefghijklmnopqrst\nx1Y2z3A4b5C6d7E8f9G0\n/etc/vault/keys/prod2024";
    let lines: Vec<usize> = read(&[text])
        .unwrap()
        .keys
        .iter()
        .map(|key| key.line)
        .collect();
    assert_eq!(lines, [1, 2, 3]);
}

/// Searching for each comment's end anew would take hours.
#[test]
fn comments_that_never_end_are_read_once() {
    for opening in ["\"keys\":[#", "\"keys\":/*"] {
        assert!(
            read(&[opening.repeat(400_000).as_bytes()])
                .unwrap()
                .keys
                .is_empty()
        );
    }
}

#[test]
fn texts_of_two_sets_are_refused() {
    let mixed = |a: String, b: String| {
        matches!(
            read(&[a.as_bytes(), b.as_bytes()]),
            Err(Error::Foreign(ForeignError::Mixed(_)))
        )
    };
    assert!(mixed(
        format!("Unseal Key 1: {}", KEYS[0]),
        format!("Recovery Key 1: {}", KEYS[1])
    ));
    assert!(mixed(
        "a key threshold of 2".into(),
        "a key threshold of 3".into()
    ));
}

#[test]
fn vault_secrets_and_texts_have_limits() {
    let error = |len, holders| match split_vault(&vec![7; len][..], 2, holders) {
        Err(Error::Foreign(error)) => error,
        other => panic!("{:?}", other.map(|lines| lines.len())),
    };
    assert_eq!(error(0, 3), ForeignError::EmptySecret);
    assert_eq!(error(1, 256), ForeignError::TooManyHolders(256));
    let ForeignError::SecretTooLong { limit } = error(MAX_TEXT_LEN, 255) else {
        panic!()
    };
    assert_eq!(error(limit + 1, 255), ForeignError::SecretTooLong { limit });
    let lines = split_vault(&vec![7; limit][..], 2, 255).unwrap();
    assert!(lines.iter().map(|line| line.len() + 2).sum::<usize>() <= MAX_TEXT_LEN);
    let flood = read(&[format!("{}\n", KEYS[0]).repeat(5000).as_bytes()]);
    assert!(matches!(
        flood,
        Err(Error::Foreign(ForeignError::Text(
            TextError::TooManyShares { .. }
        )))
    ));
}

#[test]
fn vault_shares_of_every_small_length_read_back() {
    for len in (1..=20).flat_map(|len| [len; 40]).chain(21..=130) {
        let lines = split_vault(&pattern(len)[..], 2, 3).unwrap();
        let mut texts = vec![format!("{}\n{}\n", *lines[2], *lines[0])];
        if len > 60 && !lines[0].len().is_multiple_of(76) {
            texts.push(format!(
                "{}\n{}\n",
                cut(&lines[0], 76, "\n"),
                cut(&lines[1], 76, "\n")
            ));
        }
        for text in texts {
            assert_eq!(
                unseal(&text, None),
                (Ok((pattern(len), false)), vec![]),
                "{text}"
            );
        }
    }
}

/// Two shares of `pattern(len)`, on a polynomial that is constant.
fn fixed_shares(len: usize) -> [String; 2] {
    [1, 2].map(|x| Base64::encode_string(&[pattern(len), vec![x]].concat()))
}

/// Bare lines that are all full look the same whether they are keys or parts of keys.
#[test]
fn wrapped_keys_are_joined_or_the_doubt_is_reported() {
    for len in 30..=130 {
        let shares = fixed_shares(len);
        for form in [str::to_owned, hex] {
            for label in ["", "Key 1: ", "Unseal Key 1: "] {
                let keys = [0, 1].map(|i| format!("{label}{}", form(&shares[i])));
                // After the longest label, 80 columns leave room for exactly one usual key.
                let widths = [60, 64, 70, 72, 76, 78].into_iter();
                for width in widths.filter(|&width| width < keys[0].len()) {
                    let text = keys.each_ref().map(|key| cut(key, width, "\n")).join("\n");
                    let doubtful = label.is_empty()
                        && keys[0].len().is_multiple_of(width)
                        && !keys[0].ends_with('=');
                    let found = read(&[text.as_bytes()]).unwrap();
                    assert_eq!(found.assumed_unwrapped, doubtful, "{text}");
                    if !doubtful {
                        assert_eq!(unseal(&text, None).0, Ok((pattern(len), false)), "{text}");
                    }
                }
            }
        }
    }
}

#[test]
fn an_odd_width_is_wrapping_when_it_repeats() {
    for len in [60, 64] {
        let [a, b] = fixed_shares(len).map(|key| cut(&hex(&key), 40, "\n"));
        assert_eq!(
            unseal(&format!("{a}\n{b}"), None).0,
            Ok((pattern(len), false))
        );
        let apart = read(&[a.as_bytes(), b.as_bytes()]).unwrap();
        assert!(apart.assumed_unwrapped);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        cases: 2000,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_jumble_gives_keys_on_its_own_lines(parts in prop::collection::vec(prop::sample::select(vec![
        KEYS[0], KEYS[3], "\n", "\n", " ", ":", "=", "\"", "'", "[", "]", ",", "- ", "-", "#", "/*", "\\", "a1b2",
        "Unseal Key 1", "\"keys\":", "unseal_keys_b64:", "key threshold of ", "3", "é",
    ]), 0..24)) {
        let text = parts.concat();
        if let Ok(found) = read(&[text.as_bytes()]) {
            prop_assert!(found.keys.iter().all(|key| (1..=text.lines().count()).contains(&key.line)));
        }
    }
}

#[test]
fn a_stray_mark_in_the_first_key_does_not_make_a_list_look_wrapped() {
    for (len, mark) in (16..=70).flat_map(|len| [(len, "<"), (len, ":"), (len, ";")]) {
        let [a, b] = fixed_shares(len);
        let text = format!("{}{mark}{}\n{a}\n{b}\n", &a[..1], &a[2..]);
        let found = read(&[text.as_bytes()]).unwrap();
        let lines: Vec<_> = found.keys.iter().map(|key| key.line).collect();
        assert!(lines.ends_with(&[2, 3]), "{text}");
    }
}

#[test]
fn a_stray_mark_within_a_labelled_key_spoils_one_key() {
    let [a, b] = fixed_shares(41);
    for mark in [":", ",", "<"] {
        let text = format!("Key 1: {}{mark}{}\nKey 2: {b}\n", &a[..31], &a[32..]);
        let found = read(&[text.as_bytes()]).unwrap();
        assert!(found.keys.iter().map(|key| key.line).eq([1, 2]), "{text}");
    }
}
