#![allow(dead_code, reason = "each test file uses some of these")]

use shamir_mod::{Family, Generator, Scheme, rand_core::Rng};

pub(crate) fn rng(seed: u8) -> Generator {
    Generator::from_key(&[seed; 32])
}

pub(crate) fn noise(rng: &mut Generator, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill_bytes(&mut bytes);
    bytes
}

/// Every family, and the array families with local repair too.
pub(crate) fn schemes(t: usize, n: usize) -> Vec<Scheme> {
    let plain = Family::ALL.iter().map(|&family| Scheme::new(family, t, n));
    let arrays = Family::ALL.iter().filter(|family| family.is_array());
    let expanded = arrays.map(|&family| {
        Scheme::builder(family, t, n)
            .local_repair()
            .packet(2)
            .build()
    });
    plain.chain(expanded).map(Result::unwrap).collect()
}

/// Every set of `size` among the numbers 0 to n − 1, in descending order.
pub(crate) fn subsets(n: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let masks = (0..1usize << n).filter(move |mask| mask.count_ones() as usize == size);
    masks.map(move |mask| (0..n).rev().filter(|i| mask >> i & 1 == 1).collect())
}

pub(crate) fn slices(columns: &mut [Vec<u8>]) -> Vec<&mut [u8]> {
    columns.iter_mut().map(Vec::as_mut_slice).collect()
}
