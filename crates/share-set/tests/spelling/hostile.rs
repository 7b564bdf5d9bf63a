//! Inputs that are made to look like files everywhere. Quadratic time would take minutes on these.

use std::io::{self, Read};

use share_set::{Input, Inputs, Part, Problem, Run, SplitOptions, Status, Unpacker};

use crate::support::{Set, noise, parts};

#[test]
fn lookalikes_give_no_usable_file() {
    let digits = "A".repeat(30) + "==\n";
    let units: [&[u8]; 9] = [
        b"\x89SHM\0\x1a\xff\n",
        b"\x89SHM\0\x1a\xff\r\n",
        b"iVNITQAa/w",
        b"iVNITQAa/wo=\n",
        b"-",
        b"-BEGIN SHAMIR-MOD SHARE-",
        b"-END SHAMIR-MOD SHARE-\n",
        b"-E",
        digits.as_bytes(),
    ];
    for unit in units {
        let mut input = unit.repeat(100_000 / unit.len());
        input.extend(b"-----END SHAMIR-MOD SHARE-----");
        let inputs = [input];
        let files = parts(&inputs, true)
            .into_iter()
            .filter_map(|part| match part {
                Part::Whole(input) => Some(input),
                Part::File(file) => Some(file.input()),
                _ => None,
            });
        let reports = Inputs::open(files).verify(Run::new());
        assert!(reports.iter().all(|report| report.piece().is_none()));
    }
}

#[test]
fn what_is_no_share_is_still_offered_as_a_file() {
    for input in [
        Vec::new(),
        vec![0; 9000],
        noise(0, 9000),
        b"Dear Ann".into(),
    ] {
        for seekable in [false, true] {
            let inputs = [input.clone()];
            assert!(matches!(parts(&inputs, seekable)[..], [Part::Whole(_)]));
        }
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::ConnectionReset.into())
    }
}

#[test]
fn an_error_of_reading_comes_through_every_decoder() {
    let file = &Set::new(&SplitOptions::new(2, 2).armor(true), 9000).files[0];
    let broken = || file[..9000].chain(Broken);
    let reports = Inputs::open([Input::file(broken())]).verify(Run::new());
    let is_read = |problem: &Problem| matches!(problem, Problem::Read { .. });
    assert!(reports[0].status() == Status::Damaged && reports[0].problems().iter().any(is_read));
    assert!(Unpacker::new().read(broken()).is_err());
}
