//! Terminals: showing text, and hiding what is typed.

use std::fs::File;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use rustix::termios::{self, LocalModes, OptionalActions, QueueSelector, Termios};
use wiped::Wiped;

/// What ends the input.
pub(crate) const END_KEY: &str = "Ctrl-D";
/// The length at which a terminal drops the rest of a line.
pub(crate) const LONGEST_LINE: usize = if cfg!(target_os = "linux") {
    4096
} else {
    1024
};

/// A terminal and its own modes, for as long as its echo is off.
static MODES: Mutex<Option<(File, Termios)>> = Mutex::new(None);

/// Whether a terminal shows what is typed at it.
pub(crate) fn echoes(terminal: &File) -> bool {
    termios::tcgetattr(terminal).is_ok_and(|modes| modes.local_modes.contains(LocalModes::ECHO))
}

/// Shows text on a terminal.
pub(crate) fn display(terminal: &mut File, text: &[u8]) -> io::Result<()> {
    terminal.write_all(text)
}

/// A terminal that does not show what is typed while this lives.
pub(crate) struct Keyboard(File);

impl Keyboard {
    pub(crate) fn hide(terminal: File) -> io::Result<Self> {
        *MODES.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((terminal.try_clone()?, termios::tcgetattr(&terminal)?));
        let this = Self(terminal);
        hide_typing()?;
        Ok(this)
    }

    /// Adds a line to `text`, and gives its length.
    pub(crate) fn read_line(&mut self, text: &mut Wiped) -> io::Result<usize> {
        text.read_once(&mut self.0, usize::MAX)
    }

    pub(crate) fn show(&mut self, text: &str) {
        let _ = self.0.write_all(text.as_bytes());
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        restore();
    }
}

pub(super) fn hide_typing() -> io::Result<()> {
    if let Some((terminal, modes)) = &*MODES.lock().unwrap_or_else(PoisonError::into_inner) {
        let mut modes = modes.clone();
        modes.local_modes -= LocalModes::ECHO;
        modes.local_modes |= LocalModes::ECHONL | LocalModes::ICANON;
        termios::tcsetattr(terminal, OptionalActions::Now, &modes)?;
    }
    Ok(())
}

pub(super) fn restore() {
    if let Some((terminal, modes)) = MODES.lock().unwrap_or_else(PoisonError::into_inner).take() {
        // A spare share that was pasted with the others must not reach the shell.
        let _ = termios::tcflush(&terminal, QueueSelector::IFlush);
        let _ = termios::tcsetattr(&terminal, OptionalActions::Now, &modes);
    }
}
