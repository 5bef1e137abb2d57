//! Sort-checked terms. `let` is resolved by sharing, and n-ary spellings become binary ones.

use super::{
    Parsed, fault, list, refuse_unsupported,
    scope::{Scope, Symbol},
    sorts::{checked_width, numeral, width},
    symbol,
};
use crate::term::{BitVec, BvOp, Int, Op, Sexp, SexpNode, Sort, Term, Value, deep};
use hashbrown::HashMap;
use std::sync::Arc;

const MAX_DIGITS: usize = 100_000;
/// `distinct` becomes a comparison for each pair.
const MAX_DISTINCT: usize = 1000;
/// Each quantifier walks its body once, so nesting costs its square.
const MAX_QUANTIFIER_DEPTH: usize = 1000;

/// Reads a rule's nonterminals: gives the hole for an expression that is one.
pub type Holes<'a> = dyn FnMut(&Sexp) -> Parsed<Option<Term>> + 'a;

pub struct TermReader<'a> {
    scope: &'a Scope,
    locals: HashMap<Arc<str>, Vec<Term>>,
    quantifiers: usize,
    variables: u64,
    pub holes: Option<&'a mut Holes<'a>>,
}

impl<'a> TermReader<'a> {
    pub fn new(scope: &'a Scope, locals: impl IntoIterator<Item = (Arc<str>, Term)>) -> TermReader<'a> {
        let mut reader = TermReader { scope, locals: HashMap::new(), quantifiers: 0, variables: 0, holes: None };
        locals.into_iter().for_each(|(name, term)| reader.locals.entry(name).or_default().push(term));
        reader
    }

    /// A reader for the body of a function with these parameters.
    pub fn in_function(scope: &'a Scope, params: &[(Arc<str>, Sort)]) -> TermReader<'a> {
        TermReader::new(
            scope,
            params.iter().enumerate().map(|(at, (name, sort))| (name.clone(), Term::param(at, sort))),
        )
    }

    pub fn read_as(&mut self, sexp: &Sexp, sort: &Sort) -> Parsed<Term> {
        let term = self.read(sexp)?;
        if term.sort() == sort {
            Ok(term)
        } else {
            fault(sexp, format!("expected a term of sort {sort}, not {}", term.sort()))
        }
    }

    fn local(&self, name: &str) -> Option<&Term> {
        self.locals.get(name)?.last()
    }

    pub fn read(&mut self, sexp: &Sexp) -> Parsed<Term> {
        if let Some(term) = sexp.symbol().and_then(|name| self.local(name)).filter(|_| literal(sexp).is_none()) {
            return Ok(term.clone());
        }
        if let Some(hole) = self.holes.as_mut().map(|holes| holes(sexp)).transpose()?.flatten() {
            return Ok(hole);
        }
        match &sexp.node {
            SexpNode::Text(_) => fault(sexp, "strings are not supported"),
            SexpNode::List(items) => match items.split_first() {
                Some((head, args)) => deep(|| self.compound(sexp, head, args)),
                None => fault(sexp, "expected a term, not `()`"),
            },
            _ => literal(sexp).unwrap_or_else(|| self.call(sexp, sexp, &[], Vec::new())),
        }
    }

    fn under(&mut self, bindings: Vec<(Arc<str>, Term)>, body: &Sexp) -> Parsed<Term> {
        bindings.iter().for_each(|(name, term)| self.locals.entry(name.clone()).or_default().push(term.clone()));
        let body = self.read(body);
        bindings.iter().for_each(|(name, _)| drop(self.locals.get_mut(name).and_then(Vec::pop)));
        body
    }

    fn compound(&mut self, whole: &Sexp, head: &Sexp, args: &[Sexp]) -> Parsed<Term> {
        match (head.word(), args) {
            (Some("let"), [bindings, body]) => {
                let bindings = list(bindings, "a list of bindings")?.iter().map(|binding| self.binding(binding));
                let bindings = bindings.collect::<Parsed<_>>()?;
                self.under(bindings, body)
            }
            (Some(kind @ ("forall" | "exists")), [variables, body]) => self.quantifier(kind, variables, body),
            (Some(kind @ ("let" | "forall" | "exists")), _) => {
                fault(whole, format!("`{kind}` takes a list of bindings and a body"))
            }
            (Some("!"), [term, ..]) => self.read(term),
            (Some("as"), [term, sort]) => self.read_as(term, &self.scope.sorts.read(sort)?),
            (Some("_"), [name, bits]) if let Some(digits) = name.word().and_then(|word| word.strip_prefix("bv")) => {
                Ok(Term::constant(Value::BitVec(BitVec::new(width(bits)?, number(name, digits, 10)?))))
            }
            _ => {
                // An unsupported operator is named before its arguments can fail for a lesser reason.
                if let Some(name) = head.symbol().filter(|name| !self.scope.symbols.contains_key(*name)) {
                    refuse_unsupported(head, name)?;
                }
                let terms = args.iter().map(|arg| self.read(arg)).collect::<Parsed<_>>()?;
                self.call(whole, head, args, terms)
            }
        }
    }

    fn binding(&mut self, binding: &Sexp) -> Parsed<(Arc<str>, Term)> {
        match binding.list() {
            Some([name, value]) => Ok((symbol(name, "a name")?.into(), self.read(value)?)),
            Some([name, sort, value]) => {
                Ok((symbol(name, "a name")?.into(), self.read_as(value, &self.scope.sorts.read(sort)?)?))
            }
            _ => fault(binding, "expected `(name term)`"),
        }
    }

    fn quantifier(&mut self, kind: &str, variables: &Sexp, body: &Sexp) -> Parsed<Term> {
        if self.quantifiers >= MAX_QUANTIFIER_DEPTH {
            return fault(variables, format!("quantifiers nest deeper than the limit of {MAX_QUANTIFIER_DEPTH}"));
        }
        let declared = self.scope.sorted_names(variables)?;
        let fresh =
            declared.iter().zip(self.variables..).map(|((_, sort), number)| Term::fresh("parsed", number, sort));
        let fresh: Vec<Term> = fresh.collect();
        self.variables += fresh.len() as u64;
        self.quantifiers += 1;
        let formula = self.under(declared.into_iter().map(|(name, _)| name).zip(fresh.clone()).collect(), body)?;
        self.quantifiers -= 1;
        if !formula.is_bool() {
            return fault(body, format!("the body of `{kind}` must be Bool, not {}", formula.sort()));
        }
        Ok(formula.quantified(if kind == "forall" { Op::Forall } else { Op::Exists }, &fresh, Term::new))
    }

    fn call(&mut self, whole: &Sexp, head: &Sexp, places: &[Sexp], args: Vec<Term>) -> Parsed<Term> {
        let site = Site { whole, head, places };
        let Some(name) = head.symbol() else { return self.indexed(&site, args) };
        let declared =
            self.local(name).cloned().map(Symbol::Variable).or_else(|| self.scope.symbols.get(name).cloned());
        let by_user = match declared {
            Some(Symbol::Variable(variable)) => site.check(&[], &args).map(|()| variable),
            Some(Symbol::Helper(helper)) => site.apply(Op::Call(helper), args.clone()),
            Some(Symbol::Unknown(number)) => {
                let unknown = &self.scope.problem.unknowns[number];
                site.check(&unknown.params, &args).map(|()| unknown.apply(number, args.clone()))
            }
            Some(Symbol::Function(table, arity)) => {
                let dimensions = std::iter::successors(table.sort().as_array(), |(_, element)| element.as_array());
                site.check(&dimensions.take(arity).map(|(index, _)| index.clone()).collect::<Vec<_>>(), &args)?;
                return Ok(args.into_iter().fold(table, |row, index| Term::new(Op::Select, vec![row, index])));
            }
            None => return site.builtin(name, args),
        };
        // A variable named like an operator leaves the operator usable.
        by_user.or_else(|error| site.builtin(name, args).map_err(|_| error))
    }

    fn indexed(&mut self, site: &Site, args: Vec<Term>) -> Parsed<Term> {
        let op = match site.head.form() {
            Some(("as", [name, sort])) if name.word() == Some("const") => {
                let sort = self.scope.sorts.read(sort)?;
                let Some((index, element)) = sort.as_array() else {
                    return fault(site.head, "`const` needs an array sort");
                };
                site.check(std::slice::from_ref(element), &args)?;
                Op::ConstArray(index.clone())
            }
            Some(("_", [name, indices @ ..])) => match (symbol(name, "an operator")?, indices) {
                ("extract", [high, low]) => Op::Bv(BvOp::Extract(numeral(high)?, numeral(low)?)),
                ("zero_extend", [extra]) => Op::Bv(BvOp::ZeroExtend(numeral(extra)?)),
                ("sign_extend", [extra]) => Op::Bv(BvOp::SignExtend(numeral(extra)?)),
                ("repeat", [times]) => Op::Bv(BvOp::Repeat(numeral(times)?)),
                ("rotate_left", [amount]) => Op::Bv(BvOp::RotateLeft(numeral(amount)?)),
                ("rotate_right", [amount]) => Op::Bv(BvOp::RotateRight(numeral(amount)?)),
                ("int2bv" | "int_to_bv", [bits]) => Op::IntToBv(width(bits)?),
                ("divisible", [divisor]) => {
                    let divisor = Term::int(number(divisor, divisor.word().unwrap_or(""), 10)?);
                    site.check(&[Sort::Int], &args)?;
                    return site.apply(Op::Eq, vec![Term::new(Op::Mod, [args, vec![divisor]].concat()), Term::int(0)]);
                }
                (unknown, _) => {
                    refuse_unsupported(name, unknown)?;
                    return fault(site.head, format!("unknown operator `{}`", site.head));
                }
            },
            _ => return fault(site.head, "expected an operator"),
        };
        site.apply(op, args)
    }
}

/// One application in the source.
struct Site<'s> {
    whole: &'s Sexp,
    head: &'s Sexp,
    places: &'s [Sexp],
}

impl Site<'_> {
    fn check(&self, expected: &[Sort], args: &[Term]) -> Parsed<()> {
        if expected.len() != args.len() {
            let plural = if expected.len() == 1 { "" } else { "s" };
            return fault(
                self.whole,
                format!("`{}` takes {} argument{plural}, not {}", self.head, expected.len(), args.len()),
            );
        }
        match expected.iter().zip(args).position(|(sort, arg)| sort != arg.sort()) {
            Some(at) => {
                let place = if self.places.len() == args.len() { &self.places[at] } else { self.whole };
                fault(place, format!("`{}` needs {} here, not {}", self.head, expected[at], args[at].sort()))
            }
            None => Ok(()),
        }
    }

