//! Reading the key record of a short or spread set from every file, and the key from that.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::format::batch::Batch;
use crate::format::info::SetInfo;
use crate::format::keys::{KEY_LEN, KeyRecord, Keys, line_of};
use crate::format::record::{Health, Track};
use crate::io::stack::scrubbed;
use crate::recover::group::{Group, Member};
use crate::report::{Problem, Report};

const CONTRADICTION: Problem = Problem::Contradiction { chunk: 0 };

impl Group<'_> {
    /// Reads the key record, once, and checks the shares of the key against it.
    pub(crate) fn read_keys(&mut self, reports: &mut [Report]) {
        scrubbed(|| self.judge_keys(reports));
    }

    fn judge_keys(&mut self, reports: &mut [Report]) {
        let unread = |set: &&SetInfo| set.has_key_record() && self.keys.is_none();
        let Some(set) = self.info.as_ref().filter(unread) else {
            return;
        };
        // Files are written in this order, so pipes cannot deadlock.
        self.files.sort_by_key(|file| file.piece);
        let (mut record, mut agreed) = (None::<KeyRecord>, true);
        // Each share of the key that a file seems to hold, and whether it was signed.
        let mut shares = Vec::new();
        for copies in self.files.chunk_by_mut(|a, b| a.piece == b.piece) {
            let holder = copies[0].piece.share();
            let (best, copies_agree) = best_of(set, copies, reports);
            agreed &= copies_agree;
            let length = best.track.shape.chunk;
            if set.is_short() && best.length() == Some(length) && best.health() != Health::Lost {
                self.stored_keys = Some(best.stored(length).into());
            }
            for column in 0..best.track.columns {
                let signed = best.length() == Some(length) && best.is_good(column);
                let mut body = best.body(column, length);
                if let Some((holder, (public, share))) =
                    holder.zip(body.split_last_chunk::<KEY_LEN>())
                {
                    shares.push((line_of(set, holder, share), signed));
                    body = public;
                }
                if signed {
                    agreed &= record.get_or_insert_with(|| KeyRecord(body.to_vec())).0 == body;
                }
            }
        }
        // The commitment is judge enough of a share, whatever became of the record around it.
        for (share, signed) in shares {
            let vouched = record
                .as_ref()
                .is_some_and(|record| record.vouches_for(set, &share));
            agreed &= vouched || !signed;
            if vouched
                && self
                    .key_shares
                    .last()
                    .is_none_or(|last| last.index() != share.index())
            {
                self.key_shares.push(share);
            }
        }
        if !agreed {
            self.files
                .iter()
                .for_each(|file| reports[file.input].note(CONTRADICTION));
        }
        self.keys = Some(record.filter(|_| agreed));
        for (input, line) in &self.lines {
            if self.vouches_for(line) == Some(false) {
                reports[*input].note(Problem::WrongLine);
            }
        }
    }

    /// Whether the files give the key record and, in a spread set, enough shares of the key.
    pub(crate) fn has_key(&self) -> bool {
        let enough = |set: &SetInfo| set.is_short() || self.key_shares.len() >= set.threshold();
        matches!(self.keys, Some(Some(_))) && self.info.as_ref().is_some_and(enough)
    }

    /// Why they do not.
    pub(crate) fn key_error(&self, set: &SetInfo, reports: &[Report]) -> Error {
        let inputs = self.files_with(&Problem::KeyRecord, reports);
        if let Some(forgery) = self.forged_keys(reports) {
            forgery
        } else if set.is_short() {
            Error::PublicDamaged { chunk: 0, inputs }
        } else {
            let intact = self.key_shares.iter().map(|share| share.index()).collect();
            Error::KeyDamaged {
                intact,
                needed: set.threshold(),
                inputs,
            }
        }
    }

    /// The error if the signed key records disagree, with each other or with the shares in them.
    pub(crate) fn forged_keys(&self, reports: &[Report]) -> Option<Error> {
        let inputs = self.files_with(&CONTRADICTION, reports);
        (!inputs.is_empty()).then_some(Error::Contradiction { chunk: 0, inputs })
    }

    fn files_with(&self, problem: &Problem, reports: &[Report]) -> Vec<usize> {
        let has = |&input: &usize| reports[input].problems().contains(problem);
        let mut inputs = Vec::from_iter(self.files.iter().map(|file| file.input).filter(has));
        inputs.sort_unstable();
        inputs
    }

    /// The key and all of its shares, if the set has a key.
    pub(crate) fn recover_keys(&self, set: &SetInfo, reports: &[Report]) -> Result<Option<Keys>> {
        let Some(Some(record)) = &self.keys else {
            return Ok(None);
        };
        let shares = self.good_lines(reports).chain(&self.key_shares);
        let distinct: BTreeMap<_, _> = shares.map(|share| (share.index(), share)).collect();
        let shares: Vec<_> = distinct.into_values().collect();
        let inputs = self.files.iter().map(|file| file.input).collect();
        let keys = Keys::recover(set, record.clone(), &shares)?;
        keys.ok_or(Error::Contradiction { chunk: 0, inputs })
            .map(Some)
    }
}

/// The best key record that the copies of one file give, and whether their signed ones agree.
fn best_of(set: &SetInfo, copies: &mut [Member<'_>], reports: &mut [Report]) -> (Batch, bool) {
    let track = Track::of_keys(set, copies[0].piece);
    let length = track.shape.chunk;
    let (mut best, mut copy) = (Batch::new(track.clone(), 0), Batch::new(track, 0));
    let mut agreed = true;
    for file in copies {
        let (report, passage) = (&mut reports[file.input], file.cursor.read_keys(&mut copy));
        copy.check_at(length);
        if copy.length() != Some(length) {
            report.note(Problem::KeyRecord);
        } else if copy.health() != Health::Intact {
            report.note(Problem::KeyRecordMended);
        }
        if passage.shifted {
            report.note(Problem::Shifted);
        }
        agreed &= best.merge(&mut copy).is_ok();
    }
    (best, agreed)
}
