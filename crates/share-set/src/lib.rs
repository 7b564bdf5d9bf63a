#![doc = include_str!("../README.md")]

mod commands;
mod error;
pub mod foreign;
mod format;
mod io;
mod recover;
mod report;
mod resync;
mod text;
mod unpack;
pub mod words;
mod write;

pub use commands::inputs::Inputs;
pub use commands::printout::Printout;
pub use commands::rescue::Rescued;
pub use error::Error;
pub use format::crypto::self_check::FaultyCpu;
pub use format::found::Found;
pub use format::header::has_magic;
pub use format::info::SetInfo;
pub use format::names::{Fingerprint, Piece, SetId};
pub use format::params::MAX_HOLDERS;
pub use io::run::Run;
pub use recover::audit::{Audit, Verdict};
pub use report::{Outcome, Problem, Report, Status};
pub use resync::input::Input;
pub use shamir_mod::{self, Family};
pub use text::decode::{Likeness, MAX_TEXT_LEN, TextError, looks_like_text};
pub use text::line::error::{LineError, Position};
pub use text::line::on_sheet::OnSheet;
pub use text::line::typed::Typed;
pub use text::line::{FoundLine, ShareLine};
pub use unpack::part::{HeldFile, Part, UnpackError};
pub use unpack::{MAX_JOINED_LEN, Unpacker};
pub use write::options::SplitOptions;
pub use write::split::{Dealt, split};
