//! Every back end of `gf` and `ring-mp` that this CPU has, against the references.

#![no_main]

use codes::{ErasureCoder, MatrixCoder};
use gf::{Cauchy, Element, Extension, Field, Matrix};
use ring_mp::{Layout, ScheduleBuilder};
use shamir_mod_fuzz::{
    Result, Unstructured, noise,
    reference::{Stripe, add_multiple},
    several, write_random_seeds,
};

libfuzzer_sys::fuzz_target!(init: write_random_seeds(), |data: &[u8]| {
    let input = &mut Unstructured::new(data);
    let _ = match input.int_in_range(0..=3) {
        Ok(0) => ring(input),
        Ok(1) => transform(input),
        Ok(2) => shards(input),
        _ => field(input),
    };
});

/// Runs a kernel on slices at any alignment, and checks that it writes what is `expected` and no
/// byte beside. Each input ends where its allocation does, for a sanitizer to watch.
fn check(
    margin: usize,
    [inputs, before, expected]: [&[Vec<u8>]; 3],
    kernel: impl FnOnce(&[&[u8]], &mut [&mut [u8]]),
) {
    let framed = |columns: &[Vec<u8>], after: usize| -> Vec<_> {
        let frame =
            |column: &Vec<u8>| [&[0xA5; 64][..margin], column, &[0xA5; 64][..after]].concat();
        columns.iter().map(frame).collect()
    };
    let (inputs, mut buffers) = (framed(inputs, 0), framed(before, 64));
    let inputs: Vec<_> = inputs.iter().map(|input| &input[margin..]).collect();
    let outputs = buffers.iter_mut().zip(before);
    let mut outputs: Vec<_> = outputs
        .map(|(buffer, column)| &mut buffer[margin..][..column.len()])
        .collect();
    kernel(&inputs, &mut outputs);
    assert!(buffers == framed(expected, 64), "a back end differs");
}

fn field(input: &mut Unstructured<'_>) -> Result<()> {
    let any = input.int_in_range(2..=16)?;
    let m = *input.choose(&[8, 16, any])?;
    let low = u32::from(input.arbitrary::<u16>()?) % (1 << m);
    let field = Field::with_polynomial(m, 1 << m | low)
        .or(Field::new(m))
        .unwrap();
    // A large matrix keeps no map for each entry.
    let more = 130 * usize::from(input.ratio(1, 200)?);
    let rows = input.int_in_range(0..=20)? + more;
    let columns = input.int_in_range(0..=70)? + 2 * more;
    let longest = (100_000 / (1 + rows * columns + rows + columns)).max(more);
    let len = input.int_in_range(0..=longest)? * field.symbol_len();
    let (margin, (add, first_row, first_column, seed)) = (
        input.int_in_range(0..=63)?,
        input.arbitrary::<(bool, bool, bool, u32)>()?,
    );

    // Rows and columns of ones have paths of their own.
    let filler = noise(seed.into(), 2 * rows * columns);
    let entry = |(i, &pair): (usize, &[u8; 2])| match input.arbitrary() {
        _ if (first_row && i < columns) || (first_column && i % columns == 0) => 1,
        Ok(Some(chosen)) => chosen,
        _ => u16::from_le_bytes(pair),
    } & (field.size() - 1) as u16;
    let entries: Vec<_> = filler.as_chunks().0.iter().enumerate().map(entry).collect();

    let column = |i: usize| {
        let mut bytes = noise(u64::from(seed) << 8 | i as u64, len);
        field.mask_symbols(&mut bytes);
        bytes
    };
    let inputs: Vec<_> = (0..columns).map(column).collect();
    let before: Vec<_> = (columns..columns + rows).map(column).collect();
    let mut expected = if add {
        before.clone()
    } else {
        vec![vec![0; len]; rows]
    };
    for (i, &entry) in entries.iter().enumerate() {
        add_multiple(
            &mut expected[i / columns],
            &inputs[i % columns],
            entry,
            field.polynomial(),
        );
    }

    polynomial(
        field,
        &entries[..entries.len().min(field.size()).min(9)],
        seed,
    );
    for backend in gf::Backend::available() {
        let entries = entries.iter().map(|&entry| field.element(entry).unwrap());
        let matrix =
            Matrix::with_backend(backend, field, rows, columns, entries.collect()).unwrap();
        let run = if add {
            Matrix::accumulate
        } else {
            Matrix::apply
        };
        check(margin, [&inputs, &before, &expected], |inputs, outputs| {
            run(&matrix, inputs, outputs).unwrap();
        });
    }
    Ok(())
}

