//! Starting files at sites.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::output::upload::Upload;
use crate::output::{Output, Sink, create_directory};
use crate::site::remote::Abilities;
use crate::site::{AT_ONCE, Site, Storage};
use crate::sys::stat::{FileId, Stat};
use crate::sys::threads::side_by_side;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::listed;

/// A site that is ready to be written to.
pub(crate) struct Receiver<'a> {
    site: &'a Site,
    abilities: Option<Abilities>,
}

impl<'a> Receiver<'a> {
    /// Creates the directories, and asks each remote what it can do.
    pub(crate) fn all(sites: impl IntoIterator<Item = &'a Site>) -> Result<Vec<Self>> {
        let ready = |site: &'a Site| {
            let abilities = match &site.storage {
                Storage::Directory(directory) => create_directory(directory).map(|()| None),
                Storage::Remote(remote) => (remote.abilities().map(Some))
                    .map_err(|error| Failure::writing(&site.name.shown, &error)),
            };
            abilities.map(|abilities| Self { site, abilities })
        };
        let all: Result<Vec<_>> = side_by_side(sites, AT_ONCE, ready).into_iter().collect();
        let (all, mut seen) = (all?, HashMap::new());
        for receiver in &all {
            if let Some(other) = seen.insert(receiver.identity(), receiver.site) {
                return Err(receiver.site.same_as(other));
            }
        }
        Ok(all)
    }

    /// What two spellings of one site have in common: a directory, or what rclone calls it.
    fn identity(&self) -> (Option<FileId>, Option<(&str, PathBuf)>) {
        let (remote, path) = match &self.abilities {
            Some(Abilities {
                root: (_, path),
                is_local: true,
                ..
            }) => ("", Path::new(path)),
            Some(Abilities {
                root: (remote, path),
                ..
            }) => (&remote[..], Path::new(path)),
            None => ("", &*self.site.name.shown),
        };
        match Stat::at(path) {
            Ok(stat) if remote.is_empty() => (Some(stat.id), None),
            _ => (None, Some((remote, path.into()))),
        }
    }

    /// Starts a file, of `len` bytes if that is known. Unless it `replaces` one its name must be
    /// free, with `--force` too.
    pub(crate) fn start(&self, file: &OsStr, len: Option<u64>, replaces: bool) -> Result<Output> {
        let path = self.site.path(file);
        let mut output = match (&self.site.storage, &self.abilities) {
            (Storage::Remote(remote), Some(abilities)) => {
                let upload = Upload::start(remote, abilities.clone(), file, len, replaces);
                Output::new(&path, upload.map(|upload| Sink::Remote(upload.into())))
            }
            _ if !replaces && fs::symlink_metadata(&path).is_ok() => Err(Failure::writing(
                &path,
                &io::Error::other("it already exists"),
            )),
            _ => Output::create_file(&path),
        }?;
        (output.site, output.replaces) = (Some(self.site.name.clone()), Some(replaces));
        Ok(output)
    }
}

/// Warns where one remote or one file system holds a quorum.
pub(crate) fn warn_of_quorums(sites: &[Site], threshold: usize, session: &mut Session) {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for site in sites {
        if let Some(keeper) = site.keeper() {
            groups.entry(keeper).or_default().push(&site.name);
        }
    }
    for ((_, kind), names) in groups {
        if names.len() >= threshold.max(2) {
            session.warn(format!(
                "{} are on one {kind}, and whoever can read that can recover the secret",
                listed(names)
            ));
        }
    }
}
