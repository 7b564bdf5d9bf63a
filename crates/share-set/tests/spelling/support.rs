//! Sets in memory, and reading them through an `Unpacker`.

use std::io::Cursor;
use std::sync::Mutex;

use base64ct::{Base64, Encoding};
use share_set::shamir_mod::Generator;
use share_set::{
    Family, Input, Inputs, Part, Piece, Problem, Report, Run, SplitOptions, Unpacker, split,
};

pub(crate) fn noise(seed: u8, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    let mut hasher = blake3::Hasher::new();
    hasher.update(&[seed]).finalize_xof().fill(&mut bytes);
    bytes
}

/// Each layout of a file, at 2-of-3.
pub(crate) fn modes() -> [SplitOptions; 5] {
    let options = || SplitOptions::new(2, 3);
    [
        options(),
        options().code(Family::Classic).sealed(true),
        options().local_repair(true),
        options().short(true),
        options().spread(true),
    ]
}

pub(crate) struct Set {
    pub(crate) secret: Vec<u8>,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) files: Vec<Vec<u8>>,
    /// With their line feeds.
    pub(crate) lines: Vec<Vec<u8>>,
}

impl Set {
    pub(crate) fn new(options: &SplitOptions, len: usize) -> Self {
        Self::of(options, noise(0, len))
    }

    pub(crate) fn of(options: &SplitOptions, secret: Vec<u8>) -> Self {
        let pieces = options.files().unwrap();
        let mut files = vec![Vec::new(); pieces.len()];
        let rng = Mutex::new(Generator::from_key(blake3::hash(&secret).as_bytes()));
        let run = Run::new().randomness(&rng);
        let dealt = split(&secret[..], options, &mut files, run).unwrap();
        let lines = dealt.lines().iter();
        Self {
            lines: (lines.map(|line| format!("{}\n", *line.to_text()).into())).collect(),
            secret,
            pieces,
            files,
        }
    }

    /// The files after `change`, and the lines.
    pub(crate) fn sent(&self, change: impl Fn(&[u8]) -> Vec<u8>) -> Vec<Vec<u8>> {
        let files = self.files.iter().map(|file| change(file));
        files.chain(self.lines.clone()).collect()
    }

    /// Recovers from streams and from seekable readers, which must agree. Returns the reports.
    #[track_caller]
    pub(crate) fn recovers(&self, inputs: &[Vec<u8>]) -> Vec<Report> {
        let [streamed, sought] = [false, true].map(|seekable| {
            let mut secret = Vec::new();
            let outcome = open(inputs, seekable).combine(&mut secret, Run::new());
            assert!(outcome.result.is_ok(), "{outcome:?}");
            assert!(secret == self.secret);
            outcome.reports
        });
        assert_eq!(problems(&streamed), problems(&sought));
        sought
    }
}

pub(crate) fn parts(inputs: &[Vec<u8>], seekable: bool) -> Vec<Part<'_>> {
    let mut unpacker = Unpacker::new();
    let parts = inputs.iter().flat_map(|bytes| match seekable {
        true => unpacker.read_seekable(Cursor::new(bytes)).unwrap(),
        false => unpacker.read(&bytes[..]).unwrap(),
    });
    parts.collect()
}

pub(crate) fn open(inputs: &[Vec<u8>], seekable: bool) -> Inputs<'_> {
    let input = |part| match part {
        Part::Whole(input) => input,
        Part::File(file) => file.input(),
        Part::Line(line) => Input::typed(line),
        other => panic!("{other:?}"),
    };
    Inputs::open(parts(inputs, seekable).into_iter().map(input))
}

/// What is wrong with the one file in `input`.
pub(crate) fn verdict(input: &[u8]) -> Vec<Problem> {
    let reports = open(&[input.to_vec()], true).verify(Run::new());
    assert_eq!(reports.len(), 1);
    reports[0].problems().to_vec()
}

pub(crate) fn problems(reports: &[Report]) -> Vec<&[Problem]> {
    reports.iter().map(Report::problems).collect()
}

pub(crate) fn replaced(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let (mut result, mut rest) = (Vec::new(), bytes);
    while let Some(&byte) = rest.first() {
        let found = rest.starts_with(from);
        result.extend(if found {
            to
        } else {
            std::slice::from_ref(&byte)
        });
        rest = &rest[if found { from.len() } else { 1 }..];
    }
    result
}

pub(crate) fn wrapped(text: &[u8], width: usize) -> Vec<u8> {
    let lines = text.chunks(width).flat_map(|line| [line, b"\n"]);
    lines.flatten().copied().collect()
}

pub(crate) fn base64(bytes: &[u8]) -> Vec<u8> {
    Base64::encode_string(bytes).into()
}

/// As PowerShell 5 writes a text.
pub(crate) fn utf16(text: &[u8]) -> Vec<u8> {
    let text = format!("\u{feff}{}", str::from_utf8(text).unwrap()).replace('\n', "\r\n");
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The digits between the boundaries of an armored file.
pub(crate) fn body(armored: &[u8]) -> Vec<u8> {
    let lines = armored.split(|&c| c == b'\n');
    let digits = lines.filter(|line| !line.starts_with(b"-"));
    digits.flatten().copied().collect()
}

pub(crate) fn unarmored(armored: &[u8]) -> Vec<u8> {
    Base64::decode_vec(str::from_utf8(&body(armored)).unwrap()).unwrap()
}
