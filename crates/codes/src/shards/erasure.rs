//! Shards of data and parity, of which any `parity` may be lost.

use alloc::{vec, vec::Vec};

use gf::{Backend, Cauchy, Element, Field};

use super::coder::{Coder, Job};
use crate::{Code, Error, Plan, ReedSolomon};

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
/// polynomials of degree below `data`, or in a [`cauchy`](Self::cauchy) coder a fixed multiple of those.
///
/// - Up to 256 shards in all, the field is [`Field::GF256`], and the shards are byte for byte those of
///   `reed-solomon-erasure`'s `galois_8`, of klauspost's `reedsolomon` and of MinIO.
/// - Up to [`MAX_SHARDS`](Self::MAX_SHARDS), it is [`Field::GF65536`], and the length must be even. These
///   shards are not those of that crate's `galois_16`, which writes the field in another basis.
///
/// Large shapes run through an additive FFT, and small ones through a matrix. Both give the same bytes. Up
/// to 256 shards, a call allocates nothing but the shards that it returns, and takes up to 80 KiB of stack
/// (24 KiB on a 32-bit machine).
///
/// A coder plans its encoding once, and can be shared between threads. No byte of a shard steers a branch
/// or an address. A shard that is present is believed: `errata::mend_shards` finds those that are wrong.
#[derive(Clone, Debug)]
pub struct ErasureCoder {
    code: ReedSolomon,
    encoder: Plan,
    cauchy: Cauchy,
    /// The point of each shard, and its weight in encoding.
    weights: Vec<(Element, Element)>,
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
        Self::build(backend, data, parity, false)
    }

    /// A coder whose shard i, from `data` on, is the sum of shard j/(i XOR j) over the data shards.
    ///
    /// Up to 256 shards, those are the bytes of ISA-L's `gf_gen_cauchy1_matrix`, and of klauspost's
    /// `reedsolomon` with `WithCauchyMatrix`. Everything else is as with [`new`](Self::new).
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn cauchy(data: usize, parity: usize) -> Result<Self, Error> {
        Self::build(Backend::detect(), data, parity, true)
    }

    fn build(backend: Backend, data: usize, parity: usize, is_cauchy: bool) -> Result<Self, Error> {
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
        let code = code.for_shards(is_cauchy);
        let mut weights = code.places(&Vec::from_iter(0..total)).into_vec();
        let (sources, targets) = weights.split_at_mut(data);
        code.weigh(sources, targets);
        Ok(Self {
            encoder: code.encoder()?,
            cauchy: Cauchy::new(backend, field, total)?,
            code,
            weights,
        })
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
        Coder::encode(self, shards)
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
        Coder::encode_into(self, data, parity)
    }

    /// Whether the parity shards are those of the data shards. Up to
    /// [`parity_shards`](Self::parity_shards) wrong shards always show.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len).
    pub fn verify<T: AsRef<[u8]>>(&self, shards: &[T]) -> Result<bool, Error> {
        Coder::verify(self, shards)
    }

    /// Fills in every shard that is `None`.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len). The shards are then as they were.
    pub fn reconstruct(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill(shards, |_| true)
    }

    /// Fills in the data shards that are `None`, and leaves the parity shards as they are.
    ///
    /// # Errors
    /// As [`reconstruct`](Self::reconstruct).
    pub fn reconstruct_data(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill(shards, |j| j < self.data_shards())
    }

    /// Fills in those of the `wanted` shards that are `None`, and no others.
    ///
    /// # Errors
    /// As [`reconstruct`](Self::reconstruct), and [`Error::ShardNumber`] for a number out of range.
    pub fn reconstruct_only(
        &self,
        shards: &mut [Option<Vec<u8>>],
        wanted: &[usize],
    ) -> Result<(), Error> {
        Coder::reconstruct_only(self, shards, wanted)
    }

    /// Overwrites every shard that is not `present`. Up to 256 shards, it allocates nothing.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len), which the missing shards must fit too, and [`Error::ShardCount`]
    /// unless each has its mark. Nothing is written then.
    pub fn reconstruct_in_place<T: AsRef<[u8]> + AsMut<[u8]>>(
        &self,
        shards: &mut [T],
        present: &[bool],
    ) -> Result<(), Error> {
        Coder::reconstruct_in_place(self, shards, present)
    }

    /// Brings the parity shards up to date after one data shard has changed, with no other data shard.
    ///
    /// From an `old` of zeros and parity of zeros, it also encodes the data shards one by one, in any order.
    ///
    /// # Errors
    /// [`Error::ShardNumber`] unless that is a data shard, and otherwise as [`encode`](Self::encode).
    pub fn update(
        &self,
        shard: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        Coder::update(self, shard, old, new, parity)
    }

    /// Cuts a byte string into data shards, pads the end with zeros, and adds their parity. The shards are
    /// as short as they can be, but never empty. Keep the string's length for [`join`](Self::join).
    pub fn split(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let len = bytes.len().div_ceil(self.data_shards()).max(1);
        let len = len.next_multiple_of(self.code.unit_len());
        let mut shards = vec![vec![0; len]; self.total_shards()];
        for (shard, part) in shards.iter_mut().zip(bytes.chunks(len)) {
            shard[..part.len()].copy_from_slice(part);
        }
        self.encode(&mut shards)
            .expect("the shards were made to fit");
        shards
    }

    /// The first `len` bytes of the data shards. If some are lost, [reconstruct](Self::reconstruct_data) first.
    ///
    /// # Errors
    /// [`Error::LostShard`] for a data shard that is `None`, [`Error::JoinLength`] if they hold fewer bytes,
    /// and those of [`shard_len`](Self::shard_len).
    pub fn join<T: AsRef<[u8]>>(&self, shards: &[Option<T>], len: usize) -> Result<Vec<u8>, Error> {
        let shard_len = self.shard_len(shards.iter().map(|shard| shard.as_ref().map(T::as_ref)))?;
        let (data, most) = (
            &shards[..self.data_shards()],
            shard_len.saturating_mul(self.data_shards()),
        );
        if let Some(shard) = data.iter().position(Option::is_none) {
            return Err(Error::LostShard { shard });
        } else if len > most {
            return Err(Error::JoinLength { len, most });
        }
        let mut bytes = Vec::with_capacity(len);
        for shard in data.iter().flatten() {
            bytes.extend_from_slice(&shard.as_ref()[..shard_len.min(len - bytes.len())]);
        }
        Ok(bytes)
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
        Coder::shard_len(self, shards)
    }
}

