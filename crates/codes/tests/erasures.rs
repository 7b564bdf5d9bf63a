//! Solving and checking, for every code and every pattern of losses.

mod common;

use codes::{
    ArrayCode, Code, Error, ReedSolomon,
    gf::{self, Element, Field},
    ring_mp::{self, Layout},
};
use common::run;
use proptest::{prelude::*, sample::select, test_runner::RngSeed};

/// The k columns of a codeword, and then its r parities. A zero parity is empty.
fn codeword(code: &dyn Code, mut seed: u64) -> Vec<Vec<u8>> {
    let mut byte = |_| {
        seed = seed
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (seed >> 56) as u8
    };
    let mut word = Vec::new();
    for _ in code.zero_checks()..code.columns() {
        let mut column: Vec<_> = (0..2 * code.unit_len()).map(&mut byte).collect();
        match code.layout() {
            Some(layout) => layout.fill_check_rows(&mut column).unwrap(),
            None => code.field().unwrap().mask_symbols(&mut column),
        }
        word.push(column);
    }
    word.extend(run(&code.encoder().unwrap(), &word));
    word.splice(
        code.columns()..code.columns(),
        vec![vec![]; code.zero_checks()],
    );
    word
}

fn arrays(layout: &Layout, k: usize, r: usize) -> Vec<Box<dyn Code>> {
    let new = [ArrayCode::blaum_roth, ArrayCode::gevenodd, ArrayCode::grdp];
    new.iter()
        .map(|new| Box::new(new(layout.clone(), k, r).unwrap()) as _)
        .collect()
}

/// Whether the solver accepts the pattern. If so it must be right, and the checker quiet.
fn solves(
    code: &dyn Code,
    word: &[Vec<u8>],
    present: &[usize],
    parities: &[usize],
    wanted: &[usize],
) -> bool {
    let inputs = present
        .iter()
        .copied()
        .chain(parities.iter().map(|u| code.columns() + u))
        .map(|j| &word[j]);
    let context = || format!("{code:?}: {wanted:?} from {present:?} and {parities:?}");
    let checks = run(&code.checker(present, parities).unwrap(), inputs.clone());
    assert!(
        checks.concat().iter().all(|&byte| byte == 0),
        "{}",
        context()
    );
    match code.solver(present, parities, wanted) {
        Ok(solver) => assert!(
            run(&solver, inputs)
                .iter()
                .eq(wanted.iter().map(|&j| &word[j])),
            "{}",
            context()
        ),
        Err(Error::Undetermined { .. }) => return false,
        Err(error) => panic!("{error}: {}", context()),
    }
    true
}

/// Every way to part a range in two, with the first part in descending order.
fn partitions(range: std::ops::Range<usize>) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
    (0..1usize << range.len()).map(move |mask| {
        range
            .clone()
            .rev()
            .partition(|i| mask >> (i - range.start) & 1 == 1)
    })
}

#[test]
fn any_r_erasures_are_solved_and_no_more() {
    let gf8 = Field::new(3).unwrap();
    for (k, r) in (2..=7).flat_map(|k| (1..k).map(move |r| (k, r))) {
        let mut codes = arrays(&Layout::new(7, 1).unwrap(), k, r);
        codes.extend(arrays(&Layout::expanded(3, 1, &1.into(), 3).unwrap(), k, r));
        codes.push(Box::new(ReedSolomon::new(gf8, k, r).unwrap()));
        codes.push(Box::new(
            ReedSolomon::at_points(gf8, &[5, 0, 3, 7, 1, 2, 6][..k], r).unwrap(),
        ));
        for code in codes {
            let (word, parities): (_, Vec<_>) =
                (codeword(&*code, 1), (code.zero_checks()..r).rev().collect());
            for (present, erased) in partitions(0..k).filter(|(_, erased)| !erased.is_empty()) {
                assert_eq!(
                    solves(&*code, &word, &present, &parities, &erased),
                    erased.len() <= r
                );
                assert_eq!(
                    solves(&*code, &word, &present, &parities, &erased[..1]),
                    erased.len() <= r
                );
                let spare = code.checker(&present, &parities).unwrap().outputs();
                assert_eq!(spare, r.saturating_sub(erased.len()));
            }
        }
    }
}

