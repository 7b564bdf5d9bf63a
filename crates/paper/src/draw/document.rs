//! Pages bound into a PDF. Nothing is compressed, so the text can be read in the file as it is.

use pdf_writer::{Name, Pdf, Rect, Ref, TextStr};
use zeroize::Zeroizing;

use crate::draw::canvas::Canvas;
use crate::draw::font::Face;
use crate::draw::lettering::{self, Lettering};

/// More than the objects of one page take beside its content, or those of the whole document.
const OVERHEAD: usize = 2048;
/// An object's row in the table at the end of the file.
const ENTRY: usize = 20;

pub(crate) fn bind(
    pages: Vec<Canvas>,
    [width, height]: [f32; 2],
    title: &str,
    lettering: Option<&Lettering>,
) -> Zeroizing<Vec<u8>> {
    let streams: Vec<_> = pages.into_iter().map(Canvas::finish).collect();
    let mut next = Ref::new(1);
    let (catalog, tree, info) = (next.bump(), next.bump(), next.bump());
    let own_font = lettering.map(|lettering| {
        let id = next.bump();
        (id, lettering.objects(id, &mut next))
    });
    // The buffer never moves, and so leaves no copy behind.
    let room = OVERHEAD
        + ENTRY * next.get() as usize
        + own_font.as_ref().map_or(0, |(_, objects)| objects.len())
        + streams
            .iter()
            .map(|stream| stream.len() + OVERHEAD)
            .sum::<usize>();
    let mut pdf = Pdf::with_capacity(room);
    pdf.set_version(1, 4);

    pdf.catalog(catalog).pages(tree).lang(TextStr("en"));
    pdf.document_info(info)
        .title(TextStr(title))
        .producer(TextStr("shamir-mod"));
    let mut fonts = Vec::from(Face::ALL.map(|face| (Name(face.name()), next.bump())));
    for &(name, id) in &fonts {
        pdf.type1_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"WinAnsiEncoding"));
    }
    if let Some((id, objects)) = &own_font {
        pdf.extend(objects);
        fonts.push((lettering::NAME, *id));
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
            .pairs(fonts.iter().copied());
        pdf.stream(content, stream);
        kids.push(id);
    }
    pdf.pages(tree).count(kids.len() as i32).kids(kids);

    let bytes = Zeroizing::new(pdf.finish());
    debug_assert_eq!(bytes.capacity(), room);
    bytes
}
