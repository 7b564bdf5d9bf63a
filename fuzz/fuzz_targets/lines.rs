//! Share lines: any text, any symbols under a good checksum, and a true line with typing errors,
//! which must never read as another share. Then the lines of a printed set, smudged, forged and
//! spread over several texts, which give the secret whenever each has a copy that can be mended.

#![no_main]

use shamir_mod_fuzz::{
    Result, Unstructured,
    forge::{ALPHABET, FIELDS_LEN, Forger, checksummed, checksummed_as},
    noise, several, text_seeds, write_seeds,
};
use share_set::{Input, Inputs, Run, SetId, ShareLine, Status, Typed};
use std::sync::LazyLock;

static FORGER: LazyLock<Forger> = LazyLock::new(|| Forger::new(&[0; FIELDS_LEN]));

/// Three shares of a set and the numbered lines of its public file.
const PRINTED: [&str; 4] = [
    include_str!("../../crates/share-set/tests/fixtures/short.1.share"),
    include_str!("../../crates/share-set/tests/fixtures/short.3.share"),
    include_str!("../../crates/share-set/tests/fixtures/short.4.share"),
    include_str!("../../crates/share-set/tests/numbered/short.txt"),
];
static SECRET: LazyLock<Vec<u8>> = LazyLock::new(|| combine(&PRINTED).0.unwrap());

libfuzzer_sys::fuzz_target!(init: write_seeds(seeds()), |data: &[u8]| {
    match data {
        [0, text @ ..] => {
            shares(text);
            combine(&[text]);
            if let Ok(Ok(id)) = str::from_utf8(text).map(str::parse::<SetId>) {
                assert!(id.to_string().parse::<SetId>().unwrap() == id);
            }
        }
        [1, symbols @ ..] => {
            let line = checksummed(symbols);
            assert!(shares(line.as_bytes()).iter().all(|share| line.contains(share)));
        }
        [2, symbols @ ..] => {
            let texts = [checksummed_as("shpub", symbols), PRINTED.concat()];
            assert!(combine(&texts).0.is_some_and(|secret| secret == *SECRET));
        }
        [3, rest @ ..] => drop(copy_out(&mut Unstructured::new(rest))),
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

/// The secret if these texts give one, and whether any line is reported.
fn combine(texts: &[impl AsRef<[u8]>]) -> (Option<Vec<u8>>, bool) {
    let mut inputs = Vec::new();
    for text in texts.iter().map(AsRef::as_ref) {
        for typed in Typed::scan(text).unwrap_or_default() {
            assert!((1..=text.len()).contains(&typed.line()));
            inputs.push(Input::typed(typed));
        }
    }
    let mut secret = Vec::new();
    let outcome = Inputs::open(inputs).combine(&mut secret, Run::new().threads(1));
    let mut problems = outcome.reports.iter().flat_map(|report| report.problems());
    assert!(problems.all(|problem| !problem.to_string().is_empty()));
    let is_reported = outcome
        .reports
        .iter()
        .any(|report| report.status() != Status::Ok);
    (outcome.result.ok().map(|_| secret), is_reported)
}

/// Copies each printed line into one of three texts, badly, and some of them twice.
fn copy_out(input: &mut Unstructured<'_>) -> Result<()> {
    let mut texts = [const { Vec::new() }; 3];
    let (mut can_mend, mut is_clean, mut forgeries) = (true, true, 0);
    for line in PRINTED.iter().flat_map(|text| text.lines()) {
        let mut typed = line.as_bytes().to_vec();
        several(input, 3, |input| {
            let at = input.choose_index(typed.len())?;
            let end = typed.len().min(at + input.int_in_range(1..=4)?);
            match input.int_in_range(0..=2)? {
                0 => typed[at] = *input.choose(ALPHABET)?,
                1 => typed[at..end].fill(b'?'),
                _ if typed[at] == b'0' => typed[at] = b'O',
                _ => typed[at].make_ascii_uppercase(),
            }
            Ok(())
        })?;
        let cost = |range: std::ops::Range<usize>| -> usize {
            let each = range.map(|at| match (typed[at] | 0x20, line.as_bytes()[at]) {
                (b'?', _) => 1,
                (b'o', b'0') => 0,
                (found, right) => 2 * usize::from(found != right),
            });
            each.sum()
        };
        can_mend &= cost(0..6) <= 4 && cost(6..line.len()) <= 8;
        is_clean &= typed.eq_ignore_ascii_case(line.as_bytes());
        input
            .choose_index(3)
            .map(|text| texts[text].extend([&typed[..], b"\n"].concat()))?;

        // Up to a point, a forged copy beside the true one does no harm.
        if line.starts_with("shpub") && forgeries < 4 && input.ratio(1, 16)? {
            let symbol = |c| ALPHABET.iter().position(|&letter| letter == c).unwrap() as u8;
            let mut symbols: Vec<_> = line[6..line.len() - 15].bytes().map(symbol).collect();
            let at = input.choose_index(symbols.len())?;
            symbols[at] ^= input.int_in_range(1..=31)?;
            let forged = checksummed_as("shpub", &symbols) + "\n";
            texts[input.choose_index(3)?].extend(forged.bytes());
            forgeries += 1;
        }
    }
    let (secret, is_reported) = combine(&texts);
    assert!(secret.is_some() || !can_mend, "a line is lost");
    assert!(
        secret.is_none_or(|secret| secret == *SECRET),
        "another secret"
    );
    assert!(
        !can_mend || is_reported == (!is_clean || forgeries > 0),
        "a wrong report"
    );
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    let [a, b] = [1, 2].map(|holder| FORGER.line(holder, 2, &noise(holder.into(), 32)));
    let texts = [
        format!("{a}\n{b}\n"),
        format!("\u{FEFF}My share:\r\n> {}\r\n> {}\r\n", &a[..60], &a[60..]),
        format!("\x1b[1;32m{}\x1b[0m é", b.to_uppercase()),
        PRINTED.concat().replacen("qq", "??", 3),
        "0123-4567-89ab-cdef 0123:4567:89AB:CDEF".into(),
    ];
    let mut seeds = text_seeds(&texts);
    seeds.push([&[1, 1, 0, 1, 0, 2][..], &[4; 77]].concat());
    seeds.push([&[2, 1, 0, 1, 0, 1][..], &[4; 134]].concat());
    seeds.extend((0..10).map(|seed| [&[3][..], &noise(seed, 200)].concat()));
    seeds.extend((0..20).map(|seed| noise(seed, 30)));
    seeds
}
