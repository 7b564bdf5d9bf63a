//! The outputs of a new set, and what the user is told about it: for `split` and `reshare`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use share_set::{Dealt, Error, Family, Piece, SetInfo, SplitOptions, foreign};

use crate::args::{Code, Format, NewSet};
use crate::output::claims::Claims;
use crate::output::commit::commit;
use crate::output::name::Name;
use crate::output::{self, Content, Output};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Entry, Session};
use crate::ui::words::{counted, destination, listed, shown};

/// A new set whose options have been checked. Nothing has been created yet.
pub(crate) struct Plan<'a> {
    args: &'a NewSet,
    format: Option<Format>,
    pub(crate) options: SplitOptions,
    name: Option<Name>,
    /// The pieces that are written as a stream, and those that are lines of text.
    binary: Vec<Piece>,
    lines: Vec<Piece>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(args: &'a NewSet, format: Option<Format>) -> Result<Self> {
        let mut options = SplitOptions::new(args.threshold, args.holders)
            .local_repair(args.local_repair)
            .short(args.short)
            .sealed(args.sealed);
        if let Some(code) = args.code {
            options = options.code(match code {
                Code::Rs => Family::Rs,
                Code::Gevenodd => Family::Gevenodd,
                Code::Grdp => Family::Grdp,
                Code::Br => Family::Br,
                Code::Classic => Family::Classic,
            });
        }
        if format.is_some() {
            foreign::check_split(args.threshold, args.holders)?;
        }
        let shares = || (1..=args.holders).map(Piece::Share).collect();
        let (binary, lines) = match format {
            None if args.short => (options.files()?, shares()),
            None => (options.files()?, Vec::new()),
            Some(Format::Gfshare) => (shares(), Vec::new()),
            Some(Format::Vault) => (Vec::new(), shares()),
        };
        if ![0, args.holders].contains(&args.share_to.len()) {
            let (holders, given) = (args.holders, args.share_to.len());
            return Err(Failure::usage(format!(
                "give --share-to once for each of the {holders} holders, not {}",
                counted(given, "time")
            )));
        }
        if args.public_to.is_some() && !binary.contains(&Piece::Public) {
            return Err(Failure::usage(
                "this set has no public file, so leave out --public-to",
            ));
        }
        Ok(Self {
            args,
            format,
            options,
            name: Name::chosen(args.name.as_deref())?,
            binary,
            lines,
        })
    }

    fn sent_to(&self, piece: Piece) -> Option<&PathBuf> {
        match piece {
            Piece::Share(holder) => self.args.share_to.get(holder - 1),
            Piece::Public => self.args.public_to.as_ref(),
        }
    }

    /// Whether any file goes into the directory of `-o`.
    pub(crate) fn needs_directory(&self) -> bool {
        self.binary
            .iter()
            .chain(&self.lines)
            .any(|&piece| self.sent_to(piece).is_none())
    }

    /// Checks every destination, and then starts every output.
    pub(crate) fn create(&self, default_name: Name, session: &Session) -> Result<Files> {
        let name = self.name.as_ref().unwrap_or(&default_name);
        let directory = self.args.output.as_deref().unwrap_or(Path::new(""));
        if self.needs_directory() {
            output::create_directory(directory)?;
        }
        let path = |piece: Piece| match (self.sent_to(piece), self.format, piece) {
            (Some(path), ..) => path.clone(),
            (None, Some(Format::Gfshare), Piece::Share(x)) => {
                directory.join(name.with(format!(".{x:03}")))
            }
            (None, ..) => directory.join(name.file(piece)),
        };
        let mut claims = Claims::new(session);
        let kinds = [
            (&self.lines, Content::Line),
            (&self.binary, Content::Binary),
        ];
        for (pieces, content) in kinds {
            pieces
                .iter()
                .try_for_each(|&piece| claims.claim(&path(piece), content))?;
        }
        let [lines, binary] = kinds.map(|(pieces, content)| {
            pieces
                .iter()
                .map(|&piece| Output::create(&path(piece), content))
                .collect::<Result<_>>()
        });
        let pieces = [&self.lines[..], &self.binary].concat();
        Ok(Files {
            lines: lines?,
            binary: binary?,
            pieces,
            home: (self.needs_directory()).then(|| (directory.into(), name.clone())),
        })
    }

    /// Warns of what makes this set weaker than its user may think.
    pub(crate) fn warn(&self, secret_len: u64, session: &mut Session) {
        if self.args.threshold == 1 {
            session.warn("with a threshold of 1, every holder can recover the secret alone");
        }
        if secret_len == 0 {
            session.warn("the secret is empty");
        }
        let misnamed = |(x, path): (u8, &PathBuf)| {
            foreign::gfshare_point(path.as_os_str().as_encoded_bytes()) != Some(x)
        };
        if self.format == Some(Format::Gfshare)
            && (1..=u8::MAX).zip(&self.args.share_to).any(misnamed)
        {
            session.warn("a gfshare file's name is part of the share: end the names in .001, .002 and so on, in the order of --share-to");
        }
    }
}

/// The outputs of a new set, while it is being written.
pub(crate) struct Files {
    lines: Vec<Output>,
    pub(crate) binary: Vec<Output>,
    /// What `lines` and then `binary` hold: the shares in order, and then the public file.
    pieces: Vec<Piece>,
    /// The directory of `-o` and the files' name, if any go there.
    home: Option<(PathBuf, Name)>,
}

