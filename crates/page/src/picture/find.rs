//! Telling pictures from other files, and finding those in a PDF.

use std::ops::Range;

use share_set::foreign::{Unreadable, recognize};

const JPEG: &[u8] = b"\xff\xd8\xff";

/// Whether a file that `seems` so is a picture by its bytes. The browser decodes it, if it can.
pub(crate) fn is_picture(head: &[u8], seems: Option<Unreadable>) -> bool {
    // The library knows a BMP only by its name, which a pasted picture may lack.
    let is_bmp = matches!(head, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]);
    is_bmp || (seems == Some(Unreadable::Picture) && recognize(head) == seems)
}

/// Where each stream of a PDF lies.
fn streams(pdf: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let find = |from: usize, word: &[u8]| {
        let at = pdf[from..].windows(word.len()).position(|w| w == word)?;
        Some(from + at)
    };
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at = find(at, b"stream")? + b"stream".len();
            let start = match pdf[at..] {
                [b'\r', b'\n', ..] => at + 2,
                [b'\n', ..] => at + 1,
                _ => continue,
            };
            let end = find(start, b"endstream")?;
            at = end + b"endstream".len();
            return Some(start..end);
        }
    })
}

/// The JPEG pictures in a PDF, which is how scanners and phones store a page.
pub(crate) fn scans(pdf: &[u8]) -> Vec<Range<usize>> {
    let is_jpeg = |stream: &Range<usize>| pdf[stream.clone()].starts_with(JPEG);
    streams(pdf).filter(is_jpeg).collect()
}