/// Both uses of the additive FFT give what the matrix of Lagrange's formula does.
fn transform(input: &mut Unstructured<'_>) -> Result<()> {
    let any = input.int_in_range(2..=16)?;
    let field = Field::new(*input.choose(&[8, 16, any])?).unwrap();
    let end = field.size().min(*input.choose(&[80, 80, 256, 600])?);
    let known = input.int_in_range(1..=end - 1)?;
    let first = input.int_in_range(known..=end - 1)?;
    let wanted = first..input.int_in_range(first + 1..=end)?;
    let len =
        input.int_in_range(0..=100_000 / (known * wanted.len() + end) + 40)? * field.symbol_len();
    let (margin, seed) = (input.int_in_range(0..=63)?, input.arbitrary::<u32>()?);

    let point = |x: usize| field.element(x as u16).unwrap();
    let place = |x: usize| {
        let factors = (0..known).filter(|&j| j != x).map(|j| point(x ^ j));
        let product = factors.fold(Element::ONE, |a, b| field.mul_vartime(a, b));
        let inverse = field.invert_vartime(product).filter(|_| x < known);
        (point(x), inverse.unwrap_or(product))
    };
    let [mut sources, mut targets] =
        [0..known, wanted.clone()].map(|x| Vec::from_iter(x.map(place)));
    let row = |&(x, u): &(Element, Element)| {
        let quotient = move |&(y, v): &(Element, Element)| {
            field.mul_vartime(v, field.invert_vartime(x + y).unwrap())
        };
        (sources.iter().map(quotient)).map(move |entry| field.mul_vartime(u, entry))
    };
    let matrix = Matrix::new(
        field,
        wanted.len(),
        known,
        targets.iter().flat_map(row).collect(),
    );
    let column = |i: usize| {
        let mut bytes = noise(u64::from(seed) << 16 | i as u64, len);
        field.mask_symbols(&mut bytes);
        bytes
    };
    let [inputs, before] = [0..known, wanted.clone()].map(|x| Vec::from_iter(x.map(column)));
    let mut expected = before.clone();
    let mut outputs: Vec<_> = expected.iter_mut().map(Vec::as_mut_slice).collect();
    let slices: Vec<_> = inputs.iter().map(Vec::as_slice).collect();
    matrix.unwrap().apply(&slices, &mut outputs).unwrap();

    // Adding one number to every point changes no difference.
    let (points, columns) = (end.next_power_of_two(), [&inputs[..], &before, &expected]);
    (sources.iter_mut().chain(&mut targets))
        .for_each(|place| place.0 += point(seed as usize % points));
    for backend in gf::Backend::available() {
        let extension = Extension::new(backend, field, known, wanted.clone()).unwrap();
        check(margin, columns, |from, to| {
            extension.apply(from, to).unwrap()
        });
        let cauchy = Cauchy::new(backend, field, points).unwrap();
        check(margin, columns, |from, to| {
            cauchy.apply(&sources, &targets, from, to).unwrap()
        });
    }
    Ok(())
}

/// A coder's calls after an update and any losses give the true shards or an error, and so do those of a
/// caller's matrix.
fn shards(input: &mut Unstructured<'_>) -> Result<()> {
    let (data, parity) = (input.int_in_range(1..=60)?, input.int_in_range(1..=60)?);
    let (total, seed) = (data + parity, input.arbitrary()?);
    let build = *input.choose(&[ErasureCoder::new, ErasureCoder::cauchy])?;
    let (coder, bytes) = (
        build(data, parity).unwrap(),
        noise(seed, input.int_in_range(0..=9000)?),
    );
    let mut whole = coder.split(&bytes);
    let all = |shards: &[Vec<u8>]| Vec::from_iter(shards.iter().cloned().map(Some));
    assert!(coder.join(&all(&whole), bytes.len()).unwrap() == bytes);

    let (changed, new) = (input.choose_index(data)?, noise(!seed, whole[0].len()));
    let old = std::mem::replace(&mut whole[changed], new.clone());
    coder
        .update(changed, &old, &new, &mut whole[data..])
        .unwrap();
    assert!(coder.verify(&whole).unwrap());

    let mut present = vec![true; total];
    for _ in 0..input.int_in_range(0..=parity + 2)? {
        present[input.choose_index(total)?] = false;
    }
    let left = |shards: &[Vec<u8>]| {
        Vec::from_iter(
            all(shards)
                .into_iter()
                .zip(&present)
                .map(|(shard, &is)| shard.filter(|_| is)),
        )
    };
    let mut spoilt: Vec<_> = (left(&whole)
        .into_iter()
        .map(|shard| shard.unwrap_or(new.clone())))
    .collect();
    let is_enough = present.iter().filter(|&&is| is).count() >= data;
    assert_eq!(
        coder.reconstruct_in_place(&mut spoilt, &present).is_ok(),
        is_enough
    );
    let (mut some, wanted) = (left(&whole), input.choose_index(total)?);
    assert_eq!(
        coder.reconstruct_only(&mut some, &[wanted]).is_ok(),
        is_enough
    );
    assert!(!is_enough || (spoilt == whole && some[wanted].as_ref() == Some(&whole[wanted])));

    let mask = input.arbitrary::<u8>()?;
    let entry = |byte: u8| Field::GF256.element((byte & mask).into()).unwrap();
    let entries = noise(seed, data * parity).into_iter().map(entry).collect();
    let coder =
        MatrixCoder::new(Matrix::new(Field::GF256, parity, data, entries).unwrap()).unwrap();
    coder.encode(&mut whole).unwrap();
    let mut some = left(&whole);
    let expected = coder
        .reconstruct(&mut some)
        .map_or(left(&whole), |()| all(&whole));
    assert!(some == expected);
    Ok(())
}

