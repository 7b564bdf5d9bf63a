//! The schemes under test, and a sharing held in plain buffers.

use shamir_mod::{
    Builder, Family, Scheme,
    gf::{self, Field},
    ring_mp,
};

/// A scheme on one back end.
pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) scheme: Scheme,
    /// Whether it stands for its kind in the timing test, which is too slow for all.
    pub(crate) timed: bool,
}

/// Schemes that reach every kernel shape of the back ends with this name.
pub(crate) fn cases(backend: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |name: String, timed, builder: Builder| {
        let scheme = builder.build().expect("the parameters are valid");
        let (t, n) = (scheme.threshold(), scheme.holders());
        cases.push(Case {
            name: format!("{backend}: {} {t}-of-{n}, {name}", scheme.family()),
            scheme,
            timed,
        });
    };
    let (arrays, fields): (Vec<_>, Vec<_>) = Family::ALL.iter().partition(|f| f.is_array());

    if let Some(backend) = gf::Backend::available().find(|found| found.name() == backend) {
        // Each number of outputs has its own code, and so has a matrix too wide for one pass.
        // `classic` takes the transform at the last two.
        let sizes = (1..=11)
            .map(|t| (t, 11))
            .chain([(1, 1), (3, 5), (30, 40), (37, 80)]);
        for (t, n) in sizes {
            for m in [8, 16, 4, 11].into_iter().filter(|m| n + 2 <= 1 << m) {
                for &family in &fields {
                    let builder = Scheme::builder(family, t, n).field_backend(backend);
                    let field = Field::new(m).expect("m is in range");
                    add(
                        format!("GF(2^{m})"),
                        n == 5 && m != 11,
                        builder.field(field),
                    );
                }
            }
        }
    }

    if let Some(backend) = ring_mp::Backend::available().find(|found| found.name() == backend) {
        // Packets of 64 bytes stay in registers, with code for each prime up to 31. One of 107
        // bytes takes the general path with vectors, then words, then bytes.
        let registers = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31].map(|p| (p, 64, None));
        let others = [
            (7, 107, None),
            (5, 1, None),
            (37, 64, None),
            (257, 32, None),
            (31, 64, Some((0x25, 1))),
            (7, 107, Some((0xB, 1))),
            (127, 64, Some((0x83, 1))),
            (3, 107, Some((1, 3))),
            (7, 9, Some((0x20_0081, 7))),
        ];
        for (p, packet, expansion) in registers.into_iter().chain(others) {
            let most = p * expansion.map_or(1, |(_, tau)| tau) - 1;
            let sizes = [(2, most.min(4)), (3, 5), (4, 12)];
            for (t, n) in sizes.into_iter().filter(|size| size.1 <= most) {
                for &family in &arrays {
                    let mut name = format!("p = {p}, packet {packet}");
                    let builder = Scheme::builder(family, t, n).ring_backend(backend);
                    let mut builder = builder.prime(p).packet(packet);
                    if let Some((g, tau)) = expansion {
                        name += &format!(", g = {g:#x}, τ = {tau}");
                        builder = builder.expanded(g.into(), tau);
                    }
                    let timed = match expansion {
                        None => p == 7,
                        Some(_) => family == Family::Gevenodd && [3, 31].contains(&p),
                    };
                    add(name, timed && n == 5, builder);
                }
            }
        }
    }
    cases
}

/// A secret with its shares and public columns.
#[derive(Clone)]
pub(crate) struct Sharing {
    pub(crate) secret: Vec<u8>,
    pub(crate) shares: Vec<Vec<u8>>,
    pub(crate) public: Vec<Vec<u8>>,
}

impl Sharing {
    /// All zeros, which is a valid sharing, with room for a secret of at least `len` bytes.
    pub(crate) fn zeros(scheme: &Scheme, len: usize) -> Self {
        let column = vec![0; scheme.column_len(len)];
        Self {
            secret: vec![0; len.next_multiple_of(scheme.secret_unit())],
            shares: vec![column.clone(); scheme.holders()],
            public: vec![column; scheme.public_columns()],
        }
    }

    /// The secret, the shares and the public columns.
    pub(crate) fn buffers(&mut self) -> impl Iterator<Item = &mut Vec<u8>> {
        let columns = self.shares.iter_mut().chain(&mut self.public);
        [&mut self.secret].into_iter().chain(columns)
    }
}

/// Clears the bits that lie outside the symbols of a small field.
pub(crate) fn mask(scheme: &Scheme, bytes: &mut [u8]) {
    if let Some(field) = scheme.field() {
        field.mask_symbols(bytes);
    }
}

pub(crate) fn slices(columns: &[Vec<u8>]) -> Vec<&[u8]> {
    columns.iter().map(Vec::as_slice).collect()
}

pub(crate) fn slices_mut(columns: &mut [Vec<u8>]) -> Vec<&mut [u8]> {
    columns.iter_mut().map(Vec::as_mut_slice).collect()
}
