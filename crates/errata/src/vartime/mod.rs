//! Decoding one codeword at a time. All of it branches on error values, and none of it runs before a
//! check has failed. It reads syndromes only, never the columns, into which it XORs its corrections.

mod algebra;
mod locator;
mod set;
mod symbols;

use alloc::vec::Vec;

use codes::Locators;
use zeroize::Zeroize;

pub(crate) use self::set::Set;
use self::{
    locator::{error_values_vartime, locate_vartime},
    symbols::{FieldSymbols, RingSymbols, Symbols},
};
use crate::{block::Block, buffer::union};

/// Elements that are wiped on drop. They are always collected at their final length.
struct Elements<E: Zeroize>(Vec<E>);

impl<E: Zeroize> core::ops::Deref for Elements<E> {
    type Target = [E];

    fn deref(&self) -> &[E] {
        &self.0
    }
}

impl<E: Zeroize> Drop for Elements<E> {
    /// Inlined, the wiping would be most of the decoder's code.
    #[inline(never)]
    fn drop(&mut self) {
        self.0.zeroize();
    }
}

/// The failing codewords of a block that are looked at to choose suspects.
const SAMPLES: usize = 8;

/// Finds and removes errors, given the checker's outputs for a block, one after another.
pub(crate) struct Corrector {
    /// The number of outputs that are power sums.
    sums: usize,
    symbols: Kind,
}

enum Kind {
    Field(FieldSymbols),
    Ring(RingSymbols),
}

impl Corrector {
    pub(crate) fn new(locators: Locators) -> Self {
        match locators {
            Locators::Field {
                field,
                sums,
                points,
                weights,
                ..
            } => Self {
                sums,
                symbols: Kind::Field(FieldSymbols {
                    field,
                    points,
                    weights,
                }),
            },
            Locators::Ring {
                layout,
                sums,
                exponents,
                weights,
                ..
            } => Self {
                sums,
                symbols: Kind::Ring(RingSymbols::new(layout, exponents, weights)),
            },
        }
    }

    /// The errors per codeword that can be corrected.
    pub(crate) fn correctable(&self) -> usize {
        self.sums / 2
    }

    /// The codewords with a power sum that is not zero, or with a flag.
    pub(crate) fn failing_vartime(&self, block: &Block<'_>, syndromes: &[u8]) -> Vec<usize> {
        let union = union(&syndromes[..self.sums * block.len()], block.len());
        let mut failing = match &self.symbols {
            Kind::Field(symbols) => symbols.nonzero(&union),
            Kind::Ring(symbols) => symbols.nonzero(&union),
        };
        if block.flagged().next().is_some() {
            for (codeword, failing) in failing.iter_mut().enumerate() {
                *failing |= block.flagged_in(codeword).next().is_some();
            }
        }
        (0..failing.len())
            .filter(|&codeword| failing[codeword])
            .collect()
    }

    /// The inputs that are flagged or wrong in one codeword. `None` if it is past the bound.
    pub(crate) fn positions_vartime(
        &self,
        block: &Block<'_>,
        syndromes: &[u8],
        codeword: usize,
    ) -> Option<Vec<usize>> {
        let syndromes = &syndromes[..self.sums * block.len()];
        Some(match &self.symbols {
            Kind::Field(symbols) => diagnose(symbols, block, syndromes, codeword)?.1,
            Kind::Ring(symbols) => diagnose(symbols, block, syndromes, codeword)?.1,
        })
    }

    /// The flagged inputs, and those that are wrong in a few codewords spread over the block. `None` if
    /// one of these codewords is past the bound.
    pub(crate) fn sample_vartime(&self, block: &Block<'_>, syndromes: &[u8]) -> Option<Set> {
        let failing = self.failing_vartime(block, syndromes);
        let mut suspects = Set::default();
        block.flagged().for_each(|input| _ = suspects.insert(input));
        for &codeword in failing
            .iter()
            .step_by(failing.len().div_ceil(SAMPLES).max(1))
        {
            suspects.insert_all(&self.positions_vartime(block, syndromes, codeword)?);
        }
        Some(suspects)
    }

    /// Corrects every codeword, and adds the inputs at fault to `wrong`. `None` if one is past the bound.
    pub(crate) fn correct_vartime(
        &self,
        block: &mut Block<'_>,
        syndromes: &[u8],
        wrong: &mut Set,
    ) -> Option<()> {
        let failing = self.failing_vartime(block, syndromes);
        let syndromes = &syndromes[..self.sums * block.len()];
        match &self.symbols {
            Kind::Field(symbols) => correct(symbols, block, syndromes, failing, wrong),
            Kind::Ring(symbols) => correct(symbols, block, syndromes, failing, wrong),
        }
    }
}

/// A codeword's power sums, and the inputs that are wrong or flagged in it.
#[inline(never)]
fn diagnose<S: Symbols>(
    symbols: &S,
    block: &Block<'_>,
    syndromes: &[u8],
    codeword: usize,
) -> Option<(Elements<S::Element>, Vec<usize>)> {
    let sums = syndromes
        .chunks(block.len())
        .map(|syndrome| symbols.read(syndrome, codeword));
    let sums = Elements(sums.collect());
    let positions = locate_vartime(
        &symbols.algebra(),
        &sums,
        block.flagged_in(codeword).collect(),
    )?;
    Some((sums, positions))
}

fn correct(
    symbols: &impl Symbols,
    block: &mut Block<'_>,
    syndromes: &[u8],
    failing: Vec<usize>,
    wrong: &mut Set,
) -> Option<()> {
    for codeword in failing {
        let (sums, positions) = diagnose(symbols, block, syndromes, codeword)?;
        let values = error_values_vartime(&symbols.algebra(), &sums, &positions, |input| {
            symbols.weight(input)
        })?;
        for (&input, value) in positions.iter().zip(&*values) {
            symbols.add(block.column_mut(input), codeword, value);
        }
        wrong.insert_all(&positions);
    }
    block.clear_flags();
    Some(())
}
