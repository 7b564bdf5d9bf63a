//! The shares of other tools, as a command was given them.

use std::collections::BTreeSet;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use share_set::foreign::{self, Fault, ForeignError, Share, Shares, VaultReader, gfshare_point};
use share_set::{Error, Piece, Status, has_magic};
use wiped::Wiped;

use crate::args::Format;
use crate::input::prompt;
use crate::input::source::{self, Body, Source, read_text};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Entry, Session};
use crate::ui::words::{counted, listed, shown};

const WRAPPED: &str = "each line was read by itself; if a key runs over several lines, join them";

pub(crate) struct Foreign {
    pub(crate) shares: Shares<'static>,
    /// For each share, the index of its entry in the session.
    entries: Vec<usize>,
    threshold: Option<usize>,
    /// The option with which this command takes the threshold.
    flag: &'static str,
    pub(crate) secret_len: Option<u64>,
    /// Whether what was read as several keys could be one that is wrapped.
    may_be_wrapped: bool,
}

/// Shares, each with the index of its entry.
type Found = Vec<(usize, Share<'static>)>;

impl Foreign {
    /// Opens the shares and checks that there are enough.
    pub(crate) fn gather(
        format: Format,
        paths: &[PathBuf],
        threshold: Option<NonZeroUsize>,
        flag: &'static str,
        session: &mut Session,
    ) -> Result<Self> {
        let mut threshold = threshold.map(NonZeroUsize::get);
        let sources = source::open_all(paths, session)?;
        let (mut secret_len, mut lost, mut may_be_wrapped) = (None, false, false);
        let (format, found) = match format {
            Format::Gfshare => (
                foreign::Format::Gfshare,
                gfshare(sources, &mut secret_len, &mut lost, session),
            ),
            Format::Vault => (
                foreign::Format::Vault,
                vault(
                    sources,
                    &mut threshold,
                    &mut lost,
                    &mut may_be_wrapped,
                    session,
                )?,
            ),
        };
        for (entry, share) in &found {
            session.files[*entry].piece = share.x().map(|x| Piece::Share(x.into()));
        }
        let (entries, shares): (_, Vec<_>) = found.into_iter().unzip();
        let this = Self {
            shares: Shares::new(format, shares, threshold),
            entries,
            threshold,
            flag,
            secret_len,
            may_be_wrapped,
        };
        this.absorb(session);
        let ready = this
            .shares
            .ready()
            .and_then(|_| match lost && threshold.is_none() {
                true => Err(ForeignError::NeedThreshold.into()),
                false => Ok(()),
            });
        ready.map_err(|error| this.explain(error, session))?;
        Ok(this)
    }

    /// Copies what the library has learnt into the session.
    pub(crate) fn absorb(&self, session: &mut Session) {
        for (&entry, fault) in self.entries.iter().zip(self.shares.faults()) {
            match fault {
                Some(fault @ Fault::Read(_)) => {
                    session.files[entry].blame(Status::Unreadable, fault)
                }
                Some(fault) => session.files[entry].blame(Status::Damaged, fault),
                None => {}
            }
        }
    }

    pub(crate) fn explain(&self, error: Error, session: &Session) -> Failure {
        let flawed = session
            .files
            .iter()
            .filter(|entry| entry.status != Status::Ok);
        let flawed = listed(flawed.map(Entry::name));
        let wrapped = (self.may_be_wrapped && matches!(error, Error::Foreign(_)))
            .then(|| format!("Note that {WRAPPED}."));
        let hint = match &error {
            Error::Foreign(ForeignError::NeedThreshold | ForeignError::Lengths)
                if self.threshold.is_none() =>
            {
                format!(
                    "Correct or leave out {flawed}, or give the threshold with {}.",
                    self.flag
                )
            }
            Error::Foreign(ForeignError::TooFewShares { have, needed }) => {
                let lacking = counted(needed - have, "more share");
                format!("{}Add {lacking} of this set.", same_points(session))
            }
            _ => return wrapped.iter().fold(error.into(), Failure::hint),
        };
        wrapped
            .iter()
            .fold(Failure::from(error).hint(hint), Failure::hint)
    }

    /// Says how far the recovered secret can be trusted.
    pub(crate) fn judge(&self, session: &mut Session) {
        session.fact("verified", self.shares.is_verified());
        let remedy = match self.threshold {
            _ if self.shares.is_verified() => {
                return session.say("The spare shares confirm the result.");
            }
            Some(_) => "a wrong share gives a wrong secret. Add a spare share to check it".into(),
            None => format!(
                "a wrong or missing share gives a wrong secret. Give {} and a spare share to check it",
                self.flag
            ),
        };
        session.warn(format!(
            "the result is unverified: this format has no integrity check, so {remedy}."
        ));
        if self.may_be_wrapped {
            session.warn(WRAPPED);
        }
    }
}

/// A sentence for each x that several of the shares have.
fn same_points(session: &Session) -> String {
    let groups = session.repeated_shares().into_iter();
    groups
        .map(|(x, names)| format!("{names} have the same x, {x}. "))
        .collect()
}

/// Records a file that holds no share.
fn pass_over(path: &Path, problem: &str, session: &mut Session) {
    let entry = session.add(Entry::new(path, None));
    session.files[entry].blame(Status::Foreign, problem);
}

/// `lost` is set if something that was meant as a share could not be used.
fn gfshare(
    sources: Vec<Source>,
    len: &mut Option<u64>,
    lost: &mut bool,
    session: &mut Session,
) -> Found {
    let (mut found, mut stems) = (Found::new(), BTreeSet::new());
    for Source { path, listed, body } in sources {
        let x = gfshare_point(path.as_os_str().as_encoded_bytes());
        let share = match (x, body) {
            (Some(x), Ok(Body::Stored(stored))) => {
                *len = (*len).max(Some(stored.len));
                Share::new(x, stored.reader())
            }
            (Some(x), Ok(Body::Stream(stream))) => Share::new(x, stream),
            (_, body) => {
                *lost |= !listed || x.is_some();
                match body {
                    Err(error) => source::unreadable(&path, &error, session),
                    Ok(_) => pass_over(
                        &path,
                        "a gfshare file's name ends in its x, .001 to .255",
                        session,
                    ),
                }
                continue;
            }
        };
        found.push((session.add(Entry::new(&path, None)), share));
        stems.insert(shown(path.file_stem().unwrap_or_default().as_ref()));
    }
    if stems.len() > 1 {
        let stems = listed(stems);
        session.warn(format!(
            "the files are named after {stems}, and may be of different sets"
        ));
    }
    found
}

fn vault(
    sources: Vec<Source>,
    threshold: &mut Option<usize>,
    lost: &mut bool,
    may_be_wrapped: &mut bool,
    session: &mut Session,
) -> Result<Found> {
    let (mut reader, mut texts) = (VaultReader::new(), Vec::new());
    for Source { path, listed, body } in sources {
        let text = match body {
            Ok(Body::Terminal) => Ok(prompt::hidden_text()?),
            Ok(Body::Stored(stored)) => text_of(stored.reader()),
            Ok(Body::Stream(stream)) => text_of(stream),
            Err(error) => Err(error),
        };
        match text {
            Ok(text) => {
                reader
                    .read(&text)
                    .map_err(|error| Failure::new(format!("{}: {error}", shown(&path))))?;
                texts.push((path, listed));
            }
            Err(error) => {
                *lost = true;
                source::unreadable(&path, &error, session);
            }
        }
    }
    let keys = reader.finish()?;
    if let (Some(given), Some(stated)) = (*threshold, keys.threshold)
        && given != stated
    {
        let failure = Failure::new(format!(
            "the threshold given is {given}, but the keys' own text says {stated}"
        ));
        return Err(failure.hint("Leave the option out, or give the keys without that text."));
    }
    *threshold = threshold.or(keys.threshold);
    if keys.assumed_hex {
        session.warn(
            "these keys are so short that they could be hex or base64; they were read as hex",
        );
    }
    *may_be_wrapped = keys.assumed_unwrapped;
    let (mut found, mut keys) = (Found::new(), keys.keys.into_iter().peekable());
    for (text, (path, listed)) in texts.iter().enumerate() {
        let before = found.len();
        while let Some(key) = keys.next_if(|key| key.text == text) {
            found.push((session.add(Entry::new(path, Some(key.line))), key.share));
        }
        if found.len() == before {
            *lost |= !listed;
            pass_over(path, "no key in base64 or hex was found in it", session);
        }
    }
    Ok(found)
}

/// The whole of a text, or nothing of a binary file.
fn text_of(mut reader: impl Read) -> std::io::Result<Wiped> {
    let mut head = Wiped::default();
    head.read_to(&mut reader, source::HEAD_LEN)?;
    match share_set::looks_like_text(&head) && !has_magic(&head) {
        true => read_text(head, &mut reader),
        false => Ok(Wiped::default()),
    }
}
