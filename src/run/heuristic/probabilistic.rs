//! A probabilistic grammar, read from a file.

use super::{Heuristic, Rule};

/// Builds likely terms first: a production's weight is its probability's length in bits.
///
/// Each line has a probability, a nonterminal or `*` for any, and an operator or a leaf as the grammar spells it.
/// The last line that fits a production counts; one that no line fits is half as likely as the rarest. A line that
/// starts with `;` is a comment.
///
/// ```
/// let grammar = synrg::ProbabilisticGrammar::parse("weights", "0.5 Start x\n0.25 * bvand\n0.03 * bvmul")?;
/// let mut options = synrg::Options::default();
/// options.heuristic = Some(std::sync::Arc::new(grammar));
/// # Ok::<(), synrg::GrammarFileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ProbabilisticGrammar {
    lines: Vec<Line>,
}

#[derive(Clone, Debug)]
struct Line {
    probability: f64,
    nonterminal: String,
    operator: String,
}

/// A fault in the file of a [`ProbabilisticGrammar`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}: {cause}")]
#[non_exhaustive]
pub struct GrammarFileError {
    /// The name that the file was given.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

impl ProbabilisticGrammar {
    /// Reads `text`; `file` names it in messages.
    pub fn parse(file: &str, text: &str) -> Result<ProbabilisticGrammar, GrammarFileError> {
        let (mut lines, error) = (Vec::new(), |line, cause| GrammarFileError { file: file.into(), line, cause });
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim)) {
            if !line.is_empty() && !line.starts_with(';') {
                lines.push(Line::parse(line).map_err(|cause| error(number, cause))?);
            }
        }
        if lines.is_empty() {
            return Err(error(1, "the file gives no probability".into()));
        }
        Ok(ProbabilisticGrammar { lines })
    }
}

impl Line {
    fn parse(line: &str) -> Result<Line, String> {
        let fields = line.split_once(char::is_whitespace);
        let fields = fields.and_then(|(first, rest)| Some((first, rest.trim_start().split_once(char::is_whitespace)?)));
        let (number, (nonterminal, operator)) =
            fields.ok_or("expected a probability, a nonterminal and an operator")?;
        match number.parse::<f64>() {
            Ok(probability) if probability > 0.0 && probability <= 1.0 => {
                Ok(Line { probability, nonterminal: nonterminal.into(), operator: operator.trim_start().into() })
            }
            _ => Err(format!("`{}` is not a probability above 0 and at most 1", number.escape_debug())),
        }
    }

    fn fits(&self, rule: &Rule) -> bool {
        self.operator == rule.operator && (self.nonterminal == "*" || self.nonterminal == rule.nonterminal)
    }
}

impl Heuristic for ProbabilisticGrammar {
    fn weight(&self, rule: &Rule) -> u32 {
        let rarest = self.lines.iter().map(|line| line.probability).fold(1.0, f64::min);
        let probability = self.lines.iter().rfind(|line| line.fits(rule)).map_or(rarest / 2.0, |line| line.probability);
        (-probability.log2()).round().max(1.0) as u32
    }

    fn prunes(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_is_the_length_of_a_probability() {
        let grammar = ProbabilisticGrammar::parse("f", "; note\r\n0.25 * +\r\n\r\n0.5\tT  +\n0.125 S \" \"\n").unwrap();
        let weight = |(nonterminal, operator): (&str, &str)| {
            grammar.weight(&Rule { nonterminal: nonterminal.into(), operator: operator.into(), arity: 0, weight: 1 })
        };
        assert_eq!([("S", "+"), ("T", "+"), ("S", "\" \""), ("S", "x")].map(weight), [2, 1, 3, 4]);
    }

    #[test]
    fn a_fault_names_its_line() {
        let error = |text| ProbabilisticGrammar::parse("f", text).unwrap_err().to_string();
        assert_eq!(error("0.5 S x\n0.5 x"), "f:2: expected a probability, a nonterminal and an operator");
        assert_eq!(error("NaN S x"), "f:1: `NaN` is not a probability above 0 and at most 1");
        assert_eq!(error("; nothing"), "f:1: the file gives no probability");
    }
}
