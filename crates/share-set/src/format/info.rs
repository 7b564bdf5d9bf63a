//! A set, as its headers describe it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use shamir_mod::{Family, Scheme};

use crate::format::crypto::signature::PublicKey;
use crate::format::header;
use crate::format::names::{Fingerprint, Piece};
use crate::format::params::{Mode, PARAMS_LEN, Params};
use crate::format::shape::Shape;

/// The length of the signing seed, which starts the stream of a set that is not sealed.
pub(crate) const SEED_LEN: usize = 32;

/// The signed parameters of a set. Cloning is cheap.
#[derive(Clone)]
pub struct SetInfo(Arc<Inner>);

struct Inner {
    common: Vec<u8>,
    params: Params,
    shape: Shape,
    public_columns: usize,
    /// Built when first needed: it can take 60 KiB, and a directory can hold thousands of sets.
    scheme: OnceLock<Scheme>,
    key: PublicKey,
    fingerprint: Fingerprint,
}

impl SetInfo {
    /// The set whose headers start with `common`, if the format allows it.
    pub(crate) fn decode(common: &[u8]) -> Option<Self> {
        let (params, scheme) = Params::decode(&common[..PARAMS_LEN])?;
        Some(Self::new(params, &scheme, header::public_key(common)?))
    }

    pub(crate) fn new(params: Params, scheme: &Scheme, key: PublicKey) -> Self {
        let common = [&params.encode()[..], key.as_bytes()].concat();
        let fingerprint = header::fingerprint(&common);
        Self(Arc::new(Inner {
            common,
            params,
            shape: params.shape(scheme),
            public_columns: scheme.public_columns(),
            scheme: OnceLock::new(),
            key,
            fingerprint,
        }))
    }

    /// The hash of the public key and of every parameter.
    pub fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }

    /// The version of the file format.
    pub fn version(&self) -> u8 {
        self.0.params.version()
    }

    /// How many shares recover the secret.
    pub fn threshold(&self) -> usize {
        self.0.params.threshold
    }

    /// How many shares there are.
    pub fn holders(&self) -> usize {
        self.0.params.holders
    }

    /// The code that the shares are dealt with.
    pub fn code(&self) -> Family {
        self.0.params.family
    }

    /// The scheme, with every parameter of the code.
    pub fn scheme(&self) -> &Scheme {
        self.0.scheme.get_or_init(|| self.new_scheme())
    }

    /// m, if the code is over GF(2^m).
    pub fn field_degree(&self) -> Option<u32> {
        Some(self.0.params.degree).filter(|&degree| degree > 0)
    }

    /// p, if the code is an array code.
    pub fn prime(&self) -> Option<usize> {
        Some(self.0.params.prime).filter(|&prime| prime > 0)
    }

    /// How many bytes are shared and signed at a time.
    pub fn chunk_size(&self) -> usize {
        self.0.params.chunk
    }

    /// Whether the shares are lines of text, and the secret is encrypted in the public file.
    pub fn is_short(&self) -> bool {
        self.0.params.mode == Mode::Short
    }

    /// Whether the secret is encrypted, and each holder's file has a share of the key and about a
    /// t-th of the ciphertext.
    pub fn is_spread(&self) -> bool {
        self.0.params.mode == Mode::Spread
    }

    /// Whether the signing key was thrown away, so that nobody can forge or repair the set.
    pub fn is_sealed(&self) -> bool {
        self.0.params.sealed
    }

    /// Whether each file can mend a little damage by itself.
    pub fn has_local_repair(&self) -> bool {
        self.0.params.local_repair
    }

    /// Whether the set has a public file.
    pub fn has_public_file(&self) -> bool {
        !self.is_spread() && self.public_columns() > 0
    }

    /// Every share, and then the public file if there is one.
    pub fn pieces(&self) -> Vec<Piece> {
        let public = self.has_public_file().then_some(Piece::Public);
        (1..=self.holders())
            .map(Piece::Share)
            .chain(public)
            .collect()
    }

    /// The pieces that are binary files.
    pub(crate) fn files(&self) -> Vec<Piece> {
        self.0.params.files(self.public_columns())
    }

    /// Whether the scheme shares a key, whose parities and commitments follow each header.
    pub(crate) fn has_key_record(&self) -> bool {
        self.0.params.mode != Mode::Direct
    }

    pub(crate) fn has_file(&self, piece: Piece) -> bool {
        match piece {
            Piece::Share(holder) => !self.is_short() && (1..=self.holders()).contains(&holder),
            Piece::Public => self.has_public_file(),
        }
    }

    pub(crate) fn common(&self) -> &[u8] {
        &self.0.common
    }

    pub(crate) fn params(&self) -> &Params {
        &self.0.params
    }

    pub(crate) fn shape(&self) -> Shape {
        self.0.shape
    }

    pub(crate) fn public_columns(&self) -> usize {
        self.0.public_columns
    }

    /// The scheme, for a caller that does not want the set to keep it.
    pub(crate) fn new_scheme(&self) -> Scheme {
        self.0.params.scheme().expect("the parameters were checked")
    }

    /// How many records one chunk makes, over all files.
    pub(crate) fn columns(&self) -> usize {
        self.0.params.columns(self.public_columns())
    }

    /// The memory of a worker that holds a chunk and this many full `records`.
    pub(crate) fn footprint(&self, records: usize) -> usize {
        // The scheme works on at least a stripe of each column at once.
        let scratch = 2 * self.holders() * self.shape().column_unit();
        let (shape, chunk) = (self.shape(), self.chunk_size());
        records * shape.record_len(chunk) + shape.padded_len(chunk) + scratch
    }

    pub(crate) fn key(&self) -> &PublicKey {
        &self.0.key
    }

    /// How many bytes of the stream come before the secret.
    pub(crate) fn seed_len(&self) -> usize {
        if self.is_sealed() { 0 } else { SEED_LEN }
    }
}

impl fmt::Debug for SetInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SetInfo")
            .field(&self.0.fingerprint)
            .field(&self.0.params)
            .finish()
    }
}
