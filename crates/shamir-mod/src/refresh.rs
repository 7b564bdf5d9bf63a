//! Changing every share without touching the secret.

use alloc::vec::Vec;

use rand_core::CryptoRng;
use zeroize::ZeroizeOnDrop;

use crate::{
    Error, Public, Share,
    memory::{stack, xor},
    scheme::check_shares,
};

/// What one holder adds to their share in a [refresh](Public::refresh). It is as secret as a share, and
/// is likewise wiped on drop and hidden from `Debug`.
#[derive(Debug)]
pub struct Delta(Share);

impl Delta {
    /// A delta that was sent as bytes.
    pub fn new(holder: usize, bytes: &[u8]) -> Self {
        Self(Share::new(holder, bytes))
    }

    /// The holder whom it is for.
    pub fn holder(&self) -> usize {
        self.0.holder
    }

    /// The bytes.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

impl ZeroizeOnDrop for Delta {}

impl Public {
    /// Deals a sharing of zero: a delta for each holder, and the public part that goes with the
    /// [refreshed](Share::refreshed) shares. Nobody needs the secret or any share for it.
    ///
    /// It protects against a thief who collects shares slowly: fewer than t from before and fewer than t
    /// from after are still worth nothing, once the holders have destroyed their old shares and their
    /// deltas. A stolen delta makes that holder's stolen share count on both sides.
    ///
    /// It trusts its dealer, who could shift the secret unnoticed by sharing something other than zero,
    /// or keep the deltas. It does not help once t shares of one period are out.
    ///
    /// ```
    #[doc = include_str!("../examples/refresh.rs")]
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Scheme::split`](crate::Scheme::split) for a secret of this length.
    pub fn refresh<R: CryptoRng + ?Sized>(&self, rng: &mut R) -> Result<(Vec<Delta>, Self), Error> {
        let (deltas, parities) = self
            .scheme
            .deal_zeros(self.scheme.capacity(self.column_len), rng)?;
        let mut public = self.clone();
        for (column, parity) in public.columns.iter_mut().zip(&parities) {
            column.iter_mut().for_each(|column| xor(column, parity));
        }
        Ok((deltas.into_iter().map(Delta).collect(), public))
    }
}

impl Share {
    /// This share with its holder's delta added. It goes only with the public part of the same refresh.
    ///
    /// # Errors
    ///
    /// [`Error::WrongHolder`] or [`Error::ShareLength`] if the delta is not for this share.
    pub fn refreshed(&self, delta: &Delta) -> Result<Self, Error> {
        if delta.holder() != self.holder {
            return Err(Error::WrongHolder {
                delta: delta.holder(),
                share: self.holder,
            });
        }
        check_shares(
            [self.holder].into_iter(),
            &[self.as_bytes()],
            delta.as_bytes().len(),
        )?;
        let mut share = self.clone();
        stack::operation(|| xor(&mut share.bytes, delta.as_bytes()));
        Ok(share)
    }
}
