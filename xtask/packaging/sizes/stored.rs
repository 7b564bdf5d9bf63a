//! Shares that say what they are.

use std::hint::black_box;

fn main() -> Result<(), shamir_mod::Error> {
    let (key, threshold, holders) = black_box((vec![7u8; 32], 3, 5));
    let shares = shamir_mod::stored::split(&key, threshold, holders)?;
    let recovered = shamir_mod::stored::recover(black_box(&shares[1..]))?;
    assert!(recovered.secret() == key);
    Ok(())
}
