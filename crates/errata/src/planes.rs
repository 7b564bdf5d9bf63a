//! Single codewords of an array column. They are numbered by stripe, then by byte of the packet, then
//! by bit.

use ring_mp::Layout;

/// The index of the byte that holds row 0 of a codeword, in stripes of `rows` rows.
fn start(rows: usize, packet: usize, codeword: usize) -> usize {
    codeword / 8 / packet * rows * packet + codeword / 8 % packet
}

/// A codeword's rows, each 0 or 1.
pub(crate) fn bits_of(
    column: &[u8],
    rows: usize,
    packet: usize,
    codeword: usize,
) -> impl Iterator<Item = u8> {
    let bytes = column[start(rows, packet, codeword)..]
        .iter()
        .step_by(packet)
        .take(rows);
    bytes.map(move |byte| (byte >> (codeword % 8)) & 1)
}

pub(crate) fn flip(column: &mut [u8], layout: &Layout, codeword: usize, row: usize) {
    column[start(layout.rows(), layout.packet(), codeword) + row * layout.packet()] ^=
        1 << (codeword % 8);
}

/// For each eight codewords in turn, a byte whose bits tell which of them are not zero.
pub(crate) fn unions(column: &[u8], rows: usize, packet: usize) -> impl Iterator<Item = u8> {
    column.chunks(rows * packet).flat_map(move |stripe| {
        (0..packet).map(move |at| {
            stripe[at..]
                .iter()
                .step_by(packet)
                .fold(0, |union, byte| union | byte)
        })
    })
}
