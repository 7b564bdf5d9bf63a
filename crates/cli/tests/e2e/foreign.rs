//! `--format gfshare` and `--format vault`.

use base64ct::{Base64, Encoding};

use crate::short::mistyped;
use crate::support::{Dir, LARGE, pattern};

/// What `operator init` prints for the keys in `s`, the second of them altered if asked.
fn init_output(dir: &Dir, altered: bool) -> String {
    let key = |i: usize| dir.text(&format!("s/key.{}.share", 6 - i));
    let line = |i| {
        format!(
            "Unseal Key {i}: {}",
            if altered && i == 2 {
                mistyped(&key(i), 9)
            } else {
                key(i)
            }
        )
    };
    (1..=5).map(line).collect::<String>() + "\nInitial Root Token: hvs.Zm9yIHRlc3RzIG9ubHkgMTIz\n"
}

#[test]
fn gfshare_files_are_raw_and_numbered() {
    let dir = Dir::with_set(LARGE, "-t 3 -n 5 --format gfshare");
    assert_eq!(
        dir.list("s"),
        ["key.001", "key.002", "key.003", "key.004", "key.005"]
    );
    assert_eq!(dir.read("s/key.004").len(), LARGE);
    dir.recovers("--format gfshare s/key.00[135]")
        .says("unverified");
    dir.recovers("--format gfshare -t 3 s/key.00[135]")
        .says("unverified");
    dir.sh("cp s/key.003 other.002").ok();
    dir.refuses(
        1,
        "combine --format gfshare -t 3 s/key.00[12] other.002 -o out",
    )
    .says("s/key.002 and other.002 have the same x")
    .says("named after key and other");
    dir.sh("mv s/key.001 s/key.000; echo notes > s/README").ok();
    assert!(
        !dir.recovers("--format gfshare -t 3 s")
            .says("s/README")
            .stderr
            .contains("unverified")
    );
    dir.refuses(1, "combine s -o out").says("--format gfshare");
    dir.refuses(1, "combine --format gfshare -t 3 s/key.00[23] -o out")
        .says("have 2 of the 3");
    dir.refuses(1, "combine --format gfshare s/key.00[23] gone.004 -o out")
        .says("gone.004");
}

#[test]
fn a_wrong_or_cut_gfshare_file_is_named() {
    let dir = Dir::with_set(LARGE, "-t 3 -n 5 --format gfshare");
    dir.flip("s/key.002", 800_000);
    assert_eq!(
        dir.run("combine --format gfshare -t 3 s -o out --json")
            .ok()
            .flawed(),
        ["s/key.002 2 damaged"]
    );
    assert!(dir.read("out") == pattern(LARGE));
    dir.refuses(1, "combine --format gfshare -t 3 s/key.00[1-4] -o bad")
        .says("disagree");
    dir.edit("s/key.002", |bytes| bytes.truncate(700_000));
    dir.recovers("--format gfshare -t 3 s")
        .says("s/key.002 (share 2): damaged: its length");
    dir.refuses(1, "combine --format gfshare s -o bad")
        .says("s/key.002")
        .says("threshold with -t");
}

#[test]
fn vault_shares_are_base64_with_x_last() {
    let dir = Dir::with_set(32, "-t 3 -n 5 --format vault");
    let share = Base64::decode_vec(dir.text("s/key.4.share").trim_end()).unwrap();
    assert_eq!((share.len(), share[32]), (33, 4));
    dir.write(
        "hex",
        share
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>(),
    );
    dir.recovers("--format vault hex s/key.[12].share")
        .says("unverified");
    dir.write("empty", "");
    dir.refuses(1, "split empty -t 2 -n 3 --format vault -o e")
        .says("empty secret");
    dir.refuses(1, "combine --format vault empty s/key.[12].share -o out")
        .says("empty: foreign");
    dir.write(
        "zero",
        Base64::encode_string(&[&share[..32], &[0]].concat()),
    );
    dir.refuses(1, "combine --format vault zero s/key.[12].share -o out")
        .says("zero line 1: damaged: its x is 0");
}

#[test]
fn an_altered_vault_key_among_five_is_corrected_and_its_line_named() {
    let dir = Dir::with_set(32, "-t 3 -n 5 --format vault");
    dir.write("init", init_output(&dir, true));
    dir.recovers("--format vault -t 3 init")
        .says("init line 2 (share 4): damaged");
    dir.write(
        "init",
        init_output(&dir, true) + "Vault initialized with 5 key shares and a key threshold of 3.",
    );
    dir.recovers("--format vault - < init")
        .says("standard input line 2");
    dir.refuses(1, "combine --format vault -t 2 init -o out")
        .says("says 3");
}

