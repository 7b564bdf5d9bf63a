//! Puts a key in escrow with five people, and gets it back from any three.
//!
//! ```sh
//! cargo run --example escrow -- split disk.key      # writes disk.key.1 to disk.key.5
//! cargo run --example escrow -- recover again.key disk.key.5 disk.key.1 disk.key.2
//! ```
//!
//! The files are shares of `sharks` and `blahaj`, so either can recover from them, or have made them.

use std::{
    env,
    error::Error,
    fs::{self, File},
    io::Write,
    process::ExitCode,
};

use shamir_mod::plain::Format;
use zeroize::Zeroizing;

const THRESHOLD: usize = 3;
const HOLDERS: usize = 5;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let args: Vec<String> = env::args().skip(1).collect();
    let done = match &args[..] {
        [verb, key] if verb == "split" => split(key),
        [verb, key, shares @ ..] if verb == "recover" => recover(key, shares),
        [] => rehearse(),
        _ => Err("usage: escrow split KEY | escrow recover KEY SHARE...".into()),
    };
    if let Err(error) = &done {
        eprintln!("{error}");
    }
    ExitCode::from(u8::from(done.is_err()))
}

fn split(key: &str) -> Result<()> {
    for share in Format::SHARKS.split(&read(key)?, THRESHOLD, HOLDERS)? {
        write(&format!("{key}.{}", share.x()), share.as_bytes())?;
    }
    Ok(())
}

fn recover(key: &str, paths: &[String]) -> Result<()> {
    let shares = paths.iter().map(|path| read(path));
    let recovered = Format::SHARKS.recover(THRESHOLD, shares.collect::<Result<Vec<_>>>()?)?;
    for x in recovered.liars() {
        eprintln!("the share with x = {x} is wrong, and was corrected");
    }
    if paths.len() - recovered.passed_over().len() == THRESHOLD {
        eprintln!("no share was spare, so the key is unchecked");
    }
    write(key, recovered.secret())
}

/// With no arguments: the same in memory, with one share gone bad.
fn rehearse() -> Result<()> {
    let shares = Format::SHARKS.split(b"not a real key", THRESHOLD, HOLDERS)?;
    let mut kept: Vec<_> = shares.iter().map(|s| s.as_bytes().to_vec()).collect();
    kept[3][5] ^= 0x40;
    let recovered = Format::SHARKS.recover(THRESHOLD, &kept)?;
    assert_eq!(recovered.secret(), b"not a real key");
    println!("recovered, and corrected holders {:?}", recovered.liars());
    Ok(())
}

fn read(path: &str) -> Result<Zeroizing<Vec<u8>>> {
    let bytes = fs::read(path).map_err(|error| format!("{path}: {error}"))?;
    Ok(Zeroizing::new(bytes))
}

/// Writes a new file that only its owner can read.
fn write(path: &str, bytes: &[u8]) -> Result<()> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.write(true).create_new(true).open(path);
    let written = file.and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
    Ok(written.map_err(|error| format!("{path}: {error}"))?)
}
