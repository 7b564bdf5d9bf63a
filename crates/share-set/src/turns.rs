//! Running chunks on several threads while every file is read or written in order.
//!
//! Each worker takes the next chunk and does all the work for it, in buffers of its own. Each file
//! has a gate that lets chunks through in order, so different files are busy at once and no byte
//! is handed from one thread to another.
//!
//! Splitting and combining both visit the files in the order of their pieces. The earliest write
//! that is waiting is therefore the earliest read that is waiting, and pipes cannot deadlock.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::SetInfo;
use crate::buffer::scrubbed;
use crate::error::{Error, Result};

/// How a call is run: on how many threads, and who hears of its progress.
#[derive(Clone, Copy, Default)]
pub struct Run<'a> {
    threads: usize,
    progress: Option<&'a (dyn Fn(u64) + Sync)>,
    /// Whether another call runs beside this one, and takes half of the memory.
    halved: bool,
}

impl<'a> Run<'a> {
    /// On all cores, with no progress hook.
    pub fn new() -> Self {
        Self::default()
    }

    /// Works on at most this many chunks at once; 0 means one for each core. Fewer are used when
    /// memory calls for it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls `hook` after each chunk, in order, with the number of the secret's bytes done so far.
    #[must_use]
    pub fn progress(self, hook: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self {
            progress: Some(hook),
            ..self
        }
    }

    pub(crate) fn report(&self, done: u64) {
        if let Some(hook) = self.progress {
            hook(done);
        }
    }

    /// Two runs that share the memory of this one. The first keeps the progress hook.
    pub(crate) fn halves(self) -> (Self, Self) {
        let half = Self {
            halved: true,
            ..self
        };
        (
            half,
            Self {
                progress: None,
                ..half
            },
        )
    }

    /// How many workers fit, if each holds a chunk, that many full `records`, and a `plan`.
    pub(crate) fn workers(&self, set: &SetInfo, records: usize, plan: usize) -> usize {
        // The scheme works on at least a stripe of each column at once.
        let scratch = 2 * set.holders() * set.shape().column_unit();
        let rows = (records + 1) * set.shape().record_len(set.chunk_size());
        self.workers_holding(rows + scratch + plan, set.holders())
    }

    /// How many workers fit, if each holds this many `bytes`.
    pub(crate) fn workers_holding(&self, bytes: usize, holders: usize) -> usize {
        // What the limits of 64 and 256 MiB leave after one salvage, shared plans and look-ahead.
        let budget = if holders <= 8 { 32 << 20 } else { 112 << 20 } >> u8::from(self.halved);
        let wanted = match self.threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        wanted.min(budget / (bytes + STACK)).max(1)
    }
}

/// An allowance for the stack that a worker touches, and for the scheme's scratch space.
const STACK: usize = 512 << 10;

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

/// Why no chunk follows this one.
pub(crate) enum Halt<E = Error> {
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

struct Gates<E> {
    state: Mutex<State<E>>,
    changed: Condvar,
}

struct State<E> {
    /// For each gate, the chunk whose turn it is.
    next: Vec<u64>,
    waiting: usize,
    /// The earliest chunk that has halted, and its error.
    halted: u64,
    error: Option<E>,
}

/// A worker's claim on one chunk.
pub(crate) struct Ticket<'a, E = Error> {
    gates: &'a Gates<E>,
    pub(crate) chunk: u64,
}

impl<E> Ticket<'_, E> {
    /// Waits until every earlier chunk has passed `gate`.
    pub(crate) fn wait(&self, gate: usize) -> Result<(), Halt<E>> {
        let mut state = lock(&self.gates.state);
        while state.halted >= self.chunk {
            if state.next[gate] == self.chunk {
                return Ok(());
            }
            state.waiting += 1;
            state = self
                .gates
                .changed
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        Err(Halt::Overtaken)
    }

    /// Fails if an earlier chunk has halted.
    pub(crate) fn is_wanted(&self) -> Result<(), Halt<E>> {
        if lock(&self.gates.state).halted < self.chunk {
            Err(Halt::Overtaken)
        } else {
            Ok(())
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

    fn change(&self, change: impl FnOnce(&mut State<E>)) {
        let mut state = lock(&self.gates.state);
        change(&mut state);
        let waiting = state.waiting > 0;
        drop(state);
        if waiting {
            self.gates.changed.notify_all();
        }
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
    let state = State {
        next: vec![0; gates],
        waiting: 0,
        halted: u64::MAX,
        error: None,
    };
    let gates = Gates {
        state: Mutex::new(state),
        changed: Condvar::new(),
    };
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
    lock(&gates.state).error.take().map_or(Ok(()), Err)
}

/// A lock is poisoned only while a panic is on its way to the caller.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
