//! The text that a page of HTML shows. Its own line ends are kept, as `<pre>` keeps them.

use super::{Markup, Output, after, leading, line_end, number, places};
use crate::io::filter::LAG;
use crate::text::slices::is_among;

/// Tags that only HTML has, one of which every page of it has.
const TELLING: &str = "html body div p br wbr span pre td li font code tt textarea";
/// Tags that may stand inside a word.
const INLINE: &str = "a abbr b bdi bdo big cite code del em font i img ins kbd mark nobr o:p q s \
                      samp small span strong sub sup tt u var wbr";
/// Tags whose content is not shown, each with its end.
const HIDDEN: [(&str, &str); 3] = [
    ("style", "</style"),
    ("script", "</script"),
    ("title", "</title"),
];
/// The longest name of a tag. A share or a key in angle brackets is longer.
const MAX_NAME: usize = 20;

/// The characters with a name that may stand in or beside a share, by what they come to.
const NAMED: [(&str, &str); 20] = [
    ("amp", "&"),
    ("lt", "<"),
    ("gt", ">"),
    ("quot ldquo rdquo bdquo lsquo rsquo laquo raquo", "\""),
    ("apos", "'"),
    ("nbsp ensp emsp thinsp numsp hairsp tab", " "),
    ("shy zwj zwnj lrm rlm zerowidthspace nobreak", ""),
    ("ndash mdash hyphen dash minus", "-"),
    ("bull middot", "|"),
    ("newline", "\n"),
    ("plus", "+"),
    ("sol", "/"),
    ("equals", "="),
    ("colon", ":"),
    ("period", "."),
    ("fflig", "ff"),
    ("filig", "fi"),
    ("fllig", "fl"),
    ("ffilig", "ffi"),
    ("ffllig", "ffl"),
];

/// Whether `text` has a tag of HTML, or a character that is written as in it.
pub(super) fn shows(text: &[u8]) -> bool {
    let is_telling = |rest| name(rest).is_some_and(|name| is_among(name, TELLING));
    let is_entity =
        |rest| entity(rest).is_some_and(|name| name.len() > 2 && meaning(name).is_some());
    places(text, b'<').any(is_telling) || places(text, b'&').any(is_entity)
}

#[derive(Default)]
pub(super) struct Html {
    place: Context,
    line: Line,
    keeps_tags: bool,
}

#[derive(Clone, Copy, Default)]
enum Context {
    #[default]
    Text,
    /// In a tag, and perhaps in a value there. What follows it may be hidden up to an end.
    Tag {
        quote: Option<u8>,
        hides: Option<&'static str>,
    },
    Hidden(&'static str),
}

/// What has been written of the present line.
#[derive(Clone, Copy, Default, PartialEq)]
enum Line {
    #[default]
    Empty,
    /// Nothing, since a tag ended the last one. A line end in the source then adds no other.
    Broken,
    Begun,
}

impl Html {
    pub(super) fn new(keeps_tags: bool) -> Self {
        Self {
            keeps_tags,
            ..Self::default()
        }
    }

    /// Enters the tag or comment that `text` starts with, and says how much of it that took.
    fn open(&mut self, text: &[u8], output: &mut Output<'_>) -> Option<usize> {
        let rest = text.strip_prefix(b"<").filter(|_| !self.keeps_tags)?;
        if rest.starts_with(b"!--") {
            self.place = Context::Hidden("-->");
            return Some(2);
        }
        if after(rest, "![cdata[").is_some() {
            return Some(9);
        }
        let name = match rest {
            [b'!' | b'?', ..] => b"span",
            _ => name(rest).filter(|_| is_closed(rest))?,
        };
        let hidden = HIDDEN.iter().find(|(tag, _)| is_among(name, tag));
        self.place = Context::Tag {
            quote: None,
            hides: hidden.map(|&(_, end)| end).filter(|_| rest[0] != b'/'),
        };
        if is_among(name, "td th") {
            if self.line == Line::Begun && rest[0] != b'/' {
                output.push(b' ');
            }
        } else if is_among(name, "br") || (self.line == Line::Begun && !is_among(name, INLINE)) {
            output.push(b'\n');
            self.line = Line::Broken;
        }
        Some(1)
    }

