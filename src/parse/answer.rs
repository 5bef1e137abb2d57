//! Anyone's response to a problem, read back as definitions.

use super::{InputError, Parsed, Script, decode::Decoder, fault, scope::Symbol, symbol, terms::TermReader};
use crate::{
    problem::Callees,
    term::{Op, Sexp, SexpError, Term},
};

/// The body of each unknown, in the problem's order. Checks signatures and scopes, but not grammars.
pub fn read_definitions(script: &Script, file: &str, content: &[u8]) -> Result<Vec<Term>, InputError> {
    let text = Decoder::whole(content);
    let read = || {
        let response = Sexp::parse_all(&text)?;
        let mut bodies = vec![None; script.problem().unknowns.len()];
        for (item, parts) in define_funs(&response) {
            let (unknown, body) = definition(script, item, parts)?;
            if bodies[unknown].replace(body).is_some() {
                return fault(item, "this function is defined twice");
            }
        }
        let mut callees = Callees::new(script.problem(), bodies.iter().map(Option::as_ref));
        let defined = bodies.iter().map(|body| Some(callees.term(body.as_ref()?))).zip(&script.problem().unknowns);
        defined
            .map(|(body, unknown)| body.ok_or(SexpError { at: 0, cause: format!("`{}` is not defined", unknown.name) }))
            .collect()
    };
    read().map_err(|fault| InputError::locate(file, &text, fault))
}

impl Script {
    /// Each definition of a text, with its unknown. An unknown may have several, or none.
    pub fn read_some_definitions(&self, file: &str, content: &[u8]) -> Result<Vec<(usize, Term)>, InputError> {
        let text = Decoder::whole(content);
        let read =
            || define_funs(&Sexp::parse_all(&text)?).map(|(item, parts)| definition(self, item, parts)).collect();
        let found: Parsed<_> = read();
        found.map_err(|fault| InputError::locate(file, &text, fault))
    }
}

/// Solvers differ in whether they put parentheses or a status around the definitions.
fn define_funs(response: &[Sexp]) -> impl Iterator<Item = (&Sexp, &[Sexp])> {
    let items = response.iter().flat_map(|item| std::iter::once(item).chain(item.list().into_iter().flatten()));
    items.filter_map(|item| Some((item, item.form().filter(|(head, _)| *head == "define-fun")?.1)))
}

fn definition(script: &Script, whole: &Sexp, parts: &[Sexp]) -> Parsed<(usize, Term)> {
    let scope = &script.scope;
    let [name, params, result, body] = parts else {
        return fault(whole, "expected a name, parameters, a sort and a body");
    };
    let Some(&Symbol::Unknown(number)) = scope.symbols.get(symbol(name, "a name")?) else {
        return fault(name, format!("`{name}` is not a function to synthesize"));
    };
    let (unknown, params) = (&scope.problem.unknowns[number], scope.sorted_names(params)?);
    if !params.iter().map(|(_, sort)| sort).eq(&unknown.params) || scope.sorts.read(result)? != unknown.result {
        return fault(whole, format!("the signature must be {}", unknown.signature()));
    }
    let term = TermReader::in_function(scope, &params).read_as(body, &unknown.result)?;
    let in_scope = &scope.problem.helpers[..unknown.helpers_in_scope];
    let calls_later_helper = |part: &Term| matches!(part.op(), Op::Call(helper) if !in_scope.contains(helper));
    let is_foreign = |part: &Term| matches!(part.op(), Op::Unknown(other, _) if !unknown.callees().contains(other));
    let calls_other_unknown = term.has_unknown() && term.inlined().subterms().iter().any(is_foreign);
    if term.has_global() || calls_other_unknown || term.subterms().iter().any(calls_later_helper) {
        return fault(
            body,
            "the body uses a declared variable, an unknown, or a helper that is defined after its `synth-fun`",
        );
    }
    Ok((number, term))
}
