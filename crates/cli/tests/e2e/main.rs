//! The built binary, run as its users run it.
//!
//! These tests need Unix: its shell, signals and terminals. `.ci/windows` tries the Windows binary.

#![cfg(unix)]

mod bad_input;
mod changing;
mod commands;
mod conformance;
mod failing;
mod foreign;
mod kit;
mod manual;
mod messages;
mod outputs;
mod sheets;
mod short;
mod sites;
mod spread;
mod support;
mod terminal;
mod text;
mod verify;
