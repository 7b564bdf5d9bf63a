//! What the targets share: slow references, an independent writer of the format, and seeds.

pub mod brute_force;
pub mod forge;
pub mod reading;
pub mod reference;
#[allow(unsafe_code)]
mod runtime;
pub mod shifts;

use std::{env, ffi::OsString, fs, path::PathBuf, sync::Once};

use getrandom::rand_core::Rng;
pub use libfuzzer_sys::arbitrary::{Result, Unstructured};
use shamir_mod::Generator;

/// Bytes that follow from a seed, for data whose values do not matter.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    let mut hasher = blake3::Hasher::new();
    hasher.update(&seed.to_le_bytes());
    hasher.finalize_xof().fill(&mut bytes);
    bytes
}

/// Makes the next splits draw the same keys as last time, so that a finding can be replayed.
pub fn rewind_entropy() {
    static CHECKED: Once = Once::new();
    CHECKED.call_once(|| {
        let [first, second] = [(); 2].map(|()| {
            getrandom::rewind();
            let mut generator = Generator::from_os().expect("the stand-in never fails");
            generator.next_u64()
        });
        assert!(first == second, "the crates do not draw from fuzz/entropy");
    });
    getrandom::rewind();
}

/// Adds the seeds to the corpus: the first directory among libFuzzer's arguments, if there is one.
pub fn write_seeds(seeds: impl IntoIterator<Item = Vec<u8>>) {
    // A merge's directory is its output, and the jobs of `-fork` get inputs from their parent.
    let takes_none = |argument: String| {
        let flags = ["-merge", "-set_cover_merge", "-seed_inputs"];
        flags.iter().any(|flag| argument.starts_with(flag))
    };
    let arguments = || env::args_os().skip(1);
    let Some(corpus) = arguments().map(PathBuf::from).find(|path| path.is_dir()) else {
        return;
    };
    if arguments().flat_map(OsString::into_string).any(takes_none) {
        return;
    }
    for seed in seeds {
        let path = corpus.join(format!("seed-{}", &blake3::hash(&seed).to_hex()[..16]));
        // A corpus may be read-only, as when a service replays one.
        if !path.exists()
            && let Err(error) = fs::write(&path, seed)
        {
            return eprintln!("no seeds were added to {}: {error}", corpus.display());
        }
    }
}

/// Seeds for a target that reads its input as a series of choices, so that any bytes are a case.
pub fn write_random_seeds() {
    write_seeds((0..200).map(|seed| noise(seed, 8 + seed as usize % 100)));
}

/// Up to `most` items. There are fewer once the input has run out.
pub fn several<T>(
    input: &mut Unstructured<'_>,
    most: usize,
    mut item: impl FnMut(&mut Unstructured<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    (0..input.int_in_range(0..=most)?)
        .map(|_| item(input))
        .collect()
}

/// Takes out the item at a place that the input chooses.
pub fn take<T>(input: &mut Unstructured<'_>, items: &mut Vec<T>) -> Result<T> {
    Ok(items.remove(input.choose_index(items.len())?))
}

/// The columns as inputs.
pub fn slices(columns: &[Vec<u8>]) -> Vec<&[u8]> {
    columns.iter().map(Vec::as_slice).collect()
}

/// The columns as outputs.
pub fn slices_mut(columns: &mut [Vec<u8>]) -> Vec<&mut [u8]> {
    columns.iter_mut().map(Vec::as_mut_slice).collect()
}

/// Each text in UTF-8, UTF-16 and UTF-32, after a zero byte that selects a target's text mode.
pub fn text_seeds(texts: &[String]) -> Vec<Vec<u8>> {
    let encodings = |text: &String| {
        let wide = text.encode_utf16().flat_map(u16::to_le_bytes);
        let wider = text.chars().flat_map(|c| u32::from(c).to_be_bytes());
        [text.clone().into_bytes(), wide.collect(), wider.collect()]
    };
    let seeds = texts.iter().flat_map(encodings);
    seeds.map(|text| [vec![0], text].concat()).collect()
}
