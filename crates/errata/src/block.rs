//! The same stretch of every input, with private copies of those that had to be changed.

use alloc::vec::Vec;

use wiped::Wiped;

pub(crate) struct Block<'a> {
    given: &'a [&'a [u8]],
    /// Empty until an input is changed.
    changed: Vec<Option<Wiped>>,
    /// For some inputs, ascending, a bit for each codeword, set where the input is known to be wrong.
    flags: Vec<(usize, Vec<u8>)>,
}

impl<'a> Block<'a> {
    pub(crate) fn new(given: &'a [&'a [u8]]) -> Self {
        Self {
            given,
            changed: Vec::new(),
            flags: Vec::new(),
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
        let copy = self.changed.get(input).and_then(Option::as_deref);
        copy.unwrap_or(self.given[input])
    }

    #[inline(never)]
    pub(crate) fn columns(&self) -> Vec<&[u8]> {
        (0..self.inputs()).map(|input| self.column(input)).collect()
    }

    #[inline(never)]
    pub(crate) fn column_mut(&mut self, input: usize) -> &mut [u8] {
        self.changed.resize_with(self.given.len(), || None);
        self.changed[input].get_or_insert_with(|| Wiped::copy_of(self.given[input]))
    }

    /// Flags an input after all those flagged so far.
    pub(crate) fn flag(&mut self, input: usize, codewords: Vec<u8>) {
        self.flags.push((input, codewords));
    }

    pub(crate) fn clear_flags(&mut self) {
        self.flags.clear();
    }

    /// The inputs that are flagged in any codeword.
    pub(crate) fn flagged(&self) -> impl Iterator<Item = usize> {
        self.flags.iter().map(|&(input, _)| input)
    }

    /// The inputs that are flagged in this codeword.
    pub(crate) fn flagged_in(&self, codeword: usize) -> impl Iterator<Item = usize> {
        let set = move |flags: &Vec<u8>| (flags[codeword / 8] >> (codeword % 8)) & 1 == 1;
        self.flags
            .iter()
            .filter(move |(_, flags)| set(flags))
            .map(|&(input, _)| input)
    }
}
