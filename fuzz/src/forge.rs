//! A writer of `docs/format.md` that checks nothing and signs anything, so that hostile input gets
//! past the signatures and checksums.

use aes_gcm::{AeadInOut, Aes256Gcm, KeyInit};
use ed25519_dalek::{Signer, SigningKey};
use ring_mp::Layout;
use shamir_mod::{Family, Scheme};

/// The seed of the key that signs everything.
pub const SEED: [u8; 32] = [7; 32];
/// The flag of short shares.
pub const SHORT: u8 = 1;
/// The flag of a sealed set.
pub const SEALED: u8 = 2;
/// The flag of local repair.
pub const LOCAL_REPAIR: u8 = 4;
/// The flag of a spread set, which is in version 2.
pub const SPREAD: u8 = 8;
/// The bytes of a header from the flags to the chunk size.
pub const FIELDS_LEN: usize = 27;

/// The fields of a header that describe this scheme.
pub fn fields(scheme: &Scheme, flags: u8, chunk: usize) -> [u8; FIELDS_LEN] {
    use Family::*;
    let codes = [Rs, Classic, Gevenodd, Grdp, Br];
    let code = codes.iter().position(|&code| code == scheme.family());
    let (field, layout) = (scheme.field(), scheme.layout());
    let g = layout.and_then(|layout| layout.expansion()?.0.to_u64());
    let polynomial = field.map(|field| field.polynomial().into()).or(g);
    let flags = flags | g.map_or(0, |_| LOCAL_REPAIR);
    let parts = [
        &[flags, code.map_or(0, |code| code as u8 + 1)][..],
        &(scheme.holders() as u16).to_le_bytes(),
        &(scheme.threshold() as u16).to_le_bytes(),
        &[field.map_or(0, |field| field.degree() as u8)],
        &polynomial.unwrap_or(0).to_le_bytes(),
        &(layout.map_or(0, Layout::prime) as u16).to_le_bytes(),
        &u16::from(g.is_some()).to_le_bytes(),
        &(layout.map_or(0, Layout::packet) as u32).to_le_bytes(),
        &(chunk as u32).to_le_bytes(),
    ];
    parts.concat().try_into().expect("the widths add up")
}

/// One chunk of one column, and all that its signature covers.
#[derive(Clone, PartialEq)]
#[allow(missing_docs, reason = "the names are the format's")]
pub struct Record {
    pub column: u16,
    pub chunk: u64,
    pub length: u32,
    pub last: bool,
    pub body: Vec<u8>,
}

/// Signs for one set.
pub struct Forger {
    key: SigningKey,
    common: Vec<u8>,
    fingerprint: [u8; 32],
    /// The code of the check bytes, if the set has them.
    guard: Option<Layout>,
}

impl Forger {
    /// The set with these fields, whatever they say.
    pub fn new(fields: &[u8; FIELDS_LEN]) -> Self {
        let key = SigningKey::from_bytes(&SEED);
        let (magic, version) = (
            b"\x89SHM\x00\x1a\xff\n",
            1 + u8::from(fields[0] & SPREAD != 0),
        );
        let common = [
            &magic[..],
            &[version],
            fields,
            key.verifying_key().as_bytes(),
        ]
        .concat();
        let guard = || Layout::expanded(31, 1, &0x25.into(), 1).expect("0x25 divides M₃₁");
        Self {
            key,
            fingerprint: blake3::derive_key(&format!("shamir-mod v{version} fingerprint"), &common),
            common,
            guard: (fields[0] & (SHORT | LOCAL_REPAIR | SPREAD) != 0).then(guard),
        }
    }

    /// The header of a share, or for piece 0 of the public file.
    pub fn header(&self, piece: u16) -> Vec<u8> {
        let piece = piece.to_le_bytes();
        let signature = self.sign("header", &[&piece]);
        self.guarded([&self.common[..], &piece, &signature].concat())
    }

    /// The frame and the body.
    pub fn record(&self, record: &Record) -> Vec<u8> {
        let length = record.length.to_le_bytes();
        let hash = blake3::keyed_hash(&self.fingerprint, &record.body);
        let signed = [
            &record.column.to_le_bytes()[..],
            &record.chunk.to_le_bytes(),
            &length,
            &[record.last.into()],
            hash.as_bytes(),
        ];
        let frame = [&length[..], &self.sign("record", &signed)].concat();
        [&self.guarded(frame)[..], &record.body].concat()
    }

