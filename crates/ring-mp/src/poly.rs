use core::fmt;

use smallvec::SmallVec;
use subtle::{Choice, ConditionallySelectable};
use zeroize::Zeroize;

/// A public polynomial over GF(2), of any degree: a modulus or a generator polynomial.
///
/// Its operations take variable time. `Debug` prints its bits in hexadecimal.
pub struct Poly {
    /// Never resized, so that no copy escapes the wipe: an [`Element`](crate::Element) is one too.
    words: SmallVec<[u64; 4]>,
}

// Much of this is kept out of line: its loops are unrolled, and planning and decoding call it in many places.
impl Poly {
    /// The polynomial whose coefficient of x^i is bit i % 64 of word i / 64.
    pub fn from_words(words: &[u64]) -> Self {
        Self {
            words: SmallVec::from_slice(words),
        }
    }

    /// The coefficients as in [`from_words`](Self::from_words), up to the last word that is not zero.
    pub fn words(&self) -> &[u64] {
        &self.words[..self.degree().map_or(0, |degree| degree / 64 + 1)]
    }

    /// The coefficients as bits, if the degree is below 64.
    pub fn to_u64(&self) -> Option<u64> {
        match *self.words() {
            [] => Some(0),
            [word] => Some(word),
            _ => None,
        }
    }

    /// The degree, or `None` for zero.
    #[inline(never)]
    pub fn degree(&self) -> Option<usize> {
        let top = self.words.iter().rposition(|&word| word != 0)?;
        Some(64 * top + self.words[top].ilog2() as usize)
    }

    /// The coefficient of x^i.
    pub fn coefficient(&self, i: usize) -> bool {
        self.bit(i) == 1
    }

    /// Zero, with room for `bits` coefficients.
    #[inline(never)]
    pub(crate) fn zero(bits: usize) -> Self {
        Self {
            words: SmallVec::from_elem(0, bits.div_ceil(64)),
        }
    }

    /// The sum of x^i over distinct exponents below `bits`.
    pub(crate) fn from_exponents(bits: usize, exponents: impl IntoIterator<Item = usize>) -> Self {
        let mut poly = Self::zero(bits);
        exponents.into_iter().for_each(|i| poly.add_bit(i, 1));
        poly
    }

    /// The number of coefficients that there is room for.
    pub(crate) fn room(&self) -> usize {
        64 * self.words.len()
    }

    /// Word i, or zero past the end. This and the methods down to `add_shifted_if` take constant time.
    pub(crate) fn word(&self, i: usize) -> u64 {
        self.words.get(i).copied().unwrap_or(0)
    }

    pub(crate) fn bit(&self, i: usize) -> u8 {
        (self.word(i / 64) >> (i % 64)) as u8 & 1
    }

    pub(crate) fn add_bit(&mut self, i: usize, bit: u8) {
        self.words[i / 64] ^= u64::from(bit & 1) << (i % 64);
    }

    /// Adds the coefficients of `other` from x^from up, moved down to x^0 and cut off at `bits`.
    #[inline(never)]
    pub(crate) fn add_window(&mut self, other: &Self, from: usize, bits: usize) {
        for (i, word) in self.words.iter_mut().enumerate().take(bits.div_ceil(64)) {
            let at = from / 64 + i;
            let pair = u128::from(other.word(at)) | (u128::from(other.word(at + 1)) << 64);
            *word ^= (pair >> (from % 64)) as u64
                & !u64::MAX.unbounded_shl((bits - 64 * i).min(64) as u32);
        }
    }

    /// Adds x^shift·other if `bit` is 1, as far as there is room.
    #[inline(never)]
    pub(crate) fn add_shifted_if(&mut self, bit: u8, other: &Self, shift: usize) {
        let mask = u64::conditional_select(&0, &u64::MAX, Choice::from(bit));
        let mut carry = 0;
        let source = other.words.iter().chain(&[0]);
        for (word, &source) in self.words.iter_mut().skip(shift / 64).zip(source) {
            let wide = u128::from(source & mask) << (shift % 64);
            *word ^= wide as u64 | carry;
            carry = (wide >> 64) as u64;
        }
    }

    /// The product, in a time that depends only on the room of the factors.
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.room() + other.room());
        for (i, &a) in self.words.iter().enumerate() {
            let mut carry = 0;
            for (word, &b) in product.words[i..].iter_mut().zip(&other.words) {
                let wide = carryless(a, b);
                *word ^= wide as u64 ^ carry;
                carry = (wide >> 64) as u64;
            }
            product.words[i + other.words.len()] ^= carry;
        }
        product
    }

    /// The same polynomial with room for `bits` coefficients, which must be enough.
    #[inline(never)]
    pub(crate) fn with_room(&self, bits: usize) -> Self {
        let mut copy = Self::zero(bits);
        copy.add_window(self, 0, bits);
        copy
    }

    /// The quotient, if `divisor` divides this polynomial.
    pub(crate) fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let low = divisor.degree()?;
        let (mut rest, mut quotient) = (self.clone(), Self::zero(self.room()));
        while let Some(degree) = rest.degree() {
            let shift = degree.checked_sub(low)?;
            rest.add_shifted_if(1, divisor, shift);
            quotient.add_bit(shift, 1);
        }
        Some(quotient)
    }

    /// The gcd with a `modulus` of higher degree, and an s with s·self = gcd modulo it.
    pub(crate) fn gcd_and_cofactor(&self, modulus: &Self) -> (Self, Self) {
        // Euclid's algorithm keeps u = s·self and v = t·self.
        let room = modulus.room();
        let (mut u, mut s) = (self.with_room(room), Self::from_exponents(room, [0]));
        let (mut v, mut t) = (modulus.clone(), Self::zero(room));
        while let (Some(a), Some(b)) = (u.degree(), v.degree()) {
            if a < b {
                core::mem::swap(&mut u, &mut v);
                core::mem::swap(&mut s, &mut t);
            }
            u.add_shifted_if(1, &v, a.abs_diff(b));
            s.add_shifted_if(1, &t, a.abs_diff(b));
        }
        (v, t)
    }
}

/// a·b over GF(2), by integer multiplications of every fifth bit. A column of such a product sums at
/// most 13 ones, so its carries stay within the four unused bits above it.
fn carryless(a: u64, b: u64) -> u128 {
    const FIFTHS: u128 = ((1 << 125) - 1) / 31 + (1 << 125);
    let part = |x: u64, i: usize| u128::from(x & (FIFTHS << i) as u64);
    (0..5).fold(0, |product, k| {
        let sum = (0..5).fold(0, |sum, i| {
            sum ^ part(a, i).wrapping_mul(part(b, (k + 5 - i) % 5))
        });
        product | (sum & (FIFTHS << k))
    })
}

impl Clone for Poly {
    #[inline(never)]
    fn clone(&self) -> Self {
        Self::from_words(&self.words)
    }
}

impl From<u64> for Poly {
    fn from(bits: u64) -> Self {
        Self::from_words(&[bits])
    }
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        self.words() == other.words()
    }
}

impl Eq for Poly {}

impl Zeroize for Poly {
    fn zeroize(&mut self) {
        self.words.iter_mut().for_each(Zeroize::zeroize);
    }
}

impl Drop for Poly {
    #[inline(never)]
    fn drop(&mut self) {
        self.zeroize();
    }
}

impl fmt::Debug for Poly {
    #[inline(never)]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = self.words().iter().rev();
        write!(f, "{:#x}", words.next().unwrap_or(&0))?;
        words.try_for_each(|word| write!(f, "{word:016x}"))
    }
}
