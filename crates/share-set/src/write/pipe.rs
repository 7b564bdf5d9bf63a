//! Splitting a secret while it is being recovered, through a pipe that wipes what passes.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::{panic, thread};

use wiped::Wiped;

use crate::error::{Error, Result};
use crate::io::run::Run;
use crate::write::options::SplitOptions;
use crate::write::split::{Dealt, split};

/// Splits what `produce` writes, a chunk or so at a time. Each side gets half of the memory.
///
/// Unless `produce` succeeds, the split sees an error in place of the end, so a secret that was
/// cut short is never taken for a whole one.
pub(crate) fn split_from<W: Write + Send>(
    options: &SplitOptions,
    outputs: &mut [W],
    run: Run<'_>,
    produce: impl FnOnce(&mut (dyn Write + Send), Run<'_>) -> Result<()>,
) -> Result<Dealt> {
    let (producing, splitting) = run.halves();
    thread::scope(|scope| {
        let (sender, receiver) = sync_channel(2);
        let drain = Drain {
            receiver,
            current: Some(Wiped::default()),
            position: 0,
        };
        let splitter = thread::Builder::new()
            .spawn_scoped(scope, move || split(drain, options, outputs, splitting))
            .map_err(Error::WriteSecret)?;
        let mut feed = Feed(sender);
        let produced = produce(&mut feed, producing);
        if produced.is_ok() {
            // A splitter that has gone has an error of its own to report.
            let _ = feed.0.send(None);
        }
        drop(feed);
        let dealt = splitter
            .join()
            .unwrap_or_else(|payload| panic::resume_unwind(payload));
        match produced {
            // The pipe breaks only when the split has failed, and its error says why.
            Ok(()) | Err(Error::WriteSecret(_)) => dealt,
            Err(error) => Err(error),
        }
    })
}

/// The writing end. `None` marks the end of the secret.
struct Feed(SyncSender<Option<Wiped>>);

struct Drain {
    receiver: Receiver<Option<Wiped>>,
    /// `None` after the end.
    current: Option<Wiped>,
    position: usize,
}

impl Write for Feed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .send(Some(Wiped::copy_of(bytes)))
            .map_err(|_| ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Drain {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(current) = &self.current {
            if self.position < current.len() {
                let len = (&current[self.position..]).read(buffer)?;
                self.position += len;
                return Ok(len);
            }
            self.current = self.receiver.recv().map_err(|_| ErrorKind::UnexpectedEof)?;
            self.position = 0;
        }
        Ok(0)
    }
}
