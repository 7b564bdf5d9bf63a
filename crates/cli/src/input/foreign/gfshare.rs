//! gfshare's files: raw bytes, with x in the name.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use share_set::foreign::{Share, Unreadable, gfshare_point, recognize_file};
use share_set::has_magic;
use wiped::{Wiped, same};

use crate::input::foreign::starts::{recognize_stored, start_of};
use crate::input::foreign::{Gathered, bytes, file_name};
use crate::input::source::{self, Body, Source, Stored};
use crate::ui::session::Session;
use crate::ui::words::{listed, shown};

const UNNUMBERED: &str = "a gfshare file's name ends in its x, .001 to .255";

pub(super) fn gather(
    sources: Vec<Source>,
    threshold: Option<usize>,
    session: &mut Session,
) -> Gathered {
    let mut found = Gathered::new(threshold, &sources);
    let kinds = kinds(&sources, threshold);
    let numbered = || {
        sources
            .iter()
            .zip(&kinds)
            .filter(|(source, _)| point(&source.path).is_some())
    };
    // Random bytes can start as a ciphertext does, but not in every share, and a ciphertext is
    // longer than its share. At a threshold of 1 a share is the secret, which may be anything.
    let lens: BTreeSet<u64> = numbered()
        .filter(|(_, kind)| kind.is_none() || threshold == Some(1))
        .filter_map(|(source, _)| len(source))
        .filter(|&len| len > 0)
        .collect();
    let points: BTreeSet<u8> = numbered()
        .filter_map(|(source, _)| point(&source.path))
        .collect();
    let stems: BTreeSet<Vec<u8>> = numbered()
        .map(|(source, _)| stem(&source.path).to_vec())
        .collect();
    let all_empty = numbered().all(|(_, &kind)| matches!(kind, Some(Unreadable::Empty)));

    let mut used = BTreeSet::new();
    for (source, kind) in sources.into_iter().zip(kinds) {
        let fits = len(&source).is_some_and(|len| lens.contains(&len));
        let is_sure = threshold != Some(1)
            && matches!(
                kind,
                Some(Unreadable::Zeros | Unreadable::Part | Unreadable::Placeholder(_))
            );
        let kind = kind.filter(|_| is_sure || !fits && !all_empty);
        let (path, name) = (&source.path, file_name(&source.path));
        // Mail and browsers add to a name: key.003.txt, key.003 (1).
        let renamed =
            inner_point(name).filter(|&(stem, x)| stems.contains(stem) && !points.contains(&x));
        let x = point(path).or(renamed.filter(|_| fits).map(|(_, x)| x));
        let share = match (x.filter(|_| kind.is_none()), source.body) {
            (Some(x), Ok(Body::Stored(stored))) => {
                found.secret_len = found.secret_len.max(Some(stored.len));
                Share::new(x, stored.reader())
            }
            (Some(x), Ok(Body::Stream(stream))) => Share::new(x, stream),
            (_, Err(error)) => {
                found.lost |= !source.listed || x.is_some() || renamed.is_some();
                source::unreadable(path, &error, session);
                continue;
            }
            (_, Ok(Body::Stream(mut stream))) if !source.listed => {
                let kind = source::read_head(&mut stream)
                    .ok()
                    .and_then(|head| recognize_file(name, &head));
                found.lost = true;
                found.pass_over(path, kind, UNNUMBERED, session);
                continue;
            }
            _ => {
                // As long as a share, it may be one, unless it is the secret or a copy of a share.
                let is_known = stems.contains(name) || inner_point(name).is_some();
                found.lost |=
                    !source.listed || x.is_some() || renamed.is_some() || (fits && !is_known);
                found.pass_over(path, kind, UNNUMBERED, session);
                continue;
            }
        };
        match renamed.filter(|_| point(path).is_none()) {
            Some((_, x)) => session.warn(format!(
                "{} was taken for share {x}, though {UNNUMBERED}",
                shown(path)
            )),
            None => drop(used.insert(shown(path.file_stem().unwrap_or_default().as_ref()))),
        }
        found.add(path, None, share, session);
    }
    if used.len() > 1 {
        session.warn(format!(
            "the files are named after {}, and may be of different sets",
            listed(used)
        ));
    }
    found
}

