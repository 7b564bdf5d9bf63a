//! Telling which piece of which set a file is, also when its header is damaged, moved or lost.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use crate::format::crypto::self_check;
use crate::format::header::{self, Header, HeaderState};
use crate::format::info::SetInfo;
use crate::format::names::{Fingerprint, Piece};
use crate::format::params::MAGIC;
use crate::format::shape::REACH;
use crate::format::track::Track;
use crate::io::budget::{Budget, CHECK};
use crate::io::stream::{Pool, Stream};
use crate::report::{Problem, Report};
use crate::resync::find::frames::Room;
use crate::resync::find::probe::{Guesser, Lead};
use crate::resync::find::remains::{SIGHT, Sweep};
use crate::resync::spelling::phase::keep_in_phase;

/// How many places that start like a header are tried in one file.
const HEADER_TRIES: usize = 16;
/// How much is read at a time while searching for a header.
const STEP: u64 = 16 << 10;
/// Files wait for a later header only while the others hold less, which leaves room to find it.
const MAX_WAITING: usize = 12 << 20;

pub(crate) struct File<'a> {
    pub(crate) stream: Stream<'a>,
    pub(crate) report: Report,
    pub(crate) identity: Option<(SetInfo, Piece)>,
    /// How far ahead of the stream the records should start: not at all after a signed header.
    pub(crate) records_ahead: usize,
    /// Its header without the check bytes, if that is signed.
    pub(crate) header: Option<Vec<u8>>,
    /// Whether it was decoded from base64, and has had only its own header to keep it in phase.
    may_slip: bool,
    /// Whether its body holds a signed header of another set.
    holds_a_set: bool,
}

/// Reads the header of each stream, and tries the damaged ones under the others.
pub(crate) fn identify<'a>(
    mut streams: Vec<Stream<'a>>,
    from_base64: impl Iterator<Item = bool>,
    pool: &Pool,
) -> Vec<File<'a>> {
    streams.iter_mut().for_each(|stream| stream.join(pool));
    let new = |(stream, may_slip)| File {
        stream,
        report: Report::default(),
        identity: None,
        records_ahead: 0,
        header: None,
        may_slip,
        holds_a_set: false,
    };
    let mut files: Vec<_> = streams.into_iter().zip(from_base64).map(new).collect();
    if let Err(cpu) = self_check::signatures() {
        files
            .iter_mut()
            .for_each(|file| file.report.note(Problem::Cpu(cpu)));
        return files;
    }
    let mut sets = Sets::default();
    let mut orphans = Vec::new();
    for (input, file) in files.iter_mut().enumerate() {
        match Header::peek(&mut file.stream, 0, &[]) {
            HeaderState::Unsigned(header) => orphans.push((input, header)),
            signed => file.enter(&signed, 0, &mut sets),
        }
    }
    sets.put_fullest_first();
    let mut guesser = Guesser::new(orphans.len());
    if let Some(common) = guesser.voted_header(orphans.iter().map(|(_, header)| header)) {
        sets.learn(&common);
    }
    // Those that still look like a share go first, so that strays cannot use up their guesses.
    orphans.sort_by_key(|(_, header)| !header.has_magic());

    // A header behind junk may be the only one of its set, so the rest wait while there is room.
    let mut waiting = Vec::new();
    for (input, header) in orphans {
        guesser.0.next_turn();
        let adopted = adopt(&mut files, input, &header, &sets, 0, &mut guesser);
        let file = &mut files[input];
        let room = Room::of(&file.stream, 0);
        let reach = match (&adopted, &room) {
            (None, Room::Far) => REACH,
            _ => file.stream.held().saturating_sub(header::GUARDED_LEN) as u64,
        };
        let agrees = |header: &Header| {
            let same = |(set, piece): &(SetInfo, Piece)| {
                set.common() == header.common() && *piece == header.piece()
            };
            adopted.as_ref().is_none_or(same)
        };
        guesser.0.next_turn();
        let found = file.find_header(reach, agrees, &mut guesser.0);
        let may_wait = room == Room::Far && file.stream.others_hold() < MAX_WAITING;
        match (found, adopted) {
            (Some((signed, at)), _) => {
                file.report.note(Problem::Shifted);
                file.enter(&signed, at, &mut sets);
            }
            (None, Some((set, piece))) => file.adopt(set, piece, &mut sets),
            (None, None) if may_wait => waiting.push((input, header, sets.list.len())),
            (None, None) => file.reject(&header),
        }
    }
    for (input, header, tried) in waiting {
        guesser.0.next_turn();
        match adopt(&mut files, input, &header, &sets, tried, &mut guesser) {
            Some((set, piece)) => files[input].adopt(set, piece, &mut sets),
            None => files[input].reject(&header),
        }
    }
    files
}

