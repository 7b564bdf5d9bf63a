//! Every way of reading a set, on one thread so that a case repeats.

use std::hint::black_box;

use share_set::{Input, Inputs, Outcome, Piece, Report, Run, ShareLine};

/// What a reader is given. Reports list the files first.
#[derive(Default)]
pub struct Given {
    /// Binary files.
    pub files: Vec<Vec<u8>>,
    /// Short shares.
    pub lines: Vec<ShareLine>,
}

/// One thread.
pub fn run() -> Run<'static> {
    Run::new().threads(1)
}

impl Given {
    fn open(&self) -> Inputs<'_> {
        let files = self.files.iter().map(|file| Input::file(&file[..]));
        Inputs::open(files.chain(self.lines.iter().cloned().map(Input::line)))
    }

    /// Inspects the inputs, and checks every byte.
    pub fn verify(&self) -> Vec<Report> {
        let inputs = self.open();
        for found in inputs.sets() {
            black_box((found.missing(), found.needs_public()));
            for len in [0, 1000, u64::MAX] {
                let bound = |piece| Some(found.info()?.secret_len_bound(piece, len));
                black_box([Piece::Public, Piece::Share(1)].map(bound));
            }
        }
        let reports = inputs.verify(run());
        show(&reports);
        reports
    }

    /// The outcome, and all that was written, also before an error.
    pub fn combine(&self) -> (Outcome<u64>, Vec<u8>) {
        let mut written = Vec::new();
        let outcome = self.open().combine(&mut written, run());
        match &outcome.result {
            Ok(len) => assert_eq!(*len, written.len() as u64),
            Err(error) => {
                let count = self.files.len() + self.lines.len();
                assert!(error.inputs().iter().all(|&input| input < count));
                assert!(!error.to_string().is_empty());
            }
        }
        show(&outcome.reports);
        (outcome, written)
    }

    /// These files made again, and the lines, unless that fails.
    pub fn repair(&self, pieces: &[Piece]) -> Option<Self> {
        let mut outputs: Vec<_> = pieces.iter().map(|&piece| (piece, Vec::new())).collect();
        let lines = self.open().repair(&mut outputs, run()).result.ok()?;
        let files = outputs.into_iter().map(|(_, file)| file).collect();
        Some(Self { files, lines })
    }
}

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|given| given.lines.iter().map(ShareLine::to_text));
        self.files == other.files && ours.eq(theirs)
    }
}

fn show(reports: &[Report]) {
    let mut problems = reports.iter().flat_map(Report::problems);
    assert!(problems.all(|problem| !problem.to_string().is_empty()));
}
