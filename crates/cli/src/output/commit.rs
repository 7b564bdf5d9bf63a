//! Giving finished outputs their names: all of them, or none.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::thread;

use super::{Output, Sink, appending, directory_of, temporary};
use crate::cleanup::{Leftovers, leftovers};
use crate::failure::{Failure, Result};
use crate::sys;

/// Outputs may be on different disks, which can all be busy at once.
const SYNC_THREADS: usize = 8;

/// Syncs the outputs and names them. With `force` they replace what has those names, which comes
/// back if any of them fails.
pub(crate) fn commit(mut outputs: Vec<Output>, force: bool) -> Result<()> {
    for output in &mut outputs {
        output
            .close_stream()
            .map_err(|error| Failure::writing(&output.path, &error))?;
    }
    outputs.retain(|output| !matches!(output.sink, Sink::Closed));
    sync_all(&outputs)?;

    let mut leftovers = leftovers();
    let mut steps = Vec::new();
    let result = outputs
        .iter()
        .try_for_each(|output| {
            place(output, force, &mut steps, &mut leftovers)
                .map_err(|error| Failure::writing(&output.path, &error))
        })
        .and_then(|()| sync_directories(&outputs, &leftovers));
    for step in steps.into_iter().rev() {
        // If an old file cannot be put back, it at least survives under its temporary name.
        let _ = match (step, result.is_ok()) {
            (Step::Named(_), true) => Ok(()),
            (Step::Named(path), false) => fs::remove_file(path),
            (Step::Saved { copy, .. }, true) => fs::remove_file(copy),
            // Renaming one link of a file over another leaves both.
            (Step::Saved { copy, path }, false) => {
                fs::rename(&copy, path).and_then(|()| fs::remove_file(copy))
            }
        };
    }
    leftovers.settled = result.is_ok();
    result
}

/// Something done to a directory that may have to be undone.
enum Step<'a> {
    /// A name that was free has been taken.
    Named(&'a Path),
    /// What had this name is kept under another.
    Saved { path: &'a Path, copy: PathBuf },
}

fn sync_all(outputs: &[Output]) -> Result<()> {
    let sync = |outputs: &[Output]| {
        outputs.iter().try_for_each(|output| {
            let synced = match &output.sink {
                Sink::Unnamed(file, _) | Sink::Temporary(_, Some((file, _))) => sys::sync(file),
                Sink::Temporary(path, None) => appending(path).and_then(|file| sys::sync(&file)),
                _ => Ok(()),
            };
            synced.map_err(|error| Failure::writing(&output.path, &error))
        })
    };
    thread::scope(|scope| {
        let parts = outputs.chunks(outputs.len().div_ceil(SYNC_THREADS).max(1));
        let start = |part| {
            thread::Builder::new()
                .spawn_scoped(scope, move || sync(part))
                .map_err(|_| part)
        };
        parts
            .map(start)
            .collect::<Vec<_>>()
            .into_iter()
            .try_for_each(|started| match started {
                Ok(thread) => thread.join().expect("syncing does not panic"),
                Err(part) => sync(part),
            })
    })
}

fn place<'a>(
    output: &'a Output,
    force: bool,
    steps: &mut Vec<Step<'a>>,
    leftovers: &mut Leftovers,
) -> io::Result<()> {
    let (path, directory) = (output.path.as_path(), directory_of(&output.path));
    let replaces = force && fs::symlink_metadata(path).is_ok_and(|old| !old.is_dir());
    let staged = match &output.sink {
        Sink::Unnamed(file, _) if !replaces => {
            return sys::link_unnamed(file, path).map(|()| steps.push(Step::Named(path)));
        }
        Sink::Unnamed(file, _) => {
            let ((), staged) = temporary()
                .make_in(directory, |name| sys::link_unnamed(file, name))?
                .keep()?;
            leftovers.files.insert(staged.clone());
            staged
        }
        Sink::Temporary(staged, _) => staged.clone(),
        _ => return Ok(()),
    };
    if replaces {
        let save =
            |copy: &Path| fs::hard_link(path, copy).or_else(|_| rename_to_free_name(path, copy));
        let ((), copy) = temporary().make_in(directory, save)?.keep()?;
        steps.push(Step::Saved { path, copy });
        return fs::rename(staged, path);
    }
    // A link fails if the name has been taken meanwhile. FAT has no links.
    fs::hard_link(&staged, path).or_else(|_| rename_to_free_name(&staged, path))?;
    steps.push(Step::Named(path));
    let _ = fs::remove_file(staged);
    Ok(())
}

fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    match fs::symlink_metadata(to) {
        Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(from, to),
    }
}

fn sync_directories(outputs: &[Output], leftovers: &Leftovers) -> Result<()> {
    let named = outputs
        .iter()
        .map(|output| &output.path)
        .chain(&leftovers.directories);
    for directory in named
        .map(|path| directory_of(path))
        .collect::<BTreeSet<_>>()
    {
        // A directory that may be written but not read cannot be synced.
        if let Ok(file) = File::open(directory) {
            sys::sync(&file).map_err(|error| Failure::writing(directory, &error))?;
        }
    }
    Ok(())
}
