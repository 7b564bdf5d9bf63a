//! The work that the searches of one call may do.

/// A signature check takes about as long as hashing this many bytes.
pub(crate) const CHECK: usize = 128 << 10;

/// Work that the inputs of a call draw on in turn. Each has a little of its own, which it spends
/// first, so strays that use up the rest do not cost a later file its mending.
pub(crate) struct Budget {
    common: usize,
    each: usize,
    own: usize,
}

impl Budget {
    pub(crate) const fn new(common: usize, each: usize) -> Self {
        Self {
            common,
            each,
            own: each,
        }
    }

    /// Starts the turn of the next input.
    pub(crate) fn next_turn(&mut self) {
        self.own = self.each;
    }

    /// What this input can spend, and leave half of the rest to the others.
    pub(crate) fn fair(&self) -> usize {
        self.own + self.common / 2
    }

    /// Takes `work`, and says whether there was that much.
    pub(crate) fn spend(&mut self, work: usize) -> bool {
        let (beyond, had) = (work.saturating_sub(self.own), self.common);
        (self.own, self.common) = (self.own.saturating_sub(work), had.saturating_sub(beyond));
        beyond <= had
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greedy_share_one_sum_and_leave_each_turn_its_own() {
        let mut budget = Budget::new(100, 3);
        let spent = [(); 3].map(|()| {
            budget.next_turn();
            (0..1000).take_while(|_| budget.spend(1)).count()
        });
        assert_eq!(spent, [103, 3, 3]);
    }
}
