//! The prompt, the progress bar and output, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, LocalModes, SpecialCodeIndex, Winsize};

use crate::short::{forged, mistyped};
use crate::support::{Dir, HUNG, LARGE, Ran, pattern};

/// A command whose three standard streams are one terminal.
struct Terminal {
    child: Child,
    keyboard: File,
    device: File,
    output: Receiver<Vec<u8>>,
    screen: String,
    /// How much of the screen `expect` has passed.
    seen: usize,
}

impl Terminal {
    fn start(dir: &Dir, arguments: &str) -> Self {
        Self::run(dir, &format!("exec shamir-mod {arguments}"))
    }

    /// Starts the command only once `keys` have been typed, and the terminal has shown `echo`.
    fn after(dir: &Dir, keys: &str, echo: &str, arguments: &str) -> Self {
        dir.sh("rm -f go; mkfifo go").ok();
        let mut this = Self::run(dir, &format!("cat go; exec shamir-mod {arguments}"));
        this.types(keys).expect(echo);
        dir.write("go", "");
        this
    }

    fn run(dir: &Dir, script: &str) -> Self {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&master)
            .and_then(|()| pty::unlockpt(&master))
            .unwrap();
        let name = pty::ptsname(&master, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = File::from(rustix::fs::open(name, flags, Mode::empty()).unwrap());
        termios::tcsetwinsize(
            &device,
            Winsize {
                ws_row: 24,
                ws_col: 80,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        )
        .unwrap();

        let end = || device.try_clone().unwrap();
        let mut script = dir.script(script);
        let child = script
            .env("TERM", "xterm")
            .stdin(end())
            .stdout(end())
            .stderr(end())
            .spawn()
            .unwrap();
        let (keyboard, (sender, output)) = (File::from(master), mpsc::channel());
        let (mut display, mut buffer) = (keyboard.try_clone().unwrap(), [0; 4096]);
        thread::spawn(move || {
            while let Ok(len @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..len].to_vec());
            }
        });
        Self {
            child,
            keyboard,
            device,
            output,
            screen: String::new(),
            seen: 0,
        }
    }

    #[track_caller]
    fn expect(&mut self, words: &str) -> &mut Self {
        while !self.screen[self.seen..].contains(words) {
            let bytes = self
                .output
                .recv_timeout(HUNG)
                .unwrap_or_else(|_| panic!("no {words:?} in\n{}", self.screen));
            self.screen += &String::from_utf8_lossy(&bytes);
        }
        self.seen += self.screen[self.seen..].find(words).unwrap() + words.len();
        self
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for the end, checks that echo and editing are on, and gives the exit code.
    fn finish(self) -> Option<i32> {
        let status = Ran::wait(self.child, &self.screen).status;
        let modes = termios::tcgetattr(&self.device).unwrap();
        assert!(
            modes
                .local_modes
                .contains(LocalModes::ECHO | LocalModes::ICANON)
        );
        assert_eq!(modes.special_codes[SpecialCodeIndex::VEOF], 4);
        status.code()
    }
}

#[test]
fn the_prompt_hides_and_checks_each_share() {
    let dir = Dir::with_set(100, "-t 3 -n 7 --short");
    dir.run("split key -t 3 -n 5 --short -o other").ok();
    let line = |i| dir.text(&format!("s/key.{i}.share"));
    let mut terminal = Terminal::start(&dir, "combine s/key.public s/key.5.share -o out");
    terminal
        .expect("1 of 3 so far")
        .types("hello\n")
        .expect("not a share");
    terminal
        .types(&mistyped(&dir.text("other/key.1.share"), 30))
        .expect("Not accepted: wrong character at line 1, position 31");
    terminal
        .types(&dir.text("other/key.1.share"))
        .expect("another set");
    terminal.types(&forged(&dir)).expect("not the share 7");
    terminal
        .types(&mistyped(&line(1), 40))
        .expect("Share 1 accepted, once corrected: wrong character at line 1, position 41")
        .expect("on the sheet, see group 9, character 1.");
    terminal
        .types(&line(5))
        .expect("share 5 has already been given");
    terminal
        .types(&format!("{}\n", &line(3)[..60]))
        .expect("The rest of it");
    terminal.types(&line(3)[60..]).expect("Recovered 100 bytes");
    assert!(
        [1, 3, 5]
            .iter()
            .all(|&i| !terminal.screen.contains(&line(i)[70..80]))
    );
    assert_eq!(terminal.finish(), Some(0));
    assert_eq!(dir.read("out"), pattern(100));
}

