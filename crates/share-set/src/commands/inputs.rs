//! The files and lines given to a call, sorted into sets.

use std::collections::HashMap;
use std::fmt;

use crate::error::{Error, Result};
use crate::format::crypto::self_check;
use crate::format::found::Found;
use crate::format::info::SetInfo;
use crate::format::names::{Piece, SetId};
use crate::io::stack::scrubbed;
use crate::io::stream::{Pool, Stream};
use crate::recover::group::{Group, Member};
use crate::report::{Problem, Report};
use crate::resync::find::cursor::Cursor;
use crate::resync::find::identify::identify;
use crate::resync::find::overlap::Overlap;
use crate::resync::input::{Given, Input, admit};
use crate::resync::numbered;
use crate::resync::reserve::Seekable;
use crate::resync::salvage::Mender;
use crate::resync::spelling::Provenance;
use crate::text::line::ShareLine;

/// Inputs whose headers have been read: the start of everything but splitting.
///
/// They may come in any order, with copies, strays and other sets among them. Reports and errors
/// name an input by its position in what [`Inputs::open`] was given.
///
/// ```
/// use share_set::{Input, Inputs, Run, SplitOptions, split};
///
/// let options = SplitOptions::new(2, 3);
/// let mut files = vec![Vec::new(); options.files()?.len()];
/// let dealt = split(&b"secret"[..], &options, &mut files, Run::new())?;
///
/// let mut inputs = Inputs::open(files[1..].iter().map(|file| Input::file(&file[..])));
/// inputs.select(Some(dealt.set().fingerprint().id()))?;
/// let mut secret = Vec::new();
/// inputs.combine(&mut secret, Run::new()).result?;
/// assert_eq!(secret, b"secret");
/// # Ok::<(), share_set::Error>(())
/// ```
pub struct Inputs<'a> {
    pub(crate) reports: Vec<Report>,
    pub(crate) groups: Vec<Group<'a>>,
    /// The position in `groups` of each set, under its fingerprint and the part that lines carry.
    pub(crate) known: HashMap<SetId, usize>,
    /// The first input that is each piece of each set.
    firsts: HashMap<(SetId, Piece), usize>,
    /// The inputs that were given as files, and whether each is spelled as it was written.
    pub(super) is_verbatim: HashMap<usize, bool>,
    /// Those that are kept in reserve, each with a way to jump in it if it is so spelled.
    pub(super) reserves: HashMap<usize, Option<Box<dyn Seekable + 'a>>>,
}

impl<'a> Inputs<'a> {
    /// Reads each header. One that is damaged is mended, or tried under the headers of the others.
    pub fn open(inputs: impl IntoIterator<Item = Input<'a>>) -> Self {
        let (mut streams, mut positions, mut lines) = (Vec::new(), Vec::new(), Vec::new());
        let inputs = Vec::from_iter(inputs);
        let is_file = |input: &&Input<'_>| matches!(input.0, Given::File(..));
        let files = inputs.iter().filter(is_file).count();
        let pool = Pool::default();
        for (input, source) in inputs.into_iter().enumerate() {
            match source.0 {
                Given::Line(line) => lines.push((input, line)),
                Given::File(stream, mut provenance) => {
                    streams.push(admit(stream, &mut provenance, files, &pool));
                    positions.push((input, provenance));
                }
            }
        }
        let reports = vec![Report::default(); streams.len() + lines.len()];
        let is_verbatim = positions
            .iter()
            .map(|(input, provenance)| (*input, provenance.is_verbatim()))
            .collect();
        let mut pools = numbered::pool(&mut lines);
        // A file that numbered lines make counts as the first input that had a part in it.
        for pooled in &mut pools {
            if let Some(file) = pooled.file.take() {
                streams.push(Stream::new(std::io::Cursor::new(file)));
                positions.push((pooled.inputs[0].0, Provenance::default()));
            }
        }
        let mut this = Self {
            reports,
            groups: Vec::new(),
            known: HashMap::new(),
            firsts: HashMap::new(),
            is_verbatim,
            reserves: HashMap::new(),
        };
        let from_base64 = positions
            .iter()
            .map(|(_, provenance)| provenance.from_base64);
        let files = scrubbed(|| identify(streams, from_base64, &pool));
        let count = files.len();
        for ((input, provenance), file) in positions.into_iter().zip(files) {
            this.reports[input] = provenance.report(&file.report);
            if let Some((set, piece)) = file.identity
                && set.has_file(piece)
            {
                let group = this.join(input, set.fingerprint().id(), piece);
                this.known
                    .entry(set.fingerprint().prefix().into())
                    .or_insert(group);
                this.groups[group].info = Some(set);
                let cursor = Cursor::new(file.stream, file.records_ahead, count);
                this.groups[group].files.push(Member {
                    input,
                    piece,
                    source: Box::new(Overlap::new(cursor)),
                    header: file.header,
                });
            }
        }
        pools.into_iter().for_each(|pooled| this.add_pooled(pooled));
        for (input, line) in lines {
            this.add_typed(input, line);
        }
        this
    }

