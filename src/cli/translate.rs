//! Command lines that were written for Z3, cvc5 or CVC4, in our own flags.
//!
//! clap cannot read Z3's `-in` and `-T:5`, and cvc5 has some 700 options. Whatever is not known here as theirs goes to
//! clap as it is, so that a misspelt flag of ours is still an error.

use super::{failure::Failure, guard::holds_problem};
use std::{ffi::OsString, path::Path};

const CVC5_OPTIONS: &str = include_str!("cvc5-options.txt");
/// Our flag that has no effect, but says that the caller takes us for cvc5.
const NO_EFFECT: &str = "--sygus";

#[derive(Debug, PartialEq)]
pub enum Invocation {
    Arguments(Vec<OsString>),
    /// The caller asks for another solver's version, and will parse this line.
    Version(String),
}

pub fn translate(command: &clap::Command, arguments: Vec<OsString>) -> Result<Invocation, Failure> {
    let Some((program, given)) = arguments.split_first() else { return Ok(Invocation::Arguments(arguments)) };
    if given.first().is_some_and(|first| first == "help" || command.find_subcommand(first).is_some()) {
        return Ok(Invocation::Arguments(arguments));
    }
    let link = Path::new(program).file_stem().unwrap_or_default();
    let mut dialect = ["z3", "cvc5", "cvc4"].into_iter().find(|name| link.eq_ignore_ascii_case(name));
    let is_for_cvc5 = dialect.is_some_and(|name| name != "z3") || given.iter().any(is_of_cvc5);
    let (mut own, mut rest) = (Vec::<OsString>::new(), given.iter().peekable());
    while let Some(argument) = rest.next() {
        let word = argument.to_str().unwrap_or_default();
        match (word, dialect) {
            ("--", _) => own.extend(std::iter::once(argument).chain(rest.by_ref()).cloned()),
            ("-version", _) => return Ok(version("z3")),
            ("--version" | "-V", Some(name)) => return Ok(version(name)),
            // cvc5's `--stats` takes no file.
            ("--stats", _) if is_for_cvc5 && rest.peek().is_none_or(|next| !may_name_stats(next)) => {}
            ("--print-success", _) => own.push("--option=print-success=true".into()),
            ("--no-print-success" | "--no-stats", _) => own.push(NO_EFFECT.into()),
            _ if takes_next_word(command, word) => own.extend(std::iter::once(argument).chain(rest.next()).cloned()),
            _ if let Some(flags) = from_z3(word)? => {
                dialect = Some("z3");
                own.extend(flags.into_iter().map(OsString::from));
            }
            _ if let Some(takes_value) = cvc5_option(word) => {
                if takes_value && rest.next().is_none() {
                    return Err(Failure::Usage(format!("`{word}` needs a value")));
                }
                own.push(NO_EFFECT.into());
            }
            _ => own.push(argument.clone()),
        }
    }
    // It goes first, so that a `--dialect` of the caller's overrides it.
    let chosen = dialect.map(|name| format!("--dialect={name}").into());
    Ok(Invocation::Arguments(std::iter::once(program.clone()).chain(chosen).chain(own).collect()))
}

/// Callers parse these lines, and some refuse an old version.
fn version(solver: &str) -> Invocation {
    let start = match solver {
        "z3" => "Z3 version 4.13.0 -",
        "cvc4" => "This is CVC4 version 1.8",
        _ => "This is cvc5 version 1.0.3",
    };
    Invocation::Version(format!("{start} (synrg {} standing in)\n", env!("CARGO_PKG_VERSION")))
}

fn may_name_stats(word: &OsString) -> bool {
    !word.as_encoded_bytes().starts_with(b"-") && !holds_problem(Path::new(word))
}

fn is_of_cvc5(word: &OsString) -> bool {
    let word = word.to_str().unwrap_or_default();
    ["--lang", "--tlimit", "--sygus", "-L"].iter().any(|start| word.starts_with(start)) || cvc5_option(word).is_some()
}

