//! Every line in a text, of both kinds, with a guess at each that is mistyped.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::ShareLine;
use super::budget::LineBudget;
use super::error::LineError;
use super::handwriting::{Handwritten, marks, starts_vartime};
use super::kind::{LineKind, PREFIX_LEN, is_letter};
use super::numbered::NumberedLine;
use super::on_sheet::{OnSheet, Sequence, Signs};
use super::scan::{Locator, RawLine, raw_lines};
use super::sound::decode;
use crate::text::decode::{MAX_SHARES, TOO_MANY, TextError};

/// What was typed, pasted or read from a QR code: one share line, the sound numbered lines that a
/// text has of one public file, or one mistyped numbered line.
///
/// Give each to [`Input::typed`](crate::Input::typed), the mistyped ones too. Numbered lines are
/// then pooled, and a mistyped line is mended if the public file confirms the result.
///
/// ```
/// use share_set::{LineError, Typed};
///
/// let found = Typed::scan(b"Alice has:\nshmod1pqpqz")?;
/// assert_eq!(found[0].line(), 2);
/// assert_eq!(found[0].error(), Some(&LineError::Short { found: 11 }));
/// # Ok::<(), share_set::TextError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Typed {
    line: usize,
    /// Beside an error, this is a guess.
    pub(crate) content: Content,
    pub(crate) error: Option<LineError>,
    on_sheet: Option<OnSheet>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Share(ShareLine),
    /// At least one line, and all of one series.
    Numbered(Vec<Arc<NumberedLine>>),
    Illegible,
}

impl Typed {
    /// Finds the share lines and numbered lines in a text, in order. The text may be in any form
    /// that [`ShareLine::scan`] takes.
    ///
    /// # Errors
    ///
    /// The text is too long, or holds more than 4,096 shares and mistyped lines.
    pub fn scan(bytes: &[u8]) -> Result<Vec<Self>, TextError> {
        Self::scan_decoded(&decode(bytes)?, &mut LineBudget::default())
    }

    /// [`Self::scan`] for a text that has been reduced to ASCII.
    pub(crate) fn scan_decoded(
        text: &[u8],
        budget: &mut LineBudget,
    ) -> Result<Vec<Self>, TextError> {
        let mut found: Vec<Self> = Vec::new();
        let mut series = HashMap::new();
        let (mut sequence, mut illegible) = (Sequence::default(), Vec::new());
        let mut locator = Locator::new(text, is_letter);
        for raw in all_raw_lines(text, budget)? {
            let (kind, last) = (raw.kind, raw.start.saturating_sub(1));
            let signs = (raw.body.is_none())
                .then(|| Signs::around(text, text.len() - locator.bytes_after(last)));
            let typed = Self::of(raw, budget)?;
            let rank = (kind == LineKind::Numbered).then(|| {
                sequence.push(match &typed.content {
                    Content::Numbered(lines) => Some(&lines[0]),
                    _ => None,
                })
            });
            illegible.extend(signs.map(|signs| (found.len(), rank, signs)));
            if let (Content::Numbered(more), None) = (&typed.content, &typed.error) {
                let first = *series.entry(more[0].series).or_insert(found.len());
                if let Some(Content::Numbered(lines)) = found.get_mut(first).map(|t| &mut t.content)
                {
                    lines.extend_from_slice(more);
                    continue;
                }
            }
            if found.len() == MAX_SHARES {
                return Err(TOO_MANY);
            }
            budget.count(match &typed.content {
                Content::Numbered(lines) if typed.error.is_none() => lines[0].series.count.into(),
                _ => 0,
            })?;
            found.push(typed);
        }
        for (at, rank, signs) in illegible {
            match (&mut found[at].on_sheet, rank) {
                (Some(line), Some(rank)) => sequence.guess(rank, signs, line),
                (Some(share), None) => share.guess_share(signs),
                (None, _) => {}
            }
        }
        Ok(found)
    }

    /// The line of the text on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// What is wrong with it as it stands, whether or not that can be mended.
    pub fn error(&self) -> Option<&LineError> {
        self.error.as_ref()
    }

