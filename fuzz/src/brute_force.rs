//! Decoding by trying every set of positions. It knows a code only as a matrix over GF(2).

use crate::reference::{mul, pow};

/// A code, by the definition of its checks.
#[derive(Clone, Debug)]
pub enum Definition {
    /// Check u is Σ α^(u·j)·D_j, modulo a field's polynomial or M_p.
    Powers,
    /// Check u is Σ v_j·x_j^u·D_j, where 1/v_j is the product of x_j + x_l over the other points.
    Points(Vec<u16>),
    /// Check u is the diagonal parity of slope u, with the last column at p − 1.
    Diagonals,
}

/// A parity-check matrix. A syndrome has check u in bits u·m to u·m + m − 1.
pub struct Checks {
    /// m: the bits of a symbol.
    pub bits: usize,
    /// For each column and each of its bits, the syndrome.
    columns: Vec<Vec<u128>>,
}

impl Checks {
    /// `checks` checks on `columns` symbols modulo `modulus`, of 128 bits at most in all.
    pub fn new(definition: &Definition, modulus: u32, columns: usize, checks: usize) -> Self {
        let bits = modulus.ilog2() as usize;
        let product = |a, b| mul(a, b, modulus);
        let check = |u: usize, j: usize, bit: usize| match definition {
            Definition::Powers => product(pow(2, u * j, modulus), 1 << bit),
            Definition::Points(x) => {
                let others = x.iter().filter(|&&other| other != x[j]);
                let differences = others.fold(1, |all, other| product(all, x[j] ^ other));
                let weight = pow(differences, (1 << bits) - 2, modulus);
                product(product(weight, pow(x[j], u, modulus)), 1 << bit)
            }
            Definition::Diagonals => {
                let place = if j == columns - 1 { bits } else { j };
                let row = (bit + u * place) % (bits + 1);
                if row == bits { 0 } else { 1 << row }
            }
        };
        let syndrome =
            |j, bit| (0..checks).fold(0, |all, u| all | u128::from(check(u, j, bit)) << (u * bits));
        let columns = (0..columns).map(|j| (0..bits).map(|bit| syndrome(j, bit)).collect());
        Self {
            bits,
            columns: columns.collect(),
        }
    }

    /// The syndrome of a word.
    pub fn syndrome(&self, word: &[u16]) -> u128 {
        let bits = self.columns.iter().zip(word).flat_map(|(column, symbol)| {
            let set = move |(bit, _): &(usize, _)| symbol >> bit & 1 == 1;
            column.iter().enumerate().filter(set)
        });
        bits.fold(0, |all, (_, syndrome)| all ^ syndrome)
    }

    /// A decoder that changes the `erased` symbols and up to `errors` others, and sees only the bits
    /// of a syndrome that are set in `visible`. There are eight columns at most.
    pub fn decoder(&self, erased: &[usize], errors: usize, visible: u128) -> Decoder {
        let erased: u32 = erased.iter().map(|j| 1 << j).sum();
        let sets = (0..1u32 << self.columns.len())
            .filter(|set| set & erased == erased && (set ^ erased).count_ones() as usize <= errors);
        let span = |set: u32| {
            let mut span = Span(Vec::new());
            for j in (0..self.columns.len()).filter(|j| set >> j & 1 == 1) {
                for (bit, syndrome) in self.columns[j].iter().enumerate() {
                    let row = span.reduce(syndrome & visible, 1 << (16 * j + bit));
                    assert!(row.0 != 0, "the code is not MDS");
                    span.0.push(row);
                }
            }
            span
        };
        Decoder {
            spans: sets.map(span).collect(),
            visible,
        }
    }
}

/// Independent syndromes in echelon form, each with the change to a word that causes it.
struct Span(Vec<(u128, u128)>);

impl Span {
    fn reduce(&self, syndrome: u128, change: u128) -> (u128, u128) {
        self.0.iter().fold((syndrome, change), |rest, row| {
            let has_pivot = rest.0 ^ row.0 < rest.0;
            if has_pivot {
                (rest.0 ^ row.0, rest.1 ^ row.1)
            } else {
                rest
            }
        })
    }
}

/// See [`Checks::decoder`].
pub struct Decoder {
    spans: Vec<Span>,
    visible: u128,
}

impl Decoder {
    /// The word, changed so as to cancel `syndrome`, if that can be done within the bound.
    pub fn decode(&self, word: &[u16], syndrome: u128) -> Option<Vec<u16>> {
        let reduce = |span: &Span| span.reduce(syndrome & self.visible, 0);
        let (_, change) = self.spans.iter().map(reduce).find(|rest| rest.0 == 0)?;
        let changed = |(j, symbol): (usize, &u16)| symbol ^ (change >> (16 * j)) as u16;
        Some(word.iter().enumerate().map(changed).collect())
    }
}

/// Every multiple of (1 + x)·g(x) of degree below p.
pub fn cyclic_code(p: usize, g: u32) -> Vec<u32> {
    let generator = g ^ g << 1;
    (0..p as u32 - generator.ilog2()).fold(vec![0], |words, shift| {
        let both = |word| [word, word ^ generator << shift];
        words.into_iter().flat_map(both).collect()
    })
}
