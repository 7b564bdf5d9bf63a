//! Giving finished outputs their names: all of them, or none, and so that a power cut keeps them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::temporary::under_hidden_name;
use super::{Output, Sink, directory_of};
use crate::output::cleanup::{Held, Leftovers, leftovers};
use crate::site::AT_ONCE;
use crate::sys::threads::side_by_side;
use crate::sys::{self, Stamp};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::shown;

/// Syncs the outputs and names them. With `--force` they replace what has those names, which
/// comes back if any of them fails. Remotes go first, being the likeliest to.
pub(crate) fn commit(mut outputs: Vec<Output>, session: &mut Session) -> Result<()> {
    outputs.iter_mut().try_for_each(Output::close_stream)?;
    outputs.retain(|output| !matches!(output.sink, Sink::Closed));
    for_all(&mut outputs, |output| match &mut output.sink {
        Sink::Unnamed(file, _) => sys::sync(file),
        Sink::Temporary(temporary) => temporary.close(),
        Sink::Remote(upload) => upload.prepare(),
        _ => Ok(()),
    })?;
    // No remote can refuse a name that is taken, so the last look comes after all that is slow.
    for_all(&mut outputs, |output| match &mut output.sink {
        Sink::Remote(upload) => upload.look(),
        _ if output.replaces == Some(false) && fs::symlink_metadata(&output.path).is_ok() => {
            Err(io::ErrorKind::AlreadyExists.into())
        }
        _ => Ok(()),
    })?;
    let exposed = outputs.iter().find(|output| is_exposed(output));
    let exposed = exposed.map(|output| shown(&output.path));

    sys::let_interrupts_arrive();
    publish_uploads(&mut outputs, session)?;
    let mut leftovers = leftovers();
    // Decided for all beforehand, so that no output replaces another under a second spelling.
    let is_in_the_way = |path| fs::symlink_metadata(path).is_ok_and(|old| !old.is_dir());
    let replaces: Vec<bool> = outputs
        .iter()
        .map(|output| {
            output.replaces.unwrap_or(session.options.force) && is_in_the_way(&output.path)
        })
        .collect();
    let named = outputs.iter().map(|output| &output.path);
    let directories: BTreeSet<PathBuf> = named
        .chain(&leftovers.directories)
        .map(|path| directory_of(path).into())
        .collect();
    let sync_directories = || {
        directories.iter().try_for_each(|directory| {
            sys::sync_directory(directory).map_err(|error| Failure::writing(directory, &error))
        })
    };

    let mut steps = Vec::new();
    let result = (outputs.iter().zip(&replaces))
        .try_for_each(|(output, &replaces)| {
            place(output, replaces, &mut steps, &mut leftovers)
                .map_err(|error| Failure::writing(&output.path, &error))
        })
        .and_then(|()| for_all(&mut outputs, sync_named))
        .and_then(|()| sync_directories());
    for step in steps.into_iter().rev() {
        // If an old file cannot be put back, it at least survives under its hidden name.
        let _ = match (step, result.is_ok()) {
            (Step::Named(_), true) => Ok(()),
            (Step::Named(path), false) => remove(&path),
            (Step::Saved { copy, .. }, true) => remove(&copy).inspect_err(|_| {
                session.warn(format!("a replaced file remains as {}", shown(&copy)));
            }),
            // Renaming one link of a file over another leaves both.
            (Step::Saved { copy, path }, false) => {
                fs::rename(&copy, path).and_then(|()| fs::remove_file(copy))
            }
        };
    }
    if (result.is_err() || replaces.contains(&true))
        && let (Err(failure), Ok(())) = (sync_directories(), &result)
    {
        session.warn(format!("a power cut may bring back old files: {failure}"));
    }
    leftovers.settled = result.is_ok();
    leftovers.uploads.retain(|_| result.is_err());
    if let (Some(name), Ok(())) = (exposed, &result) {
        session.warn(format!(
            "the file system of {name} does not keep mode 0600, so other users may be able to read what was written there"
        ));
    }
    result
}

