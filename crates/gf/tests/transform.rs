//! The additive FFT against the matrix, on every back end of this CPU.

use std::ops::Range;

use gf::{Backend, Cauchy, Element, Error, Extension, Field, Matrix};

type Places = Vec<(Element, Element)>;

struct Noise(u64);

impl Noise {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (self.0 >> 33) as usize % end
    }

    fn columns(&mut self, field: Field, count: usize, symbols: usize) -> Vec<Vec<u8>> {
        let column = |_| {
            let bytes = (0..symbols * field.symbol_len()).map(|_| self.below(256) as u8);
            let mut bytes: Vec<_> = bytes.collect();
            field.mask_symbols(&mut bytes);
            bytes
        };
        (0..count).map(column).collect()
    }
}

fn element(field: Field, value: usize) -> Element {
    field.element(value as u16).unwrap()
}

fn run(
    inputs: &[Vec<u8>],
    count: usize,
    apply: impl FnOnce(&[&[u8]], &mut [&mut [u8]]) -> Result<(), Error>,
) -> Vec<Vec<u8>> {
    let mut outputs = vec![vec![0xA5; inputs[0].len()]; count];
    let inputs: Vec<_> = inputs.iter().map(Vec::as_slice).collect();
    apply(
        &inputs,
        &mut Vec::from_iter(outputs.iter_mut().map(Vec::as_mut_slice)),
    )
    .unwrap();
    outputs
}

fn by_matrix(field: Field, sources: &Places, targets: &Places, inputs: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let row = |&(x, u): &(Element, Element)| {
        sources.iter().map(move |&(y, v)| {
            field.mul_vartime(
                field.mul_vartime(u, v),
                field.invert_vartime(x + y).unwrap(),
            )
        })
    };
    let entries = targets.iter().flat_map(row).collect();
    let matrix = Matrix::new(field, targets.len(), sources.len(), entries).unwrap();
    run(inputs, targets.len(), |from, to| matrix.apply(from, to))
}

/// Π (x + j) over the first points, but for x itself.
fn product(field: Field, known: usize, x: usize) -> Element {
    let others = (0..known).filter(|&j| j != x);
    others.fold(Element::ONE, |all, j| {
        field.mul_vartime(all, element(field, x ^ j))
    })
}

/// Compares the `wanted` outputs, in steps of `step`, with Lagrange's formula.
fn check_extension(
    field: Field,
    known: usize,
    wanted: Range<usize>,
    step: usize,
    inputs: &[Vec<u8>],
) {
    let place = |x| (element(field, x), product(field, known, x));
    let sources = (0..known)
        .map(place)
        .map(|(x, v)| (x, field.invert_vartime(v).unwrap()));
    let targets = wanted.clone().step_by(step).map(place).collect();
    let expected = by_matrix(field, &sources.collect(), &targets, inputs);
    for backend in Backend::available() {
        let extension = Extension::new(backend, field, known, wanted.clone()).unwrap();
        let found = run(inputs, wanted.len(), |from, to| extension.apply(from, to));
        assert!(
            found.iter().step_by(step).eq(&expected),
            "{backend:?}, {extension:?}"
        );
    }
}

/// Draws points below `end`, with the wanted ones among the first `reach`.
fn check_cauchy(
    field: Field,
    (given, wanted): (usize, usize),
    reach: usize,
    end: usize,
    symbols: usize,
    noise: &mut Noise,
) {
    let mut points: Vec<_> = (0..end).collect();
    for i in 0..given + wanted {
        let among = if i < wanted { reach } else { end };
        points.swap(i, i + noise.below(among - i));
    }
    let flip = noise.below(1 << end.ilog2()) * usize::from(end.is_power_of_two());
    let place = |&x: &usize| {
        (
            element(field, x ^ flip),
            element(field, noise.below(field.size())),
        )
    };
    let mut targets: Places = points[..wanted + given].iter().map(place).collect();
    let (sources, inputs) = (
        targets.split_off(wanted),
        noise.columns(field, given, symbols),
    );
    let expected = by_matrix(field, &sources, &targets, &inputs);
    for backend in Backend::available() {
        let cauchy = Cauchy::new(backend, field, end).unwrap();
        let found = run(&inputs, wanted, |from, to| {
            cauchy.apply(&sources, &targets, from, to)
        });
        assert!(
            found == expected,
            "{backend:?}, {field:?}, {given} to {wanted} of {end}"
        );
    }
}

