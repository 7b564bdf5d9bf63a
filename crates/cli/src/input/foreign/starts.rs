//! Saying what an input is, once it has turned out to be none of this program's.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use share_set::Status;
use share_set::foreign::{Unreadable, gfshare_point, part_stem, recognize_file};
use wiped::Wiped;

use crate::input::foreign::file_name;
use crate::input::source::{Body, HEAD_LEN, Source, Stored, read_head};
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
        let mut known = HashSet::new();
        for entry in &mut session.files {
            // A file that nothing identifies may pass for one whose header is lost.
            let is_stranger = matches!(entry.status, Status::Foreign | Status::Damaged)
                && entry.piece.is_none()
                && entry.line.or(entry.block_line).is_none()
                && entry.offset.is_none();
            let kind = match self.0.get(&entry.path).filter(|_| is_stranger) {
                Some(Start::Stored(stored)) => recognize_stored(&entry.path, stored),
                Some(Start::Kept(kept)) => (kept.lock().ok())
                    .and_then(|kept| recognize_file(file_name(&entry.path), &kept)),
                None => None,
            };
            if let Some(kind) = kind {
                entry.blame(entry.status, kind);
            }
            if kind.is_some() || !is_stranger {
                known.extend(whole_of(&entry.path));
            }
        }
        // Numbered files of which none shows what it is are more likely gfshare's.
        name_parts(session, |path| {
            gfshare_point(file_name(path)).is_none()
                || whole_of(path).is_some_and(|whole| known.contains(&whole))
        });
    }
}

/// What the paths of all the parts of a file have in common, if this could be one.
fn whole_of(path: &Path) -> Option<(Option<PathBuf>, Vec<u8>)> {
    let stem = part_stem(file_name(path))?;
    Some((path.parent().map(Path::to_owned), stem.to_vec()))
}

/// Adds the remedy to each flawed input that is named like a part of a file, and `may_be` one.
pub(super) fn name_parts(session: &mut Session, may_be: impl Fn(&Path) -> bool) {
    let remedy = Unreadable::Part.to_string();
    for entry in &mut session.files {
        if matches!(entry.status, Status::Foreign | Status::Damaged)
            && part_stem(file_name(&entry.path)).is_some()
            && may_be(&entry.path)
            && !entry.problems.contains(&remedy)
        {
            entry.problems.push(remedy.clone());
        }
    }
}

pub(super) fn start_of(stored: &Stored) -> Option<Wiped> {
    read_head(&mut stored.reader()).ok()
}

pub(super) fn recognize_stored(path: &Path, stored: &Stored) -> Option<Unreadable> {
    recognize_file(file_name(path), &start_of(stored)?)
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
