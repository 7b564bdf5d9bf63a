//! Reading ahead in pipes that hold text, so that one writer can feed them all.
//!
//! `split` writes a chunk to each pipe in turn, and `combine` reads them in the same turn. In base64
//! the last bits of a chunk come only with the next one, so the reader waits on the first pipe while
//! the writer waits on the second. A thread for each pipe takes what the writer has to give. Its
//! queue starts short, and grows only while the reader is kept waiting.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use share_set::has_magic;
use wiped::Wiped;

use crate::input::patient::Stalled;
use crate::input::source::{Body, Source};
use crate::sys::threads::lock;

const MAGIC_LEN: usize = 8;
/// How long the reader waits before it suspects that the writer is waiting too.
const STALL: Duration = Duration::from_millis(20);

type Pipe = Box<dyn Read + Send>;

/// The same sources, and whether several are pipes. Those then go through a relay.
pub(super) fn relayed(sources: Vec<Source>) -> (Vec<Source>, bool) {
    let is_pipe = |source: &&Source| matches!(source.body, Ok(Body::Stream(_)));
    let pipes = sources.iter().filter(is_pipe).count();
    if pipes < 2 {
        return (sources, false);
    }
    let (relay, mut started) = (Relay::new(pipes), 0);
    let start = |source: Source| {
        let body = source.body.and_then(|body| match body {
            Body::Stream(pipe) => {
                started += 1;
                relay.start(started - 1, pipe).map(Body::Stream)
            }
            other => Ok(other),
        });
        Source { body, ..source }
    };
    (sources.into_iter().map(start).collect(), true)
}

/// The pipes of one command.
struct Relay(Arc<Lanes>);

struct Lanes {
    lanes: Vec<Lane>,
    /// How many bytes are read at a time.
    block: usize,
    /// By how much all queues together may still grow.
    spare: Mutex<usize>,
}

#[derive(Default)]
struct Lane {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    blocks: VecDeque<Wiped>,
    held: usize,
    limit: usize,
    /// What comes after the blocks: the pipe itself if it needs no relay, or else its end.
    rest: Option<io::Result<Pipe>>,
    /// Set while the pipe has been silent for longer than its time limit.
    stalled: Option<Stalled>,
    abandoned: bool,
}

impl Relay {
    fn new(pipes: usize) -> Self {
        // A chunk of every file, as text, within the limits of 64 and 256 MiB.
        let spare = if pipes <= 8 { 24 << 20 } else { 64 << 20 };
        Self(Arc::new(Lanes {
            lanes: (0..pipes).map(|_| Lane::default()).collect(),
            block: ((4 << 20) / pipes).clamp(4 << 10, 64 << 10),
            spare: Mutex::new(spare),
        }))
    }

    /// Starts on pipe `number`. One that holds a binary file is handed over after its magic.
    fn start(&self, number: usize, pipe: Pipe) -> io::Result<Pipe> {
        let lanes = self.0.clone();
        lock(&lanes.lanes[number].queue).limit = 2 * lanes.block;
        thread::Builder::new().spawn(move || {
            let lane = &lanes.lanes[number];
            let rest = lane.feed(pipe, lanes.block);
            lock(&lane.queue).rest = Some(rest);
            lane.changed.notify_all();
        })?;
        Ok(Box::new(Relayed {
            lanes: self.0.clone(),
            number,
            current: Cursor::default(),
            rest: None,
        }))
    }
}

impl Lane {
    /// Queues the pipe's bytes for as long as that is needed, and returns what is left of it.
    fn feed(&self, mut pipe: Pipe, block: usize) -> io::Result<Pipe> {
        let mut head = Wiped::default();
        let ended = self.persist(|| head.read_to(&mut pipe, MAGIC_LEN))?;
        let is_binary = has_magic(&head) && head.ends_with(b"\n");
        let mut goes_on = self.push(head) && !ended;
        if goes_on && is_binary {
            return Ok(pipe);
        }
        let mut buffer = Wiped::zeroed(block);
        while goes_on {
            let len = self.persist(|| pipe.read(&mut buffer))?;
            let bytes = Wiped::copy_of(&buffer[..len]);
            // The process may end while this thread waits.
            buffer[..len].fill(0);
            goes_on = len > 0 && self.push(bytes);
        }
        Ok(Box::new(io::empty()))
    }

    /// Reads until there is an answer. A pipe may be silent only because its writer is kept waiting
    /// at another, so it is the reader who gives up, after a wait of its own.
    fn persist<T>(&self, mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        loop {
            match read() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if Stalled::of(&error).is_some() => {
                    let mut queue = lock(&self.queue);
                    queue.stalled = Stalled::of(&error);
                    if queue.abandoned {
                        return Err(error);
                    }
                }
                result => return result,
            }
        }
    }

    /// Queues `bytes` and waits for room for more. Says whether they are still wanted.
    fn push(&self, bytes: Wiped) -> bool {
        let mut queue = lock(&self.queue);
        queue.stalled = None;
        if !queue.abandoned {
            queue.held += bytes.len();
            queue.blocks.push_back(bytes);
            self.changed.notify_all();
        }
        let is_full = |queue: &mut Queue| queue.held >= queue.limit && !queue.abandoned;
        let queue = self.changed.wait_while(queue, is_full);
        !queue.unwrap_or_else(PoisonError::into_inner).abandoned
    }
}

impl Lanes {
    /// Doubles each queue that is full, as far as the memory goes.
    fn widen(&self) {
        for lane in &self.lanes {
            let mut queue = lock(&lane.queue);
            if queue.held >= queue.limit {
                let mut spare = lock(&self.spare);
                let more = queue.limit.min(*spare);
                (queue.limit, *spare) = (queue.limit + more, *spare - more);
                lane.changed.notify_all();
            }
        }
    }
}

struct Relayed {
    lanes: Arc<Lanes>,
    number: usize,
    current: Cursor<Wiped>,
    rest: Option<Pipe>,
}

impl Read for Relayed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let lane = &self.lanes.lanes[self.number];
        let mut since = None;
        loop {
            if let Some(rest) = &mut self.rest {
                return rest.read(buffer);
            }
            let len = self.current.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let since = *since.get_or_insert_with(Instant::now);
            let is_empty = |queue: &mut Queue| queue.blocks.is_empty() && queue.rest.is_none();
            let waited = (lane.changed).wait_timeout_while(lock(&lane.queue), STALL, is_empty);
            let (mut queue, _) = waited.unwrap_or_else(PoisonError::into_inner);
            if let Some(block) = queue.blocks.pop_front() {
                queue.held -= block.len();
                self.current = Cursor::new(block);
                lane.changed.notify_all();
            } else if let Some(rest) = queue.rest.take() {
                self.current = Cursor::default();
                // An error is given once, and the end after it.
                self.rest = Some(Box::new(io::empty()));
                self.rest = Some(rest?);
            } else if let Some(stalled) = queue.stalled.filter(|limit| since.elapsed() >= limit.0) {
                return Err(stalled.into());
            } else {
                drop(queue);
                self.lanes.widen();
            }
        }
    }
}

impl Drop for Relayed {
    fn drop(&mut self) {
        let lane = &self.lanes.lanes[self.number];
        let mut queue = lock(&lane.queue);
        queue.abandoned = true;
        queue.blocks.clear();
        lane.changed.notify_all();
    }
}
