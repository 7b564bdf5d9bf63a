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

#[test]
fn inputs_share_one_allowance_of_headers_and_each_keeps_a_few() {
    // No signature is checked under this version, so the test is quick.
    let stray = b"\x89SHM\0\x1a\xff\n\0".repeat(6000);
    let set = Set::new(&SplitOptions::new(2, 2), 32);
    let inputs = [vec![stray; 5], vec![set.files.concat()]].concat();
    let refused = |part: &Part<'_>| matches!(part, Part::Unusable(_));
    let parts = parts(&inputs, true);
    let expected = [false, false, false, true, true, false, false, false];
    assert_eq!(Vec::from_iter(parts.iter().map(refused)), expected);
}

#[test]
fn base64_is_read_and_put_in_phase_with_no_room_to_hold_a_record() {
    let set = Set::new(&SplitOptions::new(2, 2).armor(true), 1_200_000);
    // These are adopted for the record that they hold, and fill the room until it is read.
    let mut hog = set.files[2][..750_000].to_vec();
    hog.drain(33..163);
    // Each copy of the first share loses a digit, and is needed for the other's loss.
    let mut inputs = set.files.clone();
    inputs.push(set.files[0].clone());
    inputs[0].remove(1000);
    inputs[3].remove(900_000);
    inputs.extend(vec![hog; 30]);
    let inputs = Inputs::open(inputs.iter().map(|file| Input::file(&file[..])));
    let mut secret = Vec::new();
    inputs.combine(&mut secret, Run::new()).result.unwrap();
    assert!(secret == set.secret);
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
