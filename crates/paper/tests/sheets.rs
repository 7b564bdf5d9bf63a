//! Sheets, read back from the PDF's own operators. `.ci/paper` reads them as pictures.

use std::time::{Duration, SystemTime};

use paper::{Paper, SheetOptions, Sheets, TitleError};
use share_set::{Input, Inputs, Printout, Run, SetId, SplitOptions, Typed, split};

const PAPERS: [Paper; 2] = [Paper::A4, Paper::Letter];

fn secret(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 251) as u8).collect()
}

/// The printout of the last `threshold` holders.
fn printout(threshold: usize, holders: usize, len: usize) -> Printout {
    let (options, mut public) = (
        SplitOptions::new(threshold, holders).short(true),
        [Vec::new()],
    );
    let dealt = split(&secret(len)[..], &options, &mut public, Run::new()).unwrap();
    let shares = dealt.lines()[holders - threshold..].iter().cloned();
    let inputs = shares.map(Input::line).chain([Input::file(&public[0][..])]);
    Inputs::open(inputs).printout().result.unwrap()
}

/// The operands of every operator of this name.
fn operands(pdf: &[u8], operator: &str) -> Vec<String> {
    let text = String::from_utf8_lossy(pdf);
    let operands = text.lines().filter_map(|line| line.strip_suffix(operator));
    operands
        .map(|operands| operands.trim_end().to_owned())
        .collect()
}

/// The rows of text in the first sheet, joined by spaces, with each byte read as Latin-1.
fn said(printout: &Printout, options: &SheetOptions) -> String {
    let (_, pdf) = Sheets::new(printout, options).pdfs().next().unwrap();
    let row = |operand: String| {
        let inner = &operand[1..operand.len() - 1];
        if operand.starts_with('(') {
            return inner.to_owned();
        }
        let byte = |at| u8::from_str_radix(&inner[at..at + 2], 16).unwrap();
        (0..inner.len())
            .step_by(2)
            .map(byte)
            .map(char::from)
            .collect()
    };
    Vec::from_iter(operands(&pdf, " Tj").into_iter().map(row)).join(" ")
}

/// The side of a module, and the top and the bottom with their white, of each code of a sheet, in
/// millimetres above the foot of its page. The page's height comes with them.
fn codes(pdf: &[u8]) -> (f32, Vec<[f32; 3]>) {
    let (mut height, mut origin, mut codes) = (0.0, 0.0, Vec::new());
    let mut code = None;
    for row in String::from_utf8_lossy(pdf).lines() {
        let numbers = || Vec::from_iter(row.split([' ', ']']).flat_map(str::parse::<f32>));
        match (row.rsplit(' ').next().unwrap(), &mut code) {
            _ if row.contains("/MediaBox") => height = *numbers().last().unwrap(),
            ("cm", _) if numbers()[3] > 0.0 => origin = numbers()[5],
            ("cm", _) => code = Some((numbers()[0], origin + numbers()[5], 0.0)),
            ("re", Some((_, _, rows))) => *rows = numbers()[1] + 1.0,
            ("Q", _) => {
                let (module, top, rows) = code.take().unwrap();
                assert!(rows >= 41.0);
                codes.push([module, top + 4.0 * module, top - (rows + 4.0) * module]);
            }
            _ => {}
        }
    }
    let mm = |points: f32| points * 25.4 / 72.0;
    (
        mm(height),
        codes.into_iter().map(|code| code.map(mm)).collect(),
    )
}

/// Every choice of the files that come with a sheet: the options, the page and the format.
fn companions() -> [(SheetOptions, bool, bool); 4] {
    [(false, false), (false, true), (true, false), (true, true)].map(|(page, format)| {
        let options = SheetOptions::new().format_beside(format);
        let hash = std::array::from_fn(|at| 7 * at as u8);
        (
            if page {
                options.recovery_page(hash)
            } else {
                options
            },
            page,
            format,
        )
    })
}

