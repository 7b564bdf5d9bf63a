//! Texts as mail programs, word processors and barcode scanners leave them.

use share_set::{Input, Inputs, Part, Run, SplitOptions, UnpackError};

use crate::support::{Set, base64, noise, parts, problems, replaced, utf16, wrapped};

type Change = fn(&str) -> String;

fn quoted_printable(text: &str) -> String {
    let (mut body, mut column) = (String::new(), 0);
    for byte in text.bytes() {
        let token = match byte {
            b'\n' => "=20\r\n".into(),
            b'=' | 0x80.. => format!("={byte:02X}"),
            _ => char::from(byte).to_string(),
        };
        if column > 50 {
            body += "=\r\n";
            column = 0;
        }
        body += &token;
        column = if byte == b'\n' {
            0
        } else {
            column + token.len()
        };
    }
    body
}

fn mail(text: &str) -> String {
    let head = "Content-Type: multipart/mixed; boundary=\"b=1\"\r\n\r\n--b=1\r\n\
                Content-Transfer-Encoding: quoted-printable\r\n\r\n";
    format!("{head}{}\r\n--b=1--\r\n", quoted_printable(text))
}

/// Each line, cut in two by `cut` and between `open` and `close`.
fn marked(text: &str, [open, cut, close]: [&str; 3]) -> String {
    let line = |line: &str| {
        let (left, right) = line.split_at(line.find(['G', 'g']).unwrap_or(0));
        format!("{open}{left}{cut}{right}{close}")
    };
    text.lines().map(line).collect()
}

fn html(text: &str) -> String {
    let tags = [
        "<p class=MsoNormal><span\nstyle='a:\"b\"'>",
        "</span><wbr><span>",
        "</span><o:p></o:p></p>\n\n",
    ];
    let body = marked(text, tags).replace('+', "&#43;");
    format!("<html><head><style>p {{margin:0}}</style></head><body>{body}</body></html>")
}

fn rtf(text: &str) -> String {
    let body = marked(text, ["{\\rtlch\\f1 ", "}{\\insrsid51\r\n\\b0 ", "\\par }"]);
    let theme = "504b0304".repeat(40);
    format!("{{\\rtf1\\ansi{{\\fonttbl{{\\f1 Courier;}}}}{body}{{\\*\\themedata {theme}}}}}")
}

fn typed(text: &str, keys: &str, arrive: &str) -> String {
    let key = |c| keys.find(c).and_then(|at| arrive.chars().nth(at));
    text.chars().map(|c| key(c).unwrap_or(c)).collect()
}

const SAVED: [Change; 8] = [
    mail,
    quoted_printable,
    html,
    |text| mail(&html(text)),
    |text| text.replace('\n', "<br>"),
    rtf,
    |text| {
        format!(
            "{{\\rtf1\\cocoartf2\n\\f0\\fs24 \\cf0 {}}}",
            text.replace('\n', "\\\n")
        )
    },
    |text| {
        text.replace("ff", "ﬀ")
            .replace("fi", "ﬁ")
            .replace("fl", "ﬂ")
            .replace("st", "ﬆ")
    },
];

fn german(text: &str) -> String {
    typed(text, "yzYZ-/+=", "zyZYß-`´").replace("`a", "à")
}

fn french(text: &str) -> String {
    typed(text, "aqzwmAQZWM1234567890-/", "qawz,QAWZ?&é\"'(-è_çà)!")
}

const SCANNED: [Change; 7] = [
    german,
    french,
    |text| typed(text, "yzYZ-/+=", "zyZY'-`^"),
    |text| {
        typed(
            text,
            "aqzwmAQZWM1234567890-/+=",
            "qawz,QAWZ?&é\"'(§è!çà)=_-",
        )
    },
    |text| typed(text, "yzYZ1234567890-/+=", "zyZY+ěščřžýáíé=-ˇ´"),
    |text| typed(text, "yzYZ", "zyZY"),
    |text| {
        let escaped = |c: char| match c.is_ascii() {
            true => c.to_string(),
            false => format!("\\'{:x}", u32::from(c)),
        };
        rtf(&german(text).chars().map(escaped).collect::<String>())
    },
];

