//! Equation 7 for a code that stores no parity, when far more columns are erased than at hand.
//!
//! With Λ(x) = Π (x + X_i) over the erased columns, the checks on the columns at hand are
//! Σ_j X_j^w·Λ(X_j)·D_j, and an erased column is
//!
//! ```text
//! D_e = Σ_j Λ(X_j)·D_j/(X_j + X_e), divided by Π (X_e + X_i) over the other erased columns.
//! ```
//!
//! The products are worked out once, on coefficients, where the syndromes would take a step for every
//! pair of erased columns. No inverse is needed either: x^N + 1 is the product of x + α^i over all i, and
//! its derivative at X is 1/X. So dividing by some of the factors is multiplying by X and all the others.

use alloc::vec;

use ring_mp::{Element, Ring};

/// Whether this is less work than the syndromes, for so many products of about N/2 terms. A small ring
/// has little to gain, and its schedules are folded anyway.
pub(super) fn pays(ring: &Ring, erased: usize, products: usize) -> bool {
    ring.order() > 64 && erased * erased / ring.order() >= products
}

/// α^shift·Π (α^x + α^node).
pub(super) fn product(
    ring: &Ring,
    shift: usize,
    x: usize,
    nodes: impl Iterator<Item = usize>,
) -> Element {
    // Modulo 1 + x^N, a byte for each coefficient. Each factor is α^x·(1 + α^(node − x)).
    let order = ring.order();
    let (mut value, mut before, mut shift) = (vec![0u8; order], vec![0; order], shift);
    value[0] = 1;
    for node in nodes {
        let turn = (order + node - x) % order;
        before[..turn].copy_from_slice(&value[order - turn..]);
        before[turn..].copy_from_slice(&value[..order - turn]);
        value.iter_mut().zip(&before).for_each(|(a, b)| *a ^= b);
        shift += x;
    }
    value.rotate_right(shift % order);
    ring.element(value)
}

/// 1/Π (α^e + α^i) over the other `erased` columns, which ascend.
pub(super) fn inverse_product(ring: &Ring, e: usize, erased: &[usize]) -> Element {
    let rest = (0..ring.order()).filter(|i| erased.binary_search(i).is_err());
    product(ring, e, e, rest)
}
