//! Stage 2, continued: gathering lines that could be one wrapped key.

use wiped::Wiped;

use super::Contents;
use super::candidate::{
    Candidate, Caption, Joining, Paragraph, Rank, gap, is_digest_len, is_hex, is_usual, undecorated,
};
use crate::text::decode::{MAX_SHARES, TOO_MANY, TextError};
use crate::text::slices::count_in;

/// The widths at which `xxd`, `openssl`, `base64`, mail and terminals wrap.
const WIDTHS: [usize; 7] = [60, 64, 70, 72, 76, 78, 80];

/// A key, or as much of one as stands on one line.
pub(super) struct Token<'t> {
    pub(super) line: usize,
    pub(super) inner_line: usize,
    /// The column at which it ends.
    pub(super) end: usize,
    pub(super) rank: Rank,
    pub(super) label: Caption,
    /// Whether its line holds nothing else but quotes and bullets.
    pub(super) is_bare: bool,
    pub(super) starts_line: bool,
    pub(super) ends_line: bool,
    /// Whether it counts only as a piece of a key.
    pub(super) is_fragment: bool,
    pub(super) is_grouped: bool,
    pub(super) text: &'t [u8],
}

pub(super) fn list(mut tokens: &[Token<'_>], contents: &mut Contents) -> Result<(), TextError> {
    let sure = tokens.iter().filter(|token| token.rank == Rank::Sure);
    let widest = sure.map(|token| token.end).max().unwrap_or(0);
    while !tokens.is_empty() {
        let (len, joining) = first_paragraph(tokens, widest);
        let lines;
        (lines, tokens) = tokens.split_at(len);
        if len == 1 && lines[0].is_fragment {
            continue;
        }
        let is_list = joining != Joining::One;
        if joining == Joining::List && len > MAX_SHARES {
            return Err(TOO_MANY);
        }
        let has_parts = (2..=if is_list { MAX_SHARES } else { 256 }).contains(&len);
        let each = lines.chunks(1).filter(|_| has_parts);
        let parts: Vec<_> = each.map(candidate).collect();
        let whole = candidate(lines);
        // Lines of base64 around text are taken off one by one, unless they look wrapped.
        let is_wrapped = WIDTHS.contains(&lines[0].end) || joining == Joining::OneIfRepeated;
        let is_one_text = || is_wrapped && whole.inner_text().is_some();
        if is_list && has_parts && !is_one_text() && parts[0].inner_text().is_some() {
            for part in parts {
                contents.add(Paragraph::single(part))?;
            }
        } else if whole.rank > Rank::Word || !whole.readings.is_empty() {
            contents.add(Paragraph {
                joining,
                whole,
                parts,
            })?;
        }
    }
    Ok(())
}

/// The characters of some tokens, without the gaps between groups.
fn spelling(lines: &[Token<'_>]) -> Wiped {
    let mut spelling = Wiped::default();
    for line in lines {
        let gap = gap(line.text).filter(|_| line.is_grouped);
        (line.text.split(|&c| Some(c) == gap)).for_each(|group| spelling.push(group));
    }
    spelling
}

fn candidate(lines: &[Token<'_>]) -> Candidate {
    let (head, spelling) = (&lines[0], spelling(lines));
    let rank = match lines {
        [only] if only.is_fragment => Rank::Word,
        [only] => only.rank,
        _ => head.rank.max(Rank::of(&spelling)),
    };
    Candidate::new(head.line, rank, head.label, &spelling)
}

/// How many of the first tokens could be one key, and how likely that is. The `widest` token of
/// the text shows that none was wrapped before its column.
fn first_paragraph(tokens: &[Token<'_>], widest: usize) -> (usize, Joining) {
    let head = &tokens[0];
    let at_width = WIDTHS.contains(&head.end);
    let may_end_in_fragment = at_width || head.end >= widest;
    // Lines that add up to a usual key are one, unless a longer key ends within sight.
    let near = &tokens[..tokens.len().min(64)];
    let full = &near[..full_lines(near, may_end_in_fragment)];
    if let Some(len) =
        usual_key(near, may_end_in_fragment).filter(|&len| len >= full.len() || !is_closed(full))
    {
        // Equal lines could as well be the keys of a short secret.
        let is_equal =
            |line: &Token<'_>| line.text.len() == head.text.len() && !line.text.ends_with(b"=");
        return match near[..len].iter().all(is_equal) {
            true => (len, Joining::OneIfRepeated),
            false => (len, Joining::One),
        };
    }
    let lines = &tokens[..full_lines(tokens, may_end_in_fragment)];
    let tail = &lines[lines.len() - 1];
    // A Kubernetes Secret's hex key has 88 characters.
    let is_whole = [44, 66, 88].contains(&undecorated(&spelling(&lines[..1])).len());
    let is_note = match tail.text.len() {
        0..3 => lines.len() == 2 && !tail.text.ends_with(b"="),
        len if is_hex(tail.text) && is_hex(head.text) => is_digest_len(len) && len > 8,
        len => tail.rank == Rank::Word || tail.rank == Rank::Name && len >= 6,
    };
    let joining = match is_closed(lines) {
        _ if lines.len() == 1 || !is_note && is_usual(&spelling(lines)) => Joining::One,
        _ if is_whole => Joining::List,
        true if tail.is_fragment && !tail.is_bare && tail.rank < Rank::Random => {
            Joining::OneIfRepeated
        }
        true if at_width => Joining::One,
        true if is_note => Joining::Doubtful,
        true if lines.len() == 2 || head.end <= 32 || head.label == Caption::Key => Joining::One,
        false if !at_width => Joining::List,
        _ => Joining::OneIfRepeated,
    };
    (lines.len(), joining)
}

/// How many of the first tokens fill their lines to one column, with the shorter one below them.
fn full_lines(tokens: &[Token<'_>], may_end_in_fragment: bool) -> usize {
    let [head, second, ..] = tokens else { return 1 };
    let at_width = WIDTHS.contains(&head.end);
    // Mail may put a blank line after each that it wraps.
    let spacing = (second.inner_line - head.inner_line).min(1 + usize::from(at_width));
    let continues = |pair: &&[Token<'_>]| {
        let (above, below) = (&pair[0], &pair[1]);
        let is_piece = match below.is_bare {
            true => {
                (!below.is_fragment || may_end_in_fragment) && (at_width || !is_usual(below.text))
            }
            false if below.rank >= Rank::Random => below.text.len() != above.text.len(),
            false => {
                at_width && (below.rank == Rank::Name || is_hex(below.text) && is_hex(above.text))
            }
        };
        above.end == head.end
            && below.end <= head.end
            && below.inner_line <= above.inner_line + spacing
            && is_piece
            && follows(above, below)
    };
    // The start of a key may be short where other text stands before it.
    let is_head =
        head.rank == Rank::Sure || head.rank == Rank::Random && head.ends_line && head.end > 30;
    match is_head {
        true => 1 + tokens.windows(2).take_while(continues).count(),
        false => 1,
    }
}

/// How many of the first tokens make a usual key, however they are broken.
fn usual_key(tokens: &[Token<'_>], may_end_in_fragment: bool) -> Option<usize> {
    let continues = |pair: &&[Token<'_>]| {
        let (above, below) = (&pair[0], &pair[1]);
        let are_random = above.rank.min(below.rank) >= Rank::Random;
        let is_word = below.rank == Rank::Word && below.text.len() >= 3 && !is_hex(below.text);
        let is_note = is_word && above.rank == Rank::Sure && !WIDTHS.contains(&above.end);
        let is_hard_wrapped = !is_note
            && may_end_in_fragment
            && above.ends_line
            && above.end > 30
            && below.end < above.end;
        below.inner_line == above.inner_line + 1
            && below.text.len() < 100
            && (are_random || is_hard_wrapped)
            && follows(above, below)
    };
    let most = 1 + tokens.windows(2).take(7).take_while(continues).count();
    let is_key = |key: &[u8]| is_usual(key) && Rank::of(key) == Rank::Sure;
    (2..=most).find(|&len| is_key(&spelling(&tokens[..len])))
}

/// Whether the characters of `below` can go on from those of `above`: not after padding, and not
/// from hex to base64 or back, as from a checksum to its key.
fn follows(above: &Token<'_>, below: &Token<'_>) -> bool {
    let others =
        |text: &[u8]| count_in(text, |c| c.is_ascii_alphabetic() && !c.is_ascii_hexdigit());
    let differs = |hex: &[u8], other| hex.len() >= 24 && others(hex) == 0 && others(other) > 1;
    (below.is_bare || above.ends_line && below.starts_line)
        && (!above.text.ends_with(b"=") || below.text == b"=")
        && !differs(above.text, below.text)
        && !differs(below.text, above.text)
}

/// Whether the last of some full lines shows that a key ends there.
fn is_closed(lines: &[Token<'_>]) -> bool {
    let (head, tail) = (&lines[0], &lines[lines.len() - 1]);
    // A full line under a label is too long to be another key.
    tail.end < head.end
        || tail.text.ends_with(b"=")
        || head.label == Caption::Key && tail.text.len() > head.text.len()
}
