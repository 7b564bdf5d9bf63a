//! A schedule of rotations and XORs.

use std::hint::black_box;

fn main() -> Result<(), ring_mp::Error> {
    let layout = ring_mp::Layout::new(black_box(5), black_box(64))?;
    let (mut builder, x) = ring_mp::ScheduleBuilder::new(&layout, 1);
    let product = builder.sum([(x[0], 0), (x[0], 1)]);
    let quotient = builder.divide(product, 1)?;
    let (schedule, mut column) = (builder.finish(&[quotient])?, [0; 256]);
    schedule.run(&[&[7; 256]], &mut [&mut column])?;
    assert!(column == [7; 256]);
    Ok(())
}
