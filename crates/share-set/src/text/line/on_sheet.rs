//! Naming a mistyped line, and the places in it, as the printed sheet does.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::fmt;

use super::handwriting::is_mark;
use super::kind::{HEAD_LEN, LineKind, PREFIX_LEN, VERSION, in_alphabet, is_letter, symbol_of};
use super::numbered::{NumberedLine, Series};
use super::slip::{UNREADABLE, likely};
use crate::text::saved::number;

/// Characters between two spaces on a sheet.
const GROUP: usize = 5;
/// How far before and after its prefix a line's numbers are looked for.
const REACH: usize = 64;
/// With nothing to compare it to, a higher count of lines is taken for a slip.
const USUAL_COUNT: u16 = 127;

/// Where a mistyped line is on the sheet that it was copied from.
///
/// It displays as the line's name there: "line 4 on the sheet" or "share 2". The name starts with
/// "probably" if only one sign speaks for the number, and is "a numbered line" or "a share" if none does.
///
/// ```
/// let found = share_set::Typed::scan(b"Mine:\n4 shpub 1pqyq f")?;
/// let on_sheet = found[0].on_sheet().unwrap();
/// assert_eq!((found[0].line(), on_sheet.line()), (2, Some(4)));
/// assert_eq!(on_sheet.to_string(), "line 4 on the sheet");
/// # Ok::<(), share_set::TextError>(())
/// ```
#[derive(Clone, Debug)]
pub struct OnSheet {
    kind: LineKind,
    number: Option<u16>,
    is_certain: bool,
    /// The characters of the printed line that the error is about, ascending from 0.
    places: Vec<usize>,
}

impl OnSheet {
    /// `number` is that of the mended line.
    pub(super) fn new(kind: LineKind, number: Option<u16>, places: Vec<usize>) -> Self {
        Self {
            kind,
            number,
            is_certain: number.is_some(),
            places,
        }
    }

    /// The number in the margin of a numbered line, if it is beyond doubt: the line could be
    /// mended, or two of its own characters, a typed margin and its neighbours agree.
    pub fn line(&self) -> Option<usize> {
        self.likely_line().filter(|_| self.is_certain)
    }

    /// [`Self::line`], or else the best guess at it.
    pub fn likely_line(&self) -> Option<usize> {
        let number = self.number.filter(|_| self.kind == LineKind::Numbered);
        number.map(usize::from)
    }

    /// The places of the error among the printed groups of five, if it has any:
    /// "group 3, character 5 and group 20, character 1 to group 21, character 2".
    pub fn groups(&self) -> Option<String> {
        let name = |at: usize| format!("group {}, character {}", at / GROUP + 1, at % GROUP + 1);
        let runs = self.places.chunk_by(|a, b| b - a <= 1);
        let runs = runs.map(|run| match (run[0], run[run.len() - 1]) {
            (first, last) if first == last => name(first),
            (first, last) if first / GROUP == last / GROUP => format!("group {}", last / GROUP + 1),
            (first, last) => format!("{} to {}", name(first), name(last)),
        });
        (!self.places.is_empty()).then(|| Vec::from_iter(runs).join(" and "))
    }

    /// Takes a share's number from its own characters. A slip among them seldom leaves both the
    /// number and the threshold under 32.
    pub(super) fn guess_share(&mut self, signs: Signs) {
        let head = signs.head.filter(|head| head.iter().all(|&n| n < 32));
        self.number = head.map(|[index, _]| index);
    }
}

impl fmt::Display for OnSheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let doubt = if self.is_certain { "" } else { "probably " };
        match (self.kind, self.number) {
            (LineKind::Share, Some(number)) => write!(f, "{doubt}share {number}"),
            (LineKind::Share, None) => f.write_str("a share"),
            (LineKind::Numbered, Some(number)) => write!(f, "{doubt}line {number} on the sheet"),
            (LineKind::Numbered, None) => f.write_str("a numbered line"),
        }
    }
}

/// What a line that is past mending says of its number. No checksum speaks for it.
#[derive(Clone, Copy)]
pub(super) struct Signs {
    /// The two numbers that its body starts with.
    head: Option<[u16; 2]>,
    margin: Option<u16>,
}

