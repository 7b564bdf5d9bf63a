//! What kind of set to make, and the parameters that follow from that.

use shamir_mod::{Family, Scheme};

use crate::error::{Error, Result};
use crate::format::crypto::cipher::TAG_LEN;
use crate::format::crypto::self_check;
use crate::format::names::Piece;
use crate::format::params::{
    MAX_CHUNK, MAX_GRID, MAX_HOLDERS, MAX_SPREAD_CHUNK, MIN_CHUNK, Mode, Params,
};

/// Checking a signature costs as much as hashing about 200 KiB, which asks for long chunks, and
/// a column should still be in the cache when it is written, which asks for short ones.
const DEFAULT_BODY: usize = 512 << 10;
/// The most that all the columns of a chunk take by default.
const DEFAULT_GRID: usize = 16 << 20;
/// A secret of fewer stripes than this gets a packet that fits it.
const FEW_STRIPES: usize = 8;

/// What kind of set to make.
///
/// ```
/// use share_set::{Family, Piece, SplitOptions};
///
/// let options = SplitOptions::new(2, 3).code(Family::Classic).sealed(true);
/// assert_eq!(options.files()?, [1, 2, 3].map(Piece::Share));
/// # Ok::<(), share_set::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SplitOptions {
    threshold: usize,
    holders: usize,
    code: Option<Family>,
    local_repair: bool,
    short: bool,
    spread: bool,
    sealed: bool,
    armor: bool,
    chunk_size: Option<usize>,
}

impl SplitOptions {
    /// A set of `holders` shares, any `threshold` of which recover the secret.
    pub fn new(threshold: usize, holders: usize) -> Self {
        Self {
            threshold,
            holders,
            code: None,
            local_repair: false,
            short: false,
            spread: false,
            sealed: false,
            armor: false,
            chunk_size: None,
        }
    }

    /// Picks the code. The default is Reed-Solomon, or GEVENODD under local repair.
    pub fn code(self, code: Family) -> Self {
        Self {
            code: Some(code),
            ..self
        }
    }

    /// Makes each file able to mend a little damage by itself, for at most 25% more in a large
    /// one. This needs an array code.
    pub fn local_repair(self, local_repair: bool) -> Self {
        Self {
            local_repair,
            ..self
        }
    }

    /// Shares a key, as lines of text, and keeps the secret in the public file under that key.
    /// Secrecy then rests on AES-256-GCM.
    pub fn short(self, short: bool) -> Self {
        Self { short, ..self }
    }

    /// Shares a key, and gives each holder one file with their share of it and about a t-th of the
    /// secret under that key. There is no public file. Secrecy then rests on AES-256-GCM.
    ///
    /// It goes with the `rs` code only, and with neither short shares nor local repair.
    pub fn spread(self, spread: bool) -> Self {
        Self { spread, ..self }
    }

    /// Throws the signing key away, so that nobody can forge the set, and nobody can repair it.
    pub fn sealed(self, sealed: bool) -> Self {
        Self { sealed, ..self }
    }

    /// Writes each file as RFC 7468 text, 1.36 times as long, which survives mail and the
    /// clipboard. Short shares are lines of text either way.
    pub fn armor(self, armor: bool) -> Self {
        Self { armor, ..self }
    }

    /// Sets how many bytes are shared and signed at a time, from 32 to 1 MiB, or to 16 MiB in a
    /// spread set; less with many holders. It is rounded to whole symbols or stripes.
    pub fn chunk_size(self, bytes: usize) -> Self {
        Self {
            chunk_size: Some(bytes),
            ..self
        }
    }

    /// The binary files of such a set, in the order of the outputs of [`split`](crate::split).
    /// For short shares that is the public file alone.
    ///
    /// # Errors
    ///
    /// Whatever is wrong with the options or with the CPU, so call this before creating any file.
    pub fn files(&self) -> Result<Vec<Piece>> {
        let (params, scheme) = self.plan(None)?;
        self_check::signatures()?;
        (params.mode != Mode::Direct)
            .then(self_check::cipher)
            .transpose()?;
        Ok(params.files(scheme.public_columns()))
    }

    pub(crate) fn is_armored(&self) -> bool {
        self.armor
    }

    pub(crate) fn is_sealed(&self) -> bool {
        self.sealed
    }

