//! The columns that one file holds, and what the signature of each record covers.

use std::ops::Range;
use std::sync::Arc;

use ed25519_dalek::SigningKey;
use errata::LocalDecoder;
use wiped::Wiped;
use zeroize::Zeroizing;

use crate::format::crypto::{Width, hash, self_check, signature};
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::params::{KEY_LEN, domain};
use crate::format::shape::{LENGTH_LEN, PLAIN_FRAME, Shape};

/// Where a record belongs. Its signature covers all of this.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// Which of the track's columns, from 0.
    pub(crate) column: usize,
    pub(crate) chunk: u64,
    pub(crate) length: usize,
}

/// The columns that one file holds. For each chunk it has a batch of records, one for each column.
#[derive(Clone)]
pub(crate) struct Track {
    pub(crate) set: SetInfo,
    pub(crate) piece: Piece,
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
            piece,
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
            piece,
            shape: Shape::of_keys(len),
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

    pub(crate) fn full_batch_len(&self) -> usize {
        self.batch_len(self.shape.chunk)
    }

    /// Room for a full batch. Each `slot` gets a place of its own in the cache.
    pub(crate) fn buffer(&self, slot: usize) -> Wiped {
        Wiped::staggered(self.full_batch_len(), self.shape.frame, slot)
    }

    /// Where a record lies in its batch.
    pub(crate) fn range(&self, column: usize, length: usize) -> Range<usize> {
        let len = self.shape.record_len(length);
        column * len..(column + 1) * len
    }

    /// Writes the frame of a record whose body is in place.
    pub(crate) fn sign(&self, record: &mut [u8], place: Place, key: &SigningKey) {
        let signature = signature::sign(key, &self.message(&self.hash(record), place));
        record[LENGTH_LEN..PLAIN_FRAME].copy_from_slice(&signature);
        self.shape.complete_frame(record, place.length);
    }

    /// The hash of a record's body.
    pub(crate) fn hash(&self, record: &[u8]) -> blake3::Hash {
        hash::keyed(
            self_check::hash().unwrap_or(Width::Narrow),
            self.set.fingerprint().as_bytes(),
            &record[self.shape.frame..],
        )
    }

    /// What is signed. It is wiped, because a small body can be guessed from its hash.
    pub(crate) fn message(&self, hash: &blake3::Hash, place: Place) -> Zeroizing<Vec<u8>> {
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
