//! Errors with erasures, for every code.

mod common;

use codes::{ArrayCode, Code, ReedSolomon};
use common::Noise;
use errata::{Decoder, Error, Report};
use gf::Field;
use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use ring_mp::Layout;

/// The k columns of a codeword followed by its stored parities.
type Word = Vec<Vec<u8>>;

fn column(code: &dyn Code, units: usize, noise: &mut Noise) -> Vec<u8> {
    let Some(field) = code.field() else {
        return noise.column(code.layout().unwrap(), units);
    };
    let mut column = noise.bytes(units * field.symbol_len());
    field.mask_symbols(&mut column);
    column
}

fn encode(code: &dyn Code, mut word: Word) -> Word {
    let mut rest = vec![vec![0; word[0].len()]; code.checks()];
    let inputs: Vec<_> = word.iter().map(Vec::as_slice).collect();
    code.encoder()
        .unwrap()
        .apply(
            &inputs,
            &mut rest.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
        )
        .unwrap();
    word.append(&mut rest);
    word
}

fn codeword(code: &dyn Code, units: usize, noise: &mut Noise) -> Word {
    encode(
        code,
        (code.zero_checks()..code.columns())
            .map(|_| column(code, units, noise))
            .collect(),
    )
}

/// All k columns, from those `present` and the stored parities that are not `lost`.
fn decode(
    code: &dyn Code,
    word: &Word,
    present: &[usize],
    lost: &[usize],
) -> Result<(Word, Report), Error> {
    let (k, zeros) = (code.columns(), code.zero_checks());
    let parities: Vec<_> = (zeros..code.checks())
        .filter(|u| !lost.contains(u))
        .collect();
    let places = present
        .iter()
        .copied()
        .chain(parities.iter().map(|u| k + u - zeros));
    let inputs: Vec<_> = places.map(|j| &word[j][..]).collect();
    let mut columns = vec![vec![0xA5; word[0].len()]; k];
    let decoder = Decoder::new(code, present, &parities, &(0..k).collect::<Vec<_>>())?;
    let report = decoder.decode(
        &inputs,
        &mut columns
            .iter_mut()
            .map(Vec::as_mut_slice)
            .collect::<Vec<_>>(),
    );
    assert!(report.is_ok() || columns.concat().iter().all(|&byte| byte == 0));
    Ok((columns, report?))
}

fn xor(column: &mut [u8], error: &[u8]) {
    column
        .iter_mut()
        .zip(error)
        .for_each(|(byte, error)| *byte ^= error);
}

/// Decoding must restore `word` and name exactly the columns in which `damaged` differs from it.
fn assert_corrects(
    code: &dyn Code,
    word: &Word,
    damaged: &Word,
    present: &[usize],
    lost: &[usize],
) {
    let wrong: Vec<_> = (0..code.columns())
        .filter(|j| present.contains(j) && word[*j] != damaged[*j])
        .collect();
    let (columns, report) = decode(code, damaged, present, lost)
        .unwrap_or_else(|e| panic!("{e}: {code:?} {present:?} {wrong:?}"));
    assert!(
        columns == word[..code.columns()],
        "{code:?} {present:?} {wrong:?}"
    );
    assert_eq!((report.wrong(), report.mended()), (&wrong[..], &[][..]));
}

fn arrays(layout: Layout, k: usize, r: usize) -> Vec<Box<dyn Code>> {
    let new = [ArrayCode::blaum_roth, ArrayCode::gevenodd, ArrayCode::grdp];
    new.iter()
        .map(|new| Box::new(new(layout.clone(), k, r).unwrap()) as _)
        .collect()
}

fn fields(m: u32, k: usize, r: usize) -> Vec<Box<dyn Code>> {
    let (field, points): (_, Vec<_>) = (Field::new(m).unwrap(), (0..k as u16).rev().collect());
    vec![
        Box::new(ReedSolomon::new(field, k, r).unwrap()),
        Box::new(ReedSolomon::at_points(field, &points, r).unwrap()),
    ]
}

fn small_codes(k: usize, r: usize) -> Vec<Box<dyn Code>> {
    let layouts = [
        Layout::new(7, 1),
        Layout::expanded(7, 1, &0xB.into(), 1),
        Layout::expanded(3, 1, &1.into(), 3),
    ];
    layouts
        .into_iter()
        .flat_map(|layout| arrays(layout.unwrap(), k, r))
        .chain(fields(3, k, r))
        .collect()
}

/// The columns at hand and those in error, for every pattern with 2·errors + erasures ≤ r.
fn patterns(k: usize, r: usize) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
    let costs = (0..3usize.pow(k as u32)).map(move |n| {
        (0..k as u32)
            .map(|j| n / 3usize.pow(j) % 3)
            .collect::<Vec<_>>()
    });
    costs
        .filter(move |cost| cost.iter().sum::<usize>() <= r)
        .map(move |cost| {
            (
                (0..k).rev().filter(|&j| cost[j] != 1).collect(),
                (0..k).filter(|&j| cost[j] == 2).collect(),
            )
        })
}

