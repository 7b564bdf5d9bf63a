//! What an input can be found to hold.

use std::fmt;
use std::io::Cursor;
use std::sync::Arc;

use wiped::Wiped;

use crate::report::Status;
use crate::resync::input::Input;
use crate::resync::spelling::Provenance;
use crate::text::decode::TextError;
use crate::text::line::typed::Typed;
use crate::text::saved::Reading;

/// One thing in an input.
#[derive(Debug)]
#[non_exhaustive]
pub enum Part<'a> {
    /// The input itself, which is one file of any size or may be one. It is read as it is needed.
    /// Share lines may stand beside it, but no second `Whole`.
    Whole(Input<'a>),
    /// A file that had to be taken out of the input.
    File(HeldFile),
    /// A share line, or numbered lines, for [`Input::typed`].
    Line(Typed),
    /// Why the input, or the rest of it, gives nothing.
    Unusable(UnpackError),
}

/// What was taken out of some bytes, in order.
pub(super) type Parts = Vec<Part<'static>>;

/// What an input gives when `error` keeps all of it from being used.
pub(super) fn unusable(error: impl Into<UnpackError>) -> Parts {
    vec![Part::Unusable(error.into())]
}

pub(super) fn files(parts: &mut Parts) -> impl Iterator<Item = &mut HeldFile> {
    parts.iter_mut().filter_map(|part| match part {
        Part::File(file) => Some(file),
        _ => None,
    })
}

/// A file from an input, held in wiped memory. Cloning is cheap.
#[derive(Clone)]
pub struct HeldFile {
    bytes: Shared,
    pub(super) provenance: Provenance,
    pub(super) line: Option<usize>,
    pub(super) offset: Option<u64>,
    pub(super) streamable: Streamable,
}

/// Whether [`Input::file`] would give the same bytes as a held file, were that the input's only one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Streamable {
    No,
    IfAlone,
    /// If it reads the text in this way, and finds the block whose body starts here.
    AsBlock(Reading, usize),
}

#[derive(Clone)]
struct Shared(Arc<Wiped>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl HeldFile {
    pub(super) fn new(bytes: &[u8], offset: usize, provenance: Provenance) -> Self {
        Self {
            bytes: Shared(Arc::new(Wiped::copy_of(bytes))),
            provenance,
            line: None,
            offset: Some(offset as u64),
            streamable: Streamable::IfAlone,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.0.len()
    }

    /// The file, to be read from its start.
    pub fn input(&self) -> Input<'static> {
        Input::file(Cursor::new(self.bytes.clone())).after(self.provenance.clone())
    }

    /// The line of the text on which it starts, from 1, if it was in a text.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The byte at which it starts, from 0, if it was joined to other things.
    pub fn offset(&self) -> Option<u64> {
        self.offset
    }
}

impl fmt::Debug for HeldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeldFile")
            .field("line", &self.line)
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}

/// Why an input, or the rest of it, gives nothing. It displays as a clause to follow its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnpackError {
    /// The text is too long, or holds too many shares.
    #[error(transparent)]
    Text(#[from] TextError),
    /// It is a text with no share in it, too long to be a file whose start was overwritten.
    #[error("no share in this text")]
    NoShare,
    /// More follows its first file, and it is longer than [`MAX_JOINED_LEN`](crate::MAX_JOINED_LEN).
    #[error(
        "it holds several files, and only the first is read, because it is longer than 16 MiB: \
         give each file by itself"
    )]
    JoinedTooLong,
    /// The files taken out of all inputs would fill too much memory.
    #[error(
        "the files taken out of texts and joined files exceed 24 MiB: give each file by itself"
    )]
    TooMuch,
    /// Beside what was found stands armor that has lost its start, so that it cannot be read.
    #[error(
        "line {line} starts what is left of a block of armor: \
         copy that block again, from its BEGIN line to its END line"
    )]
    Maimed {
        /// The line of the text, from 1.
        line: usize,
    },
}

impl UnpackError {
    /// The state of what it is about, in a word.
    pub fn status(&self) -> Status {
        match self {
            Self::Text(_) | Self::NoShare => Status::Foreign,
            Self::JoinedTooLong | Self::TooMuch => Status::Unreadable,
            Self::Maimed { .. } => Status::Damaged,
        }
    }
}