/// Evaluation agrees with the reference, and interpolation undoes it.
fn polynomial(field: Field, coefficients: &[u16], seed: u32) {
    let element = |value: u16| field.element(value).unwrap();
    let f: Vec<_> = coefficients.iter().copied().map(element).collect();
    let point = |i: usize| {
        let x = ((i ^ seed as usize) % field.size()) as u16;
        let step = |value: [u8; 2], c: &u16| {
            let (mut sum, len) = (c.to_le_bytes(), field.symbol_len());
            add_multiple(&mut sum[..len], &value[..len], x, field.polynomial());
            sum
        };
        let y = element(u16::from_le_bytes(coefficients.iter().rfold([0; 2], step)));
        assert_eq!(field.evaluate(&f, element(x)), y);
        (element(x), y)
    };
    let points: Vec<_> = (0..f.len()).map(point).collect();
    assert_eq!(*field.interpolate(&points).unwrap(), f);
}

const PRIMES: [usize; 12] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 67];
/// p, g and τ.
const EXPANSIONS: [(usize, u64, usize); 9] = [
    (3, 1, 1),
    (3, 1, 9),
    (5, 1, 5),
    (7, 0xB, 1),
    (7, 0x20_0081, 7),
    (17, 0x139, 1),
    (23, 0xAE3, 1),
    (31, 0x25, 1),
    (127, 0x83, 1),
];

fn ring(input: &mut Unstructured<'_>) -> Result<()> {
    let any = input.int_in_range(1..=140)?;
    let packet = *input.choose(&[64, any])?;
    let (layout, generator) = if input.arbitrary()? {
        let &(p, g, tau) = input.choose(&EXPANSIONS)?;
        let exponents = (0..64)
            .filter(|i| g >> i & 1 == 1)
            .flat_map(|i| [i, i + tau]);
        (
            Layout::expanded(p, packet, &g.into(), tau),
            exponents.collect(),
        )
    } else {
        (Layout::new(*input.choose(&PRIMES)?, packet), vec![0])
    };
    let layout = layout.unwrap();
    let (margin, seed) = (input.int_in_range(0..=63)?, input.arbitrary::<u32>()?);
    let (count, stripes) = (input.int_in_range(1..=12)?, input.int_in_range(0..=3)?);
    let (order, len) = (layout.ring().order(), layout.stripe_len());

    let stripe = |i: usize| {
        let bytes = noise(u64::from(seed) << 8 | i as u64, len);
        Stripe::new(order, packet, &bytes).times(&generator)
    };
    // For each stripe, its part of every input and then of every step's result.
    let row = |s: usize| (s * count..(s + 1) * count).map(stripe).collect();
    let mut table: Vec<Vec<_>> = (0..stripes).map(row).collect();
    let mut steps = Vec::new();
    for _ in 0..input.int_in_range(0..=10)? {
        let known = count + steps.len();
        if input.ratio(1, 4)? {
            steps.extend(Step::lines(input, known, order)?);
        } else {
            steps.push(Step::choose(input, known, order)?);
        }
    }
    for values in &mut table {
        for step in &steps {
            values.push(step.evaluate(&layout, values));
        }
    }
    let values = count + steps.len();
    let mut wanted = several(input, 6, |input| input.choose_index(values))?;
    wanted.extend(values - input.int_in_range(0..=values.min(5))?..values);

    let column = |value: usize| -> Vec<u8> {
        let parts = table
            .iter()
            .map(|values| values[value].bytes(layout.rows()));
        parts.collect::<Vec<_>>().concat()
    };
    let inputs: Vec<_> = (0..count).map(column).collect();
    let expected: Vec<_> = wanted.iter().copied().map(column).collect();
    let before = vec![vec![0x5A; stripes * len]; wanted.len()];
    for backend in ring_mp::Backend::available() {
        let layout = layout.clone().with_backend(backend);
        let (mut builder, mut values) = ScheduleBuilder::new(&layout, count);
        for step in &steps {
            values.push(step.record(&mut builder, &values));
        }
        let outputs: Vec<_> = wanted.iter().map(|&value| values[value]).collect();
        let schedule = builder.finish(&outputs).unwrap();
        check(margin, [&inputs, &before, &expected], |inputs, outputs| {
            schedule.run(inputs, outputs).unwrap();
        });
        check_rows(&layout, margin, &inputs[0]);
    }
    Ok(())
}