#[test]
fn leaving_the_prompt_restores_the_echo_and_writes_nothing() {
    let dir = Dir::with_set(100, "-t 2 -n 2 --short");
    let mut terminal = Terminal::start(&dir, "combine s/key.public - -o out");
    terminal
        .expect("so far")
        .types("\x04")
        .expect("have 0 of the 2");
    assert_eq!(terminal.finish(), Some(1));

    let mut terminal = Terminal::start(&dir, "combine s/key.public -o out");
    terminal.expect("so far");
    kill_process(Pid::from_child(&terminal.child), Signal::INT).unwrap();
    assert_eq!(terminal.finish(), None);
    assert_eq!(dir.list("."), ["key", "s"]);
}

#[test]
fn a_secret_and_vault_keys_can_be_typed_unseen() {
    let dir = Dir::with_secret(0);
    let mut terminal = Terminal::start(&dir, "split - -t 2 -n 2 --format vault");
    terminal
        .expect("Ctrl-D")
        .types("correct horse\n\x04")
        .expect("holder 2");
    assert!(!terminal.screen.contains("horse"));
    assert_eq!(terminal.finish(), Some(0));

    let keys = dir.text("secret.1.share") + &dir.text("secret.2.share");
    let mut terminal = Terminal::start(&dir, "combine --format vault -");
    terminal
        .expect("Ctrl-D")
        .types(&keys)
        .types("\x04")
        .expect("correct horse");
    assert!(!terminal.screen.contains(&keys[..10]));
    assert_eq!(terminal.finish(), Some(0));
}

#[test]
fn binary_data_stays_off_the_terminal() {
    let dir = Dir::with_set(100, "-t 2 -n 2");
    for arguments in ["combine s", "split key -t 1 -n 1 --share-to -"] {
        let mut terminal = Terminal::start(&dir, arguments);
        terminal.expect("it is a terminal");
        assert!(!terminal.screen.contains("ABCDEF"));
        assert_eq!(terminal.finish(), Some(1));
    }
    assert_eq!(dir.list("."), ["key", "s"]);
}

#[test]
fn a_terminal_gets_a_progress_bar() {
    let dir = Dir::with_secret(LARGE);
    let mut terminal = Terminal::start(&dir, "split key -t 2 -n 2");
    terminal.expect("Splitting [").expect("fingerprint");
    assert_eq!(terminal.finish(), Some(0));
}

#[test]
fn a_terminal_does_not_echo_under_another_name() {
    let dir = Dir::with_secret(0);
    let mut terminal = Terminal::start(&dir, "split /dev/stdin -t 1 -n 1 --short");
    terminal
        .expect("Ctrl-D")
        .types("correct horse\n\x04")
        .expect("fingerprint");
    assert!(!terminal.screen.contains("horse"));
    assert_eq!(terminal.finish(), Some(0));

    let line = dir.text("secret.1.share");
    let mut terminal = Terminal::start(&dir, "combine secret.public /dev/fd/0");
    terminal
        .expect("Ctrl-D")
        .types(&line)
        .types("\x04")
        .expect("correct horse");
    assert!(!terminal.screen.contains(&line[60..70]));
    assert_eq!(terminal.finish(), Some(0));
}

/// Waits for a split into `s` to end well, and gives its secret.
fn split_secret(dir: &Dir, mut terminal: Terminal) -> String {
    terminal.expect("fingerprint");
    assert_eq!(terminal.finish(), Some(0));
    String::from_utf8(dir.sh("shamir-mod combine s; rm -r s").ok().stdout).unwrap()
}

const SPLIT: &str = "split - -t 2 -n 2 -o s";

#[test]
fn a_pasted_line_of_any_length_is_kept() {
    let dir = Dir::with_secret(0);
    for len in [1023, 4095, 4096, 5120, 100_000] {
        for (end, keys) in [("", "\x04\x04"), ("\n", "\x04")] {
            let line = "0123456789".repeat(10_000)[..len].to_owned() + end;
            let mut terminal = Terminal::start(&dir, SPLIT);
            terminal.expect("Ctrl-D").types(&line).types(keys);
            assert!(split_secret(&dir, terminal) == line, "{len}");
        }
    }
}

