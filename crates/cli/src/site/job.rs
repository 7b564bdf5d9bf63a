//! One run of rclone: its pipes, its complaints, and giving up on it when it falls silent.

use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::sys::threads::lock;
use crate::sys::{self, Tethered};
use crate::ui::passwords::scrub;
use crate::ui::words::escaped;

/// Silence is counted in ticks and not by the clock, so that time spent suspended is none.
const TICK: Duration = Duration::from_millis(50);
/// The longest line that is taken from rclone, and the most characters of it that are repeated.
pub(super) const MAX_LINE: u64 = 64 << 10;
const MAX_REPEATED: usize = 600;
/// rclone's exit statuses for a directory and for a file that is not there.
const NOT_FOUND: [i32; 2] = [3, 4];

/// Dropping it kills rclone, before its input ends.
pub(crate) struct Job {
    watch: Arc<Watch>,
    input: Option<PipeWriter>,
    output: PipeReader,
    /// Ends when rclone's messages do.
    log: Receiver<()>,
    secrets: Vec<String>,
}

struct Watch {
    process: Mutex<Tethered>,
    scratch: Mutex<Option<TempDir>>,
    timeout: Duration,
    /// Whether we are waiting for rclone, and for how many ticks it has shown no progress.
    is_awaited: AtomicBool,
    silence: AtomicU32,
    has_timed_out: AtomicBool,
    complaint: Mutex<String>,
}

/// Kills a job from another thread.
pub(crate) struct Stopper(Weak<Watch>);

impl Stopper {
    pub(crate) fn stop(&self) {
        (self.0.upgrade()).inspect(|watch| watch.kill());
    }
}

impl Job {
    /// No message will repeat the `secrets`. What rclone leaves in `scratch` goes when it does.
    pub(super) fn start(
        mut command: Command,
        timeout: Duration,
        secrets: Vec<String>,
        scratch: Option<TempDir>,
    ) -> io::Result<Self> {
        let ((stdin, input), (output, stdout)) = (io::pipe()?, io::pipe()?);
        command.stdin(stdin).stdout(stdout).stderr(Stdio::piped());
        let mut process = Tethered::spawn(command, &input, scratch.as_ref().map(TempDir::path)).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other(
                "a remote needs rclone, which is not on the path (for a directory, start with ./)",
            ),
            _ => io::Error::other(format!("cannot start rclone: {error}")),
        })?;
        let stderr = process.child.stderr.take().expect("it is piped");
        let watch = Arc::new(Watch {
            process: Mutex::new(process),
            scratch: Mutex::new(scratch),
            timeout,
            is_awaited: false.into(),
            silence: 0.into(),
            has_timed_out: false.into(),
            complaint: Mutex::default(),
        });
        let (timed, heard) = (Arc::downgrade(&watch), Arc::downgrade(&watch));
        let (is_open, log) = mpsc::channel();
        let job = Self {
            watch,
            input: Some(input),
            output,
            log,
            secrets,
        };
        thread::Builder::new().spawn(move || keep_time(&timed))?;
        thread::Builder::new().spawn(move || {
            listen(BufReader::new(stderr), &heard);
            drop(is_open);
        })?;
        Ok(job)
    }

    /// Makes room in the pipe that a file will come through.
    pub(super) fn downloading(self) -> Self {
        sys::widen_pipe(&self.output);
        self
    }

    pub(super) fn uploading(self) -> Self {
        self.input.iter().for_each(sys::widen_pipe);
        self
    }

    pub(crate) fn stopper(&self) -> Stopper {
        Stopper(Arc::downgrade(&self.watch))
    }

    /// Ends rclone's input, and waits until it has done its work.
    pub(crate) fn finish(&mut self) -> io::Result<()> {
        self.end_input();
        self.outcome()
    }

    pub(super) fn end_input(&mut self) {
        if self.input.is_some() {
            // If this fails the keeper is dead, and the exit status will tell the rest.
            let _ = lock(&self.watch.process).let_input_end();
            self.input = None;
        }
    }

    fn outcome(&self) -> io::Result<()> {
        let watch = &self.watch;
        let status = watch.awaiting(|| {
            let mut pause = Duration::from_micros(200);
            loop {
                if let Some(status) = lock(&watch.process).child.try_wait()? {
                    return io::Result::Ok(status);
                }
                thread::sleep(pause);
                pause = (2 * pause).min(TICK / 5);
            }
        })?;
        if status.success() {
            return Ok(());
        }
        // A program that rclone has started may keep its messages open.
        let _ = self.log.recv_timeout(20 * TICK);
        let complaint = scrub(&lock(&watch.complaint), &self.secrets);
        let complaint = String::from_iter(complaint.chars().take(MAX_REPEATED));
        let complaint = escaped(complaint.as_ref());
        Err(if watch.has_timed_out.load(Relaxed) {
            let seconds = watch.timeout.as_secs_f64();
            let cause = match &*complaint {
                "" => format!("it did not answer for {seconds} s"),
                _ => format!("it did not answer for {seconds} s, after: {complaint}"),
            };
            io::Error::new(io::ErrorKind::TimedOut, cause)
        } else if complaint.is_empty() {
            io::Error::other(format!("rclone ended with {status}"))
        } else if status.code().is_some_and(|code| NOT_FOUND.contains(&code)) {
            io::Error::new(io::ErrorKind::NotFound, complaint)
        } else {
            io::Error::other(complaint)
        })
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.watch.kill();
    }
}

