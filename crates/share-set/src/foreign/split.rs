//! Making shares that other tools can combine.

use std::io::{Read, Write};
use std::sync::Mutex;

use base64ct::{Base64, Encoding};
use shamir_mod::Generator;
use shamir_mod::plain::{self, MAX_HOLDERS, PlainShare};
use wiped::Wiped;
use zeroize::Zeroizing;

use super::vault::UNMISTAKABLE_HEX;
use super::{ForeignError, Format, chunk_and_workers, threshold_one};
use crate::error::{Error, Result};
use crate::format::names::Piece;
use crate::io::run::Run;
use crate::io::stack::try_scrubbed;
use crate::io::stream::Stream;
use crate::io::workers::{Halt, drive, lock};
use crate::text::decode::MAX_TEXT_LEN;

/// Checks that a foreign set can have these numbers. Call it before creating any file.
///
/// # Errors
///
/// There are more than 255 holders, or the threshold is not from 1 to their number.
pub fn check_split(threshold: usize, holders: usize) -> Result<()> {
    if holders > MAX_HOLDERS {
        return Err(ForeignError::TooManyHolders(holders).into());
    }
    if !(1..=holders).contains(&threshold) {
        return Err(Error::Threshold { threshold, holders });
    }
    Ok(())
}

/// Splits a secret of any size as `gfsplit` does, and returns its length.
///
/// The first output gets x = 1 and belongs in `NAME.001`, and so on. After an error the outputs
/// are incomplete, and should be discarded.
///
/// # Errors
///
/// The numbers fail [`check_split`], or reading or writing fails.
pub fn split_gfshare<R: Read + Send, W: Write + Send>(
    secret: R,
    threshold: usize,
    outputs: &mut [W],
    run: Run<'_>,
) -> Result<u64> {
    check_split(threshold, outputs.len())?;
    let points: Vec<u8> = (1..=u8::MAX).take(outputs.len()).collect();
    try_scrubbed(|| deal_gfshare(secret, threshold, &points, outputs, run))
}

/// Splits a secret as Vault does, and returns each share in base64.
///
/// The secret may be as long as lets all the shares fit in one text of 16 MiB.
///
/// At a threshold of 1, a secret of 32 bytes is its own share, with no x, as in Vault. A share with
/// an x that would be taken for such a one, as that of 31 bytes would, is given twice, with two
/// values of x and a space between.
///
/// # Errors
///
/// The numbers fail [`check_split`], or the secret is empty, too long or cannot be read.
pub fn split_vault<R: Read + Send>(
    secret: R,
    threshold: usize,
    holders: usize,
) -> Result<Vec<Zeroizing<String>>> {
    check_split(threshold, holders)?;
    try_scrubbed(|| vault_keys(secret, threshold, holders))
}

fn vault_keys<R: Read + Send>(
    secret: R,
    threshold: usize,
    holders: usize,
) -> Result<Vec<Zeroizing<String>>> {
    let limit = (MAX_TEXT_LEN / holders - "\r\n".len()) / 4 * 3 - 1;
    let mut whole = Wiped::zeroed(limit + 1);
    let mut stream = Stream::new(secret);
    let len = stream.fill(&mut whole);
    match stream.take_error() {
        Some(error) => return Err(Error::ReadSecret(error)),
        None if len == 0 => return Err(ForeignError::EmptySecret.into()),
        None if len > limit => return Err(ForeignError::SecretTooLong { limit }.into()),
        None => {}
    }
    let encode = |key: &[u8]| Zeroizing::new(Base64::encode_string(key));
    if threshold == 1 && len == threshold_one::WHOLE_LEN {
        return Ok((0..holders).map(|_| encode(&whole[..len])).collect());
    }
    let points = vault_points(len, holders);
    let mut rng = Generator::from_os()?;
    let shares =
        plain::Format::VAULT.split_at_points(&whole[..len], threshold, &points, &mut rng)?;
    drop(whole);
    let line = |share: PlainShare| {
        let key = encode(share.as_bytes());
        if threshold > 1 || !threshold_one::are_whole(&[share.as_bytes()]) {
            return key;
        }
        let mut twin = Wiped::copy_of(share.as_bytes());
        twin[len] = if share.x() == 1 { 2 } else { 1 };
        Zeroizing::new([&key[..], &encode(&twin)].join(" "))
    };
    Ok(shares.into_iter().map(line).collect())
}

/// 1, 2, 3, …, unless a share is so short that its base64 might pass for hex. Then the points
/// that end it with a letter beyond `f` come first.
fn vault_points(secret_len: usize, holders: usize) -> Vec<u8> {
    let mut points: Vec<u8> = (1..=u8::MAX).collect();
    if secret_len % 3 == 2 && (secret_len + 1) / 3 * 4 < UNMISTAKABLE_HEX {
        points.sort_by_key(|x| matches!(x % 64, 0..=5 | 26..=31 | 52..=61));
    }
    points.truncate(holders);
    points
}

fn deal_gfshare<R: Read + Send, W: Write + Send>(
    secret: R,
    threshold: usize,
    points: &[u8],
    outputs: &mut [W],
    run: Run<'_>,
) -> Result<u64> {
    let scheme = Format::Gfshare.scheme(threshold, points)?;
    let dealer = scheme.dealer();
    let (chunk, workers) = chunk_and_workers(1 + points.len(), &run);
    let input = Mutex::new((Stream::new(secret), 0));
    let outputs: Vec<Mutex<&mut W>> = outputs.iter_mut().map(Mutex::new).collect();
    let failed = |holder, source| Error::WritePiece {
        piece: Piece::Share(holder),
        source,
    };

    // Column 0 is the secret and column i share i. Each has the gate of its number.
    let columns = || {
        (0..=points.len())
            .map(|i| Wiped::staggered(chunk, 0, i))
            .collect::<Vec<_>>()
    };
    drive(1 + points.len(), workers, columns, |columns, ticket| {
        let (plain, shares) = columns.split_at_mut(1);
        ticket.wait(0)?;
        let len = {
            let (stream, done) = &mut *lock(&input);
            let len = stream.fill(&mut plain[0]);
            if let Some(error) = stream.take_error() {
                return Err(Error::ReadSecret(error).into());
            }
            *done += len as u64;
            run.report(*done);
            len
        };
        let pass = |now: bool| (now && len == chunk).then(|| ticket.pass(0));
        pass(!run.draws_in_order());
        let mut shares: Vec<&mut [u8]> = shares.iter_mut().map(|share| &mut share[..len]).collect();
        run.rng()
            .and_then(|mut rng| dealer.deal(&plain[0][..len], &mut rng, &mut shares, &mut []))
            .map_err(Error::from)?;
        pass(run.draws_in_order());
        for ((holder, share), output) in (1..).zip(shares).zip(&outputs) {
            ticket.wait(holder)?;
            lock(output)
                .write_all(share)
                .map_err(|source| failed(holder, source))?;
            ticket.pass(holder);
        }
        (len == chunk).then_some(()).ok_or(Halt::Last)
    })?;
    for (holder, output) in (1..).zip(&outputs) {
        lock(output)
            .flush()
            .map_err(|source| failed(holder, source))?;
    }
    Ok(lock(&input).1)
}
