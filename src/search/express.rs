//! Says a term in the words of a user's grammar: by other spellings of each operator, or by an enumerated term
//! with the same values. What comes out is a guess until it is verified.

use crate::{
    enumerate::{Enumerator, Growth},
    problem::{Grammar, Phrase},
    run::{Stop, Task},
    search::{Context, language, palette::random_rows},
    term::{BvOp, Int, Linear, Op, Term, deep},
};
use hashbrown::HashMap;

/// Nested tests repeat their branches, so a spelling can grow fast.
const LARGEST_PHRASE: u32 = 30_000;

/// The term as a phrase of the unknown's grammar; the term itself if it has none.
pub fn express(context: Context, unknown: usize, term: &Term) -> Result<Option<Phrase>, Stop> {
    let Some(grammar) = &context.spec.problem.unknowns[unknown].grammar else { return Ok(Some(term.clone().into())) };
    Ok(express_all(context, unknown, &grammar.without_chains(), &[(0, term.clone())])?.pop().flatten())
}

/// Each term as a phrase of its nonterminal. The grammar must have no chain rules.
pub fn express_all(
    context: Context,
    unknown: usize,
    grammar: &Grammar,
    wanted: &[(usize, Term)],
) -> Result<Vec<Option<Phrase>>, Stop> {
    let mut inlined = grammar.clone();
    inlined
        .nonterminals
        .iter_mut()
        .flat_map(|it| &mut it.productions)
        .for_each(|rule| rule.template = rule.template.inlined());
    let run = |look_up: &mut dyn FnMut(usize, &Term) -> Option<Phrase>| {
        let mut speller =
            Speller { grammar, inlined: &inlined, look_up, done: HashMap::new(), task: context.task, steps_left: 0 };
        let phrases: Vec<_> = wanted
            .iter()
            .map(|(nonterminal, term)| {
                speller.steps_left = 200 + 30 * term.subterms().len();
                speller.spell(*nonterminal, term, 0)
            })
            .collect();
        context.task.spend(0).map(|()| phrases)
    };
    let phrases = run(&mut |_, _| None)?;
    if phrases.iter().all(Option::is_some) {
        return Ok(phrases);
    }
    let params = Term::params(&context.spec.problem.unknowns[unknown].params);
    let columns = random_rows(&params, &context.spec.constants(), 200, &mut context.task.rng(3));
    let (language, arena) = (language(grammar, &[0], context.task), bumpalo::Bump::new());
    let (mut enumerator, mut budget) = (Enumerator::new(&language, columns, &arena, context.task), Some(60_000u64));
    while let Some(left) = budget.and_then(|budget| budget.checked_sub(enumerator.next_cost() + 500)) {
        budget = (enumerator.grow(&mut |_, _, _| false)? == Growth::Grown).then_some(left);
    }
    run(&mut |nonterminal, term| {
        let column = enumerator.columns.column(term)?;
        Some(enumerator.phrase(nonterminal, enumerator.find(nonterminal, &column)?))
    })
}

struct Speller<'s> {
    grammar: &'s Grammar,
    /// The grammar with helpers expanded, to match against.
    inlined: &'s Grammar,
    look_up: &'s mut dyn FnMut(usize, &Term) -> Option<Phrase>,
    done: HashMap<(usize, Term), Option<Phrase>>,
    task: &'s Task,
    steps_left: usize,
}

