//! gfshare's files: raw bytes, with x in the name.

use std::collections::BTreeSet;
use std::path::Path;

use share_set::foreign::{Share, Unreadable, gfshare_point};

use crate::input::foreign::starts::recognize_stored;
use crate::input::foreign::{Gathered, file_name};
use crate::input::source::{self, Body, Source};
use crate::ui::session::{Entry, Session};
use crate::ui::words::{listed, shown};

const UNNUMBERED: &str = "a gfshare file's name ends in its x, .001 to .255";

pub(super) fn gather(
    sources: Vec<Source>,
    threshold: Option<usize>,
    session: &mut Session,
) -> Gathered {
    let mut found = Gathered::new(threshold, &sources);
    let kinds: Vec<_> = sources
        .iter()
        .map(|source| match &source.body {
            Ok(Body::Stored(stored)) => recognize_stored(stored),
            _ => None,
        })
        .collect();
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
        let kind = kind.filter(|_| !fits && !all_empty);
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
        found
            .shares
            .push((session.add(Entry::new(path, None)), share));
    }
    if used.len() > 1 {
        session.warn(format!(
            "the files are named after {}, and may be of different sets",
            listed(used)
        ));
    }
    found
}

fn len(source: &Source) -> Option<u64> {
    match &source.body {
        Ok(Body::Stored(stored)) => Some(stored.len),
        _ => None,
    }
}

fn point(path: &Path) -> Option<u8> {
    gfshare_point(path.as_os_str().as_encoded_bytes())
}

/// A numbered file's name without its number.
fn stem(path: &Path) -> &[u8] {
    let name = file_name(path);
    &name[..name.len().saturating_sub(".001".len())]
}

/// The last x within a name, and what stands before it.
fn inner_point(name: &[u8]) -> Option<(&[u8], u8)> {
    let mut ends = (1..name.len())
        .rev()
        .filter(|&end| !name[end].is_ascii_digit());
    ends.find_map(|end| gfshare_point(&name[..end]).map(|x| (&name[..end - ".001".len()], x)))
}
