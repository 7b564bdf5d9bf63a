//! `reshare`: a quorum into a new set, with the secret never on disk.

use crate::args::Reshare;
use crate::input::foreign::Foreign;
use crate::input::given::Given;
use crate::output::name::Name;
use crate::output::new_set::Plan;
use crate::ui::console::working;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Entry, Session};

pub(crate) fn reshare(args: &Reshare, session: &mut Session) -> Result<()> {
    let plan = Plan::new(&args.new, None)?;
    if plan.needs_directory() && args.new.output.is_none() {
        return Err(Failure::usage(
            "reshare needs -o DIR, so that old and new files stay apart",
        ));
    }
    let (dealt, files) = if let Some(format) = args.format {
        let flag = "--from-threshold";
        let mut given =
            Foreign::gather(format, &args.from.paths, args.from_threshold, flag, session)?;
        let mut files = plan.create(Name::of_set(session), session)?;
        let dealt = working(session.options, "Resharing", given.secret_len, |run| {
            given.shares.reshare(&plan.options, &mut files.binary, run)
        });
        given.absorb(session);
        let dealt =
            dealt.map_err(|error| files.explain(error, |error| given.explain(error, session)))?;
        given.judge(session);
        (dealt, files)
    } else {
        let mut given = Given::gather(&args.from, session)?;
        let (inputs, old) = given.open_quorum(session)?;
        session.fact("old_fingerprint", old.fingerprint().to_string());
        let mut files = plan.create(Name::of_set(session), session)?;
        let outcome = working(
            session.options,
            "Resharing",
            given.secret_len(&inputs),
            |run| inputs.reshare(&plan.options, &mut files.binary, run),
        );
        let dealt = given.conclude(outcome, session);
        if dealt.is_ok() && old.is_sealed() && !args.new.sealed {
            session.warn("the old set is sealed, but the new one is not: whoever recovers it could forge its files. To keep the seal, reshare with --sealed.");
        }
        (
            dealt.map_err(|error| files.explain(error, |error| given.explain(error, session)))?,
            files,
        )
    };
    let written = files.commit_set(&dealt, session)?;
    session.fact(
        "written",
        written.iter().map(Entry::to_json).collect::<Vec<_>>(),
    );
    session.say(
        "\nThe old shares do not mix with these, but enough of them still recover the secret.",
    );
    session.say("Have them destroyed once the new ones are in place.");
    plan.warn(dealt.secret_len(), session);
    Ok(())
}
