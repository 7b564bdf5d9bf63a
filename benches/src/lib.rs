//! The buffers that all benchmarks work on.

use shamir_mod::{Generator, Scheme, rand_core::Rng};

/// Columns in one allocation, aligned to cache lines and staggered against pages. Columns that all start
/// on a page boundary compete for the same cache sets, which costs some contenders a third of their speed.
#[derive(Debug)]
pub struct Columns {
    bytes: Vec<u8>,
    count: usize,
    len: usize,
}

impl Columns {
    /// Columns of zeros.
    pub fn new(count: usize, len: usize) -> Self {
        Self {
            bytes: vec![0; count * Self::stride(len) + 64],
            count,
            len,
        }
    }

    /// Columns of random bytes.
    pub fn random(count: usize, len: usize) -> Self {
        let mut columns = Self::new(count, len);
        generator().fill_bytes(&mut columns.bytes);
        columns
    }

    fn stride(len: usize) -> usize {
        len.next_multiple_of(4096) + 320
    }

    fn start(&self) -> usize {
        self.bytes.as_ptr().align_offset(64)
    }

    /// The columns.
    pub fn get(&self) -> Vec<&[u8]> {
        let columns = self.bytes[self.start()..].chunks(Self::stride(self.len));
        columns
            .take(self.count)
            .map(|column| &column[..self.len])
            .collect()
    }

    /// The columns, to write to.
    pub fn get_mut(&mut self) -> Vec<&mut [u8]> {
        let (start, len) = (self.start(), self.len);
        let columns = self.bytes[start..].chunks_mut(Self::stride(len));
        columns
            .take(self.count)
            .map(|column| &mut column[..len])
            .collect()
    }

    /// Overwrites everything, so that an earlier result cannot pass for a new one.
    pub fn clear(&mut self) {
        self.bytes.fill(0);
    }
}

/// The default generator.
pub fn generator() -> Generator {
    Generator::from_os().expect("the system has a random number generator")
}

/// A secret, its sharing, and room for what is recovered.
#[derive(Debug)]
pub struct Sharing {
    /// One column.
    pub secret: Columns,
    /// The n shares.
    pub shares: Columns,
    /// The public columns.
    pub public: Columns,
    /// One column.
    pub recovered: Columns,
}

impl Sharing {
    /// Shares a random secret of `len` bytes, rounded up to whole units.
    pub fn new(scheme: &Scheme, len: usize) -> Self {
        let len = len.next_multiple_of(scheme.secret_unit());
        let mut sharing = Self {
            secret: Columns::random(1, len),
            shares: Columns::new(scheme.holders(), scheme.column_len(len)),
            public: Columns::new(scheme.public_columns(), scheme.column_len(len)),
            recovered: Columns::new(1, len),
        };
        sharing.deal(&scheme.dealer());
        sharing
    }

    /// The secret's length.
    pub fn secret_len(&self) -> usize {
        self.secret.len
    }

    /// Shares the secret anew, keying a generator for it.
    pub fn deal(&mut self, dealer: &shamir_mod::Dealer<'_>) {
        let (mut shares, mut public) = (self.shares.get_mut(), self.public.get_mut());
        dealer
            .deal(
                self.secret.get()[0],
                &mut generator(),
                &mut shares,
                &mut public,
            )
            .expect("the buffers fit");
    }

    /// Recovers with a recoverer made by [`last_holders`], and returns the liars.
    pub fn recover(&mut self, recoverer: &shamir_mod::Recoverer<'_>, count: usize) -> Vec<usize> {
        let shares = &self.shares.get()[self.shares.count - count..];
        let findings = recoverer.recover(shares, &self.public.get(), self.recovered.get_mut()[0]);
        findings.expect("the shares suffice").liars().to_vec()
    }

    /// Whether the secret has been recovered.
    pub fn is_recovered(&self) -> bool {
        self.recovered.get() == self.secret.get()
    }
}

/// The last `count` holders, and all public columns.
pub fn last_holders(scheme: &Scheme, count: usize) -> (Vec<usize>, Vec<usize>) {
    (
        (scheme.holders() + 1 - count..=scheme.holders()).collect(),
        (0..scheme.public_columns()).collect(),
    )
}

/// A recoverer for the [`last_holders`].
pub fn recoverer(scheme: &Scheme, count: usize) -> shamir_mod::Recoverer<'_> {
    let (holders, public) = last_holders(scheme, count);
    scheme
        .recoverer(&holders, &public)
        .expect("there are at least t holders")
}
