//! What all coders do alike: checking shards, and sorting them into what is read and what is written.

use alloc::{vec, vec::Vec};

use gf::{Backend, Element, Field};
use zeroize::Zeroize;

use crate::{Error, Plan, pattern::ShardList};

/// The bytes of parity that [`Coder::verify`] encodes and compares at once, on the stack.
const ROOM: usize = if cfg!(target_pointer_width = "64") {
    16 << 10
} else {
    4 << 10
};
/// Past 256 shards, the bytes of each.
const WIDE_BLOCK: usize = 8192;

/// The public methods of [`ErasureCoder`](crate::ErasureCoder) say what those of the same name do.
pub(super) trait Coder {
    fn encoder(&self) -> &Plan;
    fn field(&self) -> Field;
    fn backend(&self) -> Backend;
    /// The coefficient of a data shard in a parity shard, each counted from 0.
    fn coefficient(&self, parity: usize, data: usize) -> Element;
    /// The fewest shards that can be of use, and the most that are.
    fn needs(&self) -> (usize, usize);
    /// Plans and runs a job whose slices have been checked, and which has outputs.
    fn solve(&self, job: &mut Job<'_>) -> Result<(), Error>;

    #[inline]
    fn total(&self) -> usize {
        self.encoder().inputs() + self.encoder().outputs()
    }

    #[inline]
    fn encode<T: AsRef<[u8]> + AsMut<[u8]>>(&self, shards: &mut [T]) -> Result<(), Error> {
        let (data, parity) = shards.split_at_mut(self.encoder().inputs().min(shards.len()));
        self.encode_into(data, parity)
    }

    #[inline]
    fn encode_into<T: AsRef<[u8]>, U: AsMut<[u8]>>(
        &self,
        data: &[T],
        parity: &mut [U],
    ) -> Result<(), Error> {
        let (mut inputs, mut outputs) = (ShardList::new(), ShardList::new());
        data.iter().for_each(|shard| inputs.push(shard.as_ref()));
        (parity.iter_mut()).for_each(|shard| outputs.push(shard.as_mut()));
        // The encoder checks as much, and then writes nothing. But it knows nothing of shards.
        let is_empty = inputs.first().is_none_or(|first| first.is_empty());
        if !is_empty && self.encoder().apply(&inputs, &mut outputs).is_ok() {
            return Ok(());
        }
        let all = inputs.iter().copied().chain(outputs.iter().map(|s| &**s));
        self.shard_len(all.map(Some))?;
        check_count("data shards", self.encoder().inputs(), inputs.len())?;
        self.encoder().apply(&inputs, &mut outputs)
    }

    fn verify<T: AsRef<[u8]>>(&self, shards: &[T]) -> Result<bool, Error> {
        let len = self.shard_len(shards.iter().map(|shard| Some(shard.as_ref())))?;
        let (data, parity) = shards.split_at(self.encoder().inputs());
        // With its symbols of one byte, a small coder needs no heap.
        let (mut stack, mut heap);
        let room: &mut [u8] = if self.field().symbol_len() == 1 && parity.len() <= 256 {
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
            self.encoder().apply(&inputs, &mut expected)?;
            for (expected, shard) in expected.iter().zip(parity) {
                let pairs = expected.iter().zip(&shard.as_ref()[block.clone()]);
                differences = pairs.fold(differences, |all, (a, b)| all | (a ^ b));
            }
            Ok(())
        });
        room.zeroize();
        result.map(|()| differences == 0)
    }

    fn update(
        &self,
        shard: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        let data = self.encoder().inputs();
        check_number(shard, data)?;
        check_count("parity shards", self.encoder().outputs(), parity.len())?;
        let mut outputs = ShardList::new();
        (parity.iter_mut()).for_each(|shard| outputs.push(shard.as_mut()));
        let parity = (data..).zip(outputs.iter().map(|shard| shard.len()));
        self.common_len(
            [(shard, old.len()), (shard, new.len())]
                .into_iter()
                .chain(parity),
        )?;
        let entry = |i, _| self.coefficient(i, shard);
        Ok((self.backend()).multiply_add(self.field(), entry, &[old, new], &mut outputs)?)
    }