/// With its check rows inverted, a codeword has syndromes of all ones, and gets the rows back.
fn check_rows(layout: &Layout, margin: usize, codeword: &[u8]) {
    let (mut damaged, mut ones) = (vec![codeword.to_vec()], vec![Vec::new()]);
    for stripe in damaged[0].chunks_mut(layout.stripe_len()) {
        for byte in &mut stripe[layout.information_len()..] {
            *byte ^= 0xFF;
            ones[0].push(0xFF);
        }
    }
    check(
        margin,
        [&[], &damaged, &[codeword.to_vec()]],
        |_, outputs| {
            layout.fill_check_rows(outputs[0]).unwrap();
        },
    );
    let before = [vec![0x5A; ones[0].len()]];
    check(margin, [&[], &before, &ones], |_, outputs| {
        layout.local_syndromes(&damaged[0], outputs[0]).unwrap();
    });
}

enum Step {
    Sum(Vec<(usize, usize)>),
    Truncated(Vec<(usize, usize)>),
    Restore(usize),
    Divide(usize, usize),
}

impl Step {
    fn choose(input: &mut Unstructured<'_>, known: usize, order: usize) -> Result<Self> {
        let term = |input: &mut Unstructured<'_>| {
            Ok((input.choose_index(known)?, input.int_in_range(0..=255)?))
        };
        Ok(match input.int_in_range(0..=3)? {
            0 => Self::Sum(several(input, 20, term)?),
            1 => Self::Truncated(several(input, 20, term)?),
            2 => Self::Restore(input.choose_index(known)?),
            _ => Self::Divide(
                input.choose_index(known)?,
                input.int_in_range(1..=order - 1)?,
            ),
        })
    }

    /// Sums along the slopes 0, 1, … of the same values, which may share a pass. Each may have a further
    /// term, as syndromes and the diagonals of RDP do.
    fn lines(input: &mut Unstructured<'_>, known: usize, order: usize) -> Result<Vec<Self>> {
        let shared = several(input, 8, |input| {
            Ok((input.choose_index(known)?, input.choose_index(order)?))
        })?;
        let (slopes, horizontal) = (input.int_in_range(2..=5)?, input.arbitrary()?);
        let line = |u: usize| {
            let mut terms: Vec<_> = shared.iter().map(|&(value, x)| (value, u * x)).collect();
            if horizontal && u > 0 {
                terms.push((known, u * (order - 1)));
            } else if input.arbitrary()? {
                terms.push((input.choose_index(known + u)?, 0));
            }
            Ok(if input.arbitrary()? {
                Self::Sum(terms)
            } else {
                Self::Truncated(terms)
            })
        };
        (0..slopes).map(line).collect()
    }

    fn evaluate(&self, layout: &Layout, values: &[Stripe]) -> Stripe {
        let zero = Stripe::new(layout.ring().order(), layout.packet(), &[]);
        let sum = |terms: &[(usize, usize)]| {
            terms
                .iter()
                .fold(zero, |sum, &(v, j)| sum.add(&values[v], j))
        };
        let whole = match self {
            Self::Sum(terms) | Self::Truncated(terms) => sum(terms),
            Self::Restore(value) => values[*value].clone(),
            Self::Divide(value, j) => values[*value].divided(*j),
        };
        match self {
            _ if layout.expansion().is_some() => whole,
            Self::Truncated(_) => whole.truncated(),
            Self::Restore(_) => whole.restored().reduced(),
            _ => whole.reduced(),
        }
    }

    fn record(&self, builder: &mut ScheduleBuilder, values: &[ring_mp::Value]) -> ring_mp::Value {
        let term = |&(value, j): &(usize, usize)| (values[value], j);
        match self {
            Self::Sum(terms) => builder.sum(terms.iter().map(term)),
            Self::Truncated(terms) => builder.truncated_sum(terms.iter().map(term)),
            Self::Restore(value) => builder.restore(values[*value]),
            Self::Divide(value, j) => builder.divide(values[*value], *j).unwrap(),
        }
    }
}
