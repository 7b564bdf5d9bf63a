//! How many threads a call may use, and who hears of its progress.

use std::{fmt, thread};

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
