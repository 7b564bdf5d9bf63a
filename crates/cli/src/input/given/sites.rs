//! The files that were found at sites, and reading no more of them than is needed.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::Path;

use share_set::{Input, Inputs, Piece, SetInfo, Status, Typed, looks_like_text};

use super::{Given, Item};
use crate::input::download::Download;
use crate::input::source::{self, Body, HEAD_LEN, read_head};
use crate::input::survey::Survey;
use crate::site::Storage;
use crate::ui::entry::Entry;
use crate::ui::failure::{Result, cause};
use crate::ui::session::Session;

impl Given {
    /// Opens the files of a survey, and keeps it.
    pub(super) fn add_sites(&mut self, mut survey: Survey, session: &mut Session) -> Result<()> {
        let local = survey.files.iter().filter_map(|file| {
            let site = &survey.sites[file.site];
            matches!(site.storage, Storage::Directory(_)).then(|| site.path(&file.name))
        });
        let local = source::open_all(&Vec::from_iter(local), session)?;
        let local = self.starts.watch(local).into_iter();
        let mut local: HashMap<_, _> = local.map(|source| (source.path, source.body)).collect();
        let heads = survey.fetch_heads();
        for (file, head) in survey.files.iter_mut().zip(heads) {
            let (site, first) = (&survey.sites[file.site], session.files.len());
            let path = site.path(&file.name);
            let added = match head {
                Some(head) => head.map(|file| {
                    self.add_one(
                        &path,
                        file.whole(),
                        Item::Remote(Download::new(&file)),
                        session,
                    );
                }),
                None => (local
                    .remove(&path)
                    .unwrap_or(Err(io::ErrorKind::NotFound.into())))
                .and_then(|body| self.add_stored(&path, body, session)),
            };
            if let Err(error) = added {
                session.reject(&path, Status::Unreadable, cause(&error));
            }
            file.entries = first..session.files.len();
            for entry in &mut session.files[first..] {
                entry.site = Some(site.name.clone());
            }
            Self::limit_lines(session)?;
        }
        self.survey = survey;
        Ok(())
    }

    fn add_stored(&mut self, path: &Path, body: Body, session: &mut Session) -> io::Result<()> {
        let Body::Stored(stored) = self.faults.watch(path, body) else {
            return Err(io::Error::other("it is no regular file"));
        };
        let is_small = stored.len <= HEAD_LEN as u64;
        let whole = is_small
            .then(|| read_head(&mut stored.lenient_reader()))
            .transpose()?;
        let input = Input::file(stored.lenient_reader());
        self.add_one(path, whole.as_deref(), Item::Stored(stored, input), session);
        Ok(())
    }

    /// A file at a site is a short share, if it is small enough to be here `whole`, or else one
    /// `file` of a set. Looking for more would let one site use up the limits of all.
    fn add_one(&mut self, path: &Path, whole: Option<&[u8]>, file: Item, session: &mut Session) {
        let text = whole.filter(|bytes| looks_like_text(bytes));
        match text.and_then(|text| Typed::scan(text).ok()) {
            Some(lines) if !lines.is_empty() => self.add_lines(path, lines, session),
            _ => self.items.push((session.add(Entry::new(path, None)), file)),
        }
    }

    /// Has every remote start to send, for a pass that reads all.
    pub(crate) fn fetch_all(&self, session: &Session) {
        for (entry, item) in &self.items {
            let entry = &session.files[*entry];
            if let Item::Remote(download) = item
                && entry.piece.is_some()
                && entry.status != Status::Foreign
            {
                download.fetch_rest();
            }
        }
    }

    /// Of the files at sites, leaves all in reserve but what a quorum takes.
    pub(crate) fn fetch_quorum(
        &self,
        inputs: &mut Inputs<'static>,
        set: &SetInfo,
        session: &Session,
    ) {
        let members = (self.items.iter().enumerate())
            .map(|(input, (entry, item))| (input, &session.files[*entry], item))
            .filter(|(_, entry, _)| entry.status != Status::Foreign);
        let mut members = Vec::from_iter(members);
        // The first shares of a spread set are the parts of the secret as they are.
        members.sort_by_key(|(_, entry, item)| {
            let (is_flawed, is_remote) =
                (entry.status != Status::Ok, matches!(item, Item::Remote(_)));
            (entry.site.is_some(), is_flawed, is_remote, entry.piece)
        });
        let mut read = BTreeSet::new();
        for (input, entry, item) in members {
            let Some(piece) = entry.piece else { continue };
            let shares = read.len() - usize::from(read.contains(&Piece::Public));
            let is_needed =
                !read.contains(&piece) && (piece == Piece::Public || shares < set.threshold());
            match item {
                Item::Remote(download) if !is_needed => {
                    inputs.reserve(input, Download::new(&download.file));
                }
                Item::Stored(stored, _) if !is_needed && entry.site.is_some() => {
                    inputs.reserve(input, stored.lenient_reader());
                }
                _ => {
                    read.insert(piece);
                    if let Item::Remote(download) = item {
                        download.fetch_rest();
                    }
                }
            }
        }
    }
}
