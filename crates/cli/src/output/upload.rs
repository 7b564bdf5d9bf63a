//! A file on its way to a remote, where it gets its name only once it is whole.
//!
//! Where files can be renamed it is written under a hidden name. Where they cannot, and an upload is
//! atomic, it is written under its own and its end is held back: a rename would there be a copy and
//! a deletion, and under object lock the first copy would stay.

use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::time::Duration;

use sha2::{Digest, Sha256};
use wiped::Wiped;

use crate::output::cleanup::{Remnant, leftovers};
use crate::site::Listed;
use crate::site::job::Job;
use crate::site::remote::{Abilities, Remote, spelling};
use crate::sys::Tethered;
use crate::ui::words::hex;

/// More than the closing line of armor.
const ENDING_LEN: usize = 256;
const HIDDEN_END: &str = ".shamir-mod.tmp";
/// A longer name would give a hidden one that no file system takes, or none under rclone's `crypt`.
const MAX_HIDDEN_STEM: usize = 100;
/// rclone keeps a shorter file of unknown length in memory.
const SPOOLED_LEN: u64 = 100 << 10;

pub(super) struct Upload {
    remote: Remote,
    abilities: Abilities,
    name: String,
    hidden: Option<String>,
    /// Whether a file that has its name is to go.
    replaces: bool,
    /// Whether rclone keeps it on the local disk until its end, unless it is short.
    spools: bool,
    job: Job,
    /// The length that rclone was told, and how much has been written.
    promised: Option<u64>,
    len: u64,
    /// The last bytes, which tell this file from that of a run beside this one.
    ending: Wiped,
    /// Whether the remote has listed it with its whole length.
    is_confirmed: bool,
    /// What killed runs have left of this file.
    stale: Vec<String>,
    /// Its place among the leftovers.
    remnant: usize,
}

impl Upload {
    pub(super) fn start(
        remote: &Remote,
        abilities: Abilities,
        name: &OsStr,
        promised: Option<u64>,
        replaces: bool,
    ) -> io::Result<Self> {
        let name = spelling(name)?;
        if name.contains('‛') {
            return Err(io::Error::other(
                "rclone changes a name that has ‛ in it; use another --name",
            ));
        }
        let holds_back = abilities.is_atomic && !abilities.renames && Tethered::HOLDS_INPUT;
        let tag = RandomState::new().hash_one(()) >> 40;
        let hidden =
            (!holds_back).then(|| format!(".{}.{tag:06x}{HIDDEN_END}", hidden_stem(&name)));
        let spools = promised.is_none() && !abilities.streams;
        let mut leftovers = leftovers();
        let job = remote.write(hidden.as_ref().unwrap_or(&name), promised, spools)?;
        leftovers.uploads.push(Remnant {
            remote: remote.clone(),
            job: job.stopper(),
            hidden: hidden.clone(),
            named: None,
        });
        Ok(Self {
            remote: remote.clone(),
            abilities,
            name,
            hidden,
            replaces,
            spools,
            job,
            promised,
            len: 0,
            ending: Wiped::default(),
            is_confirmed: false,
            stale: Vec::new(),
            remnant: leftovers.uploads.len() - 1,
        })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.len += bytes.len() as u64;
        if self.promised.is_some_and(|promised| self.len > promised) {
            return Err(wrong_length());
        }
        self.job
            .write_all(&bytes[..bytes.len().saturating_sub(self.withheld())])?;
        let new = &bytes[bytes.len().saturating_sub(ENDING_LEN)..];
        let dropped = (self.ending.len() + new.len()).saturating_sub(ENDING_LEN);
        self.ending = Wiped::copy_of(&self.ending[dropped..]);
        self.ending.push(new);
        Ok(bytes.len())
    }

    /// A server that knows the length needs no other sign of the end than the last byte.
    fn withheld(&self) -> usize {
        usize::from(self.promised == Some(self.len))
    }

    /// Whether rclone has had to keep the file on the local disk.
    pub(super) fn was_spooled(&self) -> bool {
        self.spools && self.len >= SPOOLED_LEN
    }

