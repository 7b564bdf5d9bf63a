//! `share-set`, on two threads.

use std::io::{self, Read};

use shamir_mod::{Public, Share, recover};
use share_set::{
    Dealt, Error, Family, Input, Inputs, Run, SetInfo, ShareLine, SplitOptions, Typed,
    foreign::{self, Format, Shares, VaultReader, split_gfshare, split_vault},
    split,
};

use crate::Search;

const SECRET_LEN: usize = 5001;
/// Where the body of the first key record starts, from `docs/format.md`.
const KEY_RECORD: usize = 170 + 86;

fn run() -> Run<'static> {
    Run::new().threads(2)
}

/// Outputs that never grow, since growing would free a copy.
fn outputs(count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| Vec::with_capacity(64 << 10)).collect()
}

fn open<'a>(files: &'a [Vec<u8>], lines: &[ShareLine]) -> Inputs<'a> {
    let files = files.iter().map(|file| Input::file(&file[..]));
    Inputs::open(files.chain(lines.iter().cloned().map(Input::line)))
}

/// The lengths of a header and of a frame, from `docs/format.md`.
fn framing(set: &SetInfo) -> (usize, usize) {
    if set.has_local_repair() {
        (170, 86)
    } else {
        (134, 68)
    }
}

/// Looks for the bodies of the shares, and for the signing seed. Signatures are no secret.
fn look_for_set(search: &mut Search, set: &SetInfo, files: &[Vec<u8>]) {
    let ((header, frame), scheme) = (framing(set), set.scheme());
    let body = scheme.column_len(set.chunk_size());
    let bodies = |file: &[u8]| -> Vec<_> {
        file[header..]
            .chunks(frame + body)
            .map(|record| record[frame..].to_vec())
            .collect()
    };
    let (shares, public) = files.split_at(set.holders());
    for body in shares.iter().flat_map(|file| bodies(file)) {
        search.look_for("a share", &body);
    }
    let first: Vec<_> = (1..)
        .zip(shares)
        .map(|(i, file)| Share::new(i, &bodies(file)[0]))
        .collect();
    let columns = public
        .iter()
        .flat_map(|file| bodies(file))
        .take(scheme.public_columns());
    let public = Public::new(
        scheme.clone(),
        set.chunk_size(),
        columns.map(Some).collect(),
    );
    search.look_for(
        "the signing seed",
        &recover(&first, &public.unwrap()).unwrap().secret()[..32],
    );
}

/// Looks for short shares as text and as bytes, and returns the bytes.
fn look_for_lines(search: &mut Search, lines: &[ShareLine]) -> Vec<Share> {
    let share = |line: &ShareLine| {
        let text = line.to_text();
        let position = |c| "qpzry9x8gf2tvdw0s3jn54khce6mua7l".find(c).unwrap() as u8;
        let symbols: Vec<_> = text[11..88].chars().map(position).collect();
        let bit = |at: usize| symbols[at / 5] >> (4 - at % 5) & 1;
        let byte = |i: usize| (8 * i..8 * i + 8).fold(0, |byte, at| byte << 1 | bit(at));
        let bytes: Vec<_> = (0..48).map(byte).collect();
        assert_eq!(bytes[..16], *line.set());
        search.look_for("a short share", &bytes[16..]);
        search.look_for("a line", &text.as_bytes()[37..88]);
        search.look_for("the symbols of a line", &symbols[26..]);
        Share::new(line.index(), &bytes[16..])
    };
    lines.iter().map(share).collect()
}

/// Looks for the key that `shares` and the key record of `file` give, and for the cipher's key.
fn look_for_keys(search: &mut Search, set: &SetInfo, file: &[u8], shares: &[Share]) {
    let parities = file[KEY_RECORD..]
        .chunks(32)
        .take(set.scheme().public_columns());
    let parities = parities.map(|parity| Some(parity.to_vec())).collect();
    let public = Public::new(set.scheme().clone(), 32, parities).unwrap();
    let key = recover(shares, &public).unwrap();
    search.look_for("the key", key.secret());
    let domain = format!("shamir-mod v{} cipher key", file[8]);
    let material = [&set.fingerprint().as_bytes()[..], key.secret()].concat();
    search.look_for("the cipher's key", &blake3::derive_key(&domain, &material));
}

fn watch_split(
    search: &mut Search,
    secret: &[u8],
    options: &SplitOptions,
) -> (Dealt, Vec<Vec<u8>>) {
    let mut files = outputs(options.files().unwrap().len());
    let dealt = search.watch("split", || {
        split(secret, options, &mut files, run()).unwrap()
    });
    (dealt, files)
}

