//! Known answers that a kernel must give before it is used.
//!
//! An emulator can announce vectors and then get part of one wrong. So each operation is run on fixed
//! bytes in every geometry that has code of its own, and a digest of the results must be that of the
//! portable kernel, which needs no special instruction.

use alloc::{vec, vec::Vec};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::{CheckRows, Kernel};
use crate::{Backend, Error, ScheduleBuilder, geometry::Geometry};

/// The [`digest`] of a kernel that computes rightly.
const KNOWN: u64 = 0xD5A0_A16B_23E9_908F;

/// The primes whose stripes are summed in registers.
const PRIMES: [usize; 10] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31];
/// Two of the widest vectors, a word and some bytes.
const ODD_PACKET: usize = 139;
const LONGEST_STRIPE: usize = 31 * 64;
const INPUTS: usize = 3;
const OUTPUTS: usize = 5;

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
    let mut bytes = vec![0; (INPUTS + OUTPUTS) * LONGEST_STRIPE];
    let (inputs, outputs) = bytes.split_at_mut(INPUTS * LONGEST_STRIPE);
    let mut state = 0;
    inputs.as_chunks_mut().0.fill_with(|| {
        state = mix(state, [1; 8]);
        state.to_le_bytes()
    });

    let in_registers = PRIMES.map(|p| (p, 64, false)).into_iter();
    let others = [
        (31, 64, true),
        (5, ODD_PACKET, false),
        (5, ODD_PACKET, true),
    ];
    for (p, packet, expanded) in in_registers.chain(others) {
        let geometry = Geometry::new(p, 1, packet, expanded)?;
        let written = exercise(kernel, geometry, inputs, outputs)?;
        let words = outputs[..written.next_multiple_of(8)].as_chunks().0;
        state = words.iter().copied().fold(state, mix);
    }
    Ok(state)
}

/// Runs every operation on one stripe, and returns how many bytes of `outputs` that wrote.
fn exercise(
    kernel: &'static Kernel,
    geometry: Geometry,
    inputs: &[u8],
    outputs: &mut [u8],
) -> Result<usize, Error> {
    let (order, len) = (geometry.order, geometry.stripe_len());
    let (mut builder, x) = ScheduleBuilder::over(Backend(kernel), geometry, INPUTS);
    let slopes = if order <= 7 { OUTPUTS - 1 } else { 2 };
    let line = |u: usize| [(x[0], 0), (x[1], u), (x[2], u * (order - 1))];
    let mut values: Vec<_> = (0..slopes).map(|u| builder.sum(line(u))).collect();
    let diagonal = builder.truncated_sum((0..7).map(|i| (x[i % INPUTS], i * i)));
    let restored = builder.restore(diagonal);
    values.push(builder.divide(restored, 2)?);

    let inputs: Vec<_> = inputs.chunks(len).take(INPUTS).collect();
    let mut outputs: Vec<_> = outputs.chunks_mut(len).take(values.len()).collect();
    builder.finish(&values)?.run(&inputs, &mut outputs)?;
    if geometry.is_expanded() {
        let checks = CheckRows::new(geometry, vec![vec![0, 1, 2], vec![0, 2]]);
        let mut stripe = inputs[0].to_vec();
        checks.fill(kernel, &mut stripe);
        let mut syndromes = inputs[1].to_vec();
        checks.syndromes(kernel, inputs[2], &mut syndromes);
        for (byte, (a, b)) in outputs[0].iter_mut().zip(stripe.iter().zip(syndromes)) {
            *byte ^= a ^ b;
        }
    }
    Ok(values.len() * len)
}

#[cfg(test)]
mod tests {
    use alloc::boxed::Box;
    use core::sync::atomic::AtomicUsize;

    use super::*;
    use crate::kernel::{PORTABLE, Program, VECTOR_KERNELS, check_rows::Job, sound};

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
        let kernels = VECTOR_KERNELS.iter().chain([&PORTABLE]);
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
        let geometries = PRIMES.len() + 3;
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
