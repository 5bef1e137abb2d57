//! A solution's proof obligations as a script for any SMT solver.

use super::{Verified, instances::GroundProof, script::Names};
use crate::{
    problem::Spec,
    term::{Printer, Term},
};
use std::fmt::Write;

fn comment(text: &str) -> String {
    format!("; {}\n", text.replace(char::is_control, " "))
}

impl Verified {
    /// The answer is right if the script gets `unsat` for each `check-sat`. It carries our instances for each
    /// constraint that Z3 proved only on them.
    pub fn certificate(&self, spec: &Spec) -> String {
        script(spec, self.bodies(), &self.helped)
    }
}

fn script(spec: &Spec, bodies: &[Term], helped: &[(usize, Vec<GroundProof>)]) -> String {
    let problem = spec.problem;
    let bodies: Vec<Term> = bodies.iter().map(Term::inlined).collect();
    let params: Vec<Vec<Term>> = problem.unknowns.iter().map(|unknown| Term::params(&unknown.params)).collect();
    let proofs = || helped.iter().flat_map(|(_, proofs)| proofs);
    let in_proofs = proofs().flat_map(|it| it.formulas.iter().chain(it.stand_ins.iter().map(|pair| &pair.1)));
    let names = Names::of(spec.formulas.iter().chain(&bodies).chain(params.iter().flatten()).chain(in_proofs));
    let mut text = comment("The definitions meet the constraints if every check-sat says unsat.");
    text += "(set-logic ALL)\n";
    text += &names.declarations();
    names.with_printer(|printer| {
        for (number, (unknown, body)) in problem.unknowns.iter().zip(&bodies).enumerate() {
            let declare = |param: &Term| format!("({} {})", printer.print(param), printer.sort(param.sort()));
            let declared = params[number].iter().map(declare).collect::<Vec<_>>().join(" ");
            let (result, body) = (printer.sort(&unknown.result), printer.print(body));
            text += &comment(&unknown.signature());
            let _ = writeln!(text, "(define-fun f{number} ({declared}) {result} {body})");
        }
        for (number, (constraint, formula)) in problem.constraints.iter().zip(&spec.formulas).enumerate() {
            text += &comment(&constraint.label.to_string());
            match helped.iter().find(|(helped, _)| *helped == number) {
                Some((_, proofs)) => write_instances(proofs, printer, &mut text),
                None => text += &format!("(push 1)\n(assert (not {}))\n(check-sat)\n(pop 1)\n", printer.print(formula)),
            }
        }
    });
    text
}

fn write_instances(proofs: &[GroundProof], printer: &Printer, text: &mut String) {
    *text += &comment("By cases, with a Boolean for each quantifier. Each check but the last asserts the negated");
    *text += &comment("constraint, a case, and instances and witnesses. The last shows that there is no other case.");
    for proof in proofs {
        *text += "(push 1)\n";
        for (stand_in, quantifier) in &proof.stand_ins {
            *text += &comment(&format!("{} is {}", printer.print(stand_in), printer.print(quantifier)));
        }
        text.extend(proof.formulas.iter().map(|formula| format!("(assert {})\n", printer.print(formula))));
        *text += "(check-sat)\n(pop 1)\n";
    }
}
