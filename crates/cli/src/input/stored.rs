//! A file that can seek, and so be read more than once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use crate::input::patient::{self, Stalled};
use crate::input::sectors::{Sectors, of_place, sought};
use crate::sys::descriptors::Lease;
use crate::sys::stat::{FileId, Stat};
use crate::sys::threads::lock;
use crate::ui::failure::cause;

/// A regular file or a disk.
#[derive(Clone)]
pub(crate) struct Stored {
    shared: Arc<Shared>,
    pub(crate) len: u64,
}

/// What all the readers of a file have in common.
struct Shared {
    place: Origin,
    timeout: Option<Duration>,
    stalled: OnceLock<Stalled>,
    /// The first byte that could not be read, and why.
    fault: Mutex<Option<(u64, String)>>,
}

enum Origin {
    Named(PathBuf, FileId),
    /// With the offset at which the input starts.
    Open(Mutex<File>, u64),
}

impl Stored {
    /// A regular file, which each reader opens for itself.
    pub(super) fn named(path: PathBuf, stat: Stat, timeout: Option<Duration>) -> Self {
        Self::new(Origin::Named(path, stat.id), stat.len, timeout)
    }

    /// What is left of an open file, or the file back if it does not tell how much that is.
    pub(super) fn rest_of(
        mut file: File,
        timeout: Option<Duration>,
    ) -> io::Result<Result<Self, File>> {
        let Ok(start) = file.stream_position() else {
            return Ok(Err(file));
        };
        match file.seek(SeekFrom::End(0)) {
            Ok(end) if end > start => {
                let place = Origin::Open(Mutex::new(file), start);
                Ok(Ok(Self::new(place, end - start, timeout)))
            }
            Ok(_) => file.seek(SeekFrom::Start(start)).map(|_| Err(file)),
            Err(_) => Ok(Err(file)),
        }
    }

    fn new(place: Origin, len: u64, timeout: Option<Duration>) -> Self {
        let shared = Arc::new(Shared {
            place,
            timeout: patient::limit(timeout),
            stalled: OnceLock::new(),
            fault: Mutex::default(),
        });
        Self { shared, len }
    }

    /// A reader for which every error is fatal.
    pub(crate) fn reader(&self) -> impl Read + Seek + Send + 'static {
        let direct = Direct {
            shared: self.shared.clone(),
            offset: 0,
            open: None,
        };
        StoredReader {
            direct,
            len: self.len,
            patient: None,
        }
    }

    /// A reader that gives zeros for bad sectors, and so is only for the files of signed sets.
    pub(crate) fn lenient_reader(&self) -> impl Read + Seek + Send + 'static {
        let shared = self.shared.clone();
        Sectors::new(self.reader(), self.len, move |at, error: &io::Error| {
            let mut fault = lock(&shared.fault);
            if fault.as_ref().is_none_or(|(first, _)| at < *first) {
                *fault = Some((at, cause(error)));
            }
        })
    }

    /// What is wrong, if a lenient reader has met a bad sector.
    pub(crate) fn fault(&self) -> Option<String> {
        let fault = lock(&self.shared.fault);
        let (at, cause) = fault.as_ref()?;
        Some(format!("reading failed, first at byte {at}: {cause}"))
    }
}

/// Reads on the caller's thread, however long that takes.
struct Direct {
    shared: Arc<Shared>,
    offset: u64,
    open: Option<(File, Lease)>,
}

impl Read for Direct {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = match (&mut self.open, &self.shared.place) {
            (Some((file, _)), _) => file.read(buffer),
            (None, Origin::Named(path, id)) => {
                let mut file = File::open(path)?;
                if Stat::of(&file)?.id != *id {
                    return Err(io::Error::other("it was replaced while being read"));
                }
                file.seek(SeekFrom::Start(self.offset))?;
                let read = file.read(buffer);
                self.open = Lease::take().map(|lease| (file, lease));
                read
            }
            (None, Origin::Open(file, start)) => {
                let mut file = lock(file);
                file.seek(SeekFrom::Start(start.saturating_add(self.offset)))?;
                file.read(buffer)
            }
        };
        let len = read.map_err(of_place)?;
        self.offset += len as u64;
        Ok(len)
    }
}

