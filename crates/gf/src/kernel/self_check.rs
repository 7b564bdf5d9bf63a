//! Known answers that a kernel must give before it is used.
//!
//! A CPU can announce an instruction and compute it wrongly: emulators have done so in the upper half
//! of a vector. So every loop of a kernel is run on fixed bytes, and a digest of all that they wrote
//! must be that of the portable kernel, which needs no special instruction.

use alloc::{vec, vec::Vec};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::{
    BUTTERFLIES, Butterflies, Engine, Format, Kernel, Levels, Places, Product, tile::MAX_ROWS,
};
use crate::{Element, Field};

/// The [`digest`] of a kernel that computes rightly, for each number of outputs.
const KNOWN: [u64; MAX_ROWS] = [
    0x48D3_7F7C_8FF2_1E3F,
    0x1284_0943_4BE2_020A,
    0x8D30_E071_564B_9B49,
    0x1E73_7994_8263_FB04,
    0x188F_20B1_CDF5_4C6C,
    0xA656_0D41_2F14_4A75,
    0x536B_84EB_3322_FE0F,
    0xA7B5_4935_B3B1_E96C,
];

/// Their [`butterflies_digest`].
const KNOWN_BUTTERFLIES: u64 = 0xB702_A881_5BA3_086E;

const INPUTS: usize = 3;
/// The length for each number of outputs: at least two steps of the widest loop. The first has a double
/// step and a single one, and the first two end in a step that overlaps, at every width.
const LENGTHS: [usize; MAX_ROWS] = [462, 574, 256, 256, 256, 256, 256, 256];
const LONGEST: usize = 576;

/// The outcome of one kernel's check. Threads that race for it all come to the same.
pub(super) struct Verdict(AtomicU8);

impl Verdict {
    const OPEN: u8 = 0;
    const PASSED: u8 = 1;
    const FAILED: u8 = 2;

    /// The portable back end, which alone has [`Format::Bits`], is exempt.
    pub(super) const fn of(format: Format) -> Self {
        Self(AtomicU8::new(match format {
            Format::Bits => Self::PASSED,
            _ => Self::OPEN,
        }))
    }

    #[inline]
    fn get(&self, examine: &dyn Fn() -> bool) -> bool {
        if self.0.load(Relaxed) == Self::OPEN {
            (self.0).store(
                if examine() {
                    Self::PASSED
                } else {
                    Self::FAILED
                },
                Relaxed,
            );
        }
        self.0.load(Relaxed) == Self::PASSED
    }
}

/// Whether the CPU has the kernel's features and computes rightly with them.
#[inline]
pub(super) fn passes(kernel: &'static Kernel) -> bool {
    kernel.verdict.get(&|| {
        (kernel.supported)()
            && (1..=kernel.rows).all(|rows| digest(kernel, rows) == KNOWN[rows - 1])
    })
}

/// The same for the loops of its transform.
pub(super) fn butterflies_pass(butterflies: &Butterflies) -> bool {
    let is_right =
        || passes(butterflies.kernel) && butterflies_digest(butterflies) == KNOWN_BUTTERFLIES;
    butterflies.verdict.get(&is_right)
}

impl Engine {
    /// The passes of this kernel, or of the next one if they do not give the known answers.
    pub(crate) fn new(kernel: &'static Kernel, field: Field, twiddles: &[Element]) -> Self {
        let from_here = BUTTERFLIES
            .iter()
            .skip_while(|other| !core::ptr::eq(other.kernel, kernel));
        let mut sound = from_here.filter(|butterflies| butterflies_pass(butterflies));
        Self::unchecked(
            sound.next().unwrap_or(&BUTTERFLIES[BUTTERFLIES.len() - 1]),
            field,
            twiddles,
        )
    }
}

