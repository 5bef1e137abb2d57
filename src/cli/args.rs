//! The command line.

use super::{
    bench,
    callers::CallerArgs,
    failure::Failure,
    memory::bank_bytes,
    output::read_file,
    units::{bytes, seconds},
};
use clap::{Args, Parser, Subcommand};
use std::{
    path::{Path, PathBuf},
    time::Duration,
};
use synrg::{Assembler, BoundSchedule, BoundedCheck, DefaultGrammar, Hints, Options, Pruning, Strategy};

const RESEARCH: &str = "Heuristics";

/// Solves SyGuS problems and Horn clauses with arrays and quantifiers
///
/// Every solution is proved by Z3 on the original problem before it is printed.
/// Exit status: 0 for any response, 1 for bad input, 2 for bad usage, 3 for a missing or broken Z3.
#[derive(Parser)]
#[command(name = "synrg", version, args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: SolveArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check anyone's answer to a problem (exit status 0 only if it is valid)
    Check(CheckArgs),
    /// Print a grammar's distinct terms in size order
    Enumerate(EnumerateArgs),
    /// Run solvers over folders of problems, and write CSV and an HTML report
    Bench(bench::BenchArgs),
    /// Merge the results of several bench runs or shards into one CSV and one report
    Report(bench::ReportArgs),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct SolveArgs {
    /// The problem; with none, or `-`, commands are read from stdin and answered as they come
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub prover: ProverArgs,
    /// How many strategies run at once [default: the cores, at most 4]
    #[arg(long, short, env = "SYNRG_JOBS", value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub jobs: Option<u16>,
    /// Tell on stderr each bound, P^b, P* and Z3's verdict; twice for each size and lemma
    #[arg(long, short, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Tell on stderr why the answer is what it is
    #[arg(long)]
    pub explain: bool,
    /// Print the result as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Write an SMT-LIB script with which any solver confirms the solution
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub enumeration: EnumerationArgs,
    /// Which algorithms run
    #[arg(long, value_enum, default_value = "auto", help_heading = RESEARCH)]
    pub strategy: Strategy,
    /// What looks for counterexamples in the bounded world
    #[arg(long, value_enum, default_value = "sat", help_heading = RESEARCH)]
    pub bounded_check: BoundedCheck,
    /// Switch assemblers off
    #[arg(long, value_enum, value_delimiter = ',', value_name = "ASSEMBLER", help_heading = RESEARCH)]
    pub without: Vec<Assembler>,
    /// Take no terms or constants from the problem into the default grammars
    #[arg(long, help_heading = RESEARCH)]
    pub no_seeding: bool,
    /// Build every size, and never look ahead by inverting operators
    #[arg(long, help_heading = RESEARCH)]
    pub no_inversion: bool,
    /// The bounds that restriction goes through [default: 2:1:64]
    #[arg(long, value_name = "FIRST[:STEP[:LAST]]", value_parser = bounds, help_heading = RESEARCH)]
    pub bounds: Option<BoundSchedule>,
    /// Use this grammar in place of grammars/lemma.sl
    #[arg(long, value_name = "FILE", help_heading = RESEARCH)]
    pub lemma_grammar: Option<PathBuf>,
    /// Try the conjuncts of the define-funs in this file as lemmas of their predicates; may be repeated
    #[arg(long, value_name = "FILE")]
    pub hint: Vec<PathBuf>,
    /// Write each bounded problem and each Z3 query into this folder
    #[arg(long, value_name = "DIR", help_heading = RESEARCH)]
    pub dump: Option<PathBuf>,
    #[command(flatten)]
    pub caller: CallerArgs,
}

#[derive(Args)]
pub struct ProverArgs {
    /// Give up after this long [default: 300]
    #[arg(long, short, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The Z3 executable [default: $SYNRG_Z3, then the one from scripts/with-z3, then the one beside synrg, then PATH]
    #[arg(long, value_name = "PATH")]
    pub z3: Option<PathBuf>,
}

