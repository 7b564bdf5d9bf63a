//! The jobs that the page hands to its worker.

use std::io::Read;

use serde_json::{Value, json};

use crate::assess::assess;
use crate::assess::entry::{Entry, Origin};
use crate::host::{Host, Reader};
use crate::picture::codes::{PASS_COUNT, Search};
use crate::picture::gray::Gray;

/// The longest side of a picture that is scanned.
const MAX_SIDE: usize = 8192;

/// Does the job that the host's file 0 describes in JSON, on the files that follow it.
///
/// Nothing is kept from one job to the next. `web/types.d.ts` gives the form of a job.
///
/// # Panics
///
/// The job has another form, or the QR library panics on an odd picture. The page survives both.
pub fn serve(host: &dyn Host) {
    let job = Reader::new(host, 0, 0).start(usize::MAX).ok();
    let job = job.and_then(|job| serde_json::from_slice::<Value>(&job).ok());
    let done = job.and_then(|job| match job["job"].as_str()? {
        "assess" => {
            let entries = job["entries"].as_array()?.iter().zip(1..);
            let entries: Option<Vec<_>> = entries.map(|(it, file)| entry(it, file)).collect();
            let wanted = job["set"].as_str().and_then(|set| set.parse().ok());
            assess(host, &entries?, wanted);
            Some(())
        }
        "scan" => scan(host, &job),
        _ => None,
    });
    assert!(done.is_some(), "the job is malformed");
}

fn number(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

fn entry(described: &Value, file: usize) -> Option<Entry<'_>> {
    let origin = match described["origin"].as_str()? {
        "file" => Origin::File,
        "typed" => Origin::Typed,
        "picture" => Origin::Picture {
            codes: number(&described["codes"])?,
            unopened: described["unopened"].as_bool()?,
        },
        _ => return None,
    };
    Some(Entry {
        file,
        name: described["name"].as_str()?,
        len: described["len"].as_u64()?,
        origin,
    })
}

/// Reads the codes among the pixels of file 1. Each is told at once, in case a later pass panics.
fn scan(host: &dyn Host, job: &Value) -> Option<()> {
    let side = |name| number(&job[name]).filter(|side| (1..=MAX_SIDE).contains(side));
    let mut pixels = Reader::new(host, 1, 0);
    let picture = Gray::from_rgba(side("width")?, side("height")?, |row| {
        pixels.read_exact(row)
    });
    let mut search = Search::new(picture.ok()?);
    let tell = |message: Value| host.tell(&message.to_string());
    for pass in number(&job["pass"])?..PASS_COUNT {
        tell(json!({ "kind": "pass", "pass": pass, "of": PASS_COUNT }));
        search.pass(pass, |code| {
            tell(json!({ "kind": "code", "text": String::from_utf8_lossy(code) }));
        });
        if search.is_exhausted() {
            break;
        }
    }
    Some(())
}
