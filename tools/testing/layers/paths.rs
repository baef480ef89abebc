// SPDX-License-Identifier: GPL-2.0

//! Finds the paths in a file. It reads tokens and not syntax, so that it sees into macro calls.

use crate::Module;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Every path in `source`, from the crate's root. One of another crate comes out below `module`.
pub fn named_in(source: &str, module: &Module) -> Vec<Module> {
    let mut found = Vec::new();
    scan(source.parse().unwrap(), module, None, &mut found);
    found
}

fn step(mut path: Module, name: &str) -> Module {
    match name {
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" => {}
        _ => path.push(name.into()),
    }
    path
}

/// `prefix` is what stands before the braces, if the tokens are those of a list of imports.
fn scan(tokens: TokenStream, module: &Module, prefix: Option<&Module>, found: &mut Vec<Module>) {
    let tokens = Vec::from_iter(tokens);
    let is_colon = |token: &TokenTree| token.to_string() == ":";
    let mut unfinished: Option<Module> = None;
    for (at, token) in tokens.iter().enumerate() {
        let goes_on = (tokens.get(at + 1..at + 3)).is_some_and(|next| next.iter().all(is_colon));
        match token {
            TokenTree::Ident(name) => {
                let start = unfinished.take().or(prefix.cloned());
                let is_path = start.is_some();
                let path = step(start.unwrap_or(module.clone()), &name.to_string());
                match goes_on {
                    true => unfinished = Some(path),
                    false => found.extend(is_path.then_some(path)),
                }
            }
            TokenTree::Group(group) => {
                let prefix = unfinished
                    .take()
                    .filter(|_| group.delimiter() == Delimiter::Brace);
                scan(group.stream(), module, prefix.as_ref(), found);
            }
            _ if is_colon(token) => {}
            _ => found.extend(unfinished.take()),
        }
    }
}
