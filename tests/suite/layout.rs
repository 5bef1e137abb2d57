//! Imports point one way.

use crate::support::*;

/// Each folder of `src`, and the others that it may use. `run` is open to all.
const MAY_USE: &[(&str, &[&str])] = &[
    ("run", &[]),
    ("term", &[]),
    ("problem", &["term"]),
    ("parse", &["term", "problem"]),
    ("restrict", &["term"]),
    ("generalize", &["term", "restrict"]),
    ("bounded", &["term"]),
    ("enumerate", &["term", "problem"]),
    ("verify", &["term", "problem", "restrict"]),
    ("search", &["term", "problem", "restrict", "bounded", "enumerate"]),
    ("functions", &["term", "problem", "restrict", "generalize", "bounded", "enumerate", "search"]),
    ("invariants", &["term", "problem", "restrict", "generalize", "bounded", "enumerate", "search"]),
    ("solve", &["term", "problem", "parse", "restrict", "generalize", "verify", "search", "functions", "invariants"]),
    ("cli", &[]),
];

/// The first segment of each path that starts at `crate::`, however its braces nest and its lines break.
fn folders_named(text: &str) -> Vec<String> {
    let mut found = Vec::new();
    for rest in text.split("crate::").skip(1) {
        let (mut depth, mut word, mut is_first) = (0, String::new(), true);
        for letter in rest.chars() {
            if letter.is_alphanumeric() || letter == '_' {
                word.extend(is_first.then_some(letter));
                continue;
            }
            if !word.is_empty() {
                found.push(std::mem::take(&mut word));
                is_first = false;
            }
            match letter {
                '{' => depth += 1,
                '}' => depth -= 1,
                ',' if depth == 1 => is_first = true,
                _ => {}
            }
            if depth <= 0 {
                break;
            }
        }
    }
    found
}

#[test]
fn imports_are_found_in_every_layout() {
    assert_eq!(folders_named("use crate::{a::X, b::Y};"), ["a", "b"]);
    assert_eq!(folders_named("use crate::{\n    a::{X, c::Z},\n    b,\n};"), ["a", "b"]);
    assert_eq!(folders_named("let x = crate::a::f(b, c);"), ["a"]);
}

#[test]
fn each_folder_uses_only_those_below_it() {
    for (folder, allowed) in MAY_USE {
        let is_product = |file: &std::path::PathBuf| !file.ends_with("tests.rs") && !file.ends_with("testing.rs");
        for file in files_under(&root().join("src").join(folder)).into_iter().filter(is_product) {
            let text = std::fs::read_to_string(&file).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for other in folders_named(product) {
                let is_folder = MAY_USE.iter().any(|(known, _)| *known == other);
                let is_allowed = other == *folder || other == "run" || allowed.contains(&other.as_str());
                assert!(!is_folder || is_allowed, "{} uses {other}", file.display());
            }
        }
    }
}
