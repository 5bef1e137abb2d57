//! Imports point one way.

use crate::support::*;

/// Each folder of `src`, and the others that it may use. `run` is open to all.
const MAY_USE: &[(&str, &[&str])] = &[
    ("run", &[]),
    ("term", &[]),
    ("problem", &["term"]),
    ("parse", &["term", "problem"]),
    ("restrict", &["term"]),
    ("bounded", &["term"]),
    ("enumerate", &["term", "problem"]),
    ("verify", &["term", "problem", "restrict"]),
    ("synthesize", &["term", "problem", "restrict", "bounded", "enumerate"]),
    ("generalize", &["term", "problem", "synthesize"]),
    ("solve", &["term", "problem", "parse", "restrict", "synthesize", "generalize", "verify"]),
    ("cli", &[]),
];

#[test]
fn each_folder_uses_only_those_below_it() {
    for (folder, allowed) in MAY_USE {
        for file in files_under(&root().join("src").join(folder)).into_iter().filter(|file| !file.ends_with("tests.rs"))
        {
            let text = std::fs::read_to_string(&file).unwrap();
            for (other, _) in
                MAY_USE.iter().filter(|(other, _)| other != folder && *other != "run" && !allowed.contains(other))
            {
                let imports = text.contains(&format!("crate::{other}::"))
                    || (*folder != "cli" && text.contains(&format!("\n    {other}::")));
                assert!(!imports, "{} uses {other}", file.display());
            }
        }
    }
}
