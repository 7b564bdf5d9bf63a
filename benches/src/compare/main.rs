//! Our code beside its peers, in one run. `cargo xtask bench` starts it with the path of the command
//! line, the `docs` directory, and the sections to run. It rewrites their tables, unless
//! `SHAPES` or `BACKEND` asks for other work.

mod bare;
mod chart;
mod claims;
mod files;
#[allow(unsafe_code)]
mod isal;
mod liars;
mod parities;
mod race;
mod release;
mod report;
mod scaling;
mod shards;
mod sharing;
mod words;

use std::{env, path::Path};

use anyhow::{Context, Result, bail};

use crate::report::Report;

type Section = fn(&mut Report, &Path) -> Result<()>;

const SECTIONS: [(&str, Section); 8] = [
    ("shards", |report, _| shards::run(report)),
    ("parities", |report, _| parities::run(report)),
    ("words", |report, _| words::run(report)),
    ("sharing", |report, _| sharing::run(report)),
    ("liars", |report, _| liars::run(report)),
    ("claims", |report, _| claims::run(report)),
    ("files", files::run),
    ("scaling", scaling::run),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let ([binary, docs], chosen) = arguments
        .split_first_chunk()
        .context("run this through `cargo xtask bench`")?;
    let names = SECTIONS.map(|section| section.0);
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        bail!(
            "there is no section {unknown}: choose among {}",
            names.join(", ")
        );
    }
    let mut report = Report::new();
    for (name, section) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            section(&mut report, Path::new(binary))
                .with_context(|| format!("in section {name}"))?;
        }
    }
    if ["SHAPES", "BACKEND"]
        .iter()
        .any(|name| env::var_os(name).is_some())
    {
        return Ok(());
    }
    report.write(Path::new(docs))
}
