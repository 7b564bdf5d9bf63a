//! Guessing code that does its worst costs a recovery, and gives no wrong byte.

use std::io;
use std::sync::Mutex;

use shamir_mod::{Family, Scheme};

use crate::format::header;
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::record::{Batch, Inbox};
use crate::format::track::Track;
use crate::io::run::Run;
use crate::recover::candidates::{ReadNotes, RecordSource, Salvager};
use crate::recover::group::{Group, Member};
use crate::recover::recovery::{Target, recover};
use crate::report::Report;
use crate::write::options::SplitOptions;
use crate::write::split::split;

const CHUNK: usize = 64;

/// The batch of each chunk in each file.
type Files = Vec<Vec<Vec<u8>>>;
/// What is offered, given all the files and the position of the one that is asked for.
type BadGuess = fn(&mut Inbox<'_>, &Files, usize);

struct Faulty<'a>(&'a Files, usize, BadGuess);

impl RecordSource for Faulty<'_> {
    fn offer_keys(&mut self, _: &mut Inbox<'_>) -> ReadNotes {
        unreachable!("the set has no key")
    }

    fn offer_chunk(&self, inbox: &mut Inbox<'_>, admit_next: &dyn Fn()) -> ReadNotes {
        admit_next();
        self.2(inbox, self.0, self.1);
        ReadNotes::default()
    }

    fn is_extended(&self) -> bool {
        false
    }

    fn take_error(&self) -> Option<io::Error> {
        None
    }
}

struct Scribbler;

impl Salvager for Scribbler {
    fn mix(&self, inbox: &mut Inbox<'_>, _: usize, _: usize, _: &[u8]) {
        scribble(inbox);
    }

    fn salvage(&self, _: &SetInfo, _: &Scheme, inboxes: &mut [Inbox<'_>]) {
        inboxes.reverse();
        inboxes.iter_mut().for_each(scribble);
    }
}

/// Offers junk for every record in every way, under several lengths.
fn scribble(inbox: &mut Inbox<'_>) {
    for length in [0, 1, CHUNK / 2, CHUNK] {
        for column in 0..inbox.track().columns {
            let mut junk = vec![7; inbox.track().shape.record_len(length)];
            assert!(!inbox.adopt(column, length, &junk));
            assert!(!inbox.offer(column, length, &mut junk));
        }
        inbox.check_at(length);
        inbox.check_intact();
    }
}

fn load(inbox: &mut Inbox<'_>, file: &[Vec<u8>], chunk: u64) {
    inbox.load(file.get(chunk as usize).map_or(&[], Vec::as_slice));
}

fn deal(secret: &[u8], options: SplitOptions) -> (SetInfo, Files) {
    let mut files = vec![Vec::new(); options.files().unwrap().len()];
    let dealt = split(secret, &options, &mut files, Run::new()).unwrap();
    let set = dealt.set();
    let batches = |(piece, file): (Piece, Vec<u8>)| {
        let len = Track::of(set, piece).full_batch_len();
        Vec::from_iter(file[header::len(set.common())..].chunks(len).map(Vec::from))
    };
    let files = set.files().into_iter().zip(files).map(batches).collect();
    (set.clone(), files)
}

#[test]
fn faulty_guesses_give_the_secret_or_an_error_after_its_start() {
    // Each fault, and how many chunks come out before it stops the recovery.
    let faults: [(BadGuess, Option<usize>); 6] = [
        (|to, files, i| load(to, &files[i], to.chunk()), None),
        (
            |to, files, i| {
                load(to, &files[i], to.chunk());
                scribble(to);
            },
            None,
        ),
        (
            |to, files, i| load(to, &files[i], to.chunk().min(1)),
            Some(2),
        ),
        (|to, files, i| load(to, &files[i], to.chunk() * 4), Some(1)),
        (|to, files, i| load(to, &files[i][..3], to.chunk()), Some(3)),
        (|to, files, i| load(to, &files[1 - i], to.chunk()), Some(0)),
    ];
    // With no spare share and no signing seed, only the signatures stand in the way.
    let options = SplitOptions::new(2, 2).code(Family::Classic).sealed(true);
    let secret = Vec::from_iter((0..4 * CHUNK + 9).map(|i| (i % 251) as u8));
    let (set, files) = deal(&secret, options.chunk_size(CHUNK));
    for (fault, chunks) in faults {
        let mut group = Group::new(set.fingerprint().id(), &Scribbler);
        group.files.extend((0..2).map(|input| Member {
            input,
            piece: Piece::Share(input + 1),
            source: Box::new(Faulty(&files, input, fault)),
            header: None,
        }));
        let (mut written, mut reports) = (Vec::new(), vec![Report::default(); 2]);
        let target = Target::Secret(Mutex::new(&mut written));
        let result = recover(&set, group, &mut reports, &target, Run::new().threads(3));
        drop(target);
        assert_eq!(result.is_ok(), chunks.is_none());
        assert_eq!(
            written,
            secret[..chunks.map_or(secret.len(), |n| n * CHUNK)]
        );
    }
}

#[test]
fn adopting_a_record_leaves_a_mended_one_before_it_alone() {
    let options = SplitOptions::new(2, 5).code(Family::Gevenodd).sealed(true);
    let (set, files) = deal(&[1; 999], options);
    let (track, stored) = (Track::of(&set, Piece::Public), &files[5][0]);
    let record = |column| &stored[track.range(column, 999)];
    let mut batch = Batch::new(track.clone(), 0);
    let mut inbox = batch.start(&track, 0);
    assert!(inbox.offer(0, 999, &mut record(0).to_vec()) && inbox.adopt(1, 999, record(1)));
    let bodies: Vec<_> = batch.verified().map(|record| record.body()).collect();
    assert_eq!(
        bodies,
        [0, 1].map(|column| &record(column)[track.shape.frame..])
    );
}
