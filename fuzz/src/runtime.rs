//! A memory cap that holds for every allocation, and an operating system whose randomness repeats.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    ptr,
    sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
};

/// The most that any input may make a reader hold. libFuzzer's own cap is sampled once a second.
const MEMORY_LIMIT: usize = 256 << 20;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static DRAWS: AtomicU64 = AtomicU64::new(0);

struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: every block is the system allocator's, and refusing one is allowed.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if LIVE.fetch_add(layout.size(), Relaxed) + layout.size() > MEMORY_LIMIT {
            LIVE.fetch_sub(layout.size(), Relaxed);
            return ptr::null_mut();
        }
        // SAFETY: the caller's guarantees are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from `alloc` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Makes the next splits draw the same keys as last time, so that a finding can be replayed.
pub fn rewind_entropy() {
    DRAWS.store(0, Relaxed);
}

/// `getrandom`'s custom back end, which `fuzz/instrument` selects.
#[unsafe(no_mangle)]
unsafe extern "Rust" fn __getrandom_v03_custom(
    to: *mut u8,
    len: usize,
) -> Result<(), getrandom::Error> {
    let bytes = crate::noise(!DRAWS.fetch_add(1, Relaxed), len);
    // SAFETY: `getrandom` lends `len` bytes at `to`.
    unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), to, len) };
    Ok(())
}
