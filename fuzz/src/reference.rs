//! Schoolbook arithmetic that shares nothing with the kernels.

#[path = "../../crates/gf/tests/reference/mod.rs"]
mod field;

/// a·b modulo a polynomial of degree 16 at most.
pub fn mul(a: u16, b: u16, modulus: u32) -> u16 {
    field::mul(a, b, modulus)
}

/// a^exponent modulo that polynomial.
pub fn pow(a: u16, exponent: usize, modulus: u32) -> u16 {
    (0..usize::BITS - exponent.leading_zeros())
        .rev()
        .fold(1, |power, i| {
            let factor = if exponent >> i & 1 == 1 { a } else { 1 };
            mul(mul(power, power, modulus), factor, modulus)
        })
}

/// Adds factor·term to `sum`, symbol by symbol.
pub fn add_multiple(sum: &mut [u8], term: &[u8], factor: u16, modulus: u32) {
    let width = modulus.ilog2().div_ceil(8) as usize;
    for (sum, term) in sum.chunks_mut(width).zip(term.chunks(width)) {
        let symbol = term.iter().rfold(0, |all, &b| all << 8 | u16::from(b));
        xor(sum, &mul(symbol, factor, modulus).to_le_bytes());
    }
}

fn xor(sum: &mut [u8], term: &[u8]) {
    sum.iter_mut().zip(term).for_each(|(s, t)| *s ^= t);
}

/// One stripe of an array code, held as all N rows of a polynomial modulo 1 + x^N.
#[derive(Clone)]
pub struct Stripe(Vec<Vec<u8>>);

impl Stripe {
    /// The rows in `bytes`, and zeros for the rest.
    pub fn new(order: usize, packet: usize, bytes: &[u8]) -> Self {
        let mut rows: Vec<_> = bytes.chunks(packet).map(<[u8]>::to_vec).collect();
        rows.resize(order, vec![0; packet]);
        Self(rows)
    }

    /// The first `rows` rows.
    pub fn bytes(&self, rows: usize) -> Vec<u8> {
        self.0[..rows].concat()
    }

    /// Adds x^shift·term.
    pub fn add(mut self, term: &Self, shift: usize) -> Self {
        for (i, row) in term.0.iter().enumerate() {
            xor(&mut self.0[(i + shift) % term.0.len()], row);
        }
        self
    }

    /// The product with the polynomial that has these exponents.
    pub fn times(&self, exponents: &[usize]) -> Self {
        let zero = Self::new(self.0.len(), self.0[0].len(), &[]);
        exponents.iter().fold(zero, |sum, &i| sum.add(self, i))
    }

    /// The quotient by 1 + y, y = x^j. If y has order k, then (1 + y)(y + y³ + … + y^(k−2)) is
    /// 1 + M_k(y), and M_k(y) is zero in the ring.
    pub fn divided(&self, j: usize) -> Self {
        let order = (1..).find(|k| (k * j).is_multiple_of(self.0.len()));
        let odd = (1..order.expect("N will do")).step_by(2);
        self.times(&odd.map(|i| i * j).collect::<Vec<_>>())
    }

    /// The remainder modulo M_p.
    pub fn reduced(mut self) -> Self {
        let last = self.0[self.0.len() - 1].clone();
        self.0.iter_mut().for_each(|row| xor(row, &last));
        self
    }

    /// Without its last row.
    pub fn truncated(mut self) -> Self {
        self.0.last_mut().expect("N > 0").fill(0);
        self
    }

    /// With the XOR of the other rows as its last row, which was zero.
    pub fn restored(mut self) -> Self {
        let (last, others) = self.0.split_last_mut().expect("N > 0");
        others.iter().for_each(|row| xor(last, row));
        self
    }
}
