//! `split`: a secret into a new set.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use share_set::{Error, foreign};

use crate::args::{Format, Split};
use crate::input::prompt;
use crate::output::name::Name;
use crate::output::new_set::{Plan, describe};
use crate::sys::{self, FileId, Kind};
use crate::ui::console::working;
use crate::ui::discreet;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{is_standard, shown};

pub(crate) fn split(args: &Split, session: &mut Session) -> Result<()> {
    let plan = Plan::new(&args.new, args.format)?;
    let (file, len) = open(&args.file, session)?;
    let mut files = plan.create(Name::of_secret(&args.file), session)?;
    let secret: Box<dyn Read + Send> = match prompt::is_typed(&args.file, &file) {
        true => Box::new(Cursor::new(prompt::hidden_secret(file)?)),
        false => Box::new(file),
    };
    let unread = |error| match error {
        Error::ReadSecret(error) => Failure::reading(&args.file, &error),
        other => other.into(),
    };
    let (threshold, holders) = (args.new.threshold, args.new.holders);

    let (secret_len, lines) = match args.format {
        None => {
            let split = |run: share_set::Run<'_>| {
                share_set::split(secret, &plan.options, &mut files.binary, run)
            };
            let dealt = working(session.options, "Splitting", len, split);
            let dealt = dealt.map_err(|error| files.explain(error, unread))?;
            session.files = files.commit_set(&dealt, session)?;
            plan.warn(dealt.secret_len(), session);
            return Ok(());
        }
        Some(Format::Gfshare) => {
            let split = |run: share_set::Run<'_>| {
                foreign::split_gfshare(secret, threshold, &mut files.binary, run)
            };
            let secret_len = working(session.options, "Splitting", len, split);
            (
                secret_len.map_err(|error| files.explain(error, unread))?,
                Vec::new(),
            )
        }
        Some(Format::Vault) => {
            let mut counted = secret.take(u64::MAX);
            let lines = foreign::split_vault(&mut counted, threshold, holders).map_err(unread)?;
            (u64::MAX - counted.limit(), lines)
        }
    };
    let written = files.commit(lines, session)?;
    describe(&written, threshold, secret_len, session);
    session.say(format!(
        "These shares have no fingerprint and no integrity check, and do not record the\n\
         threshold. Note it, and give combine -t {threshold} and a spare share to check them."
    ));
    session.files = written;
    session.fact("threshold", threshold);
    session.fact("holders", holders);
    plan.warn(secret_len, session);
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
