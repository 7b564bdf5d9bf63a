//! Waiting for an input, but not for ever.
//!
//! No system can call off a read from a hung mount. So under a time limit each call is made by
//! another thread, which is left behind if it does not return. Without a limit there is no thread.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{fmt, mem, thread};

use wiped::Wiped;

/// The most that a thread reads at a time.
const BLOCK: usize = 64 << 10;

/// The time limit that `--timeout` stands for, if it is one.
pub(crate) fn limit(timeout: Option<Duration>) -> Option<Duration> {
    timeout.filter(|&timeout| timeout != Duration::MAX)
}

/// The error of an input that has been silent for this long.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stalled(pub(crate) Duration);

impl Stalled {
    pub(crate) fn of(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }
}

impl fmt::Display for Stalled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it delivered nothing for {} s", self.0.as_secs_f64())
    }
}

impl std::error::Error for Stalled {}

impl From<Stalled> for io::Error {
    fn from(stalled: Stalled) -> Self {
        Self::new(io::ErrorKind::TimedOut, stalled)
    }
}

fn unanswered(error: RecvTimeoutError, limit: Duration) -> io::Error {
    match error {
        RecvTimeoutError::Timeout => Stalled(limit).into(),
        RecvTimeoutError::Disconnected => io::Error::other("the thread that read it has failed"),
    }
}

/// Does `work`, or fails with [`Stalled`] once it has taken too long.
pub(crate) fn within<T: Send + 'static>(
    timeout: Option<Duration>,
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    Task::new(timeout, work).wait()
}

/// Work that may hang. The time of each task runs from its start, so several wait side by side.
pub(crate) enum Task<T> {
    /// To be done by whoever waits for it.
    Deferred(Box<dyn FnOnce() -> io::Result<T> + Send>),
    Running(Receiver<io::Result<T>>, Instant, Duration),
}

impl<T: Send + 'static> Task<T> {
    /// Starts at once if there is a limit, and otherwise when it is waited for.
    pub(crate) fn new(
        timeout: Option<Duration>,
        work: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> Self {
        match limit(timeout) {
            Some(limit) => Self::start(limit, work),
            None => Self::Deferred(Box::new(work)),
        }
    }

    /// Starts at once, even if the limit is the longest.
    pub(crate) fn start(
        limit: Duration,
        work: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> Self {
        let (sender, receiver) = mpsc::channel();
        match thread::Builder::new().spawn(move || drop(sender.send(work()))) {
            Ok(_) => Self::Running(receiver, Instant::now(), limit),
            Err(error) => Self::Deferred(Box::new(|| Err(error))),
        }
    }

    pub(crate) fn wait(self) -> io::Result<T> {
        match self {
            Self::Deferred(work) => work(),
            Self::Running(receiver, start, limit) => receiver
                .recv_timeout(limit.saturating_sub(start.elapsed()))
                .map_err(|error| unanswered(error, limit))?,
        }
    }
}

/// A reader of which a read fails with [`Stalled`] once it has waited too long.
///
/// Only the time within a read counts, and nothing is read ahead. The read that was given up
/// goes on, so a caller who asks again loses no byte.
pub(crate) fn reader(
    timeout: Option<Duration>,
    reader: impl Read + Send + 'static,
) -> Box<dyn Read + Send> {
    match limit(timeout) {
        Some(limit) => Box::new(Patient::new(limit, reader)),
        None => Box::new(reader),
    }
}

/// A buffer, and how much to read into it.
type Errand = (Wiped, usize);
type Answer = (Wiped, io::Result<usize>);

struct Patient {
    limit: Duration,
    /// The thread's work, until the first read starts it.
    work: Option<Box<dyn FnOnce() + Send>>,
    requests: Sender<Errand>,
    answers: Receiver<Answer>,
    is_pending: bool,
    buffer: Wiped,
    /// The part of `buffer` that has not been handed on.
    start: usize,
    end: usize,
}

impl Patient {
    fn new(limit: Duration, mut reader: impl Read + Send + 'static) -> Self {
        let (requests, asked) = mpsc::channel::<Errand>();
        let (answer, answers) = mpsc::channel();
        let work = move || {
            for (mut buffer, len) in asked {
                let result = reader.read(&mut buffer[..len]);
                drop(answer.send((buffer, result)));
            }
        };
        Self {
            limit,
            work: Some(Box::new(work)),
            requests,
            answers,
            is_pending: false,
            buffer: Wiped::default(),
            start: 0,
            end: 0,
        }
    }

    fn fetch(&mut self, len: usize) -> io::Result<()> {
        if let Some(work) = self.work.take() {
            thread::Builder::new().spawn(work)?;
        }
        if !mem::replace(&mut self.is_pending, true) {
            if self.buffer.len() < len {
                self.buffer = Wiped::zeroed(len);
            }
            // If the thread is gone, waiting for it says so.
            drop(self.requests.send((mem::take(&mut self.buffer), len)));
        }
        let answer = self.answers.recv_timeout(self.limit);
        let (buffer, result) = answer.map_err(|error| unanswered(error, self.limit))?;
        (self.buffer, self.is_pending) = (buffer, false);
        (self.start, self.end) = (0, result?);
        Ok(())
    }
}

impl Read for Patient {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        if self.start == self.end {
            self.fetch(buffer.len().min(BLOCK))?;
        }
        let len = buffer.len().min(self.end - self.start);
        let held = &mut self.buffer[self.start..][..len];
        buffer[..len].copy_from_slice(held);
        // The process may end while the thread waits with this buffer.
        held.fill(0);
        self.start += len;
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn without_a_limit_there_is_no_thread() {
        let here = thread::current().id();
        let there = |timeout| within(timeout, || Ok(thread::current().id())).unwrap();
        assert_eq!([there(None), there(Some(Duration::MAX))], [here; 2]);
        assert_ne!(there(Some(Duration::from_secs(9999))), here);
    }

    #[test]
    fn a_read_that_was_given_up_loses_no_byte() {
        let (pipe, mut writer) = io::pipe().unwrap();
        let mut patient = reader(Some(Duration::from_millis(1)), pipe);
        let error = patient.read(&mut [0; 99]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::TimedOut);
        writer.write_all(b"at long last").unwrap();
        drop(writer);
        let (mut all, mut buffer) = (Vec::<u8>::new(), [0; 5]);
        loop {
            match patient.read(&mut buffer) {
                Ok(0) => break,
                Ok(len) => all.extend(&buffer[..len]),
                Err(error) => assert_eq!(error.kind(), io::ErrorKind::TimedOut),
            }
        }
        assert_eq!(all, b"at long last");
    }
}
