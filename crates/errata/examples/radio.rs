//! Carries a message over a link that drops whole packets and garbles bytes in the others.
//!
//! Byte j of every word travels in packet j. A lost packet then costs each word one erasure, and a burst
//! of noise within a packet costs each word at most one error.

use errata::{BlockCode, Error};

const PACKETS: usize = 24;
const CHECKS: usize = 8;
const DATA: usize = PACKETS - CHECKS;

fn send(code: &BlockCode, message: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
    let mut packets = vec![Vec::new(); PACKETS];
    for part in message.chunks(DATA) {
        let mut word = [0; PACKETS];
        word[..part.len()].copy_from_slice(part);
        code.encode(&mut word)?;
        for (packet, byte) in packets.iter_mut().zip(word) {
            packet.push(byte);
        }
    }
    Ok(packets)
}

/// The first `len` bytes that were sent, and how many bytes were mended.
fn receive(
    code: &BlockCode,
    packets: &[Option<Vec<u8>>],
    len: usize,
) -> Result<(Vec<u8>, usize), Error> {
    let lost: Vec<_> = (0..PACKETS).filter(|&j| packets[j].is_none()).collect();
    let (mut message, mut mended) = (Vec::new(), 0);
    for i in 0..len.div_ceil(DATA) {
        let mut word: [u8; PACKETS] =
            std::array::from_fn(|j| packets[j].as_ref().map_or(0, |packet| packet[i]));
        mended += code.correct(&mut word, &lost)?;
        message.extend(&word[..DATA]);
    }
    message.truncate(len);
    Ok((message, mended))
}

fn main() -> Result<(), Error> {
    let code = BlockCode::new(CHECKS)?;
    let message = b"Buoy 7: wind 31 knots from 240, swell 4.5 m, battery 62%, drifting north-east.";
    let mut packets = send(&code, message)?;

    // Two packets arrive as noise and four never do: 2·2 + 4 is just within the 8 checks.
    packets[1].fill(0xFF);
    packets[20].fill(0x55);
    let mut arrived: Vec<_> = packets.into_iter().map(Some).collect();
    arrived[8..12].fill(None);

    let (received, mended) = receive(&code, &arrived, message.len())?;
    assert_eq!(received, message);
    println!("{}\n({mended} bytes mended)", received.escape_ascii());
    Ok(())
}
