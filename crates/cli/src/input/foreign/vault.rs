//! Texts with Vault's keys.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::Path;

use share_set::foreign::{Unreadable, VaultReader, recognize_file};
use share_set::{has_magic, looks_like_text};
use wiped::Wiped;

use crate::input::foreign::{Gathered, file_name};
use crate::input::prompt;
use crate::input::source::{self, Body, Source, read_head, read_text};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::shown;

const HORCRUX_BODY: &[u8] = b"\n-- BODY --";

pub(super) fn gather(
    sources: Vec<Source>,
    threshold: Option<usize>,
    session: &mut Session,
) -> Result<Gathered> {
    let mut found = Gathered::new(threshold, &sources);
    let (mut reader, mut texts) = (VaultReader::new(), Vec::new());
    let mut has_horcrux = false;
    for Source { path, listed, body } in sources {
        let text = match body {
            Ok(Body::Terminal) => text_of(&path, &prompt::hidden_text()?[..]),
            Ok(Body::Stored(stored)) => text_of(&path, stored.reader()),
            Ok(Body::Stream(stream)) => text_of(&path, stream),
            Err(error) => Err(error),
        };
        match text {
            Ok((text, kind)) => {
                has_horcrux |= text.starts_with(b"# THIS FILE IS A HORCRUX");
                (reader.read(&text))
                    .map_err(|error| Failure::new(format!("{}: {error}", shown(&path))))?;
                texts.push((path, listed, kind));
            }
            Err(error) => {
                found.lost = true;
                source::unreadable(&path, &error, session);
            }
        }
    }
    let keys = reader.finish_with(threshold)?;
    if let (Some(given), Some(stated)) = (threshold, keys.threshold)
        && given != stated
    {
        let failure = Failure::new(format!(
            "the threshold given is {given}, but the keys' own text says {stated}"
        ));
        return Err(failure.hint("Leave the option out, or give the keys without that text."));
    }
    found.threshold = threshold.or(keys.threshold);
    found.may_be_wrapped = keys.assumed_unwrapped;
    if has_horcrux {
        session.warn(
            "horcrux files give only the key of their file here; horcrux bind gives the file",
        );
    }
    if keys.assumed_hex {
        session.warn(
            "these keys are so short that they could be hex or base64; they were read as hex",
        );
    }
    if keys.assumed_last_byte {
        session.warn(
            "this key is ambiguous: it could be either a whole key, as Vault's are at a threshold of 1, \
             or a secret one byte shorter and its x. A key of 32 bytes is kept whole, and any other \
             loses its last byte; check the length of the result",
        );
    }

    let with_keys: BTreeSet<_> = keys
        .keys
        .iter()
        .map(|key| unnumbered(&texts[key.text].0))
        .collect();
    let mut keys = keys.keys.into_iter().peekable();
    for (text, (path, listed, kind)) in texts.iter().enumerate() {
        let before = found.shares.len();
        while let Some(key) = keys.next_if(|key| key.text == text) {
            found.add(path, Some(key.line), key.share, session);
        }
        if found.shares.len() == before {
            found.lost |= !listed || with_keys.contains(&unnumbered(path));
            found.pass_over(
                path,
                *kind,
                "no key in base64 or hex was found in it",
                session,
            );
        }
    }
    Ok(found)
}

/// What the names of one set's files have in common.
fn unnumbered(path: &Path) -> Vec<u8> {
    file_name(path)
        .iter()
        .copied()
        .filter(|c| !c.is_ascii_digit())
        .collect()
}

/// The whole of a text, or nothing of a binary file, and what it is should it hold no key.
fn text_of(path: &Path, reader: impl Read) -> io::Result<(Wiped, Option<Unreadable>)> {
    let mut reader: Box<dyn Read> = Box::new(reader);
    let mut head = read_head(&mut reader)?;
    let kind = recognize_file(file_name(path), &head);
    // A ciphertext follows the header of a horcrux file.
    let body = (head.windows(HORCRUX_BODY.len())).position(|seen| seen == HORCRUX_BODY);
    if let Some(len) = body.filter(|_| !looks_like_text(&head)) {
        head.truncate(len);
        reader = Box::new(io::empty());
    }
    match looks_like_text(&head) && !has_magic(&head) {
        true => Ok((read_text(head, &mut reader)?, kind)),
        false => Ok((Wiped::default(), kind)),
    }
}
