//! Polynomials over GF(2) as one byte per coefficient. Shares nothing with the crate.

pub(crate) fn add(a: &[u8], b: &[u8]) -> Vec<u8> {
    (0..a.len().max(b.len()))
        .map(|i| a.get(i).unwrap_or(&0) ^ b.get(i).unwrap_or(&0))
        .collect()
}

pub(crate) fn shifted(a: &[u8], j: usize) -> Vec<u8> {
    [&vec![0; j], a].concat()
}

/// The remainder, with as many coefficients as the degree of `modulus`. Each coefficient of `a` may be
/// a whole byte: eight polynomials at once.
pub(crate) fn remainder(a: &[u8], modulus: &[u8]) -> Vec<u8> {
    let degree = modulus.iter().rposition(|&c| c == 1).unwrap();
    let mut a = add(a, &vec![0; degree]);
    for top in (degree..a.len()).rev() {
        let lead = a[top];
        (0..=degree).for_each(|i| a[top - degree + i] ^= lead * modulus[i]);
    }
    a[..degree].to_vec()
}

/// Bytes from a seed.
pub(crate) fn noise(seed: &mut u64, len: usize) -> Vec<u8> {
    let next = |_| {
        *seed = seed
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (*seed >> 56) as u8
    };
    (0..len).map(next).collect()
}
