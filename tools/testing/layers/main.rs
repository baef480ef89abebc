// SPDX-License-Identifier: GPL-2.0

//! Usage: cec_layers ROOT.rs LAYER...
//!
//! Fails if a file of the crate names a layer above its own, or if files name each other in a
//! circle. The layers are the crate's top-level modules, from the highest down, and the root file
//! is above them all.

mod paths;

use std::{
    collections::{BTreeMap, BTreeSet},
    env, fs,
    path::Path,
    process::ExitCode,
};

/// A module's path from the crate's root.
type Module = Vec<String>;
type Imports<'a> = BTreeMap<&'a Module, BTreeSet<&'a Module>>;

fn read_modules(directory: &Path, parent: &Module, sources: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let mut module = parent.clone();
        let name = path.file_stem().unwrap().to_string_lossy();
        module.extend((name != "mod").then(|| name.into_owned()));
        if path.is_dir() {
            read_modules(&path, &module, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.insert(module, fs::read_to_string(path).unwrap());
        }
    }
}

/// The other files that each file names.
fn imports(sources: &BTreeMap<Module, String>) -> Imports<'_> {
    let file_of = |path: Module| {
        let mut prefixes = (0..=path.len()).rev();
        let file = prefixes.find_map(|len| sources.get_key_value(&path[..len]));
        file.expect("the root is a file").0
    };
    let named_by = |module: &Module, source| {
        let files = paths::named_in(source, module).into_iter().map(file_of);
        files.filter(|file| *file != module).collect()
    };
    (sources.iter())
        .map(|(module, source)| (module, named_by(module, source)))
        .collect()
}

fn leads_back(imports: &Imports<'_>, start: &Module) -> bool {
    let (mut seen, mut next) = (BTreeSet::new(), Vec::from_iter(&imports[start]));
    while let Some(module) = next.pop() {
        if seen.insert(*module) {
            next.extend(&imports[*module]);
        }
    }
    seen.contains(start)
}

fn faults(sources: &BTreeMap<Module, String>, layers: &[String]) -> Vec<String> {
    let depth = |module: &Module| match module.first() {
        None => Some(0),
        Some(top) => layers
            .iter()
            .position(|layer| layer == top)
            .map(|at| at + 1),
    };
    let name = |module: &Module| ["crate".into(), module.join("::")].join("::");
    let (imports, mut faults) = (imports(sources), Vec::new());
    for (module, named) in &imports {
        let here = name(module);
        if depth(module).is_none() {
            faults.push(format!("{here} is in no layer"));
        }
        for above in named.iter().filter(|named| depth(named) < depth(module)) {
            faults.push(format!("{here} uses {}, which is above it", name(above)));
        }
        if leads_back(&imports, module) {
            faults.push(format!("{here} is part of a circle"));
        }
    }
    faults
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(env::args().skip(1));
    let (root, layers) = arguments.split_first().expect("no root file was given");
    let (root, mut sources) = (Path::new(root), BTreeMap::new());
    read_modules(root.parent().unwrap(), &Module::new(), &mut sources);
    let name = root.file_stem().unwrap().to_string_lossy().into_owned();
    let source = sources.remove(&vec![name]).expect("no such root file");
    sources.insert(Module::new(), source);

    let faults = faults(&sources, layers);
    faults.iter().for_each(|fault| println!("{fault}"));
    ExitCode::from(u8::from(!faults.is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The faults of a crate in which `low::b` uses `low::a`, which is `source`.
    fn faults_of(source: &str) -> Vec<String> {
        let files = [
            ("", "pub use high::High;"),
            ("high", "use crate::low::{a::A, b};"),
            ("low", "pub(crate) mod a; pub(crate) mod b;"),
            ("low a", source),
            ("low b", "use super::a::A;"),
        ];
        let module = |path: &str| path.split_whitespace().map(String::from).collect();
        let sources = files.map(|(path, source)| (module(path), source.into()));
        faults(&sources.into(), &["high".into(), "low".into()])
    }

    #[test]
    fn imports_that_go_down_pass() {
        let source = "/// See [`crate::High`].\npub(crate) struct A(high::Other);";
        assert_eq!(faults_of(source), [""; 0]);
    }

    #[test]
    fn an_import_from_above_fails_however_it_is_written() {
        for source in [
            "use crate::high::High;",
            "use crate::{low::{self}, high::*};",
            "use crate::High;",
            "use super::super::high as above;",
            "fn f() { pin_init!(A { x <- crate::high::new() }) }",
        ] {
            let is_about_a = |fault: &String| fault.starts_with("crate::low::a uses");
            assert!(faults_of(source).iter().any(is_about_a), "{source}");
        }
    }

    #[test]
    fn a_circle_within_a_layer_fails() {
        let circle = ["a", "b"].map(|file| format!("crate::low::{file} is part of a circle"));
        assert_eq!(faults_of("use super::{b::B};"), circle);
    }
}
