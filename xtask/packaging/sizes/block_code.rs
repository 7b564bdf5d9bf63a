//! One word with a wrong byte.

use std::hint::black_box;

fn main() -> Result<(), errata::Error> {
    let (code, mut word) = (errata::BlockCode::new(black_box(32))?, [7; 255]);
    code.encode(&mut word)?;
    word[9] ^= 1;
    code.correct(black_box(&mut word), black_box(&[]))?;
    assert!(word[9] == 7);
    Ok(())
}
