//! Recovery into the caller's buffers.

use alloc::vec::Vec;

use errata::Decoder;
use wiped::Wiped;

use crate::{
    Error, Scheme,
    dealer::Columns,
    memory::stack,
    scheme::{check_public, check_shares},
};

/// Who gave a wrong share. Holders are listed in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings(errata::Report);

impl Findings {
    /// The holders whose shares had to be corrected from the spare ones, in at least one codeword.
    pub fn liars(&self) -> &[usize] {
        self.0.wrong()
    }

    /// The other holders whose shares were damaged, and were put right by local repair alone.
    pub fn mended(&self) -> &[usize] {
        self.0.mended()
    }

    /// Whether nothing was found. With no spare share, nothing can be.
    pub fn is_clean(&self) -> bool {
        self.liars().is_empty() && self.mended().is_empty()
    }
}

/// Recovers secrets from one choice of holders and public columns, solving for the secret alone. It can
/// be reused, and shared between threads.
///
/// With m shares and all public columns, it corrects and names up to (m − t)/2 wrong shares in each
/// codeword. See the [crate's limits](crate#what-goes-unnoticed) for what it cannot notice, and
/// [`Dealer`](crate::Dealer) for an example.
#[derive(Debug)]
pub struct Recoverer<'a>(Gathering<'a>);

/// As a [`Recoverer`], but it solves for every holder's true share too.
#[derive(Debug)]
pub struct Rebuilder<'a>(Gathering<'a>);

#[derive(Debug)]
struct Gathering<'a> {
    scheme: &'a Scheme,
    holders: Vec<usize>,
    public: Vec<usize>,
    decoder: Decoder<'a>,
}

impl Scheme {
    /// Lets `plan` work on the parities behind these public columns, and tells a refusal in terms of holders.
    #[inline]
    pub(crate) fn plan_recovery<T>(
        &self,
        holders: &[usize],
        public: &[usize],
        plan: impl FnOnce(&[usize]) -> Result<T, errata::Error>,
    ) -> Result<T, Error> {
        let (known, zeros) = (1..self.holders() + 1, self.holders() - self.random_shares());
        if let Some(&holder) = holders.iter().find(|holder| !known.contains(holder)) {
            return Err(Error::UnknownHolder {
                holder,
                holders: self.holders(),
            });
        }
        let shifted: Vec<_>;
        let parities = if zeros == 0 {
            public
        } else {
            shifted = public
                .iter()
                .map(|column| column.wrapping_add(zeros))
                .collect();
            &shifted
        };
        let explain = |error| match error {
            errata::Error::Code(codes::Error::Column { column, .. }) => {
                Error::DuplicateShare { holder: column }
            }
            errata::Error::Code(codes::Error::Parity { parity }) => Error::PublicColumn {
                column: parity.wrapping_sub(zeros),
                columns: self.public_columns(),
            },
            errata::Error::Code(codes::Error::Undetermined { .. })
                if holders.len() < self.threshold() =>
            {
                Error::TooFewShares {
                    have: holders.len(),
                    need: self.threshold(),
                }
            }
            errata::Error::Code(codes::Error::Undetermined { .. }) => Error::TooFewParities {
                shares: holders.len(),
                public: public.len(),
            },
            other => other.into(),
        };
        plan(parities).map_err(explain)
    }

    /// Plans recovery from the shares of these holders and these public columns, each in any order.
    ///
    /// Each share beyond t can stand in for one lost public column. That works whenever the rest determine
    /// the secret.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShares`] or [`Error::TooFewParities`] if they do not, and [`Error::UnknownHolder`],
    /// [`Error::DuplicateShare`] or [`Error::PublicColumn`] for a number that is out of range or repeated.
    pub fn recoverer(&self, holders: &[usize], public: &[usize]) -> Result<Recoverer<'_>, Error> {
        Gathering::new(self, holders, public, &[0]).map(Recoverer)
    }

    /// Plans the rebuilding of all shares from those of these holders and these public columns.
    ///
    /// # Errors
    ///
    /// Those of [`recoverer`](Self::recoverer).
    pub fn rebuilder(&self, holders: &[usize], public: &[usize]) -> Result<Rebuilder<'_>, Error> {
        Gathering::new(
            self,
            holders,
            public,
            &(0..=self.holders()).collect::<Vec<_>>(),
        )
        .map(Rebuilder)
    }
}

