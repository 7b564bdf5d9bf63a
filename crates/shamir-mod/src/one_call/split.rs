//! Dealing into new buffers.

use alloc::vec::Vec;

use rand_core::CryptoRng;
use wiped::Wiped;

use super::short;
use crate::{
    Error, Public, Scheme, Share,
    dealer::Columns,
    memory::limit::{MAX_SPLIT_BYTES, check_room},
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
        let (shares, columns) = self.deal_new(secret, rng)?;
        Ok((shares, self.into_public(secret.len(), columns)))
    }

    /// The public part made of these columns.
    pub(crate) fn into_public(self, secret_len: usize, columns: Vec<Wiped>) -> Public {
        let column_len = (columns.first()).map_or(self.column_len(secret_len), |first| first.len());
        let mut public = Vec::with_capacity(columns.len());
        public.extend(columns.into_iter().map(|column| Some(column.into_public())));
        Public {
            scheme: self,
            secret_len,
            column_len,
            columns: public,
        }
    }

    /// The column length for a secret of `len` bytes, if all its columns can be allocated.
    pub(crate) fn affordable_column_len(&self, len: usize) -> Result<usize, Error> {
        let column_len = self.checked_column_len(len)?;
        let count = self.holders() + self.public_columns();
        check_room(count, column_len as u64, MAX_SPLIT_BYTES)?;
        Ok(column_len)
    }

    /// The shares and the parities of `len` zeros.
    pub(crate) fn deal_zeros<R: CryptoRng + ?Sized>(
        &self,
        len: usize,
        rng: &mut R,
    ) -> Result<(Vec<Share>, Vec<Wiped>), Error> {
        self.affordable_column_len(len)?;
        self.deal_new(&alloc::vec![0; len], rng)
    }

    /// The shares and the parities of a secret of any length.
    fn deal_new<R: CryptoRng + ?Sized>(
        &self,
        secret: &[u8],
        rng: &mut R,
    ) -> Result<(Vec<Share>, Vec<Wiped>), Error> {
        let len = self.affordable_column_len(secret.len())?;
        let mut shares: Vec<_> = (1..self.holders() + 1)
            .map(|holder| Share {
                holder,
                bytes: Wiped::zeroed(len),
            })
            .collect();
        let mut parities: Vec<_> = (0..self.public_columns())
            .map(|_| Wiped::zeroed(len))
            .collect();
        let mut columns = Columns::new();
        let buffers = shares.iter_mut().map(|share| &mut share.bytes);
        (buffers.chain(&mut parities)).for_each(|buffer| columns.push(&mut **buffer));
        self.deal_padded(secret, rng, &mut columns)?;
        drop(columns);
        Ok((shares, parities))
    }

    /// Deals a secret of any length into the shares and then the public columns, which must each have
    /// its [column length](Self::column_len).
    pub(crate) fn deal_padded<R: CryptoRng + ?Sized>(
        &self,
        secret: &[u8],
        rng: &mut R,
        columns: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        if short::suits(self, secret.len()) {
            let (shares, public) = columns.split_at_mut(self.holders());
            shares.iter_mut().for_each(|share| rng.fill_bytes(share));
            short::encode(secret, shares, public);
            return Ok(());
        }
        if secret.is_empty() {
            return Ok(());
        }
        let dealer = self.dealer();
        let mut deal = |part: &[u8], start: usize| {
            let (range, mut parts) = (start..start + self.column_len(part.len()), Columns::new());
            (columns.iter_mut()).for_each(|column| parts.push(&mut column[range.clone()]));
            let (shares, public) = parts.split_at_mut(self.holders());
            dealer.deal(part, rng, shares, public)
        };
        let (whole, tail) = secret.split_at(secret.len() - secret.len() % self.secret_unit());
        if !whole.is_empty() {
            deal(whole, 0)?;
        }
        if !tail.is_empty() {
            let mut padded = Wiped::zeroed(self.secret_unit());
            padded[..tail.len()].copy_from_slice(tail);
            deal(&padded, self.column_len(whole.len()))?;
        }
        Ok(())
    }
}
