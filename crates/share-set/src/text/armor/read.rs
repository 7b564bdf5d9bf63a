//! Reading base64 out of a decoded text, whatever stands between its digits.
//!
//! The digits make one string of bits, so the lengths of lines mean nothing. A lost or added digit
//! shifts all that follows by six bits. Nothing here can know that: the reader of records finds it
//! out, with a signature as its judge.

use wiped::Wiped;

use crate::io::filter::{Filter, LAG, Step};
use crate::text::armor::base64::{LINE_LEN, digit, pack, read_run, run_len};
use crate::text::armor::find::{BOUNDARY_REACH, Block, Boundary, MAGIC_LEN, MagicSearch};

/// The narrowest lines in which a smudge is told from a stray mark.
const MIN_WIDTH: usize = 16;
const _: () = assert!(BOUNDARY_REACH < LAG);

/// Turns the body of a block into bytes. Any later block follows on, as if joined by `cat`.
pub(crate) struct Unarmor {
    /// How much of the text lies before the body.
    skip: usize,
    margin: Wiped,
    /// Between blocks, the search for the next.
    outside: Option<MagicSearch>,
    /// The digits that did not fill a word in the last step.
    spare: Wiped,
    /// How many digits the current run has, and how many the one before it had.
    run: usize,
    width: usize,
}

impl Unarmor {
    /// A filter for all of the `text` that `block` was found in.
    pub(crate) fn new(text: &[u8], block: &Block) -> Self {
        Self {
            skip: block.body.start,
            margin: Wiped::copy_of(&text[block.margin.clone()]),
            outside: None,

            spare: Wiped::default(),
            run: 0,
            width: if block.armored { LINE_LEN - 1 } else { 0 },
        }
    }

    /// The bytes of one block of a text.
    pub(crate) fn block(text: &[u8], block: &Block) -> Wiped {
        let mut filter = Self::new(text, block);
        filter.skip = 0;
        filter.apply(&text[block.body.clone()])
    }

    /// Whether the character that starts `text` stands where its line lacks just one digit. It
    /// then counts as one, which keeps every other byte in its place.
    fn is_smudge(&self, text: &[u8]) -> bool {
        let lacking = self.width.saturating_sub(self.run);
        !matches!(text[0], b' ' | b'\n' | b'=' | b'"' | b'-' | b'\\')
            && self.run > 0
            && (MIN_WIDTH..LAG).contains(&self.width)
            && lacking > 1
            && run_len(&text[1..text.len().min(lacking + 1)]) == lacking - 1
    }

    /// How much of `text`, which starts with no digit, is passed over.
    fn gap(&mut self, text: &[u8]) -> usize {
        if self.run > 0 {
            self.width = std::mem::take(&mut self.run);
        }
        match text {
            [b'\n', line @ ..] if line.starts_with(&self.margin) => 1 + self.margin.len(),
            // Line ends, as a string of JSON or of a shell spells them.
            [b'\\', b'n' | b'r' | b't', ..] => 2,
            _ => 1,
        }
    }

    /// Copies digits from before `stop`, up to a boundary. Returns how far it got in both.
    fn collect(&mut self, text: &[u8], stop: usize, output: &mut [u8]) -> (usize, usize) {
        let (mut at, mut len) = (0, 0);
        loop {
            let run = read_run(&text[at..stop.max(at)], &mut output[len..]);
            (at, len, self.run) = (at + run, len + run, self.run.saturating_add(run));
            if at >= stop {
                return (at, len);
            }
            let rest = &text[at..];
            if let Some(boundary) = Boundary::at(rest) {
                self.outside = Some(MagicSearch::new());
                return (at + boundary.len, len);
            }
            if self.is_smudge(rest) {
                output[len] = 0;
                (at, len, self.run) = (at + 1, len + 1, self.run + 1);
            } else {
                at += self.gap(rest);
            }
        }
    }

    /// Passes over text until the magic of another block is behind it.
    fn search(&mut self, mut search: MagicSearch, text: &[u8]) -> usize {
        let is_start = |&c: &u8| digit(c).is_some_and(|digit| search.push(digit) == 0);
        let Some(last) = text.iter().position(is_start) else {
            self.outside = Some(search);
            return text.len();
        };
        self.spare = Wiped::copy_of(&MagicSearch::digits().collect::<Vec<_>>());
        (self.outside, self.run, self.width) = (None, MAGIC_LEN, 0);
        last + 1
    }
}

impl Filter for Unarmor {
    fn step(&mut self, text: &[u8], last: bool, output: &mut [u8]) -> Step {
        // Something is always left for the last step, which ends the bytes.
        let stop = text.len().saturating_sub(if last { 0 } else { LAG });
        if self.skip > 0 {
            let taken = self.skip.min(stop);
            self.skip -= taken;
            return Step { taken, made: 0 };
        }
        if let Some(search) = self.outside {
            let taken = self.search(search, &text[..stop]);
            return Step { taken, made: 0 };
        }
        let spare = self.spare.len();
        output[..spare].copy_from_slice(&self.spare);
        let (taken, new) = self.collect(text, stop, &mut output[spare..]);
        let len = spare + new;
        self.spare.truncate(0);
        if !last && self.outside.is_none() {
            self.spare.push(&output[len / 8 * 8..len]);
            pack(output, len / 8);
            let made = len / 8 * 6;
            return Step { taken, made };
        }
        output[len..len.next_multiple_of(8)].fill(0);
        pack(output, len.div_ceil(8));
        // The bits after the last byte are zero, unless all have been shifted. Then they are needed.
        let whole = 3 * len / 4;
        let made = whole + usize::from(!len.is_multiple_of(4) && output[whole] != 0);
        Step { taken, made }
    }
}
