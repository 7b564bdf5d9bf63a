//! Chunk streams from a dealer who holds the key and cheats before signing. An honest set, written
//! from the format's description alone, must open and be repaired byte for byte. While a quorum
//! of honest files is among the inputs, no cheat may change the secret.

#![no_main]

use shamir_mod::{Family, Generator, Scheme, Share, gf::Field};
use shamir_mod_fuzz::{
    Result, Unstructured,
    forge::{Forger, Record, SEALED, SEED, SHORT, SPREAD, fields},
    noise,
    reading::Given,
    reference::{add_multiple, mul, pow},
    several, take, write_random_seeds,
};
use share_set::{Piece, ShareLine, Status};

libfuzzer_sys::fuzz_target!(init: write_random_seeds(), |data: &[u8]| {
    let _ = check(&mut Unstructured::new(data));
});

/// A piece's number and its records.
type File = (u16, Vec<Record>);

struct Set {
    forger: Forger,
    files: Vec<File>,
    lines: Vec<ShareLine>,
}

fn choose_scheme(input: &mut Unstructured<'_>, short: bool) -> Result<Scheme> {
    let family = if short {
        Family::Rs
    } else {
        *input.choose(Family::ALL)?
    };
    let holders = input.int_in_range(1..=4)?;
    let builder = Scheme::builder(family, input.int_in_range(1..=holders)?, holders);
    let packet = input.int_in_range(1..=3)?;
    let builder = match (family.is_array(), input.arbitrary()?) {
        (true, true) => builder.local_repair().packet(packet),
        (true, false) => builder.prime(*input.choose(&[5, 7, 17])?).packet(packet),
        (false, true) => builder.field(Field::GF65536),
        (false, false) => builder,
    };
    Ok(builder.build().unwrap())
}

fn deal(scheme: &Scheme, flags: u8, chunk_size: usize, stream: &[u8]) -> Set {
    let forger = Forger::new(&fields(scheme, flags, chunk_size));
    let (t, n) = (scheme.threshold() as u16, scheme.holders() as u16);
    let (key, mut rng) = ([9; 32], Generator::from_key(&[1; 32]));
    let mut split = |secret: &[u8]| {
        let (shares, public) = scheme.split(secret, &mut rng).unwrap();
        (
            shares,
            public
                .columns()
                .iter()
                .flatten()
                .cloned()
                .collect::<Vec<_>>(),
        )
    };
    let mut files: Vec<File> = (1..=n)
        .chain([0])
        .map(|piece| (piece, Vec::new()))
        .collect();
    let mut lines = Vec::new();
    if flags & (SHORT | SPREAD) != 0 {
        let (shares, parities) = split(&key);
        let mut body = parities.concat();
        for (holder, share) in (1..).zip(shares.iter().map(Share::as_bytes)) {
            body.extend(forger.commitment(holder, share));
            let found = ShareLine::scan(forger.line(holder, t, share).as_bytes()).unwrap();
            lines.push(found[0].share.clone().unwrap());
        }
        let twice = |first: u16, body: Vec<u8>| {
            [first, first + 1].map(|column| Record {
                column,
                chunk: 0,
                length: body.len() as u32,
                last: false,
                body: body.clone(),
            })
        };
        if flags & SHORT != 0 {
            files[usize::from(n)].1.extend(twice(1, body));
        } else {
            lines.clear();
            for ((holder, records), share) in files.iter_mut().zip(&shares) {
                records.extend(twice(
                    n + 2 * *holder - 1,
                    [&body, share.as_bytes()].concat(),
                ));
            }
        }
    }
    for (chunk, start) in (0..).zip((0..=stream.len()).step_by(chunk_size)) {
        let plain = &stream[start..stream.len().min(start + chunk_size)];
        let (length, last) = (plain.len() as u32, plain.len() < chunk_size);
        let columns: Vec<_> = if flags & SHORT != 0 {
            vec![(0, forger.encrypted(&key, chunk, last, plain))]
        } else if flags & SPREAD != 0 {
            spread(scheme, forger.encrypted(&key, chunk, last, plain))
        } else {
            let (shares, public) = split(plain);
            (1..)
                .zip(
                    shares
                        .iter()
                        .map(|share| share.as_bytes().to_vec())
                        .chain(public),
                )
                .collect()
        };
        for (column, body) in columns {
            let file = if (1..=n).contains(&column) {
                column - 1
            } else {
                n
            };
            files[usize::from(file)].1.push(Record {
                column,
                chunk,
                length,
                last,
                body,
            });
        }
    }
    files.retain(|file| !file.1.is_empty());
    Set {
        forger,
        files,
        lines,
    }
}

