use core::fmt;

/// The code under a scheme. With n holders and threshold t there are r = n + 1 − t checks.
///
/// | family | arithmetic | random shares | public columns |
/// |---|---|---|---|
/// | `Rs` | GF(2^m) | n | r |
/// | `Gevenodd` | XOR only | n | r |
/// | `Grdp` | XOR only | n − 1 | r − 1 |
/// | `Br` | XOR only | t − 1 | 0 |
/// | `Classic` | GF(2^m) | t − 1 | 0 |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The modified scheme over a Reed-Solomon code.
    #[default]
    Rs,
    /// Shamir's scheme: share i is f(x_i), and the secret is f(0).
    Classic,
    /// The modified scheme over a generalized EVENODD code.
    Gevenodd,
    /// The modified scheme over a generalized row-diagonal parity code. The last share is the
    /// horizontal parity.
    Grdp,
    /// The classic scheme over a Blaum-Roth code: the secret and the shares form one codeword.
    Br,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Rs,
        Self::Classic,
        Self::Gevenodd,
        Self::Grdp,
        Self::Br,
    ];

    /// `rs`, `classic`, `gevenodd`, `grdp` or `br`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Rs => "rs",
            Self::Classic => "classic",
            Self::Gevenodd => "gevenodd",
            Self::Grdp => "grdp",
            Self::Br => "br",
        }
    }

    /// Whether it works over a ring, with XORs alone.
    pub const fn is_array(self) -> bool {
        matches!(self, Self::Gevenodd | Self::Grdp | Self::Br)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
