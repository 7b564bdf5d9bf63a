//! `reshare`: a quorum into a new set, with the secret never on disk.

use super::vacancy;
use crate::args::{Reshare, Sites};
use crate::input::quorum::Quorum;
use crate::input::survey::Survey;
use crate::output::name::Name;
use crate::output::new_set::Request;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;

pub(crate) fn reshare(args: &Reshare, session: &mut Session) -> Result<()> {
    let request = Request::new(&args.new, None, session)?;
    if request.needs_directory() && args.new.output.is_none() {
        return Err(Failure::usage(
            "reshare needs -o DIR or --site, so that old and new files stay apart",
        ));
    }
    let threshold = (args.from_threshold, "--from-threshold");
    let from = Sites {
        site: args.from_site.clone(),
        sites: args.from_sites.clone(),
    };
    let survey = match &args.from_name {
        Some(name) => Survey::of_one_name(&from, Some(name), session)?,
        None => Survey::of_likely_name(&from, args.new.name.as_deref(), session)?,
    };
    let quorum = Quorum::gather(
        (&args.from, survey),
        args.format,
        threshold,
        session,
        |_| Ok(()),
    )?;
    let old = quorum.set();
    if let Some(old) = &old {
        session.fact("old_fingerprint", old.fingerprint().to_string());
    }
    let name = request.name_or(Name::of_set(session));
    vacancy::check(&request.sites, &name, session)?;
    let mut files = request.create(name, None, session)?;
    let dealt = quorum.reshare(&request.options, &mut files.binary, session)?;
    if old.is_some_and(|old| old.is_sealed()) && !args.new.sealed {
        session.warn("the old set is sealed, but the new one is not: whoever recovers it could forge its files. To keep the seal, reshare with --sealed.");
    }
    let written = files.commit_set(&dealt, session)?;
    session.written_fact(&written);
    session.say(
        "\nThe old shares do not mix with these, but enough of them still recover the secret.",
    );
    session.say("Have them destroyed once the new ones are in place.");
    Ok(())
}
