//! Holds `Schedule::xors` to the XORs that the kernels really do.

use alloc::vec;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{
    Kernel, Shape,
    lanes::{Lanes, Register},
    program,
    self_check::Verdict,
};
use crate::{Backend, Layout, Poly, ScheduleBuilder};

static XORS: AtomicUsize = AtomicUsize::new(0);

/// A whole packet.
#[derive(Clone, Copy)]
struct Counted([u8; 64]);

impl Lanes for Counted {
    unsafe fn xor(self, other: Self) -> Self {
        XORS.fetch_add(1, Relaxed);
        Self(core::array::from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

impl Register for Counted {
    const COUNT: usize = 16;
    type Packet = Self;
}

static PLAIN: Kernel = Kernel {
    execute: program::execute::<Counted, 7, 6, 7>,
    shapes: &[Shape {
        order: 7,
        rows: 6,
        height: 7,
    }],
    verdict: Verdict::new(false),
    ..super::PORTABLE
};
static EXPANDED: Kernel = Kernel {
    execute: program::execute::<Counted, 7, 7, 7>,
    shapes: &[Shape {
        order: 7,
        rows: 7,
        height: 7,
    }],
    verdict: Verdict::new(false),
    ..super::PORTABLE
};

#[test]
fn the_stated_cost_is_the_counted_one() {
    let expanded = Layout::expanded(7, 64, &Poly::from(0xB), 1);
    for (layout, kernel) in [
        (Layout::new(7, 64).unwrap(), &PLAIN),
        (expanded.unwrap(), &EXPANDED),
    ] {
        let (mut builder, x) = ScheduleBuilder::over(Backend(kernel), layout.geometry, 2);
        let horizontal = builder.sum([(x[0], 0), (x[1], 0)]);
        let slanted = builder.sum([(x[0], 2), (x[1], 5), (horizontal, 6)]);
        let sum = builder.sum([(x[0], 0), (slanted, 3), (x[0], 6)]);
        let diagonal = builder.truncated_sum([(x[0], 1), (sum, 2)]);
        let restored = builder.restore(diagonal);
        let quotient = builder.divide(restored, 4).unwrap();
        builder.sum([(quotient, 1)]);
        let schedule = builder.finish(&[quotient]).unwrap();

        let (input, mut output) = (vec![0; layout.stripe_len()], vec![0; layout.stripe_len()]);
        schedule.run(&[&input, &input], &mut [&mut output]).unwrap();
        assert_eq!(XORS.swap(0, Relaxed), schedule.xors());
    }
}
