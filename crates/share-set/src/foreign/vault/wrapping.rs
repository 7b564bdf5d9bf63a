//! Stage 2, continued: gathering lines that could be one wrapped key.

use wiped::Wiped;

use super::candidate::{
    Block, Candidate, Label, Rank, Shape, is_digest_len, is_hex, is_usual, undecorated,
};
use super::unwrap::inner_text;
use super::{Listing, MAX_CANDIDATES, TOO_MANY};
use crate::text::decode::TextError;

/// The widths at which `xxd`, `openssl`, `base64`, mail and terminals wrap.
const WIDTHS: [usize; 7] = [60, 64, 70, 72, 76, 78, 80];

/// A key, or as much of one as stands on one row.
pub(super) struct Token<'t> {
    pub(super) line: usize,
    pub(super) row: usize,
    /// The column at which it ends.
    pub(super) end: usize,
    pub(super) rank: Rank,
    pub(super) label: Label,
    /// Whether its row holds nothing else.
    pub(super) may_continue: bool,
    pub(super) is_grouped: bool,
    pub(super) text: &'t [u8],
}

pub(super) fn list(
    mut tokens: &[Token<'_>],
    depth: usize,
    listing: &mut Listing,
) -> Result<(), TextError> {
    while !tokens.is_empty() {
        let (len, shape) = first_block(tokens);
        let lines;
        (lines, tokens) = tokens.split_at(len);
        let is_list = shape != Shape::One;
        if shape == Shape::List && len > MAX_CANDIDATES {
            return Err(TOO_MANY);
        }
        let has_parts = (2..=if is_list { MAX_CANDIDATES } else { 256 }).contains(&len);
        let parts: Vec<_> = lines
            .chunks(1)
            .filter(|_| has_parts)
            .map(candidate)
            .collect();
        let whole = candidate(lines);
        // Lines of base64 around text are taken off one by one, unless they look wrapped.
        let is_wrapped = WIDTHS.contains(&lines[0].end) || shape == Shape::OneIfRepeated;
        if is_list
            && has_parts
            && !(is_wrapped && inner_text(&whole).is_some())
            && inner_text(&parts[0]).is_some()
        {
            parts
                .into_iter()
                .try_for_each(|part| listing.add(Block::single(part), depth))?;
        } else if whole.rank > Rank::Word || !whole.readings.is_empty() {
            listing.add(
                Block {
                    shape,
                    whole,
                    parts,
                },
                depth,
            )?;
        }
    }
    Ok(())
}

fn spelling(lines: &[Token<'_>]) -> Wiped {
    let mut spelling = Wiped::default();
    lines.iter().for_each(|line| line.spell(&mut spelling));
    spelling
}

fn candidate(lines: &[Token<'_>]) -> Candidate {
    Candidate::new(
        lines[0].line,
        lines[0].rank,
        lines[0].label,
        &spelling(lines),
    )
}

/// How many of the first tokens could be one key, and how likely that is.
fn first_block(tokens: &[Token<'_>]) -> (usize, Shape) {
    // Lines that add up to a usual key are one, unless a longer key ends within sight.
    let near = &tokens[..tokens.len().min(64)];
    let near_full = full_lines(near);
    if !(near_full > 1 && is_closed(&near[..near_full]))
        && let Some(len) = usual_key(near)
    {
        return (len, Shape::One);
    }
    let lines = &tokens[..full_lines(tokens)];
    let (head, tail) = (&lines[0], &lines[lines.len() - 1]);
    let at_width = WIDTHS.contains(&head.end);
    // A Kubernetes Secret's hex key has 88 characters.
    let is_whole =
        is_usual(&spelling(&lines[..1])) || [44, 66, 88].contains(&undecorated(head.text).len());
    let is_note = match tail.text.len() {
        0..3 => lines.len() == 2 && !tail.text.ends_with(b"="),
        len if is_hex(tail.text) && is_hex(head.text) => is_digest_len(len) && len > 8,
        len => !tail.is_grouped && (tail.rank == Rank::Word || tail.rank == Rank::Name && len >= 6),
    };
    let shape = match is_closed(lines) {
        _ if lines.len() == 1 || is_usual(&spelling(lines)) => Shape::One,
        _ if is_whole => Shape::List,
        true if at_width => Shape::One,
        true if is_note => Shape::Doubtful,
        true if lines.len() == 2 || head.end <= 32 || head.label == Label::Key => Shape::One,
        false if !at_width => Shape::List,
        _ => Shape::OneIfRepeated,
    };
    (lines.len(), shape)
}

/// How many of the first tokens fill their rows to one column, with the shorter one below them.
fn full_lines(tokens: &[Token<'_>]) -> usize {
    let [head, second, ..] = tokens else { return 1 };
    // Mail may put a blank line after each that it wraps.
    let spacing = (second.row - head.row).min(1 + usize::from(WIDTHS.contains(&head.end)));
    let continues = |pair: &&[Token<'_>]| {
        let (above, below) = (&pair[0], &pair[1]);
        above.end == head.end
            && below.end <= head.end
            && below.row <= above.row + spacing
            && follows(above, below)
    };
    match head.rank {
        Rank::Sure => 1 + tokens.windows(2).take_while(continues).count(),
        _ => 1,
    }
}

/// How many of the first tokens make a usual key, however they are broken.
fn usual_key(tokens: &[Token<'_>]) -> Option<usize> {
    let continues = |pair: &&[Token<'_>]| {
        pair[1].row == pair[0].row + 1
            && pair[0].rank >= Rank::Random
            && pair[1].rank >= Rank::Random
            && follows(&pair[0], &pair[1])
    };
    let most = 1 + tokens.windows(2).take(7).take_while(continues).count();
    let is_short = |len: &usize| tokens[len - 1].text.len() < 100;
    (2..=most)
        .take_while(is_short)
        .find(|&len| is_usual(&spelling(&tokens[..len])))
}

/// Whether the characters of `below` can go on from those of `above`: not after padding, and not
/// from hex to base64 or back, as from a checksum to its key.
fn follows(above: &Token<'_>, below: &Token<'_>) -> bool {
    let others = |token: &Token<'_>| {
        token
            .text
            .iter()
            .filter(|c| c.is_ascii_alphabetic() && !c.is_ascii_hexdigit())
            .count()
    };
    let differs = |hex: &Token<'_>, other: &Token<'_>| {
        hex.text.len() >= 24 && others(hex) == 0 && others(other) > 1
    };
    below.may_continue
        && (!above.text.ends_with(b"=") || below.text == b"=")
        && !differs(above, below)
        && !differs(below, above)
}

/// Whether the last of some full lines shows that a key ends there.
fn is_closed(lines: &[Token<'_>]) -> bool {
    let (head, tail) = (&lines[0], &lines[lines.len() - 1]);
    // A full line under a label is too long to be another key.
    let is_labelled =
        head.label == Label::Key || head.label == Label::Other && WIDTHS.contains(&head.end);
    tail.end < head.end
        || tail.text.ends_with(b"=")
        || is_labelled && tail.text.len() > head.text.len()
}
