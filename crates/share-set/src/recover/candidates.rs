//! What recovery asks of the code that guesses: candidates for records.
//!
//! A candidate goes into an [`Inbox`], which checks it. Nothing else that comes back decides more
//! than the wording of a report, or that a set has failed to open.

use std::io;

use shamir_mod::Scheme;

use crate::format::info::SetInfo;
use crate::format::record::{Batch, Inbox};

/// One file, which offers its records from wherever it finds them.
pub(crate) trait RecordSource: Send + Sync {
    /// Offers the key record, before any chunk.
    fn offer_keys(&mut self, inbox: &mut Inbox<'_>) -> ReadNotes;

    /// Offers the records of a chunk. Chunks come in order, each once the one before has called
    /// `admit_next`.
    fn offer_chunk(&self, inbox: &mut Inbox<'_>, admit_next: &dyn Fn()) -> ReadNotes;

    /// Where in the file the next batch should start.
    fn next_place(&self) -> u64 {
        0
    }

    /// Whether it is to be left alone until a chunk has too few records.
    fn is_reserve(&self) -> bool {
        false
    }

    /// Offers the records of such a chunk, if it is a reserve that answers this call. Chunks come
    /// in order, one at a time.
    fn answer(&self, _: Call, _: &mut Inbox<'_>) -> Option<ReadNotes> {
        None
    }

    /// Whether bytes follow the last chunk.
    fn is_extended(&self) -> bool;

    /// The error that ended the file, if one did.
    fn take_error(&self) -> Option<io::Error>;
}

/// The rounds in which reserves are called, by what an answer is likely to cost and to give.
#[derive(Clone, Copy)]
pub(crate) enum Call {
    Likely,
    Doubtful,
    Costly,
}

/// What reading a batch showed, beside the batch itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReadNotes {
    /// Whether the file had not ended before.
    pub(crate) read: bool,
    /// Whether a record was found elsewhere than expected.
    pub(crate) shifted: bool,
    /// Whether later records may yet turn up, if none of this batch is good.
    pub(crate) hopeful: bool,
}

/// Offers what lost records may have been.
pub(crate) trait Salvager: Sync {
    /// From the same record in another copy of the file, `theirs`, which is damaged too.
    fn mix(&self, inbox: &mut Inbox<'_>, column: usize, length: usize, theirs: &[u8]);

    /// From all the records of a chunk that has too few good ones. They are columns of `scheme`.
    fn salvage(&self, set: &SetInfo, scheme: &Scheme, inboxes: &mut [Inbox<'_>]);
}

/// Fills the holes of `batch` from `copy`, as [`Batch::merge`] does.
pub(crate) fn merge(batch: &mut Batch, copy: &mut Batch, salvager: &dyn Salvager) -> bool {
    batch.merge(copy, |inbox, column, length, theirs| {
        salvager.mix(inbox, column, length, theirs)
    })
}