/// The rank of some rows and columns of H.
fn rank(field: Field, h: &[Vec<Element>], rows: &[usize], columns: &[usize]) -> usize {
    let mut rows: Vec<Vec<_>> = rows
        .iter()
        .map(|&u| columns.iter().map(|&j| h[u][j]).collect())
        .collect();
    let eliminate = |&column: &usize| {
        let pivot = rows
            .iter()
            .position(|row| row[column] != Element::ZERO)
            .map(|at| rows.remove(at));
        for (row, pivot) in rows
            .iter_mut()
            .filter_map(|row| Some((row, pivot.as_ref()?)))
        {
            *row = row
                .iter()
                .zip(pivot)
                .map(|(&a, &b)| field.mul(a, pivot[column]) + field.mul(b, row[column]))
                .collect();
        }
        pivot.is_some()
    };
    (0..columns.len()).filter(eliminate).count()
}

#[test]
fn with_lost_parities_a_field_solves_exactly_what_is_determined() {
    // In GF(16), α^5 has order 3, so columns collide under widely spaced parities.
    for (m, k, r) in [(3, 7, 6), (4, 7, 6), (9, 5, 4)] {
        let field = Field::new(m).unwrap();
        let code = ReedSolomon::new(field, k, r).unwrap();
        let (word, h) = (codeword(&code, 2), code.parity_check());
        for ((present, others), (parities, _)) in
            partitions(1..k).flat_map(|c| partitions(0..r).map(move |p| (c.clone(), p)))
        {
            let erased = [&[0], &others[..]].concat();
            let full = rank(field, &h, &parities, &erased);
            assert_eq!(
                solves(&code, &word, &present, &parities, &[0]),
                full > rank(field, &h, &parities, &others)
            );
            assert_eq!(
                solves(&code, &word, &present, &parities, &erased),
                full == erased.len()
            );
            assert!(code.checker(&present, &parities).unwrap().outputs() >= parities.len() - full);
        }
    }
}

