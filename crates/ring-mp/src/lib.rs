//! Polynomials modulo M_p(x) and SIMD rotate-and-XOR kernels for array codes.
