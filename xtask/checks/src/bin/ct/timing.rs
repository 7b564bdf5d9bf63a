//! Welch's t-test on running times, in the manner of dudect: an all-zero sharing against random
//! ones, in random order.

use std::{hint::black_box, time::Instant};

use shamir_mod::{Generator, Scheme, rand_core::Rng};

use crate::schemes::{Sharing, cases, mask, slices, slices_mut};

const SAMPLES: usize = 40_000;
/// The inputs of each class. The zero class has as many, so that the caches treat both alike.
const POOL: usize = 16;
const SECRET_LEN: usize = 64 * 16 + 32 + 8 + 3;
/// Above this |t| the classes differ beyond doubt, even as the largest of hundreds of tests.
const LIMIT: f64 = 10.0;
/// Slow samples are mostly interruptions, so each test is repeated on the fastest part.
const KEPT: [f64; 5] = [0.25, 0.5, 0.75, 0.9, 0.99];

pub(crate) fn check(backends: &[&str]) -> bool {
    let mut rng = Generator::from_os().expect("the system has a random generator");
    let mut passed = true;
    for backend in backends {
        let cases = cases(backend);
        assert!(!cases.is_empty(), "this CPU has no back end {backend}");
        for case in cases.iter().filter(|case| case.timed) {
            let [split, recover] = split_and_recover(&case.scheme, &mut rng);
            let leaks = split.max(recover) > LIMIT;
            let verdict = if leaks { "LEAK" } else { "ok" };
            let name = &case.name;
            println!("{verdict:4} |t| = {split:4.1} to split, {recover:4.1} to recover  {name}");
            passed &= !leaks;
        }
    }
    let control = control(&mut rng);
    println!("control: |t| = {control:.1} for a split that skips one product when a byte is zero");
    passed && control > LIMIT
}

fn split_and_recover(scheme: &Scheme, rng: &mut Generator) -> [f64; 2] {
    let (mut pool, dealer) = (pool(scheme, rng), scheme.dealer());
    let split = largest_t(&mut pool, rng, |work| {
        let (shares, public) = (&mut work.shares, &mut work.public);
        let (shares, public) = (&mut slices_mut(shares), &mut slices_mut(public));
        dealer.complete(&work.secret, shares, public).unwrap();
    });

    // The first holder is absent, and there is a spare share to check.
    let holders: Vec<_> = (2..=scheme.holders()).collect();
    let columns: Vec<_> = (0..scheme.public_columns()).collect();
    let recoverer = scheme.recoverer(&holders, &columns).unwrap();
    let recover = largest_t(&mut pool, rng, |work| {
        let (shares, public) = (slices(&work.shares[1..]), slices(&work.public));
        let findings = recoverer.recover(&shares, &public, &mut work.secret);
        assert!(findings.unwrap().is_clean());
    });
    [split, recover]
}

/// A leak as small as one field multiplication, inside a whole split.
fn control(rng: &mut Generator) -> f64 {
    let scheme = Scheme::new(shamir_mod::Family::Rs, 3, 5).unwrap();
    let (field, dealer) = (scheme.field().unwrap(), scheme.dealer());
    largest_t(&mut pool(&scheme, rng), rng, |work| {
        let (shares, public) = (&mut work.shares, &mut work.public);
        let (shares, public) = (&mut slices_mut(shares), &mut slices_mut(public));
        dealer.complete(&work.secret, shares, public).unwrap();
        if work.secret[0] != 0 {
            let first = field.element(work.secret[0].into()).unwrap();
            black_box(field.mul(first, first));
        }
    })
}

/// Zero sharings at the even places, and random ones at the odd.
fn pool(scheme: &Scheme, rng: &mut Generator) -> Vec<Sharing> {
    let mut pool = vec![Sharing::zeros(scheme, SECRET_LEN); 2 * POOL];
    let dealer = scheme.dealer();
    for sharing in pool.iter_mut().skip(1).step_by(2) {
        rng.fill_bytes(&mut sharing.secret);
        mask(scheme, &mut sharing.secret);
        let (shares, public) = (&mut sharing.shares, &mut sharing.public);
        let (shares, public) = (&mut slices_mut(shares), &mut slices_mut(public));
        dealer.deal(&sharing.secret, rng, shares, public).unwrap();
    }
    pool
}

/// Times `operation` on inputs from the pool, each copied to the same addresses first.
fn largest_t(pool: &mut [Sharing], rng: &mut Generator, operation: impl Fn(&mut Sharing)) -> f64 {
    let mut work = pool[0].clone();
    let mut sample = |_| {
        let drawn = rng.next_u32() as usize % pool.len();
        for (to, from) in work.buffers().zip(pool[drawn].buffers()) {
            to.copy_from_slice(from);
        }
        // Once untimed, or the copy's stores would still be draining from another address each time.
        operation(black_box(&mut work));
        let start = Instant::now();
        operation(black_box(&mut work));
        (start.elapsed().as_nanos() as f64, drawn % 2)
    };
    let mut samples: Vec<_> = (0..SAMPLES).map(&mut sample).collect();
    // A stable sort, so that ties are not ordered by class.
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let t = |kept: f64| welch(&samples[..(SAMPLES as f64 * kept) as usize]).abs();
    KEPT.into_iter().map(t).fold(0.0, f64::max)
}

/// t = (μ₀ − μ₁)/√(σ₀²/n₀ + σ₁²/n₁), for samples labelled 0 and 1.
fn welch(samples: &[(f64, usize)]) -> f64 {
    let [(mean_0, error_0), (mean_1, error_1)] = [0, 1].map(|class| {
        let times = || samples.iter().filter(|s| s.1 == class).map(|s| s.0);
        let count = times().count() as f64;
        let mean = times().sum::<f64>() / count;
        let variance = times().map(|time| (time - mean).powi(2)).sum::<f64>() / (count - 1.0);
        (mean, variance / count)
    });
    (mean_0 - mean_1) / (error_0 + error_1).sqrt()
}

#[test]
fn welch_matches_a_worked_example() {
    // Means 2 and 6, variances 1 and 8: t = −4/√(1/3 + 4).
    let samples = [(1.0, 0), (4.0, 1), (2.0, 0), (8.0, 1), (3.0, 0)];
    assert!((welch(&samples) + 1.921_537_8).abs() < 1e-6);
}
