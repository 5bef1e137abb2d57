//! Traversal, substitution and binders. Each walk visits a shared subterm once.

use super::{Map, Op, Set, Sort, Term, deep};
use hashbrown::HashMap;

pub type Substitution = Map<Term, Term>;
/// [`Term::new`] to keep a term's shape, or [`Term::make`] to simplify it.
type Builder = fn(Op, Vec<Term>) -> Term;

/// Every distinct subterm of `roots`, arguments before the terms that use them.
pub fn subterms<'a>(roots: impl IntoIterator<Item = &'a Term>) -> Set<Term> {
    let mut seen = Set::default();
    roots.into_iter().for_each(|root| root.add_subterms(&mut seen));
    seen
}

/// Rebuilds terms bottom-up, except where `replace` answers for a subterm under that many quantifiers.
struct Mapper<F> {
    replace: F,
    build: Builder,
    done: HashMap<(Term, u32), Term>,
}

impl<F: FnMut(&Term, u32) -> Option<Term>> Mapper<F> {
    fn new(build: Builder, replace: F) -> Self {
        Mapper { replace, build, done: HashMap::new() }
    }

    fn map(&mut self, term: &Term, depth: u32) -> Term {
        if term.args().is_empty() {
            return (self.replace)(term, depth).unwrap_or_else(|| term.clone());
        }
        let key = term.is_shared().then(|| (term.clone(), depth));
        if let Some(known) = key.as_ref().and_then(|key| self.done.get(key)) {
            return known.clone();
        }
        let result = (self.replace)(term, depth).unwrap_or_else(|| {
            let inner = depth + u32::from(term.op().is_quantifier());
            let args = deep(|| term.args().iter().map(|arg| self.map(arg, inner)).collect());
            (self.build)(term.op().clone(), args)
        });
        self.done.extend(key.map(|key| (key, result.clone())));
        result
    }
}

impl Term {
    pub fn subterms(&self) -> Set<Term> {
        subterms([self])
    }

    /// Adds its subterms to a set that holds the arguments of each of its members.
    pub fn add_subterms(&self, seen: &mut Set<Term>) {
        if self.is_shared() && seen.contains(self) {
            return;
        }
        if !self.args().is_empty() {
            deep(|| self.args().iter().for_each(|arg| arg.add_subterms(seen)));
        }
        seen.insert(self.clone());
    }

    pub fn variables(&self) -> Vec<Term> {
        self.subterms().into_iter().filter(Term::is_var).collect()
    }

    pub fn contains(&self, part: &Term) -> bool {
        match self.size() {
            size if size <= part.size() => self == part,
            0..64 => self.args().iter().any(|arg| arg.contains(part)),
            _ => self.subterms().contains(part),
        }
    }

    /// The simplified term with what `replace` gives in place of the outermost subterms that it answers for.
    pub fn rewrite(&self, mut replace: impl FnMut(&Term) -> Option<Term>) -> Term {
        Mapper::new(Term::make, |term: &Term, _| replace(term)).map(self, 0)
    }

    /// Replaces closed subterms by closed terms, all at once, and simplifies.
    pub fn substitute(&self, map: &Substitution) -> Term {
        self.rewrite(|term| map.get(term).cloned())
    }

    /// [`Term::substitute`] on several terms, sharing the work.
    pub fn substitute_all(terms: &[Term], map: &Substitution) -> Vec<Term> {
        let mut mapper = Mapper::new(Term::make, |term: &Term, _| map.get(term).cloned());
        terms.iter().map(|term| mapper.map(term, 0)).collect()
    }

    /// Each term simplified, one at a time and sharing the work.
    pub fn each_simplified(terms: &[Term]) -> impl Iterator<Item = Term> {
        let mut mapper = Mapper::new(Term::make, |_: &Term, _| None);
        terms.iter().map(move |term| mapper.map(term, 0))
    }

    pub fn replace(&self, old: &Term, new: &Term) -> Term {
        self.rewrite(|term| (term == old).then(|| new.clone()))
    }

    pub fn simplified(&self) -> Term {
        self.rewrite(|_| None)
    }

    /// One spelling for simplified terms that differ only in the order of the operands of `and` and `or`.
    pub fn sorted(&self) -> Term {
        fn build(op: Op, mut args: Vec<Term>) -> Term {
            if matches!(op, Op::And | Op::Or) {
                args.sort();
            }
            Term::new(op, args)
        }
        Mapper::new(build, |_: &Term, _| None).map(self, 0)
    }

    /// The term with each operator replaced by one of the same sorts, and nothing simplified.
    pub fn with_operators(&self, replace: impl Fn(&Op) -> Op) -> Term {
        self.rebuilt(|term, args| Term::new(replace(term.op()), args))
    }

    /// Rebuilds the term bottom-up; `build` gets each subterm and its rebuilt arguments.
    pub fn rebuilt(&self, mut build: impl FnMut(&Term, Vec<Term>) -> Term) -> Term {
        let mut done: HashMap<Term, Term> = HashMap::new();
        for term in self.subterms() {
            let result = build(&term, term.args().iter().map(|arg| done[arg].clone()).collect());
            done.insert(term, result);
        }
        done[self].clone()
    }

    /// Replaces variables and changes nothing else. The replacements may be open.
    pub fn bind(&self, value_of: impl Fn(&super::Var) -> Option<Term>) -> Term {
        let replace = |term: &Term, depth| match term.as_var() {
            Some(var) => value_of(var).map(|value| value.lifted(depth)),
            None => (!term.has_variable()).then(|| term.clone()),
        };
        Mapper::new(Term::new, replace).map(self, 0)
    }

