//! What a split hands out.

use alloc::vec::Vec;
use core::fmt;

use wiped::Wiped;
use zeroize::ZeroizeOnDrop;

use crate::{Error, Scheme};

/// One holder's share. It is wiped on drop, compared in constant time and hidden from `Debug`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Share {
    pub(crate) holder: usize,
    pub(crate) bytes: Wiped,
}

impl Share {
    /// A share from a copy of its bytes. Nothing checks them: [`stored`](crate::stored) does.
    pub fn new(holder: usize, bytes: &[u8]) -> Self {
        Self {
            holder,
            bytes: Wiped::copy_of(bytes),
        }
    }

    /// The holder's number, from 1 to n. It must be stored with the bytes.
    pub fn holder(&self) -> usize {
        self.holder
    }

    /// The bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl ZeroizeOnDrop for Share {}

/// What everybody may know of a split, and what recovery needs beside the shares: the scheme, the
/// secret's length, and the public columns.
///
/// **It must be kept, and it must be authentic.** Under `Rs` and `Gevenodd` all the shares together are
/// noise without it. Whoever can alter it can shift the secret or frame a holder, and no number of spare
/// shares shows that. Sign it, or keep it where only the dealer can write.
#[derive(Clone)]
pub struct Public {
    pub(crate) scheme: Scheme,
    pub(crate) secret_len: usize,
    pub(crate) column_len: usize,
    pub(crate) columns: Vec<Option<Vec<u8>>>,
}

impl Public {
    /// A public part from its pieces. There is one entry for each of the scheme's public columns, `None` if
    /// it is lost. To keep one, use [`to_bytes`](Self::to_bytes) and [`from_bytes`](Self::from_bytes).
    ///
    /// # Errors
    ///
    /// [`Error::Count`] or [`Error::PublicLength`] if the columns do not fit the scheme and the length,
    /// and [`Error::SecretLength`] if no column could be that long.
    pub fn new(
        scheme: Scheme,
        secret_len: usize,
        columns: Vec<Option<Vec<u8>>>,
    ) -> Result<Self, Error> {
        let (expected, found) = (scheme.public_columns(), columns.len());
        if expected != found {
            return Err(Error::Count {
                what: "public columns",
                expected,
                found,
            });
        }
        // Prepared shares may have more room than the secret needs.
        let given = columns
            .iter()
            .flatten()
            .next()
            .map_or(0, |column| scheme.capacity(column.len()));
        let column_len = scheme.checked_column_len(secret_len.max(given))?;
        let public = Self {
            scheme,
            secret_len,
            column_len,
            columns,
        };
        let (numbers, columns): (Vec<_>, Vec<_>) = public.at_hand().unzip();
        crate::scheme::check_public(numbers.into_iter(), &columns, column_len)?;
        Ok(public)
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// The secret's length in bytes.
    pub fn secret_len(&self) -> usize {
        self.secret_len
    }

    /// The public columns in order, `None` where one is lost.
    pub fn columns(&self) -> &[Option<Vec<u8>>] {
        &self.columns
    }

    /// The columns that are not lost, with their numbers.
    pub(crate) fn at_hand(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.columns
            .iter()
            .enumerate()
            .filter_map(|(number, column)| Some((number, column.as_deref()?)))
    }
}

impl fmt::Debug for Public {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Public")
            .field("family", &self.scheme.family())
            .field("threshold", &self.scheme.threshold())
            .field("holders", &self.scheme.holders())
            .field("secret_len", &self.secret_len)
            .finish_non_exhaustive()
    }
}
