//! The pass over a set that gives its stream back, chunk by chunk and in order.

use std::io::Write;
use std::sync::Mutex;

use crate::error::{Error, Result};
use crate::format::info::SetInfo;
use crate::format::keys::Keys;
use crate::io::run::Run;
use crate::io::workers::{Halt, drive, lock};
use crate::recover::chunks::{Chunk, Chunks};
use crate::recover::decode::Failure;
use crate::recover::group::Group;
use crate::recover::opener::Opener;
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
    let outputs = match target {
        Target::Secret(_) => None,
        Target::Pieces(outputs) => Some(outputs),
    };
    let opener = Opener::new(set, &group, outputs)?;
    let chunks = Chunks::new(set, group, reports);
    let records = chunks.records() + outputs.map_or(0, |_| set.columns());
    let held = set.footprint(records) + opener.plan_size();
    // One chunk is salvaged at a time, which bounds the memory that salvage takes.
    let salvaging = Mutex::new(());
    let (gate, done) = (chunks.gates(), Mutex::new(0));
    let result = drive(
        gate + 1 + outputs.map_or(0, Outputs::gates),
        run.workers_holding(held, set.holders()),
        || (Chunk::default(), opener.workspace()),
        |(chunk, space), ticket| {
            chunks.read(ticket, chunk)?;
            let mut decoded = opener.decode(chunk, space);
            if decoded == Err(Failure::TooFew) {
                let _alone = lock(&salvaging);
                ticket.is_wanted()?;
                decoded = opener.salvage(&chunks, chunk, space);
            }

            // Up to here the chunk may lie beyond the end. Its turn at this gate shows that it does not.
            ticket.wait(gate)?;
            chunks.account(chunk);
            let secret = opener.secret(decoded, &chunks, chunk, space)?;
            let length = decoded.unwrap_or_default();
            if let Target::Secret(output) = target {
                lock(output).write_all(secret).map_err(Error::WriteSecret)?;
            }
            let mut done = lock(&done);
            *done += secret.len() as u64;
            run.report(*done);
            drop(done);
            let last = set.shape().is_last(length);
            if !last {
                ticket.pass(gate);
            }

            if let (Some(outputs), Some(grid)) = (outputs, &mut space.grid) {
                let key = opener.signing_key().ok_or(Error::Sealed)?;
                if ticket.chunk == 0 {
                    outputs.start(set, key, opener.keys.as_ref())?;
                }
                outputs.write(ticket, gate + 1, grid, length, key)?;
            }
            if last { Err(Halt::Last) } else { Ok(()) }
        },
    );
    chunks.finish(result.is_ok());
    result?;
    match target {
        Target::Secret(output) => lock(output).flush().map_err(Error::WriteSecret)?,
        Target::Pieces(outputs) => outputs.flush()?,
    }
    let secret_len = *lock(&done);
    Ok((secret_len, Keys::short_shares(opener.keys.as_ref(), set)))
}
