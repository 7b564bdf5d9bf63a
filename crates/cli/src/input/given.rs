//! The files and share lines of this program's own sets, as a command was given them.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use share_set::foreign::gfshare_point;
use share_set::{
    Error, Found, FoundLine, Input, Inputs, MAX_TEXT_LEN, Outcome, Report, SetId, SetInfo,
    ShareLine, Status, TextError, has_magic, looks_like_text,
};
use wiped::Wiped;

use crate::args::Paths;
use crate::input::prompt;
use crate::input::source::{self, Body, HEAD_LEN, Stored, read_text};
use crate::output::name::Name;
use crate::sys;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Entry, Session};
use crate::ui::words::{counted, is_standard, listed, shown};

const MAGIC_LEN: usize = 8;
/// The most share lines in one command.
const MAX_LINES: usize = 16384;
/// The most text that is kept from a pipe, in case it is a file with a defaced header.
const MAX_KEPT: usize = 64 << 10;

enum Item {
    Line(ShareLine),
    Stored(Stored),
    /// `None` once it has been handed over.
    Stream(Option<Box<dyn Read + Send>>),
}

pub(crate) struct Given {
    /// In the order of the library's inputs, each with the index of its entry in the session.
    items: Vec<(usize, Item)>,
    pub(crate) wanted: Option<SetId>,
    /// Whether `-` was given, and whether it is a terminal.
    stdin: Option<bool>,
}

impl Given {
    /// Opens the paths, and reads those that are text.
    pub(crate) fn gather(args: &Paths, session: &mut Session) -> Result<Self> {
        let wanted = args.set.as_deref().map(str::parse).transpose()?;
        let stdin = args.paths.iter().any(|path| is_standard(path));
        let mut given = Self {
            items: Vec::new(),
            wanted,
            stdin: stdin.then(|| io::stdin().is_terminal()),
        };
        for source in source::open_all(&args.paths, session)? {
            if let Err(error) = source
                .body
                .and_then(|body| given.sort(&source.path, body, session))
            {
                source::unreadable(&source.path, &error, session);
            }
            if session.files.len() > MAX_LINES {
                return Err(Failure::new(format!(
                    "more than {MAX_LINES} shares; give only those of one set"
                )));
            }
        }
        Ok(given)
    }

    /// Takes the share lines out of a text. Anything else may be a binary file, however damaged.
    fn sort(&mut self, path: &Path, body: Body, session: &mut Session) -> io::Result<()> {
        let (mut reader, stored): (Box<dyn Read + Send>, _) = match body {
            Body::Terminal => return Ok(()),
            Body::Stored(stored) => (Box::new(stored.reader()), Some(stored)),
            Body::Stream(stream) => (stream, None),
        };
        let mut head = Wiped::default();
        let mut ended = head.read_to(&mut reader, MAGIC_LEN)?;
        if !has_magic(&head) {
            ended = ended || head.read_to(&mut reader, HEAD_LEN)?;
            // A file of zeros is more likely a lost share than a text.
            if looks_like_text(&head) && head.iter().any(|&byte| byte != 0) {
                let too_long = stored
                    .as_ref()
                    .is_some_and(|stored| stored.len > MAX_TEXT_LEN as u64);
                if !ended && !too_long {
                    head = read_text(head, &mut reader)?;
                }
                let found = if too_long {
                    Err(TextError::TooLong)
                } else {
                    ShareLine::scan(&head)
                };
                let problem = match found {
                    Ok(found) if !found.is_empty() => {
                        self.add_lines(path, found, session);
                        return Ok(());
                    }
                    Err(error) => Some(error.to_string()),
                    Ok(_) => (stored.is_none() && head.len() > MAX_KEPT)
                        .then(|| "no share in this text".into()),
                };
                if let Some(problem) = problem {
                    let entry = session.add(Entry::new(path, None));
                    session.files[entry].blame(Status::Foreign, problem);
                    return Ok(());
                }
            }
        }
        let item = match stored {
            Some(stored) => Item::Stored(stored),
            None => Item::Stream(Some(Box::new(io::Cursor::new(head).chain(reader)))),
        };
        self.items.push((session.add(Entry::new(path, None)), item));
        Ok(())
    }

    fn add_lines(&mut self, path: &Path, found: Vec<FoundLine>, session: &mut Session) {
        for found in found {
            let entry = session.add(Entry::new(path, Some(found.line)));
            match found.share {
                Ok(line) => self.items.push((entry, Item::Line(line))),
                Err(error @ share_set::LineError::Version(_)) => {
                    session.files[entry].blame(Status::Foreign, error)
                }
                Err(error) => session.files[entry].blame(Status::Damaged, error),
            }
        }
    }

