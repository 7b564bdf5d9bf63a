//! Telling which piece of which set a file is, also when its header is damaged.

use std::collections::HashMap;

use crate::format::crypto::self_check;
use crate::format::header::{self, COMMON_LEN, Header, Reading};
use crate::format::info::SetInfo;
use crate::format::names::{Fingerprint, Piece};
use crate::format::record::{Place, Track};
use crate::io::stream::Stream;
use crate::read::report::{Problem, Report};

/// How many records are tried in a file whose header is beyond use, if they are long.
const PROBED_RECORDS: usize = 4;
/// Short records are tried up to this many bytes, since damage comes in sectors.
const PROBED_BYTES: usize = 16 << 10;
/// The memory that all the files together may hold from probing.
const LOOKAHEAD: usize = 12 << 20;
/// How many signatures all the guessing in one call may check: a few seconds' worth.
const GUESSES: usize = 40_000;

/// A file, positioned after its header once it has been identified.
pub(crate) struct File<'a> {
    pub(crate) stream: Stream<'a>,
    pub(crate) report: Report,
    pub(crate) identity: Option<(SetInfo, Piece)>,
}

/// Reads the header of each stream, and tries the damaged ones under the others.
pub(crate) fn identify(streams: Vec<Stream<'_>>) -> Vec<File<'_>> {
    let new = |stream| File {
        stream,
        report: Report::default(),
        identity: None,
    };
    let mut files: Vec<_> = streams.into_iter().map(new).collect();
    if let Err(cpu) = self_check::signatures() {
        files
            .iter_mut()
            .for_each(|file| file.report.note(Problem::Cpu(cpu)));
        return files;
    }
    let mut sets = Sets::default();
    let mut orphans = Vec::new();
    for file in &mut files {
        let header = match Header::peek(&mut file.stream) {
            Reading::Intact(header) => header,
            Reading::Mended(header) => {
                file.report.note(Problem::HeaderMended);
                header
            }
            Reading::Unsigned(header) => {
                orphans.push((file, header));
                continue;
            }
        };
        match sets
            .learn(header.common())
            .filter(|set| set.has_file(header.piece()))
        {
            Some(set) => file.assign(set, header.piece()),
            None => file.report.note(Problem::Unsupported),
        }
    }
    let mut guesser = Guesser {
        guesses: GUESSES,
        lookahead: LOOKAHEAD,
    };
    if let Some(common) = guesser.voted_header(orphans.iter().map(|(_, header)| header)) {
        sets.learn(&common);
    }
    // Those that still look like a share go first, so that strays cannot use up their guesses.
    orphans.sort_by_key(|(_, header)| !header.has_magic());
    for (file, header) in orphans {
        match guesser.adopt(&mut file.stream, &header, &sets.list) {
            Some((set, piece)) => {
                file.report.note(Problem::Header);
                file.assign(set, piece);
                guesser.lookahead = guesser.lookahead.saturating_sub(file.stream.footprint());
            }
            None => file.reject(&header),
        }
    }
    files
}

impl File<'_> {
    fn assign(&mut self, set: &SetInfo, piece: Piece) {
        self.stream.skip(header::len(set.common()));
        self.identity = Some((set.clone(), piece));
    }

    fn reject(&mut self, header: &Header) {
        let error = self.stream.take_error();
        self.stream.skip(usize::MAX);
        match header.newer_version() {
            _ if error.is_some() => self.report.note_error(error),
            Some(version) => self.report.note(Problem::NewerVersion { version }),
            None if header.has_magic() => self.report.note(Problem::Header),
            None => self.report.note(Problem::NotAShare),
        }
    }
}

/// The sets that validly signed headers have described.
#[derive(Default)]
struct Sets {
    list: Vec<SetInfo>,
    positions: HashMap<Fingerprint, usize>,
}

impl Sets {
    fn learn(&mut self, common: &[u8]) -> Option<&SetInfo> {
        let fingerprint = header::fingerprint(common);
        if !self.positions.contains_key(&fingerprint) {
            self.list.push(SetInfo::decode(common)?);
            self.positions.insert(fingerprint, self.list.len() - 1);
        }
        Some(&self.list[self.positions[&fingerprint]])
    }
}

/// What may still be spent on damaged headers. A wrong guess costs nothing else: every chunk is
/// checked against its signature all the same.
struct Guesser {
    guesses: usize,
    lookahead: usize,
}

impl Guesser {
    fn spend(&mut self) -> bool {
        self.guesses = self.guesses.saturating_sub(1);
        self.guesses > 0
    }

    /// The byte-wise majority of the damaged headers, if the signature of one of them bears it out.
    fn voted_header<'a>(&mut self, headers: impl Iterator<Item = &'a Header>) -> Option<Vec<u8>> {
        let voters: Vec<_> = headers.filter(|header| header.has_magic()).collect();
        let commonest = |at: usize| {
            let mut votes = [0usize; 256];
            voters
                .iter()
                .for_each(|header| votes[usize::from(header.common()[at])] += 1);
            (0..=u8::MAX)
                .max_by_key(|&byte| votes[usize::from(byte)])
                .unwrap_or(0)
        };
        let common: Vec<_> = (0..COMMON_LEN).map(commonest).collect();
        let signed = voters
            .iter()
            .any(|header| self.spend() && header.signs(&common, header.piece()));
        signed.then_some(common)
    }

    fn adopt<'s>(
        &mut self,
        stream: &mut Stream<'_>,
        header: &Header,
        sets: &'s [SetInfo],
    ) -> Option<(&'s SetInfo, Piece)> {
        let Some(set) = sets.iter().find(|set| header.resembles(set.common())) else {
            return sets
                .iter()
                .find_map(|set| Some((set, self.probe(stream, set, None)?)));
        };
        let stated = Some(header.piece()).filter(|&piece| set.has_file(piece));
        let mut pieces = stated.into_iter().chain(set.files());
        let signed = pieces.find(|&piece| self.spend() && header.signs(set.common(), piece));
        Some((
            set,
            signed
                .or_else(|| self.probe(stream, set, stated))
                .or(stated)?,
        ))
    }

    /// Finds the piece whose signature one of the file's first records bears.
    fn probe(
        &mut self,
        stream: &mut Stream<'_>,
        set: &SetInfo,
        likely: Option<Piece>,
    ) -> Option<Piece> {
        let track = |piece| {
            if set.is_short() {
                Track::of_keys(set)
            } else {
                Track::of(set, piece)
            }
        };
        let pieces = likely.into_iter().chain(set.files());
        let any = track(Piece::Public);
        let (shape, start) = (any.shape, header::len(set.common()));
        let full = shape.record_len(shape.chunk);
        for index in 0..PROBED_RECORDS.max(PROBED_BYTES / full) {
            let at = start + index * full;
            if at + full > self.lookahead || !self.spend() {
                return None;
            }
            let record = stream
                .peek(at + full)
                .get(at..)
                .filter(|rest| rest.len() >= shape.frame)?;
            let Some(length) = shape.stated_length(record) else {
                continue;
            };
            let Some(record) = record.get(..shape.record_len(length)) else {
                continue;
            };
            let hash = any.hash(record);
            let found = pieces.clone().find(|&piece| {
                let track = track(piece);
                let (column, chunk) = (index % track.columns, (index / track.columns) as u64);
                self.spend()
                    && track.vouches(
                        record,
                        &hash,
                        Place {
                            column,
                            chunk,
                            length,
                        },
                    )
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }
}
