//! What is wrong with a line, and where.

use std::fmt;

use super::checksum::MAX_ERASURES;
use super::kind::LineKind;

/// A place in a text, counted in characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column in that line.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, position {}", self.line, self.column)
    }
}

/// What is wrong with a share line or a numbered line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LineError {
    /// The characters here are wrong, or marked `?`.
    #[error("wrong character at {}", list(.0))]
    Wrong(Vec<Position>),
    /// The character here has changed places with the next.
    #[error("the character at {0} is swapped with the next")]
    Swapped(Position),
    /// A character is missing here.
    #[error("a character is missing at {0}")]
    Dropped(Position),
    /// The character here is one too many.
    #[error("there is an extra character at {0}")]
    Extra(Position),
    /// The share line is right but for its first characters.
    #[error("the share must start with \"{}\", which is mistyped at {_0}", LineKind::Share.prefix())]
    Prefix(Position),
    /// The share line ends early.
    #[error("the share is cut short: it has {found} of its {} characters", LineKind::Share.len())]
    Short {
        /// How many characters there are.
        found: usize,
    },
    /// The checksum fails, and the errors are too many to find.
    #[error("the checksum fails: several characters are wrong or missing")]
    Checksum,
    /// The checksum holds, but no split writes such a line.
    #[error("the checksum holds, but the line is no valid share")]
    Malformed,
    /// The line is of a format version that this release does not know.
    #[error("the share has the newer format version {0}; upgrade shamir-mod")]
    Version(u8),
    /// Too many characters are marked `?`, given the other errors.
    #[error(
        "{marked} marked \"?\" cannot be filled in: the most is {MAX_ERASURES}, and two fewer for each wrong character"
    )]
    Unreadable {
        /// How many are marked.
        marked: usize,
    },
    /// The numbered line is right but for its first characters.
    #[error(
        "a numbered line must start with \"{}\", which is mistyped at {_0}",
        LineKind::Numbered.prefix()
    )]
    NumberedPrefix(Position),
    /// The numbered line ends early.
    #[error(
        "the numbered line is cut short: it has {found} of its {} characters",
        LineKind::Numbered.len()
    )]
    NumberedShort {
        /// How many characters there are.
        found: usize,
    },
    /// A text that was parsed as one share holds none, or several.
    #[error("the text must hold exactly one share, which starts with \"{}\"", LineKind::Share.prefix())]
    NotOneShare,
    /// A character is missing or one too many, and others are wrong or marked `?`.
    #[error("{}", shifted(places, *slip, *is_extra))]
    #[non_exhaustive]
    Shifted {
        /// All of these places, in order.
        places: Vec<Position>,
        /// Which of them has the missing or extra character, from 0.
        slip: usize,
        /// Whether that is one too many.
        is_extra: bool,
    },
}

impl LineError {
    /// The places in the text that the error names, in order.
    pub fn positions(&self) -> &[Position] {
        match self {
            Self::Wrong(places) | Self::Shifted { places, .. } => places,
            Self::Swapped(place)
            | Self::Dropped(place)
            | Self::Extra(place)
            | Self::Prefix(place)
            | Self::NumberedPrefix(place) => std::slice::from_ref(place),
            _ => &[],
        }
    }

    pub(super) fn prefix(kind: LineKind, place: Position) -> Self {
        match kind {
            LineKind::Share => Self::Prefix(place),
            LineKind::Numbered => Self::NumberedPrefix(place),
        }
    }

    pub(super) fn short(kind: LineKind, found: usize) -> Self {
        match kind {
            LineKind::Share => Self::Short { found },
            LineKind::Numbered => Self::NumberedShort { found },
        }
    }
}

fn shifted(places: &[Position], slip: usize, is_extra: bool) -> String {
    let mut wrong = places.to_vec();
    let slip = match (wrong.remove(slip), is_extra) {
        (place, true) => LineError::Extra(place),
        (place, false) => LineError::Dropped(place),
    };
    format!("{slip}; {}", LineError::Wrong(wrong))
}

fn list(positions: &[Position]) -> String {
    let each: Vec<String> = positions.iter().map(Position::to_string).collect();
    each.join(" and at ")
}