/// Names the outputs that go to remotes, and leaves the others. A sweep takes the names back.
fn publish_uploads(outputs: &mut Vec<Output>, session: &mut Session) -> Result<()> {
    for held_back in [true, false] {
        for_all(outputs, |output| match &mut output.sink {
            Sink::Remote(upload) if upload.is_held_back() == held_back => upload.publish(),
            _ => Ok(()),
        })?;
    }
    for output in outputs.extract_if(.., |output| matches!(output.sink, Sink::Remote(_))) {
        if matches!(&output.sink, Sink::Remote(upload) if upload.was_spooled()) {
            session.warn(format!(
                "rclone spooled {} to this machine's temporary directory, since its site must know a file's length beforehand",
                shown(&output.path)
            ));
        }
    }
    Ok(())
}

/// Something done to a directory that may have to be undone.
enum Step {
    /// A name that was free has been taken.
    Named(PathBuf),
    /// What had this name is kept under another.
    Saved { path: PathBuf, copy: PathBuf },
}

fn is_exposed(output: &Output) -> bool {
    match &output.sink {
        Sink::Unnamed(file, _) => Stamp::of(file).is_ok_and(|stamp| stamp.is_exposed()),
        Sink::Temporary(temporary) => temporary.stamp.is_exposed(),
        _ => false,
    }
}

/// A file's count of names is part of the file, and without a journal syncing its directory does
/// not write it.
fn sync_named(output: &mut Output) -> io::Result<()> {
    match &output.sink {
        Sink::Unnamed(file, _) => sys::sync(file),
        Sink::Temporary(temporary) => sys::sync(&temporary.reopen(&output.path)?),
        _ => Ok(()),
    }
}

/// Removes a name, and writes the file's lower count so that no check of the disk revives it.
fn remove(path: &Path) -> io::Result<()> {
    let is_file = fs::symlink_metadata(path)?.is_file();
    let file = is_file.then(|| sys::hold(path)).flatten();
    fs::remove_file(path)?;
    let _ = file.as_ref().map(sys::sync);
    Ok(())
}

/// Does something slow to every output. They may be on different disks, which can all be busy at once.
fn for_all(
    outputs: &mut [Output],
    work: impl Fn(&mut Output) -> io::Result<()> + Sync,
) -> Result<()> {
    let work = |output: &mut Output| work(output).map_err(|e| Failure::writing(&output.path, &e));
    side_by_side(outputs, AT_ONCE, work).into_iter().collect()
}

fn place(
    output: &Output,
    replaces: bool,
    steps: &mut Vec<Step>,
    leftovers: &mut Leftovers,
) -> io::Result<()> {
    let (path, directory) = (&output.path, directory_of(&output.path));
    let staged = match &output.sink {
        Sink::Unnamed(file, _) if !replaces => {
            return sys::link_unnamed(file, path).map(|()| steps.push(Step::Named(path.clone())));
        }
        Sink::Unnamed(file, _) => {
            let ((), staged) = under_hidden_name(directory, |name| sys::link_unnamed(file, name))?;
            leftovers.files.insert(staged.clone(), Held::default());
            staged
        }
        Sink::Temporary(temporary) => temporary.path.clone(),
        _ => return Ok(()),
    };
    if replaces {
        let ((), copy) = under_hidden_name(directory, |copy| add_name(path, copy))?;
        let path = path.clone();
        steps.push(Step::Saved { path, copy });
        return fs::rename(staged, &output.path);
    }
    add_name(&staged, path)?;
    steps.push(Step::Named(path.clone()));
    let _ = fs::remove_file(staged);
    Ok(())
}

/// Gives a file a name that must be free. It keeps its old one where there are links: FAT has none.
fn add_name(old: &Path, new: &Path) -> io::Result<()> {
    fs::hard_link(old, new).or_else(|_| match fs::symlink_metadata(new) {
        Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(old, new),
    })
}
