//! Rules for the sorts that a default grammar does not mention.

use super::{Family, Grammar, Nonterminal, Production};
use crate::term::{DataOp, Op, RealOp, Sort, StrOp, Term, Var, unique};

#[rustfmt::skip]
const STRING_OPERATORS: [StrOp; 11] = [
    StrOp::Concat, StrOp::Substring, StrOp::At, StrOp::Replace, StrOp::FromInt, StrOp::Length, StrOp::IndexOf,
    StrOp::ToInt, StrOp::Contains, StrOp::PrefixOf, StrOp::SuffixOf,
];

impl Grammar {
    /// Gives a nonterminal, with its theory's operators, to each sort in `leaves` or `result` that lacks one.
    pub fn cover(&mut self, leaves: &[Term], result: &Sort) {
        let sorts = Sort::all_parts(leaves.iter().map(Term::sort).chain([result]).cloned());
        let fields: Vec<Sort> = sorts.iter().filter_map(Sort::as_datatype).flat_map(|it| it.field_sorts()).collect();
        // An array parameter needs none: it is read by the `Read` family.
        let is_needed = |sort: &Sort| !sort.is_array() || sort == result || fields.contains(sort);
        let missing: Vec<&Sort> = sorts.iter().filter(|sort| is_needed(sort) && self.of_sort(sort).is_none()).collect();
        self.nonterminals.extend(missing.iter().map(|&sort| Nonterminal {
            name: sort.to_string().into(),
            sort: sort.clone(),
            productions: Vec::new(),
            families: vec![Family::Variable, Family::Seed, Family::Read, Family::Constant],
        }));
        for sort in missing {
            match sort {
                Sort::Real => self.mirror_integers(),
                _ => self.add_operators(sort, fields.contains(sort)),
            }
        }
        let calls = leaves.iter().filter(|leaf| leaf.has_recursion()).flat_map(Term::subterms);
        unique(calls.filter(|call| matches!(call.op(), Op::Rec(_)))).iter().for_each(|call| self.add_call(call));
    }

    fn add_operators(&mut self, sort: &Sort, is_field: bool) {
        if *sort != Sort::Regex {
            self.add_operator(Op::Eq, &[sort.clone(), sort.clone()]);
        }
        self.add_operator(Op::Ite, &[Sort::Bool, sort.clone(), sort.clone()]);
        match sort {
            Sort::Array(parts) => {
                self.add_operator(Op::Store, &[sort.clone(), parts.0.clone(), parts.1.clone()]);
                self.add_operator(Op::ConstArray(parts.0.clone()), std::slice::from_ref(&parts.1));
                if is_field {
                    self.add_operator(Op::Select, &[sort.clone(), parts.0.clone()]);
                }
            }
            Sort::String => STRING_OPERATORS.iter().for_each(|&op| self.add_operator(Op::Str(op), op.signature().0)),
            Sort::Regex => {
                for op in [StrOp::ToRegex, StrOp::Sequence, StrOp::Union, StrOp::Star, StrOp::InRegex] {
                    self.add_operator(Op::Str(op), op.signature().0);
                }
            }
            Sort::Data(datatype) if !datatype.is_enumeration() => {
                for constructor in datatype.constructors() {
                    let (fields, own) = (constructor.fields(), std::slice::from_ref(sort));
                    (0..fields.len()).for_each(|field| self.add_operator(constructor.selector(field), own));
                    if !constructor.is_only() {
                        self.add_operator(Op::Data(DataOp::Test(constructor.clone())), own);
                    }
                    if fields.is_empty() {
                        self.add_template(constructor.apply(Vec::new()), &[]);
                    } else {
                        self.add_operator(Op::Data(DataOp::Construct(constructor)), &fields);
                    }
                }
            }
            _ => {}
        }
    }

    /// Reals get what the grammar does with integers, and what they need besides.
    fn mirror_integers(&mut self) {
        let rules = self.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions);
        let on_integers = rules.map(|rule| &rule.template).filter(|it| it.args().last().is_some_and(Term::is_int));
        let pair = [Sort::Real, Sort::Real];
        for op in unique(on_integers.map(|template| template.op().clone())) {
            match (RealOp::like(&op), op) {
                (Some(op @ (RealOp::Neg | RealOp::Abs)), _) => self.add_operator(Op::Real(op), &pair[..1]),
                // With halves, sums and differences reach between any two reals.
                (Some(RealOp::Sub), _) => {
                    self.add_operator(Op::Real(RealOp::Sub), &pair);
                    let half = Term::new(Op::Real(RealOp::Div), vec![Term::hole(0, &Sort::Real), Term::real(2)]);
                    self.add_template(half, &pair[..1]);
                }
                (Some(op), _) => self.add_operator(Op::Real(op), &pair),
                (_, Op::Eq) => self.add_operator(Op::Eq, &pair),
                (_, Op::Ite) => self.add_operator(Op::Ite, &[Sort::Bool, Sort::Real, Sort::Real]),
                (_, Op::Div) => {
                    self.add_operator(Op::Real(RealOp::Div), &pair);
                    self.add_operator(Op::Real(RealOp::FromInt), &[Sort::Int]);
                    self.add_operator(Op::Real(RealOp::ToInt), &pair[..1]);
                }
                _ => {}
            }
        }
    }

    /// The call with a hole for each argument whose sort has a nonterminal; the others, such as arrays, stay.
    fn add_call(&mut self, call: &Term) {
        let (mut args, mut holes) = (call.args().to_vec(), Vec::new());
        for arg in args.iter_mut().filter(|arg| self.of_sort(arg.sort()).is_some()) {
            holes.push(arg.sort().clone());
            *arg = Term::hole(holes.len() - 1, arg.sort());
        }
        let template = Term::new(call.op().clone(), args);
        let is_in_scope = |variable: &Term| matches!(variable.as_var(), Some(Var::Param(_) | Var::Hole(_)));
        if template.is_closed() && template.variables().iter().all(is_in_scope) {
            self.add_template(template, &holes);
        }
    }

    fn add_operator(&mut self, op: Op, sorts: &[Sort]) {
        let holes = sorts.iter().enumerate().map(|(hole, sort)| Term::hole(hole, sort)).collect();
        self.add_template(Term::new(op, holes), sorts);
    }

    /// Adds the rule if all its sorts have nonterminals.
    fn add_template(&mut self, template: Term, holes: &[Sort]) {
        let holes = holes.iter().map(|sort| self.of_sort(sort)).collect::<Option<_>>();
        if let (Some(holes), Some(target)) = (holes, self.of_sort(template.sort())) {
            let rules = &mut self.nonterminals[target].productions;
            if rules.iter().all(|rule| rule.template != template) {
                rules.push(Production { template, holes, text: None });
            }
        }
    }
}
