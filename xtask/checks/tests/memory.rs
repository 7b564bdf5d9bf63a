//! `shamir-mod` and `codes` take memory as their data does, and a refusal of the allocator is an error.

#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    ptr,
};

use codes::ErasureCoder;
use shamir_mod::{Error, Family, Generator, Scheme, recover, split, stored};

/// What this thread has allocated. It gets no block that would take `live` past [`CAP`].
#[derive(Clone, Copy)]
struct Use {
    live: usize,
    peak: usize,
    blocks: usize,
}

const NONE: Use = Use {
    live: 0,
    peak: 0,
    blocks: 0,
};
const CAP: usize = 256 << 20;

thread_local! {
    static USE: Cell<Use> = const { Cell::new(NONE) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every block is the system allocator's.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Use { live, peak, blocks } = USE.get();
        let live = live + layout.size();
        if live > CAP {
            return ptr::null_mut();
        }
        let (peak, blocks) = (peak.max(live), blocks + 1);
        USE.set(Use { live, peak, blocks });
        // SAFETY: the caller's guarantees are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let live = USE.get().live.saturating_sub(layout.size());
        USE.set(Use { live, ..USE.get() });
        // SAFETY: the block came from `alloc` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

fn measured<T>(work: impl FnOnce() -> T) -> (T, Use) {
    USE.set(NONE);
    (work(), USE.get())
}

const KEY: [u8; 32] = [0x2A; 32];

/// A matrix of n·r coefficients would take 8 MB here.
#[test]
fn many_holders_take_memory_as_their_shares_do() {
    const MOST: usize = 4 << 20;
    let ((shares, public), dealing) = measured(|| split(&KEY, 3, 2000).unwrap());
    assert!(dealing.peak < MOST, "{}", dealing.peak);
    for given in [&shares[..3], &shares] {
        let (recovered, recovery) = measured(|| recover(given, &public).unwrap());
        assert_eq!(recovered.secret(), KEY);
        assert!(recovery.peak < MOST, "{}", recovery.peak);
    }
}

#[test]
fn a_refusal_of_the_allocator_is_an_error() {
    let scheme = Scheme::new(Family::Rs, 3, 5).unwrap();
    let error = scheme.prepare(1 << 27, &mut Generator::from_key(&[1; 32]));
    assert_eq!(error.unwrap_err(), Error::OutOfMemory { bytes: 1 << 30 });
    let error = stored::split(&KEY, 3, 5000).unwrap_err();
    assert!(matches!(error, Error::OutOfMemory { .. }));
}

#[test]
fn a_key_takes_no_plan() {
    // The first use of the CPU's kernels checks them.
    split(&KEY, 3, 5).unwrap();

    // Beside the results: the generator, and the locators of the scheme.
    let ((shares, public), dealing) = measured(|| split(&KEY, 3, 5).unwrap());
    assert!(dealing.blocks <= (5 + 1) + (3 + 1) + 2);
    assert_eq!(measured(|| recover(&shares, &public).unwrap()).1.blocks, 1);

    let (shares, dealing) = measured(|| stored::split(&KEY, 3, 5).unwrap());
    assert!(dealing.blocks <= (5 + 1) + 2);
    assert!(measured(|| stored::recover(&shares).unwrap()).1.blocks <= 2);
}

/// What encoding, verifying and rebuilding every other shard take.
fn coding(data: usize, parity: usize, len: usize) -> [Use; 3] {
    let coder = ErasureCoder::new(data, parity).unwrap();
    let mut shards = vec![vec![7; len]; data + parity];
    let (_, encoding) = measured(|| coder.encode(&mut shards).unwrap());
    let (is_right, verifying) = measured(|| coder.verify(&shards).unwrap());
    let mut some: Vec<_> = shards.into_iter().map(Some).collect();
    (0..parity).for_each(|j| some[j * (data + parity) / parity] = None);
    let (_, rebuilding) = measured(|| coder.reconstruct(&mut some).unwrap());
    assert!(is_right && some.iter().flatten().flatten().all(|&byte| byte == 7));
    [encoding, verifying, rebuilding]
}

#[test]
fn up_to_256_shards_only_the_lost_ones_are_allocated() {
    for (data, parity) in [
        (4, 2),
        (10, 4),
        (32, 32),
        (45, 45),
        (128, 128),
        (200, 56),
        (250, 6),
        (9, 247),
    ] {
        for len in [3, 986, 20_000] {
            let blocks = coding(data, parity, len).map(|used| used.blocks);
            assert_eq!(blocks, [0, 0, parity], "{data}+{parity}");
        }
    }
}

#[test]
fn many_shards_take_memory_as_their_bytes_do() {
    for (data, parity, len) in [
        (334, 666, 1024),
        (1000, 1000, 10_240),
        (32_768, 32_768, 256),
    ] {
        let (_, making) = measured(|| ErasureCoder::new(data, parity).unwrap());
        assert!(making.peak < 4 << 20, "{}", making.peak);
        for used in coding(data, parity, len) {
            assert!(used.peak < 2 * (data + parity) * len, "{}", used.peak);
        }
    }
}