#[track_caller]
fn is_harmless(set: &Set, texts: &[Vec<u8>], changes: &[Change]) {
    for (number, change) in changes.iter().enumerate() {
        let change = |text: &[u8]| change(str::from_utf8(text).unwrap()).into_bytes();
        let apart: Vec<_> = texts.iter().map(|text| change(text)).collect();
        let together = change(&texts.concat());
        for inputs in [&apart[..], &[utf16(&together)], &[together]] {
            let reports = set.recovers(inputs);
            let is_intact = problems(&reports).iter().all(|found| found.is_empty());
            assert!(is_intact, "change {number}: {reports:?}");
        }
    }
}

#[test]
fn armor_is_intact_however_it_was_saved_or_scanned() {
    for len in [700, 150_000] {
        let set = Set::new(&SplitOptions::new(2, 2).spread(true).armor(true), len);
        let changes = [&SAVED[..], &SCANNED].concat();
        is_harmless(&set, &set.files, &changes);
        for (number, change) in changes.iter().enumerate() {
            let texts = set.sent(|text| change(str::from_utf8(text).unwrap()).into());
            let streams = texts.iter().map(|text| Input::file(&text[..]));
            let reports = Inputs::open(streams).verify(Run::new());
            assert_eq!(problems(&reports), [&[]; 2], "change {number}");
        }
    }
}

#[test]
fn lines_are_intact_however_they_were_saved() {
    let set = Set::new(&SplitOptions::new(3, 3).short(true).armor(true), 32);
    is_harmless(&set, &set.sent(<[u8]>::to_vec), &SAVED);
}

#[test]
fn scanned_and_typed_lines_may_share_a_text() {
    let set = Set::new(&SplitOptions::new(3, 3).short(true).armor(true), 32);
    is_harmless(&set, &set.sent(<[u8]>::to_vec), &SCANNED);
    let line = |at: usize| str::from_utf8(&set.lines[at]).unwrap();
    let text = [
        german(line(0)),
        line(1).into(),
        french(&line(2).to_uppercase()),
    ]
    .concat();
    let found = share_set::ShareLine::scan(text.as_bytes()).unwrap();
    let read = found
        .into_iter()
        .map(|found| format!("{}\n", *found.share.unwrap().to_text()));
    assert_eq!(read.collect::<Vec<_>>(), [line(0), line(1), line(2)]);
}

#[test]
fn armor_in_the_markup_itself_is_still_found() {
    let set = Set::new(&SplitOptions::new(2, 2).spread(true).armor(true), 700);
    let hidden: [Change; 2] = [
        |text| format!("<p>Keep this<!--\n{text}--></p>"),
        |text| format!("<div><input value=\"{text}\"></div>"),
    ];
    is_harmless(&set, &set.files, &hidden);
}

#[test]
fn what_is_left_of_a_block_is_reported_beside_a_good_one() {
    let set = Set::new(&SplitOptions::new(2, 2).spread(true).armor(true), 2000);
    let maimed_at = |text: Vec<u8>| {
        let texts = [text];
        parts(&texts, true).iter().find_map(|part| match part {
            Part::Unusable(UnpackError::Maimed { line }) => Some(*line),
            _ => None,
        })
    };
    let good = &set.files[0][..];
    let lines: Vec<_> = set.files[1].split_inclusive(|&c| c == b'\n').collect();
    let height = lines.len();
    for kept in [2..height - 1, 5..6, 0..1, height - 1..height] {
        let rest = lines[kept].concat();
        assert_eq!(maimed_at([good, &rest].concat()), Some(height + 1));
        assert_eq!(maimed_at([&rest, good].concat()), Some(1));
        let quoted = replaced(&[good, &rest].concat(), b"\n", b"\n> ");
        assert_eq!(maimed_at(quoted), Some(height + 1));
    }
    let digits = String::from_utf8(wrapped(&base64(&noise(1, 192)), 64)).unwrap();
    let apart = [good, b"\n", lines[5], lines[6]].concat();
    assert_eq!(maimed_at(apart), Some(height + 2));
    for other in [
        format!("-----BEGIN PGP SIGNATURE-----\n\n{digits}-----END PGP SIGNATURE-----\n"),
        format!("DKIM-Signature: b=\n\t{}\n", digits.replace('\n', "\n\t")),
        format!("wifi password:\n{}\n", &digits[..64]),
        format!("\n{}\n", &digits[..64]),
        format!("The password is {}\n", &digits[..64]),
        "Copy from -----BEGIN SHAMIR-MOD SHARE----- on.\n".into(),
    ] {
        assert_eq!(
            maimed_at([good, other.as_bytes()].concat()),
            None,
            "{other}"
        );
    }
}
