//! The search by size for one unknown.
//!
//! With the e-graph a counterexample does not restart it. The size in hand goes on, with the classes under each
//! fitting node split on demand, and the bank takes in the new examples once, before the next size.

use super::{
    cegis::{Cegis, Check, Found},
    requirement::Requirement,
};
use crate::{
    enumerate::{Enumerator, Growth, Hit, INVERSION_PAYS_FROM, Inverter, Language, Parts, Watch, bits},
    problem::Phrase,
    run::{PartialSolution, Pruning, Stop},
    term::Set,
};
use bumpalo::Bump;
use std::ops::ControlFlow::{self, Break, Continue};

/// Why a pass over the bank ends.
enum End {
    Found(Found),
    /// The bank must take in the newer examples.
    Outdated,
}

type Flow = Result<ControlFlow<End>, Stop>;

/// Ends the function if this part of it ends the pass.
macro_rules! proceed {
    ($flow:expr) => {
        if let Break(end) = $flow? {
            return Ok(Break(end));
        }
    };
}

pub struct Single<'s, 'c, 'a> {
    cegis: &'s mut Cegis<'c, 'a>,
    enumerator: Enumerator<'s>,
    start: usize,
    /// What the examples asked when the bank last took them in, and their extent then.
    requirement: Requirement<'a>,
    extent: usize,
    /// What they ask now, if that is more, and the classes that were split for it.
    newer: Option<(Requirement<'a>, Parts)>,
    /// No term up to this size fits.
    cleared: u32,
    /// A size at which a term was passed over for more than its values, so that a split may bring a better one.
    unsettled: u32,
    /// The size at which lookups last found a candidate; smaller ones would find nothing.
    looked_up: u32,
    /// The size that lookups last went ahead of, and the work at which they must give way to it.
    turn_of_lookups: (u32, u64),
}

impl<'s, 'c, 'a> Single<'s, 'c, 'a> {
    pub fn new(cegis: &'s mut Cegis<'c, 'a>, language: &'s Language, start: usize, arena: &'s Bump) -> Self {
        let mut enumerator = Enumerator::new(language, cegis.examples.columns(0), arena, cegis.context.task);
        let requirement = Requirement::new(cegis.context, cegis.examples, 0, &mut enumerator.columns);
        let extent = cegis.examples.extent();
        Single {
            cegis,
            enumerator,
            start,
            requirement,
            extent,
            newer: None,
            cleared: 0,
            unsettled: u32::MAX,
            looked_up: 0,
            turn_of_lookups: (0, 0),
        }
    }

    pub fn run(&mut self) -> Result<Found, Stop> {
        loop {
            if let Break(End::Found(found)) = self.pass()? {
                return Ok(found);
            }
            self.take_in_examples()?;
        }
    }

    fn take_in_examples(&mut self) -> Result<(), Stop> {
        let Cegis { context, examples, .. } = self.cegis;
        self.cleared = self.cleared.min(std::mem::replace(&mut self.unsettled, u32::MAX) - 1);
        if context.task.options().pruning != Pruning::Egraph {
            (self.cleared, self.looked_up) = (0, 0);
        }
        // Nodes are tested as they are built, so a size that must be tested again is built again.
        if self.cleared < self.enumerator.size() {
            self.enumerator.restart(examples.columns(0));
        } else {
            examples.refine(0, &mut self.enumerator)?;
        }
        self.requirement = Requirement::new(*context, examples, 0, &mut self.enumerator.columns);
        (self.extent, self.newer) = (examples.extent(), None);
        Ok(())
    }

    fn resumes(&self) -> bool {
        self.cegis.context.task.options().pruning == Pruning::Egraph
    }

    fn is_outdated(&self) -> bool {
        self.cegis.examples.extent() != self.extent
    }

