//! The values and fingerprints of candidates. This reads the bank and never changes it, so threads can share it.

use super::{
    bits::members,
    columns::Columns,
    goal::Sieve,
    program::{Program, Scratch},
    store::Store,
    sweep::Unit,
    table::NO_FINGERPRINT,
};

/// What a unit's candidates came to, in their order.
#[derive(Default)]
pub struct Evaluated {
    /// [`NO_FINGERPRINT`] for one that overflowed.
    pub fingerprints: Vec<u64>,
    /// Empty if the unit is streamed.
    pub vectors: Vec<u64>,
    /// The fingerprint and the children of those that passed the sieve.
    pub hits: Vec<(u64, Vec<u32>)>,
}

/// A production, and where its operands are.
#[derive(Clone, Copy)]
pub struct Operation<'o, 'a> {
    pub program: &'o Program,
    pub holes: &'o [usize],
    pub stores: &'o [Store<'a>],
}

/// One thread's buffers.
#[derive(Default)]
pub struct Worker {
    scratch: Scratch,
    /// For each hole, a vector for each candidate of a batch.
    operands: Vec<Vec<u64>>,
}

impl Worker {
    /// Evaluates a unit into `out`, with the vectors unless it `is_streamed`.
    pub fn unit(
        &mut self,
        Operation { program, holes, stores }: Operation,
        unit: &Unit,
        (is_streamed, sieve): (bool, Option<&Sieve>),
        mut columns: Option<&mut Columns>,
        out: &mut Evaluated,
    ) {
        let (inner, own) = (unit.sweep.inner, &stores[unit.sweep.at]);
        self.operands.resize_with(self.operands.len().max(holes.len()), Vec::new);
        out.fingerprints.clear();
        out.vectors.clear();
        out.hits.clear();
        unit.for_each_stretch(|children, mut left| {
            for hole in (0..holes.len()).filter(|&hole| hole != inner) {
                repeat(stores[holes[hole]].vector(children[hole]), left.min(program.batch), &mut self.operands[hole]);
            }
            while left > 0 {
                let (mut count, mut along) = (left.min(program.batch), &[][..]);
                if let Some(&nonterminal) = holes.get(inner) {
                    along = stores[nonterminal].run(children[inner]);
                    count = count.min(along.len() / stores[nonterminal].words);
                }
                let operand = |hole: usize| if hole == inner { along } else { &self.operands[hole][..] };
                let (vectors, overflowed) = program.run(&operand, count, columns.as_deref_mut(), &mut self.scratch);
                let first = out.fingerprints.len();
                own.fingerprinter.extend(vectors, &mut out.fingerprints);
                for candidate in members(overflowed).take_while(|&candidate| candidate < count) {
                    out.fingerprints[first + candidate] = NO_FINGERPRINT;
                }
                for candidate in members(sieve.map_or(0, |sieve| sieve.passing(vectors)) & !overflowed) {
                    let moved =
                        |(hole, &child): (usize, &u32)| child + if hole == inner { candidate as u32 } else { 0 };
                    out.hits
                        .push((out.fingerprints[first + candidate], children.iter().enumerate().map(moved).collect()));
                }
                if !is_streamed {
                    out.vectors.extend(vectors);
                }
                if let Some(child) = children.get_mut(inner) {
                    *child += count as u32;
                }
                left -= count;
            }
        });
    }

    /// Evaluates at most a batch of nodes, as [`Program::run`] does. `fill` appends the operand of a hole and a node.
    pub fn nodes<'r>(
        &'r mut self,
        program: &'r Program,
        (arity, count): (usize, usize),
        columns: &mut Columns,
        mut fill: impl FnMut(usize, usize, &mut Vec<u64>),
    ) -> (&'r [u64], u64) {
        self.operands.resize_with(self.operands.len().max(arity), Vec::new);
        for (hole, operand) in self.operands.iter_mut().enumerate().take(arity) {
            operand.clear();
            for node in 0..count {
                fill(hole, node, operand);
            }
        }
        let operands = &self.operands;
        program.run(&|hole| &operands[hole], count, Some(columns), &mut self.scratch)
    }
}

fn repeat(vector: &[u64], times: usize, out: &mut Vec<u64>) {
    out.clear();
    out.extend(vector);
    while out.len() < times * vector.len() {
        out.extend_from_within(..out.len().min(times * vector.len() - out.len()));
    }
}
