//! Splitting and recovering byte strings of any length.

use alloc::vec::Vec;
use core::fmt;

use rand_core::CryptoRng;
use zeroize::ZeroizeOnDrop;

use crate::{
    Error, Findings, Public, Scheme, Share,
    dealer::Columns,
    memory::{bytes::Bytes, stack},
    scheme::check_shares,
};

/// Splits a secret among `holders`, of whom any `threshold` can [`recover`] it with the public part.
///
/// It uses the modified scheme over Reed-Solomon, with a [`Generator`](crate::Generator) keyed by the
/// operating system. [`Scheme::split`] offers every other choice.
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
        let (shares, columns) = self.deal_padded(secret, rng)?;
        Ok((shares, self.into_public(secret.len(), columns)))
    }

    /// The public part made of these columns.
    pub(crate) fn into_public(self, secret_len: usize, columns: Vec<Bytes>) -> Public {
        let column_len = columns
            .first()
            .map_or(self.column_len(secret_len), |column| column.get().len());
        let columns = columns
            .into_iter()
            .map(|column| Some(column.into_public()))
            .collect();
        Public {
            scheme: self,
            secret_len,
            column_len,
            columns,
        }
    }

    /// The shares and the parities of a secret of any length.
    pub(crate) fn deal_padded<R: CryptoRng + ?Sized>(
        &self,
        secret: &[u8],
        rng: &mut R,
    ) -> Result<(Vec<Share>, Vec<Bytes>), Error> {
        let len = self.checked_column_len(secret.len())?;
        let mut shares: Vec<_> = (1..self.holders() + 1)
            .map(|holder| Share {
                holder,
                bytes: Bytes::zeros(len),
            })
            .collect();
        let mut columns: Vec<_> = (0..self.public_columns())
            .map(|_| Bytes::zeros(len))
            .collect();

        let dealer = self.dealer();
        let mut deal = |part: &[u8], start: usize| {
            let (range, mut all) = (start..start + self.column_len(part.len()), Columns::new());
            let columns = shares
                .iter_mut()
                .map(|share| &mut share.bytes)
                .chain(&mut columns);
            columns.for_each(|column| all.push(&mut column.get_mut()[range.clone()]));
            let (shares, public) = all.split_at_mut(self.holders());
            dealer.deal(part, rng, shares, public)
        };
        let (whole, tail) = secret.split_at(secret.len() - secret.len() % self.secret_unit());
        deal(whole, 0)?;
        if !tail.is_empty() {
            let mut padded = Bytes::zeros(self.secret_unit());
            padded.get_mut()[..tail.len()].copy_from_slice(tail);
            deal(padded.get(), self.column_len(whole.len()))?;
        }
        Ok((shares, columns))
    }
}

/// Recovers the secret from t or more shares, in any order, and names the holders who lied.
///
/// Spare shares are never ignored: every two correct one wrong share, and a contradiction that cannot be
/// corrected is [`Error::Inconsistent`]. See the [crate's limits](crate#what-goes-unnoticed).
pub fn recover<'a>(
    shares: impl IntoIterator<Item = &'a Share>,
    public: &Public,
) -> Result<Recovered, Error> {
    let (scheme, mut numbers, mut inputs) = (&public.scheme, Columns::new(), Columns::new());
    let shares = shares
        .into_iter()
        .map(|share| (share.holder, share.as_bytes()));
    let mut gather = |(number, bytes)| {
        numbers.push(number);
        inputs.push(bytes);
    };
    let count = shares.map(&mut gather).count();
    public.at_hand().for_each(gather);
    let ((holders, numbers), (shares, columns)) = (numbers.split_at(count), inputs.split_at(count));

    // The lengths are checked before the allocation, which a made-up length could otherwise inflate.
    let room = || {
        check_shares(holders.iter().copied(), shares, public.column_len)?;
        Ok::<_, Error>(Bytes::zeros(scheme.capacity(public.column_len)))
    };
    let (mut padded, findings);
    if count > scheme.threshold() || scheme.expanded_layout().is_some() {
        let recoverer = scheme.recoverer(holders, numbers)?;
        padded = room()?;
        findings = recoverer.recover(shares, columns, padded.get_mut())?;
    } else {
        // There is nothing to check, and for a key a decoder would cost more to set up than the solving.
        let plan = |parities: &[usize]| Ok(scheme.code().solver(holders, parities, &[0])?);
        let solver = scheme.plan_recovery(holders, numbers, plan)?;
        padded = room()?;
        stack::operation(|| solver.apply(&inputs, &mut [padded.get_mut()]))?;
        findings = Findings::default();
    }
    Ok(Recovered {
        padded,
        len: public.secret_len,
        findings,
    })
}

/// A recovered secret, which is wiped on drop and hidden from `Debug`, and who gave a wrong share.
pub struct Recovered {
    padded: Bytes,
    len: usize,
    findings: Findings,
}

impl Recovered {
    /// The secret.
    pub fn secret(&self) -> &[u8] {
        &self.padded.get()[..self.len]
    }

    /// See [`Findings::liars`].
    pub fn liars(&self) -> &[usize] {
        self.findings.liars()
    }

    /// See [`Findings::mended`].
    pub fn mended(&self) -> &[usize] {
        self.findings.mended()
    }
}

impl ZeroizeOnDrop for Recovered {}

impl fmt::Debug for Recovered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovered")
            .field("liars", &self.liars())
            .field("mended", &self.mended())
            .finish_non_exhaustive()
    }
}
