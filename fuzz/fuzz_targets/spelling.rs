//! Armor, base64, mail, markup, layouts, text mode and `cat`. Any bytes at all must be taken apart in
//! the same way from a stream and from a file. A true set must come back from what is harmless, and
//! never come back wrong.

#![no_main]

use std::io::Cursor;

use shamir_mod_fuzz::{
    Result, Unstructured, noise, reading::run, rewind_entropy, several, take, write_seeds,
};
use share_set::{Input, Inputs, Outcome, Part, Problem, Report, SplitOptions, Unpacker, split};

libfuzzer_sys::fuzz_target!(init: write_seeds(seeds()), |data: &[u8]| {
    rewind_entropy();
    match data {
        [0, bytes @ ..] => {
            let [streamed, sought] = [false, true].map(|seekable| combine(&[bytes], seekable));
            assert!(streamed.1 == sought.1 && problems(&streamed.0) == problems(&sought.0));
            Inputs::open([Input::file(bytes)]).verify(run());
        }
        _ => drop(journey(&mut Unstructured::new(data))),
    }
});

fn problems(outcome: &Outcome<u64>) -> Vec<&[Problem]> {
    outcome.reports.iter().map(Report::problems).collect()
}

fn combine(inputs: &[impl AsRef<[u8]>], seekable: bool) -> (Outcome<u64>, Vec<u8>) {
    let (mut unpacker, mut written) = (Unpacker::new(), Vec::new());
    let parts = inputs.iter().flat_map(|bytes| {
        let parts = match seekable {
            true => unpacker.read_seekable(Cursor::new(bytes.as_ref())),
            false => unpacker.read(bytes.as_ref()),
        };
        parts.inspect(|parts| assert!(!parts.is_empty())).unwrap()
    });
    let inputs = parts.filter_map(|part| match part {
        Part::Whole(input) => Some(input),
        Part::File(file) => Some(file.input()),
        Part::Line(line) => Some(Input::typed(line)),
        _ => None,
    });
    (Inputs::open(inputs).combine(&mut written, run()), written)
}

/// The files and lines of a set at 2-of-3.
fn set(mode: u8, armor: bool, secret: &[u8]) -> Vec<Vec<u8>> {
    let options = SplitOptions::new(2, 3).armor(armor).chunk_size(120);
    let options = match mode % 4 {
        0 => options,
        1 => options.local_repair(true),
        2 => options.short(true),
        _ => options.spread(true),
    };
    let mut files = vec![Vec::new(); options.files().unwrap().len()];
    let dealt = split(secret, &options, &mut files, run()).unwrap();
    let lines = dealt.lines().iter();
    files.extend(lines.map(|line| format!("{}\n", *line.to_text()).into()));
    files
}

fn with_line_ends(bytes: &[u8], end: &str) -> Vec<u8> {
    let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
    lines.join(end.as_bytes())
}

/// What a text may go through unharmed, but for a change of its encoding.
fn reflow(input: &mut Unstructured<'_>, text: &[u8]) -> Result<Vec<u8>> {
    let ends = [
        "\n", "\r\n", "\r", " ", "", "\n> ", "\n\n\t", "\u{a0}", "\u{2028}",
    ];
    if input.arbitrary()? {
        return Ok(with_line_ends(text, input.choose(&ends)?));
    }
    let lines: Vec<_> = text.chunks(input.int_in_range(1..=100)?).collect();
    Ok(lines.join(&b'\n'))
}

/// How many ways [`saved`] knows.
const WAYS: u8 = 6;

