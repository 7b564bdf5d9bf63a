//! The ring's solver and checker against ranks over GF(2).
//!
//! A packet has 128 bits, and bit i of every packet belongs to the codeword whose information is the
//! i-th unit vector. So each row of a column, read as a number, is its linear form in the information,
//! and a plan that is right on this one stripe is right on all.

mod common;

use codes::{ArrayCode, Code, Error, ring_mp::Layout};
use common::run;

const PACKET: usize = 16;

fn rank<'a>(columns: impl IntoIterator<Item = &'a Vec<u8>>) -> usize {
    let mut basis = [0u128; 128];
    for &row in columns.into_iter().flat_map(|c| c.as_chunks().0) {
        let mut row = u128::from_le_bytes(row);
        while let Some(top) = row.checked_ilog2() {
            row ^= std::mem::replace(&mut basis[top as usize], row);
            if row == basis[top as usize] {
                break;
            }
        }
    }
    basis.iter().filter(|&&row| row != 0).count()
}

/// Columns whose information rows are all independent.
fn independent(layout: &Layout, count: usize) -> Vec<Vec<u8>> {
    let rows = layout.information_rows();
    assert!(count * rows <= 128);
    let column = |j: usize| {
        let units = (j * rows..(j + 1) * rows).flat_map(|i| (1u128 << i).to_le_bytes());
        let mut column = vec![0; layout.stripe_len()];
        (layout.expand(&units.collect::<Vec<_>>(), &mut column)).unwrap();
        column
    };
    (0..count).map(column).collect()
}

/// Tries each pattern, a bit for every lost column and then for every lost stored parity. Returns how many
/// of them leave some column undetermined.
fn check(code: &ArrayCode, patterns: impl Iterator<Item = usize>) -> usize {
    let (layout, k, zeros) = (code.layout().unwrap(), code.columns(), code.zero_checks());
    let mut word = independent(layout, k - zeros);
    word.extend(run(&code.encoder().unwrap(), &word));
    let rows = layout.information_rows();
    let noise = independent(layout, word.len().min(128 / rows));

    let is_refused = |lost: &usize| {
        let at_hand: Vec<_> = (0..word.len()).filter(|j| lost >> j & 1 == 0).collect();
        let (present, parities) = at_hand.split_at(at_hand.partition_point(|&j| j < k));
        let parities: Vec<_> = parities.iter().map(|j| j - k + zeros).collect();
        let inputs = || at_hand.iter().map(|&j| &word[j]);
        let context = || format!("{code:?} from {present:?} and {parities:?}");

        let known = rank(inputs());
        let erased = (0..k).filter(|j| lost >> j & 1 == 1);
        let (determined, open): (Vec<_>, Vec<_>) =
            erased.partition(|&e| rank(inputs().chain([&word[e]])) == known);
        for wanted in [&determined[..], &determined[..determined.len().min(1)]] {
            let solver = code.solver(present, &parities, wanted);
            let found = run(
                &solver.unwrap_or_else(|e| panic!("{e}: {}", context())),
                inputs(),
            );
            assert!(
                found.iter().eq(wanted.iter().map(|&e| &word[e])),
                "{}",
                context()
            );
        }
        for &e in &open {
            let refusal = code.solver(present, &parities, &[e]);
            assert!(
                matches!(refusal, Err(Error::Undetermined { .. })),
                "{}",
                context()
            );
        }

        // The checks pass for every codeword, and for nothing else.
        let checker = code.checker(present, &parities).unwrap();
        assert_eq!(rank(&run(&checker, inputs())), 0, "{}", context());
        if let Some(noise) = noise.get(..at_hand.len()) {
            let redundant = noise.len() * rows - known;
            assert_eq!(rank(&run(&checker, noise)), redundant, "{}", context());
        }
        !open.is_empty()
    };
    patterns.filter(is_refused).count()
}

/// Every loss of at most r + 1 columns and parities, for both families that store parities.
fn check_all(layout: &Layout, k: usize, r: usize) {
    for new in [ArrayCode::gevenodd, ArrayCode::grdp] {
        let code = new(layout.clone(), k, r).unwrap();
        let patterns = 0..1usize << (k + r - code.zero_checks());
        check(&code, patterns.filter(|p| p.count_ones() as usize <= r + 1));
    }
}

#[test]
fn every_code_up_to_p_7() {
    // M_7 has two factors.
    for p in [3, 5, 7] {
        for (k, r) in (2..=p).flat_map(|k| (1..k).map(move |r| (k, r))) {
            check_all(&Layout::new(p, PACKET).unwrap(), k, r);
        }
    }
}

#[test]
fn expanded_codes_and_more_reducible_moduli() {
    let expanded = |p, g: u64, tau| Layout::expanded(p, PACKET, &g.into(), tau).unwrap();
    // With τ = 3 the fields differ in size, and X_j^3 repeats.
    check_all(&expanded(3, 1, 3), 7, 5);
    check_all(&expanded(7, 0xB, 1), 6, 5);
    check_all(&Layout::new(17, PACKET).unwrap(), 6, 5);
    // Three of the six fields of M_31.
    check_all(&expanded(31, 0x8FAF, 1), 6, 5);
}

#[test]
fn ten_and_four_survive_any_four_losses() {
    let code = ArrayCode::gevenodd(Layout::new(11, PACKET).unwrap(), 10, 4).unwrap();
    let patterns = (0..1usize << 14).filter(|p| p.count_ones() == 4);
    assert_eq!(
        (patterns.clone().count(), check(&code, patterns)),
        (1001, 0)
    );
}
