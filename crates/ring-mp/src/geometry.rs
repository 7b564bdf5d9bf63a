//! The numbers that fix the shape of a stripe.

use crate::{Error, MAX_ROWS, MAX_STRIPE_LEN};

/// The order N = p·τ of α, once p is an odd prime and τ a power of it.
pub(crate) fn order(p: usize, tau: usize) -> Result<usize, Error> {
    let mut divisors = (2..=p.min(MAX_ROWS * MAX_ROWS).isqrt()).filter(|&d| p.is_multiple_of(d));
    if p < 3 || divisors.next().is_some() {
        return Err(Error::NotOddPrime { p });
    }
    if tau == 0 || p.pow(tau.ilog(p)) != tau {
        return Err(Error::Tau { p, tau });
    }
    (p.checked_mul(tau).filter(|&order| order <= MAX_ROWS)).ok_or(Error::TooManyRows { p, tau })
}

/// The shape of a stripe. The kernels rely on `new` having checked it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    /// N = p·τ.
    pub(crate) order: usize,
    pub(crate) tau: usize,
    /// The stored rows: N for an expanded code, and otherwise N − 1, the last being zero.
    pub(crate) rows: usize,
    pub(crate) packet: usize,
}

impl Geometry {
    pub(crate) fn new(p: usize, tau: usize, packet: usize, expanded: bool) -> Result<Self, Error> {
        let order = order(p, tau)?;
        let rows = order - usize::from(!expanded);
        if packet == 0 || packet > MAX_STRIPE_LEN / rows {
            return Err(Error::Packet { packet });
        }
        Ok(Self {
            order,
            tau,
            rows,
            packet,
        })
    }

    pub(crate) fn is_expanded(&self) -> bool {
        self.rows == self.order
    }

    pub(crate) fn stripe_len(&self) -> usize {
        self.rows * self.packet
    }

    /// The stripes in a column of `len` bytes.
    pub(crate) fn stripes(&self, len: usize) -> Result<usize, Error> {
        let stripe = self.stripe_len();
        if len.is_multiple_of(stripe) {
            Ok(len / stripe)
        } else {
            Err(Error::PartialStripe { len, stripe })
        }
    }
}
