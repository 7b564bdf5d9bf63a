//! The inputs of one set.

use std::collections::BTreeMap;

use crate::format::found::Found;
use crate::format::info::SetInfo;
use crate::format::keys::{KeyRecord, VerifiedShare};
use crate::format::names::{Piece, SetId};
use crate::recover::candidates::{RecordSource, Salvager};
use crate::report::{Problem, Report};
use crate::text::line::ShareLine;

/// A file of a set, positioned at what has not been read yet.
pub(crate) struct Member<'a> {
    pub(crate) input: usize,
    pub(crate) piece: Piece,
    pub(crate) source: Box<dyn RecordSource + 'a>,
    /// Its header without the check bytes, if that was signed.
    pub(crate) header: Option<Vec<u8>>,
}

/// The inputs of one set.
pub(crate) struct Group<'a> {
    pub(crate) id: SetId,
    pub(crate) info: Option<SetInfo>,
    pub(crate) files: Vec<Member<'a>>,
    pub(crate) lines: Vec<(usize, ShareLine)>,
    /// Inputs of numbered lines, but for one that stands among the files for all of them.
    pub(crate) numbered: Vec<usize>,
    /// The key record of a short or spread set, if it was sound, once it has been read.
    pub(crate) keys: Option<Option<KeyRecord>>,
    /// Both copies of it as a public file stores them, if both were sound.
    pub(crate) stored_keys: Option<Vec<u8>>,
    /// The shares of the key that it vouches for, from lines or files, by holder.
    pub(crate) key_shares: BTreeMap<usize, VerifiedShare>,
    pub(crate) salvager: &'static dyn Salvager,
}

impl Group<'_> {
    pub(crate) fn new(id: SetId, salvager: &'static dyn Salvager) -> Self {
        Self {
            id,
            info: None,
            files: Vec::new(),
            lines: Vec::new(),
            numbered: Vec::new(),
            keys: None,
            stored_keys: None,
            key_shares: BTreeMap::new(),
            salvager,
        }
    }

    /// `line` if it is one of this set's shares, provided that what has been read can tell.
    pub(crate) fn verify(&self, line: &ShareLine) -> Option<Option<VerifiedShare>> {
        let set = self.info.as_ref()?;
        if !set.is_short() || line.threshold() != set.threshold() || line.index() > set.holders() {
            return Some(None);
        }
        Some(self.keys.as_ref()?.as_ref()?.verify(set, line))
    }

    /// Enters a line, and judges it if what has been read can.
    pub(crate) fn add_line(&mut self, input: usize, line: ShareLine, reports: &mut [Report]) {
        match self.verify(&line) {
            Some(Some(share)) => drop(self.key_shares.insert(line.index(), share)),
            Some(None) => reports[input].note(Problem::WrongLine),
            None => {}
        }
        self.lines.push((input, line));
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.files
            .iter()
            .map(|file| file.input)
            .chain(self.lines.iter().map(|&(input, _)| input))
            .chain(self.numbered.iter().copied())
    }

    /// The lines that nothing speaks against, copies included.
    fn good_lines(&self, reports: &[Report]) -> impl Iterator<Item = &ShareLine> {
        let good = self.lines.iter().filter(|(input, _)| {
            matches!(reports[*input].problems(), [] | [Problem::Corrected(_)])
        });
        good.map(|(_, line)| line)
    }

    /// How many times each share is at hand.
    pub(crate) fn shares(&self, reports: &[Report]) -> BTreeMap<usize, usize> {
        let files = self.files.iter().filter_map(|file| file.piece.share());
        let mut counts = BTreeMap::new();
        for share in files.chain(self.good_lines(reports).map(ShareLine::index)) {
            *counts.entry(share).or_default() += 1;
        }
        counts
    }

    pub(crate) fn found(&self, reports: &[Report]) -> Found {
        let mut inputs: Vec<_> = self.inputs().collect();
        inputs.sort_unstable();
        let claimed = || {
            self.lines
                .iter()
                .map(|(_, line)| line.threshold())
                .max()
                .unwrap_or(1)
        };
        Found {
            id: self.id,
            info: self.info.clone(),
            threshold: self.info.as_ref().map_or_else(claimed, SetInfo::threshold),
            inputs,
            shares: self.shares(reports).into_keys().collect(),
            has_public: self.files.iter().any(|file| file.piece == Piece::Public),
        }
    }
}
