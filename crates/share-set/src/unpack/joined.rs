//! Cutting binary files that were joined to each other and to texts.

use crate::format::header::{PLAIN_LEN, has_magic, magics};

use crate::io::filter::Filter;
use crate::report::Problem;
use crate::resync::find::remains::Sweep;
use crate::resync::spelling::transfer::TextMode;
use crate::resync::spelling::{HEAD_LEN, Provenance};
use crate::text::decode::{MAX_SHARES, TOO_MANY, TextError, is_text};
use crate::text::slices::{first, leading, trailing};
use crate::unpack::Unpacker;
use crate::unpack::carriage_returns::{lacks_returns, may_lack_returns, restore};
use crate::unpack::outline::{End, HEADER_ROOM, MAX_HEADERS, Outline};
use crate::unpack::part::{HeldFile, Part, Parts, Streamable, files, unusable};

/// Where files start, as far as the search went.
pub(super) struct Starts {
    pub(super) places: Vec<usize>,
    /// The limit that ended it early.
    error: Option<TextError>,
}

/// The longest end of `bytes` that is a text.
fn text_at_end(bytes: &[u8]) -> usize {
    if is_text(first(bytes, HEAD_LEN)) && !has_magic(bytes) {
        return 0;
    }
    plain_end(bytes)
}

