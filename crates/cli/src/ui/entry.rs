//! What is known of one file that a command has read or written.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use share_set::{OnSheet, Piece, Problem, Report, SetId, Status};

use crate::ui::words::{SiteName, in_groups, shown};

/// One file, or one share in a text.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) path: PathBuf,
    pub(crate) site: Option<SiteName>,
    pub(crate) line: Option<usize>,
    /// Where a mistyped line is on its sheet.
    pub(crate) on_sheet: Option<OnSheet>,
    /// Where a file starts that was taken out of an input: on a line of a text, or at a byte.
    pub(crate) block_line: Option<usize>,
    pub(crate) offset: Option<u64>,
    pub(crate) armored: bool,
    pub(crate) piece: Option<Piece>,
    pub(crate) set: Option<SetId>,
    pub(crate) status: Status,
    pub(crate) problems: Vec<String>,
    /// Whether reading it failed before its end.
    pub(crate) broke_off: bool,
    /// Known only after `verify`, and only for a damaged file.
    pub(crate) mends_itself: Option<bool>,
}

impl Entry {
    pub(crate) fn new(path: &Path, line: Option<usize>) -> Self {
        let (path, status) = (path.to_owned(), Status::Ok);
        Self {
            path,
            site: None,
            line,
            on_sheet: None,
            block_line: None,
            offset: None,
            armored: false,
            piece: None,
            set: None,
            status,
            problems: Vec::new(),
            broke_off: false,
            mends_itself: None,
        }
    }

    pub(crate) fn blame(&mut self, status: Status, problem: impl ToString) {
        self.status = status;
        self.problems = vec![problem.to_string()];
    }

    pub(crate) fn update(&mut self, report: &Report) {
        (self.piece, self.set, self.status) = (report.piece(), report.set(), report.status());
        self.armored = report.is_armored();
        self.broke_off = (report.problems().iter()).any(|p| matches!(p, Problem::Read { .. }));
        self.problems = report.problems().iter().map(ToString::to_string).collect();
    }

    /// Whether it may hold more than was read of it.
    pub(crate) fn is_unread(&self) -> bool {
        self.status == Status::Unreadable || self.broke_off
    }

    /// The file's name, and the place if it is one of several things there.
    pub(crate) fn name(&self) -> String {
        match (self.line.or(self.block_line), self.offset) {
            (Some(line), _) => format!("{} line {line}", shown(&self.path)),
            (_, Some(offset)) => format!("{} byte {offset}", shown(&self.path)),
            _ => shown(&self.path),
        }
    }

    /// The name, and which piece or which line of a sheet it is if that is known.
    pub(crate) fn label(&self) -> String {
        match (&self.on_sheet, self.piece) {
            (Some(line), _) => format!("{} ({line})", self.name()),
            (None, Some(piece)) => format!("{} ({piece})", self.name()),
            (None, None) => self.name(),
        }
    }

    pub(crate) fn complaint(&self) -> String {
        let groups = in_groups(self.on_sheet.as_ref());
        let clauses = Vec::from_iter(self.problems.iter().cloned().chain(groups));
        format!("{}: {}: {}", self.label(), self.status, clauses.join("; "))
    }

    pub(super) fn to_json(&self) -> Value {
        let mut object = json!({
            "path": self.path.to_string_lossy(),
            "share": self.piece.and_then(Piece::share),
            "public": self.piece == Some(Piece::Public),
            "status": self.status.to_string(),
            "line": self.line.or(self.block_line),
            "set": self.set.map(|set| set.to_string()),
            "problems": self.problems,
        });
        if self.path.to_str().is_none() {
            object["path_bytes"] = self.path.as_os_str().as_encoded_bytes().into();
        }
        if let Some(site) = &self.site {
            object["site"] = site.shown.to_string_lossy().into();
        }
        match (self.on_sheet.as_ref()).map(|it| (it.line(), it.likely_line())) {
            Some((Some(line), _)) => object["sheet_line"] = line.into(),
            Some((None, Some(line))) => object["likely_sheet_line"] = line.into(),
            _ => {}
        }
        if let Some(offset) = self.offset {
            object["offset"] = offset.into();
        }
        if self.armored {
            object["armored"] = true.into();
        }
        if let Some(mends_itself) = self.mends_itself {
            object["mends_itself"] = mends_itself.into();
        }
        object
    }
}
