//! The pass over a set that gives its stream back, chunk by chunk and in order.

use std::io::Write;
use std::sync::{Mutex, OnceLock};

use ed25519_dalek::SigningKey;
use shamir_mod::Dealer;
use wiped::{Wiped, same};

use crate::error::{Error, Result};
use crate::format::crypto::cipher::TAG_LEN;
use crate::format::info::SetInfo;
use crate::format::keys::Keys;
use crate::format::names::Piece;
use crate::format::spread::{Extender, Spread};
use crate::io::run::Run;
use crate::io::stack::{primitive, try_scrubbed};
use crate::io::workers::{Halt, Ticket, drive, lock};
use crate::read::chunks::{Chunk, Chunks};
use crate::read::decode::{Decoder, Failure, Selection};
use crate::read::group::Group;
use crate::read::report::Report;
use crate::read::salvage::salvage;
use crate::text::line::ShareLine;
use crate::write::grid::{Grid, Outputs, borrowed};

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
    let (outputs, parities) = match target {
        Target::Secret(_) => (None, false),
        Target::Pieces(outputs) => (Some(outputs), outputs.has(Piece::Public) && keys.is_none()),
    };
    let recovery = Recovery {
        set,
        chunks: Chunks::new(set, group.files, reports),
        keys: keys.as_ref(),
        dealer: parities.then(|| set.scheme().dealer()),
        spread: spread.as_ref(),
        extender: outputs
            .and(spread.as_ref())
            .map(Spread::extender)
            .transpose()?,
        salvaging: Mutex::new(()),
        signing_key: OnceLock::new(),
        done: Mutex::new(0),
        target,
        run,
    };
    let plan = if set.is_short() {
        0
    } else {
        Decoder::plan_size(set.scheme())
    };
    let records = recovery.chunks.records() + outputs.map_or(0, |_| set.columns());
    let result = drive(
        recovery.chunks.gates() + 1 + outputs.map_or(0, Outputs::gates),
        run.workers_holding(set.footprint(records) + plan, set.holders()),
        || Worker {
            chunk: Chunk::default(),
            plain: Wiped::staggered(set.shape().padded_len(set.chunk_size()), 0, 0),
            decoder: Decoder::new(set.scheme()),
            grid: outputs.map(|_| Grid::new(set)),
        },
        |worker, ticket| recovery.step(worker, ticket),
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
    /// Makes the public columns, if they are to be written.
    dealer: Option<Dealer<'a>>,
    spread: Option<&'a Spread>,
    /// Makes the columns of a spread set, if they are to be written.
    extender: Option<Extender>,
    /// One chunk is salvaged at a time, which bounds the memory that salvage takes.
    salvaging: Mutex<()>,
    signing_key: OnceLock<SigningKey>,
    done: Mutex<u64>,
    target: &'a Target<'t>,
    run: Run<'a>,
}

struct Worker<'a> {
    chunk: Chunk,
    plain: Wiped,
    decoder: Decoder<'a>,
    /// Every column, if pieces are to be written.
    grid: Option<Grid>,
}

