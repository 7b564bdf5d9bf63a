//! What a sheet says, to someone who has never heard of this program.
//!
//! Nothing here spells out how a line starts, which a search of the sheet's text would then find.

use share_set::Printout;

use crate::options::SheetOptions;

pub(super) const CONTINUED: &str = "The public file, continued";
pub(super) const PUBLIC_FILE: &str = "The public file";
pub(super) const ABOUT_PUBLIC_FILE: &str = "The locked secret. It is the same on every sheet, so any sheet makes up for a damaged code or line.";
pub(super) const ABOUT_SHARE: &str = "Only this sheet has it. The code and the text say the same.";
pub(super) const ALPHABET: &str =
    "After the first six characters, no line has the letters b, i or o, or the digit 1.";
pub(super) const KEEP_BESIDE: &str =
    "Keep the files recover.html and format.md on a USB stick with this sheet.";
pub(super) const HELPER: &str = "For a technical helper: both files come with the program shamir-mod, \
    whose combine command also takes this text. format.md says how to do without either.";
pub(super) const MISSING_FILE: &str = "The public file must be kept too";
pub(super) const ABOUT_MISSING_FILE: &str = "The locked secret is too large to print. It is in a computer file \
    whose name ends in “.public”. Without that file, even all the sheets together recover nothing. \
    It is not secret, so keep several copies, one of them with this sheet.";

/// The facts that all the sheets of a set have in common.
pub(super) struct Words {
    pub(super) title: String,
    pub(super) fingerprint: String,
    pub(super) day: String,
    pub(super) pages: usize,
    threshold: usize,
    holders: usize,
    has_public_file: bool,
}

impl Words {
    pub(super) fn new(printout: &Printout, options: &SheetOptions, pages: usize) -> Self {
        let set = printout.set();
        Self {
            title: (options.title.clone()).unwrap_or_else(|| "A share of a secret".into()),
            fingerprint: set.fingerprint().to_string(),
            day: options.day(),
            pages,
            threshold: set.threshold(),
            holders: set.holders(),
            has_public_file: printout.numbered_lines().is_some(),
        }
    }

    pub(super) fn sheet(&self, holder: usize) -> String {
        format!("Sheet {holder} of {}", self.holders)
    }

    /// The sheets that recovery needs.
    fn quorum(&self) -> String {
        match (self.threshold, self.holders) {
            (1, _) => "this sheet".into(),
            (2, 2) => "both sheets".into(),
            (t, n) if t == n => format!("all {n} sheets"),
            (t, n) => format!("any {t} of the {n} sheets"),
        }
    }

    pub(super) fn needs(&self) -> String {
        format!("Recovery needs {}", self.quorum())
    }

    pub(super) fn introduction(&self) -> String {
        let file = if self.has_public_file {
            ""
        } else {
            " and the public file"
        };
        let fewer = match self.threshold {
            1 => "No other sheet is needed",
            _ => "With fewer, nobody can",
        };
        format!(
            "This sheet guards a secret, such as a password or a key. Whoever has {}{file} can recover it. \
             {fewer}. Keep this sheet locked away, and let nobody copy it before the secret is needed.",
            self.quorum()
        )
    }

    pub(super) fn steps(&self) -> [String; 4] {
        let gather = match (self.threshold, self.has_public_file) {
            (1, true) => "Take this sheet. It is all the paper that you need.".into(),
            (1, false) => "Take this sheet, and find the public file (see below).".into(),
            (_, true) => format!(
                "Gather {}. The fingerprints at the foot must match.",
                self.quorum()
            ),
            (_, false) => format!("Gather {}, and the public file (see below).", self.quorum()),
        };
        let (chosen, typed) = match self.has_public_file {
            true => ("them", ", then the numbered lines from any sheet,"),
            false => ("them and the public file", ""),
        };
        [
            gather,
            "On a computer or phone that you trust, open the file recover.html in a web browser. \
             It needs no internet, and sends nothing."
                .into(),
            format!(
                "Photograph each page, flat and in good light. Press “Choose files or photos” and pick {chosen}. \
                 The secret is then offered. Delete the photos afterwards, from any online backup too."
            ),
            format!(
                "If photos fail, type the share from each sheet{typed} into the box in recover.html. \
                 Spaces and capitals do not matter. Type ? for a character that you cannot read."
            ),
        ]
    }
}
