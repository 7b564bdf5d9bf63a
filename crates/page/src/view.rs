//! What the page shows, in its final words. The scripts only lay it out.

use std::ops::Range;

use serde_json::{Value, json};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Good,
    /// Something is amiss, and recovery can go on.
    Warn,
    Bad,
}

/// One remark on a file, a picture or the typed text.
#[derive(Clone, PartialEq)]
pub(crate) struct Note {
    pub(crate) tone: Tone,
    pub(crate) text: String,
    /// Lines of typed text, each cut into runs of which every second one is marked.
    pub(crate) excerpts: Vec<Vec<String>>,
}

#[derive(Clone, Default)]
pub(crate) struct EntryView {
    pub(crate) name: String,
    pub(crate) notes: Vec<Note>,
    /// Where the file holds pictures that are still to be read.
    pub(crate) pictures: Vec<Range<u64>>,
}

/// One of several sets.
pub(crate) struct Choice {
    pub(crate) id: String,
    pub(crate) summary: String,
    pub(crate) chosen: bool,
}

/// A secret that has been recovered and verified to its end.
pub(crate) struct Offer {
    pub(crate) name: String,
    pub(crate) len: u64,
    /// The encoding, if it is a text that can be shown.
    pub(crate) encoding: Option<&'static str>,
}

/// Where things stand, in a line, and what to do next.
pub(crate) struct Verdict {
    pub(crate) tone: Tone,
    pub(crate) headline: String,
    pub(crate) advice: Vec<String>,
}

pub(crate) struct View {
    pub(crate) verdict: Verdict,
    /// Each thing that recovery takes, and whether it is there.
    pub(crate) slots: Vec<(String, bool)>,
    /// The fingerprint, and a few words on the set.
    pub(crate) set: Option<(String, String)>,
    pub(crate) choices: Vec<Choice>,
    pub(crate) entries: Vec<EntryView>,
    pub(crate) secret: Option<Offer>,
}

impl Tone {
    fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
        }
    }

    pub(crate) fn note(self, text: impl Into<String>) -> Note {
        Note {
            tone: self,
            text: text.into(),
            excerpts: Vec::new(),
        }
    }

    pub(crate) fn verdict(self, headline: impl Into<String>) -> Verdict {
        Verdict {
            tone: self,
            headline: headline.into(),
            advice: Vec::new(),
        }
    }
}

impl Verdict {
    pub(crate) fn advise(mut self, advice: impl Into<String>) -> Self {
        self.advice.push(advice.into());
        self
    }
}

impl View {
    /// In the form of `View` in `web/types.d.ts`.
    pub(crate) fn to_json(&self) -> Value {
        fn list<T>(items: &[T], each: impl Fn(&T) -> Value) -> Value {
            items.iter().map(each).collect()
        }
        let note = |note: &Note| {
            let (tone, text) = (note.tone.name(), &note.text);
            json!({ "tone": tone, "text": text, "excerpts": note.excerpts })
        };
        json!({
            "tone": self.verdict.tone.name(),
            "headline": self.verdict.headline,
            "advice": self.verdict.advice,
            "slots": list(&self.slots, |slot| json!({ "label": slot.0, "filled": slot.1 })),
            "set": self.set.as_ref().map(|set| json!({ "fingerprint": set.0, "facts": set.1 })),
            "choices": list(&self.choices, |choice| json!({
                "id": choice.id,
                "summary": choice.summary,
                "chosen": choice.chosen,
            })),
            "entries": list(&self.entries, |entry| json!({
                "name": entry.name,
                "notes": list(&entry.notes, note),
                "pictures": list(&entry.pictures, |range| json!([range.start, range.end])),
            })),
            "secret": self.secret.as_ref().map(|offer| json!({
                "name": offer.name,
                "len": offer.len,
                "encoding": offer.encoding,
            })),
        })
    }
}
