//! The encoding of a [`Public`].

use alloc::{vec, vec::Vec};
use core::iter;

use super::{
    description::{self, Sizes},
    envelope::{self, CHECKSUM_LEN, HEAD_LEN, Kind},
    fault::Fault,
    fields::Writer,
};
use crate::{Error, Public};

impl Public {
    /// One byte string with a version, every parameter, the columns that are not lost, and a checksum.
    ///
    /// The checksum is against accidents. It does not make the bytes authentic, and nothing in them
    /// tells which shares they go with: [stored shares](crate::stored) do that.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut len = HEAD_LEN + CHECKSUM_LEN;
        self.write_fields(&mut len);
        let mut encoding = vec![0; len];
        let to = &mut encoding.as_mut_slice();
        envelope::write_head(to, Kind::Public, len);
        self.write_fields(to);
        envelope::seal(iter::once(&mut *encoding), HEAD_LEN);
        encoding
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, in this or an earlier version.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`], with what is wrong.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(bytes).map_err(Error::Unreadable)
    }

    fn write_fields(&self, to: &mut impl Writer) {
        description::write(to, &self.scheme, self.secret_len, self.column_len);
        for column in &self.columns {
            to.bytes(&[column.is_some().into()]);
            to.bytes(column.as_deref().unwrap_or_default());
        }
    }

    fn read(bytes: &[u8]) -> Result<Self, Fault> {
        let mut from = envelope::open(bytes, Kind::Public)?;
        let sizes = Sizes::read(&mut from)?;
        let scheme = description::read_scheme(&mut from, sizes)?;
        let column = |_| match from.number::<1>()? {
            0 => Ok(None),
            1 => Ok(Some(from.bytes(sizes.column_len)?.to_vec())),
            _ => Err(Fault::Malformed),
        };
        let columns = (0..scheme.public_columns()).map(column);
        let columns = columns.collect::<Result<_, _>>()?;
        from.finish()?;
        let public = Self::new(scheme, sizes.secret_len, columns).ok();
        (public.filter(|public| public.column_len == sizes.column_len)).ok_or(Fault::Malformed)
    }
}
