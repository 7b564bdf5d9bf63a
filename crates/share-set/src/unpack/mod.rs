//! Finding what an input holds: one file in any spelling, or several files, blocks and share lines.
//!
//! A file that is alone and whole is recognised from its header and a few frames, and nothing of it
//! is kept. Anything else is read into memory, up to a limit, and taken apart there.

mod carriage_returns;
mod joined;
mod outline;
pub(crate) mod part;
mod texts;

use std::io::{self, Read, Seek, SeekFrom};

use std::{fmt, mem};

use wiped::Wiped;

use crate::format::header::has_magic;
use crate::format::params::MAGIC;
use crate::format::shape::REACH;
use crate::io::budget::Budget;
use crate::io::stack::scrubbed;
use crate::io::stream::Stream;
use crate::report::Problem;
use crate::resync::input::Input;
use crate::resync::spelling::{HEAD_LEN, NOTES_LEN, Provenance, Spelling};
use crate::text::decode::{MAX_SHARES, MAX_TEXT_LEN, TOO_MANY, TextError, is_text};
use crate::text::line::budget::LineBudget;

use crate::unpack::carriage_returns::{TRIALS, lacks_returns};
use crate::unpack::outline::{End, HEADER_ROOM, HEADERS, Outline, Outliner};
use crate::unpack::part::{Part, Parts, Streamable, UnpackError, files, unusable};

/// The longest input that may hold more than one file: 16 MiB.
pub const MAX_JOINED_LEN: usize = MAX_TEXT_LEN;
/// How far a file is followed to see whether it ends, if the input's length is unknown or too great.
const PROBE_LEN: usize = 4 << 20;
/// A set whose batches are no longer than this fits into any pipes, so its writer never waits.
const PIPE_LEN: usize = 8 << 10;
/// The most bytes of files that are held for all inputs together.
const MAX_HELD: usize = 24 << 20;

/// Takes inputs apart as people give them. Use one for all the inputs of a call, since it keeps
/// the limits on memory and time that they share.
///
/// ```
/// use share_set::{Input, Inputs, Part, Run, SplitOptions, Unpacker, split};
///
/// let options = SplitOptions::new(2, 3).armor(true);
/// let mut files = vec![Vec::new(); options.files()?.len()];
/// split(&b"attack at dawn"[..], &options, &mut files, Run::new())?;
/// let mail = [&b"Here they are:\n"[..], &files[0], &files[2], &files[3]].concat();
///
/// let parts = Unpacker::new().read(&mail[..])?;
/// let inputs = parts.into_iter().filter_map(|part| match part {
///     Part::Whole(input) => Some(input),
///     Part::File(file) => Some(file.input()),
///     _ => None,
/// });
/// let mut secret = Vec::new();
/// Inputs::open(inputs).combine(&mut secret, Run::new()).result?;
/// assert_eq!(secret, b"attack at dawn");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Unpacker {
    outliner: Outliner,
    /// What may still be spent on finding where files start, on lost carriage returns, and on lines.
    headers: Budget,
    trials: Budget,
    lines: LineBudget,
    held: usize,
}

impl Default for Unpacker {
    fn default() -> Self {
        Self {
            outliner: Outliner::default(),
            headers: HEADERS,
            trials: TRIALS,
            lines: LineBudget::default(),
            held: 0,
        }
    }
}

/// What is known of where an input comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Seekable { is_long: bool },
    Alone,
    AmongPipes,
}

/// What an input holds.
struct Findings {
    parts: Parts,
    /// If the input is to be read as a file: its place among the parts, and what was learnt of it.
    whole: Option<(usize, Provenance)>,
}

impl Findings {
    fn of(parts: Parts) -> Self {
        Self { parts, whole: None }
    }

    fn whole() -> Self {
        Self::around(0, Parts::new())
    }

    fn around(place: usize, parts: Parts) -> Self {
        let whole = Some((place, Provenance::default()));
        Self { parts, whole }
    }

    /// Lets go of the only file among `parts`, if it can be read from the input itself.
    fn releasing(mut parts: Parts, spelling: &Spelling) -> Self {
        let is_alone = parts.len() == 1;
        let place = parts.iter().position(|part| matches!(part, Part::File(_)));
        let (Some(place), [file]) = (place, &mut Vec::from_iter(files(&mut parts))[..]) else {
            return Self::of(parts);
        };
        let streams = match (file.streamable, spelling) {
            (Streamable::AsBlock(held, body), Spelling::Base64(block, _, reading)) => {
                (held, body) == (*reading, block.body.start)
            }
            (streams, _) => streams == Streamable::IfAlone && is_alone,
        };
        let whole = streams.then(|| (place, mem::take(&mut file.provenance)));
        parts.retain(|part| !(streams && matches!(part, Part::File(_))));
        Self { parts, whole }
    }
}

