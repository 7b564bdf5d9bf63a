//! Which lines of the crates no input of a campaign reached.

use std::{
    collections::BTreeMap,
    fmt::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use super::target::Target;

/// For each line of a file that holds code, whether an input reached it.
type Lines = BTreeMap<usize, bool>;

/// Prints a row for each source file, and writes the details into the folder of the `campaign`.
pub(super) fn report(sh: &Shell, root: &Path, campaign: &Path, targets: &[Target]) -> Result<()> {
    let Some([profdata, cov]) = llvm_tools(sh)? else {
        return Ok(());
    };
    let mut lcov = String::new();
    for Target { program, work, .. } in targets {
        // A process that has a finding aborts, and leaves its counts unwritten.
        let mut counts = sh.read_dir(work)?;
        counts.retain(|file| {
            file.extension().is_some_and(|end| end == "profraw")
                && file.metadata().is_ok_and(|file| file.len() > 0)
        });
        if counts.is_empty() {
            continue;
        }
        let (merged, crates) = (work.join("lines.profdata"), root.join("crates"));
        let merge = cmd!(sh, "{profdata} merge --sparse {counts...} -o {merged}");
        merge.quiet().run()?;
        let options = ["--format=lcov", "--skip-functions", "--skip-branches"];
        lcov += &cmd!(
            sh,
            "{cov} export {options...} --instr-profile={merged} {program} {crates}"
        )
        .read()?;
        lcov.push('\n');
    }

    let (mut listing, mut untouched) = (String::new(), Vec::new());
    println!("reached  lines  file, and the lines that no input reached");
    for (file, lines) in parse(&lcov) {
        let (source, name) = (sh.read_file(&file)?, file.strip_prefix(root)?.display());
        let missed = Vec::from_iter(
            source
                .lines()
                .zip(1..)
                .filter(|(_, at)| lines.get(at) == Some(&false)),
        );
        for (text, at) in &missed {
            writeln!(listing, "{name}:{at}: {text}")?;
        }
        if missed.len() == lines.len() {
            untouched.push(name.to_string());
            continue;
        }
        let percent = 100 * (lines.len() - missed.len()) / lines.len();
        println!("{percent:6}% {:6}  {name}  {}", lines.len(), gaps(&lines));
    }
    if !untouched.is_empty() {
        println!("No input reached any line of: {}", untouched.join(" "));
    }
    let unreached = campaign.join("unreached.txt");
    sh.write_file(&unreached, listing)?;
    sh.write_file(campaign.join("lcov.info"), lcov)?;
    println!("The text of those lines is in {}.", unreached.display());
    Ok(())
}

/// `llvm-profdata` and `llvm-cov` of the compiler's own LLVM, since the counts' format changes.
fn llvm_tools(sh: &Shell) -> Result<Option<[PathBuf; 2]>> {
    let about = cmd!(sh, "rustc --version --verbose").read()?;
    let version = about.split_once("LLVM version: ");
    let major = version.and_then(|(_, version)| version.split('.').next());
    let major = major.context("rustc names no version of LLVM")?;
    let rustup =
        PathBuf::from(cmd!(sh, "rustc --print target-libdir").read()?).with_file_name("bin");
    let find = |tool: &str| {
        let places = [
            rustup.join(tool),
            format!("{tool}-{major}").into(),
            tool.into(),
        ];
        places.into_iter().find(|place| {
            let about = cmd!(sh, "{place} --version").ignore_stderr().read();
            about.is_ok_and(|about| about.contains(&format!("version {major}.")))
        })
    };
    let tools = find("llvm-profdata").zip(find("llvm-cov"));
    if tools.is_none() {
        println!(
            "SKIPPED the report of lines: run `rustup component add llvm-tools` or install llvm-{major}"
        );
    }
    Ok(tools.map(Into::into))
}

/// Joins the records of several programs: a line is reached if any of them reached it.
fn parse(lcov: &str) -> BTreeMap<PathBuf, Lines> {
    let (mut files, mut file) = (BTreeMap::<_, Lines>::new(), "");
    for line in lcov.lines() {
        if let Some(name) = line.strip_prefix("SF:") {
            file = name;
        } else if let Some((at, count)) = line.strip_prefix("DA:").and_then(|l| l.split_once(','))
            && let Ok(at) = at.parse()
        {
            *files.entry(file.into()).or_default().entry(at).or_default() |= count != "0";
        }
    }
    files
}

/// The runs of unreached lines, such as `3-7 12`. A line without code does not end a run.
fn gaps(lines: &Lines) -> String {
    let lines = Vec::from_iter(lines);
    let runs = lines
        .split(|(_, reached)| **reached)
        .filter_map(|run| match run {
            [] => None,
            [(only, _)] => Some(only.to_string()),
            [(first, _), .., (last, _)] => Some(format!("{first}-{last}")),
        });
    Vec::from_iter(runs).join(" ")
}

#[test]
fn a_line_is_missed_only_if_every_target_missed_it() {
    let one = "SF:a.rs\nDA:1,0\nDA:2,0\nDA:4,0\nDA:5,7\nDA:6,0\nend_of_record\nSF:b.rs\nDA:1,10\n";
    let files = parse(&format!("{one}SF:a.rs\nDA:1,3\nDA:2,0\nDA:5,0\nLF:3\n"));
    assert_eq!(Vec::from_iter(files.values().map(gaps)), ["2-4 6", ""]);
}
