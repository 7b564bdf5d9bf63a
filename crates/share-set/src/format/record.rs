//! Records: one chunk of one column, as a frame (length and signature) and then a body.

use std::sync::Arc;

use ed25519_dalek::SigningKey;
use errata::LocalDecoder;
use shamir_mod::Scheme;
use wiped::Wiped;
use zeroize::Zeroizing;

use crate::format::check_bytes;
use crate::format::crypto::cipher::TAG_LEN;
use crate::format::crypto::{hash, signature};
use crate::format::info::SetInfo;
use crate::format::keys::KEY_LEN;
use crate::format::names::Piece;
use crate::format::params::{domain, little_endian};

const LENGTH_LEN: usize = 4;
pub(crate) const PLAIN_FRAME: usize = LENGTH_LEN + 64;
pub(crate) const GUARDED_FRAME: usize = PLAIN_FRAME + check_bytes::check_len(PLAIN_FRAME);
/// The most bytes that a file may lose or gain at one place, at the cost of no other record.
pub(crate) const REACH: u64 = 1 << 20;

/// How long a record is, given the unpadded length of its chunk.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The length of every chunk but the last, which is always shorter.
    pub(crate) chunk: usize,
    pub(crate) frame: usize,
    /// Each `unit` bytes of the chunk and its `tag` make `column_unit` bytes of the body.
    unit: usize,
    column_unit: usize,
    tag: usize,
}

impl Shape {
    pub(crate) fn shared(scheme: &Scheme, chunk: usize) -> Self {
        let guarded = scheme
            .layout()
            .is_some_and(|layout| layout.expansion().is_some());
        let frame = if guarded { GUARDED_FRAME } else { PLAIN_FRAME };
        Self {
            chunk,
            frame,
            unit: scheme.secret_unit(),
            column_unit: scheme.column_unit(),
            tag: 0,
        }
    }

    /// The ciphertext and its tag are cut into `parts` of whole symbols.
    pub(crate) fn encrypted(chunk: usize, parts: usize, symbol: usize) -> Self {
        Self {
            chunk,
            frame: GUARDED_FRAME,
            unit: parts * symbol,
            column_unit: symbol,
            tag: TAG_LEN,
        }
    }

    /// The bytes of a body that the scheme works on at once.
    pub(crate) fn column_unit(self) -> usize {
        self.column_unit
    }

    pub(crate) fn unit(self) -> usize {
        self.unit
    }

    pub(crate) fn is_last(self, length: usize) -> bool {
        length < self.chunk
    }

    pub(crate) fn padded_len(self, length: usize) -> usize {
        (length + self.tag).next_multiple_of(self.unit)
    }

    pub(crate) fn body_len(self, length: usize) -> usize {
        (length + self.tag).div_ceil(self.unit) * self.column_unit
    }

    pub(crate) fn record_len(self, length: usize) -> usize {
        self.frame + self.body_len(length)
    }

    /// The longest chunk that a record of `record_len` bytes can hold.
    pub(crate) fn length_bound(self, record_len: usize) -> usize {
        (record_len.saturating_sub(self.frame) / self.column_unit * self.unit)
            .saturating_sub(self.tag)
    }

    /// The length that the frame at the start of `bytes` gives, if it is a possible one.
    pub(crate) fn stated_length(self, bytes: &[u8]) -> Option<usize> {
        let frame = self.mended_frame(bytes.get(..self.frame)?);
        let length = little_endian(&frame[..LENGTH_LEN]) as usize;
        (length <= self.chunk).then_some(length)
    }

    /// The length in these [`PLAIN_FRAME`] bytes, if they could be a frame of this shape.
    #[inline]
    pub(crate) fn framed_length_vartime(self, frame: &[u8]) -> Option<usize> {
        framed_length_vartime(frame, self.chunk)
    }

    fn mended_frame(self, record: &[u8]) -> [u8; GUARDED_FRAME] {
        let mut frame = [0; GUARDED_FRAME];
        frame[..self.frame].copy_from_slice(&record[..self.frame]);
        check_bytes::mend(&mut frame[..self.frame], PLAIN_FRAME);
        frame
    }

