//! The same stretch of every input, with private copies of those that had to be changed.

use alloc::{collections::BTreeMap, vec::Vec};

use wiped::Wiped;

pub(crate) struct Block<'a> {
    given: &'a [&'a [u8]],
    changed: BTreeMap<usize, Wiped>,
    /// For some inputs, a bit for each codeword, set where the input is known to be wrong.
    flags: BTreeMap<usize, Vec<u8>>,
}

impl<'a> Block<'a> {
    pub(crate) fn new(given: &'a [&'a [u8]]) -> Self {
        Self {
            given,
            changed: BTreeMap::new(),
            flags: BTreeMap::new(),
        }
    }

    pub(crate) fn inputs(&self) -> usize {
        self.given.len()
    }

    /// The bytes of each input.
    pub(crate) fn len(&self) -> usize {
        self.given[0].len()
    }

    pub(crate) fn column(&self, input: usize) -> &[u8] {
        self.changed
            .get(&input)
            .map_or(self.given[input], |copy| copy)
    }

    pub(crate) fn columns(&self) -> Vec<&[u8]> {
        (0..self.inputs()).map(|input| self.column(input)).collect()
    }

    pub(crate) fn column_mut(&mut self, input: usize) -> &mut [u8] {
        self.changed
            .entry(input)
            .or_insert_with(|| Wiped::copy_of(self.given[input]))
    }

    pub(crate) fn flag(&mut self, input: usize, codewords: Vec<u8>) {
        self.flags.insert(input, codewords);
    }

    pub(crate) fn clear_flags(&mut self) {
        self.flags.clear();
    }

    /// The inputs that are flagged in any codeword.
    pub(crate) fn flagged(&self) -> impl Iterator<Item = usize> {
        self.flags.keys().copied()
    }

    /// The inputs that are flagged in this codeword.
    pub(crate) fn flagged_in(&self, codeword: usize) -> impl Iterator<Item = usize> {
        let set = move |flags: &Vec<u8>| (flags[codeword / 8] >> (codeword % 8)) & 1 == 1;
        self.flags
            .iter()
            .filter(move |(_, flags)| set(flags))
            .map(|(&input, _)| input)
    }
}
