//! Choosing a code's parameters.

use alloc::vec::Vec;
use core::str::FromStr;

use codes::{ArrayCode, ReedSolomon};
use gf::Field;
use ring_mp::{Layout, MAX_ROWS, Poly, Ring};

use crate::{Error, Family, Scheme, scheme::AnyCode};

/// Primes with a small factor g of M_p. Their column codes are [31, 25, 4], [127, 119, 4], [257, 240, 6]
/// and [1103, 1073, 6].
const LOCAL_REPAIR: [(usize, u64); 4] = [
    (31, 0x25),
    (127, 0x83),
    (257, 0x1_8103),
    (1103, 0x2427_1365),
];

/// The options of a [`Scheme`]. Those that do not go with the family make [`build`](Self::build) fail.
///
/// ```
/// use shamir_mod::{Family, Scheme};
///
/// let scheme = Scheme::builder(Family::Br, 3, 5).prime(7).packet(16).build()?;
/// assert_eq!(scheme.secret_unit(), 6 * 16);
/// # Ok::<(), shamir_mod::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    family: Family,
    threshold: usize,
    holders: usize,
    field: Option<Field>,
    points: Option<Vec<u16>>,
    prime: Option<usize>,
    packet: Option<usize>,
    expansion: Option<(Poly, usize)>,
    local_repair: bool,
    field_backend: Option<gf::Backend>,
    ring_backend: Option<ring_mp::Backend>,
}

impl Scheme {
    /// A scheme with the smallest field of whole bytes, or the smallest prime, that has room for the holders.
    ///
    /// # Errors
    ///
    /// [`Error::Threshold`] unless 1 ≤ t ≤ n, and [`Error::TooManyHolders`] past 65,534 for `Rs`, 65,535 for
    /// `Classic` and 8,190 for an array code.
    #[inline]
    pub fn new(family: Family, threshold: usize, holders: usize) -> Result<Self, Error> {
        Self::builder(family, threshold, holders).build()
    }

    /// A scheme whose code parameters can be chosen. The defaults of the array codes may be retuned, so
    /// keep them with the shares, as [`stored`](crate::stored) and [`Public::to_bytes`](crate::Public::to_bytes) do.
    #[inline]
    pub fn builder(family: Family, threshold: usize, holders: usize) -> Builder {
        Builder::new(family, threshold, holders)
    }
}

impl Builder {
    #[inline]
    pub(crate) fn new(family: Family, threshold: usize, holders: usize) -> Self {
        Self {
            family,
            threshold,
            holders,
            field: None,
            points: None,
            prime: None,
            packet: None,
            expansion: None,
            local_repair: false,
            field_backend: None,
            ring_backend: None,
        }
    }

    /// The field of `Rs`, where α = x must be primitive, or of `Classic`. Arbitrary bytes are symbols only
    /// for m = 8 and m = 16.
    pub fn field(mut self, field: Field) -> Self {
        self.field = Some(field);
        self
    }

    /// The x of holders 1, 2, … in `Classic`, distinct and not zero. By default holder i has x = i.
    pub fn points(mut self, points: &[u16]) -> Self {
        self.points = Some(points.to_vec());
        self
    }

    /// The prime p of an array code, which allows p − 1 holders.
    pub fn prime(mut self, p: usize) -> Self {
        self.prime = Some(p);
        self
    }

    /// The bytes in one row of an array code's stripe.
    pub fn packet(mut self, bytes: usize) -> Self {
        self.packet = Some(bytes);
        self
    }

    /// Expands an array code: each column becomes a codeword of the cyclic code of (1 + x^τ)·g(x), with
    /// p·τ rows, and p·τ − 1 holders are allowed.
    pub fn expanded(mut self, g: Poly, tau: usize) -> Self {
        self.expansion = Some((g, tau));
        self
    }

    /// Expands an array code so that each column mends at least one flipped bit per codeword by itself,
    /// for at most 24% more bytes. It picks p and g unless they are given.
    pub fn local_repair(mut self) -> Self {
        self.local_repair = true;
        self
    }

    /// Runs a field code on this back end rather than the fastest. An array code ignores it.
    pub fn field_backend(mut self, backend: gf::Backend) -> Self {
        self.field_backend = Some(backend);
        self
    }

    /// Runs an array code on this back end rather than the fastest. A field code ignores it.
    pub fn ring_backend(mut self, backend: ring_mp::Backend) -> Self {
        self.ring_backend = Some(backend);
        self
    }

    /// The scheme.
    ///
    /// # Errors
    ///
    /// Those of [`Scheme::new`], [`Error::Unsupported`] for an option that does not go with the family, and
    /// an error that names any value that makes no code.
    #[inline]
    pub fn build(self) -> Result<Scheme, Error> {
        self.build_on::<false>()
    }

    /// The same scheme on few kernels, with no transform and no elimination, so that the caller's binary need
    /// not hold those. It is for recovery with all public columns.
    #[inline]
    pub(crate) fn build_compact(self) -> Result<Scheme, Error> {
        self.build_on::<true>()
    }

