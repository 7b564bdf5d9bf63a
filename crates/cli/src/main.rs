//! The `shamir-mod` command: arguments, files, progress and messages.
//!
//! Each folder imports only from those after it: `commands`, `input`, `output`, `site`, `ui`, `sys`.

mod args;
mod commands;
mod input;
mod output;
mod site;
mod sys;
mod ui;

use std::alloc::System;
use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;
use zeroizing_alloc::ZeroAlloc;

use crate::args::{Cli, Command};
use crate::output::cleanup;
use crate::sys::descriptors;
use crate::ui::failure::{Failure, Result};
use crate::ui::redact;
use crate::ui::session::Session;
use crate::ui::words::escaped;

/// The libraries wipe their buffers. This also wipes the QR library's copies of a share, and whatever
/// a struct's padding has carried from the stack to the heap.
#[global_allocator]
static ALLOCATOR: ZeroAlloc<System> = ZeroAlloc(System);

fn main() -> ExitCode {
    sys::forbid_core_dumps();
    let arguments: Vec<OsString> = env::args_os().collect();
    if redact::holds_share_line(&arguments) {
        return Session::refusing(&arguments).finish(Err(redact::share_as_argument()));
    }
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => return refuse(&error, &arguments),
    };
    let mut session = Session::new(cli.global);
    let result = run(&cli.command, &mut session);
    // The library wipes the stack below itself. The frames above it may have saved a vector
    // register, or a result's padding, that still held secret bytes.
    zeroize::zeroize_stack::<{ 64 << 10 }>();
    session.finish(result)
}

#[inline(never)]
fn run(command: &Command, session: &mut Session) -> Result<()> {
    descriptors::raise_limit();
    let _sweeper = cleanup::start(session.options.json)?;
    match command {
        Command::Split(args) => commands::split(args, session),
        Command::Kit(args) => commands::kit(args, session),
        Command::Combine(args) => commands::combine(args, session),
        Command::Verify(args) => commands::verify(args, session),
        Command::Inspect(args) => commands::inspect(args, session),
        Command::Repair(args) => commands::repair(args, session),
        Command::Sheets(args) => commands::sheets(args, session),
        Command::Reshare(args) => commands::reshare(args, session),
    }
}

/// Prints the help or the version, or says what is wrong with the arguments.
fn refuse(error: &clap::Error, arguments: &[OsString]) -> ExitCode {
    // clap repeats what it refuses, so it is asked again with arguments that are fit to print.
    let printable = |word: &OsString| escaped(&redact::repeatable(word));
    let again = Cli::try_parse_from(arguments.iter().map(printable)).err();
    let error = again.unwrap_or_else(|| clap::Error::new(error.kind()));
    // With nobody listening there is nobody to tell.
    let _ = error.print();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    let text = error.to_string();
    let cause = text
        .split("\n\n")
        .next()
        .unwrap_or_default()
        .trim_start_matches("error: ");
    let failure = Failure::usage(cause.split_whitespace().collect::<Vec<_>>().join(" "));
    let session = Session::refusing(arguments);
    if session.options.json {
        let _ = session.print_json(Some(&failure));
    }
    failure.exit_code()
}
