//! Drawing shares and computing parities.

use alloc::vec::Vec;
use core::ops::Range;

use codes::Plan;
use rand_core::CryptoRng;
use smallvec::SmallVec;
use wiped::Wiped;

use crate::{
    Error, Scheme,
    memory::{column::Column, stack},
    scheme::{check_public, check_shares},
};

/// The bytes of all shares that are drawn and then encoded while they are still in cache.
const BLOCK_BUDGET: usize = 96 << 10;
/// The least bytes of one share in a block, below which each call's set-up would dominate.
const MIN_BLOCK: usize = 4 << 10;

/// Slices of a few columns, without an allocation.
pub(crate) type Columns<T> = SmallVec<[T; 24]>;

/// Deals secrets into the caller's buffers. It can be reused, and shared between threads.
///
/// A secret is a whole number of [units](Scheme::secret_unit), and every share and public column has
/// [`column_len`](Scheme::column_len) bytes. Wiping those buffers is up to the caller.
///
/// ```
/// use shamir_mod::{Family, Scheme};
///
/// # let mut rng = shamir_mod::Generator::try_from_key(&[7; 32])?;
/// let scheme = Scheme::new(Family::Classic, 2, 3)?;
/// let [mut a, mut b, mut c, mut secret] = [[0; 4]; 4];
/// scheme.dealer().deal(b"mine", &mut rng, &mut [&mut a, &mut b, &mut c], &mut [])?;
/// scheme.recoverer(&[3, 1], &[])?.recover(&[&c, &a], &[], &mut secret)?;
/// assert_eq!(&secret, b"mine");
/// # Ok::<(), shamir_mod::Error>(())
/// ```
#[derive(Debug)]
pub struct Dealer<'a> {
    scheme: &'a Scheme,
    encoder: Plan,
}

impl Scheme {
    /// Plans the encoding.
    pub fn dealer(&self) -> Dealer<'_> {
        let encoder = self
            .code()
            .encoder()
            .expect("the first columns of an MDS code determine the rest");
        Dealer {
            scheme: self,
            encoder,
        }
    }
}

