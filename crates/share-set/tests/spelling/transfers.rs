//! Plain base64, text mode, and what cannot be undone.

use share_set::{Family, Input, Inputs, Problem, Run, SplitOptions, Status};

use crate::support::{
    Set, base64, modes, noise, open, problems, replaced, utf16, verdict, wrapped,
};

fn to_crlf(bytes: &[u8]) -> Vec<u8> {
    replaced(bytes, b"\n", b"\r\n")
}

fn to_lf(bytes: &[u8]) -> Vec<u8> {
    replaced(bytes, b"\r\n", b"\n")
}

fn certutil(bytes: &[u8]) -> Vec<u8> {
    let lines = wrapped(&base64(bytes), 64);
    to_crlf(
        &[
            b"-----BEGIN CERTIFICATE-----\n",
            &lines[..],
            b"-----END CERTIFICATE-----\n",
        ]
        .concat(),
    )
}

#[test]
fn what_can_be_undone_is_reported_and_repaired() {
    type Change = fn(&[u8]) -> Vec<u8>;
    let changes: [(Change, &[Problem]); 8] = [
        (to_crlf, &[Problem::TextMode]),
        (|file| to_crlf(&to_crlf(file)), &[Problem::TextMode]),
        (base64, &[Problem::Base64]),
        (|file| wrapped(&base64(file), 76), &[Problem::Base64]),
        (
            |file| utf16(&wrapped(&base64(file), 70)),
            &[Problem::Base64],
        ),
        (
            |file| [b"\xef\xbb\xbf", &base64(file)[..]].concat(),
            &[Problem::Base64],
        ),
        (certutil, &[Problem::Base64]),
        (
            |file| base64(&to_crlf(file)),
            &[Problem::Base64, Problem::TextMode],
        ),
    ];
    for (options, len) in modes().into_iter().zip([32, 900, 901, 902, 903]) {
        let set = Set::new(&options.sealed(false).chunk_size(500), len);
        for (change, expected) in changes {
            let inputs = set.sent(change);
            let direct = Inputs::open([Input::file(&inputs[0][..])]).verify(Run::new());
            for report in set.recovers(&inputs)[..set.files.len()]
                .iter()
                .chain(&direct)
            {
                assert_eq!(report.problems(), expected);
                assert!(report.status() == Status::Damaged && report.can_mend_itself());
            }
            let mut clean = [(set.pieces[0], Vec::new())];
            let outcome = open(&inputs, true).repair(&mut clean, Run::new());
            assert!(outcome.result.is_ok() && clean[0].1 == set.files[0]);
        }
    }
}

/// The one share of a set, which shows a secret of `len` bytes with so many CRLF.
fn share_with_pairs(len: usize, pairs: usize) -> Set {
    let mut secret = replaced(&noise(1, len), b"\r\n", b"ab");
    for pair in 1..=pairs {
        secret[pair * len / (pairs + 1)..][..2].copy_from_slice(b"\r\n");
    }
    Set::of(&SplitOptions::new(1, 1).code(Family::Classic), secret)
}

#[test]
fn signatures_put_back_the_returns_of_a_small_file() {
    for pairs in [1, 2] {
        let set = share_with_pairs(2000, pairs);
        let reports = set.recovers(&set.sent(to_lf));
        assert_eq!(problems(&reports), [[Problem::ReturnsRestored]]);
        let reports = set.recovers(&set.sent(|file| to_crlf(&to_lf(file))));
        assert_eq!(problems(&reports), [[Problem::TextMode]]);
    }
}

#[test]
fn a_return_is_put_back_into_any_record() {
    // A chunk of 2573 bytes has CRLF in each frame, and at the end of the parameters.
    let options = SplitOptions::new(2, 2).chunk_size(0x0a0d);
    let set = Set::new(&options, 2 * 0x0a0d + 100);
    let reports = set.recovers(&set.sent(to_lf));
    assert_eq!(problems(&reports), [&[Problem::ReturnsRestored]; 3]);
}

#[test]
fn a_return_is_put_back_wherever_the_frames_say_that_the_file_ends() {
    let options = SplitOptions::new(1, 1).code(Family::Classic);
    let with_nonce = |nonce: u16| {
        let secret = [&b"\r\n"[..], &nonce.to_be_bytes(), &[7; 700]].concat();
        Set::of(&options.clone().sealed(true).chunk_size(300), secret)
    };
    // A byte early, the second frame states a small length if its signature starts with a zero.
    let misleads = |set: &Set| set.files[0][134 + 68 + 300 + 4] == 0;
    let set = (0..).map(with_nonce).find(misleads).unwrap();
    let reports = set.recovers(&set.sent(to_lf));
    assert_eq!(problems(&reports), [[Problem::ReturnsRestored]]);

    // What follows a file makes up for the byte that its last record lacks.
    let set = share_with_pairs(2000, 1);
    set.recovers(&set.sent(|file| [&to_lf(file)[..], b"\nRegards\n"].concat()));
}

#[test]
fn returns_that_are_beyond_search_are_named() {
    for (len, pairs) in [(100_000, 4), (1_200_000, 18)] {
        let file = &share_with_pairs(len, pairs).files[0];
        assert!(verdict(&to_lf(file)).contains(&Problem::ReturnsLost));
        assert!(verdict(&to_crlf(&to_lf(file))).contains(&Problem::TextModeLoss));
        // Other damage is not blamed on a transfer.
        assert!(!verdict(&file[..file.len() - 3]).contains(&Problem::ReturnsLost));
    }
}

#[test]
fn digits_before_a_binary_file_do_not_make_it_base64() {
    let set = Set::new(&SplitOptions::new(2, 2).code(Family::Classic), 500);
    let attachment = wrapped(&base64(&noise(2, 100_000)), 76);
    for junk in [vec![b'j'; 1 << 20], attachment] {
        let inputs = set.sent(|file| [&junk, file].concat());
        let files = inputs.iter().map(|file| Input::file(&file[..]));
        let mut secret = Vec::new();
        let outcome = Inputs::open(files).combine(&mut secret, Run::new());
        assert_eq!(problems(&outcome.reports), [&[Problem::Shifted]; 2]);
        assert!(outcome.result.is_ok() && secret == set.secret);
        set.recovers(&inputs);
    }
}

#[test]
fn one_return_added_to_the_magic_is_no_transfer() {
    let mut file = share_with_pairs(5000, 2).files.remove(0);
    file.insert(7, b'\r');
    assert!(!verdict(&file).contains(&Problem::TextMode));
}

#[test]
fn a_file_that_was_read_as_characters_is_named() {
    let latin = |file: &[u8]| file.iter().map(|&b| char::from(b)).collect::<String>();
    for options in modes() {
        let file = &Set::new(&options, 300).files[0];
        let ascii: Vec<u8> = (file.iter().map(|&b| if b < 128 { b } else { b'?' })).collect();
        for recoded in [
            utf16(latin(file).as_bytes()),
            latin(file).into(),
            to_crlf(String::from_utf8_lossy(file).as_bytes()),
            to_crlf(&ascii),
            replaced(file, b"\0", b" "),
        ] {
            assert_eq!(verdict(&recoded), [Problem::Recoded]);
        }
        let mut scratched = file.clone();
        (scratched[0], scratched[6]) = (b'?', b'?');
        assert!(!verdict(&scratched).contains(&Problem::Recoded));
    }
}