#[derive(Args)]
pub struct EnumerationArgs {
    /// Decides every random choice
    #[arg(long, short_alias = 's', value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The most memory for enumerated terms: a size such as 512M, or a number of MiB
    #[arg(long, value_name = "SIZE", default_value = "4GiB", value_parser = bytes)]
    pub memory: u64,
    /// Which candidates the enumerator drops
    #[arg(long, value_enum, default_value = "egraph", help_heading = RESEARCH)]
    pub pruning: Pruning,
    /// The size that productions with this operator or leaf add
    #[arg(long, value_name = "OPERATOR=N", value_parser = weight, allow_hyphen_values = true, help_heading = RESEARCH)]
    pub weight: Vec<(String, u32)>,
    /// Change the order of the search by size while it runs
    #[arg(long, value_enum, value_name = "NAME", help_heading = RESEARCH)]
    pub heuristic: Option<NamedHeuristic>,
    /// Weigh productions by the probabilities in this file
    #[arg(long, value_name = "FILE", conflicts_with = "heuristic", help_heading = RESEARCH)]
    pub pcfg: Option<PathBuf>,
    /// Use this grammar in place of the defaults for whole bodies in grammars/
    #[arg(long, value_name = "FILE", help_heading = RESEARCH)]
    pub grammar: Option<PathBuf>,
    /// Write counters for each phase and size, as JSON
    #[arg(long, value_name = "FILE", help_heading = RESEARCH)]
    pub stats: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum NamedHeuristic {
    /// Make the productions of partial solutions cheaper
    Probe,
}

#[derive(Args)]
pub struct CheckArgs {
    /// The problem
    pub problem: PathBuf,
    /// The response to check, or `-` for stdin
    pub answer: PathBuf,
    #[command(flatten)]
    pub prover: ProverArgs,
}

#[derive(Args)]
pub struct EnumerateArgs {
    /// A problem; its constraints are ignored
    pub file: PathBuf,
    /// The function whose grammar to enumerate [default: the first]
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Stop after this many terms
    #[arg(long, short = 'n', value_name = "N")]
    pub limit: Option<u64>,
    /// Stop after the terms of this size
    #[arg(long, value_name = "N")]
    pub max_size: Option<u32>,
    /// Terms are distinct if they differ on one of this many random inputs
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = clap::value_parser!(u16).range(1..))]
    pub inputs: u16,
    /// Print each term's size before it
    #[arg(long)]
    pub sizes: bool,
    /// Stop after this long
    #[arg(long, short, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    pub timeout: Duration,
    #[command(flatten)]
    pub enumeration: EnumerationArgs,
}

fn weight(text: &str) -> Result<(String, u32), String> {
    let parsed = text.rsplit_once('=').and_then(|(name, weight)| Some((name.to_string(), weight.parse().ok()?)));
    parsed
        .filter(|(name, weight)| !name.is_empty() && (1..=1000).contains(weight))
        .ok_or("expected OPERATOR=N, with N from 1 to 1000".into())
}

fn bounds(text: &str) -> Result<BoundSchedule, String> {
    let mut schedule = BoundSchedule::default();
    let numbers: Option<Vec<usize>> =
        text.split(':').map(|part| part.parse().ok().filter(|&number| number <= 10_000)).collect();
    (schedule.first, schedule.step, schedule.last) = match numbers.as_deref() {
        Some(&[first @ (1..)]) => (first, schedule.step, schedule.last.max(first)),
        Some(&[first @ (1..), step]) => (first, step, schedule.last.max(first)),
        Some(&[first @ (1..), step, last]) if first <= last => (first, step, last),
        _ => return Err("expected FIRST[:STEP[:LAST]], with 1 ≤ FIRST ≤ LAST ≤ 10000".into()),
    };
    Ok(schedule)
}

fn grammar(path: Option<&PathBuf>) -> Result<Option<DefaultGrammar>, Failure> {
    path.map(|path| Ok(DefaultGrammar::parse(&path.to_string_lossy(), read_file(path)?)?)).transpose()
}

impl ProverArgs {
    pub fn apply(&self, mut options: Options) -> Options {
        options.timeout = self.timeout.unwrap_or(options.timeout);
        options.z3.clone_from(&self.z3);
        options
    }
}

impl EnumerationArgs {
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        [&self.grammar, &self.pcfg].into_iter().filter_map(Option::as_deref)
    }

    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = Options::default();
        options.seed = self.seed;
        options.memory = bank_bytes(self.memory);
        options.pruning = self.pruning;
        options.weights.clone_from(&self.weight);
        options.grammar = grammar(self.grammar.as_ref())?;
        if let Some(NamedHeuristic::Probe) = self.heuristic {
            options.heuristic = Some(std::sync::Arc::new(synrg::Probe::default()));
        }
        if let Some(path) = &self.pcfg {
            let text = String::from_utf8_lossy(&read_file(path)?).into_owned();
            let grammar = synrg::ProbabilisticGrammar::parse(&path.to_string_lossy(), &text);
            options.heuristic = Some(std::sync::Arc::new(grammar.map_err(|error| Failure::Input(error.to_string()))?));
        }
        Ok(options)
    }
}

impl SolveArgs {
    /// The problem's file, unless it is stdin.
    pub fn problem_file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Every file that the run reads.
    pub fn inputs(&self) -> Vec<&Path> {
        let files = [&self.file, &self.lemma_grammar, &self.prover.z3].into_iter().flatten().chain(&self.hint);
        files.map(PathBuf::as_path).chain(self.enumeration.inputs()).collect()
    }

    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = self.prover.apply(self.enumeration.options()?);
        options.jobs = self.jobs.map_or(options.jobs, usize::from);
        options.strategy = self.strategy;
        options.bounded_check = self.bounded_check;
        options.without.clone_from(&self.without);
        options.seeding = !self.no_seeding;
        options.inversion = !self.no_inversion;
        options.bounds = self.bounds.unwrap_or_default();
        options.lemma_grammar = grammar(self.lemma_grammar.as_ref())?;
        for path in &self.hint {
            options.hints.push(Hints::new(&path.to_string_lossy(), read_file(path)?));
        }
        options.dump.clone_from(&self.dump);
        options.explain = self.explain;
        Ok(options)
    }
}
