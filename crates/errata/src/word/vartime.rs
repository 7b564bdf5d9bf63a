//! From the remainder of a damaged word to its damage.
//!
//! The byte at the power x^p has the locator X = β^p. Errors e_j give the syndromes
//! S_i = Σ_j e_j·X_j^(first+i), which are the remainder's values at the roots of g.
//!
//! The crate's other locator serves rings too, so it cannot divide, and allocates at each step.

use zeroize::Zeroizing;

use super::logs::{Logs, ORDER, add};

/// Coefficients, lowest first.
type Poly = Zeroizing<[u8; ORDER]>;

/// Corrects `word` and counts the bytes changed, or leaves it alone if no codeword is within the bound.
/// The erasures are in range, distinct, and no more than the remainder's bytes.
pub(super) fn correct_vartime(
    logs: &Logs,
    first: u8,
    remainder: &[u8],
    word: &mut [u8],
    erasures: &[usize],
) -> Option<usize> {
    let last = word.len() - 1;
    let mut syndromes = Poly::new([0; ORDER]);
    let syndromes = &mut syndromes[..remainder.len()];
    for (i, syndrome) in syndromes.iter_mut().enumerate() {
        *syndrome = logs.evaluate(remainder.iter().rev(), add(first, i as u8));
    }
    let erased = logs.with_roots(erasures.iter().map(|index| (last - index) as u8));
    let (locator, count) = berlekamp_massey(logs, syndromes, erased, erasures.len())?;
    let locator = &locator[..=count];

    // Λ generates all the syndromes. If it has as many roots in the word as its length, they are
    // therefore the syndromes of errors in those places, and taking those away leaves a codeword.
    let mut powers = [0; ORDER];
    let mut roots = (0..=last as u8).filter(|&p| logs.evaluate(locator.iter(), !p) == 0);
    for power in &mut powers[..count] {
        *power = roots.next()?;
    }

    // Forney: with Ω = S·Λ mod x^count, e = X^(−first)·Ω(1/X) / (the odd part of Λ)(1/X).
    let mut evaluator = Poly::new([0; ORDER]);
    for i in 0..count {
        evaluator[i] = coefficient(logs, locator, syndromes, i);
    }
    let mut changed = 0;
    for &p in &powers[..count] {
        let numerator = logs.evaluate(evaluator[..count].iter(), !p);
        // Λ′(1/X) is X times the odd part, and is not zero, since the roots are distinct.
        let derivative = logs.evaluate(locator[1..].iter().step_by(2), add(!p, !p));
        let weight = (usize::from(!p) * usize::from(first) % ORDER) as u8;
        let error = logs.scale(numerator, add(add(weight, p), !logs.log(derivative)));
        word[last - usize::from(p)] ^= error;
        changed += usize::from(error != 0);
    }
    Some(changed)
}

/// The coefficient of x^i in Λ·S.
fn coefficient(logs: &Logs, locator: &[u8], syndromes: &[u8], i: usize) -> u8 {
    let pairs = locator.iter().zip(syndromes[..=i].iter().rev());
    pairs.fold(0, |sum, (&a, &b)| sum ^ logs.mul(a, b))
}

/// The shortest recurrence Λ of the syndromes that is a multiple of the erasures' locator, and its
/// length. `None` past the bound.
fn berlekamp_massey(
    logs: &Logs,
    syndromes: &[u8],
    erased: [u8; ORDER],
    erasures: usize,
) -> Option<(Poly, usize)> {
    let (mut current, mut len) = (Poly::new(erased), erasures);
    // `earlier` is the recurrence from before the last lengthening, `gap` steps ago, when it missed by `miss`.
    let (mut earlier, mut miss, mut gap) = (Poly::new(erased), 1, 0);
    let mut previous = Poly::new([0; ORDER]);
    for i in erasures..syndromes.len() {
        gap += 1;
        let discrepancy = coefficient(logs, &current[..=len], syndromes, i);
        if discrepancy == 0 {
            continue;
        }
        let next_len = len.max(i + 1 + erasures - len);
        if 2 * next_len > syndromes.len() + erasures {
            return None;
        }
        *previous = *current;
        let ratio = add(logs.log(discrepancy), !logs.log(miss));
        for (c, &e) in current[gap..=next_len].iter_mut().zip(earlier.iter()) {
            *c ^= logs.scale(e, ratio);
        }
        if next_len > len {
            (*earlier, miss, gap, len) = (*previous, discrepancy, 0, next_len);
        }
    }
    Some((current, len))
}
