//! What can be done with opened inputs: verify, combine, repair and reshare.

use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::io::run::Run;
use crate::io::stack::try_scrubbed;
use crate::io::workers::{Halt, drive};
use crate::read::chunks::{Chunk, Chunks};
use crate::read::group::Group;
use crate::read::inputs::Inputs;
use crate::read::recovery::{Target, recover};
use crate::read::report::{Outcome, Report};
use crate::text::line::ShareLine;
use crate::write::grid::Outputs;
use crate::write::options::SplitOptions;
use crate::write::pipe;
use crate::write::split::Dealt;

impl Inputs<'_> {
    /// Checks every byte of each input, and reports on each.
    ///
    /// A file needs no other file, and the inputs may be of any number of sets. A share line is
    /// checked against its commitment if its public file is among them.
    pub fn verify(mut self, run: Run<'_>) -> Vec<Report> {
        let done = AtomicU64::new(0);
        for mut group in self.groups {
            group.read_keys(&mut self.reports);
            if let Some(set) = group.info.clone() {
                verify_set(&set, group, &mut self.reports, &done, run);
            }
        }
        self.reports
    }

    /// Writes the secret, and returns its length.
    ///
    /// Every byte written has been verified, but an error can come after some have been. What was
    /// written is then the start of the secret.
    ///
    /// # Errors
    ///
    /// Those of [`Self::ready`], damage beyond what the inputs make up for, signed records that
    /// contradict each other, or a failed write.
    pub fn combine<W: Write + Send>(mut self, mut secret: W, run: Run<'_>) -> Outcome<u64> {
        let result = self.recover(&Target::Secret(Mutex::new(&mut secret)), run);
        self.outcome(result.map(|(secret_len, _)| secret_len))
    }

    /// Writes each piece in `outputs` exactly as the split did, whether it was lost, damaged or
    /// intact. The reports say which it was.
    ///
    /// Short shares are not files: all of them are returned, and only the public file can be among
    /// the outputs.
    ///
    /// # Errors
    ///
    /// Those of [`Self::combine`], [`Error::Sealed`] and [`Error::NoSuchPiece`]. The outputs are
    /// then incomplete, and should be discarded.
    pub fn repair<W: Write + Send>(
        self,
        outputs: &mut [(Piece, W)],
        run: Run<'_>,
    ) -> Outcome<Vec<ShareLine>> {
        self.rebuild(outputs, false, run)
    }

    /// As [`Self::repair`], but writes each file as a split with [`SplitOptions::armor`] does.
    pub fn repair_armored<W: Write + Send>(
        self,
        outputs: &mut [(Piece, W)],
        run: Run<'_>,
    ) -> Outcome<Vec<ShareLine>> {
        self.rebuild(outputs, true, run)
    }

    fn rebuild<W: Write + Send>(
        mut self,
        outputs: &mut [(Piece, W)],
        armor: bool,
        run: Run<'_>,
    ) -> Outcome<Vec<ShareLine>> {
        let result = self.ready().and_then(|set| {
            if set.is_sealed() {
                return Err(Error::Sealed);
            }
            if let Some(&(piece, _)) = outputs.iter().find(|&&(piece, _)| !set.has_file(piece)) {
                return Err(Error::NoSuchPiece { piece });
            }
            let files = outputs.iter_mut().map(|(piece, file)| (*piece, file));
            let outputs = Outputs::new(files, armor);
            self.recover(&Target::Pieces(outputs), run)
        });
        self.outcome(result.map(|(_, lines)| lines))
    }

    /// Splits the secret into a new set, as [`split`](crate::split) does. It passes through wiped
    /// memory only, a few chunks at a time.
    ///
    /// # Errors
    ///
    /// Those of [`Self::combine`] and of [`split`](crate::split).
    pub fn reshare<W: Write + Send>(
        mut self,
        options: &SplitOptions,
        outputs: &mut [W],
        run: Run<'_>,
    ) -> Outcome<Dealt> {
        let result = options.files().and_then(|_| self.ready()).and_then(|_| {
            pipe::split_from(options, outputs, run, |feed, run| {
                self.recover(&Target::Secret(Mutex::new(feed)), run)
                    .map(drop)
            })
        });
        self.outcome(result)
    }

    fn recover(&mut self, target: &Target<'_>, run: Run<'_>) -> Result<(u64, Vec<ShareLine>)> {
        let set = self.ready()?;
        try_scrubbed(|| recover(&set, self.groups.remove(0), &mut self.reports, target, run))
    }

    pub(super) fn outcome<T>(self, result: Result<T>) -> Outcome<T> {
        Outcome {
            result,
            reports: self.reports,
        }
    }
}

fn verify_set(
    set: &SetInfo,
    group: Group<'_>,
    reports: &mut [Report],
    done: &AtomicU64,
    run: Run<'_>,
) {
    let chunks = Chunks::new(set, group.files, reports);
    let gate = chunks.gates();
    let result = drive(
        gate + 1,
        run.workers_holding(set.footprint(chunks.records()), set.holders()),
        Chunk::default,
        |chunk, ticket| {
            chunks.read(ticket, chunk)?;
            ticket.wait(gate)?;
            chunks.account(chunk);
            let seed = if ticket.chunk == 0 { set.seed_len() } else { 0 };
            let length = chunk.length().unwrap_or(0).saturating_sub(seed) as u64;
            run.report(done.fetch_add(length, Ordering::Relaxed) + length);
            if chunk.is_absent() || chunk.is_last(set) {
                return Err(Halt::Last);
            }
            ticket.pass(gate);
            Ok(())
        },
    );
    chunks.finish(result.is_ok());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::crypto::self_check::tests::FAULTY;
    use crate::read::inputs::Input;
    use crate::read::report::Problem;
    use crate::write::split::split;

    #[test]
    fn with_no_right_path_nothing_is_written_and_the_cpu_is_blamed() {
        let (options, run) = (SplitOptions::new(1, 1).short(true), Run::new());
        let mut public = [Vec::new()];
        let dealt = split(&b"key"[..], &options, &mut public, run).unwrap();
        for name in ["BLAKE3", "Ed25519", "AES-GCM"] {
            FAULTY.set(name);
            let blames =
                |error: Error| matches!(error, Error::Cpu(cpu) if cpu.to_string().contains(name));
            let mut written = [Vec::new()];
            assert!(blames(options.files().unwrap_err()));
            assert!(blames(
                split(&b"key"[..], &options, &mut written, run).unwrap_err()
            ));
            let line = Input::line(dealt.lines()[0].clone());
            let inputs = Inputs::open([Input::file(&public[0][..]), line]);
            let outcome = inputs.combine(&mut written[0], run);
            assert!(blames(outcome.result.unwrap_err()) && written[0].is_empty());
            // Signatures need no cipher, and a sound file is never called damaged.
            let reports = Inputs::open([Input::file(&public[0][..])]).verify(run);
            match reports[0].problems() {
                [Problem::Cpu(cpu)] => assert!(blames(Error::Cpu(*cpu))),
                others => assert!(others.is_empty() && name == "AES-GCM"),
            }
        }
    }
}
