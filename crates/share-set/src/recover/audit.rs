//! The pass over a set that checks each file to its end and, given a quorum, opens it into nothing.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};
use crate::format::found::Found;
use crate::format::info::SetInfo;
use crate::io::run::Run;
use crate::io::stack::scrubbed;
use crate::io::workers::{Halt, Ticket, drive, lock};
use crate::recover::chunks::{Chunk, Chunks};
use crate::recover::decode::Failure;
use crate::recover::group::Group;
use crate::recover::opener::{Opener, Workspace};
use crate::report::{Problem, Report};

/// What [`Inputs::audit`](crate::Inputs::audit) has found.
#[derive(Debug)]
#[non_exhaustive]
#[must_use = "a check may have failed"]
pub struct Audit {
    /// One report for each input, in order.
    pub reports: Vec<Report>,
    /// What was there of each set and how it fared, in the order of
    /// [`Inputs::sets`](crate::Inputs::sets).
    pub sets: Vec<(Found, Verdict)>,
}

/// What the inputs of one set show when taken together.
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Too few of its pieces are there to open it, so nothing shows that it holds a secret.
    NoQuorum,
    /// It opens, and every validly signed record agrees with the result.
    #[non_exhaustive]
    Opens {
        /// The length of the secret.
        secret_len: u64,
        /// The shares that were compared in full, ascending. Any quorum of them gives that secret.
        agreeing: Vec<usize>,
    },
    /// A quorum does not open, or signed data contradict each other, which takes no quorum to see.
    Fails(Error),
}

impl Verdict {
    /// Keeps the first failure, but a forgery before any damage: no other copy mends that.
    fn fail(&mut self, error: Error) {
        let is_forgery = |error: &Error| matches!(error, Error::Contradiction { .. });
        if !matches!(self, Self::Fails(first) if is_forgery(first) || !is_forgery(&error)) {
            *self = Self::Fails(error);
        }
    }
}

/// Checks the inputs of one set. `done` counts the bytes of all sets, for the progress.
pub(crate) fn audit(
    mut group: Group<'_>,
    reports: &mut [Report],
    done: &AtomicU64,
    run: Run<'_>,
) -> (Found, Verdict) {
    group.read_keys(reports);
    let (found, mut verdict) = (group.found(reports), Verdict::NoQuorum);
    let Some(set) = found.info() else {
        return (found, verdict);
    };
    let has_quorum = found.shares().len() >= set.threshold() && !found.needs_public();
    if has_quorum {
        let (secret_len, agreeing) = (0, found.shares().to_vec());
        verdict = Verdict::Opens {
            secret_len,
            agreeing,
        };
    }
    if let Some(forgery) = group.forged_keys(reports) {
        verdict.fail(forgery);
    }
    scrubbed(|| {
        let opener = has_quorum.then(|| {
            group.check_key(set, reports)?;
            Opener::new(set, &group, None)
        });
        let opener = opener.and_then(|opener| opener.map_err(|error| verdict.fail(error)).ok());
        let pass = Pass {
            set,
            chunks: Chunks::new(set, group, reports),
            opener,
            verdict: Mutex::new(&mut verdict),
            done,
            run,
        };
        pass.finish();
    });
    if let Verdict::Fails(Error::Contradiction { chunk, inputs }) = &verdict {
        for &input in inputs {
            reports[input].note(Problem::Contradiction { chunk: *chunk });
        }
    }
    (found, verdict)
}

struct Pass<'a> {
    set: &'a SetInfo,
    chunks: Chunks<'a>,
    opener: Option<Opener<'a>>,
    /// On the chunks so far.
    verdict: Mutex<&'a mut Verdict>,
    done: &'a AtomicU64,
    run: Run<'a>,
}

impl Pass<'_> {
    fn finish(&self) {
        let (set, opener) = (self.set, self.opener.as_ref());
        let held = set.footprint(self.chunks.records()) + opener.map_or(0, Opener::plan_size);
        let result = drive(
            self.chunks.gates() + 1,
            self.run.workers_holding(held, set.holders()),
            || (Chunk::default(), opener.map(Opener::workspace)),
            |(chunk, space), ticket| self.step(chunk, space.as_mut(), ticket),
        );
        self.chunks.finish(result.is_ok());
        if let Err(error) = result {
            lock(&self.verdict).fail(error);
        }
    }

    /// No failure ends the pass: the damage of each file, and a forgery, may lie behind it.
    fn step<'s>(
        &'s self,
        chunk: &mut Chunk,
        space: Option<&mut Workspace<'s>>,
        ticket: &Ticket<'_, Error>,
    ) -> Result<(), Halt<Error>> {
        self.chunks.read(ticket, chunk)?;
        let opening = self.opener.as_ref().zip(space);
        let opening = opening.map(|(opener, space)| (opener.decode(chunk, space), opener, space));

        let gate = self.chunks.gates();
        ticket.wait(gate)?;
        self.chunks.account(chunk);
        let mut verdict = lock(&self.verdict);
        if let Some((mut decoded, opener, space)) = opening {
            // Salvage is slow, and worth it only while the set may still open.
            if decoded == Err(Failure::TooFew) && matches!(**verdict, Verdict::Opens { .. }) {
                decoded = opener.salvage(&self.chunks, chunk, space);
            }
            match opener.secret(decoded, &self.chunks, chunk, space) {
                Ok(secret) => self.count(secret.len(), chunk, &mut verdict),
                Err(error) => verdict.fail(error),
            }
        } else if !chunk.conflict.is_empty() {
            verdict.fail(self.chunks.contradiction(chunk));
        }
        drop(verdict);

        let seed = if chunk.number == 0 {
            self.set.seed_len()
        } else {
            0
        };
        let length = chunk.length().unwrap_or(0).saturating_sub(seed) as u64;
        let before = self.done.fetch_add(length, Ordering::Relaxed);
        self.run.report(before + length);
        if chunk.is_absent() || chunk.is_last(self.set) {
            return Err(Halt::Last);
        }
        ticket.pass(gate);
        Ok(())
    }

    /// Enters a chunk that has opened to `len` bytes of the secret.
    fn count(&self, len: usize, chunk: &Chunk, verdict: &mut Verdict) {
        if let Verdict::Opens {
            secret_len,
            agreeing,
        } = verdict
        {
            *secret_len += len as u64;
            // Short shares have no chunks, and were compared when they gave the key.
            if !self.set.is_short() {
                let used = chunk.holders();
                agreeing.retain(|holder| used.binary_search(holder).is_ok());
            }
        }
    }
}
