//! Shards of data and parity, of which any `parity` may be lost.

use alloc::{vec, vec::Vec};

use gf::{Backend, Cauchy, Element, Field};
use zeroize::Zeroize;

use super::ReedSolomon;
use crate::{Code, Error, Plan, pattern::ShardList};

/// The bytes of parity that [`ErasureCoder::verify`] encodes and compares at once, on the stack.
const ROOM: usize = if cfg!(target_pointer_width = "64") {
    16 << 10
} else {
    4 << 10
};
/// Past 256 shards, the bytes of each.
const WIDE_BLOCK: usize = 8192;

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
        let mut code = ReedSolomon::at_points(field, &points, parity)?.with_backend(backend);
        // Every reconstruction plans afresh.
        code.arithmetic.insist_on_tables();
        Ok(Self {
            encoder: code.encoder()?,
            cauchy: Cauchy::new(backend, field, total)?,
            code,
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
        let (mut inputs, mut outputs) = (ShardList::new(), ShardList::new());
        data.iter().for_each(|shard| inputs.push(shard.as_ref()));
        (parity.iter_mut()).for_each(|shard| outputs.push(shard.as_mut()));
        // The encoder checks as much, and then writes nothing. But it knows nothing of shards.
        let is_empty = inputs.first().is_none_or(|first| first.is_empty());
        if !is_empty && self.encoder.apply(&inputs, &mut outputs).is_ok() {
            return Ok(());
        }
        let all = inputs.iter().copied().chain(outputs.iter().map(|s| &**s));
        self.shard_len(all.map(Some))?;
        check_count("data shards", self.data_shards(), inputs.len())?;
        self.encoder.apply(&inputs, &mut outputs)
    }

    /// Whether the parity shards are those of the data shards. Up to
    /// [`parity_shards`](Self::parity_shards) wrong shards always show.
    ///
    /// # Errors
    /// As [`shard_len`](Self::shard_len).
    pub fn verify<T: AsRef<[u8]>>(&self, shards: &[T]) -> Result<bool, Error> {
        let len = self.shard_len(shards.iter().map(|shard| Some(shard.as_ref())))?;
        let (data, parity) = shards.split_at(self.data_shards());
        // With its symbols of one byte, a small coder needs no heap.
        let (mut stack, mut heap);
        let room: &mut [u8] = if self.code.unit_len() == 1 {
            stack = [0; ROOM];
            &mut stack
        } else {
            heap = vec![0; parity.len() * len.min(WIDE_BLOCK)];
            &mut heap
        };
        let width = match room.len() / parity.len() {
            width @ ..64 => width,
            width => width & !63,
        };
        let mut differences = 0;
        let result = (0..len).step_by(width).try_for_each(|start| {
            let block = start..len.min(start + width);
            let (mut inputs, mut expected) = (ShardList::new(), ShardList::new());
            inputs.extend(data.iter().map(|shard| &shard.as_ref()[block.clone()]));
            expected.extend(room.chunks_mut(block.len()).take(parity.len()));
            self.encoder.apply(&inputs, &mut expected)?;
            for (expected, shard) in expected.iter().zip(parity) {
                let pairs = expected.iter().zip(&shard.as_ref()[block.clone()]);
                differences = pairs.fold(differences, |all, (a, b)| all | (a ^ b));
            }
            Ok(())
        });
        room.zeroize();
        result.map(|()| differences == 0)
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

    /// Fills in the missing shards below `end`.
    fn fill(&self, shards: &mut [Option<Vec<u8>>], end: usize) -> Result<(), Error> {
        let len = self.shard_len(shards.iter().map(Option::as_deref))?;
        let mut job = Job::default();
        for (j, (shard, &point)) in shards.iter_mut().zip(&self.code.locators).enumerate() {
            if shard.is_none() && j < end {
                job.write(point, shard.insert(zeros(len)));
            } else if let Some(bytes) = shard
                && job.inputs.len() < self.data_shards()
            {
                job.read(point, bytes);
            }
        }
        self.solve(&mut job)
    }

    /// Plans and runs a job whose slices have been checked.
    fn solve(&self, job: &mut Job<'_>) -> Result<(), Error> {
        let Job {
            sources,
            targets,
            inputs,
            outputs,
        } = job;
        let (arithmetic, backend) = (&self.code.arithmetic, self.code.backend);
        if outputs.is_empty() {
            return Ok(());
        }
        let has_all_data = usize::from(sources[sources.len() - 1].0.value()) < sources.len();
        if has_all_data && outputs.len() == self.parity_shards() {
            return self.encoder.apply(inputs, outputs);
        }
        let tables = arithmetic.tables().expect("a coder insists on them");
        tables.weigh(sources, targets);
        let (sources, targets) = (&sources[..], &targets[..]);
        if Cauchy::pays(backend, arithmetic.field, sources, targets) {
            return Ok(self.cauchy.apply(sources, targets, inputs, outputs)?);
        }
        let entry = |i: usize, j: usize| tables.quotient(targets[i], sources[j]);
        Ok(backend.multiply(arithmetic.field, entry, inputs, outputs)?)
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
        let (mut count, mut have, mut first, mut misfit) = (0, 0, None, None);
        for shard in shards {
            if let Some(shard) = shard {
                let (_, expected) = *first.get_or_insert((count, shard.len()));
                if shard.is_empty() || shard.len() != expected {
                    misfit.get_or_insert((count, shard.len()));
                }
                have += 1;
            }
            count += 1;
        }
        check_count("shards", self.total_shards(), count)?;
        let need = self.data_shards();
        let Some((first, expected)) = first.filter(|_| have >= need) else {
            return Err(Error::TooFewShards { have, need });
        };
        match misfit {
            Some((shard, 0)) => Err(Error::EmptyShard { shard }),
            Some((shard, found)) => Err(Error::UnevenShards {
                first,
                expected,
                shard,
                found,
            }),
            None if expected % 2 == 0 || self.code.unit_len() == 1 => Ok(expected),
            None => Err(Error::OddShards { len: expected }),
        }
    }
}

/// Zeroed allocation saves touching fresh pages, but bypasses the allocator's cache of small blocks.
#[inline]
fn zeros(len: usize) -> Vec<u8> {
    if len > 4096 {
        return vec![0; len];
    }
    let mut bytes = core::hint::black_box(Vec::with_capacity(len));
    bytes.resize(len, 0);
    bytes
}

/// The shards that a reconstruction reads and writes, ascending, each with its point and weight.
#[derive(Default)]
struct Job<'a> {
    sources: ShardList<(Element, Element)>,
    targets: ShardList<(Element, Element)>,
    inputs: ShardList<&'a [u8]>,
    outputs: ShardList<&'a mut [u8]>,
}

impl<'a> Job<'a> {
    #[inline]
    fn read(&mut self, point: Element, shard: &'a [u8]) {
        self.sources.push((point, Element::ONE));
        self.inputs.push(shard);
    }

    #[inline]
    fn write(&mut self, point: Element, shard: &'a mut [u8]) {
        self.targets.push((point, Element::ONE));
        self.outputs.push(shard);
    }
}

#[inline]
fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    let error = Error::ShardCount {
        what,
        expected,
        found,
    };
    (expected == found).then_some(()).ok_or(error)
}
