//! What a command has learnt and done, and how that is told at its end.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Map, Value};
use share_set::{Piece, SetInfo, Status};

use crate::args::Global;
use crate::sys::stat::FileId;
use crate::ui::console::{self, tell, warn};
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::sites::SiteEntry;
use crate::ui::words::{listed, shown, steers_display};

#[derive(Default)]
pub(crate) struct Session {
    pub(crate) options: Global,
    /// The files read or, for `split`, those written.
    pub(crate) files: Vec<Entry>,
    /// Their sites, and the name that they were sought under there.
    pub(crate) sites: Vec<SiteEntry>,
    pub(crate) name: Option<OsString>,
    /// The files that no output may replace.
    pub(crate) inputs: HashMap<FileId, PathBuf>,
    /// Whether the command has printed what is wrong with `files` itself.
    has_complained: bool,
    facts: Map<String, Value>,
    warnings: Vec<String>,
    summary: Vec<String>,
}

impl Session {
    pub(crate) fn new(options: Global) -> Self {
        Self {
            options,
            ..Self::default()
        }
    }

    /// The session of a command whose arguments cannot be used, which still honours `--json`.
    pub(crate) fn refusing(arguments: &[OsString]) -> Self {
        let mut options = arguments.iter().take_while(|&word| word != "--");
        Self::new(Global {
            json: options.any(|word| word == "--json"),
            ..Global::default()
        })
    }

    /// Records a file that is read, and says whether it is new.
    pub(crate) fn protect(&mut self, path: &Path, id: FileId) -> bool {
        self.inputs.insert(id, path.into()).is_none()
    }

    /// Adds an entry and returns its index.
    pub(crate) fn add(&mut self, entry: Entry) -> usize {
        self.files.push(entry);
        self.files.len() - 1
    }

    /// Adds the entry of a file that is of no use.
    pub(crate) fn reject(&mut self, path: &Path, status: Status, problem: impl ToString) {
        let entry = self.add(Entry::new(path, None));
        self.files[entry].blame(status, problem);
    }

    /// The entries with which something is wrong.
    pub(crate) fn flawed(&self) -> impl Iterator<Item = &Entry> {
        self.files.iter().filter(|entry| entry.status != Status::Ok)
    }

    /// What is wrong with sites, apart from their files.
    pub(crate) fn site_complaints(&self) -> impl Iterator<Item = String> {
        let complaint =
            |site: &SiteEntry| Some(format!("site {}: {}", site.name, site.own_problem()?));
        self.sites.iter().filter_map(complaint)
    }

    /// Each share that was given more than once, with the names of its copies.
    pub(crate) fn repeated_shares(&self) -> Vec<(usize, String)> {
        let mut copies = BTreeMap::<usize, Vec<String>>::new();
        for entry in self
            .files
            .iter()
            .filter(|entry| entry.status != Status::Foreign)
        {
            if let Some(Piece::Share(share)) = entry.piece {
                copies.entry(share).or_default().push(entry.name());
            }
        }
        copies.retain(|_, names| names.len() > 1);
        copies
            .into_iter()
            .map(|(share, names)| (share, listed(names)))
            .collect()
    }

    /// Records a field of the JSON object.
    pub(crate) fn fact(&mut self, name: &str, value: impl Into<Value>) {
        self.facts.insert(name.into(), value.into());
    }

    /// Records the parameters of the set that was made or used.
    pub(crate) fn set_facts(&mut self, set: &SetInfo) {
        self.facts.extend(set_json(set));
    }

    /// Records the files that were made from those read.
    pub(crate) fn written_fact(&mut self, written: &[Entry]) {
        self.fact(
            "written",
            Value::from_iter(written.iter().map(Entry::to_json)),
        );
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Adds a line to what is said after a success.
    pub(crate) fn say(&mut self, line: impl Into<String>) {
        self.summary.push(line.into());
    }

    /// Adds a `heading`, and under it the files that were `written`.
    pub(crate) fn say_written(&mut self, heading: String, written: &[Entry]) {
        self.say(heading);
        let lines = written
            .iter()
            .map(|entry| format!("  {}", shown(&entry.path)));
        self.summary.extend(lines);
    }

    /// Prints a listing that includes the files' problems, unless JSON or silence is asked for.
    pub(crate) fn list(&mut self, lines: &[String]) -> Result<()> {
        if self.options.json || self.options.quiet || lines.is_empty() {
            return Ok(());
        }
        console::print(lines.join("\n")).map_err(|error| Failure::writing("-".as_ref(), &error))?;
        self.has_complained = true;
        Ok(())
    }

    pub(crate) fn finish(self, result: Result<()>) -> ExitCode {
        if !self.has_complained {
            self.site_complaints().for_each(warn);
            self.flawed().for_each(|entry| warn(entry.complaint()));
        }
        self.warnings.iter().for_each(warn);
        let mut failure = result.err();
        if self.options.json
            && let Err(error) = self.print_json(failure.as_ref())
        {
            failure.get_or_insert(Failure::writing("-".as_ref(), &error));
        }
        if let Some(failure) = failure {
            tell(format_args!("error: {failure}"));
            return failure.exit_code();
        }
        self.summary
            .iter()
            .filter(|_| !self.options.quiet)
            .for_each(tell);
        ExitCode::SUCCESS
    }

    pub(crate) fn print_json(&self, failure: Option<&Failure>) -> io::Result<()> {
        let mut object = self.facts.clone();
        object.insert("ok".into(), failure.is_none().into());
        object.insert(
            "files".into(),
            self.files.iter().map(Entry::to_json).collect(),
        );
        if !self.sites.is_empty() {
            let sites = self.sites.iter().map(|site| site.to_json(&self.files));
            object.insert("sites".into(), sites.collect());
        }
        object.insert("warnings".into(), self.warnings.clone().into());
        object.insert("error".into(), failure.map(Failure::to_string).into());
        // JSON itself escapes only the first 32 control characters.
        let mut text = String::new();
        for c in Value::from(object).to_string().chars() {
            match steers_display(c) {
                true => text += &format!("\\u{:04x}", u32::from(c)),
                false => text.push(c),
            }
        }
        console::print(text)
    }
}

pub(crate) fn set_json(set: &SetInfo) -> Map<String, Value> {
    let fields: [(&str, Value); 8] = [
        ("fingerprint", set.fingerprint().to_string().into()),
        ("threshold", set.threshold().into()),
        ("holders", set.holders().into()),
        ("code", set.code().name().into()),
        ("short", set.is_short().into()),
        ("spread", set.is_spread().into()),
        ("sealed", set.is_sealed().into()),
        ("local_repair", set.has_local_repair().into()),
    ];
    fields
        .into_iter()
        .map(|(name, value)| (name.into(), value))
        .collect()
}
