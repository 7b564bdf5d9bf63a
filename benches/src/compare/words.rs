//! Single words of the (255, 223) code, beside the `reed-solomon` crate.

use std::hint::black_box;

use anyhow::Result;
use benches::Columns;
use errata::BlockCode;

use crate::{
    race::{Contender, race},
    report::{Report, time},
};

const CHECKS: usize = 32;
/// Each run takes this many different words, so that no branch predictor learns them.
const WORDS: usize = 256;

type Word = [u8; 255];

/// Times two ways to turn each of `given` into its codeword in `whole`, in seconds for a word.
fn duel(given: &[Word], whole: &[Word], ways: [&dyn Fn(&mut Word); 2]) -> Result<[f64; 2]> {
    let contenders = ways.map(|way| {
        Contender::new(
            |words: &mut Vec<Word>| words.fill([0; 255]),
            move |words| {
                words.copy_from_slice(black_box(given));
                words.iter_mut().for_each(way);
            },
            move |words| words == whole,
        )
    });
    Ok(race(&mut given.to_vec(), 9, contenders)?.map(|seconds| seconds / WORDS as f64))
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.versus_table("words");
    let mut row = |work: &str, [ours, theirs]: [f64; 2], goal| {
        report.versus(work, ours, ("`reed-solomon`", theirs), goal, time);
    };
    let code = BlockCode::new(CHECKS)?;
    let encoder = reed_solomon::Encoder::new(CHECKS);
    let decoder = reed_solomon::Decoder::new(CHECKS);

    let random = Columns::random(1, WORDS * 255);
    let messages: &[Word] = random.get()[0].as_chunks().0;
    let mut whole = messages.to_vec();
    whole.iter_mut().try_for_each(|word| code.encode(word))?;
    let ours = |word: &mut Word| code.encode(word).expect("the word fits");
    let theirs = |word: &mut Word| {
        let encoded = encoder.encode(&word[..255 - CHECKS]);
        word.copy_from_slice(&encoded);
    };
    let times = duel(messages, &whole, [&ours, &theirs])?;
    row("encode a (255, 223) word", times, Some(2.0));

    for (work, errors, erasures, goal) in [
        ("correct 0 errors in (255, 223)", 0, 0, None),
        ("correct 1 error in (255, 223)", 1, 0, None),
        ("correct 16 errors in (255, 223)", 16, 0, Some(2.0)),
        ("correct 32 erasures in (255, 223)", 0, 32, None),
    ] {
        // Erasures are at multiples of 7. Errors are 13 apart, from a place that differs by word.
        let erased: Vec<usize> = (0..erasures).map(|i| 7 * i).collect();
        let erased_bytes: Vec<u8> = erased.iter().map(|&index| index as u8).collect();
        let mut given = whole.clone();
        for (word, noise) in given.iter_mut().zip(messages) {
            let wrong = (0..errors).map(|i| (usize::from(noise[254]) + 13 * i) % 255);
            for index in wrong.chain(erased.iter().copied()) {
                word[index] ^= noise[254 - index].max(1);
            }
        }
        let ours = |word: &mut Word| _ = code.correct(word, &erased).expect("within the bound");
        let theirs = |word: &mut Word| {
            let mended = decoder.correct(word, Some(&erased_bytes));
            word.copy_from_slice(&mended.expect("within the bound"));
        };
        row(work, duel(&given, &whole, [&ours, &theirs])?, goal);
    }
    Ok(())
}