struct StoredReader {
    /// Under a time limit it only keeps the offset.
    direct: Direct,
    len: u64,
    /// Under a time limit, what has been reading since the last seek.
    patient: Option<Box<dyn Read + Send>>,
}

impl Read for StoredReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.direct.shared.timeout.is_none() {
            return self.direct.read(buffer);
        }
        let Direct { shared, offset, .. } = &mut self.direct;
        if let Some(&stalled) = shared.stalled.get() {
            return Err(stalled.into());
        }
        let patient = self.patient.get_or_insert_with(|| {
            let direct = Direct {
                shared: shared.clone(),
                offset: *offset,
                open: None,
            };
            patient::reader(shared.timeout, direct)
        });
        let len = patient.read(buffer).inspect_err(|error| {
            if let Some(stalled) = Stalled::of(error) {
                shared.stalled.get_or_init(|| stalled);
            }
        })?;
        *offset += len as u64;
        Ok(len)
    }
}

impl Seek for StoredReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = sought(to, self.direct.offset, self.len)?;
        (self.direct.offset, self.patient) = (offset, None);
        if let Some((file, _)) = &mut self.direct.open {
            file.seek(SeekFrom::Start(offset))?;
        }
        Ok(offset)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use share_set::{Piece, Status};
    use tempfile::NamedTempFile;

    use super::*;
    use crate::input::faults::Faults;
    use crate::input::source::Body;
    use crate::ui::entry::Entry;
    use crate::ui::session::Session;

    fn stored(readable: bool, timeout: Option<Duration>) -> (Stored, NamedTempFile) {
        let named = NamedTempFile::new().unwrap();
        fs::write(&named, [7; 2000]).unwrap();
        let file = File::options().read(readable).write(true).open(&named);
        let stored = Stored::rest_of(file.unwrap(), timeout).unwrap().unwrap();
        (stored, named)
    }

    #[test]
    fn a_file_that_has_stalled_is_not_asked_again() {
        let (stored, _file) = stored(true, Some(Duration::from_millis(1)));
        let Origin::Open(file, _) = &stored.shared.place else {
            unreachable!()
        };
        let hung = lock(file);
        let error = stored.lenient_reader().read(&mut [0; 9]).unwrap_err();
        assert_eq!(error.to_string(), "it delivered nothing for 0.001 s");
        drop(hung);
        let error = stored.reader().read(&mut [0; 9]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::TimedOut);
        assert_eq!(stored.fault(), None);
    }

    #[test]
    fn only_a_lenient_reader_goes_on_and_its_file_is_blamed() {
        for timeout in [None, Some(Duration::from_secs(9999))] {
            let (stored, _file) = stored(false, timeout);
            let cause = cause(&stored.reader().read(&mut [0; 9]).unwrap_err());
            assert_eq!(stored.fault(), None);
            let (mut reader, mut bytes) = (stored.lenient_reader(), Vec::new());
            reader.seek(SeekFrom::Start(600)).unwrap();
            reader.read_to_end(&mut bytes).unwrap();
            assert_eq!(bytes, [0; 1400]);

            let (mut faults, mut session) = (Faults::default(), Session::default());
            faults.watch("bad".as_ref(), Body::Stored(stored));
            session.files = Vec::from(["bad", "bad", "good"].map(|n| Entry::new(n.as_ref(), None)));
            session.files[0].piece = Some(Piece::Share(1));
            faults.blame(&mut session);
            faults.blame(&mut session);
            let statuses = Vec::from_iter(session.files.iter().map(|entry| entry.status));
            assert_eq!(statuses, [Status::Damaged, Status::Unreadable, Status::Ok]);
            let problem = format!("reading failed, first at byte 600: {cause}");
            assert_eq!(session.files[0].problems, [problem]);
        }
    }
}