impl Unpacker {
    /// One that has read nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds what `reader` holds, in order. There is always at least one part.
    ///
    /// It reads up to [`MAX_JOINED_LEN`] bytes ahead. A binary file is taken to be alone if it goes
    /// on past 4 MiB.
    ///
    /// # Errors
    ///
    /// Reading fails before the input is known for a binary file. A later error is in its report.
    pub fn read<'a>(&mut self, reader: impl Read + Send + 'a) -> io::Result<Vec<Part<'a>>> {
        self.read_once(Stream::new(reader), Origin::Alone)
    }

    /// As [`Self::read`], for one of several pipes that may all be fed by one `split`.
    ///
    /// Such a writer waits until each pipe is read, so this reads ahead only where it cannot be
    /// kept waiting: in a binary file of a set that fits into the pipes, and 64 KiB into a text.
    /// The caller must buffer a batch of each pipe that holds text.
    ///
    /// # Errors
    ///
    /// Those of [`Self::read`].
    pub fn read_among_pipes<'a>(
        &mut self,
        reader: impl Read + Send + 'a,
    ) -> io::Result<Vec<Part<'a>>> {
        self.read_once(Stream::new(reader), Origin::AmongPipes)
    }

    /// As [`Self::read`], from the start of `reader`. Of a file that is alone it keeps nothing, and
    /// if that is intact and binary it reads only the header and a few frames.
    ///
    /// # Errors
    ///
    /// Those of [`Self::read`], or seeking fails.
    pub fn read_seekable<'a>(
        &mut self,
        mut reader: impl Read + Seek + Send + 'a,
    ) -> io::Result<Vec<Part<'a>>> {
        let len = usize::try_from(reader.seek(SeekFrom::End(0))?).unwrap_or(usize::MAX);
        let is_long = len > MAX_JOINED_LEN;
        reader.rewind()?;
        let outline = self.outliner.peek(&mut Stream::new(&mut reader));
        let end = outline.map(|outline| {
            outline.end(if is_long { PROBE_LEN } else { MAX_JOINED_LEN }, |at| {
                let mut frame = Wiped::zeroed(outline.batches.shape.frame);
                reader.seek(SeekFrom::Start(at as u64)).ok()?;
                reader.read_exact(&mut frame).ok()?;
                outline.stated(&frame, 0)
            })
        });
        reader.rewind()?;
        let found = match end {
            Some(End::Beyond) => Findings::whole(),
            Some(End::At(end)) if end == len => Findings::whole(),
            _ => scrubbed(|| {
                self.take_apart(&mut Stream::new(&mut reader), Origin::Seekable { is_long })
            })?,
        };
        reader.rewind()?;
        Ok(self.parts(found, Stream::new(reader)))
    }

    fn read_once<'a>(&mut self, mut stream: Stream<'a>, from: Origin) -> io::Result<Vec<Part<'a>>> {
        let is_binary = stream.peek(MAGIC.len()) == MAGIC;
        let outline = is_binary.then(|| self.outliner.peek(&mut stream)).flatten();
        let found = match outline {
            Some(outline) if is_alone(&outline, &mut stream, from) => Findings::whole(),
            None if is_binary && from == Origin::AmongPipes => Findings::whole(),
            _ => scrubbed(|| self.take_apart(&mut stream, from))?,
        };
        Ok(self.parts(found, stream))
    }

    /// Takes apart an input that is not simply one binary file.
    fn take_apart(&mut self, stream: &mut Stream<'_>, from: Origin) -> io::Result<Findings> {
        let junk = if from == Origin::AmongPipes { 0 } else { REACH };
        let spelling = Spelling::of(stream, junk as usize);
        if matches!(spelling, Spelling::Recoded) {
            return Ok(Findings::whole());
        }
        let head = stream.peek(HEAD_LEN);
        let is_binary = has_magic(head);
        let is_text = !is_binary && is_text(head);
        let reach = match from {
            Origin::Seekable { is_long: true } if is_binary || is_text => PROBE_LEN,
            Origin::Seekable { is_long: true } => HEAD_LEN,
            Origin::AmongPipes if !is_text || texts::goes_on(stream.peek(NOTES_LEN)) => NOTES_LEN,
            _ => MAX_JOINED_LEN,
        };
        let mut len = HEAD_LEN.min(reach);
        while stream.peek(len + 1).len() > len && len < reach {
            len = reach.min(4 * len);
        }
        if stream.has_failed() {
            return match stream.peek(len).is_empty() || is_text {
                true => Err(stream.take_error().expect("it has failed")),
                false => Ok(Findings::whole()),
            };
        }
        let bytes = stream.peek(len + 1);
        // A binary file may stand behind the headers of a mail.
        let is_text = is_text && texts::ends_as_text(bytes);
        if bytes.len() > reach {
            return Ok(match spelling {
                Spelling::Base64(..) => texts::first_block(bytes, &mut self.lines),
                _ if is_text => Findings::of(unusable(TextError::TooLong)),
                _ => self.first_file(bytes),
            });
        }
        let starts = self.starts(bytes);
        if let (Spelling::Base64(block, _, reading), []) = (&spelling, &starts.places[..])
            && let Some(found) = texts::only_block(bytes, block, *reading, &mut self.lines)
        {
            return Ok(found);
        }
        let parts = self.joined(bytes, starts, &Provenance::default());
        let is_kept = matches!(from, Origin::Seekable { .. }) || bytes.len() <= NOTES_LEN;
        Ok(match parts.len() {
            // Any input may be a file whose start is lost.
            0 if is_kept || !is_text || matches!(spelling, Spelling::Base64(..)) => {
                Findings::whole()
            }
            0 => Findings::of(unusable(UnpackError::NoShare)),
            1..=MAX_SHARES => Findings::releasing(parts, &spelling),
            _ => Findings::of(unusable(TOO_MANY)),
        })
    }

    /// What the start of a long binary input tells.
    fn first_file(&mut self, start: &[u8]) -> Findings {
        let (mut provenance, mut parts) = (Provenance::default(), Parts::new());
        if let Some(outline) = self.outliner.of(start) {
            let limit = start.len() - HEADER_ROOM;
            match outline.end(limit, |at| outline.stated(start, at)) {
                End::Lost if lacks_returns(start, End::Lost) => {
                    provenance.problems.push(Problem::ReturnsLost);
                }
                End::At(end) if start.get(end..).is_some_and(has_magic) => {
                    parts = unusable(UnpackError::JoinedTooLong);
                }
                _ => {}
            }
        }
        let whole = Some((0, provenance));
        Findings { parts, whole }
    }

    /// Keeps the files for which there is room, and puts the input itself in its place.
    fn parts<'a>(&mut self, found: Findings, stream: Stream<'a>) -> Vec<Part<'a>> {
        let mut had_room = true;
        let kept = |part| match &part {
            Part::File(file) if self.held + file.len() > MAX_HELD => {
                mem::take(&mut had_room).then_some(Part::Unusable(UnpackError::TooMuch))
            }
            Part::File(file) => {
                self.held += file.len();
                Some(part)
            }
            _ => Some(part),
        };
        let mut parts: Vec<Part<'a>> = found.parts;
        if let Some((place, provenance)) = found.whole {
            parts.insert(place, Part::Whole(Input::stream(stream).after(provenance)));
        }
        parts.into_iter().filter_map(kept).collect()
    }
}

/// Whether the file that `stream` starts with is all of it, or must be taken to be.
fn is_alone(outline: &Outline, stream: &mut Stream<'_>, from: Origin) -> bool {
    let among_pipes = from == Origin::AmongPipes;
    if among_pipes && outline.widest_batch() > PIPE_LEN {
        return true;
    }
    let mut batches = 0;
    let end = outline.end(PROBE_LEN - HEADER_ROOM, |at| {
        batches += 1;
        let end = at + outline.batches.shape.frame;
        match (among_pipes, batches) {
            (true, 1) => outline.stated(stream.peek(end), at),
            (true, _) => None,
            (false, _) => outline.stated(stream.peek(end.next_power_of_two()), at),
        }
    });
    match end {
        End::At(end) => end > PROBE_LEN || stream.peek(end + 1).len() == end,
        End::Beyond => true,
        End::Lost => among_pipes,
    }
}

impl fmt::Debug for Unpacker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unpacker").finish_non_exhaustive()
    }
}