    fn apply(&self, op: Op, args: Vec<Term>) -> Parsed<Term> {
        match op.expects(&args.iter().map(|arg| arg.sort().clone()).collect::<Vec<_>>()) {
            Ok(expected) => self.check(&expected, &args)?,
            Err(need) => return fault(self.whole, format!("`{}` needs {need}", self.head)),
        }
        let term = Term::new(op, args);
        term.sort().width().map(|bits| checked_width(self.whole, bits)).transpose()?;
        Ok(term)
    }

    fn builtin(&self, name: &str, args: Vec<Term>) -> Parsed<Term> {
        let pair = |op: &Op, left: &Term, right: &Term| self.apply(op.clone(), vec![left.clone(), right.clone()]);
        let all = |mut parts: Vec<Term>| if parts.len() == 1 { parts.remove(0) } else { Term::new(Op::And, parts) };
        let op = match (name, &args[..]) {
            ("true" | "and", []) => return Ok(Term::bool(true)),
            ("false" | "or", []) => return Ok(Term::bool(false)),
            // Only SMT-LIB's spelling of a negative number is folded, so that a grammar can still tell how it was written.
            ("-", [only])
                if let Some(number) = only.as_int()
                    && *number > Int::ZERO =>
            {
                return Ok(Term::int(-number));
            }
            ("-", [_]) => Op::Neg,
            ("implies", _) => Op::Implies,
            ("iff", _) => Op::Eq,
            ("ubv_to_int" | "bv2int", _) => Op::Bv(BvOp::ToNat),
            ("distinct", _) if args.len() > MAX_DISTINCT => {
                return fault(self.whole, format!("`distinct` takes at most {MAX_DISTINCT} arguments"));
            }
            ("distinct", [_, _, ..]) => {
                let pairs = args
                    .iter()
                    .enumerate()
                    .flat_map(|(at, left)| args[at + 1..].iter().map(move |right| (left, right)));
                let differ = pairs.map(|(left, right)| Ok(Term::new(Op::Not, vec![pair(&Op::Eq, left, right)?])));
                return differ.collect::<Parsed<_>>().map(all);
            }
            ("bvredor" | "bvredand", [word]) if let Some(bits) = word.sort().width() => {
                let extreme = Term::constant(Value::nth(&Sort::BitVec(bits), -i64::from(name == "bvredand")));
                let same = pair(&Op::Bv(BvOp::Comp), word, &extreme)?;
                return if name == "bvredand" { Ok(same) } else { self.apply(Op::Bv(BvOp::Not), vec![same]) };
            }
            _ => match Op::named(name) {
                Some(op) => op,
                None => {
                    refuse_unsupported(self.head, name)?;
                    return fault(self.head, format!("`{name}` is not declared"));
                }
            },
        };
        use BvOp::{Add, And, Concat, Mul, Or, Xor};
        match (&op, &args[..]) {
            (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt, [_, _, _, ..]) => {
                args.windows(2).map(|link| pair(&op, &link[0], &link[1])).collect::<Parsed<_>>().map(all)
            }
            (Op::Implies, [premises @ .., last]) if premises.len() > 1 => {
                premises.iter().rev().try_fold(last.clone(), |rest, premise| pair(&op, premise, &rest))
            }
            (Op::Sub | Op::Div | Op::Xor | Op::Bv(Add | And | Concat | Mul | Or | Xor), [first, rest @ ..])
                if rest.len() > 1 =>
            {
                rest.iter().try_fold(first.clone(), |left, right| pair(&op, &left, right))
            }
            (Op::And | Op::Or | Op::Add | Op::Mul, [only]) => self.apply(op, args.clone()).map(|_| only.clone()),
            _ => self.apply(op, args),
        }
    }
}

