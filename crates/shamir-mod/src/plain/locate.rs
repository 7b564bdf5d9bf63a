//! Finding the wrong shares in one codeword, after a check has failed.
//!
//! The syndromes are sums of the errors alone, so the time tells nothing about the true shares.

use alloc::vec::Vec;
use core::mem;

use wiped::Wiped;

use super::scalar::Scalars;
use crate::lanes::Lanes;

/// The fewest points x_i for which this lane of check u is Σ e_i·x_i^u, if they are at most half as many
/// as the checks.
#[cold]
pub(super) fn wrong_points_vartime(
    field: &Scalars,
    points: &[u8],
    checks: &[Lanes],
    lane: usize,
) -> Option<Vec<u8>> {
    let mut room = Wiped::zeroed(checks.len() + 3 * (checks.len() + 1));
    let (syndromes, zeros) = room.split_at_mut(checks.len());
    for (syndrome, check) in syndromes.iter_mut().zip(checks) {
        *syndrome = check.symbol(lane);
    }
    // The recurrence is Π (1 + x_i·z), so read backwards it has the x_i as roots.
    let recurrence = shortest_recurrence(field, syndromes, zeros);
    let is_root =
        |&x: &u8| (recurrence.iter()).fold(0, |sum, c| field.mul_vartime(sum, x) ^ c) == 0;
    let roots: Vec<u8> = points.iter().copied().filter(is_root).collect();
    (roots.len() + 1 == recurrence.len() && 2 * roots.len() <= syndromes.len()).then_some(roots)
}

/// Berlekamp and Massey: the shortest C with C_0 = 1 and Σ_k C_k·S_(u−k) = 0 wherever that is defined.
fn shortest_recurrence<'a>(field: &Scalars, syndromes: &[u8], zeros: &'a mut [u8]) -> &'a [u8] {
    // The earlier recurrence is that from before the order last grew, and it missed `age` steps ago.
    let (current, others) = zeros.split_at_mut(syndromes.len() + 1);
    let (mut earlier, mut before) = others.split_at_mut(current.len());
    (current[0], earlier[0]) = (1, 1);
    let (mut order, mut earlier_miss, mut age) = (0, 1, 0);
    for u in 0..syndromes.len() {
        age += 1;
        let terms = current.iter().zip(syndromes[..=u].iter().rev());
        let miss = terms.fold(0, |sum, (&c, &s)| sum ^ field.mul_vartime(c, s));
        if miss == 0 {
            continue;
        }
        before.copy_from_slice(current);
        let scale = field.div_vartime(miss, earlier_miss);
        for (c, &e) in current[age..].iter_mut().zip(&*earlier) {
            *c ^= field.mul_vartime(e, scale);
        }
        if 2 * order <= u {
            mem::swap(&mut earlier, &mut before);
            (order, earlier_miss, age) = (u + 1 - order, miss, 0);
        }
    }
    &current[..=order]
}
