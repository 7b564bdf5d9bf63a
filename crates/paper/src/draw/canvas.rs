//! One page being drawn, in points from the top left corner of its text area.

use pdf_writer::{Content, Name, Str};
use zeroize::Zeroizing;

use crate::draw::code::Code;
use crate::draw::font::{Font, encode};
use crate::draw::lettering::{self, Lettering};

/// More than a page full of codes takes, so that the buffer never moves and leaves no copy behind.
const ROOM: usize = 512 << 10;

/// Shades of grey.
pub(crate) const BLACK: f32 = 0.0;
pub(crate) const MUTED: f32 = 0.3;
pub(crate) const TINT: f32 = 0.94;

pub(crate) struct Canvas(Content);

impl Canvas {
    /// A page whose text area starts at this point, in PDF's coordinates.
    pub(crate) fn new(left: f32, top: f32) -> Self {
        let mut content = Content::with_capacity(ROOM);
        content.transform([1.0, 0.0, 0.0, 1.0, left, top]);
        Self(content)
    }

    /// Writes one row, whose baseline starts at (x, y).
    pub(crate) fn text(&mut self, x: f32, y: f32, font: Font, shade: f32, text: &str) {
        let mut bytes = Zeroizing::new(Vec::with_capacity(text.len()));
        bytes.extend(text.chars().filter_map(encode));
        self.show([x, y], Name(font.face.name()), font.size, shade, &bytes);
    }

    /// Writes one row in the document's own font.
    pub(crate) fn lettered(&mut self, x: f32, y: f32, font: &Lettering, size: f32, text: &str) {
        self.show([x, y], lettering::NAME, size, BLACK, &font.encode(text));
    }

    fn show(&mut self, [x, y]: [f32; 2], font: Name, size: f32, shade: f32, codes: &[u8]) {
        (self.0.begin_text().set_fill_gray(shade))
            .set_font(font, size)
            .next_line(x, -y)
            .show(Str(codes))
            .end_text();
    }

    /// Writes rows of ASCII, `leading` apart, of which the first has its baseline start at (x, y).
    ///
    /// The operator between them has no letter, so a line that is spread over these rows can be
    /// read from the PDF's own bytes.
    pub(crate) fn rows(
        &mut self,
        [x, y]: [f32; 2],
        font: Font,
        leading: f32,
        rows: impl Iterator<Item = Zeroizing<String>>,
    ) {
        (self.0.begin_text().set_fill_gray(BLACK))
            .set_font(Name(font.face.name()), font.size)
            .set_leading(leading)
            .next_line(x, leading - y);
        for row in rows {
            self.0.next_line_show(Str(row.as_bytes()));
        }
        self.0.end_text();
    }

    /// Writes one row that ends at `right`.
    pub(crate) fn text_to(&mut self, right: f32, y: f32, font: Font, shade: f32, text: &str) {
        self.text(right - font.width(text), y, font, shade, text);
    }

    /// Writes a wrapped text below `top`, and returns its bottom.
    pub(crate) fn paragraph(
        &mut self,
        x: f32,
        top: f32,
        width: f32,
        font: Font,
        text: &str,
    ) -> f32 {
        font.wrap(text, width).into_iter().fold(top, |top, row| {
            self.text(x, top + font.size, font, BLACK, row);
            top + 1.22 * font.size
        })
    }

    pub(crate) fn fill(&mut self, x: f32, top: f32, width: f32, height: f32, shade: f32) {
        (self.0.set_fill_gray(shade).rect(x, -top, width, -height)).fill_nonzero();
    }

    pub(crate) fn frame(&mut self, x: f32, top: f32, width: f32, height: f32) {
        (self.0.set_line_width(1.0).rect(x, -top, width, -height)).stroke();
    }

    /// Draws a code as one path, so that no seams show between its modules.
    pub(crate) fn code(&mut self, x: f32, top: f32, module: f32, code: &Code) {
        let content = self.0.save_state().set_fill_gray(BLACK);
        content.transform([module, 0.0, 0.0, -module, x, -top]);
        for [column, row, len] in code.runs() {
            content.rect(column as f32, row as f32, len as f32, 1.0);
        }
        content.fill_nonzero().restore_state();
    }

    pub(crate) fn finish(self) -> Zeroizing<Vec<u8>> {
        let stream = Zeroizing::new(self.0.finish().into_vec());
        debug_assert_eq!(stream.capacity(), ROOM);
        stream
    }
}