    /// Picks every parameter. A stream known to be `only` so long, less than a chunk, gets no
    /// longer a chunk or stripe than it needs.
    pub(crate) fn plan(&self, only: Option<usize>) -> Result<(Params, Scheme)> {
        let scheme = self.scheme(None)?;
        if self.spread {
            return Ok((self.params(&scheme, self.spread_chunk(only)?), scheme));
        }
        let params = self.params(&scheme, 0);
        // What one byte of each packet holds and takes. A field's symbols count as one packet.
        let packet = params.packet.max(1);
        let (holds, takes) = match self.short {
            true => (1, 1),
            false => (scheme.secret_unit() / packet, scheme.column_unit() / packet),
        };
        let columns = params.columns(scheme.public_columns());
        let (packet, chunk) = match (self.chunk_size, only) {
            (Some(size), _) => {
                let max = (MAX_GRID / columns / takes).min(MAX_CHUNK / holds) * holds;
                if !(MIN_CHUNK..=max).contains(&size) {
                    return Err(Error::ChunkSize {
                        size,
                        min: MIN_CHUNK,
                        max,
                    });
                }
                let packet = fitted(packet, size.div_ceil(holds));
                (packet, size.min(max - max % (holds * packet)))
            }
            (None, only) => {
                let lanes = (DEFAULT_BODY.min(DEFAULT_GRID / columns) / takes).max(1);
                let packet = packet.min(1 << lanes.ilog2());
                match only {
                    None => (packet, lanes / packet * packet * holds),
                    Some(len) => (
                        fitted(packet, (len + 1).div_ceil(holds)),
                        MIN_CHUNK.max(len + 1),
                    ),
                }
            }
        };
        let scheme = if scheme.layout().is_some() {
            self.scheme(Some(packet))?
        } else {
            scheme
        };
        Ok((
            self.params(&scheme, chunk.next_multiple_of(holds * packet)),
            scheme,
        ))
    }

    /// By default the ciphertext and its tag fill t columns of whole vectors.
    fn spread_chunk(&self, only: Option<usize>) -> Result<usize> {
        let filling = |body: usize| body / 64 * 64 * self.threshold - TAG_LEN;
        let (min, max) = (
            MIN_CHUNK,
            filling(MAX_GRID / self.holders).min(MAX_SPREAD_CHUNK),
        );
        match (self.chunk_size, only) {
            (Some(size), _) if (min..=max).contains(&size) => Ok(size),
            (Some(size), _) => Err(Error::ChunkSize { size, min, max }),
            (None, Some(len)) => Ok(min.max(len + 1)),
            (None, None) => Ok(filling(DEFAULT_BODY.min(DEFAULT_GRID / self.holders))),
        }
    }

    fn params(&self, scheme: &Scheme, chunk: usize) -> Params {
        let mode = match (self.short, self.spread) {
            (true, _) => Mode::Short,
            (_, true) => Mode::Spread,
            _ => Mode::Direct,
        };
        Params::of(scheme, mode, self.sealed, chunk)
    }

    fn scheme(&self, packet: Option<usize>) -> Result<Scheme> {
        let Self {
            threshold, holders, ..
        } = *self;
        let code = self.code.unwrap_or(if self.local_repair {
            Family::Gevenodd
        } else {
            Family::Rs
        });
        if holders > MAX_HOLDERS {
            return Err(Error::TooManyHolders { holders });
        }
        if !(1..=holders).contains(&threshold) {
            return Err(Error::Threshold { threshold, holders });
        }
        if self.spread && (self.short || code != Family::Rs || self.local_repair) {
            return Err(Error::SpreadCode);
        }
        if self.short && (code != Family::Rs || self.local_repair) {
            return Err(Error::ShortCode);
        }
        if self.local_repair && !code.is_array() {
            return Err(Error::LocalRepairCode { code });
        }
        let mut builder = Scheme::builder(code, threshold, holders);
        if self.local_repair {
            builder = builder.local_repair();
        }
        if let Some(packet) = packet {
            builder = builder.packet(packet);
        }
        Ok(builder.build()?)
    }
}

/// The packet, at most `packet`, that wastes least on a secret that fills `lanes` bytes of packets.
fn fitted(packet: usize, lanes: usize) -> usize {
    match lanes.div_ceil(packet) {
        stripes @ 1..FEW_STRIPES => lanes.div_ceil(stripes),
        _ => packet,
    }
}
