//! Thirty-two registers of 64 bytes in software, so that the windows and fused steps of AVX-512 are tested on CPUs
//! without it too.

use alloc::{vec, vec::Vec};

use super::{
    Kernel, Program, Shape, check_rows,
    lanes::{Lanes, Register},
    program, registers, self_check,
};
use crate::{Backend, Layout, ScheduleBuilder, Value};

#[derive(Clone, Copy)]
struct Wide([u64; 8]);

impl Lanes for Wide {
    #[inline(never)]
    unsafe fn xor(self, other: Self) -> Self {
        Self(core::array::from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

impl Register for Wide {
    const COUNT: usize = 32;
    type Packet = Self;
}

static MODEL: Kernel = kernel!("model", Wide, || true, [5 7 11 23]);

#[test]
fn the_model_gives_the_known_answers() {
    assert!(self_check::passes(&MODEL));
}

/// Whether the sum is truncated, its terms, and the j of a division by 1 + α^j after it, unless 0.
type Step = (bool, Vec<(usize, usize)>, usize);

const INPUTS: usize = 5;

/// Lines of several slopes: plain, with a term of their own, or over the first line too. From case 20 on,
/// a chain of sums and divisions follows.
fn steps(p: usize, case: usize) -> Vec<Step> {
    let mut seed = p * 100 + case;
    let mut below = |bound: usize| {
        seed = seed * 75 % 65537;
        seed % bound
    };
    let (slopes, locators) = (2 + case % 4, [below(p), below(p), below(p)]);
    let line = |u: usize| {
        let horizontal = (INPUTS, u * (p - 1));
        let own = match case / 4 % 5 {
            1 => Some((3 + u % 2, 0)),
            2 => (u > 0).then_some(horizontal),
            3 => (u > 0).then(|| (INPUTS + u - 1, 0)),
            4 => Some(if u > 0 { horizontal } else { (3, 0) }),
            _ => None,
        };
        let shared = (0..3).map(|j| (j, u * locators[j]));
        (case.is_multiple_of(3), shared.chain(own).collect(), 0)
    };
    let link = |known: usize| {
        let terms = vec![(known - 1, below(p)), (below(known), below(p))];
        (false, terms, below(p))
    };
    let chain = (INPUTS + slopes..).take(case / 20 * 4).map(link);
    (0..slopes).map(line).chain(chain).collect()
}

/// The last `outputs` values of one schedule with these steps.
fn run(layout: &Layout, inputs: &[Vec<u8>], steps: &[Step], outputs: usize) -> Vec<Vec<u8>> {
    let (mut builder, mut values) = ScheduleBuilder::new(layout, inputs.len());
    for (truncated, terms, j) in steps {
        let terms = terms.iter().map(|&(value, shift)| (values[value], shift));
        let sum: Value = match truncated {
            true => builder.truncated_sum(terms),
            false => builder.sum(terms),
        };
        values.push(builder.divide(sum, *j).unwrap_or(sum));
    }
    let schedule = builder.finish(&values[values.len() - outputs..]).unwrap();
    let mut found = vec![vec![0xA5; inputs[0].len()]; outputs];
    let inputs: Vec<_> = inputs.iter().map(Vec::as_slice).collect();
    let mut outputs: Vec<_> = found.iter_mut().map(Vec::as_mut_slice).collect();
    schedule.run(&inputs, &mut outputs).unwrap();
    found
}

#[test]
fn fused_and_folded_steps_give_the_bytes_of_single_ones() {
    let primes = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    for (p, case) in primes
        .into_iter()
        .flat_map(|p| (0..40).map(move |case| (p, case)))
    {
        let (layout, steps) = (Layout::new(p, 64).unwrap(), steps(p, case));
        let len = 2 * layout.stripe_len();
        let column = |j| {
            (j * len..(j + 1) * len)
                .map(|i| (i * i % 251) as u8)
                .collect()
        };
        let mut columns: Vec<Vec<u8>> = (0..INPUTS).map(column).collect();
        for (truncated, terms, j) in steps.iter().cloned() {
            let mut column = run(&layout, &columns, &[(truncated, terms, 0)], 1).remove(0);
            if j != 0 {
                layout.divide(&column.clone(), j, &mut column).unwrap();
            }
            columns.push(column);
        }
        let outputs = if case < 20 { steps.len() } else { 1 + case % 2 };
        for backend in Backend::available().chain([Backend(&MODEL)]) {
            let layout = layout.clone().with_backend(backend);
            let found = run(&layout, &columns[..INPUTS], &steps, outputs);
            let expected = &columns[columns.len() - outputs..];
            assert!(found == expected, "{backend:?}, p = {p}, case {case}");
        }
    }
}
