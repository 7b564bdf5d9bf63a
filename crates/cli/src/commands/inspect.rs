//! `inspect`: what each file is, and what else recovery needs.

use std::ffi::OsStr;

use serde_json::{Map, Value};
use share_set::{Found, Piece, SetInfo, Status};

use crate::args::Inspect;
use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::output::name::{Name, own_stem};
use crate::site::Site;
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Session, set_json};
use crate::ui::words::{counted, escaped, listed};

pub(crate) fn inspect(args: &Inspect, session: &mut Session) -> Result<()> {
    let name = Name::chosen(args.name.as_deref())?;
    let survey = Survey::new(Site::all(&args.at, session)?, name.as_ref(), session);
    let mut given = Given::gather(&args.from, survey, session)?;
    let mut inputs = given.open_to_check(session)?;
    if inputs.sets().len() == 1 {
        // This checks share lines against their public file.
        given.select(&mut inputs, session)?;
    }
    let sets = inputs.sets();
    let mut lines = Vec::new();
    let mut shown = vec![false; session.files.len()];
    let mut described = sets_json(&sets);
    for (at, set) in sets.iter().enumerate() {
        lines.push(format!("set {}", set.id()));
        if let Some(name) = name_at_sites(set, &given) {
            lines.push(format!("  name {}", escaped(name)));
            described[at]["name"] = name.to_string_lossy().into();
        }
        lines.extend(parameters(set).into_iter().map(|line| format!("  {line}")));
        for entry in set.inputs().iter().map(|&input| given.entry(input)) {
            shown[entry] = true;
            lines.push(format!("  {}", identity(&session.files[entry])));
        }
        lines.push(format!("  {}", needs(set)));
    }
    let strays = session.files.iter().zip(shown).filter(|&(_, shown)| !shown);
    lines.extend(strays.map(|(entry, _)| entry.complaint()));
    lines.extend(session.site_complaints());
    session.list(&lines)?;
    session.fact("sets", described);
    if let [set] = &sets[..] {
        session.fact("fingerprint", set.id().to_string());
        session.fact("threshold", set.threshold());
        set.info().inspect(|info| session.set_facts(info));
    }

    if sets.is_empty() {
        // This fails, with the reason why nothing is usable.
        given.select(&mut inputs, session)?;
    }
    let sites = session.sites.iter().filter(|site| site.failure.is_some());
    let files = (session.files.iter()).filter(|entry| entry.status == Status::Unreadable);
    match (sites
        .map(|site| site.name.to_string())
        .chain(files.map(Entry::name)))
    .next()
    {
        Some(name) => Err(Failure::new(format!("cannot read {name}"))),
        None => Ok(()),
    }
}

/// What `--name` finds this set at the sites.
fn name_at_sites<'a>(set: &Found, given: &'a Given) -> Option<&'a OsStr> {
    let entry = given.entry(*set.inputs().first()?);
    let mut files = given.survey.files.iter();
    own_stem(&files.find(|file| file.entries.contains(&entry))?.name)
}

fn identity(entry: &Entry) -> String {
    match entry.piece {
        Some(piece) if entry.status == Status::Ok => {
            let armored = if entry.armored { ", armored" } else { "" };
            format!("{}: {piece}{armored}", entry.name())
        }
        _ => entry.complaint(),
    }
}

fn parameters(found: &Found) -> Vec<String> {
    let Some(set) = found.info() else {
        return vec![format!("short shares, threshold {}", found.threshold())];
    };
    let modes = [
        (set.is_short(), "short shares"),
        (set.is_spread(), "spread"),
        (set.is_sealed(), "sealed"),
        (set.has_local_repair(), "local repair"),
    ];
    let modes: String = modes
        .iter()
        .filter(|(on, _)| *on)
        .map(|(_, mode)| format!(", {mode}"))
        .collect();
    vec![
        format!(
            "threshold {} of {}{modes}",
            set.threshold(),
            counted(set.holders(), "share")
        ),
        format!(
            "code {}, chunks of {} bytes, format version {}",
            code(set),
            set.chunk_size(),
            set.version()
        ),
    ]
}

fn code(set: &SetInfo) -> String {
    match (set.field_degree(), set.prime()) {
        (Some(degree), _) => format!("{} over GF(2^{degree})", set.code()),
        (_, Some(prime)) => format!("{} with p = {prime}", set.code()),
        _ => set.code().to_string(),
    }
}

fn shares_needed(set: &Found) -> usize {
    set.threshold().saturating_sub(set.shares().len())
}

/// What recovery needs beyond the pieces at hand, if anything.
pub(super) fn lacking(set: &Found) -> String {
    let shares = Some(shares_needed(set))
        .filter(|&count| count > 0)
        .map(|count| counted(count, "more share"));
    let public = set.needs_public().then(|| Piece::Public.to_string());
    listed(shares.into_iter().chain(public))
}

fn needs(set: &Found) -> String {
    match lacking(set) {
        lacking if lacking.is_empty() => {
            "These suffice for recovery, if they are intact: verify checks that.".into()
        }
        lacking => format!("Recovery needs {lacking}."),
    }
}

pub(super) fn sets_json(sets: &[Found]) -> Value {
    let describe = |set: &Found| {
        let mut object: Map<String, Value> = set.info().map(set_json).unwrap_or_default();
        object.insert("fingerprint".into(), set.id().to_string().into());
        object.insert("threshold".into(), set.threshold().into());
        object.insert("shares".into(), set.shares().into());
        object.insert("shares_needed".into(), shares_needed(set).into());
        object.insert("public_needed".into(), set.needs_public().into());
        object
    };
    sets.iter().map(describe).collect()
}