    fn pass(&mut self) -> Flow {
        if self.cegis.examples.residuals.iter().any(|residual| residual.formula.is_false()) {
            return Ok(Break(End::Found(self.cegis.give_up(vec![None])?)));
        }
        if self.cegis.examples.residuals.iter().any(|residual| residual.formula.has_unknown()) {
            self.unsettled = 1;
        }
        loop {
            let size = self.enumerator.size() + 1;
            if size > self.cleared {
                if self.is_outdated() {
                    return Ok(Break(End::Outdated));
                }
                proceed!(
                    self.look_ahead(
                        self.enumerator.next_cost().saturating_mul(self.enumerator.candidate_cost()) / 1000
                    )
                );
            }
            proceed!(self.build_size(size > self.cleared));
            self.cleared = self.cleared.max(size);
        }
    }

    fn build_size(&mut self, is_tested: bool) -> Flow {
        let (mut hits, mut fitting) = (Vec::new(), Set::default());
        loop {
            let (classes, members) = (self.enumerator.all(self.start).end, self.enumerator.members(self.start).end);
            let watch = match &self.requirement.sieve {
                Some(sieve) if self.newer.is_some() => Watch::HitsAlone(self.start, sieve),
                Some(sieve) => Watch::Hits(self.start, sieve),
                None => Watch::Vectors,
            };
            let growth = self.enumerator.advance(watch, &mut hits)?;
            if is_tested && self.requirement.sieve.is_none() {
                self.test_new_nodes(classes, members, &mut fitting, &mut hits)?;
            }
            if !is_tested {
                hits.clear();
            }
            for hit in hits.drain(..) {
                proceed!(self.try_node(&hit));
            }
            match growth {
                Some(Growth::Grown) => return Ok(Continue(())),
                Some(Growth::Stopped) => {
                    self.cleared = self.enumerator.size() + 1;
                    return Ok(Break(End::Outdated));
                }
                Some(_) if self.is_outdated() => return Ok(Break(End::Outdated)),
                Some(growth) => return self.give_up(growth),
                None => {}
            }
            let requirement = self.newer.as_ref().map_or(&self.requirement, |(newer, _)| newer);
            if let Some(found) = self.cegis.end(requirement.sieve.is_some())? {
                return Ok(Break(End::Found(found)));
            }
        }
    }

