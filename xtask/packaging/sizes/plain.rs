//! Bare shares, as other libraries have them.

use std::hint::black_box;

fn main() -> Result<(), shamir_mod::Error> {
    let (key, threshold, holders) = black_box((vec![7u8; 32], 3, 5));
    let format = shamir_mod::plain::Format::SHARKS;
    let shares = format.split(&key, threshold, holders)?;
    let recovered = format.recover(threshold, black_box(&shares[1..]))?;
    assert!(recovered.secret() == key);
    Ok(())
}
