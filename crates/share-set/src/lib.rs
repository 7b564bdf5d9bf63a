#![doc = include_str!("../README.md")]

mod error;
pub mod foreign;
mod format;
mod io;
mod read;
mod text;
mod write;

pub use error::Error;
pub use format::crypto::self_check::FaultyCpu;
pub use format::found::Found;
pub use format::header::has_magic;
pub use format::info::SetInfo;
pub use format::names::{Fingerprint, Piece, SetId};
pub use format::params::MAX_HOLDERS;
pub use io::run::Run;
pub use read::audit::{Audit, Verdict};
pub use read::inputs::{Input, Inputs};
pub use read::lines::printout::Printout;
pub use read::report::{Outcome, Problem, Report, Status};
pub use read::unpack::part::{HeldFile, Part, UnpackError};
pub use read::unpack::{MAX_JOINED_LEN, Unpacker};
pub use shamir_mod::{self, Family};
pub use text::decode::{Likeness, MAX_TEXT_LEN, TextError, looks_like_text};
pub use text::line::error::{LineError, Position};
pub use text::line::typed::Typed;
pub use text::line::{FoundLine, ShareLine};
pub use write::options::SplitOptions;
pub use write::split::{Dealt, split};
