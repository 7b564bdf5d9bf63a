//! Sets in memory, and the layout of their files as `docs/format.md` gives it.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Mutex;

use share_set::shamir_mod::Generator;
use share_set::{
    Error, Family, Input, Inputs, Piece, Report, Run, SetInfo, ShareLine, SplitOptions, Status,
    split,
};

/// A code, and whether it has local repair.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode(pub(crate) Family, pub(crate) bool);

pub(crate) const RS: Mode = Mode(Family::Rs, false);

/// No input is named.
pub(crate) const NONE: [usize; 0] = [];

impl Mode {
    pub(crate) fn plain() -> impl Iterator<Item = Self> {
        Family::ALL.iter().map(|&code| Self(code, false))
    }

    pub(crate) fn local() -> impl Iterator<Item = Self> {
        Family::ALL
            .iter()
            .filter(|code| code.is_array())
            .map(|&code| Self(code, true))
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::plain().chain(Self::local())
    }

    pub(crate) fn options(self, threshold: usize, holders: usize) -> SplitOptions {
        SplitOptions::new(threshold, holders)
            .code(self.0)
            .local_repair(self.1)
    }

    /// A set of a few chunks, each of about 500 bytes.
    pub(crate) fn set(self, threshold: usize, holders: usize) -> Set {
        Set::new(
            &self.options(threshold, holders).chunk_size(500),
            data(2100),
        )
    }
}

/// The options of every code, then of short and of spread shares, each sealed and not.
pub(crate) fn every_kind(threshold: usize, holders: usize) -> impl Iterator<Item = SplitOptions> {
    let plain = SplitOptions::new(threshold, holders);
    Mode::all()
        .map(move |mode| mode.options(threshold, holders))
        .chain([plain.clone().short(true), plain.spread(true)])
        .flat_map(|options| [options.clone(), options.sealed(true)])
}

/// A set of each kind, of at least six chunks.
pub(crate) fn every_set(threshold: usize, holders: usize) -> impl Iterator<Item = Set> {
    every_kind(threshold, holders).map(|options| {
        let set = Set::new(&options.chunk_size(500), noise(4321));
        assert!(set.last_chunk() >= 5, "{:?}", set.info);
        set
    })
}

/// Bytes with period 251, which no chunk, stripe or vector shares.
pub(crate) fn data(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 251) as u8).collect()
}

#[derive(Clone)]
pub(crate) struct Set {
    pub(crate) info: SetInfo,
    pub(crate) secret: Vec<u8>,
    /// The files in the order that they are given to a call.
    pub(crate) files: Vec<(Piece, Vec<u8>)>,
    /// Given after the files.
    pub(crate) lines: Vec<ShareLine>,
}

impl Set {
    /// Each set of a test is another, and the same at every run.
    pub(crate) fn new(options: &SplitOptions, secret: Vec<u8>) -> Self {
        thread_local!(static MADE: Cell<u64> = const { Cell::new(0) });
        let seed = blake3::hash(&MADE.replace(MADE.get() + 1).to_le_bytes());
        let source = Mutex::new(Generator::from_key(seed.as_bytes()));
        Self::on(options, secret, Run::new().randomness(&source))
    }

    pub(crate) fn on(options: &SplitOptions, secret: Vec<u8>, run: Run<'_>) -> Self {
        let mut outputs = outputs(options);
        let dealt = split(&secret[..], options, &mut outputs, run).unwrap();
        assert_eq!(dealt.secret_len(), secret.len() as u64);
        Self::of(options, &dealt, outputs, secret)
    }

    pub(crate) fn of(
        options: &SplitOptions,
        dealt: &share_set::Dealt,
        outputs: Vec<Vec<u8>>,
        secret: Vec<u8>,
    ) -> Self {
        let files = options.files().unwrap().into_iter().zip(outputs).collect();
        Self {
            info: dealt.set().clone(),
            secret,
            files,
            lines: dealt.lines().to_vec(),
        }
    }

    /// These shares, and the public file.
    pub(crate) fn with(&self, holders: impl IntoIterator<Item = usize>) -> Self {
        let holders: Vec<_> = holders.into_iter().collect();
        let mut set = self.clone();
        set.files
            .retain(|(piece, _)| piece.share().is_none_or(|holder| holders.contains(&holder)));
        set.lines.retain(|line| holders.contains(&line.index()));
        set
    }

    pub(crate) fn without_public(mut self) -> Self {
        self.files.retain(|&(piece, _)| piece != Piece::Public);
        self
    }

    /// Followed by the files and lines of `other`.
    pub(crate) fn and(mut self, other: &Self) -> Self {
        self.files.extend(other.files.iter().cloned());
        self.lines.extend(other.lines.iter().cloned());
        self
    }

    pub(crate) fn only(&self, input: usize) -> Self {
        Self {
            files: vec![self.files[input].clone()],
            lines: Vec::new(),
            ..self.clone()
        }
    }

