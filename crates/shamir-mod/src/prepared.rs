//! Shares that are handed out before their secret exists.

use alloc::{boxed::Box, vec::Vec};

use rand_core::CryptoRng;
use wiped::Wiped;
use zeroize::ZeroizeOnDrop;

use crate::{
    Error, Public, Scheme, Share,
    memory::{stack, xor},
};

/// The parities of shares that hide no secret yet. Column 0 enters every parity as it is, so
/// [publishing](Self::publish) a secret costs one XOR per public column, and needs no holder.
///
/// It lets shares travel ahead of time, over a channel that will not be there when the secret is. Fewer
/// than t holders learn nothing, before or after.
///
/// This state is as secret as the secret will be: with any public column it gives the secret away. Two
/// secrets under the same shares would give away their XOR. So it is wiped on drop, is consumed by use,
/// and can be neither cloned nor serialised. It cannot defend against a copy of the whole process, such as
/// a `fork` or a restored snapshot.
///
/// ```
#[doc = include_str!("../examples/prepared.rs")]
/// ```
///
/// A second use does not compile:
///
/// ```compile_fail,E0382
/// fn twice(prepared: shamir_mod::Prepared) {
///     let _ = prepared.publish(b"one");
///     let _ = prepared.publish(b"two");
/// }
/// ```
///
/// ```compile_fail,E0277
/// fn cloned<T: Clone>() {}
/// cloned::<shamir_mod::Prepared>();
/// ```
#[derive(Debug)]
pub struct Prepared {
    scheme: Scheme,
    parities: Vec<Wiped>,
}

impl Scheme {
    /// Deals the shares for a later secret of up to `capacity` bytes. Only `Rs` and `Gevenodd` can, since
    /// in the other families some shares depend on the secret. Every byte must be a symbol, so a field
    /// has m = 8 or m = 16.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for any other family or field, and those of [`split`](Self::split) for a
    /// secret of `capacity` bytes.
    pub fn prepare<R: CryptoRng + ?Sized>(
        &self,
        capacity: usize,
        rng: &mut R,
    ) -> Result<(Vec<Share>, Prepared), Error> {
        let unsupported = |what| {
            Err(Error::Unsupported {
                what,
                family: self.family(),
            })
        };
        if self.random_shares() < self.holders() {
            return unsupported("prepared shares");
        }
        if self
            .field()
            .is_some_and(|field| !field.degree().is_multiple_of(8))
        {
            return unsupported("prepared shares in a field other than GF(2^8) and GF(2^16)");
        }
        let (shares, parities) = self.deal_zeros(capacity, rng)?;
        Ok((
            shares,
            Prepared {
                scheme: self.clone(),
                parities,
            },
        ))
    }
}

impl Prepared {
    /// The longest secret that fits.
    pub fn capacity(&self) -> usize {
        self.scheme.capacity(self.parities[0].len())
    }

    /// Binds the shares to this secret.
    ///
    /// # Errors
    ///
    /// A secret that is too long gives the state back, unused.
    pub fn publish(mut self, secret: &[u8]) -> Result<Public, TooLong> {
        if secret.len() > self.capacity() {
            return Err(TooLong {
                len: secret.len(),
                prepared: Box::new(self),
            });
        }
        stack::operation(|| self.add(secret));
        let column_len = self.parities[0].len();
        let columns = self.parities.into_iter().map(Wiped::into_public);
        Ok(Public {
            scheme: self.scheme,
            secret_len: secret.len(),
            column_len,
            columns: columns.map(Some).collect(),
        })
    }

    /// Adds column 0 to every parity.
    fn add(&mut self, secret: &[u8]) {
        let (unit, stripe) = (self.scheme.secret_unit(), self.scheme.column_unit());
        let expanded = self.scheme.expanded_layout();
        for parity in &mut self.parities {
            let Some(layout) = expanded else {
                xor(parity, secret);
                continue;
            };
            parity
                .chunks_mut(stripe)
                .zip(secret.chunks(unit))
                .for_each(|(stripe, rows)| xor(stripe, rows));
            layout
                .fill_check_rows(parity)
                .expect("a parity is whole stripes");
        }
    }
}

impl ZeroizeOnDrop for Prepared {}

/// The secret did not fit the prepared shares, which can still be used.
#[derive(Debug, thiserror::Error)]
#[error("a secret of {len} bytes does not fit shares that were prepared for {}", prepared.capacity())]
pub struct TooLong {
    len: usize,
    prepared: Box<Prepared>,
}

impl TooLong {
    /// The unused state.
    pub fn into_prepared(self) -> Prepared {
        *self.prepared
    }
}
