//! Links that still work once a page has left the repository.

use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};

#[derive(clap::Args, Default)]
pub(crate) struct Repository {
    /// Where the repository can be browsed. Without it, links out of a package become plain text
    #[arg(long = "repository", value_name = "URL", value_parser = url)]
    pub(crate) url: Option<String>,
}

fn url(text: &str) -> Result<String> {
    let url = text.trim_end_matches('/').trim_end_matches(".git");
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~:/%".contains(c);
    ensure!(
        url.starts_with("https://") && url.chars().all(is_plain),
        "give the https:// address of the repository's front page, with no user or password"
    );
    Ok(url.into())
}

/// Where the files of one revision can be seen.
pub(crate) struct Links {
    pub(crate) repository: Option<String>,
    /// A tag or a commit.
    pub(crate) revision: String,
    /// The checkout, which must hold whatever a link leads to.
    pub(crate) root: PathBuf,
}

impl Links {
    /// The Markdown of `page`, with each relative link led to the repository unless it `stays`.
    pub(crate) fn rewrite(
        &self,
        page: &Path,
        markdown: &str,
        stays: impl Fn(&Path) -> bool,
    ) -> Result<String> {
        let (mut written, mut in_code) = (String::new(), false);
        for mut line in markdown.split_inclusive('\n') {
            in_code ^= line.trim_start().starts_with("```");
            while !in_code && let Some((before, text, target, after)) = next_link(line) {
                let (path, place) = target.split_at(target.find('#').unwrap_or(target.len()));
                let file = resolve(page, path);
                let is_relative = !path.is_empty() && !path.contains(':');
                ensure!(
                    !is_relative || self.root.join(&file).exists(),
                    "{} links to {target}, which does not exist",
                    page.display()
                );
                written += before;
                written += &match &self.repository {
                    _ if !is_relative || stays(Path::new(&file)) => format!("[{text}]({target})"),
                    Some(url) => format!("[{text}]({url}/blob/{}/{file}{place})", self.revision),
                    None => text.into(),
                };
                line = after;
            }
            written += line;
        }
        Ok(written)
    }
}

/// What stands before the first inline link outside backticks, its two parts, and what follows.
fn next_link(line: &str) -> Option<(&str, &str, &str, &str)> {
    let is_prose = |at: &usize| line[..*at].matches('`').count().is_multiple_of(2);
    let middle = line.match_indices("](").map(|(at, _)| at).find(is_prose)?;
    let start = line[..middle]
        .rmatch_indices('[')
        .map(|(at, _)| at)
        .find(is_prose)?;
    let (target, after) = line[middle + 2..].split_once(')')?;
    Some((&line[..start], &line[start + 1..middle], target, after))
}

/// The path from the repository's root.
fn resolve(page: &Path, link: &str) -> String {
    let mut names = Vec::new();
    for component in page.with_file_name(link).components() {
        match component {
            Component::Normal(name) => names.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => drop(names.pop()),
            _ => {}
        }
    }
    names.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewrite(repository: Option<&str>, markdown: &str) -> Result<String> {
        let links = Links {
            repository: repository.map(|text| url(text).unwrap()),
            revision: "v1".into(),
            root: Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."),
        };
        let stays = |file: &Path| file.ends_with("CHANGELOG.md");
        links.rewrite("crates/gf/README.md".as_ref(), markdown, stays)
    }

    #[test]
    fn a_link_leads_to_the_repository_or_becomes_text() {
        let page = "See [the `[u8]`](../../docs/format.md#header) and [codes](../codes).\n";
        assert_eq!(rewrite(None, page).unwrap(), "See the `[u8]` and codes.\n");
        assert_eq!(
            rewrite(Some("https://example.org/a.git/"), page).unwrap(),
            "See [the `[u8]`](https://example.org/a/blob/v1/docs/format.md#header) and \
             [codes](https://example.org/a/blob/v1/crates/codes).\n"
        );
    }

    #[test]
    fn code_and_links_that_work_are_left_alone() {
        let page =
            "[a](#a) [b](https://example.org) [c](CHANGELOG.md) `f[0](x)`\n```\nf[0](x)\n```\n";
        assert_eq!(rewrite(None, page).unwrap(), page);
    }

    #[test]
    fn dead_links_and_odd_addresses_are_refused() {
        assert!(rewrite(None, "[a](../../docs/none.md)").is_err());
        for bad in [
            "example.org/a",
            "git@example.org:a.git",
            "https://me:key@example.org/a",
        ] {
            assert!(url(bad).is_err(), "{bad}");
        }
    }
}