/// One to one in each argument, so a single wrong word always changes the digest.
fn mix(state: u64, word: u64) -> u64 {
    (state.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Runs each form of the loop for this many outputs. An even number is added to, with a column of ones.
/// The CPU must have the kernel's features.
fn digest(kernel: &'static Kernel, rows: usize) -> u64 {
    let (len, add) = (LENGTHS[rows - 1], rows.is_multiple_of(2));
    let mut seed = 0;
    let mut noise = || {
        seed = mix(seed, 1);
        seed
    };
    // The inputs overlap.
    let mut bytes = [0; LONGEST];
    bytes.as_chunks_mut().0.fill_with(|| noise().to_le_bytes());
    let inputs: [_; INPUTS] = core::array::from_fn(|i| &bytes[i..][..len]);
    let mut outputs = vec![0; (rows * len).next_multiple_of(8)];

    let mut state = 0;
    let forms = [
        (Field::GF256, false),
        (Field::GF256, true),
        (Field::GF65536, false),
    ];
    for (field, ones_row) in forms {
        let entry = |i: usize| {
            if (ones_row && i < INPUTS) || (add && i.is_multiple_of(INPUTS)) {
                Element::ONE
            } else {
                Element((noise() >> 48) as u16 & field.mask())
            }
        };
        let entries = (0..rows * INPUTS).map(entry).collect();
        let product = Product::new(kernel, field, rows, INPUTS, entries);
        let mut targets: Vec<_> = outputs.chunks_exact_mut(len).collect();
        product.run((&inputs, &mut targets), len, add);
        let words = outputs.as_chunks().0.iter().copied();
        state = words.map(u64::from_le_bytes).fold(state, mix);
    }
    state
}

/// Runs each form of each pass, on made-up twiddles. The CPU must have the kernel's features.
fn butterflies_digest(butterflies: &Butterflies) -> u64 {
    const LEN: usize = 136;
    let mut seed = 0;
    let mut noise = || {
        seed = mix(seed, 1);
        seed
    };
    let mut bytes = [0; LEN + 8];
    bytes.as_chunks_mut().0.fill_with(|| noise().to_le_bytes());
    let inputs: [_; 8] = core::array::from_fn(|i| &bytes[i..][..LEN]);
    let mut state = 0;
    for field in [Field::GF256, Field::GF65536] {
        let factors: [_; 8] =
            core::array::from_fn(|_| Element((noise() >> 48) as u16 & field.mask()));
        // Those of the blocks at point 0 are zero, and some loops count on that.
        let twiddles: [_; 8] = core::array::from_fn(|i| {
            if i.is_power_of_two() {
                Element::ZERO
            } else {
                factors[i]
            }
        });
        let weighted = [4, 5, 6, 7].map(|row| (Element(row), factors[usize::from(row)]));
        let mut outputs = [[0; LEN]; 20];
        let mut targets = outputs.each_mut().map(|output| &mut output[..]);
        Engine::unchecked(butterflies, field, &twiddles).for_each_strip(16, LEN, &mut |strip| {
            strip.load(&inputs[..4], Places::From(0));
            strip.load(&inputs[4..], Places::Weighted(&weighted));
            for (form, (factor, keep)) in [
                (Element::ONE, true),
                (factors[0], true),
                (factors[1], false),
                (factors[2], true),
            ]
            .into_iter()
            .enumerate()
            {
                let (inverse, two) = (form & 1 == 1, form & 2 == 2);
                strip.butterflies(Levels {
                    inverse,
                    two,
                    leg: 1,
                    rows: 8,
                    from: 0,
                    to: 0,
                    point: 0,
                });
                strip.add(
                    form..form + 1,
                    if keep { 7 - form } else { form },
                    factor,
                    keep,
                );
            }
            for (two, targets) in [false, true].into_iter().zip(targets[..16].chunks_mut(8)) {
                let levels = Levels {
                    inverse: true,
                    two,
                    leg: 1,
                    rows: 8,
                    from: 8,
                    to: 8,
                    point: 0,
                };
                strip.enter(&inputs, levels);
                strip.add(8..16, 0, Element::ONE, true);
                strip.leave(
                    Levels {
                        inverse: false,
                        ..levels
                    },
                    targets,
                );
            }
            strip.store(&mut targets[16..], Places::Weighted(&weighted));
        });
        let words = outputs.as_flattened().as_chunks().0.iter().copied();
        state = words.map(u64::from_le_bytes).fold(state, mix);
    }
    state
}

#[cfg(test)]
mod tests {
    use alloc::boxed::Box;
    use core::sync::atomic::AtomicUsize;

    use super::*;
    use crate::kernel::{COMPACT, KERNELS, PORTABLE, sound, tile::Tile};

    /// The portable kernel, with every tile passed through `run`.
    fn kernel(run: unsafe fn(&Tile<'_>)) -> &'static Kernel {
        Box::leak(Box::new(Kernel {
            name: "faulty",
            verdict: Verdict::of(Format::Nibbles),
            run,
            ..PORTABLE
        }))
    }

    #[test]
    fn every_kernel_of_this_cpu_gives_the_known_answers() {
        let kernels = KERNELS.iter().chain(COMPACT);
        for &kernel in kernels.filter(|kernel| (kernel.supported)()) {
            let digests = core::array::from_fn(|i| digest(kernel, i + 1));
            assert_eq!(digests, KNOWN, "{}", kernel.name);
        }
    }

    #[test]
    fn so_do_their_butterflies() {
        for butterflies in BUTTERFLIES.iter().filter(|it| (it.kernel.supported)()) {
            assert_eq!(
                butterflies_digest(butterflies),
                KNOWN_BUTTERFLIES,
                "{}",
                butterflies.kernel.name
            );
        }
    }

    #[test]
    fn one_wrong_bit_in_any_shape_of_the_loop_passes_the_kernel_over() {
        static SHAPE: AtomicUsize = AtomicUsize::new(0);
        unsafe fn run(tile: &Tile<'_>) {
            let form = 2 * usize::from(tile.wide) + usize::from(tile.ones);
            let shape = (tile.outputs.len() - 1) * 3 + form;
            // SAFETY: the caller's guarantees, and every tile of the check has 256 bytes or more.
            unsafe {
                (PORTABLE.run)(tile);
                if shape == SHAPE.load(Relaxed) {
                    *tile.outputs[tile.outputs.len() - 1].add(255) ^= 0x80;
                }
            }
        }
        let shapes = PORTABLE.rows * 3;
        for shape in 0..=shapes {
            SHAPE.store(shape, Relaxed);
            let kernels = [kernel(run), &PORTABLE];
            let names: Vec<_> = sound(&kernels).map(|kernel| kernel.name).collect();
            assert_eq!(names, ["faulty", "portable"][usize::from(shape < shapes)..]);
        }
    }

    #[test]
    fn doubled_halves_are_found_once_and_never_forgiven() {
        static CALLS: AtomicUsize = AtomicUsize::new(0);
        unsafe fn run(tile: &Tile<'_>) {
            // SAFETY: as above.
            unsafe {
                (PORTABLE.run)(tile);
                if CALLS.fetch_add(1, Relaxed) == 0 {
                    tile.outputs[0].copy_to(tile.outputs[0].add(16), 16);
                }
            }
        }
        let kernel = kernel(run);
        assert!(!passes(kernel));
        let calls = CALLS.load(Relaxed);
        assert!(!passes(kernel));
        assert_eq!(CALLS.load(Relaxed), calls);
    }
}