    /// Adds a line as a new last input, as a prompt does. One of another set than that selected
    /// calls for a new [`Self::select`].
    pub fn push_line(&mut self, line: ShareLine) {
        self.reports.push(Report::default());
        self.add_line(self.reports.len() - 1, line);
    }

    /// Whether `line` is a share that the dealer of its set made, if the public file can tell.
    /// That takes an intact key record, and a [`Self::select`] of that set to read it.
    pub fn vouches_for(&self, line: &ShareLine) -> Option<bool> {
        let group = *self.known.get(&SetId::from(*line.set()))?;
        Some(self.groups[group].verify(line)?.is_some())
    }

    pub(crate) fn add_line(&mut self, input: usize, line: ShareLine) {
        let group = self.join(input, SetId::from(*line.set()), Piece::Share(line.index()));
        self.groups[group].add_line(input, line, &mut self.reports);
    }

    /// Enters an input as a piece of a set, and returns the position of that set's group.
    pub(crate) fn join(&mut self, input: usize, id: SetId, piece: Piece) -> usize {
        let group = *self.known.entry(id).or_insert_with(|| {
            self.groups.push(Group::new(id, &Mender));
            self.groups.len() - 1
        });
        let (id, report) = (self.groups[group].id, &mut self.reports[input]);
        let first = *self.firsts.entry((id, piece)).or_insert(input);
        (report.set, report.piece) = (Some(id), Some(piece));
        report.copy_of = (first != input).then_some(first);
        group
    }

    /// What is known so far of each input, in order.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// Every set among the inputs; after [`Self::select`], that one alone.
    pub fn sets(&self) -> Vec<Found> {
        self.groups
            .iter()
            .map(|group| group.found(&self.reports))
            .collect()
    }

    /// Picks the `wanted` set, or the only one, and marks the inputs of all others as foreign.
    /// Share lines are checked against the public file's commitments.
    ///
    /// # Errors
    ///
    /// No set fits, or several do. A majority decides nothing, since a traitor can bring any
    /// number of files.
    pub fn select(&mut self, wanted: Option<SetId>) -> Result<Found> {
        self_check::signatures()?;
        let fits = |group: &Group<'_>| wanted.is_none_or(|wanted| wanted.agrees_with(&group.id));
        match (
            self.groups.iter().filter(|group| fits(group)).count(),
            wanted,
        ) {
            (1, _) => {}
            (0, Some(wanted)) if !self.groups.is_empty() => {
                return Err(Error::NoSuchSet {
                    wanted,
                    sets: self.sets(),
                });
            }
            (0, _) => return Err(self.newer_version().unwrap_or(Error::NoShares)),
            _ => return Err(Error::SeveralSets { sets: self.sets() }),
        }
        for other in self.groups.extract_if(.., |group| !fits(group)) {
            other
                .inputs()
                .for_each(|input| self.reports[input].note(Problem::OtherSet));
        }
        let group = &mut self.groups[0];
        self.known.retain(|id, _| id.agrees_with(&group.id));
        self.known.values_mut().for_each(|position| *position = 0);
        group.read_keys(&mut self.reports);
        Ok(group.found(&self.reports))
    }

    /// Selects the only set, unless one has been selected, and checks that enough of its pieces
    /// are there. Call this before creating any output.
    ///
    /// # Errors
    ///
    /// Those of [`Self::select`], too few shares, or no public file.
    pub fn ready(&mut self) -> Result<SetInfo> {
        let found = self.select(None)?;
        let group = &self.groups[0];
        if found.shares.len() < found.threshold {
            let repeated = group
                .shares(&self.reports)
                .into_iter()
                .filter(|&(_, count)| count > 1);
            let repeated = repeated.map(|(share, _)| share).collect();
            return Err(Error::TooFewShares {
                have: found.shares,
                needed: found.threshold,
                repeated,
            });
        }
        let set = found.info().ok_or(Error::NoPublicFile)?;
        group.check_key(set, &self.reports)?;
        if found.needs_public() {
            return Err(Error::NoPublicFile);
        }
        Ok(set.clone())
    }

    fn newer_version(&self) -> Option<Error> {
        self.reports
            .iter()
            .enumerate()
            .find_map(|(input, report)| match report.problems() {
                &[Problem::NewerVersion { version }] => {
                    Some(Error::NewerVersion { input, version })
                }
                _ => None,
            })
    }
}

impl fmt::Debug for Inputs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs")
            .field("reports", &self.reports)
            .finish_non_exhaustive()
    }
}
