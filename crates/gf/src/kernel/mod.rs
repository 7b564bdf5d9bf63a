//! The slice kernels, and all of the crate's `unsafe`.
//!
//! Multiplying by a constant is linear over GF(2). On one-byte symbols it is one 8 × 8 bit matrix, a
//! *byte map*; on two-byte symbols it is four, between the planes of low and high bytes. So one loop
//! for matrices ([`tile`]) and one set for the transform ([`passes`]) serve every m and every
//! polynomial, and a back end only says how to apply a byte map to a vector.

#[cfg(test)]
mod affine_model;
mod buckets;
mod maps;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;
mod passes;
mod portable;
mod product;
mod self_check;
#[allow(dead_code, reason = "some targets have no shuffle")]
mod shuffle;
mod strip;
mod tile;
mod tiling;
mod vector;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub(crate) use maps::Format;
pub(crate) use passes::{Levels, Places};
pub(crate) use portable::words::KERNEL as PORTABLE;
pub(crate) use product::Product;
pub(crate) use strip::{Engine, Strip};
pub(crate) use tiling::multiply_once;

/// A back end's loop for matrices. Outside this module, a reference to one comes only from
/// [`available`] or [`compact`].
pub(crate) struct Kernel {
    pub(crate) name: &'static str,
    supported: fn() -> bool,
    verdict: self_check::Verdict,
    pub(crate) format: Format,
    /// The outputs whose sums fit in registers.
    rows: usize,
    /// The bytes of a vector.
    vector: usize,
    /// [`tile::run`], compiled for the back end.
    run: unsafe fn(&tile::Tile<'_>),
}

/// Its loops for the transform. Nothing in a [`Kernel`] leads here, so a program that has no use for
/// them does not hold them.
struct Butterflies {
    kernel: &'static Kernel,
    verdict: self_check::Verdict,
    /// [`passes::run`], compiled for the back end: for symbols of one byte and of two.
    run: [unsafe fn(&passes::Rows<'_>, passes::Pass<'_>); 2],
}

/// Compiles the loops for a mapper and some CPU features, as `KERNEL`, `ONE_ROW` and `BUTTERFLIES` of a new module.
macro_rules! back_end {
    ($module:ident, $name:literal, $mapper:ty, $format:ident, $supported:expr $(, $feature:tt)*) => {
        pub(super) mod $module {
            use super::*;
            use crate::kernel::{
                Butterflies, Format, Kernel,
                passes::{self, Lanes, Narrow, Pass, Rows, Wide},
                self_check::Verdict,
                tile::{self, Target, Tile},
                vector::Mapper,
            };

            struct Cpu;

            impl Target for Cpu {
                type Mapper = $mapper;

                $(#[target_feature(enable = $feature)])*
                #[inline(never)]
                unsafe fn sweep<const ROWS: usize, const WIDE: bool, const ONES: bool>(tile: &Tile<'_>) {
                    // SAFETY: the caller's guarantees are those of `tile::sweep`.
                    unsafe { tile::sweep::<$mapper, ROWS, WIDE, ONES>(tile) }
                }
            }

            $(#[target_feature(enable = $feature)])*
            unsafe fn pass<L: Lanes>(rows: &Rows<'_>, pass: Pass<'_>) {
                // SAFETY: the caller's guarantees are those of `passes::run`.
                unsafe { passes::run::<L>(rows, pass) }
            }

            const fn kernel<const ROWS: usize>() -> Kernel {
                Kernel {
                    name: $name,
                    supported: $supported,
                    verdict: Verdict::of(Format::$format),
                    format: Format::$format,
                    rows: ROWS,
                    vector: <$mapper as Mapper>::Vector::BYTES,
                    run: tile::run::<Cpu, ROWS>,
                }
            }

            pub(crate) static KERNEL: Kernel = kernel::<{ <$mapper>::ROWS }>();
            #[allow(dead_code, reason = "`COMPACT` takes only some")]
            pub(crate) static ONE_ROW: Kernel = kernel::<1>();

            pub(in crate::kernel) static BUTTERFLIES: Butterflies = Butterflies {
                kernel: &KERNEL,
                verdict: Verdict::of(Format::$format),
                run: [pass::<Narrow<$mapper>>, pass::<Wide<$mapper>>],
            };
        }
    };
}
use back_end;

/// That item of every back end of the target, fastest first.
macro_rules! each_back_end {
    ($item:ident) => {
        &[
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            &x86::avx512_gfni::$item,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            &x86::avx2_gfni::$item,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            &x86::avx512::$item,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            &x86::avx2::$item,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            &x86::ssse3::$item,
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            &neon::tables::$item,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            &wasm::simd128::$item,
            &portable::words::$item,
        ]
    };
}

static KERNELS: &[&Kernel] = each_back_end!(KERNEL);
static BUTTERFLIES: &[&Butterflies] = each_back_end!(BUTTERFLIES);
/// For a small binary: the target's most common back end, and for other CPUs one output at a time.
static COMPACT: &[&Kernel] = &[
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &x86::avx2::KERNEL,
    #[cfg(all(
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ))]
    &neon::tables::KERNEL,
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    &wasm::simd128::KERNEL,
    &portable::words::ONE_ROW,
];

/// The kernels that this CPU runs rightly, fastest first. Each is checked when it is first reached.
pub(crate) fn available() -> impl Iterator<Item = &'static Kernel> {
    sound(KERNELS)
}

/// The fastest of [`COMPACT`] that this CPU runs rightly.
pub(crate) fn compact() -> &'static Kernel {
    sound(COMPACT).next().unwrap_or(&portable::words::ONE_ROW)
}

fn sound(kernels: &[&'static Kernel]) -> impl Iterator<Item = &'static Kernel> {
    (kernels.iter().copied()).filter(|kernel| self_check::passes(kernel))
}