impl Files {
    /// Names the file in an error of writing, and leaves any other error to `otherwise`.
    pub(crate) fn explain(
        &self,
        error: Error,
        otherwise: impl FnOnce(Error) -> Failure,
    ) -> Failure {
        explain_write(
            self.pieces
                .iter()
                .copied()
                .zip(self.lines.iter().chain(&self.binary)),
            error,
            otherwise,
        )
    }

    /// Writes the shares that are text, and gives every file its name.
    pub(crate) fn commit(
        mut self,
        lines: impl IntoIterator<Item = impl AsRef<str>>,
        session: &mut Session,
    ) -> Result<Vec<Entry>> {
        self.binary.iter_mut().try_for_each(Output::close_stream)?;
        self.lines
            .iter_mut()
            .zip(lines)
            .try_for_each(|(output, line)| output.write_line(line.as_ref()))?;
        self.lines.append(&mut self.binary);
        let written = commit_pieces(self.pieces.into_iter().zip(self.lines), None, session)?;
        if let Some((directory, name)) = self.home.filter(|_| session.options.force) {
            warn_of_old_files(&directory, &name, &written, session);
        }
        Ok(written)
    }

    /// Finishes a signed set, and says what to do with it.
    pub(crate) fn commit_set(self, dealt: &Dealt, session: &mut Session) -> Result<Vec<Entry>> {
        let set = dealt.set();
        let mut written = self.commit(dealt.lines().iter().map(|line| line.to_text()), session)?;
        written
            .iter_mut()
            .for_each(|entry| entry.set = Some(set.fingerprint().id()));
        session.set_facts(set);
        describe(&written, set.threshold(), dealt.secret_len(), session);
        advise(set, session);
        Ok(written)
    }
}

/// Names the files of an older set that `--force` had no reason to replace.
fn warn_of_old_files(directory: &Path, name: &Name, written: &[Entry], session: &mut Session) {
    // Where case is ignored, a file that was written may be listed under an older spelling.
    let key = |path: &Path| Some(path.file_name()?.to_ascii_lowercase());
    let new: HashSet<_> = written.iter().map(|entry| key(&entry.path)).collect();
    let entries = fs::read_dir(directory.join(".")).into_iter().flatten();
    let mut old: Vec<PathBuf> = (entries.flatten())
        .filter(|entry| name.is_stem_of(&entry.file_name()))
        .map(|entry| directory.join(entry.file_name()))
        .filter(|path| !new.contains(&key(path)))
        .collect();
    old.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    if !old.is_empty() {
        session.warn(format!(
            "not replaced, and not part of the new set: {}. Old shares may still recover the old secret.",
            listed(old.iter().map(|path| shown(path)))
        ));
    }
}

pub(crate) fn explain_write<'a>(
    outputs: impl IntoIterator<Item = (Piece, &'a Output)>,
    error: Error,
    otherwise: impl FnOnce(Error) -> Failure,
) -> Failure {
    if let Error::WritePiece { piece, source } = &error
        && let Some((_, output)) = outputs.into_iter().find(|(written, _)| written == piece)
    {
        return Failure::writing(&output.path, source);
    }
    otherwise(error)
}

/// Gives finished outputs their names, and returns an entry for each.
pub(crate) fn commit_pieces(
    outputs: impl IntoIterator<Item = (Piece, Output)>,
    set: Option<&SetInfo>,
    session: &mut Session,
) -> Result<Vec<Entry>> {
    let set = set.map(|set| set.fingerprint().id());
    let entry = |(piece, output): (Piece, Output)| {
        (
            Entry {
                piece: Some(piece),
                set,
                ..Entry::new(&output.path, None)
            },
            output,
        )
    };
    let (entries, outputs) = outputs.into_iter().map(entry).unzip();
    commit(outputs, session)?;
    Ok(entries)
}

/// Says what to give to whom, and what recovery needs.
pub(crate) fn describe(
    written: &[Entry],
    threshold: usize,
    secret_len: u64,
    session: &mut Session,
) {
    let (shares, public) =
        written.split_at(written.partition_point(|entry| entry.piece != Some(Piece::Public)));
    let holders = shares.len();
    session.fact("bytes", secret_len);
    session.say(format!(
        "Split {} into {}.",
        counted(secret_len, "byte"),
        counted(holders, "share")
    ));
    session.say("\nGive each holder one share:");
    for (holder, share) in (1..).zip(shares) {
        if holders <= 12 || holder <= 3 || holder == holders {
            session.say(format!("  holder {holder}: {}", destination(&share.path)));
        } else if holder == 4 {
            session.say("  ...");
        }
    }
    let quorum = format!(
        "\nRecovery needs any {threshold} of the {}",
        counted(holders, "share")
    );
    match public {
        [] => session.say(format!("{quorum}, and nothing else.")),
        [public, ..] => {
            session.say(format!(
                "{quorum} and the public file:\n  {}",
                destination(&public.path)
            ));
            session
                .say("Keep several copies of the public file, for example one with each holder.");
        }
    }
}

fn advise(set: &SetInfo, session: &mut Session) {
    if set.has_public_file() {
        session.say(match set.code() {
            Family::Grdp => "It is not secret, but without it recovery needs every single share.",
            _ => "It is not secret, but without it even all the shares together recover nothing.",
        });
    }
    if set.is_short() {
        session.say("It holds the secret encrypted, and the shares are shares of the key.");
    }
    if set.is_sealed() {
        session.say("The set is sealed: a lost file cannot be repaired, only reshared.");
    }
    session.say(format!(
        "\nNote the fingerprint, which tells this set from any other:\n  {}",
        set.fingerprint()
    ));
}
