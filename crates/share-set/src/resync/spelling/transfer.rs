//! What happens to a binary file that is handled as text, told from what became of its magic.
//!
//! A magic starts with a byte above 127, has a zero and a Ctrl-Z in the middle, and ends with a line
//! feed. The time that undoing takes shows where a file has carriage returns.

use zeroize::Zeroizing;

use crate::format::params::MAGIC;
use crate::io::filter::{Filter, Step};
use crate::text::decode::Encoding;
use crate::text::slices::{first, line_feeds};

/// The most times that a file can have been through a transfer in text mode.
const MAX_TRANSFERS: usize = 3;
/// How much of a file tells whether it was recoded: less than a header, and most of a signature.
pub(crate) const RECODED_LEN: usize = 128;

/// Undoes transfers that put a carriage return before each line feed.
#[derive(Clone, Copy)]
pub(crate) struct TextMode {
    transfers: usize,
}

impl TextMode {
    /// The transfers that `head` has been through, if its magic and its other line feeds show any.
    /// One byte that was added to the magic leaves those bare.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        Self::of_magic(head).filter(|_| {
            let ends = LineEnds::count_vartime(head);
            2 * ends.pairs > ends.feeds
        })
    }

    /// The transfers that the magic alone suggests.
    pub(crate) fn of_magic(head: &[u8]) -> Option<Self> {
        let rest = head.strip_prefix(&MAGIC[..7])?;
        let transfers = first(rest, MAX_TRANSFERS + 1)
            .iter()
            .position(|&b| b != b'\r')?;
        (transfers > 0 && rest[transfers] == b'\n').then_some(Self { transfers })
    }
}

impl Filter for TextMode {
    fn step(&mut self, input: &[u8], last: bool, output: &mut [u8]) -> Step {
        let stop = input
            .len()
            .saturating_sub(if last { 0 } else { MAX_TRANSFERS });
        let (mut taken, mut made) = (0, 0);
        for run in input[..stop].split_inclusive(|&byte| byte == b'\r') {
            output[made..][..run.len()].copy_from_slice(run);
            taken += run.len();
            let mut next = input[taken..].iter().take(self.transfers);
            let added = run.ends_with(b"\r") && next.find(|&&b| b != b'\r') == Some(&b'\n');
            made += run.len() - usize::from(added);
        }
        Step { taken, made }
    }
}

/// How many line feeds some bytes hold, and how many of those follow a carriage return.
#[derive(Clone, Copy)]
pub(crate) struct LineEnds {
    pub(crate) feeds: usize,
    pub(crate) pairs: usize,
}

impl LineEnds {
    pub(crate) fn count_vartime(bytes: &[u8]) -> Self {
        Self {
            feeds: line_feeds(bytes),
            pairs: bytes.windows(2).filter(|pair| pair == b"\r\n").count(),
        }
    }

    /// Whether CRLF may have been turned into LF. In random bytes one line feed in 256 follows a
    /// carriage return, and after that change one in 65,536.
    pub(crate) fn lacks_pairs(self) -> bool {
        self.pairs <= self.feeds / 4096
    }
}

/// Whether `head` is of a file that was read as characters and written out again, as by
/// PowerShell's `>` or by an editor. Bytes that were no character in that encoding are lost.
pub(crate) fn is_recoded(head: &[u8]) -> bool {
    let (encoding, mut start) = (Encoding::of(head), Zeroizing::new(Vec::with_capacity(16)));
    encoding.characters(first(head, 64), |code| {
        if start.len() < 16 && !matches!(code, 0 | 0x20) {
            start.push(code);
        }
    });
    // The first letter may have been swallowed by the byte before it, and the zero by an editor.
    let remains = [MAGIC[2], MAGIC[3], MAGIC[5]].map(u32::from);
    let is_utf8 = str::from_utf8(head).map_or_else(|error| error.error_len().is_none(), |_| true);
    head.len() >= RECODED_LEN
        && start.windows(3).any(|codes| codes == remains)
        && (encoding.is_wide() || is_utf8 || !head.contains(&0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::stream::Stream;

    #[test]
    fn any_bytes_come_back_from_any_number_of_transfers() {
        let mut bytes = vec![0; 5000];
        blake3::Hasher::new().finalize_xof().fill(&mut bytes);
        bytes
            .iter_mut()
            .for_each(|b| *b = b"\r\r\nx"[usize::from(*b % 4)]);
        let mut sent = bytes.clone();
        for transfers in 1..=MAX_TRANSFERS {
            sent = sent
                .split(|&b| b == b'\n')
                .collect::<Vec<_>>()
                .join(&b"\r\n"[..]);
            let filter = TextMode { transfers };
            assert_eq!(*filter.apply(&sent), *bytes);
            assert_eq!(filter.over(Stream::new(&sent[..]), 1).peek(5001), bytes);
        }
    }
}
