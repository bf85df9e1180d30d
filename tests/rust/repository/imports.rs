//! Which module of `src` uses which, as read from the source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree};

/// The names that lead from the crate's root to a module or an item.
pub type ItemPath = Vec<String>;

/// The modules of the library, without its unit tests.
pub struct Modules(BTreeMap<ItemPath, Module>);

#[derive(Default)]
struct Module {
    /// What each name in a `use` stands for, as it is written.
    imports: BTreeMap<String, ItemPath>,
    /// Every path in the module, as it is written.
    paths: Vec<ItemPath>,
    children: Vec<ItemMod>,
}

impl Modules {
    pub fn read(src: &Path) -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.add(ItemPath::new(), &parse(&src.join("lib.rs")), src);
        modules
    }

    /// The modules that `lib.rs` declares.
    pub fn top_level(&self) -> BTreeSet<&str> {
        let paths = self.0.keys().filter(|path| path.len() == 1);
        paths.map(|path| path[0].as_str()).collect()
    }

    /// Pairs of a module and a module that defines something that it names.
    pub fn dependencies(&self) -> BTreeSet<(ItemPath, ItemPath)> {
        let mut pairs = BTreeSet::new();
        for (user, module) in &self.0 {
            let used = module.paths.iter().map(|path| self.home(user, path));
            pairs.extend(used.map(|used| (user.clone(), used)));
        }
        pairs
    }

    /// The module that defines what `path` means within `user`. It follows re-exports, which would
    /// otherwise hide a dependency. A path into another crate gives the last module on the way.
    fn home(&self, user: &ItemPath, path: &[String]) -> ItemPath {
        let mut module = user.clone();
        for (index, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "self" => {}
                "super" => drop(module.pop()),
                _ if self.0.contains_key(&child) => module = child,
                _ => match self.0[&module].imports.get(name) {
                    Some(import) if import[0] != *name => {
                        return self.home(&module, &[import, &path[index + 1..]].concat());
                    }
                    _ => break,
                },
            }
        }
        module
    }

    fn add(&mut self, path: ItemPath, items: &[Item], folder: &Path) {
        let mut module = Module::default();
        items.iter().for_each(|item| module.visit_item(item));
        for child in std::mem::take(&mut module.children) {
            let name = child.ident.to_string();
            let folder = folder.join(&name);
            let items = match child.content {
                Some((_, items)) => items,
                None if folder.join("mod.rs").is_file() => parse(&folder.join("mod.rs")),
                None => parse(&folder.with_extension("rs")),
            };
            self.add([&path[..], &[name]].concat(), &items, &folder);
        }
        self.0.insert(path, module);
    }
}

fn parse(file: &Path) -> Vec<Item> {
    let text = fs::read_to_string(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    syn::parse_file(&text).unwrap().items
}

impl Module {
    fn add_imports(&mut self, mut path: ItemPath, tree: &UseTree) {
        let (name, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_imports(path, &step.tree);
            }
            UseTree::Group(group) => {
                let items = group.items.iter();
                return items.for_each(|tree| self.add_imports(path.clone(), tree));
            }
            UseTree::Glob(_) => return self.paths.push(path),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        path.extend((name != "self").then(|| name.to_string()));
        let alias = alias.unwrap_or_else(|| path.last().unwrap().clone());
        self.imports.insert(alias, path.clone());
        self.paths.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, child: &ItemMod) {
        let mut conditions = child.attrs.iter().filter(|a| a.path().is_ident("cfg"));
        if !conditions.any(|cfg| cfg.parse_args::<syn::Ident>().is_ok_and(|c| c == "test")) {
            self.children.push(child.clone());
        }
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_imports(ItemPath::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A single name is a local one, or else its `use` has been counted.
        if path.segments.len() > 1 {
            let names = path.segments.iter().map(|step| step.ident.to_string());
            self.paths.push(names.collect());
        }
        visit::visit_path(self, path);
    }

    /// The arguments of a macro need not be Rust, so paths are picked out of their text.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let text = call.tokens.to_string().replace(" :: ", "::");
        let words = text.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
        let paths = words.filter(|word| word.contains("::"));
        self.paths
            .extend(paths.map(|path| path.split("::").map(str::to_owned).collect()));
        visit::visit_macro(self, call);
    }
}
