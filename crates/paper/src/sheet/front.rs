//! The upper part of the first page: the head, the share, the instructions and the blanks.

use qrcode::EcLevel;
use share_set::ShareLine;

use crate::draw::canvas::{BLACK, Canvas, MUTED};
use crate::draw::code::{Code, Symbol};
use crate::draw::font::{Face, wrap};
use crate::sheet::WIDTH;
use crate::sheet::lines::grouped;
use crate::sheet::words::{self, Words};

/// Where each part starts. Every wording fits in its part, so that the rest of the page is known.
const INTRODUCTION: f32 = 47.0;
/// The share's box ends above the first fold of either paper.
const SHARE: f32 = 76.0;
const COLUMNS: f32 = SHARE + SHARE_HEIGHT + 6.0;
const HELPER: f32 = COLUMNS + 118.0;
const PAGE_HASH: f32 = HELPER + 9.0;
pub(super) const BOTTOM: f32 = PAGE_HASH + 15.0;

const SHARE_SYMBOL: Symbol = Symbol {
    version: 6,
    level: EcLevel::Q,
};
const SHARE_MODULE: f32 = 2.1;
/// The code, and five modules of white above and below it.
const SHARE_HEIGHT: f32 = 51.0 * SHARE_MODULE;

pub(super) fn draw(canvas: &mut Canvas, words: &Words, share: &ShareLine) {
    head(canvas, words, share.index());
    let end = canvas.paragraph(
        0.0,
        INTRODUCTION,
        WIDTH,
        Face::Plain.at(9.5),
        &words.introduction(),
    );
    debug_assert!(end <= SHARE);
    share_box(canvas, share);
    steps(canvas, words);
    blanks(canvas, words);
    helper(canvas, words);
}

fn head(canvas: &mut Canvas, words: &Words, holder: usize) {
    let (sheet, large) = (words.sheet(holder), Face::Bold.at(19.0));
    let (small, room) = (Face::Plain.at(8.5), WIDTH - large.width(&sheet) - 20.0);
    canvas.text(
        0.0,
        7.0,
        small,
        MUTED,
        "RECOVERY SHEET  ·  DO NOT THROW AWAY",
    );

    title(canvas, words, room);
    canvas.text_to(WIDTH, 7.0, small, MUTED, &words.needs());
    canvas.text_to(WIDTH, 31.0, large, BLACK, &sheet);
    canvas.fill(0.0, 39.0, WIDTH, 1.5, BLACK);
}

/// A long title shrinks, and then wraps, within the same height.
fn title(canvas: &mut Canvas, words: &Words, room: f32) {
    let width = |text: &str, size| match &words.lettering {
        Some(font) => font.width(text, size),
        None => Face::Bold.at(size).width(text),
    };
    let sizes = (3..=19u8).rev().map(f32::from);
    let mut wrapped = sizes.map(|size| (size, wrap(&words.title, room, |row| width(row, size))));
    let fitting = wrapped.find(|(size, rows)| size * rows.len() as f32 <= 21.0);
    let (size, rows) = fitting.expect("the longest title fits at the smallest size");
    for (row, text) in rows.iter().enumerate() {
        let y = 31.0 - 1.1 * size * (rows.len() - 1 - row) as f32;
        match &words.lettering {
            Some(font) => canvas.lettered(0.0, y, font, size, text),
            None => canvas.text(0.0, y, Face::Bold.at(size), BLACK, text),
        }
    }
}

fn heading(canvas: &mut Canvas, x: f32, top: f32, text: &str) {
    canvas.text(x, top + 9.0, Face::Bold.at(10.5), BLACK, text);
}

fn steps(canvas: &mut Canvas, words: &Words) {
    heading(canvas, 0.0, COLUMNS, "How to recover the secret");
    let (size, mut top) = (8.5, COLUMNS + 13.5);
    for (number, step) in (1..).zip(words.steps()) {
        canvas.text(
            0.0,
            top + size,
            Face::Bold.at(size),
            BLACK,
            &format!("{number}."),
        );
        top = canvas.paragraph(12.0, top, 312.0, Face::Plain.at(size), &step) + 2.5;
    }
    debug_assert!(top <= HELPER);
}

