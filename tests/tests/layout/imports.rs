//! Which files of a crate refer to which, read from their tokens.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path, or of a module's name below the crate's root.
type Path = Vec<String>;

#[derive(Default)]
struct Module {
    file: String,
    /// What each name that it imports or re-exports stands for.
    imports: BTreeMap<String, Path>,
    /// Every path in it, but for those that it only re-exports.
    mentions: Vec<Path>,
}

pub struct Crate(BTreeMap<Path, Module>);

/// The paths that `tokens` begin with, several if they end in a `use` list, each with its local name.
fn paths(prefix: &Path, tokens: &mut &[TokenTree]) -> Vec<(String, Path)> {
    let mut path = prefix.clone();
    loop {
        match tokens.split_off_first() {
            Some(TokenTree::Ident(name)) if name == "self" && !path.is_empty() => {}
            Some(TokenTree::Ident(name)) => path.push(name.to_string()),
            Some(TokenTree::Group(list)) => {
                let list = Vec::from_iter(list.stream());
                let items =
                    list.split(|token| token.to_string() == ",").filter(|it| !it.is_empty());
                return items.flat_map(|mut item| paths(&path, &mut item)).collect();
            }
            _ => path.push("*".to_owned()),
        }
        match *tokens {
            [TokenTree::Punct(a), TokenTree::Punct(b), rest @ ..]
                if [a.as_char(), b.as_char()] == [':'; 2] =>
            {
                *tokens = rest;
            }
            [TokenTree::Ident(word), name, ..] if word == "as" => {
                return vec![(name.to_string(), path)];
            }
            _ => return vec![(path[path.len() - 1].clone(), path)],
        }
    }
}

impl Module {
    fn scan(&mut self, stream: TokenStream) {
        let all = Vec::from_iter(stream);
        let (mut tokens, mut is_public) = (&all[..], false);
        while let Some(first) = tokens.first() {
            let was_public = std::mem::take(&mut is_public);
            match tokens {
                [TokenTree::Group(attribute), TokenTree::Ident(word), _, _, rest @ ..]
                    if word == "mod" && attribute.to_string().replace(' ', "") == "[cfg(test)]" =>
                {
                    tokens = rest;
                }
                [TokenTree::Group(scope), rest @ ..]
                    if was_public && scope.delimiter() == Delimiter::Parenthesis =>
                {
                    (tokens, is_public) = (rest, true);
                }
                [TokenTree::Group(group), rest @ ..] => {
                    self.scan(group.stream());
                    tokens = rest;
                }
                [TokenTree::Ident(word), rest @ ..] if word == "use" => {
                    tokens = rest;
                    let found = paths(&Path::new(), &mut tokens);
                    let used = found.iter().filter(|_| !was_public);
                    self.mentions.extend(used.map(|(_, path)| path.clone()));
                    self.imports.extend(found);
                }
                [TokenTree::Ident(_), ..] => {
                    is_public = first.to_string() == "pub";
                    let found = paths(&Path::new(), &mut tokens).into_iter().map(|(_, path)| path);
                    // A lone word may be a variable that is called as a module is.
                    let is_item =
                        |path: &Path| path.len() > 1 || self.imports.contains_key(&path[0]);
                    let items: Vec<Path> = found.filter(is_item).collect();
                    self.mentions.extend(items);
                }
                _ => tokens = &tokens[1..],
            }
        }
    }
}

impl Crate {
    /// Takes each file's text, by its path below `src`.
    pub fn parse(files: &BTreeMap<String, String>) -> Self {
        let modules = files.iter().map(|(file, text)| {
            let mut module = Module { file: file.clone(), ..Module::default() };
            module.scan(text.parse().unwrap());
            let name = file.trim_end_matches(".rs").split('/');
            let name = name.filter(|part| !["mod", "lib", "main"].contains(part));
            (name.map(str::to_owned).collect(), module)
        });
        Self(modules.collect())
    }

    /// The module that defines what `path` names in module `from`, if it is this crate's.
    fn resolve(&self, from: &Path, path: &[String]) -> Option<Path> {
        let mut at = from.clone();
        for (index, segment) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            let import = self.0.get(&at)?.imports.get(segment);
            match (&**segment, import.filter(|to| to[0] != *segment && segment != "*")) {
                ("crate", _) => at.clear(),
                ("super", _) => drop(at.pop()),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => at = child,
                (_, Some(to)) => return self.resolve(&at, &[to, &path[index + 1..]].concat()),
                _ if index == 0 => return None,
                _ => break,
            }
        }
        Some(at)
    }

    /// A file beside a folder of its name belongs to that folder.
    fn folder<'a>(&self, module: &'a Path) -> &'a [String] {
        let has_children = self.0.keys().any(|other| other != module && other.starts_with(module));
        if has_children { module } else { &module[..module.len().saturating_sub(1)] }
    }

    /// Each import that leaves its folder and is part of a circle.
    pub fn crossings(&self) -> Vec<String> {
        let targets = |(name, module): (&Path, &Module)| {
            let found = module.mentions.iter().filter_map(|path| self.resolve(name, path));
            (name.clone(), found.filter(|to| self.0.contains_key(to)).collect())
        };
        let graph: BTreeMap<Path, BTreeSet<Path>> = self.0.iter().map(targets).collect();
        let reaches = |from: &Path, goal: &Path| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
            while let Some(next) = pending.pop() {
                pending.extend(graph[next].iter().filter(|&to| seen.insert(to)));
            }
            seen.contains(goal)
        };
        let imports = graph.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
        imports
            .filter(|&(from, to)| self.folder(from) != self.folder(to) && reaches(to, from))
            .map(|(from, to)| format!("{} -> {}", self.0[from].file, self.0[to].file))
            .collect()
    }
}
