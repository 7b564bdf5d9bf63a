//! What one source file imports and defines, read from its tokens, those in macros included.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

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
    /// Each other path, with its line, as if it started with `self`.
    pub(super) relative: Vec<(usize, Names)>,
    /// Each name that a `use` brings into a module, `*` among them, and what it stands for.
    pub(super) bindings: Vec<(Names, Names)>,
    /// Each module written inside the file.
    pub(super) inner: Vec<Names>,
    /// Each function, constant and static at the top level of a module.
    pub(super) values: Vec<Names>,
    /// The lines of each `mod tests`.
    pub(super) tests: Vec<RangeInclusive<usize>>,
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
            relative: Vec::new(),
            bindings: Vec::new(),
            inner: Vec::new(),
            values: Vec::new(),
            tests: Vec::new(),
        };
        let tokens = source.parse();
        let tokens = tokens.map_err(|error| anyhow!("{}: {error}", file.display()))?;
        outline.walk(tokens, &module, true);
        Ok(outline)
    }

    /// Outside the top level of a module, `type` is taken for an associated type.
    fn walk(&mut self, tokens: TokenStream, module: &[String], is_top_level: bool) {
        use TokenTree::{Group, Ident, Punct};
        let tokens = Vec::from_iter(tokens);
        let mut rest = &tokens[..];
        while let [first, after @ ..] = rest {
            let line = first.span().start().line;
            rest = match rest {
                // In a macro the name may follow a `$`.
                [Ident(word), Ident(name), Group(body), after @ ..]
                | [Ident(word), Punct(_), Ident(name), Group(body), after @ ..]
                    if word == "mod" =>
                {
                    if name == "tests" {
                        self.tests.push(line..=body.span().end().line);
                    }
                    let inner = [module, &[name.to_string()]].concat();
                    self.walk(body.stream(), &inner, true);
                    self.inner.push(inner);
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
                [Ident(word), after @ ..] if word == "use" => self.path(after, module, true),
                [Ident(_), after @ ..] if past_colons(after).is_some() => {
                    self.path(rest, module, false)
                }
                [Ident(word), Ident(name), ..]
                    if is_top_level && ["fn", "const", "static"].iter().any(|w| word == w) =>
                {
                    self.values.push([module, &[name.to_string()]].concat());
                    after
                }
                [Group(group), after @ ..] => {
                    self.walk(group.stream(), module, false);
                    after
                }
                _ => after,
            };
        }
    }

    /// Records the path, or the tree of a `use`, that `tokens` begin with. Returns what follows it.
    fn path<'a>(
        &mut self,
        tokens: &'a [TokenTree],
        module: &[String],
        is_use: bool,
    ) -> &'a [TokenTree] {
        let start = tokens.first().map(TokenTree::to_string);
        let paths = match start.as_deref() {
            Some("crate" | "super") => &mut self.imports,
            _ => &mut self.relative,
        };
        read_tree(tokens, module.to_vec(), &mut |line, path, name| {
            if is_use {
                let bound = [module, &[name]].concat();
                self.bindings.push((bound, path.clone()));
            }
            paths.push((line, path));
        })
    }
}

/// Gives `leaf` each path that continues `names`, with its line and the name that it goes by.
fn read_tree<'a>(
    tokens: &'a [TokenTree],
    mut names: Names,
    leaf: &mut impl FnMut(usize, Names, String),
) -> &'a [TokenTree] {
    let [first, after @ ..] = tokens else {
        return tokens;
    };
    match (first, first.to_string().as_str()) {
        (TokenTree::Group(group), _) if group.delimiter() == Delimiter::Brace => {
            let tokens = Vec::from_iter(group.stream());
            for branch in tokens.split(|token| is_mark(token, ',')) {
                read_tree(branch, names.clone(), leaf);
            }
            return after;
        }
        (_, "crate") => names.clear(),
        (_, "super") => drop(names.pop()),
        (_, "self") => {}
        (_, name) => names.push(name.into()),
    }
    if let Some(more) = past_colons(after) {
        return read_tree(more, names, leaf);
    }
    let name = match after {
        [TokenTree::Ident(word), alias, ..] if word == "as" => alias.to_string(),
        _ => names.last().cloned().unwrap_or_default(),
    };
    leaf(first.span().start().line, names, name);
    after
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn past_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let (colons, after) = tokens.split_at_checked(2)?;
    colons.iter().all(|c| is_mark(c, ':')).then_some(after)
}
