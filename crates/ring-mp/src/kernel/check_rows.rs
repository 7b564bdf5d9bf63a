//! The check rows of an expanded stripe, each the XOR of some of its information rows.

use alloc::vec::Vec;
use core::fmt;

use super::{
    Kernel,
    lanes::{Lanes, Lanewise},
};
use crate::geometry::Geometry;

/// For each check row, the information rows that it sums.
#[derive(Clone)]
pub(crate) struct CheckRows {
    geometry: Geometry,
    sources: Vec<Vec<u16>>,
}

impl CheckRows {
    pub(crate) fn new(geometry: Geometry, sources: Vec<Vec<u16>>) -> Self {
        assert!(sources.len() < geometry.rows);
        assert!(
            sources
                .iter()
                .flatten()
                .all(|&row| usize::from(row) < geometry.rows - sources.len())
        );
        Self { geometry, sources }
    }

    pub(crate) fn len(&self) -> usize {
        self.sources.len()
    }

    /// Overwrites the check rows of every whole stripe.
    pub(crate) fn fill(&self, kernel: &Kernel, column: &mut [u8]) {
        let information = (self.geometry.rows - self.len()) * self.geometry.packet;
        for stripe in column.chunks_exact_mut(self.geometry.stripe_len()) {
            let (information, target) = stripe.split_at_mut(information);
            self.run(kernel, information, target, false);
        }
    }

    /// For every whole stripe, writes its check rows XOR what they should be.
    pub(crate) fn syndromes(&self, kernel: &Kernel, column: &[u8], syndromes: &mut [u8]) {
        let targets = syndromes.chunks_exact_mut(self.len() * self.geometry.packet);
        for (stripe, target) in column.chunks_exact(self.geometry.stripe_len()).zip(targets) {
            self.run(kernel, stripe, target, true);
        }
    }

    fn run(&self, kernel: &Kernel, stripe: &[u8], target: &mut [u8], compare: bool) {
        let job = Job {
            rows: self,
            stripe: stripe.as_ptr(),
            target: target.as_mut_ptr(),
            compare,
        };
        // SAFETY: a kernel is given out or checked only if the CPU has its features. Both callers cut the
        // slices to the lengths that `Job` asks for.
        unsafe { (kernel.check_rows)(&job) }
    }
}

impl fmt::Debug for CheckRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} check rows", self.len())
    }
}

/// `stripe` is valid for the information rows, and with `compare` for the check rows too. `target` is
/// exclusive and valid for as many rows as there are check rows.
pub(super) struct Job<'a> {
    rows: &'a CheckRows,
    stripe: *const u8,
    target: *mut u8,
    compare: bool,
}

impl Lanewise for Job<'_> {
    #[inline(always)]
    unsafe fn lane<V: Lanes>(&self, at: usize) {
        let Geometry { rows, packet, .. } = self.rows.geometry;
        let first = rows - self.rows.len();
        for (check, sources) in self.rows.sources.iter().enumerate() {
            // SAFETY: the caller keeps the lane within the packet, and `CheckRows::new` checked that
            // the sources are information rows.
            unsafe {
                let lane = self.stripe.add(at);
                let mut sum = if self.compare {
                    V::load(lane.add((first + check) * packet))
                } else {
                    V::zero()
                };
                for &row in sources {
                    sum = sum.xor(V::load(lane.add(usize::from(row) * packet)));
                }
                sum.store(self.target.add(check * packet + at));
            }
        }
    }
}

/// # Safety
/// The CPU has `V`'s features, and the job is as its type describes.
#[inline(always)]
pub(super) unsafe fn execute<V: Lanes>(job: &Job<'_>) {
    // SAFETY: the caller's guarantees cover one packet.
    unsafe { job.across::<V>(job.rows.geometry.packet) }
}