#[test]
fn every_pattern_within_the_bound() {
    let mut noise = Noise(1);
    for (k, r) in [(4, 2), (6, 3), (7, 4), (7, 6)] {
        for code in small_codes(k, r) {
            let word = codeword(&*code, 2, &mut noise);
            for (present, errors) in patterns(k, r) {
                let mut damaged = word.clone();
                errors
                    .iter()
                    .for_each(|&j| xor(&mut damaged[j], &column(&*code, 2, &mut noise)));
                assert_corrects(&*code, &word, &damaged, &present, &[]);
            }
        }
    }
}

#[test]
fn every_pattern_of_zero_divisor_errors() {
    let mut noise = Noise(2);
    for (p, factors, r) in [
        (7, [0xB, 0xD], 6),
        (7, [0xB, 0xD], 4),
        (17, [0x139, 0x1D7], 6),
    ] {
        for code in arrays(Layout::new(p, 1).unwrap(), 7, r) {
            let word = codeword(&*code, 1, &mut noise);
            for (present, errors) in patterns(7, r) {
                // One codeword at a time, so that no other gives the positions away. Each error is a
                // multiple of either factor of M_p.
                for choice in 0..1 << errors.len() {
                    let mut damaged = word.clone();
                    for (e, &j) in errors.iter().enumerate() {
                        let error: u32 = factors[choice >> e & 1] << noise.below(p / 2);
                        (0..p - 1).for_each(|row| damaged[j][row] ^= (error >> row) as u8 & 1);
                    }
                    assert_corrects(&*code, &word, &damaged, &present, &[]);
                }
            }
        }
    }
}

/// For each codeword, a mask of its bits in a column.
fn masks(code: &dyn Code, units: usize) -> Vec<Vec<(usize, u8)>> {
    let unit = code.unit_len();
    let Some(layout) = code.layout() else {
        return (0..units)
            .map(|at| {
                (at * unit..(at + 1) * unit)
                    .map(|byte| (byte, 0xFF))
                    .collect()
            })
            .collect();
    };
    let bits = (0..units).flat_map(|stripe| (0..8 * layout.packet()).map(move |bit| (stripe, bit)));
    bits.map(|(stripe, bit)| {
        (0..layout.rows())
            .map(|row| {
                (
                    stripe * unit + row * layout.packet() + bit / 8,
                    1 << (bit % 8),
                )
            })
            .collect()
    })
    .collect()
}

/// Gives every codeword `errors` random errors, in columns of its own among those `present`.
fn scatter(
    code: &dyn Code,
    word: &Word,
    present: &[usize],
    errors: usize,
    noise: &mut Noise,
) -> Word {
    let (units, mut damaged) = (word[0].len() / code.unit_len(), word.clone());
    let values: Vec<_> = (0..errors).map(|_| column(code, units, noise)).collect();
    for mask in masks(code, units) {
        for (j, value) in noise.choose(errors, present.len()).into_iter().zip(&values) {
            mask.iter()
                .for_each(|&(byte, bits)| damaged[present[j]][byte] ^= value[byte] & bits);
        }
    }
    damaged
}

