//! RAID-6 with XORs alone: spreads a file over four disks and two parities, loses two disks, and
//! rebuilds them.
//!
//! `cargo run --example raid6 [FILE]`. With no file it takes its own source.

use std::{env, error::Error, fs};

use ring_mp::{Layout, Schedule, ScheduleBuilder};

const DISKS: usize = 4;

/// From the disks to p = Σ d_j and q = Σ α^j·d_j.
fn encoder(layout: &Layout) -> Result<Schedule, ring_mp::Error> {
    let (mut builder, disks) = ScheduleBuilder::new(layout, DISKS);
    let p = builder.sum(disks.iter().map(|&disk| (disk, 0)));
    let q = builder.sum(disks.into_iter().zip(0..));
    builder.finish(&[p, q])
}

/// From the other disks, p and q to the lost disks a < b.
fn rebuilder(layout: &Layout, a: usize, b: usize) -> Result<Schedule, ring_mp::Error> {
    let (mut builder, inputs) = ScheduleBuilder::new(layout, DISKS);
    let (p, q) = (inputs[DISKS - 2], inputs[DISKS - 1]);
    let left = || (inputs.iter().copied()).zip((0..DISKS).filter(|&j| j != a && j != b));
    // s = d_a + d_b and t = α^a·d_a + α^b·d_b, so s + t/α^a = (1 + α^(b−a))·d_b.
    let s = builder.sum(left().map(|(disk, _)| (disk, 0)).chain([(p, 0)]));
    let t = builder.sum(left().chain([(q, 0)]));
    let multiple = builder.sum([(s, 0), (t, layout.prime() - a)]);
    let second = builder.divide(multiple, b - a)?;
    let first = builder.sum([(s, 0), (second, 0)]);
    builder.finish(&[first, second])
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut file = match env::args_os().nth(1) {
        Some(path) => fs::read(path)?,
        None => include_bytes!("raid6.rs").into(),
    };
    let layout = Layout::new(5, 64)?;
    let len = (file.len().div_ceil(DISKS).max(1)).next_multiple_of(layout.stripe_len());
    file.resize(DISKS * len, 0);
    let disks: Vec<_> = file.chunks(len).collect();

    let (mut p, mut q) = (vec![0; len], vec![0; len]);
    encoder(&layout)?.run(&disks, &mut [&mut p, &mut q])?;

    let (mut first, mut second) = (vec![0; len], vec![0; len]);
    let rebuilder = rebuilder(&layout, 1, 3)?;
    rebuilder.run(
        &[disks[0], disks[2], &p, &q],
        &mut [&mut first, &mut second],
    )?;
    assert!(first == disks[1] && second == disks[3]);
    println!(
        "rebuilt disks 1 and 3, of {len} bytes each, with {} XORs a stripe",
        rebuilder.xors()
    );
    Ok(())
}
