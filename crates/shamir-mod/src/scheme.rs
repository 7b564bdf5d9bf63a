use codes::{ArrayCode, Code, ReedSolomon};
use gf::Field;
use ring_mp::Layout;

use crate::{Builder, Error, Family};

/// A t-of-n scheme over one code.
///
/// Column 0 of the code is the secret and columns 1 to n are the shares, so in the paper's letters
/// k = n + 1 and r = n + 1 − t. The parities that the code stores are the *public columns*, numbered
/// from 0.
///
/// [`split`](Self::split) and [`recover`](crate::recover) take any byte string and allocate.
/// [`dealer`](Self::dealer) and [`recoverer`](Self::recoverer) plan once and write into the caller's
/// buffers. A plan takes time and memory in proportion to n·r.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub(crate) family: Family,
    pub(crate) code: AnyCode,
}

#[derive(Clone, Debug)]
pub(crate) enum AnyCode {
    Field(ReedSolomon),
    Array(ArrayCode),
}

impl Scheme {
    /// A scheme with the smallest field of whole bytes, or the smallest prime, that has room for the holders.
    pub fn new(family: Family, threshold: usize, holders: usize) -> Result<Self, Error> {
        Self::builder(family, threshold, holders).build()
    }

    /// A scheme whose code parameters can be chosen. Whoever stores shares should choose or record them,
    /// since the defaults of the array codes may be retuned.
    pub fn builder(family: Family, threshold: usize, holders: usize) -> Builder {
        Builder::new(family, threshold, holders)
    }

    pub(crate) fn code(&self) -> &dyn Code {
        match &self.code {
            AnyCode::Field(code) => code,
            AnyCode::Array(code) => code,
        }
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// t: the shares that recover the secret. Fewer tell nothing about it.
    pub fn threshold(&self) -> usize {
        self.code().columns() - self.code().checks()
    }

    /// n. Holders are numbered 1 to n.
    pub fn holders(&self) -> usize {
        self.code().columns() - 1
    }

    /// How many of the first shares are drawn at random. The others follow from those and the secret.
    pub fn random_shares(&self) -> usize {
        self.holders() - self.code().zero_checks()
    }

    /// The number of public columns.
    pub fn public_columns(&self) -> usize {
        self.code().checks() - self.code().zero_checks()
    }

    /// The field, unless this is an array code.
    pub fn field(&self) -> Option<Field> {
        self.code().field()
    }

    /// The layout, if this is an array code.
    pub fn layout(&self) -> Option<&Layout> {
        self.code().layout()
    }

    /// The layout, if its columns are longer than the secret.
    pub(crate) fn expanded_layout(&self) -> Option<&Layout> {
        self.layout().filter(|layout| layout.expansion().is_some())
    }

    /// The bytes of secret in one symbol or stripe. The slice API takes whole multiples of this.
    pub fn secret_unit(&self) -> usize {
        self.layout()
            .map_or(self.column_unit(), Layout::information_len)
    }

    /// The bytes that one [unit of secret](Self::secret_unit) takes in each share and public column.
    pub fn column_unit(&self) -> usize {
        self.code().unit_len()
    }

    /// The length of each share and public column for a secret of this length, padded to whole units.
    /// It saturates at `usize::MAX`.
    pub fn column_len(&self, secret_len: usize) -> usize {
        secret_len
            .div_ceil(self.secret_unit())
            .saturating_mul(self.column_unit())
    }

    /// The length of the padded secret in a column of this length.
    pub(crate) fn capacity(&self, column_len: usize) -> usize {
        column_len / self.column_unit() * self.secret_unit()
    }

    /// [`column_len`](Self::column_len), if a slice can be that long.
    pub(crate) fn checked_column_len(&self, len: usize) -> Result<usize, Error> {
        let column_len = self.column_len(len);
        isize::try_from(column_len)
            .map(|_| column_len)
            .map_err(|_| Error::SecretLength { len })
    }

    /// The column length for a secret of whole units.
    pub(crate) fn exact_column_len(&self, len: usize) -> Result<usize, Error> {
        let unit = self.secret_unit();
        if len.is_multiple_of(unit) {
            Ok(self.column_len(len))
        } else {
            Err(Error::PartialUnit { len, unit })
        }
    }
}

/// Checks that there is one share of `expected` bytes for each of the holders.
pub(crate) fn check_shares(
    holders: impl ExactSizeIterator<Item = usize>,
    shares: &[impl AsRef<[u8]>],
    expected: usize,
) -> Result<(), Error> {
    check_columns("shares", holders, shares, expected, |holder, found| {
        Error::ShareLength {
            holder,
            expected,
            found,
        }
    })
}

/// Checks that there is one column of `expected` bytes for each of the numbers.
pub(crate) fn check_public(
    numbers: impl ExactSizeIterator<Item = usize>,
    public: &[impl AsRef<[u8]>],
    expected: usize,
) -> Result<(), Error> {
    check_columns(
        "public columns",
        numbers,
        public,
        expected,
        |column, found| Error::PublicLength {
            column,
            expected,
            found,
        },
    )
}

fn check_columns(
    what: &'static str,
    numbers: impl ExactSizeIterator<Item = usize>,
    columns: &[impl AsRef<[u8]>],
    len: usize,
    error: impl Fn(usize, usize) -> Error,
) -> Result<(), Error> {
    if numbers.len() != columns.len() {
        return Err(Error::Count {
            what,
            expected: numbers.len(),
            found: columns.len(),
        });
    }
    let mut lengths = numbers.zip(columns.iter().map(|column| column.as_ref().len()));
    lengths
        .find(|&(_, found)| found != len)
        .map_or(Ok(()), |(number, found)| Err(error(number, found)))
}