#[test]
fn the_text_of_a_quorum_recovers_the_secret_and_holds_no_other_share() {
    for (threshold, holders, len) in [(1, 1, 0), (3, 5, 32), (2, 10, 32), (2, 2, 8192)] {
        let printout = printout(threshold, holders, len);
        let mut typed = Vec::new();
        for (holder, pdf) in Sheets::new(&printout, &SheetOptions::new()).pdfs() {
            let found = Typed::scan(&pdf).unwrap();
            let [share, numbered] = &found[..] else {
                panic!("{found:?}");
            };
            assert_eq!(
                (share.share().unwrap().index(), numbered.error()),
                (holder, None)
            );
            typed.extend(found);
        }
        let mut recovered = Vec::new();
        let inputs = Inputs::open(typed.into_iter().map(Input::typed));
        inputs.combine(&mut recovered, Run::new()).result.unwrap();
        assert_eq!(recovered, secret(len));
    }
}

#[test]
fn a_key_takes_one_page_up_to_ten_holders_and_no_module_is_under_0_6_mm() {
    for (threshold, holders) in (1..=10).flat_map(|n| (1..=n).map(move |t| (t, n))) {
        let printout = printout(threshold, holders, 32);
        for paper in PAPERS {
            let sheets = Sheets::new(&printout, &SheetOptions::new().paper(paper));
            assert_eq!(sheets.pages(), 1, "{threshold} of {holders} on {paper:?}");
            let (_, codes) = codes(&sheets.pdfs().next().unwrap().1);
            assert!(codes.len() > 2 && codes.iter().all(|&[module, ..]| module >= 0.6));
        }
    }
}

#[test]
fn no_code_is_within_4_mm_of_a_fold() {
    // A line holds 80 bytes, so these have every count of lines up to the second page.
    let lengths = (0..960).step_by(80).chain([1300, 1700, 2100, 8192, 8193]);
    let sets = [(1, 1, 0), (2, 2, 0), (5, 10, 32), (2, 40, 32)];
    for (threshold, holders, len) in lengths.map(|len| (2, 3, len)).chain(sets) {
        let printout = printout(threshold, holders, len);
        let lines = printout.numbered_lines().map_or(0, <[_]>::len);
        for (paper, expected) in PAPERS.into_iter().zip([297.0, 279.4]) {
            let sheets = Sheets::new(&printout, &SheetOptions::new().paper(paper));
            let (height, codes) = codes(&sheets.pdfs().next().unwrap().1);
            assert!((height - expected).abs() < 0.01 && codes.len() > lines.div_ceil(4));
            for [module, top, bottom] in codes {
                assert!(module >= 0.6 && bottom > 16.0 && top < height - 12.0);
                for fold in [height / 3.0, height / 2.0, height * 2.0 / 3.0] {
                    assert!(
                        bottom >= fold + 4.0 || top <= fold - 4.0,
                        "{lines} lines on {paper:?}: {bottom} to {top} mm, fold at {fold}"
                    );
                }
            }
        }
    }
}

/// Drawing also asserts that each wording fits its part of the page.
#[test]
fn a_sheet_names_just_the_files_that_come_with_it() {
    let sets = [(1, 1), (1, 255), (2, 2), (3, 5), (200, 255), (255, 255)];
    for (threshold, holders) in sets {
        for len in [32, Printout::MAX_SECRET_LEN + 1] {
            let printout = printout(threshold, holders, len);
            for (options, page, format) in companions() {
                let text = said(&printout, &options);
                assert_eq!(text.contains("recover.html"), page);
                assert_eq!(text.contains("be 00070e15 1c232a31 383f464d"), page);
                assert_eq!(text.contains("format.md"), format);
                assert_eq!(text.contains("USB stick"), page || format);
                assert_eq!(text.contains("shamir-mod combine sheets.txt"), !page);
                assert_eq!(text.contains("NAME.public"), !page && len > 32);
            }
        }
    }
}

