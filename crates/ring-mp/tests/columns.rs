//! The column kernels of every back end against the reference.

mod reference;

use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use reference::{add, noise, remainder, shifted};
use ring_mp::{Backend, Error, Layout, MAX_STRIPE_LEN, ScheduleBuilder};

/// p, then g and τ if expanded.
type Shape = (usize, Option<(u64, usize)>);

const PRIMES: [usize; 14] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 67, 257, 1103];
const EXPANDED: [(usize, u64, usize); 9] = [
    (3, 1, 1),
    (3, 1, 3),
    (3, 1, 27),
    (5, 1, 5),
    (7, 0xB, 1),
    (7, 0x20_0081, 7),
    (23, 0xAE3, 1),
    (31, 0x25, 1),
    (127, 0x83, 1),
];

fn shapes() -> Vec<Shape> {
    let expanded = EXPANDED.map(|(p, g, tau)| (p, Some((g, tau))));
    PRIMES
        .map(|p| (p, None))
        .into_iter()
        .chain(expanded)
        .collect()
}

/// Each byte position of each stripe, as eight polynomials side by side.
fn polynomials(layout: &Layout, column: &[u8]) -> Vec<Vec<u8>> {
    let of = |stripe: &[u8], at: usize| {
        stripe
            .iter()
            .skip(at)
            .step_by(layout.packet())
            .copied()
            .collect()
    };
    let stripes = column.chunks(layout.stripe_len());
    stripes
        .flat_map(|stripe| (0..layout.packet()).map(move |at| of(stripe, at)))
        .collect()
}

fn check((p, expansion): Shape, packet: usize, shifts: &[usize], j: usize, mut seed: u64) {
    let (layout, modulus) = match expansion {
        None => (Layout::new(p, packet), vec![1; p]),
        Some((g, tau)) => (
            Layout::expanded(p, packet, &g.into(), tau),
            add(&[1], &shifted(&[1], p * tau)),
        ),
    };
    let generator = expansion.map_or(vec![1], |(g, tau)| {
        let g: Vec<_> = (0..64).map(|i| (g >> i) as u8 & 1).collect();
        add(&g, &shifted(&g, tau))
    });
    let layout = layout.unwrap();
    let (order, len) = (layout.ring().order(), 2 * layout.stripe_len());
    let j = 1 + j % (order - 1);
    let information: Vec<_> = shifts
        .iter()
        .map(|_| noise(&mut seed, 2 * layout.information_len()))
        .collect();
    let in_code = |poly: &Vec<u8>| remainder(poly, &generator).iter().all(|&c| c == 0);

    for backend in Backend::available() {
        let layout = layout.clone().with_backend(backend);
        let mut expected = vec![vec![0; layout.rows()]; 2 * packet];
        let mut columns = vec![vec![0xA5; len]; shifts.len()];
        for ((column, information), shift) in columns.iter_mut().zip(&information).zip(shifts) {
            layout.expand(information, column).unwrap();
            let mut back = vec![0; information.len()];
            layout.extract(column, &mut back).unwrap();
            assert_eq!(&back, information);
            for (sum, poly) in expected.iter_mut().zip(polynomials(&layout, column)) {
                assert!(in_code(&poly));
                *sum = add(sum, &shifted(&poly, shift % order));
            }
        }
        let expected: Vec<_> = expected
            .iter()
            .map(|sum| remainder(sum, &modulus))
            .collect();

        let terms: Vec<_> = columns
            .iter()
            .map(Vec::as_slice)
            .zip(shifts.iter().copied())
            .collect();
        let (mut sum, mut quotient) = (vec![0xA5; len], vec![0xA5; len]);
        layout.rotate_xor(&terms, &mut sum).unwrap();
        assert_eq!(polynomials(&layout, &sum), expected, "{backend:?}");

        layout.divide(&sum, j, &mut quotient).unwrap();
        for (x, y) in polynomials(&layout, &quotient).iter().zip(&expected) {
            assert!(in_code(x));
            assert_eq!(
                &remainder(&add(x, &shifted(x, j)), &modulus),
                y,
                "{backend:?}, j = {j}"
            );
        }

        let checks = layout.rows() - layout.information_rows();
        let (damaged, mut syndromes) = (noise(&mut seed, len), vec![0xA5; 2 * checks * packet]);
        layout.local_syndromes(&damaged, &mut syndromes).unwrap();
        let first: Vec<_> = syndromes
            .iter()
            .step_by(packet)
            .take(checks)
            .copied()
            .collect();
        assert_eq!(
            first,
            remainder(
                &shifted(&polynomials(&layout, &damaged)[0], checks),
                &generator
            )
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(150) })]

    #[test]
    fn any_shape(
        shape in select(shapes()),
        packet in prop_oneof![1..10usize, 60..140usize],
        shifts in prop::collection::vec(0..3000usize, 0..11),
        (j, seed) in any::<(usize, u64)>(),
    ) {
        check(shape, if shape.0 > 100 { packet % 11 + 1 } else { packet }, &shifts, j, seed);
    }
}