    /// Where it is on a printed sheet, if it has an [error](Self::error).
    pub fn on_sheet(&self) -> Option<&OnSheet> {
        self.on_sheet.as_ref()
    }

    /// The share, if this is a share line that needs no mending.
    pub fn share(&self) -> Option<&ShareLine> {
        match (&self.content, &self.error) {
            (Content::Share(share), None) => Some(share),
            _ => None,
        }
    }

    fn of(raw: RawLine, budget: &mut LineBudget) -> Result<Self, TextError> {
        let content = raw.body.and_then(|body| match raw.kind {
            LineKind::Share => ShareLine::from_body(&body).map(|line| Ok(Content::Share(line))),
            LineKind::Numbered => NumberedLine::from_body(&body)
                .map(|line| Ok(Content::Numbered(vec![budget.hold(line)?]))),
        });
        let content = content.transpose()?;
        let number = match &content {
            Some(Content::Share(share)) => Some(share.index),
            Some(Content::Numbered(lines)) => Some(lines[0].number),
            _ => None,
        };
        let error = (raw.error).or(content.is_none().then_some(LineError::Malformed));
        Ok(Self {
            line: raw.line,
            on_sheet: (error.is_some()).then(|| OnSheet::new(raw.kind, number, raw.places)),
            error,
            content: content.unwrap_or(Content::Illegible),
        })
    }
}

/// A share that has been read already, as if it stood on line 1.
impl From<ShareLine> for Typed {
    fn from(share: ShareLine) -> Self {
        Self {
            line: 1,
            content: Content::Share(share),
            error: None,
            on_sheet: None,
        }
    }
}

/// What the plain search finds, and in its place or beside it what reading as handwriting does.
fn all_raw_lines(
    text: &[u8],
    budget: &mut LineBudget,
) -> Result<impl Iterator<Item = RawLine> + use<>, TextError> {
    budget.admit(text.len())?;
    let mut all = BTreeMap::new();
    for kind in LineKind::ALL {
        let found = raw_lines(kind, text, &mut budget.searches)?.into_iter();
        all.extend(found.map(|raw| (raw.start, raw)));
    }
    let sound: Vec<_> = all.values().filter_map(RawLine::sound_letters).collect();
    let marks = marks(text, &sound);
    let starts = starts_vartime(text, &marks, &mut budget.tries);
    for reading in starts.iter().filter_map(|start| start.read_vartime()) {
        enter(&mut all, reading);
    }
    // The search for a slip is dear, and would also fit a line that is read from one mark too early.
    for start in &starts {
        if near(&all, start.body_start()).is_none_or(|(_, known)| known.body.is_none())
            && let Some(reading) = start.search_vartime(&mut budget.searches)
        {
            enter(&mut all, reading);
        }
    }
    Ok(all.into_values())
}

/// The line whose body starts about here. Where a prefix is mistyped, two readings may not agree on
/// where it ends.
fn near(all: &BTreeMap<usize, RawLine>, start: usize) -> Option<(&usize, &RawLine)> {
    (all.range(start.saturating_sub(PREFIX_LEN - 1)..start + PREFIX_LEN)).next()
}

fn enter(all: &mut BTreeMap<usize, RawLine>, reading: Handwritten) {
    let same = near(all, reading.raw.start);
    if same.is_none_or(|(_, known)| is_better(&reading, known)) {
        all.insert(same.map_or(reading.raw.start, |(&at, _)| at), reading.raw);
    }
}

/// One that mends is better than one that does not. Otherwise the plain search says more exactly
/// what happened, unless it has overlooked a `?`, or taken a slip near the end for wrong characters.
fn is_better(reading: &Handwritten, plain: &RawLine) -> bool {
    match (reading.raw.body.is_some(), plain.body.is_some()) {
        (mends, plain_mends) if mends != plain_mends => mends,
        _ if matches!(plain.error, None | Some(LineError::Version(_))) => false,
        _ if matches!(plain.error, Some(LineError::Wrong(_)))
            && matches!(reading.raw.error, Some(LineError::Shifted { .. })) =>
        {
            true
        }
        // A `?` on an earlier line belongs to a note.
        _ => reading.is_marked && reading.raw.line >= plain.line,
    }
}
