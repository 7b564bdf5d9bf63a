//! Another program, which is killed when it is dropped.

use std::io::{self, PipeWriter};
use std::path::Path;
use std::process::{Child, Command};

pub(crate) struct Tethered {
    pub(crate) child: Child,
}

impl Tethered {
    /// If we are killed, the program sees its input end.
    pub(crate) const HOLDS_INPUT: bool = false;

    pub(crate) fn spawn(
        mut command: Command,
        _feed: &PipeWriter,
        _scratch: Option<&Path>,
    ) -> io::Result<Self> {
        command.spawn().map(|child| Self { child })
    }

    pub(crate) fn let_input_end(&mut self) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn kill(&mut self) {
        let _ = self.child.kill();
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        self.kill();
        let _ = self.child.wait();
    }
}

/// A pipe keeps the size that it was made with.
pub(crate) fn widen_pipe<P>(_pipe: P) {}
