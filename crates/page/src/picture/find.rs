//! Telling pictures from other files, and finding those in a PDF.

use std::ops::Range;

const JPEG: &[u8] = b"\xff\xd8\xff";

/// JPEG, PNG, GIF, WebP, BMP, TIFF, JPEG XL, HEIC or AVIF. The browser decodes them, if it can.
pub(crate) fn is_picture(head: &[u8]) -> bool {
    let signatures: [(usize, &[u8]); 11] = [
        (0, JPEG),
        (0, b"\x89PNG\r\n"),
        (0, b"GIF87a"),
        (0, b"GIF89a"),
        (8, b"WEBPVP8"),
        (0, b"II*\0"),
        (0, b"MM\0*"),
        (4, b"JXL \r\n"),
        (4, b"ftyphei"),
        (4, b"ftypmif1"),
        (4, b"ftypavif"),
    ];
    let has = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    signatures.iter().any(|&(at, mark)| has(at, mark)) || (has(0, b"BM") && has(6, &[0; 4]))
}

pub(crate) fn is_pdf(head: &[u8]) -> bool {
    head.starts_with(b"%PDF-")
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