impl<'a> Recovery<'a, '_> {
    fn step(&self, worker: &mut Worker<'a>, ticket: &Ticket<'_, Error>) -> Result<(), Halt<Error>> {
        self.chunks.read(ticket, &mut worker.chunk)?;
        let mut decoded = self.decode(worker);
        if decoded == Err(Failure::TooFew) && !self.set.is_short() && !worker.chunk.is_absent() {
            let _alone = lock(&self.salvaging);
            ticket.is_wanted()?;
            // Salvage makes plans of its own, and there may be room for only one at a time.
            worker.decoder = Decoder::new(self.set.scheme());
            let scheme = self
                .spread
                .map_or(self.set.scheme(), |spread| &spread.scheme);
            salvage(self.set, scheme, &mut worker.chunk.batches);
            decoded = self.decode(worker);
        }

        // Up to here the chunk may lie beyond the end. Its turn at this gate shows that it does not.
        let gate = self.chunks.gates();
        ticket.wait(gate)?;
        self.chunks.account(&worker.chunk);
        let length = decoded.map_err(|failure| self.explain(failure, &worker.chunk))?;
        let mut secret = &worker.plain[..length];
        if ticket.chunk == 0 && !self.set.is_sealed() {
            secret = self
                .take_seed(secret)
                .ok_or_else(|| self.chunks.contradiction(&worker.chunk))?;
        }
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

        if let (Target::Pieces(outputs), Some(grid)) = (self.target, &mut worker.grid) {
            let key = self.signing_key.get().ok_or(Error::Sealed)?;
            if ticket.chunk == 0 {
                outputs.start(self.set, key, self.keys)?;
            }
            outputs.write(ticket, gate + 1, grid, length, key)?;
        }
        if last { Err(Halt::Last) } else { Ok(()) }
    }

    /// Decodes a chunk from its validly signed records, and returns its length.
    fn decode(&self, worker: &mut Worker<'a>) -> Result<usize, Failure> {
        let Worker {
            chunk,
            plain,
            decoder,
            grid,
        } = worker;
        if !chunk.conflict.is_empty() {
            return Err(Failure::Contradiction);
        }
        let length = chunk.length().ok_or(Failure::TooFew)?;
        let plain = &mut plain[..self.set.shape().padded_len(length)];
        let given = Selection::signed(&chunk.batches, length);
        let sound = if let Some((keys, spread)) = self.keys.zip(self.spread) {
            decoder.gather(spread, &given, plain)?;
            let extended =
                self.extender
                    .as_ref()
                    .zip(grid.as_mut())
                    .is_none_or(|(extender, grid)| {
                        extender
                            .extend(plain, &mut grid.bodies_mut(length).0)
                            .is_ok()
                    });
            let (sealed, padding) = plain.split_at_mut(length + TAG_LEN);
            extended && is_zero(padding) && keys.decrypt(chunk.number, None, sealed)
        } else if let Some(keys) = self.keys {
            if let Some(grid) = grid {
                grid.bodies_mut(length).1[0].copy_from_slice(given.public[0]);
            }
            keys.decrypt(chunk.number, Some(given.public[0]), plain)
        } else if length > 0 {
            decoder.decode(&given, plain, grid.as_mut())?;
            let parities = self
                .dealer
                .as_ref()
                .zip(grid.as_mut())
                .is_none_or(|(dealer, grid)| {
                    let (shares, mut public) = grid.bodies_mut(length);
                    dealer
                        .public(plain, &borrowed(&shares), &mut public)
                        .is_ok()
                });
            parities && is_zero(&plain[length..])
        } else {
            // One signature on an empty last chunk says all that there is to know of it.
            true
        };
        if sound {
            Ok(length)
        } else {
            Err(Failure::Contradiction)
        }
    }

    /// Splits the signing seed off the first chunk, provided that it is this set's.
    fn take_seed<'p>(&self, plain: &'p [u8]) -> Option<&'p [u8]> {
        let (seed, secret) = plain.split_first_chunk()?;
        let key = self
            .signing_key
            .get_or_init(|| primitive(|| SigningKey::from_bytes(seed)));
        (key.verifying_key().as_bytes() == self.set.key().as_bytes()).then_some(secret)
    }

    fn explain(&self, failure: Failure, chunk: &Chunk) -> Error {
        if failure == Failure::Contradiction {
            return self.chunks.contradiction(chunk);
        }
        let intact = Selection::signed(&chunk.batches, chunk.length().unwrap_or(0))
            .pattern
            .holders;
        let (needed, inputs) = (self.set.threshold(), self.chunks.damaged(chunk));
        let has_public = chunk
            .batches
            .last()
            .is_some_and(|&(piece, _)| piece == Piece::Public);
        match (intact.len() < needed && !self.set.is_short(), has_public) {
            (true, _) => Error::TooDamaged {
                chunk: chunk.number,
                intact,
                needed,
                inputs,
            },
            (false, true) => Error::PublicDamaged {
                chunk: chunk.number,
                inputs,
            },
            (false, false) => Error::NoPublicFile,
        }
    }
}

fn is_zero(padding: &[u8]) -> bool {
    same(padding, &vec![0; padding.len()])
}
