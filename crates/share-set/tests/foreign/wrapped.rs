//! Lines that could be whole Vault keys, or the parts of wrapped ones.

use crate::support::{keys_of, noise, read_with, unseal_with};
use crate::vault_text::cut;
use crate::{pattern, read, unseal};

#[test]
fn spare_keys_settle_how_lines_belong_together() {
    let joined = |keys: &[String], width: usize| {
        keys.iter()
            .map(|key| cut(key, width, "\n") + "\n\n")
            .collect::<String>()
    };
    // Paragraphs at a usual width are keys, and a spare one removes the doubt.
    let text = joined(&keys_of(&pattern(95)), 64);
    assert_eq!(unseal(&text, None).0, Ok((pattern(95), false)));
    assert!(
        read(&[text.as_bytes()]).unwrap().assumed_unwrapped
            && !read_with(&text, 2).assumed_unwrapped
    );
    // At an odd width only spare keys show that they are.
    assert_eq!(
        unseal_with(&joined(&keys_of(&pattern(59)), 40), 2).0,
        Ok((pattern(59), true))
    );
    // And they show when a paragraph is two whole keys.
    let keys = keys_of(&pattern(47));
    let text = joined(&[keys[..2].concat(), keys[2..4].concat()], 64);
    assert_eq!(unseal_with(&text, 2).0, Ok((pattern(47), true)));
}

/// The last lines are true shares of the secret's end.
#[test]
fn the_ends_of_wrapped_keys_never_pass_for_keys() {
    let mut keys = keys_of(&pattern(80));
    keys[0].replace_range(..4, "AAAA");
    for gap in ["\n", "\n\n", "\n\n\n\n", " ", "\nand then\n"] {
        for width in [40, 56, 64, 76] {
            let text: String = keys[..3]
                .iter()
                .map(|key| format!("{}{gap}{}\n", &key[..width], &key[width..]))
                .collect();
            assert!(unseal_with(&text, 2).0.is_err(), "{text}");
        }
    }
}

#[test]
fn a_damaged_key_does_not_swallow_the_one_below() {
    for len in 16..=70 {
        let secret = noise(3, len);
        let keys = keys_of(&secret);
        let cuts = (6..keys[0].len() - 2).map(|at| keys[0][..at].to_owned());
        let longer = ["A", "AAAA"].map(|more| format!("{more}{}", keys[0]));
        for damaged in cuts.chain(longer) {
            let text = format!("{damaged}\n{}\n", keys[1..4].join("\n"));
            let found = unseal_with(&text, 2).0;
            assert_eq!(found, Ok((secret.clone(), true)), "{text}");
        }
    }
}

#[test]
fn a_scrap_does_not_let_the_ends_of_wrapped_keys_confirm_each_other() {
    let secret = noise(4, 71);
    let keys = keys_of(&secret);
    let wrapped: Vec<_> = keys.iter().map(|key| cut(key, 64, "\n")).collect();
    let text = format!("{}\n\n{}\n", &keys[0][..32], wrapped.join("\n\n"));
    // Three of the five keys are damaged in their first lines, and in no other.
    let spoilt = (0..3).fold(text.clone(), |text, i| text.replace(&keys[i][40..44], "!"));
    assert_eq!(unseal_with(&text, 2).0, Ok((secret.clone(), true)));
    assert!(
        !unseal_with(&spoilt, 2)
            .0
            .is_ok_and(|(found, _)| found != secret)
    );
}
