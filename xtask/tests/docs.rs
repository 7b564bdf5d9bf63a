//! The manual's pointers into the tree lead somewhere.

use std::{
    fs,
    path::{Path, PathBuf},
};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[test]
fn the_table_of_the_paper_names_real_code_and_tests() {
    let page = fs::read_to_string(root().join("docs/scheme.md")).unwrap();
    let rows = page
        .lines()
        .filter(|line| line.starts_with('|') && line.contains(".rs`"));
    let (mut source, mut found) = (String::new(), 0);
    for quoted in rows.flat_map(|row| row.split('`').skip(1).step_by(2)) {
        if quoted.ends_with(".rs") {
            source = fs::read_to_string(root().join("crates").join(quoted)).expect(quoted);
        } else {
            let defined = |kind| source.contains(&format!("{kind} {quoted}"));
            assert!(
                defined("fn") || defined("struct"),
                "{quoted} is not defined there"
            );
            found += 1;
        }
    }
    assert!(found > 30);
}

#[test]
fn the_auditor_is_led_through_the_trusted_files_and_they_stay_short() {
    let src = root().join("crates/share-set/src");
    let roots = ["format", "write", "recover", "io/workers.rs"];
    let (mut left, mut trusted) = (Vec::from(roots.map(|name| src.join(name))), Vec::new());
    while let Some(path) = left.pop() {
        if path.is_dir() {
            left.extend(fs::read_dir(path).unwrap().map(|e| e.unwrap().path()));
        } else if !path.ends_with("tests.rs") {
            trusted.push(path);
        }
    }
    let lines = |path| {
        let source = fs::read_to_string(path).unwrap();
        let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        code.lines().count()
    };
    let total: usize = trusted.iter().map(lines).sum();
    assert!(total < 4500, "the trusted files have {total} lines");

    let page = fs::read_to_string(root().join("docs/security.md")).unwrap();
    let (_, order) = page.split_once("## Reading the code").unwrap();
    let rows = order.lines().filter(|line| line.starts_with('|'));
    let files = rows.flat_map(|row| row.split('`').filter(|word| word.ends_with(".rs")));
    let mut named = Vec::from_iter(files.map(|file| src.join(file)));
    trusted.retain(|path| !path.ends_with("mod.rs"));
    named.sort();
    trusted.sort();
    assert_eq!(named, trusted);
}
