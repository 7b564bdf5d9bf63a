//! The console. Its handles speak a code page, so text goes through the standard library, which
//! turns UTF-16 into UTF-8 and back.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Mutex, PoisonError};

use crossterm_winapi::{Console, ConsoleMode, Handle};
use wiped::Wiped;

/// What ends the input.
pub(crate) const END_KEY: &str = "Ctrl-Z";
/// The length at which the console takes no more of a line.
pub(crate) const LONGEST_LINE: usize = 4096;

const CTRL_Z: u8 = 0x1a;
const ENABLE_PROCESSED_INPUT: u32 = 1;
const ENABLE_LINE_INPUT: u32 = 2;
const ENABLE_ECHO_INPUT: u32 = 4;

/// The console's own mode, for as long as its echo is off.
static MODE: Mutex<Option<u32>> = Mutex::new(None);

/// Whether a terminal shows what is typed at it. The only terminal is the console.
pub(crate) fn echoes(_terminal: &File) -> bool {
    true
}

/// Shows text on a terminal.
pub(crate) fn display(terminal: &mut File, text: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout();
    match stdout.is_terminal() {
        true => stdout.write_all(text).and_then(|()| stdout.flush()),
        false => terminal.write_all(text),
    }
}

/// The console, which does not show what is typed while this lives.
pub(crate) struct Keyboard(());

impl Keyboard {
    pub(crate) fn hide(terminal: File) -> io::Result<Self> {
        // The terminals of MSYS and Cygwin are pipes, whose echo is out of reach.
        if !io::stdin().is_terminal() || winapi_util::file::typ(&terminal)?.is_pipe() {
            return Err(io::Error::other(
                "typing cannot be hidden here; use a Windows console, a file or a pipe",
            ));
        }
        let console = ConsoleMode::from(Handle::current_in_handle()?);
        let mode = console.mode()?;
        *MODE.lock().unwrap_or_else(PoisonError::into_inner) = Some(mode);
        let this = Self(());
        console.set_mode(mode & !ENABLE_ECHO_INPUT | ENABLE_LINE_INPUT | ENABLE_PROCESSED_INPUT)?;
        Ok(this)
    }

    /// Adds a line to `text`, and gives its length.
    pub(crate) fn read_line(&mut self, text: &mut Wiped) -> io::Result<usize> {
        // Larger than the standard library's own buffer, which is then left out.
        let mut line = Wiped::zeroed(4 * LONGEST_LINE);
        let len = io::stdin().read(&mut line);
        // The line passed through the stack as UTF-16.
        zeroize::zeroize_stack::<{ 8 * LONGEST_LINE }>();
        // Some consoles hand Ctrl-Z over only with the Enter after it.
        let len = len.map(|len| if line[0] == CTRL_Z { 0 } else { len })?;
        text.push(&line[..len]);
        // Without echo, Enter does not move the cursor either.
        self.show("\r\n");
        Ok(len)
    }

    pub(crate) fn show(&mut self, text: &str) {
        let screen = File::options().write(true).open("CONOUT$");
        let _ = screen.and_then(|mut screen| screen.write_all(text.as_bytes()));
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        restore();
    }
}

pub(super) fn restore() {
    let mut saved = MODE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(mode) = saved.take()
        && let Ok(handle) = Handle::current_in_handle()
    {
        // A spare share that was pasted with the others must not reach the shell. After Ctrl-C
        // another thread may still be reading, and this one would then wait behind it.
        if !super::process::is_interrupted() {
            let _ = Console::from(handle.clone()).read_console_input();
        }
        let _ = ConsoleMode::from(handle).set_mode(mode);
    }
}
