//! `share-set`'s armor, and what it undoes of a file's journey.

use std::io::Cursor;

use base64ct::{Base64, Encoding};
use share_set::{Family, Input, Inputs, Part, Run, SplitOptions, Status, Unpacker, split};

use crate::Search;

/// The one share of such a set shows the secret, so looking for one is looking for the other.
fn share(search: &mut Search, secret: &[u8], armor: bool) -> Vec<u8> {
    let options = SplitOptions::new(1, 1).code(Family::Classic);
    let options = options.chunk_size(2000).armor(armor);
    let mut files = [Vec::with_capacity(64 << 10)];
    search.watch("split", || {
        drop(split(secret, &options, &mut files, Run::new()).unwrap())
    });
    files[0].clone()
}

fn watch_recovery(search: &mut Search, operation: &'static str, bytes: &[u8], secret: &[u8]) {
    for seekable in [false, true] {
        let mut found = Vec::with_capacity(64 << 10);
        search.watch(operation, || {
            let parts = match seekable {
                true => Unpacker::new().read_seekable(Cursor::new(bytes)),
                false => Unpacker::new().read(bytes),
            };
            let inputs = parts.unwrap().into_iter().map(|part| match part {
                Part::Whole(input) => input,
                Part::File(file) => file.input(),
                _ => Input::file(&[][..]),
            });
            let outcome = Inputs::open(inputs).combine(&mut found, Run::new());
            outcome.result.unwrap();
        });
        assert!(found == secret, "{operation}");
    }
}

#[test]
fn armor() {
    Search::assert_clean("armor", |search| {
        let secret = search.secret(5001);
        let text = share(search, &secret, true);
        let alphabet = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        let digit = |c: &u8| Some(alphabet.iter().position(|known| known == c)? as u8);
        // Past the header and the first frame, which are no secret, and before the next frame.
        let body = &text[400..2900];
        search.look_for("armor", body);
        search.look_for("digits", &Vec::from_iter(body.iter().filter_map(digit)));

        let wide: Vec<_> = text.iter().flat_map(|&c| [c, 0]).collect();
        let mut slipped = text.clone();
        slipped.remove(1000);
        let armor = str::from_utf8(&text).unwrap();
        let mail = "Content-Transfer-Encoding: quoted-printable\n\n<p>";
        let mail = mail.to_owned() + &armor.replace('=', "=3D").replace('\n', "<br>=\n");
        let rtf = format!("{{\\rtf1 {}}}", armor.replace('\n', "\\par "));
        let swap = |c: &u8| {
            b"yzYZ"
                .iter()
                .position(|key| key == c)
                .map_or(*c, |at| b"zyZY"[at])
        };
        let scanned: Vec<_> = text.iter().map(swap).collect();
        watch_recovery(search, "HTML in a mail", mail.as_bytes(), &secret);
        watch_recovery(search, "RTF", rtf.as_bytes(), &secret);
        watch_recovery(search, "QWERTZ", &scanned, &secret);
        watch_recovery(search, "one block", &text, &secret);
        watch_recovery(search, "UTF-16", &wide, &secret);
        watch_recovery(search, "a lost digit", &[slipped, text].concat(), &secret);
    });
}

#[test]
fn transfers() {
    Search::assert_clean("transfers", |search| {
        let mut secret = search.secret(5001);
        secret[3000..3002].copy_from_slice(b"\r\n");
        let file = share(search, &secret, false);
        let lines: Vec<_> = file.split(|&byte| byte == b'\n').collect();
        let bare = lines
            .iter()
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        let mut bare: Vec<_> = bare.collect();
        bare[lines.len() - 1] = lines[lines.len() - 1];
        for (operation, bytes) in [
            ("LF to CRLF", lines.join(&b"\r\n"[..])),
            ("CRLF to LF", bare.join(&b'\n')),
            (
                "base64",
                Base64::encode(&file, &mut [0; 8000]).unwrap().into(),
            ),
            ("cat", file.repeat(2)),
        ] {
            watch_recovery(search, operation, &bytes, &secret);
        }
    });
}

#[test]
fn what_is_taken_for_a_frame_or_a_header() {
    Search::assert_clean("lookalikes", |search| {
        let mut secret = search.secret(5001);
        secret[500..504].copy_from_slice(&2000u32.to_le_bytes());
        secret[567] = 1;
        let file = share(search, &secret, false);
        let mut damaged = file.clone();
        damaged[300] ^= 1;
        let text = Base64::encode(&file[900..], &mut [0; 8000])
            .unwrap()
            .to_owned();
        let text = format!("-----BEGIN SHAMIR-MOD SHARE-----\n{text}");
        for (operation, bytes) in [
            ("a false frame", &damaged[..]),
            ("a lost start", &file[900..]),
            ("a lost start of armor", text.as_bytes()),
        ] {
            let inputs = [bytes, &file].map(Input::file);
            let reports = search.watch(operation, || Inputs::open(inputs).verify(Run::new()));
            assert_eq!(reports[0].status(), Status::Damaged, "{operation}");
        }
    });
}