    /// This function body applied to `args`, with nothing simplified.
    pub fn applied(&self, args: &[Term]) -> Term {
        self.bind(
            |var| if let super::Var::Param(position) = var { args.get(*position as usize).cloned() } else { None },
        )
    }

    /// This production with `children` in its holes, with nothing simplified.
    pub fn filled(&self, children: &[Term]) -> Term {
        self.bind(
            |var| if let super::Var::Hole(position) = var { children.get(*position as usize).cloned() } else { None },
        )
    }

    /// The term with each unknown replaced by its body. Helpers that apply unknowns must be inlined first.
    pub fn with_unknowns(&self, bodies: &[Term]) -> Term {
        let mut done: HashMap<Term, Term> = HashMap::new();
        for term in self.subterms().into_iter().filter(Term::has_unknown) {
            let args: Vec<Term> = term.args().iter().map(|arg| done.get(arg).unwrap_or(arg).clone()).collect();
            let result = match term.op() {
                Op::Unknown(unknown, _) if *unknown < bodies.len() => bodies[*unknown].applied(&args),
                op => Term::new(op.clone(), args),
            };
            done.insert(term, result);
        }
        done.get(self).unwrap_or(self).clone()
    }

    /// The term as it reads under `levels` more quantifiers.
    fn lifted(&self, levels: u32) -> Term {
        if levels == 0 || self.is_closed() {
            return self.clone();
        }
        self.map_loose(Term::new, |index, _, sort| Term::new(Op::Bound(index + levels, sort.clone()), Vec::new()))
    }

    /// Maps each loose bound variable, given its index, the depth at which it stands, and its sort.
    fn map_loose(&self, build: Builder, map: impl Fn(u32, u32, &Sort) -> Term) -> Term {
        let replace = |term: &Term, depth| match term.op() {
            _ if term.loose() <= depth => Some(term.clone()),
            Op::Bound(index, sort) => Some(map(*index, depth, sort)),
            _ => None,
        };
        Mapper::new(build, replace).map(self, 0)
    }

    /// Binds `vars` in a closed term, the first outermost.
    pub fn quantified(&self, kind: fn(Sort) -> Op, vars: &[Term], build: Builder) -> Term {
        let distance: HashMap<&Term, u32> = vars.iter().rev().zip(0..).collect();
        let replace = |term: &Term, depth| match distance.get(term) {
            Some(distance) => Some(Term::new(Op::Bound(depth + distance, term.sort().clone()), Vec::new())),
            None => (!term.has_variable()).then(|| term.clone()),
        };
        let body = Mapper::new(build, replace).map(self, 0);
        vars.iter().rev().fold(body, |body, var| build(kind(var.sort().clone()), vec![body]))
    }

    /// The sort of the variable, if the term is a quantifier.
    pub fn binder(&self) -> Option<&Sort> {
        match self.op() {
            Op::Forall(sort) | Op::Exists(sort) => Some(sort),
            _ => None,
        }
    }

    /// The simplified body of this closed quantifier, at `value`.
    pub fn instance(&self, value: &Term) -> Term {
        self.args().first().unwrap_or(self).map_loose(Term::make, |_, _, _| value.clone())
    }

    /// A variable for this closed quantifier that none inside it gets, and the body at that variable.
    pub fn opened(&self) -> Option<(Term, Term)> {
        let var = Term::fresh("bound", self.binder_depth().into(), self.binder()?);
        let body = self.instance(&var);
        Some((var, body))
    }

    /// The body of a quantifier that does not use its variable, as it reads outside the quantifier.
    pub(super) fn without_unused_binder(&self) -> Option<Term> {
        if self.is_closed() {
            return Some(self.clone());
        }
        let used = std::cell::Cell::new(false);
        let lowered = self.map_loose(Term::new, |index, depth, sort| {
            used.set(used.get() || index == depth);
            Term::new(Op::Bound(index.saturating_sub(1), sort.clone()), Vec::new())
        });
        (!used.get()).then_some(lowered)
    }

    /// The terms with every helper call replaced by its body, or `None` if that takes more than `limit` steps.
    pub fn inline_helpers(terms: &[Term], limit: usize) -> Option<Vec<Term>> {
        let mut inliner = Inliner { done: HashMap::new(), steps_left: limit };
        terms.iter().map(|term| inliner.inline(term)).collect()
    }

    /// The term without helper calls; as it is if that would be huge.
    pub fn inlined(&self) -> Term {
        Term::inline_helpers(std::slice::from_ref(self), 1 << 22).and_then(|mut one| one.pop()).unwrap_or(self.clone())
    }
}

struct Inliner {
    done: HashMap<Term, Term>,
    steps_left: usize,
}

impl Inliner {
    fn inline(&mut self, term: &Term) -> Option<Term> {
        if !term.has_call() {
            return Some(term.clone());
        }
        if let Some(known) = self.done.get(term) {
            return Some(known.clone());
        }
        let args: Vec<Term> = deep(|| term.args().iter().map(|arg| self.inline(arg)).collect::<Option<_>>())?;
        let result = match term.op() {
            // Arguments go in first, so a chain of helpers costs its length and not its square.
            Op::Call(helper) => {
                let cost =
                    if helper.body.size() < 256 { helper.body.size() as usize } else { helper.body.subterms().len() };
                self.steps_left = self.steps_left.checked_sub(cost)?;
                deep(|| self.inline(&helper.body.applied(&args)))?
            }
            op => Term::new(op.clone(), args),
        };
        self.done.insert(term.clone(), result.clone());
        Some(result)
    }
}
