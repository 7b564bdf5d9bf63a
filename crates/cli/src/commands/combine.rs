//! `combine`: enough shares into the secret.

use std::path::Path;

use share_set::{Error, Status};

use crate::args::Combine;
use crate::input::foreign::Foreign;
use crate::input::given::Given;
use crate::output::claims::Claims;
use crate::output::commit::commit;
use crate::output::{Content, Output};
use crate::ui::console::working;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, is_standard, shown};

pub(crate) fn combine(args: &Combine, session: &mut Session) -> Result<()> {
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    if is_standard(path) {
        // Wrong usage is refused before a pipe is read or a share typed.
        claim(path, session)?;
    }
    let unwritten = |error: std::io::Error| Failure::writing(path, &error);
    let (secret_len, secret) = if let Some(format) = args.format {
        let mut given = Foreign::gather(format, &args.from.paths, args.threshold, "-t", session)?;
        claim(path, session)?;
        let mut secret = Output::create(path, Content::Secret)?;
        let result = working(session.options, "Combining", given.secret_len, |run| {
            given.shares.combine(&mut secret, run)
        });
        given.absorb(session);
        let secret_len = result.map_err(|error| match error {
            Error::WriteSecret(error) => unwritten(error),
            other => given.explain(other, session),
        })?;
        given.judge(session);
        (secret_len, secret)
    } else {
        let mut given = Given::gather(&args.from, session)?;
        claim(path, session)?;
        let (inputs, set) = given.open_quorum(session)?;
        session.set_facts(&set);
        // Standard input may have become an input by now.
        claim(path, session)?;
        let mut secret = Output::create(path, Content::Secret)?;
        let total = given.secret_len(&inputs);
        let outcome = working(session.options, "Combining", total, |run| {
            inputs.combine(&mut secret, run)
        });
        let secret_len = given
            .conclude(outcome, session)
            .map_err(|error| match error {
                Error::WriteSecret(error) => unwritten(error),
                other => given.explain(other, session),
            })?;
        if session
            .files
            .iter()
            .any(|entry| entry.status == Status::Damaged)
        {
            let command = if set.is_sealed() { "reshare" } else { "repair" };
            session.say(format!(
                "The damage did no harm to the secret. Mend the set with: shamir-mod {command}"
            ));
        }
        session.say(format!("The shares are of set {}.", set.fingerprint()));
        (secret_len, secret)
    };
    commit(vec![secret], session)?;
    session.fact("bytes", secret_len);
    let place = if is_standard(path) {
        String::new()
    } else {
        format!(" into {}", shown(path))
    };
    session.say(format!("Recovered {}{place}.", counted(secret_len, "byte")));
    Ok(())
}

fn claim(path: &Path, session: &Session) -> Result<()> {
    Claims::new(session).claim(path, Content::Secret)
}
