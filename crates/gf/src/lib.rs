//! GF(2^m) for m = 2 to 16: constant-time elements and SIMD slice kernels.
