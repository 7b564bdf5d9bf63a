//! How the command line's time and memory grow with the file and with the holders.

use std::{
    fs,
    io::{Read, Write},
    path::Path,
    process::Stdio,
    thread,
    time::Instant,
};

use anyhow::{Context, Result, ensure};

use crate::{
    files::{Site, combining, splitting},
    race::race,
    report::{Report, figure, time},
};

const MIB: usize = 1 << 20;

/// Pipes a secret through `split` and `combine` at once, so that no size needs room. Returns the seconds
/// of the whole, and then the processor time and peak memory of each command.
fn through_pipes(site: &Site<'_>, mebibytes: usize) -> Result<Vec<String>> {
    let timed = |name: &str, arguments: &str| {
        site.command(&format!(
            "time -f %U,%S,%M -o {name}.time shamir-mod {name} --quiet {arguments}"
        ))
    };
    let outputs =
        "--share-to 1 --share-to 2 --share-to 3 --share-to 4 --share-to 5 --public-to public";
    let start = Instant::now();
    let mut split = timed("split", &format!("- -t 3 -n 5 {outputs}"))
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .context("GNU time is needed")?;
    let mut combine = timed("combine", "1 2 3 4 5 public -o -")
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut input, mut output) = split
        .stdin
        .take()
        .zip(combine.stdout.take())
        .context("no pipes")?;
    let secret = site.secret();
    thread::scope(|scope| {
        scope.spawn(move || (0..mebibytes).try_for_each(|_| input.write_all(secret)));
        let mut back = vec![0; MIB];
        for _ in 0..mebibytes {
            output.read_exact(&mut back)?;
            ensure!(back == secret, "the recovered bytes differ");
        }
        ensure!(
            output.read(&mut back)? == 0,
            "the recovered stream is too long"
        );
        Ok(())
    })?;
    ensure!(
        split.wait()?.success() && combine.wait()?.success(),
        "a command failed"
    );

    let mut cells = vec![
        format!("{mebibytes} MiB"),
        time(start.elapsed().as_secs_f64()),
    ];
    for name in ["split.time", "combine.time"] {
        let numbers = fs::read_to_string(site.path(name))?
            .trim()
            .split(',')
            .map(str::parse)
            .collect::<Result<Vec<f64>, _>>()?;
        cells.extend([
            time(numbers[0] + numbers[1]),
            format!("{} MiB", figure(numbers[2] / 1024.0)),
        ]);
    }
    Ok(cells)
}

pub(crate) fn run(report: &mut Report, binary: &Path) -> Result<()> {
    let site = Site::new(binary, MIB)?;
    ensure!(
        site.command("mkfifo 1 2 3 4 5 public").status()?.success(),
        "cannot make named pipes"
    );
    report.table(
        "size",
        &[
            "secret",
            "both at once",
            "`split` CPU time",
            "`split` memory",
            "`combine` CPU time",
            "`combine` memory",
        ],
    );
    for mebibytes in [256, 2560] {
        report.row(&through_pipes(&site, mebibytes)?);
    }

    let mut site = Site::new(binary, MIB)?;
    report.table(
        "holders",
        &[
            "set",
            "`rs` split",
            "`rs` combine",
            "`gevenodd` split",
            "`gevenodd` combine",
        ],
    );
    for (t, n) in [(3, 5), (30, 50), (300, 500)] {
        let [rs, gevenodd] = ["rs", "gevenodd"]
            .map(|code| format!("shamir-mod split secret -t {t} -n {n} -o set --code {code}"));
        let combine = "shamir-mod combine";
        let contenders = [
            splitting(&rs, combine, t),
            combining(combine, t),
            splitting(&gevenodd, combine, t),
            combining(combine, t),
        ];
        let times = race(&mut site, if n < 100 { 7 } else { 1 }, contenders)?.map(time);
        report.row(&[&[format!("{t}-of-{n}")], &times[..]].concat());
    }
    Ok(())
}