/// A text of ASCII as a program saves it or a scanner types it, with markup every `width` bytes.
fn saved(text: &[u8], way: u8, width: usize) -> Vec<u8> {
    let spelled = |[head, cut, tail]: [&str; 3], spell: &dyn Fn(u8) -> Option<String>| {
        let spell = |&c: &u8| spell(c).unwrap_or_else(|| char::from(c).into());
        let pieces = text
            .chunks(width)
            .map(|piece| piece.iter().map(spell).collect());
        [head, &pieces.collect::<Vec<String>>().join(cut), tail].concat()
    };
    let typed = |keys: &str, arrive: &str| {
        let key = |c| Some(arrive.chars().nth(keys.find(char::from(c))?)?.into());
        spelled([""; 3], &key)
    };
    let mail = "Content-Transfer-Encoding: quoted-printable\r\n\r\n";
    let text = match way % WAYS {
        0 => spelled([mail, "=\r\n", ""], &|c| {
            b"=\r\n".contains(&c).then(|| format!("={c:02X}"))
        }),
        1 => spelled(
            ["<html><style>p{}</style><p>", "<wbr><b a='>'>", "</p>"],
            &|c| match c {
                b'\n' => Some("<br>".into()),
                _ => b"+>".contains(&c).then(|| format!("&#{c};")),
            },
        ),
        2 => spelled(["{\\rtf1{\\fonttbl A;}", "{\\*\\x y}\\b\n", "}"], &|c| {
            b"-\r\n".contains(&c).then(|| format!("\\'{c:02x}"))
        }),
        3 => spelled([""; 3], &|_| None)
            .replace("ff", "ﬀ")
            .replace("fl", "ﬂ"),
        4 => typed("yzYZ-/+=", "zyZYß-`´"),
        _ => typed("aqzwmAQZWM1234567890-/", "qawz,QAWZ?&é\"'(-è_çà)!"),
    };
    text.into()
}

fn journey(input: &mut Unstructured<'_>) -> Result<()> {
    let (armor, secret) = (input.arbitrary()?, noise(0, input.int_in_range(0..=400)?));
    let mut files = set(input.arbitrary()?, armor, &secret);
    if armor && input.arbitrary()? {
        for file in &mut files {
            *file = saved(file, input.arbitrary()?, input.int_in_range(1..=100)?);
        }
        return recover(input, files, &secret);
    }
    for file in &mut files {
        *file = match file.is_ascii() {
            true => reflow(input, file)?,
            false if input.arbitrary()? => with_line_ends(file, "\r\n"),
            false => continue,
        };
    }
    let mut inputs: Vec<Vec<u8>> = Vec::new();
    while !files.is_empty() {
        let file = take(input, &mut files)?;
        match inputs.last_mut() {
            Some(last) if input.arbitrary()? => last.extend(file),
            _ => inputs.push(file),
        }
    }
    recover(input, inputs, &secret)
}

/// Recovers from the inputs, perhaps in another encoding and after damage.
fn recover(input: &mut Unstructured<'_>, mut inputs: Vec<Vec<u8>>, secret: &[u8]) -> Result<()> {
    for bytes in &mut inputs {
        if let (Ok(text), true) = (str::from_utf8(bytes), input.arbitrary()?) {
            let units = "\u{feff}".encode_utf16().chain(text.encode_utf16());
            *bytes = units.flat_map(u16::to_le_bytes).collect();
        }
    }
    let damage = several(input, 3, |input| {
        let victim = input.choose_index(inputs.len())?;
        let bytes = &mut inputs[victim];
        let at = input.choose_index(bytes.len())?;
        let end = bytes.len().min(at + input.int_in_range(0..=70)?);
        bytes.splice(at..end, several(input, 5, |input| input.arbitrary())?);
        Ok(())
    })?;
    let (outcome, written) = combine(&inputs, input.arbitrary()?);
    assert!(secret.starts_with(&written), "wrong bytes");
    match outcome.result {
        Ok(_) => assert!(written == secret),
        Err(error) => assert!(!damage.is_empty(), "{error}"),
    }
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    rewind_entropy();
    let mut seeds: Vec<_> = (0..100).map(|seed| noise(seed, 60)).collect();
    for (mode, armor) in (0..4).flat_map(|mode| [(mode, false), (mode, true)]) {
        let all = set(mode, armor, b"a secret").concat();
        let ways = (0..WAYS).filter(|_| armor);
        seeds.extend(ways.map(|way| [vec![0], saved(&all, way, 40)].concat()));
        seeds.extend([with_line_ends(&all, "\r\n"), all].map(|all| [vec![0], all].concat()));
    }
    seeds
}