/// The end comes only once rclone has succeeded.
impl Read for Job {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.watch.awaiting(|| self.output.read(buffer))? {
            0 if !buffer.is_empty() => self.finish().map(|()| 0),
            len => Ok(len),
        }
    }
}

impl Write for Job {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let input = self.input.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        match self.watch.awaiting(|| input.write(bytes)) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.outcome()?;
                Err(io::Error::other("rclone did not take the whole file"))
            }
            other => other,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Watch {
    fn kill(&self) {
        lock(&self.process).kill();
        lock(&self.scratch).take();
    }

    fn awaiting<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.silence.store(0, Relaxed);
        self.is_awaited.store(true, Relaxed);
        let result = wait();
        self.is_awaited.store(false, Relaxed);
        result
    }
}

/// Kills rclone once it has kept us waiting too long, which ends that wait.
fn keep_time(watch: &Weak<Watch>) {
    loop {
        thread::sleep(TICK);
        let Some(watch) = watch.upgrade() else { return };
        if watch.is_awaited.load(Relaxed)
            && TICK * watch.silence.fetch_add(1, Relaxed) >= watch.timeout
        {
            watch.has_timed_out.store(true, Relaxed);
            return watch.kill();
        }
    }
}

/// Keeps rclone's last complaint, and takes a rise in its count of bytes for a sign of life.
fn listen(mut log: impl BufRead, watch: &Weak<Watch>) {
    let (mut line, mut moved) = (Vec::new(), 0);
    while matches!(
        (&mut log).take(MAX_LINE).read_until(b'\n', &mut line),
        Ok(1..)
    ) {
        let Some(watch) = watch.upgrade() else { return };
        let entry: Value = serde_json::from_slice(&line).unwrap_or_default();
        let raw = String::from_utf8_lossy(&line);
        let message = entry["msg"].as_str().unwrap_or(&raw);
        match entry["stats"]["bytes"].as_u64() {
            Some(bytes) if bytes > moved => {
                moved = bytes;
                watch.silence.store(0, Relaxed);
            }
            Some(_) => {}
            None if message.trim().is_empty() || message.starts_with("Config file") => {}
            None => *lock(&watch.complaint) = gist(message),
        }
        line.clear();
    }
}

/// A complaint on one line, without the preamble that repeats the command and the place.
fn gist(message: &str) -> String {
    let after = |text: &'_ str, mark| text.split_once(mark).map(|(_, rest)| rest.to_owned());
    let cause = match message.strip_prefix("Failed to ") {
        Some(rest) if rest.starts_with("create file system for \"") => after(rest, "\": "),
        Some(rest) => after(rest, "last error was: ").or_else(|| after(rest, ": ")),
        None => None,
    };
    let cause = Vec::from_iter(cause.as_deref().unwrap_or(message).split_whitespace()).join(" ");
    match cause.contains("didn't find section in config file") {
        true => "rclone has no remote of this name: rclone listremotes shows those it has".into(),
        false => cause.trim_start_matches("error in ListJSON: ").into(),
    }
}
