//! One file or line as it is given to a call.

use std::fmt;
use std::io::{self, Read};

use crate::format::header::magics;
use crate::io::stream::{Pool, Stream};
use crate::resync::spelling::{HEAD_LEN, Provenance};
use crate::text::line::ShareLine;
use crate::text::line::typed::Typed;

/// The starts of texts in which no file was seen are kept while all files hold less than this.
const MAX_STRAY_STARTS: usize = 8 << 20;
/// The most that the starts of all files may take: 1,000 with the longest notes before their armor.
const MAX_STARTS: usize = 96 << 20;

/// Something that may be a piece of a set.
///
/// ```
/// use share_set::{Input, Inputs, Status};
///
/// let inputs = Inputs::open([Input::file(&b"a shopping list"[..])]);
/// assert_eq!(inputs.reports()[0].status(), Status::Foreign);
/// ```
pub struct Input<'a>(pub(crate) Given<'a>);

pub(crate) enum Given<'a> {
    File(Stream<'a>, Provenance),
    Line(Typed),
}

impl<'a> Input<'a> {
    /// A share file or public file. It is read once, from start to end, so it may be a pipe.
    ///
    /// It may be armored, in plain base64, or have been through a transfer in text mode. For an
    /// input that may hold more than one thing, use an [`Unpacker`](crate::Unpacker).
    ///
    /// Reads are large, so buffering only adds copies that nobody wipes.
    pub fn file(reader: impl Read + Send + 'a) -> Self {
        Self::stream(Stream::new(reader))
    }

    /// The same file from a fresh `reader`, with what an [`Unpacker`](crate::Unpacker) learnt of it.
    pub fn reopened<'b>(&self, reader: impl Read + Send + 'b) -> Input<'b> {
        match &self.0 {
            Given::File(_, provenance) => Input::file(reader).after(provenance.clone()),
            _ => Input::file(reader),
        }
    }

    pub(crate) fn stream(stream: Stream<'a>) -> Self {
        Self(Given::File(stream, Provenance::default()))
    }

    pub(crate) fn after(mut self, known: Provenance) -> Self {
        if let Given::File(_, provenance) = &mut self.0 {
            *provenance = known;
        }
        self
    }

    /// A short share.
    pub fn line(line: ShareLine) -> Self {
        Self::typed(line.into())
    }

    /// What [`Typed::scan`] has found.
    ///
    /// The numbered lines of all the inputs are pooled, and stand for the public file if they are
    /// complete and its signatures hold. A mistyped line is used only if the public file confirms
    /// its mended form, and is reported either way.
    pub fn typed(typed: Typed) -> Self {
        Self(Given::Line(typed))
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").finish_non_exhaustive()
    }
}

/// The bytes that `stream` spells, unless its start had to be read and there is no room for that.
pub(crate) fn admit<'a>(
    mut stream: Stream<'a>,
    provenance: &mut Provenance,
    files: usize,
    pool: &Pool,
) -> Stream<'a> {
    stream.join(pool);
    let before = pool.held();
    let mut stream = provenance.undo(stream, files);
    if pool.held() < before + HEAD_LEN / 4 {
        return stream;
    }
    let held = stream.held();
    if !provenance.from_base64 && magics(stream.peek(held)).next().is_none() {
        if before > MAX_STRAY_STARTS && !stream.has_failed() {
            stream.close();
        }
    } else if before > MAX_STARTS {
        stream.wrap(|_| NoRoom);
    }
    stream
}

/// Stands for a file that is given up.
struct NoRoom;

impl Read for NoRoom {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        let cause = "the starts of the files before it fill 96 MiB: give only the files of one set";
        Err(io::Error::new(io::ErrorKind::OutOfMemory, cause))
    }
}
