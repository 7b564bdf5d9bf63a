//! `reshare`: a quorum into a new set, with the secret never on disk.

use crate::args::Reshare;
use crate::input::quorum::Quorum;
use crate::output::name::Name;
use crate::output::new_set::Request;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;

pub(crate) fn reshare(args: &Reshare, session: &mut Session) -> Result<()> {
    let request = Request::new(&args.new, None)?;
    if request.needs_directory() && args.new.output.is_none() {
        return Err(Failure::usage(
            "reshare needs -o DIR, so that old and new files stay apart",
        ));
    }
    let threshold = (args.from_threshold, "--from-threshold");
    let quorum = Quorum::gather(&args.from, args.format, threshold, session, |_| Ok(()))?;
    let old = quorum.set();
    if let Some(old) = &old {
        session.fact("old_fingerprint", old.fingerprint().to_string());
    }
    let mut files = request.create(Name::of_set(session), session)?;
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
