//! Errors in bulk: whole blocks at kernel speed, and single codewords only where that fails.
//!
//! Wrong columns are usually wrong throughout. So after a failed check the errors are located in a few
//! codewords, those columns are treated as erased, and the block is checked again. With c spare checks
//! at most c/2 columns are ever erased on such evidence. A codeword with up to c/2 errors that then
//! passes differs from the true one in at most c places, fewer than the distance, so it is the true one.
//!
//! If the block still fails, it is swept pattern by pattern, and what remains is decoded one by one.

use alloc::vec::Vec;

use codes::Code;
use wiped::Wiped;
use zeroize::Zeroize;

use crate::{
    Error, LocalDecoder,
    block::Block,
    error::check_units,
    stage::{Stage, Task},
    sweep::sweep_patterns,
    vartime::{Corrector, Set},
};

/// The bytes of all inputs that are checked and solved together, to stay within the second cache.
const BLOCK_BUDGET: usize = 128 << 10;
/// The least bytes of one input in a block, below which the kernels' set-up would dominate.
const MIN_BLOCK: usize = 4 << 10;

/// Corrects errors together with erasures, for one choice of the columns and parities at hand.
///
/// In each codeword it corrects s errors beside e erasures when 2s + e ≤ r, and each codeword may have
/// its errors in different columns. A lost parity lowers r to the longest evenly spaced run of the rest;
/// the parities outside that run are still checked, and still solve whatever they determine. Stored
/// parities are trusted: [`mend_shards`](crate::mend_shards) is for data whose parities may be wrong too.
///
/// The columns of an expanded code are repaired locally first. Where that fails, the column counts as
/// an erasure in that codeword.
///
/// Past the bound, the result is an error or another codeword that is within the bound of the input.
///
/// # Timing
/// While every check passes, the time does not depend on the bytes. After a check has failed, the
/// errors are located in variable time, which depends on the error values and on nothing else. An error
/// value is the difference between the wrong column and the true one.
///
/// ```
/// use errata::codes::{ReedSolomon, gf::Field};
///
/// // Polynomials of degree 0: three copies.
/// let code = ReedSolomon::at_points(Field::GF256, &[0, 1, 2], 2)?;
/// let (decoder, mut first) = (errata::Decoder::new(&code, &[0, 1, 2], &[], &[0])?, [0; 3]);
/// let report = decoder.decode(&[b"yas", b"yes", b"yes"], &mut [&mut first])?;
/// assert_eq!((&first, report.wrong()), (b"yes", &[0][..]));
/// # Ok::<(), errata::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<'a> {
    task: Task<'a>,
    /// Trusts every input.
    base: Stage,
    local: Option<LocalDecoder>,
}

/// The columns that a [`Decoder`] found fault with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    wrong: Vec<usize>,
    mended: Vec<usize>,
}

impl Report {
    /// The columns that the spare checks had to correct in at least one codeword, ascending.
    pub fn wrong(&self) -> &[usize] {
        &self.wrong
    }

    /// The other columns that were damaged, and that local repair alone put right, ascending.
    pub fn mended(&self) -> &[usize] {
        &self.mended
    }
}

impl<'a> Decoder<'a> {
    /// Plans to find the `wanted` columns, be they erased or at hand and maybe wrong, from the `columns`
    /// and stored `parities` at hand.
    ///
    /// # Errors
    /// [`Error::Code`] for what [`Code::solver`] refuses.
    pub fn new(
        code: &'a dyn Code,
        columns: &[usize],
        parities: &[usize],
        wanted: &[usize],
    ) -> Result<Self, Error> {
        if !wanted.is_sorted_by(|a, b| a < b) {
            let mut seen = Set::default();
            let is_bad = |&&column: &&usize| column >= code.columns() || !seen.insert(column);
            if let Some(&column) = wanted.iter().find(is_bad) {
                return Err(codes::Error::Column {
                    column,
                    columns: code.columns(),
                }
                .into());
            }
        }
        let task = Task {
            code,
            columns: columns.to_vec(),
            parities: parities.to_vec(),
            wanted: wanted.to_vec(),
        };
        let expanded = code.layout().filter(|layout| layout.expansion().is_some());
        Ok(Self {
            base: Stage::new(&task, Vec::new(), wanted)?,
            local: expanded.map(LocalDecoder::new).transpose()?,
            task,
        })
    }

