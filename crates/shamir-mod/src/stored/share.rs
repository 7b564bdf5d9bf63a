//! Writing and reading one stored share.

use alloc::vec::Vec;
use core::fmt;

use rand_core::CryptoRng;
use wiped::Wiped;
use zeroize::ZeroizeOnDrop;

use super::MAX_STORED_BYTES;
use crate::{
    Error, Scheme,
    dealer::Columns,
    encoding::{
        description::{self, Sizes},
        envelope::{self, CHECKSUM_LEN, HEAD_LEN, Kind},
        fault::Fault,
        fields::{Reader, Writer},
    },
    memory::limit::check_room,
};

pub(super) const ID_LEN: usize = 16;
const HOLDER_LEN: usize = 2;

/// All that one holder keeps. It is wiped on drop, compared in constant time and hidden from `Debug`.
#[derive(Clone, PartialEq, Eq)]
pub struct StoredShare(Wiped);

impl StoredShare {
    /// Checks one share by itself, and copies it. [`recover`](super::recover) does not need this.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`], with what is wrong.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let checked = Parts::open(bytes).and_then(|parts| parts.scheme_and_public());
        checked.map_err(Error::Unreadable)?;
        Ok(Self(Wiped::copy_of(bytes)))
    }

    /// The bytes to keep.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The holder's number, from 1 to n.
    pub fn holder(&self) -> usize {
        self.parts().holder
    }

    /// t: the shares that recover the secret.
    pub fn threshold(&self) -> usize {
        self.parts().sizes.threshold
    }

    /// n.
    pub fn holders(&self) -> usize {
        self.parts().sizes.holders
    }

    /// The random bytes that all shares of one split have in common. They are not secret.
    pub fn split_id(&self) -> &[u8] {
        self.parts().id()
    }

    fn parts(&self) -> Parts<'_> {
        Parts::read(envelope::fields(&self.0)).expect("a share is checked when it is made")
    }
}

impl AsRef<[u8]> for StoredShare {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl ZeroizeOnDrop for StoredShare {}

impl fmt::Debug for StoredShare {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoredShare")
            .field("holder", &self.holder())
            .field("threshold", &self.threshold())
            .field("holders", &self.holders())
            .finish_non_exhaustive()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for StoredShare {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        crate::encoding::serde::serialize(&self.0, serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for StoredShare {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::encoding::serde::deserialize(deserializer, Self::from_bytes)
    }
}

/// Deals straight into the stored shares. The first one takes the public columns, and the others copy
/// its start.
pub(super) fn deal<R: CryptoRng + ?Sized>(
    scheme: &Scheme,
    secret: &[u8],
    rng: &mut R,
) -> Result<Vec<StoredShare>, Error> {
    let column_len = scheme.checked_column_len(secret.len())?;
    let mut header_len = HEAD_LEN + ID_LEN;
    description::write(&mut header_len, scheme, secret.len(), column_len);
    let columns_len = (column_len as u64).saturating_mul(scheme.public_columns() as u64 + 1);
    let len = columns_len.saturating_add((header_len + HOLDER_LEN + CHECKSUM_LEN) as u64);
    check_room(scheme.holders(), len, MAX_STORED_BYTES)?;
    let len = len as usize;
    let common_len = len - (HOLDER_LEN + column_len + CHECKSUM_LEN);

    let mut shares: Vec<_> = (0..scheme.holders())
        .map(|_| StoredShare(Wiped::zeroed(len)))
        .collect();
    let (mut columns, mut first_common) = (Columns::new(), None);
    for (share, holder) in shares.iter_mut().zip(1..) {
        let (common, mut own) = share.0.split_at_mut(common_len);
        first_common.get_or_insert(common);
        own.number::<HOLDER_LEN>(holder);
        columns.push(&mut own[..column_len]);
    }
    let mut common = first_common.expect("a scheme has a holder");
    let mut id = [0; ID_LEN];
    rng.fill_bytes(&mut id);
    envelope::write_head(&mut common, Kind::Share, len);
    common.bytes(&id);
    description::write(&mut common, scheme, secret.len(), column_len);
    for _ in 0..scheme.public_columns() {
        columns.push(
            common
                .split_off_mut(..column_len)
                .expect("the room was counted"),
        );
    }
    scheme.deal_padded(secret, rng, &mut columns)?;
    drop(columns);

    let (first, others) = shares.split_at_mut(1);
    for share in others {
        share.0[..common_len].copy_from_slice(&first[0].0[..common_len]);
    }
    envelope::seal(shares.iter_mut().map(|share| &mut *share.0), common_len);
    Ok(shares)
}

/// The fields of an intact share.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    /// What every share of the split has, none of it secret: the identifier, the description and the
    /// public columns.
    pub(super) common: &'a [u8],
    pub(super) sizes: Sizes,
    pub(super) holder: usize,
    pub(super) column: &'a [u8],
}

impl<'a> Parts<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        Self::read(envelope::open(bytes, Kind::Share)?)
    }

    fn read(fields: Reader<'a>) -> Result<Self, Fault> {
        let mut from = fields;
        from.bytes(ID_LEN)?;
        let sizes = Sizes::read(&mut from)?;
        let column = from.last_bytes(sizes.column_len)?;
        let holder = Reader(from.last_bytes(HOLDER_LEN)?).number::<HOLDER_LEN>()?;
        if !(1..=sizes.holders).contains(&holder) {
            return Err(Fault::Malformed);
        }
        Ok(Self {
            common: &fields.0[..fields.0.len() - HOLDER_LEN - column.len()],
            sizes,
            holder,
            column,
        })
    }

    pub(super) fn id(&self) -> &'a [u8] {
        &self.common[..ID_LEN]
    }

    /// The scheme, and its public columns end to end.
    pub(super) fn scheme_and_public(&self) -> Result<(Scheme, &'a [u8]), Fault> {
        let mut from = Reader(&self.common[ID_LEN..]);
        let sizes = Sizes::read(&mut from)?;
        let scheme = description::read_builder(&mut from, sizes)?.build_compact();
        let scheme = scheme.map_err(|_| Fault::Malformed)?;
        let fits = scheme.column_len(sizes.secret_len) == sizes.column_len
            && sizes.column_len.checked_mul(scheme.public_columns()) == Some(from.0.len());
        fits.then_some((scheme, from.0)).ok_or(Fault::Malformed)
    }
}
