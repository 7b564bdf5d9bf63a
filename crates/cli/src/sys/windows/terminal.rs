//! The console. Its handles speak a code page, so text goes through the standard library, which
//! turns UTF-16 into UTF-8 and back.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use crossterm_winapi::{Console, ConsoleMode, Handle};
use wiped::Wiped;

use super::INTERRUPTED;
use crate::sys::line::{Editor, Key};

/// What ends the input.
pub(crate) const END_KEY: &str = "Ctrl-Z";
/// The most UTF-16 units that the standard library reads at once.
const READ_UNITS: usize = 4096;

const CTRL_Z: u8 = 0x1a;
/// Enter, Ctrl-Z, Backspace, Ctrl-Backspace and Esc, which do what they do at the console's prompt.
const KEYS: [(u8, Key); 5] = [
    (b'\r', Key::Enter(b"\r\n")),
    (CTRL_Z, Key::End),
    (0x08, Key::Erase),
    (0x7f, Key::EraseWord),
    (0x1b, Key::EraseLine),
];
const ENABLE_PROCESSED_INPUT: u32 = 1;
const ENABLE_LINE_INPUT: u32 = 2;
const ENABLE_ECHO_INPUT: u32 = 4;
const ENABLE_VIRTUAL_TERMINAL_INPUT: u32 = 0x200;

/// The console's own mode, for as long as its echo is off.
static MODE: Mutex<Option<u32>> = Mutex::new(None);

/// Whether a terminal is set up for a person. The only terminal is the console.
pub(crate) fn is_for_typing(_terminal: &File) -> bool {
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

/// The console, which neither shows nor edits what is typed while this lives.
pub(crate) struct Keyboard(Editor);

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
        let this = Self(Editor::new(KEYS.into(), Wiped::default()));
        let off = ENABLE_ECHO_INPUT | ENABLE_LINE_INPUT | ENABLE_VIRTUAL_TERMINAL_INPUT;
        console.set_mode(mode & !off | ENABLE_PROCESSED_INPUT)?;
        Ok(this)
    }

    /// Adds a line to `text`, and gives its length.
    pub(crate) fn read_line(&mut self, text: &mut Wiped) -> io::Result<usize> {
        let len = self.0.read_line(text, read_keys)?;
        // Without echo, Enter does not move the cursor either.
        self.show("\r\n");
        Ok(len)
    }

    /// Whether more text came with the last line.
    pub(crate) fn has_text(&self) -> bool {
        self.0.has_text()
    }

    pub(crate) fn show(&mut self, text: &str) {
        let screen = File::options().write(true).open("CONOUT$");
        let _ = screen.and_then(|mut screen| screen.write_all(text.as_bytes()));
    }
}

fn read_keys(typed: &mut Wiped) -> io::Result<()> {
    // Larger than the standard library's own buffer, which is then left out.
    let mut keys = Wiped::zeroed(4 * READ_UNITS);
    let len = io::stdin().read(&mut keys);
    // The keys passed through the stack as UTF-16.
    zeroize::zeroize_stack::<{ 8 * READ_UNITS }>();
    match len? {
        // The standard library takes Ctrl-Z away from the end of what it reads.
        0 => typed.push(&[CTRL_Z]),
        len => typed.push(&keys[..len]),
    }
    Ok(())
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
        if !INTERRUPTED.load(Ordering::SeqCst) {
            let _ = Console::from(handle.clone()).read_console_input();
        }
        let _ = ConsoleMode::from(handle).set_mode(mode);
    }
}
