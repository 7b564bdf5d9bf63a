//! Pages bound into a PDF. Nothing is compressed, so the text can be read in the file as it is.

use pdf_writer::{Name, Pdf, Rect, Ref, TextStr};
use zeroize::Zeroizing;

use crate::draw::canvas::Canvas;
use crate::draw::font::Face;

/// More than the objects of one page take beside its content, or those of the whole document.
const OVERHEAD: usize = 2048;

pub(crate) fn bind(
    pages: Vec<Canvas>,
    [width, height]: [f32; 2],
    title: &str,
) -> Zeroizing<Vec<u8>> {
    let streams: Vec<_> = pages.into_iter().map(Canvas::finish).collect();
    // The buffer never moves, and so leaves no copy behind.
    let room = OVERHEAD
        + streams
            .iter()
            .map(|stream| stream.len() + OVERHEAD)
            .sum::<usize>();
    let mut pdf = Pdf::with_capacity(room);
    pdf.set_version(1, 4);

    let mut next = Ref::new(1);
    let (catalog, tree, info) = (next.bump(), next.bump(), next.bump());
    pdf.catalog(catalog).pages(tree).lang(TextStr("en"));
    pdf.document_info(info)
        .title(TextStr(title))
        .producer(TextStr("shamir-mod"));
    let fonts = Face::ALL.map(|face| (Name(face.name()), next.bump()));
    for (name, id) in fonts {
        pdf.type1_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"WinAnsiEncoding"));
    }
    let mut kids = Vec::new();
    for stream in &streams {
        let (id, content) = (next.bump(), next.bump());
        pdf.page(id)
            .parent(tree)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(content)
            .resources()
            .fonts()
            .pairs(fonts);
        pdf.stream(content, stream);
        kids.push(id);
    }
    pdf.pages(tree).count(kids.len() as i32).kids(kids);

    let bytes = Zeroizing::new(pdf.finish());
    debug_assert_eq!(bytes.capacity(), room);
    bytes
}
