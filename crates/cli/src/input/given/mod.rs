//! The files and share lines of this program's own sets, as a command was given them.

mod explain;
mod sites;

use std::io::{self, IsTerminal};
use std::path::Path;

use share_set::{
    Error, Found, HeldFile, Input, Inputs, Outcome, Part, Problem, Report, SetId, SetInfo, Typed,
    Unpacker,
};
use wiped::Wiped;

use crate::args::Paths;
use crate::input::download::Download;
use crate::input::faults::Faults;
use crate::input::foreign::starts::Starts;
use crate::input::prompt;
use crate::input::relay::relayed;
use crate::input::source::{self, Body, Stored, read_text};
use crate::input::survey::Survey;
use crate::sys;
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{is_standard, listed};

/// The most share lines in one command.
const MAX_LINES: usize = 16384;

enum Item {
    Line(Typed),
    Held(HeldFile),
    /// With what was learnt of it.
    Stored(Stored, Input<'static>),
    Remote(Download),
    /// `None` once it has been handed over.
    Stream(Option<Input<'static>>),
}

#[derive(Default)]
pub(crate) struct Given {
    /// In the order of the library's inputs, each with the index of its entry in the session.
    items: Vec<(usize, Item)>,
    pub(crate) wanted: Option<SetId>,
    /// Whether `-` was given, and whether it is a terminal.
    stdin: Option<bool>,
    unpacker: Unpacker,
    starts: Starts,
    faults: Faults,
    pub(crate) survey: Survey,
}

impl Given {
    /// Opens the paths and the files at the sites, and takes apart those that hold several things.
    pub(crate) fn gather(args: &Paths, survey: Survey, session: &mut Session) -> Result<Self> {
        let wanted = args.set.as_deref().map(str::parse).transpose()?;
        let stdin = args.paths.iter().any(|path| is_standard(path));
        let mut given = Self {
            wanted,
            stdin: stdin.then(|| io::stdin().is_terminal()),
            ..Self::at_sites(survey, session)?
        };
        let sources = given.starts.watch(source::open_all(&args.paths, session)?);
        let (sources, among_pipes) = relayed(sources);
        for source in sources {
            if let Err(error) = source
                .body
                .and_then(|body| given.unpack(&source.path, body, among_pipes, session))
            {
                source::unreadable(&source.path, &error, session);
            }
            Self::limit_lines(session)?;
        }
        Ok(given)
    }

    pub(crate) fn at_sites(survey: Survey, session: &mut Session) -> Result<Self> {
        let mut given = Self::default();
        given.add_sites(survey, session)?;
        Ok(given)
    }

    fn limit_lines(session: &Session) -> Result<()> {
        match session.files.len() {
            ..=MAX_LINES => Ok(()),
            _ => Err(Failure::new(format!(
                "more than {MAX_LINES} shares; give only those of one set"
            ))),
        }
    }

    fn unpack(
        &mut self,
        path: &Path,
        body: Body,
        among_pipes: bool,
        session: &mut Session,
    ) -> io::Result<()> {
        let (parts, stored) = match self.faults.watch(path, body) {
            Body::Terminal => return Ok(()),
            Body::Stored(stored) => (
                self.unpacker.read_seekable(stored.lenient_reader())?,
                Some(stored),
            ),
            Body::Stream(pipe) if among_pipes => (self.unpacker.read_among_pipes(pipe)?, None),
            Body::Stream(stream) => (self.unpacker.read(stream)?, None),
        };
        for part in parts {
            let mut entry = Entry::new(path, None);
            let item = match (part, &stored) {
                (Part::Line(line), _) => {
                    self.add_lines(path, vec![line], session);
                    continue;
                }
                (Part::File(file), _) => {
                    (entry.block_line, entry.offset) = (file.line(), file.offset());
                    Item::Held(file)
                }
                // A fresh reader takes no descriptor until it is read.
                (Part::Whole(input), Some(stored)) => {
                    Item::Stored(stored.clone(), input.reopened(stored.lenient_reader()))
                }
                (Part::Whole(input), None) => Item::Stream(Some(input)),
                (Part::Unusable(error), _) => {
                    session.reject(path, error.status(), error);
                    continue;
                }
                _ => continue,
            };
            self.items.push((session.add(entry), item));
        }
        Ok(())
    }

    fn add_lines(&mut self, path: &Path, found: Vec<Typed>, session: &mut Session) {
        for typed in found {
            self.add_line(Entry::new(path, Some(typed.line())), typed, session);
        }
    }

    fn add_line(&mut self, mut entry: Entry, typed: Typed, session: &mut Session) {
        entry.on_sheet = typed.on_sheet().cloned();
        self.items.push((session.add(entry), Item::Line(typed)));
    }

    /// Reads the headers. It can be called again if [`Self::can_reopen`].
    pub(crate) fn open(&mut self, session: &mut Session) -> Inputs<'static> {
        let inputs = Inputs::open(self.items.iter_mut().map(|(_, item)| match item {
            Item::Line(line) => Input::typed(line.clone()),
            Item::Held(file) => file.input(),
            Item::Stored(stored, input) => input.reopened(stored.lenient_reader()),
            Item::Remote(download) => {
                *download = Download::new(&download.file);
                Input::file(download.clone())
            }
            Item::Stream(input) => input.take().expect("a pipe is opened once"),
        }));
        self.absorb(inputs.reports(), session);
        inputs
    }

    /// Opens a quorum of `set` once more, after a check of which the session keeps the findings.
    pub(crate) fn reopen(
        &mut self,
        set: &SetInfo,
        session: &mut Session,
    ) -> Result<Inputs<'static>> {
        let checked = session.files.clone();
        let mut inputs = self.open(session);
        self.select(&mut inputs, session)?;
        session.files = checked;
        self.fetch_quorum(&mut inputs, set, session);
        Ok(inputs)
    }