impl Coder for ErasureCoder {
    #[inline]
    fn encoder(&self) -> &Plan {
        &self.encoder
    }

    #[inline]
    fn field(&self) -> Field {
        self.code.over().1
    }

    fn backend(&self) -> Backend {
        self.code.over().0
    }

    fn coefficient(&self, parity: usize, data: usize) -> Element {
        (self.code.tables()).quotient(
            self.weights[self.data_shards() + parity],
            self.weights[data],
        )
    }

    #[inline]
    fn needs(&self) -> (usize, usize) {
        (self.data_shards(), self.data_shards())
    }

    fn solve(&self, job: &mut Job<'_>) -> Result<(), Error> {
        let Job {
            sources,
            targets,
            inputs,
            outputs,
        } = job;
        let has_all_data = usize::from(sources[sources.len() - 1].0.value()) < sources.len();
        if has_all_data && outputs.len() == self.parity_shards() {
            return self.encoder.apply(inputs, outputs);
        }
        self.code.weigh(sources, targets);
        let ((backend, field), tables) = (self.code.over(), self.code.tables());
        let (sources, targets) = (&sources[..], &targets[..]);
        if Cauchy::pays(backend, field, sources, targets) {
            return Ok(self.cauchy.apply(sources, targets, inputs, outputs)?);
        }
        let entry = |i: usize, j: usize| tables.quotient(targets[i], sources[j]);
        Ok(backend.multiply(field, entry, inputs, outputs)?)
    }
}
