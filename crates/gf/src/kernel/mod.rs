//! The slice kernels, and all of the crate's `unsafe`.
//!
//! Multiplying by a constant is linear over GF(2). On one-byte symbols it is one 8 × 8 bit matrix, a
//! *byte map*; on two-byte symbols it is four, between the planes of low and high bytes. So one
//! loop ([`tile`]) serves every m and every polynomial, and a back end only says how to apply a
//! byte map to a vector.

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
mod portable;
mod product;
mod self_check;
mod tile;
mod twice;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub(crate) use portable::PORTABLE;
pub(crate) use product::Product;

/// What differs between back ends. Outside this module, a reference to one comes only from
/// [`available`].
pub(crate) struct Kernel {
    pub(crate) name: &'static str,
    supported: fn() -> bool,
    verdict: self_check::Verdict,
    format: maps::Format,
    /// The outputs whose sums fit in registers.
    rows: usize,
    /// [`tile::run`], compiled for the back end.
    run: unsafe fn(&tile::Tile<'_>),
}

static KERNELS: &[&Kernel] = &[
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &x86::AVX512_GFNI,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &x86::AVX2_GFNI,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &x86::AVX512,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &x86::AVX2,
    #[cfg(all(
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ))]
    &neon::NEON,
    &PORTABLE,
];

/// The kernels that this CPU runs rightly, fastest first. Each is checked when it is first reached.
pub(crate) fn available() -> impl Iterator<Item = &'static Kernel> {
    sound(KERNELS)
}

fn sound(kernels: &[&'static Kernel]) -> impl Iterator<Item = &'static Kernel> {
    (kernels.iter().copied()).filter(|kernel| self_check::passes(kernel))
}