/// What each source seems to be, if it is no share.
fn kinds(sources: &[Source], threshold: Option<usize>) -> Vec<Option<Unreadable>> {
    let numbered = || {
        sources
            .iter()
            .filter(|source| point(&source.path).is_some())
    };
    let start = |source: &Source| stored(source).and_then(start_of);
    let recognize = |source: &Source| recognize_stored(&source.path, stored(source)?);
    // Copies are shares at a threshold of 1, of a secret that may well be an archive or a picture.
    let mut starts = numbered().filter_map(start);
    let are_copies = starts.next().is_some_and(|first| {
        let mut others = starts.peekable();
        others.peek().is_some() && others.all(|other| same(&first, &other))
    });
    let is_secret = are_copies || threshold == Some(1);

    // Parts are numbered as shares are. The first of them shows what the whole is, and those of a
    // share have two numbers.
    let stems: BTreeSet<&[u8]> = numbered().map(|source| stem(&source.path)).collect();
    let mut outer = BTreeMap::<&[u8], usize>::new();
    for name in &stems {
        *outer.entry(unnumbered(name)).or_default() += 1;
    }
    let firsts = numbered().filter(|source| point(&source.path) == Some(1) && !is_secret);
    let is_container = |source: &&Source| {
        matches!(
            recognize(source),
            Some(Unreadable::Packed { .. } | Unreadable::Pdf)
        ) || start(source).is_some_and(|start| has_magic(&start))
    };
    // A share that was packed by itself is longer than the next one, and a part is not.
    let is_cut = |first: &&Source| {
        let name = file_name(&first.path);
        let mut others = numbered().filter(|other| stem(&other.path) == stem(&first.path));
        others.any(|other| {
            file_name(&other.path) != name && len(other) == len(first) && !is_container(&other)
        })
    };
    let cut = firsts.filter(is_container).filter(is_cut);
    let cut: BTreeSet<&[u8]> = cut.map(|source| stem(&source.path)).collect();
    let is_part = |stem: &[u8]| {
        cut.contains(stem) || gfshare_point(stem).is_some() && outer[unnumbered(stem)] > 1
    };

    let kind = |source: &Source| match (point(&source.path), recognize(source)) {
        (Some(_), _) if is_part(stem(&source.path)) => Some(Unreadable::Part),
        (
            Some(_),
            Some(
                Unreadable::Packed { .. }
                | Unreadable::Picture
                | Unreadable::Pdf
                | Unreadable::Document,
            ),
        ) if is_secret => None,
        // The library tells a share that only starts with zeros, and uses the rest of it.
        (Some(_), Some(Unreadable::Zeros)) if !stored(source).is_some_and(is_all_zeros) => None,
        (_, kind) => kind,
    };
    sources.iter().map(kind).collect()
}

fn is_all_zeros(stored: &Stored) -> bool {
    let (mut reader, mut buffer) = (stored.reader(), Wiped::zeroed(64 << 10));
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return true,
            Ok(len) if buffer[..len].iter().fold(0, |any, byte| any | byte) == 0 => {}
            _ => return false,
        }
    }
}

fn stored(source: &Source) -> Option<&Stored> {
    match &source.body {
        Ok(Body::Stored(stored)) => Some(stored),
        _ => None,
    }
}

fn len(source: &Source) -> Option<u64> {
    stored(source).map(|stored| stored.len)
}

fn point(path: &Path) -> Option<u8> {
    gfshare_point(bytes(path))
}

/// A numbered file's name without its number.
fn stem(path: &Path) -> &[u8] {
    unnumbered(file_name(path))
}

fn unnumbered(name: &[u8]) -> &[u8] {
    match gfshare_point(name) {
        Some(_) => &name[..name.len() - ".001".len()],
        None => name,
    }
}

/// The last x within a name, and what stands before it.
fn inner_point(name: &[u8]) -> Option<(&[u8], u8)> {
    let mut ends = (1..name.len())
        .rev()
        .filter(|&end| !name[end].is_ascii_digit());
    ends.find_map(|end| gfshare_point(&name[..end]).map(|x| (&name[..end - ".001".len()], x)))
}
