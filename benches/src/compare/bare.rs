//! Loops that only read, hash and write as many bytes as `split` and `combine` do at 3-of-5.

use std::{
    fs::File,
    hint::black_box,
    io,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
    thread,
};

/// The command line's chunk, and the columns that each file of a default set holds.
const CHUNK: usize = 512 << 10;
pub(crate) const COLUMNS: [usize; 6] = [1, 1, 1, 1, 1, 3];

/// Runs `step` on each chunk of a secret of `len` bytes, on all cores, with a buffer for each.
fn each_chunk(
    len: usize,
    step: impl Fn(u64, &mut [u8]) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let cores = thread::available_parallelism()?.get();
    let work = |first: usize| {
        let mut buffer = vec![0; CHUNK];
        let mut chunks = (first..len / CHUNK).step_by(cores);
        chunks.try_for_each(|chunk| step(chunk as u64, &mut buffer))
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..cores)
            .map(|core| scope.spawn(move || work(core)))
            .collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().expect("no worker panics"))
    })
}

/// Where each of a file's columns of a chunk starts.
fn places(chunk: u64, columns: usize) -> impl Iterator<Item = u64> {
    (0..columns as u64).map(move |column| (chunk * columns as u64 + column) * CHUNK as u64)
}

/// Reads the secret, and hashes, writes and syncs eight columns of its size.
pub(crate) fn split(secret: &Path, len: usize, directory: &Path) -> io::Result<()> {
    let secret = File::open(secret)?;
    let create = |number: usize| File::create(directory.join(number.to_string()));
    let files: Vec<_> = (0..COLUMNS.len()).map(create).collect::<io::Result<_>>()?;
    each_chunk(len, |chunk, buffer| {
        secret.read_exact_at(buffer, chunk * CHUNK as u64)?;
        for (file, columns) in files.iter().zip(COLUMNS) {
            for at in places(chunk, columns) {
                black_box(blake3::hash(black_box(buffer)));
                file.write_all_at(buffer, at)?;
            }
        }
        Ok(())
    })?;
    files.iter().try_for_each(File::sync_all)
}

/// Reads and hashes every column of the files, and writes and syncs one.
pub(crate) fn combine(files: &[PathBuf], len: usize, output: &Path) -> io::Result<()> {
    let open = |path: &PathBuf| {
        let file = File::open(path)?;
        let columns = file.metadata()?.len() as usize / len;
        Ok((file, columns))
    };
    let files: Vec<_> = files.iter().map(open).collect::<io::Result<_>>()?;
    let output = File::create(output)?;
    each_chunk(len, |chunk, buffer| {
        for (file, columns) in &files {
            for at in places(chunk, *columns) {
                file.read_exact_at(buffer, at)?;
                black_box(blake3::hash(buffer));
            }
        }
        output.write_all_at(buffer, chunk * CHUNK as u64)
    })?;
    output.sync_all()
}
