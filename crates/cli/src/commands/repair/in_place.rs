//! `repair` with sites and no `-o`: each lost or damaged file is rebuilt where it belongs.

use std::collections::{BTreeMap, BTreeSet};

use share_set::{Inputs, Piece, SetInfo, Verdict};

use super::plan::{Mend, Plan};
use super::{rebuild, tell};
use crate::input::given::Given;
use crate::output::Copies;
use crate::output::at_sites::{Receiver, warn_of_quorums};
use crate::output::new_set::commit_pieces;
use crate::ui::console::working;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{listed, shown};

pub(super) fn mend(
    (mut given, inputs, set): (Given, Inputs<'static>, SetInfo),
    wanted: &[Piece],
    armor: bool,
    session: &mut Session,
) -> Result<()> {
    if !given.can_reopen() {
        return Err(Failure::usage(
            "to mend sites the inputs are read twice, so none can be a pipe",
        ));
    }
    given.fetch_all(session);
    let total = given.secret_len(&inputs);
    let mut audit = working(session.options, "Checking", total, |run| inputs.audit(run));
    given.absorb(&audit.reports, session);
    let secret_len = match audit.sets.pop() {
        Some((_, Verdict::Opens { secret_len, .. })) => Some(secret_len),
        Some((_, Verdict::Fails(error))) => return Err(given.explain(error, session)),
        _ => None,
    };
    let plan = Plan::new(&given, &audit.reports, &set, wanted, session)?;
    let armor = armor || is_armored(&set, session);
    let mut written = Vec::new();
    if !plan.mends.is_empty() {
        let len = |piece| set.file_len(piece, secret_len?, armor);
        let outputs = start(&plan.mends, &given, len)?;
        let is_file = |(piece, _): &(Piece, Copies)| !set.is_short() || *piece == Piece::Public;
        let (mut files, mut lines): (Vec<_>, Vec<_>) = outputs.into_iter().partition(is_file);
        let inputs = given.reopen(&set, session)?;
        // This pass reads less than the check, and so knows less.
        let checked = session.files.clone();
        let shares = rebuild(&given, inputs, &mut files, armor, session)?;
        session.files = checked;
        for (piece, copies) in &mut lines {
            let share = shares
                .iter()
                .find(|line| Piece::Share(line.index()) == *piece);
            copies.write_line(&share.expect("a repair gives every line").to_text())?;
        }
        written = commit_pieces(
            lines.into_iter().chain(files),
            Vec::new(),
            Some(&set),
            session,
        )?;
        for site in BTreeSet::from_iter(plan.mends.iter().map(|mend| mend.site)) {
            if given.survey.absent.contains(&site) {
                let name = &given.survey.sites[site].name;
                session.warn(format!(
                    "{name} was not there, and was created: is its disk mounted?"
                ));
            }
        }
        warn_of_quorums(&given.survey.sites, set.threshold(), session);
    }
    if !plan.obstacles.is_empty() {
        session.written_fact(&written);
        let failure = Failure::new("not every site could be mended");
        let rebuilt = (written.iter()).map(|entry| format!("Rebuilt {}.", shown(&entry.path)));
        return Err((plan.obstacles.into_iter().chain(rebuilt)).fold(failure, Failure::hint));
    }
    match written.is_empty() {
        true => {
            session.written_fact(&written);
            session.say("Nothing to repair at these sites.");
        }
        false => tell(&written, session),
    }
    if !plan.elsewhere.is_empty() {
        session.say(format!(
            "None of them has share {}. To rebuild one that is lost, add an empty site for it.",
            listed(plan.elsewhere)
        ));
    }
    Ok(())
}

/// Whether most of the set's files are in armor.
fn is_armored(set: &SetInfo, session: &Session) -> bool {
    let id = Some(set.fingerprint().id());
    let files = || (session.files.iter()).filter(|entry| entry.set == id && entry.line.is_none());
    2 * files().filter(|entry| entry.armored).count() > files().count()
}

fn start(
    mends: &[Mend],
    given: &Given,
    len: impl Fn(Piece) -> Option<u64>,
) -> Result<BTreeMap<Piece, Copies>> {
    let sites = BTreeSet::from_iter(mends.iter().map(|mend| mend.site));
    let receivers = Receiver::all(sites.iter().map(|&site| &given.survey.sites[site]))?;
    let receivers = BTreeMap::from_iter(sites.into_iter().zip(receivers));
    let mut outputs = BTreeMap::new();
    for mend in mends {
        let output = receivers[&mend.site].start(&mend.file, len(mend.piece), mend.replaces)?;
        (outputs.entry(mend.piece).or_insert(Copies(Vec::new())).0).push(output);
    }
    Ok(outputs)
}