    fn text(&mut self, text: &[u8], output: &mut Output<'_>) -> usize {
        if let Some(len) = self.open(text, output) {
            return len;
        }
        if let Some(len) = line_end(text) {
            if self.line != Line::Broken {
                output.push(b'\n');
            }
            self.line = Line::Empty;
            return len;
        }
        self.line = Line::Begun;
        let Some(name) = text.strip_prefix(b"&").and_then(entity) else {
            output.push(text[0]);
            return 1;
        };
        match meaning(name) {
            Some(Meaning::Code(code)) => output.character(code),
            Some(Meaning::Text(text)) => text.bytes().for_each(|c| output.push(c)),
            None => output.character(char::REPLACEMENT_CHARACTER.into()),
        }
        name.len() + 2
    }
}

impl Markup for Html {
    fn token(&mut self, text: &[u8], output: &mut Output<'_>) -> usize {
        let tag = |quote, hides| Context::Tag { quote, hides };
        let (place, len) = match (self.place, text) {
            (Context::Text, _) => return self.text(text, output),
            (Context::Hidden(end), _) if after(text, end).is_some() => (tag(None, None), 1),
            (Context::Tag { quote: None, hides }, [b'>', ..]) => {
                (hides.map_or(Context::Text, Context::Hidden), 1)
            }
            (Context::Tag { quote: None, .. }, [b'/', b'>', ..]) => (Context::Text, 2),
            (Context::Tag { quote: None, hides }, &[b'=', quote @ (b'"' | b'\''), ..]) => {
                (tag(Some(quote), hides), 2)
            }
            (Context::Tag { quote, hides }, _) if quote == Some(text[0]) => (tag(None, hides), 1),
            (place, _) => (place, 1),
        };
        self.place = place;
        len
    }
}

/// The name of the tag whose `<` stands before `rest`.
fn name(rest: &[u8]) -> Option<&[u8]> {
    let rest = rest.strip_prefix(b"/").unwrap_or(rest);
    let name = leading(rest, |c| {
        c.is_ascii_alphanumeric() | matches!(c, b':' | b'-')
    });
    let ends = match rest[name.len()..] {
        [b'>', ..] | [b'/', b'>', ..] => true,
        [c, ..] => c.is_ascii_whitespace(),
        [] => false,
    };
    (ends && name.len() <= MAX_NAME && name.first()?.is_ascii_alphabetic()).then_some(name)
}

/// Whether the tag whose `<` stands before `rest` ends. Only a value in quotes makes one so long
/// that its end is out of sight.
fn is_closed(rest: &[u8]) -> bool {
    let inside = leading(rest, |c| !matches!(c, b'<' | b'>'));
    let has_value = || (inside.windows(2)).any(|pair| matches!(pair, [b'=', b'"' | b'\'']));
    match rest.get(inside.len()) {
        Some(b'>') => true,
        Some(_) => has_value(),
        None => rest.len() + 1 == LAG && has_value(),
    }
}

/// The name or number of the character whose `&` stands before `rest`.
fn entity(rest: &[u8]) -> Option<&[u8]> {
    let name = leading(rest, |c| c.is_ascii_alphanumeric() | (*c == b'#'));
    ((2..=16).contains(&name.len()) && rest.get(name.len()) == Some(&b';')).then_some(name)
}

enum Meaning {
    Code(u32),
    Text(&'static str),
}

fn meaning(name: &[u8]) -> Option<Meaning> {
    let code = match name {
        [b'#', b'x' | b'X', digits @ ..] => number(digits, 16)?,
        [b'#', digits @ ..] => number(digits, 10)?,
        _ => {
            let named = NAMED.iter().find(|(names, _)| is_among(name, names));
            return named.map(|&(_, text)| Meaning::Text(text));
        }
    };
    Some(Meaning::Code(super::western(code)))
}
