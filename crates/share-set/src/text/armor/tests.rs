use base64ct::{Base64, Encoding};

use crate::io::filter::Filter;
use crate::io::stream::Stream;
use crate::text::armor::Label;
use crate::text::armor::base64::digit;
use crate::text::armor::find::Blocks;
use crate::text::armor::read::Unarmor;
use crate::text::armor::write::Armorer;
use crate::text::decode::Plain;

const MAGIC: &[u8; 8] = b"\x89SHM\0\x1a\xff\n";

/// The magic, and then noise.
fn file(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    blake3::Hasher::new().finalize_xof().fill(&mut bytes);
    MAGIC.iter().copied().chain(bytes).take(len).collect()
}

fn armored(bytes: &[u8], at_a_time: usize) -> String {
    let (mut armorer, mut text) = (Armorer::new(Label::Share, 1), Vec::new());
    for piece in bytes.chunks(at_a_time) {
        armorer.write(piece, &mut text).unwrap();
    }
    armorer.finish(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// The first block, which must be the same from memory and from a stream.
#[track_caller]
fn read(bytes: &[u8]) -> Vec<u8> {
    let text = Plain::new(bytes, None).apply(bytes);
    let block = Blocks::new(&text).next().unwrap();
    let held = Unarmor::block(&text, &block);
    let plain = Plain::new(bytes, None).over(Stream::new(bytes), 1);
    let mut stream = Unarmor::new(&text, &block).over(plain, 1);
    let (mut streamed, mut piece) = (Vec::new(), [0; 100]);
    while let len @ 1.. = stream.fill(&mut piece) {
        streamed.extend(&piece[..len]);
    }
    assert_eq!(streamed, *held);
    streamed
}

#[test]
fn the_digits_are_those_of_the_standard() {
    let alphabet = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for character in 0..=u8::MAX {
        let expected = alphabet.iter().position(|&c| c == character);
        assert_eq!(digit(character).map(usize::from), expected);
    }
}

#[test]
fn armor_is_strict_however_the_bytes_arrive() {
    for len in (8..150).chain([98_304 + 47, 98_304 + 48, 300_001]) {
        let bytes = file(len);
        let digits = Base64::encode_string(&bytes);
        let lines = digits.as_bytes().chunks(64).flat_map(|line| [line, b"\n"]);
        let body = String::from_utf8(lines.flatten().copied().collect()).unwrap();
        let expected =
            format!("-----BEGIN SHAMIR-MOD SHARE-----\n{body}-----END SHAMIR-MOD SHARE-----\n");
        for at_a_time in [1, 47, 48, 134, usize::MAX] {
            assert!(armored(&bytes, at_a_time) == expected, "{len} {at_a_time}");
        }
        assert!(read(expected.as_bytes()) == bytes && read(digits.as_bytes()) == bytes);
    }
}

#[test]
fn a_stream_may_be_cut_anywhere() {
    for len in 640..800 {
        let (bytes, notes) = (file(len), "é".repeat(len % 7));
        let text = armored(&bytes, 999).replace('\n', "\u{a0}\r\n// ");
        assert_eq!(
            read(format!("{notes}\n// {text}\nThanks").as_bytes()),
            bytes
        );
    }
}

#[test]
fn a_smudge_inside_a_line_keeps_every_other_byte_in_place() {
    let bytes = file(480);
    for column in 1..63 {
        let mut text = armored(&bytes, 999).into_bytes();
        text[33 + 3 * 65 + column] = b'?';
        let found = read(&text);
        let wrong = found.iter().zip(&bytes).filter(|(a, b)| a != b).count();
        assert!(found.len() == bytes.len() && wrong <= 2);
        // The same mark beside the digit changes nothing.
        let mut text = armored(&bytes, 999).into_bytes();
        text.insert(33 + 3 * 65 + column, b'?');
        assert_eq!(read(&text), bytes);
    }
}

#[test]
fn a_note_that_mentions_a_label_is_no_block() {
    let line = format!("shmod1{}", "q".repeat(97));
    let note = format!("It starts with -----BEGIN SHAMIR-MOD SHARE----- and so on.\n{line}\n");
    let other = format!(
        "-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----",
        "M".repeat(64)
    );
    for text in [note, other] {
        assert_eq!(Blocks::new(text.as_bytes()).next(), None);
    }
}
