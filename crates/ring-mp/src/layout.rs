use alloc::{boxed::Box, vec::Vec};

use crate::{
    Backend, Error, Poly, Ring,
    geometry::Geometry,
    kernel::{COMPACT, CheckRows},
};

/// How ring elements lie in a column of bytes.
///
/// A column is a run of *stripes*. A stripe is its rows in order, and row i, the coefficient of α^i,
/// is one *packet* of bytes. Each bit position of a packet belongs to an element of its own.
///
/// Modulo M_p a stripe has p − 1 rows. In an *expanded* layout it has N = p·τ, and every element is a
/// multiple of (1 + x^τ)·g(x) modulo 1 + x^N: the first rows carry the information and the others,
/// the *check rows*, follow from them.
///
/// Any packet works. The fastest is 64 bytes with p ≤ 31, in columns aligned to 64 bytes, where
/// stripes are summed in registers.
///
/// ```
/// // Four rows of one byte. Multiplying by α moves each down by one.
/// let (layout, mut product) = (ring_mp::Layout::new(5, 1)?, [0; 4]);
/// layout.rotate_xor(&[(&[7, 8, 9, 0], 1)], &mut product)?;
/// assert_eq!(product, [0, 7, 8, 9]);
/// # Ok::<(), ring_mp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Layout {
    pub(crate) geometry: Geometry,
    pub(crate) backend: Backend,
    ring: Ring,
    expansion: Option<Box<Expansion>>,
}

#[derive(Clone, Debug)]
struct Expansion {
    g: Poly,
    generator: Poly,
    checks: CheckRows,
}

impl Layout {
    /// Stripes of p − 1 rows of `packet` bytes, modulo M_p(x).
    ///
    /// # Errors
    /// As [`Ring::new`], and [`Error::Packet`] for an empty packet or a stripe above
    /// [`MAX_STRIPE_LEN`](crate::MAX_STRIPE_LEN).
    pub fn new(p: usize, packet: usize) -> Result<Self, Error> {
        Ok(Self::compact(p, packet, None)?.with_backend(Backend::detect()))
    }

    /// Stripes of p·τ rows, where τ is a power of p and g a proper divisor of M_p(x^τ), maybe 1.
    ///
    /// # Errors
    /// As [`new`](Self::new) and [`Ring::expanded`].
    pub fn expanded(p: usize, packet: usize, g: &Poly, tau: usize) -> Result<Self, Error> {
        Ok(Self::compact(p, packet, Some((g, tau)))?.with_backend(Backend::detect()))
    }

    /// As [`new`](Self::new), or with g and τ as [`expanded`](Self::expanded), on slower loops that give the
    /// same bytes. A program that makes its layouts only here holds no [`Backend`]'s code.
    ///
    /// # Errors
    /// As those two.
    pub fn compact(
        p: usize,
        packet: usize,
        expansion: Option<(&Poly, usize)>,
    ) -> Result<Self, Error> {
        let backend = Backend(&COMPACT);
        let Some((g, tau)) = expansion else {
            return Ok(Self {
                geometry: Geometry::new(p, 1, packet, false)?,
                backend,
                ring: Ring::new(p)?,
                expansion: None,
            });
        };
        let geometry = Geometry::new(p, tau, packet, true)?;
        let ring = Ring::expanded(p, g, tau)?;
        let mut generator = g.with_room(geometry.order);
        generator.add_shifted_if(1, g, tau);
        let checks = check_rows(geometry, &generator);
        let expansion = Some(Box::new(Expansion {
            g: g.clone(),
            generator,
            checks,
        }));
        Ok(Self {
            geometry,
            backend,
            ring,
            expansion,
        })
    }

    /// The same layout on a chosen back end rather than the fastest.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The ring that the elements belong to.
    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The prime p.
    pub fn prime(&self) -> usize {
        self.geometry.order / self.geometry.tau
    }

    /// The bytes in one row of a stripe.
    pub fn packet(&self) -> usize {
        self.geometry.packet
    }

    /// g and τ, if the layout is expanded.
    pub fn expansion(&self) -> Option<(&Poly, usize)> {
        Some((&self.expansion.as_ref()?.g, self.geometry.tau))
    }

    /// (1 + x^τ)·g(x), the generator polynomial of the columns' cyclic code, if the layout is expanded.
    pub fn generator(&self) -> Option<&Poly> {
        Some(&self.expansion.as_ref()?.generator)
    }

