//! What a caller chooses about the sheets.

use std::time::SystemTime;

use crate::draw::font::encode;
use crate::draw::lettering::{Lettering, MAX_GLYPHS, composed};

/// The most characters in a title.
const MAX_TITLE_LEN: usize = 120;
const _: () = assert!(MAX_TITLE_LEN <= MAX_GLYPHS);

/// The most characters of a version that are printed.
const MAX_VERSION_LEN: usize = 24;

/// A size of paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Paper {
    /// 210 × 297 mm.
    #[default]
    A4,
    /// 8½ × 11 inches.
    Letter,
}

impl Paper {
    /// Width and height in points.
    pub(crate) fn size(self) -> [f32; 2] {
        match self {
            Self::A4 => [595.28, 841.89],
            Self::Letter => [612.0, 792.0],
        }
    }
}

/// Why a title cannot be printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TitleError {
    /// The font lacks this character.
    #[error(
        "the sheet's font cannot show {:?} (U+{:04X}) in the title: it has only Latin, Greek and \
         Cyrillic letters, and common signs",
        .0,
        u32::from(*.0)
    )]
    Character(char),
    /// The title has this many characters, which is too many.
    #[error("the title has {0} characters, and a sheet has room for {MAX_TITLE_LEN}")]
    TooLong(usize),
}

/// The paper, title and date of a set's sheets, and the files that come with them.
///
/// ```
/// use paper::{Paper, SheetOptions, TitleError};
///
/// let options = SheetOptions::new().paper(Paper::Letter).title("Łucja, Ελένη, Наталья")?;
/// assert_eq!(options.title("鍵").err(), Some(TitleError::Character('鍵')));
/// # Ok::<(), TitleError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SheetOptions {
    pub(crate) paper: Paper,
    pub(crate) title: Option<String>,
    /// The title's font, if the standard ones cannot show it.
    pub(crate) lettering: Option<Lettering>,
    date: Option<SystemTime>,
    pub(crate) recovery_page: Option<[u8; 32]>,
    pub(crate) format_beside: bool,
    pub(crate) version: Option<String>,
}

impl SheetOptions {
    /// A4, with no title of its own, today's date, and no file that comes with the sheets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the size of the paper.
    #[must_use]
    pub fn paper(self, paper: Paper) -> Self {
        Self { paper, ..self }
    }

    /// Sets the title, which anyone who sees a sheet can read. A blank one counts as none.
    ///
    /// It may have Latin, Greek and Cyrillic letters, with their accents joined to them or apart,
    /// and the signs of Windows-1252.
    ///
    /// # Errors
    ///
    /// It has more than 120 characters, or one that the fonts lack.
    pub fn title(self, title: &str) -> Result<Self, TitleError> {
        let title = composed(title);
        let is_standard = title.chars().all(|c| encode(c).is_some());
        let lettering = (!is_standard).then(|| Lettering::new(&title));
        let lettering = lettering.transpose().map_err(TitleError::Character)?;
        let len = title.chars().count();
        if len > MAX_TITLE_LEN {
            return Err(TitleError::TooLong(len));
        }
        let title = Some(title.trim().to_owned()).filter(|title| !title.is_empty());
        Ok(Self {
            title,
            lettering,
            ..self
        })
    }

    /// Sets the date: the day in UTC on which `time` falls, from 1970 to 9999.
    #[must_use]
    pub fn date(self, time: SystemTime) -> Self {
        let date = Some(time);
        Self { date, ..self }
    }

    /// Says that `recover.html` comes with the sheets, and has this SHA-256.
    ///
    /// A sheet then tells its holder to use and keep the page, and prints the hash, by which a copy
    /// from anywhere can be checked. Otherwise it names only the program.
    #[must_use]
    pub fn recovery_page(mut self, sha256: [u8; 32]) -> Self {
        self.recovery_page = Some(sha256);
        self
    }

    /// Sets whether `format.md` comes with the sheets. Only then does a sheet mention it.
    #[must_use]
    pub fn format_beside(mut self, beside: bool) -> Self {
        self.format_beside = beside;
        self
    }

    /// Sets the version of shamir-mod that the footer names. A blank one counts as none.
    ///
    /// Its first 24 visible ASCII characters are printed.
    #[must_use]
    pub fn version(mut self, version: &str) -> Self {
        let visible = version.chars().filter(char::is_ascii_graphic);
        let version: String = visible.take(MAX_VERSION_LEN).collect();
        self.version = Some(version).filter(|version| !version.is_empty());
        self
    }

    /// The date as "1 March 2030", which no country reads another way.
    pub(crate) fn day(&self) -> String {
        const MONTHS: &str =
            "January February March April May June July August September October November December";
        let since =
            (self.date.unwrap_or_else(SystemTime::now)).duration_since(SystemTime::UNIX_EPOCH);
        let mut days = since.unwrap_or_default().as_secs() / 86_400;
        for year in 1970..=9999 {
            let leap = u64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
            let lengths = [31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
            for (month, len) in MONTHS.split(' ').zip(lengths) {
                if days < len {
                    return format!("{} {month} {year}", days + 1);
                }
                days -= len;
            }
        }
        "31 December 9999".into()
    }
}
