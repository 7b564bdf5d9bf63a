//! The outputs of a new set: for `split` and `reshare`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use share_set::{Dealt, Family, Piece, SetInfo, SplitOptions, foreign};

use crate::args::{Code, Format, NewSet};
use crate::output::at_sites::{Receiver, warn_of_quorums};
use crate::output::commit::commit;
use crate::output::destinations::Destinations;
use crate::output::name::Name;
use crate::output::{self, Content, Copies, Output};
use crate::site::Site;
use crate::ui::advice::{advise, describe, describe_sites};
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, listed, shown};

/// A new set whose options have been checked. Nothing has been created yet.
pub(crate) struct Request<'a> {
    args: &'a NewSet,
    format: Option<Format>,
    pub(crate) holders: usize,
    pub(crate) sites: Vec<Site>,
    pub(crate) options: SplitOptions,
    name: Option<Name>,
    /// The pieces that are written as a stream, and those that are lines of text.
    binary: Vec<Piece>,
    lines: Vec<Piece>,
}

/// The outputs for the lines, and those for the streams.
type Started = [Result<Vec<Copies>>; 2];

impl<'a> Request<'a> {
    pub(crate) fn new(args: &'a NewSet, format: Option<Format>, session: &Session) -> Result<Self> {
        let sites = Site::all(&args.to, session)?;
        let holders = args.holders.unwrap_or(sites.len());
        if ![0, holders].contains(&sites.len()) {
            return Err(Failure::usage(format!(
                "-n is {holders}, but each of the {} gets one share; leave out -n",
                counted(sites.len(), "site")
            )));
        }
        let mut options = SplitOptions::new(args.threshold, holders)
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
            foreign::check_split(args.threshold, holders)?;
        }
        let shares = || (1..=holders).map(Piece::Share).collect();
        let (binary, lines) = match format {
            None if args.short => (options.files()?, shares()),
            None => (options.files()?, Vec::new()),
            Some(Format::Gfshare) => (shares(), Vec::new()),
            Some(Format::Vault) => (Vec::new(), shares()),
        };
        if ![0, holders].contains(&args.share_to.len()) {
            let given = args.share_to.len();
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
            holders,
            sites,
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
        let mut pieces = self.binary.iter().chain(&self.lines);
        self.sites.is_empty() && pieces.any(|&piece| self.sent_to(piece).is_none())
    }

    pub(crate) fn name_or(&self, default: Name) -> Name {
        self.name.clone().unwrap_or(default)
    }

    /// Starts every output, for a secret of `secret_len` bytes if that is known.
    pub(crate) fn create(
        &self,
        name: Name,
        secret_len: Option<u64>,
        session: &Session,
    ) -> Result<NewFiles<'_>> {
        let [lines, binary] = match self.sites.is_empty() {
            true => self.create_here(&name, session)?,
            false => self.create_at_sites(&name, secret_len)?,
        };
        Ok(NewFiles {
            request: self,
            name,
            lines: lines?,
            binary: binary?,
        })
    }

    /// Site i gets share i, and every site the public file.
    fn create_at_sites(&self, name: &Name, secret_len: Option<u64>) -> Result<Started> {
        let receivers = Receiver::all(&self.sites)?;
        let start = |piece: Piece, secret_len: Option<u64>| {
            let len = secret_len
                .map(|len| self.options.file_len(piece, len))
                .transpose()?;
            let receivers = match piece {
                Piece::Share(holder) => &receivers[holder - 1..holder],
                Piece::Public => &receivers,
            };
            let start = |receiver: &Receiver<'_>| receiver.start(&name.file(piece), len, false);
            receivers
                .iter()
                .map(start)
                .collect::<Result<_>>()
                .map(Copies)
        };
        Ok([(&self.lines, None), (&self.binary, secret_len)]
            .map(|(pieces, len)| pieces.iter().map(|&piece| start(piece, len)).collect()))
    }

    /// Checks every destination first.
    fn create_here(&self, name: &Name, session: &Session) -> Result<Started> {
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
        Ok(kinds.map(|(pieces, content)| {
            let start = |&piece: &Piece| Output::create(&path(piece), content).map(Copies::from);
            pieces.iter().map(start).collect()
        }))
    }

    /// Warns of what makes this set weaker than its user may think.
    fn warn(&self, secret_len: u64, session: &mut Session) {
        if self.args.threshold == 1 {
            session.warn("with a threshold of 1, every holder can recover the secret alone");
        }
        warn_of_quorums(&self.sites, self.args.threshold, session);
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
    lines: Vec<Copies>,
    pub(crate) binary: Vec<Copies>,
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
        (self.binary.iter_mut().flat_map(|copies| &mut copies.0))
            .try_for_each(Output::close_stream)?;
        (self.lines.iter_mut().zip(lines))
            .try_for_each(|(output, line)| output.write_line(line.as_ref()))?;
        let pieces = request.lines.iter().chain(&request.binary).copied();
        let outputs = self.lines.into_iter().chain(self.binary);
        let written = commit_pieces(pieces.zip(outputs), Vec::new(), set, session)?;

        if session.options.force && request.needs_directory() {
            warn_of_old_files(request.directory(), &self.name, &written, session);
        }
        request.warn(secret_len, session);
        session.fact("bytes", secret_len);
        session.say(format!(
            "Split {} into {}.",
            counted(secret_len, "byte"),
            counted(request.holders, "share")
        ));
        match request.sites.is_empty() {
            true => describe(&written, threshold, session),
            false => describe_sites(&written, self.name.stem(), threshold, session),
        }
        session.fact("threshold", threshold);
        session.fact("holders", request.holders);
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

/// Gives finished outputs their names, and returns an entry for each. The `others` are no pieces.
pub(crate) fn commit_pieces(
    outputs: impl IntoIterator<Item = (Piece, Copies)>,
    others: Vec<Output>,
    set: Option<&SetInfo>,
    session: &mut Session,
) -> Result<Vec<Entry>> {
    let set = set.map(|set| set.fingerprint().id());
    let entry = |(piece, output): (Piece, Output)| {
        (
            Entry {
                piece: Some(piece),
                set,
                site: output.site.clone(),
                ..Entry::new(&output.path, None)
            },
            output,
        )
    };
    let each = |(piece, copies): (Piece, Copies)| copies.0.into_iter().map(move |one| (piece, one));
    let other = |output: Output| (Entry::new(&output.path, None), output);
    let pieces = outputs.into_iter().flat_map(each).map(entry);
    let (entries, outputs) = pieces.chain(others.into_iter().map(other)).unzip();
    commit(outputs, session)?;
    Ok(entries)
}
