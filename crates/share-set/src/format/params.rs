//! A set's parameters: their encoding, and the limits that keep a hostile header harmless.

use gf::Field;
use ring_mp::Poly;
use shamir_mod::{Family, Scheme};

use crate::format::record::Shape;

/// The most holders that a set can have.
pub const MAX_HOLDERS: usize = 1000;

pub(crate) const MAGIC: [u8; 8] = *b"\x89SHM\x00\x1a\xff\n";
pub(crate) const VERSION: u8 = 1;
/// The bytes of the header that come before the public key.
pub(crate) const PARAMS_LEN: usize = 36;

/// The signing seed must fit in the first chunk.
pub(crate) const MIN_CHUNK: usize = 32;
pub(crate) const MAX_CHUNK: usize = 1 << 20;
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

/// The fields of a header that describe the set. Those that its code does not use are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Params {
    pub(crate) short: bool,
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
    pub(crate) fn of(scheme: &Scheme, short: bool, sealed: bool, chunk: usize) -> Self {
        let (field, layout) = (scheme.field(), scheme.layout());
        let expansion = layout.and_then(|layout| layout.expansion());
        let g = expansion.and_then(|(g, _)| g.to_u64());
        Self {
            short,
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

    pub(crate) fn encode(&self) -> Vec<u8> {
        let flags = u8::from(self.short) * SHORT
            + u8::from(self.sealed) * SEALED
            + u8::from(self.local_repair) * LOCAL_REPAIR;
        let code = CODES
            .iter()
            .position(|&family| family == self.family)
            .map_or(0, |i| i + 1);
        [
            &MAGIC[..],
            &[VERSION, flags, code as u8],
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
            short: bytes[9] & SHORT != 0,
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
        let canonical = Self::of(&scheme, params.short, params.sealed, params.chunk);
        let shape = params.shape(&scheme);
        let allowed = canonical.encode() == bytes
            && (MIN_CHUNK..=MAX_CHUNK).contains(&params.chunk)
            && params.chunk.is_multiple_of(shape.unit())
            && shape.body_len(params.chunk) <= MAX_GRID / params.columns(&scheme);
        allowed.then_some((params, scheme))
    }

    /// Whether a header that starts with `bytes` is followed by check bytes.
    pub(crate) fn claims_guard(bytes: &[u8]) -> bool {
        bytes[9] & (SHORT | LOCAL_REPAIR) != 0
    }

    /// The scheme, if the format allows it.
    pub(crate) fn scheme(&self) -> Option<Scheme> {
        if self.holders > MAX_HOLDERS || (self.short && self.family != Family::Rs) {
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
        if self.short {
            Shape::encrypted(self.chunk)
        } else {
            Shape::shared(scheme, self.chunk)
        }
    }

    /// How many records one chunk makes, over all files.
    pub(crate) fn columns(&self, scheme: &Scheme) -> usize {
        if self.short {
            1
        } else {
            scheme.holders() + scheme.public_columns()
        }
    }
}

pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}