fn blanks(canvas: &mut Canvas, words: &Words) {
    let left = 344.0;
    heading(canvas, left, COLUMNS, "To fill in by hand");
    let labels = ["Secret of", "Sheet kept by", "Other holders", ""];
    for (row, label) in (0u8..).zip(labels) {
        blank(canvas, left, COLUMNS + 26.0 + 16.0 * f32::from(row), label);
    }
    if let Some(note) = words.keep_beside() {
        let font = Face::Bold.at(7.5);
        let end = canvas.paragraph(left, COLUMNS + 80.0, WIDTH - left, font, &note);
        debug_assert!(end <= COLUMNS + 100.0);
        blank(canvas, left, COLUMNS + 111.0, "Spare copies at");
    }
}

fn helper(canvas: &mut Canvas, words: &Words) {
    let (font, fixed) = (Face::Plain.at(7.0), Face::Fixed.at(7.0));
    let end = canvas.paragraph(0.0, HELPER, WIDTH, font, &words.helper());
    debug_assert!(end <= PAGE_HASH);
    if let Some(hash) = &words.page_hash {
        let (x, y) = (font.width(words::CHECK_PAGE) + 4.0, PAGE_HASH + font.size);
        canvas.text(0.0, y, font, BLACK, words::CHECK_PAGE);
        canvas.text(x, y, fixed, BLACK, hash);
        debug_assert!(x + fixed.width(hash) <= WIDTH);
    }
}

/// A label, and a rule to write on from there to the right margin.
fn blank(canvas: &mut Canvas, x: f32, y: f32, label: &str) {
    let font = Face::Plain.at(7.5);
    canvas.text(x, y, font, MUTED, label);
    let start = x + font.width(label) + if label.is_empty() { 0.0 } else { 4.0 };
    canvas.fill(start, y + 1.0, WIDTH - start, 0.4, MUTED);
}

fn share_box(canvas: &mut Canvas, share: &ShareLine) {
    let (text, white) = (share.to_text(), 5.0 * SHARE_MODULE);
    canvas.frame(0.5, SHARE, WIDTH - 1.0, SHARE_HEIGHT);
    canvas.code(
        white,
        SHARE + white,
        SHARE_MODULE,
        &Code::new(SHARE_SYMBOL, &[&*text]),
    );

    let (left, note) = (SHARE_HEIGHT + 10.0, Face::Plain.at(8.0));
    let name = format!("Share {}: keep it private", share.index());
    heading(canvas, left, SHARE + white, &name);
    canvas.text_to(
        WIDTH - white,
        SHARE + white + 9.0,
        note,
        MUTED,
        words::ABOUT_SHARE,
    );
    canvas.rows(
        [left, SHARE + 42.0],
        Face::Fixed.at(14.0),
        17.0,
        grouped(&text, 7),
    );
    canvas.text(
        left,
        SHARE + SHARE_HEIGHT - white,
        note,
        MUTED,
        words::ALPHABET,
    );
}

/// Stands in the place of a public file that is too large to print.
pub(super) fn draw_missing_file(canvas: &mut Canvas) {
    canvas.text(
        0.0,
        BOTTOM + 28.0,
        Face::Bold.at(15.0),
        BLACK,
        words::MISSING_FILE,
    );
    let font = Face::Plain.at(11.0);
    let end = canvas.paragraph(0.0, BOTTOM + 36.0, WIDTH, font, words::ABOUT_MISSING_FILE);
    for (row, label) in (1u8..).zip(["Its name", "Copies are kept at", "", ""]) {
        blank(canvas, 0.0, end + 24.0 * f32::from(row), label);
    }
}
