//! Finding pictures, and reading their codes. The browser tests do it with real sheets.

use qrcode::{Color, QrCode};
use serde_json::json;

use crate::support::{Entry, Set, assess, file, options, serve};

const SIDE: usize = 520;

/// Four codes, tilted, turned, out of focus, and in light that fades to one side.
fn photograph(codes: &[QrCode], blot: bool) -> Vec<u8> {
    let is_ink = |x: f32, y: f32| {
        let (x, y) = (x - 260.0, y - 260.0);
        let depth = 3.3 * (1.0 + y / 2500.0);
        let (u, v) = (
            (0.94 * x + 0.34 * y) / depth + 54.0,
            (0.94 * y - 0.34 * x) / depth + 54.0,
        );
        if !(0.0..108.0).contains(&u) || !(0.0..108.0).contains(&v) {
            return false;
        }
        let (which, u, v) = (
            u as usize / 54 + v as usize / 54 * 2,
            u as usize % 54,
            v as usize % 54,
        );
        let code = &codes[which];
        let is_blotted = blot && which == 3 && (10..32).contains(&u) && v > 9;
        u.max(v) < code.width() && (is_blotted || code[(u, v)] == Color::Dark)
    };
    let pixel = |at: usize| {
        let (x, y) = ((at % SIDE) as f32, (at / SIDE) as f32);
        let near = (0..9).filter(|i| is_ink(x + (i % 3) as f32 * 1.1, y + (i / 3) as f32 * 1.1));
        let shade = ((230.0 - 20.0 * near.count() as f32) * (1.0 - x / 900.0)) as u8;
        [shade, shade, shade, 255]
    };
    (0..SIDE * SIDE).flat_map(pixel).collect()
}

/// The texts, sorted.
fn scan(pixels: Vec<u8>, width: usize, height: usize) -> Vec<String> {
    let job = json!({ "job": "scan", "pass": 0, "width": width, "height": height });
    let (told, _) = serve(&job, vec![Some(pixels)]);
    let mut texts: Vec<_> = told
        .iter()
        .filter_map(|it| Some(it["text"].as_str()?.to_owned()))
        .collect();
    texts.sort();
    texts
}

fn scanned(codes: &[&str]) -> Entry {
    let entry = file("IMG_1.jpg", codes.join("\n")).with("origin", "picture");
    entry.with("codes", codes.len()).with("unopened", false)
}

#[test]
fn every_code_of_a_picture_is_read_once_even_beside_a_blotted_one() {
    let texts = ["A", "B", "C", "D"].map(|last| "SHMOD1QPZRY9X8GF2".repeat(6) + last);
    let codes = texts.clone().map(|text| QrCode::new(text).unwrap());
    assert_eq!(scan(photograph(&codes, false), SIDE, SIDE), texts);
    assert_eq!(scan(photograph(&codes, true), SIDE, SIDE), texts[..3]);
}

#[test]
fn a_picture_of_any_shape_may_hold_nothing() {
    for (width, height) in [(1, 1), (5000, 1), (2, 3000), (40, 40)] {
        let noise = (0..4 * width * height).map(|at| (at * at % 251) as u8);
        assert_eq!(scan(noise.collect(), width, height), [""; 0]);
    }
    assert!(assess(&[scanned(&[])]).notes(0)[0].starts_with("bad: No code could be read"));
    let other = assess(&[scanned(&["MENU"])]);
    assert_eq!(
        other.notes(0),
        ["bad: The codes in this picture hold no share."]
    );
}

#[test]
fn a_picture_that_gave_nothing_is_pointed_out() {
    let set = Set::new(&options().short(true), b"key");
    let blurred = scanned(&[]).with("name", "IMG_2.jpg");
    let shown = assess(&[scanned(&[&set.lines[0]]), blurred]);
    shown.advises("See what is noted under IMG_2.jpg.");
}

#[test]
fn recovery_waits_for_the_pictures() {
    let set = Set::new(&options().short(true), b"key");
    let codes = scanned(&[&set.lines[0], &set.lines[1], &set.lines[2]]);
    let pdf = b"%PDF-1.4\nstream\nq Q\nendstream\nstream\r\n\xff\xd8\xff..endstream";
    let entries = [
        codes,
        set.public(),
        file("a", b"\x89PNG\r\n\x1a\n"),
        file("b", pdf),
    ];
    let shown = assess(&entries);
    assert_eq!(
        (shown.headline(), shown.secret()),
        ("Reading the pictures…", None)
    );
    assert_eq!(shown.view["entries"][2]["pictures"], json!([[0, 8]]));
    assert_eq!(shown.view["entries"][3]["pictures"], json!([[38, 43]]));
    assert_eq!(assess(&entries[..2]).secret(), Some(&b"key"[..]));
    assert!(assess(&[file("c", &pdf[..30])]).notes(0)[0].contains("screenshot"));
}
