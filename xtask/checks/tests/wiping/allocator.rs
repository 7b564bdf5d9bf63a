//! An allocator that keeps what freed blocks held.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    sync::{Mutex, MutexGuard, PoisonError},
};

/// Eight aligned bytes that were not zero when their block was freed.
pub(crate) struct Remnant {
    pub(crate) bytes: [u8; 8],
    pub(crate) block_len: usize,
}

/// `Some` while somebody watches.
static REMNANTS: Mutex<Option<Vec<Remnant>>> = Mutex::new(None);

thread_local! {
    /// Set while this thread holds `REMNANTS`, whose own growth frees blocks.
    static RECORDING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and returns all that was left in the blocks that any thread freed meanwhile.
/// Only one thread may watch at a time.
pub(crate) fn watch<T>(work: impl FnOnce() -> T) -> (T, Vec<Remnant>) {
    let stale = lock(&REMNANTS).replace(Vec::new());
    drop(stale);
    let result = work();
    let remnants = lock(&REMNANTS).take();
    (result, remnants.expect("nobody else watches"))
}

/// A test that fails must not fail the others.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Inspector;

#[global_allocator]
static ALLOCATOR: Inspector = Inspector;

// SAFETY: every block is the system allocator's. The default `realloc` goes through these two, so
// a buffer that grows always moves, and is always seen.
unsafe impl GlobalAlloc for Inspector {
    /// Zeroed, so that a block holds only what its own user wrote.
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are the same.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !RECORDING.replace(true) {
            if let Some(remnants) = &mut *lock(&REMNANTS) {
                let block_len = layout.size();
                // SAFETY: the words lie in the block, which is still allocated. They may be a
                // struct's padding, and a volatile read takes whatever the memory holds.
                let word = |i| unsafe { block.cast::<[u8; 8]>().add(i).read_volatile() };
                let left = (0..block_len / 8)
                    .map(word)
                    .filter(|&bytes| bytes != [0; 8]);
                remnants.extend(left.map(|bytes| Remnant { bytes, block_len }));
            }
            RECORDING.set(false);
        }
        // SAFETY: the block came from `alloc` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
