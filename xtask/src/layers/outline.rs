//! What one source file imports and defines, read from its tokens, those in macros included.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// The names from the crate's root down to a module or an item.
pub(super) type Names = Vec<String>;

pub(super) struct Outline {
    /// Relative to `src/`.
    pub(super) file: PathBuf,
    pub(super) module: Names,
    /// Whether the file opens with `//!`.
    pub(super) is_described: bool,
    /// Each path that starts with `crate` or `super`, with its line.
    pub(super) imports: Vec<(usize, Names)>,
    /// Each struct, enum, union, trait and alias, with its line.
    pub(super) types: Vec<(usize, Names)>,
}

impl Outline {
    pub(super) fn new(file: &Path, source: &str) -> Result<Self> {
        let stem = file.with_extension("");
        let mut module: Names = stem.iter().map(|s| s.to_string_lossy().into()).collect();
        if stem.ends_with("mod") || module == ["lib"] || module == ["main"] {
            module.pop();
        }
        let mut outline = Self {
            file: file.into(),
            module: module.clone(),
            is_described: source.starts_with("//!"),
            imports: Vec::new(),
            types: Vec::new(),
        };
        let tokens = source.parse();
        let tokens = tokens.map_err(|error| anyhow!("{}: {error}", file.display()))?;
        outline.walk(tokens, &module, true);
        Ok(outline)
    }

    /// Outside the top level of a module, `type` is taken for an associated type.
    fn walk(&mut self, tokens: TokenStream, module: &[String], is_top_level: bool) {
        use TokenTree::{Group, Ident};
        let tokens = Vec::from_iter(tokens);
        let mut rest = &tokens[..];
        while let [first, after @ ..] = rest {
            let line = first.span().start().line;
            rest = match rest {
                [Ident(word), Ident(name), Group(body), after @ ..] if word == "mod" => {
                    let inner = [module, &[name.to_string()]].concat();
                    self.walk(body.stream(), &inner, true);
                    after
                }
                [Ident(word), Ident(name), after @ ..]
                    if ["struct", "enum", "union", "trait"]
                        .iter()
                        .any(|w| word == w)
                        || (is_top_level && word == "type") =>
                {
                    let path = [module, &[name.to_string()]].concat();
                    self.types.push((line, path));
                    after
                }
                [Ident(word), after @ ..]
                    if (word == "crate" || word == "super") && past_colons(after).is_some() =>
                {
                    self.path(rest, module.to_vec())
                }
                [Group(group), after @ ..] => {
                    self.walk(group.stream(), module, false);
                    after
                }
                _ => after,
            };
        }
    }

    /// Reads the path, or the tree of a `use`, that continues `names`. Returns what follows it.
    fn path<'a>(&mut self, tokens: &'a [TokenTree], mut names: Names) -> &'a [TokenTree] {
        let [first, after @ ..] = tokens else {
            return tokens;
        };
        match (first, first.to_string().as_str()) {
            (TokenTree::Group(group), _) if group.delimiter() == Delimiter::Brace => {
                self.branches(group, &names);
                return after;
            }
            (_, "crate") => names.clear(),
            (_, "super") => drop(names.pop()),
            (_, "self") => {}
            (_, name) => names.push(name.into()),
        }
        if let Some(more) = past_colons(after) {
            return self.path(more, names);
        }
        self.imports.push((first.span().start().line, names));
        after
    }

    fn branches(&mut self, group: &Group, names: &Names) {
        let tokens = Vec::from_iter(group.stream());
        for branch in tokens.split(|token| is_mark(token, ',')) {
            self.path(branch, names.clone());
        }
    }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn past_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let (colons, after) = tokens.split_at_checked(2)?;
    colons.iter().all(|c| is_mark(c, ':')).then_some(after)
}
