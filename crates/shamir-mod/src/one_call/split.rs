//! Dealing into new buffers.

use alloc::vec::Vec;

use rand_core::CryptoRng;
use smallvec::SmallVec;
use wiped::Wiped;

use super::short;
use crate::{
    Error, Public, Scheme, Share,
    memory::{
        column::{Column, Fresh},
        limit::{MAX_SPLIT_BYTES, check_room},
    },
};

/// Splits a secret among `holders`, of whom any `threshold` can [`recover`](crate::recover) it with the
/// public part.
///
/// It uses the modified scheme over Reed-Solomon, with a [`Generator`](crate::Generator) keyed by the
/// operating system. [`Scheme::split`] offers every other choice. To keep the shares as bytes, use
/// [`stored::split`](crate::stored::split) instead.
///
/// # Errors
///
/// Those of [`Scheme::new`], [`Generator::from_os`](crate::Generator::from_os) and [`Scheme::split`].
#[cfg(feature = "getrandom")]
pub fn split(
    secret: &[u8],
    threshold: usize,
    holders: usize,
) -> Result<(Vec<Share>, Public), Error> {
    Scheme::new(crate::Family::Rs, threshold, holders)?
        .into_split(secret, &mut crate::Generator::from_os()?)
}

impl Scheme {
    /// Splits a secret of any length, padding it with zeros to whole units.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] or [`Error::OutOfMemory`] if the shares and public columns would take more
    /// than [`MAX_SPLIT_BYTES`] or than there is. In a field other than GF(2^8) and GF(2^16),
    /// [`Error::Field`] if the secret's bytes are not symbols.
    pub fn split<R: CryptoRng + ?Sized>(
        &self,
        secret: &[u8],
        rng: &mut R,
    ) -> Result<(Vec<Share>, Public), Error> {
        self.clone().into_split(secret, rng)
    }

    fn into_split<R: CryptoRng + ?Sized>(
        self,
        secret: &[u8],
        rng: &mut R,
    ) -> Result<(Vec<Share>, Public), Error> {
        let column_len = self.affordable_column_len(secret.len())?;
        let (shares, columns) =
            self.deal_fresh(secret, column_len, rng, |column| Some(column.take_public()))?;
        let public = Public {
            scheme: self,
            secret_len: secret.len(),
            column_len,
            columns,
        };
        Ok((shares, public))
    }

    /// The shares and the parities of `len` zeros.
    pub(crate) fn deal_zeros<R: CryptoRng + ?Sized>(
        &self,
        len: usize,
        rng: &mut R,
    ) -> Result<(Vec<Share>, Vec<Wiped>), Error> {
        let column_len = self.affordable_column_len(len)?;
        self.deal_fresh(&alloc::vec![0; len], column_len, rng, Fresh::take_secret)
    }

    /// The column length for a secret of `len` bytes, if all its columns can be allocated.
    #[inline]
    fn affordable_column_len(&self, len: usize) -> Result<usize, Error> {
        let column_len = self.checked_column_len(len)?;
        let count = self.holders() + self.public_columns();
        check_room(count, column_len as u64, MAX_SPLIT_BYTES)?;
        Ok(column_len)
    }

    /// The shares of a secret of any length, and its parities in the form that `keep` gives them.
    #[inline]
    fn deal_fresh<R: CryptoRng + ?Sized, P>(
        &self,
        secret: &[u8],
        column_len: usize,
        rng: &mut R,
        keep: impl FnMut(&mut Fresh) -> P,
    ) -> Result<(Vec<Share>, Vec<P>), Error> {
        let mut columns = SmallVec::<[_; 24]>::new();
        for _ in 0..self.holders() + self.public_columns() {
            columns.push(Fresh::with_room(column_len));
        }
        self.deal_padded(secret, rng, &mut columns)?;
        let (shares, parities) = columns.split_at_mut(self.holders());
        let share = |(index, column): (usize, &mut Fresh)| Share {
            holder: index + 1,
            bytes: column.take_secret(),
        };
        let shares = shares.iter_mut().enumerate().map(share).collect();
        Ok((shares, parities.iter_mut().map(keep).collect()))
    }

    /// Deals a secret of any length into the shares and then the public columns, which must each have
    /// room for its [column length](Self::column_len).
    pub(crate) fn deal_padded<R: CryptoRng + ?Sized>(
        &self,
        secret: &[u8],
        rng: &mut R,
        columns: &mut [impl Column],
    ) -> Result<(), Error> {
        let (shares, public) = columns.split_at_mut(self.holders());
        if secret.is_empty() {
            return Ok(());
        }
        if short::suits(self, secret.len()) {
            short::deal(secret, rng, shares, public);
            return Ok(());
        }
        let dealer = self.dealer();
        let (whole, tail) = secret.split_at(secret.len() - secret.len() % self.secret_unit());
        if !whole.is_empty() {
            dealer.deal_at(0, whole, rng, shares, public)?;
        }
        if !tail.is_empty() {
            let mut padded = Wiped::zeroed(self.secret_unit());
            padded[..tail.len()].copy_from_slice(tail);
            dealer.deal_at(self.column_len(whole.len()), &padded, rng, shares, public)?;
        }
        Ok(())
    }
}