#[test]
fn vault_json_brings_its_threshold() {
    let dir = Dir::with_set(32, "-t 3 -n 5 --format vault");
    let keys: Vec<String> = (1..=5)
        .map(|i| dir.text(&format!("s/key.{i}.share")).trim_end().into())
        .collect();
    let json = |keys: &[String]| {
        format!(
            "{:#}",
            serde_json::json!({"unseal_keys_b64": keys, "unseal_threshold": 3})
        )
    };
    dir.write("init.json", json(&keys));
    assert_eq!(
        dir.run("combine --format vault init.json -o out --json")
            .ok()
            .json()["verified"],
        true
    );
    assert_eq!(dir.read("out"), pattern(32));
    dir.write("init.json", json(&keys[..2]));
    dir.refuses(1, "combine --format vault init.json -o few")
        .says("have 2 of the 3");
}

#[test]
fn foreign_shares_reshare_into_a_signed_set() {
    let dir = Dir::with_set(32, "-t 3 -n 5 --format vault");
    dir.write("init", init_output(&dir, false));
    dir.run("reshare --format vault init -t 2 -n 3 --short -o r")
        .ok()
        .says("unverified");
    dir.recovers("r/secret.[13].share r/secret.public");

    let dir = Dir::with_set(LARGE, "-t 3 -n 5 --format gfshare");
    dir.flip("s/key.005", 800_000);
    dir.run("reshare --format gfshare --from-threshold 3 s -t 2 -n 2 -o r")
        .ok()
        .says("s/key.005");
    dir.recovers("r/key.[12].share r/key.public");
    dir.refuses(
        1,
        "reshare --format gfshare --from-threshold 3 s/key.00[2-5] -t 2 -n 2 -o bad",
    )
    .says("disagree");
}

#[test]
fn vault_keys_that_fill_their_last_line_get_a_warning() {
    let dir = Dir::with_set(95, "-t 2 -n 3 --format vault");
    dir.sh("fold -w 64 s/* > mail").ok();
    dir.refuses(1, "combine --format vault -t 2 mail -o out")
        .says("if a key runs over several lines, join them");
    dir.sh("fold -w 64 s/key.[12].share > mail").ok();
    let unchecked = dir.run("combine --format vault mail -o out");
    assert!(
        unchecked.stderr.contains("join them"),
        "{}",
        unchecked.stderr
    );

    // Spare shares that agree show that the lines were whole keys.
    let dir = Dir::with_set(47, "-t 2 -n 3 --format vault");
    dir.sh("cat s/* > mail").ok();
    assert!(
        !dir.recovers("--format vault -t 2 mail")
            .stderr
            .contains("warning")
    );
}

#[test]
fn a_single_vault_key_is_written_and_read_whole() {
    let dir = Dir::with_set(32, "-t 1 -n 1 --format vault");
    assert_eq!(
        dir.text("s/key.1.share"),
        Base64::encode_string(&pattern(32)) + "\n"
    );
    dir.recovers("--format vault -t 1 s");
    dir.refuses(1, "combine --format vault s -o out")
        .says("give -t 1");
    dir.run("reshare --format vault --from-threshold 1 s -t 2 -n 2 -o r")
        .ok();
    dir.recovers("r");

    dir.write(
        "old",
        Base64::encode_string(&[pattern(32), vec![1]].concat()),
    );
    assert!(
        !dir.recovers("--format vault -t 1 old")
            .stderr
            .contains("either")
    );
    dir.write("key", [pattern(31), vec![1]].concat());
    dir.write("both", Base64::encode_string(&dir.read("key")));
    dir.recovers("--format vault -t 1 both")
        .says("could be either");
}

#[test]
fn a_renamed_gfshare_file_is_used_or_stops_the_rest() {
    let dir = Dir::with_set(100, "-t 3 -n 3 --format gfshare");
    // The secret itself, a copy of a share and a checksum are no lost shares.
    dir.sh("cp key s; cp s/key.001 s/key.001.bak; echo 1 > s/key.001.sum; : > s/.keep")
        .ok();
    dir.recovers("--format gfshare s");
    dir.sh("mv s/key.002 's/key.002 (1).txt'").ok();
    dir.recovers("--format gfshare s").says("taken for share 2");
    dir.sh("mv s/key.002* s/bob").ok();
    dir.refuses(1, "combine --format gfshare s -o out")
        .says("s/bob");
    dir.sh("head -c 50 s/bob > s/key.002.part; rm s/bob").ok();
    dir.refuses(1, "combine --format gfshare s -o out")
        .says("s/key.002.part");

    let dir = Dir::with_set(0, "-t 2 -n 2 --format gfshare");
    dir.recovers("--format gfshare s");
}

