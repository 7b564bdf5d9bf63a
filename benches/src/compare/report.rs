//! The tables, on the terminal as they are made and then in `performance.md`.

use std::{fs, path::Path};

use anyhow::{Context, Result};

use crate::chart;

/// Our speed as a multiple of a peer's.
pub(crate) struct Ratio {
    pub(crate) work: String,
    pub(crate) peer: String,
    pub(crate) ratio: f64,
    pub(crate) goal: f64,
}

pub(crate) struct Report {
    /// Markdown, by the name of its place in the page.
    parts: Vec<(&'static str, String)>,
    ratios: Vec<Ratio>,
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
        let mut report = Self {
            parts: Vec::new(),
            ratios: Vec::new(),
            shards: Vec::new(),
        };
        report.line(
            "machine",
            &format!("{name} (family {family}, model {model}), {cores} cores. Back ends: `{field}` for fields, `{ring}` for rings."),
        );
        report
    }

    fn line(&mut self, part: &'static str, line: &str) {
        println!("{line}");
        if self.parts.last().is_none_or(|last| last.0 != part) {
            self.parts.push((part, String::new()));
        }
        self.parts
            .iter_mut()
            .rev()
            .take(1)
            .for_each(|last| last.1.extend([line, "\n"]));
    }

    /// Starts the table that later rows go to.
    pub(crate) fn table(&mut self, part: &'static str, headings: &[&str]) {
        println!();
        self.line(
            part,
            &format!(
                "| {} |\n|{}",
                headings.join(" | "),
                "---|".repeat(headings.len())
            ),
        );
    }

    pub(crate) fn row(&mut self, cells: &[String]) {
        self.line(
            self.parts[self.parts.len() - 1].0,
            &format!("| {} |", cells.join(" | ")),
        );
    }

    /// Starts a table of [`versus`](Self::versus) rows.
    pub(crate) fn versus_table(&mut self, part: &'static str) {
        self.table(
            part,
            &["work", "ours", "against", "theirs", "ratio", "goal"],
        );
    }

    /// A row from our seconds and theirs. Those with a goal go into the chart.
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
                "{goal}×, {}",
                if ratio >= goal { "met" } else { "**missed**" }
            )
        });
        self.row(&[
            work.into(),
            show(ours),
            peer.into(),
            show(theirs),
            format!("{}×", figure(ratio)),
            verdict,
        ]);
        self.ratios.extend(goal.map(|goal| Ratio {
            work: work.into(),
            peer: peer.into(),
            ratio,
            goal,
        }));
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
            page.replace_range(start..start + len, &format!("\n{text}\n"));
        }
        fs::write(path, page)?;
        fs::write(docs.join("shards.svg"), chart::shards(&self.shards))?;
        Ok(fs::write(
            docs.join("performance.svg"),
            chart::svg(&self.ratios),
        )?)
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
