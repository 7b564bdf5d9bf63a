//! Shards under a parity matrix that the caller brings.

use alloc::vec::Vec;

use gf::{Backend, Element, Field, Matrix};

use super::coder::{Coder, Job};
use crate::{ErasureCoder, Error, Plan};

/// A coder for any matrix of parities, such as that of another library or of a locally repairable code.
///
/// Such a code need not survive every loss of as many shards as it has parities, and may rebuild a shard
/// from fewer than all the data. It solves whatever the shards at hand determine.
///
/// ```
/// use codes::{MatrixCoder, gf::{Field, Matrix}};
///
/// // Four data shards, and the XOR of each pair.
/// let entries = [1, 1, 0, 0, 0, 0, 1, 1].map(|value| Field::GF256.element(value).unwrap());
/// let coder = MatrixCoder::new(Matrix::new(Field::GF256, 2, 4, entries.into())?)?;
/// let mut shards = [*b"one", *b"two", *b"six", *b"ten", [0; 3], [0; 3]];
/// coder.encode(&mut shards)?;
///
/// let mut some = [None, Some(shards[1].to_vec()), None, None, Some(shards[4].to_vec()), None];
/// coder.reconstruct_only(&mut some, &[0])?;
/// assert_eq!(some[0].as_deref(), Some(&b"one"[..]));
/// assert!(coder.reconstruct(&mut some).is_err());
/// # Ok::<(), codes::Error>(())
/// ```
///
/// The methods are those of [`ErasureCoder`], but each reconstruction allocates and eliminates, and may
/// give [`Error::Undetermined`]. The shards are then as they were.
#[derive(Clone, Debug)]
pub struct MatrixCoder {
    parity: Matrix,
    encoder: Plan,
}

impl MatrixCoder {
    /// A coder with a data shard for each column of the matrix, and a parity shard for each row.
    ///
    /// # Errors
    /// As [`ErasureCoder::new`].
    pub fn new(parity: Matrix) -> Result<Self, Error> {
        let (data, rows) = (parity.columns(), parity.rows());
        if data == 0 || rows == 0 || data + rows > ErasureCoder::MAX_SHARDS {
            return Err(Error::ShardCounts { data, parity: rows });
        }
        let encoder = Plan::of_matrix(parity.clone());
        Ok(Self { parity, encoder })
    }

    /// The coefficient of data shard j in any shard.
    fn entry(&self, shard: usize, j: usize) -> Element {
        match shard.checked_sub(self.parity.columns()) {
            Some(parity) => self.coefficient(parity, j),
            None if shard == j => Element::ONE,
            None => Element::ZERO,
        }
    }

    /// The rows of these shards, cut down to some data shards.
    fn rows(&self, shards: &[usize], data: &[usize]) -> Result<Matrix, gf::Error> {
        let row = |&shard: &usize| data.iter().map(move |&j| self.entry(shard, j));
        let entries = shards.iter().flat_map(row).collect();
        Matrix::with_backend(
            self.backend(),
            self.field(),
            shards.len(),
            data.len(),
            entries,
        )
    }

    /// See [`ErasureCoder::encode`], whose errors it has.
    pub fn encode<T: AsRef<[u8]> + AsMut<[u8]>>(&self, shards: &mut [T]) -> Result<(), Error> {
        Coder::encode(self, shards)
    }

    /// Whether the parity shards are those of the data shards, with the errors of [`ErasureCoder::verify`].
    pub fn verify<T: AsRef<[u8]>>(&self, shards: &[T]) -> Result<bool, Error> {
        Coder::verify(self, shards)
    }

    /// See [`ErasureCoder::update`], whose errors it has.
    pub fn update(
        &self,
        shard: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        Coder::update(self, shard, old, new, parity)
    }

    /// See [`ErasureCoder::reconstruct`].
    pub fn reconstruct(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill(shards, |_| true)
    }

    /// See [`ErasureCoder::reconstruct_only`].
    pub fn reconstruct_only(
        &self,
        shards: &mut [Option<Vec<u8>>],
        wanted: &[usize],
    ) -> Result<(), Error> {
        Coder::reconstruct_only(self, shards, wanted)
    }

    /// See [`ErasureCoder::reconstruct_in_place`].
    pub fn reconstruct_in_place<T: AsRef<[u8]> + AsMut<[u8]>>(
        &self,
        shards: &mut [T],
        present: &[bool],
    ) -> Result<(), Error> {
        Coder::reconstruct_in_place(self, shards, present)
    }
}

impl Coder for MatrixCoder {
    fn encoder(&self) -> &Plan {
        &self.encoder
    }

    fn field(&self) -> Field {
        self.parity.field()
    }

    fn backend(&self) -> Backend {
        self.parity.backend()
    }

    fn coefficient(&self, parity: usize, data: usize) -> Element {
        self.parity.row(parity).expect("it is a parity shard")[data]
    }

    fn needs(&self) -> (usize, usize) {
        (1, usize::MAX)
    }

    /// Finds the sums of parities that agree with the wanted shards on the lost data. The data at hand then
    /// makes up the difference.
    fn solve(&self, job: &mut Job<'_>) -> Result<(), Error> {
        let numbers = |shards: &[(Element, Element)]| {
            Vec::from_iter(shards.iter().map(|shard| usize::from(shard.0.value())))
        };
        let (sources, wanted, data) = (
            numbers(&job.sources),
            numbers(&job.targets),
            self.parity.columns(),
        );
        let (at_hand, parities) = sources.split_at(sources.partition_point(|&j| j < data));
        let lost: Vec<_> = (0..data)
            .filter(|j| at_hand.binary_search(j).is_err())
            .collect();
        let undetermined = Error::Undetermined {
            erased: lost.len(),
            checks: parities.len(),
        };
        if wanted.partition_point(|&j| j < data) > parities.len() {
            return Err(undetermined);
        }
        let sums = self
            .rows(parities, &lost)?
            .solve(&self.rows(&wanted, &lost)?);
        let (sums, field) = (sums.map_err(|_| undetermined)?, self.field());
        let mut entries = Vec::new();
        for (i, &shard) in wanted.iter().enumerate() {
            let sum = sums.row(i).unwrap_or_default();
            entries.extend(at_hand.iter().map(|&j| {
                let terms = sum.iter().zip(parities);
                terms.fold(self.entry(shard, j), |all, (&x, &parity)| {
                    all + field.mul_vartime(x, self.entry(parity, j))
                })
            }));
            entries.extend(sum);
        }
        let solver =
            Matrix::with_backend(self.backend(), field, wanted.len(), sources.len(), entries)?;
        Ok(solver.apply(&job.inputs, &mut job.outputs)?)
    }
}
