//! Sheets, read back from the PDF's own operators. `.ci/paper` reads them as pictures.

use std::time::{Duration, SystemTime};

use paper::{Paper, SheetOptions, Sheets, TitleError};
use share_set::{Input, Inputs, Printout, Run, SplitOptions, Typed, split};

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

/// The rows of text in the last sheet, joined by spaces. Those that are not ASCII are in hex.
fn said(printout: &Printout, options: &SheetOptions) -> String {
    let (_, pdf) = Sheets::new(printout, options).pdfs().last().unwrap();
    operands(&pdf, " Tj").join(" ").replace(") (", " ")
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
    for (threshold, holders) in [(2, 3), (3, 5), (3, 7), (5, 10), (1, 10)] {
        let printout = printout(threshold, holders, 32);
        for paper in PAPERS {
            let sheets = Sheets::new(&printout, &SheetOptions::new().paper(paper));
            assert_eq!(sheets.pages(), 1, "{threshold} of {holders} on {paper:?}");
            let transforms = operands(&sheets.pdfs().next().unwrap().1, " cm");
            assert!(transforms.len() > 3);
            for code in &transforms[1..] {
                let points: f32 = code.split(' ').next().unwrap().parse().unwrap();
                assert!(points * 25.4 / 72.0 >= 0.6);
            }
        }
    }
}

#[test]
fn a_sheet_gives_the_facts_of_its_set() {
    let printout = printout(3, 5, 32);
    let on =
        |seconds| SheetOptions::new().date(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
    let text = said(&printout, &on(951_868_799));
    let fingerprint = printout.set().fingerprint().to_string();
    for fact in [
        "Sheet 5 of 5",
        "any 3 of the 5 sheets",
        &fingerprint,
        "29 February 2000",
        "recover.html",
        "format.md",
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
    assert!(shown("Zoë’s €").contains("5A6FEB92732080"));
    assert_eq!(shown(&"@".repeat(120)).matches('@').count(), 120);
    assert_eq!(
        titled(&"x".repeat(121)).unwrap_err(),
        TitleError::TooLong(121)
    );
    for character in ['ж', '\n', '\0', '\u{81}', '\u{202e}', '🔑'] {
        assert_eq!(
            titled(&format!("a{character}")).unwrap_err(),
            TitleError::Character(character)
        );
    }
}
