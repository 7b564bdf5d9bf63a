//! A file that is kept in reserve, and read only for the chunks that the others fall short of.
//!
//! It jumps to where a batch would be in an intact file. If no jump in any reserve helps, it reads
//! through from its start as any other file does, which finds records wherever they are.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use wiped::Wiped;

use crate::format::record::{Batch, Health, Inbox};
use crate::io::stream::Stream;
use crate::io::workers::lock;
use crate::recover::candidates::{Call, ReadNotes, RecordSource};

/// A file that can be read at any place.
pub(crate) trait Seekable: Send + Sync {
    /// Fills `buffer` as far as the file goes, `from` a place or else from the end of the last read.
    fn fill(&self, from: Option<u64>, buffer: &mut [u8]) -> (usize, Option<io::Error>);
}

impl<F: Read + Seek + Send> Seekable for Mutex<F> {
    fn fill(&self, from: Option<u64>, buffer: &mut [u8]) -> (usize, Option<io::Error>) {
        let mut file = lock(self);
        if let Some(Err(error)) = from.map(|at| file.seek(SeekFrom::Start(at))) {
            return (0, Some(error));
        }
        let mut stream = Stream::new(&mut *file);
        (stream.fill(buffer), stream.take_error())
    }
}

pub(crate) struct Reserve<'a> {
    /// The file as it was opened, which stands before its first chunk until it is read through.
    source: Box<dyn RecordSource + 'a>,
    /// The same bytes, unless they are spelled in a way that moves them.
    file: Option<Box<dyn Seekable + 'a>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Where the last jump has left the file, and where one has met its end.
    position: Option<u64>,
    end: Option<u64>,
    /// The chunk of the last jump, if that did not give a whole batch.
    missed: Option<u64>,
    /// How many chunks have been read through. After the first there are no more jumps.
    passed: u64,
    /// Whether a jump has met an error, and that error until it is taken.
    dead: bool,
    error: Option<io::Error>,
}

impl<'a> Reserve<'a> {
    pub(crate) fn new(
        source: Box<dyn RecordSource + 'a>,
        file: Option<Box<dyn Seekable + 'a>>,
    ) -> Self {
        Self {
            source,
            file,
            state: Mutex::default(),
        }
    }

    fn jump(&self, file: &dyn Seekable, state: &mut State, inbox: &mut Inbox<'_>) -> ReadNotes {
        let (chunk, len) = (inbox.chunk(), inbox.track().full_batch_len());
        let at = self.source.next_place() + chunk * len as u64;
        let read = !state.dead;
        if read && state.end.is_none_or(|end| at < end) {
            let mut bytes = Wiped::zeroed(len);
            let from = (state.position != Some(at)).then_some(at);
            let (filled, error) = file.fill(from, &mut bytes);
            state.position = Some(at + filled as u64);
            if filled < len {
                state.end = state.position;
            }
            (state.dead, state.error) = (error.is_some(), error);
            inbox.load(&bytes[..filled]);
        }
        state.missed = (inbox.health() == Health::Lost).then_some(chunk);
        ReadNotes {
            read,
            ..ReadNotes::default()
        }
    }

    fn read_through(&self, state: &mut State, inbox: &mut Inbox<'_>) -> ReadNotes {
        let (track, mut shifted) = (inbox.track().clone(), false);
        let mut scratch = None;
        for chunk in state.passed..inbox.chunk() {
            let scratch = scratch.get_or_insert_with(|| Batch::new(track.clone(), 0));
            let mut passed = scratch.start(&track, chunk);
            shifted |= self.source.offer_chunk(&mut passed, &|| {}).shifted;
        }
        drop(scratch);
        state.passed = inbox.chunk() + 1;
        let mut notes = self.source.offer_chunk(inbox, &|| {});
        notes.shifted |= shifted;
        // A file that has ended among the chunks that were passed lacks this one.
        notes.read = true;
        notes
    }
}

impl RecordSource for Reserve<'_> {
    fn offer_keys(&mut self, inbox: &mut Inbox<'_>) -> ReadNotes {
        self.source.offer_keys(inbox)
    }

    fn offer_chunk(&self, inbox: &mut Inbox<'_>, admit_next: &dyn Fn()) -> ReadNotes {
        let notes = self.read_through(&mut lock(&self.state), inbox);
        admit_next();
        notes
    }

    fn is_reserve(&self) -> bool {
        true
    }

    fn answer(&self, call: Call, inbox: &mut Inbox<'_>) -> Option<ReadNotes> {
        let state = &mut *lock(&self.state);
        let is_due = match call {
            Call::Likely => state.missed.is_none(),
            Call::Doubtful => state.missed.is_some_and(|chunk| chunk < inbox.chunk()),
            Call::Costly => return (!state.dead).then(|| self.read_through(state, inbox)),
        };
        let file = self.file.as_ref().filter(|_| is_due && state.passed == 0)?;
        Some(self.jump(&**file, state, inbox))
    }

    fn is_extended(&self) -> bool {
        lock(&self.state).passed > 0 && self.source.is_extended()
    }

    fn take_error(&self) -> Option<io::Error> {
        let error = lock(&self.state).error.take();
        error.or_else(|| self.source.take_error())
    }
}
