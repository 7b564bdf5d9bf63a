//! Choosing among the ways to read a text. Checksums and signatures are the judges.

use std::ops::Range;

use wiped::Wiped;

use crate::text::armor::MAGIC_DIGITS;
use crate::text::keys::{self, has_key};
use crate::text::layout::Layout;
use crate::text::saved::Reading;
use crate::text::slices::first;

/// How much of a text is compared with its markup on and off.
const COMPARED_LEN: usize = 1 << 20;
/// How much of a text is tried in every layout.
const PROBE_LEN: usize = 16 << 10;

/// The stretches of a text that a checksum or a signature vouches for, by where they start.
pub(crate) type Sound = Vec<Range<usize>>;

/// A text as ASCII, and how it was read.
pub(crate) struct Chosen {
    pub(crate) text: Wiped,
    /// The reading of every line but those that are sound only in another layout.
    pub(crate) reading: Reading,
    /// The layouts of those lines.
    pub(crate) layouts: Vec<Layout>,
}

impl Chosen {
    /// Reads `bytes` in the way that gives the most that `judge` finds sound.
    pub(crate) fn of(bytes: &[u8], mut judge: impl FnMut(&[u8]) -> Sound) -> Self {
        let (mut reading, mut text) = Reading::unwrap(bytes);
        if reading != Reading::default() {
            // A share may stand in the markup itself, as in the value of a form's field.
            let literal = Reading::default().apply(first(bytes, COMPARED_LEN));
            let shown = first(&text, COMPARED_LEN);
            let may_hold = |text: &[u8]| has_mark(text) || has_key(text);
            let better = match (judge(&literal).len(), judge(shown).len()) {
                (0, 0) => richer_in_keys(reading, shown, bytes).or_else(|| {
                    (!reading.rtf && !may_hold(shown) && may_hold(&literal)).then(Reading::default)
                }),
                (in_literal, in_shown) => (in_literal > in_shown).then(Reading::default),
            };
            if let Some(better) = better {
                drop(text);
                (reading, text) = (better, better.apply(bytes));
            }
        }
        let mut chosen = Self {
            text,
            reading,
            layouts: Vec::new(),
        };
        chosen.retype(bytes, judge);
        chosen
    }

    /// Replaces the lines that are sound only in another layout.
    fn retype(&mut self, bytes: &[u8], mut judge: impl FnMut(&[u8]) -> Sound) {
        // Markup may be many times as long as its text.
        let bytes_per_letter = bytes.len().div_ceil(self.text.len().max(1));
        let probe = first(bytes, PROBE_LEN * bytes_per_letter.min(16));
        let mut lines = Lines::of(self.reading.apply(probe), &mut judge);
        let mut suspects = lines.suspects();
        for layout in Layout::ALL {
            if !suspects.contains(&layout) {
                continue;
            }
            let reading = self.reading.typed_on(layout);
            if lines.take(&Lines::of(reading.apply(probe), &mut judge)) {
                let mut all = Lines::of(std::mem::take(&mut self.text), &mut judge);
                all.take(&Lines::of(reading.apply(bytes), &mut judge));
                self.text = all.text;
                self.layouts.push(layout);
                // A long text is read only once more.
                if bytes.len() > COMPARED_LEN {
                    return;
                }
                suspects = lines.suspects();
            }
        }
    }
}

/// The reading that takes less off `bytes` and gives more keys than are `shown`, if there is one.
fn richer_in_keys(reading: Reading, shown: &[u8], bytes: &[u8]) -> Option<Reading> {
    let len = keys::commonest_len(shown);
    let mut best = (keys::count(shown, len), None);
    for rival in reading.milder() {
        let count = keys::count(&rival.apply(first(bytes, COMPARED_LEN)), len);
        if count > best.0 {
            best = (count, Some(rival));
        }
    }
    best.1
}

/// A text, and which of its lines hold something sound.
struct Lines {
    text: Wiped,
    sound: Vec<bool>,
}

impl Lines {
    fn of(text: Wiped, judge: impl FnOnce(&[u8]) -> Sound) -> Self {
        let (mut stretches, mut end) = (judge(&text).into_iter().peekable(), 0);
        let sound = lines(&text).map(|line| {
            while stretches.next_if(|stretch| stretch.end <= end).is_some() {}
            end += line.len();
            stretches.peek().is_some_and(|stretch| stretch.start < end)
        });
        let sound = sound.collect();
        Self { text, sound }
    }

    /// The layouts that could explain why something of ours starts on a line that is not sound.
    fn suspects(&self) -> &'static [Layout] {
        let unsound = (lines(&self.text).zip(&self.sound)).filter(|&(_, sound)| !sound);
        let mut suspects: &[Layout] = &[];
        for (line, _) in unsound.filter(|(line, _)| has_mark(line)) {
            match line.starts_with(MAGIC_DIGITS) {
                true => suspects = &[Layout::SWAPPED],
                false => return &Layout::ALL,
            }
        }
        suspects
    }

    /// Takes the lines that are sound only in `other`, and says whether there were any.
    fn take(&mut self, other: &Self) -> bool {
        let (mut text, mut gains) = (Wiped::default(), false);
        let mut others = lines(&other.text).zip(&other.sound);
        for (line, sound) in lines(&self.text).zip(&mut self.sound) {
            let better = others.next().filter(|&(_, &other)| other && !*sound);
            text.push(better.map_or(line, |(line, _)| line));
            *sound |= better.is_some();
            gains |= better.is_some();
        }
        self.text = text;
        gains
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&c| c == b'\n')
}

/// Whether `text` has the start of a line or of a block, as any layout types it.
fn has_mark(text: &[u8]) -> bool {
    let marks = [
        b"shmo", b"sh,o", b"sh?o", b"sh;o", b"sh:o", b"shpu", b"ivni",
    ];
    let marks = marks.map(|mark| u32::from_be_bytes(*mark));
    let mut seen = 0;
    text.iter().fold(false, |found, &c| {
        seen = seen << 8 | u32::from(c | 0x20);
        (marks.iter()).fold(found, |found, &mark| found | (mark == seen))
    })
}
