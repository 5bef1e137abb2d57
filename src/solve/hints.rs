//! Puts the user's candidate lemmas in the pool.

use crate::{
    parse::Script,
    problem::Flattened,
    run::{Options, Predicate, Stop},
    search::{LemmaPool, Standing},
    term::{Sexp, Sort, quote},
};

pub fn suggest(
    script: &Script,
    flattened: Option<&Flattened>,
    options: &Options,
    pool: &LemmaPool,
) -> Result<(), Stop> {
    let read = |file: &str, content: &[u8], source: &'static str| {
        let definitions =
            script.read_some_definitions(file, content).map_err(|error| Stop::Output(error.to_string()))?;
        if definitions.is_empty() {
            return Err(Stop::Output(format!("{file}: there is no `define-fun` to take hints from")));
        }
        for (unknown, body) in definitions {
            if !body.is_bool() {
                let name = &script.problem().unknowns[unknown].name;
                return Err(Stop::Output(format!("{file}: hints are for predicates, and `{name}` is none")));
            }
            for lemma in body.inlined().nnf().conjuncts() {
                let searched = flattened.map_or(Some(lemma.clone()), |flat| flat.flat_lemma(unknown, &lemma));
                pool.post(searched.into_iter().map(|lemma| (unknown, lemma)), source, Standing::Likely);
            }
        }
        Ok(())
    };
    for hints in &options.hints {
        read(&hints.file, &hints.content, "hints")?;
    }
    for source in &options.lemma_sources {
        for unknown in script.problem().unknowns.iter().filter(|unknown| unknown.result == Sort::Bool) {
            let params = unknown.param_names.iter().map(|name| quote(name)).zip(unknown.spelled_sorts.iter().cloned());
            for formula in source.propose(&Predicate { name: unknown.name.to_string(), params: params.collect() }) {
                // Anything else could close the definition around it and open another.
                if !Sexp::parse_all(&formula).is_ok_and(|parsed| parsed.len() == 1) {
                    return Err(Stop::Output(format!("{}: `{formula}` is not one expression", source.name())));
                }
                let text = format!("(define-fun {}\n{formula}\n)", unknown.signature());
                read(source.name(), text.as_bytes(), source.name())?;
            }
        }
    }
    Ok(())
}
