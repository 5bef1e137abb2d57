//! The commands that declare datatypes and recursive functions, by our own names for them.

use super::{Datatype, Printer, Recursive, Set, Sort, Term, Var};
use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use std::fmt::Write;

impl Printer<'_> {
    /// Declares the datatypes among `sorts`. Any other that they hold must be declared already.
    pub fn declare_datatypes<'s>(&self, sorts: impl IntoIterator<Item = &'s Sort>) -> String {
        let datatypes: Set<&Datatype> = sorts.into_iter().filter_map(Sort::as_datatype).collect();
        let mut holds = DiGraph::<&Datatype, ()>::new();
        let nodes: Vec<_> = datatypes.iter().map(|datatype| holds.add_node(datatype)).collect();
        for (datatype, &node) in datatypes.iter().zip(&nodes) {
            let inner = Sort::all_parts(datatype.field_sorts());
            let held = inner.iter().filter_map(|sort| datatypes.get_index_of(&sort.as_datatype()?));
            for position in held {
                holds.add_edge(node, nodes[position], ());
            }
        }
        // Z3 refuses a group in which one datatype indexes another's array, so only cycles are declared together.
        let declare = |group: &Vec<_>| self.declare_group(group.iter().map(|&node| holds[node]));
        kosaraju_scc(&holds).iter().map(declare).collect()
    }

    fn declare_group<'d>(&self, group: impl Iterator<Item = &'d Datatype>) -> String {
        let (mut heads, mut bodies) = (String::new(), String::new());
        for datatype in group {
            let _ = write!(heads, "({} 0)", datatype.own_name());
            bodies.push('(');
            for constructor in datatype.constructors() {
                let _ = write!(bodies, "({}", constructor.own_name());
                for (at, sort) in constructor.fields().iter().enumerate() {
                    let _ = write!(bodies, " ({} {})", self.operator(&constructor.selector(at)), self.sort(sort));
                }
                bodies.push(')');
            }
            bodies.push(')');
        }
        format!("(declare-datatypes ({heads}) ({bodies}))\n")
    }

    /// The `define-funs-rec` for these functions and bodies, by our names.
    pub fn define_recursive(&self, functions: &[(Recursive, Term)]) -> String {
        let name = |term: &Term| match term.as_var() {
            Some(Var::Param(position)) => format!("x{position}"),
            _ => (self.name)(term),
        };
        let (printer, mut heads, mut bodies) = (Printer { name: &name, ..*self }, String::new(), String::new());
        for (function, body) in functions {
            let params = function.params().iter().enumerate().map(|(at, sort)| format!("(x{at} {})", self.sort(sort)));
            let (params, result) = (params.collect::<String>(), self.sort(function.result()));
            let _ = write!(heads, "({} ({params}) {result})", function.own_name());
            let _ = write!(bodies, " {}", printer.print(body));
        }
        if heads.is_empty() { heads } else { format!("(define-funs-rec ({heads}) ({bodies}))\n") }
    }
}
