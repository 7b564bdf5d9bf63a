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

    /// The rows that make these shards from the data shards.
    fn rows(&self, shards: &[(Element, Element)]) -> Result<Matrix, gf::Error> {
        let data = self.parity.columns();
        let entry = |shard: usize, j| match shard.checked_sub(data) {
            Some(parity) => self.coefficient(parity, j),
            None if shard == j => Element::ONE,
            None => Element::ZERO,
        };
        let row = |shard: &(Element, Element)| {
            let shard = shard.0.value().into();
            (0..data).map(move |j| entry(shard, j))
        };
        Matrix::new(
            self.field(),
            shards.len(),
            data,
            shards.iter().flat_map(row).collect(),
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
        Backend::detect()
    }

    fn coefficient(&self, parity: usize, data: usize) -> Element {
        self.parity.row(parity).expect("it is a parity shard")[data]
    }

    fn needs(&self) -> (usize, usize) {
        (1, usize::MAX)
    }

    fn solve(&self, job: &mut Job<'_>) -> Result<(), Error> {
        let solved = self.rows(&job.sources)?.solve(&self.rows(&job.targets)?);
        let data = self.parity.columns();
        let at_hand = (job.sources).partition_point(|source| usize::from(source.0.value()) < data);
        let solver = solved.map_err(|_| Error::Undetermined {
            erased: data - at_hand,
            checks: job.sources.len() - at_hand,
        })?;
        Ok(solver.apply(&job.inputs, &mut job.outputs)?)
    }
}