    /// The rows in a stripe.
    pub fn rows(&self) -> usize {
        self.geometry.rows
    }

    /// The rows that can be chosen freely: all of them unless the layout is expanded.
    pub fn information_rows(&self) -> usize {
        self.rows()
            - self
                .expansion
                .as_ref()
                .map_or(0, |expansion| expansion.checks.len())
    }

    /// The bytes in a stripe.
    pub fn stripe_len(&self) -> usize {
        self.geometry.stripe_len()
    }

    /// The bytes in a stripe's information rows.
    pub fn information_len(&self) -> usize {
        self.information_rows() * self.packet()
    }

    /// Makes the column whose stripes begin with `information`, [`information_len`](Self::information_len)
    /// bytes each.
    ///
    /// # Errors
    /// [`Error::PartialStripe`] or [`Error::Length`] unless both slices are the same whole number of stripes.
    pub fn expand(&self, information: &[u8], column: &mut [u8]) -> Result<(), Error> {
        let len = self.information_len();
        self.check_pair(column, information, len)?;
        for (stripe, rows) in column
            .chunks_mut(self.stripe_len())
            .zip(information.chunks(len))
        {
            stripe[..len].copy_from_slice(rows);
        }
        self.fill_check_rows(column)
    }

    /// Copies out the information rows of each stripe.
    ///
    /// # Errors
    /// As [`expand`](Self::expand).
    pub fn extract(&self, column: &[u8], information: &mut [u8]) -> Result<(), Error> {
        let len = self.information_len();
        self.check_pair(column, information, len)?;
        for (stripe, rows) in column
            .chunks(self.stripe_len())
            .zip(information.chunks_mut(len))
        {
            rows.copy_from_slice(&stripe[..len]);
        }
        Ok(())
    }

    /// Overwrites the check rows of each stripe with those of its information rows.
    ///
    /// # Errors
    /// [`Error::PartialStripe`] if the column ends inside a stripe.
    pub fn fill_check_rows(&self, column: &mut [u8]) -> Result<(), Error> {
        self.geometry.stripes(column.len())?;
        if let Some(expansion) = &self.expansion {
            expansion.checks.fill(self.backend.0, column);
        }
        Ok(())
    }

    /// For each stripe, its check rows XOR what they should be. That is x^R·c(x) modulo the
    /// [generator polynomial](Self::generator), whose degree is R, and it is zero for an undamaged element c.
    ///
    /// # Errors
    /// [`Error::PartialStripe`] for the column, and [`Error::Length`] unless `syndromes` holds just its check rows.
    pub fn local_syndromes(&self, column: &[u8], syndromes: &mut [u8]) -> Result<(), Error> {
        self.check_pair(
            column,
            syndromes,
            self.stripe_len() - self.information_len(),
        )?;
        if let Some(expansion) = &self.expansion {
            expansion
                .checks
                .syndromes(self.backend.0, column, syndromes);
        }
        Ok(())
    }

    /// Checks that `other` has `per_stripe` bytes for each stripe of `column`.
    fn check_pair(&self, column: &[u8], other: &[u8], per_stripe: usize) -> Result<(), Error> {
        let (expected, found) = (
            self.geometry.stripes(column.len())? * per_stripe,
            other.len(),
        );
        if expected == found {
            Ok(())
        } else {
            Err(Error::Length { expected, found })
        }
    }
}

/// With K information rows and R = N − K, x^i + x^K·(x^(R+i) mod G) is a multiple of the generator
/// polynomial G, since x^N = 1. So the residue of x^(R+i) says
/// which check rows take in row i.
fn check_rows(geometry: Geometry, generator: &Poly) -> CheckRows {
    let checks = generator.degree().unwrap_or(0);
    let mut sources = alloc::vec![Vec::new(); checks];
    let mut residue = generator.with_room(checks + 1);
    for row in 0..geometry.order - checks {
        for (check, sources) in sources.iter_mut().enumerate() {
            if residue.coefficient(check) {
                sources.push(row as u16);
            }
        }
        let mut next = Poly::zero(checks + 1);
        next.add_shifted_if(1, &residue.with_room(checks), 1);
        next.add_shifted_if(next.bit(checks), generator, 0);
        residue = next;
    }
    CheckRows::new(geometry, sources)
}
