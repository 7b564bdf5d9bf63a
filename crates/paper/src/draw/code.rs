//! QR codes of lines of letters and digits.

use qrcode::bits::Bits;
use qrcode::{Color, EcLevel, QrCode, Version};
use zeroize::Zeroizing;

/// A size of code, and how much damage it survives.
#[derive(Clone, Copy)]
pub(crate) struct Symbol {
    pub(crate) version: u8,
    pub(crate) level: EcLevel,
}

impl Symbol {
    /// Modules along one side.
    pub(crate) fn side(self) -> usize {
        17 + 4 * usize::from(self.version)
    }
}

pub(crate) struct Code {
    side: usize,
    /// Row by row from the top.
    dark: Zeroizing<Vec<bool>>,
}

impl Code {
    /// The code of `lines`, which must fit. They go in capitals with a space between them, as the
    /// alphanumeric mode has neither small letters nor a line end.
    pub(crate) fn new(symbol: Symbol, lines: &[impl AsRef<str>]) -> Self {
        let lines: Vec<_> = lines.iter().map(|line| line.as_ref().as_bytes()).collect();
        let mut text = Zeroizing::new(lines.join(&b' '));
        text.make_ascii_uppercase();
        let mut bits = Bits::new(Version::Normal(symbol.version.into()));
        let code = (bits.push_alphanumeric_data(&text))
            .and_then(|()| bits.push_terminator(symbol.level))
            .and_then(|()| QrCode::with_bits(bits, symbol.level))
            .expect("lines have fixed lengths, and each symbol is chosen to hold its lines");
        let mut colors = code.into_colors();
        let dark = Zeroizing::new(colors.iter().map(|&color| color == Color::Dark).collect());
        colors.fill(Color::Light);
        std::hint::black_box(&colors);
        Self {
            side: symbol.side(),
            dark,
        }
    }

    /// The column, row and length of each horizontal run of dark modules.
    pub(crate) fn runs(&self) -> impl Iterator<Item = [usize; 3]> {
        self.dark
            .chunks(self.side)
            .enumerate()
            .flat_map(|(y, row)| {
                let mut end = 0;
                row.chunk_by(|a, b| a == b).filter_map(move |run| {
                    end += run.len();
                    run[0].then_some([end - run.len(), y, run.len()])
                })
            })
    }
}
