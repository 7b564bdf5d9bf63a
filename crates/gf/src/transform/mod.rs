//! The additive FFT of Lin, Chung and Han, "Novel polynomial basis and its application to Reed-Solomon
//! erasure codes" (2014), on the points 0, 1, 2, …, and two maps that it makes fast.
//!
//! The first 2^j points are a subspace. Let S_j be the polynomial of degree 2^j that vanishes there and is
//! 1 at the point 2^j. It is additive, so it is constant on each *block*: 2^j points from a multiple of
//! 2^j on. Polynomials are written in the basis X_i, the product of S_j over the bits j of i, which has
//! degree i.
//!
//! On a block of 2^(j+1) points from b on, let f = g + S_j·h and w = S_j(b). The left half sees
//! a = g + w·h, and the right half a + h. That is a butterfly, and w its *twiddle*.

mod basis;
mod cauchy;
mod extension;
mod steps;

pub use cauchy::Cauchy;
pub use extension::Extension;
