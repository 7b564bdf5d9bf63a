//! Solving S_w = Σ_i X_i^w·Z_i for the Z_i, where each X_i is a power of α, given by its exponent.
//!
//! The sequence S_(w+1) + X_l·S_w is of the same kind, with each Z_i times X_i + X_l. So multiplying by
//! one factor x + X_l of equation 5 costs a rotation and an XOR per syndrome, and cancels Z_l. The
//! factors come off again by Lemma 1, since X_i + X_l = X_l·(1 + X_i/X_l).

use alloc::vec::Vec;

use ring_mp::Error;

use super::steps::Steps;

/// A value that is still to be multiplied by a power of α, which the next sum does for free.
pub(super) type Rotated<S> = (<S as Steps>::Value, usize);

/// Equation 6: multiplies by x + α^node for each node. Every factor uses up one syndrome.
pub(super) fn cancel<S: Steps>(
    steps: &mut S,
    syndromes: &[S::Value],
    nodes: impl IntoIterator<Item = usize>,
) -> Vec<S::Value> {
    nodes
        .into_iter()
        .fold(syndromes.to_vec(), |syndromes, node| {
            syndromes
                .windows(2)
                .map(|pair| steps.sum([(pair[1].clone(), 0), (pair[0].clone(), node)]))
                .collect()
        })
}

/// value/(α^a + α^b).
pub(super) fn divide<S: Steps>(
    steps: &mut S,
    order: usize,
    (value, shift): Rotated<S>,
    a: usize,
    b: usize,
) -> Result<Rotated<S>, Error> {
    Ok((
        steps.divide(value, order + b - a)?,
        (shift + order - a) % order,
    ))
}

/// Equation 7: the unknown at `place` alone.
pub(super) fn solve_one<S: Steps>(
    steps: &mut S,
    order: usize,
    syndromes: &[S::Value],
    nodes: &[usize],
    place: usize,
) -> Result<Rotated<S>, Error> {
    let mut others = nodes.iter().copied().filter(|&node| node != nodes[place]);
    let numerator = cancel(steps, syndromes, others.clone()).swap_remove(0);
    others.try_fold((numerator, 0), |quotient, node| {
        divide(steps, order, quotient, nodes[place], node)
    })
}

/// All unknowns, through the LU factorisation of the Vandermonde matrix.
#[inline(never)]
pub(super) fn solve_all<S: Steps>(
    steps: &mut S,
    order: usize,
    syndromes: &[S::Value],
    nodes: &[usize],
) -> Result<Vec<Rotated<S>>, Error> {
    // L: once l unknowns are cancelled, the first syndrome is the sum over i ≥ l of Z_i·Π (X_i + X_h), h < l.
    let (mut rest, mut sums) = (syndromes.to_vec(), Vec::new());
    for &node in nodes {
        sums.push(rest[0].clone());
        rest = cancel(steps, &rest, [node]);
    }
    // U: from the last sum back, take factor l off the later unknowns, and subtract them to find Z_l.
    let mut unknowns: Vec<Rotated<S>> = sums.into_iter().map(|sum| (sum, 0)).collect();
    for l in (0..nodes.len().saturating_sub(1)).rev() {
        for i in l + 1..nodes.len() {
            unknowns[i] = divide(steps, order, unknowns[i].clone(), nodes[l], nodes[i])?;
        }
        unknowns[l] = (steps.sum(unknowns[l..].iter().cloned()), 0);
    }
    Ok(unknowns)
}

#[cfg(test)]
mod tests {
    use ring_mp::{Layout, ScheduleBuilder};

    use super::*;

    /// The numerator of equation 7, and its quotients by 1 + α and then 1 + α³.
    fn steps(syndromes: [[u8; 4]; 3]) -> [[u8; 4]; 3] {
        let (mut builder, inputs) = ScheduleBuilder::new(&Layout::new(5, 1).unwrap(), 3);
        let numerator = cancel(&mut builder, &inputs, [1, 3])[0];
        let first = divide(&mut builder, 5, (numerator, 0), 0, 1).unwrap();
        let second = divide(&mut builder, 5, first, 0, 3).unwrap();
        assert_eq!((first.1, second.1), (0, 0));

        let mut results = [[0; 4]; 3];
        let schedule = builder.finish(&[numerator, first.0, second.0]).unwrap();
        let inputs = syndromes.each_ref().map(|s| &s[..]);
        schedule
            .run(&inputs, &mut results.each_mut().map(|r| &mut r[..]))
            .unwrap();
        results
    }

    /// G(x) and both divisions. The rest is in `tests/paper.rs`.
    #[test]
    fn paper_example_3() {
        // A one among zeros picks out a coefficient of G(x) = α⁴ + (α + α³)·x + x².
        let (one, zero) = ([1, 0, 0, 0], [0; 4]);
        assert_eq!(steps([one, zero, zero])[0], [1, 1, 1, 1]);
        assert_eq!(steps([zero, one, zero])[0], [0, 1, 0, 1]);
        assert_eq!(steps([zero, zero, one])[0], one);

        let syndromes = [[1, 1, 0, 1], [0, 1, 1, 1], [1, 1, 1, 1]];
        assert_eq!(steps(syndromes), [[0, 1, 0, 1], [0, 1, 1, 0], [1, 0, 1, 1]]);
    }
}
