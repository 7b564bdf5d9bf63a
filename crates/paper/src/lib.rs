#![doc = include_str!("../README.md")]

mod draw;
mod options;
mod sheet;

pub use options::{Paper, SheetOptions, TitleError};
pub use sheet::Sheets;
