//! `BlockCode` against the `reed-solomon` crate, published codes, and its own definition.

use errata::{BlockCode, Error, codes, codes::gf};

/// A seeded xorshift generator.
struct Noise(u64);

impl Noise {
    fn below(&mut self, end: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % end
    }

    fn codeword(&mut self, code: &BlockCode, len: usize) -> Vec<u8> {
        let mut word: Vec<_> = (0..len).map(|_| self.below(256) as u8).collect();
        code.encode(&mut word).unwrap();
        word
    }

    /// The word with these many errors and erasures, and the latter's indices. Some erased bytes stay right.
    fn damage(&mut self, word: &[u8], errors: usize, erasures: usize) -> (Vec<u8>, Vec<usize>) {
        let (mut word, mut places) = (word.to_vec(), Vec::from_iter(0..word.len()));
        let mut erased = Vec::new();
        for i in 0..errors + erasures {
            let index = places.swap_remove(self.below(places.len()));
            if i < errors || self.below(4) > 0 {
                word[index] ^= 1 + self.below(255) as u8;
            }
            erased.extend((i >= errors).then_some(index));
        }
        (word, erased)
    }
}

fn distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

fn mul(a: u8, b: u8, modulus: u32) -> u8 {
    (0..8).rev().fold(0, |sum: u32, i| {
        (sum << 1) ^ ((sum >> 7) * modulus) ^ (u32::from(a) * u32::from(b >> i & 1))
    }) as u8
}

fn alpha(exponent: usize, modulus: u32) -> u8 {
    (0..exponent % 255).fold(1, |power, _| mul(power, 2, modulus))
}

/// The codeword of the message 1.
fn generator(code: &BlockCode) -> Vec<u8> {
    let mut word = vec![1; code.checks() + 1];
    code.encode(&mut word).unwrap();
    word
}

#[test]
fn words_pass_both_ways_with_the_reed_solomon_crate() {
    let noise = &mut Noise(1);
    for checks in 1..=254 {
        let code = BlockCode::new(checks).unwrap();
        let encoder = reed_solomon::Encoder::new(checks);
        for len in [checks, checks + noise.below(256 - checks), 255] {
            let ours = noise.codeword(&code, len);
            let theirs = encoder.encode(&ours[..len - checks]);
            assert_eq!(ours, **theirs, "{checks} checks in {len}");

            let erasures = noise.below(checks + 1);
            let (mut word, erased) = noise.damage(&theirs, (checks - erasures) / 2, erasures);
            // Its decoder overruns its buffers on longer products.
            if checks < 128 {
                let erased: Vec<_> = erased.iter().map(|&index| index as u8).collect();
                let mended = reed_solomon::Decoder::new(checks).correct(&word, Some(&erased));
                assert_eq!(**mended.unwrap(), ours);
            }
            let wrong = distance(&word, &ours);
            assert_eq!(code.correct(&mut word, &erased), Ok(wrong));
            assert_eq!(word, ours);
        }
    }
}

#[test]
fn a_qr_symbol_has_these_checks() {
    // "01234567" in version 1-M, the example of ISO/IEC 18004.
    let mut word = b"\x10\x20\x0C\x56\x61\x80\xEC\x11\xEC\x11\xEC\x11\xEC\x11\xEC\x11".to_vec();
    word.resize(26, 0);
    BlockCode::new(10).unwrap().encode(&mut word).unwrap();
    assert_eq!(word[16..], *b"\xA5\x24\xD4\xC1\xED\x36\xC7\x87\x2C\x55");
}

#[test]
fn dvb_and_ccsds_have_their_published_generators() {
    let dvb = [
        1, 59, 13, 104, 189, 68, 209, 30, 8, 163, 65, 41, 229, 98, 50, 36, 59,
    ];
    assert_eq!(generator(&BlockCode::new(16).unwrap()), dvb);

    // As powers of α, up to the middle of a palindrome.
    let half = [
        0, 249, 59, 66, 4, 43, 126, 251, 97, 30, 3, 213, 50, 66, 170, 5, 24,
    ];
    let exponents = half.iter().chain(half[..16].iter().rev());
    let ccsds: Vec<_> = exponents.map(|&e| alpha(e, 0x187)).collect();
    let code = BlockCode::with_roots(32, 0x187, 112, 11).unwrap();
    assert_eq!(generator(&code), ccsds);
}

#[test]
fn every_modulus_and_step_has_the_roots_asked_for_and_corrects() {
    let (noise, mut codes) = (&mut Noise(2), 0);
    for (modulus, step) in (0x100..0x200).flat_map(|m| (0..=255).map(move |step| (m, step))) {
        let (checks, first) = (1 + noise.below(20), noise.below(255));
        let Ok(code) = BlockCode::with_roots(checks, modulus, first, step) else {
            continue;
        };
        codes += 1;
        let len = checks + noise.below(256 - checks);
        let whole = noise.codeword(&code, len);
        for root in (first..first + checks).map(|i| alpha(step * i, modulus)) {
            assert_eq!(whole.iter().fold(0, |v, c| mul(v, root, modulus) ^ c), 0);
        }
        let erasures = noise.below(checks + 1);
        let (mut word, erased) = noise.damage(&whole, (checks - erasures) / 2, erasures);
        code.correct(&mut word, &erased).unwrap();
        assert_eq!(word, whole, "{code:?}");
    }
    // φ(255) steps, and φ(255)/8 primitive polynomials.
    assert_eq!(codes, 128 * 16);
}

