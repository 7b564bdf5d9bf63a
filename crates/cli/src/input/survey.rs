//! Finding the files of one name at every site, and judging whether they can be believed.

use std::collections::{BTreeSet, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use share_set::{Piece, SetInfo, Status};

use crate::args::Sites;
use crate::input::download::RemoteFile;
use crate::input::patient::within;
use crate::output::name::{Name, own_stem};
use crate::site::{AT_ONCE, Listed, Site, Storage};
use crate::sys::threads::{lock, side_by_side};
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result, cause};
use crate::ui::session::Session;
use crate::ui::sites::SiteEntry;
use crate::ui::words::{counted, escaped, listed};

/// The most files of one name that are read at one site. It should have two.
const MAX_NAMESAKES: usize = 64;

/// What the sites hold. A command that was given none has an empty one.
#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) sites: Vec<Site>,
    pub(crate) files: Vec<SiteFile>,
    /// The sites that are directories, and are not there.
    pub(crate) absent: HashSet<usize>,
}

pub(crate) struct SiteFile {
    pub(crate) site: usize,
    pub(crate) name: OsString,
    len: u64,
    /// The session's entries for what it holds, once it has been opened.
    pub(crate) entries: Range<usize>,
}

impl Survey {
    /// Lists the files of `name` or, without one, of the only name that the sites hold.
    pub(crate) fn of_one_name(
        args: &Sites,
        name: Option<&OsStr>,
        session: &mut Session,
    ) -> Result<Self> {
        Self::of_name(Site::all(args, session)?, Name::chosen(name)?, session)
    }

    /// The same, for a `name` that the files may or may not have.
    pub(crate) fn of_likely_name(
        args: &Sites,
        name: Option<&OsStr>,
        session: &mut Session,
    ) -> Result<Self> {
        let survey = Self::of_one_name(args, name, session)?;
        if name.is_none() || !survey.files.is_empty() {
            return Ok(survey);
        }
        session.sites.clear();
        Self::of_name(survey.sites, None, session)
    }

    fn of_name(sites: Vec<Site>, mut name: Option<Name>, session: &mut Session) -> Result<Self> {
        let survey = Self::new(sites, name.as_ref(), session);
        if name.is_none() {
            let names = BTreeSet::from_iter(survey.files.iter().filter_map(|f| own_stem(&f.name)));
            if names.len() > 1 {
                session.sites.retain(|site| site.failure.is_some());
                let names = listed(names.into_iter().map(escaped));
                return Err(Failure::usage(format!("the sites hold {names}"))
                    .hint("Say which with --name, or for reshare --from-name. shamir-mod inspect lists them all."));
            }
            name = Name::chosen(names.first().copied())?;
        }
        if !survey.sites.is_empty() {
            session.name = name.map(|name| name.stem().into());
        }
        Ok(survey)
    }

    /// Lists the files of `name`, or of every name.
    pub(crate) fn new(sites: Vec<Site>, name: Option<&Name>, session: &mut Session) -> Self {
        let timeout = session.options.timeout;
        let list = |site: &Site| {
            let stem = name.map(|name| site.spelling(name.stem())).transpose()?;
            let wanted = move |file: &OsStr| {
                own_stem(file).is_some_and(|found| stem.as_ref().is_none_or(|stem| stem == found))
            };
            match (&site.storage, site.clone()) {
                (Storage::Directory(_), site) => within(timeout, move || site.list(wanted)),
                (Storage::Remote(_), site) => site.list(wanted),
            }
            .and_then(few_of_each_name)
        };
        let mut survey = Self::default();
        for (site, listing) in sites.iter().zip(side_by_side(&sites, AT_ONCE, list)) {
            let (mut entry, site) = (SiteEntry::new(&site.name), site.name.index);
            match listing {
                Ok(files) if files.is_empty() => {
                    entry.lacks = Some(name.map_or("it holds no set".into(), |name| {
                        format!("it holds no file of {}", escaped(name.stem()))
                    }));
                }
                Ok(files) => survey.files.extend(files.into_iter().map(|file| SiteFile {
                    site,
                    name: file.name,
                    len: file.len,
                    entries: 0..0,
                })),
                Err(error) => {
                    if error.kind() == io::ErrorKind::NotFound {
                        survey.absent.insert(site);
                    }
                    entry.failure = Some(cause(&error));
                }
            }
            session.sites.push(entry);
        }
        Self { sites, ..survey }
    }

