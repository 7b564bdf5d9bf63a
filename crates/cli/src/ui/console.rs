//! Words and progress for the user. A closed stream is never a panic.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;

use indicatif::{ProgressBar, ProgressStyle};
use share_set::Run;

use crate::args::Global;

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(crate) fn warn(line: impl Display) {
    tell(format_args!("warning: {line}"));
}

/// Writes a line to standard output.
pub(crate) fn print(line: impl Display) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    writeln!(stdout, "{line}").and_then(|()| stdout.flush())
}

/// Runs `work` on the threads asked for, under a progress bar if standard error is a terminal.
pub(crate) fn working<T>(
    options: Global,
    verb: &'static str,
    total: Option<u64>,
    work: impl FnOnce(Run<'_>) -> T,
) -> T {
    let run = Run::new().threads(options.threads.map_or(0, NonZeroUsize::get));
    if options.quiet || !io::stderr().is_terminal() {
        return work(run);
    }
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "{msg} [{wide_bar}] {bytes}/{total_bytes}, {eta} left",
        ),
        None => (ProgressBar::no_length(), "{msg} {bytes}, {bytes_per_sec}"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are valid");
    let bar = bar
        .with_style(style.progress_chars("=> "))
        .with_message(verb);
    let result = work(run.progress(&|done| bar.set_position(done)));
    bar.finish_and_clear();
    result
}