impl File<'_> {
    /// Goes by a signed header that starts `at` bytes into the file, or before its start.
    fn enter(&mut self, reading: &HeaderState, at: isize, sets: &mut Sets) {
        let (header, piece) = (reading.header(), reading.header().piece());
        if matches!(reading, HeaderState::Mended(_)) {
            self.report.note(Problem::HeaderMended);
        }
        let Some(set) = sets
            .learn(header.common())
            .filter(|set| set.has_file(piece))
        else {
            self.stream.close();
            return self.report.note(Problem::Unsupported);
        };
        let (set, len) = (set.clone(), header::len(header.common()));
        // Bytes lost from the check bytes would put the first record under the header's place.
        let sure = if self.report.problems().is_empty() {
            len
        } else {
            header::PLAIN_LEN
        };
        self.stream.skip(sure.saturating_add_signed(at));
        self.records_ahead = len - sure;
        if !self.report.problems().is_empty() {
            self.take_phase_from(&set);
        }
        self.header = Some(header.signed_bytes().into());
        sets.found.insert((set.fingerprint(), piece));
        self.identity = Some((set, piece));
    }

    /// Goes by the header of another file.
    fn adopt(&mut self, set: SetInfo, piece: Piece, sets: &mut Sets) {
        self.report.note(Problem::Header);
        self.take_phase_from(&set);
        self.records_ahead = header::len(set.common());
        sets.found.insert((set.fingerprint(), piece));
        self.identity = Some((set, piece));
    }

    /// Only the first set that it is tried under counts, which bounds the work on a stray.
    fn take_phase_from(&mut self, set: &SetInfo) {
        if std::mem::take(&mut self.may_slip) {
            keep_in_phase(&mut self.stream, Some(set));
        }
    }

    /// A signed header that has lost some of its magic, or that starts within `reach` and in no other
    /// file's body, and its start.
    fn find_header(
        &mut self,
        reach: u64,
        agrees: impl Fn(&Header) -> bool,
        budget: &mut Budget,
    ) -> Option<(HeaderState, isize)> {
        let signed = |stream: &mut Stream<'_>, at: u64, lost: usize| {
            let reading = Header::peek(stream, at, &MAGIC[..lost]);
            let is_signed = !matches!(reading, HeaderState::Unsigned(_));
            let start = at as isize - lost as isize;
            (is_signed && agrees(reading.header())).then_some((reading, start))
        };
        let stream = &mut self.stream;
        for lost in 1..=MAGIC.len() {
            if stream.peek(MAGIC.len()).starts_with(&MAGIC[lost..])
                && let Some(found) = signed(stream, 0, lost)
            {
                return Some(found);
            }
        }
        let (mut from, mut tries) = (1, HEADER_TRIES);
        while from <= reach && tries > 0 {
            let step = STEP.min(reach + 1 - from);
            let bytes = stream.window(from, step as usize + MAGIC.len() - 1);
            if bytes.len() < MAGIC.len() {
                break;
            }
            let Some(at) = header::magics(bytes).next().map(|at| from + at as u64) else {
                from += step;
                continue;
            };
            budget.spend(1).then_some(())?;
            if let Some(found) = signed(stream, at, 0) {
                // The set is not learnt yet, or files that hold its records would be adopted by it.
                let set = SetInfo::decode(found.0.header().common());
                if !set.is_some_and(|set| is_hidden(stream, at as usize, &set, budget)) {
                    return Some(found);
                }
                self.holds_a_set = true;
                budget.spend(at as usize / CHECK);
            }
            (from, tries) = (at + 1, tries - 1);
        }
        None
    }

    fn reject(&mut self, header: &Header) {
        let error = self.stream.take_error();
        self.stream.close();
        match header.newer_version() {
            _ if error.is_some() => self.report.note_error(error),
            Some(version) => self.report.note(Problem::NewerVersion { version }),
            None if header.has_magic() || self.holds_a_set => self.report.note(Problem::Header),
            None => self.report.note(Problem::NotAShare),
        }
    }
}

