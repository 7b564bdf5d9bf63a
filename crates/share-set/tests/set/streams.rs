//! Readers and writers that are slow, that block, and that fail.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{panic, thread};

use share_set::shamir_mod::Generator;
use share_set::{Error, Input, Inputs, Piece, Problem, Run, Status, split};

use crate::support::{Mode, NONE, RS, Set, data, named, outputs};

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("bad sector"))
    }
}

/// Gives a few bytes at a time, and is interrupted in between.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        let len = buffer.len().min(7);
        if self.1 {
            Err(ErrorKind::Interrupted.into())
        } else {
            self.0.read(&mut buffer[..len])
        }
    }
}

/// Fails the test, instead of hanging it, if `work` deadlocks.
fn finishes(work: impl FnOnce() + Send + 'static) {
    let (sender, receiver) = mpsc::channel::<()>();
    let worker = thread::spawn(move || {
        work();
        drop(sender);
    });
    assert_eq!(
        receiver.recv_timeout(Duration::from_secs(300)),
        Err(mpsc::RecvTimeoutError::Disconnected)
    );
    worker.join().unwrap();
}

#[test]
fn short_and_interrupted_reads_change_nothing() {
    let (options, secret) = (RS.options(2, 3).chunk_size(100), data(1000));
    let mut files = outputs(&options);
    let dealt = split(Trickle(&secret, false), &options, &mut files, Run::new()).unwrap();
    let set = Set::of(&options, &dealt, files, secret);
    let inputs = set
        .files
        .iter()
        .map(|(_, file)| Input::file(Trickle(file, false)));
    assert_eq!(set.combine(Inputs::open(inputs)).0.unwrap(), 1000);
}

#[test]
fn one_splitter_feeds_one_combiner_through_pipes() {
    finishes(|| {
        let modes = Mode::all().map(|mode| mode.options(2, 3).chunk_size(100_000));
        let modes = modes.chain([RS.options(2, 3).spread(true).chunk_size(170_000)]);
        for (options, (writing, reading)) in
            modes.zip([(1, 1), (1, 3), (3, 1), (4, 4)].into_iter().cycle())
        {
            // Every record, the last included, is larger than a pipe's buffer.
            let secret = data(490_000);
            let pipes = options
                .files()
                .unwrap()
                .into_iter()
                .map(|_| io::pipe().unwrap());
            let (readers, mut writers): (Vec<_>, Vec<_>) = pipes.unzip();
            let mut recovered = Vec::new();
            thread::scope(|scope| {
                let (secret, options) = (&secret[..], &options);
                scope.spawn(move || {
                    split(secret, options, &mut writers, Run::new().threads(writing)).unwrap()
                });
                let inputs = Inputs::open(readers.into_iter().rev().map(Input::file));
                assert_eq!(
                    named(
                        &inputs
                            .combine(&mut recovered, Run::new().threads(reading))
                            .reports
                    ),
                    NONE
                );
            });
            assert!(recovered == secret);
        }
    });
}

#[test]
fn a_read_error_is_damage_to_that_input_alone() {
    for mode in Mode::all() {
        let set = mode.set(2, 3);
        for (readable, status) in [(0, Status::Unreadable), (900, Status::Damaged)] {
            let mut inputs = set.inputs();
            inputs[0] = Input::file(set.files[0].1[..readable].chain(Broken));
            let (result, reports) = set.combine(Inputs::open(inputs));
            result.unwrap();
            assert_eq!((named(&reports), reports[0].status()), (vec![0], status));
            let error = Problem::Read {
                kind: ErrorKind::Other,
                message: "bad sector".into(),
            };
            assert!(reports[0].problems().contains(&error));
        }
    }
}

#[test]
fn a_secret_that_cannot_be_read_to_its_end_makes_no_set() {
    let options = RS.options(2, 3).chunk_size(100);
    for len in [0, 68, 1000] {
        let result = split(
            data(len)[..].chain(Broken),
            &options,
            &mut outputs(&options),
            Run::new(),
        );
        assert!(matches!(result, Err(Error::ReadSecret(_))));
    }
}

#[test]
fn a_full_disk_is_named() {
    finishes(|| {
        let (set, options, run) = (
            RS.set(2, 3),
            RS.options(2, 3).chunk_size(50),
            Run::new().threads(4),
        );
        let full = |result| {
            matches!(
                result,
                Err(Error::WritePiece {
                    piece: Piece::Share(2),
                    ..
                })
            )
        };
        for room in [0, 200, 1500] {
            let mut disks = [50_000, room, 50_000, 50_000].map(|room| vec![0; room]);
            assert!(full(
                split(
                    &set.secret[..],
                    &options,
                    &mut disks.each_mut().map(|disk| &mut disk[..]),
                    run
                )
                .map(drop)
            ));
            assert!(full(
                set.open()
                    .reshare(
                        &options,
                        &mut disks.each_mut().map(|disk| &mut disk[..]),
                        run
                    )
                    .result
                    .map(drop)
            ));
            assert!(full(
                set.open()
                    .repair(&mut [(Piece::Share(2), &mut disks[1][..])], run)
                    .result
                    .map(drop)
            ));
            assert!(matches!(
                set.open().combine(&mut disks[1][..], run).result,
                Err(Error::WriteSecret(_))
            ));
        }
    });
}

#[test]
fn a_panic_in_a_writer_reaches_the_caller() {
    struct Panics(usize);
    impl Write for Panics {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(1).expect("the writer panics");
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    finishes(|| {
        let set = RS.set(2, 3);
        let combine =
            panic::AssertUnwindSafe(|| set.open().combine(Panics(2), Run::new().threads(4)));
        assert!(panic::catch_unwind(combine).is_err());
    });
}

#[test]
fn the_callers_randomness_alone_decides_the_files() {
    for options in [RS.options(2, 3), RS.options(2, 3).spread(true)] {
        let options = options.chunk_size(100);
        let made = |key: u8, threads: usize| {
            let source = Mutex::new(Generator::from_key(&[key; 32]));
            Set::on(
                &options,
                data(3000),
                Run::new().threads(threads).randomness(&source),
            )
        };
        let set = made(1, 1);
        assert!(set.files == made(1, 4).files && set.files != made(2, 1).files);
        assert_eq!(set.recovers(), NONE);
    }
}
