//! Putting back the carriage returns of a file whose CRLF became LF.
//!
//! A transfer that turns LF into CRLF and leaves existing pairs alone comes to the same, once it is
//! undone. Any line feed may have lost one, and about one in 256 has. So each record is tried with
//! one, two or three put back until its signature holds, which is within reach in a small file.
//! This runs only on a file that does not end where it should, and its time shows where line feeds are.

use wiped::Wiped;
use zeroize::Zeroizing;

use crate::format::track::{Place, Track};
use crate::io::budget::{Budget, CHECK};
use crate::resync::spelling::transfer::LineEnds;
use crate::text::slices::first;
use crate::unpack::outline::{End, HEADER_ROOM, Outline, Outliner};

/// The most carriage returns that are put back into one record.
const MOST: usize = 3;
/// The trials that one call may make for all its files: about a second's worth.
const MAX_TRIALS: usize = 20_000;
/// Each file may make a few beside them, which mend a small one.
pub(super) const TRIALS: Budget = Budget::new(MAX_TRIALS, 8);
/// A longer file has lost some thirty returns, which are beyond any search.
const MAX_LEN: usize = 2 << 20;
/// Among so many line feeds, none follows a carriage return in only one file of 400.
const MANY_FEEDS: usize = 1536;

/// Whether a search is worth trying. Any `end` but the file's own may come from a lost return: a
/// frame that is read out of place can state any length, and a text may follow the file.
pub(super) fn may_lack_returns(bytes: &[u8], end: End) -> bool {
    end != End::At(bytes.len()) && LineEnds::count_vartime(bytes).lacks_pairs()
}

/// Whether a file with this `end` has the marks of CRLF turned into LF: it has no such pair, and
/// lacks about as many bytes as it would have had pairs. One missing return would have been found.
/// `bytes` is the file, or a long start of it.
pub(super) fn lacks_returns(bytes: &[u8], end: End) -> bool {
    let is_plausible = |ends: LineEnds| match end {
        End::At(end) => (2..=MOST + ends.feeds / 64).contains(&(end - bytes.len())),
        _ => ends.feeds >= MANY_FEEDS,
    };
    let is_short = matches!(end, End::At(end) if end > bytes.len());
    (is_short || end == End::Lost) && {
        let ends = LineEnds::count_vartime(bytes);
        ends.lacks_pairs() && is_plausible(ends)
    }
}

/// The file with as many records restored as could be, from its start, if any needed it.
pub(super) fn restore(bytes: &[u8], outliner: &mut Outliner, trials: &mut Budget) -> Option<Wiped> {
    if bytes.len() > MAX_LEN {
        return None;
    }
    trials.next_turn();
    let mut file = Restorer {
        trials,
        done: Wiped::default(),
        rest: bytes,
    };
    let mut outline = None;
    file.search(HEADER_ROOM, |header| {
        outline = outliner.of(header);
        Some(outline.as_ref()?.header_len).filter(|&len| len <= header.len())
    })?;
    let Outline { keys, batches, .. } = outline?;
    if keys.is_none_or(|keys| file.batch(&keys, 0).is_some()) {
        let is_full = |length| !batches.shape.is_last(length);
        let mut chunk = 0;
        while file.batch(&batches, chunk).is_some_and(is_full) {
            chunk += 1;
        }
    }
    (file.done.len() + file.rest.len() > bytes.len()).then(|| {
        file.done.push(file.rest);
        file.done
    })
}

/// A file whose start is restored and signed.
struct Restorer<'a> {
    trials: &'a mut Budget,
    done: Wiped,
    rest: &'a [u8],
}

impl Restorer<'_> {
    /// Restores one batch, and returns the length of its chunk.
    fn batch(&mut self, track: &Track, chunk: u64) -> Option<usize> {
        let (shape, mut found) = (track.shape, None);
        for column in 0..track.columns {
            let likely = shape.stated_length(self.rest).unwrap_or(shape.chunk);
            self.search(shape.record_len(found.unwrap_or(likely)), |record| {
                let length = shape.stated_length(record)?;
                let record = record.get(..shape.record_len(length))?;
                let place = Place {
                    column,
                    chunk,
                    length,
                };
                found = Some(length);
                let holds = track.is_intact(record, place);
                holds.then_some(record.len())
            })?;
        }
        found
    }

    /// Tries the next `reach` bytes with ever more returns put back, until `holds` gives
    /// the length of something signed at their start. That is then moved to what is done.
    fn search(
        &mut self,
        reach: usize,
        mut holds: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Option<()> {
        let window = first(self.rest, reach);
        if let Some(len) = holds(window) {
            self.accept(&window[..len], 0);
            return Some(());
        }
        let places = (0..window.len()).filter(|&at| window[at] == b'\n');
        let mut feeds = Zeroizing::new(Vec::with_capacity(window.len().min(MAX_TRIALS + 1)));
        feeds.extend(places.take(MAX_TRIALS + 1));
        let (cost, mut choices) = (1 + window.len() / CHECK, 1);
        let mut trial = Wiped::default();
        for count in 1..=MOST.min(feeds.len()) {
            choices = choices * (feeds.len() + 1 - count) / count;
            if choices * cost > self.trials.fair() {
                return None;
            }
            let mut chosen: Vec<usize> = (0..count).collect();
            loop {
                self.trials.spend(cost);
                trial.truncate(0);
                let mut from = 0;
                for at in chosen.iter().map(|&feed| feeds[feed]) {
                    trial.push(&window[from..at]);
                    trial.push(b"\r");
                    from = at;
                }
                trial.push(&window[from..]);
                if let Some(len) = holds(&trial) {
                    let inside = (0..count).filter(|&i| feeds[chosen[i]] + i < len).count();
                    self.accept(&trial[..len], inside);
                    return Some(());
                }
                if !next_choice(&mut chosen, feeds.len()) {
                    break;
                }
            }
        }
        None
    }

    fn accept(&mut self, signed: &[u8], added: usize) {
        self.done.push(signed);
        self.rest = &self.rest[signed.len() - added..];
    }
}

/// Steps to the next ascending choice from `0..all`, if there is one.
fn next_choice(chosen: &mut [usize], all: usize) -> bool {
    let count = chosen.len();
    let Some(at) = (0..count).rev().find(|&i| chosen[i] + count - i < all) else {
        return false;
    };
    let from = chosen[at] + 1;
    (chosen[at..].iter_mut().zip(from..)).for_each(|(place, feed)| *place = feed);
    true
}
