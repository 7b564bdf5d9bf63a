//! Recovering a secret from the sheets that have just been made of it.

use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};
use share_set::{Input, Inputs, Part, Run, SetInfo, Status, Typed, Unpacker};

use crate::ui::failure::{Failure, Result};

/// Stands for the bytes that pass through, which may be too many to keep. It is on the heap, which
/// is wiped.
#[derive(Default)]
pub(super) struct Tally(Box<Sha256>);

impl Tally {
    pub(super) fn reading<R: Read>(&mut self, reader: R) -> impl Read {
        Tallied(reader, self)
    }
}

struct Tallied<'a, R>(R, &'a mut Tally);

impl<R: Read> Read for Tallied<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        self.1.write(&buffer[..len])
    }
}

impl Write for Tally {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What has been read back from the PDFs so far.
#[derive(Default)]
pub(super) struct Proof(Vec<Typed>);

impl Proof {
    /// Reads a sheet as `combine` would. All have the same numbered lines, so one copy is kept.
    pub(super) fn add(&mut self, pdf: &[u8]) -> Result<()> {
        let is_first = self.0.is_empty();
        for part in Unpacker::new().read(pdf).map_err(unsound)? {
            match part {
                Part::Line(line) if line.error().is_none() => {
                    self.0
                        .extend((is_first || line.share().is_some()).then_some(line));
                }
                _ => return Err(unsound("a sheet's text does not read back")),
            }
        }
        Ok(())
    }

    /// Fails unless the sheets hold every share of `set`, and give the `secret`. The `public` file
    /// is for sheets that do not have it.
    pub(super) fn check(
        self,
        set: &SetInfo,
        public: Option<impl Read + Send>,
        secret: Tally,
        run: Run<'_>,
    ) -> Result<()> {
        let lines = self.0.into_iter().map(Input::typed);
        let mut inputs = Inputs::open(lines.chain(public.map(Input::file)));
        let found = inputs
            .select(Some(set.fingerprint().id()))
            .map_err(unsound)?;
        let mut recovered = Tally::default();
        let outcome = inputs.combine(&mut recovered, run);
        outcome.result.map_err(unsound)?;
        let is_sound = found.shares().len() == set.holders()
            && outcome
                .reports
                .iter()
                .all(|report| report.status() == Status::Ok)
            && wiped::same(&secret.0.finalize(), &recovered.0.finalize());
        is_sound
            .then_some(())
            .ok_or_else(|| unsound("they do not give the secret"))
    }
}

fn unsound(cause: impl std::fmt::Display) -> Failure {
    Failure::new(format!("the new sheets failed their trial: {cause}"))
        .hint("Nothing was written. This is a fault of the program or of this machine.")
}

#[cfg(test)]
mod tests {
    use paper::{SheetOptions, Sheets};
    use share_set::{SplitOptions, split};

    use super::*;

    #[test]
    fn a_missing_sheet_or_another_secret_fails_the_trial() {
        let (options, mut public) = (SplitOptions::new(2, 3).short(true), [Vec::new()]);
        let dealt = split(&b"key"[..], &options, &mut public, Run::new()).unwrap();
        let lines = dealt.lines().iter().cloned().map(Input::line);
        let inputs = Inputs::open(lines.chain([Input::file(&public[0][..])]));
        let printout = inputs.printout().result.unwrap();
        for (sheets, secret, passes) in [(3, b"key", true), (2, b"key", false), (3, b"kex", false)]
        {
            let (mut proof, mut tally) = (Proof::default(), Tally::default());
            for (_, pdf) in Sheets::new(&printout, &SheetOptions::new())
                .pdfs()
                .take(sheets)
            {
                proof.add(&pdf).unwrap();
            }
            tally.write_all(secret).unwrap();
            let result = proof.check(dealt.set(), None::<&[u8]>, tally, Run::new());
            assert_eq!(result.is_ok(), passes);
        }
    }
}