    /// Fetches the start of each file that is at a remote.
    pub(crate) fn fetch_heads(&self) -> Vec<Option<io::Result<Arc<RemoteFile>>>> {
        // A site that has fallen silent is not waited for file by file.
        let silent = Mutex::new(HashSet::new());
        side_by_side(&self.files, AT_ONCE, |file| {
            let Storage::Remote(remote) = &self.sites[file.site].storage else {
                return None;
            };
            if lock(&silent).contains(&file.site) {
                return Some(Err(io::Error::other("its site has stopped answering")));
            }
            let opened = RemoteFile::open(remote, file.name.to_string_lossy().into(), file.len);
            if matches!(&opened, Err(error) if error.kind() == io::ErrorKind::TimedOut) {
                lock(&silent).insert(file.site);
            }
            Some(opened)
        })
    }

    /// Notes the sites that hold only a part of what each should hold of `set`.
    pub(crate) fn note_gaps(set: &SetInfo, session: &mut Session) {
        for site in session.sites.iter_mut().filter(|site| site.lacks.is_none()) {
            let pieces = Vec::from_iter(site.files(&session.files).map(|entry| entry.piece));
            let (has_share, has_public) = (
                pieces.iter().any(|piece| *piece != Some(Piece::Public)),
                pieces
                    .iter()
                    .any(|piece| piece.and_then(Piece::share).is_none()),
            );
            site.lacks = match (has_share, has_public || !set.has_public_file()) {
                (false, _) => Some("it lacks a share".into()),
                (_, false) => Some("it lacks the public file".into()),
                _ => None,
            };
        }
    }

    /// Refuses a set that a hostile site could have planted, while the sites that would have given
    /// it away are silent. For a set that was not named by its fingerprint.
    pub(crate) fn doubt(&self, set: &SetInfo, session: &mut Session) -> Result<()> {
        let files = &session.files;
        let is_share = |entry: &Entry| {
            entry.status != Status::Foreign && entry.piece.and_then(Piece::share).is_some()
        };
        let holding = (session.sites.iter()).filter(|site| site.files(files).any(is_share));
        let (holding, given) = (holding.count(), self.sites.len());
        let beside = (files.iter()).filter(|entry| entry.site.is_none() && is_share(entry));
        let doubt = if set.holders() < given {
            let holders = counted(set.holders(), "holder");
            format!("the set has {holders}, and {given} sites were given")
        } else if holding + beside.count() < set.threshold().max(2).min(given) {
            format!("its shares come from {} alone", counted(holding, "site"))
        } else {
            return Ok(());
        };
        // Files of which nothing can be made may be what is left of the true set.
        let is_silent = |site: &&SiteEntry| {
            site.is_silent(files)
                || (!site.files(files).any(is_share)
                    && site.files(files).any(|entry| entry.piece.is_none()))
        };
        let silent = listed(
            session
                .sites
                .iter()
                .filter(is_silent)
                .map(|site| &site.name),
        );
        if silent.is_empty() {
            session.warn(format!("{doubt}: compare its fingerprint with yours"));
            return Ok(());
        }
        let failure = Failure::new(format!(
            "a site may have planted set {}: {doubt}, while {silent} did not answer or made no sense",
            set.fingerprint()
        ));
        Err(failure.hint("If that is the fingerprint noted at the split, give it with --set."))
    }
}

/// Each file costs time and memory, so a hostile site must not be able to offer thousands.
fn few_of_each_name(files: Vec<Listed>) -> io::Result<Vec<Listed>> {
    let mut stems = Vec::from_iter(files.iter().map(|file| own_stem(&file.name)));
    stems.sort_unstable();
    match stems
        .chunk_by(|a, b| a == b)
        .any(|run| run.len() > MAX_NAMESAKES)
    {
        true => Err(io::Error::other(format!(
            "it holds more than {MAX_NAMESAKES} files of one set's name"
        ))),
        false => Ok(files),
    }
}
