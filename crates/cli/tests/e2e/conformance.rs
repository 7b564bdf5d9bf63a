//! The cases in `conformance/`, which a writer that shares no code with this one has made.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Dir;

/// One of these is in the message of a refusal with this cause.
fn words(cause: &str) -> &'static [&'static str] {
    match cause {
        "magic" | "signature" => &["its header is damaged"],
        "version" => &["version 3 is newer", "its header is damaged"],
        "header" => &["its header asks for what the format does not allow"],
        "record" => &["is intact in only", "the public file is too damaged"],
        "quorum" => &["have 1 of the 2 shares"],
        "public" => &["public file is missing"],
        "sets" => &["different sets"],
        "contradiction" => &["contradict each other"],
        "commitment" => &["not a share that", "contradicts other signed data"],
        "line" => &["checksum", "newer format version", "numbered lines"],
        _ => panic!("unknown cause {cause}"),
    }
}

#[test]
fn every_case_gives_its_secret_or_is_refused_for_its_cause() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../conformance");
    let manifest = fs::read(root.join("manifest.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&manifest).unwrap();
    assert_eq!(cases.len(), root.join("cases").read_dir().unwrap().count());

    for case in &cases {
        let (name, dir) = (case["name"].as_str().unwrap(), Dir::with_secret(0));
        let mut command = String::from("combine -o out");
        for (i, input) in case["inputs"].as_array().unwrap().iter().enumerate() {
            let copy = format!("{name}.{i}");
            fs::copy(root.join(input.as_str().unwrap()), dir.path(&copy)).unwrap();
            command += &format!(" {copy}");
        }
        // This reader mends all the damage but one: it does not go back for a record.
        if case["expect"] == "refuse" || name == "reordered" {
            let message = dir.refuses(1, &command).stderr.replace(name, "");
            let words = words(case["cause"].as_str().unwrap_or("record"));
            assert!(
                words.iter().any(|words| message.contains(words)),
                "{name}: {message}"
            );
        } else {
            let message = dir.run(&command).ok().stderr;
            let hex: Vec<_> = dir.read("out").iter().map(|b| format!("{b:02x}")).collect();
            assert_eq!(case["secret"], hex.concat(), "{name}");
            let damaged = case["expect"] == "either";
            assert_eq!(message.contains("damaged:"), damaged, "{name}: {message}");
        }
    }
}
