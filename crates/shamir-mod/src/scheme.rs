use alloc::vec::Vec;

use codes::{ArrayCode, Code, ReedSolomon};
use gf::Field;
use ring_mp::Layout;

use crate::{Error, Family};

/// A t-of-n scheme over one code.
///
/// Column 0 of the code is the secret and columns 1 to n are the shares, so in the paper's letters
/// k = n + 1 and r = n + 1 − t. The parities that the code stores are the *public columns*, numbered
/// from 0.
///
/// [`split`](Self::split) and [`recover`](crate::recover) take any byte string and allocate.
/// [`dealer`](Self::dealer) and [`recoverer`](Self::recoverer) plan once and write into the caller's
/// buffers. Their time grows as n·r.
///
/// ```
/// use shamir_mod::{Family, Scheme, recover};
///
/// # let mut rng = shamir_mod::Generator::try_from_key(&[7; 32])?;
/// let (shares, public) = Scheme::new(Family::Grdp, 2, 3)?.split(b"a secret", &mut rng)?;
/// assert_eq!(recover(&shares[1..], &public)?.secret(), b"a secret");
/// # Ok::<(), shamir_mod::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scheme {
    family: Family,
    code: AnyCode,
    /// The points of `Classic`, if the caller chose them.
    points: Vec<u16>,
    /// These stand here because a short secret would spend much of its time asking the code for them.
    threshold: usize,
    holders: usize,
    random_shares: usize,
    secret_unit: usize,
    column_unit: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum AnyCode {
    Field(ReedSolomon),
    Array(ArrayCode),
}

impl AnyCode {
    fn get(&self) -> &dyn Code {
        match self {
            Self::Field(code) => code,
            Self::Array(code) => code,
        }
    }
}

impl Scheme {
    #[inline]
    pub(crate) fn over(family: Family, any: AnyCode, points: Vec<u16>) -> Self {
        let code = any.get();
        Self {
            family,
            threshold: code.columns() - code.checks(),
            holders: code.columns() - 1,
            random_shares: code.columns() - 1 - code.zero_checks(),
            secret_unit: code
                .layout()
                .map_or(code.unit_len(), Layout::information_len),
            column_unit: code.unit_len(),
            code: any,
            points,
        }
    }

    pub(crate) fn code(&self) -> &dyn Code {
        self.code.get()
    }

    /// The x of holders 1 to n, or nothing if each has their own number.
    pub(crate) fn points(&self) -> &[u16] {
        &self.points
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// t: the shares that recover the secret. Fewer tell nothing about it.
    pub fn threshold(&self) -> usize {
        self.threshold
    }

    /// n. Holders are numbered 1 to n.
    pub fn holders(&self) -> usize {
        self.holders
    }

    /// How many of the first shares are drawn at random. The others follow from those and the secret.
    pub fn random_shares(&self) -> usize {
        self.random_shares
    }

    /// The number of public columns.
    pub fn public_columns(&self) -> usize {
        self.random_shares + 1 - self.threshold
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
        (self.secret_unit < self.column_unit).then(|| self.layout())?
    }

    /// The bytes of secret in one symbol or stripe. The slice API takes whole multiples of this.
    pub fn secret_unit(&self) -> usize {
        self.secret_unit
    }

    /// The bytes that one [unit of secret](Self::secret_unit) takes in each share and public column.
    pub fn column_unit(&self) -> usize {
        self.column_unit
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
