//! The signed header that starts every file.

use ed25519_dalek::SigningKey;
use wiped::{Wiped, same};

use crate::format::check_bytes;
use crate::format::crypto::signature::{self, PublicKey};
use crate::format::names::{Fingerprint, Piece};
use crate::format::params::{LATEST_VERSION, MAGIC, PARAMS_LEN, Params, domain, little_endian};
use crate::io::stream::Stream;

/// The parameters and the public key: what all the files of a set have in common.
pub(crate) const COMMON_LEN: usize = PARAMS_LEN + 32;
const SIGNATURE_AT: usize = COMMON_LEN + 2;
pub(crate) const PLAIN_LEN: usize = SIGNATURE_AT + 64;
pub(crate) const GUARDED_LEN: usize = PLAIN_LEN + check_bytes::check_len(PLAIN_LEN);

/// Whether `prefix` starts like a share or public file, allowing for two damaged bytes in the
/// eight that this looks at.
///
/// A file whose start is wholly lost fails this test, and [`Inputs`](crate::Inputs) may still be
/// able to use it.
pub fn has_magic(prefix: &[u8]) -> bool {
    matching(prefix, &MAGIC) >= MAGIC.len() - 2
}

/// Each place at which a magic stands, whatever a transfer made of its line feed. Only a match
/// branches.
pub(crate) fn magics(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let wanted = u64::from_be_bytes(MAGIC) >> 8;
    let searched = if bytes.is_ascii() { &[] } else { bytes };
    let words = searched.windows(MAGIC.len()).enumerate();
    words.filter_map(move |(at, word)| {
        (u64::from_be_bytes(*word.first_chunk()?) >> 8 == wanted).then_some(at)
    })
}

fn matching(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(x, y)| x == y).count()
}

/// Whether so much of `key` is the public key in `common` that it cannot be chance.
pub(crate) fn is_key_of(key: &[u8], common: &[u8]) -> bool {
    matching(key, &common[PARAMS_LEN..]) >= 12
}

pub(crate) fn fingerprint(common: &[u8]) -> Fingerprint {
    Fingerprint(blake3::derive_key(
        &domain(common[MAGIC.len()], "fingerprint"),
        common,
    ))
}

pub(crate) fn public_key(common: &[u8]) -> Option<PublicKey> {
    PublicKey::new(common[PARAMS_LEN..].try_into().ok()?)
}

/// The length of a header with these common bytes.
pub(crate) fn len(common: &[u8]) -> usize {
    if Params::claims_guard(common) {
        GUARDED_LEN
    } else {
        PLAIN_LEN
    }
}

pub(crate) fn encode(common: &[u8], piece: Piece, key: &SigningKey) -> Vec<u8> {
    let signature = signature::sign(key, &message(common, piece));
    let mut bytes = [common, &(piece.number() as u16).to_le_bytes(), &signature].concat();
    bytes.resize(len(common), 0);
    check_bytes::protect(&mut bytes, PLAIN_LEN);
    bytes
}

fn message(common: &[u8], piece: Piece) -> Vec<u8> {
    let piece = (piece.number() as u16).to_le_bytes();
    let domain = domain(common[MAGIC.len()], "header");
    [domain.as_bytes(), fingerprint(common).as_bytes(), &piece].concat()
}

/// The first bytes of an input, which may be anything, a share included. What the input lacks is zero.
pub(crate) struct Header(Wiped);

/// How far a header can be trusted.
pub(crate) enum HeaderState {
    Intact(Header),
    Mended(Header),
    Unsigned(Header),
}

impl HeaderState {
    pub(crate) fn header(&self) -> &Header {
        let (Self::Intact(header) | Self::Mended(header) | Self::Unsigned(header)) = self;
        header
    }
}

impl Header {
    /// Looks at `stream` from `at`, as if the bytes `lost` came first. It goes no further than the
    /// end of an intact header: the other end of a pipe may not write more before other pipes have been read.
    pub(crate) fn peek(stream: &mut Stream<'_>, at: u64, lost: &[u8]) -> HeaderState {
        let mut look = |len: usize| {
            let (mut header, bytes) = (
                Self(Wiped::zeroed(GUARDED_LEN)),
                stream.window(at, len - lost.len()),
            );
            header.0[..lost.len()].copy_from_slice(lost);
            header.0[lost.len()..][..bytes.len()].copy_from_slice(bytes);
            (header, lost.len() + bytes.len() == len)
        };
        let (plain, _) = look(PLAIN_LEN);
        let signed = plain.is_signed();
        if signed && !Params::claims_guard(&plain.0) {
            return HeaderState::Intact(plain);
        }
        let (mut mended, whole) = look(GUARDED_LEN);
        if signed {
            check_bytes::protect(&mut mended.0, PLAIN_LEN);
            let intact = whole && same(&mended.0, &look(GUARDED_LEN).0.0);
            return if intact {
                HeaderState::Intact(mended)
            } else {
                HeaderState::Mended(mended)
            };
        }
        check_bytes::mend(&mut mended.0, PLAIN_LEN);
        if Params::claims_guard(&mended.0) && mended.is_signed() {
            return HeaderState::Mended(mended);
        }
        HeaderState::Unsigned(plain)
    }

    pub(crate) fn common(&self) -> &[u8] {
        &self.0[..COMMON_LEN]
    }

    /// All but the check bytes.
    pub(crate) fn signed_bytes(&self) -> &[u8] {
        &self.0[..PLAIN_LEN]
    }

    pub(crate) fn piece(&self) -> Piece {
        Piece::numbered(little_endian(&self.0[COMMON_LEN..SIGNATURE_AT]) as usize)
    }

    pub(crate) fn has_magic(&self) -> bool {
        has_magic(&self.0)
    }

    pub(crate) fn newer_version(&self) -> Option<u8> {
        let version = self.0[MAGIC.len()];
        (self.0.starts_with(&MAGIC) && version > LATEST_VERSION).then_some(version)
    }

    /// Whether so much of the public key is that of `common` that it cannot be chance.
    pub(crate) fn resembles(&self, common: &[u8]) -> bool {
        is_key_of(&self.0[PARAMS_LEN..COMMON_LEN], common)
    }

    /// Whether the signature is the one for `piece` of the set with these common bytes.
    pub(crate) fn signs(&self, common: &[u8], piece: Piece) -> bool {
        let signature = &self.0[SIGNATURE_AT..PLAIN_LEN];
        public_key(common).is_some_and(|key| key.has_signed(&message(common, piece), signature))
    }

    fn is_signed(&self) -> bool {
        self.0.starts_with(&MAGIC)
            && (1..=LATEST_VERSION).contains(&self.0[MAGIC.len()])
            && self.signs(self.common(), self.piece())
    }
}
