//! Reading the key record of a short or spread set from every file, and the key from that.

use crate::error::{Error, Result};
use crate::format::crypto::self_check;
use crate::format::info::SetInfo;
use crate::format::keys::{KeyRecord, Keys, line_of};
use crate::format::record::{Batch, Health};
use crate::format::track::Track;
use crate::io::stack::scrubbed;
use crate::recover::candidates::{Salvager, merge};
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
            let (best, copies_agree) = best_of(set, copies, self.salvager, reports);
            agreed &= copies_agree;
            let length = best.track().shape.chunk;
            let is_whole = best.length() == Some(length);
            if set.is_short() && is_whole && best.health() != Health::Lost {
                self.stored_keys = Some([0, 1].map(|copy| best.unverified(copy, length)).concat());
            }
            for signed in best.verified().filter(|_| is_whole) {
                let stated = KeyRecord::of(set, &signed);
                agreed &= *record.get_or_insert_with(|| stated.clone()) == stated;
            }
            for column in 0..best.track().columns {
                let body = best.unverified_body(column, length);
                if let Some((holder, share)) = holder.zip(body.last_chunk()) {
                    let signed = is_whole && best.is_good(column);
                    shares.push((line_of(set, holder, share), signed));
                }
            }
        }
        // The commitment is judge enough of a share, whatever became of the record around it.
        for (line, signed) in shares {
            match record.as_ref().and_then(|record| record.verify(set, &line)) {
                Some(share) => drop(self.key_shares.insert(line.index(), share)),
                None => agreed &= !signed,
            }
        }
        if !agreed {
            self.files
                .iter()
                .for_each(|file| reports[file.input].note(CONTRADICTION));
        }
        self.keys = Some(record.filter(|_| agreed));
        for (input, line) in std::mem::take(&mut self.lines) {
            self.add_line(input, line, reports);
        }
    }

    /// Checks, if the set has a key, that the files give its record and, in a spread set, enough
    /// shares of it, and that this CPU can use it.
    pub(crate) fn check_key(&self, set: &SetInfo, reports: &[Report]) -> Result<()> {
        if set.has_key_record() {
            let enough = set.is_short() || self.key_shares.len() >= set.threshold();
            if !enough || !matches!(self.keys, Some(Some(_))) {
                return Err(self.key_error(set, reports));
            }
            self_check::cipher()?;
        }
        Ok(())
    }

    /// Why the files give no key.
    pub(crate) fn key_error(&self, set: &SetInfo, reports: &[Report]) -> Error {
        let inputs = self.files_with(&Problem::KeyRecord, reports);
        if let Some(forgery) = self.forged_keys(reports) {
            forgery
        } else if set.is_short() {
            Error::PublicDamaged { chunk: 0, inputs }
        } else {
            let intact = self.key_shares.keys().copied().collect();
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
    pub(crate) fn recover_keys(&self, set: &SetInfo) -> Result<Option<Keys>> {
        let Some(Some(record)) = &self.keys else {
            return Ok(None);
        };
        let shares: Vec<_> = self.key_shares.values().collect();
        let inputs = self.files.iter().map(|file| file.input).collect();
        let keys = Keys::recover(set, record.clone(), &shares)?;
        keys.ok_or(Error::Contradiction { chunk: 0, inputs })
            .map(Some)
    }
}

/// The best key record that the copies of one file give, and whether their signed ones agree.
fn best_of(
    set: &SetInfo,
    copies: &mut [Member<'_>],
    salvager: &dyn Salvager,
    reports: &mut [Report],
) -> (Batch, bool) {
    let track = Track::of_keys(set, copies[0].piece);
    let length = track.shape.chunk;
    let (mut best, mut copy) = (Batch::new(track.clone(), 0), Batch::new(track.clone(), 0));
    let mut agreed = true;
    for file in copies {
        let (report, mut inbox) = (&mut reports[file.input], copy.start(&track, 0));
        let reading = file.source.offer_keys(&mut inbox);
        inbox.check_at(length);
        if copy.length() != Some(length) {
            report.note(Problem::KeyRecord);
        } else if copy.health() != Health::Intact {
            report.note(Problem::KeyRecordMended);
        }
        if reading.shifted {
            report.note(Problem::Shifted);
        }
        agreed &= merge(&mut best, &mut copy, salvager);
    }
    (best, agreed)
}
