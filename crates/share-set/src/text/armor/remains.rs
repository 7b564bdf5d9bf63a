//! What is left of a block of armor that has lost too much to be found as one.

use crate::text::armor::base64::LINE_LEN;
use crate::text::armor::find::{Block, Boundary};
use crate::text::armor::is_digit;
use crate::text::slices::holds;

/// Narrower lines cannot be told from words.
const MIN_WIDTH: usize = 24;

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = text.split(|c| !is_digit(c));
    words.filter(|word| !word.is_empty())
}

/// How many digits a line of `block` has, as it is wrapped in `text`.
pub(crate) fn width(text: &[u8], block: &Block) -> usize {
    let widths = words(&text[block.body.clone()]).take(4).map(<[u8]>::len);
    widths.max().unwrap_or(0).max(MIN_WIDTH)
}

/// The first line of `notes`, from 1, that is a boundary of ours or has digits as armor does,
/// in lines of the usual width or of `width`. The blocks of other programs and the headers of a
/// mail have such lines too, and do not count. Nor does a single one, unless it touches one of the
/// `blocks`, which are given in order by their first and last lines.
pub(crate) fn first_line(notes: &[u8], width: usize, blocks: &[(usize, usize)]) -> Option<usize> {
    let is_armor = |word: &[u8]| {
        let is_unwrapped = width.min(word.len()) > 2 * LINE_LEN;
        let has = |case: fn(&u8) -> bool| word.iter().any(case);
        (word.len() == LINE_LEN || word.len() == width || is_unwrapped)
            && has(u8::is_ascii_lowercase)
            && has(u8::is_ascii_uppercase)
    };
    let touches = |number: usize| {
        let next = blocks.partition_point(|&(_, last)| last + 1 < number);
        (blocks.get(next)).is_some_and(|&(first, _)| first <= number + 1)
    };
    let (mut is_foreign, mut is_header, mut follows) = (false, false, false);
    for (number, line) in (1..).zip(notes.split(|&c| c == b'\n')) {
        if is_boundary(line) {
            return Some(number);
        }
        let has = |mark| line.contains(&b'-') && holds(line, mark);
        is_foreign |= has("-BEGIN ");
        is_header = starts_header(line) || (is_header && line.starts_with(b" "));
        let count = match is_foreign || is_header {
            true => 0,
            false => words(line).filter(|word| is_armor(word)).count(),
        };
        // One such word among others may be a password, or a digest.
        match (count, follows) {
            (0, _) => {}
            (_, true) => return Some(number - 1),
            (1, false) if words(line).count() > 1 => {}
            (1, false) if line.len() <= 2 * LINE_LEN && !touches(number) => {}
            _ => return Some(number),
        }
        follows = count > 0;
        is_foreign &= !has("-END ");
    }
    None
}

/// Whether `line` is a boundary of ours and nothing else, unlike a note that mentions one.
fn is_boundary(line: &[u8]) -> bool {
    let start = line.iter().position(u8::is_ascii_alphanumeric);
    let rest = &line[start.map_or(0, |start| start.saturating_sub(1))..];
    Boundary::at(rest).is_some_and(|found| found.ours && words(&rest[found.len..]).count() == 0)
}

/// Whether `line` starts like `DKIM-Signature:`.
fn starts_header(line: &[u8]) -> bool {
    let name = (line.iter()).take_while(|&&c| c.is_ascii_alphanumeric() || c == b'-');
    let (name, rest) = line.split_at(name.count());
    rest.starts_with(b":") && (name.contains(&b'-') || name == b"Autocrypt")
}