    /// Writes what surrounds the signature in a frame, and says whether that changed anything.
    fn complete_frame(self, record: &mut [u8], length: usize) -> bool {
        let frame = &mut record[..self.frame];
        let mut before = [0; GUARDED_FRAME];
        before[..self.frame].copy_from_slice(frame);
        frame[..LENGTH_LEN].copy_from_slice(&(length as u32).to_le_bytes());
        check_bytes::protect(frame, PLAIN_FRAME);
        *frame != before[..self.frame]
    }
}

/// The length, of at most `bound`, in these [`PLAIN_FRAME`] bytes, if they could be a frame as it was
/// written: a signature ends in a number below 2^253, and is not mostly zeros.
#[inline]
pub(crate) fn framed_length_vartime(frame: &[u8], bound: usize) -> Option<usize> {
    let (length, signature) = frame.split_first_chunk()?;
    let length = u32::from_le_bytes(*length) as usize;
    let zeros = || signature.iter().filter(|&&byte| byte == 0).count();
    (length <= bound && signature[63] <= 0x10 && signature[..8] != [0; 8] && zeros() <= 12)
        .then_some(length)
}

/// Whether the frame that starts `bytes` has what could be an honest signature of some set.
pub(crate) fn seems_signed_vartime(bytes: &[u8]) -> bool {
    signature::is_plausible_vartime(&bytes[LENGTH_LEN..PLAIN_FRAME])
}

/// Whether the frame that starts `bytes` is followed by its check bytes.
pub(crate) fn is_guarded_vartime(bytes: &[u8]) -> bool {
    bytes.first_chunk::<GUARDED_FRAME>().is_some_and(|stored| {
        let mut frame = Zeroizing::new(*stored);
        check_bytes::protect(&mut *frame, PLAIN_FRAME);
        *frame == *stored
    })
}

/// Where a record belongs. Its signature covers all of this.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// Which of the track's columns, from 0.
    pub(crate) column: usize,
    pub(crate) chunk: u64,
    pub(crate) length: usize,
}

/// As much of a record as it takes to try its signature at any place.
pub(crate) struct Digest {
    /// What was taken for a frame may be a part of a share.
    frame: Zeroizing<[u8; GUARDED_FRAME]>,
    hash: Zeroizing<blake3::Hash>,
    length: usize,
}

/// The state in which a record was found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Health {
    Intact,
    Mended,
    Lost,
}

/// The columns that one file holds. For each chunk it has a batch of records, one for each column.
#[derive(Clone)]
pub(crate) struct Track {
    set: SetInfo,
    pub(crate) shape: Shape,
    first_column: usize,
    pub(crate) columns: usize,
    pub(crate) local: Option<Arc<LocalDecoder>>,
}

impl Track {
    pub(crate) fn of(set: &SetInfo, piece: Piece) -> Self {
        let (first_column, columns) = match piece {
            Piece::Share(holder) => (holder, 1),
            Piece::Public if set.is_short() => (0, 1),
            Piece::Public => (set.holders() + 1, set.public_columns()),
        };
        Self {
            set: set.clone(),
            shape: set.shape(),
            first_column,
            columns,
            local: None,
        }
    }

    /// The key record, which is stored twice. In a holder's file it ends with their share of the key.
    pub(crate) fn of_keys(set: &SetInfo, piece: Piece) -> Self {
        let (first_column, shares) = match piece {
            Piece::Share(holder) => (set.holders() + 2 * holder - 1, 1),
            Piece::Public => (1, 0),
        };
        let len = KEY_LEN * (set.public_columns() + set.holders() + shares);
        Self {
            set: set.clone(),
            shape: Shape {
                tag: 0,
                ..Shape::encrypted(len, 1, 1)
            },
            first_column,
            columns: 2,
            local: None,
        }
    }

    pub(crate) fn batch_len(&self, length: usize) -> usize {
        self.columns * self.shape.record_len(length)
    }

    pub(crate) fn full_record_len(&self) -> usize {
        self.shape.record_len(self.shape.chunk)
    }

    pub(crate) fn holders(&self) -> usize {
        self.set.holders()
    }