#[test]
fn past_the_bound_gives_an_error_or_a_codeword_within_the_bound() {
    let (mut noise, mut outcomes) = (Noise(3), [0; 2]);
    for (code, round) in small_codes(7, 4)
        .iter()
        .flat_map(|code| (0..200).map(move |round| (&**code, round)))
    {
        let (word, present) = (
            codeword(code, 1, &mut noise),
            noise.choose(7 - round % 4, 7),
        );
        let bound = (present.len() - 3) / 2;
        // Only the first codeword is damaged, or one of the others would nearly always fail.
        let (mask, mut damaged) = (masks(code, 1).remove(0), word.clone());
        let scattered = scatter(code, &word, &present, bound + 1 + round % 3, &mut noise);
        for (j, &(byte, bits)) in (0..7).flat_map(|j| mask.iter().map(move |place| (j, place))) {
            damaged[j][byte] ^= (word[j][byte] ^ scattered[j][byte]) & bits;
        }
        let result = decode(code, &damaged, &present, &[]);
        outcomes[usize::from(result.is_ok())] += 1;
        match result {
            Err(error) => assert_eq!(error, Error::Uncorrectable { correctable: bound }),
            Ok((columns, report)) => {
                let again = encode(code, columns[..7 - code.zero_checks()].to_vec());
                assert!(again[..7] == columns && again[7..] == word[7..]);
                let changed: Vec<_> = (0..7)
                    .filter(|j| present.contains(j) && columns[*j] != damaged[*j])
                    .collect();
                assert!(changed.len() <= bound && changed == report.wrong());
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn long_buffers_with_liars_that_change_from_block_to_block_or_in_every_codeword() {
    let mut noise = Noise(4);
    for code in fields(8, 8, 5)
        .into_iter()
        .chain(fields(12, 8, 5).pop())
        .chain(arrays(Layout::new(31, 8).unwrap(), 8, 5).pop())
    {
        let (units, present) = (60_000 / code.unit_len(), [1, 2, 3, 4, 5, 6, 7]);
        let word = codeword(&*code, units, &mut noise);
        assert_corrects(
            &*code,
            &word,
            &scatter(&*code, &word, &present, 2, &mut noise),
            &present,
            &[],
        );

        let (mut damaged, sixth) = (word.clone(), units / 6 * code.unit_len());
        for (part, j) in [(0, 1), (1, 1), (1, 2), (2, 3), (4, 1), (5, 6), (5, 7)] {
            xor(
                &mut damaged[j][part * sixth..],
                &column(&*code, units / 6, &mut noise),
            );
        }
        assert_corrects(&*code, &word, &damaged, &present, &[]);
    }
}

#[test]
fn lost_parities_leave_the_rest_to_correct_and_check() {
    let mut noise = Noise(5);
    let present: Vec<_> = (1..10).collect();
    for code in [
        fields(8, 10, 8).remove(0),
        arrays(Layout::new(11, 2).unwrap(), 10, 8).remove(1),
    ] {
        let word = codeword(&*code, 9, &mut noise);
        for (lost, errors) in [
            (&[0][..], 3),
            (&[2], 2),
            (&[0, 2, 4, 6], 1),
            (&[2, 3, 4, 5], 0),
        ] {
            assert_corrects(
                &*code,
                &word,
                &scatter(&*code, &word, &present, errors, &mut noise),
                &present,
                lost,
            );
        }
        // Another codeword agrees with its own parities 0 and 1, but not with 6 and 7 of the true one.
        let mut forged = codeword(&*code, 9, &mut noise);
        forged.splice(12.., word[12..].to_vec());
        assert_eq!(
            decode(&*code, &forged, &present, &[2, 3, 4, 5]),
            Err(Error::Uncorrectable { correctable: 0 })
        );
    }
}

#[test]
fn local_repair_comes_first_and_what_it_cannot_mend_is_an_erasure() {
    let mut noise = Noise(6);
    for code in arrays(Layout::expanded(7, 2, &0xB.into(), 1).unwrap(), 7, 4) {
        let word = codeword(&*code, 3, &mut noise);
        let mut noisy = word.clone();
        noisy
            .iter_mut()
            .for_each(|column| column[noise.below(42)] ^= 0xFF);
        let (columns, report) = decode(&*code, &noisy, &[1, 3, 5], &[]).unwrap();
        assert_eq!(
            (&columns[..], report.wrong(), report.mended()),
            (&word[..7], &[][..], &[1, 3, 5][..])
        );

        // Two flipped bits of a codeword are detected locally, and cost one spare column, not two.
        let mut damaged = word.clone();
        for (j, byte) in [(1, 0), (3, 15), (5, 28)] {
            xor(&mut damaged[j][byte..], &[1, 0, 1]);
        }
        assert_corrects(&*code, &word, &damaged, &[1, 3, 5, 6], &[]);
        assert_eq!(
            decode(&*code, &damaged, &[1, 2, 4], &[]),
            Err(Error::Uncorrectable { correctable: 0 })
        );
        xor(&mut damaged[2], &column(&*code, 3, &mut noise));
        assert_corrects(&*code, &word, &damaged, &[1, 2, 3, 4, 5, 6], &[]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(24) })]

    #[test]
    fn many_errors_in_larger_codes(
        (p, m) in (select(&[23, 29, 31, 73, 127][..]), 5..=16u32),
        (r, erasures, seed) in (2..=22usize, 0..22usize, any::<u64>()),
    ) {
        let mut noise = Noise(seed);
        for code in arrays(Layout::new(p, 1).unwrap(), 23, r).into_iter().chain(fields(m, 23, r)) {
            let (word, present) = (codeword(&*code, 2, &mut noise), noise.choose(23 - erasures % r, 23));
            let damaged = scatter(&*code, &word, &present, (r - erasures % r) / 2, &mut noise);
            assert_corrects(&*code, &word, &damaged, &present, &[]);
        }
    }
}

#[test]
fn bad_requests_are_named() {
    let code = ReedSolomon::new(Field::GF65536, 3, 2).unwrap();
    let repeated = Decoder::new(&code, &[1, 2], &[0, 1], &[1, 1]).unwrap_err();
    assert_eq!(
        repeated,
        codes::Error::Column {
            column: 1,
            columns: 3
        }
        .into()
    );
    let decoder = Decoder::new(&code, &[1, 2], &[0, 1], &[0]).unwrap();
    assert_eq!(
        decoder.decode(&[], &mut []),
        Err(Error::Count {
            what: "inputs",
            expected: 4,
            found: 0
        })
    );
    assert_eq!(
        decoder.decode(&[&[0; 2][..]; 4], &mut [&mut [0; 4]]),
        Err(Error::Length {
            expected: 2,
            found: 4
        })
    );
    assert_eq!(
        decoder.decode(&[&[0; 3][..]; 4], &mut [&mut [0; 3]]),
        Err(Error::PartialUnit { len: 3, unit: 2 })
    );
    assert_eq!(
        decoder.decode(&[&[][..]; 4], &mut [&mut []]),
        Ok(Report::default())
    );
}