    /// Does a sieve's work for residuals that need the evaluator, on the classes and members from these on.
    fn test_new_nodes(
        &mut self,
        classes: u32,
        members: u32,
        fitting: &mut Set<u32>,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Stop> {
        let (enumerator, start) = (&self.enumerator, self.start);
        let hit = |(rule, children): (usize, &[u32]), is_first| Hit { rule, children: children.to_vec(), is_first };
        for class in classes..enumerator.all(start).end {
            let (vector, term) = (enumerator.vector(start, class), || enumerator.phrase(start, class).term);
            if self.requirement.is_met(self.cegis.examples, &enumerator.columns, vector, term) {
                fitting.insert(class);
                hits.push(hit(enumerator.derivation(start, class), true));
            }
            if let work @ 1.. = self.requirement.take_work() {
                self.cegis.context.task.spend(work)?;
            }
        }
        if !fitting.is_empty() {
            let members = (members..enumerator.members(start).end).map(|member| enumerator.member(start, member));
            hits.extend(members.filter(|(class, _)| fitting.contains(class)).map(|(_, node)| hit(node, false)));
        }
        Ok(())
    }

    /// Offers each term of a node that fits the bank's examples, if it fits the newer ones too.
    fn try_node(&mut self, hit: &Hit) -> Flow {
        let node = (hit.rule, &hit.children[..]);
        if self.newer.is_none() && hit.is_first {
            let production = &self.enumerator.language().productions(self.start)[hit.rule];
            proceed!(self.offer(production.build(&self.enumerator.operands(self.start, node))));
        }
        while let Some((requirement, parts)) = &mut self.newer {
            let Some(parts) = parts.of(&mut self.enumerator, self.start, node) else { return Ok(Break(End::Outdated)) };
            let (enumerator, cegis) = (&self.enumerator, &self.cegis);
            let fitting = parts.iter().filter(|part| {
                requirement.is_met(cegis.examples, &enumerator.columns, &part.vector, || part.phrase(enumerator).term)
            });
            let mut phrases = fitting.map(|part| [part.phrase(enumerator)]);
            let Some([phrase]) = phrases.find(|phrase| !cegis.banned.contains(phrase)) else { break };
            proceed!(self.offer(phrase));
        }
        Ok(Continue(()))
    }

    fn offer(&mut self, body: Phrase) -> Flow {
        let (bodies, extent) = (vec![body], self.cegis.examples.extent());
        match self.cegis.offer(&bodies)? {
            Check::Taken => return Ok(Break(End::Found(Found::Candidate(bodies)))),
            Check::Banned => self.unsettled = self.unsettled.min(self.enumerator.size() + 1),
            Check::Refuted => {}
        }
        let examples = &*self.cegis.examples;
        if examples.extent() == extent {
            return Ok(Continue(()));
        }
        if !self.resumes() || examples.is_wide(0) != self.enumerator.columns.is_wide() {
            return Ok(Break(End::Outdated));
        }
        // Splitting on demand may cost about as much as building the bank again would.
        let budget = self.newer.as_ref().map_or(20 + self.enumerator.nodes() / 8, |(_, parts)| parts.budget);
        let requirement = Requirement::new(self.cegis.context, examples, 0, &mut self.enumerator.columns);
        self.newer = Some((requirement, Parts::new(examples.groups(0, 0), budget)));
        Ok(Continue(()))
    }

    /// Looks past the built sizes, for about `micros` of work.
    fn look_ahead(&mut self, micros: u64) -> Flow {
        let (task, built) = (self.cegis.context.task, self.enumerator.size());
        let is_wanted = task.options().inversion && task.options().pruning != Pruning::None;
        let Some(sieve) = self.requirement.sieve.as_ref().filter(|_| is_wanted && micros >= INVERSION_PAYS_FROM) else {
            return Ok(Continue(()));
        };
        let sizes = std::mem::take(&mut self.looked_up).max(built + 1)..=3 * built + 2;
        // Each candidate that is refuted costs a new bank, which must not keep the size from being built.
        if self.turn_of_lookups.0 <= built || micros == u64::MAX {
            self.turn_of_lookups = (built + 1, task.work().saturating_add(micros.saturating_mul(3)));
        }
        let micros = micros.min(self.cegis.deadline.min(self.turn_of_lookups.1).saturating_sub(task.work()));
        let Some((body, size)) = Inverter::new(&mut self.enumerator, self.start).search(sieve, sizes, micros)? else {
            return Ok(Continue(()));
        };
        proceed!(self.offer(body));
        if !self.is_outdated() {
            return Ok(Continue(()));
        }
        self.looked_up = size;
        Ok(Break(End::Outdated))
    }

    fn give_up(&mut self, growth: Growth) -> Flow {
        if growth == Growth::Full && self.requirement.sieve.is_some() {
            self.cegis.context.task.note(|| "the memory cap is reached; only lookups go on".into());
            proceed!(self.look_ahead(u64::MAX));
        }
        let mut table = None;
        if growth == Growth::Exhausted && self.enumerator.store_up_to(self.start, u32::MAX) {
            let rows = self.requirement.refuting_rows(self.cegis.examples, &self.enumerator, self.start);
            table = self.cegis.value_table((0, self.start), &mut self.enumerator, &rows);
        }
        Ok(Break(End::Found(self.cegis.give_up(vec![table])?)))
    }

    /// The smallest term for each set of the bank's examples that some term fits.
    pub fn partial_solutions(&mut self) -> Vec<PartialSolution> {
        let (enumerator, rows) = (&self.enumerator, self.enumerator.columns.rows());
        let (mut cover, mut partial) = (bits::first(0, rows), Vec::new());
        let mut covers = Set::from_iter([cover.clone()]);
        for class in enumerator.stored(self.start) {
            self.requirement.cover(
                self.cegis.examples,
                &enumerator.columns,
                enumerator.vector(self.start, class),
                &mut cover,
            );
            if !covers.contains(&cover) {
                covers.insert(cover.clone());
                let fit = f64::from(bits::count(&cover)) / rows as f64;
                partial.push(PartialSolution { rules: enumerator.rules_used(self.start, class), fit });
            }
        }
        partial
    }
}
