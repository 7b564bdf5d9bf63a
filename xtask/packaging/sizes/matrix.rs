//! A matrix times slices of symbols.

use std::hint::black_box;

fn main() -> Result<(), gf::Error> {
    let (field, entries) = black_box((gf::Field::GF256, vec![gf::Element::ONE; 2]));
    let mut sum = [0; 100];
    gf::Matrix::new(field, 1, 2, entries)?.apply(&[&[1; 100], &[2; 100]], &mut [&mut sum])?;
    assert!(sum == [3; 100]);
    Ok(())
}
