//! Builds `recover.html`: the page's HTML with its style, scripts and WebAssembly inside.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use base64ct::{Base64, Encoding};
use miniz_oxide::deflate::compress_to_vec_zlib;
use sha2::{Digest, Sha256};
use xshell::{Shell, cmd};

use crate::credits::{self, Package};
use crate::workspace::{build, cross, shell};

const TRIPLE: &str = "wasm32-unknown-unknown";
const WEB: &str = "crates/page/web";
const OUTPUT: &str = "target/dist/recover.html";
const MAX_LEN: usize = 2_000_000;
/// The scripts that the document runs. The worker's is only text to it.
const SCRIPTS: [&str; 3] = ["jobs.js", "view.js", "page.js"];

pub(crate) fn run() -> Result<ExitCode> {
    let sh = shell()?;
    let packages = credits::compiled_in(&sh, "page", TRIPLE)?;
    // The page is released with the command line, and under its version.
    let cli = cmd!(sh, "cargo pkgid --locked --package shamir-mod-cli").read()?;
    let version = cli.rsplit(['@', '#']).next().unwrap_or_default();
    let program = compress_to_vec_zlib(&program(&sh, &packages)?, 6);
    let mut parts = vec![
        ("version", version.to_owned()),
        ("licences", escaped(&credits::text(&sh, &packages)?)),
        ("program", Base64::encode_string(&program)),
    ];
    // A browser hashes a script with its line ends as LF, whatever the checkout has.
    let read = |name| {
        let text = sh.read_file(Path::new(WEB).join(name));
        text.map(|text| text.replace("\r\n", "\n"))
    };
    let mut hashes = Vec::new();
    for name in SCRIPTS.into_iter().chain(["worker.js", "page.css"]) {
        let text = read(name)?;
        let ends_early = ["</script", "</style", "<!--"].map(|tag| text.contains(tag));
        ensure!(!ends_early.contains(&true), "{name} holds an HTML tag");
        if SCRIPTS.contains(&name) {
            hashes.push(allowed(&text));
        } else if name.ends_with(".css") {
            parts.push(("style-hash", allowed(&text)));
        }
        parts.push((name, text));
    }
    parts.push(("script-hashes", hashes.join(" ")));

    let html = filled(&read("page.html")?, &parts)?;
    // By this `kit --page` tells a damaged copy.
    let html = format!(
        "{html}<!-- sha256 {} -->\n",
        hex::encode(Sha256::digest(&html))
    );
    let len = html.len();
    ensure!(len <= MAX_LEN, "the page has {len} bytes, over {MAX_LEN}");
    sh.write_file(OUTPUT, &html)?;
    eprintln!("{len} bytes, with this SHA-256 hash:");
    println!("{}  {OUTPUT}", hex::encode(Sha256::digest(&html)));
    Ok(ExitCode::SUCCESS)
}

/// Compiles the WebAssembly. Panic messages name source files, so each place that sources come
/// from gets a name that is the same on every machine.
fn program(sh: &Shell, packages: &[Package]) -> Result<Vec<u8>> {
    let about = cmd!(sh, "rustc --version --verbose").read()?;
    let commit = about.lines().find_map(|l| l.strip_prefix("commit-hash: "));
    let sysroot = PathBuf::from(cmd!(sh, "rustc --print sysroot").read()?);
    let root = sh.current_dir();
    let mut places = vec![
        (root.clone(), ".".to_owned()),
        // The name that a prebuilt standard library has when its source is not installed.
        (
            sysroot.join("lib/rustlib/src/rust"),
            format!("/rustc/{}", commit.unwrap_or("unknown")),
        ),
        // Where `.ci/cross` builds it from.
        ("/usr/lib/rustlib/src/rust".into(), "rust".into()),
    ];
    places.extend(
        credits::stores(packages)
            .into_iter()
            .map(|store| (store.into(), "crates".into())),
    );

    let mut flags = vec![r#"--cfg=getrandom_backend="custom""#.to_owned()];
    let remap = |(from, to): &(PathBuf, _)| format!("--remap-path-prefix={}={to}", from.display());
    flags.extend(places.iter().map(remap));
    let arguments = "--locked --package page --lib --crate-type cdylib --profile page";
    let cargo = cross(sh, TRIPLE, "rustc")
        .args(arguments.split(' '))
        .args(["--target-dir", "target/page"])
        .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
        .env("CARGO_INCREMENTAL", "0");
    let built = build(cargo)?.into_iter().rfind(|it| it.name == "page");
    let program = sh.read_binary_file(built.context("Cargo built no WebAssembly")?.path)?;

    places[0].0 = root.join("crates");
    let text = String::from_utf8_lossy(&program);
    for (place, _) in &places {
        let place = place.to_string_lossy();
        ensure!(!text.contains(&*place), "the WebAssembly names {place}");
    }
    Ok(program)
}

/// What a Content-Security-Policy calls an inline script or style.
fn allowed(text: &str) -> String {
    format!("'sha256-{}'", Base64::encode_string(&Sha256::digest(text)))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

/// Puts each part in place of its `{{name}}`. The parts themselves are not searched.
fn filled(template: &str, parts: &[(&str, String)]) -> Result<String> {
    let mut runs = template.split("{{");
    let mut html = runs.next().unwrap_or_default().to_owned();
    for run in runs {
        let (name, rest) = run.split_once("}}").context("an unclosed {{")?;
        let part = parts.iter().find(|part| part.0 == name);
        html += &part.with_context(|| format!("no part {name}"))?.1;
        html += rest;
    }
    Ok(html)
}

#[test]
fn parts_go_in_as_they_are() {
    let parts = [("a", "{{b}}".to_owned()), ("b", "2".to_owned())];
    assert_eq!(filled("<{{a}}{{b}}>", &parts).unwrap(), "<{{b}}2>");
    assert!(filled("{{c}}", &parts).is_err());
}
