//! Running chunks on several threads while every file is read or written in order.
//!
//! Each worker takes the next chunk and does all the work for it, in buffers of its own. Each file
//! has a gate that lets chunks through in order, so different files are busy at once and no byte
//! is handed from one thread to another.
//!
//! Splitting and combining both visit the files in the order of their pieces. The earliest write
//! that is waiting is therefore the earliest read that is waiting, and pipes cannot deadlock.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::io::stack::scrubbed;

/// Why no chunk follows this one.
pub(crate) enum Halt<E> {
    /// This chunk was the last, and is done.
    Last,
    /// An earlier chunk has halted.
    Overtaken,
    Failed(E),
}

impl<E> From<E> for Halt<E> {
    fn from(error: E) -> Self {
        Self::Failed(error)
    }
}

/// How often a worker offers its core to others before it sleeps: about as long as a chunk takes.
const YIELDS: usize = 2000;

/// A state that workers wait on.
pub(crate) struct Watched<T> {
    state: Mutex<T>,
    changed: Condvar,
}

impl<T> Watched<T> {
    pub(crate) fn new(state: T) -> Self {
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        lock(&self.state)
    }

    pub(crate) fn notify(&self) {
        self.changed.notify_all();
    }

    /// Most waits are short. A virtual machine that lets a core sleep can take milliseconds to
    /// get it back, and by then the other workers have gone to sleep waiting for this one.
    pub(crate) fn wait_until(&self, ready: impl Fn(&T) -> bool) -> MutexGuard<'_, T> {
        for _ in 0..YIELDS {
            match self.lock() {
                state if ready(&state) => return state,
                state => drop(state),
            }
            thread::yield_now();
        }
        let state = self.changed.wait_while(self.lock(), |state| !ready(state));
        state.unwrap_or_else(PoisonError::into_inner)
    }
}

struct Turns<E> {
    /// For each gate, the chunk whose turn it is.
    next: Vec<u64>,
    /// The earliest chunk that has halted, and its error.
    halted: u64,
    error: Option<E>,
}

/// A worker's claim on one chunk.
pub(crate) struct Ticket<'a, E> {
    gates: &'a Watched<Turns<E>>,
    pub(crate) chunk: u64,
}

impl<E> Ticket<'_, E> {
    /// Waits until every earlier chunk has passed `gate`.
    pub(crate) fn wait(&self, gate: usize) -> Result<(), Halt<E>> {
        let overtaken = |state: &Turns<E>| state.halted < self.chunk;
        let ready = |state: &Turns<E>| overtaken(state) || state.next[gate] == self.chunk;
        match overtaken(&self.gates.wait_until(ready)) {
            true => Err(Halt::Overtaken),
            false => Ok(()),
        }
    }

    /// Lets the next chunk through `gate`.
    pub(crate) fn pass(&self, gate: usize) {
        self.change(|state| state.next[gate] = self.chunk + 1);
    }

    fn halt(&self, error: Option<E>) {
        self.change(|state| {
            if self.chunk < state.halted {
                (state.halted, state.error) = (self.chunk, error);
            }
        });
    }

    fn change(&self, change: impl FnOnce(&mut Turns<E>)) {
        change(&mut self.gates.lock());
        self.gates.notify();
    }
}

/// A panic in the caller's reader, writer or hook must not leave the other workers waiting.
impl<E> Drop for Ticket<'_, E> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.halt(None);
        }
    }
}

/// Runs `step` on chunks 0, 1, 2, … until one halts. The earliest halt decides the result.
///
/// Chunk 0 is finished before another starts, so a small secret starts no thread.
pub(crate) fn drive<S, E: Send>(
    gates: usize,
    workers: usize,
    new_state: impl Fn() -> S + Sync,
    step: impl Fn(&mut S, &Ticket<'_, E>) -> Result<(), Halt<E>> + Sync,
) -> Result<(), E> {
    let state = Turns {
        next: vec![0; gates],
        halted: u64::MAX,
        error: None,
    };
    let gates = Watched::new(state);
    let next = AtomicU64::new(0);
    let one_chunk = |state: &mut S| {
        let ticket = Ticket {
            gates: &gates,
            chunk: next.fetch_add(1, Ordering::Relaxed),
        };
        match step(state, &ticket) {
            Ok(()) => return true,
            Err(Halt::Overtaken) => {}
            Err(Halt::Last) => ticket.halt(None),
            Err(Halt::Failed(error)) => ticket.halt(Some(error)),
        }
        false
    };
    let work = |mut state: S| while one_chunk(&mut state) {};
    scrubbed(|| {
        let mut state = new_state();
        if one_chunk(&mut state) {
            thread::scope(|scope| {
                for _ in 1..workers {
                    if thread::Builder::new()
                        .spawn_scoped(scope, || scrubbed(|| work(new_state())))
                        .is_err()
                    {
                        break;
                    }
                }
                work(state);
            });
        }
    });
    gates.lock().error.take().map_or(Ok(()), Err)
}

/// A lock is poisoned only while a panic is on its way to the caller.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
