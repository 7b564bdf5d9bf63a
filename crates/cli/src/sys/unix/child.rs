//! Another program, which must not outlive this one.

use std::env;
use std::io::{self, PipeWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};

/// The keeper leads the program's process group, and holds its input open until it reads a line.
/// When its own input ends, as it does at our death, it removes the program's scratch directory and
/// kills the group. So the program is dead before it could take our death for the end of its input.
const KEEPER: &str = r#"trap '' HUP INT QUIT TERM; read -r _ && exec >&- && read -r _
[ $# = 0 ] || rm -rf -- "$1"; kill -9 0"#;

pub(crate) struct Tethered {
    pub(crate) child: Child,
    keeper: Child,
}

impl Tethered {
    /// Whether the program's input ends only through [`Self::let_input_end`], even if we are killed.
    pub(crate) const HOLDS_INPUT: bool = true;

    /// Starts `command`, whose input is the other end of `feed`.
    pub(crate) fn spawn(
        mut command: Command,
        feed: &PipeWriter,
        scratch: Option<&Path>,
    ) -> io::Result<Self> {
        let mut keeper = Command::new("/bin/sh")
            .args(["-c", KEEPER, "sh"])
            .args(scratch)
            .env_clear()
            .envs(env::var_os("PATH").map(|path| ("PATH", path)))
            .stdin(Stdio::piped())
            .stdout(feed.try_clone()?)
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .map_err(|error| io::Error::other(format!("cannot start /bin/sh: {error}")))?;
        match command.process_group(keeper.id().cast_signed()).spawn() {
            Ok(child) => Ok(Self { child, keeper }),
            Err(error) => {
                // This closes its input first.
                let _ = keeper.wait();
                Err(error)
            }
        }
    }

    pub(crate) fn let_input_end(&mut self) -> io::Result<()> {
        (self.keeper.stdin.as_mut()).map_or(Ok(()), |keeper| keeper.write_all(b"\n"))
    }

    /// Kills the program, and any that it has started.
    pub(crate) fn kill(&mut self) {
        // The keeper is not waited for until the drop, so its number is still this group's.
        let _ = kill_process_group(Pid::from_child(&self.keeper), Signal::KILL);
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        self.kill();
        let _ = (self.child.wait(), self.keeper.wait());
    }
}

/// Lets a pipe hold a whole record, so that its two ends can work at the same time.
pub(crate) fn widen_pipe(_pipe: impl AsFd) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_pipe, 1 << 20);
}
