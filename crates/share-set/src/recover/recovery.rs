//! The pass over a set that gives its stream back, chunk by chunk and in order.

use std::io::Write;
use std::sync::Mutex;

use crate::error::{Error, Result};
use crate::format::info::SetInfo;
use crate::format::keys::Keys;
use crate::format::spread::Spread;
use crate::io::run::Run;
use crate::io::stack::try_scrubbed;
use crate::io::workers::{Halt, Ticket, drive, lock};
use crate::recover::chunks::{Chunk, Chunks};
use crate::recover::decode::Failure;
use crate::recover::group::Group;
use crate::recover::opener::{Desk, Opener};
use crate::report::Report;
use crate::text::line::ShareLine;
use crate::write::grid::Outputs;

/// What a recovery writes.
pub(crate) enum Target<'a> {
    Secret(Mutex<&'a mut (dyn Write + Send)>),
    Pieces(Outputs<'a>),
}

/// Recovers the set of `group`, which must be ready. Returns the secret's length and, for short
/// shares, all of the lines.
pub(crate) fn recover(
    set: &SetInfo,
    group: Group<'_>,
    reports: &mut [Report],
    target: &Target<'_>,
    run: Run<'_>,
) -> Result<(u64, Vec<ShareLine>)> {
    let keys = try_scrubbed(|| group.recover_keys(set, reports))?;
    let spread = Spread::of(set)?;
    let outputs = match target {
        Target::Secret(_) => None,
        Target::Pieces(outputs) => Some(outputs),
    };
    let recovery = Recovery {
        set,
        chunks: Chunks::new(set, group.files, reports),
        keys: keys.as_ref(),
        opener: Opener::new(set, keys.as_ref(), spread.as_ref(), outputs)?,
        salvaging: Mutex::new(()),
        done: Mutex::new(0),
        target,
        run,
    };
    let plan = recovery.opener.plan_size();
    let records = recovery.chunks.records() + outputs.map_or(0, |_| set.columns());
    let result = drive(
        recovery.chunks.gates() + 1 + outputs.map_or(0, Outputs::gates),
        run.workers_holding(set.footprint(records) + plan, set.holders()),
        || (Chunk::default(), recovery.opener.desk()),
        |(chunk, desk), ticket| recovery.step(chunk, desk, ticket),
    );
    let secret_len = *lock(&recovery.done);
    recovery.chunks.finish(result.is_ok());
    result?;
    match target {
        Target::Secret(output) => lock(output).flush().map_err(Error::WriteSecret)?,
        Target::Pieces(outputs) => outputs.flush()?,
    }
    Ok((
        secret_len,
        recovery
            .keys
            .filter(|_| set.is_short())
            .map(|keys| keys.lines.clone())
            .unwrap_or_default(),
    ))
}

struct Recovery<'a, 't> {
    set: &'a SetInfo,
    chunks: Chunks<'a>,
    keys: Option<&'a Keys>,
    opener: Opener<'a>,
    /// One chunk is salvaged at a time, which bounds the memory that salvage takes.
    salvaging: Mutex<()>,
    done: Mutex<u64>,
    target: &'a Target<'t>,
    run: Run<'a>,
}

impl<'a> Recovery<'a, '_> {
    fn step(
        &self,
        chunk: &mut Chunk,
        desk: &mut Desk<'a>,
        ticket: &Ticket<'_, Error>,
    ) -> Result<(), Halt<Error>> {
        self.chunks.read(ticket, chunk)?;
        let mut decoded = self.opener.decode(chunk, desk);
        if decoded == Err(Failure::TooFew) {
            let _alone = lock(&self.salvaging);
            ticket.is_wanted()?;
            decoded = self.opener.salvage(chunk, desk);
        }

        // Up to here the chunk may lie beyond the end. Its turn at this gate shows that it does not.
        let gate = self.chunks.gates();
        ticket.wait(gate)?;
        self.chunks.account(chunk);
        let secret = self.opener.secret(decoded, &self.chunks, chunk, desk)?;
        let length = decoded.unwrap_or_default();
        if let Target::Secret(output) = self.target {
            lock(output).write_all(secret).map_err(Error::WriteSecret)?;
        }
        let mut done = lock(&self.done);
        *done += secret.len() as u64;
        self.run.report(*done);
        drop(done);
        let last = self.set.shape().is_last(length);
        if !last {
            ticket.pass(gate);
        }

        if let (Target::Pieces(outputs), Some(grid)) = (self.target, &mut desk.grid) {
            let key = self.opener.signing_key().ok_or(Error::Sealed)?;
            if ticket.chunk == 0 {
                outputs.start(self.set, key, self.keys)?;
            }
            outputs.write(ticket, gate + 1, grid, length, key)?;
        }
        if last { Err(Halt::Last) } else { Ok(()) }
    }
}