impl Recoverer<'_> {
    /// Writes the secret, a whole number of [units](Scheme::secret_unit), and tells who was wrong. The
    /// slices follow the order given to [`Scheme::recoverer`]. After an error, `secret` holds no part of it.
    ///
    /// The time does not depend on the bytes unless a share is wrong, and then only on how it differs
    /// from the true one.
    ///
    /// # Errors
    ///
    /// [`Error::Inconsistent`] for a contradiction that cannot be corrected, and those of
    /// [`Dealer::deal`](crate::Dealer::deal) for slices that do not fit.
    pub fn recover(
        &self,
        shares: &[&[u8]],
        public: &[&[u8]],
        secret: &mut [u8],
    ) -> Result<Findings, Error> {
        self.0
            .run(shares, public, secret, |inputs, column| {
                self.0.decoder.decode(inputs, &mut [column])
            })
            .map(Findings)
    }

    /// Equation 7 and nothing else: no spare share is checked and nothing is repaired, so a wrong share
    /// gives a wrong secret. It is for shares that were authenticated by other means.
    ///
    /// # Errors
    ///
    /// Those of [`Dealer::deal`](crate::Dealer::deal) for slices that do not fit.
    pub fn recover_unchecked(
        &self,
        shares: &[&[u8]],
        public: &[&[u8]],
        secret: &mut [u8],
    ) -> Result<(), Error> {
        self.0.run(shares, public, secret, |inputs, column| {
            self.0.decoder.solve_unchecked(inputs, &mut [column])
        })
    }
}

impl Rebuilder<'_> {
    /// As [`Recoverer::recover`], and writes the true shares of holders 1 to n to `all_shares`.
    ///
    /// # Errors
    ///
    /// Those of [`Recoverer::recover`].
    pub fn rebuild(
        &self,
        shares: &[&[u8]],
        public: &[&[u8]],
        secret: &mut [u8],
        all_shares: &mut [&mut [u8]],
    ) -> Result<Findings, Error> {
        let Gathering {
            scheme, decoder, ..
        } = &self.0;
        check_shares(
            1..scheme.holders() + 1,
            all_shares,
            scheme.exact_column_len(secret.len())?,
        )?;
        let report = self.0.run(shares, public, secret, |inputs, column| {
            let mut outputs: Vec<_> = [column]
                .into_iter()
                .chain(all_shares.iter_mut().map(|share| &mut **share))
                .collect();
            decoder.decode(inputs, &mut outputs)
        });
        report.map(Findings)
    }
}

impl<'a> Gathering<'a> {
    fn new(
        scheme: &'a Scheme,
        holders: &[usize],
        public: &[usize],
        wanted: &[usize],
    ) -> Result<Self, Error> {
        let plan = |parities: &[usize]| Decoder::new(scheme.code(), holders, parities, wanted);
        let decoder = scheme.plan_recovery(holders, public, plan)?;
        Ok(Self {
            scheme,
            holders: holders.into(),
            public: public.into(),
            decoder,
        })
    }

    /// Checks the slices, lets `decode` write column 0, and takes the secret from it.
    fn run<T>(
        &self,
        shares: &[&[u8]],
        public: &[&[u8]],
        secret: &mut [u8],
        decode: impl FnOnce(&[&[u8]], &mut [u8]) -> Result<T, errata::Error>,
    ) -> Result<T, Error> {
        let len = self.scheme.exact_column_len(secret.len())?;
        check_shares(self.holders.iter().copied(), shares, len)?;
        check_public(self.public.iter().copied(), public, len)?;
        let inputs: Columns<_> = shares.iter().chain(public).copied().collect();
        stack::operation(|| {
            let Some(layout) = self.scheme.expanded_layout() else {
                return Ok(decode(&inputs, secret)?);
            };
            let mut column = Wiped::zeroed(len);
            let result = decode(&inputs, &mut column)?;
            layout.extract(&column, secret)?;
            Ok(result)
        })
    }
}