    /// Fills in the missing shards that are wanted.
    #[inline]
    fn fill(
        &self,
        shards: &mut [Option<Vec<u8>>],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<(), Error> {
        let len = self.shard_len(shards.iter().map(Option::as_deref))?;
        let (_, most) = self.needs();
        // The job is large, so it ends with this block rather than being moved.
        let (error, made) = {
            let mut job = Job::default();
            for (j, shard) in shards.iter_mut().enumerate() {
                if shard.is_none() && is_wanted(j) {
                    job.write(j, shard.insert(zeros(len)));
                } else if let Some(bytes) = shard
                    && job.inputs.len() < most
                {
                    job.read(j, bytes);
                }
            }
            if job.outputs.is_empty() {
                return Ok(());
            }
            let Err(error) = self.solve(&mut job) else {
                return Ok(());
            };
            let made = job.targets.iter().map(|target| target.0.value().into());
            (error, made.collect::<Vec<usize>>())
        };
        made.into_iter().for_each(|j| shards[j] = None);
        Err(error)
    }

    fn reconstruct_only(
        &self,
        shards: &mut [Option<Vec<u8>>],
        wanted: &[usize],
    ) -> Result<(), Error> {
        let mut is_wanted = ShardList::from_elem(false, self.total());
        for &shard in wanted {
            check_number(shard, self.total())?;
            is_wanted[shard] = true;
        }
        self.fill(shards, |j| is_wanted[j])
    }

    #[inline]
    fn reconstruct_in_place<T: AsRef<[u8]> + AsMut<[u8]>>(
        &self,
        shards: &mut [T],
        present: &[bool],
    ) -> Result<(), Error> {
        self.shard_len(shards.iter().map(|shard| Some(shard.as_ref())))?;
        check_count("marks of presence", shards.len(), present.len())?;
        let (need, most) = self.needs();
        let mut job = Job::default();
        for (j, (shard, &is_present)) in shards.iter_mut().zip(present).enumerate() {
            if !is_present {
                job.write(j, shard.as_mut());
            } else if job.inputs.len() < most {
                job.read(j, shard.as_mut());
            }
        }
        match job.inputs.len() {
            have if have < need => Err(Error::TooFewShards { have, need }),
            _ if job.outputs.is_empty() => Ok(()),
            _ => self.solve(&mut job),
        }
    }

    #[inline]
    fn shard_len<'a>(
        &self,
        shards: impl IntoIterator<Item = Option<&'a [u8]>>,
    ) -> Result<usize, Error> {
        let (mut count, mut have) = (0, 0);
        let len = self.common_len(shards.into_iter().filter_map(|shard| {
            (count, have) = (count + 1, have + usize::from(shard.is_some()));
            Some((count - 1, shard?.len()))
        }));
        check_count("shards", self.total(), count)?;
        match self.needs() {
            (need, _) if have < need => Err(Error::TooFewShards { have, need }),
            _ => len,
        }
    }

    /// The one length of all these shards, each of which comes with its number.
    #[inline]
    fn common_len(
        &self,
        mut lengths: impl Iterator<Item = (usize, usize)>,
    ) -> Result<usize, Error> {
        let (first, expected) = lengths.next().unwrap_or_default();
        let misfit = lengths.fold(None, |misfit, shard| {
            misfit.or((shard.1 != expected).then_some(shard))
        });
        match misfit {
            _ if expected == 0 => Err(Error::EmptyShard { shard: first }),
            Some((shard, 0)) => Err(Error::EmptyShard { shard }),
            Some((shard, found)) => Err(Error::UnevenShards {
                first,
                expected,
                shard,
                found,
            }),
            None if expected % 2 == 0 || self.field().symbol_len() == 1 => Ok(expected),
            None => Err(Error::OddShards { len: expected }),
        }
    }
}

fn check_number(shard: usize, shards: usize) -> Result<(), Error> {
    (shard < shards)
        .then_some(())
        .ok_or(Error::ShardNumber { shard, shards })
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

/// The shards that a reconstruction reads and writes, ascending, each with its number as a point, and a weight.
#[derive(Default)]
pub(super) struct Job<'a> {
    pub(super) sources: ShardList<(Element, Element)>,
    pub(super) targets: ShardList<(Element, Element)>,
    pub(super) inputs: ShardList<&'a [u8]>,
    pub(super) outputs: ShardList<&'a mut [u8]>,
}

impl<'a> Job<'a> {
    #[inline]
    fn read(&mut self, j: usize, shard: &'a [u8]) {
        self.sources.push((point(j), Element::ONE));
        self.inputs.push(shard);
    }

    #[inline]
    fn write(&mut self, j: usize, shard: &'a mut [u8]) {
        self.targets.push((point(j), Element::ONE));
        self.outputs.push(shard);
    }
}

#[inline]
pub(super) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    let error = Error::ShardCount {
        what,
        expected,
        found,
    };
    (expected == found).then_some(()).ok_or(error)
}

#[inline]
fn point(shard: usize) -> Element {
    (Field::GF65536.element(shard as u16)).expect("every number of 16 bits is an element")
}
