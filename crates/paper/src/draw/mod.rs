//! Text, rules and QR codes on the pages of a PDF. It knows nothing of shares.

pub(crate) mod canvas;
pub(crate) mod code;
pub(crate) mod document;
pub(crate) mod font;
pub(crate) mod lettering;
