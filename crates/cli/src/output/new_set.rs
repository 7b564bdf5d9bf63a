//! The outputs of a new set, and what the user is told about it: for `split` and `reshare`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use share_set::{Dealt, Family, Piece, SetInfo, SplitOptions, foreign};

use crate::args::{Code, Format, NewSet};
use crate::output::commit::commit;
use crate::output::destinations::Destinations;
use crate::output::name::Name;
use crate::output::{self, Content, Output};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Entry, Session};
use crate::ui::words::{counted, destination, listed, shown};

/// A new set whose options have been checked. Nothing has been created yet.
pub(crate) struct Request<'a> {
    args: &'a NewSet,
    format: Option<Format>,
    pub(crate) options: SplitOptions,
    name: Option<Name>,
    /// The pieces that are written as a stream, and those that are lines of text.
    binary: Vec<Piece>,
    lines: Vec<Piece>,
}

impl<'a> Request<'a> {
    pub(crate) fn new(args: &'a NewSet, format: Option<Format>) -> Result<Self> {
        let mut options = SplitOptions::new(args.threshold, args.holders)
            .local_repair(args.local_repair)
            .short(args.short)
            .spread(args.spread)
            .armor(args.armor)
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

    fn directory(&self) -> &Path {
        self.args.output.as_deref().unwrap_or(Path::new(""))
    }

    /// Whether any file goes into the directory of `-o`.
    pub(crate) fn needs_directory(&self) -> bool {
        self.binary
            .iter()
            .chain(&self.lines)
            .any(|&piece| self.sent_to(piece).is_none())
    }

    /// Checks every destination, and then starts every output.
    pub(crate) fn create(&self, default_name: Name, session: &Session) -> Result<NewFiles<'_>> {
        let name = self.name.clone().unwrap_or(default_name);
        let directory = self.directory();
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
        let mut destinations = Destinations::new(session);
        let streamed = match self.args.armor {
            true => Content::Armor,
            false => Content::Binary,
        };
        let kinds = [(&self.lines, Content::Line), (&self.binary, streamed)];
        for (pieces, content) in kinds {
            pieces
                .iter()
                .try_for_each(|&piece| destinations.claim(&path(piece), content))?;
        }
        let [lines, binary] = kinds.map(|(pieces, content)| {
            pieces
                .iter()
                .map(|&piece| Output::create(&path(piece), content))
                .collect::<Result<_>>()
        });
        Ok(NewFiles {
            request: self,
            name,
            lines: lines?,
            binary: binary?,
        })
    }

    /// Warns of what makes this set weaker than its user may think.
    fn warn(&self, secret_len: u64, session: &mut Session) {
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
pub(crate) struct NewFiles<'a> {
    request: &'a Request<'a>,
    name: Name,
    lines: Vec<Output>,
    pub(crate) binary: Vec<Output>,
}

impl NewFiles<'_> {
    /// Finishes a signed set.
    pub(crate) fn commit_set(self, dealt: &Dealt, session: &mut Session) -> Result<Vec<Entry>> {
        let lines = dealt.lines().iter().map(|line| line.to_text());
        self.commit(dealt.secret_len(), lines, Some(dealt.set()), session)
    }

    /// Writes the shares that are text, gives every file its name, and says what to do with them.
    /// Another tool's shares have no `set`.
    pub(crate) fn commit(
        mut self,
        secret_len: u64,
        lines: impl IntoIterator<Item = impl AsRef<str>>,
        set: Option<&SetInfo>,
        session: &mut Session,
    ) -> Result<Vec<Entry>> {
        let (request, threshold) = (self.request, self.request.args.threshold);
        self.binary.iter_mut().try_for_each(Output::close_stream)?;
        (self.lines.iter_mut().zip(lines))
            .try_for_each(|(output, line)| output.write_line(line.as_ref()))?;
        let pieces = request.lines.iter().chain(&request.binary).copied();
        let outputs = self.lines.into_iter().chain(self.binary);
        let written = commit_pieces(pieces.zip(outputs), set, session)?;

        if session.options.force && request.needs_directory() {
            warn_of_old_files(request.directory(), &self.name, &written, session);
        }
        request.warn(secret_len, session);
        describe(&written, threshold, secret_len, session);
        session.fact("threshold", threshold);
        session.fact("holders", request.args.holders);
        match set {
            Some(set) => advise(set, session),
            None => session.say(format!(
                "These shares have no fingerprint and no integrity check, and do not record the\n\
                 threshold. Note it, and give combine -t {threshold} and a spare share to check them."
            )),
        }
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
fn describe(written: &[Entry], threshold: usize, secret_len: u64, session: &mut Session) {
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
    session.set_facts(set);
    if set.has_public_file() {
        session.say(match set.code() {
            Family::Grdp => "It is not secret, but without it recovery needs every single share.",
            _ => "It is not secret, but without it even all the shares together recover nothing.",
        });
    }
    if set.is_short() {
        session.say("It holds the secret encrypted, and the shares are shares of the key.");
        session.say("For a printable page for each holder, give these files to shamir-mod sheets.");
    }
    if set.is_spread() {
        session.say("Each holds a share of a key and a part of the secret under it, so secrecy rests on AES-256.");
    }
    if set.is_sealed() {
        session.say("The set is sealed: a lost file cannot be repaired, only reshared.");
    }
    session.say(format!(
        "\nNote the fingerprint, which tells this set from any other:\n  {}",
        set.fingerprint()
    ));
}
