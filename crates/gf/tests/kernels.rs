//! Every back end against the reference.

mod reference;

use gf::{Backend, Element, Error, Field, Matrix};
use proptest::{prelude::*, test_runner::RngSeed};

#[derive(Clone, Copy, Debug, Default)]
struct Case {
    m: u32,
    rows: usize,
    columns: usize,
    symbols: usize,
    /// Whether row 0, and column 0, are all ones.
    ones: (bool, bool),
    add: bool,
    /// The bytes before each slice, which shift its alignment and must stay as they are.
    margin: usize,
    seed: u64,
}

fn check(case: Case) {
    let field = Field::new(case.m).unwrap();
    let mut state = case.seed;
    let mut draw = |count: usize| -> Vec<u16> {
        let next = |_| {
            state = state
                .wrapping_mul(6364136223846793005)
                .wrapping_add(1442695040888963407);
            (state >> (64 - case.m)) as u16
        };
        (0..count).map(next).collect()
    };
    let mut entries = draw(case.rows * case.columns);
    for (i, entry) in entries.iter_mut().enumerate() {
        if (case.ones.0 && i < case.columns) || (case.ones.1 && i % case.columns == 0) {
            *entry = 1;
        }
    }
    let inputs: Vec<_> = (0..case.columns).map(|_| draw(case.symbols)).collect();
    let before: Vec<_> = (0..case.rows).map(|_| draw(case.symbols)).collect();
    let mut after = before.clone();
    for (row, output) in after.iter_mut().enumerate() {
        for (at, symbol) in output.iter_mut().enumerate() {
            let terms = inputs.iter().zip(&entries[row * case.columns..]);
            let start = if case.add { *symbol } else { 0 };
            *symbol = terms.fold(start, |sum, (x, &c)| {
                sum ^ reference::mul(x[at], c, field.polynomial())
            });
        }
    }

    let framed = |columns: &[Vec<u16>]| -> Vec<Vec<u8>> {
        let frame = |column: &Vec<u16>| {
            let bytes = column
                .iter()
                .flat_map(|s| s.to_le_bytes().into_iter().take(field.symbol_len()));
            vec![0xA5; case.margin]
                .into_iter()
                .chain(bytes)
                .chain([0xA5; 128])
                .collect()
        };
        columns.iter().map(frame).collect()
    };
    let inner = case.margin..case.margin + case.symbols * field.symbol_len();
    let inputs = framed(&inputs);
    let inputs: Vec<_> = inputs.iter().map(|input| &input[inner.clone()]).collect();
    for backend in Backend::available() {
        let entries = entries.iter().map(|&c| field.element(c).unwrap()).collect();
        let matrix =
            Matrix::with_backend(backend, field, case.rows, case.columns, entries).unwrap();
        let mut buffers = framed(&before);
        let mut outputs: Vec<_> = buffers
            .iter_mut()
            .map(|output| &mut output[inner.clone()])
            .collect();
        let run = if case.add {
            Matrix::accumulate
        } else {
            Matrix::apply
        };
        run(&matrix, &inputs, &mut outputs).unwrap();
        assert!(buffers == framed(&after), "{backend:?} differs on {case:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(300) })]

    #[test]
    fn any_shape(
        m in prop_oneof![Just(8u32), Just(16), 2..=16u32],
        (rows, columns, symbols, margin) in (0..19usize, 0..45usize, 0..300usize, 0..64usize),
        (ones, add, seed) in any::<((bool, bool), bool, u64)>(),
    ) {
        check(Case { m, rows, columns, symbols, ones, add, margin, seed });
    }
}

#[test]
fn every_length_around_the_vector_sizes() {
    for (m, symbols) in [8, 16]
        .into_iter()
        .flat_map(|m| (0..=260).map(move |len| (m, len)))
    {
        check(Case {
            m,
            rows: 2,
            columns: 3,
            symbols,
            ..Case::default()
        });
    }
}

#[test]
fn every_alignment_of_slices_longer_than_a_block() {
    for (m, margin) in [8, 16]
        .into_iter()
        .flat_map(|m| (0..64).map(move |margin| (m, margin)))
    {
        let (rows, add) = (if margin % 16 < 2 { 9 } else { 1 }, margin % 3 == 0);
        check(Case {
            m,
            rows,
            columns: 2,
            symbols: 8200 + margin,
            add,
            margin,
            ..Case::default()
        });
    }
}

/// Long slices choose their direction by their addresses, and their tiles by their size.
#[test]
fn long_slices_give_what_their_short_parts_do() {
    for (m, rows, columns, len, skew) in [
        (8, 1, 4, 9_000, 16),
        (8, 1, 4, 9_128, 4096 - 16),
        (8, 4, 10, 9_001, 16),
        (16, 9, 23, 17_002, 6),
        (8, 1, 14, 300_001, 16),
        (16, 1, 14, 300_002, 320),
    ] {
        let field = Field::new(m).unwrap();
        let stride = usize::next_multiple_of(len, 4096) + skew;
        let noise = |i: usize| (i.wrapping_mul(0x9E37_79B9) >> 13) as u8;
        let before: Vec<_> = (0..(columns + rows) * stride).map(noise).collect();
        for (backend, add) in Backend::available().zip([false, true].into_iter().cycle()) {
            let entry = |i: usize| field.element(i as u16 + 1).unwrap();
            let entries = (0..rows * columns).map(entry).collect();
            let matrix = Matrix::with_backend(backend, field, rows, columns, entries).unwrap();
            let run = [Matrix::apply, Matrix::accumulate][usize::from(add)];
            let [whole, parts] = [len, 1000].map(|step| {
                let mut bytes = before.clone();
                let (inputs, outputs) = bytes.split_at_mut(columns * stride);
                for start in (0..len).step_by(step) {
                    let end = len.min(start + step);
                    let inputs = inputs.chunks(stride).map(|input| &input[start..end]);
                    let outputs = outputs.chunks_mut(stride).map(|all| &mut all[start..end]);
                    run(
                        &matrix,
                        &Vec::from_iter(inputs),
                        &mut Vec::from_iter(outputs),
                    )
                    .unwrap();
                }
                bytes
            });
            assert!(whole == parts, "{backend:?}, {rows} by {columns}, {len}");
        }
    }
}

#[test]
fn matrices_too_large_to_expand_at_once() {
    // Whole steps go through a palette of maps, and the rest through buckets.
    for (m, ones, symbols, add) in [
        (8, (true, true), 133, false),
        (5, (false, false), 7, true),
        (12, (false, false), 67, true),
        (16, (true, false), 83, false),
    ] {
        check(Case {
            m,
            rows: 190,
            columns: 200,
            symbols,
            add,
            ones,
            ..Case::default()
        });
    }
}

#[test]
fn bad_shapes_and_symbols_are_errors() {
    let field = Field::new(4).unwrap();
    let count = |what, expected, found| Error::Count {
        what,
        expected,
        found,
    };
    assert_eq!(
        Matrix::new(field, 2, 2, vec![]).unwrap_err(),
        count("entries", 4, 0)
    );
    let foreign = vec![Field::GF256.element(16).unwrap()];
    assert_eq!(
        Matrix::new(field, 1, 1, foreign).unwrap_err(),
        Error::SymbolRange { m: 4 }
    );

    let matrix = Matrix::new(field, 1, 1, vec![Element::ONE]).unwrap();
    assert_eq!(
        (matrix.row(0), matrix.row(1)),
        (Some(&[Element::ONE][..]), None)
    );
    assert_eq!(
        matrix.apply(&[], &mut [&mut [0]]),
        Err(count("inputs", 1, 0))
    );
    assert_eq!(matrix.apply(&[&[0]], &mut []), Err(count("outputs", 1, 0)));
    assert_eq!(
        matrix.apply(&[&[0, 0]], &mut [&mut [0]]),
        Err(Error::Length {
            expected: 2,
            found: 1
        })
    );
    assert_eq!(
        matrix.apply(&[&[16]], &mut [&mut [0]]),
        Err(Error::SymbolRange { m: 4 })
    );
    assert_eq!(
        matrix.accumulate(&[&[0]], &mut [&mut [16]]),
        Err(Error::SymbolRange { m: 4 })
    );
}

#[test]
fn the_cpus_vector_unit_is_used() {
    let names: Vec<_> = Backend::available().map(Backend::name).collect();
    assert_eq!(
        (names[0], names[names.len() - 1]),
        (Backend::detect().name(), "portable")
    );
    assert_eq!(names.contains(&"neon"), cfg!(target_arch = "aarch64"));
    #[cfg(target_arch = "x86_64")]
    {
        let (avx2, avx512) = (
            is_x86_feature_detected!("avx2"),
            is_x86_feature_detected!("avx512bw"),
        );
        let gfni = is_x86_feature_detected!("gfni");
        let found =
            ["avx2", "avx512", "avx2-gfni", "avx512-gfni"].map(|name| names.contains(&name));
        assert_eq!(found, [avx2, avx512, avx2 && gfni, avx512 && gfni]);
    }
}

/// Such rows take a column of products fewer, also where long slices are read a few at a time.
#[test]
fn rows_that_sum_to_one_give_the_same_bytes() {
    for field in [Field::GF256, Field::GF65536] {
        for (rows, columns) in (1..=9).flat_map(|columns| [1, 2, 5].map(|rows| (rows, columns))) {
            let entry = |i: usize| field.element(2 + 5 * i as u16).unwrap();
            let mut entries: Vec<_> = (0..rows * columns).map(entry).collect();
            for row in entries.chunks_mut(columns) {
                row[0] = row[1..]
                    .iter()
                    .fold(Element::ONE, |sum, &entry| sum + entry);
            }
            // The bytes repeat, so the product of one period tells all of it.
            let period = |j: usize| (0..502).map(|i| ((i + 31 * j) * 97 % 251) as u8).collect();
            let periods: Vec<Vec<u8>> = (0..columns).map(period).collect();
            let expected = entries.chunks(columns).map(|row| {
                let symbols = (0..502).step_by(field.symbol_len()).flat_map(|at| {
                    let term = |(entry, bytes): (&Element, &Vec<u8>)| {
                        let symbol = bytes[at..][..field.symbol_len()]
                            .iter()
                            .rfold(0, |all, &byte| all << 8 | u16::from(byte));
                        field
                            .mul_vartime(*entry, field.element(symbol).unwrap())
                            .value()
                    };
                    let sum = row
                        .iter()
                        .zip(&periods)
                        .map(term)
                        .fold(0, |sum, term| sum ^ term);
                    sum.to_le_bytes().into_iter().take(field.symbol_len())
                });
                symbols.collect::<Vec<_>>()
            });
            let expected: Vec<_> = expected.collect();
            let long = (rows == 1 && columns >= 6).then_some((4 << 20) / 502 / columns + 1);
            for len in [6, 502]
                .into_iter()
                .chain(long.map(|periods| 502 * periods))
            {
                let inputs: Vec<_> = periods
                    .iter()
                    .map(|bytes| bytes.repeat(len / 502 + 1))
                    .collect();
                let inputs: Vec<_> = inputs.iter().map(|bytes| &bytes[..len]).collect();
                for (backend, is_kept) in
                    Backend::available().flat_map(|it| [(it, true), (it, false)])
                {
                    let mut bytes = vec![0xA5; rows * len];
                    let mut outputs: Vec<_> = bytes.chunks_mut(len).collect();
                    let matrix =
                        Matrix::with_backend(backend, field, rows, columns, entries.clone());
                    match is_kept {
                        true => matrix.unwrap().apply(&inputs, &mut outputs),
                        false => backend.multiply(
                            field,
                            |i, j| entries[i * columns + j],
                            &inputs,
                            &mut outputs,
                        ),
                    }
                    .unwrap();
                    for (output, period) in outputs.iter().zip(&expected) {
                        assert!(
                            output.chunks(502).all(|part| period.starts_with(part)),
                            "{backend:?}, {rows} × {columns}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn an_inverse_undoes_its_matrix_and_a_singular_one_has_none() {
    for field in [Field::GF256, Field::new(11).unwrap(), Field::GF65536] {
        let at = |value: usize| field.element(value as u16).unwrap();
        for size in [0, 1, 2, 9] {
            // A Vandermonde matrix, with its rows of zeros where a pivot is first sought.
            let row = |x| (0..size as u64).rev().map(move |j| field.pow(at(x), j));
            let entries: Vec<_> = (0..size).flat_map(row).collect();
            let matrix = Matrix::new(field, size, size, entries.clone()).unwrap();
            let inverse = matrix.inverse().unwrap();
            for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                let term = |l: usize| field.mul(inverse.row(i).unwrap()[l], entries[l * size + j]);
                assert_eq!(
                    (0..size).map(term).fold(Element::ZERO, |a, b| a + b),
                    at((i == j).into())
                );
            }
        }
        let singular = Matrix::new(field, 3, 3, [1, 2, 3, 4, 5, 6, 5, 7, 5].map(at).into());
        assert_eq!(
            singular.unwrap().inverse().unwrap_err(),
            Error::Singular {
                rank: 2,
                columns: 3
            }
        );
        let oblong = Matrix::new(field, 1, 2, vec![Element::ONE; 2]).unwrap();
        assert_eq!(
            oblong.inverse().unwrap_err(),
            Error::Count {
                what: "rows",
                expected: 2,
                found: 1
            }
        );
    }
}
