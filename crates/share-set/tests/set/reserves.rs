//! Inputs in reserve: what they make good, and how little of them is read.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use share_set::{Error, Input, Inputs, Piece, Problem, Report, Run, SplitOptions};

use crate::hostile::forged;
use crate::rescue::{check, rescue};
use crate::support::{NONE, RS, Set, every_set, named, noise, outputs};

/// What has been asked of one reader.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Traffic {
    bytes: usize,
    reads: usize,
    seeks: usize,
}

struct Counted<'a> {
    file: io::Cursor<&'a [u8]>,
    /// Whether an error stands in the place of the file's end.
    fails: bool,
    traffic: &'a Mutex<Traffic>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (len, mut traffic) = (self.file.read(buffer)?, self.traffic.lock().unwrap());
        traffic.bytes += len;
        traffic.reads += 1;
        match len {
            0 if self.fails => Err(io::Error::other("the site is down")),
            len => Ok(len),
        }
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.traffic.lock().unwrap().seeks += 1;
        self.file.seek(to)
    }
}

/// A set of which some inputs are in reserve, and some fail at their ends.
struct Sites<'a> {
    set: &'a Set,
    reserves: Vec<usize>,
    failing: Vec<usize>,
    /// For each file, the traffic of its own reader since `ready`, and that of the one that jumps.
    traffic: Vec<[Mutex<Traffic>; 2]>,
}

impl<'a> Sites<'a> {
    fn new(set: &'a Set, reserves: &[usize]) -> Self {
        Self {
            set,
            reserves: reserves.into(),
            failing: Vec::new(),
            traffic: set.files.iter().map(|_| Default::default()).collect(),
        }
    }

    fn open(&self) -> Inputs<'_> {
        let reader = |input: usize, which: usize| Counted {
            file: io::Cursor::new(&self.set.files[input].1),
            fails: self.failing.contains(&input),
            traffic: &self.traffic[input][which],
        };
        let files = (0..self.set.files.len()).map(|input| Input::file(reader(input, 0)));
        let mut inputs = Inputs::open(files.chain(self.set.lines.iter().cloned().map(Input::line)));
        inputs.ready().unwrap();
        for traffic in self.traffic.iter().flatten() {
            *traffic.lock().unwrap() = Traffic::default();
        }
        for &input in &self.reserves {
            inputs.reserve(input, reader(input, 1));
        }
        inputs
    }

    fn traffic(&self, input: usize) -> [Traffic; 2] {
        self.traffic[input].each_ref().map(|t| *t.lock().unwrap())
    }

    /// Recovers on one thread and on two, which must come to the same.
    #[track_caller]
    fn recover(&self) -> Vec<Report> {
        let [one, two] = [1, 2].map(|threads| {
            let mut secret = Vec::new();
            let outcome = self
                .open()
                .combine(&mut secret, Run::new().threads(threads));
            assert!(outcome.result.is_ok(), "{outcome:?}: {:?}", self.set.info);
            assert!(secret == self.set.secret);
            let traffic = Vec::from_iter(self.reserves.iter().map(|&input| self.traffic(input)));
            (outcome.reports, traffic)
        });
        assert_eq!(format!("{one:?}"), format!("{two:?}"));
        one.0
    }

    /// The bytes, and the seeks, of the jumps in a reserve whose own reader was left alone.
    #[track_caller]
    fn jumped(&self, input: usize) -> (usize, usize) {
        let [own, jumps] = self.traffic(input);
        assert_eq!(own, Traffic::default());
        (jumps.bytes, jumps.seeks)
    }

    fn is_untouched(&self, input: usize) -> bool {
        self.traffic(input) == [Traffic::default(); 2]
    }
}

/// Sets of 3 of 5 whose shares are files.
fn sets() -> impl Iterator<Item = Set> {
    every_set(3, 5).filter(|set| !set.info.is_short())
}

fn spread() -> Set {
    let options = SplitOptions::new(3, 5).spread(true);
    Set::new(&options.chunk_size(500), noise(4321))
}

fn cut(set: &mut Set, input: usize, chunk: usize) {
    let len = set.batch(input, chunk).start + 9;
    set.file(input).truncate(len);
}

#[test]
fn a_reserve_that_is_not_needed_is_not_read_but_by_an_audit() {
    for mut set in sets() {
        set.ruin_batch(0, 2);
        set.file(3).push(0);
        let sites = Sites::new(&set, &[0, 3]);
        assert_eq!(named(&sites.recover()), NONE);
        assert!(sites.is_untouched(0) && sites.is_untouched(3));
        assert_eq!(named(&sites.open().verify(Run::new())), [0, 3]);
    }
}

