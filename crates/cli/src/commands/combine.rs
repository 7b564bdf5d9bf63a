//! `combine`: enough shares into the secret.

use std::path::Path;

use share_set::Status;

use crate::args::Combine;
use crate::input::quorum::Quorum;
use crate::output::commit::commit;
use crate::output::destinations::Destinations;
use crate::output::{Content, Output};
use crate::ui::failure::Result;
use crate::ui::session::Session;
use crate::ui::words::{counted, is_standard, shown};

pub(crate) fn combine(args: &Combine, session: &mut Session) -> Result<()> {
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    let claim = |session: &Session| Destinations::new(session).claim(path, Content::Secret);
    if is_standard(path) {
        // Wrong usage is refused before a pipe is read or a share typed.
        claim(session)?;
    }
    let quorum = Quorum::gather(
        &args.from,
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
    let secret_len = quorum.combine(&mut secret, session)?;
    commit(vec![secret], session)?;

    if let Some(set) = set {
        if (session.files.iter()).any(|entry| entry.status == Status::Damaged) {
            let command = if set.is_sealed() { "reshare" } else { "repair" };
            session.say(format!(
                "The damage did no harm to the secret. Mend the set with: shamir-mod {command}"
            ));
        }
        session.say(format!("The shares are of set {}.", set.fingerprint()));
    }
    session.fact("bytes", secret_len);
    let place = match is_standard(path) {
        true => String::new(),
        false => format!(" into {}", shown(path)),
    };
    session.say(format!("Recovered {}{place}.", counted(secret_len, "byte")));
    Ok(())
}
