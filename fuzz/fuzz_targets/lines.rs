//! Share lines: any text, any symbols under a good checksum, and a true line with typing errors,
//! which must never read as another share.

#![no_main]

use shamir_mod_fuzz::{
    Result, Unstructured,
    forge::{ALPHABET, FIELDS_LEN, Forger, checksummed},
    noise, several, text_seeds, write_seeds,
};
use share_set::{SetId, ShareLine};
use std::sync::LazyLock;

static FORGER: LazyLock<Forger> = LazyLock::new(|| Forger::new(&[0; FIELDS_LEN]));

libfuzzer_sys::fuzz_target!(init: write_seeds(seeds()), |data: &[u8]| {
    match data {
        [0, text @ ..] => {
            shares(text);
            if let Ok(Ok(id)) = str::from_utf8(text).map(str::parse::<SetId>) {
                assert!(id.to_string().parse::<SetId>().unwrap() == id);
            }
        }
        [1, symbols @ ..] => {
            let line = checksummed(symbols);
            assert!(shares(line.as_bytes()).iter().all(|share| line.contains(share)));
        }
        _ => drop(mistype(&mut Unstructured::new(data))),
    }
});

/// The shares in a text, each as it would be written.
fn shares(text: &[u8]) -> Vec<String> {
    let mut shares = Vec::new();
    for found in ShareLine::scan(text).unwrap_or_default() {
        assert!((1..=text.len()).contains(&found.line));
        match found.share {
            Err(error) => assert!(!error.to_string().is_empty()),
            Ok(share) => {
                let text = share.to_text();
                let again = ShareLine::scan(text.as_bytes()).unwrap();
                assert!(again.len() == 1 && again[0].share.as_ref().unwrap().to_text() == text);
                shares.push(text.to_string());
            }
        }
    }
    shares
}

fn mistype(input: &mut Unstructured<'_>) -> Result<()> {
    let (holder, threshold) = (input.int_in_range(1..=1000)?, input.int_in_range(1..=1000)?);
    let line = FORGER.line(
        holder,
        threshold,
        &noise(input.arbitrary::<u8>()?.into(), 32),
    );
    let mut text = line.clone().into_bytes();
    several(input, 8, |input| {
        let (at, letter) = (
            input.choose_index(text.len() - 1)?,
            *input.choose(ALPHABET)?,
        );
        match input.int_in_range(0..=5)? {
            0 => text[at] = letter,
            1 => text.insert(at, letter),
            2 => drop(text.remove(at)),
            3 => text.swap(at, at + 1),
            4 => text[at].make_ascii_uppercase(),
            _ => text.insert(at, *input.choose(b" -\t\r\n")?),
        }
        Ok(())
    })?;
    let found = shares(&text);
    assert!(found.iter().all(|share| *share == line), "another share");
    text.retain(u8::is_ascii_alphanumeric);
    assert!(
        found.len() == 1 || !text.eq_ignore_ascii_case(line.as_bytes()),
        "a line is lost"
    );
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    let [a, b] = [1, 2].map(|holder| FORGER.line(holder, 2, &noise(holder.into(), 32)));
    let texts = [
        format!("{a}\n{b}\n"),
        format!("\u{FEFF}My share:\r\n> {}\r\n> {}\r\n", &a[..60], &a[60..]),
        format!("\x1b[1;32m{}\x1b[0m é", b.to_uppercase()),
        "0123-4567-89ab-cdef 0123:4567:89AB:CDEF".into(),
    ];
    let mut seeds = text_seeds(&texts);
    seeds.push([&[1, 1, 0, 1, 0, 2][..], &[4; 77]].concat());
    seeds.extend((0..20).map(|seed| noise(seed, 30)));
    seeds
}