#[test]
fn a_damaged_record_costs_one_read_of_one_record() {
    for whole in sets() {
        for chunk in [0, 2, whole.last_chunk()] {
            let mut set = whole.clone();
            set.ruin_batch(2, chunk);
            let sites = Sites::new(&set, &[0, 3]);
            assert_eq!(named(&sites.recover()), [2]);
            assert_eq!(sites.jumped(0), (set.batch(0, chunk).len(), 1));
            // It takes a second read to see that a short batch ends the file.
            let reads = 1 + usize::from(set.batch(0, chunk).len() < set.batch(0, 0).len());
            assert!(sites.traffic(0)[1].reads == reads && sites.is_untouched(3));
        }
    }
}

#[test]
fn a_share_that_is_cut_or_fails_costs_the_rest_of_one_reserve() {
    for mut set in sets() {
        cut(&mut set, 1, 3);
        for failing in [vec![], vec![1]] {
            let mut sites = Sites::new(&set, &[3, 4]);
            sites.failing = failing;
            assert_eq!(named(&sites.recover()), [1]);
            let rest = set.files[3].1.len() - set.batch(3, 3).start;
            assert!(sites.jumped(3) == (rest, 1) && sites.is_untouched(4));
        }
    }
}

#[test]
fn every_input_may_be_in_reserve() {
    for set in every_set(3, 5) {
        let all = Vec::from_iter(0..set.files.len());
        let sites = Sites::new(&set, &all);
        assert_eq!(named(&sites.recover()), NONE);
        assert!(set.info.is_short() || sites.is_untouched(4));
    }
}

#[test]
fn a_copy_of_the_public_file_is_called_for_the_public_file_alone() {
    for whole in every_set(3, 5).filter(|set| set.info.has_public_file()) {
        let public = whole.files.len() - 1;
        let mut set = whole.clone().and(&whole.only(public));
        set = set.and(&whole.only(public));
        set.ruin_batch(public, 1);
        let mut reserves = vec![public + 1, public + 2];
        if !set.info.is_short() {
            set.ruin_batch(0, 4);
            reserves.extend([3, 4]);
        }
        let sites = Sites::new(&set, &reserves);
        sites.recover();
        assert_eq!(sites.jumped(public + 1), (set.batch(public, 1).len(), 1));
        assert!(sites.is_untouched(public + 2));
        if !set.info.is_short() {
            assert!(sites.jumped(3) == (set.batch(3, 4).len(), 1) && sites.is_untouched(4));
        }
    }
}

#[test]
fn a_reserve_that_lets_down_gives_way_to_the_next() {
    let mut set = spread();
    cut(&mut set, 0, 1);
    let (whole, record) = (set.clone(), set.batch(3, 1).len());
    cut(&mut set, 3, 3);
    let mut sites = Sites::new(&set, &[3, 4]);
    assert_eq!(sites.recover()[3].problems(), [Problem::Cut { chunk: 3 }]);
    sites.failing = vec![3];
    let reports = sites.recover();
    assert!(matches!(reports[3].problems(), [_, Problem::Read { .. }]));
    assert_eq!(named(&reports), [0, 3]);
    assert_eq!(sites.jumped(3), (2 * record + 9, 1));

    // After an error it is not asked again, however great the need.
    set.ruin_batch(4, 5);
    let mut sites = Sites::new(&set, &[3, 4]);
    sites.failing = vec![3];
    let error = set.combine(sites.open()).0.unwrap_err();
    assert!(matches!(error, Error::TooDamaged { chunk: 5, inputs, .. } if inputs == [0, 3, 4]));
    assert_eq!(sites.traffic(3)[1].reads, 4);
    assert_eq!(sites.jumped(3), (2 * record + 9, 1));

    // After damage it is asked last, and still before anything is read through.
    let mut set = whole;
    set.ruin_batch(3, 1);
    set.ruin_batch(4, set.last_chunk());
    let sites = Sites::new(&set, &[3, 4]);
    sites.recover();
    let last = set.batch(3, set.last_chunk()).len();
    assert_eq!([sites.jumped(3), sites.jumped(4)].map(|j| j.1), [2, 1]);
    assert_eq!(sites.jumped(3).0, record + last);
}

#[test]
fn a_shifted_reserve_is_read_through_and_has_lost_no_chunk() {
    for mut set in sets() {
        cut(&mut set, 0, 3);
        let at = set.batch(3, 1).start;
        set.file(3).splice(at..at, [5; 77]);
        let set = set.with(1..=4);
        let sites = Sites::new(&set, &[3]);
        assert_eq!(sites.recover()[3].problems(), [Problem::Shifted]);
        assert_eq!(sites.traffic(3)[1].reads, 1);
    }
}

#[test]
fn junk_before_a_header_moves_the_jumps_with_it() {
    let mut set = spread();
    set.ruin_batch(0, 3);
    set.file(3).splice(..0, noise(300));
    let sites = Sites::new(&set, &[3, 4]);
    assert_eq!(sites.recover()[3].problems(), [Problem::Shifted]);
    assert!(sites.jumped(3) == (set.batch(3, 3).len(), 1) && sites.is_untouched(4));
}

