//! A production compiled to kernel calls.

use super::{
    columns::{Column, Columns},
    kernel::{self, BATCH, Layout, Operand},
};
use crate::term::{Op, Term, Var, deep};
use hashbrown::HashMap;

#[derive(Clone)]
enum Source {
    Hole(usize),
    Fixed(Column),
    Step(usize),
}

enum Action {
    Kernel(Op, Layout, [Source; 3]),
    /// What has no kernel: a subterm with holes, and those holes.
    RowByRow(Term, Vec<(Term, usize)>),
}

struct Step {
    action: Action,
    words: usize,
    out: Vec<u64>,
}

pub struct Program {
    steps: Vec<Step>,
    result: Source,
    words: usize,
    /// The most candidates in one call.
    pub batch: usize,
}

impl Program {
    /// `None` if a part without holes overflows.
    pub fn compile(template: &Term, columns: &mut Columns) -> Option<Program> {
        // A batch should stay in the first-level cache.
        let batch = (2048 / columns.words(template.sort())).clamp(1, BATCH);
        let mut program =
            Program { steps: Vec::new(), result: Source::Hole(0), words: columns.words(template.sort()), batch };
        program.result = program.source(&template.inlined(), columns, &mut HashMap::new())?;
        Some(program)
    }

    fn push(&mut self, action: Action, words: usize) -> Source {
        self.steps.push(Step { action, words, out: Vec::new() });
        Source::Step(self.steps.len() - 1)
    }

    fn source(&mut self, term: &Term, columns: &mut Columns, done: &mut HashMap<Term, Source>) -> Option<Source> {
        let hole_of = |term: &Term| if let Some(Var::Hole(hole)) = term.as_var() { Some(*hole as usize) } else { None };
        let words = columns.words(term.sort());
        let source = match (done.get(term), hole_of(term), columns.kernel_layout(term)) {
            (Some(known), ..) => known.clone(),
            (_, Some(hole), _) => Source::Hole(hole),
            _ if !term.has_hole() => Source::Fixed(columns.column(term)?),
            (_, _, Some(layout)) => {
                let args: Vec<Source> =
                    deep(|| term.args().iter().map(|arg| self.source(arg, columns, done)).collect::<Option<_>>())?;
                let mut call = |args: [&Source; 3]| {
                    self.push(Action::Kernel(term.op().clone(), layout, args.map(Source::clone)), words)
                };
                match (term.op(), &args[..]) {
                    (Op::And | Op::Or | Op::Add | Op::Mul, [first, rest @ ..]) => {
                        rest.iter().fold(first.clone(), |all, next| call([&all, next, next]))
                    }
                    _ => call([args.first()?, args.get(1).or(args.first())?, args.last()?]),
                }
            }
            _ => {
                let holes =
                    term.variables().into_iter().filter_map(|variable| Some((variable.clone(), hole_of(&variable)?)));
                self.push(Action::RowByRow(term.clone(), holes.collect()), words)
            }
        };
        done.insert(term.clone(), source.clone());
        Some(source)
    }

    /// Whether it needs the reference evaluator, which is some hundred times slower.
    pub fn is_slow(&self) -> bool {
        self.steps.iter().any(|step| matches!(step.action, Action::RowByRow(..)))
    }

    /// Fills `out` with the vectors of `count` candidates; returns a bit for each that overflowed.
    pub fn run(&mut self, holes: &[Operand], count: usize, columns: &mut Columns, out: &mut Vec<u64>) -> u64 {
        fn operand<'a>(source: &'a Source, holes: &[Operand<'a>], earlier: &'a [Step]) -> Operand<'a> {
            match source {
                Source::Hole(hole) => holes[*hole],
                Source::Fixed(column) => Operand::fixed(column),
                Source::Step(step) => Operand { data: &earlier[*step].out, stride: earlier[*step].words },
            }
        }
        let mut overflowed = 0;
        for position in 0..self.steps.len() {
            let (earlier, [step, ..]) = self.steps.split_at_mut(position) else { continue };
            step.out.resize(count * step.words, 0);
            match &step.action {
                Action::Kernel(op, layout, args) => {
                    let args = args.each_ref().map(|arg| operand(arg, holes, earlier));
                    overflowed |= kernel::run(op, *layout, columns.rows(), args, &mut step.out);
                }
                Action::RowByRow(term, used) => {
                    for (candidate, out) in step.out.chunks_exact_mut(step.words).enumerate() {
                        let vectors: Vec<_> = used
                            .iter()
                            .map(|(hole, at)| (hole.clone(), holes[*at].of(candidate, columns.words(hole.sort()))))
                            .collect();
                        overflowed |= u64::from(!columns.row_by_row(term, &vectors, out)) << candidate;
                    }
                }
            }
        }
        if let Source::Step(step) = self.result {
            std::mem::swap(out, &mut self.steps[step].out);
        } else {
            let result = operand(&self.result, holes, &self.steps);
            out.clear();
            (0..count).for_each(|candidate| out.extend(result.of(candidate, self.words)));
        }
        overflowed
    }
}
