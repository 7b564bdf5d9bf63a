//! What can be done with opened inputs: verify, combine, rescue, repair and reshare.

mod estimate;
pub(crate) mod inputs;
pub(crate) mod printout;
pub(crate) mod rescue;
mod reserve;
mod typed;

use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

use crate::commands::inputs::Inputs;
use crate::error::{Error, Result};
use crate::format::names::Piece;
use crate::io::run::Run;
use crate::io::stack::try_scrubbed;
use crate::recover::audit::{Audit, audit};
use crate::recover::recovery::{Target, recover};
use crate::report::{Outcome, Report};
use crate::text::line::ShareLine;
use crate::write::grid::Outputs;
use crate::write::options::SplitOptions;
use crate::write::pipe;
use crate::write::split::Dealt;

impl Inputs<'_> {
    /// Checks every byte of each input, and reports on each: the reports of [`Self::audit`].
    pub fn verify(self, run: Run<'_>) -> Vec<Report> {
        self.audit(run).reports
    }

    /// Checks all that the inputs allow, in one pass, and says what that was.
    ///
    /// Each file is checked to its end against its signatures, which takes no other file. A share
    /// line is checked against its commitment if its public file is there. The inputs may be of any
    /// number of sets, and each set of which they hold a quorum is opened as by [`Self::combine`],
    /// with all its spare files. Its secret passes through wiped memory and goes nowhere.
    pub fn audit(mut self, run: Run<'_>) -> Audit {
        let done = AtomicU64::new(0);
        let each = self.groups.into_iter();
        let sets = each
            .map(|group| audit(group, &mut self.reports, &done, run))
            .collect();
        Audit {
            reports: self.reports,
            sets,
        }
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
        let mut group = self.groups.remove(0);
        self.hold_back(&mut group);
        try_scrubbed(|| recover(&set, group, &mut self.reports, target, run))
    }

    pub(crate) fn outcome<T>(self, result: Result<T>) -> Outcome<T> {
        Outcome {
            result,
            reports: self.reports,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::crypto::self_check::tests::FAULTY;
    use crate::report::Problem;
    use crate::resync::input::Input;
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