fn number(place: &Sexp, digits: &str, radix: u32) -> Parsed<Int> {
    if digits.len() > MAX_DIGITS {
        return fault(place, format!("a number has at most {MAX_DIGITS} digits"));
    }
    match Int::from_str_radix(digits, radix) {
        Ok(number) if digits.chars().all(|digit| digit.is_digit(radix)) => Ok(number),
        _ => fault(place, format!("`{place}` is not a number")),
    }
}

/// The value of a numeral or a bit-vector literal; `None` for anything else.
fn literal(sexp: &Sexp) -> Option<Parsed<Term>> {
    let word = sexp.word()?;
    let bits = |digits: &str, radix: u32| {
        let width = u32::try_from(digits.len()).unwrap_or(u32::MAX).saturating_mul(radix.ilog2());
        Ok(Term::constant(Value::BitVec(BitVec::new(checked_width(sexp, width)?, number(sexp, digits, radix)?))))
    };
    let digits = word.strip_prefix('-').unwrap_or(word);
    Some(match word.split_at_checked(2) {
        Some(("#x", digits)) => bits(digits, 16),
        Some(("#b", digits)) => bits(digits, 2),
        _ if !digits.starts_with(|c: char| c.is_ascii_digit())
            || !digits.chars().all(|c| c.is_ascii_digit() || c == '.') =>
        {
            return None;
        }
        _ if digits.contains('.') => fault(sexp, format!("reals are not supported: `{word}`")),
        _ => number(sexp, digits, 10).map(|value| Term::int(if digits.len() < word.len() { -value } else { value })),
    })
}
