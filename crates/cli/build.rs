//! Finds the two files that a kit comes with.
//!
//! The recovery page takes a WebAssembly target to build, so it is there only if `SHAMIR_MOD_PAGE`
//! names it, as `cargo xtask install` and `cargo xtask dist` do.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=SHAMIR_MOD_PAGE");
    let page = env::var_os("SHAMIR_MOD_PAGE").filter(|path| !path.is_empty());
    embed(page.as_deref().map(Path::new), "recover.html")?;
    // A package has a copy of its own.
    let own = Path::new("format.md");
    let format = if own.exists() {
        own
    } else {
        "../../docs/format.md".as_ref()
    };
    embed(Some(format), "format.md")
}

/// Puts a copy of `file` where the source includes it from, or else an empty one.
fn embed(file: Option<&Path>, name: &str) -> io::Result<()> {
    let read = |file: &Path| {
        println!("cargo::rerun-if-changed={}", file.display());
        fs::read(file).map_err(|error| io::Error::other(format!("{}: {error}", file.display())))
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(
        out.join(name),
        file.map(read).transpose()?.unwrap_or_default(),
    )
}
