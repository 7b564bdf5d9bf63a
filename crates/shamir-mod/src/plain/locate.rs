//! Finding the wrong shares in one codeword, after a check has failed.
//!
//! The syndromes are sums of the errors alone, so the time tells nothing about the true shares.

use alloc::vec::Vec;

use wiped::Wiped;

use super::scalar::Scalars;

/// The fewest points x_i for which syndrome u is Σ e_i·x_i^u, if they are at most half as many as the
/// syndromes.
#[cold]
pub(super) fn wrong_points_vartime(
    field: &Scalars,
    points: &[u8],
    syndromes: &[u8],
) -> Option<Vec<u8>> {
    // The recurrence is Π (1 + x_i·z), so read backwards it has the x_i as roots.
    let recurrence = shortest_recurrence(field, syndromes);
    let is_root =
        |&x: &u8| (recurrence.iter()).fold(0, |sum, c| field.mul_vartime(sum, x) ^ c) == 0;
    let roots: Vec<u8> = points.iter().copied().filter(is_root).collect();
    (roots.len() + 1 == recurrence.len() && 2 * roots.len() <= syndromes.len()).then_some(roots)
}

/// Berlekamp and Massey: the shortest C with C_0 = 1 and Σ_k C_k·S_(u−k) = 0 wherever that is defined.
fn shortest_recurrence(field: &Scalars, syndromes: &[u8]) -> Wiped {
    let mut current = Wiped::zeroed(syndromes.len() + 1);
    current[0] = 1;
    // The recurrence from before the order last grew, by how much it missed, and how long ago.
    let (mut earlier, mut earlier_miss, mut age) = (current.clone(), 1, 0);
    let mut order = 0;
    for u in 0..syndromes.len() {
        age += 1;
        let terms = current.iter().zip(syndromes[..=u].iter().rev());
        let miss = terms.fold(0, |sum, (&c, &s)| sum ^ field.mul_vartime(c, s));
        if miss == 0 {
            continue;
        }
        let (before, scale) = (current.clone(), field.div_vartime(miss, earlier_miss));
        for (c, &e) in current[age..].iter_mut().zip(earlier.iter()) {
            *c ^= field.mul_vartime(e, scale);
        }
        if 2 * order <= u {
            (order, earlier, earlier_miss, age) = (u + 1 - order, before, miss, 0);
        }
    }
    current.truncate(order + 1);
    current
}
