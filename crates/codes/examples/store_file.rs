//! Cuts a file into 10 + 4 shards, loses four, and reads the file back.
//!
//! `cargo run -p codes --example store_file -- FILE`

use std::{env, error::Error, fs};

use codes::ErasureCoder;

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os()
        .nth(1)
        .map_or(env::current_exe()?, Into::into);
    let (bytes, coder) = (fs::read(&path)?, ErasureCoder::new(10, 4)?);
    let mut disks: Vec<_> = coder.split(&bytes).into_iter().map(Some).collect();
    for failed in [0, 3, 9, 12] {
        disks[failed] = None;
    }
    coder.reconstruct_data(&mut disks)?;
    assert!(coder.join(&disks, bytes.len())? == bytes);
    println!("{} bytes came back from 10 of 14 shards", bytes.len());
    Ok(())
}
