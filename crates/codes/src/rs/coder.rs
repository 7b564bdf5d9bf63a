//! Shards of data and parity, of which any `parity` may be lost.

use alloc::{vec, vec::Vec};

use gf::{Backend, Field};
use wiped::Wiped;

use super::ReedSolomon;
use crate::{Code, Error, Plan, pattern::List};

/// The bytes of each shard that [`ErasureCoder::verify`] encodes and compares while they are in cache.
const BLOCK: usize = 8192;

/// Extends `data` shards by `parity` more, so that any `data` of them give back all the others.
///
/// ```
/// let coder = codes::ErasureCoder::new(3, 2)?;
/// let mut shards = [*b"one", *b"two", *b"six", [0; 3], [0; 3]];
/// coder.encode(&mut shards)?;
/// assert!(coder.verify(&shards)?);
///
/// let mut some = shards.map(|shard| Some(shard.to_vec()));
/// (some[0], some[4]) = (None, None);
/// coder.reconstruct(&mut some)?;
/// assert_eq!(some[0].as_deref(), Some(&b"one"[..]));
/// # Ok::<(), codes::Error>(())
/// ```
///
/// Shards are numbered from 0, data first, and all have one length. Shard j holds the values at x = j of
/// polynomials of degree below `data`.
///
/// - Up to 256 shards in all, the field is [`Field::GF256`], and the shards are byte for byte those of
///   `reed-solomon-erasure`'s `galois_8`.
/// - Up to [`MAX_SHARDS`](Self::MAX_SHARDS), it is [`Field::GF65536`], and the length must be even. These
///   shards are not those of that crate's `galois_16`, which writes the field in another basis.
///
/// A coder plans its encoding once, and can be shared between threads. No byte of a shard steers a branch
/// or an address. A shard that is present is believed: `errata::mend_shards` finds those that are wrong.
#[derive(Clone, Debug)]
pub struct ErasureCoder {
    code: ReedSolomon,
    encoder: Plan,
}

impl ErasureCoder {
    /// The most shards, data and parity together.
    pub const MAX_SHARDS: usize = 1 << 16;

    /// A coder for this many shards of data and of parity.
    ///
    /// # Errors
    /// [`Error::ShardCounts`] if either is zero, or their sum is above [`MAX_SHARDS`](Self::MAX_SHARDS).
    pub fn new(data: usize, parity: usize) -> Result<Self, Error> {
        Self::with_backend(Backend::detect(), data, parity)
    }

