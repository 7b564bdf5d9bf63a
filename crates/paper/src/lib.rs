#![doc = include_str!("../README.md")]

mod draw;
mod options;
mod sheet;

pub use options::{Paper, SheetOptions, TitleError};
pub use share_set;
pub use sheet::Sheets;
