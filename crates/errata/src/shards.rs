//! Finding and mending the wrong shards of an [`ErasureCoder`].
//!
//! Its parity shards are columns of the code like any other, so they are doubted like any other.

use alloc::{vec, vec::Vec};

use codes::ErasureCoder;
use wiped::Wiped;

use crate::{Decoder, Error, Report};

/// Fills in the shards that are `None`, and finds and corrects those that are silently wrong, data or
/// parity. [`Report::wrong`] names the corrected ones.
///
/// At each position of the shards, s wrong ones are corrected beside e lost ones when 2s + e is at most the
/// number of parity shards. Different shards may be wrong at different positions.
///
/// ```
/// let coder = errata::codes::ErasureCoder::new(2, 3)?;
/// let mut shards = [*b"left", *b"rite", [0; 4], [0; 4], [0; 4]];
/// coder.encode(&mut shards)?;
///
/// let mut some = shards.map(|shard| Some(shard.to_vec()));
/// (some[0], some[3]) = (None, Some(b"junk".to_vec()));
/// assert_eq!(errata::mend_shards(&coder, &mut some)?.wrong(), [3]);
/// assert_eq!(some, shards.map(|shard| Some(shard.to_vec())));
/// # Ok::<(), errata::Error>(())
/// ```
///
/// More damage than that is refused, or is taken for less damage to other data. With as many lost shards as
/// there are parity shards, nothing is left to check with, and a wrong shard gives wrong data.
///
/// # Errors
/// [`Error::Uncorrectable`] past the bound, and [`Error::Code`] for what [`ErasureCoder::shard_len`]
/// refuses. The shards are then as they were.
pub fn mend_shards(coder: &ErasureCoder, shards: &mut [Option<Vec<u8>>]) -> Result<Report, Error> {
    let given: Vec<_> = shards.iter().map(Option::as_deref).collect();
    let (report, found) = decode(coder, &given)?;
    for (j, bytes) in found {
        let shard = shards[j].get_or_insert_with(|| vec![0; bytes.len()]);
        shard.copy_from_slice(&bytes);
    }
    Ok(report)
}

/// As [`mend_shards`], in place, for a set of which no shard is lost.
///
/// # Errors
/// As [`mend_shards`].
pub fn correct_shards<T: AsRef<[u8]> + AsMut<[u8]>>(
    coder: &ErasureCoder,
    shards: &mut [T],
) -> Result<Report, Error> {
    let given: Vec<_> = shards.iter().map(|shard| Some(shard.as_ref())).collect();
    let (report, found) = decode(coder, &given)?;
    for (j, bytes) in found {
        shards[j].as_mut().copy_from_slice(&bytes);
    }
    Ok(report)
}

/// The true bytes of the lost and the wrong shards. Those that are right are never copied, which takes a
/// second pass once the wrong ones are known.
fn decode(
    coder: &ErasureCoder,
    shards: &[Option<&[u8]>],
) -> Result<(Report, Vec<(usize, Wiped)>), Error> {
    let len = coder.shard_len(shards.iter().copied())?;
    let (present, lost): (Vec<_>, Vec<_>) = (0..shards.len()).partition(|&j| shards[j].is_some());
    let inputs: Vec<_> = shards.iter().copied().flatten().collect();
    let mut found = Vec::new();
    let mut find = |wanted: &[usize]| {
        let start = found.len();
        found.extend(wanted.iter().map(|&j| (j, Wiped::zeroed(len))));
        let mut outputs: Vec<_> = found[start..].iter_mut().map(|(_, to)| &mut **to).collect();
        Decoder::new(coder.code(), &present, &[], wanted)?.decode(&inputs, &mut outputs)
    };
    let report = find(&lost)?;
    if !report.wrong().is_empty() {
        find(report.wrong())?;
    }
    Ok((report, found))
}