    /// Reads the headers. It can be called again if [`Self::can_reopen`].
    pub(crate) fn open(&mut self, session: &mut Session) -> Inputs<'static> {
        let inputs = Inputs::open(self.items.iter_mut().map(|(_, item)| match item {
            Item::Line(line) => Input::line(line.clone()),
            Item::Stored(stored) => Input::file(stored.reader()),
            Item::Stream(stream) => Input::file(stream.take().expect("a pipe is opened once")),
        }));
        self.absorb(inputs.reports(), session);
        inputs
    }

    pub(crate) fn can_reopen(&self) -> bool {
        !self
            .items
            .iter()
            .any(|(_, item)| matches!(item, Item::Stream(_)))
    }

    /// Opens the inputs for a check: whatever is typed counts, right or wrong.
    pub(crate) fn open_to_check(&mut self, session: &mut Session) -> Result<Inputs<'static>> {
        if self.stdin == Some(true) {
            let found = ShareLine::scan(&prompt::hidden_text()?).map_err(Error::from)?;
            self.add_lines("-".as_ref(), found, session);
        }
        let mut inputs = self.open(session);
        if self.wanted.is_some() {
            self.select(&mut inputs, session)?;
        }
        Ok(inputs)
    }

    /// Opens the inputs, asks for short shares that are lacking, and checks that they suffice.
    pub(crate) fn open_quorum(
        &mut self,
        session: &mut Session,
    ) -> Result<(Inputs<'static>, SetInfo)> {
        let mut inputs = self.open(session);
        let found = self.select(&mut inputs, session)?;
        let lacks_lines =
            found.shares().len() < found.threshold() && found.info().is_some_and(SetInfo::is_short);
        let before = self.items.len();
        if lacks_lines && io::stdin().is_terminal() {
            self.add_lines("-".as_ref(), prompt::shares(&inputs, &found)?, session);
        } else if lacks_lines
            && self.stdin.is_none()
            && session.files.iter().all(|entry| entry.line.is_none())
        {
            // Nothing but the public file was named, so the lines can only be on standard input.
            let text = sys::stdin().and_then(|mut stdin| {
                session.protect("-".as_ref(), sys::stat::Stat::of(&stdin)?.id);
                read_text(Wiped::default(), &mut stdin)
            });
            let text = text.map_err(|error| Failure::reading("-".as_ref(), &error))?;
            self.add_lines(
                "-".as_ref(),
                ShareLine::scan(&text).map_err(Error::from)?,
                session,
            );
        }
        for (_, item) in &self.items[before..] {
            if let Item::Line(line) = item {
                inputs.push_line(line.clone());
            }
        }
        self.select(&mut inputs, session)?;
        let set = inputs
            .ready()
            .map_err(|error| self.explain(error, session))?;
        Ok((inputs, set))
    }

    pub(crate) fn select(&self, inputs: &mut Inputs<'_>, session: &mut Session) -> Result<Found> {
        let found = inputs.select(self.wanted);
        self.absorb(inputs.reports(), session);
        found.map_err(|error| self.explain(error, session))
    }

    /// Copies what the library has learnt into the session.
    pub(crate) fn absorb(&self, reports: &[Report], session: &mut Session) {
        for (&(entry, _), report) in self.items.iter().zip(reports) {
            session.files[entry].update(report);
        }
    }

    /// Keeps the reports of an outcome, and gives its result.
    pub(crate) fn conclude<T>(&self, outcome: Outcome<T>, session: &mut Session) -> Result<T> {
        self.absorb(&outcome.reports, session);
        outcome.result.map_err(|error| self.explain(error, session))
    }

    /// The index in the session of the library's input `input`.
    pub(crate) fn entry(&self, input: usize) -> usize {
        self.items[input].0
    }

    /// About how long the secrets of all these sets are together, if the files' sizes tell.
    pub(crate) fn secret_len(&self, inputs: &Inputs<'_>) -> Option<u64> {
        let of_set = |found: &Found| {
            let Some(set) = found.info() else {
                return Some(0);
            };
            let of_file = |&input: &usize| match &self.items[input].1 {
                Item::Stored(stored) => {
                    Some(set.secret_len_bound(inputs.reports()[input].piece()?, stored.len))
                }
                _ => None,
            };
            found.inputs().iter().filter_map(of_file).max()
        };
        inputs.sets().iter().map(of_set).sum()
    }

    /// Adds the names of the files concerned, and the remedy, to the library's message.
    pub(crate) fn explain(&self, error: Error, session: &Session) -> Failure {
        let names = |inputs: &[usize]| {
            listed(
                inputs
                    .iter()
                    .map(|&input| session.files[self.entry(input)].name()),
            )
        };
        let mut hints = Vec::new();
        match &error {
            Error::SeveralSets { sets } | Error::NoSuchSet { sets, .. } => {
                hints.extend(
                    sets.iter()
                        .map(|set| format!("set {}: {}", set.id(), names(set.inputs()))),
                );
                hints.push("Give the files of one set only, or --set with the fingerprint noted at the split.".into());
            }
            Error::TooFewShares { have, needed, .. } => {
                let repeated = session.repeated_shares().into_iter();
                hints.extend(
                    repeated.map(|(share, names)| format!("The same share {share} is in {names}.")),
                );
                hints.push(format!(
                    "Add {} of this set.",
                    counted(needed - have.len(), "more share")
                ));
            }
            Error::NoPublicFile => {
                let usual = Name::of_set(session).file(share_set::Piece::Public);
                let usual = shown(usual.as_ref());
                hints.push(format!(
                    "Add it, or any copy of it. Its usual name is {usual}."
                ));
            }
            Error::NoShares => hints.push(self.other_kinds(session).into()),
            _ if !error.inputs().is_empty() => {
                hints.push(format!("This concerns {}.", names(&error.inputs())))
            }
            _ => {}
        }
        hints.iter().fold(error.into(), Failure::hint)
    }

    /// What to try when nothing is recognised.
    fn other_kinds(&self, session: &Session) -> &'static str {
        let numbered =
            |entry: &Entry| gfshare_point(entry.path.as_os_str().as_encoded_bytes()).is_some();
        if session.files.iter().any(numbered) {
            "Files named NAME.001 and so on may be gfshare's: try --format gfshare."
        } else if self.stdin == Some(true) {
            "To type short shares, name their public file too."
        } else {
            "Give the .share files and the .public file, or their directory. Vault keys need --format vault."
        }
    }
}
