//! The P and Q of RAID-6, as Linux computes them, and two failed disks found again.
//!
//! `cargo run -p gf --example raid6`

use gf::{Element, Error, Field, Matrix};

const DISKS: usize = 4;

/// The row that makes disk i from the data disks. P and Q follow those.
fn row(disk: usize) -> Result<Vec<Element>, Error> {
    let alpha = Field::GF256.generator()?;
    let entry = |j: usize| match disk.checked_sub(DISKS) {
        Some(parity) => Field::GF256.pow(alpha, (parity * j) as u64),
        None if disk == j => Element::ONE,
        None => Element::ZERO,
    };
    Ok((0..DISKS).map(entry).collect())
}

fn rows(disks: &[usize]) -> Result<Matrix, Error> {
    let rows: Result<Vec<_>, _> = disks.iter().copied().map(row).collect();
    Matrix::new(Field::GF256, disks.len(), DISKS, rows?.concat())
}

fn main() -> Result<(), Error> {
    let data: [&[u8]; DISKS] = [b"any two ", b"of these", b" six may", b" be lost"];
    let (mut p, mut q) = ([0; 8], [0; 8]);
    rows(&[4, 5])?.apply(&data, &mut [&mut p, &mut q])?;

    let (mut first, mut third) = ([0; 8], [0; 8]);
    let solver = rows(&[1, 3, 4, 5])?.solve(&rows(&[0, 2])?)?;
    solver.apply(&[data[1], data[3], &p, &q], &mut [&mut first, &mut third])?;
    let text = [&first, data[1], &third, data[3]].concat();
    assert_eq!(text, data.concat());
    println!("{}", String::from_utf8_lossy(&text));
    Ok(())
}
