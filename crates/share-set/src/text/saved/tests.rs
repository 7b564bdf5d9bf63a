use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

#[track_caller]
fn reads(saved: &str, shown: &str) {
    let (reading, text) = Reading::unwrap(saved.as_bytes());
    assert_eq!(str::from_utf8(&text), Ok(shown));
    assert!(reading.apply(saved.as_bytes()) == text);
}

#[test]
fn only_the_parts_that_name_it_are_quoted_printable() {
    let head = "Content-Transfer-Encoding: Quoted-Printable\nX: a=41\n\n";
    let next = "--b\nContent-Type: text/plain\n\nab=\n=41\n";
    let mail = format!("{head}a=\nb=3D=20\nc= \nd=C2=A0=EF=AC=81=\n\n{next}");
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        reads(
            &mail.replace('\n', end),
            &format!("{head}ab= \ncd fi\n{next}"),
        );
    }
}

#[test]
fn a_body_without_headers_is_told_from_padding() {
    reads("abc=3D\nde=\nf\n", "abc=\ndef\n");
    let padded = format!("{}=\nKEY=3Dab\n", "a".repeat(75));
    reads(&padded, &padded);
    reads("A=ab\nPORT=20\n", "A=ab\nPORT=20\n");
}

#[test]
fn html_gives_what_it_shows() {
    let page = "<!DOCTYPE html><html><head><title>t</title><style><!-- p>a {} --></STYLE></head>\
        <!--[if mso]><xml>x</xml><![endif]--><p class=A title='a>b'>a<span\nlang=x>b</span><wbr>c\
        &#43;&#x2F;&shy;&nbsp;&filig;<o:p></o:p></p>\n<div>d<br/>\ne &lt; <a@b.c></div>\
        <tr><td>1</td><td>2</td></tr>";
    reads(page, "abc+/ fi\nd\ne < <a@b.c>\n1 2\n");
}

#[test]
fn a_tag_that_is_never_closed_is_text() {
    reads("Q&amp;A\nif n <t ask\nBob\n", "Q&A\nif n <t ask\nBob\n");
    reads("<p>a <b c</p>d", "a <b c\nd");
    reads(&format!("<p style='{}'>a", "b".repeat(2 * LAG)), "a");
}

#[test]
fn rtf_gives_what_it_shows() {
    let document = "x{\\rtf1\\ansi{\\fonttbl{\\f0 A;}}{\\*\\themedata 504b{ab}}\\f0\\fs24 a\r\nb\
        {\\b c}\\-d\\_\\'96\\u8211\\'96\\par\n\\u-1279?{\\uc0\\u8232 e}\\u160 ?f\\\ng\\~\\{}\\par";
    reads(document, "xabcd---\nfi\ne f\ng {\n\\par");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_stream_gives_the_same_text(
        pieces in prop::collection::vec(prop::sample::select(
            "=|=3D|\r|\n|<|>|<p>|<!--|-->|&|#|9|;|{\\rtf|{|}|\\|u|'|-|a|à|ﬃ|ƫ|\"| |&ab;|\\'96"
                .split('|')
                .collect::<Vec<_>>(),
        ), 0..3000),
        is_wide: bool,
        layout in prop::sample::select(&Layout::ALL[..]),
    ) {
        let text = format!("Content-Transfer-Encoding: quoted-printable\n\n{}", pieces.concat());
        let bytes = match is_wide {
            true => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            false => text.into_bytes(),
        };
        for reading in [Reading::default(), Reading::unwrap(&bytes).0.typed_on(layout)] {
            let mut stream = reading.over(Stream::new(&bytes[..]), 4096);
            prop_assert_eq!(stream.peek(3 * bytes.len()), &*reading.apply(&bytes));
        }
    }
}
