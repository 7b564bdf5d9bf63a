//! Each code on each back end, in bytes of secret.

use benches::{Sharing, recoverer};
use criterion::{Criterion, Throughput};
use shamir_mod::{Builder, Family, Scheme};

fn bench(criterion: &mut Criterion, name: &str, builder: Builder) {
    let scheme = builder.build().unwrap();
    let (mut sharing, dealer) = (Sharing::new(&scheme, 64 << 10), scheme.dealer());
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Bytes(sharing.secret_len() as u64));
    group.bench_function("deal", |b| b.iter(|| sharing.deal(&dealer)));
    for (work, count) in [
        ("recover", scheme.threshold()),
        ("check", scheme.holders()),
        ("correct", scheme.holders()),
    ] {
        if work == "correct" {
            sharing.shares.get_mut()[0].fill(0);
        }
        let recoverer = recoverer(&scheme, count);
        group.bench_function(work, |b| b.iter(|| sharing.recover(&recoverer, count)));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (&family, (t, n)) in Family::ALL
        .iter()
        .flat_map(|family| [(family, (3, 5)), (family, (10, 16))])
    {
        let builder = || Scheme::builder(family, t, n);
        let name = |variant: &str, backend: &str| format!("{family}{variant}/{t}-of-{n}/{backend}");
        if family.is_array() {
            for backend in ring_mp::Backend::available() {
                bench(
                    &mut criterion,
                    &name("", backend.name()),
                    builder().ring_backend(backend),
                );
                bench(
                    &mut criterion,
                    &name("-expanded", backend.name()),
                    builder().local_repair().ring_backend(backend),
                );
            }
        } else {
            for backend in gf::Backend::available() {
                bench(
                    &mut criterion,
                    &name("", backend.name()),
                    builder().field_backend(backend),
                );
            }
        }
    }
    criterion.final_summary();
}
