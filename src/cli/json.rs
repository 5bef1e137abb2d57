//! The line that `--json` prints.

use serde_json::{Value, json};
use synrg::{Dialect, Lemma, Outcome, Report, TraceStep};

/// `report` is missing when the time ran out outside a solve.
pub fn line(outcome: &Outcome, response: &str, dialect: Dialect, report: Option<&Report>) -> String {
    let (status, definitions, reason) = match outcome {
        Outcome::Solved(solution) => ("solved", solution.definitions(), None),
        Outcome::Unknown(reason) => ("unknown", &[][..], Some(reason)),
        _ => ("infeasible", &[][..], None),
    };
    let definitions: Vec<Value> = definitions
        .iter()
        .map(|it| json!({ "name": it.name(), "text": it.text_in(dialect), "infix": it.infix() }))
        .collect();
    let result = json!({
        "version": 1,
        "status": status,
        "response": response,
        "definitions": definitions,
        "reason": reason,
        "trace": report.map_or(&[][..], Report::trace).iter().map(step).collect::<Value>(),
        "lemmas": report.map_or(&[][..], Report::lemmas).iter().map(lemma).collect::<Value>(),
        "explanation": report.and_then(Report::explanation),
        "seconds": report.map(|report| report.stats().seconds),
    });
    format!("{result}\n")
}

fn step(step: &TraceStep) -> Value {
    let values = step.values.iter().map(|(name, value)| json!({ "name": name, "value": value.to_string() }));
    json!({
        "constraint": step.constraint,
        "label": step.label,
        "values": values.collect::<Value>(),
        "fact": step.fact.to_string(),
        "infix": step.fact.infix(),
        "times": step.times.to_string(),
    })
}

fn lemma(lemma: &Lemma) -> Value {
    let parameters: Vec<&str> = lemma.parameters.iter().map(|parameter| &*parameter.name).collect();
    json!({
        "predicate": lemma.predicate,
        "parameters": parameters,
        "text": lemma.formula.to_string(),
        "infix": lemma.formula.infix(),
    })
}
