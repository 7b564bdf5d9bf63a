//! Reading a secret from a file that must stay as it is meanwhile.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use wiped::Wiped;

use crate::input::patient::{self, within};
use crate::sys;

/// A file up to this long is read twice and compared, so nothing depends on its times.
const COMPARED_LEN: u64 = 1 << 20;

/// A regular file, of which a read fails once the file has changed.
pub(crate) struct Steady {
    reader: Box<dyn Read + Send>,
    file: Arc<File>,
    version: Version,
    timeout: Option<Duration>,
}

/// The reader within, which waits for the file however long that takes.
struct Checked {
    file: Arc<File>,
    version: Version,
    /// For a small file, where reading began and all that it gave.
    copy: Option<(u64, Wiped)>,
}

/// What a write to a regular file alters, besides its bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Version {
    len: u64,
    modified: Option<SystemTime>,
    /// The time of the last change. Where the system can, it is one that no program can set back.
    changed: Option<SystemTime>,
}

impl Version {
    fn of(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(Self {
            len: metadata.len(),
            modified: metadata.modified().ok(),
            changed: sys::changed(&metadata),
        })
    }

    fn check(self, file: &File) -> io::Result<()> {
        match Self::of(file)? == self {
            true => Ok(()),
            false => Err(changed()),
        }
    }
}

fn changed() -> io::Error {
    io::Error::other("it changed while it was being read; split it when nothing writes to it")
}

impl Steady {
    pub(crate) fn new(file: File, timeout: Option<Duration>) -> io::Result<Self> {
        let checked = Checked::new(file, timeout)?;
        Ok(Self {
            file: checked.file.clone(),
            version: checked.version,
            reader: patient::reader(timeout, checked),
            timeout,
        })
    }

    /// Fails if the file's length or times are no longer those at the start.
    pub(crate) fn check(&self) -> io::Result<()> {
        let (file, version) = (self.file.clone(), self.version);
        within(self.timeout, move || version.check(&file))
    }
}

impl Read for Steady {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

impl Checked {
    fn new(mut file: File, timeout: Option<Duration>) -> io::Result<Self> {
        let (version, start, file) = within(timeout, move || {
            Ok((
                Version::of(&file)?,
                file.stream_position().ok(),
                Arc::new(file),
            ))
        })?;
        let start = start.filter(|_| version.len <= COMPARED_LEN);
        if start.is_none() {
            thread::sleep(rest_of_tick(version.changed, SystemTime::now()));
        }
        let copy = start.map(|start| {
            let mut room = Wiped::zeroed(version.len as usize);
            room.truncate(0);
            (start, room)
        });
        Ok(Self {
            file,
            version,
            copy,
        })
    }

    /// At the end of a small file, reads it again.
    fn compare(&mut self) -> io::Result<()> {
        // Files that the system makes up for each read, as in /proc, do not have their stated length.
        let is_stored =
            |(start, copy): &(u64, Wiped)| start + copy.len() as u64 == self.version.len;
        let Some((start, copy)) = self.copy.take().filter(is_stored) else {
            return Ok(());
        };
        let mut again = Wiped::default();
        self.file.seek(SeekFrom::Start(start))?;
        again.read_to(&mut self.file, copy.len() + 1)?;
        if again == copy {
            Ok(())
        } else {
            Err(changed())
        }
    }
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(buffer)?;
        self.version.check(&self.file)?;
        if len == 0 && !buffer.is_empty() {
            self.compare()?;
        }
        let fits = |(_, copy): &(u64, Wiped)| (copy.len() + len) as u64 <= self.version.len;
        self.copy = self.copy.take().filter(fits);
        if let Some((_, copy)) = &mut self.copy {
            copy.push(&buffer[..len]);
        }
        Ok(len)
    }
}

/// How long from `now` another write might still get the time `changed`, and so leave no trace.
fn rest_of_tick(changed: Option<SystemTime>, now: SystemTime) -> Duration {
    let Some(changed) = changed else {
        return Duration::ZERO;
    };
    // FAT counts in steps of two seconds. Finer times come from a clock that ticks within 16 ms.
    let tick = match changed.duration_since(UNIX_EPOCH) {
        Ok(time) if time.subsec_nanos() == 0 => Duration::from_secs(2),
        _ => Duration::from_millis(20),
    };
    now.duration_since(changed)
        .map_or(Duration::ZERO, |age| tick.saturating_sub(age))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_small_file_is_compared_even_if_its_times_stand_still() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(b"old secret").unwrap();
        let mut steady = Checked::new(file.reopen().unwrap(), None).unwrap();
        steady.read_exact(&mut [0; 3]).unwrap();
        file.rewind().unwrap();
        file.write_all(b"new").unwrap();
        steady.version = Version::of(&steady.file).unwrap();
        let error = steady.read_to_end(&mut Vec::new()).unwrap_err();
        assert!(error.to_string().contains("changed"));
    }

    #[test]
    fn only_a_file_that_was_just_written_is_waited_for() {
        let at = |millis| UNIX_EPOCH + Duration::from_millis(millis);
        for (changed, now, wait) in [
            (1005, 1010, 15),
            (1005, 1025, 0),
            (2000, 2500, 1500),
            (9005, 1000, 0),
        ] {
            assert_eq!(rest_of_tick(Some(at(changed)), at(now)).as_millis(), wait);
        }
    }
}