#[test]
fn every_shape_up_to_40_gives_the_bytes_of_the_matrix() {
    let noise = &mut Noise(1);
    for field in [Field::GF256, Field::GF65536] {
        for (k, r) in (1..=40).flat_map(|k| (1..=40).map(move |r| (k, r))) {
            let symbols = 1 + noise.below(150);
            check_extension(field, k, k..k + r, 1, &noise.columns(field, k, symbols));
            check_cauchy(
                field,
                (k, r),
                [k + r, k.max(r)][(k + r) % 2],
                k + r,
                symbols,
                noise,
            );
        }
    }
}

#[test]
fn so_do_lengths_around_vectors_and_strips() {
    let noise = &mut Noise(2);
    for symbols in (0..70).chain([127, 128, 129, 511, 512, 513, 986, 2049, 9001]) {
        for (field, k, r) in [(Field::GF256, 21, 13), (Field::GF65536, 9, 30)] {
            check_extension(field, k, k..k + r, 1, &noise.columns(field, k, symbols));
            check_cauchy(field, (k, r), k + r, k + r, symbols, noise);
        }
    }
}

#[test]
fn so_do_other_fields_and_later_points() {
    let noise = &mut Noise(3);
    let aes = Field::with_polynomial(8, 0x11B).unwrap();
    for field in (2..=16).map(|m| Field::new(m).unwrap()).chain([aes]) {
        for _ in 0..12 {
            let end = field.size().min(512);
            let k = 1 + noise.below(end - 1);
            let first = k + noise.below(end - k);
            let wanted = first..first + 1 + noise.below(end - first);
            check_extension(field, k, wanted.clone(), 3, &noise.columns(field, k, 67));
            check_cauchy(
                field,
                (k, wanted.len().min(20)),
                wanted.len(),
                end,
                67,
                noise,
            );
        }
    }
}

#[test]
fn so_do_samples_up_to_65536_points() {
    let (field, noise) = (Field::GF65536, &mut Noise(4));
    for (k, r, symbols) in [
        (334, 666, 600),
        (1000, 1000, 65),
        (3001, 40, 33),
        (2, 65534, 3),
        (1500, 64036, 1),
    ] {
        check_extension(
            field,
            k,
            k..k + r,
            r / 9 + 1,
            &noise.columns(field, k, symbols),
        );
    }
    for (given, reach, end) in [(1000, 1000, 2000), (5000, 300, 9001), (32768, 65536, 65536)] {
        check_cauchy(field, (given, 12), reach, end, 5, noise);
    }
}

#[test]
fn bad_points_and_slices_are_named() {
    let (backend, field) = (Backend::detect(), Field::GF256);
    let point = |point, least, end| Error::Point { point, least, end };
    let refusal = |known, wanted| Extension::new(backend, field, known, wanted).unwrap_err();
    assert_eq!(refusal(0, 1..2), point(0, 1, 256));
    assert_eq!(refusal(3, 2..9), point(2, 3, 9));
    assert_eq!(refusal(3, 9..9), point(9, 3, 9));
    assert_eq!(refusal(3, 3..257), point(256, 3, 256));
    assert_eq!(
        Cauchy::new(backend, field, 257).unwrap_err(),
        point(256, 0, 256)
    );

    let (cauchy, mut output) = (Cauchy::new(backend, field, 4).unwrap(), [7]);
    let at = |x| [(element(field, x), Element::ONE)];
    let mut apply = |x, input: &[u8]| cauchy.apply(&at(1), &at(x), &[input], &mut [&mut output]);
    assert_eq!(apply(4, &[1]), Err(point(4, 0, 4)));
    assert_eq!(apply(1, &[1]), Err(Error::RepeatedPoint { index: 0 }));
    assert_eq!(
        apply(0, &[1, 2]),
        Err(Error::Length {
            expected: 2,
            found: 1
        })
    );
    assert_eq!(output, [7]);
}
