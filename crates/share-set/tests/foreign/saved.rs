//! Vault keys as programs save them, and as scanners type them.

use base64ct::{Base64, Encoding};
use share_set::foreign::{Format, VaultReader};

use crate::support::{keys_of, noise, unseal_with};
use crate::{KEYS, ROOT_KEY, combine};

/// What arrives for the characters of base64 on German, French and Swiss keyboards.
const LAYOUTS: [(&str, &str); 3] = [
    ("yzYZ+/=", "zyZY`-´"),
    ("aqAQwzWZmM1234567890/", "qaQAzwZW,?&é\"'(-è_çà!"),
    ("yzYZ+/=", "zyZY`-^"),
];

fn typed(text: &str, (meant, arrived): (&str, &str)) -> String {
    let key = |c| {
        meant
            .find(c)
            .and_then(|at| arrived.chars().nth(at))
            .unwrap_or(c)
    };
    text.chars().map(key).collect()
}

#[test]
fn saved_keys_give_what_clean_ones_do() {
    for seed in 0..20 {
        let secret = noise(seed, 31 + usize::from(seed % 3));
        let keys = keys_of(&secret);
        let line = |i: usize| format!("Unseal Key {}: {}\n", i + 1, keys[i]);
        let text = line(0) + &line(1);
        let quoted = |line: &str| {
            format!(
                "{}=\r\n{}=20\r\n",
                &line[..30],
                line[30..].replace('=', "=3D")
            )
        };
        for saved in [
            "Subject: keys\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n".to_owned()
                + &text.lines().map(quoted).collect::<String>(),
            format!(
                "<html><body><p>{}</p></body></html>",
                text.replace('+', "&#43;").replace('\n', "<br>")
            ),
            format!(
                "{{\\rtf1\\ansi{{\\fonttbl\\f0 Helvetica;}}\n\\f0\\fs24 {}}}",
                text.replace('\n', "\\par\n")
            ),
            text.replace("fi", "\u{fb01}")
                .replace("ff", "\u{fb00}")
                .replace("st", "\u{fb06}"),
        ] {
            assert_eq!(
                unseal_with(&saved, 2),
                (Ok((secret.clone(), false)), vec![]),
                "{saved}"
            );
        }
    }
}

#[test]
fn no_key_is_lost_to_what_only_looks_like_markup() {
    let mail = "Content-Transfer-Encoding: quoted-printable\n\n";
    for seed in 0..60 {
        let secret = noise(seed, [16, 31, 32][usize::from(seed % 3)]);
        let keys = keys_of(&secret);
        let [a, b, c] = [&keys[0], &keys[1], &keys[2]];
        let hex = |key| -> String {
            let digits = |byte: u8| format!("{byte:02X}");
            Base64::decode_vec(key)
                .unwrap()
                .into_iter()
                .map(digits)
                .collect()
        };
        let env = format!("A={}\nB={}\nC={}\n", hex(a), hex(b), hex(c));
        let escaped = a.replace('+', "&#43;");
        for text in [
            format!("<p>{escaped}</p><p>{b}</p><input value=\"{c}\">\n"),
            format!("{a}<br>\n{b}<br>\n<!--\n{c}\n-->\n"),
            format!("Q&amp;A\n{a}\n{b}\nif n <t ask Bob\n{c}\n"),
            format!("{mail}{a}\n{b}\n{c}\n"),
            format!("{mail}Key 1: {a}\nKey 2: {b}\nKey 3: {c}\n"),
            format!("{env}PORT=20\n"),
            format!("{}PORT=20\n", env.to_lowercase()),
            format!("{mail}{env}"),
            format!("{mail}{}", env.replace('=', "=3D")),
        ] {
            let expected = (Ok((secret.clone(), true)), vec![]);
            assert_eq!(unseal_with(&text, 2), expected, "{text}");
        }
    }
}

#[test]
fn a_layout_counts_if_spare_keys_confirm_it() {
    for layout in LAYOUTS {
        for seed in 0..20 {
            let secret = noise(seed, 31 + usize::from(seed % 3));
            for count in [3, 5] {
                let text = typed(&keys_of(&secret)[..count].join("\n"), layout);
                assert_eq!(
                    unseal_with(&text, 2),
                    (Ok((secret.clone(), true)), vec![]),
                    "{text}"
                );
            }
        }
        let (result, _) = unseal_with(&typed(&KEYS[..3].join("\n"), layout), 3);
        assert!(!result.is_ok_and(|(secret, verified)| verified || secret == ROOT_KEY));
    }
}

#[test]
fn some_texts_may_be_scanned_and_others_not() {
    for layout in LAYOUTS {
        let mut reader = VaultReader::new();
        for text in [
            &typed(KEYS[0], layout),
            KEYS[1],
            &typed(KEYS[2], layout),
            KEYS[3],
        ] {
            reader.read(text.as_bytes()).unwrap();
        }
        let keys = reader.finish_with(Some(3)).unwrap().keys.into_iter();
        let combined = combine(Format::Vault, keys.map(|key| key.share).collect(), Some(3));
        assert_eq!(combined, (Ok((ROOT_KEY.into(), true)), vec![]));
    }
}