#[test]
fn with_lost_parities_a_ring_solves_from_evenly_spaced_ones() {
    for (layout, order) in [
        (Layout::new(7, 1), 7),
        (Layout::expanded(3, 1, &1.into(), 3), 9),
    ] {
        let code = ArrayCode::gevenodd(layout.unwrap(), 7, 6).unwrap();
        let word = codeword(&code, 3);
        for ((present, others), (parities, _)) in
            partitions(1..7).flat_map(|c| partitions(0..6).map(move |p| (c.clone(), p)))
        {
            let erased = [&[0], &others[..]].concat();
            let spaced = |d: usize| {
                (0..6).any(|a| (0..erased.len()).all(|w| parities.contains(&(a + w * d))))
            };
            let units = |d: usize, from: usize| {
                erased
                    .iter()
                    .all(|&i| i <= from || !(d * (i - from)).is_multiple_of(order))
            };
            let one = solves(&code, &word, &present, &parities, &[0]);
            let all = solves(&code, &word, &present, &parities, &erased);
            assert!(one || !(1..6).any(|d| spaced(d) && units(d, 0)));
            assert!(all || !(1..6).any(|d| spaced(d) && erased.iter().all(|&i| units(d, i))));
            if all {
                assert_eq!(
                    code.checker(&present, &parities).unwrap().outputs(),
                    parities.len() - erased.len()
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(40) })]

    #[test]
    fn larger_codes_on_every_back_end(
        p in select(&[13, 17, 31, 43, 257, 1103][..]),
        packet in select(&[1, 7, 64, 65][..]),
        order in (2..=30usize).prop_flat_map(|k| Just((0..k).collect::<Vec<_>>()).prop_shuffle()),
        (m, r, seed) in (5..=16u32, 0..30usize, any::<u64>()),
    ) {
        let order: Vec<_> = order.into_iter().filter(|&j| j < p).collect();
        let (k, r) = (order.len(), 1 + r % (order.len() - 1));
        let layout = Layout::new(p, if p > 100 { packet % 8 + 1 } else { packet }).unwrap();
        let mut codes: Vec<_> = ring_mp::Backend::available().flat_map(|b| arrays(&layout.clone().with_backend(b), k, r)).collect();
        for backend in gf::Backend::available() {
            codes.push(Box::new(ReedSolomon::new(Field::new(m).unwrap(), k, r).unwrap().with_backend(backend)));
        }
        for code in codes {
            let (word, parities): (_, Vec<_>) = (codeword(&*code, seed), (code.zero_checks()..r).collect());
            prop_assert!(solves(&*code, &word, &order[r..], &parities, &order[..r]));
            prop_assert!(solves(&*code, &word, &order[r.div_ceil(2)..], &parities, &order[..1]));
        }
    }
}

#[test]
fn an_evaluation_code_is_a_polynomials_values() {
    // f(x) = 0x53 + 0xCA·x in the field of AES, where 0xCA·0x53 = 1.
    let code = ReedSolomon::at_points(Field::with_polynomial(8, 0x11B).unwrap(), &[0, 1, 0x53], 1)
        .unwrap();
    assert_eq!(run(&code.encoder().unwrap(), [[0x53], [0x99]]), [[0x52]]);
    assert_eq!(
        run(
            &code.syndromes(&[0, 1, 2], &[]).unwrap(),
            [[0x53], [0x99], [0x52]]
        ),
        [[0]]
    );
}

#[test]
fn bad_parameters_and_patterns_are_named() {
    let (field, layout) = (Field::GF256, Layout::new(5, 2).unwrap());
    assert_eq!(
        ReedSolomon::new(field, 256, 1).unwrap_err(),
        Error::TooManyColumns {
            columns: 256,
            most: 255
        }
    );
    assert_eq!(
        ArrayCode::grdp(layout.clone(), 6, 1).unwrap_err(),
        Error::TooManyColumns {
            columns: 6,
            most: 5
        }
    );
    assert_eq!(
        ReedSolomon::at_points(field, &[0, 1, 2, 3], 4).unwrap_err(),
        Error::Checks {
            checks: 4,
            columns: 4
        }
    );
    for checks in [0, field.size()] {
        assert_eq!(
            ReedSolomon::new(field, 4, checks).unwrap_err(),
            Error::Checks { checks, columns: 4 }
        );
    }
    let aes = Field::with_polynomial(8, 0x11B).unwrap();
    assert_eq!(
        ReedSolomon::new(aes, 4, 1).unwrap_err(),
        gf::Error::NotPrimitive { polynomial: 0x11B }.into()
    );
    assert_eq!(
        ReedSolomon::at_points(field, &[1, 2, 1], 1).unwrap_err(),
        Error::RepeatedPoint { point: 1 }
    );

    let code = ArrayCode::grdp(layout, 4, 2).unwrap();
    let refusal = |columns, parities, wanted| code.solver(columns, parities, wanted).unwrap_err();
    assert_eq!(
        refusal(&[1, 1], &[1], &[0]),
        Error::Column {
            column: 1,
            columns: 4
        }
    );
    assert_eq!(
        refusal(&[1, 4], &[1], &[0]),
        Error::Column {
            column: 4,
            columns: 4
        }
    );
    assert_eq!(
        refusal(&[1, 2], &[1], &[2]),
        Error::Column {
            column: 2,
            columns: 4
        }
    );
    assert_eq!(refusal(&[1, 2], &[0], &[0]), Error::Parity { parity: 0 });
    assert_eq!(
        refusal(&[1, 2], &[], &[0]),
        Error::Undetermined {
            erased: 2,
            checks: 1
        }
    );
    let encoder = code.encoder().unwrap();
    assert_eq!(
        encoder.apply(&[], &mut []),
        Err(Error::Inputs {
            expected: 3,
            found: 0
        })
    );
    let ragged = encoder.apply(&[&[0; 3][..]; 3], &mut [&mut [0; 3], &mut [0; 3]]);
    assert_eq!(
        ragged,
        Err(ring_mp::Error::PartialStripe { len: 3, stripe: 8 }.into())
    );
}
