//! The column kernels, and all of the crate's `unsafe`.
//!
//! Each operation is written once over [`lanes::Lanes`], a vector that can only be loaded, stored and
//! XORed. A back end is a vector type and the CPU features to compile for.

#![allow(
    clippy::needless_range_loop,
    reason = "a loop over constant indices is unrolled into registers even in a debug build"
)]

mod check_rows;
#[cfg(test)]
mod counting;
mod divide;
mod fuse;
mod lanes;
mod program;
mod registers;
mod self_check;
mod step;
mod sum;

pub(crate) use check_rows::CheckRows;
pub(crate) use program::Program;
pub(crate) use step::{Operation, Step, Term};

use self::lanes::Register;

/// What differs between back ends. Outside this module, a reference to one that needs a CPU feature
/// comes only from [`available`].
pub(crate) struct Kernel {
    pub(crate) name: &'static str,
    supported: fn() -> bool,
    verdict: self_check::Verdict,
    /// The shapes whose stripes it sums in registers.
    shapes: &'static [Shape],
    registers: usize,
    /// [`program::execute`], compiled for the back end.
    execute: unsafe fn(&Program, &mut [*mut u8], usize),
    /// [`check_rows::execute`], compiled for the back end.
    check_rows: unsafe fn(&check_rows::Job<'_>),
}

/// A geometry with 64-byte packets and τ = 1, and the rows of its windows.
#[derive(Clone, Copy)]
struct Shape {
    order: usize,
    rows: usize,
    height: usize,
}

/// A kernel over `$lanes`, with the stripes of the listed orders summed in registers.
macro_rules! kernel {
    ($name:literal, $lanes:ty, $supported:expr, [$($order:literal)* $(; expanded $expanded:literal)?] $(, #[$features:meta])?) => {{
        const fn height(order: usize) -> usize {
            registers::window_height::<$lanes>(order)
        }
        const SHAPES: &[Shape] = &[
            $(Shape { order: $order, rows: $order - 1, height: height($order) },)*
            $(Shape { order: $expanded, rows: $expanded, height: height($expanded) },)?
        ];

        $(#[$features])?
        #[inline(never)]
        unsafe fn shaped<const ORDER: usize, const ROWS: usize, const HEIGHT: usize>(program: &Program, columns: &mut [*mut u8], stripes: usize) {
            // SAFETY: the caller's guarantees are those of `program::execute`.
            unsafe { program::execute::<$lanes, ORDER, ROWS, HEIGHT>(program, columns, stripes) }
        }

        unsafe fn execute(program: &Program, columns: &mut [*mut u8], stripes: usize) {
            let shaped = match program.shape().map(|shape| (shape.order, shape.rows)) {
                $(Some(($order, rows)) if rows < $order => shaped::<$order, { $order - 1 }, { height($order) }>,)*
                $(Some(($expanded, _)) => shaped::<$expanded, $expanded, { height($expanded) }>,)?
                _ => shaped::<0, 0, 0>,
            };
            // SAFETY: the caller's guarantees, and the constants are the program's shape.
            unsafe { shaped(program, columns, stripes) }
        }

        $(#[$features])?
        unsafe fn check_rows(job: &check_rows::Job<'_>) {
            // SAFETY: the caller's guarantees are those of `check_rows::execute`.
            unsafe { check_rows::execute::<$lanes>(job) }
        }

        let registers = <$lanes as Register>::COUNT;
        let verdict = self_check::Verdict::new(size_of::<$lanes>() > size_of::<u64>());
        Kernel { name: $name, supported: $supported, verdict, shapes: SHAPES, registers, execute, check_rows }
    }};
}

#[cfg(test)]
mod wide_model;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
static VECTOR_KERNELS: [Kernel; 2] = {
    use core::arch::x86_64::{__m256i, __m512i};
    cpufeatures::new!(avx512, "avx512f");
    cpufeatures::new!(avx2, "avx2");
    [
        kernel!("avx512", __m512i, avx512::get, [3 5 7 11 13 17 19 23 29 31; expanded 31], #[target_feature(enable = "avx512f")]),
        kernel!("avx2", __m256i, avx2::get, [3 5 7 11 13 17 19 23 29 31; expanded 31], #[target_feature(enable = "avx2")]),
    ]
};

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
static VECTOR_KERNELS: [Kernel; 1] = [
    kernel!("neon", core::arch::aarch64::uint8x16_t, || true, [3 5 7 11 13 17 19 23 29 31; expanded 31]),
];

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon")
)))]
static VECTOR_KERNELS: [Kernel; 0] = [];

pub(crate) static PORTABLE: Kernel = kernel!("portable", u64, || true, [3 5 7]);

/// The general loops alone, on words: for a small binary.
pub(crate) static COMPACT: Kernel = Kernel {
    name: "compact",
    supported: || true,
    verdict: self_check::Verdict::new(false),
    shapes: &[],
    registers: <u64 as Register>::COUNT,
    execute: program::execute::<u64, 0, 0, 0>,
    check_rows: check_rows::execute::<u64>,
};

/// The kernels that this CPU runs rightly, fastest first. Each is checked when it is first reached.
pub(crate) fn available() -> impl Iterator<Item = &'static Kernel> {
    sound(&VECTOR_KERNELS)
}

fn sound(kernels: &'static [Kernel]) -> impl Iterator<Item = &'static Kernel> {
    (kernels.iter().chain([&PORTABLE])).filter(|kernel| self_check::passes(kernel))
}