#[test]
fn the_terminals_own_keys_edit_the_line() {
    let dir = Dir::with_secret(0);
    let mut terminal = Terminal::run(&dir, &format!("stty erase '#'; exec shamir-mod {SPLIT}"));
    terminal
        .expect("Ctrl-D")
        .types("wrong\x15coé#rrect mule\x17horse\r##\x16#\n\x04");
    assert_eq!(split_secret(&dir, terminal), "correct horse\n#\n");
}

#[test]
fn what_is_typed_before_the_prompt_is_kept_or_refused() {
    let dir = Dir::with_secret(0);
    let terminal = Terminal::after(&dir, "one\ntwo\x04\x04!", "!", SPLIT);
    assert_eq!(split_secret(&dir, terminal), "one\ntwo");
    let mut terminal = Terminal::after(&dir, "one\ntw!", "!", SPLIT);
    terminal.expect("Ctrl-D").types("\x7fo\n\x04");
    assert_eq!(split_secret(&dir, terminal), "one\ntwo\n");

    // Other systems do not show what they drop.
    for end in ["!", "!\n"].iter().filter(|_| cfg!(target_os = "linux")) {
        let mut terminal = Terminal::after(&dir, &("x".repeat(4200) + end), "!", SPLIT);
        terminal.expect("cut off a long line");
        assert_eq!(terminal.finish(), Some(1));
        assert_eq!(dir.list("."), ["go", "key"]);
    }
}

#[test]
fn shares_are_found_in_a_long_line() {
    let dir = Dir::with_set(100, "-t 1 -n 1 --short");
    let line = " ".repeat(5000) + &dir.text("s/key.1.share");
    for (arguments, keys) in [
        ("combine s/key.public -o out", ""),
        ("verify s/key.public -", "\x04"),
    ] {
        let mut terminal = Terminal::start(&dir, arguments);
        terminal
            .expect("Ctrl-D")
            .types(&line)
            .types(keys)
            .expect("100 bytes");
        assert_eq!(terminal.finish(), Some(0));
    }
}

#[test]
fn kit_asks_twice_and_split_tells_of_a_line_end() {
    let dir = Dir::with_secret(0);
    let mut terminal = Terminal::start(&dir, "kit - -t 2 -n 2 -o k");
    terminal.expect("press Enter").types("hunter2\n");
    terminal.expect("again").types("hunter3\n").expect("differ");
    assert_eq!(terminal.finish(), Some(1));
    let mut terminal = Terminal::start(&dir, "kit - -t 2 -n 2 -o k");
    terminal
        .expect("press Enter")
        .types("\n")
        .expect("is empty");
    assert_eq!(terminal.finish(), Some(1));
    // A paste that goes on is a secret of several lines, even if its first two are the same.
    for pasted in ["AAAA\nAAAA\nkey\n", "AAAA\nAAAA\n\nk", "\nkey\n"] {
        let echo = pasted.trim_end().lines().last().unwrap();
        let mut terminal = Terminal::after(&dir, pasted, echo, "kit - -t 2 -n 2 -o k");
        terminal.expect("more lines");
        assert_eq!(terminal.finish(), Some(1));
    }
    dir.sh("rm go").ok();
    assert_eq!(dir.list("."), ["key"]);

    let mut terminal = Terminal::start(&dir, "kit - -t 2 -n 2 -o k");
    terminal.expect("press Enter").types(" hunter2\n\x04");
    terminal
        .expect("again")
        .types(" hunter2\n\n\x04")
        .expect("the secret's 8 bytes");
    assert!(!terminal.screen.contains("hunter"));
    assert_eq!(terminal.finish(), Some(0));
    assert_eq!(dir.run("combine k/*.pdf").ok().stdout, b" hunter2");

    let mut terminal = Terminal::start(&dir, "split - -t 2 -n 2 -o s");
    terminal.expect("not shown").types("hunter2\n\x04");
    terminal.expect("ends in a line end");
    assert_eq!(terminal.finish(), Some(0));
    assert_eq!(dir.run("combine s").ok().stdout, b"hunter2\n");
}
