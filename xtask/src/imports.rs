//! Finds modules that import each other.
//!
//! It reads `use` declarations and paths that start with `crate::` or `super::`, and follows
//! re-exports to the file that defines each item. Two files must not import each other, nor may two
//! folders or a file and a folder that lie side by side.

use anyhow::ensure;
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// A module or an item, as the names that lead to it from the root of its crate.
type Route = Vec<String>;

/// What one file names.
#[derive(Default)]
struct Module {
    /// The paths that it uses, as they are written.
    uses: Vec<Route>,
    /// The paths that it re-exports, by the names that it gives them.
    exports: BTreeMap<String, Route>,
}

/// The paths of a tree such as `a::{b, c::d as e}`, each with the name that it gets.
fn flatten(prefix: &[String], tree: &str, paths: &mut Vec<(String, Route)>) {
    let (head, branches) = tree.split_once('{').unwrap_or((tree, ""));
    let (head, alias) = head.split_once(" as ").map_or((head, None), |(a, b)| (a, Some(b.trim())));
    let names = head.split("::").map(str::trim).filter(|name| !["", "self", "*"].contains(name));
    let path: Route = prefix.iter().cloned().chain(names.map(str::to_owned)).collect();
    let Some((branches, _)) = branches.rsplit_once('}') else {
        return paths.extend(alias.map(str::to_owned).or(path.last().cloned()).zip(Some(path)));
    };
    let mut depth = 0;
    let is_outer_comma = |character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == ',' && depth == 0
    };
    let branches = branches.split(is_outer_comma).filter(|branch| !branch.trim().is_empty());
    branches.for_each(|branch| flatten(&path, branch, paths));
}

impl Module {
    fn parse(source: &str) -> Self {
        let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
        let mut lines = source.lines().map(str::trim).filter(|line| !line.starts_with("//"));
        let (mut module, mut words_used) = (Self::default(), BTreeSet::new());
        while let Some(line) = lines.next() {
            let mut paths = Vec::new();
            let is_export = line.starts_with("pub") && line.contains(" use ");
            if is_export || line.starts_with("use ") {
                let mut tree = line.split_once("use ").unwrap_or_default().1.to_owned();
                while !tree.ends_with(';') {
                    tree += lines.next().unwrap_or(";");
                }
                flatten(&[], tree.trim_end_matches(';'), &mut paths);
            } else {
                let words = line.split(|own: char| !own.is_alphanumeric() && !"_:".contains(own));
                words_used.extend(words.clone().filter_map(|word| word.split(':').next()));
                let written = words.filter(|word| word.contains("::") && !line.contains("pub(in "));
                written.for_each(|path| flatten(&[], path, &mut paths));
            }
            match is_export {
                true => module.exports.extend(paths),
                false => module.uses.extend(paths.into_iter().map(|path| path.1)),
            }
        }
        // A file may also use what it re-exports.
        let used = module.exports.iter().filter(|export| words_used.contains(export.0.as_str()));
        module.uses.extend(used.map(|export| export.1.clone()));
        module
    }
}

fn read(folder: &Path, at: &[String], modules: &mut BTreeMap<Route, Module>) -> anyhow::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let is_folders_own = ["mod", "lib", "main"].contains(&name.as_str());
        let is_test = name == "tests";
        let route: Route = at.iter().cloned().chain((!is_folders_own).then_some(name)).collect();
        if path.is_dir() {
            read(&path, &route, modules)?;
        } else if !is_test && path.extension().is_some_and(|extension| extension == "rs") {
            modules.entry(route).or_insert(Module::parse(&fs::read_to_string(&path)?));
        }
    }
    Ok(())
}

/// The module that defines what `path` means in the module `from`; `None` for another crate's item.
fn resolve(modules: &BTreeMap<Route, Module>, from: &Route, path: &[String]) -> Option<Route> {
    let mut at = from.clone();
    for (index, name) in path.iter().enumerate() {
        let child = [&at[..], std::slice::from_ref(name)].concat();
        match (name.as_str(), modules.get(&at)?.exports.get(name)) {
            ("crate", _) => at.clear(),
            ("super", _) => _ = at.pop(),
            _ if modules.contains_key(&child) => at = child,
            _ if index == 0 => return None,
            (_, Some(origin)) => {
                return resolve(modules, &at, &[origin, &path[index + 1..]].concat());
            }
            _ => break,
        }
    }
    Some(at)
}

/// The pairs of modules below `folder`, a crate's `src`, that import each other.
fn mutual_imports(folder: &Path) -> anyhow::Result<Vec<String>> {
    let (mut modules, mut imports) = (BTreeMap::new(), BTreeSet::new());
    read(folder, &[], &mut modules)?;
    for (from, module) in &modules {
        for to in module.uses.iter().filter_map(|path| resolve(&modules, from, path)) {
            // An import between two folders counts for the folders as wholes.
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let [from, to] =
                [from, &to].map(|route| route[..route.len().min(shared + 1)].join("::"));
            imports.insert((from, to));
        }
    }
    let mutual = imports.iter().filter(|(a, b)| a < b && imports.contains(&(b.clone(), a.clone())));
    Ok(mutual.map(|(a, b)| format!("{}: `{a}` and `{b}`", folder.display())).collect())
}

/// Fails if any two modules of a crate import each other.
pub fn check() -> anyhow::Result<()> {
    let mut pairs = mutual_imports(&crate::root().join("xtask/src"))?;
    for entry in fs::read_dir(crate::root().join("crates"))? {
        pairs.extend(mutual_imports(&entry?.path().join("src"))?);
    }
    ensure!(pairs.is_empty(), "these modules import each other:\n{}", pairs.join("\n"));
    Ok(())
}
