//! Known answers that a kernel must give before it is used.
//!
//! An emulator can announce vectors and then get part of one wrong. So each operation is run on fixed
//! bytes in every kind of loop that it has, and a digest of the results must be that of the
//! portable kernel, which needs no special instruction.

use alloc::{vec, vec::Vec};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::{CheckRows, Kernel, registers::MAX_SUMS};
use crate::{Backend, Error, ScheduleBuilder, geometry::Geometry};

/// The [`digest`] of a kernel that computes rightly.
const KNOWN: u64 = 0x7EFD_6182_4647_DB88;

/// p, the packet, and whether the layout is expanded. At p = 7 several sums share the registers, at p = 19
/// one sum has the most of them, and at p = 31 it takes several windows. The other small primes have the
/// same loops over other rows.
const GEOMETRIES: [(usize, usize, bool); 5] = [
    (7, 64, false),
    (19, 64, false),
    (31, 64, false),
    (3, ODD_PACKET, false),
    (3, ODD_PACKET, true),
];
/// Two of the widest vectors, a word and some bytes.
const ODD_PACKET: usize = 139;
const LONGEST_STRIPE: usize = 30 * 64;
const INPUTS: usize = 3;

const OPEN: u8 = 0;
const PASSED: u8 = 1;
const FAILED: u8 = 2;

/// The outcome of one kernel's check. Threads that race for it all come to the same.
pub(super) struct Verdict(AtomicU8);

impl Verdict {
    /// A kernel without special instructions has nothing to be checked against.
    pub(super) const fn new(accelerated: bool) -> Self {
        Self(AtomicU8::new(if accelerated { OPEN } else { PASSED }))
    }
}

/// Whether the CPU has the kernel's features and computes rightly with them.
pub(super) fn passes(kernel: &'static Kernel) -> bool {
    let Verdict(verdict) = &kernel.verdict;
    if verdict.load(Relaxed) == OPEN {
        let passed = (kernel.supported)() && digest(kernel) == Ok(KNOWN);
        verdict.store(if passed { PASSED } else { FAILED }, Relaxed);
    }
    verdict.load(Relaxed) == PASSED
}

/// One to one in each argument, so a single wrong word always changes the digest.
fn mix(state: u64, word: [u8; 8]) -> u64 {
    (state.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The CPU must have the kernel's features.
#[cold]
fn digest(kernel: &'static Kernel) -> Result<u64, Error> {
    let mut state = 0;
    let mut bytes = vec![0; LONGEST_STRIPE + 8];
    bytes.as_chunks_mut().0.fill_with(|| {
        state = mix(state, [1; 8]);
        state.to_le_bytes()
    });
    for (p, packet, expanded) in GEOMETRIES {
        let results = exercise(kernel, Geometry::new(p, 1, packet, expanded)?, &bytes)?;
        state = results.as_chunks().0.iter().copied().fold(state, mix);
    }
    Ok(state)
}

/// The results of every operation on one stripe, filled up to whole words. The inputs overlap in `bytes`.
fn exercise(kernel: &'static Kernel, geometry: Geometry, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let (order, len) = (geometry.order, geometry.stripe_len());
    let (mut builder, x) = ScheduleBuilder::over(Backend(kernel), geometry, INPUTS);
    let slopes = if order == 7 { 0..MAX_SUMS } else { 1..2 };
    let line = |u: usize| [(x[0], 0), (x[1], u), (x[2], u * (order - 1))];
    let mut values: Vec<_> = slopes.map(|u| builder.sum(line(u))).collect();
    // Steps that restore a step are never folded away.
    let diagonal = builder.truncated_sum((0..7).map(|i| (x[i % INPUTS], i * i)));
    let restored = builder.restore(diagonal);
    values.push(builder.divide(restored, 2)?);

    let inputs: [_; INPUTS] = core::array::from_fn(|i| &bytes[i..][..len]);
    let mut results = vec![0; (values.len() * len).next_multiple_of(8)];
    let mut outputs: Vec<_> = results.chunks_exact_mut(len).collect();
    builder.finish(&values)?.run(&inputs, &mut outputs)?;
    if geometry.is_expanded() {
        let checks = CheckRows::new(geometry, vec![vec![0, 1]]);
        let mut more = vec![0; (2 * len).next_multiple_of(8)];
        let (stripe, syndromes) = more.split_at_mut(len);
        stripe.copy_from_slice(inputs[0]);
        checks.fill(kernel, stripe);
        checks.syndromes(kernel, inputs[1], syndromes);
        results.append(&mut more);
    }
    Ok(results)
}

#[cfg(test)]
mod tests {
    use alloc::boxed::Box;
    use core::sync::atomic::AtomicUsize;

    use super::*;
    use crate::kernel::{COMPACT, PORTABLE, Program, VECTOR_KERNELS, check_rows::Job, sound};

    /// The names that are offered when `faulty` stands before the portable kernel.
    fn offered(faulty: Kernel) -> Vec<&'static str> {
        let faulty = Box::leak(Box::new([Kernel {
            name: "faulty",
            verdict: Verdict::new(true),
            ..faulty
        }]));
        let names = || sound(faulty).map(|kernel| kernel.name).collect::<Vec<_>>();
        let first = names();
        assert_eq!(first, names());
        first
    }

    #[test]
    fn every_kernel_of_this_cpu_gives_the_known_answers() {
        let kernels = VECTOR_KERNELS.iter().chain([&PORTABLE, &COMPACT]);
        for kernel in kernels.filter(|kernel| (kernel.supported)()) {
            assert_eq!(digest(kernel), Ok(KNOWN), "{}", kernel.name);
        }
    }

    #[test]
    fn one_wrong_bit_in_any_geometry_passes_the_kernel_over_for_good() {
        static CALLS_LEFT: AtomicUsize = AtomicUsize::new(0);
        unsafe fn execute(program: &Program, columns: &mut [*mut u8], stripes: usize) {
            let output = columns[INPUTS];
            // SAFETY: the caller's guarantees, and every stripe of the check has over 64 bytes.
            unsafe {
                (PORTABLE.execute)(program, columns, stripes);
                if CALLS_LEFT.fetch_sub(1, Relaxed) == 0 {
                    *output.add(63) ^= 0x80;
                }
            }
        }
        let geometries = GEOMETRIES.len();
        for call in 0..=geometries {
            CALLS_LEFT.store(call, Relaxed);
            let names = offered(Kernel {
                execute,
                verdict: Verdict::new(true),
                ..PORTABLE
            });
            let skipped = usize::from(call < geometries);
            assert_eq!(names, ["faulty", "portable"][skipped..]);
        }
    }

    #[test]
    fn wrong_check_rows_pass_the_kernel_over() {
        unsafe fn check_rows(_: &Job<'_>) {}
        let faulty = Kernel {
            check_rows,
            verdict: Verdict::new(true),
            ..PORTABLE
        };
        assert_eq!(offered(faulty), ["portable"]);
    }
}