impl Dealer<'_> {
    /// Overwrites all n shares and all public columns with a fresh sharing of the secret.
    ///
    /// # Errors
    ///
    /// [`Error::PartialUnit`], [`Error::Count`], [`Error::ShareLength`] or [`Error::PublicLength`] if the slices
    /// do not fit the scheme and each other, and [`Error::Field`] for bytes that are not symbols.
    pub fn deal<R: CryptoRng + ?Sized>(
        &self,
        secret: &[u8],
        rng: &mut R,
        shares: &mut [&mut [u8]],
        public: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        self.check(secret, shares, public)?;
        self.deal_at(0, secret, rng, shares, public)
    }

    /// Deals whole units of secret into the columns from byte `start` on.
    pub(crate) fn deal_at<R: CryptoRng + ?Sized>(
        &self,
        start: usize,
        secret: &[u8],
        rng: &mut R,
        shares: &mut [impl Column],
        public: &mut [impl Column],
    ) -> Result<(), Error> {
        let (field, layout) = (self.scheme.field(), self.scheme.layout());
        self.encode(start, secret, shares, public, |share| {
            rng.fill_bytes(share);
            field.inspect(|field| field.mask_symbols(share));
            layout.map_or(Ok(()), |layout| Ok(layout.fill_check_rows(share)?))
        })
    }

    /// As [`deal`](Self::deal), but keeps the first [`random_shares`](Scheme::random_shares) as the caller
    /// filled them.
    ///
    /// This is for known-answer tests and for rebuilding. The secret is hidden only if those shares are
    /// uniformly random columns of the code and **have never hidden another secret**.
    ///
    /// # Errors
    ///
    /// Those of [`deal`](Self::deal).
    pub fn complete(
        &self,
        secret: &[u8],
        shares: &mut [&mut [u8]],
        public: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        self.check(secret, shares, public)?;
        self.encode(0, secret, shares, public, |_| Ok(()))
    }

    /// Computes the public columns again, from the secret and its n shares.
    ///
    /// # Errors
    ///
    /// Those of [`deal`](Self::deal).
    pub fn public(
        &self,
        secret: &[u8],
        shares: &[&[u8]],
        public: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        let len = self.check(secret, shares, public)?;
        if public.is_empty() {
            return Ok(());
        }
        let (random, dependent) = shares.split_at(self.scheme.random_shares());
        let mut unused: Vec<_> = dependent
            .iter()
            .map(|_| Wiped::zeroed(self.block_len().min(len)))
            .collect();
        self.for_each_block(secret, |column, block| {
            let random = random.iter().map(|share| &share[block.clone()]);
            let unused = unused.iter_mut().map(|share| &mut share[..block.len()]);
            let public = public.iter_mut().map(|column| column.block(block.clone()));
            self.encode_block(column, random, unused.chain(public))
        })
    }

    fn encode(
        &self,
        start: usize,
        secret: &[u8],
        shares: &mut [impl Column],
        public: &mut [impl Column],
        mut draw: impl FnMut(&mut [u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (random, dependent) = shares.split_at_mut(self.scheme.random_shares());
        self.for_each_block(secret, |column, block| {
            let block = || start + block.start..start + block.end;
            (random.iter_mut()).try_for_each(|share| draw(share.block(block())))?;
            let random = random.iter_mut().map(|share| &*share.block(block()));
            let dependent = dependent.iter_mut().map(|share| share.block(block()));
            let public = public.iter_mut().map(|column| column.block(block()));
            self.encode_block(column, random, dependent.chain(public))
        })
    }

    /// One block of the dependent shares and the public columns, from that of column 0 and the random shares.
    fn encode_block<'i, 'o>(
        &self,
        column: &[u8],
        random: impl Iterator<Item = &'i [u8]>,
        results: impl Iterator<Item = &'o mut [u8]>,
    ) -> Result<(), Error> {
        let (mut inputs, mut outputs) = (Columns::new(), Columns::new());
        inputs.push(column);
        random.for_each(|share| inputs.push(share));
        results.for_each(|result| outputs.push(result));
        Ok(self.encoder.apply(&inputs, &mut outputs)?)
    }

    /// The length of the columns.
    fn check(
        &self,
        secret: &[u8],
        shares: &[impl AsRef<[u8]>],
        public: &[&mut [u8]],
    ) -> Result<usize, Error> {
        let len = self.scheme.exact_column_len(secret.len())?;
        check_shares(1..self.scheme.holders() + 1, shares, len)?;
        check_public(0..self.scheme.public_columns(), public, len)?;
        Ok(len)
    }

    fn block_len(&self) -> usize {
        let target = (BLOCK_BUDGET / self.encoder.inputs()).max(MIN_BLOCK) & !1023;
        target.next_multiple_of(self.scheme.column_unit())
    }

    /// Visits each block of column 0, with its place in the columns, and then wipes the stack.
    fn for_each_block(
        &self,
        secret: &[u8],
        visit: impl FnMut(&[u8], Range<usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        stack::operation(|| self.visit_blocks(secret, visit))
    }

    fn visit_blocks(
        &self,
        secret: &[u8],
        mut visit: impl FnMut(&[u8], Range<usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (scheme, block_len) = (self.scheme, self.block_len());
        let room = || Wiped::zeroed(block_len.min(scheme.column_len(secret.len())));
        let mut expansion = scheme.expanded_layout().map(|layout| (layout, room()));
        for (index, part) in secret.chunks(scheme.capacity(block_len)).enumerate() {
            let column = match &mut expansion {
                None => part,
                Some((layout, room)) => {
                    let column = &mut room[..scheme.column_len(part.len())];
                    layout.expand(part, column)?;
                    column
                }
            };
            visit(column, index * block_len..index * block_len + column.len())?;
        }
        Ok(())
    }
}