    /// As [`new`](Self::new), on a chosen back end rather than the fastest.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_backend(backend: Backend, data: usize, parity: usize) -> Result<Self, Error> {
        let total = data.saturating_add(parity);
        if data == 0 || parity == 0 || total > Self::MAX_SHARDS {
            return Err(Error::ShardCounts { data, parity });
        }
        let field = if total <= Field::GF256.size() {
            Field::GF256
        } else {
            Field::GF65536
        };
        let points: Vec<_> = (0..=u16::MAX).take(total).collect();
        let code = ReedSolomon::at_points(field, &points, parity)?.with_backend(backend);
        let encoder = code.encoder()?;
        Ok(Self { code, encoder })
    }

    /// The number of data shards.
    pub fn data_shards(&self) -> usize {
        self.encoder.inputs()
    }

    /// The number of parity shards, which is how many shards may be lost.
    pub fn parity_shards(&self) -> usize {
        self.encoder.outputs()
    }

    /// The number of all shards.
    pub fn total_shards(&self) -> usize {
        self.code.columns()
    }

    /// The code whose columns are the shards. Its [`solver`](Code::solver) plans once for many stripes
    /// with the same losses, and writes into the caller's buffers.
    pub fn code(&self) -> &ReedSolomon {
        &self.code
    }

    /// Overwrites the parity shards, which follow the data shards.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len). Nothing is written then.
    pub fn encode<T: AsRef<[u8]> + AsMut<[u8]>>(&self, shards: &mut [T]) -> Result<(), Error> {
        let (data, parity) = shards.split_at_mut(self.data_shards().min(shards.len()));
        self.encode_into(data, parity)
    }

    /// As [`encode`](Self::encode), for data that lies apart from its parity or is read-only.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len), and [`Error::ShardCount`] if the shards are divided wrongly.
    pub fn encode_into<T: AsRef<[u8]>, U: AsMut<[u8]>>(
        &self,
        data: &[T],
        parity: &mut [U],
    ) -> Result<(), Error> {
        let data: Vec<_> = data.iter().map(T::as_ref).collect();
        let mut parity: List<_> = parity.iter_mut().map(U::as_mut).collect();
        let all = data.iter().copied().chain(parity.iter().map(|s| &**s));
        self.shard_len(all.map(Some))?;
        check_count("data shards", self.data_shards(), data.len())?;
        self.encoder.apply(&data, &mut parity)
    }

    /// Whether the parity shards are those of the data shards. Up to
    /// [`parity_shards`](Self::parity_shards) wrong shards always show.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len).
    pub fn verify<T: AsRef<[u8]>>(&self, shards: &[T]) -> Result<bool, Error> {
        let shards: Vec<_> = shards.iter().map(T::as_ref).collect();
        let len = self.shard_len(shards.iter().copied().map(Some))?;
        let (data, parity) = shards.split_at(self.data_shards());
        let mut room = Wiped::zeroed(parity.len() * BLOCK.min(len));
        let mut differences = 0;
        for start in (0..len).step_by(BLOCK) {
            let block = start..len.min(start + BLOCK);
            let data: Vec<_> = data.iter().map(|shard| &shard[block.clone()]).collect();
            let mut expected: List<_> = room.chunks_mut(block.len()).take(parity.len()).collect();
            self.encoder.apply(&data, &mut expected)?;
            for (expected, shard) in expected.iter().zip(parity) {
                let pairs = expected.iter().zip(&shard[block.clone()]);
                differences = pairs.fold(differences, |all, (a, b)| all | (a ^ b));
            }
        }
        Ok(differences == 0)
    }

    /// Fills in every shard that is `None`.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len). The shards are then as they were.
    pub fn reconstruct(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill(shards, self.total_shards())
    }

    /// Fills in the data shards that are `None`, and leaves the parity shards as they are.
    ///
    /// # Errors
    /// As [`reconstruct`](Self::reconstruct).
    pub fn reconstruct_data(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill(shards, self.data_shards())
    }

    /// Solves for the missing shards below `end` in one pass over as few as determine them.
    fn fill(&self, shards: &mut [Option<Vec<u8>>], end: usize) -> Result<(), Error> {
        let len = self.shard_len(shards.iter().map(Option::as_deref))?;
        let missing: List<_> = (0..end).filter(|&j| shards[j].is_none()).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let at_hand = |(j, shard)| Some((j, Option::as_deref(shard)?));
        let at_hand = shards.iter().enumerate().filter_map(at_hand);
        let (present, inputs): (Vec<_>, Vec<_>) = at_hand.take(self.data_shards()).unzip();
        let mut found: List<_> = missing.iter().map(|_| vec![0; len]).collect();
        let mut outputs: Vec<_> = found.iter_mut().map(Vec::as_mut_slice).collect();
        (self.code.solver(&present, &[], &missing)?).apply(&inputs, &mut outputs)?;
        for (j, shard) in missing.into_iter().zip(found) {
            shards[j] = Some(shard);
        }
        Ok(())
    }

    /// The common length of a set of shards, with `None` for each that is lost.
    ///
    /// # Errors
    /// - [`Error::ShardCount`] unless there is one item for every shard.
    /// - [`Error::TooFewShards`] if more than [`parity_shards`](Self::parity_shards) are lost.
    /// - [`Error::EmptyShard`], [`Error::UnevenShards`] or [`Error::OddShards`] for their lengths.
    pub fn shard_len<'a>(
        &self,
        shards: impl IntoIterator<Item = Option<&'a [u8]>>,
    ) -> Result<usize, Error> {
        let lengths: Vec<_> = shards.into_iter().map(|s| s.map(<[u8]>::len)).collect();
        check_count("shards", self.total_shards(), lengths.len())?;
        let mut at_hand = (0..).zip(&lengths).filter_map(|(j, &len)| Some((j, len?)));
        let (have, need) = (at_hand.clone().count(), self.data_shards());
        let Some((first, expected)) = at_hand.clone().next().filter(|_| have >= need) else {
            return Err(Error::TooFewShards { have, need });
        };
        match at_hand.find(|&(_, len)| len == 0 || len != expected) {
            Some((shard, 0)) => Err(Error::EmptyShard { shard }),
            Some((shard, found)) => Err(Error::UnevenShards {
                first,
                expected,
                shard,
                found,
            }),
            None if expected.is_multiple_of(self.code.unit_len()) => Ok(expected),
            None => Err(Error::OddShards { len: expected }),
        }
    }
}

fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    let error = Error::ShardCount {
        what,
        expected,
        found,
    };
    (expected == found).then_some(()).ok_or(error)
}
