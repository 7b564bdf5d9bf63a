//! Little-endian fields, read from and written to the front of a slice.

use super::fault::Fault;

/// The bytes that are still to be read. Running out of them is [`Fault::Malformed`].
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub(crate) fn bytes(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..len).ok_or(Fault::Malformed)
    }

    /// Takes from the end instead.
    #[inline]
    pub(crate) fn last_bytes(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        let start = self.0.len().checked_sub(len);
        (start.and_then(|start| self.0.split_off(start..))).ok_or(Fault::Malformed)
    }

    /// A number of `WIDTH` bytes.
    #[inline]
    pub(crate) fn number<const WIDTH: usize>(&mut self) -> Result<usize, Fault> {
        let mut word = [0; 8];
        word[..WIDTH].copy_from_slice(self.bytes(WIDTH)?);
        usize::try_from(u64::from_le_bytes(word)).map_err(|_| Fault::Malformed)
    }

    /// Checks that nothing is left.
    pub(crate) fn finish(self) -> Result<(), Fault> {
        self.0.is_empty().then_some(()).ok_or(Fault::Malformed)
    }
}

/// Where fields go: into a slice with room for them, or into a count of their bytes.
pub(crate) trait Writer {
    fn bytes(&mut self, bytes: &[u8]);

    /// A number that fits `WIDTH` bytes.
    #[inline]
    fn number<const WIDTH: usize>(&mut self, number: usize) {
        let word = (number as u64).to_le_bytes();
        debug_assert!(word[WIDTH..].iter().all(|&byte| byte == 0));
        self.bytes(&word[..WIDTH]);
    }
}

impl Writer for &mut [u8] {
    #[inline]
    fn bytes(&mut self, bytes: &[u8]) {
        let field = self.split_off_mut(..bytes.len());
        field.expect("the room was counted").copy_from_slice(bytes);
    }
}

impl Writer for usize {
    #[inline]
    fn bytes(&mut self, bytes: &[u8]) {
        *self += bytes.len();
    }
}
