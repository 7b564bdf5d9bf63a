//! A set's parameters: their encoding, and the limits that keep a hostile header harmless.

use gf::Field;
use ring_mp::Poly;
use shamir_mod::{Family, Scheme};

use crate::format::names::Piece;
use crate::format::shape::Shape;

/// The most holders that a set can have.
pub const MAX_HOLDERS: usize = 1000;

pub(crate) const MAGIC: [u8; 8] = *b"\x89SHM\x00\x1a\xff\n";
/// Spread sets are written in this version, and all others in version 1.
pub(crate) const LATEST_VERSION: u8 = 2;
/// The bytes of the header that come before the public key.
pub(crate) const PARAMS_LEN: usize = 36;

/// The length of the key of a short or spread set, and so of each share, parity and commitment.
pub(crate) const KEY_LEN: usize = 32;

/// The signing seed must fit in the first chunk.
pub(crate) const MIN_CHUNK: usize = 32;
pub(crate) const MAX_CHUNK: usize = 1 << 20;
/// A chunk of a spread set fills t columns.
pub(crate) const MAX_SPREAD_CHUNK: usize = 16 << 20;
/// The most that the bodies of one chunk may take, over all columns.
pub(crate) const MAX_GRID: usize = 24 << 20;
const MAX_PRIME: usize = 1103;
/// Each prime allowed under local repair, with the degree of the irreducible factors of its M_p.
/// Decoding a column takes time exponential in the distance, so g cannot be left to the header.
const EXPANSIONS: [(usize, u32); 4] = [(31, 5), (127, 7), (257, 16), (1103, 29)];

const CODES: [Family; 5] = [
    Family::Rs,
    Family::Classic,
    Family::Gevenodd,
    Family::Grdp,
    Family::Br,
];
const SHORT: u8 = 1;
const SEALED: u8 = 2;
const LOCAL_REPAIR: u8 = 4;
const SPREAD: u8 = 8;

/// What the scheme shares, and where the stream is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The stream itself.
    Direct,
    /// A key. The ciphertext is in the public file.
    Short,
    /// A key. The ciphertext is spread over the holders' files.
    Spread,
}

/// The fields of a header that describe the set. Those that its code does not use are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Params {
    pub(crate) mode: Mode,
    pub(crate) sealed: bool,
    pub(crate) local_repair: bool,
    pub(crate) family: Family,
    pub(crate) holders: usize,
    pub(crate) threshold: usize,
    pub(crate) degree: u32,
    /// The field's polynomial, or g.
    polynomial: u64,
    pub(crate) prime: usize,
    tau: usize,
    pub(crate) packet: usize,
    pub(crate) chunk: usize,
}

impl Params {
    pub(crate) fn of(scheme: &Scheme, mode: Mode, sealed: bool, chunk: usize) -> Self {
        let (field, layout) = (scheme.field(), scheme.layout());
        let expansion = layout.and_then(|layout| layout.expansion());
        let g = expansion.and_then(|(g, _)| g.to_u64());
        Self {
            mode,
            sealed,
            local_repair: expansion.is_some(),
            family: scheme.family(),
            holders: scheme.holders(),
            threshold: scheme.threshold(),
            degree: field.map_or(0, |field| field.degree()),
            polynomial: field
                .map(|field| field.polynomial().into())
                .or(g)
                .unwrap_or(0),
            prime: layout.map_or(0, |layout| layout.prime()),
            tau: expansion.map_or(0, |(_, tau)| tau),
            packet: layout.map_or(0, |layout| layout.packet()),
            chunk,
        }
    }

    pub(crate) fn version(&self) -> u8 {
        if self.mode == Mode::Spread {
            LATEST_VERSION
        } else {
            1
        }
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let flags = u8::from(self.mode == Mode::Short) * SHORT
            + u8::from(self.mode == Mode::Spread) * SPREAD
            + u8::from(self.sealed) * SEALED
            + u8::from(self.local_repair) * LOCAL_REPAIR;
        let code = CODES
            .iter()
            .position(|&family| family == self.family)
            .map_or(0, |i| i + 1);
        [
            &MAGIC[..],
            &[self.version(), flags, code as u8],
            &(self.holders as u16).to_le_bytes(),
            &(self.threshold as u16).to_le_bytes(),
            &[self.degree as u8],
            &self.polynomial.to_le_bytes(),
            &(self.prime as u16).to_le_bytes(),
            &(self.tau as u16).to_le_bytes(),
            &(self.packet as u32).to_le_bytes(),
            &(self.chunk as u32).to_le_bytes(),
        ]
        .concat()
    }