#[test]
fn every_shift_and_divisor_of_the_small_shapes() {
    for shape in shapes().into_iter().filter(|shape| shape.0 <= 31) {
        let order = shape.0 * shape.1.map_or(1, |(_, tau)| tau);
        for j in 0..order {
            check(shape, if order <= 31 { 64 } else { 3 }, &[j], j, 7);
        }
    }
}

#[test]
fn a_restored_truncated_sum_is_the_ring_sum() {
    for (backend, packet) in Backend::available().flat_map(|backend| [(backend, 64), (backend, 9)])
    {
        let layout = Layout::new(7, packet).unwrap().with_backend(backend);
        let (mut builder, x) = ScheduleBuilder::new(&layout, 1);
        let terms = [(x[0], 2), (x[0], 5)];
        let (sum, truncated) = (builder.sum(terms), builder.truncated_sum(terms));
        let outputs = [builder.restore(truncated), sum, truncated, sum, x[0]];
        let (input, mut out) = (noise(&mut 1, 6 * packet), vec![vec![0; 6 * packet]; 5]);
        let mut slices: Vec<_> = out.iter_mut().map(Vec::as_mut_slice).collect();
        builder
            .finish(&outputs)
            .unwrap()
            .run(&[&input], &mut slices)
            .unwrap();
        assert!(out[0] == out[1] && out[1] != out[2] && out[3] == out[1] && out[4] == input);
    }
}

#[test]
fn bad_columns_are_named() {
    for packet in [0, MAX_STRIPE_LEN / 4 + 1, usize::MAX / 64, usize::MAX / 4] {
        assert_eq!(
            Layout::new(5, packet).unwrap_err(),
            Error::Packet { packet }
        );
    }
    let largest = Layout::new(5, MAX_STRIPE_LEN / 4).unwrap();
    assert_eq!(largest.stripe_len(), MAX_STRIPE_LEN);
    let layout = Layout::new(5, 2).unwrap();
    for j in [0, 5, 10] {
        assert_eq!(
            layout.divide(&[0; 8], j, &mut [0; 8]),
            Err(Error::DivisionByZero { j, order: 5 })
        );
    }
    assert_eq!(
        layout.divide(&[0; 9], 1, &mut [0; 9]),
        Err(Error::PartialStripe { len: 9, stripe: 8 })
    );
    assert_eq!(
        layout.divide(&[0; 8], 1, &mut [0; 16]),
        Err(Error::Length {
            expected: 8,
            found: 16
        })
    );
    assert_eq!(
        layout.expand(&[0; 7], &mut [0; 8]),
        Err(Error::Length {
            expected: 8,
            found: 7
        })
    );

    let foreign = ScheduleBuilder::new(&layout, 9).1;
    for value in [foreign[1], foreign[8]] {
        let (mut builder, _) = ScheduleBuilder::new(&layout, 1);
        let sum = builder.sum([(value, 1)]);
        assert_eq!(builder.finish(&[sum]).unwrap_err(), Error::UnknownValue);
    }
    let schedule = ScheduleBuilder::new(&layout, 1).0.finish(&[]).unwrap();
    assert_eq!(
        schedule.run(&[], &mut []),
        Err(Error::Count {
            what: "inputs",
            expected: 1,
            found: 0
        })
    );
}

#[test]
fn neon_is_used_wherever_it_exists() {
    let is_neon = Backend::detect().name() == "neon";
    assert_eq!(is_neon, cfg!(target_arch = "aarch64"));
}