#[test]
fn an_armored_reserve_is_the_last_resort_and_never_jumps() {
    for mut set in sets().filter(|set| !set.info.is_sealed()) {
        let mut text = [(Piece::Share(4), Vec::new())];
        let repaired = set.open().repair_armored(&mut text, Run::new());
        repaired.result.unwrap();
        [set.files[3]] = text;
        set.ruin_batch(0, 2);
        let sites = Sites::new(&set, &[3, 4]);
        assert!(named(&sites.recover()) == [0] && sites.is_untouched(3));

        set.ruin_batch(1, 2);
        cut(&mut set, 0, 4);
        cut(&mut set, 1, 5);
        let sites = Sites::new(&set, &[3, 4]);
        assert_eq!(named(&sites.recover()), [0, 1]);
        assert_eq!(sites.traffic(3)[1], Traffic::default());
    }
}

#[test]
fn the_damaged_records_of_reserves_take_part_in_salvage() {
    for mut set in [spread(), RS.set(3, 5)] {
        for input in 0..5 {
            set.body(input, 2, 0)[20 * input] ^= 1;
        }
        assert!(matches!(set.with(1..=3).fails(), Error::TooDamaged { .. }));
        assert_eq!(named(&Sites::new(&set, &[3, 4]).recover()), [0, 1, 2, 3, 4]);
    }
}

#[test]
fn a_reserve_that_lies_is_a_contradiction() {
    let whole = RS.set(2, 4);
    // The copy is called for the public column that is lost, and disagrees on another.
    let mut set = whole.with(1..=2).and(&forged(&whole, 4).only(4));
    set.body(2, 1, 1).fill(0);
    let (error, _) = set.combine(Sites::new(&set, &[3]).open());
    assert!(matches!(error, Err(Error::Contradiction { chunk: 1, inputs }) if inputs == [2, 3]));
}

#[test]
fn repair_and_reshare_call_reserves_too() {
    for whole in sets().filter(|set| !set.info.is_sealed()) {
        let mut set = whole.clone();
        set.ruin_batch(1, 2);
        let (sites, run) = (Sites::new(&set, &[3, 4]), Run::new().threads(2));
        let mut rebuilt = [(Piece::Share(2), Vec::new())];
        sites.open().repair(&mut rebuilt, run).result.unwrap();
        assert!(rebuilt[0] == whole.files[1] && sites.is_untouched(4));

        let options = SplitOptions::new(2, 2);
        let mut files = outputs(&options);
        let dealt = sites.open().reshare(&options, &mut files, run).result;
        Set::of(&options, &dealt.unwrap(), files, whole.secret).recovers();
        assert!(sites.jumped(3) == (set.batch(3, 2).len(), 1) && sites.is_untouched(4));
    }
}

#[test]
fn a_line_or_a_stranger_is_not_kept_in_reserve() {
    let set = Set::new(&SplitOptions::new(2, 3).short(true), noise(99));
    let all = set.clone().and(&spread().only(0));
    let mut inputs = all.open();
    inputs.select(Some(set.info.fingerprint().id())).unwrap();
    (1..9).for_each(|input| inputs.reserve(input, io::Cursor::new([])));
    let (result, reports) = set.combine(inputs);
    assert!(result.is_ok() && named(&reports) == [1]);
}

#[test]
fn reserves_rescue_all_that_reading_everything_does() {
    let mut dice = noise(1 << 16).into_iter().map(usize::from);
    let mut roll = |sides: usize| (dice.next().unwrap() << 8 | dice.next().unwrap()) % sides;
    let mut losses = 0;
    for whole in every_set(3, 5) {
        for _ in 0..6 {
            let mut set = whole.clone();
            for input in 0..set.files.len() {
                (0..roll(4)).for_each(|_| set.ruin_batch(input, roll(set.last_chunk() + 1)));
                let (start, file) = (set.batch(input, 0).start, set.file(input));
                let at = start + roll(file.len() - start - 50);
                match roll(6) {
                    0 => file.truncate(at),
                    1 => drop(file.drain(at..at + 1 + roll(50))),
                    2 => drop(file.splice(at..at, noise(1 + roll(900)))),
                    _ => {}
                }
            }
            let reserves = Vec::from_iter((0..set.files.len()).filter(|_| roll(2) == 0));
            let (sites, mut written) = (Sites::new(&set, &reserves), Vec::new());
            let run = Run::new().threads(1 + roll(2));
            let rescued = sites.open().rescue(&mut written, run).result.unwrap();
            check(&set, &rescued, &written);
            let full = rescue(&set);
            assert_eq!(rescued.end_is_known, full.end_is_known);
            let known = |lost: &[_]| lost[..lost.len() - usize::from(!full.end_is_known)].to_vec();
            assert_eq!(known(&rescued.lost), known(&full.lost), "{:?}", set.info);
            let last_start = |lost: &[std::ops::Range<u64>]| lost.last().map(|lost| lost.start);
            assert_eq!(last_start(&rescued.lost), last_start(&full.lost));
            losses += usize::from(!full.lost.is_empty());
        }
    }
    assert!((20..100).contains(&losses), "{losses}");
}
