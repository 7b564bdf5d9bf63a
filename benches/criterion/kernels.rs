//! Each kernel on each back end, in bytes of input.

use benches::Columns;
use criterion::{Criterion, Throughput};
use gf::{Field, Matrix};
use ring_mp::Layout;

const LEN: usize = 24 << 10;

fn field(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("gf");
    for (rows, columns) in [(1, 6), (3, 6), (7, 17)] {
        let (inputs, mut outputs) = (Columns::random(columns, LEN), Columns::new(rows, LEN));
        let (inputs, mut outputs) = (inputs.get(), outputs.get_mut());
        group.throughput(Throughput::Bytes((columns * LEN) as u64));
        for (backend, field) in
            gf::Backend::available().flat_map(|b| [(b, Field::GF256), (b, Field::GF65536)])
        {
            let entries = (0..rows * columns)
                .map(|i| field.element(i as u16 + 2).unwrap())
                .collect();
            let matrix = Matrix::with_backend(backend, field, rows, columns, entries).unwrap();
            let name = format!("{rows}x{columns}/m{}/{}", field.degree(), backend.name());
            group.bench_function(name, |b| {
                b.iter(|| matrix.apply(&inputs, &mut outputs).unwrap())
            });
        }
    }
}

fn ring(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("ring-mp");
    let layouts = [
        ("p7", Layout::new(7, 64)),
        ("p17", Layout::new(17, 64)),
        ("p257", Layout::new(257, 32)),
        ("p31-expanded", Layout::expanded(31, 64, &0x25.into(), 1)),
    ];
    for (name, layout) in layouts {
        for backend in ring_mp::Backend::available() {
            let layout = layout.clone().unwrap().with_backend(backend);
            let len = LEN.next_multiple_of(layout.stripe_len());
            let (inputs, mut output) = (Columns::random(6, len), Columns::new(1, len));
            let (terms, output): (Vec<_>, _) = (
                inputs.get().into_iter().zip(0..).collect(),
                output.get_mut().remove(0),
            );
            let name = |kernel| format!("{kernel}/{name}/{}", backend.name());
            group.throughput(Throughput::Bytes(6 * len as u64));
            group.bench_function(name("rotate-xor"), |b| {
                b.iter(|| layout.rotate_xor(&terms, output).unwrap())
            });
            group.throughput(Throughput::Bytes(len as u64));
            group.bench_function(name("divide"), |b| {
                b.iter(|| layout.divide(terms[0].0, 2, output).unwrap())
            });
            if layout.expansion().is_some() {
                group.bench_function(name("check-rows"), |b| {
                    b.iter(|| layout.fill_check_rows(output).unwrap())
                });
            }
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    field(&mut criterion);
    ring(&mut criterion);
    criterion.final_summary();
}
