//! What was learnt about each input.

use std::{fmt, io};

use crate::error::Error;
use crate::format::crypto::self_check::FaultyCpu;
use crate::format::names::{Piece, SetId};
use crate::io::stack::Scrubbed;
use crate::text::line::error::LineError;
use crate::text::line::numbered;

/// The result of a call that read a set, with what it learnt about the inputs either way.
#[derive(Debug)]
#[non_exhaustive]
#[must_use = "`result` may be an error"]
pub struct Outcome<T> {
    /// What the call made, or why it failed.
    pub result: Result<T, Error>,
    /// One report for each input, in order. After a failure they cover only what was read.
    pub reports: Vec<Report>,
}

/// The state of an input, in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// Nothing that was read of it is wrong.
    Ok,
    /// It is a share or public file, and some of it is wrong.
    Damaged,
    /// It is no share, or one of another set or format version.
    Foreign,
    /// Reading failed before it could be identified.
    Unreadable,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Damaged => "damaged",
            Self::Foreign => "foreign",
            Self::Unreadable => "unreadable",
        })
    }
}

/// One thing wrong with an input. It displays as a clause to follow the input's name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// It is neither a share nor a public file.
    NotAShare,
    /// It is in a later version of the format.
    NewerVersion {
        /// That version.
        version: u8,
    },
    /// Its header is validly signed, but outside the format's limits.
    Unsupported,
    /// It belongs to another set than the one picked.
    OtherSet,
    /// Reading it failed.
    Read {
        /// The kind of error.
        kind: io::ErrorKind,
        /// The error's text.
        message: String,
    },
    /// Its header is damaged. It is still used if the header of another file fits it.
    Header,
    /// Its header is damaged, and was mended from its own check bytes.
    HeaderMended,
    /// Some chunks fail their signatures.
    Chunks {
        /// The first of them, counted from 0.
        first: u64,
        /// How many there are, not necessarily in a row.
        count: u64,
    },
    /// Some chunks are damaged, and were mended from this file alone.
    ChunksMended {
        /// The first of them, counted from 0.
        first: u64,
        /// How many there are, not necessarily in a row.
        count: u64,
    },
    /// The parities and commitments of a short or spread set are damaged.
    KeyRecord,
    /// The parities and commitments are damaged, and were mended from this file alone.
    KeyRecordMended,
    /// It ends early.
    Cut {
        /// The first chunk that is not all there.
        chunk: u64,
    },
    /// Bytes were lost from it or added to it, and what follows them was found all the same.
    Shifted,
    /// Bytes follow its last chunk.
    Extended,
    /// It is a line with a good checksum, but not a share that this set's dealer made.
    WrongLine,
    /// It is a mistyped line, and is not used: it could not be mended, or nothing confirms that.
    Mistyped(LineError),
    /// It is a mistyped line. It was mended and is used, as the public file confirms the result.
    Corrected(LineError),
    /// It has numbered lines of a public file, and no input has some of the others.
    MissingLines {
        /// Their numbers, ascending from 1.
        missing: Vec<usize>,
        /// How many lines the file has.
        count: usize,
    },
    /// It has numbered lines with good checksums, but not those that the set's dealer signed.
    UnsignedLines {
        /// Their numbers, ascending. With no right ones to compare them to, none is named.
        lines: Vec<usize>,
    },
    /// It is validly signed, and disagrees with other validly signed data.
    Contradiction {
        /// The first chunk at which it does.
        chunk: u64,
    },
    /// It is in plain base64, not in armor, and was decoded.
    Base64,
    /// It was joined to other things in one input, and was cut out.
    Joined,
    /// A transfer turned its line feeds into CRLF, which was undone.
    TextMode,
    /// It is still damaged after [`Self::TextMode`], as by a transfer that leaves a CRLF alone.
    TextModeLoss,
    /// A transfer turned its CRLF into line feeds, and signatures showed where.
    ReturnsRestored,
    /// It has the marks of a transfer that turned CRLF into line feeds, which cannot be undone.
    ReturnsLost,
    /// It was read as characters and written out again, as by PowerShell's `>`, and is beyond use.
    Recoded,
    /// It was not read, because this CPU cannot check a signature.
    Cpu(FaultyCpu),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chunks = |first: &u64, count: &u64| match count {
            1 => format!("chunk {first} is damaged"),
            _ => format!("{count} chunks are damaged, starting with chunk {first}"),
        };
        const MENDS: &str = "but the file can mend that itself";
        match self {
            Self::NotAShare => f.write_str("not a share or a public file"),
            Self::NewerVersion { version } => {
                write!(
                    f,
                    "format version {version} is newer than this program reads: use a newer release"
                )
            }
            Self::Unsupported => f.write_str("its header asks for what the format does not allow"),
            Self::OtherSet => f.write_str("belongs to another set"),
            Self::Read { message, .. } => write!(f, "reading failed: {message}"),
            Self::Cpu(cpu) => cpu.fmt(f),
            Self::Header => f.write_str("its header is damaged"),
            Self::HeaderMended => write!(f, "its header is damaged, {MENDS}"),
            Self::Chunks { first, count } => f.write_str(&chunks(first, count)),
            Self::ChunksMended { first, count } => write!(f, "{}, {MENDS}", chunks(first, count)),
            Self::KeyRecord => f.write_str("its key record is damaged"),
            Self::KeyRecordMended => write!(f, "its key record is damaged, {MENDS}"),
            Self::Cut { chunk } => write!(f, "it is cut short at chunk {chunk}"),
            Self::Shifted => f.write_str("it has lost or gained bytes"),
            Self::Base64 => f.write_str("it is in plain base64, which was decoded"),
            Self::Joined => f.write_str("it is joined to other files, as by cat, and was cut out"),
            Self::TextMode => {
                f.write_str("a transfer in text mode turned LF into CRLF, which was undone")
            }
            Self::TextModeLoss => f.write_str(
                "if that transfer left existing CRLF alone, it did damage that cannot be undone: \
                 copy the original again in binary mode",
            ),
            Self::ReturnsRestored => {
                f.write_str("a transfer in text mode turned CRLF into LF, which was undone")
            }
            Self::ReturnsLost => f.write_str(
                "a transfer in text mode seems to have turned CRLF into LF, which cannot be \
                 undone: copy the original again in binary mode",
            ),
            Self::Recoded => f.write_str(
                "it was saved as text, as by PowerShell's > or an editor, which cannot be undone: \
                 copy the original again byte for byte",
            ),
            Self::Extended => f.write_str("it has extra bytes after its end"),
            Self::WrongLine => f.write_str("not a share that this set's public file vouches for"),
            Self::Mistyped(error) => error.fmt(f),
            Self::Corrected(error) => write!(f, "{error}; corrected, as the public file confirms"),
            Self::MissingLines { missing, count } => write!(
                f,
                "of its {count} numbered lines, the public file lacks {}",
                numbered::listed(missing)
            ),
            Self::UnsignedLines { lines } if lines.is_empty() => {
                f.write_str("the numbered lines fail the public file's signatures")
            }
            Self::UnsignedLines { lines } => write!(
                f,
                "the public file's signatures reject its numbered {}",
                numbered::listed(lines)
            ),
            Self::Contradiction { chunk } => {
                write!(
                    f,
                    "its chunk {chunk} is validly signed, yet contradicts other signed data"
                )
            }
        }
    }
}