impl Speller<'_> {
    /// `detours` counts the respellings on the way down that did not make the term smaller.
    fn spell(&mut self, at: usize, term: &Term, detours: u32) -> Option<Phrase> {
        let key = (at, term.clone());
        if let Some(known) = self.done.get(&key) {
            return known.clone();
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let nonterminal = &self.grammar.nonterminals[at];
        if self.task.spend(30).is_err() || detours > 6 || nonterminal.sort != *term.sort() {
            return None;
        }
        self.done.insert(key.clone(), None);
        let literal = (nonterminal.has_any_constant() && term.as_value().is_some()).then(|| Phrase::literal(term));
        let phrase = literal
            .or_else(|| self.by_rule(at, term, term, detours))
            .or_else(|| (self.look_up)(at, term))
            .or_else(|| spellings(term).iter().find_map(|spelling| self.by_rule(at, spelling, term, detours)))
            .or_else(|| (term.as_int() == Some(&Int::ZERO)).then(|| self.zero(at)).flatten());
        self.done.insert(key, phrase.clone());
        phrase
    }

    fn by_rule(&mut self, at: usize, spelling: &Term, original: &Term, detours: u32) -> Option<Phrase> {
        let (grammar, inlined) = (self.grammar, self.inlined);
        grammar.nonterminals[at].productions.iter().zip(&inlined.nonterminals[at].productions).find_map(
            |(rule, pattern)| {
                let children =
                    pattern.matches(spelling)?.into_iter().zip(&rule.holes).map(|(part, &hole)| match part {
                        Some(part) => {
                            deep(|| self.spell(hole, &part, detours + u32::from(part.size() > original.size())))
                        }
                        None => grammar.smallest(hole),
                    });
                let children: Vec<Phrase> = children.collect::<Option<_>>()?;
                (children.iter().map(|child| child.term.size()).sum::<u32>() < LARGEST_PHRASE)
                    .then(|| rule.build(&children))
            },
        )
    }

    /// Any term minus itself.
    fn zero(&mut self, at: usize) -> Option<Phrase> {
        let some = self.grammar.smallest(at)?.term.inlined();
        self.by_rule(at, &Term::new(Op::Sub, vec![some.clone(), some.clone()]), &some, 0)
    }
}

fn raw<const N: usize>(op: Op, args: [&Term; N]) -> Term {
    Term::new(op, args.map(Term::clone).into())
}

/// The first operand, and the others together.
fn split(op: &Op, args: &[Term]) -> Option<(Term, Term)> {
    match args {
        [first, second] => Some((first.clone(), second.clone())),
        [first, rest @ ..] if rest.len() > 1 => Some((first.clone(), Term::new(op.clone(), rest.to_vec()))),
        _ => None,
    }
}

/// Terms that mean the same, with another operator or order at the top.
fn spellings(term: &Term) -> Vec<Term> {
    let (not, (yes, no)) = (|part: &Term| raw(Op::Not, [part]), (&Term::bool(true), &Term::bool(false)));
    let mut found = match (term.view(), split(term.op(), term.args())) {
        ((Op::Ite, [test, then, otherwise]), _) => choices(test, then, otherwise),
        ((Op::And, _), Some((a, b))) => {
            vec![raw(Op::And, [&a, &b]), not(&raw(Op::Or, [&a.negated(), &b.negated()])), raw(Op::Ite, [&a, &b, no])]
        }
        ((Op::Or, _), Some((a, b))) => {
            vec![
                raw(Op::Or, [&a, &b]),
                raw(Op::Implies, [&a.negated(), &b]),
                not(&raw(Op::And, [&a.negated(), &b.negated()])),
                raw(Op::Ite, [&a, yes, &b]),
            ]
        }
        ((Op::Not, [inner]), _) => match inner.view() {
            (Op::Eq, [a, b]) if a.is_int() => vec![raw(Op::Or, [&a.below(b), &b.below(a)])],
            (Op::Eq, [a, b]) if a.is_bool() => vec![raw(Op::Xor, [a, b])],
            _ => [term.negation_pushed()]
                .into_iter()
                .flat_map(|pushed| if pushed == *term { Vec::new() } else { spellings(&pushed) })
                .collect(),
        },
        ((Op::Le, [a, b]), _) => comparisons(a, b, &a.offset(-1), &b.offset(1), false),
        ((Op::Lt, [a, b]), _) => comparisons(a, b, &a.offset(1), &b.offset(-1), true),
        ((Op::Eq, [a, b]), _) if a.is_int() => vec![raw(Op::And, [&a.at_most(b), &b.at_most(a)])],
        ((Op::Eq, [a, b]), _) if a.is_bool() => {
            vec![not(&raw(Op::Xor, [a, b])), a.and(b).or(&a.negated().and(&b.negated()))]
        }
        ((Op::Bv(BvOp::Ult), [a, b]), _) => vec![raw(Op::Bv(BvOp::Ugt), [b, a]), not(&raw(Op::Bv(BvOp::Ule), [b, a]))],
        ((Op::Bv(BvOp::Ule), [a, b]), _) => vec![raw(Op::Bv(BvOp::Uge), [b, a]), not(&raw(Op::Bv(BvOp::Ult), [b, a]))],
        ((Op::Bv(BvOp::Slt), [a, b]), _) => vec![raw(Op::Bv(BvOp::Sgt), [b, a])],
        ((Op::Bv(BvOp::Sle), [a, b]), _) => vec![raw(Op::Bv(BvOp::Sge), [b, a])],
        ((Op::Add, _), Some((a, b))) => vec![raw(Op::Add, [&a, &b]), raw(Op::Add, [&b, &a])],
        ((Op::Sub, [a, b]), _) => vec![raw(Op::Add, [a, &Term::int(0).minus(b)])],
        ((Op::Neg, [a]), _) => vec![raw(Op::Sub, [&Term::int(0), a]), raw(Op::Mul, [&Term::int(-1), a])],
        ((Op::Mul, _), Some((a, b))) => {
            a.to_i64().map_or_else(|| vec![raw(Op::Mul, [&a, &b])], |factor| multiples(factor, &b))
        }
        ((Op::Const(_), _), _) => term.to_i64().map_or_else(Vec::new, |number| multiples(number, &Term::int(1))),
        _ => Vec::new(),
    };
    if let (true, [a, b]) = (term.op().is_commutative(), term.args()) {
        found.insert(0, raw(term.op().clone(), [b, a]));
    }
    if let Some((form, is_equation)) = Linear::of_comparison(term) {
        let constant = Term::int(-&form.constant);
        found.push(raw(if is_equation { Op::Eq } else { Op::Le }, [&form.term().plus(&constant), &constant]));
    }
    if term.is_bool() {
        // Some grammars allow an atom only as an operand.
        found.extend([raw(Op::And, [term, term]), raw(Op::Or, [term, term])]);
    }
    found
}