    /// The parameters and their scheme, if `bytes` are the one encoding of an allowed choice.
    pub(crate) fn decode(bytes: &[u8]) -> Option<(Self, Scheme)> {
        let number = |at: usize, len: usize| little_endian(&bytes[at..at + len]);
        let params = Self {
            mode: match bytes[9] & (SHORT | SPREAD) {
                0 => Mode::Direct,
                SHORT => Mode::Short,
                _ => Mode::Spread,
            },
            sealed: bytes[9] & SEALED != 0,
            local_repair: bytes[9] & LOCAL_REPAIR != 0,
            family: *CODES.get(usize::from(bytes[10]).checked_sub(1)?)?,
            holders: number(11, 2) as usize,
            threshold: number(13, 2) as usize,
            degree: bytes[15].into(),
            polynomial: number(16, 8),
            prime: number(24, 2) as usize,
            tau: number(26, 2) as usize,
            packet: number(28, 4) as usize,
            chunk: number(32, 4) as usize,
        };
        let scheme = params.scheme()?;
        let canonical = Self::of(&scheme, params.mode, params.sealed, params.chunk);
        let shape = params.shape(&scheme);
        let allowed = canonical.encode() == bytes
            && match params.mode {
                Mode::Spread => (MIN_CHUNK..=MAX_SPREAD_CHUNK).contains(&params.chunk),
                _ => {
                    (MIN_CHUNK..=MAX_CHUNK).contains(&params.chunk)
                        && params.chunk.is_multiple_of(shape.unit())
                }
            }
            && shape.body_len(params.chunk) <= MAX_GRID / params.columns(scheme.public_columns());
        allowed.then_some((params, scheme))
    }

    /// Whether a header that starts with `bytes` is followed by check bytes.
    pub(crate) fn claims_guard(bytes: &[u8]) -> bool {
        bytes[9] & (SHORT | LOCAL_REPAIR | SPREAD) != 0
    }

    /// Whether `bytes`, which follow a magic, state a threshold of 1 and no key. The files of such a
    /// set may hold the secret as it is.
    pub(crate) fn claims_shown_secret(bytes: &[u8]) -> bool {
        matches!(bytes, [_, flags, _, _, _, 1, 0, ..] if flags & (SHORT | SPREAD) == 0)
    }

    /// The scheme, if the format allows it.
    pub(crate) fn scheme(&self) -> Option<Scheme> {
        if self.holders > MAX_HOLDERS || (self.mode != Mode::Direct && self.family != Family::Rs) {
            return None;
        }
        let mut builder = Scheme::builder(self.family, self.threshold, self.holders);
        if self.family.is_array() {
            if self.prime > MAX_PRIME || self.packet > MAX_CHUNK {
                return None;
            }
            builder = builder.prime(self.prime).packet(self.packet);
            if self.local_repair {
                let expansion = (self.prime, self.polynomial.checked_ilog2()?);
                if self.tau != 1 || !EXPANSIONS.contains(&expansion) {
                    return None;
                }
                builder = builder.expanded(Poly::from(self.polynomial), self.tau);
            }
        } else if let (8 | 16, Ok(polynomial)) = (self.degree, self.polynomial.try_into()) {
            builder = builder.field(Field::with_polynomial(self.degree, polynomial).ok()?);
        } else {
            return None;
        }
        builder.build().ok()
    }

    pub(crate) fn shape(&self, scheme: &Scheme) -> Shape {
        match self.mode {
            Mode::Direct => Shape::shared(scheme, self.chunk),
            Mode::Short => Shape::encrypted(self.chunk, 1, 1),
            Mode::Spread => Shape::encrypted(self.chunk, self.threshold, scheme.column_unit()),
        }
    }

    /// How many records one chunk makes, over all files.
    pub(crate) fn columns(&self, public_columns: usize) -> usize {
        match self.mode {
            Mode::Direct => self.holders + public_columns,
            Mode::Short => 1,
            Mode::Spread => self.holders,
        }
    }

    /// The binary files: the shares, and then the public file, as far as the set has them.
    pub(crate) fn files(&self, public_columns: usize) -> Vec<Piece> {
        let shares = if self.mode == Mode::Short {
            0
        } else {
            self.holders
        };
        let public = (self.mode != Mode::Spread && public_columns > 0).then_some(Piece::Public);
        (1..=shares).map(Piece::Share).chain(public).collect()
    }
}

/// The string that sets a signature or a hash of this format `version` apart from all others.
pub(crate) fn domain(version: u8, purpose: &str) -> String {
    format!("shamir-mod v{version} {purpose}")
}

pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}