/// The columns of a ciphertext, by Lagrange's formula.
fn spread(scheme: &Scheme, mut ciphertext: Vec<u8>) -> Vec<(u16, Vec<u8>)> {
    let (t, field) = (scheme.threshold(), scheme.field().unwrap());
    let (len, modulus) = (
        scheme.column_len(ciphertext.len().div_ceil(t)),
        field.polynomial(),
    );
    ciphertext.resize(t * len, 0);
    let column = |x: u16| {
        let mut sum = vec![0; len];
        for (j, part) in (1..).zip(ciphertext.chunks(len)) {
            let others = (1..=t as u16).filter(|&l| l != j);
            let terms = others.flat_map(|l| [x ^ l, pow(j ^ l, field.size() - 2, modulus)]);
            add_multiple(
                &mut sum,
                part,
                terms.fold(1, |a, b| mul(a, b, modulus)),
                modulus,
            );
        }
        (x, sum)
    };
    (1..=scheme.holders() as u16).map(column).collect()
}

impl Set {
    fn signed(&self, files: &[File]) -> Given {
        let file = |(piece, records): &File| {
            let records = records.iter().flat_map(|record| self.forger.record(record));
            self.forger
                .header(*piece)
                .into_iter()
                .chain(records)
                .collect()
        };
        Given {
            files: files.iter().map(file).collect(),
            lines: self.lines.clone(),
        }
    }
}

fn cheat(input: &mut Unstructured<'_>, scheme: &Scheme, (piece, records): &mut File) -> Result<()> {
    let at = input.choose_index(records.len())?;
    let record = &mut records[at];
    match input.int_in_range(0..=8)? {
        0 if !record.body.is_empty() => {
            let place = input.choose_index(record.body.len())?;
            record.body[place] ^= input.arbitrary::<u8>()?;
        }
        1 => {
            // Another length, in a record that is well formed.
            let length = input.int_in_range(0..=record.length.min(300) + 2)?;
            let tag = record
                .body
                .len()
                .saturating_sub(scheme.column_len(record.length as usize));
            record
                .body
                .resize(scheme.column_len(length as usize) + tag, 0);
            (record.last, record.length) = (record.last || length < record.length, length);
        }
        2 => record.length = input.arbitrary()?,
        3 => record.last ^= true,
        4 => record.chunk = input.int_in_range(0..=4)?,
        5 => record.column = input.int_in_range(0..=9)?,
        6 => *piece = input.int_in_range(0..=5)?,
        7 => records.insert(at, records[at].clone()),
        _ => records.truncate(at + 1),
    }
    Ok(())
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let flags = *input.choose(&[0, SEALED, 0, SHORT, SHORT | SEALED, SPREAD, SPREAD | SEALED])?;
    let scheme = choose_scheme(input, flags & (SHORT | SPREAD) != 0)?;
    let chunk_size = input
        .int_in_range(32..=100usize)?
        .next_multiple_of(scheme.secret_unit());
    let secret = noise(0, input.int_in_range(0..=2 * chunk_size)?);
    let seed = if flags & SEALED == 0 { &SEED[..] } else { &[] };
    let set = deal(&scheme, flags, chunk_size, &[seed, &secret].concat());

    let mut files = set.files.clone();
    several(input, 4, |input| {
        let at = input.choose_index(files.len())?;
        match input.int_in_range(0..=7)? {
            6 => files.push(files[at].clone()),
            7 => drop(take(input, &mut files)?),
            _ => cheat(input, &scheme, &mut files[at])?,
        }
        Ok(())
    })?;
    let given = set.signed(&files);
    let honest = |file: &File| set.files.contains(file);
    let kept = set.files.iter().filter(|file| files.contains(file));
    let (public, shares): (Vec<_>, Vec<_>) = kept.partition(|file| file.0 == 0);
    let quorum = shares.len() + set.lines.len() >= scheme.threshold()
        && (flags & SPREAD != 0 || public.len() == scheme.public_columns().min(1));
    let must_open = quorum && files.iter().all(honest);

    match input.int_in_range(0..=2)? {
        0 => {
            let (outcome, written) = given.combine();
            assert!(outcome.result.is_ok() || !must_open, "{:?}", outcome.result);
            assert!(!quorum || secret.starts_with(&written), "other bytes");
            assert!(
                !quorum || outcome.result.is_err() || written == secret,
                "a cut secret"
            );
        }
        1 => {
            let piece = |file: &File| {
                if file.0 == 0 {
                    Piece::Public
                } else {
                    Piece::Share(file.0.into())
                }
            };
            match given.repair(&set.files.iter().map(piece).collect::<Vec<_>>()) {
                Some(made) => assert!(!quorum || made == set.signed(&set.files), "another set"),
                None => assert!(!must_open || flags & SEALED != 0, "no repair"),
            }
        }
        _ => {
            let sound = given
                .verify()
                .iter()
                .all(|report| report.status() == Status::Ok);
            assert!(sound || !files.iter().all(honest));
        }
    }
    Ok(())
}
