//! The flags for programs that were written to call another solver.

use super::failure::Failure;
use clap::{ArgAction, Args, ValueEnum};
use synrg::{Dialect, Session};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SygusOut {
    /// Only `feasible`, `infeasible` or `fail`
    Status,
    /// The status, and then a solution
    StatusAndDef,
    /// A solution without parentheses around it, as in CVC4; else the status
    StatusOrDef,
    /// The standard response
    SygusStandard,
}

const LANGUAGES: [&str; 12] = [
    "sygus",
    "sygus1",
    "sygus2",
    "auto",
    "smt",
    "smt2",
    "smt2.5",
    "smt2.6",
    "smtlib",
    "smtlib2",
    "smtlib2.5",
    "smtlib2.6",
];

#[derive(Args)]
#[command(next_help_heading = "For programs that call cvc5, CVC4 or Z3")]
pub struct CallerArgs {
    /// The reader that the response is for. Z3's flags (-in, -smt2, -model, -T:s, -t:ms, name=value) choose z3, and a
    /// link named z3, cvc5 or cvc4 chooses that one
    #[arg(long, value_enum, default_value = "standard", hide_short_help = true)]
    pub dialect: Dialect,
    /// Does what (set-option :NAME VALUE) does
    #[arg(long, value_name = "NAME=VALUE", value_parser = option, hide_short_help = true)]
    option: Vec<(String, String)>,
    /// Has no effect: the language is told by the content
    #[arg(long, short = 'L', alias = "input-language", hide_short_help = true, value_parser = LANGUAGES)]
    lang: Option<String>,
    /// Has no effect: every logic that is supported is always on
    #[arg(long, value_name = "LOGIC", hide_short_help = true)]
    force_logic: Option<String>,
    /// Has no effect, nor have cvc5's other options for tuning, verbosity and output tags
    #[arg(long, short_aliases = ['i', 'q', 'm'], alias = "quiet", action = ArgAction::Count, hide_short_help = true)]
    sygus: u8,
    #[arg(long, short, hide = true)]
    output: Vec<String>,
    /// The wall time of the whole run, in milliseconds; 0 for no such limit
    #[arg(long, value_name = "MS", hide_short_help = true)]
    pub tlimit: Option<u64>,
    /// The time for each question, in milliseconds, in place of --timeout; 0 for no limit
    #[arg(long, value_name = "MS", hide_short_help = true)]
    pub tlimit_per: Option<u64>,
    /// What a response holds [default: sygus-standard, or status-and-def for CVC4]
    #[arg(long, value_enum, value_name = "MODE", hide_short_help = true)]
    sygus_out: Option<SygusOut>,
}

fn option(text: &str) -> Result<(String, String), String> {
    text.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or("expected NAME=VALUE".into())
}

impl CallerArgs {
    /// Whether the command line was written for another solver.
    pub fn is_standing_in(&self) -> bool {
        self.dialect != Dialect::Standard
            || self.lang.is_some()
            || self.force_logic.is_some()
            || self.sygus > 0
            || !self.output.is_empty()
            || self.tlimit.or(self.tlimit_per).is_some()
            || self.sygus_out.is_some()
    }

    pub fn apply(&self, session: &mut Session) -> Result<(), Failure> {
        session.set_dialect(self.dialect);
        if let Some(mode) = self.sygus_out.and_then(|mode| mode.to_possible_value()) {
            session.set_option("sygus-out", mode.get_name())?;
        }
        Ok(self.option.iter().try_for_each(|(name, value)| session.set_option(name, value))?)
    }
}
