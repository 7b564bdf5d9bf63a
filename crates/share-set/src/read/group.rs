//! The inputs of one set.

use std::collections::BTreeMap;

use crate::error::Error;
use crate::format::batch::Batch;
use crate::format::found::Found;
use crate::format::info::SetInfo;
use crate::format::keys::KeyRecord;
use crate::format::names::{Piece, SetId};
use crate::format::record::{Health, Track};
use crate::io::stream::Stream;
use crate::read::report::{Problem, Report};
use crate::text::line::ShareLine;

/// A file of a set, positioned at what has not been read yet.
pub(crate) struct Member<'a> {
    pub(crate) input: usize,
    pub(crate) piece: Piece,
    pub(crate) stream: Stream<'a>,
}

/// The inputs of one set.
pub(crate) struct Group<'a> {
    pub(crate) id: SetId,
    pub(crate) info: Option<SetInfo>,
    pub(crate) files: Vec<Member<'a>>,
    pub(crate) lines: Vec<(usize, ShareLine)>,
    /// The key record of a set of short shares, if it was sound, once it has been read.
    pub(crate) keys: Option<Option<KeyRecord>>,
}

impl Group<'_> {
    pub(crate) fn new(id: SetId) -> Self {
        Self {
            id,
            info: None,
            files: Vec::new(),
            lines: Vec::new(),
            keys: None,
        }
    }

    /// Whether `line` is one of this set's shares, if what has been read can tell.
    pub(crate) fn vouches_for(&self, line: &ShareLine) -> Option<bool> {
        let set = self.info.as_ref()?;
        if !set.is_short() || line.threshold() != set.threshold() || line.index() > set.holders() {
            return Some(false);
        }
        Some(self.keys.as_ref()?.as_ref()?.vouches_for(set, line))
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.files
            .iter()
            .map(|file| file.input)
            .chain(self.lines.iter().map(|&(input, _)| input))
    }

    /// The lines that nothing speaks against, copies included.
    pub(crate) fn good_lines(&self, reports: &[Report]) -> impl Iterator<Item = &ShareLine> {
        let good = self
            .lines
            .iter()
            .filter(|(input, _)| reports[*input].problems().is_empty());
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

    /// Reads the key record of a set of short shares, once, and checks the lines against it.
    pub(crate) fn read_keys(&mut self, reports: &mut [Report]) {
        let Some(set) = self
            .info
            .as_ref()
            .filter(|set| set.is_short() && self.keys.is_none())
        else {
            return;
        };
        let track = Track::of_keys(set);
        let length = track.shape.chunk;
        let (mut best, mut copy) = (Batch::new(track.clone(), 0), Batch::new(track, 0));
        let mut agreed = true;
        for file in &mut self.files {
            copy.fetch(&mut file.stream, 0);
            copy.check_at(length);
            let sound = copy.length() == Some(length);
            if !sound || copy.health() != Health::Intact {
                let problem = if sound {
                    Problem::KeyRecordMended
                } else {
                    Problem::KeyRecord
                };
                reports[file.input].note(problem);
            }
            agreed &= best.merge(&mut copy).is_ok();
        }
        let good = (0..2).filter(|&column| best.length() == Some(length) && best.is_good(column));
        let mut bodies: Vec<_> = good.map(|column| best.body(column, length)).collect();
        bodies.dedup();
        let record = match bodies[..] {
            [body] if agreed => Some(KeyRecord(body.to_vec())),
            [] if agreed => None,
            _ => {
                let contradiction = Problem::Contradiction { chunk: 0 };
                self.files
                    .iter()
                    .for_each(|file| reports[file.input].note(contradiction.clone()));
                None
            }
        };
        self.keys = Some(record);
        for (input, line) in &self.lines {
            if self.vouches_for(line) == Some(false) {
                reports[*input].note(Problem::WrongLine);
            }
        }
    }

    /// Why there is no key record to use.
    pub(crate) fn key_record_error(&self, reports: &[Report]) -> Error {
        let inputs: Vec<_> = self.files.iter().map(|file| file.input).collect();
        let contradiction = Problem::Contradiction { chunk: 0 };
        if inputs
            .iter()
            .any(|&input| reports[input].problems().contains(&contradiction))
        {
            Error::Contradiction { chunk: 0, inputs }
        } else {
            Error::PublicDamaged { chunk: 0, inputs }
        }
    }
}
