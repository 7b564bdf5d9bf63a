//! Short and spread sets: the scheme shares a key, and the files hold the stream under that key.

use shamir_mod::Error;
use shamir_mod::rand_core::CryptoRng;
use wiped::{Wiped, same};
use zeroize::Zeroizing;

use crate::format::crypto::cipher::{Cipher, TAG_LEN};
use crate::format::crypto::{Width, self_check};
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::params::{KEY_LEN, domain};
use crate::format::record::Verified;
use crate::text::line::ShareLine;

/// A share of the key that meets its commitment in a signed key record.
pub(crate) struct VerifiedShare(ShareLine);

impl VerifiedShare {
    pub(crate) fn line(&self) -> &ShareLine {
        &self.0
    }
}

/// The key's parities, and then a commitment to each share. None of it is secret.
#[derive(Clone, PartialEq)]
pub(crate) struct KeyRecord(Vec<u8>);

impl KeyRecord {
    /// What a key record says, without the share that ends it in a holder's file.
    pub(crate) fn of(set: &SetInfo, record: &Verified<'_>) -> Self {
        Self(record.body()[..KEY_LEN * (set.public_columns() + set.holders())].into())
    }

    /// `line`, if it is a share that the dealer of `set` made.
    pub(crate) fn verify(&self, set: &SetInfo, line: &ShareLine) -> Option<VerifiedShare> {
        self.vouches_for(set, line)
            .then(|| VerifiedShare(line.clone()))
    }

    fn vouches_for(&self, set: &SetInfo, line: &ShareLine) -> bool {
        let mut commitments = self.0.chunks(KEY_LEN).skip(set.public_columns());
        let stored = line
            .index()
            .checked_sub(1)
            .and_then(|index| commitments.nth(index));
        stored.is_some_and(|stored| same(stored, &commitment(set, line)))
    }
}

/// Everything that the dealer of such a set knows, but for the signing key.
pub(crate) struct Keys {
    lines: Vec<ShareLine>,
    record: KeyRecord,
    cipher: Cipher,
    chunk_size: usize,
}

impl Keys {
    /// Draws a key and shares it.
    pub(crate) fn deal(set: &SetInfo, rng: &mut impl CryptoRng) -> Result<Self, Error> {
        let mut key = Wiped::zeroed(KEY_LEN);
        rng.fill_bytes(&mut key);
        let mut shares = Wiped::zeroed(KEY_LEN * set.holders());
        let mut record = vec![0; KEY_LEN * set.scheme().public_columns()];
        set.scheme().dealer().deal(
            &key,
            rng,
            &mut columns(&mut shares),
            &mut columns(&mut record),
        )?;
        let lines = lines(set, &shares);
        record.extend(lines.iter().flat_map(|line| commitment(set, line)));
        Ok(Self::new(set, &key, lines, KeyRecord(record)))
    }

    /// Recovers the key and all of its shares from different shares that `record` has verified.
    /// `None` means that the dealer signed a record that does not agree with itself.
    pub(crate) fn recover(
        set: &SetInfo,
        record: KeyRecord,
        given: &[&VerifiedShare],
    ) -> Result<Option<Self>, Error> {
        let holders: Vec<_> = given.iter().map(|share| share.0.index()).collect();
        let given: Vec<_> = given.iter().map(|share| &share.0.share()[..]).collect();
        let public: Vec<_> = (0..set.scheme().public_columns()).collect();
        let parities: Vec<_> = record.0.chunks(KEY_LEN).take(public.len()).collect();
        let mut key = Wiped::zeroed(KEY_LEN);
        let mut shares = Wiped::zeroed(KEY_LEN * set.holders());
        let rebuilder = set.scheme().rebuilder(&holders, &public)?;
        let findings = rebuilder.rebuild(&given, &parities, &mut key, &mut columns(&mut shares));
        let lines = lines(set, &shares);
        // With every commitment met, each quorum finds this same key.
        let agrees = findings.is_ok_and(|findings| findings.is_clean())
            && lines.iter().all(|line| record.vouches_for(set, line));
        Ok(agrees.then(|| Self::new(set, &key, lines, record)))
    }

    fn new(set: &SetInfo, key: &[u8], lines: Vec<ShareLine>, record: KeyRecord) -> Self {
        let key = derive("cipher key", set, &[key]);
        Self {
            lines,
            record,
            // Whoever makes or opens a set has refused by now, if no width is right.
            cipher: Cipher::new(self_check::cipher().unwrap_or(Width::Narrow), &key),
            chunk_size: set.chunk_size(),
        }
    }

    /// The shares that holders keep as lines: all of a short set, and none of any other.
    pub(crate) fn short_shares(keys: Option<&Self>, set: &SetInfo) -> Vec<ShareLine> {
        let keys = keys.filter(|_| set.is_short());
        keys.map_or_else(Vec::new, |keys| keys.lines.clone())
    }

    /// The body of the key record in the file of `piece`.
    pub(crate) fn stored(&self, piece: Piece) -> Wiped {
        let mut body = Wiped::copy_of(&self.record.0);
        if let Piece::Share(holder) = piece {
            body.push(self.lines[holder - 1].share());
        }
        body
    }

    /// Encrypts one chunk, as [`Cipher::encrypt`] does.
    pub(crate) fn encrypt(&self, chunk: u64, plain: Option<&[u8]>, sealed: &mut [u8]) {
        self.cipher
            .encrypt(self.nonce(chunk, sealed.len() - TAG_LEN), plain, sealed);
    }

    /// Decrypts one chunk, as [`Cipher::decrypt`] does.
    pub(crate) fn decrypt(&self, chunk: u64, sealed: Option<&[u8]>, room: &mut [u8]) -> bool {
        self.cipher
            .decrypt(self.nonce(chunk, room.len() - TAG_LEN), sealed, room)
    }

    fn nonce(&self, chunk: u64, length: usize) -> [u8; 12] {
        let mut nonce = [0; 12];
        nonce[..8].copy_from_slice(&chunk.to_le_bytes());
        nonce[11] = u8::from(length < self.chunk_size);
        nonce
    }
}

fn columns(bytes: &mut [u8]) -> Vec<&mut [u8]> {
    bytes.chunks_mut(KEY_LEN).collect()
}

fn lines(set: &SetInfo, shares: &[u8]) -> Vec<ShareLine> {
    let each = (1..).zip(shares.as_chunks().0);
    each.map(|(holder, share)| line_of(set, holder, share))
        .collect()
}

/// A holder's share of the key.
pub(crate) fn line_of(set: &SetInfo, holder: usize, share: &[u8; KEY_LEN]) -> ShareLine {
    let (threshold, prefix) = (set.threshold() as u16, set.fingerprint().prefix());
    ShareLine::new(holder as u16, threshold, prefix, share)
}

fn commitment(set: &SetInfo, line: &ShareLine) -> [u8; KEY_LEN] {
    *derive(
        "commitment",
        set,
        &[&(line.index() as u16).to_le_bytes(), line.share()],
    )
}

fn derive(purpose: &str, set: &SetInfo, parts: &[&[u8]]) -> Zeroizing<[u8; 32]> {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key(&domain(
        set.version(),
        purpose,
    )));
    hasher.update(set.fingerprint().as_bytes());
    for part in parts {
        hasher.update(part);
    }
    Zeroizing::new(hasher.finalize().into())
}
