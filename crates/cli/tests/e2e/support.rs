//! A scratch directory in which commands run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Once, mpsc};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::Value;
use signal_hook::flag::register_conditional_default;
use std::os::unix::process::CommandExt;
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_shamir-mod");
pub(crate) const CODES: [&str; 5] = ["rs", "gevenodd", "grdp", "br", "classic"];
/// Long enough for several chunks under every code.
pub(crate) const LARGE: usize = 900_000;
/// Only a deadlock takes this long.
pub(crate) const HUNG: Duration = Duration::from_secs(120);

pub(crate) fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 251) as u8).collect()
}

/// Tests that run in a shell's background ignore these, and the binary would go on ignoring them.
/// A signal that has a handler here gets its default action back in a child.
fn heed_signals() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for signal in [Signal::INT, Signal::QUIT] {
            register_conditional_default(signal.as_raw(), Arc::new(true.into())).unwrap();
        }
    });
}

pub(crate) struct Dir(TempDir);

impl Dir {
    /// A directory that holds `len` bytes in the file `key`.
    pub(crate) fn with_secret(len: usize) -> Self {
        let dir = Self(TempDir::new().unwrap());
        dir.write("key", pattern(len));
        dir
    }

    /// The same, split into the directory `s`.
    pub(crate) fn with_set(len: usize, options: &str) -> Self {
        let dir = Self::with_secret(len);
        dir.run(&format!("split key -o s {options}")).ok();
        dir
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn edit(&self, name: &str, edit: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(name);
        edit(&mut bytes);
        self.write(name, bytes);
    }

    pub(crate) fn flip(&self, name: &str, at: usize) {
        self.edit(name, |bytes| bytes[at] ^= 0x10);
    }

    /// The names in a directory, hidden ones included.
    pub(crate) fn list(&self, name: &str) -> Vec<String> {
        let name_of = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
        let mut names: Vec<_> = fs::read_dir(self.path(name))
            .unwrap()
            .flatten()
            .map(name_of)
            .collect();
        names.sort();
        names
    }

    /// A shell script, with the binary and this directory's `bin` on its path.
    pub(crate) fn script(&self, script: &str) -> Command {
        heed_signals();
        let first = [
            self.path("bin"),
            Path::new(BINARY).parent().unwrap().to_owned(),
        ];
        let rest = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths(first.into_iter().chain(std::env::split_paths(&rest)));
        let mut command = Command::new("sh");
        command
            .args(["-ec", script])
            .env("PATH", path.unwrap())
            .current_dir(self.0.path())
            .process_group(0);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub(crate) fn sh(&self, script: &str) -> Ran {
        Ran::wait(self.script(script).spawn().unwrap(), script)
    }

    /// Runs the binary. The shell expands the arguments.
    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.sh(&format!("exec shamir-mod {arguments}"))
    }

    /// Asserts that `combine` gives the secret.
    #[track_caller]
    pub(crate) fn recovers(&self, arguments: &str) -> Ran {
        let ran = self.run(&format!("combine {arguments}")).ok();
        assert!(
            ran.stdout == self.read("key"),
            "{arguments}: not the secret\n{}",
            ran.stderr
        );
        ran
    }

    /// Asserts that a command exits with `code` and changes no name in this directory.
    #[track_caller]
    pub(crate) fn refuses(&self, code: i32, arguments: &str) -> Ran {
        let before = self.list(".");
        let ran = self.run(arguments).exits(code);
        assert_eq!(self.list("."), before, "{arguments}");
        ran
    }
}

pub(crate) struct Ran {
    what: String,
    pub(crate) status: std::process::ExitStatus,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Ran {
    pub(crate) fn wait(child: Child, what: &str) -> Self {
        let (group, (sender, receiver)) = (Pid::from_child(&child), mpsc::channel());
        thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
        let Ok(output) = receiver.recv_timeout(HUNG) else {
            kill_process_group(group, Signal::KILL).unwrap();
            panic!("{what}: hangs");
        };
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!stderr.contains("panicked"), "{what}: {stderr}");
        Self {
            what: what.into(),
            status: output.status,
            stdout: output.stdout,
            stderr,
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.status.code(),
            Some(code),
            "{}\n{}",
            self.what,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub(crate) fn ok(self) -> Self {
        self.exits(0)
    }

    /// Asserts that standard error has these words.
    #[track_caller]
    pub(crate) fn says(self, words: &str) -> Self {
        assert!(
            self.stderr.contains(words),
            "{}: no {words:?} in\n{}",
            self.what,
            self.stderr
        );
        self
    }

    /// Asserts that standard output has these words.
    #[track_caller]
    pub(crate) fn prints(self, words: &str) -> Self {
        let stdout = String::from_utf8_lossy(&self.stdout);
        assert!(
            stdout.contains(words),
            "{}: no {words:?} in\n{stdout}",
            self.what
        );
        self
    }

    /// The one object on standard output, whose `ok` must agree with the exit status.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        let object: Value = serde_json::from_slice(&self.stdout).unwrap();
        assert_eq!(object["ok"], self.status.success());
        assert!(object["files"].is_array());
        object
    }

    /// Each file of the JSON object, as "path share status".
    pub(crate) fn files(&self) -> Vec<String> {
        let brief = |file: &Value| {
            format!("{} {} {}", file["path"], file["share"], file["status"]).replace('"', "")
        };
        self.json()["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(brief)
            .collect()
    }

    /// Those of them whose status is not `ok`.
    pub(crate) fn flawed(&self) -> Vec<String> {
        self.files()
            .into_iter()
            .filter(|file| !file.ends_with(" ok"))
            .collect()
    }
}