    pub(crate) fn full_batch_len(&self) -> usize {
        self.batch_len(self.shape.chunk)
    }

    /// Writes the frame of a record whose body is in place.
    pub(crate) fn sign(&self, record: &mut [u8], place: Place, key: &SigningKey) {
        let signature = signature::sign(key, &self.message(&self.hash(record), place));
        record[LENGTH_LEN..PLAIN_FRAME].copy_from_slice(&signature);
        self.shape.complete_frame(record, place.length);
    }

    /// The hash of a record's body.
    fn hash(&self, record: &[u8]) -> blake3::Hash {
        hash::keyed(
            self.set.fingerprint().as_bytes(),
            &record[self.shape.frame..],
        )
    }

    /// Whether the signature in `frame` vouches for a body with this hash at this place.
    fn vouches(&self, frame: &[u8], hash: &blake3::Hash, place: Place) -> bool {
        self.set
            .key()
            .has_signed(&self.message(hash, place), &frame[LENGTH_LEN..PLAIN_FRAME])
    }

    /// Whether a record is byte for byte as it was written.
    pub(crate) fn is_intact(&self, record: &[u8], place: Place) -> bool {
        let mut frame = [0; GUARDED_FRAME];
        frame[..self.shape.frame].copy_from_slice(&record[..self.shape.frame]);
        !self.shape.complete_frame(&mut frame, place.length)
            && self.vouches(record, &self.hash(record), place)
    }

    /// The digest of a record of unknown place, once it has mended what it can.
    pub(crate) fn digest(&self, record: &[u8], length: usize) -> Box<Digest> {
        let repaired = self.local.as_ref().and_then(|code| {
            let mut copy = Wiped::copy_of(record);
            let repair = code.repair_vartime(&mut copy[self.shape.frame..], &[]);
            repair.is_ok().then_some(copy)
        });
        Box::new(Digest {
            frame: Zeroizing::new(self.shape.mended_frame(record)),
            hash: Zeroizing::new(self.hash(repaired.as_deref().unwrap_or(record))),
            length,
        })
    }

    /// Whether `digest` is that of the record with this number, counted through the track.
    pub(crate) fn is_record(&self, digest: &Digest, number: u64) -> bool {
        let place = Place {
            column: (number % self.columns as u64) as usize,
            chunk: number / self.columns as u64,
            length: digest.length,
        };
        self.vouches(&*digest.frame, &digest.hash, place)
    }

    /// Checks a record, and mends it if it can do that alone. A lost record is left as it was.
    pub(crate) fn check(&self, record: &mut [u8], place: Place) -> Health {
        if self.vouches(record, &self.hash(record), place) {
            let changed = self.shape.complete_frame(record, place.length);
            return if changed {
                Health::Mended
            } else {
                Health::Intact
            };
        }
        if self.shape.frame == PLAIN_FRAME {
            return Health::Lost;
        }
        let mut mended = Wiped::copy_of(record);
        let (frame, body) = mended.split_at_mut(self.shape.frame);
        check_bytes::mend(frame, PLAIN_FRAME);
        let repaired = self
            .local
            .as_ref()
            .is_none_or(|code| code.repair_vartime(body, &[]).is_ok());
        if !repaired || !self.vouches(&mended, &self.hash(&mended), place) {
            return Health::Lost;
        }
        record.copy_from_slice(&mended);
        self.shape.complete_frame(record, place.length);
        Health::Mended
    }

    /// What is signed. It is wiped, because a small body can be guessed from its hash.
    fn message(&self, hash: &blake3::Hash, place: Place) -> Zeroizing<Vec<u8>> {
        let (fingerprint, domain) = (self.set.fingerprint(), domain(self.set.version(), "record"));
        let parts = [
            domain.as_bytes(),
            fingerprint.as_bytes(),
            &((self.first_column + place.column) as u16).to_le_bytes(),
            &place.chunk.to_le_bytes(),
            &(place.length as u32).to_le_bytes(),
            &[u8::from(self.shape.is_last(place.length))],
            hash.as_bytes(),
        ];
        Zeroizing::new(parts.concat())
    }
}
