//! The failures of reading that the library never sees, since what could be read is used anyway.
//!
//! This is for the program's own sets alone, in which whatever is used has been checked.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use share_set::{Status, has_magic};

use crate::input::patient::Stalled;
use crate::input::source::{Body, Stored};
use crate::ui::session::Session;

#[derive(Default)]
pub(crate) struct Faults(Vec<(PathBuf, Watched)>);

enum Watched {
    Stored(Stored),
    Stream(Arc<OnceLock<Stalled>>),
}

impl Faults {
    /// Notes an input. A text that stalls will end there, so that the shares before that count.
    pub(crate) fn watch(&mut self, path: &Path, body: Body) -> Body {
        match body {
            Body::Stored(stored) => {
                self.0.push((path.into(), Watched::Stored(stored.clone())));
                Body::Stored(stored)
            }
            Body::Stream(stream) => Body::Stream(self.watch_stream(path, stream)),
            other => other,
        }
    }

    pub(crate) fn watch_stream(
        &mut self,
        path: &Path,
        stream: Box<dyn Read + Send>,
    ) -> Box<dyn Read + Send> {
        let stalled = Arc::default();
        let watched = Watched::Stream(Arc::clone(&stalled));
        self.0.push((path.into(), watched));
        Box::new(Ending {
            stream,
            is_text: None,
            stalled,
        })
    }

    /// Adds each failure to the entries of its input, even if nothing was found wrong with them.
    pub(crate) fn blame(&self, session: &mut Session) {
        let mut faults = HashMap::new();
        for (path, watched) in &self.0 {
            let fault = match watched {
                Watched::Stored(stored) => stored.fault(),
                Watched::Stream(stalled) => stalled.get().map(|s| format!("reading failed: {s}")),
            };
            faults.extend(fault.map(|fault| (path, fault)));
        }
        for entry in &mut session.files {
            let Some(fault) = faults.get(&entry.path) else {
                continue;
            };
            if entry.piece.is_none() {
                entry.blame(Status::Unreadable, fault);
            } else if !entry.problems.contains(fault) {
                entry.problems.insert(0, fault.clone());
            }
            if entry.status == Status::Ok {
                entry.status = Status::Damaged;
            }
        }
    }
}

/// A stream that ends where it stalls, if it is a text. Of a binary file the library itself keeps
/// what came before an error.
struct Ending {
    stream: Box<dyn Read + Send>,
    /// Unknown until something has come.
    is_text: Option<bool>,
    stalled: Arc<OnceLock<Stalled>>,
}

impl Read for Ending {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.stalled.get().is_some() {
            return Ok(0);
        }
        match self.stream.read(buffer) {
            Ok(len) => {
                self.is_text
                    .get_or_insert_with(|| !has_magic(&buffer[..len]));
                Ok(len)
            }
            Err(error) => match Stalled::of(&error) {
                Some(stalled) if self.is_text == Some(true) => {
                    self.stalled.get_or_init(|| stalled);
                    Ok(0)
                }
                _ => Err(error),
            },
        }
    }
}