impl Signs {
    /// Reads around a prefix that ends before byte `end` of the text.
    pub(super) fn around(text: &[u8], end: usize) -> Self {
        let (before, after) = text.split_at(end);
        Self {
            head: head(after),
            margin: margin(before),
        }
    }
}

fn head(body: &[u8]) -> Option<[u16; 2]> {
    let mut marks = body.iter().take(REACH).filter(|&&c| is_mark(c));
    let mut symbols = [0; HEAD_LEN];
    for symbol in &mut symbols {
        let c = likely(*marks.next()?);
        *symbol = (c != UNREADABLE && in_alphabet(c)).then(|| symbol_of(c))?;
    }
    let numbers = [1, 3].map(|at| u16::from(symbols[at]) << 5 | u16::from(symbols[at + 1]));
    (symbols[0] == VERSION && !numbers.contains(&0)).then_some(numbers)
}

/// The number before the prefix that `text` ends with, if it is the first word of its row.
fn margin(text: &[u8]) -> Option<u16> {
    let from = text.len().saturating_sub(REACH);
    let mut marks = (from..text.len()).rev().filter(|&at| is_mark(text[at]));
    let last = marks.nth(PREFIX_LEN)?;
    let row = (from..last).rfind(|&at| text[at] == b'\n');
    let row = &text[row.or((from == 0).then_some(0))?..=last];
    let digits = &row[row.iter().position(|&c| is_letter(c))?..];
    number(digits, 10)?.try_into().ok()
}

/// The numbered lines of a text in their order, by which those past mending are told.
#[derive(Default)]
pub(super) struct Sequence {
    /// Each legible line with its rank among all.
    legible: Vec<(usize, Series, u16)>,
    numbers: HashMap<Series, BTreeSet<u16>>,
    len: usize,
}

impl Sequence {
    /// Adds the next line, and gives its rank.
    pub(super) fn push(&mut self, line: Option<&NumberedLine>) -> usize {
        if let Some(line) = line {
            self.legible.push((self.len, line.series, line.number));
            let numbers = self.numbers.entry(line.series).or_default();
            numbers.insert(line.number);
        }
        self.len += 1;
        self.len - 1
    }

    /// Gives the illegible line of this rank the number that most signs speak for.
    pub(super) fn guess(&self, rank: usize, signs: Signs, line: &mut OnSheet) {
        let (earlier, later) =
            (self.legible).split_at(self.legible.partition_point(|l| l.0 < rank));
        let sides = [earlier.last(), later.first()];
        let series = sides.iter().flatten().next().map(|side| side.1);
        let most = series.map_or(USUAL_COUNT, |series| series.count);
        let have = series.map(|series| &self.numbers[&series]);
        let is_missing = |n: u16| have.is_none_or(|have| !have.contains(&n));

        let fits = |count: u16| count == most || (series.is_none() && count <= most);
        let own = (signs.head).and_then(|[n, count]| (n <= count && fits(count)).then_some(n));
        let [before, after] = sides.map(|side| {
            let &(at, _, n) = side.filter(|side| Some(side.1) == series)?;
            u16::try_from((usize::from(n) + rank).checked_sub(at)?).ok()
        });
        let last_missing = have
            .filter(|have| have.len() + 1 == usize::from(most))
            .and_then(|_| (1..=most).find(|&n| is_missing(n)));
        // The other lines are one sign, and by themselves one neighbour is too little.
        let others = [before, after, last_missing];
        let between = before.filter(|_| before == after);
        let votes = |n: u16| {
            let signs = [own, signs.margin].into_iter().filter(|&it| it == Some(n));
            signs.count() + usize::from(others.contains(&Some(n)))
        };
        let guesses = [own, signs.margin, between, last_missing];
        let guesses = || (guesses.into_iter().flatten()).filter(|n| (1..=most).contains(n));
        line.number = guesses().min_by_key(|&n| Reverse((votes(n), is_missing(n))));
        let mut agreed = guesses().filter(|&n| votes(n) > 1).peekable();
        line.is_certain = agreed.peek().is_some() && agreed.all(|n| Some(n) == line.number);
    }
}