fn watch_combine(
    search: &mut Search,
    operation: &'static str,
    files: &[Vec<u8>],
    lines: &[ShareLine],
) -> Result<Vec<u8>, Error> {
    let mut secret = outputs(1).remove(0);
    let result = search.watch(operation, || {
        open(files, lines).combine(&mut secret, run()).result
    });
    result.map(|_| secret)
}

fn every_code() -> impl Iterator<Item = SplitOptions> {
    let options = || SplitOptions::new(3, 5).chunk_size(2000);
    let plain = Family::ALL.iter().map(move |&code| options().code(code));
    plain.chain([options().local_repair(true)])
}

#[test]
fn the_life_of_a_set() {
    for options in every_code() {
        Search::assert_clean(&options, |search| {
            let secret = search.secret(SECRET_LEN);
            let (dealt, files) = watch_split(search, &secret, &options);
            look_for_set(search, dealt.set(), &files);
            search.watch("inspect", || drop(open(&files, &[]).sets()));
            search.watch("verify", || drop(open(&files, &[]).verify(run())));
            for given in [&files[..], &files[2..]] {
                assert!(watch_combine(search, "combine", given, &[]).unwrap() == secret);
            }

            let mut repaired: Vec<_> = dealt.set().pieces().into_iter().zip(outputs(6)).collect();
            search.watch("repair", || {
                open(&files[2..], &[])
                    .repair(&mut repaired, run())
                    .result
                    .unwrap()
            });
            assert!(repaired[0].1 == files[0]);

            let mut renewed = outputs(files.len());
            let reshare = || open(&files[2..], &[]).reshare(&options, &mut renewed, run());
            let dealt = search.watch("reshare", reshare).result.unwrap();
            look_for_set(search, dealt.set(), &renewed);
        });
    }
}

#[test]
fn damage_and_failure() {
    for options in every_code() {
        Search::assert_clean(&options, |search| {
            let secret = search.secret(SECRET_LEN);
            let (dealt, mut files) = watch_split(search, &secret, &options);
            look_for_set(search, dealt.set(), &files);
            let (header, frame) = framing(dealt.set());

            let full = search.watch("a full disk", || {
                open(&files, &[]).combine(&mut [0; 2500][..], run())
            });
            assert!(matches!(full.result, Err(Error::WriteSecret(_))));
            let mut unused = outputs(files.len());
            let broken = search.watch("a failed read", || {
                split(secret.chain(Broken), &options, &mut unused, run())
            });
            assert!(matches!(broken, Err(Error::ReadSecret(_))));
            assert!(watch_combine(search, "too few shares", &files[3..], &[]).is_err());

            files[0][..header].fill(0);
            assert!(watch_combine(search, "a lost header", &files, &[]).unwrap() == secret);
            for (i, file) in files[..5].iter_mut().enumerate() {
                file[header + frame + 41 + i] ^= 1;
            }
            assert!(watch_combine(search, "salvage", &files, &[]).unwrap() == secret);
            files[..3]
                .iter_mut()
                .for_each(|file| file.truncate(file.len() - 900));
            let result = watch_combine(search, "too much damage", &files, &[]);
            assert!(result.is_err());
        });
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::BrokenPipe.into())
    }
}

#[test]
fn short_shares() {
    let options = SplitOptions::new(3, 5).short(true).chunk_size(2000);
    Search::assert_clean(&options, |search| {
        let secret = search.secret(SECRET_LEN);
        let (dealt, mut files) = watch_split(search, &secret, &options);
        let shares = look_for_lines(search, dealt.lines());
        look_for_keys(search, dealt.set(), &files[0], &shares);

        let texts = search.watch("spelling", || {
            Vec::from_iter(dealt.lines().iter().map(ShareLine::to_text))
        });
        let page = format!(
            "{}\n{}\n{}\n{}",
            *texts[0],
            *texts[1],
            *texts[2],
            &texts[3][..102]
        );
        let wide: Vec<_> = page.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for text in [page.as_bytes(), &wide] {
            let found = search.watch("scanning", || ShareLine::scan(text).unwrap());
            let lines: Vec<_> = found
                .into_iter()
                .filter_map(|found| found.share.ok())
                .collect();
            assert!(watch_combine(search, "combine", &files, &lines).unwrap() == secret);
        }
        let smudged = format!(
            "{}\n{}\n{}O?{}",
            *texts[0],
            *texts[1],
            &texts[2][..20],
            &texts[2][22..]
        );
        let mended = search.watch("mending", || {
            let typed = Typed::scan(smudged.as_bytes()).unwrap().into_iter();
            let inputs = typed.map(Input::typed).chain([Input::file(&files[0][..])]);
            Inputs::open(inputs).combine(std::io::sink(), run()).result
        });
        assert!(mended.is_ok());
        let lines = &dealt.lines()[2..];
        search.watch("repair", || {
            drop(
                open(&files, lines)
                    .repair::<Vec<u8>>(&mut [], run())
                    .result
                    .unwrap(),
            )
        });
        files[0].truncate(4000);
        assert!(watch_combine(search, "a cut public file", &files, lines).is_err());
        search.watch("dropping the lines", || drop((dealt, texts)));
    });
}

