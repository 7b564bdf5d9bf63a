//! Putting a public file together from the numbered lines of any number of inputs.
//!
//! Inputs may disagree about a line, by a wrong guess at a mistyped one or by forgery. Counting
//! copies only orders the search: the signatures say which is right.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::format::packed::unpack;
use crate::report::Problem;
use crate::text::line::error::LineError;
use crate::text::line::numbered::{NumberedLine, PART_LEN, Series, Tag};
use crate::text::line::typed::{Content, Typed};

/// How many lines one call may put through signature checks after a first try has failed.
const RETRIED_LINES: usize = 16 << 10;

/// The numbered lines of one input, all of one series. Beside an error, they are a guess.
struct Contribution {
    input: usize,
    lines: Vec<Arc<NumberedLine>>,
    error: Option<LineError>,
}

/// What came of the lines of one series.
pub(crate) struct Pooled {
    pub(crate) tag: Tag,
    /// The public file, every signature of which holds.
    pub(crate) file: Option<Vec<u8>>,
    /// Each input and what is wrong with it, those with sound lines first.
    pub(crate) inputs: Vec<(usize, Vec<Problem>)>,
}

/// Takes the numbered lines out of `typed`, and puts each series together.
pub(crate) fn pool(typed: &mut Vec<(usize, Typed)>) -> Vec<Pooled> {
    let mut pools = BTreeMap::<Series, Vec<Contribution>>::new();
    let is_numbered = |(_, typed): &mut (_, Typed)| matches!(typed.content, Content::Numbered(_));
    for (input, typed) in typed.extract_if(.., is_numbered) {
        if let (Content::Numbered(lines), error) = (typed.content, typed.error) {
            let pool = pools.entry(lines[0].series).or_default();
            pool.push(Contribution {
                input,
                lines,
                error,
            });
        }
    }
    let mut budget = RETRIED_LINES;
    let settled = |(series, given)| settle(series, given, &mut budget);
    pools.into_iter().map(settled).collect()
}

fn settle(series: Series, mut given: Vec<Contribution>, budget: &mut usize) -> Pooled {
    given.sort_by_key(|given| given.error.is_some());
    let (versions, count) = (versions(series, &given), series.count.into());
    let missing: Vec<usize> = (1..=count).filter(|n| versions[n - 1].is_empty()).collect();
    let found = (missing.is_empty()).then(|| search(series.tag, &versions, budget));
    let (packed, file) = found.flatten().unzip();

    let judge = |(rank, given): (usize, &Contribution)| {
        let error = given.error.clone();
        let Some(packed) = &packed else {
            let whole = (error.is_none() || rank == 0).then(|| match missing.clone() {
                missing if missing.is_empty() => Problem::UnsignedLines { lines: Vec::new() },
                missing => Problem::MissingLines { missing, count },
            });
            return error
                .map(Problem::Mistyped)
                .into_iter()
                .chain(whole)
                .collect();
        };
        let numbered = given
            .lines
            .iter()
            .map(|line| (usize::from(line.number), line));
        let wrong =
            numbered.filter(|(n, line)| !packed[(n - 1) * PART_LEN..].starts_with(&line.part));
        let mut lines: Vec<_> = wrong.map(|(number, _)| number).collect();
        lines.sort_unstable();
        lines.dedup();
        match (error, lines.is_empty()) {
            (None, true) => Vec::new(),
            (None, false) => vec![Problem::UnsignedLines { lines }],
            (Some(error), true) => vec![Problem::Corrected(error)],
            (Some(error), false) => vec![Problem::Mistyped(error)],
        }
    };
    let problems = given.iter().enumerate().map(judge);
    Pooled {
        tag: series.tag,
        inputs: given
            .iter()
            .map(|given| given.input)
            .zip(problems)
            .collect(),
        file,
    }
}

/// For each number the different parts given under it: the commonest first, and then the earliest.
fn versions(series: Series, given: &[Contribution]) -> Vec<Vec<&[u8]>> {
    let (mut versions, mut copies) = (vec![Vec::new(); series.count.into()], HashMap::new());
    for line in given.iter().flat_map(|given| &given.lines) {
        let (at, part) = (usize::from(line.number) - 1, &line.part[..]);
        let seen: &mut usize = copies.entry((at, part)).or_default();
        if *seen == 0 {
            versions[at].push(part);
        }
        *seen += 1;
    }
    for (at, parts) in versions.iter_mut().enumerate() {
        parts.sort_by_key(|&part| Reverse(copies[&(at, part)]));
    }
    versions
}

/// The choice of one version of each line that is validly signed: its bytes, and the file.
fn search(tag: Tag, versions: &[Vec<&[u8]>], budget: &mut usize) -> Option<(Vec<u8>, Vec<u8>)> {
    // The same rank everywhere finds one honest sheet among forged ones. Then come all mixtures,
    // each numbered by its ranks as digits.
    let ranks = versions.iter().map(Vec::len).max()?;
    let ranked = (0..ranks).map(|rank| {
        let parts = versions
            .iter()
            .map(|parts| parts[rank.min(parts.len() - 1)]);
        parts.collect::<Vec<_>>()
    });
    let mixtures = (1usize..).map_while(|mut digits| {
        let parts = versions.iter().map(|parts| {
            let part = parts[digits % parts.len()];
            digits /= parts.len();
            part
        });
        Some(parts.collect::<Vec<_>>()).filter(|_| digits == 0)
    });
    for (tried, parts) in ranked.chain(mixtures).enumerate() {
        if tried > 0 {
            *budget = budget.checked_sub(versions.len())?;
        }
        let packed = parts.concat();
        if let Some((set, file)) = unpack(&packed)
            && Tag::of(set.fingerprint().as_bytes()) == tag
        {
            return Some((packed, file));
        }
    }
    None
}
