//! A part of a public file as one line: `shpub1`, 139 characters of data and 15 of checksum.

use super::checksum::write_line;
use super::kind::{LineKind, regroup};

/// Bytes in each line.
pub(crate) const PART_LEN: usize = 80;
/// The most lines that two symbols can number.
pub(crate) const MAX_COUNT: usize = 1023;
const TAG_LEN: usize = 6;

/// The first 30 bits of a set's fingerprint, as symbols. It sorts lines, and proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tag([u8; TAG_LEN]);

impl Tag {
    pub(crate) fn of(fingerprint: &[u8]) -> Self {
        let mut symbols = [0; TAG_LEN];
        regroup(fingerprint, 8, &mut symbols, 5);
        Self(symbols)
    }
}

/// What the lines cut from one file have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Series {
    pub(crate) tag: Tag,
    pub(crate) count: u16,
}

/// One of the lines that a public file is cut into. Nothing in it is secret.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NumberedLine {
    pub(crate) series: Series,
    /// From 1 to the series' count.
    pub(crate) number: u16,
    pub(crate) part: [u8; PART_LEN],
}

impl NumberedLine {
    /// Cuts `bytes` into lines and pads the last with zeros, unless they would be too many.
    pub(crate) fn cut(tag: Tag, bytes: &[u8]) -> Option<Vec<Self>> {
        let count =
            Some(bytes.len().div_ceil(PART_LEN)).filter(|&count| count <= MAX_COUNT)? as u16;
        let line = |(number, bytes): (u16, &[u8])| {
            let mut part = [0; PART_LEN];
            part[..bytes.len()].copy_from_slice(bytes);
            Self {
                series: Series { tag, count },
                number,
                part,
            }
        };
        Some((1..).zip(bytes.chunks(PART_LEN)).map(line).collect())
    }

    /// The line: 160 lower-case letters and digits, with no line end.
    pub(crate) fn to_text(&self) -> String {
        let text = write_line(
            LineKind::Numbered,
            [self.number, self.series.count],
            |data| {
                data[..TAG_LEN].copy_from_slice(&self.series.tag.0);
                regroup(&self.part, 8, &mut data[TAG_LEN..], 5);
            },
        );
        text.to_string()
    }

    /// Reads the symbols of a line whose checksum holds.
    pub(super) fn from_body(body: &[u8]) -> Option<Self> {
        let ([number, count], data) = LineKind::Numbered.fields(body)?;
        let (&tag, data) = data.split_first_chunk()?;
        let (tag, mut part) = (Tag(tag), [0; PART_LEN]);
        regroup(data, 5, &mut part, 8);
        (number <= count).then_some(Self {
            series: Series { tag, count },
            number,
            part,
        })
    }
}

/// Names lines by their ascending numbers: "line 2", or "lines 1 to 3, 7, 8".
pub(crate) fn listed(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(usize::to_string).collect(),
    };
    let runs: Vec<_> = numbers.chunk_by(|a, b| a + 1 == *b).flat_map(run).collect();
    let noun = if numbers.len() == 1 { "line" } else { "lines" };
    format!("{noun} {}", runs.join(", "))
}