/// What is known about one input.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) piece: Option<Piece>,
    pub(crate) set: Option<SetId>,
    pub(crate) copy_of: Option<usize>,
    pub(crate) armored: bool,
    problems: Scrubbed<Problem>,
}

impl Report {
    /// The problems, summed up.
    pub fn status(&self) -> Status {
        use Problem::{Mistyped, NewerVersion, NotAShare, OtherSet, Read, Unsupported};
        let foreign = |p| {
            matches!(
                p,
                &(NotAShare
                    | NewerVersion { .. }
                    | Unsupported
                    | OtherSet
                    | Mistyped(LineError::Version(_)))
            )
        };
        match self.problems[..] {
            [] => Status::Ok,
            [Read { .. } | Problem::Cpu(_)] if self.piece.is_none() => Status::Unreadable,
            _ if self.problems.iter().any(foreign) => Status::Foreign,
            _ => Status::Damaged,
        }
    }

    /// Which of its set's files it is, if that could be told.
    pub fn piece(&self) -> Option<Piece> {
        self.piece
    }

    /// The set that it belongs to, if that could be told.
    pub fn set(&self) -> Option<SetId> {
        self.set
    }

    /// Whether it is a file in armor, which is no problem.
    pub fn is_armored(&self) -> bool {
        self.armored
    }

    /// Everything found wrong with it.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The first input that is the same piece of the same set, unless this is that one.
    pub fn copy_of(&self) -> Option<usize> {
        self.copy_of
    }

    /// Whether it is damaged, yet gives every signed byte without help from another file.
    ///
    /// This holds for the whole file only once the whole file has been read.
    pub fn can_mend_itself(&self) -> bool {
        use Problem::{Base64, Joined, ReturnsRestored, TextMode};
        use Problem::{ChunksMended, Extended, HeaderMended, KeyRecordMended, Shifted};
        let mild = |p| {
            matches!(
                p,
                &(HeaderMended | ChunksMended { .. } | KeyRecordMended | Extended | Shifted)
            ) || matches!(p, &(Base64 | Joined | TextMode | ReturnsRestored))
        };
        !self.problems.is_empty() && self.problems.iter().all(mild)
    }

    /// Adds a problem. Each kind is kept once, so a report's size does not grow with the damage.
    pub(crate) fn note(&mut self, problem: Problem) {
        let kind = std::mem::discriminant(&problem);
        let is_loss = matches!(problem, Problem::Chunks { .. } | Problem::Cut { .. });
        match self
            .problems
            .iter_mut()
            .find(|known| std::mem::discriminant(*known) == kind)
        {
            Some(Problem::Chunks { count, .. } | Problem::ChunksMended { count, .. }) => {
                *count += 1
            }
            Some(_) => {}
            None => self.problems.push(problem),
        }
        if is_loss && self.problems.contains(&Problem::TextMode) {
            self.note(Problem::TextModeLoss);
        }
    }

    /// Notes that a record of `chunk` was out of place. A file that seemed to end before that only
    /// lacks the chunks in between.
    pub(crate) fn note_shift(&mut self, chunk: u64) {
        let cut = self
            .problems
            .extract_if(.., |problem| matches!(problem, Problem::Cut { .. }));
        if let Some(Problem::Cut { chunk: first }) = cut.last() {
            (first..chunk).for_each(|first| self.note(Problem::Chunks { first, count: 1 }));
        }
        self.note(Problem::Shifted);
    }

    pub(crate) fn note_error(&mut self, error: Option<io::Error>) {
        if let Some(error) = error {
            self.note(Problem::Read {
                kind: error.kind(),
                message: error.to_string(),
            });
        }
    }
}
