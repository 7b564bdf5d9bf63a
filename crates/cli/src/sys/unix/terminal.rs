//! Terminals: showing text, and reading what is typed, unseen and whole.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};

use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::termios::{
    self, LocalModes, OptionalActions, QueueSelector, SpecialCodeIndex as Code, Termios,
};
use wiped::Wiped;

use crate::sys::line::{Editor, Key};

/// What ends the input.
pub(crate) const END_KEY: &str = "Ctrl-D";
const CTRL_D: u8 = 4;
const IS_LINUX: bool = cfg!(any(target_os = "linux", target_os = "android"));
/// How much of a line a terminal keeps while it does the editing.
const LONGEST_LINE: usize = if IS_LINUX { 4095 } else { 1023 };
/// The code of a key that is turned off.
const NO_KEY: u8 = if IS_LINUX { 0 } else { 0xff };
/// The keys that edit a line, and the mode that each needs.
const EDITING: [(Code, Key, LocalModes); 5] = [
    (Code::VERASE, Key::Erase, LocalModes::empty()),
    (Code::VKILL, Key::EraseLine, LocalModes::empty()),
    (Code::VWERASE, Key::EraseWord, LocalModes::IEXTEN),
    (Code::VLNEXT, Key::Quote, LocalModes::IEXTEN),
    (Code::VEOF, Key::End, LocalModes::empty()),
];

/// A terminal and its own modes, for as long as its echo is off.
static MODES: Mutex<Option<(File, Termios)>> = Mutex::new(None);

/// Whether a terminal is set up for a person: it shows what is typed, or edits it.
pub(crate) fn is_for_typing(terminal: &File) -> bool {
    let typing = LocalModes::ECHO | LocalModes::ICANON;
    termios::tcgetattr(terminal).is_ok_and(|modes| modes.local_modes.intersects(typing))
}

/// Shows text on a terminal.
pub(crate) fn display(terminal: &mut File, text: &[u8]) -> io::Result<()> {
    terminal.write_all(text)
}

/// A terminal that neither shows nor edits what is typed while this lives. Its keys for signals
/// go on working, and those for editing are carried out here.
pub(crate) struct Keyboard {
    terminal: File,
    editor: Editor,
}

impl Keyboard {
    pub(crate) fn hide(mut terminal: File) -> io::Result<Self> {
        let modes = termios::tcgetattr(&terminal)?;
        let heeded = EDITING
            .iter()
            .filter(|key| modes.local_modes.contains(key.2));
        let mut keys =
            Vec::from_iter(heeded.map(|&(code, key, _)| (modes.special_codes[code], key)));
        keys.retain(|&(byte, _)| byte != NO_KEY);
        // The prompts name Ctrl-D, whatever the terminal's own key is.
        keys.extend([(b'\n', Key::Enter(b"\n")), (CTRL_D, Key::End)]);
        *MODES.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((terminal.try_clone()?, modes.clone()));
        let typed = take_over(&mut terminal, modes).inspect_err(|_| restore())?;
        let editor = Editor::new(keys, typed);
        Ok(Self { terminal, editor })
    }

    /// Adds a line to `text`, and gives its length.
    pub(crate) fn read_line(&mut self, text: &mut Wiped) -> io::Result<usize> {
        let read = |keys: &mut Wiped| match keys.read_once(&mut self.terminal, usize::MAX)? {
            0 => Err(io::Error::other("the terminal was closed before the end")),
            _ => Ok(()),
        };
        let len = self.editor.read_line(text, read)?;
        // Without echo, Enter does not move the cursor either.
        let entered = len > 0 && text.ends_with(b"\n") && self.editor.is_idle();
        if entered && self.terminal.write_all(b"\n").is_err() && io::stderr().is_terminal() {
            let _ = io::stderr().write_all(b"\n");
        }
        Ok(len)
    }

    /// Whether more text came with the last line.
    pub(crate) fn has_text(&self) -> bool {
        self.editor.has_text()
    }

    pub(crate) fn show(&mut self, text: &str) {
        let _ = self.terminal.write_all(text.as_bytes());
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        restore();
    }
}

/// Ends the terminal's own editing, and gives the keys that were typed while that lasted.
fn take_over(terminal: &mut File, mut modes: Termios) -> io::Result<Wiped> {
    let mut typed = Wiped::default();
    if !modes.local_modes.contains(LocalModes::ICANON) {
        return hide_typing().map(|()| typed);
    }
    // A Ctrl-D that the terminal has acted on would turn into a zero byte. So it is first kept from
    // acting on any more, and then relieved of the lines that it has finished.
    modes.local_modes -= LocalModes::ECHO;
    for (code, ..) in EDITING {
        modes.special_codes[code] = NO_KEY;
    }
    termios::tcsetattr(&*terminal, OptionalActions::Now, &modes)?;
    while let Some(len) = read_waiting(terminal, &mut typed)? {
        if len == 0 || !matches!(typed.last(), Some(&(b'\n' | CTRL_D))) {
            typed.push(&[CTRL_D]);
        }
        if len == 0 {
            break;
        }
    }
    hide_typing()?;
    read_waiting(terminal, &mut typed)?;
    let mut lines = typed.split(|&byte| byte == b'\n');
    if lines.any(|line| line.len() >= LONGEST_LINE) {
        return Err(io::Error::other(
            "the terminal has cut off a long line that came before the prompt; paste it after",
        ));
    }
    Ok(typed)
}

/// Reads once, unless that would have to wait. On macOS `poll` cannot tell that of a terminal.
fn read_waiting(terminal: &mut File, typed: &mut Wiped) -> io::Result<Option<usize>> {
    let flags = fcntl_getfl(&*terminal)?;
    fcntl_setfl(&*terminal, flags | OFlags::NONBLOCK)?;
    let read = typed.read_once(terminal, usize::MAX);
    fcntl_setfl(&*terminal, flags)?;
    match read {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
        read => read.map(Some),
    }
}

pub(super) fn hide_typing() -> io::Result<()> {
    if let Some((terminal, modes)) = &*MODES.lock().unwrap_or_else(PoisonError::into_inner) {
        let mut modes = modes.clone();
        modes.local_modes -=
            LocalModes::ECHO | LocalModes::ECHONL | LocalModes::ICANON | LocalModes::IEXTEN;
        modes.special_codes[Code::VMIN] = 1;
        modes.special_codes[Code::VTIME] = 0;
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
