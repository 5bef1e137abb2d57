//! A program written against version 0.1.0, and the files that it stored. This file only grows.

use crate::support::*;
use serde_json::Value;
use std::{ops::ControlFlow, path::PathBuf, sync::Arc, time::Duration};
use synrg::{
    Assembler, BoundSchedule, BoundedCheck, Cancel, Candidate, Check, Counts, DefaultGrammar, Definition, Dialect,
    Enumerated, Error, Event, Format, Heuristic, InputError, Options, Outcome, Problem, ProblemBuilder, Pruning,
    Report, Request, Session, Solution, Solver, Stats, Strategy,
};

const GRAMMAR: &str = "(grammar ((I Int) (B Bool) (W Word))
    ((I Int ((Variable Int) (Constant Int) (Seed Int) (Read Int) (Cell Int) 1 (+ I I) (ite B I I)))
     (B Bool ((Variable Bool) (<= I I))) (W Word ((Variable Word) (bvnot W)))))";

struct SmallTerms;

impl Heuristic for SmallTerms {
    fn keep(&self, candidate: &Candidate) -> bool {
        candidate.rule.arity < 4
    }
}

fn options() -> Result<Options, InputError> {
    let (mut options, mut bounds) = (Options::default(), BoundSchedule::default());
    (bounds.first, bounds.step, bounds.last) = (2_usize, 1_usize, 9_usize);
    (options.timeout, options.seed, options.jobs, options.memory) =
        (Duration::from_secs(90), 1_u64, 1_usize, 1_usize << 28);
    (options.z3, options.dump) = (None::<PathBuf>, None::<PathBuf>);
    (options.strategy, options.pruning, options.bounded_check) = (Strategy::Auto, Pruning::Egraph, BoundedCheck::Sat);
    options.without = vec![Assembler::Cells, Assembler::Lemmas, Assembler::Cases];
    (options.seeding, options.inversion, options.explain, options.bounds) = (true, false, true, bounds);
    options.weights = vec![("ite".to_string(), 2_u32)];
    (options.grammar, options.lemma_grammar) = (Some(DefaultGrammar::parse("stored.sl", GRAMMAR)?), None);
    options.heuristic = Some(Arc::new(SmallTerms));
    options.cancel = Cancel::default();
    options.on_event = Some(Arc::new(|event: &Event| match event {
        Event::Round { phase, .. } | Event::Size { phase, .. } | Event::Verdict { phase, .. } => {
            assert!(!phase.is_empty())
        }
        Event::Bounded(text) | Event::Candidate(text) | Event::Detail(text) | Event::Note(text) => {
            assert!(!text.is_empty())
        }
        _ => {}
    }));
    Ok(options)
}

fn is_shareable<T: Clone + Send + Sync + std::fmt::Debug>(_: &T) {}

#[test]
fn a_program_for_the_released_api_runs() -> Result<(), Box<dyn std::error::Error>> {
    let builder: ProblemBuilder = Problem::builder().define("next", &[("x", "Int")], "Int", "(+ x 1)");
    let builder = builder.unknown_with_grammar("f", &[("x", "Int")], "Int", "((S Int (x 1 (+ S S))))");
    let problem: Problem = builder.variable("y", "Int").assume("(> y 0)").constraint("(= (f y) (next y))").build()?;
    assert_eq!((problem.format(), problem.unknowns().collect::<Vec<&str>>()), (Format::Sygus, vec!["f"]));

    let mut solver = Solver::new(options()?);
    solver.options_mut().seed = 2;
    let report: Report = solver.solve_next(&problem, &[] as &[Solution])?;
    is_shareable(&report);
    let Outcome::Solved(solution) = report.outcome() else { panic!("{report:?}") };
    let definition: &Definition = &solution.definitions()[0];
    assert_eq!((definition.name(), definition.infix()), ("f", "x + 1"));
    assert_eq!(definition.text_in(Dialect::Uclid5), definition.text());
    assert_eq!(report.outcome().response(Format::Sygus, Dialect::Standard), SUCCESSOR_ANSWER);
    assert!(solution.certificate().contains("(check-sat)") && report.explanation().is_some());
    assert_eq!(solver.check(&problem, "answer", definition.text())?, Check::Valid);
    assert!(matches!(solver.check(&problem, "answer", b"fail")?, Check::Invalid(_) | Check::Unconfirmed(_)));

    let words = [Format::Sygus, Format::Horn, Format::Rules].map(|it| Outcome::Infeasible.word(it, Dialect::default()));
    assert_eq!(words, [Some("infeasible"), Some("unsat"), Some("sat")]);
    assert_eq!(Outcome::Unknown("why".into()).response(Format::Sygus, Dialect::Uclid5), "fail\n");
    assert_eq!([Error::Z3("a".into()), Error::File("a".into())].map(|error| error.to_string()), ["a", "a"]);

    let mut first = None;
    let stats: Stats = problem.enumerate(0, 8, &options()?, |term: &Enumerated| {
        first = Some((term.size(), term.text()));
        ControlFlow::Break(())
    })?;
    assert_eq!((first, stats.version), (Some((1_u32, "x".into())), 1_u32));
    assert!(report.stats().rows.iter().any(|row: &Counts| row.z3_calls > 0));
    Ok(())
}

