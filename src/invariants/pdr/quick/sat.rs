//! Clause learning that assigns only what is needed.
//!
//! A clause may be the duty of a literal, and need a true literal only once that one is true. A search is over when no
//! duty is open, however many variables are unassigned. So the clauses of other predicates and levels cost nothing.

use std::{ops::Not, rc::Rc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub fn of(variable: usize) -> Lit {
        Lit(2 * variable as u32)
    }

    pub fn variable(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// When a clause needs a true literal.
#[derive(Clone, Copy)]
pub enum Duty {
    /// It follows from the theory, or holds wherever it is not false.
    Never,
    Once(Lit),
    Always,
}

/// The next duty to look at: whose it is (0 for the standing ones, else a position of the trail plus one), and which.
type Cursor = (usize, usize);

#[derive(Clone, Copy, Default)]
struct Assignment {
    level: usize,
    reason: Option<usize>,
    /// The last conflict that it took part in.
    conflict: u64,
    phase: bool,
}

#[derive(Default)]
pub struct Sat {
    clauses: Vec<Vec<Lit>>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(u32, Lit)>>,
    duties: Vec<Vec<Rc<[Lit]>>>,
    standing: Vec<Rc<[Lit]>>,
    is_true: Vec<bool>,
    assignments: Vec<Assignment>,
    pub trail: Vec<Lit>,
    /// For each decision, the length of the trail and the cursor before it.
    decisions: Vec<(usize, Cursor)>,
    propagated: usize,
    cursor: Cursor,
    conflicts: u64,
    pub is_inconsistent: bool,
    /// Watches and duties that have been read.
    pub work: u64,
}

impl Sat {
    pub fn add_variable(&mut self) -> Lit {
        self.assignments.push(Assignment::default());
        self.watches.extend([Vec::new(), Vec::new()]);
        self.duties.extend([Vec::new(), Vec::new()]);
        self.is_true.extend([false, false]);
        Lit::of(self.assignments.len() - 1)
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.index()]
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    /// Adds a clause. Above level 0, none of its literals may be false.
    pub fn add_clause(&mut self, literals: &[Lit], duty: Duty) {
        let mut open: Vec<Lit> = Vec::with_capacity(literals.len());
        for &literal in literals.iter().filter(|&&literal| !self.holds(!literal)) {
            if (self.holds(literal) && self.assignments[literal.variable()].level == 0) || open.contains(&!literal) {
                return;
            }
            if !open.contains(&literal) {
                open.push(literal);
            }
        }
        match (&open[..], duty) {
            ([], _) => return self.is_inconsistent = true,
            (&[only], _) => return self.assign(only, None),
            // Propagation sees to these.
            (_, Duty::Never) => {}
            (&[first, second], Duty::Once(literal)) if first == !literal || second == !literal => {}
            (_, Duty::Once(literal)) => self.duties[literal.index()].push(open[..].into()),
            (_, Duty::Always) => self.standing.push(open[..].into()),
        }
        self.watch(open);
    }

    fn watch(&mut self, literals: Vec<Lit>) -> usize {
        self.watches[literals[0].index()].push((self.clauses.len() as u32, literals[1]));
        self.watches[literals[1].index()].push((self.clauses.len() as u32, literals[0]));
        self.clauses.push(literals);
        self.clauses.len() - 1
    }

    fn assign(&mut self, literal: Lit, reason: Option<usize>) {
        let assignment = &mut self.assignments[literal.variable()];
        (assignment.level, assignment.reason, assignment.phase) = (self.decisions.len(), reason, literal.is_positive());
        self.is_true[literal.index()] = true;
        self.trail.push(literal);
    }

    /// Opens a level, on which the literal holds.
    pub fn decide(&mut self, literal: Lit) {
        self.decisions.push((self.trail.len(), self.cursor));
        if !self.holds(literal) {
            self.assign(literal, None);
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        if let Some(&(length, cursor)) = self.decisions.get(level) {
            self.trail.drain(length..).for_each(|literal| self.is_true[literal.index()] = false);
            self.decisions.truncate(level);
            (self.propagated, self.cursor) = (length, cursor);
        }
        if level == 0 {
            self.cursor = (0, 0);
        }
    }

    /// Fails with true literals that contradict a clause.
    pub fn propagate(&mut self) -> Result<(), Vec<Lit>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (mut watches, mut conflict) = (std::mem::take(&mut self.watches[(!literal).index()]), None);
            self.work += 1 + watches.len() as u64;
            watches.retain_mut(|(number, other)| {
                if conflict.is_some() || self.holds(*other) {
                    return true;
                }
                let clause = &mut self.clauses[*number as usize];
                if clause[0] == !literal {
                    clause.swap(0, 1);
                }
                *other = clause[0];
                if self.is_true[other.index()] {
                    return true;
                }
                if let Some(position) = (2..clause.len()).find(|&at| !self.is_true[(!clause[at]).index()]) {
                    clause.swap(1, position);
                    self.watches[clause[1].index()].push((*number, *other));
                    return false;
                }
                if self.holds(!*other) {
                    conflict = Some(*number as usize);
                } else {
                    self.assign(*other, Some(*number as usize));
                }
                true
            });
            self.watches[(!literal).index()] = watches;
            if let Some(number) = conflict {
                return Err(self.clauses[number].iter().map(|&literal| !literal).collect());
            }
        }
        Ok(())
    }

    /// Learns from true literals that cannot all hold, and jumps back. Returns the length that the trail was cut to.
    pub fn learn(&mut self, mut causes: Vec<Lit>) -> usize {
        self.conflicts += 1;
        let level = causes.iter().map(|cause| self.assignments[cause.variable()].level).max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.is_inconsistent = true;
            return self.trail.len();
        }
        let (mut learned, mut open, mut position) = (Vec::new(), 0, self.trail.len());
        let first_cause = loop {
            for cause in causes.drain(..) {
                let assignment = &mut self.assignments[cause.variable()];
                if assignment.level > 0 && std::mem::replace(&mut assignment.conflict, self.conflicts) != self.conflicts
                {
                    if assignment.level == level { open += 1 } else { learned.push(!cause) }
                }
            }
            position -= 1;
            while self.assignments[self.trail[position].variable()].conflict != self.conflicts {
                position -= 1;
            }
            open -= 1;
            match self.assignments[self.trail[position].variable()].reason {
                Some(reason) if open > 0 => causes.extend(self.clauses[reason][1..].iter().map(|&literal| !literal)),
                _ => break self.trail[position],
            }
        };
        let is_known = |literal: &Lit| {
            let assignment = self.assignments[literal.variable()];
            assignment.level == 0 || assignment.conflict == self.conflicts
        };
        let reason = |literal: &Lit| self.assignments[literal.variable()].reason;
        learned.retain(|literal| reason(literal).is_none_or(|reason| !self.clauses[reason].iter().all(is_known)));
        learned.sort_by_key(|literal| std::cmp::Reverse(self.assignments[literal.variable()].level));
        self.backtrack(learned.first().map_or(0, |literal| self.assignments[literal.variable()].level));
        learned.insert(0, !first_cause);
        let (length, reason) = (self.trail.len(), (learned.len() > 1).then(|| self.watch(learned)));
        self.assign(!first_cause, reason);
        length
    }

    /// The decisions that make a literal true.
    pub fn decisions_behind(&mut self, literal: Lit) -> Vec<Lit> {
        self.conflicts += 1;
        self.assignments[literal.variable()].conflict = self.conflicts;
        let mut decisions = Vec::new();
        for &literal in self.trail[self.decisions.first().map_or(self.trail.len(), |first| first.0)..].iter().rev() {
            match self.assignments[literal.variable()] {
                Assignment { conflict, .. } if conflict != self.conflicts => {}
                Assignment { reason: None, .. } => decisions.push(literal),
                Assignment { reason: Some(reason), .. } => {
                    self.clauses[reason].iter().for_each(|it| self.assignments[it.variable()].conflict = self.conflicts)
                }
            }
        }
        decisions
    }

    /// The next duty without a true literal.
    pub fn open_duty(&mut self) -> Option<Rc<[Lit]>> {
        loop {
            let duties = match self.cursor.0.checked_sub(1) {
                Some(position) => &self.duties[self.trail.get(position)?.index()],
                None => &self.standing,
            };
            while let Some(duty) = duties.get(self.cursor.1) {
                self.work += 1;
                if !duty.iter().any(|literal| self.is_true[literal.index()]) {
                    return Some(duty.clone());
                }
                self.cursor.1 += 1;
            }
            self.cursor = (self.cursor.0 + 1, 0);
        }
    }

    /// A decision on the newest clause from `first` on that is not yet true, as in BerkMin: it keeps a hard search at
    /// the place of its conflicts.
    pub fn recent_literal(&mut self, first: usize) -> Option<Lit> {
        let recent = &self.clauses[first.max(self.clauses.len().saturating_sub(24))..];
        self.work += recent.len() as u64;
        let clause = recent.iter().rev().find(|clause| !clause.iter().any(|&literal| self.holds(literal)))?;
        let open = clause.iter().filter(|&&literal| !self.holds(!literal));
        let variable = open.map(|literal| literal.variable()).max_by_key(|&it| self.assignments[it].conflict)?;
        Some(if self.assignments[variable].phase { Lit::of(variable) } else { !Lit::of(variable) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duty_opens_with_its_literal() {
        let mut sat = Sat::default();
        let [switch, p, q] = [0; 3].map(|_| sat.add_variable());
        sat.add_clause(&[!switch, p, q], Duty::Once(switch));
        assert_eq!(sat.open_duty(), None);
        sat.decide(switch);
        assert_eq!(sat.open_duty().as_deref(), Some(&[!switch, p, q][..]));
        sat.decide(!p);
        assert!(sat.propagate().is_ok() && sat.open_duty().is_none());
        assert_eq!(sat.decisions_behind(q), [!p, switch]);
    }
}
