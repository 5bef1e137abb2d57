//! Formulas as an SMT-LIB script. Every name in it is ours, so none of the user's can collide or inject.

use crate::term::{Op, Printer, Set, Sort, Term, Value, subterms, unique};
use std::fmt::Write;

pub struct Names {
    /// The free variables, and the constants that stand for elements of declared sorts.
    pub constants: Set<Term>,
    sorts: Set<Sort>,
    /// One application of each unknown, which is left uninterpreted.
    unknowns: Vec<Term>,
}

fn opaque_elements(value: &Value) -> Vec<Term> {
    match value {
        Value::Opaque(..) => vec![Term::constant(value.clone())],
        Value::Array(array) => {
            let cells = array.cells().iter().flat_map(|(index, element)| [index, element]);
            cells.chain([array.background().typical()]).flat_map(opaque_elements).collect()
        }
        _ => Vec::new(),
    }
}

impl Names {
    pub fn of<'a>(formulas: impl IntoIterator<Item = &'a Term>) -> Names {
        let parts = subterms(formulas);
        let sorts = unique(parts.iter().flat_map(|part| part.binder().into_iter().chain([part.sort()])));
        let elements = parts.iter().filter_map(Term::as_value).flat_map(opaque_elements);
        let mut applied = Set::default();
        Names {
            constants: parts.iter().filter(|part| part.is_var()).cloned().chain(elements).collect(),
            sorts: sorts.into_iter().flat_map(Sort::parts).filter(|sort| matches!(sort, Sort::Opaque(_))).collect(),
            unknowns: parts
                .iter()
                .filter(|part| matches!(part.op(), Op::Unknown(..)) && applied.insert(part.op()))
                .cloned()
                .collect(),
        }
    }

    pub fn with_printer<T>(&self, print: impl FnOnce(&Printer) -> T) -> T {
        let name = |term: &Term| match (term.op(), self.constants.get_index_of(term)) {
            (Op::Unknown(number, _), _) => format!("f{number}"),
            (_, Some(position)) => format!("v{position}"),
            _ => term.plain_name(),
        };
        let sort_name = |name: &str| format!("S{}", self.sorts.get_index_of(&Sort::Opaque(name.into())).unwrap_or(0));
        print(&Printer { name: &name, sort_name: &sort_name, is_taken: &|_| false, share_above: 150 })
    }

    /// Declares the sorts and the constants.
    pub fn declarations(&self) -> String {
        self.with_printer(|printer| {
            let mut text = String::new();
            for sort in &self.sorts {
                let _ = writeln!(text, "(declare-sort {} 0)", printer.sort(sort));
            }
            for constant in &self.constants {
                let _ =
                    writeln!(text, "(declare-const {} {})", (printer.name)(constant), printer.sort(constant.sort()));
            }
            for sort in &self.sorts {
                let elements: Vec<String> =
                    self.constants.iter().filter(|it| it.sort() == sort && !it.is_var()).map(printer.name).collect();
                if elements.len() > 1 {
                    let _ = writeln!(text, "(assert (distinct {}))", elements.join(" "));
                }
            }
            text
        })
    }

    /// Declares everything, asserts `formulas`, and lets the literal `p`n stand for each of `tracked`.
    pub fn assertions(&self, formulas: &[Term], tracked: &[Term]) -> String {
        let mut text = self.declarations();
        self.with_printer(|printer| {
            for unknown in &self.unknowns {
                let params: Vec<String> = unknown.args().iter().map(|arg| printer.sort(arg.sort())).collect();
                let _ = writeln!(
                    text,
                    "(declare-fun {} ({}) {})",
                    (printer.name)(unknown),
                    params.join(" "),
                    printer.sort(unknown.sort())
                );
            }
            // As one conjunction, what the formulas share is written once.
            if !formulas.is_empty() {
                let all = if let [only] = formulas { only.clone() } else { Term::new(Op::And, formulas.to_vec()) };
                let _ = writeln!(text, "(assert {})", printer.print(&all));
            }
            for (position, formula) in tracked.iter().enumerate() {
                let _ = writeln!(
                    text,
                    "(declare-const p{position} Bool)(assert (=> p{position} {}))",
                    printer.print(formula)
                );
            }
        });
        text
    }
}
