//! `split`: a secret into a new set.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use share_set::{Error, foreign};

use crate::args::{Format, Split};
use crate::input::prompt;
use crate::output::name::Name;
use crate::output::new_set::Request;
use crate::sys::{self, FileId, Kind};
use crate::ui::console::working;
use crate::ui::discreet;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{is_standard, shown};

pub(crate) fn split(args: &Split, session: &mut Session) -> Result<()> {
    let request = Request::new(&args.new, args.format)?;
    let (file, len) = open(&args.file, session)?;
    let mut files = request.create(Name::of_secret(&args.file), session)?;
    let secret: Box<dyn Read + Send> = match prompt::is_typed(&args.file, &file) {
        true => Box::new(Cursor::new(prompt::hidden_secret(file)?)),
        false => Box::new(file),
    };
    let unread = |error| match error {
        Error::ReadSecret(error) => Failure::reading(&args.file, &error),
        other => other.into(),
    };
    let (threshold, holders) = (args.new.threshold, args.new.holders);

    let (options, outputs) = (session.options, &mut files.binary);
    session.files = match args.format {
        None => {
            let dealt = working(options, "Splitting", len, |run| {
                share_set::split(secret, &request.options, outputs, run)
            });
            files.commit_set(&dealt.map_err(unread)?, session)?
        }
        Some(Format::Gfshare) => {
            let secret_len = working(options, "Splitting", len, |run| {
                foreign::split_gfshare(secret, threshold, outputs, run)
            });
            files.commit(secret_len.map_err(unread)?, None::<&str>, None, session)?
        }
        Some(Format::Vault) => {
            let mut counted = secret.take(u64::MAX);
            let lines = foreign::split_vault(&mut counted, threshold, holders).map_err(unread)?;
            files.commit(u64::MAX - counted.limit(), lines, None, session)?
        }
    };
    Ok(())
}

/// Opens the secret, and gives its length if that is known.
fn open(path: &Path, session: &mut Session) -> Result<(File, Option<u64>)> {
    let failed =
        |error: io::Error| Failure::reading(discreet::repeatable(path.as_ref()).as_ref(), &error);
    let file = if is_standard(path) {
        sys::stdin()
    } else {
        File::open(path)
    }
    .map_err(failed)?;
    let metadata = file.metadata().map_err(failed)?;
    session.protect(path, FileId::of(&metadata));
    match Kind::of(&metadata) {
        Kind::Directory => Err(Failure::new(format!("{} is a directory", shown(path)))
            .hint("Split an archive of it: tar -c DIR | shamir-mod split - --name DIR.tar ...")),
        Kind::File => Ok((file, Some(metadata.len()))),
        _ => Ok((file, None)),
    }
}
