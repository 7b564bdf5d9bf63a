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
