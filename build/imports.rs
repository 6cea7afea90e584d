//! Which source file uses which. A name counts for the file that defines it, whatever re-exports
//! it passes through.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::Delimiter;

use super::tokens::{Item, Token, items};

/// A name can pass through this many imports. It stops a `use` that refers to itself.
const MOST_HOPS: usize = 16;

/// The text of each file below `folder` by its module, such as `problems/towers`. The root module
/// is the empty name. Tests and `main.rs` are left out.
pub fn read_files(folder: &Path) -> std::io::Result<BTreeMap<String, String>> {
    let pattern = format!("{}/**/*.rs", glob::Pattern::escape(&folder.to_string_lossy()));
    let mut files = BTreeMap::new();
    for path in glob::glob(&pattern).map_err(std::io::Error::other)?.flatten() {
        let name = path.strip_prefix(folder).unwrap_or(&path).with_extension("");
        let name = name.to_string_lossy();
        if name != "main" && name.split('/').all(|part| part != "tests") {
            let module = if name == "lib" { "" } else { name.trim_end_matches("/mod") };
            files.insert(module.to_owned(), std::fs::read_to_string(&path)?);
        }
    }
    Ok(files)
}

pub struct Source {
    pub modules: BTreeMap<String, Module>,
}

pub struct Module {
    pub items: Vec<Item>,
    /// The path behind each name that a `use` brings in.
    imported: Vec<(String, Vec<String>)>,
}

/// What some code refers to.
#[derive(Default)]
pub struct Uses {
    pub modules: BTreeSet<String>,
    /// The first word of each path that leads out of this crate.
    pub crates: BTreeSet<String>,
}

impl Source {
    pub fn parse(files: &BTreeMap<String, String>) -> Self {
        let module = |text: &str| {
            let (items, mut imported) = (items(text), Vec::new());
            items.iter().for_each(|item| find_imports(&item.tokens, &mut imported));
            Module { items, imported }
        };
        Self { modules: files.iter().map(|(name, text)| (name.clone(), module(text))).collect() }
    }

    /// What a module's code and private imports refer to. A re-export alone is no use.
    pub fn uses(&self, module: &str) -> Uses {
        self.uses_of(module, |item| !(item.kind() == "use" && item.is_public))
    }

    pub fn uses_of(&self, module: &str, counts: impl Fn(&Item) -> bool) -> Uses {
        let (mut paths, mut imported) = (Vec::new(), Vec::new());
        for item in self.modules[module].items.iter().filter(|item| counts(item)) {
            find_imports(&item.tokens, &mut imported);
            if !matches!(item.kind(), "use" | "mod") {
                find_paths(&item.tokens, &mut paths);
            }
        }
        paths.extend(imported.into_iter().map(|(_, path)| path));
        self.resolve_all(module, paths)
    }

    /// The other modules to whose types or traits this one adds an `impl`. Code can call such
    /// methods without ever naming the module that holds them.
    pub fn extended_by(&self, module: &str) -> BTreeSet<String> {
        let items = &self.modules[module].items;
        let types = items.iter().filter(|item| matches!(item.kind(), "struct" | "enum"));
        let own: Vec<&Token> = types.filter_map(|item| item.tokens.get(1)).collect();
        let mut paths = Vec::new();
        for item in items.iter().filter(|item| item.kind() == "impl") {
            let header = &item.tokens[..item.tokens.len() - 1];
            let subject = header.rsplit(|token| token.word() == Some("for")).next();
            if !subject.unwrap_or(header).iter().any(|token| own.contains(&token)) {
                find_paths(header, &mut paths);
            }
        }
        self.resolve_all(module, paths).modules
    }

    fn resolve_all(&self, module: &str, paths: Vec<Vec<String>>) -> Uses {
        let mut uses = Uses::default();
        for path in BTreeSet::from_iter(paths) {
            self.resolve(module, &path, MOST_HOPS, &mut uses);
        }
        uses.modules.remove(module);
        uses
    }

