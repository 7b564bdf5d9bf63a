//! How many threads a call may use, who hears of its progress, and where its randomness comes from.

use std::convert::Infallible;
use std::sync::Mutex;
use std::{fmt, thread};

use rand_core::utils::next_word_via_fill;
use rand_core::{CryptoRng, Rng, TryCryptoRng, TryRng};
use shamir_mod::Generator;

use crate::io::workers::lock;

/// How a call is run: on how many threads, and who hears of its progress.
///
/// ```
/// use share_set::{Run, SplitOptions, split};
///
/// let show = |done: u64| println!("{done} bytes so far");
/// let options = SplitOptions::new(2, 3);
/// let mut files = vec![Vec::new(); options.files()?.len()];
/// split(&b"secret"[..], &options, &mut files, Run::new().threads(2).progress(&show))?;
/// # Ok::<(), share_set::Error>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Run<'a> {
    threads: usize,
    progress: Option<&'a (dyn Fn(u64) + Sync)>,
    source: Option<&'a dyn Fill>,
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

    /// Draws every random byte from `source`, in place of a [`Generator`] keyed by the operating
    /// system. It must be unpredictable, and must never repeat itself.
    ///
    /// Chunks draw in order, so the files do not depend on the number of threads.
    #[must_use]
    pub fn randomness<R: CryptoRng + Send>(self, source: &'a Mutex<R>) -> Self {
        Self {
            source: Some(source),
            ..self
        }
    }

    /// What one chunk draws from: the caller's source, or else a generator of its own, so that no
    /// two chunks can draw the same keystream.
    pub(crate) fn rng(&self) -> Result<Randomness<'a>, shamir_mod::Error> {
        let own = || Generator::from_os().map(Randomness::Own);
        self.source
            .map_or_else(own, |source| Ok(Randomness::Callers(source)))
    }

    /// Whether a chunk must finish drawing before the next starts.
    pub(crate) fn draws_in_order(&self) -> bool {
        self.source.is_some()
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
        let budget = if holders <= 8 { 28 << 20 } else { 112 << 20 } >> u8::from(self.halved);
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

pub(crate) trait Fill: Sync {
    fn fill(&self, bytes: &mut [u8]);
}

impl<R: CryptoRng + Send> Fill for Mutex<R> {
    fn fill(&self, bytes: &mut [u8]) {
        lock(self).fill_bytes(bytes);
    }
}

pub(crate) enum Randomness<'a> {
    Own(Generator),
    Callers(&'a dyn Fill),
}

impl TryRng for Randomness<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        match self {
            Self::Own(generator) => generator.fill_bytes(bytes),
            Self::Callers(source) => source.fill(bytes),
        }
        Ok(())
    }
}

impl TryCryptoRng for Randomness<'_> {}
