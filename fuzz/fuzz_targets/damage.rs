//! Split, damage, combine: the right secret or an error, never other bytes. Untouched files that
//! make a quorum always suffice, and `verify` tells exactly which files were touched. After bytes
//! are lost or added in every file, the untouched records suffice.

#![no_main]

use shamir_mod_fuzz::{
    Result, Unstructured, noise,
    reading::{Given, run},
    rewind_entropy, several,
    shifts::{shift, suffice},
    take, write_random_seeds,
};
use share_set::{Family, Piece, SplitOptions, Status, split};

libfuzzer_sys::fuzz_target!(init: write_random_seeds(), |data: &[u8]| {
    rewind_entropy();
    let _ = check(&mut Unstructured::new(data));
});

fn choose_options(input: &mut Unstructured<'_>) -> Result<SplitOptions> {
    let holders = input.int_in_range(1..=5)?;
    let code = *input.choose(&[Family::ALL, &[Family::Rs; 3]].concat())?;
    let (special, spread, sealed, small_chunks): (bool, bool, bool, bool) = input.arbitrary()?;
    let options = SplitOptions::new(input.int_in_range(1..=holders)?, holders)
        .code(code)
        .short(special && code == Family::Rs)
        .spread(spread && !special && code == Family::Rs)
        .local_repair(special && code.is_array())
        .sealed(sealed);
    Ok(if small_chunks {
        options.chunk_size(input.int_in_range(64..=200)?)
    } else {
        options
    })
}

fn damage(input: &mut Unstructured<'_>, files: &mut Vec<Vec<u8>>) -> Result<()> {
    let (which, other) = (
        input.choose_index(files.len())?,
        input.choose(files)?.clone(),
    );
    let file = &mut files[which];
    let start = input.int_in_range(0..=file.len())?;
    let range = start..file.len().min(start + input.int_in_range(1..=255)?);
    let (byte, from) = (
        input.arbitrary::<u8>()?,
        input.int_in_range(0..=other.len())?,
    );
    let copy = |from: usize| other.iter().skip(from).take(range.len()).copied();
    match input.int_in_range(0..=11)? {
        0..=2 => file
            .iter_mut()
            .skip(start)
            .take(1)
            .for_each(|old| *old ^= byte),
        3 => file[range].fill(byte),
        4 => file.truncate(start),
        5 => drop(file.drain(range)),
        6 => drop(file.splice(start..start, copy(from))),
        7 => drop(file.splice(range.clone(), copy(from))),
        8 => drop(file.splice(range.clone(), copy(start))),
        // The same place, or nearly, in every file at once.
        9 => {
            for (i, file) in files.iter_mut().enumerate() {
                let place = start + i * usize::from(byte % 4);
                file.iter_mut()
                    .skip(place)
                    .take(1)
                    .for_each(|old| *old ^= byte);
            }
        }
        10 => files.insert(which, other),
        _ => drop(files.remove(which)),
    }
    Ok(())
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let options = choose_options(input)?;
    let secret = noise(0, input.int_in_range(0..=600)?);
    let pieces = options.files().unwrap();
    let mut files = vec![Vec::new(); pieces.len()];
    let dealt = split(&secret[..], &options, &mut files, run()).unwrap();
    let (set, lines) = (dealt.set(), dealt.lines().to_vec());
    let mut given = Given {
        files: files.clone(),
        lines: lines.clone(),
    };
    let whole = Given { files, lines };
    if input.arbitrary()? {
        let files = pieces.iter().zip(&mut given.files);
        let touched: Result<Vec<_>> = files
            .map(|(&piece, file)| Ok((piece, shift(input, file)?)))
            .collect();
        let (must_open, (outcome, written)) =
            (suffice(set, secret.len(), &touched?), given.combine());
        assert!(secret.starts_with(&written), "other bytes");
        match outcome.result {
            Ok(_) => assert!(written == secret, "a cut secret"),
            Err(error) => assert!(!must_open, "the untouched records failed: {error}"),
        }
        return Ok(());
    }
    several(input, 8, |input| damage(input, &mut given.files))?;
    several(input, given.lines.len(), |input| {
        take(input, &mut given.lines)
    })?;

    let kept = pieces
        .iter()
        .zip(&whole.files)
        .filter(|(_, file)| given.files.contains(file));
    let (public, shares): (Vec<_>, Vec<_>) = kept.partition(|(piece, _)| **piece == Piece::Public);
    let quorum = shares.len() + given.lines.len() >= set.threshold()
        && public.len() == usize::from(set.has_public_file());

    match input.int_in_range(0..=3)? {
        0 | 1 => {
            let (outcome, written) = given.combine();
            assert!(secret.starts_with(&written), "other bytes");
            match outcome.result {
                Ok(_) => assert!(written == secret, "a cut secret"),
                Err(error) => assert!(!quorum, "a quorum failed: {error}"),
            }
            for (file, report) in given.files.iter().zip(&outcome.reports) {
                assert!(
                    report.status() == Status::Ok || !whole.files.contains(file),
                    "{report:?}"
                );
            }
        }
        2 => match given.repair(&pieces) {
            Some(made) => assert!(made == whole, "repair made other files"),
            None => assert!(!quorum || set.is_sealed(), "a quorum failed to repair"),
        },
        _ => {
            for (file, report) in given.files.iter().zip(given.verify()) {
                assert_eq!(
                    report.status() == Status::Ok,
                    whole.files.contains(file),
                    "{report:?}"
                );
            }
        }
    }
    Ok(())
}
