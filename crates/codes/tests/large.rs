//! Codes whose matrices and schedules are too large to keep.

mod common;

use codes::{
    ArrayCode, Code, Error, ReedSolomon,
    gf::{self, Field},
    ring_mp::{self, Layout},
};
use common::run;

/// The k columns and then the stored parities, `units` symbols or stripes each.
fn codeword(code: &dyn Code, units: usize) -> Vec<Vec<u8>> {
    let len = units * code.unit_len();
    let column = |j| (j * len..(j + 1) * len).map(|i| (i * 97 % 251) as u8);
    let free = code.columns() - code.zero_checks();
    let mut word: Vec<_> = (0..free).map(|j| column(j).collect()).collect();
    word.extend(run(&code.encoder().unwrap(), &word));
    word
}

fn span(range: std::ops::Range<usize>) -> Vec<usize> {
    range.collect()
}

#[test]
fn a_banded_matrix_gives_the_bytes_of_a_kept_one() {
    let (k, r) = (1500, 1450);
    let code = ReedSolomon::new(Field::GF65536, k, r).unwrap();
    let mut word = codeword(&code, 2);
    // Any few parities are a small matrix, and their syndromes are zero.
    let some = [0, 175, 176, 900, r - 1];
    let inputs = word[..k].iter().chain(some.map(|u| &word[k + u]));
    let syndromes = run(&code.syndromes(&span(0..k), &some).unwrap(), inputs);
    assert_eq!(syndromes.concat(), [0; 20]);

    let solver = code.solver(&span(r..k), &span(0..r), &span(0..r)).unwrap();
    assert!(format!("{solver:?}").contains("Banded"));
    assert!(run(&solver, &word[r..]) == word[..r]);
    let checker = code.checker(&span(100..k), &span(0..r)).unwrap();
    assert_eq!(run(&checker, &word[100..]).concat(), [0; 4 * 1350]);
    word[k - 1][0] ^= 1;
    let sums = run(&checker, &word[100..]);
    assert!(sums.iter().all(|s| s[..2] != [0; 2] && s[2..] == [0; 2]));

    let inputs: Vec<_> = word[100..].iter().map(Vec::as_slice).collect();
    let count = gf::Error::Count {
        what: "outputs",
        expected: 1350,
        found: 0,
    };
    assert_eq!(checker.apply(&inputs, &mut []), Err(count.into()));
}

#[test]
fn a_job_too_long_to_record_is_checked_and_costed_alike() {
    let (k, r) = (1031, 1020);
    let code = ArrayCode::grdp(Layout::new(k, 1).unwrap(), k, r).unwrap();
    let encoder = code.encoder().unwrap();
    assert!(format!("{encoder:?}").contains("Stepwise"));
    assert_eq!(encoder.xors(), Some((k - 1) * (k * r - 1)));
    let mut outputs = vec![0; 3 * r];
    let mut outputs: Vec<_> = outputs.chunks_mut(3).collect();
    let (len, stripe) = (3, k - 1);
    assert_eq!(
        encoder.apply(&vec![&[0; 3][..]; k - 1], &mut outputs),
        Err(ring_mp::Error::PartialStripe { len, stripe }.into())
    );
}

#[test]
fn a_large_code_solves_around_a_lost_parity() {
    let (k, r) = (300, 200);
    let code = ArrayCode::gevenodd(Layout::new(307, 1).unwrap(), k, r).unwrap();
    let word = codeword(&code, 1);
    let parities = [span(0..77), span(78..r)].concat();
    let inputs = word[r - 1..k]
        .iter()
        .chain(parities.iter().map(|u| &word[k + u]));
    let solver = code.solver(&span(r - 1..k), &parities, &[0]).unwrap();
    assert_eq!(run(&solver, inputs), word[..1]);
}

#[test]
fn hopeless_and_oversized_patterns_are_refused_at_once() {
    let field = ReedSolomon::new(Field::GF65536, 40_001, 39_998).unwrap();
    let ring = ArrayCode::gevenodd(Layout::new(8191, 1).unwrap(), 8191, 8188).unwrap();
    for code in [&field as &dyn Code, &ring] {
        let (k, r) = (code.columns(), code.checks());
        let too_few = code.solver(&[1, 2], &span(0..r), &[0]).unwrap_err();
        let (erased, checks) = (k - 2, r);
        assert_eq!(too_few, Error::Undetermined { erased, checks });
        assert_eq!(code.checker(&[1, 2], &span(0..r)).unwrap().outputs(), 0);

        let parities = [span(0..r / 2), span(r / 2 + 1..r)].concat();
        let refusal = code.solver(&span(1..k / 3), &parities, &[0]).unwrap_err();
        assert!(matches!(refusal, Error::SystemTooLarge { lost: 1, .. }));
    }
}

#[test]
fn a_few_columns_of_a_long_code_are_solved_and_checked() {
    let expanded = Layout::expanded(127, 2, &0x83.into(), 1).unwrap();
    let cubed = Layout::expanded(5, 1, &1.into(), 25).unwrap();
    let plain = Layout::new(101, 3).unwrap();
    for (layout, k) in [
        (plain.clone(), 101),
        (plain, 80),
        (expanded, 120),
        (cubed, 125),
    ] {
        let code = ArrayCode::blaum_roth(layout.clone(), k, k - 2).unwrap();
        let mut word = [5, 11]
            .map(|step| {
                let bytes = (0..2 * code.unit_len()).map(|i| (i * step % 251) as u8);
                let mut column: Vec<_> = bytes.collect();
                layout.fill_check_rows(&mut column).unwrap();
                column
            })
            .to_vec();
        word.extend(run(&code.encoder().unwrap(), &word));
        let present = [k - 1, 7, 30, 31];
        let mut given = present.map(|j| word[j].clone());
        let solver = code.solver(&present, &[], &[50, 0]).unwrap();
        assert!(run(&solver, &given) == [&word[50][..], &word[0]]);
        let checker = code.checker(&present, &[]).unwrap();
        assert_eq!(run(&checker, &given).concat(), vec![0; 4 * code.unit_len()]);
        given[2].clone_from(&word[29]);
        assert!(
            run(&checker, &given)
                .iter()
                .all(|sum| sum.iter().any(|&byte| byte != 0))
        );
    }
}

#[test]
fn one_column_costs_no_step_for_each_pair_of_erased_ones() {
    for (p, k) in [(2039, 2039), (8191, 8191), (8191, 4000)] {
        let code = ArrayCode::blaum_roth(Layout::new(p, 1).unwrap(), k, k - 1).unwrap();
        // At a threshold of 1, two columns differ by a product and its inverse.
        let column: Vec<_> = (0..p - 1).map(|i| (i % 251) as u8).collect();
        let plans = [(5, 0), (0, 5)].map(|(j, e)| code.solver(&[j], &[], &[e]).unwrap());
        assert!(run(&plans[1], run(&plans[0], [&column])) == [column]);
        let checker = code.checker(&[5, 9], &[]).unwrap();
        for plan in plans.iter().chain([&checker]) {
            assert!(plan.xors().unwrap() < 2 * p * p);
        }
    }
}