#[test]
fn what_cannot_be_read_is_named_with_its_remedy_in_every_format() {
    let sealed = |start: &[u8]| [start, &pattern(300)].concat();
    let cases = [
        (sealed(b"age-encryption.org/v1\n"), "with age; decrypt"),
        (sealed(b"\x85\x01\x0c\x03"), "with PGP; decrypt"),
        (b"1-8b2f03d1c4a7\n2-03d1c4a78b2f\n".into(), "ssss-combine"),
        (
            "duckling enlarge academic academic ".repeat(5).into(),
            "SLIP-39",
        ),
        (Vec::new(), "empty"),
        (sealed(b"PK\x03\x04"), "unzip"),
        (sealed(b"7z\xbc\xaf\x27\x1c"), "7z x"),
        (sealed(b"Rar!\x1a\x07\x01\0"), "unrar"),
        (sealed(b"\xfd7zXZ\0"), "xz -d"),
        (sealed(b"\x28\xb5\x2f\xfd"), "zstd -d"),
        (sealed(b"BZh91AY&SY"), "bzip2 -d"),
        (sealed(b"\x1f\x8b\x08\0"), "gzip -d"),
        (sealed(b"\xff\xd8\xff\xe0"), "picture"),
        (sealed(b"%PDF-1.7\n"), "pdftotext"),
        (sealed(b"bplist00\\NSURLNameKey"), "iCloud"),
        (
            format!(
                "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 9\n",
                "4d7a".repeat(16)
            )
            .into(),
            "Git LFS",
        ),
        (vec![0; 32], "zeros"),
        (vec![0; 100_000], "zeros"),
    ];
    for format in ["", "--format vault", "--format gfshare"] {
        let dir = Dir::with_set(32, &format!("-t 3 -n 3 {format}"));
        let first = format!("s/{}", dir.list("s")[0]);
        for (bytes, words) in &cases {
            dir.write(&first, bytes);
            dir.refuses(1, &format!("combine {format} s -o out"))
                .says(words);
            dir.sh(&format!("cat {first} | shamir-mod combine {format} -"))
                .exits(1)
                .says(words);
        }
    }
    // Ciphertexts under the names of gfshare's files all have one length.
    let dir = Dir::with_secret(0);
    dir.write("k.001", &cases[0].0);
    dir.write("k.002", &cases[0].0);
    dir.refuses(1, "combine --format gfshare k.00[12] -o out")
        .says("decrypt");
    assert_eq!(
        dir.run("combine --format gfshare -t 1 k.001").ok().stdout,
        cases[0].0
    );

    let dir = Dir::with_set(32, "-t 3 -n 3 --format vault");
    dir.write("s/key.1.share.gpg", &cases[1].0);
    dir.recovers("--format vault s");
}

#[test]
fn verify_checks_foreign_shares_against_spare_ones_and_writes_no_secret() {
    for (format, second) in [("vault", "s/key.2.share"), ("gfshare", "s/key.002")] {
        let dir = Dir::with_set(32, &format!("-t 3 -n 5 --format {format}"));
        let verify = format!("verify --format {format} -t 3");
        let listing = dir
            .refuses(0, &format!("{verify} s"))
            .prints("(share 5): ok")
            .stdout;
        assert!(listing.is_ascii() && !listing.contains(&0));
        assert_eq!(
            dir.run(&format!("{verify} s --json")).json()["verified"],
            true
        );
        dir.refuses(1, &format!("{verify} s/*[123]*"))
            .says("no share is spare");
        dir.refuses(2, &format!("verify --format {format} s"))
            .says("-t");
        match format {
            "vault" => dir.write(second, mistyped(&dir.text(second), 9)),
            _ => dir.flip(second, 9),
        }
        assert_eq!(
            dir.run(&format!("{verify} s --json")).exits(1).flawed(),
            [format!("{second} 2 damaged")]
        );
        dir.refuses(1, &format!("{verify} s/*[1234]*"))
            .says("disagree");
    }
}

#[test]
fn parts_and_placeholders_are_known_by_their_names_in_every_format() {
    for format in ["", "--format vault", "--format gfshare"] {
        for (ends, words) in [
            ([".001", ".002"], "join"),
            ([".aa", ".ab"], "join"),
            ([".part1", ".part2"], "join"),
            ([".nextcloud", ".owncloud"], "placeholder of Nextcloud"),
        ] {
            let dir = Dir::with_set(32, &format!("-t 3 -n 3 {format}"));
            let first = format!("s/{}", dir.list("s")[0]);
            let bytes = dir.read(&first);
            let (head, tail) = match words {
                "join" => bytes.split_at(bytes.len() / 2),
                _ => (&b" "[..], &b" "[..]),
            };
            dir.write(&format!("{first}{}", ends[0]), head);
            dir.write(&format!("{first}{}", ends[1]), tail);
            dir.sh(&format!("rm {first}")).ok();
            // The parts of a small signed share are used for what they hold.
            match (format, words) {
                ("", "join") => dir.recovers("s"),
                _ => dir.refuses(1, &format!("combine {format} s -o out")),
            }
            .says(words);
        }
    }
}