    pub(crate) fn inputs(&self) -> Vec<Input<'_>> {
        let files = self.files.iter().map(|(_, bytes)| Input::file(&bytes[..]));
        files
            .chain(self.lines.iter().cloned().map(Input::line))
            .collect()
    }

    pub(crate) fn open(&self) -> Inputs<'_> {
        Inputs::open(self.inputs())
    }

    pub(crate) fn verify(&self) -> Vec<Report> {
        self.open().verify(Run::new().threads(2))
    }

    /// Combines, and checks that the result is the secret, or an error after a part of its start.
    #[track_caller]
    pub(crate) fn combine(&self, inputs: Inputs<'_>) -> (Result<u64, Error>, Vec<Report>) {
        let mut secret = Vec::new();
        let outcome = inputs.combine(&mut secret, Run::new().threads(2));
        assert!(
            self.secret.starts_with(&secret),
            "wrong bytes from {:?}",
            self.info
        );
        if let Ok(len) = outcome.result {
            assert_eq!(
                [len as usize, secret.len()],
                [self.secret.len(); 2],
                "{:?}",
                self.info
            );
        }
        (outcome.result, outcome.reports)
    }

    /// Recovers, and returns the inputs that were named.
    #[track_caller]
    pub(crate) fn recovers(&self) -> Vec<usize> {
        let (result, reports) = self.combine(self.open());
        assert!(
            result.is_ok(),
            "{result:?} from {:?}: {reports:?}",
            self.info
        );
        named(&reports)
    }

    #[track_caller]
    pub(crate) fn fails(&self) -> Error {
        let (result, _) = self.combine(self.open());
        result.expect_err(&format!("{:?} recovered", self.info))
    }

    pub(crate) fn header_len(&self) -> usize {
        if self.frame_len() == 68 { 134 } else { 170 }
    }

    pub(crate) fn frame_len(&self) -> usize {
        if self.info.has_local_repair() || self.info.is_short() || self.info.is_spread() {
            86
        } else {
            68
        }
    }

    pub(crate) fn stream_len(&self) -> usize {
        self.secret.len() + if self.info.is_sealed() { 0 } else { 32 }
    }

    pub(crate) fn last_chunk(&self) -> usize {
        self.stream_len() / self.info.chunk_size()
    }

    pub(crate) fn key_record_len(&self) -> usize {
        86 + 32
            * (2 * self.info.holders() + 1 - self.info.threshold()
                + usize::from(self.info.is_spread()))
    }

    /// Where an input has its record for one of its columns.
    pub(crate) fn record(&self, input: usize, chunk: usize, column: usize) -> Range<usize> {
        let (scheme, size) = (self.info.scheme(), self.info.chunk_size());
        let (mut start, mut columns) = (self.header_len(), 1);
        if self.info.is_short() || self.info.is_spread() {
            start += 2 * self.key_record_len();
        } else if self.files[input].0 == Piece::Public {
            columns = scheme.public_columns();
        }
        let body = |length: usize| {
            if self.info.is_short() {
                length + 16
            } else if self.info.is_spread() {
                scheme.column_len((length + 16).div_ceil(self.info.threshold()))
            } else {
                scheme.column_len(length)
            }
        };
        let len = self.frame_len() + body(size.min(self.stream_len() - chunk * size));
        start += chunk * columns * (self.frame_len() + body(size)) + column * len;
        start..start + len
    }

    pub(crate) fn file(&mut self, input: usize) -> &mut Vec<u8> {
        &mut self.files[input].1
    }

    pub(crate) fn record_mut(&mut self, input: usize, chunk: usize, column: usize) -> &mut [u8] {
        let range = self.record(input, chunk, column);
        &mut self.file(input)[range]
    }

    /// Where an input has all its records for a chunk.
    pub(crate) fn batch(&self, input: usize, chunk: usize) -> Range<usize> {
        let first = self.record(input, chunk, 0);
        let columns = match self.files[input].0 {
            Piece::Public if !self.info.is_short() => self.info.scheme().public_columns(),
            _ => 1,
        };
        first.start..first.start + columns * first.len()
    }

    pub(crate) fn ruin_batch(&mut self, input: usize, chunk: usize) {
        let range = self.batch(input, chunk);
        ruin(&mut self.file(input)[range]);
    }

    pub(crate) fn body(&mut self, input: usize, chunk: usize, column: usize) -> &mut [u8] {
        let frame = self.frame_len();
        &mut self.record_mut(input, chunk, column)[frame..]
    }
}

pub(crate) fn outputs(options: &SplitOptions) -> Vec<Vec<u8>> {
    vec![Vec::new(); options.files().unwrap().len()]
}

/// Bytes that look random, and are the same each time.
pub(crate) fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    blake3::Hasher::new().finalize_xof().fill(&mut bytes);
    bytes
}

/// Changes every byte, past what local repair can mend.
pub(crate) fn ruin(bytes: &mut [u8]) {
    let mut noise = blake3::Hasher::new().update(bytes).finalize_xof();
    for byte in bytes {
        let mut change = [0];
        noise.fill(&mut change);
        *byte ^= change[0].max(1);
    }
}

/// The inputs that are not reported as fine.
pub(crate) fn named(reports: &[Report]) -> Vec<usize> {
    (0..reports.len())
        .filter(|&input| reports[input].status() != Status::Ok)
        .collect()
}