    /// The commitment to a short share.
    pub fn commitment(&self, holder: u16, share: &[u8]) -> [u8; 32] {
        let material = [&self.fingerprint[..], &holder.to_le_bytes(), share].concat();
        blake3::derive_key(&self.domain("commitment"), &material)
    }

    /// The body of a chunk under the key that short shares share.
    pub fn encrypted(&self, key: &[u8], chunk: u64, last: bool, plain: &[u8]) -> Vec<u8> {
        let material = [&self.fingerprint[..], key].concat();
        let key = blake3::derive_key(&self.domain("cipher key"), &material);
        let nonce = (u128::from(chunk) | u128::from(last) << 88).to_le_bytes();
        let nonce: &[u8; 12] = nonce.first_chunk().expect("12 < 16");
        let mut body = plain.to_vec();
        let cipher = Aes256Gcm::new(&key.into());
        let tag = cipher.encrypt_inout_detached(nonce.into(), &[], (&mut body[..]).into());
        body.extend(tag.expect("a chunk is short enough"));
        body
    }

    /// The line of a short share of 32 bytes.
    pub fn line(&self, holder: u16, threshold: u16, share: &[u8]) -> String {
        let payload = [&self.fingerprint[..16], share, &[0]].concat();
        let bit = |at: usize| payload[at / 8] >> (7 - at % 8) & 1;
        let symbol = |i: usize| (5 * i..5 * i + 5).fold(0, |symbol, at| symbol << 1 | bit(at));
        let head = [1, holder >> 5, holder, threshold >> 5, threshold].map(|n| n as u8);
        checksummed(&[head.to_vec(), (0..77).map(symbol).collect()].concat())
    }

    fn domain(&self, purpose: &str) -> String {
        format!("shamir-mod v{} {purpose}", self.common[8])
    }

    fn sign(&self, purpose: &str, parts: &[&[u8]]) -> [u8; 64] {
        let message = [
            self.domain(purpose).as_bytes(),
            &self.fingerprint,
            &parts.concat(),
        ]
        .concat();
        self.key.sign(&message).to_bytes()
    }

    fn guarded(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        if let Some(guard) = &self.guard {
            for group in bytes.clone().chunks(25) {
                let mut word = [0; 31];
                word[..group.len()].copy_from_slice(group);
                guard.fill_check_rows(&mut word).expect("it is one stripe");
                bytes.extend(&word[25..]);
            }
        }
        bytes
    }
}

/// The characters of a line.
pub const ALPHABET: &[u8; 32] = b"qpzry9x8gf2tvdw0s3jn54khce6mua7l";

/// A share line with a good checksum over the low five bits of each of any number of symbols.
pub fn checksummed(symbols: &[u8]) -> String {
    checksummed_as("shmod", symbols)
}

/// The same with any name before the `1`.
pub fn checksummed_as(name: &str, symbols: &[u8]) -> String {
    const GENERATOR: [u128; 5] = [
        0x3d59d273535ea62d897,
        0x7a9becb6361c6c51507,
        0x543f9b7e6c38d8a2a0e,
        0x0c577eaeccf1990d13c,
        0x1887f74f8dc71b10651,
    ];
    let feed = |r: u128, symbol: &u8| {
        let shifted = (r % (1 << 70)) << 5 ^ u128::from(symbol & 31);
        let terms = (0..5).filter(|i| r >> (70 + i) & 1 == 1);
        terms.fold(shifted, |r, i| r ^ GENERATOR[i])
    };
    let high = Vec::from_iter(name.bytes().map(|c| c >> 5));
    let fed = [&high[..], &[0], name.as_bytes(), symbols, &[0; 15]].concat();
    let sum = fed.iter().fold(1, feed) ^ 0x43381e570bf4798ab26;
    let checksum = (0..15).rev().map(|i| (sum >> (5 * i)) as u8);
    let spell = |symbol: u8| char::from(ALPHABET[usize::from(symbol & 31)]);
    let body = symbols.iter().copied().chain(checksum).map(spell);
    name.chars().chain(['1']).chain(body).collect()
}
