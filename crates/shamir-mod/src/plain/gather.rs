//! Checking that byte strings can be the shares of one split.

use alloc::vec::Vec;

use super::{Format, MAX_HOLDERS, solve::solve};
use crate::{
    Error, Recovered,
    encoding::fault::{Fault, PassedOver},
    memory::{reveal_equal, stack},
};

pub(super) fn recover(
    format: Format,
    threshold: usize,
    shares: &[&[u8]],
) -> Result<Recovered, Error> {
    // The first share at each point.
    let room = shares.len().min(MAX_HOLDERS);
    let (mut points, mut columns) = (Vec::with_capacity(room), Vec::with_capacity(room));
    let mut passed_over = Vec::new();
    for (index, bytes) in shares.iter().enumerate() {
        let (found, expected) = (bytes.len(), shares[0].len());
        if found < 2 {
            return Err(Error::ShortShare { index, found });
        }
        if found != expected {
            return Err(Error::UnequalShares {
                index,
                expected,
                found,
            });
        }
        let (x_at, values_at) = format.places(found - 1);
        let (x, values) = (bytes[x_at], &bytes[values_at..][..found - 1]);
        if x == 0 {
            return Err(Error::ZeroPoint { index });
        }
        let Some(earlier) = points.iter().position(|&point| point == x) else {
            points.push(x);
            columns.push(values);
            continue;
        };
        let original = columns[earlier];
        if !stack::scrubbing::<{ stack::depth(1 << 10) }, _>(|| reveal_equal(values, original)) {
            let first = shares.iter().position(|share| share[x_at] == x);
            let indices = [first.unwrap_or(index), index];
            return Err(Error::ConflictingShares { indices, x });
        }
        let fault = Fault::Repeated;
        passed_over.push(PassedOver { index, fault });
    }

    let (have, need) = (points.len(), threshold);
    if threshold == 0 {
        let holders = have;
        return Err(Error::Threshold { threshold, holders });
    }
    if have < need {
        return Err(match passed_over.is_empty() {
            true => Error::TooFewShares { have, need },
            false => Error::NoQuorum {
                have,
                need: Some(need),
                passed_over,
            },
        });
    }
    let (secret, liars) = solve(format.scalars(), &points, &columns, have - need)?;
    Ok(Recovered {
        secret,
        liars,
        mended: Vec::new(),
        passed_over,
    })
}