    pub(crate) fn can_reopen(&self) -> bool {
        !self
            .items
            .iter()
            .any(|(_, item)| matches!(item, Item::Stream(_)))
    }

    /// Takes what is typed or pasted at the terminal, up to Ctrl-D.
    fn add_typed(&mut self, session: &mut Session) -> Result<()> {
        let text = prompt::hidden_text()?;
        if text.trim_ascii().is_empty() {
            return Ok(());
        }
        let body = Body::Stream(Box::new(io::Cursor::new(text)));
        (self.unpack("-".as_ref(), body, false, session))
            .map_err(|error| Failure::reading("-".as_ref(), &error))
    }

    /// Opens the inputs for a check: whatever is typed counts, right or wrong.
    pub(crate) fn open_to_check(&mut self, session: &mut Session) -> Result<Inputs<'static>> {
        if self.stdin == Some(true) {
            self.add_typed(session)?;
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
        if self.stdin == Some(true) && session.files.is_empty() {
            self.add_typed(session)?;
        }
        let mut inputs = self.open(session);
        let found = self.select(&mut inputs, session)?;
        let lacks_lines =
            found.shares().len() < found.threshold() && found.info().is_some_and(SetInfo::is_short);
        let before = self.items.len();
        if lacks_lines
            && io::stdin().is_terminal()
            && (self.survey.sites.is_empty() || self.stdin.is_some())
        {
            for (line, typed) in (1..).zip(prompt::shares(&inputs, &found)?) {
                self.add_line(Entry::new("-".as_ref(), Some(line)), typed, session);
            }
        } else if lacks_lines
            && self.stdin.is_none()
            && self.survey.sites.is_empty()
            && session.files.iter().all(|entry| entry.line.is_none())
        {
            // Nothing but the public file was named, so the lines can only be on standard input.
            let text = sys::stdin().and_then(|stdin| {
                session.protect("-".as_ref(), sys::stat::Stat::of(&stdin)?.id);
                let stdin = source::stream(stdin, session.options.timeout);
                let mut stdin = self.faults.watch_stream("-".as_ref(), stdin);
                read_text(Wiped::default(), &mut stdin)
            });
            let text = text.map_err(|error| Failure::reading("-".as_ref(), &error))?;
            self.add_lines(
                "-".as_ref(),
                Typed::scan(&text).map_err(Error::from)?,
                session,
            );
        }
        for (_, item) in &self.items[before..] {
            if let Item::Line(line) = item {
                inputs.push_typed(line.clone());
            }
        }
        self.select(&mut inputs, session)?;
        let set = inputs.ready().map_err(|error| {
            let failure = self.explain(error, session);
            match session.files.len() == 1 && self.may_be_joined(&found) {
                true => {
                    failure.hint("If large files were joined into this one, give each by itself.")
                }
                false => failure,
            }
        })?;
        if self.wanted.is_none() && !self.survey.sites.is_empty() {
            self.survey.doubt(&set, session)?;
        }
        Ok((inputs, set))
    }

    pub(crate) fn select(&self, inputs: &mut Inputs<'_>, session: &mut Session) -> Result<Found> {
        let found = inputs.select(self.wanted);
        self.absorb(inputs.reports(), session);
        let found = found.map_err(|error| self.explain(error, session))?;
        found.info().inspect(|set| Survey::note_gaps(set, session));
        Ok(found)
    }

    /// Copies what the library has learnt into the session.
    pub(crate) fn absorb(&self, reports: &[Report], session: &mut Session) {
        for (&(entry, _), report) in self.items.iter().zip(reports) {
            session.files[entry].update(report);
        }
        self.starts.name_strangers(session);
        self.faults.blame(session);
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

    /// The names of these inputs of the library, as a list.
    pub(crate) fn names(&self, inputs: &[usize], session: &Session) -> String {
        listed(
            inputs
                .iter()
                .map(|&input| session.files[self.entry(input)].name()),
        )
    }

    /// About how long the secrets of all these sets are together, if the files' sizes tell.
    pub(crate) fn secret_len(&self, inputs: &Inputs<'_>) -> Option<u64> {
        let of_set = |found: &Found| {
            let Some(set) = found.info() else {
                return Some(0);
            };
            let of_file = |&input: &usize| {
                let len = match &self.items[input].1 {
                    Item::Stored(stored, _) => stored.len,
                    Item::Remote(download) => download.file.len,
                    _ => return None,
                };
                let report = &inputs.reports()[input];
                let is_text = report.is_armored() || report.problems().contains(&Problem::Base64);
                let len = if is_text { len / 65 * 48 } else { len };
                Some(set.secret_len_bound(report.piece()?, len))
            };
            found.inputs().iter().filter_map(of_file).max()
        };
        inputs
            .sets()
            .iter()
            .try_fold(0, |sum: u64, set| sum.checked_add(of_set(set)?))
    }
}
