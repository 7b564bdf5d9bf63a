//! How each site stands, from the files that were found there.

use serde_json::{Value, json};
use share_set::{Piece, Status};

use crate::ui::entry::Entry;
use crate::ui::words::SiteName;

pub(crate) struct SiteEntry {
    pub(crate) name: SiteName,
    /// Why its files could not be listed.
    pub(crate) failure: Option<String>,
    /// What it should hold and does not, as a clause.
    pub(crate) lacks: Option<String>,
}

impl SiteEntry {
    pub(crate) fn new(name: &SiteName) -> Self {
        Self {
            name: name.clone(),
            failure: None,
            lacks: None,
        }
    }

    /// Its own among all the `files`.
    pub(crate) fn files<'a>(&self, files: &'a [Entry]) -> impl Iterator<Item = &'a Entry> {
        (files.iter()).filter(|entry| entry.site.as_ref() == Some(&self.name))
    }

    /// The worst that can be said of it, in a word.
    pub(crate) fn status(&self, files: &[Entry]) -> &'static str {
        let any = |test: fn(&Entry) -> bool| self.files(files).any(test);
        if self.is_silent(files) {
            "unreadable"
        } else if any(|entry| entry.status == Status::Foreign && entry.set.is_some()) {
            "foreign"
        } else if any(|entry| entry.status != Status::Ok) {
            "damaged"
        } else if self.lacks.is_some() {
            "missing"
        } else {
            "ok"
        }
    }

    /// Whether it may hold something that it has not shown.
    pub(crate) fn is_silent(&self, files: &[Entry]) -> bool {
        self.failure.is_some() || self.files(files).any(Entry::is_unread)
    }

    fn share(&self, files: &[Entry]) -> Option<usize> {
        let own = self
            .files(files)
            .filter(|entry| entry.status != Status::Foreign);
        own.filter_map(|entry| entry.piece).find_map(Piece::share)
    }

    /// What is wrong with it that no file's entry tells.
    pub(crate) fn own_problem(&self) -> Option<String> {
        self.failure.clone().or_else(|| self.lacks.clone())
    }

    fn problems(&self, files: &[Entry]) -> Vec<String> {
        let flawed = self.files(files).filter(|entry| entry.status != Status::Ok);
        let of_file = |entry: &Entry| format!("{}: {}", entry.name(), entry.problems.join("; "));
        self.own_problem()
            .into_iter()
            .chain(flawed.map(of_file))
            .collect()
    }

    pub(crate) fn line(&self, files: &[Entry]) -> String {
        let share = self.share(files).map(|share| format!(" (share {share})"));
        let (name, share, status) = (&self.name, share.unwrap_or_default(), self.status(files));
        let problem = self.own_problem().map(|problem| format!(": {problem}"));
        format!(
            "site {name}{share}: {status}{}",
            problem.unwrap_or_default()
        )
    }

    pub(crate) fn to_json(&self, files: &[Entry]) -> Value {
        json!({
            "site": self.name.shown.to_string_lossy(),
            "status": self.status(files),
            "share": self.share(files),
            "problems": self.problems(files),
        })
    }
}