#[test]
fn the_parts_of_an_archive_are_no_gfshare_files_but_its_copies_are() {
    let dir = Dir::with_secret(0);
    dir.write("key", [&b"7z\xbc\xaf\x27\x1c"[..], &pattern(94)].concat());
    dir.sh("cp key a.7z.001").ok();
    dir.write("a.7z.002", pattern(100));
    dir.refuses(1, "combine --format gfshare a.7z.00[12] -o out")
        .says("join");
    dir.sh("cp key a.7z.002").ok();
    dir.recovers("--format gfshare a.7z.00[12]");
}

#[test]
fn horcrux_files_state_their_threshold_before_a_binary_body() {
    let dir = Dir::with_set(32, "-t 3 -n 3 --format vault");
    for i in 1..=3 {
        let key = dir.text(&format!("s/key.{i}.share"));
        let header = format!(
            "# THIS FILE IS A HORCRUX.\n-- HEADER --\n\
             {{\"index\":{i},\"threshold\":3,\"keyFragment\":\"{}\"}}\n-- BODY --\n",
            key.trim_end()
        );
        dir.write(
            &format!("h{i}"),
            [header.as_bytes(), &pattern(9000)].concat(),
        );
    }
    dir.refuses(1, "combine --format vault h1 h2 -o out")
        .says("2 of the 3");
    dir.recovers("--format vault h1 h2 h3").says("horcrux bind");
}

#[test]
fn only_what_may_have_been_a_share_asks_for_the_threshold() {
    for format in ["--format vault", "--format gfshare"] {
        let dir = Dir::with_set(32, &format!("-t 3 -n 3 {format}"));
        let starting = |magic: &[u8]| [magic, &pattern(300)].concat();
        dir.write("s/key", starting(b"PK\x03\x04"));
        dir.write("s/instructions.pdf", starting(b"%PDF-1.7"));
        dir.write("s/snap.gz", starting(b"\x1f\x8b\x08"));
        dir.write("s/IMG_1.png", starting(b"\x89PNG"));
        dir.write("s/IMG_2.png", starting(b"\x89PNG"));
        dir.write("s/Vault UI.url", "[InternetShortcut]\nURL=x\n");
        dir.recovers(&format!("{format} s")).says("snap.gz");
        for (name, magic) in [("s/key.4.png", b"\x89PNG"), ("s/key.4.zip", b"PK\x03\x04")] {
            dir.write(name, starting(magic));
            dir.refuses(1, &format!("combine {format} s -o out"))
                .says(name);
            dir.sh(&format!("rm {name}")).ok();
        }
    }
    let dir = Dir::with_set(32, "-t 3 -n 3 --format vault");
    dir.sh("cat s/* > keys.paper").ok();
    dir.recovers("--format vault keys.paper");
    let keys = dir.text("keys.paper");
    let keys: Vec<_> = keys.lines().collect();
    let json = serde_json::json!({"doc_id": 7, "unseal_keys_b64": keys});
    dir.write("keys.json", json.to_string());
    dir.recovers("--format vault keys.json");
    let id = "1BxiMVs0XRA5nFMdKvBdBZjgmUUqptlbs74OgvE2upmz";
    let json = serde_json::json!({"doc_id": id, "resource_id": format!("document:{id}")});
    dir.write("s/notes.gdoc", json.to_string());
    dir.recovers("--format vault s").says("Google Drive");
}

#[test]
fn the_headers_of_a_tar_are_no_part_of_the_keys_in_it() {
    let dir = Dir::with_set(32, "-t 3 -n 5 --format vault");
    dir.sh("tar -cf keys.tar s").ok();
    dir.recovers("--format vault -t 3 keys.tar").says("confirm");
}

#[test]
fn vault_keys_in_a_tar_may_each_have_their_own_encoding() {
    let dir = Dir::with_set(32, "-t 3 -n 3 --format vault");
    let spellings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            text.chars()
                .map(u32::from)
                .flat_map(u32::to_le_bytes)
                .collect()
        },
    ];
    for chosen in [[1, 1, 1], [2, 2, 2], [3, 3, 3], [0, 1, 2]] {
        for (start, end) in [("\u{feff}", "\r\n"), ("\u{feff}", ""), ("", "\n")] {
            for (holder, spelling) in (1..).zip(chosen) {
                let key = dir.text(&format!("s/key.{holder}.share"));
                let text = format!("{start}{}{end}", key.trim());
                dir.write(&format!("{holder}.txt"), spellings[spelling](&text));
            }
            dir.sh("tar -cf keys.tar 1.txt 2.txt 3.txt").ok();
            dir.recovers("--format vault keys.tar");
        }
    }
}
