//! Getting what is left of a secret, when some of its chunks are past recovery.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::sync::Mutex;

use crate::commands::inputs::Inputs;
use crate::error::{Error, Result};
use crate::format::info::SetInfo;
use crate::format::record::Batch;
use crate::io::run::Run;
use crate::recover::chunks::Chunk;
use crate::recover::recovery::Target;
use crate::report::Outcome;

/// What [`Inputs::rescue`] has written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "some of the secret may be lost"]
pub struct Rescued {
    /// How many bytes were written, zeros included.
    pub secret_len: u64,
    /// The offsets at which zeros stand for the secret, ascending. No two ranges touch.
    ///
    /// There is none exactly if [`Inputs::combine`] would have succeeded. So a range is empty if
    /// what was lost held no byte of the secret, or none that is known of.
    pub lost: Vec<Range<u64>>,
    /// Whether a signature gives the secret's length. If none does, the last range ends at an
    /// estimate, and any amount may be missing after it.
    pub end_is_known: bool,
}

impl Inputs<'_> {
    /// As [`Self::combine`], but writes zeros for a chunk that has too few good records, and goes on.
    /// Every other byte has been verified, and stands at its place in the secret.
    ///
    /// ```
    /// use share_set::{Input, Inputs, Run, SplitOptions, split};
    ///
    /// let options = SplitOptions::new(1, 1).spread(true).chunk_size(1000);
    /// let mut files = [Vec::new()];
    /// split(&[7; 2500][..], &options, &mut files, Run::new())?;
    /// files[0][2000..2100].fill(0);
    ///
    /// let mut secret = Vec::new();
    /// let inputs = Inputs::open([Input::file(&files[0][..])]);
    /// let rescued = inputs.rescue(&mut secret, Run::new()).result?;
    /// assert_eq!(rescued.lost, [968..1968]);
    /// assert_eq!(secret[1968..], [7; 532]);
    /// # Ok::<(), share_set::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::ready`], signed records that contradict each other, or a failed write.
    pub fn rescue<W: Write + Send>(mut self, secret: W, run: Run<'_>) -> Outcome<Rescued> {
        let result = self.write_remains(secret, run);
        self.outcome(result)
    }

    fn write_remains<W: Write + Send>(&mut self, output: W, run: Run<'_>) -> Result<Rescued> {
        let mut patchwork = Patchwork {
            set: self.ready()?,
            output,
            next: 0,
            estimate: 0,
            rescued: Rescued {
                secret_len: 0,
                lost: Vec::new(),
                end_is_known: false,
            },
        };
        let mut take = |chunk: &Chunk, secret: Option<&[u8]>| patchwork.take(chunk, secret);
        let (reported, _) = self.recover(&Target::Remains(Mutex::new(&mut take)), run)?;
        let rescued = patchwork.finish().map_err(Error::WriteSecret)?;
        if rescued.secret_len > reported {
            run.report(rescued.secret_len);
        }
        Ok(rescued)
    }
}

/// The output of a rescue. Zeros are held back until a signature shows that the secret goes so far.
struct Patchwork<W> {
    set: SetInfo,
    output: W,
    /// The chunk after the last one that has opened.
    next: u64,
    /// How far the secret seems to go, by chunks that nothing has signed.
    estimate: u64,
    rescued: Rescued,
}

impl<W: Write> Patchwork<W> {
    /// Takes the next chunk, and its part of the secret unless that is lost.
    fn take(&mut self, chunk: &Chunk, secret: Option<&[u8]>) -> io::Result<()> {
        let (first, seed) = (
            chunk.number * self.set.chunk_size() as u64,
            self.set.seed_len() as u64,
        );
        let offset = |within: usize| (first + within as u64).saturating_sub(seed);
        let Some(length) = chunk.length() else {
            let guesses = chunk.batches.iter().filter(|batch| batch.filled() > 0);
            let guess = guesses.map(length_held).max();
            self.estimate = guess.map_or(self.estimate, offset);
            return Ok(());
        };
        self.estimate = 0;
        self.rescued.end_is_known = self.set.shape().is_last(length);
        let Some(secret) = secret else {
            return self.lose_to(offset(length));
        };
        // A lost chunk may have held nothing but the seed.
        if chunk.number > self.next {
            self.lose_to(offset(0))?;
        }
        self.next = chunk.number + 1;
        self.rescued.secret_len += secret.len() as u64;
        self.output.write_all(secret)
    }

    /// Writes zeros up to the offset `end`, and lists them.
    fn lose_to(&mut self, end: u64) -> io::Result<()> {
        let start = std::mem::replace(&mut self.rescued.secret_len, end);
        match self.rescued.lost.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => self.rescued.lost.push(start..end),
        }
        io::copy(&mut io::repeat(0).take(end - start), &mut self.output).map(drop)
    }

    fn finish(mut self) -> io::Result<Rescued> {
        if !self.rescued.end_is_known {
            self.lose_to(self.estimate.max(self.rescued.secret_len))?;
        }
        self.output.flush()?;
        Ok(self.rescued)
    }
}

/// The length that an unsigned batch states, as far as its file has the bytes for that.
fn length_held(batch: &Batch) -> usize {
    let track = batch.track();
    let bound = track.shape.length_bound(batch.filled() / track.columns);
    batch.likely_length().min(bound)
}
