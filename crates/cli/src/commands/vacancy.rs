//! Whether the sites have room for a new set, and what to do with what stands in its way.

use share_set::{Found, Piece};

use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::output::name::Name;
use crate::site::Site;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, escaped, listed, shown};

/// Fails unless every site answers, and none has a file of this name.
pub(super) fn check(sites: &[Site], name: &Name, session: &Session) -> Result<()> {
    // These files are no inputs of the command.
    let mut session = Session::new(session.options);
    let survey = Survey::new(sites.into(), Some(name), &mut session);
    let failed = (session.sites.iter()).filter(|site| !survey.absent.contains(&site.name.index));
    let mut failed = failed.filter_map(|site| {
        Some(format!(
            "cannot write {}: {}",
            site.name,
            site.failure.as_ref()?
        ))
    });
    if let Some(first) = failed.next() {
        return Err(failed.fold(Failure::new(first), Failure::hint));
    }
    if survey.files.is_empty() {
        return Ok(());
    }
    let paths = (survey.files.iter()).map(|file| shown(&sites[file.site].path(&file.name)));
    let paths = Vec::from_iter(paths);
    let failure = Failure::new(format!(
        "{} already exists, and a set at a site is never replaced, not with --force either",
        paths[0]
    ));
    let mut given = Given::at_sites(survey, &mut session)?;
    let found = given.open(&mut session).sets();
    let advice = match &found[..] {
        _ if session
            .sites
            .iter()
            .any(|site| site.files(&session.files).any(|file| file.is_unread())) =>
        {
            "Not all of its files could be read. Use another --name.".into()
        }
        [set] => advice(set, name, &paths, &session),
        _ => format!(
            "Use another --name, or if they are of no use delete {}.",
            paths.join(", ")
        ),
    };
    Err(failure.hint(advice))
}

fn advice(set: &Found, name: &Name, paths: &[String], session: &Session) -> String {
    let (shares, info) = (set.shares().len(), set.info());
    let publics = session
        .files
        .iter()
        .filter(|file| file.piece == Some(Piece::Public));
    let (publics, paths) = (publics.count(), paths.join(", "));
    let interrupted = "If they are left from an interrupted split";
    match info.filter(|_| shares >= set.threshold() && !set.needs_public()) {
        Some(info)
            if shares == info.holders() && (!info.has_public_file() || publics >= shares) =>
        {
            "The set is whole. Use another --name, such as one with the date.".into()
        }
        Some(info) if !info.is_sealed() => format!(
            "The sites hold share {} of {}, which is enough: with the same sites, shamir-mod repair --name={} finishes that set. For a new one use another --name.",
            listed(set.shares()),
            info.holders(),
            escaped(name.stem())
        ),
        Some(_) => format!(
            "The sites hold enough to recover, but the set is sealed and cannot be finished. {interrupted}, and you still have the secret, delete {paths} and split again."
        ),
        None => format!(
            "The sites hold {}, and by themselves recover nothing. {interrupted}, delete {paths} and split again.",
            counted(shares, "share")
        ),
    }
}