/// Whether `word` is a flag of ours whose value is the next word.
fn takes_next_word(command: &clap::Command, word: &str) -> bool {
    let is_named = |flag: &clap::Arg| match word.strip_prefix("--") {
        Some(long) => flag.get_long() == Some(long) || flag.get_all_aliases().unwrap_or_default().contains(&long),
        None => flag.get_short().is_some_and(|short| word == format!("-{short}")),
    };
    command.get_arguments().any(|flag| is_named(flag) && flag.get_action().takes_values())
}

/// If `word` is an option of cvc5 that has no effect here, whether its value is the next word.
fn cvc5_option(word: &str) -> Option<bool> {
    let option = word.strip_prefix("--")?;
    let (name, has_value) = option.split_once('=').map_or((option, false), |(name, _)| (name, true));
    let mut listed = CVC5_OPTIONS.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    listed.find_map(|known| match known.strip_suffix('=') {
        Some(known) => (known == name).then_some(!has_value),
        None => (known == name || name.strip_prefix("no-") == Some(known)).then_some(false),
    })
}

/// Our flags for an argument of Z3's; `None` if it is not one.
fn from_z3(word: &str) -> Result<Option<Vec<String>>, Failure> {
    let number = |text: &str| text.parse::<u64>().map_err(|_| Failure::Usage(format!("`{word}` needs a whole number")));
    let flag = match word.split_once(':').unwrap_or((word, "")) {
        ("-in" | "-smt2" | "-st" | "-nw", "") => None,
        ("-model", "") => Some("--option=dump-models=true".into()),
        ("-T", seconds) => Some(format!("--tlimit={}", number(seconds)?.saturating_mul(1000))),
        ("-t", milliseconds) => Some(format!("--option=timeout={}", number(milliseconds)?)),
        ("-v", level) if word != "-v" => number(level).map(|_| None)?,
        ("-memory", mebibytes) => (number(mebibytes)? > 0).then(|| format!("--memory={mebibytes}")),
        ("-file", path) if !path.is_empty() => Some(path.into()),
        _ if is_parameter(word) => Some(format!("--option={word}")),
        _ => return Ok(None),
    };
    Ok(Some(flag.into_iter().collect()))
}

/// Whether `word` is a parameter, such as `fp.engine=spacer`, and not the name of a file.
fn is_parameter(word: &str) -> bool {
    let Some((name, value)) = word.split_once('=') else { return false };
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
        && ![".smt2", ".sl", ".sy"].iter().any(|extension| value.ends_with(extension))
        && !Path::new(word).exists()
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::{Arg, Command};

    fn translated(line: &str) -> String {
        let command = Command::new("synrg")
            .args([Arg::new("weight").long("weight"), Arg::new("stats").long("stats"), Arg::new("timeout").short('t')])
            .subcommand(Command::new("check"));
        match translate(&command, line.split(' ').map(OsString::from).collect()) {
            Ok(Invocation::Arguments(words)) => words[1..].join(" ".as_ref()).to_string_lossy().into(),
            Ok(Invocation::Version(line)) => line,
            Err(_) => "refused".into(),
        }
    }

    #[test]
    fn each_callers_words_become_ours() {
        let cases = [
            ("synrg -smt2 -in -T:5", "--dialect=z3 --tlimit=5000"),
            ("synrg -t:70 -v:1 fp.engine=spacer p", "--dialect=z3 --option=timeout=70 --option=fp.engine=spacer p"),
            ("/bin/z3 p", "--dialect=z3 p"),
            ("cvc4 --dialect standard", "--dialect=cvc4 --dialect standard"),
            ("synrg --sygus-si all --no-sygus-pbe --sygus-si=none p", "--sygus --sygus --sygus p"),
            ("cvc5 --stats -q", "--dialect=cvc5 -q"),
            ("synrg -T:soon", "refused"),
            ("synrg --sygus-si", "refused"),
        ];
        for (line, expected) in cases {
            assert_eq!(translated(line), expected, "{line}");
        }
    }

    #[test]
    fn our_own_words_stay() {
        for line in ["--weight x=2 -t 5 -v", "--stats new.json", "n=3.smt2", "-- -in", "check a=b -in", "--sygus-ot"] {
            assert_eq!(translated(&format!("synrg {line}")), line);
        }
    }
}
