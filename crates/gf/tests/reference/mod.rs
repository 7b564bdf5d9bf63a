//! Schoolbook arithmetic that shares nothing with the crate.

pub(crate) fn mul(a: u16, b: u16, polynomial: u32) -> u16 {
    let mut product = 0u32;
    for i in 0..16 {
        if b >> i & 1 == 1 {
            product ^= u32::from(a) << i;
        }
    }
    let m = polynomial.ilog2();
    for i in (m..32).rev() {
        if product >> i & 1 == 1 {
            product ^= polynomial << (i - m);
        }
    }
    product as u16
}
