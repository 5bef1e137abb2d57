//! Formulas as an SMT-LIB script. Every name in it is ours, so none of the user's can collide or inject.

use crate::term::{Map, Op, Printer, Recursive, Set, Sort, Term, Value, subterms, unique};
use std::fmt::Write;

#[derive(Clone, Default)]
pub struct Names {
    /// The free variables, and the constants that stand for elements of declared sorts.
    pub constants: Set<Term>,
    /// Declared sorts and datatypes.
    sorts: Set<Sort>,
    recursive: Map<Recursive, Term>,
    /// One application of each unknown, which is left uninterpreted.
    unknowns: Map<Op, Term>,
    /// The parameters and the body of the first unknowns, if they are defined instead.
    definitions: Vec<(Vec<Term>, Term)>,
}

/// How many names of each kind have been declared.
#[derive(Clone, Copy, Default)]
struct Declared {
    constants: usize,
    sorts: usize,
    recursive: usize,
    unknowns: usize,
}

fn opaque_elements(value: &Value) -> Vec<Term> {
    match value {
        Value::Opaque(..) => vec![Term::constant(value.clone())],
        Value::Array(array) => {
            let cells = array.cells().iter().flat_map(|(index, element)| [index, element]);
            cells.chain([array.background().typical()]).flat_map(opaque_elements).collect()
        }
        Value::Data(data) => crate::term::deep(|| data.parts().iter().flat_map(opaque_elements).collect()),
        _ => Vec::new(),
    }
}

impl Names {
    pub fn of<'a>(formulas: impl IntoIterator<Item = &'a Term>) -> Names {
        let mut names = Names::default();
        names.add(formulas);
        names
    }

    fn add<'a>(&mut self, formulas: impl IntoIterator<Item = &'a Term>) {
        let parts = subterms(formulas);
        self.constants.extend(parts.iter().filter(|part| part.is_var()).cloned());
        self.constants.extend(parts.iter().filter_map(Term::as_value).flat_map(opaque_elements));
        for part in parts.iter().filter(|part| matches!(part.op(), Op::Unknown(..))) {
            self.unknowns.entry(part.op().clone()).or_insert_with(|| part.clone());
        }
        self.recursive.extend(Recursive::reached_from(parts.iter().filter(|part| matches!(part.op(), Op::Rec(_)))));
        let inner = subterms(self.recursive.values());
        let sorts = parts.iter().chain(&inner).flat_map(|part| part.binder().into_iter().chain([part.sort()]));
        let sorts = Sort::all_parts(unique(sorts).into_iter().cloned());
        self.sorts.extend(sorts.into_iter().filter(|sort| matches!(sort, Sort::Opaque(_) | Sort::Data(_))));
    }

    /// Defines the next unknown.
    pub fn define(&mut self, params: Vec<Term>, body: &Term) {
        self.add(params.iter().chain([body]));
        self.definitions.push((params, body.clone()));
    }

    /// Names what is new in `formulas`, and gives its declarations. Earlier names stay as they are.
    pub fn declare<'a>(&mut self, formulas: impl IntoIterator<Item = &'a Term>) -> String {
        let before = Declared {
            constants: self.constants.len(),
            sorts: self.sorts.len(),
            recursive: self.recursive.len(),
            unknowns: self.unknowns.len(),
        };
        self.add(formulas);
        self.declarations_after(before) + &self.unknowns_after(before)
    }

    pub fn with_printer<T>(&self, print: impl FnOnce(&Printer) -> T) -> T {
        let name = |term: &Term| match (term.op(), self.constants.get_index_of(term)) {
            (Op::Unknown(number, _), _) => format!("f{number}"),
            (_, Some(position)) => format!("v{position}"),
            _ => term.plain_name(),
        };
        let sort_name = |name: &str| format!("S{}", self.sorts.get_index_of(&Sort::Opaque(name.into())).unwrap_or(0));
        print(&Printer { name: &name, sort_name: &sort_name, is_taken: &|_| false, share_above: 150, own_names: true })
    }

    /// Declares the sorts, the recursive functions and the constants.
    pub fn declarations(&self) -> String {
        self.declarations_after(Declared::default())
    }

    fn declarations_after(&self, done: Declared) -> String {
        self.with_printer(|printer| {
            let mut text = String::new();
            for sort in self.sorts[done.sorts..].iter().filter(|sort| matches!(sort, Sort::Opaque(_))) {
                let _ = writeln!(text, "(declare-sort {} 0)", printer.sort(sort));
            }
            text += &printer.declare_datatypes(&self.sorts[done.sorts..]);
            let functions =
                self.recursive[done.recursive..].iter().map(|(function, body)| (function.clone(), body.clone()));
            text += &printer.define_recursive(&functions.collect::<Vec<_>>());
            let constants = &self.constants[done.constants..];
            for constant in constants {
                let _ =
                    writeln!(text, "(declare-const {} {})", (printer.name)(constant), printer.sort(constant.sort()));
            }
            for sort in unique(constants.iter().filter(|constant| !constant.is_var()).map(Term::sort)) {
                let elements: Vec<String> =
                    self.constants.iter().filter(|it| it.sort() == sort && !it.is_var()).map(printer.name).collect();
                if elements.len() > 1 {
                    let _ = writeln!(text, "(assert (distinct {}))", elements.join(" "));
                }
            }
            text
        })
    }

    fn unknowns_after(&self, done: Declared) -> String {
        self.with_printer(|printer| {
            let declare = |unknown: &Term| {
                let params: Vec<String> = unknown.args().iter().map(|arg| printer.sort(arg.sort())).collect();
                let (name, result) = ((printer.name)(unknown), printer.sort(unknown.sort()));
                if let Op::Unknown(number, _) = unknown.op()
                    && let Some((variables, body)) = self.definitions.get(*number)
                {
                    let bound = |(variable, sort): (&Term, &String)| format!("({} {sort})", (printer.name)(variable));
                    let bound: String = variables.iter().zip(&params).map(bound).collect();
                    return format!("(define-fun {name} ({bound}) {result} {})\n", printer.print(body));
                }
                format!("(declare-fun {name} ({}) {result})\n", params.join(" "))
            };
            self.unknowns[done.unknowns..].values().map(declare).collect()
        })
    }

    /// Declares everything, asserts `formulas`, and lets the literal `p`n stand for each of `tracked`.
    pub fn assertions(&self, formulas: &[Term], tracked: &[Term]) -> String {
        let mut text = self.declarations() + &self.unknowns_after(Declared::default());
        self.with_printer(|printer| {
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
