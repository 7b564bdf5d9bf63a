//! Why a command failed, in words for the user.

use std::path::Path;
use std::process::ExitCode;
use std::{fmt, io};

use share_set::Error;
use share_set::foreign::ForeignError;

use crate::ui::words::{destination, shown};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    message: String,
    wrong_usage: bool,
}

impl Failure {
    /// The command could not be done.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            wrong_usage: false,
        }
    }

    /// The arguments are wrong, whatever the files hold.
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            wrong_usage: true,
        }
    }

    pub(crate) fn reading(path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot read {}: {}", shown(path), cause(error)))
    }

    pub(crate) fn writing(path: &Path, error: &io::Error) -> Self {
        let failure = Self::new(format!(
            "cannot write {}: {}",
            destination(path),
            cause(error)
        ));
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                failure.hint("Free some space, or write to another disk.")
            }
            io::ErrorKind::FileTooLarge => {
                failure.hint("Raise the limit on file size, or write to another disk.")
            }
            io::ErrorKind::BrokenPipe => {
                failure.hint("The program that was reading it has stopped.")
            }
            _ => failure,
        }
    }

    /// Adds a line that says what to do, or whom it concerns.
    pub(crate) fn hint(mut self, hint: impl AsRef<str>) -> Self {
        self.message.push_str("\n  ");
        self.message.push_str(hint.as_ref());
        self
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(1 + u8::from(self.wrong_usage))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        // An output sends its own failure through the library, which knows no paths.
        if let Error::WriteSecret(source) | Error::WritePiece { source, .. } = &error
            && let Some(failure) = source.get_ref().and_then(|inner| inner.downcast_ref())
        {
            return Self::clone(failure);
        }
        let failure = Self::new(error.to_string());
        match error {
            Error::Threshold { .. }
            | Error::TooManyHolders { .. }
            | Error::LocalRepairCode { .. }
            | Error::ShortCode
            | Error::SpreadCode
            | Error::BadSetId
            | Error::NoSuchPiece { .. }
            | Error::Foreign(ForeignError::TooManyHolders(_)) => Self::usage(failure.message),
            Error::Sealed => failure.hint("Use: shamir-mod reshare PATH... -t T -n N -o DIR"),
            Error::Foreign(ForeignError::SecretTooLong { .. }) => {
                failure.hint("Leave out --format, or use --format gfshare: both take any size.")
            }
            _ => failure,
        }
    }
}

/// The system's words for an error, without its number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or_default()
        .to_owned()
}