    /// Writes the wanted columns. The inputs are the columns at hand followed by the parities, and all
    /// slices have one length. If decoding fails, the outputs are zeroed.
    ///
    /// # Errors
    /// [`Error::Count`], [`Error::Length`] or [`Error::PartialUnit`] if the slices do not fit,
    /// [`Error::Code`] for a symbol out of range, and [`Error::Uncorrectable`] or
    /// [`Error::BeyondLocalRepair`] for damage past the bound.
    pub fn decode(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<Report, Error> {
        let len = self.check_shape(inputs, outputs)?;
        let result = if self.base.checks() == 0 && self.local.is_none() {
            self.base.solve(inputs, outputs).map(|()| Report::default())
        } else {
            self.decode_blocks(inputs, outputs, len)
        };
        result.inspect_err(|_| outputs.iter_mut().for_each(|output| output.zeroize()))
    }

    /// Solves by the erasures alone, with no check and no local repair, and in constant time. A wrong
    /// input gives a wrong output.
    ///
    /// # Errors
    /// As [`decode`](Self::decode) for slices that do not fit and symbols out of range.
    pub fn solve_unchecked(
        &self,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        self.check_shape(inputs, outputs)?;
        self.base.solve(inputs, outputs)
    }

    /// The common length of the slices.
    fn check_shape(&self, inputs: &[&[u8]], outputs: &[&mut [u8]]) -> Result<usize, Error> {
        let Task {
            code,
            columns,
            parities,
            wanted,
        } = &self.task;
        let counts = [
            ("inputs", columns.len() + parities.len(), inputs.len()),
            ("outputs", wanted.len(), outputs.len()),
        ];
        if let Some(&(what, expected, found)) = counts.iter().find(|count| count.1 != count.2) {
            return Err(Error::Count {
                what,
                expected,
                found,
            });
        }
        let expected = inputs.first().map_or(0, |input| input.len());
        let mut lengths = inputs
            .iter()
            .map(|s| s.len())
            .chain(outputs.iter().map(|s| s.len()));
        match lengths.find(|&len| len != expected) {
            Some(found) => Err(Error::Length { expected, found }),
            None => check_units(expected, code.unit_len()).map(|()| expected),
        }
    }

    fn decode_blocks(
        &self,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
        len: usize,
    ) -> Result<Report, Error> {
        let target = (BLOCK_BUDGET / inputs.len().max(1)).max(MIN_BLOCK) & !127;
        let block = target.next_multiple_of(self.task.code.unit_len());
        let mut run = Run {
            decoder: self,
            syndromes: Wiped::zeroed(self.base.checks() * block.min(len)),
            shortcut: None,
            corrector: None,
            wrong: Set::default(),
            mended: Set::default(),
        };
        for start in (0..len).step_by(block) {
            let range = start..len.min(start + block);
            let inputs: Vec<_> = inputs.iter().map(|input| &input[range.clone()]).collect();
            let mut outputs: Vec<_> = outputs
                .iter_mut()
                .map(|output| &mut output[range.clone()])
                .collect();
            run.decode_block(Block::new(&inputs), &mut outputs)?;
        }
        let (mut wrong, mut mended) = (Set::default(), Set::default());
        for (input, &column) in self.task.columns.iter().enumerate() {
            if run.wrong.contains(input) {
                wrong.insert(column);
            } else if run.mended.contains(input) {
                mended.insert(column);
            }
        }
        Ok(Report {
            wrong: wrong.ascending(),
            mended: mended.ascending(),
        })
    }
}

/// The state of one call. Inputs are named by their places.
struct Run<'a> {
    decoder: &'a Decoder<'a>,
    syndromes: Wiped,
    /// Erases the columns that were lately found wrong.
    shortcut: Option<Stage>,
    /// Made when a check first fails.
    corrector: Option<Corrector>,
    wrong: Set,
    mended: Set,
}

impl Run<'_> {
    fn decode_block(
        &mut self,
        mut block: Block<'_>,
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        let Decoder { task, base, .. } = self.decoder;
        self.repair_locally(&mut block)?;
        if let Some(shortcut) = &self.shortcut
            && attempt(shortcut, &block, &mut self.syndromes, outputs)?
        {
            return Ok(());
        }
        if attempt(base, &block, &mut self.syndromes, outputs)? {
            return Ok(());
        }

        let corrector = match &mut self.corrector {
            Some(corrector) => corrector,
            empty => empty.insert(Corrector::new(
                task.code.locators(&task.columns, &task.parities)?,
            )),
        };
        let correctable = corrector.correctable();
        let failure = || Error::Uncorrectable { correctable };

        let mut sampled = corrector
            .sample_vartime(&block, &self.syndromes)
            .ok_or_else(failure)?;
        let mut suspects = sampled.ascending();
        self.wrong.insert_all(&suspects);
        let earlier = self
            .shortcut
            .as_ref()
            .map_or(&[][..], |shortcut| &shortcut.suspects);
        sampled.insert_all(earlier);
        let both = sampled.ascending();
        if both.len() <= correctable {
            suspects = both;
        }
        if (1..=correctable).contains(&suspects.len()) && suspects != earlier {
            let shortcut = self
                .shortcut
                .insert(Stage::new(task, suspects, &task.wanted)?);
            if attempt(
                shortcut,
                &block,
                &mut Wiped::zeroed(self.syndromes.len()),
                outputs,
            )? {
                return Ok(());
            }
        }

        sweep_patterns(
            task,
            base,
            corrector,
            &mut block,
            &mut self.syndromes,
            &mut self.wrong,
        )?;
        corrector
            .correct_vartime(&mut block, &self.syndromes, &mut self.wrong)
            .ok_or_else(failure)?;
        if attempt(base, &block, &mut self.syndromes, outputs)? {
            Ok(())
        } else {
            Err(failure())
        }
    }

    /// Makes every input a column of the expanded code, and flags the codewords where that took a guess.
    fn repair_locally(&mut self, block: &mut Block<'_>) -> Result<(), Error> {
        let Some(local) = &self.decoder.local else {
            return Ok(());
        };
        for input in 0..block.inputs() {
            if local.is_intact(block.column(input))? {
                continue;
            }
            self.mended.insert(input);
            if input >= self.decoder.task.columns.len() {
                local.repair_vartime(block.column_mut(input), &[])?;
            } else if let Some(flags) = local.repair_or_flag_vartime(block.column_mut(input))? {
                block.flag(input, flags);
                self.wrong.insert(input);
            }
        }
        Ok(())
    }
}

/// Solves the block if the stage's checks pass and it trusts no flagged column.
#[inline(never)]
fn attempt(
    stage: &Stage,
    block: &Block<'_>,
    syndromes: &mut [u8],
    outputs: &mut [&mut [u8]],
) -> Result<bool, Error> {
    let inputs = block.columns();
    let passed = stage.passes(&inputs, block.len(), syndromes)?
        && block.flagged().all(|input| stage.suspects.contains(&input));
    if passed {
        stage.solve(&inputs, outputs)?;
    }
    Ok(passed)
}
