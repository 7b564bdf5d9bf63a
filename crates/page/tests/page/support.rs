use std::io;
use std::sync::Mutex;

use serde_json::{Value, json};
use share_set::{Run, SplitOptions};

/// Stands in for the browser. A file of `None` cannot be read.
pub(crate) struct Browser {
    files: Vec<Option<Vec<u8>>>,
    pub(crate) written: Mutex<Vec<u8>>,
    pub(crate) told: Mutex<Vec<Value>>,
}

impl page::Host for Browser {
    fn read(&self, file: usize, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.files[file].as_ref().ok_or(io::ErrorKind::NotFound)?;
        io::Read::read(
            &mut bytes.get(offset as usize..).unwrap_or_default(),
            buffer,
        )
    }

    fn write(&self, secret: &[u8]) {
        self.written.lock().unwrap().extend(secret);
    }

    fn tell(&self, message: &str) {
        let message = serde_json::from_str(message).unwrap();
        self.told.lock().unwrap().push(message);
    }
}

/// Gives the messages, and what was written of the secret.
pub(crate) fn serve(job: &Value, mut files: Vec<Option<Vec<u8>>>) -> (Vec<Value>, Vec<u8>) {
    files.insert(0, Some(job.to_string().into()));
    let (written, told) = Default::default();
    let browser = Browser {
        files,
        written,
        told,
    };
    page::serve(&browser);
    (
        browser.told.into_inner().unwrap(),
        browser.written.into_inner().unwrap(),
    )
}

#[derive(Clone)]
pub(crate) struct Entry(pub(crate) Value, pub(crate) Option<Vec<u8>>);

pub(crate) fn file(name: &str, bytes: impl Into<Vec<u8>>) -> Entry {
    let bytes = bytes.into();
    Entry(
        json!({ "name": name, "len": bytes.len(), "origin": "file" }),
        Some(bytes),
    )
}

pub(crate) fn typed(text: &str) -> Entry {
    file("", text).with("origin", "typed")
}

impl Entry {
    pub(crate) fn with(mut self, field: &str, value: impl Into<Value>) -> Self {
        self.0[field] = value.into();
        self
    }

    pub(crate) fn changed(self, change: impl FnOnce(&mut Vec<u8>)) -> Self {
        let mut bytes = self.1.unwrap();
        change(&mut bytes);
        file(self.0["name"].as_str().unwrap(), bytes)
    }
}

/// What the page shows in the end.
pub(crate) struct Shown {
    pub(crate) view: Value,
    pub(crate) told: Vec<Value>,
    pub(crate) written: Vec<u8>,
}

pub(crate) fn assess(entries: &[Entry]) -> Shown {
    assess_set(entries, &Value::Null)
}

pub(crate) fn assess_set(entries: &[Entry], set: &Value) -> Shown {
    let (described, files): (Vec<_>, _) = entries.iter().cloned().map(|it| (it.0, it.1)).unzip();
    let (told, written) = serve(
        &json!({ "job": "assess", "set": set, "entries": described }),
        files,
    );
    let (last, earlier) = told.split_last().unwrap();
    assert!(earlier.iter().all(|it| it["view"]["secret"].is_null()));
    Shown {
        view: last["view"].clone(),
        told,
        written,
    }
}

impl Shown {
    pub(crate) fn headline(&self) -> &str {
        self.view["headline"].as_str().unwrap()
    }

    #[track_caller]
    pub(crate) fn advises(&self, words: &str) {
        let advice = self.view["advice"].to_string();
        assert!(advice.contains(words), "{advice}");
    }

    /// An entry's notes, each after its tone.
    pub(crate) fn notes(&self, entry: usize) -> Vec<String> {
        let notes = self.view["entries"][entry]["notes"].as_array().unwrap();
        let field = |note: &Value, name| note[name].as_str().unwrap().to_owned();
        notes
            .iter()
            .map(|it| field(it, "tone") + ": " + &field(it, "text"))
            .collect()
    }

    pub(crate) fn secret(&self) -> Option<&[u8]> {
        assert_eq!(self.view["secret"].get("len")?, self.written.len());
        Some(&self.written)
    }
}

/// A 3-of-5 set whose files are named after `will`.
pub(crate) struct Set {
    files: Vec<Vec<u8>>,
    pub(crate) lines: Vec<String>,
    pub(crate) fingerprint: String,
}

pub(crate) fn options() -> SplitOptions {
    SplitOptions::new(3, 5)
}

pub(crate) fn data(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 251) as u8).collect()
}

impl Set {
    pub(crate) fn new(options: &SplitOptions, secret: &[u8]) -> Self {
        let mut files = vec![Vec::new(); options.files().unwrap().len()];
        let dealt = share_set::split(secret, options, &mut files, Run::new()).unwrap();
        Self {
            files,
            lines: dealt
                .lines()
                .iter()
                .map(|line| line.to_text().to_string())
                .collect(),
            fingerprint: dealt.set().fingerprint().to_string(),
        }
    }

    pub(crate) fn share(&self, holder: usize) -> Entry {
        file(&format!("will.{holder}.share"), &self.files[holder - 1][..])
    }

    pub(crate) fn public(&self) -> Entry {
        file("will.public", &self.files.last().unwrap()[..])
    }

    /// The public file as a sheet prints it.
    pub(crate) fn numbered_lines(&self) -> Vec<String> {
        let public = share_set::Input::file(&self.files.last().unwrap()[..]);
        let printout = share_set::Inputs::open([public]).printout().result.unwrap();
        printout.numbered_lines().unwrap().to_vec()
    }

    pub(crate) fn quorum(&self) -> Vec<Entry> {
        vec![self.share(1), self.share(2), self.share(4), self.public()]
    }
}
