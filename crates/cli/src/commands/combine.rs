//! `combine`: enough shares into the secret.

use std::path::Path;

use share_set::{Rescued, Status};

use crate::args::Combine;
use crate::input::quorum::Quorum;
use crate::input::survey::Survey;
use crate::output::commit::commit;
use crate::output::destinations::Destinations;
use crate::output::{Content, Output};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, destination, is_standard, shown};

pub(crate) fn combine(args: &Combine, session: &mut Session) -> Result<()> {
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    let claim = |session: &Session| Destinations::new(session).claim(path, Content::Secret);
    if is_standard(path) {
        // Wrong usage is refused before a pipe is read or a share typed.
        claim(session)?;
    }
    let survey = Survey::of_one_name(&args.at, args.name.as_deref(), session)?;
    let quorum = Quorum::gather(
        (&args.from, survey),
        args.format,
        (args.threshold, "-t"),
        session,
        claim,
    )?;
    let set = quorum.set();
    set.iter().for_each(|set| session.set_facts(set));
    // Standard input may have become an input by now.
    claim(session)?;
    let mut secret = Output::create(path, Content::Secret)?;
    let (secret_len, rescued) = match args.keep_going {
        true => (quorum.rescue(&mut secret, session)).map(|all| (all.secret_len, Some(all)))?,
        false => (quorum.combine(&mut secret, session)?, None),
    };
    commit(vec![secret], session)?;
    session.fact("bytes", secret_len);
    rescued.map_or(Ok(()), |rescued| tell_losses(&rescued, path, session))?;

    if let Some(set) = set {
        if (session.files.iter()).any(|entry| entry.status == Status::Damaged) {
            let command = if set.is_sealed() { "reshare" } else { "repair" };
            session.say(format!(
                "The damage did no harm to the secret. Mend the set with: shamir-mod {command}"
            ));
        }
        session.say(format!("The shares are of set {}.", set.fingerprint()));
    }
    let place = match is_standard(path) {
        true => String::new(),
        false => format!(" into {}", shown(path)),
    };
    session.say(format!("Recovered {}{place}.", counted(secret_len, "byte")));
    Ok(())
}

/// Fails unless nothing was lost.
fn tell_losses(rescued: &Rescued, path: &Path, session: &mut Session) -> Result<()> {
    let lost = &rescued.lost;
    session.fact(
        "lost",
        Vec::from_iter(lost.iter().map(|range| vec![range.start, range.end])),
    );
    session.fact("end_known", rescued.end_is_known);
    let Some(last) = lost.last() else {
        return Ok(());
    };
    let zeros: u64 = lost.iter().map(|range| range.end - range.start).sum();
    let mut failure = Failure::new(format!(
        "some of the secret is past recovery: {} has {}, of which {zeros} are zeros for lost ones",
        destination(path),
        counted(rescued.secret_len, "byte")
    ));
    for range in lost.iter().filter(|range| !range.is_empty()) {
        failure = failure.hint(format!(
            "lost: from byte {} up to {}",
            range.start, range.end
        ));
    }
    if !rescued.end_is_known {
        failure = failure.hint(format!(
            "Its end is lost too: nothing tells how much followed byte {}.",
            last.start
        ));
    }
    Err(failure)
}