    /// Whether most of what can go wrong is still to come after [`Self::prepare`].
    pub(super) fn is_held_back(&self) -> bool {
        self.hidden.is_none()
    }

    /// Sends all that can be sent without giving the file its name.
    pub(super) fn prepare(&mut self) -> io::Result<()> {
        match self.promised {
            Some(promised) if promised != self.len => Err(wrong_length()),
            _ if self.is_held_back() => Ok(()),
            _ => self.end(),
        }
    }

    /// Checks that the name is still free, unless the file replaces another.
    pub(super) fn look(&mut self) -> io::Result<()> {
        for file in self.namesakes()? {
            let name = file.name.to_string_lossy();
            if self.hidden.as_deref() == Some(&name) {
                self.confirm(Some(&file))?;
            } else if self.is_hidden(&name) {
                self.stale.push(name.into());
            } else if !self.replaces {
                return Err(io::Error::other("it already exists"));
            }
        }
        Ok(())
    }

    /// Gives the file its name.
    pub(super) fn publish(&mut self) -> io::Result<()> {
        {
            let remnant = &mut leftovers().uploads[self.remnant];
            match self.replaces {
                // The old file is deleted first, and then this may be the only copy.
                true => remnant.hidden = None,
                false => {
                    let ending = Wiped::copy_of(&self.ending);
                    remnant.named = Some((self.name.clone(), self.len, ending));
                }
            }
        }
        match &self.hidden {
            Some(hidden) => {
                let mut remote = self.remote.clone();
                if !self.abilities.renames {
                    // The server copies the file, and shows no progress. rclone has its own limits.
                    remote.timeout = Duration::MAX;
                }
                remote.rename(hidden, &self.name)?;
                leftovers().uploads[self.remnant].hidden = None;
            }
            None => self.end()?,
        }
        // A site may well let this machine write, and not read.
        match self.remote.ends_with(&self.name, self.len, &self.ending) {
            Ok(true) => self.is_confirmed = true,
            Ok(false) => return Err(io::Error::other("the site has another file in its place")),
            Err(_) => {}
        }
        if !self.is_confirmed {
            let files = self.namesakes()?;
            let is_it = |file: &&Listed| !self.is_hidden(&file.name.to_string_lossy());
            self.confirm(files.iter().find(is_it))?;
        }
        for name in &self.stale {
            // It does no harm where it is.
            let _ = self.remote.delete(name);
        }
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        self.job
            .write_all(&self.ending[self.ending.len() - self.withheld()..])?;
        self.job.finish()
    }

    /// The files that have this one's name, or a hidden form of it.
    fn namesakes(&self) -> io::Result<Vec<Listed>> {
        self.remote.list(|name| {
            let name = name.to_string_lossy();
            name == self.name
                || self.is_hidden(&name)
                || (self.abilities.ignores_case && name.to_lowercase() == self.name.to_lowercase())
        })
    }

    fn is_hidden(&self, name: &str) -> bool {
        let inner = name
            .strip_prefix('.')
            .and_then(|name| name.strip_suffix(HIDDEN_END));
        inner
            .and_then(|inner| inner.rsplit_once('.'))
            .is_some_and(|(stem, _)| stem == self.name || stem == hidden_stem(&self.name))
    }

    fn confirm(&mut self, file: Option<&Listed>) -> io::Result<()> {
        self.is_confirmed = file.is_some_and(|file| file.len == self.len);
        let cause = match file {
            _ if self.is_confirmed => return Ok(()),
            Some(file) => format!("the site has kept {} of its {} bytes", file.len, self.len),
            None => "the site has taken it, and does not list it".into(),
        };
        Err(io::Error::other(cause))
    }
}

/// What stands for a name in its hidden form.
fn hidden_stem(name: &str) -> String {
    match name.len() {
        ..=MAX_HIDDEN_STEM => name.into(),
        _ => hex(&Sha256::digest(name)[..16]),
    }
}

fn wrong_length() -> io::Error {
    io::Error::other("the secret is not as long as its file said")
}
