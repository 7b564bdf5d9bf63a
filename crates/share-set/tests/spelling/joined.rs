//! Files and lines that were joined into one input.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use share_set::{
    Family, MAX_JOINED_LEN, Part, Problem, Run, SplitOptions, Status, UnpackError, Unpacker,
};

use crate::support::{Set, base64, modes, open, parts, problems, replaced, verdict, wrapped};

#[test]
fn files_and_lines_may_be_joined_in_any_order() {
    for options in modes() {
        for (options, len) in [(options.clone(), 32), (options.chunk_size(300), 1000)] {
            let set = Set::new(&options, len);
            let mut all = set.sent(<[u8]>::to_vec);
            for glue in [&b""[..], b"\n", b"", b"\r\n"] {
                all.rotate_left(1);
                let reports = set.recovers(&[all.join(glue)]);
                let count = |wanted: &[Problem]| {
                    (reports.iter().filter(|report| report.problems() == wanted)).count()
                };
                assert_eq!(count(&[Problem::Joined]), set.files.len(), "{reports:?}");
                assert_eq!(count(&[]), set.lines.len());
            }
        }
    }
}

#[test]
fn joined_files_say_where_they_start_and_are_repaired() {
    let set = Set::new(&SplitOptions::new(2, 3), 32);
    let inputs = [set.files[1..].concat()];
    let offset = |part: &Part<'_>| match part {
        Part::File(file) => file.offset(),
        _ => None,
    };
    let offsets: Vec<_> = parts(&inputs, true).iter().map(offset).collect();
    assert_eq!(offsets, [0, 266, 532].map(Some));
    let mut clean = Vec::from_iter(set.pieces.iter().map(|&piece| (piece, Vec::new())));
    assert!(
        open(&inputs, false)
            .repair(&mut clean, Run::new())
            .result
            .is_ok()
    );
    assert!(clean.iter().map(|(_, file)| file).eq(&set.files));
}

#[test]
fn spellings_may_be_mixed_and_nested() {
    let set = Set::new(&SplitOptions::new(3, 3), 100);
    let [a, b, c, public] = &set.files[..] else {
        panic!("four files");
    };
    let crlf = |bytes: &[u8]| replaced(bytes, b"\n", b"\r\n");
    let all = set.files.concat();
    for input in [
        crlf(&all),
        wrapped(&base64(&all), 76),
        set.sent(base64).concat(),
        set.sent(base64).join(&b"\nThe next one:\n"[..]),
        [&crlf(a), b, &wrapped(&base64(c), 76), public]
            .map(|part| &part[..])
            .concat(),
    ] {
        assert_eq!(set.recovers(&[input]).len(), 4);
    }
}

#[test]
fn a_text_after_a_file_does_not_hide_its_text_mode() {
    let set = Set::new(&SplitOptions::new(1, 1).short(true), 32);
    let public = replaced(&set.files[0], b"\n", b"\r\n");
    let reports = set.recovers(&[[public, wrapped(&set.lines[0], 2)].concat()]);
    assert_eq!(reports[0].problems(), [Problem::TextMode, Problem::Joined]);
}

#[test]
fn damage_to_one_joined_file_stays_in_it() {
    let set = Set::new(&SplitOptions::new(2, 3).chunk_size(100), 250);
    type Damage = fn(&mut Vec<u8>);
    let damages: [Damage; 4] = [
        |file| file[80] ^= 1,
        |file| file[136] = 0xff,
        |file| file.truncate(300),
        |file| file.insert(250, 0),
    ];
    for damage in damages {
        for victim in 0..3 {
            let mut files = set.files.clone();
            damage(&mut files[victim]);
            let reports = set.recovers(&[files.concat()]);
            for (number, problems) in problems(&reports).into_iter().enumerate() {
                assert_eq!(
                    problems == [Problem::Joined],
                    number != victim,
                    "{reports:?}"
                );
            }
        }
    }
}

#[test]
fn only_a_signed_header_starts_a_file() {
    let file = Set::new(&SplitOptions::new(2, 2), 32).files.remove(0);
    assert_eq!(verdict(&[&file[..], b"\n"].concat()), [Problem::Extended]);
    assert_eq!(
        verdict(&[&file, &b"junk"[..], &file[..99]].concat()),
        [Problem::Extended]
    );

    // A share of a set with threshold 1 shows its secret, here the file above.
    let outer = Set::of(&SplitOptions::new(1, 2).code(Family::Classic), file);
    assert_eq!(outer.recovers(&[outer.files.concat()]).len(), 2);
}

/// Counts the bytes that are read.
struct Counting<'a>(Cursor<&'a [u8]>, &'a mut usize);

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|len| *self.1 += len)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn of_an_intact_file_only_the_header_and_frames_are_read() {
    let file = &Set::new(&SplitOptions::new(1, 1), 1_200_000).files[0];
    let (mut sought, mut piped) = (0, 0);
    let mut unpacker = Unpacker::new();
    drop(unpacker.read_seekable(Counting(Cursor::new(file), &mut sought)));
    drop(unpacker.read_among_pipes(Counting(Cursor::new(file), &mut piped)));
    assert_eq!((sought, piped), (134 + 3 * 68, 134));
}

#[test]
fn past_the_limit_the_first_file_is_read_and_the_rest_is_named() {
    for armor in [false, true] {
        let set = Set::new(&SplitOptions::new(2, 2).armor(armor), 32);
        let mut input = set.files.concat();
        input.resize(MAX_JOINED_LEN + 1, b'\n');
        let mut parts = Unpacker::new().read_seekable(Cursor::new(&input)).unwrap();
        let Some(Part::Unusable(error)) = parts.pop() else {
            panic!("{parts:?}");
        };
        assert_eq!(
            (error, error.status()),
            (UnpackError::JoinedTooLong, Status::Unreadable)
        );
        assert!(matches!(parts[..], [Part::Whole(_)]));
    }
}
