//! How long a secret or a file is, before any of it has been read or written.

use ed25519_dalek::SigningKey;

use crate::error::{Error, Result};
use crate::format::crypto::signature::PublicKey;
use crate::format::header;
use crate::format::info::{SEED_LEN, SetInfo};
use crate::format::names::Piece;
use crate::format::track::Track;
use crate::text::armor::Label;
use crate::text::armor::write::armored_len;
use crate::write::options::SplitOptions;

impl SplitOptions {
    /// The exact length of the file that [`split`](crate::split) writes for `piece`, armor included,
    /// if the secret has `secret_len` bytes. A length beyond `u64::MAX` is given as that.
    ///
    /// # Errors
    ///
    /// Those of [`Self::files`], and [`Error::NoSuchPiece`] for a piece that is not among them.
    pub fn file_len(&self, piece: Piece, secret_len: u64) -> Result<u64> {
        self.files()?;
        // No length depends on the key.
        let key = SigningKey::from_bytes(&[0; SEED_LEN]).verifying_key();
        let set_for = |only| {
            let key = PublicKey::new(key).expect("a seed gives no key of small order");
            let planned = self.plan(only);
            planned.map(|(params, scheme)| SetInfo::new(params, &scheme, key))
        };
        let mut set = set_for(None)?;
        let stream = secret_len.saturating_add(set.seed_len() as u64);
        if stream < set.chunk_size() as u64 {
            set = set_for(Some(stream as usize))?;
        }
        set.file_len(piece, secret_len, self.is_armored())
            .ok_or(Error::NoSuchPiece { piece })
    }
}

impl SetInfo {
    /// The exact length of this set's file for `piece`, `armored` or not, if the secret has
    /// `secret_len` bytes. A length beyond `u64::MAX` is given as that.
    ///
    /// There is none for a piece that is no file of the set.
    pub fn file_len(&self, piece: Piece, secret_len: u64, armored: bool) -> Option<u64> {
        let track = self.has_file(piece).then(|| Track::of(self, piece))?;
        let stream = u128::from(secret_len) + self.seed_len() as u128;
        let chunk = self.chunk_size() as u128;
        let ends = self.start_len(piece) + track.batch_len((stream % chunk) as usize);
        let len = ends as u128 + stream / chunk * track.full_batch_len() as u128;
        let len = match (armored, piece) {
            (false, _) => len,
            (true, Piece::Share(_)) => armored_len(Label::Share, len),
            (true, Piece::Public) => armored_len(Label::Public, len),
        };
        Some(len.try_into().unwrap_or(u64::MAX))
    }

    /// How many bytes of a file come before its chunks.
    fn start_len(&self, piece: Piece) -> usize {
        let keys = self.has_key_record().then(|| Track::of_keys(self, piece));
        header::len(self.common()) + keys.map_or(0, |keys| keys.full_batch_len())
    }

    /// The secret's length as judged from the length of one intact file, give or take padding.
    ///
    /// This is for progress bars: nothing vouches for it. It is 0 for a piece that is no file of the set.
    pub fn secret_len_bound(&self, piece: Piece, file_len: u64) -> u64 {
        if !self.has_file(piece) {
            return 0;
        }
        let track = Track::of(self, piece);
        let batches = file_len.saturating_sub(self.start_len(piece) as u64);
        let batch = track.full_batch_len() as u64;
        let last = track
            .shape
            .length_bound((batches % batch) as usize / track.columns);
        (batches / batch)
            .saturating_mul(self.chunk_size() as u64)
            .saturating_add(last as u64)
            .saturating_sub(self.seed_len() as u64)
    }
}
