//! What stands where on a sheet.

mod folds;
mod front;
mod lines;
mod words;

use std::fmt;
use std::ops::Range;

use share_set::{Printout, ShareLine};
use zeroize::Zeroizing;

use crate::draw::canvas::{BLACK, Canvas, MUTED};
use crate::draw::document::bind;
use crate::draw::font::Face;
use crate::options::{Paper, SheetOptions};
use crate::sheet::folds::Folds;
use crate::sheet::lines::Layout;
use crate::sheet::words::Words;

/// The width of the text area in points, on either paper.
const WIDTH: f32 = 520.0;
/// The margins above and below it. The footer stands in the lower one.
const ABOVE: f32 = 34.0;
const BELOW: f32 = 46.0;
/// The room that the head of a later page takes.
const RUNNING_HEAD: f32 = 28.0;

/// The sheets of one set. All have the same layout, and differ only in their share.
///
/// ```no_run
/// use paper::share_set::Printout;
/// use paper::{SheetOptions, Sheets};
///
/// fn save(printout: &Printout) -> std::io::Result<()> {
///     for (holder, pdf) in Sheets::new(printout, &SheetOptions::new()).pdfs() {
///         std::fs::write(format!("key.{holder}.pdf"), &*pdf)?;
///     }
///     Ok(())
/// }
/// ```
pub struct Sheets<'a> {
    printout: &'a Printout,
    paper: Paper,
    words: Words,
    /// The numbered lines, if the public file is printed.
    layout: Option<Layout<'a>>,
}

impl<'a> Sheets<'a> {
    /// Lays out the sheets on as few pages as leaves them easy to photograph.
    ///
    /// No code lies within 4 mm of where a page is folded in half or in thirds.
    pub fn new(printout: &'a Printout, options: &SheetOptions) -> Self {
        let (rooms, folds) = (rooms(options.paper), Folds::of(options.paper));
        let layout = (printout.numbered_lines()).map(|lines| Layout::new(lines, &rooms, folds));
        Self {
            printout,
            paper: options.paper,
            words: Words::new(printout, options, layout.as_ref().map_or(1, Layout::pages)),
            layout,
        }
    }

    /// How many pages each sheet has.
    pub fn pages(&self) -> usize {
        self.words.pages
    }

    /// The holder's number and the PDF for each share of the printout, made one at a time.
    ///
    /// A PDF is as secret as its share.
    pub fn pdfs(&self) -> impl Iterator<Item = (usize, Zeroizing<Vec<u8>>)> {
        let shares = self.printout.shares().iter();
        shares.map(|share| (share.index(), self.pdf(share)))
    }

    fn pdf(&self, share: &ShareLine) -> Zeroizing<Vec<u8>> {
        let (size, words) = (self.paper.size(), &self.words);
        let name = words.sheet(share.index());
        let page = |page: usize| {
            let mut canvas = Canvas::new((size[0] - WIDTH) / 2.0, size[1] - ABOVE);
            if page == 0 {
                front::draw(&mut canvas, words, share);
            } else {
                running_head(&mut canvas, &name);
            }
            match &self.layout {
                Some(layout) => layout.draw(&mut canvas, page),
                None => front::draw_missing_file(&mut canvas),
            }
            footer(&mut canvas, size[1] - ABOVE - BELOW, words, page);
            canvas
        };
        let title = format!("{}: {name}", words.title);
        bind(
            (0..words.pages).map(page).collect(),
            size,
            &title,
            words.lettering.as_ref(),
        )
    }
}

impl fmt::Debug for Sheets<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sheets")
            .field("set", self.printout.set())
            .field("pages", &self.pages())
            .finish_non_exhaustive()
    }
}

/// The heights that are free for the public file on the first page, and on each later one.
fn rooms(paper: Paper) -> [Range<f32>; 2] {
    let bottom = paper.size()[1] - ABOVE - BELOW;
    [front::BOTTOM..bottom, RUNNING_HEAD..bottom]
}

fn running_head(canvas: &mut Canvas, sheet: &str) {
    let font = Face::Bold.at(11.0);
    canvas.text(0.0, 11.0, font, BLACK, words::CONTINUED);
    canvas.text_to(WIDTH, 11.0, font, BLACK, sheet);
    canvas.fill(0.0, 17.0, WIDTH, 1.5, BLACK);
}

fn footer(canvas: &mut Canvas, top: f32, words: &Words, page: usize) {
    let (font, y) = (Face::Plain.at(7.5), top + 15.0);
    canvas.fill(0.0, top + 5.0, WIDTH, 0.5, MUTED);
    canvas.text(0.0, y, font, MUTED, "Set fingerprint");
    canvas.text(56.0, y, Face::Fixed.at(9.0), BLACK, &words.fingerprint);
    canvas.text(0.0, y + 9.5, font, MUTED, &words.program);
    let place = format!(
        "Printed {}, page {} of {}",
        words.day,
        page + 1,
        words.pages
    );
    canvas.text_to(WIDTH, y + 9.5, font, MUTED, &place);
}
