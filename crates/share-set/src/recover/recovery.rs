//! The pass over a set that gives its stream back, chunk by chunk and in order.

use std::io::{self, Write};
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
    Remains(Mutex<&'a mut Rescuer<'a>>),
}

/// Takes each chunk, with its part of the secret unless it has too few records.
type Rescuer<'a> = dyn FnMut(&Chunk, Option<&[u8]>) -> io::Result<()> + Send + 'a;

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
        Target::Secret(_) | Target::Remains(_) => None,
        Target::Pieces(outputs) => Some(outputs),
    };
    let opener = Opener::new(set, &group, outputs)?;
    let chunks = Chunks::new(set, group, reports);
    let records = chunks.records() + outputs.map_or(0, |_| set.columns());
    let held = set.footprint(records) + opener.plan_size();
    let (gate, done) = (chunks.gates(), Mutex::new(0));
    let result = drive(
        gate + 1 + outputs.map_or(0, Outputs::gates),
        run.workers_holding(held, set.holders()),
        || (Chunk::default(), opener.workspace()),
        |(chunk, space), ticket| {
            chunks.read(ticket, chunk)?;
            let mut decoded = opener.decode(chunk, space);

            // Up to here the chunk may lie beyond the end. Its turn at this gate shows that it does not.
            // It also has one chunk salvaged at a time, which bounds the memory that salvage takes.
            ticket.wait(gate)?;
            if decoded == Err(Failure::TooFew) {
                chunks.reinforce(chunk, |chunk| {
                    decoded = opener.decode(chunk, space);
                    decoded != Err(Failure::TooFew)
                });
            }
            if decoded == Err(Failure::TooFew) {
                decoded = opener.salvage(&chunks, chunk, space);
            }
            chunks.account(chunk);
            if let (Target::Remains(rescuer), Err(Failure::TooFew)) = (target, decoded) {
                lock(rescuer)(chunk, None).map_err(Error::WriteSecret)?;
                let followed = chunk.is_followed(set).then(|| ticket.pass(gate));
                return followed.ok_or(Halt::Last);
            }
            let secret = opener.secret(decoded, &chunks, chunk, space)?;
            let length = decoded.unwrap_or_default();
            let written = match target {
                Target::Secret(output) => lock(output).write_all(secret),
                Target::Remains(rescuer) => lock(rescuer)(chunk, Some(secret)),
                Target::Pieces(_) => Ok(()),
            };
            written.map_err(Error::WriteSecret)?;
            let end = chunk.number * set.chunk_size() as u64 + length as u64;
            *lock(&done) = end - set.seed_len() as u64;
            run.report(*lock(&done));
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
        Target::Remains(_) => {}
    }
    let secret_len = *lock(&done);
    Ok((secret_len, Keys::short_shares(opener.keys.as_ref(), set)))
}
