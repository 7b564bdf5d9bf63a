//! `kit`, in a binary that has no page of its own.

use sha2::{Digest, Sha256};

use crate::support::Dir;

/// As much of the recovery page as `--page` looks at.
const PAGE: &str = "<!doctype html>\n<title>Recover a secret</title><p>shamir-mod recovery page 0.1.0.</p>\n\
    <script type=\"application/octet-stream\" id=\"program\">eJw=</script>\n</html>\n";

fn with_page(len: usize) -> Dir {
    let dir = Dir::with_secret(len);
    dir.write("page", PAGE);
    dir
}

fn sheet(dir: &Dir, name: &str) -> String {
    String::from_utf8_lossy(&dir.read(name)).into_owned()
}

#[test]
fn a_kit_has_sheets_and_the_page_and_no_share_file() {
    let dir = with_page(32);
    let json = dir
        .run("kit key -t 2 -n 3 -o k --page page --json")
        .ok()
        .json();
    assert_eq!(
        dir.list("k"),
        [
            "README.txt",
            "format.md",
            "key.1.pdf",
            "key.2.pdf",
            "key.3.pdf",
            "recover.html"
        ]
    );
    assert_eq!(json["written"].as_array().unwrap().len(), 6);
    assert_eq!(dir.text("k/recover.html"), PAGE);
    assert_eq!(
        dir.text("k/format.md"),
        include_str!("../../../../docs/format.md")
    );
    dir.recovers("k/key.1.pdf k/key.3.pdf");
    dir.run("verify k").ok();
    dir.run("combine k/key.2.pdf k/README.txt").exits(1);

    let hash = String::from_iter(
        Sha256::digest(PAGE)
            .iter()
            .map(|byte| format!("{byte:02x}")),
    );
    assert_eq!(json["page_sha256"], hash);
    assert!(
        sheet(&dir, "k/key.2.pdf")
            .replace(' ', "")
            .contains(&hash[..32])
    );
    let version = format!("shamir-mod {}", env!("CARGO_PKG_VERSION"));
    dir.run("--version").ok().prints(&version);
    assert!(sheet(&dir, "k/key.2.pdf").contains(&version));
    let text = dir.text("k/README.txt");
    for word in ["Print.", "Try.", "Hand out.", "Delete.", &hash] {
        assert!(text.contains(word), "{word}");
    }
}

#[test]
fn without_the_page_nothing_promises_it() {
    let dir = Dir::with_secret(32);
    dir.run("kit - -t 2 -n 2 -o k < key")
        .ok()
        .says("--page FILE");
    assert_eq!(
        dir.list("k"),
        ["README.txt", "format.md", "secret.1.pdf", "secret.2.pdf"]
    );
    assert!(!(sheet(&dir, "k/secret.1.pdf") + &dir.text("k/README.txt")).contains("recover.html"));
}

#[test]
fn past_the_size_of_paper_the_public_file_is_written() {
    for (len, fits) in [(8 << 10, true), ((8 << 10) + 1, false), (3 << 20, false)] {
        let dir = with_page(len);
        let ran = dir.run("kit key -t 2 -n 3 -o k --page page").ok();
        assert_eq!(ran.stderr.contains("public file must be kept"), !fits);
        assert_eq!(dir.list("k").len(), 7 - usize::from(fits));
        let public = if fits { "" } else { "k/key.public" };
        dir.recovers(&format!("k/key.2.pdf k/key.3.pdf {public}"));
    }
}

#[test]
fn bad_input_writes_nothing() {
    let dir = with_page(32);
    dir.refuses(1, "kit - -t 2 -n 3 -o k")
        .says("the secret is empty");
    dir.refuses(2, "kit key -t 4 -n 3 -o k");
    for (page, cause) in [
        ("<html></html>".into(), "some other file"),
        (PAGE.replace("eJw=", "{{program}}"), "source"),
        (PAGE.replace("doctype", "DOCTYPE"), "rewritten"),
        (PAGE.replace("</html>", ""), "cut short"),
        (
            format!("{PAGE}<!-- sha256 {} -->\n", "0".repeat(64)),
            "damaged",
        ),
    ] {
        dir.write("other", page);
        let ran = dir.refuses(1, "kit key -t 2 -n 3 -o k --page other");
        ran.says("not the recovery page").says(cause);
    }
    dir.run("kit key -t 2 -n 3 -o k").ok();
    dir.sh("rm k/README.txt").ok();
    let before = dir.list("k");
    dir.run("kit key -t 2 -n 3 -o k --name second")
        .exits(1)
        .says("already has a kit");
    assert_eq!(dir.list("k"), before);
    dir.run("kit key -t 2 -n 2 -o k --force")
        .ok()
        .says("not part of the new kit: k/key.3.pdf");
}

#[test]
fn the_other_commands_lead_the_way() {
    let dir = with_page(1 << 20);
    dir.run("split -h").ok().prints("shamir-mod kit");
    let ran = dir.run("split key -t 3 -n 5 -o big").ok();
    assert!(
        ran.stderr.starts_with("This will write 8.39 MB"),
        "{}",
        ran.stderr
    );
    dir.run("split page -t 2 -n 2 --short -o s").ok();
    for holder in [1, 2] {
        let ran = dir.run(&format!(
            "sheets s/*.{holder}.share s/*.public -o p --page page"
        ));
        assert!(
            ran.ok()
                .stderr
                .ends_with("delete the PDFs and the share files.\n")
        );
    }
    assert_eq!(
        dir.list("p"),
        ["format.md", "page.1.pdf", "page.2.pdf", "recover.html"]
    );
}
