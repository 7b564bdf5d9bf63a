use ring_mp::Layout;

/// A seeded source of test data.
pub(crate) struct Noise(pub(crate) u64);

impl Noise {
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    pub(crate) fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.below(256) as u8).collect()
    }

    /// `count` distinct numbers below `bound`.
    pub(crate) fn choose(&mut self, count: usize, bound: usize) -> Vec<usize> {
        let mut all: Vec<_> = (0..bound).collect();
        (0..count)
            .map(|_| all.swap_remove(self.below(all.len())))
            .collect()
    }

    /// An undamaged column.
    pub(crate) fn column(&mut self, layout: &Layout, stripes: usize) -> Vec<u8> {
        let mut column = self.bytes(stripes * layout.stripe_len());
        layout.fill_check_rows(&mut column).unwrap();
        column
    }
}
