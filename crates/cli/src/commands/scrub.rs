//! What `verify` says of sites: how each stands, and how many more may be lost.

use std::collections::BTreeSet;

use share_set::{Found, Piece, Status, Verdict};

use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, listed};

/// A line for each site, and one for them all. Without sites there is none.
pub(super) fn standing(set: Option<&(Found, Verdict)>, session: &mut Session) -> Vec<String> {
    let Some((set, verdict)) = set.filter(|_| !session.sites.is_empty()) else {
        return Vec::new();
    };
    let opens = matches!(verdict, Verdict::Opens { .. });
    let spare = opens.then(|| to_spare(set, session));
    session.fact("sites_to_spare", spare);
    let total = match spare {
        Some(spare) => format!("{} may be lost.", counted(spare, "more site")),
        None => "These sites alone do not recover the secret.".into(),
    };
    let lines = session.sites.iter().map(|site| site.line(&session.files));
    lines.chain([total]).collect()
}

/// How many sites may go, whichever they are, and leave a quorum of intact files.
fn to_spare(set: &Found, session: &Session) -> usize {
    let (mut seen, mut shares, mut publics) = (BTreeSet::new(), Vec::new(), 0);
    for site in &session.sites {
        let intact = (site.files(&session.files)).filter(|entry| entry.status == Status::Ok);
        let pieces = BTreeSet::from_iter(intact.filter_map(|entry| entry.piece));
        publics += usize::from(pieces.contains(&Piece::Public));
        let own = pieces.into_iter().filter_map(Piece::share);
        shares.push(own.filter(|&share| seen.insert(share)).count());
    }
    // The worst is to lose those with the most shares.
    shares.sort_unstable_by(|a, b| b.cmp(a));
    let mut left = seen.len();
    let spare = shares.into_iter().take_while(|&lost| {
        left -= lost;
        left >= set.threshold()
    });
    match set.info().is_some_and(|set| set.has_public_file()) {
        true => spare.count().min(publics.saturating_sub(1)),
        false => spare.count(),
    }
}

pub(super) fn all_sites_passed(session: &Session) -> Result<()> {
    let all = (session.sites.iter()).map(|site| (&site.name, site.status(&session.files)));
    let failed = all.filter(|&(_, status)| status != "ok");
    let failed = Vec::from_iter(failed.map(|(name, status)| format!("{name} ({status})")));
    if failed.is_empty() {
        return Ok(());
    }
    let (count, sites) = (failed.len(), counted(session.sites.len(), "site"));
    let failure = Failure::new(format!("{count} of {sites} failed: {}", listed(failed)));
    Err(failure.hint("With the same sites, shamir-mod repair mends those that answer."))
}
