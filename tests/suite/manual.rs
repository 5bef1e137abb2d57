//! The commands that the README and the manual show work, and print what is shown.
#![cfg(unix)]

use crate::support::*;
use std::{path::Path, process::Command};

/// Each `$ command` of the `console` blocks, with the lines shown after it.
fn commands(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut found: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in page.split("```console\n").skip(1).flat_map(|block| block.split("```").next().unwrap().lines()) {
        match line.strip_prefix("$ ") {
            Some(command) => found.push((command, Vec::new())),
            None => found.last_mut().unwrap().1.push(line),
        }
    }
    found
}

#[test]
fn the_commands_shown_work() {
    let path = format!("{}:{}", Path::new(SYNRG).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in files_under(&root().join("docs")).into_iter().chain([root().join("README.md")]) {
        let scratch = Scratch::new();
        for folder in ["benchmarks", "grammars", "scripts"] {
            std::os::unix::fs::symlink(root().join(folder), scratch.path(folder)).unwrap();
        }
        for (command, shown) in commands(&std::fs::read_to_string(&page).unwrap()) {
            // The binary under test stands in for the one that cargo would build.
            let line = format!("exec 2>&1; {}", command.replace("cargo run --release --", "synrg"));
            let ran = run(Command::new("sh").args(["-c", &line]).current_dir(scratch.path("")).env("PATH", &path), "");
            assert!(ran.code == Some(0) || shown.iter().any(|line| line.starts_with("invalid")), "{command}: {ran:?}");
            for part in shown.iter().flat_map(|line| line.split('…')) {
                assert!(
                    ran.out.contains(part.trim()),
                    "{}: `{command}` does not print `{part}` but\n{}",
                    page.display(),
                    ran.out
                );
            }
            count += 1;
        }
    }
    assert!(count >= 15);
}
