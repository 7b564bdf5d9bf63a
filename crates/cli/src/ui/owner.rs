//! The text that tells the owner of a kit what to do with it.

use share_set::SetInfo;

use crate::ui::words::{hex, listed};

pub(crate) const OWNERS_TEXT: &str = "README.txt";
pub(crate) const KIT_HEADING: &str = "Your shamir-mod recovery kit";
const WIDTH: usize = 76;

pub(crate) struct Owner<'a> {
    pub(crate) set: &'a SetInfo,
    /// What the files' names start with.
    pub(crate) name: String,
    /// Whether the sheets hold the public file.
    pub(crate) is_whole: bool,
    pub(crate) page_hash: Option<[u8; 32]>,
}

impl Owner<'_> {
    pub(crate) fn page_hex(&self) -> Option<String> {
        self.page_hash.map(|hash| hex(&hash))
    }

    pub(crate) fn text(&self) -> String {
        let (name, t, n) = (&self.name, self.set.threshold(), self.set.holders());
        let public = (!self.is_whole).then(|| format!("{name}.public"));
        let and_public = public
            .as_ref()
            .map(|file| format!(" and {file}"))
            .unwrap_or_default();
        let trial = match self.page_hash {
            Some(_) => format!(
                "Photograph {t} of the printed sheets, open recover.html in a browser, and give it the photos{and_public}. It must offer your secret. Delete the photos, from any online backup too."
            ),
            None => format!(
                "Type the text of {t} of the printed sheets into a file, or save what a QR reader finds on them, and give that file{and_public} to shamir-mod combine. It must give your secret. Delete that file."
            ),
        };
        let page = self.page_hash.map(|_| "recover.html".to_owned());
        let kept = listed(
            page.into_iter()
                .chain(["format.md".into()])
                .chain(public.clone()),
        );
        let mut paragraphs = vec![
            format!(
                "Any {t} of the {n} sheets{and_public} recover the secret. While their PDFs are in this folder, so can anyone who reads it."
            ),
            format!(
                "1. Print. There is one PDF for each holder, from {name}.1.pdf on. Use a printer of your own, by cable, and print at full size. Printers and print shops keep copies."
            ),
            format!("2. Try. {trial}"),
            format!(
                "3. Hand out. Fill in the blanks by hand. Give each holder one sheet, and a USB stick with {kept}. No file on it is secret. A sheet may be folded in half or in thirds."
            ),
            "4. Delete. Remove the PDFs from this computer, its trash and its backups, and the secret's own file if it is not to stay here.".into(),
        ];
        paragraphs.extend(public.map(|file| {
            format!("The secret is too large for paper. Without {file}, even all the sheets recover nothing, so keep several copies.")
        }));
        let mut text = format!("{KIT_HEADING}\n\n");
        for paragraph in paragraphs {
            text += &wrapped(&paragraph);
        }
        text += &format!(
            "This text holds nothing secret. The set's fingerprint is\n{}\n",
            Vec::from_iter(self.set.fingerprint().as_bytes().chunks(2).map(hex)).join(" ")
        );
        if let Some(hash) = self.page_hex() {
            text += &format!("and the SHA-256 of recover.html is\n{hash}\n");
        }
        text
    }
}

/// A paragraph in lines, and a blank one after it.
fn wrapped(paragraph: &str) -> String {
    let (mut text, mut used) = (String::new(), 0);
    for word in paragraph.split(' ') {
        let len = word.chars().count();
        if used > 0 && used + len >= WIDTH {
            (text, used) = (text + "\n", 0);
        } else if used > 0 {
            (text, used) = (text + " ", used + 1);
        }
        (text, used) = (text + word, used + len);
    }
    text + "\n\n"
}