#[test]
fn spread_files() {
    let options = SplitOptions::new(3, 5).spread(true).chunk_size(2000);
    Search::assert_clean(&options, |search| {
        let secret = search.secret(SECRET_LEN);
        let (dealt, mut files) = watch_split(search, &secret, &options);
        let share = |(holder, file): (usize, &Vec<u8>)| {
            let share = &file[KEY_RECORD + 32 * (3 + 5)..][..32];
            search.look_for("a share of the key", share);
            Share::new(holder, share)
        };
        let shares: Vec<_> = (1..).zip(&files).map(share).collect();
        look_for_keys(search, dealt.set(), &files[0], &shares);

        assert!(watch_combine(search, "combine", &files[2..], &[]).unwrap() == secret);
        search.watch("verify", || drop(open(&files, &[]).verify(run())));
        for file in &mut files[..2] {
            *file.last_mut().unwrap() ^= 1;
        }
        assert!(watch_combine(search, "damage", &files, &[]).unwrap() == secret);
        files[0].drain(..1001);
        assert!(watch_combine(search, "a lost start", &files, &[]).unwrap() == secret);
        assert!(watch_combine(search, "too few files", &files[3..], &[]).is_err());
    });
}

#[test]
fn gfshare() {
    Search::assert_clean("gfshare", |search| {
        let (secret, mut files) = (search.secret(SECRET_LEN), outputs(5));
        search.watch("split", || {
            split_gfshare(&secret[..], 3, &mut files, run()).unwrap()
        });
        files
            .iter()
            .for_each(|file| search.look_for("a share", file));
        for (blank, recovers) in [(0, true), (1, true), (2, true), (3, false)] {
            files[..blank].iter_mut().for_each(|file| file.fill(0));
            let mut found = outputs(1).remove(0);
            let result = search.watch("combine", || {
                let shares = (1..)
                    .zip(&files)
                    .map(|(x, file)| foreign::Share::new(x, &file[..]));
                Shares::new(Format::Gfshare, shares, Some(3)).combine(&mut found, run())
            });
            assert_eq!((result.is_ok(), found == secret), (recovers, recovers));
        }
    });
}

#[test]
fn vault() {
    Search::assert_clean("vault", |search| {
        let secret = search.secret(200);
        let keys = search.watch("split", || split_vault(&secret[..], 2, 3).unwrap());
        for key in &keys {
            search.look_for("a key", key.as_bytes());
            let mut bytes = [0; 201];
            let bytes =
                <base64ct::Base64 as base64ct::Encoding>::decode(key.trim_end(), &mut bytes);
            search.look_for("a share", bytes.unwrap());
        }
        let [a, b] = [0, 2].map(|i| keys[i].trim_end());
        let texts = [
            format!("Unseal Key 1: {a}\nUnseal Key 2: {b}\n"),
            format!("{{\"unseal_keys_b64\": [\"{a}\", \"{b}\"], \"unseal_threshold\": 2}}"),
            format!("{{\"unseal_keys_b64\": [\"{a}\\n\", \"\\u0020{b}\"]}}"),
            format!("{{\"value\": \"Unseal Key 1: {a}\\nUnseal Key 2: {b}\\n\"}}"),
        ];
        for text in &texts {
            let mut found = outputs(1).remove(0);
            search.watch("combine", || {
                let mut reader = VaultReader::new();
                reader.read(text.as_bytes()).unwrap();
                let shares = reader
                    .finish()
                    .unwrap()
                    .keys
                    .into_iter()
                    .map(|key| key.share);
                Shares::new(Format::Vault, shares, Some(2))
                    .combine(&mut found, run())
                    .unwrap();
            });
            assert!(found == secret);
        }
        search.watch("dropping the keys", || drop(keys));
    });
}
