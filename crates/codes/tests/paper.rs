//! The examples and arrays of Hineman and Blaum's paper. The intermediate values that no public
//! function returns are tested beside the code that makes them.

mod common;

use codes::{ArrayCode, Code, ReedSolomon, gf::Field, ring_mp::Layout};
use common::run;

/// α^0 to α^6 in GF(8) modulo 1 + x + x³.
const A: [u8; 7] = [1, 2, 4, 3, 6, 7, 5];

#[test]
fn examples_1_and_2() {
    let code = ReedSolomon::new(Field::with_polynomial(3, 0b1011).unwrap(), 7, 4).unwrap();
    for (u, (row, extended)) in code
        .parity_check()
        .iter()
        .zip(code.systematic_extension())
        .enumerate()
    {
        let expected = (0..7)
            .map(|j| A[u * j % 7])
            .chain((0..4).map(|w| u8::from(w == u)));
        assert!(
            extended
                .iter()
                .map(|entry| entry.value())
                .eq(expected.map(u16::from))
        );
        assert_eq!(row[..], extended[..7]);
    }

    let data = [A[2], A[3], A[1], 1, 0, A[6], A[3]].map(|symbol| [symbol]);
    let parities = run(&code.encoder().unwrap(), data);
    assert_eq!(parities.concat(), [A[1], 0, A[5], A[2]]);

    let (present, all) = ([2, 3, 5], [0, 1, 2, 3]);
    let inputs = || {
        present
            .iter()
            .map(|&j| data[j].to_vec())
            .chain(parities.clone())
    };
    assert_eq!(
        run(&code.syndromes(&present, &all).unwrap(), inputs()).concat(),
        [A[2], A[4], 1, 0]
    );
    assert_eq!(
        run(&code.solver(&present, &all, &[0]).unwrap(), inputs()),
        [[A[2]]]
    );
}

/// The columns of an array that is written row by row, as in the paper.
fn columns(rows: [&str; 4]) -> Vec<Vec<u8>> {
    (0..rows[0].len())
        .map(|j| rows.iter().map(|row| row.as_bytes()[j] - b'0').collect())
        .collect()
}

#[test]
fn the_blaum_roth_array() {
    let array = columns(["10111", "00011", "10100", "11000"]);
    let code = ArrayCode::blaum_roth(Layout::new(5, 1).unwrap(), 5, 3).unwrap();
    assert_eq!(run(&code.encoder().unwrap(), &array[..2]), array[2..]);
    assert_eq!(
        run(&code.syndromes(&[0, 1, 2, 3, 4], &[]).unwrap(), &array),
        [[0; 4]; 3]
    );
    assert_eq!(
        code.parity_check(),
        [[0; 5], [0, 1, 2, 3, 4], [0, 2, 4, 1, 3]]
    );
}

#[test]
fn example_3() {
    let array = columns(["10000100", "00110010", "10010001", "11011001"]);
    let code = ArrayCode::gevenodd(Layout::new(5, 1).unwrap(), 5, 3).unwrap();
    assert_eq!(run(&code.encoder().unwrap(), &array[..5]), array[5..]);

    let inputs = [2, 4, 5, 6, 7].map(|j| &array[j]);
    let syndromes = run(&code.syndromes(&[2, 4], &[0, 1, 2]).unwrap(), inputs);
    assert_eq!(syndromes, [[1, 1, 0, 1], [0, 1, 1, 1], [1, 1, 1, 1]]);
    assert_eq!(
        run(&code.solver(&[2, 4], &[0, 1, 2], &[0]).unwrap(), inputs),
        [[1, 0, 1, 1]]
    );
}

#[test]
fn the_grdp_array() {
    let array = columns(["1111010", "1001010", "0010100", "1000101"]);
    let code = ArrayCode::grdp(Layout::new(5, 1).unwrap(), 5, 3).unwrap();
    assert_eq!(run(&code.encoder().unwrap(), &array[..4]), array[4..]);
    let inputs = [1, 4, 5, 6].map(|j| &array[j]);
    assert_eq!(
        run(&code.solver(&[1, 4], &[1, 2], &[0]).unwrap(), inputs),
        array[..1]
    );
}

#[test]
fn at_a_small_prime_recovery_is_one_sum() {
    for (p, k, r) in [(7, 6, 3), (17, 17, 7)] {
        let code = ArrayCode::gevenodd(Layout::new(p, 64).unwrap(), k, r).unwrap();
        let all: Vec<_> = (0..k).collect();
        let solver = code.solver(&all[r..], &all[..r], &[0]).unwrap();
        // Fewer than p/2 rotations of each input, and the adjuster.
        assert!(solver.xors().unwrap() <= (k * (p / 2) + 1) * (p - 1));
    }
}

#[test]
fn grdp_encodes_with_fewer_xors_and_one_erasure_costs_less_than_all() {
    for (p, k, r) in [(5, 5, 3), (7, 6, 3), (7, 7, 2), (19, 17, 7), (257, 51, 26)] {
        let layout = || Layout::new(p, 64).unwrap();
        let codes = [ArrayCode::grdp, ArrayCode::gevenodd, ArrayCode::blaum_roth]
            .map(|new| new(layout(), k, r).unwrap());
        let encoding = codes
            .each_ref()
            .map(|code| code.encoder().unwrap().xors().unwrap());
        assert_eq!(
            encoding[..2],
            [(p - 1) * (k * r - 1), (p - 1) * (k * r + r - 1)]
        );
        assert!(encoding[0] < encoding[1]);

        for code in codes {
            let (all, parities): (Vec<_>, Vec<_>) =
                ((0..k).collect(), (code.zero_checks()..r).collect());
            let xors = |wanted| {
                code.solver(&all[r..], &parities, wanted)
                    .unwrap()
                    .xors()
                    .unwrap()
            };
            assert!(xors(&[0]) < xors(&all[..r]), "{code:?}");
        }
    }
}