#[test]
fn every_count_of_errors_and_erasures_within_the_bound_is_corrected() {
    let noise = &mut Noise(3);
    for (checks, len) in [(1, 2), (2, 255), (7, 26), (16, 204), (32, 255), (33, 34)] {
        let code = BlockCode::with_roots(checks, 0x187, 112, 11).unwrap();
        for erasures in 0..=checks {
            for errors in 0..=(checks - erasures) / 2 {
                let whole = noise.codeword(&code, len);
                let (mut word, erased) = noise.damage(&whole, errors, erasures);
                let wrong = distance(&word, &whole);
                assert_eq!(code.verify(&word), Ok(wrong == 0));
                assert_eq!(code.correct(&mut word, &erased), Ok(wrong));
                assert_eq!(word, whole);
            }
        }
    }
}

#[test]
fn past_the_bound_a_word_is_left_alone_or_becomes_a_near_codeword() {
    let (noise, mut refused, mut moved) = (&mut Noise(4), 0, 0);
    for checks in (1..=10).chain([32, 253]) {
        let code = BlockCode::new(checks).unwrap();
        for _ in 0..if checks > 32 { 30 } else { 1500 } {
            let (len, erasures) = (
                checks + 1 + noise.below(255 - checks),
                noise.below(checks + 1),
            );
            let correctable = (checks - erasures) / 2;
            let errors = (correctable + 1 + noise.below(3)).min(len - erasures);
            let whole = noise.codeword(&code, len);
            let (given, erased) = noise.damage(&whole, errors, erasures);
            let mut word = given.clone();
            match code.correct(&mut word, &erased) {
                Ok(changed) => {
                    moved += 1;
                    assert_eq!(changed, distance(&word, &given));
                    assert!(!reed_solomon::Decoder::new(checks).is_corrupted(&word));
                    let filled = erased.iter().filter(|&&i| word[i] != given[i]).count();
                    assert!(changed - filled <= correctable);
                }
                Err(error) => {
                    refused += 1;
                    assert_eq!(
                        error,
                        Error::UncorrectableWord {
                            correctable,
                            erasures
                        }
                    );
                    assert_eq!(word, given);
                }
            }
        }
    }
    assert!(refused > 1000 && moved > 1000, "{refused} and {moved}");
}

#[test]
fn bad_parameters_are_named() {
    for checks in [0, 255, 256, usize::MAX] {
        assert_eq!(
            BlockCode::new(checks).err(),
            Some(Error::CheckBytes { checks })
        );
    }
    let refusal =
        |modulus, first, step| BlockCode::with_roots(4, modulus, first, step).unwrap_err();
    for first_root in [255, 256, usize::MAX] {
        assert_eq!(
            refusal(0x11D, first_root, 1),
            Error::FirstRoot { first_root }
        );
    }
    for root_step in [0, 3, 5, 17, 255, 256, usize::MAX] {
        assert_eq!(refusal(0x11D, 0, root_step), Error::RootStep { root_step });
    }
    for modulus in [0, 0x1D, 0x100, 0x11B, 0x211, u32::MAX] {
        let message = refusal(modulus, 0, 1).to_string();
        assert!(message.contains(&format!("{modulus:#x}")), "{message}");
    }
    let cause = codes::Error::from(gf::Error::NotPrimitive { polynomial: 0x11B });
    assert_eq!(refusal(0x11B, 0, 1), Error::Code(cause));
}

#[test]
fn bad_words_and_erasures_are_named_and_change_nothing() {
    let (code, checks) = (BlockCode::new(4).unwrap(), 4);
    for len in [0, 3, 256, 1000] {
        let (mut word, error) = (vec![7; len], Some(Error::WordLength { len, checks }));
        assert_eq!(code.encode(&mut word).err(), error);
        assert_eq!(code.verify(&word).err(), error);
        assert_eq!(code.correct(&mut word, &[]).err(), error);
        assert_eq!(word, vec![7; len]);
    }
    let range = |index| Error::ErasureRange { index, len: 10 };
    let cases: [(&[usize], _); 5] = [
        (&[10], range(10)),
        (&[1, 256], range(256)),
        (&[usize::MAX], range(usize::MAX)),
        (&[3, 1, 3], Error::RepeatedErasure { index: 3 }),
        (
            &[0, 1, 2, 3, 4],
            Error::TooManyErasures {
                erasures: 5,
                checks,
            },
        ),
    ];
    // They are refused with a codeword too.
    for given in [[0; 10], [0, 9, 0, 0, 0, 0, 0, 0, 0, 0]] {
        for (erasures, error) in &cases {
            let mut word = given;
            assert_eq!(code.correct(&mut word, erasures).as_ref(), Err(error));
            assert_eq!(word, given);
        }
    }
}

/// Threads can share a code.
const _: fn(BlockCode) -> Box<dyn Send + Sync> = |code| Box::new(code);