    #[inline]
    fn build_on<const COMPACT: bool>(self) -> Result<Scheme, Error> {
        let Self {
            family,
            threshold,
            holders,
            ..
        } = self;
        if !(1..=holders).contains(&threshold) {
            return Err(Error::Threshold { threshold, holders });
        }
        let array = family.is_array();
        let misfits = [
            ("a field", self.field.is_some() && array),
            (
                "evaluation points",
                self.points.is_some() && family != Family::Classic,
            ),
            ("a prime", self.prime.is_some() && !array),
            ("a packet size", self.packet.is_some() && !array),
            (
                "local repair",
                (self.local_repair || self.expansion.is_some()) && !array,
            ),
        ];
        if let Some(&(what, _)) = misfits.iter().find(|misfit| misfit.1) {
            return Err(Error::Unsupported { what, family });
        }
        let code = if array {
            AnyCode::Array(self.array_code::<COMPACT>()?)
        } else {
            AnyCode::Field(self.field_code::<COMPACT>()?)
        };
        Ok(Scheme::over(family, code, self.points.unwrap_or_default()))
    }

    /// k and r, if no more than `most` holders are asked for.
    fn size(&self, most: usize) -> Result<(usize, usize), Error> {
        let holders = self.holders;
        if holders > most {
            return Err(Error::TooManyHolders { holders, most });
        }
        Ok((holders + 1, holders + 1 - self.threshold))
    }

    #[inline]
    fn field_code<const COMPACT: bool>(&self) -> Result<ReedSolomon, Error> {
        // The secret takes one element. In `Rs` the locators are powers of α, so zero is not used either.
        let most = |field: Field| field.size() - if self.family == Family::Rs { 2 } else { 1 };
        let small =
            self.holders <= most(Field::GF256) && self.points.iter().flatten().all(|&x| x < 256);
        let field = self
            .field
            .unwrap_or(if small { Field::GF256 } else { Field::GF65536 });
        let (columns, checks) = self.size(most(field))?;
        let at_points = |points: Vec<u16>| match COMPACT {
            true => ReedSolomon::compact_at_points(field, &points, checks),
            false => ReedSolomon::at_points(field, &points, checks),
        };
        let code = match &self.points {
            _ if self.family == Family::Rs => match COMPACT {
                true => ReedSolomon::compact(field, columns, checks),
                false => ReedSolomon::new(field, columns, checks),
            },
            None => at_points((0..=self.holders as u16).collect()),
            Some(points) if points.len() == self.holders => at_points([&[0], &points[..]].concat()),
            Some(points) => {
                return Err(Error::Count {
                    what: "points",
                    expected: self.holders,
                    found: points.len(),
                });
            }
        }?;
        Ok(self
            .field_backend
            .into_iter()
            .fold(code, ReedSolomon::with_backend))
    }

    fn array_code<const COMPACT: bool>(&self) -> Result<ArrayCode, Error> {
        let p = self.prime.unwrap_or_else(|| self.default_prime());
        // 64 bytes fill a vector. Longer stripes get less, or a short secret would be mostly padding.
        let packet = self.packet.unwrap_or(match p {
            ..128 => 64,
            128..512 => 32,
            _ => 8,
        });
        let default;
        let expansion = match &self.expansion {
            Some((g, tau)) => Some((g, *tau)),
            None if self.local_repair => {
                let known = LOCAL_REPAIR
                    .iter()
                    .find(|known| known.0 == p)
                    .ok_or(Error::NoDefaultGenerator { p })?;
                default = Poly::from(known.1);
                Some((&default, 1))
            }
            None => None,
        };
        let mut layout = Layout::compact(p, packet, expansion)?;
        if !COMPACT {
            layout =
                layout.with_backend(self.ring_backend.unwrap_or_else(ring_mp::Backend::detect));
        }
        let (columns, checks) = self.size(layout.ring().order() - 1)?;
        let finish = |code: ArrayCode| if COMPACT { code.compact() } else { code };
        Ok(match self.family {
            Family::Br => finish(ArrayCode::blaum_roth(layout, columns, checks)?),
            Family::Grdp => finish(ArrayCode::grdp(layout, columns, checks)?),
            _ => finish(ArrayCode::gevenodd(layout, columns, checks)?),
        })
    }

    /// The least prime that has room for the holders and suits the expansion. If there is none, the one
    /// that explains the refusal best.
    fn default_prime(&self) -> usize {
        if self.local_repair && self.expansion.is_none() {
            let primes = LOCAL_REPAIR.map(|known| known.0);
            return primes
                .into_iter()
                .find(|&p| p > self.holders)
                .unwrap_or(primes[primes.len() - 1]);
        }
        let (g, tau) = self.expansion.clone().unwrap_or((Poly::from(1), 1));
        let least = self.holders / tau.max(1);
        let suits = |&p: &usize| Ring::expanded(p, &g, tau).is_ok();
        let roomy = (least.min(MAX_ROWS) + 1..=MAX_ROWS).find(suits);
        roomy.or_else(|| (3..=MAX_ROWS).rfind(suits)).unwrap_or(3)
    }
}

/// Reads a [name](Family::name), in any case. Any other text is [`Error::UnknownFamily`].
impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = |family: &&Self| family.name().eq_ignore_ascii_case(text.trim());
        (Self::ALL.iter().find(named).copied()).ok_or(Error::UnknownFamily)
    }
}
