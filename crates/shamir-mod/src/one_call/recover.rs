//! Recovering into a new buffer.

use alloc::vec::Vec;
use core::fmt;

use wiped::Wiped;
use zeroize::ZeroizeOnDrop;

use super::short;
use crate::{
    Error, Findings, Public, Scheme, Share, dealer::Columns, encoding::fault::PassedOver,
    memory::stack, scheme::check_shares,
};

/// Recovers the secret from t or more shares, in any order, and names the holders who lied.
///
/// Spare shares are never ignored: every two correct one wrong share. See the
/// [crate's limits](crate#what-goes-unnoticed).
///
/// # Errors
///
/// [`Error::TooFewShares`] or [`Error::TooFewParities`] if what is given does not determine the secret,
/// and [`Error::Inconsistent`] for a contradiction that cannot be corrected. [`Error::UnknownHolder`],
/// [`Error::DuplicateShare`] or [`Error::ShareLength`] for a share that cannot belong.
pub fn recover<'a>(
    shares: impl IntoIterator<Item = &'a Share>,
    public: &Public,
) -> Result<Recovered, Error> {
    let mut given = Given::default();
    (shares.into_iter()).for_each(|share| given.add_share(share.holder, share.as_bytes()));
    (public.at_hand()).for_each(|(number, column)| given.add_public(number, column));
    given.recover(&public.scheme, public.column_len, public.secret_len)
}

/// Shares and then public columns, each with its number.
#[derive(Default)]
pub(crate) struct Given<'a> {
    numbers: Columns<usize>,
    columns: Columns<&'a [u8]>,
    shares: usize,
}

impl<'a> Given<'a> {
    #[inline]
    pub(crate) fn add_share(&mut self, holder: usize, bytes: &'a [u8]) {
        self.add_public(holder, bytes);
        self.shares += 1;
    }

    /// These come after the last share, in ascending order.
    #[inline]
    pub(crate) fn add_public(&mut self, number: usize, bytes: &'a [u8]) {
        self.numbers.push(number);
        self.columns.push(bytes);
    }

    pub(crate) fn shares(&self) -> usize {
        self.shares
    }

    pub(crate) fn recover(
        &self,
        scheme: &Scheme,
        column_len: usize,
        secret_len: usize,
    ) -> Result<Recovered, Error> {
        let (holders, numbers) = self.numbers.split_at(self.shares);
        let (shares, public) = self.columns.split_at(self.shares);
        if short::suits(scheme, column_len) {
            let mut padded = Wiped::zeroed(column_len);
            if short::solve(scheme, holders, shares, public, &mut padded) {
                return Ok(Recovered::new(padded, secret_len, Findings::default()));
            }
        }

        // The lengths are checked before the allocation, which a made-up length could otherwise inflate.
        let room = || {
            check_shares(holders.iter().copied(), shares, column_len)?;
            Ok::<_, Error>(Wiped::zeroed(scheme.capacity(column_len)))
        };
        let (mut padded, findings);
        if self.shares > scheme.threshold() || scheme.expanded_layout().is_some() {
            let recoverer = scheme.recoverer(holders, numbers)?;
            padded = room()?;
            findings = recoverer.recover(shares, public, &mut padded)?;
        } else {
            // There is nothing to check, and for a key a decoder would cost more to set up than the solving.
            let plan = |parities: &[usize]| Ok(scheme.code().solver(holders, parities, &[0])?);
            let solver = scheme.plan_recovery(holders, numbers, plan)?;
            padded = room()?;
            stack::operation(|| solver.apply(&self.columns, &mut [&mut padded]))?;
            findings = Findings::default();
        }
        Ok(Recovered::new(padded, secret_len, findings))
    }
}

/// A recovered secret, which is wiped on drop and hidden from `Debug`, and who gave a wrong share.
pub struct Recovered {
    pub(crate) secret: Wiped,
    pub(crate) liars: Vec<usize>,
    pub(crate) mended: Vec<usize>,
    pub(crate) passed_over: Vec<PassedOver>,
}

impl Recovered {
    pub(crate) fn new(mut padded: Wiped, len: usize, findings: Findings) -> Self {
        padded.truncate(len);
        Self {
            secret: padded,
            liars: findings.liars().to_vec(),
            mended: findings.mended().to_vec(),
            passed_over: Vec::new(),
        }
    }

    /// The secret.
    pub fn secret(&self) -> &[u8] {
        &self.secret
    }

    /// See [`Findings::liars`]. A [`plain`](crate::plain) share is named by its x.
    pub fn liars(&self) -> &[usize] {
        &self.liars
    }

    /// See [`Findings::mended`].
    pub fn mended(&self) -> &[usize] {
        &self.mended
    }

    /// The byte strings that [`stored`](crate::stored) or [`plain`](crate::plain) did without, and why, in
    /// the order given.
    pub fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }
}

impl ZeroizeOnDrop for Recovered {}

impl fmt::Debug for Recovered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Recovered");
        fields.field("liars", &self.liars());
        fields.field("mended", &self.mended());
        if !self.passed_over.is_empty() {
            fields.field("passed_over", &self.passed_over);
        }
        fields.finish_non_exhaustive()
    }
}
