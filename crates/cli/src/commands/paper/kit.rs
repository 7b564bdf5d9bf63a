//! `kit`: from a secret to all that its heirs need, with no share file in between.

use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::{fs, slice};

use paper::Sheets;
use share_set::{Error, Input, Inputs, Piece, SplitOptions};
use tempfile::{SpooledTempFile, spooled_tempfile_in};

use super::companions::{Companions, NO_PAGE};
use super::proof::{Proof, Tally};
use super::{options, record, sheet_path};
use crate::args::Kit;
use crate::input::prompt;
use crate::input::secret::Secret;
use crate::input::source::{is_companion, starts_with_words};
use crate::output::destinations::Destinations;
use crate::output::name::Name;
use crate::output::new_set::commit_pieces;
use crate::output::{self, Content, Output};
use crate::ui::console::working;
use crate::ui::failure::{Failure, Result};
use crate::ui::owner::{OWNERS_TEXT, Owner};
use crate::ui::session::Session;
use crate::ui::words::{counted, escaped, listed, shown};

/// A longer public file, which is no secret, waits in a file without a name.
const KEPT_IN_MEMORY: usize = 1 << 20;

pub(crate) fn kit(args: &Kit, session: &mut Session) -> Result<()> {
    let (printing, directory) = (&args.printing, &args.printing.output);
    let dealing = SplitOptions::new(args.threshold, args.holders).short(true);
    dealing.files()?;
    let (name, options) = (Name::chosen(args.name.as_deref())?, options(printing)?);
    let mut companions = Companions::new(printing.page.as_deref(), session)?;
    let mut secret = Secret::open(&args.file, "kit", session)?;
    let name = name.unwrap_or_else(|| Name::of_secret(&secret.path));
    let (text_path, public_path) = (
        directory.join(OWNERS_TEXT),
        directory.join(name.file(Piece::Public)),
    );

    let others = files_of_a_kit(directory, session)?;
    output::create_directory(directory)?;
    let mut destinations = Destinations::new(session);
    for holder in 1..=args.holders {
        destinations.claim(&sheet_path(printing, &name, holder), Content::Binary)?;
    }
    destinations.claim(&text_path, Content::Binary)?;
    companions.claim(directory, &mut destinations)?;

    let (mut tally, mut public) = (
        Tally::default(),
        spooled_tempfile_in(KEPT_IN_MEMORY, directory),
    );
    let (len, reader) = (
        secret.len,
        tally.reading(secret.reader(prompt::confirmed_secret)?),
    );
    let dealt = working(session.options, "Splitting", len, |run| {
        share_set::split(reader, &dealing, slice::from_mut(&mut public), run)
    });
    let dealt = match dealt {
        Err(Error::WritePiece { source, .. }) => {
            return Err(Failure::writing(&public_path, &source));
        }
        other => secret.conclude(other)?,
    };
    if dealt.secret_len() == 0 {
        return Err(Failure::new("the secret is empty"));
    }
    let lines = dealt.lines().iter().cloned().map(Input::line);
    let file = Input::file(rewound(&mut public, &public_path)?);
    let printout = Inputs::open(lines.chain([file])).printout().result?;
    let is_whole = printout.numbered_lines().is_some();

    let sheets = Sheets::new(&printout, &companions.named_on(options));
    let (mut proof, mut pieces) = (Proof::default(), Vec::new());
    for (holder, pdf) in sheets.pdfs() {
        proof.add(&pdf)?;
        let sheet = Output::holding(&sheet_path(printing, &name, holder), &pdf)?;
        pieces.push((Piece::Share(holder), sheet.into()));
    }
    if !is_whole {
        destinations.claim(&public_path, Content::Binary)?;
        let mut copy = Output::create(&public_path, Content::Binary)?;
        io::copy(rewound(&mut public, &public_path)?, &mut copy).map_err(Error::WriteSecret)?;
        pieces.push((Piece::Public, copy.into()));
    }
    let public = Some(rewound(&mut public, &public_path)?).filter(|_| !is_whole);
    working(session.options, "Trying", len, |run| {
        proof.check(dealt.set(), public, tally, run)
    })?;

    let owner = Owner {
        set: dealt.set(),
        name: escaped(name.stem()),
        is_whole,
        page_hash: companions.page_hash(),
    };
    let mut texts = companions.write()?;
    texts.push(Output::holding(&text_path, owner.text().as_bytes())?);
    let written = commit_pieces(pieces, texts, Some(dealt.set()), session)?;

    let is_new = |path: &&PathBuf| written.iter().any(|entry| entry.path == **path);
    let old = listed(
        others
            .iter()
            .filter(|path| !is_new(path))
            .map(|path| shown(path)),
    );
    if !old.is_empty() {
        session.warn(format!("not replaced, and not part of the new kit: {old}"));
    }
    if !companions.has_page() {
        session.warn(NO_PAGE);
    }
    if args.threshold == 1 {
        session.warn("with a threshold of 1, every holder can recover the secret alone");
    }
    session.fact("bytes", dealt.secret_len());
    session.fact("page_sha256", owner.page_hex());
    record(&written, &printout, sheets.pages(), session);
    let heading = format!(
        "Made a kit with {} of {}, and recovered the secret's {} from what they say:",
        counted(args.holders, "sheet"),
        counted(sheets.pages(), "page"),
        counted(dealt.secret_len(), "byte")
    );
    session.say_written(heading, &written);
    session.say(format!(
        "\nRecovery needs any {} of the sheets{}. Together in this folder they give the secret away,\n\
         so print them, try the paper, hand it out, and delete the PDFs. {} says how.",
        args.threshold,
        if is_whole { "" } else { " and the public file" },
        shown(&text_path)
    ));
    Ok(())
}

/// The files in a directory that has a kit or sheets already, which is an error without `--force`.
fn files_of_a_kit(directory: &Path, session: &Session) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
    paths.sort();
    let is_sheet = |path: &PathBuf| {
        path.extension().is_some_and(|end| end == "pdf")
            && starts_with_words(path, "/Producer (shamir-mod)")
    };
    let is_owners = |path: &PathBuf| path.ends_with(OWNERS_TEXT) && is_companion(path);
    if !paths.iter().any(|path| is_sheet(path) || is_owners(path)) {
        return Ok(Vec::new());
    }
    if !session.options.force {
        let failure = Failure::new(format!("{} already has a kit", shown(directory)));
        return Err(failure.hint("Sheets of two kits do not mix. Write to another folder."));
    }
    paths.retain(|path| is_sheet(path) || path.extension().is_some_and(|end| end == "public"));
    Ok(paths)
}

fn rewound<'a>(file: &'a mut SpooledTempFile, path: &Path) -> Result<&'a mut SpooledTempFile> {
    file.rewind()
        .map_err(|error| Failure::writing(path, &error))?;
    Ok(file)
}
