//! The built binary, run as its users run it.

mod bad_input;
mod commands;
mod foreign;
mod manual;
mod messages;
mod outputs;
mod short;
mod spread;
mod support;
mod terminal;
