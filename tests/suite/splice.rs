//! Has Z3 confirm an answer on the problem's own text. It shares no code with the product's parser or printer.

use crate::support::*;
use std::{collections::HashMap, process::Command};

/// The expressions of a text, each as it is written.
fn expressions(text: &str) -> Vec<&str> {
    let (mut found, mut depth, mut start, mut at) = (Vec::new(), 0, 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = match first {
            ';' => rest.find('\n').unwrap_or(rest.len()),
            '|' | '"' => rest[1..].find(first).unwrap() + 2,
            _ if first.is_whitespace() || "()".contains(first) => first.len_utf8(),
            _ => rest.find(|c: char| c.is_whitespace() || "();|\"".contains(c)).unwrap_or(rest.len()),
        };
        if depth == 0 {
            start = at;
        }
        depth += i32::from(first == '(') - i32::from(first == ')');
        at += length;
        if depth == 0 && first != ';' && !first.is_whitespace() {
            found.push(&text[start..at]);
        }
    }
    found
}

fn items(list: &str) -> Vec<&str> {
    expressions(&list[1..list.len() - 1])
}

/// The binders and the arguments for one state of a predicate, with names that end in `suffix`.
fn state(definition: &str, suffix: &str) -> (String, String) {
    let sorts = items(items(definition)[2]).into_iter().map(|param| items(param)[1]);
    sorts.enumerate().map(|(at, sort)| (format!("(s{at}{suffix} {sort})"), format!(" s{at}{suffix}"))).unzip()
}

fn script(problem: &str, response: &str) -> (String, usize) {
    let model = *expressions(response).last().unwrap();
    let definitions: HashMap<&str, &str> =
        items(model).into_iter().map(|it| (items(it)[1].trim_matches('|'), it)).collect();
    let definition = |name: &str| definitions.get(name.trim_matches('|')).copied();
    let (mut text, mut claims) = (String::new(), Vec::<String>::new());
    for command in expressions(problem) {
        match items(command)[..] {
            ["synth-fun" | "synth-inv" | "declare-fun" | "declare-rel", name, ..] if definition(name).is_some() => {
                text += definition(name).unwrap();
            }
            ["declare-var", name, sort] if sort.starts_with("(->") => {
                let [_, params @ .., result] = &items(sort)[..] else { panic!("{sort}") };
                text += &format!("(declare-fun {name} ({}) {result})", params.join(" "));
            }
            ["declare-var", name, sort] => text += &format!("(declare-const {name} {sort})"),
            ["assume", formula] => text += &format!("(assert {formula})"),
            ["constraint" | "assert" | "rule", formula, ..] => claims.push(formula.into()),
            ["chc-constraint", "()", body, head] => claims.push(format!("(=> {body} {head})")),
            ["chc-constraint", binders, body, head] => claims.push(format!("(forall {binders} (=> {body} {head}))")),
            ["inv-constraint", inv, pre, step, post] => {
                let [(before, now), (after, next)] = ["_now", "_next"].map(|it| state(definition(inv).unwrap(), it));
                claims.push(format!("(forall ({before}) (=> ({pre}{now}) ({inv}{now})))"));
                claims.push(format!(
                    "(forall ({before}{after}) (=> (and ({inv}{now}) ({step}{now}{next})) ({inv}{next})))"
                ));
                claims.push(format!("(forall ({before}) (=> ({inv}{now}) ({post}{now})))"));
            }
            ["query", goal, ..] => claims.push(match definition(goal).map(|it| state(it, "")) {
                Some((binders, args)) if !args.is_empty() => format!("(forall ({binders}) (not ({goal}{args})))"),
                _ => format!("(not {goal})"),
            }),
            ["set-logic" | "set-option" | "set-info" | "set-feature" | "check-synth" | "check-sat", ..] => {}
            ["get-model" | "exit"] => {}
            _ => text += command,
        }
        text.push('\n');
    }
    text.extend(claims.iter().map(|claim| format!("(push)(assert (not {claim}))(check-sat)(pop)\n")));
    (text, claims.len())
}

#[derive(Debug, PartialEq)]
pub enum Confirmation {
    Proved,
    /// Z3 could not tell without the instances that synrg gives it, or cannot read the text.
    Open,
    /// What Z3 printed.
    Refuted(String),
}

pub fn confirm(problem: &str, response: &str) -> Confirmation {
    if problem.contains("(Tuple ") {
        return Confirmation::Open;
    }
    let (script, claims) = script(problem, response);
    let output = run(Command::new(z3()).args(["-in", "-t:2000"]), script).out;
    if output.lines().count() != claims || output.lines().any(|line| line != "unsat" && line != "unknown") {
        return Confirmation::Refuted(output);
    }
    if output.contains("unknown") { Confirmation::Open } else { Confirmation::Proved }
}

#[test]
fn a_wrong_answer_is_refuted_in_each_format() {
    let problems = [
        "(synth-inv p ((x Int)))(define-fun a ((x Int)) Bool (= x 0)) ; )
         (define-fun t ((x Int) (y Int)) Bool (> y x))(define-fun z ((x Int)) Bool (> x (- 5)))(inv-constraint p a t z)",
        "(declare-fun |p| (Int) Bool)(assert (p 0))(assert (not (p (- 1))))(check-sat)",
        "(declare-rel p (Int))(declare-var x Int)(rule (=> (= x 0) (p x)))(query (p (- 1)))",
    ];
    for problem in problems {
        assert_eq!(confirm(problem, "sat ((define-fun p ((x Int)) Bool (>= x 0)))"), Confirmation::Proved);
        for body in ["true", "(> x 0)"] {
            let verdict = confirm(problem, &format!("((define-fun p ((x Int)) Bool {body}))"));
            assert!(matches!(verdict, Confirmation::Refuted(output) if output.lines().any(|line| line == "sat")));
        }
    }
}
