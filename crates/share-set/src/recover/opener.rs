//! Opening one chunk: from its signed records to its part of the secret, with every check that they
//! allow. Recovery and verification both go through here, so neither passes what the other refuses.

use std::sync::OnceLock;

use ed25519_dalek::SigningKey;
use shamir_mod::Dealer;
use wiped::{Wiped, same};

use crate::error::{Error, Result};
use crate::format::crypto::cipher::TAG_LEN;
use crate::format::info::SetInfo;
use crate::format::keys::Keys;
use crate::format::names::Piece;
use crate::format::record::Verified;
use crate::format::spread::{Extender, Spread};
use crate::io::stack::{primitive, try_scrubbed};
use crate::recover::chunks::{Chunk, Chunks};
use crate::recover::decode::{Decoder, Failure};
use crate::recover::group::Group;
use crate::write::grid::{Grid, Outputs, borrowed};

pub(crate) struct Opener<'a> {
    set: &'a SetInfo,
    pub(crate) keys: Option<Keys>,
    spread: Option<Spread>,
    /// Whether pieces are to be written.
    rebuilds: bool,
    /// Makes the public columns, if they are to be written.
    dealer: Option<Dealer<'a>>,
    /// Makes the columns of a spread set, if they are to be written.
    extender: Option<Extender>,
    signing_key: OnceLock<SigningKey>,
}

/// Where one worker opens its chunks.
pub(crate) struct Workspace<'a> {
    plain: Wiped,
    decoder: Decoder<'a>,
    /// Every column, if pieces are to be written.
    pub(crate) grid: Option<Grid>,
}

impl<'a> Opener<'a> {
    /// Recovers the key, if the set has one. With `outputs`, it also makes the columns of those pieces.
    pub(crate) fn new(
        set: &'a SetInfo,
        group: &Group<'_>,
        outputs: Option<&Outputs<'_>>,
    ) -> Result<Self> {
        let keys = try_scrubbed(|| group.recover_keys(set))?;
        let spread = Spread::of(set)?;
        let parities = keys.is_none() && outputs.is_some_and(|all| all.has(Piece::Public));
        Ok(Self {
            set,
            keys,
            rebuilds: outputs.is_some(),
            dealer: parities.then(|| set.scheme().dealer()),
            extender: outputs
                .and(spread.as_ref())
                .map(Spread::extender)
                .transpose()?,
            spread,
            signing_key: OnceLock::new(),
        })
    }

    pub(crate) fn workspace(&self) -> Workspace<'_> {
        let set = self.set;
        Workspace {
            plain: Wiped::staggered(set.shape().padded_len(set.chunk_size()), 0, 0),
            decoder: Decoder::new(set.scheme()),
            grid: self.rebuilds.then(|| Grid::new(set)),
        }
    }

    /// A bound on the memory that the plan in a workspace takes.
    pub(crate) fn plan_size(&self) -> usize {
        if self.set.is_short() {
            0
        } else {
            Decoder::plan_size(self.set.scheme())
        }
    }

    /// Decodes a chunk from its validly signed records, and returns its length.
    pub(crate) fn decode<'s>(
        &'s self,
        chunk: &Chunk,
        space: &mut Workspace<'s>,
    ) -> Result<usize, Failure> {
        let Workspace {
            plain,
            decoder,
            grid,
        } = space;
        let length = chunk.length().ok_or(Failure::TooFew);
        let fits = |record: Verified<'_>| Ok(record.place().length) == length;
        if !chunk.conflict.is_empty() || !chunk.verified().all(fits) {
            return Err(Failure::Contradiction);
        }
        let (length, mut given) = (length?, chunk.verified());
        let plain = &mut plain[..self.set.shape().padded_len(length)];
        let sound = if let (Some(keys), Some(spread)) = (&self.keys, &self.spread) {
            decoder.gather(spread, given, plain)?;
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
        } else if let Some(keys) = &self.keys {
            let sealed = given.next().ok_or(Failure::TooFew)?.body();
            if let Some(grid) = grid {
                grid.bodies_mut(length).1[0].copy_from_slice(sealed);
            }
            keys.decrypt(chunk.number, Some(sealed), plain)
        } else if length > 0 {
            decoder.decode(given, plain, grid.as_mut())?;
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

    /// Decodes a chunk that has too few such records, once what can be has been mended.
    pub(crate) fn salvage<'s>(
        &'s self,
        chunks: &Chunks<'_>,
        chunk: &mut Chunk,
        space: &mut Workspace<'s>,
    ) -> Result<usize, Failure> {
        if self.set.is_short() || chunk.is_absent() {
            return Err(Failure::TooFew);
        }
        // Salvage makes plans of its own, and there may be room for only one at a time.
        space.decoder = Decoder::new(self.set.scheme());
        let scheme = self
            .spread
            .as_ref()
            .map_or(self.set.scheme(), |spread| &spread.scheme);
        chunks.salvage(self.set, scheme, chunk);
        self.decode(chunk, space)
    }

    /// The part of the secret that a `decoded` chunk holds, or why it gives none.
    pub(crate) fn secret<'d>(
        &self,
        decoded: Result<usize, Failure>,
        chunks: &Chunks<'_>,
        chunk: &Chunk,
        space: &'d Workspace<'_>,
    ) -> Result<&'d [u8]> {
        let length = decoded.map_err(|failure| self.explain(failure, chunks, chunk))?;
        let plain = &space.plain[..length];
        if chunk.number > 0 || self.set.is_sealed() {
            return Ok(plain);
        }
        self.take_seed(plain)
            .ok_or_else(|| chunks.contradiction(chunk))
    }

    /// The set's signing key, once the first chunk has given it.
    pub(crate) fn signing_key(&self) -> Option<&SigningKey> {
        self.signing_key.get()
    }

    /// Splits the signing seed off the first chunk, provided that it is this set's.
    fn take_seed<'p>(&self, plain: &'p [u8]) -> Option<&'p [u8]> {
        let (seed, secret) = plain.split_first_chunk()?;
        let key = self
            .signing_key
            .get_or_init(|| primitive(|| SigningKey::from_bytes(seed)));
        (key.verifying_key().as_bytes() == self.set.key().as_bytes()).then_some(secret)
    }

    fn explain(&self, failure: Failure, chunks: &Chunks<'_>, chunk: &Chunk) -> Error {
        if failure == Failure::Contradiction {
            return chunks.contradiction(chunk);
        }
        let intact = chunk.holders();
        let (needed, inputs) = (self.set.threshold(), chunks.damaged(chunk));
        let has_public = chunk.public().is_some();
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
