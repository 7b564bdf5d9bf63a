//! Base64, eight characters at a time in the bytes of a word.
//!
//! A character is found by additions and masks, never by a table or a branch. No lane carries into
//! the next, so the same steps serve for two or more words in a vector register.

use wiped::Wiped;

/// The bytes of one line of armor, and its characters with the line feed.
pub(super) const LINE_BYTES: usize = 48;
pub(super) const LINE_LEN: usize = 65;

const fn lanes(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

const HIGH: u64 = lanes(0x80);

/// The high bit of each lane that is at least `bound`. Lanes are below 128.
#[inline(always)]
fn at_least(word: u64, bound: u8) -> u64 {
    (word + lanes(0x80 - bound)) & HIGH
}

/// `value`, which is below 128, in each lane that has its high bit set in `marks`.
#[inline(always)]
fn marked(marks: u64, value: u8) -> u64 {
    (marks - (marks >> 7)) & lanes(value)
}

/// The eight digits of a 48-bit number, the highest in the highest lane.
#[inline(always)]
fn spread(bits: u64) -> u64 {
    let halves = (bits & 0xffff_ff00_0000) << 8 | bits & 0xff_ffff;
    let quarters = (halves & 0x00ff_f000_00ff_f000) << 4 | halves & 0x0000_0fff_0000_0fff;
    (quarters & 0x0fc0_0fc0_0fc0_0fc0) << 2 | quarters & 0x003f_003f_003f_003f
}

/// The inverse of [`spread`].
#[inline(always)]
fn gather(digits: u64) -> u64 {
    let quarters = (digits & 0x3f00_3f00_3f00_3f00) >> 2 | digits & 0x003f_003f_003f_003f;
    let halves = (quarters & 0x0fff_0000_0fff_0000) >> 4 | quarters & 0x0000_0fff_0000_0fff;
    (halves & 0x00ff_ffff_0000_0000) >> 8 | halves & 0xff_ffff
}

/// The character of each digit: `A` on from 0, `a` from 26, `0` from 52, then `+` and `/`.
#[inline(always)]
fn characters(digits: u64) -> u64 {
    let from = |bound, step| marked(at_least(digits, bound), step);
    digits + lanes(b'A') + from(26, 6) + from(63, 3) - from(52, 75) - from(62, 15)
}

/// The digit of each ASCII character, and the high bit of each lane that has none.
#[inline(always)]
fn digits(characters: u64) -> (u64, u64) {
    let word = characters & !HIGH;
    let within = |first, last: u8| at_least(word, first) ^ at_least(word, last + 1);
    let (upper, lower) = (within(b'A', b'Z'), within(b'a', b'z'));
    let (figure, plus, slash) = (within(b'0', b'9'), within(b'+', b'+'), within(b'/', b'/'));
    // The steps are taken modulo 64.
    let letters = marked(upper, 63) | marked(lower, 57);
    let step = letters | marked(figure, 4) | marked(plus, 19) | marked(slash, 16);
    let known = (upper | lower | figure | plus | slash) & !characters;
    ((word + step) & lanes(0x3f), known ^ HIGH)
}

/// Writes a line for each 48 bytes, and returns the length of the lines.
pub(super) fn encode_lines(bytes: &[[u8; LINE_BYTES]], text: &mut [u8]) -> usize {
    let lines = &mut text.as_chunks_mut::<LINE_LEN>().0[..bytes.len()];
    for (bytes, line) in bytes.iter().zip(&mut *lines) {
        for (start, word) in (0..).step_by(6).zip(line.as_chunks_mut().0) {
            // Whole words are loaded, the last of them from two bytes earlier.
            let at = start.min(LINE_BYTES - 8);
            let loaded = u64::from_be_bytes(*bytes[at..].first_chunk().expect("a word fits"));
            *word = spread(loaded << (8 * (start - at)) >> 16).to_be_bytes();
        }
    }
    // A pass of its own, in which the order of the lanes does not matter, vectorises.
    for line in lines {
        for word in line.as_chunks_mut().0 {
            *word = characters(u64::from_ne_bytes(*word)).to_ne_bytes();
        }
        line[LINE_LEN - 1] = b'\n';
    }
    bytes.len() * LINE_LEN
}

/// The digit that `character` spells, if it spells one.
#[inline]
pub(super) fn digit(character: u8) -> Option<u8> {
    let (digits, strangers) = digits(character.into());
    (strangers & 0x80 == 0).then_some(digits as u8)
}

/// Writes the digits of the run that `text` starts with, and returns its length. Up to eight more
/// bytes of `output` are overwritten.
#[inline]
pub(super) fn read_run(text: &[u8], output: &mut [u8]) -> usize {
    let (words, tail) = text.as_chunks();
    let mut len = 0;
    for &word in words {
        let (digits, strangers) = digits(u64::from_le_bytes(word));
        output[len..len + 8].copy_from_slice(&digits.to_le_bytes());
        if strangers != 0 {
            return len + strangers.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    for digit in tail.iter().map_while(|&character| digit(character)) {
        output[len] = digit;
        len += 1;
    }
    len
}

/// The length of the run of digits that `text` starts with.
pub(super) fn run_len(text: &[u8]) -> usize {
    text.iter().take_while(|&&c| digit(c).is_some()).count()
}

/// Turns the first `words` times eight digits into as many times six bytes, in place.
pub(super) fn pack(buffer: &mut [u8], words: usize) {
    for at in 0..words {
        let word = *buffer[8 * at..]
            .first_chunk()
            .expect("the digits are there");
        let bits = gather(u64::from_be_bytes(word));
        buffer[6 * at..][..6].copy_from_slice(&bits.to_be_bytes()[2..]);
    }
}

/// The bytes of a whole token, padded or not, in the standard or the URL-safe alphabet. Only the
/// length and whether it is valid steer a branch. Bits that are left over must be zero.
pub(crate) fn decode(token: &[u8]) -> Option<Wiped> {
    let padding = (token.iter().rev().take(2))
        .take_while(|&&c| c == b'=')
        .count();
    let len = token.len() - padding;
    if len % 4 == 1 || (padding > 0 && !token.len().is_multiple_of(4)) {
        return None;
    }
    let mut bytes = Wiped::zeroed(len.next_multiple_of(8));
    bytes.fill(b'A');
    bytes[..len].copy_from_slice(&token[..len]);
    let (mut strangers, mut standard, mut url_safe) = (0, 0, 0);
    for word in bytes.as_chunks_mut().0 {
        let characters = u64::from_ne_bytes(*word);
        let is = |c: u8| at_least(characters & !HIGH, c) ^ at_least(characters & !HIGH, c + 1);
        let (dash, line) = (is(b'-'), is(b'_'));
        let swaps = marked(dash, b'-' ^ b'+') | marked(line, b'_' ^ b'/');
        let (digits, unknown) = digits(characters ^ swaps);
        *word = digits.to_ne_bytes();
        strangers |= unknown;
        standard |= is(b'+') | is(b'/');
        url_safe |= dash | line;
    }
    let (words, made) = (len.div_ceil(8), len * 3 / 4);
    pack(&mut bytes, words);
    let left_over = bytes[made..6 * words]
        .iter()
        .fold(0, |any, byte| any | byte);
    bytes.truncate(made);
    ((strangers == 0) & (left_over == 0) & ((standard == 0) | (url_safe == 0))).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use base64ct::{Base64, Base64Unpadded, Base64Url, Base64UrlUnpadded, Encoding};

    #[test]
    fn tokens_decode_as_in_base64ct_whatever_one_character_becomes() {
        let expected = |token: &str| {
            (Base64::decode_vec(token).or_else(|_| Base64Url::decode_vec(token)))
                .or_else(|_| Base64Unpadded::decode_vec(token))
                .or_else(|_| Base64UrlUnpadded::decode_vec(token))
                .ok()
        };
        let bytes = b"\xfb\xff\xbfsome bytes\xfe\0";
        for bytes in (0..=bytes.len()).map(|len| &bytes[..len]) {
            for token in [
                Base64::encode_string(bytes),
                Base64UrlUnpadded::encode_string(bytes),
            ] {
                assert_eq!(super::decode(token.as_bytes()).as_deref(), Some(bytes));
                for (at, c) in (0..token.len()).flat_map(|at| (0..=255).map(move |c| (at, c))) {
                    let mut token = token.clone().into_bytes();
                    token[at] = c;
                    let expected = str::from_utf8(&token).ok().and_then(expected);
                    assert_eq!(
                        super::decode(&token).as_deref(),
                        expected.as_deref(),
                        "{token:?}"
                    );
                }
            }
        }
    }
}
