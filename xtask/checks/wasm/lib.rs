//! Compares `gf`'s back end for WebAssembly with the portable one. `.ci/wasm` builds and runs it.

use codes::{ErasureCoder, gf::Backend};

/// The shards of one shape, after encoding and after losing and rebuilding some.
fn shards(backend: Backend, data: usize, parity: usize, len: usize) -> Vec<Option<Vec<u8>>> {
    let coder = ErasureCoder::with_backend(backend, data, parity).unwrap();
    let shard = |j: usize| {
        (j * len..(j + 1) * len)
            .map(|i| (i * 97 % 251) as u8)
            .collect()
    };
    let mut shards: Vec<Vec<u8>> = (0..data + parity).map(shard).collect();
    coder.encode(&mut shards).unwrap();
    let mut some: Vec<_> = shards.iter().cloned().map(Some).collect();
    (0..parity).for_each(|j| some[2 * j] = None);
    coder.reconstruct(&mut some).unwrap();
    assert!(some.iter().flatten().eq(&shards));
    some
}

/// The number of cases that were compared. A difference is a trap.
#[unsafe(no_mangle)]
pub extern "C" fn compare() -> u32 {
    let backends: Vec<_> = Backend::available().collect();
    assert!(
        backends
            .iter()
            .map(|backend| backend.name())
            .eq(["simd128", "portable"])
    );
    let mut cases = 0;
    for (data, parity) in [
        (4, 2),
        (25, 3),
        (32, 32),
        (45, 45),
        (200, 56),
        (300, 2),
        (300, 200),
    ] {
        for len in [2, 30, 32, 986] {
            assert!(
                shards(backends[0], data, parity, len) == shards(backends[1], data, parity, len)
            );
            cases += 1;
        }
    }
    cases
}
