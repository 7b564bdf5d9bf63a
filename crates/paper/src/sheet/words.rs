//! What a sheet says, to someone who has never heard of this program.
//!
//! Nothing here spells out how a line starts, which a search of the sheet's text would then find.
//! Nor is a file named that does not come with the sheet.

use share_set::Printout;

use crate::draw::lettering::Lettering;
use crate::options::SheetOptions;

pub(super) const CONTINUED: &str = "The public file, continued";
pub(super) const PUBLIC_FILE: &str = "The public file";
pub(super) const ABOUT_PUBLIC_FILE: &str = "The locked secret. It is the same on every sheet, so any sheet makes up for a damaged code or line.";
pub(super) const ABOUT_SHARE: &str = "Only this sheet has it. The code and the text say the same.";
pub(super) const ALPHABET: &str =
    "After the first six characters, no line has the letters b, i or o, or the digit 1.";
pub(super) const CHECK_PAGE: &str =
    "Check any copy of recover.html: its SHA-256 (sha256sum) must be";
pub(super) const MISSING_FILE: &str = "The public file must be kept too";
pub(super) const ABOUT_MISSING_FILE: &str = "The locked secret is too large to print. It is in a computer file \
    whose name ends in “.public”. Without that file, even all the sheets together recover nothing. \
    It is not secret, so keep several copies, one of them with this sheet.";

const TYPING: &str =
    "Spaces and capitals do not matter. Type ? for a character that you cannot read.";

/// The facts that all the sheets of a set have in common.
pub(super) struct Words {
    pub(super) title: String,
    pub(super) lettering: Option<Lettering>,
    pub(super) fingerprint: String,
    /// The SHA-256 of the recovery page, if that comes with the sheets.
    pub(super) page_hash: Option<String>,
    pub(super) program: String,
    pub(super) day: String,
    pub(super) pages: usize,
    threshold: usize,
    holders: usize,
    has_public_file: bool,
    has_format: bool,
}

impl Words {
    pub(super) fn new(printout: &Printout, options: &SheetOptions, pages: usize) -> Self {
        let set = printout.set();
        Self {
            title: (options.title.clone()).unwrap_or_else(|| "A share of a secret".into()),
            lettering: options.lettering.clone(),
            fingerprint: spaced(&set.fingerprint().to_string(), 4),
            page_hash: (options.recovery_page)
                .map(|hash| spaced(&hash.map(|byte| format!("{byte:02x}")).concat(), 8)),
            program: match &options.version {
                Some(version) => format!("Made with shamir-mod {version}"),
                None => "Made with shamir-mod".into(),
            },
            day: options.day(),
            pages,
            threshold: set.threshold(),
            holders: set.holders(),
            has_public_file: printout.numbered_lines().is_some(),
            has_format: options.format_beside,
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
        let (chosen, typed, named) = match self.has_public_file {
            true => ("them", ", then the numbered lines from any sheet,", ""),
            false => ("them and the public file", "", " NAME.public"),
        };
        if self.page_hash.is_none() {
            return [
                gather,
                "On a computer that you trust, install the free program shamir-mod. \
                 Someone who knows the command line can help you."
                    .into(),
                format!(
                    "Read every code with any QR reader that works offline, and put all the text in a file, \
                     sheets.txt. Or type the share from each sheet{typed} into that file. {TYPING}"
                ),
                format!(
                    "Run “shamir-mod combine sheets.txt{named} -o secret”. The file “secret” then holds it. \
                     Delete sheets.txt and any photos afterwards."
                ),
            ];
        }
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
                "If photos fail, type the share from each sheet{typed} into the box in recover.html. {TYPING}"
            ),
        ]
    }

    /// Asks the holder to keep the files that come with the sheet, if any do.
    pub(super) fn keep_beside(&self) -> Option<String> {
        let files = match (self.page_hash.is_some(), self.has_format) {
            (true, true) => "files recover.html and format.md",
            (true, false) => "file recover.html",
            (false, true) => "file format.md",
            (false, false) => return None,
        };
        Some(format!("Keep the {files} on a USB stick with this sheet."))
    }

    pub(super) fn helper(&self) -> String {
        let program = match self.page_hash {
            Some(_) => "the combine command of the program shamir-mod also takes this text.",
            None => {
                "the codes hold the same text as is printed, in capitals. The order of lines does not matter."
            }
        };
        let format = match self.has_format {
            true => " format.md says how to do without the program.",
            false => "",
        };
        format!("For a technical helper: {program}{format}")
    }
}

/// Digits in groups of `len`, to be read aloud or compared.
fn spaced(digits: &str, len: usize) -> String {
    let groups = digits.as_bytes().chunks(len).map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(" ")
}