fn is_plain(byte: &u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

/// Where the printable ASCII starts that `bytes` end with.
fn plain_end(bytes: &[u8]) -> usize {
    bytes.len() - trailing(bytes, is_plain).len()
}

impl Unpacker {
    /// Where the binary files in `bytes` start: at each magic whose header's signature holds,
    /// unless it lies in the body of another set's file.
    pub(super) fn starts(&mut self, bytes: &[u8]) -> Starts {
        self.headers.next_turn();
        let (mut places, mut error) = (Vec::new(), None);
        // A file that shows its secret may hold the files of another set.
        let mut showing: Option<(Outline, usize)> = None;
        let mut sweep = Sweep::new(bytes, 0, true);
        for at in magics(bytes) {
            if !self.headers.spend(1) {
                error = Some(TextError::TooManyShares { limit: MAX_HEADERS });
                break;
            }
            let head = first(&bytes[at..], 2 * HEADER_ROOM);
            let undone = TextMode::of_magic(head).map(|filter| filter.apply(head));
            let Some(outline) = self.outliner.of(undone.as_deref().unwrap_or(head)) else {
                continue;
            };
            let is_inside = |(outer, end): &(Outline, usize)| {
                at < *end && outer.set.fingerprint() != outline.set.fingerprint()
            };
            if showing.as_ref().is_some_and(is_inside)
                || sweep.hides(at, &outline.set, &mut self.headers)
            {
                continue;
            }
            if places.len() == MAX_SHARES {
                error = Some(TOO_MANY);
                break;
            }
            places.push(at);
            let end = match outline.end_in(&bytes[at..]) {
                End::At(len) => at + len,
                End::Beyond | End::Lost => bytes.len(),
            };
            sweep = Sweep::new(bytes, end, true);
            showing = outline.may_show_secret().then_some((outline, end));
        }
        Starts { places, error }
    }

    /// Finds the files that start at `starts`, and whatever stands before and between them.
    pub(super) fn joined(
        &mut self,
        bytes: &[u8],
        starts: Starts,
        provenance: &Provenance,
    ) -> Parts {
        if let Some(error) = starts.error {
            return unusable(error);
        }
        let starts = starts.places;
        let mut found = Parts::new();
        let before = &bytes[..starts.first().copied().unwrap_or(bytes.len())];
        if has_magic(before) {
            self.file(before, 0, provenance, &mut found);
        } else {
            self.between(before, provenance, &mut found);
        }
        let ends = starts.iter().skip(1).copied().chain([bytes.len()]);
        for (&start, end) in starts.iter().zip(ends) {
            if found.len() > MAX_SHARES {
                break;
            }
            self.file(&bytes[start..end], start, provenance, &mut found);
        }
        let is_alone = found.len() == 1;
        for file in files(&mut found) {
            match file.offset {
                Some(_) if is_alone => file.offset = None,
                Some(_) => file.provenance.problems.push(Problem::Joined),
                None => {}
            }
        }
        found
    }

    /// Takes what is in the text at the end of `bytes`, but for what is the body of a file.
    fn between(&mut self, bytes: &[u8], provenance: &Provenance, found: &mut Parts) {
        let mut from = text_at_end(bytes);
        if from < bytes.len() && !bytes.is_ascii() {
            let mut sweep = Sweep::new(bytes, 0, true);
            if let Some(remains) = sweep.before(bytes.len(), &mut self.headers) {
                // A text may also stand before the file, as in a mail.
                let note = leading(first(bytes, remains.frame), is_plain);
                // Only a header parts it from the frame. Without one it is an earlier record's body.
                if from == 0 && note.len() + PLAIN_LEN / 2 <= remains.frame {
                    self.take(note, provenance, found);
                }
                from = remains.sure.min(bytes.len()).max(plain_end(bytes));
            }
        }
        self.take(&bytes[from..], provenance, found);
    }

    fn take(&mut self, text: &[u8], provenance: &Provenance, found: &mut Parts) {
        // Base64 inside base64 is nobody's accident, and must not recurse.
        found.extend(self.text(text, !provenance.from_base64));
    }

    /// Takes the file that `bytes` start with, and what follows it.
    fn file(&mut self, bytes: &[u8], offset: usize, provenance: &Provenance, found: &mut Parts) {
        let mut provenance = provenance.clone();
        let end_of = |this: &mut Self, bytes: &[u8]| {
            let outline = this.outliner.of(bytes);
            let end = outline.as_ref().map(|outline| outline.end_in(bytes));
            (outline, end.unwrap_or(End::Lost))
        };
        // The bare line feeds of a text after it can hide that a short file was in text mode.
        let shows_mode = TextMode::of(first(bytes, HEAD_LEN)).is_some();
        let undone = TextMode::of_magic(bytes).map(|filter| filter.apply(bytes));
        let undone = undone.filter(|undone| {
            shows_mode || matches!(end_of(self, undone).1, End::At(end) if end < undone.len())
        });
        let (bytes, is_undone) = (undone.as_deref().unwrap_or(bytes), undone.is_some());
        let (_, end) = end_of(self, bytes);
        let restored = (is_undone || may_lack_returns(bytes, end))
            .then(|| restore(bytes, &mut self.outliner, &mut self.trials))
            .flatten();
        let bytes = restored.as_deref().unwrap_or(bytes);
        let (outline, end) = end_of(self, bytes);
        provenance.problems.extend(match (is_undone, &restored) {
            (true, _) => Some(Problem::TextMode),
            (false, Some(_)) => Some(Problem::ReturnsRestored),
            (false, None) => None,
        });
        if !is_undone && outline.is_some() && lacks_returns(bytes, end) {
            provenance.problems.push(Problem::ReturnsLost);
        }

        let (mut len, mut after) = (bytes.len(), Parts::new());
        match end {
            End::At(end) if end < len && has_magic(&bytes[end..]) => {
                // The next file, whose header is damaged.
                let rest = &bytes[end..];
                let next = HeldFile::new(rest, offset + end, provenance.clone());
                after.push(Part::File(next));
                self.between(rest, &provenance, &mut after);
                len = end;
            }
            End::At(end) if end <= len => {
                self.between(&bytes[end..], &provenance, &mut after);
                // Anything else may be the end of a file that has gained bytes.
                let is_blank = bytes[end..].trim_ascii().is_empty() && !provenance.from_base64;
                if is_blank || (!after.is_empty() && text_at_end(&bytes[end..]) == 0) {
                    len = end;
                }
            }
            _ if outline.as_ref().is_some_and(Outline::may_show_secret) => {}
            _ if outline.is_some() => {
                self.take(&bytes[text_at_end(bytes)..], &provenance, &mut after)
            }
            _ => self.between(bytes, &provenance, &mut after),
        }
        let mut file = HeldFile::new(&bytes[..len], offset, provenance);
        // Text mode shows only at the very start of an input.
        if restored.is_some() || (is_undone && (offset > 0 || !shows_mode)) {
            file.streamable = Streamable::No;
        }
        found.push(Part::File(file));
        found.extend(after);
    }
}
