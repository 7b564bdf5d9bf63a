//! Reading a file at a remote, where every byte costs money and every request costs time.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use wiped::Wiped;

use crate::input::sectors::sought;
use crate::site::job::Job;
use crate::site::remote::Remote;
use crate::sys::threads::lock;

/// Enough for the header and the key record of all but large sets.
const FETCHED_HEAD: u64 = 4096;
/// The least that a later request asks for.
const MIN_RANGE: u64 = 64 << 10;

/// A file whose start has been fetched.
pub(crate) struct RemoteFile {
    remote: Remote,
    name: String,
    pub(crate) len: u64,
    head: Wiped,
}

impl RemoteFile {
    pub(crate) fn open(remote: &Remote, name: String, len: u64) -> io::Result<Arc<Self>> {
        let (mut head, count) = (Wiped::default(), len.min(FETCHED_HEAD));
        if count > 0 {
            head.read_to(&mut remote.read(&name, 0, count)?, count as usize)?;
        }
        if (head.len() as u64) < count {
            return Err(cut_short());
        }
        let remote = remote.clone();
        Ok(Arc::new(Self {
            remote,
            name,
            len,
            head,
        }))
    }

    /// All of it, if it is that small.
    pub(crate) fn whole(&self) -> Option<&[u8]> {
        (self.head.len() as u64 == self.len).then_some(&self.head)
    }
}

/// A reader of such a file. Its clones share its position.
#[derive(Clone)]
pub(crate) struct Download {
    pub(crate) file: Arc<RemoteFile>,
    progress: Arc<Mutex<Progress>>,
}

#[derive(Default)]
struct Progress {
    offset: u64,
    /// The request under way, and how many bytes it still owes.
    request: Option<(Job, u64)>,
    /// How many bytes have been read since the last jump.
    run: u64,
    wants_all: bool,
}

impl Download {
    pub(crate) fn new(file: &Arc<RemoteFile>) -> Self {
        Self {
            file: file.clone(),
            progress: Arc::default(),
        }
    }

    /// Says that all the rest will be read, which then starts to come in one request.
    pub(crate) fn fetch_rest(&self) {
        let mut progress = lock(&self.progress);
        progress.wants_all = true;
        // If this fails, so will the next read.
        let _ = self.request(&mut progress, 0);
    }

    /// Asks for at least `wanted` bytes, unless some are owed. The longer a run, the more is asked.
    fn request(&self, progress: &mut Progress, wanted: u64) -> io::Result<()> {
        let file = &self.file;
        let from = progress.offset.max(file.head.len() as u64);
        if progress.request.is_none() && from < file.len {
            let count = match progress.wants_all {
                true => file.len,
                false => wanted.max(MIN_RANGE).max(progress.run.saturating_mul(8)),
            };
            let count = count.min(file.len - from);
            progress.request = Some((file.remote.read(&file.name, from, count)?, count));
        }
        Ok(())
    }
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let progress = &mut *lock(&self.progress);
        let head = usize::try_from(progress.offset).ok();
        let len = match head.and_then(|offset| self.file.head.get(offset..)) {
            _ if buffer.is_empty() => 0,
            Some(mut head @ [_, ..]) => head.read(buffer)?,
            _ => {
                self.request(progress, buffer.len() as u64)?;
                let Some((job, owed)) = &mut progress.request else {
                    return Ok(0);
                };
                let len = job.take(*owed).read(buffer)?;
                *owed -= len as u64;
                match (len, *owed) {
                    (0, _) => return Err(cut_short()),
                    (_, 0) => progress.request = None,
                    _ => {}
                }
                len
            }
        };
        progress.offset += len as u64;
        progress.run += len as u64;
        Ok(len)
    }
}

impl Seek for Download {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let mut progress = lock(&self.progress);
        let offset = sought(to, progress.offset, self.file.len)?;
        if offset != progress.offset {
            (progress.offset, progress.request, progress.run) = (offset, None, 0);
        }
        Ok(offset)
    }
}

/// rclone takes a file that has vanished from a bucket for an empty one.
fn cut_short() -> io::Error {
    io::Error::other("the site gave less of it than it had listed")
}
