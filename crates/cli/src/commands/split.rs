//! `split`: a secret into a new set.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use indicatif::DecimalBytes;
use share_set::{Error, foreign};

use super::vacancy;
use crate::args::{Format, NewSet, Split};
use crate::input::patient::within;
use crate::input::steady::Steady;
use crate::input::{prompt, source};
use crate::output::name::Name;
use crate::output::new_set::Request;
use crate::sys;
use crate::sys::stat::{Kind, Stat};
use crate::ui::console::working;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::sites::SiteEntry;
use crate::ui::words::{is_standard, shown};

pub(crate) fn split(args: &Split, session: &mut Session) -> Result<()> {
    let request = Request::new(&args.new, args.format, session)?;
    let [path] = &source::matches(&args.file)[..] else {
        let pattern = shown(&args.file);
        return Err(Failure::usage(format!(
            "{pattern} matches several files, and split takes one"
        )));
    };
    let (file, len) = open(path, session)?;
    let failed = |error| Failure::reading(path, &error);
    let timeout = session.options.timeout;
    let steady = len.map(|_| Steady::new(file.try_clone()?, timeout));
    let mut steady = steady.transpose().map_err(failed)?;
    let name = request.name_or(Name::of_secret(path));
    vacancy::check(&request.sites, &name, session)?;
    let mut files = request.create(name, len.and_then(|len| rest_of(&file, len)), session)?;
    let secret: Box<dyn Read + Send> = match &mut steady {
        Some(steady) => Box::new(steady),
        None if prompt::is_typed(path, &file) => {
            Box::new(Cursor::new(prompt::hidden_secret(file)?))
        }
        None => source::stream(file, timeout),
    };
    // Writing can outlast reading by far, and whoever deletes the file afterwards means this one.
    let unchanged =
        |steady: Option<Steady>| steady.map_or(Ok(()), |file| file.check().map_err(failed));
    let unread = |error| match error {
        Error::ReadSecret(error) => failed(error),
        other => other.into(),
    };
    let (threshold, holders) = (args.new.threshold, request.holders);

    let (options, outputs) = (session.options, &mut files.binary);
    session.files = match args.format {
        None => {
            let dealt = working(options, "Splitting", len, |run| {
                share_set::split(secret, &request.options, outputs, run)
            });
            let dealt = dealt.map_err(unread)?;
            unchanged(steady)?;
            let written = files.commit_set(&dealt, session)?;
            session.sites =
                Vec::from_iter(request.sites.iter().map(|site| SiteEntry::new(&site.name)));
            mention_spread(&args.new, holders, dealt.secret_len(), session);
            written
        }
        Some(Format::Gfshare) => {
            let secret_len = working(options, "Splitting", len, |run| {
                foreign::split_gfshare(secret, threshold, outputs, run)
            });
            let secret_len = secret_len.map_err(unread)?;
            unchanged(steady)?;
            files.commit(secret_len, None::<&str>, None, session)?
        }
        Some(Format::Vault) => {
            let mut counted = secret.take(u64::MAX);
            let lines = foreign::split_vault(&mut counted, threshold, holders).map_err(unread)?;
            files.commit(u64::MAX - counted.limit(), lines, None, session)?
        }
    };
    Ok(())
}

/// After a default split of a large file, says how much smaller a spread set would be.
fn mention_spread(new: &NewSet, holders: usize, secret_len: u64, session: &mut Session) {
    let chosen = new.code.is_some() || new.short || new.spread || new.local_repair;
    if !chosen && secret_len >= 1 << 20 {
        let (t, n) = (new.threshold as u64, holders as u64);
        let publics = session.sites.len().max(1) as u64;
        let [taken, spread] =
            [secret_len * (n + publics * (n + 1 - t)), secret_len * n / t].map(DecimalBytes);
        session.say(format!(
            "\nThis set takes {taken}. With --spread it would take {spread}, need no public file, and rest on AES-256."
        ));
    }
}

/// How much is left to read of a file of `len` bytes, if that can be relied on. The files that the
/// system makes up for each read, as in `/sys`, claim to be empty or one page long.
fn rest_of(mut file: &File, len: u64) -> Option<u64> {
    let is_believed = ![0, 4 << 10, 16 << 10, 64 << 10].contains(&len);
    len.checked_sub(file.stream_position().ok()?)
        .filter(|_| is_believed)
}

/// Opens the secret, and gives its length if that is known.
fn open(path: &Path, session: &mut Session) -> Result<(File, Option<u64>)> {
    let failed = |error: io::Error| Failure::reading(&source::repeatable(path, &error), &error);
    let owned = path.to_owned();
    let open = move || {
        let path = &owned;
        let file = match is_standard(path) {
            true => sys::stdin()?,
            false if Stat::at(path)?.kind == Kind::Directory => return Ok(None),
            false => File::open(path)?,
        };
        Ok(Some((Stat::of(&file)?, file)))
    };
    let opened = within(session.options.timeout, open).map_err(failed)?;
    let Some((stat, file)) = opened.filter(|(stat, _)| stat.kind != Kind::Directory) else {
        return Err(Failure::new(format!("{} is a directory", shown(path)))
            .hint("Split an archive of it: tar -c DIR | shamir-mod split - --name DIR.tar ..."));
    };
    session.protect(path, stat.id);
    Ok((file, (stat.kind == Kind::File).then_some(stat.len)))
}