#[test]
fn a_sheet_gives_the_facts_of_its_set() {
    let printout = printout(3, 5, 32);
    let on =
        |seconds| SheetOptions::new().date(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
    let text = said(&printout, &on(951_868_799).version("1.2.3\n"));
    let fingerprint = printout.set().fingerprint().to_string();
    let groups = Vec::from_iter((0..16).map(|group| &fingerprint[4 * group..][..4]));
    let fingerprint = groups.join(" ");
    assert_eq!(
        fingerprint.parse::<SetId>().unwrap().to_string(),
        groups.concat()
    );
    for fact in [
        "Sheet 3 of 5",
        "any 3 of the 5 sheets",
        &fingerprint,
        "29 February 2000",
        "shamir-mod 1.2.3 ",
    ] {
        assert!(text.contains(fact), "{fact}");
    }
    assert!(!text.contains("must be kept too"));
    assert!(said(&printout, &on(4_107_542_400)).contains("1 March 2100"));
}

#[test]
fn past_the_limit_a_sheet_says_that_the_public_file_must_be_kept() {
    for (threshold, holders) in [(1, 2), (2, 2), (100, 200)] {
        let printout = printout(threshold, holders, Printout::MAX_SECRET_LEN + 1);
        let text = said(&printout, &SheetOptions::new());
        assert!(
            text.contains("The public file must be kept too")
                && printout.numbered_lines().is_none()
        );
    }
}

#[test]
fn a_title_stays_text_or_is_refused() {
    let printout = printout(2, 2, 1);
    let titled = |title: &str| SheetOptions::new().title(title);
    let shown = |title: &str| said(&printout, &titled(title).unwrap());
    assert!(shown("a) Tj /JS (b\\").contains(r"a\) Tj /JS \(b\\"));
    assert!(shown("Zoë’s €").contains("Zoë\u{92}s \u{80}"));
    assert_eq!(shown(&"@".repeat(120)).matches('@').count(), 120);
    assert_eq!(
        titled(&"x".repeat(121)).unwrap_err(),
        TitleError::TooLong(121)
    );
    for character in [
        '鍵', 'א', 'ع', '\u{ad}', '\n', '\0', '\u{81}', '\u{202e}', '🔑',
    ] {
        assert_eq!(
            titled(&format!("a{character}")).unwrap_err(),
            TitleError::Character(character)
        );
    }
}

#[test]
fn only_a_title_past_windows_1252_brings_a_font() {
    let printout = printout(2, 255, 1);
    let pdf = |title: &str| {
        let options = SheetOptions::new().date(SystemTime::UNIX_EPOCH);
        let sheets = Sheets::new(&printout, &options.title(title).unwrap());
        String::from_utf8_lossy(&sheets.pdfs().next().unwrap().1).into_owned()
    };
    assert!(!pdf("Zoë’s €").contains("/Type3"));
    assert!(pdf("Zoe\u{308}") == pdf("Zoë") && pdf("Vie\u{323}\u{302}t") == pdf("Việt"));
    let lettered = pdf("Łucja Ελένη Наталья");
    for code_to_unicode in ["<80> <0141>", "<86> <0395>", "<8B> <041D>"] {
        assert!(lettered.contains(code_to_unicode), "{code_to_unicode}");
    }
    // The widest letters, the worst breaks, the most outlines, and accents that do not count.
    let most: String = ('Ѐ'..).take(60).chain(('Ḁ'..).take(60)).collect();
    let words = format!("{} ", "Ǆ".repeat(23)).repeat(5);
    for title in ["Ǆ".repeat(120), words, most, "и\u{306}".repeat(120)] {
        // Only the comment at the head of every PDF is not ASCII.
        assert!(pdf(&title).lines().skip(2).all(str::is_ascii));
    }
}

#[test]
fn nothing_else_on_a_sheet_is_taken_for_a_line() {
    let printout = printout(2, 2, 32);
    for title in ["Наталья) Tj endstream (", "shmod and shpub, Łucja", "Plain"] {
        for (options, ..) in companions() {
            let sheets = Sheets::new(&printout, &options.title(title).unwrap());
            let found = Typed::scan(&sheets.pdfs().next().unwrap().1).unwrap();
            assert!(found.len() == 2 && found.iter().all(|typed| typed.error().is_none()));
        }
    }
}
