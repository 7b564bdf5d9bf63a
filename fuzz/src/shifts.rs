//! One run of bytes lost or added in each file, and whether the untouched records suffice.

use std::ops::Range;

use share_set::{Piece, SetInfo};

use crate::{Result, Unstructured, noise};

/// Loses or adds bytes at one place, and returns the old bytes that may have been touched.
pub fn shift(input: &mut Unstructured<'_>, file: &mut Vec<u8>) -> Result<Range<usize>> {
    let at = input.int_in_range(0..=file.len())?;
    let bits = input.int_in_range(0..=20)?;
    let count: usize = input.int_in_range(1..=1 << bits)?;
    let (end, added) = match input.int_in_range(0..=5)? {
        0..=2 => (file.len().min(at + count), Vec::new()),
        3 => (at, noise(1, count)),
        4 => (at, vec![input.arbitrary()?; count]),
        _ => (at, file[at.saturating_sub(count)..at].to_vec()),
    };
    // Where the lost bytes start as those after them do, a later loss would leave the same file.
    let pairs = file[at..].iter().zip(&file[end..]).filter(|_| at < end);
    let alike = pairs.take_while(|(lost, next)| lost == next).count();
    file.splice(at..end, added);
    Ok(at..end + alike)
}

/// Whether the records outside these ranges, one for each of the set's files, give the secret.
pub fn suffice(set: &SetInfo, secret_len: usize, touched: &[(Piece, Range<usize>)]) -> bool {
    let (scheme, t, n) = (set.scheme(), set.threshold(), set.holders());
    let keyed = set.is_short() || set.is_spread();
    let (header, frame) = if keyed || set.has_local_repair() {
        (170, 86)
    } else {
        (134, 68)
    };
    let key = usize::from(keyed) * (frame + 32 * (2 * n + 1 - t + usize::from(set.is_spread())));
    let record = |length: usize| match (set.is_short(), set.is_spread()) {
        (true, _) => frame + length + 16,
        (_, true) => frame + scheme.column_len((length + 16).div_ceil(t)),
        _ => frame + scheme.column_len(length),
    };
    let spares = |lost: &Range<usize>, start, len| lost.end <= start || start + len <= lost.start;
    let has_key = |lost| spares(lost, header, key) || spares(lost, header + key, key);
    let needed = if set.is_short() { 1 } else { t };
    let (stream, size) = (
        secret_len + if set.is_sealed() { 0 } else { 32 },
        set.chunk_size(),
    );
    let has_chunk = |chunk: usize| {
        let len = record(size.min(stream - chunk * size));
        let (mut holders, mut public) = (Vec::new(), Vec::new());
        for (piece, lost) in touched {
            let columns = if keyed || *piece != Piece::Public {
                1
            } else {
                scheme.public_columns()
            };
            let start = header + 2 * key + chunk * columns * record(size);
            for column in (0..columns).filter(|column| spares(lost, start + column * len, len)) {
                match piece.share() {
                    Some(holder) => holders.push(holder),
                    None => public.push(column),
                }
            }
        }
        match keyed {
            true => holders.len() + public.len() >= needed,
            false => scheme.recoverer(&holders, &public).is_ok(),
        }
    };
    touched.iter().any(|(_, lost)| spares(lost, 0, header))
        && (!keyed || touched.iter().filter(|(_, lost)| has_key(lost)).count() >= needed)
        && (0..=stream / size).all(has_chunk)
}
