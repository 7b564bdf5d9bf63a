//! What the user has added, turned into the inputs of `share-set`.

use std::io;

use share_set::foreign::{Unreadable, recognize_file};
use share_set::{Input, MAX_TEXT_LEN, OnSheet, Part, Typed, Unpacker};

use crate::assess::words::{harmless, sentence};
use crate::host::{Host, Reader};
use crate::picture::find;
use crate::view::{EntryView, Tone};

/// How much of a file tells what kind it is.
const HEAD_LEN: usize = 4096;
/// The longest picture or PDF that is opened.
const MAX_PICTURE_LEN: u64 = 200 << 20;

/// A file, or the typed text.
pub(crate) struct Entry<'a> {
    /// Its number among the host's files.
    pub(crate) file: usize,
    pub(crate) name: &'a str,
    pub(crate) len: u64,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    File,
    Typed,
    /// Its pictures have been scanned, and its bytes are the text of their codes.
    Picture {
        codes: usize,
        /// Whether the browser could not decode a picture.
        unopened: bool,
    },
}

/// Where one input came from.
pub(super) struct Item {
    pub(super) entry: usize,
    pub(super) form: Form,
    /// The line on which it starts, in a text that the user can look at.
    pub(super) line: Option<usize>,
    /// Where it is on its sheet, if it is a mistyped line.
    pub(super) on_sheet: Option<OnSheet>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// A file that is all of its entry, and so of a known length.
    Whole,
    Held,
    Lines,
}

pub(super) struct Gathered<'a> {
    pub(super) entries: &'a [Entry<'a>],
    /// One for each input.
    pub(super) items: Vec<Item>,
    /// One for each entry, with what is known before any input is opened.
    pub(super) views: Vec<EntryView>,
    /// For each entry, what it seems to be in case it is nothing of ours.
    pub(super) strays: Vec<Option<String>>,
    pub(super) typed: String,
}

impl<'a> Gathered<'a> {
    pub(super) fn new(host: &'a dyn Host, entries: &'a [Entry<'a>]) -> (Self, Vec<Input<'a>>) {
        let view = |entry: &Entry<'_>| EntryView {
            name: harmless(entry.name),
            ..EntryView::default()
        };
        let mut this = Self {
            entries,
            items: Vec::new(),
            views: entries.iter().map(view).collect(),
            strays: vec![None; entries.len()],
            typed: String::new(),
        };
        let (mut unpacker, mut inputs) = (Unpacker::new(), Vec::new());
        for (at, entry) in entries.iter().enumerate() {
            let reader = Reader::new(host, entry.file, entry.len);
            match this.unpack(at, reader, &mut unpacker) {
                Ok((parts, has_lines)) => {
                    let taken = parts.into_iter().map(|part| this.take(at, part, has_lines));
                    inputs.extend(taken.flatten());
                }
                Err(_) => this.views[at].notes.push(Tone::Bad.note(UNREADABLE)),
            }
        }
        (this, inputs)
    }

    /// An entry's parts, and whether their line numbers mean anything to the user.
    fn unpack(
        &mut self,
        at: usize,
        reader: Reader<'a>,
        unpacker: &mut Unpacker,
    ) -> io::Result<(Vec<Part<'a>>, bool)> {
        let (entry, view) = (&self.entries[at], &mut self.views[at]);
        let nothing = Ok((Vec::new(), false));
        match entry.origin {
            Origin::Typed => {
                self.typed = String::from_utf8_lossy(&reader.start(MAX_TEXT_LEN)?).into();
                if self.typed.trim().is_empty() {
                    return nothing;
                }
            }
            Origin::Picture { codes, unopened } => {
                if unopened || codes == 0 {
                    let text = if unopened { UNOPENED } else { NO_CODE };
                    view.notes.push(Tone::Bad.note(text));
                }
                let parts = (codes > 0).then(|| unpacker.read_seekable(reader));
                return Ok((parts.transpose()?.unwrap_or_default(), false));
            }
            Origin::File => {}
        }
        let head = reader.start(HEAD_LEN)?;
        let seems = recognize_file(entry.name.as_bytes(), &head);
        let is_pdf = seems == Some(Unreadable::Pdf);
        if entry.origin == Origin::Typed || !(is_pdf || find::is_picture(&head, seems)) {
            self.strays[at] = seems.map(sentence);
            return Ok((unpacker.read_seekable(reader)?, true));
        }

        if entry.len > MAX_PICTURE_LEN {
            let text = "This is too large for a picture. Add a smaller one of each page.";
            view.notes.push(Tone::Bad.note(text));
            return nothing;
        }
        if is_pdf {
            let pdf = reader.start(MAX_PICTURE_LEN as usize)?;
            let scans = find::scans(&pdf).into_iter();
            view.pictures = scans.map(|it| it.start as u64..it.end as u64).collect();
            // The PDF of a sheet is itself a text with the sheet's lines in it.
            if view.pictures.is_empty() && Typed::scan(&pdf).is_ok_and(|lines| !lines.is_empty()) {
                return Ok((unpacker.read_seekable(reader)?, false));
            }
        } else {
            view.pictures.push(0..entry.len);
        }
        view.notes.push(match view.pictures.is_empty() {
            true => Tone::Bad.note(
                "The page cannot look inside this PDF. Open it, and add a screenshot of each page.",
            ),
            false => Tone::Plain.note("Looking for codes…"),
        });
        nothing
    }

    fn take(&mut self, entry: usize, part: Part<'a>, has_lines: bool) -> Option<Input<'a>> {
        let on_sheet = match &part {
            Part::Line(typed) => typed.on_sheet().cloned(),
            _ => None,
        };
        let (form, line, input) = match part {
            Part::Whole(input) => (Form::Whole, None, input),
            Part::File(file) => (Form::Held, file.line(), file.input()),
            Part::Line(typed) => (Form::Lines, Some(typed.line()), Input::typed(typed)),
            other => {
                let text = match other {
                    Part::Unusable(error) => sentence(error),
                    _ => "It holds something that only the program can use.".into(),
                };
                self.views[entry].notes.push(Tone::Bad.note(text));
                return None;
            }
        };
        let line = line.filter(|_| has_lines);
        self.items.push(Item {
            entry,
            form,
            line,
            on_sheet,
        });
        Some(input)
    }

    /// How a message names the entry that an input came from.
    pub(super) fn name(&self, input: usize) -> &str {
        let entry = self.items[input].entry;
        match self.entries[entry].origin {
            Origin::Typed => "the typed text",
            _ => &self.views[entry].name,
        }
    }
}

pub(super) const UNREADABLE: &str = "The browser cannot read this. If it is a folder, open it and \
    add the files inside. If it has changed or moved, remove it here and add it again.";

const UNOPENED: &str = "This browser cannot open the picture. Save it as a JPEG or PNG, or take a \
    screenshot of it, and add that.";
const NO_CODE: &str = "No code could be read in this picture. Take another from straight above, \
    closer and in good light, or type the text that is printed on the sheet.";
