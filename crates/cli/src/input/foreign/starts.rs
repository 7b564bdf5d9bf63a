//! Saying what an input is, once it has turned out to be none of this program's.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use share_set::Status;
use share_set::foreign::{Unreadable, recognize};
use wiped::Wiped;

use crate::input::source::{Body, HEAD_LEN, Source, Stored};
use crate::ui::session::Session;

/// The way back to the first bytes of each input.
#[derive(Default)]
pub(crate) struct Starts(HashMap<PathBuf, Start>);

enum Start {
    Stored(Stored),
    Kept(Arc<Mutex<Wiped>>),
}

impl Starts {
    /// Notes each source. A pipe is read no sooner and no further for it.
    pub(crate) fn watch(&mut self, mut sources: Vec<Source>) -> Vec<Source> {
        for source in &mut sources {
            let start = match &mut source.body {
                Ok(Body::Stored(stored)) => Start::Stored(stored.clone()),
                Ok(Body::Stream(stream)) => {
                    let (kept, pipe) = (
                        Arc::default(),
                        std::mem::replace(stream, Box::new(io::empty())),
                    );
                    *stream = Box::new(Keeping {
                        pipe,
                        kept: Arc::clone(&kept),
                    });
                    Start::Kept(kept)
                }
                _ => continue,
            };
            self.0.insert(source.path.clone(), start);
        }
        sources
    }

    /// Names the inputs in which nothing was found, where they are something known.
    pub(crate) fn name_strangers(&self, session: &mut Session) {
        for entry in &mut session.files {
            let is_stranger =
                entry.status == Status::Foreign && entry.piece.is_none() && entry.line.is_none();
            let kind = match self.0.get(&entry.path).filter(|_| is_stranger) {
                Some(Start::Stored(stored)) => recognize_stored(stored),
                Some(Start::Kept(kept)) => kept.lock().ok().and_then(|kept| recognize(&kept)),
                None => None,
            };
            kind.into_iter()
                .for_each(|kind| entry.blame(Status::Foreign, kind));
        }
    }
}

pub(super) fn recognize_stored(stored: &Stored) -> Option<Unreadable> {
    let mut start = Wiped::default();
    start.read_to(&mut stored.reader(), HEAD_LEN).ok()?;
    recognize(&start)
}

struct Keeping {
    pipe: Box<dyn Read + Send>,
    kept: Arc<Mutex<Wiped>>,
}

impl Read for Keeping {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.pipe.read(buffer)?;
        if let Ok(mut kept) = self.kept.lock() {
            let room = HEAD_LEN - kept.len();
            kept.push(&buffer[..len.min(room)]);
        }
        Ok(len)
    }
}
