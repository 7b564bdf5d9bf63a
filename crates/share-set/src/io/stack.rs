//! Wiping the stack, and what padding carries from it to the heap.

use std::fmt;
use std::ops::{Deref, DerefMut};

use zeroize::Zeroize;

/// More than any operation uses, and half of the smallest stack that a C library gives a thread.
const SCRUBBED_STACK: usize = 64 << 10;
/// More than a hash, a signature or the widest path of the cipher uses.
const PRIMITIVE_STACK: usize = 32 << 10;

/// Runs `work`, and then wipes the stack that it used.
pub(crate) fn scrubbed<T>(work: impl FnOnce() -> T) -> T {
    scrubbed_to::<SCRUBBED_STACK, T>(work)
}

/// As [`scrubbed`], for one hash, signature or encryption of a whole record. These leave keys and
/// data on the stack, which the next struct to be built there would take to the heap in its padding.
pub(crate) fn primitive<T>(work: impl FnOnce() -> T) -> T {
    scrubbed_to::<PRIMITIVE_STACK, T>(work)
}

fn scrubbed_to<const DEPTH: usize, T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn below<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let result = below(work);
    zeroize::zeroize_stack::<DEPTH>();
    result
}

/// As [`scrubbed`]. The result is put together afterwards, since the bytes that `Ok` leaves unused
/// would carry out whatever was on the stack.
pub(crate) fn try_scrubbed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let (mut value, mut error) = (None, None);
    scrubbed(|| match work() {
        Ok(made) => value = Some(made),
        Err(failure) => error = Some(failure),
    });
    value.ok_or_else(|| error.expect("there is one or the other"))
}

/// Empties `list` and overwrites its whole block, the padding of its items included.
pub(crate) fn wipe<T>(list: &mut Vec<T>) {
    list.clear();
    list.spare_capacity_mut().zeroize();
}

/// A list that leaves no block unwiped. A variant with no fields is mostly padding, and brings along
/// whatever a search left on the stack.
#[derive(Clone)]
pub(crate) struct Scrubbed<T>(Vec<T>);

impl<T> Scrubbed<T> {
    pub(crate) fn push(&mut self, item: T) {
        if self.0.len() == self.0.capacity() {
            let mut larger = Vec::with_capacity((2 * self.0.len()).max(4));
            larger.append(&mut self.0);
            *self = Self(larger);
        }
        self.0.push(item);
    }
}

impl<T> Default for Scrubbed<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: fmt::Debug> fmt::Debug for Scrubbed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> Deref for Scrubbed<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Scrubbed<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> Drop for Scrubbed<T> {
    fn drop(&mut self) {
        wipe(&mut self.0);
    }
}