    /// Follows a path as it is written in `module`.
    fn resolve(&self, module: &str, path: &[String], hops: usize, uses: &mut Uses) {
        let (Some((first, rest)), Some(hops)) = (path.split_first(), hops.checked_sub(1)) else {
            return;
        };
        let is_local = matches!(first.as_str(), "self" | "super")
            || self.child(module, first).is_some()
            || self.modules[module].imported.iter().any(|(name, _)| name == first);
        if first == "crate" {
            self.descend("", rest, hops, uses);
        } else if is_local {
            self.descend(module, path, hops, uses);
        } else if !rest.is_empty() {
            uses.crates.insert(first.clone());
        }
    }

    /// Follows a path that is known to lie within `module`.
    fn descend(&self, module: &str, path: &[String], hops: usize, uses: &mut Uses) {
        let (Some((first, rest)), Some(here)) = (path.split_first(), self.modules.get(module))
        else {
            return;
        };
        match (first.as_str(), self.child(module, first)) {
            ("self", _) => return self.descend(module, rest, hops, uses),
            ("super", _) => {
                let parent = module.rsplit_once('/').map_or("", |(parent, _)| parent);
                return self.descend(parent, rest, hops, uses);
            }
            (_, Some(child)) if !rest.is_empty() => return self.descend(&child, rest, hops, uses),
            _ => {}
        }
        let mut is_defined_here = self.child(module, first).is_none();
        for (_, origin) in here.imported.iter().filter(|(name, _)| name == first || first == "*") {
            // `use name;` only exports a macro of this module.
            if origin.len() > 1 {
                is_defined_here = first == "*";
                self.resolve(module, &[&origin[..], rest].concat(), hops, uses);
            }
        }
        if is_defined_here {
            uses.modules.insert(module.to_owned());
        }
    }

    fn child(&self, module: &str, name: &str) -> Option<String> {
        let child = if module.is_empty() { name.to_owned() } else { format!("{module}/{name}") };
        self.modules.contains_key(&child).then_some(child)
    }
}

/// Each `a::b::c`, and each word that is neither a field nor a method.
fn find_paths(tokens: &[Token], paths: &mut Vec<Vec<String>>) {
    use Token::{Group, Punctuation, Word};
    for (index, token) in tokens.iter().enumerate() {
        match (&tokens[..index], token) {
            ([.., Word(word)], Group(..)) if word == "pub" => {}
            (_, Group(_, inner)) => find_paths(inner, paths),
            ([.., Word(_), Punctuation(':'), Punctuation(':')], Word(word)) => {
                paths.last_mut().into_iter().for_each(|path| path.push(word.clone()));
            }
            ([.., before, Punctuation('.')], Word(_)) if *before != Punctuation('.') => {}
            (_, Word(word)) => paths.push(vec![word.clone()]),
            _ => {}
        }
    }
}

/// Each `use`, also those inside functions.
fn find_imports(tokens: &[Token], imported: &mut Vec<(String, Vec<String>)>) {
    for (index, token) in tokens.iter().enumerate() {
        if let Token::Group(_, inner) = token {
            find_imports(inner, imported);
        } else if token.word() == Some("use")
            && tokens.get(index + 1).and_then(Token::word).is_some()
        {
            let tree = tokens[index + 1..].split(|token| *token == Token::Punctuation(';')).next();
            flatten(tree.unwrap_or_default(), Vec::new(), imported);
        }
    }
}

fn flatten(tree: &[Token], mut path: Vec<String>, imported: &mut Vec<(String, Vec<String>)>) {
    let mut alias = None;
    for (index, token) in tree.iter().enumerate() {
        match token {
            Token::Word(word) if word == "as" => {
                alias = tree.get(index + 1).and_then(Token::word).map(str::to_owned);
                break;
            }
            Token::Word(word) if word == "self" && !path.is_empty() => {}
            Token::Word(word) => path.push(word.clone()),
            Token::Punctuation('*') => path.push("*".to_owned()),
            Token::Group(Delimiter::Brace, branches) => {
                let branches = branches.split(|token| *token == Token::Punctuation(','));
                return branches
                    .filter(|branch| !branch.is_empty())
                    .for_each(|branch| flatten(branch, path.clone(), imported));
            }
            _ => {}
        }
    }
    imported.extend(alias.or(path.last().cloned()).map(|name| (name, path)));
}
