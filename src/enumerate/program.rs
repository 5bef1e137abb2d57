//! A production compiled to kernel calls.

use super::{
    columns::Columns,
    kernel::{BATCH, Kernel},
};
use crate::term::{Op, StrOp, Term, Var, deep};
use hashbrown::HashMap;

/// A batch's operands and results should stay in the first-level cache.
const BATCH_WORDS: usize = 512;

#[derive(Clone, Copy)]
enum Source {
    Hole(usize),
    /// A part without holes, by its place in `Program::fixed`.
    Fixed(usize),
    Step(usize),
}

enum Action {
    Kernel(Kernel, [Source; 3]),
    Strings(StrOp, [Source; 3]),
    /// What has no kernel: a subterm, its holes, and their numbers.
    Reference(Term, Vec<Term>, Vec<usize>),
}

struct Step {
    action: Action,
    words: usize,
}

pub struct Program {
    steps: Vec<Step>,
    /// Each is repeated for a whole batch.
    fixed: Vec<Vec<u64>>,
    result: Source,
    pub words: usize,
    /// The most candidates in one call.
    pub batch: usize,
}

/// Buffers that one thread uses for all programs.
#[derive(Default)]
pub struct Scratch {
    steps: Vec<Vec<u64>>,
    flags: Vec<u8>,
}

pub fn hole_number(term: &Term) -> Option<usize> {
    if let Some(Var::Hole(hole)) = term.as_var() { Some(*hole as usize) } else { None }
}

impl Program {
    /// `None` if a part without holes overflows.
    pub fn compile(template: &Term, columns: &mut Columns) -> Option<Program> {
        let words = columns.words(template.sort());
        let widest = template.args().iter().map(|arg| columns.words(arg.sort())).fold(words, usize::max);
        let batch = if template.has_hole() { (BATCH_WORDS / widest).clamp(1, BATCH) } else { 1 };
        let mut program = Program { steps: Vec::new(), fixed: Vec::new(), result: Source::Hole(0), words, batch };
        program.result = program.source(&template.inlined(), columns, &mut HashMap::new())?;
        Some(program)
    }

    fn push(&mut self, action: Action, words: usize) -> Source {
        self.steps.push(Step { action, words });
        Source::Step(self.steps.len() - 1)
    }

    fn sources(&mut self, term: &Term, columns: &mut Columns, done: &mut HashMap<Term, Source>) -> Option<Vec<Source>> {
        deep(|| term.args().iter().map(|arg| self.source(arg, columns, done)).collect())
    }

    fn source(&mut self, term: &Term, columns: &mut Columns, done: &mut HashMap<Term, Source>) -> Option<Source> {
        if let Some(&known) = done.get(term) {
            return Some(known);
        }
        let words = columns.words(term.sort());
        let source = if let Some(hole) = hole_number(term) {
            Source::Hole(hole)
        } else if !term.has_hole() {
            self.fixed.push(columns.column(term)?.repeat(self.batch));
            Source::Fixed(self.fixed.len() - 1)
        } else if let Some(op) = columns.string_kernel(term) {
            let args = self.sources(term, columns, done)?;
            self.push(Action::Strings(op, [*args.first()?, *args.get(1).or(args.first())?, *args.last()?]), words)
        } else if let Some(kernel) = columns.kernel(term) {
            let args = self.sources(term, columns, done)?;
            let mut call = |args| self.push(Action::Kernel(kernel.clone(), args), words);
            match (term.op(), &args[..]) {
                (Op::And | Op::Or | Op::Add | Op::Mul, [first, rest @ ..]) => {
                    rest.iter().fold(*first, |all, &next| call([all, next, next]))
                }
                _ => call([*args.first()?, *args.get(1).or(args.first())?, *args.last()?]),
            }
        } else {
            let holes: Vec<Term> = term.variables().into_iter().filter(Term::has_hole).collect();
            let numbers = holes.iter().filter_map(hole_number).collect();
            self.push(Action::Reference(term.clone(), holes, numbers), words)
        };
        done.insert(term.clone(), source);
        Some(source)
    }

    /// Whether it is kernels alone, which intern nothing and so can run on any thread.
    pub fn is_pure(&self) -> bool {
        self.steps.iter().all(|step| matches!(step.action, Action::Kernel(..)))
    }

    /// The vectors of `count` candidates, and a bit for each that overflowed. `holes` gives at least `count` vectors
    /// for each hole. Only a pure program runs without `columns`.
    pub fn run<'r>(
        &'r self,
        holes: &dyn Fn(usize) -> &'r [u64],
        count: usize,
        mut columns: Option<&mut Columns>,
        scratch: &'r mut Scratch,
    ) -> (&'r [u64], u64) {
        let Scratch { steps: results, flags } = scratch;
        if results.len() < self.steps.len() {
            results.resize(self.steps.len(), Vec::new());
        }
        let mut overflowed = 0;
        for (position, step) in self.steps.iter().enumerate() {
            let (earlier, later) = results.split_at_mut(position);
            later[0].resize(later[0].len().max(count * step.words), 0);
            let out = &mut later[0][..count * step.words];
            let operand = |source: Source| match source {
                Source::Hole(hole) => holes(hole),
                Source::Fixed(part) => &self.fixed[part][..],
                Source::Step(step) => &earlier[step][..],
            };
            overflowed |= match (&step.action, &mut columns) {
                (Action::Kernel(kernel, args), _) => kernel.run(args.map(operand), out, flags),
                (Action::Strings(op, args), Some(columns)) => columns.on_strings(*op, args.map(operand), out),
                (Action::Reference(term, used, numbers), Some(columns)) => {
                    let operands: Vec<&[u64]> = numbers.iter().map(|&hole| holes(hole)).collect();
                    columns.by_reference(term, used, &operands, out)
                }
                (_, None) => u64::MAX,
            };
        }
        let result = match self.result {
            Source::Hole(hole) => holes(hole),
            Source::Fixed(part) => &self.fixed[part][..],
            Source::Step(step) => &results[step][..],
        };
        (&result[..count * self.words], overflowed)
    }
}
