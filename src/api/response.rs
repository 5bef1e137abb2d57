//! The words and the layout in which each reader expects an outcome.

use super::{Definition, Dialect, Outcome, Solution};
use crate::problem::Format;

/// What a response holds.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub dialect: Dialect,
    /// The value of cvc5's option `sygus-out`, if it is set.
    pub sygus_out: Option<&'a str>,
    /// Whether a model of Horn clauses follows its word unasked.
    pub has_model: bool,
    pub wraps_lines: bool,
}

impl Layout<'_> {
    pub fn of(dialect: Dialect) -> Layout<'static> {
        let has_model = matches!(dialect, Dialect::Standard | Dialect::Uclid5);
        Layout { dialect, sygus_out: None, has_model, wraps_lines: true }
    }

    fn bare(&self, solution: &Solution) -> String {
        let text = if self.wraps_lines { Definition::text_in } else { Definition::line_in };
        solution.definitions.iter().map(|definition| text(definition, self.dialect) + "\n").collect()
    }

    pub fn model(&self, solution: &Solution) -> String {
        format!("(\n{})\n", self.bare(solution))
    }

    pub fn response(&self, outcome: &Outcome, format: Format) -> String {
        let word = outcome.word(format, self.dialect).map(|word| format!("{word}\n"));
        let Outcome::Solved(solution) = outcome else { return word.unwrap_or_default() };
        let status = word.unwrap_or("feasible\n".into());
        if format != Format::Sygus {
            return if self.has_model { status + &self.model(solution) } else { status };
        }
        match (self.sygus_out, self.dialect == Dialect::Cvc4) {
            (Some("status"), _) => status,
            (Some("status-and-def") | None, true) => status + &self.bare(solution),
            (Some("status-and-def"), false) => status + &self.model(solution),
            (Some("status-or-def"), _) | (Some(_), true) => self.bare(solution),
            (_, false) => self.model(solution),
        }
    }
}

impl Outcome {
    /// The first word of the response in this format; a SyGuS solution has none, except for CVC4.
    pub fn word(&self, format: Format, dialect: Dialect) -> Option<&'static str> {
        Some(match (self, format, dialect) {
            (Outcome::Solved(_), Format::Sygus, Dialect::Cvc4) => "unsat",
            (_, Format::Sygus, Dialect::Cvc4) => "unknown",
            (Outcome::Solved(_), Format::Sygus, _) => return None,
            (Outcome::Unknown(_), Format::Sygus, _) | (_, Format::Sygus, Dialect::Uclid5) => "fail",
            (Outcome::Infeasible, Format::Sygus, _) => "infeasible",
            (Outcome::Solved(_), Format::Horn, _) | (Outcome::Infeasible, Format::Rules, _) => "sat",
            (Outcome::Solved(_), Format::Rules, _) | (Outcome::Infeasible, Format::Horn, _) => "unsat",
            (Outcome::Unknown(_), ..) => "unknown",
        })
    }

    /// The whole response: the word, if any, and then a solution's definitions as the dialect has them.
    pub fn response(&self, format: Format, dialect: Dialect) -> String {
        Layout::of(dialect).response(self, format)
    }
}
