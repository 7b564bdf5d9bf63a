//! Sets of inputs, columns or rows.

use alloc::vec::Vec;

/// A mark for each number up to the largest, in a tenth of the code of a tree.
#[derive(Default)]
pub(crate) struct Set(Vec<bool>);

impl Set {
    /// Whether the number is new.
    pub(crate) fn insert(&mut self, number: usize) -> bool {
        if number >= self.0.len() {
            self.grow(number);
        }
        !core::mem::replace(&mut self.0[number], true)
    }

    #[cold]
    fn grow(&mut self, number: usize) {
        self.0.resize(number + 1, false);
    }

    #[inline(never)]
    pub(crate) fn insert_all(&mut self, numbers: &[usize]) {
        numbers.iter().for_each(|&number| _ = self.insert(number));
    }

    pub(crate) fn contains(&self, number: usize) -> bool {
        self.0.get(number) == Some(&true)
    }

    #[inline(never)]
    pub(crate) fn ascending(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&number| self.0[number]).collect()
    }
}
