//! The shares of other tools, as a command was given them.

mod gfshare;
pub(crate) mod starts;
mod vault;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use share_set::foreign::{self, Fault, ForeignError, Share, Shares, Unreadable};
use share_set::{Error, Piece, Run, Status};

use crate::args::Format;
use crate::input::source::{self, Source};
use crate::ui::console::working;
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, listed};

const WRAPPED: &str = "these lines could be whole keys or the parts of wrapped ones; \
                       if a key runs over several lines, join them";

pub(crate) struct Foreign {
    pub(crate) shares: Shares<'static>,
    /// For each share, the index of its entry in the session.
    entries: Vec<usize>,
    format: Format,
    pub(crate) threshold: Option<usize>,
    /// Whether the threshold is that of the keys' own text, and was not given.
    is_stated: bool,
    /// The option with which this command takes the threshold.
    flag: &'static str,
    secret_len: Option<u64>,
    may_be_wrapped: bool,
}

/// What the inputs held, in either format.
#[derive(Default)]
struct Gathered {
    /// Each with the index of its entry.
    shares: Vec<(usize, Share<'static>)>,
    threshold: Option<usize>,
    secret_len: Option<u64>,
    /// Whether something that was meant as a share could not be used.
    lost: bool,
    /// Files that are lost shares if they are named like the shares, and otherwise just lie there.
    strays: Vec<PathBuf>,
    may_be_wrapped: bool,
    paths: BTreeSet<Vec<u8>>,
}

impl Gathered {
    fn new(threshold: Option<usize>, sources: &[Source]) -> Self {
        let paths = sources
            .iter()
            .map(|source| bytes(&source.path).to_vec())
            .collect();
        Self {
            threshold,
            paths,
            ..Self::default()
        }
    }

    fn add(
        &mut self,
        path: &Path,
        line: Option<usize>,
        share: Share<'static>,
        session: &mut Session,
    ) {
        let mut entry = Entry::new(path, line);
        entry.piece = share.x().map(|x| Piece::Share(x.into()));
        self.shares.push((session.add(entry), share));
    }

    /// Whether at least two paths start with `start`.
    fn several_start(&self, start: &[u8]) -> bool {
        let mut from = self.paths.range(start.to_vec()..);
        from.nth(1).is_some_and(|path| path.starts_with(start))
    }

    /// Records a file that holds no share. One of a known kind was meant to, unless it is hidden,
    /// lies beside what it unpacks to, or is the secret that the shares are named after. For the
    /// kinds that any folder has, its name must say so too.
    fn pass_over(
        &mut self,
        path: &Path,
        kind: Option<Unreadable>,
        otherwise: &str,
        session: &mut Session,
    ) {
        let is_decrypted =
            path.extension().is_some() && self.paths.contains(bytes(&path.with_extension("")));
        let is_hidden = file_name(path).starts_with(b".");
        match kind {
            None => {}
            Some(
                Unreadable::Packed { .. }
                | Unreadable::Zeros
                | Unreadable::Picture
                | Unreadable::Pdf
                | Unreadable::Document
                | Unreadable::Placeholder(_),
            ) => {
                // iCloud hides its placeholders.
                let is_shown = !is_hidden || kind == Some(Unreadable::Placeholder("iCloud"));
                let is_secret = self.several_start(&[bytes(path), b"."].concat());
                if is_shown && !is_decrypted && !is_secret {
                    self.strays.push(path.to_owned());
                }
            }
            Some(_) => self.lost |= !is_decrypted && !is_hidden,
        }
        let problem = kind.map_or(otherwise.into(), |kind| kind.to_string());
        session.reject(path, Status::Foreign, problem);
    }

    /// Whether a stray starts as a file with a share does, up to a number, or has its extension.
    fn has_lost_stray(&self, session: &Session) -> bool {
        let names = (self.shares.iter()).map(|(entry, _)| file_name(&session.files[*entry].path));
        let stems: BTreeSet<_> = names.clone().filter_map(before_number).collect();
        let ends: BTreeSet<_> = names.filter_map(|name| extensions(name).last()).collect();
        self.strays.iter().any(|path| {
            let name = file_name(path);
            let name = name.strip_prefix(b".").unwrap_or(name);
            before_number(name).is_some_and(|stem| stems.contains(stem))
                || extensions(name).any(|end| ends.contains(end))
        })
    }
}

fn before_number(name: &[u8]) -> Option<&[u8]> {
    Some(&name[..name.iter().position(u8::is_ascii_digit)?])
}

fn extensions(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|&c| c == b'.').skip(1)
}

fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn file_name(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

impl Foreign {
    /// Opens the shares and checks that there are enough.
    pub(crate) fn gather(
        format: Format,
        paths: &[PathBuf],
        threshold: Option<NonZeroUsize>,
        flag: &'static str,
        session: &mut Session,
    ) -> Result<Self> {
        let threshold = threshold.map(NonZeroUsize::get);
        let sources = source::open_all(paths, session)?;
        let (tool, found) = match format {
            Format::Gfshare => (
                foreign::Format::Gfshare,
                gfshare::gather(sources, threshold, session),
            ),
            Format::Vault => (
                foreign::Format::Vault,
                vault::gather(sources, threshold, session)?,
            ),
        };
        let lost = found.lost || found.has_lost_stray(session);
        let (entries, shares): (_, Vec<_>) = found.shares.into_iter().unzip();
        let this = Self {
            shares: Shares::new(tool, shares, found.threshold),
            entries,
            format,
            threshold: found.threshold,
            is_stated: threshold != found.threshold,
            flag,
            secret_len: found.secret_len,
            may_be_wrapped: found.may_be_wrapped,
        };
        this.absorb(session);
        let ready = match this.shares.ready() {
            Ok(_) if lost && found.threshold.is_none() => Err(ForeignError::NeedThreshold.into()),
            ready => ready,
        };
        ready.map_err(|error| this.explain(error, session))?;
        Ok(this)
    }

    /// Runs a job on the shares under a progress bar, and records what it found out about each.
    pub(crate) fn work<T>(
        &mut self,
        verb: &'static str,
        session: &mut Session,
        job: impl FnOnce(&mut Shares<'static>, Run<'_>) -> std::result::Result<T, Error>,
    ) -> Result<T> {
        let result = working(session.options, verb, self.secret_len, |run| {
            job(&mut self.shares, run)
        });
        self.absorb(session);
        result.map_err(|error| self.explain(error, session))
    }

    /// Copies what the library has learnt into the session.
    fn absorb(&self, session: &mut Session) {
        for (&entry, fault) in self.entries.iter().zip(self.shares.faults()) {
            let status = match fault {
                Some(Fault::Read(_)) => Status::Unreadable,
                Some(Fault::Unreadable(Unreadable::Zeros)) => Status::Damaged,
                Some(Fault::Unreadable(_)) => Status::Foreign,
                _ => Status::Damaged,
            };
            fault
                .iter()
                .for_each(|fault| session.files[entry].blame(status, fault));
        }
        starts::name_parts(session, |path| {
            self.format == Format::Vault || foreign::gfshare_point(file_name(path)).is_none()
        });
    }

    fn explain(&self, error: Error, session: &Session) -> Failure {
        let (flag, mut hints) = (self.flag, Vec::new());
        match &error {
            Error::Foreign(ForeignError::NeedThreshold | ForeignError::Lengths)
                if self.threshold.is_none() =>
            {
                let flawed = listed(session.flawed().map(Entry::name));
                hints.push(format!(
                    "Correct or leave out {flawed}, or give the threshold with {flag}."
                ));
            }
            Error::Foreign(ForeignError::TooFewShares { have, needed }) => {
                if self.is_stated {
                    hints.push(format!(
                        "The keys' own text states a threshold of {needed}."
                    ));
                }
                let lacking = counted(needed - have, "more share");
                hints.push(format!(
                    "{}Add {lacking} of this set.",
                    same_points(session)
                ));
                match (have, self.threshold, self.format) {
                    (1, None, Format::Vault) => {
                        hints.push(format!("If one key is all that it takes, give {flag} 1."));
                    }
                    (0, None, Format::Gfshare) => {
                        hints.push(format!("If each file is the whole secret, give {flag} 1."));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        if self.may_be_wrapped && matches!(error, Error::Foreign(_)) {
            hints.push(format!("Note that {WRAPPED}."));
        }
        hints.iter().fold(error.into(), Failure::hint)
    }

    /// Says how far the recovered secret can be trusted.
    pub(crate) fn judge(&self, session: &mut Session) {
        session.fact("verified", self.shares.is_verified());
        if self.may_be_wrapped {
            session.warn(WRAPPED);
        }
        let remedy = match self.threshold {
            _ if self.shares.is_verified() => {
                return session.say("The spare shares confirm the result.");
            }
            Some(1) => "a wrong share gives a wrong secret".into(),
            Some(_) => "a wrong share gives a wrong secret. Add a spare share to check it".into(),
            None => format!(
                "a wrong or missing share gives a wrong secret. Give {} and a spare share to check it",
                self.flag
            ),
        };
        session.warn(format!(
            "the result is unverified: this format has no integrity check, so {remedy}."
        ));
    }
}

/// A sentence for each x that several of the shares have.
fn same_points(session: &Session) -> String {
    let groups = session.repeated_shares().into_iter();
    groups
        .map(|(x, names)| format!("{names} have the same x, {x}. "))
        .collect()
}
