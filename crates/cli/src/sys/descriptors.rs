//! A budget of open files. A file beyond it is opened anew for each read or write, so the
//! largest sets work under any limit on descriptors.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::sys;

/// Enough to reshare the largest set with copies of every file.
const WANTED: u64 = 8192;
/// Kept for pipes, the standard streams and the files that workers open for a moment.
const RESERVE: u64 = 128;

static FREE: LazyLock<AtomicU64> = LazyLock::new(|| {
    sys::raise_descriptor_limit(WANTED)
        .saturating_sub(RESERVE)
        .into()
});

/// Raises the limit on open files as far as is useful and allowed.
pub(crate) fn raise_limit() {
    LazyLock::force(&FREE);
}

/// The right to keep one file open.
pub(crate) struct Lease(());

impl Lease {
    pub(crate) fn take() -> Option<Self> {
        let one_fewer = |free: u64| free.checked_sub(1);
        FREE.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_fewer)
            .ok()
            .map(|_| Self(()))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        FREE.fetch_add(1, Ordering::Relaxed);
    }
}
