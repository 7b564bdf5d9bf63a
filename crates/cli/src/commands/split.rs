//! `split`: a secret into a new set.

use std::io::Read;

use indicatif::DecimalBytes;
use share_set::foreign;

use super::vacancy;
use crate::args::{Format, Split};
use crate::input::prompt;
use crate::input::secret::Secret;
use crate::output::name::Name;
use crate::output::new_set::Request;
use crate::ui::console::{tell, working};
use crate::ui::failure::Result;
use crate::ui::session::Session;
use crate::ui::sites::SiteEntry;

pub(crate) fn split(args: &Split, session: &mut Session) -> Result<()> {
    let request = Request::new(&args.new, args.format, session)?;
    let mut secret = Secret::open(&args.file, "split", session)?;
    let name = request.name_or(Name::of_secret(&secret.path));
    vacancy::check(&request.sites, &name, session)?;
    let mut files = request.create(name, secret.exact_len(), session)?;
    let (options, len) = (session.options, secret.len);
    if let Some([taken, spread]) = len.and_then(|len| sizes(args, &request, len))
        && !options.quiet
    {
        tell(format_args!(
            "This will write {taken}, where --spread would write {spread}."
        ));
    }
    let reader = secret.reader(|terminal| {
        let typed = prompt::hidden_secret(terminal)?;
        if typed.ends_with(b"\n") {
            session.warn("the typed secret ends in a line end, which is part of it. shamir-mod kit leaves that off");
        }
        Ok(typed)
    })?;
    let (threshold, holders, outputs) = (args.new.threshold, request.holders, &mut files.binary);

    session.files = match args.format {
        None => {
            let dealt = working(options, "Splitting", len, |run| {
                share_set::split(reader, &request.options, outputs, run)
            });
            let dealt = secret.conclude(dealt)?;
            let written = files.commit_set(&dealt, session)?;
            session.sites =
                Vec::from_iter(request.sites.iter().map(|site| SiteEntry::new(&site.name)));
            if let Some([taken, spread]) = sizes(args, &request, dealt.secret_len()) {
                session.say(format!(
                    "\nThis set takes {taken}. With --spread it would take {spread}, need no public file, and rest on AES-256."
                ));
            }
            written
        }
        Some(Format::Gfshare) => {
            let secret_len = working(options, "Splitting", len, |run| {
                foreign::split_gfshare(reader, threshold, outputs, run)
            });
            files.commit(secret.conclude(secret_len)?, None::<&str>, None, session)?
        }
        Some(Format::Vault) => {
            let mut counted = reader.take(u64::MAX);
            let lines = foreign::split_vault(&mut counted, threshold, holders);
            let secret_len = u64::MAX - counted.limit();
            drop(counted);
            files.commit(secret_len, secret.conclude(lines)?, None, session)?
        }
    };
    Ok(())
}

/// For a default split of a large secret, what the set takes, and what a spread one would.
fn sizes(args: &Split, request: &Request<'_>, secret_len: u64) -> Option<[DecimalBytes; 2]> {
    let new = &args.new;
    let chosen =
        args.format.is_some() || new.code.is_some() || new.short || new.spread || new.local_repair;
    let (t, n) = (new.threshold as u64, request.holders as u64);
    let columns = n + request.sites.len().max(1) as u64 * (n + 1 - t);
    let spelled = |len: u64| {
        DecimalBytes(if new.armor {
            (len / 48).saturating_mul(65)
        } else {
            len
        })
    };
    (!chosen && secret_len >= 1 << 20).then(|| {
        [
            secret_len.saturating_mul(columns),
            secret_len.saturating_mul(n) / t,
        ]
        .map(spelled)
    })
}
