//! Correcting at kernel speed all codewords of a block that have their errors in the same columns.
//!
//! With few columns there are few patterns of errors, however finely they are mixed. Erasing one
//! pattern makes the checks pass for exactly the codewords whose errors lie within it, and for those the
//! solved columns are the true ones.

use alloc::vec::Vec;

use codes::Code;
use wiped::Wiped;

use crate::{
    Error,
    block::Block,
    buffer::union,
    stage::{Stage, Task},
    vartime::{Corrector, Set},
};

/// A sweep costs about as much as decoding one in this many of a block's codewords by themselves.
const BREAK_EVEN: usize = 128;

/// Sweeps one pattern after another for as long as that pays, and adds the inputs at fault to `wrong`.
/// `syndromes` are those of the `base` stage, before and after.
pub(crate) fn sweep_patterns(
    task: &Task<'_>,
    base: &Stage,
    corrector: &Corrector,
    block: &mut Block<'_>,
    syndromes: &mut [u8],
    wrong: &mut Set,
) -> Result<(), Error> {
    // A flagged codeword has erasures of its own, which no pattern knows of.
    if block.flagged().next().is_some() {
        return Ok(());
    }
    let per_unit = task.code.layout().map_or(1, |layout| 8 * layout.packet());
    let worthwhile = (block.len() / task.code.unit_len() * per_unit)
        .div_ceil(BREAK_EVEN)
        .max(2);
    let mut before = usize::MAX;
    loop {
        let failing = corrector.failing_vartime(block, syndromes);
        if failing.len().min(before.saturating_sub(failing.len())) < worthwhile {
            return Ok(());
        }
        let Some(pattern) = corrector.positions_vartime(block, syndromes, failing[0]) else {
            return Ok(());
        };
        wrong.insert_all(&pattern);
        sweep(task, pattern, block)?;
        base.passes(&block.columns(), block.len(), syndromes)?;
        before = failing.len();
    }
}

fn sweep(task: &Task<'_>, pattern: Vec<usize>, block: &mut Block<'_>) -> Result<(), Error> {
    let wanted: Vec<_> = pattern.iter().map(|&input| task.columns[input]).collect();
    let (stage, len) = (Stage::new(task, pattern, &wanted)?, block.len());
    let [mut syndromes, mut solved] =
        [stage.checks(), wanted.len()].map(|count| Wiped::zeroed(count * len));
    stage.passes(&block.columns(), len, &mut syndromes)?;
    stage.solve(
        &block.columns(),
        &mut solved.chunks_mut(len).collect::<Vec<_>>(),
    )?;

    let mut failing = union(&syndromes, len);
    spread(task.code, &mut failing);
    for (&input, solved) in stage.suspects.iter().zip(solved.chunks(len)) {
        for ((byte, solved), failing) in block
            .column_mut(input)
            .iter_mut()
            .zip(solved)
            .zip(&*failing)
        {
            *byte ^= (*byte ^ solved) & !failing;
        }
    }
    Ok(())
}

/// Sets every bit of each codeword that has one set.
fn spread(code: &dyn Code, column: &mut [u8]) {
    for unit in column.chunks_mut(code.unit_len()) {
        match code.layout() {
            Some(layout) => {
                let union = union(unit, layout.packet());
                unit.chunks_mut(layout.packet())
                    .for_each(|row| row.copy_from_slice(&union));
            }
            None => {
                let mask = u8::from(unit[0] | unit[unit.len() - 1] != 0).wrapping_neg();
                (unit[0], unit[unit.len() - 1]) = (mask, mask);
            }
        }
    }
}