/// `a ≤ b`, or `a < b` if strict; `moved_a` and `moved_b` are the sides that give the other strictness.
fn comparisons(a: &Term, b: &Term, moved_a: &Term, moved_b: &Term, is_strict: bool) -> Vec<Term> {
    let ways = |a: &Term, b: &Term, is_strict: bool| {
        let [less, greater, not_less, not_greater] =
            if is_strict { [Op::Lt, Op::Gt, Op::Le, Op::Ge] } else { [Op::Le, Op::Ge, Op::Lt, Op::Gt] };
        [
            raw(less, [a, b]),
            raw(greater, [b, a]),
            raw(Op::Not, [&raw(not_less, [b, a])]),
            raw(Op::Not, [&raw(not_greater, [a, b])]),
        ]
    };
    [ways(a, b, is_strict), ways(a, moved_b, !is_strict), ways(moved_a, b, !is_strict)].concat()
}

fn choices(test: &Term, then: &Term, otherwise: &Term) -> Vec<Term> {
    let ite = |test: &Term, then: &Term, otherwise: &Term| raw(Op::Ite, [test, then, otherwise]);
    let nested = match (test.view(), split(test.op(), test.args())) {
        ((Op::And, _), Some((first, rest))) => Some(ite(&first, &ite(&rest, then, otherwise), otherwise)),
        ((Op::Or, _), Some((first, rest))) => Some(ite(&first, then, &ite(&rest, then, otherwise))),
        ((Op::Eq, [a, b]), _) if a.is_int() => Some(ite(&a.below(b), otherwise, &ite(&b.below(a), otherwise, then))),
        _ => None,
    };
    let logical = then.is_bool().then(|| raw(Op::Or, [&test.and(then), &test.negated().and(otherwise)]));
    // A helper may test only for a sign.
    let by_sign = Linear::of_comparison(test).filter(|form| !form.1).into_iter().flat_map(|(form, _)| {
        let is_negative = |form: Linear| raw(Op::Lt, [&form.term(), &Term::int(0)]);
        [
            ite(&is_negative(form.clone().scaled(&Int::NEG_ONE)), otherwise, then),
            ite(&is_negative(form.shifted(-1)), then, otherwise),
        ]
    });
    [ite(&test.negated(), otherwise, then)].into_iter().chain(nested).chain(logical).chain(by_sign).collect()
}

/// `factor · unit` as a sum of halves.
fn multiples(factor: i64, unit: &Term) -> Vec<Term> {
    let times = |factor: i64| Term::int(factor).times(unit);
    match factor {
        -5000..0 => vec![raw(Op::Neg, [&times(-factor)]), raw(Op::Sub, [&Term::int(0), &times(-factor)])],
        2..5000 => vec![
            raw(Op::Add, [&times(factor / 2), &times(factor - factor / 2)]),
            raw(Op::Sub, [&times(factor / 2), &times(factor / 2 - factor)]),
        ],
        _ => Vec::new(),
    }
}
