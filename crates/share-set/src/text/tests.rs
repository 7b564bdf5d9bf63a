use super::decode::{Likeness, MAX_TEXT_LEN, TextError, looks_like_text};
use super::layout::Layout;
use super::line::sound::{decode, retyped};

fn decoded(bytes: &[u8]) -> String {
    String::from_utf8(decode(bytes).unwrap().to_vec()).unwrap()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let (typed, plain) = (
        "Key\u{a0}1 \u{2013} ab\u{200b}\u{ff43}\r\n",
        "Key 1 - abc\n",
    );
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{typed}");
        assert_eq!(decoded(text.as_bytes()), plain);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(decoded(&bytes), plain);
        }
    }
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let text = format!("\u{feff}{typed}");
        let bytes: Vec<u8> = text.chars().map(u32::from).flat_map(order).collect();
        assert_eq!(decoded(&bytes), plain);
    }
    assert_eq!(decoded(b"Key\xa01 \x96 abc\r"), plain);
}

#[test]
fn escape_sequences_leave_no_trace() {
    let log = b"\x1b]0;title\x07\x1b[1;32ma\x1b(B\x1b[mb\x1b]8;;x\x1b\\c\r\r\nd\x1b[\ne";
    assert_eq!(decoded(log), "abc\nd\ne");
}

#[test]
fn a_letter_without_ascii_form_keeps_its_column() {
    assert_eq!(decoded("aж🔑b".as_bytes()), "a\x7f\x7fb");
}

#[test]
fn ligatures_come_apart_though_the_text_grows() {
    assert_eq!(decoded("oﬀ ﬁﬂﬆ".as_bytes()), "off fiflst");
    let bytes = [&[0xff, 0xfe][..], &[0x03, 0xfb].repeat(500)].concat();
    assert_eq!(decoded(&bytes), "ffi".repeat(500));
}

#[test]
fn a_layout_is_undone_when_asked_for() {
    let [german, french, ..] = Layout::ALL;
    assert_eq!(
        *retyped("KezÖ Y-`bà´".as_bytes(), german).unwrap(),
        *b"Key: Z/+b+a="
    );
    assert_eq!(
        *retyped("&é-_à q,W!+=".as_bytes(), french).unwrap(),
        *b"12680 amZ/+="
    );
}

#[test]
fn only_a_flawless_text_is_shown() {
    for (bytes, flawless, shown) in [
        (&b"a\tb\r\n"[..], true, Some("utf-8")),
        (b"a\x1b[m", true, None),
        (b"a\0bc", false, None),
        (b"a\xe9", false, None),
        (b"a\0b\0", true, None),
        (b"\xff\xfea\0", true, Some("utf-16le")),
        (b"\xfe\xff\xd8\x3d\xdd\x11", false, Some("utf-16be")),
        (b"\xfe\xff\xd8\x3d", false, None),
    ] {
        let likeness = Likeness::of_vartime(bytes);
        assert_eq!(
            (likeness.is_flawless(), likeness.shown_as()),
            (flawless, shown),
            "{bytes:?}"
        );
    }
}

#[test]
fn the_limit_is_exact() {
    assert!(decode(&vec![0; MAX_TEXT_LEN]).is_ok());
    assert_eq!(decode(&vec![0; MAX_TEXT_LEN + 1]), Err(TextError::TooLong));
}

#[test]
fn noise_is_not_text() {
    let mut noise = [0; 512];
    blake3::Hasher::new().finalize_xof().fill(&mut noise);
    assert!(!looks_like_text(&noise));
    assert!(looks_like_text("Доля 1\r\n\x1b[0m".as_bytes()));
}