/// The sets that validly signed headers have described, and the pieces that have been found.
#[derive(Default)]
struct Sets {
    list: Vec<SetInfo>,
    positions: HashMap<Fingerprint, usize>,
    found: HashSet<(Fingerprint, Piece)>,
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

    /// Then strays of many sets do not use up the guesses of a file of the set that is meant.
    fn put_fullest_first(&mut self) {
        let mut counts = HashMap::<_, usize>::new();
        (self.found.iter()).for_each(|(set, _)| *counts.entry(*set).or_default() += 1);
        (self.list).sort_by_cached_key(|set| Reverse(counts.get(&set.fingerprint()).copied()));
        self.positions = self
            .list
            .iter()
            .map(SetInfo::fingerprint)
            .zip(0..)
            .collect();
    }

    fn lead(&self, set: &SetInfo, stated: Option<Piece>) -> Lead {
        let (set, mut pieces) = (set.clone(), set.files());
        let is_found = |piece| self.found.contains(&(set.fingerprint(), piece));
        pieces.sort_by_cached_key(|&piece| (Some(piece) != stated, is_found(piece)));
        Lead { set, pieces }
    }
}

/// Whether the header of `set` that is `at` bytes into `stream` lies in a file of another set. It
/// looks further ahead only if what is held leaves that open, and there is room.
fn is_hidden(stream: &mut Stream<'_>, at: usize, set: &SetInfo, budget: &mut Budget) -> bool {
    let (held, has_room) = (stream.held(), Room::of(stream, 0) == Room::Far);
    let mut within = |len: usize| {
        let bytes = stream.peek(len);
        Sweep::new(bytes, 0, bytes.len() < len).hides(at, set, budget)
    };
    within(held) && (!has_room || within(at + SIGHT))
}

/// The set and piece of a file whose header is not signed, among all sets but the first `tried`.
fn adopt(
    files: &mut [File<'_>],
    input: usize,
    header: &Header,
    sets: &Sets,
    tried: usize,
    guesser: &mut Guesser,
) -> Option<(SetInfo, Piece)> {
    let (before, rest) = files.split_at_mut(input);
    let (file, after) = rest.split_first_mut()?;
    let mut probe = |lead: &Lead, guesser: &mut Guesser| {
        let others = before.iter_mut().chain(after.iter_mut());
        file.take_phase_from(&lead.set);
        guesser.probe(&mut file.stream, lead, || chunks_in(others, &lead.set))
    };
    let list = &sets.list[tried..];
    let Some(set) = list.iter().find(|set| header.resembles(set.common())) else {
        for set in list {
            // Listing the pieces of a large set takes as long as a few checks.
            guesser.0.spend(1 + set.holders() / 256).then_some(())?;
            if let Some(piece) = probe(&sets.lead(set, None), guesser) {
                return Some((set.clone(), piece));
            }
        }
        return None;
    };
    let stated = Some(header.piece()).filter(|&piece| set.has_file(piece));
    let lead = sets.lead(set, stated);
    let mut pieces = lead.pieces.iter().copied();
    let signed = pieces.find(|&piece| guesser.spend() && header.signs(set.common(), piece));
    let piece = signed.or_else(|| probe(&lead, guesser)).or(stated)?;
    Some((set.clone(), piece))
}

/// How many chunks these files hold of `set` together, or no bound if that is more than the reach.
/// A record that comes after more chunks than that is of no use.
fn chunks_in<'f, 'a: 'f>(files: impl Iterator<Item = &'f mut File<'a>>, set: &SetInfo) -> u64 {
    let (mut chunks, mut left) = (0, REACH as usize);
    for file in files {
        let Some((_, piece)) = file
            .identity
            .as_ref()
            .filter(|(its, _)| its.common() == set.common())
        else {
            continue;
        };
        if Room::of(&file.stream, set.holders()) == Room::None {
            return REACH;
        }
        let len = file.stream.peek(left).len();
        if len == left {
            return REACH;
        }
        chunks += len.div_ceil(Track::of(set, *piece).full_batch_len()) as u64;
        left -= len;
    }
    chunks
}
