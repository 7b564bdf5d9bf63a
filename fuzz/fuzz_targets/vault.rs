//! Vault keys: any text, and true keys in layers of storage, some of them mistyped. A secret that is called verified
//! must be the right one while a quorum and half of the spare keys are right.

#![no_main]

use base64ct::{Base64, Encoding};
use shamir_mod_fuzz::{
    Result, Unstructured, noise, reading::run, rewind_entropy, several, take, text_seeds,
    write_seeds,
};
use share_set::foreign::{
    Format, Shares, VaultReader, gfshare_point, part_stem, recognize_file, split_vault,
};

libfuzzer_sys::fuzz_target!(init: write_seeds(seeds()), |data: &[u8]| {
    rewind_entropy();
    match data {
        [0, text @ ..] => {
            assert_ne!(gfshare_point(text), Some(0));
            recognize_file(text, text);
            assert!(part_stem(text).is_none_or(|stem| stem.len() < text.len()));
            combine(text, None);
        }
        [1, threshold, text @ ..] => drop(combine(text, Some((*threshold).into()))),
        _ => drop(mistype(&mut Unstructured::new(data))),
    }
});

/// The secret, and whether it is verified.
fn combine(text: &[u8], threshold: Option<usize>) -> Option<(Vec<u8>, bool)> {
    let mut reader = VaultReader::new();
    reader.read(text).ok()?;
    let found = reader.finish_with(threshold).ok()?;
    assert!(
        found
            .keys
            .iter()
            .all(|key| (1..=text.len()).contains(&key.line))
    );
    let keys = found.keys.into_iter().map(|key| key.share);
    let mut shares = Shares::new(Format::Vault, keys, threshold.or(found.threshold));
    let mut secret = Vec::new();
    let len = shares.combine(&mut secret, run()).ok()?;
    assert_eq!(len, secret.len() as u64);
    Some((secret, shares.is_verified()))
}

fn mistype(input: &mut Unstructured<'_>) -> Result<()> {
    let holders = input.int_in_range(1..=9)?;
    let threshold = input.int_in_range(1..=holders)?;
    let secret = noise(input.arbitrary::<u8>()?.into(), input.int_in_range(1..=70)?);
    let keys = split_vault(&secret[..], threshold, holders).unwrap();
    let mut keys: Vec<_> = keys
        .iter()
        .map(|key| key.trim_end().as_bytes().to_vec())
        .collect();
    let wrong = several(input, (holders - threshold) / 2, |input| {
        let mut key = take(input, &mut keys)?;
        let (at, letter) = (
            input.choose_index(key.len())?,
            input.int_in_range(b'+'..=b'z')?,
        );
        match input.int_in_range(0..=3)? {
            0 => key.truncate(at),
            1 => key.insert(at, letter),
            _ => key[at] = letter,
        }
        Ok(key)
    })?;
    let labelled: bool = input.arbitrary()?;
    let mut text = Vec::new();
    for (number, key) in (1..).zip(wrong.iter().chain(&keys)) {
        let label = format!("Unseal Key {number}: ");
        text.extend([if labelled { label.as_bytes() } else { b"" }, key, b"\n"].concat());
    }
    // A few bytes cannot be told from text, so only longer keys are found inside base64.
    for _ in 0..input.int_in_range(0..=3)? {
        text = match secret.len() >= 32 && input.arbitrary()? {
            true => format!("data:\n  init: {}\n", base64(&text)).into(),
            false => format!("{{\"value\": {:?}}}", String::from_utf8(text).unwrap()).into(),
        };
    }
    // At a threshold of 1, keys may be copies of one whole key, and copies count once. Bare ones may
    // all look like one name, or be only as many as the two halves of a mistyped one.
    let are_alike = threshold == 1
        && !wrong.is_empty()
        && (!labelled || [15, 23, 31, 32].contains(&secret.len()));
    match combine(&text, Some(threshold)) {
        Some((found, verified)) => {
            assert!(
                found == secret || !(verified || wrong.is_empty()),
                "another secret"
            );
        }
        // A key of a few bytes, alone on a line, cannot always be told from a word.
        None => assert!(
            secret.len() < 16 || are_alike,
            "no secret at threshold {threshold} from\n{}",
            text.escape_ascii()
        ),
    }
    Ok(())
}

fn base64(bytes: &[u8]) -> String {
    Base64::encode_string(bytes)
}

fn seeds() -> Vec<Vec<u8>> {
    let keys = split_vault(&noise(0, 32)[..], 2, 3).unwrap();
    let [a, b, c] = [0, 1, 2].map(|i| keys[i].trim_end());
    let hex = "0123456789abcdef".repeat(4);
    let texts = [
        format!("{a}\n{b}\r\n{c}\n"),
        format!("{hex}01\n0x{hex}02\n"),
        format!(
            "Unseal Key 1: {a}\n\x1b[0mUnseal Key 2: {b}\nRecovery Key 1: {c}\n\n\
             Initial Root Token: hvs.abcdef\n\nVault initialized with 3 key shares and a key threshold of 2."
        ),
        format!(
            "{{\n \"unseal_keys_b64\": [\"{a}\", \"{b}\"],\n \"unseal_keys_hex\": [\"{hex}01\"],\n \
             \"unseal_threshold\": 2,\n \"recovery_keys_b64\": [],\n \"root_token\": \"s.\\u0041\"\n}}"
        ),
        format!("unseal_keys_b64:\n- {a}\n- '{b}'\nunseal_threshold: 2\n"),
        format!(
            "data:\n  unseal-0: {}\n  unseal-1: {}\n",
            base64(a.as_bytes()),
            base64(b.as_bytes())
        ),
        format!(
            "{{\"value\": \"Key 1: {a}\\nKey 2: {b}%2B&#43;\\u001b[0m\"}}\nsha256: {hex}\n{hex}  a.txt\n"
        ),
        format!(
            "-----BEGIN PGP MESSAGE-----\n{a}\n-----END PGP MESSAGE-----\n1-{hex}\nwcBMA{a}{b}{c}{a}\n"
        ),
        format!("{hex}\n{hex}\n\n{hex}\n{hex}\n\nAbCd 12eF g3H4 i5J6 k7L8\nm9N0 p1\n"),
        format!("My key is\n> {}\n> {}\n", &a[..30], &a[30..]),
    ];
    let mut seeds = text_seeds(&texts);
    seeds.push([&[1, 2], texts[0].as_bytes()].concat());
    seeds.extend((0..20).map(|seed| noise(seed, 20)));
    seeds
}
