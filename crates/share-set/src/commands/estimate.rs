//! How long a secret is, before any of it has been read.

use crate::format::header;
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::track::Track;

impl SetInfo {
    /// The secret's length as judged from the length of one intact file, give or take padding.
    ///
    /// This is for progress bars: nothing vouches for it. It is 0 for a piece that is no file of the set.
    pub fn secret_len_bound(&self, piece: Piece, file_len: u64) -> u64 {
        if !self.has_file(piece) {
            return 0;
        }
        let track = Track::of(self, piece);
        let keys = if self.has_key_record() {
            Track::of_keys(self, piece).full_batch_len()
        } else {
            0
        };
        let batches = file_len.saturating_sub((header::len(self.common()) + keys) as u64);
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
