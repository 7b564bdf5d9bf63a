//! Drawing the polynomials, and evaluating them at the holders' points.

use alloc::vec::Vec;
use core::mem;

use wiped::Wiped;

use super::{Format, MAX_HOLDERS, PlainShare};
use crate::{
    Error,
    lanes::{LANES, Lanes},
    memory::{
        limit::{MAX_SPLIT_BYTES, check_room},
        stack,
    },
};

/// The bytes of secret for which the coefficients are drawn at once.
const BLOCK: usize = 2 << 10;
const DEPTH: usize = stack::depth(1 << 10);

pub(super) fn deal(
    format: Format,
    secret: &[u8],
    threshold: usize,
    points: &[u8],
    draw: &mut dyn FnMut(&mut [u8]) -> Result<(), Error>,
) -> Result<Vec<PlainShare>, Error> {
    check(threshold, points)?;
    let len = secret.len();
    if len == 0 {
        return Err(Error::EmptySecret);
    }
    check_room(points.len(), len as u64 + 1, MAX_SPLIT_BYTES)?;
    let ((x_at, values_at), reduction) = (format.places(len), format.scalars().reduction);
    let blank = |&x: &u8| {
        let mut bytes = Wiped::zeroed(len + 1);
        bytes[x_at] = x;
        PlainShare { x, bytes }
    };
    let mut shares: Vec<_> = points.iter().map(blank).collect();
    let mut drawn = Wiped::zeroed((threshold - 1) * len.min(BLOCK));
    stack::scrubbing::<DEPTH, _>(|| {
        for (block, at) in secret.chunks(BLOCK).zip((values_at..).step_by(BLOCK)) {
            // Every coefficient is uniform, zero included. Leaving zero out would leak the secret.
            let coefficients = &mut drawn[..(threshold - 1) * block.len()];
            draw(coefficients)?;
            for PlainShare { x, bytes } in &mut shares {
                evaluate(block, coefficients, *x, reduction, &mut bytes[at..]);
            }
        }
        Ok::<_, Error>(())
    })?;
    Ok(shares)
}

fn check(threshold: usize, points: &[u8]) -> Result<(), Error> {
    let (holders, most) = (points.len(), MAX_HOLDERS);
    if holders > most {
        return Err(Error::TooManyHolders { holders, most });
    }
    if !(1..=holders).contains(&threshold) {
        return Err(Error::Threshold { threshold, holders });
    }
    let mut taken = [false; 256];
    taken[0] = true;
    let is_taken = |x: &&u8| mem::replace(&mut taken[usize::from(**x)], true);
    match points.iter().find(is_taken) {
        Some(&x) => Err(Error::Point { point: x.into() }),
        None => Ok(()),
    }
}

/// Horner's rule. The coefficients are rows as long as the secret, from x^(t − 1) down to x.
fn evaluate(secret: &[u8], coefficients: &[u8], x: u8, reduction: u8, mut values: &mut [u8]) {
    let len = secret.len();
    let rows = coefficients.chunks_exact(len);
    for start in (0..len).step_by(LANES) {
        let mut sum = Lanes::ZERO;
        for row in rows.clone() {
            sum = sum.plus(Lanes::load(row, start)).times(x, reduction);
        }
        (sum.plus(Lanes::load(secret, start))).store(&mut values, start, len);
    }
}