#[test]
fn a_released_reader_of_sessions_sees_only_its_three_requests() {
    let mut session = Session::new("pipe");
    session.feed(b"(get-info :name)(synth-fun f () Int)(check-synth)(get-model)(check-synth-next)(exit) (oops)");
    session.finish();
    let requests: [Request; 3] = [(); 3].map(|()| session.next_request().unwrap().unwrap());
    assert_eq!(requests, [Request::Solve, Request::SolveNext, Request::Exit]);
    let InputError { file, line, column, cause, .. } = session.next_request().unwrap_err();
    assert!((&*file, line, column) == ("pipe", 1_usize, 86_usize) && cause.contains("oops"), "{column} {cause}");
}

/// Whether `new` has each field of `old`, with a value of the same kind. In `old`, null stands for any kind.
fn has_shape_of(new: &Value, old: &Value) -> bool {
    match old {
        Value::Null => true,
        Value::Object(fields) => fields.iter().all(|(key, old)| new.get(key).is_some_and(|new| has_shape_of(new, old))),
        Value::Array(items) => {
            new.as_array().is_some_and(|new| !new.is_empty() && new.iter().all(|new| has_shape_of(new, &items[0])))
        }
        _ => std::mem::discriminant(new) == std::mem::discriminant(old),
    }
}

#[test]
fn stats_and_json_keep_their_released_fields() {
    let stats = r#"{"version": 1, "seconds": 0.01, "bank_bytes": 0, "rows": [{"phase": "flat", "size": null,
        "seconds": 0.0, "bound": 2, "built": 9, "kept": 7, "pruned_observational": 2, "pruned_egraph": 0,
        "pruned_commutative": 1, "pruned_overflow": 0, "pruned_heuristic": 0, "sat_calls": 1, "z3_calls": 1}]}"#;
    let result = r#"{"version": 1, "status": "solved", "response": "", "reason": null, "explanation": null,
        "seconds": 0.01, "definitions": [{"name": "f", "text": "", "infix": ""}]}"#;
    let scratch = Scratch::new();
    let flags = ["--json", "--stats", &scratch.path("stats.json"), "--grammar", &scratch.write("stored.sl", GRAMMAR)];
    let printed = response(&flags, SUCCESSOR);
    for (new, old) in [(printed, result), (scratch.read("stats.json"), stats)] {
        let [new, old]: [Value; 2] = [&*new, old].map(|text| serde_json::from_str(text).unwrap());
        assert!(has_shape_of(&new, &old) && new["version"] == 1, "{new}");
    }
}

#[test]
fn the_released_flags_are_read() {
    let flags = "-t 90 -j 1 --seed 1 --memory 512M --dialect standard --pruning egraph --weight +=1 --strategy auto \
        --bounded-check sat --without cells,lemmas,cases --no-seeding --no-inversion --bounds 2:1:9 -L auto -i \
        --input-language sygus2 --force-logic ALL --sygus --strings-exp --fp-exp --incremental --tlimit 0";
    assert_eq!(response(&flags.split_whitespace().collect::<Vec<_>>(), SUCCESSOR), SUCCESSOR_ANSWER);
}

#[test]
fn version_1_results_open() {
    let scratch = Scratch::new();
    let stored = "version,solver,problem,status,seconds,note,command,time_limit,memory_limit\n1,'-old,p.sl,solved,0.25,,synrg,10.0,8589934592\n";
    let ran = synrg(&["report", &scratch.write("old.csv", stored), "--out", &scratch.path("out")], "");
    assert_eq!((&*ran.out, &*scratch.read("out/results.csv")), ("-old: 1 solved\n", stored));
}
