//! The tables, on the terminal as they are made and then in `performance.md`.

use std::{fs, path::Path};

use anyhow::{Context, Result};

use crate::chart;

pub(crate) struct Report {
    machine: String,
    /// Markdown, by the name of its place in the page.
    parts: Vec<(&'static str, String)>,
    pub(crate) shards: Vec<chart::Speeds>,
}

impl Report {
    pub(crate) fn new() -> Self {
        let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let field = |name| {
            cpuinfo
                .lines()
                .find_map(|line| line.split_once(':').filter(|pair| pair.0.trim() == name))
        };
        let [name, family, model] = ["model name", "cpu family", "model"]
            .map(|name| field(name).map_or("unknown", |pair| pair.1.trim()));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let (field, ring) = (
            gf::Backend::detect().name(),
            ring_mp::Backend::detect().name(),
        );
        let machine = format!(
            "{name} (family {family}, model {model}), {cores} cores, `{field}` for fields and `{ring}` for rings."
        );
        println!("{machine}");
        Self {
            machine,
            parts: Vec::new(),
            shards: Vec::new(),
        }
    }

    fn line(&mut self, line: &str, remark: &str) {
        println!("{line}{remark}");
        if let Some((_, text)) = self.parts.last_mut() {
            text.extend([line, "\n"]);
        }
    }

    /// Starts the table that later rows go to.
    pub(crate) fn table(&mut self, part: &'static str, headings: &[&str]) {
        println!();
        self.parts.push((part, String::new()));
        self.line(
            &format!(
                "| {} |\n|{}",
                headings.join(" | "),
                "---|".repeat(headings.len())
            ),
            "",
        );
    }

    pub(crate) fn row(&mut self, cells: &[String]) {
        self.line(&format!("| {} |", cells.join(" | ")), "");
    }

    /// Starts a table of [`versus`](Self::versus) rows.
    pub(crate) fn versus_table(&mut self, part: &'static str) {
        self.table(part, &["work", "ours", "against", "theirs", "ratio"]);
    }

    /// A row from our seconds and theirs. Its goal is shown on the terminal alone, and so is a row against
    /// an earlier release.
    pub(crate) fn versus(
        &mut self,
        work: &str,
        ours: f64,
        (peer, theirs): (&str, f64),
        goal: Option<f64>,
        show: impl Fn(f64) -> String,
    ) {
        let ratio = theirs / ours;
        let verdict = goal.map_or(String::new(), |goal| {
            format!(
                " goal {goal}×: {}",
                if ratio >= goal { "met" } else { "MISSED" }
            )
        });
        let line = format!(
            "| {work} | {} | {peer} | {} | {}× |",
            show(ours),
            show(theirs),
            figure(ratio)
        );
        match peer.starts_with("release") {
            true => println!("{line}{verdict}"),
            false => self.line(&line, &verdict),
        }
    }

    /// Replaces what stands between each part's markers, and draws the chart.
    pub(crate) fn write(&self, docs: &Path) -> Result<()> {
        let path = docs.join("performance.md");
        let mut page =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        for (part, text) in &self.parts {
            let opening = format!("<!-- {part} -->\n");
            let start = page
                .find(&opening)
                .with_context(|| format!("the page has no place for {part}"))?
                + opening.len();
            let len = page[start..]
                .find("<!-- end -->")
                .with_context(|| format!("the place for {part} has no end"))?;
            page.replace_range(
                start..start + len,
                &format!("\n{text}\nMeasured on {}\n\n", self.machine),
            );
        }
        if !self.shards.is_empty() {
            fs::write(docs.join("performance.svg"), chart::shards(&self.shards))?;
        }
        Ok(fs::write(path, page)?)
    }
}

/// Three significant digits, or two decimals below 1.
pub(crate) fn figure(value: f64) -> String {
    format!(
        "{value:.*}",
        usize::from(value < 100.0) + usize::from(value < 10.0)
    )
}

pub(crate) fn speed(bytes: usize, seconds: f64) -> String {
    match bytes as f64 / seconds / 1e6 {
        megabytes @ ..1000.0 => format!("{} MB/s", figure(megabytes)),
        megabytes => format!("{} GB/s", figure(megabytes / 1000.0)),
    }
}

pub(crate) fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", figure(seconds * 1e6)),
        1e-3..1.0 => format!("{} ms", figure(seconds * 1e3)),
        _ => format!("{} s", figure(seconds)),
    }
}
