//! The files that are kept with the sheets: the recovery page, and the description of the format.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use paper::SheetOptions;
use sha2::{Digest, Sha256};

use crate::input::patient::within;
use crate::input::source::repeatable;
use crate::output::destinations::Destinations;
use crate::output::{Content, Output};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{hex, shown};

/// Empty in a binary that was built without it.
const PAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recover.html"));
const FORMAT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/format.md"));
/// Far more than any page has had.
const MAX_PAGE_LEN: u64 = 16 << 20;

pub(super) const NO_PAGE: &str = "this program was built without recover.html, which recovers in a browser: \
    take it from a release's archive or from cargo xtask page, and give it with --page FILE";

pub(super) struct Companions {
    page: Option<Cow<'static, [u8]>>,
    /// Those that have been claimed, and are not there yet.
    pending: Vec<(PathBuf, Cow<'static, [u8]>)>,
}

impl Companions {
    /// With the page in `file`, or else this program's own if it has one.
    pub(super) fn new(file: Option<&Path>, session: &Session) -> Result<Self> {
        let own = (!PAGE.is_empty()).then_some(PAGE.into());
        let given = file.map(|file| read_page(file, session)).transpose()?;
        Ok(Self {
            page: given.map(Cow::from).or(own),
            pending: Vec::new(),
        })
    }

    pub(super) fn has_page(&self) -> bool {
        self.page.is_some()
    }

    pub(super) fn page_hash(&self) -> Option<[u8; 32]> {
        self.page.as_ref().map(|page| Sha256::digest(page).into())
    }

    /// Has the sheets speak of these files.
    pub(super) fn named_on(&self, options: SheetOptions) -> SheetOptions {
        (self.page_hash().into_iter())
            .fold(options.format_beside(true), SheetOptions::recovery_page)
    }

    /// Takes their names in `directory`. One that is there already, byte for byte, stays.
    pub(super) fn claim(
        &mut self,
        directory: &Path,
        destinations: &mut Destinations<'_>,
    ) -> Result<()> {
        let page = self.page.clone().map(|page| ("recover.html", page));
        for (name, bytes) in page.into_iter().chain([("format.md", FORMAT.into())]) {
            let path = directory.join(name);
            let is_there = fs::metadata(&path)
                .is_ok_and(|old| old.is_file() && old.len() == bytes.len() as u64)
                && fs::read(&path).is_ok_and(|old| old == *bytes);
            if !is_there {
                destinations.claim(&path, Content::Binary)?;
                self.pending.push((path, bytes));
            }
        }
        Ok(())
    }

    pub(super) fn write(&self) -> Result<Vec<Output>> {
        (self.pending.iter())
            .map(|(path, bytes)| Output::holding(path, bytes))
            .collect()
    }
}

fn read_page(path: &Path, session: &Session) -> Result<Vec<u8>> {
    let owned = path.to_owned();
    let read = move || {
        let mut bytes = Vec::new();
        File::open(owned)?
            .take(MAX_PAGE_LEN)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let bytes = within(session.options.timeout, read)
        .map_err(|error| Failure::reading(&repeatable(path, &error), &error))?;
    match flaw(&String::from_utf8_lossy(&bytes)) {
        None => Ok(bytes),
        Some(flaw) => Err(Failure::new(format!(
            "{} is not the recovery page: {flaw}",
            shown(path)
        ))
        .hint("Give recover.html as it came in a release's archive, or from cargo xtask page.")),
    }
}

/// What shows that a text is no whole page of any release. It finds mistakes, and no forgery.
fn flaw(text: &str) -> Option<&'static str> {
    let program = text.split_once(r#"<script type="application/octet-stream" id="program">"#);
    // A page ends with the hash of all the rest, unless it is one of version 0.1.0.
    let stamped = text.rsplit_once("<!-- sha256 ");
    let is_altered =
        stamped.is_some_and(|(page, stamp)| stamp != hex(&Sha256::digest(page)) + " -->\n");
    let text = stamped.map_or(text, |(page, _)| page);
    match program.filter(|(head, _)| head.contains("shamir-mod recovery page")) {
        None => Some("it is some other file"),
        Some((_, program)) if program.starts_with(['{', '<']) => {
            Some("it is the page's source, with no program in it")
        }
        _ if !text.starts_with("<!doctype html>") => {
            Some("a browser or an editor has rewritten it")
        }
        _ if !text.trim_end().ends_with("</html>") => {
            Some("it is cut short, or has bytes after its end")
        }
        _ => is_altered.then_some("it is damaged, or has been changed"),
    }
}
