//! Arithmetic in GF(2^8) on 32 secret bytes at once, with no table and no plan.
//!
//! Multiplying by α = x is a shift and an XOR, and eight symbols share a word. Only exponents and
//! factors steer the loops, and they are public. A `reduction` is the modulus without its x^8.

use core::array;

use zeroize::DefaultIsZeroes;

use crate::memory::{column::Column, reveal_equal};

pub(crate) const LANES: usize = 32;

/// One symbol of each of 32 codewords.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lanes([u64; LANES / 8]);

impl DefaultIsZeroes for Lanes {}

impl Lanes {
    pub(crate) const ZERO: Self = Self([0; LANES / 8]);

    /// The symbols from `start` on, and zeros past the end.
    #[inline]
    pub(crate) fn load(column: &[u8], start: usize) -> Self {
        let (symbols, mut padded) = (&column[start..], [0; LANES]);
        let symbols = symbols.first_chunk().unwrap_or_else(|| {
            padded[..symbols.len()].copy_from_slice(symbols);
            &padded
        });
        let words = symbols.as_chunks().0;
        Self(array::from_fn(|i| u64::from_ne_bytes(words[i])))
    }

    /// Writes the symbols from `start` on, to a column of `len`.
    #[inline]
    pub(crate) fn store(self, column: &mut impl Column, start: usize, len: usize) {
        let words = self.0.map(u64::to_ne_bytes);
        match len - start {
            LANES.. => column.append(start, words.as_flattened()),
            rest => column.append(start, &words.as_flattened()[..rest]),
        }
    }

    #[inline]
    pub(crate) fn symbol(self, lane: usize) -> u8 {
        self.0[lane / 8].to_ne_bytes()[lane % 8]
    }

    /// The first lane whose symbol is not zero, if there is one.
    pub(crate) fn first_nonzero_vartime(self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(8 * word + self.0[word].to_le().trailing_zeros() as usize / 8)
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i] ^ other.0[i]))
    }

    /// Zero in the lanes where both are.
    #[inline]
    pub(crate) fn or(self, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i] | other.0[i]))
    }

    /// Whether all symbols are zero, which thereby becomes public.
    #[inline]
    pub(crate) fn reveal_zero(self) -> bool {
        let bits = self.0.iter().fold(0, |all, word| all | word);
        reveal_equal(&bits.to_ne_bytes(), &[0; 8])
    }

    /// The symbols times α^exponent.
    #[inline]
    pub(crate) fn times_alpha(mut self, exponent: usize, reduction: u8) -> Self {
        const BYTES: u64 = u64::MAX / 0xFF;
        let reduction = u64::from(reduction) * BYTES;
        for _ in 0..exponent {
            for word in &mut self.0 {
                let top = *word & (0x80 * BYTES);
                let overflowed = top.wrapping_sub(top >> 7);
                *word = ((*word ^ top) << 1) ^ (overflowed & reduction);
            }
        }
        self
    }

    /// The symbols times a public factor, by Horner's rule on its bits. A small one costs less.
    #[inline]
    pub(crate) fn times(self, factor: u8, reduction: u8) -> Self {
        let Some(top) = factor.checked_ilog2() else {
            return Self::ZERO;
        };
        (0..top).rev().fold(self, |product, bit| {
            let mask = u64::from(factor >> bit & 1).wrapping_neg();
            let term = Self(array::from_fn(|i| self.0[i] & mask));
            product.times_alpha(1, reduction).plus(term)
        })
    }
}
