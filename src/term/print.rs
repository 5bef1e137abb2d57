//! Terms as SMT-LIB text.

use super::{DataOp, Int, Op, Sort, Term, Value, Var, deep, quote, real};
use hashbrown::HashMap;
use std::fmt::{self, Write};

/// Says how to spell what has no fixed name.
pub struct Printer<'a> {
    /// Spells a variable, an unknown (given an application of it), or an element of a declared sort.
    pub name: &'a dyn Fn(&Term) -> String,
    pub sort_name: &'a dyn Fn(&str) -> String,
    /// Whether a name is in use, and so unfit for a binder.
    pub is_taken: &'a dyn Fn(&str) -> bool,
    /// In a term of more nodes than this, `let` names the repeated subterms.
    pub share_above: u32,
    /// Whether datatypes and recursive functions go by our names for them, and not the user's.
    pub own_names: bool,
}

#[derive(Default)]
struct Scope {
    binders: Vec<String>,
    /// Shared subterms; an open one is keyed with the number of binders under which it was named.
    shared: HashMap<(Term, usize), String>,
    lets: usize,
}

impl Scope {
    fn key(&self, term: &Term) -> (Term, usize) {
        (term.clone(), if term.is_closed() { 0 } else { self.binders.len() })
    }
}

impl Printer<'static> {
    /// For messages: each name as it is inside the solver.
    pub const PLAIN: Printer<'static> = Printer {
        name: &Term::plain_name,
        sort_name: &quote,
        is_taken: &|_| false,
        share_above: 400,
        own_names: false,
    };
}

impl Printer<'_> {
    pub fn print(&self, term: &Term) -> String {
        let mut out = String::new();
        self.write_shared(term, &mut Scope::default(), &mut out);
        out
    }

    pub fn sort(&self, sort: &Sort) -> String {
        sort.spell(self.sort_name, self.own_names)
    }

    pub(super) fn operator(&self, op: &Op) -> String {
        match op {
            Op::Data(op) if self.own_names => op.own_name(),
            Op::Rec(function) if self.own_names => function.own_name(),
            op => op.name(),
        }
    }

    /// The name for the quantified variable at this depth.
    pub(super) fn binder_name(&self, depth: usize) -> String {
        let letters = ["k", "j", "l", "m", "p", "q"].into_iter().map(String::from);
        let names = letters.chain((1..).map(|number| format!("k{number}")));
        names.filter(|name| !(self.is_taken)(name)).nth(depth).unwrap_or_default()
    }

    fn write_shared(&self, term: &Term, scope: &mut Scope, out: &mut String) {
        let repeated = if term.size() > self.share_above { repeated_subterms(term, scope) } else { Vec::new() };
        for part in &repeated {
            let name = loop {
                scope.lets += 1;
                let name = format!("t{}", scope.lets);
                if !(self.is_taken)(&name) {
                    break name;
                }
            };
            let _ = write!(out, "(let (({name} ");
            self.write(part, scope, out);
            out.push_str(")) ");
            scope.shared.insert(scope.key(part), name);
        }
        self.write(term, scope, out);
        for part in &repeated {
            scope.shared.remove(&scope.key(part));
            out.push(')');
        }
    }

    fn write(&self, term: &Term, scope: &mut Scope, out: &mut String) {
        if !scope.shared.is_empty()
            && let Some(name) = scope.shared.get(&scope.key(term))
        {
            return out.push_str(name);
        }
        let head = match term.op() {
            Op::Const(value) => return self.write_value(value, out),
            Op::Forall(_) | Op::Exists(_) => return deep(|| self.write_quantifier(term, scope, out)),
            Op::Bound(index, _) => scope.binders.iter().rev().nth(*index as usize).cloned().unwrap_or("?".into()),
            Op::Var(..) | Op::Unknown(..) => (self.name)(term),
            Op::Call(helper) => quote(&helper.name),
            Op::ConstArray(_) => format!("(as const {})", self.sort(term.sort())),
            op => self.operator(op),
        };
        if term.args().is_empty() {
            return out.push_str(&head);
        }
        out.push('(');
        out.push_str(&head);
        for arg in term.args() {
            let indices = if self.is_spread(arg.sort()) { arg.as_constructed() } else { None };
            match indices {
                Some((_, indices)) => indices.iter().for_each(|index| self.write_argument(index, scope, out)),
                None => self.write_argument(arg, scope, out),
            }
        }
        out.push(')');
    }

    /// Whether the fields of a term of this sort are written side by side, as the indices of one array.
    fn is_spread(&self, sort: &Sort) -> bool {
        !self.own_names && sort.is_indices()
    }

    fn write_argument(&self, arg: &Term, scope: &mut Scope, out: &mut String) {
        out.push(' ');
        deep(|| self.write(arg, scope, out));
    }

    fn write_compound(&self, head: &Op, parts: &[Value], out: &mut String) {
        if parts.is_empty() {
            return out.push_str(&self.operator(head));
        }
        let _ = write!(out, "({}", self.operator(head));
        for part in parts {
            out.push(' ');
            deep(|| self.write_value(part, out));
        }
        out.push(')');
    }

    fn write_quantifier(&self, term: &Term, scope: &mut Scope, out: &mut String) {
        let (outer, kind) = (scope.binders.len(), std::mem::discriminant(term.op()));
        out.push_str(if matches!(term.op(), Op::Forall(_)) { "(forall (" } else { "(exists (" });
        let mut body = term;
        while let (Some(sort), [inner], true) = (body.binder(), body.args(), std::mem::discriminant(body.op()) == kind)
        {
            let name = self.binder_name(scope.binders.len());
            let _ = write!(out, "{}({name} {})", if body == term { "" } else { " " }, self.sort(sort));
            scope.binders.push(name);
            body = inner;
        }
        out.push_str(") ");
        self.write_shared(body, scope, out);
        out.push(')');
        scope.binders.truncate(outer);
    }

    fn write_value(&self, value: &Value, out: &mut String) {
        let _ = match value {
            Value::Bool(truth) => write!(out, "{truth}"),
            Value::Int(number) if *number < Int::ZERO => write!(out, "(- {})", -number),
            Value::Int(number) => write!(out, "{number}"),
            Value::BitVec(bits) => write!(out, "{bits}"),
            Value::Opaque(..) => write!(out, "{}", (self.name)(&Term::constant(value.clone()))),
            Value::Real(number) => write!(out, "{}", real::spell(number)),
            Value::String(text) => write!(out, "{text}"),
            Value::Regex(regex) => return self.write_compound(&Op::Str(*regex.head()), regex.parts(), out),
            Value::Data(data) if self.is_spread(&value.sort()) => {
                let indices = data.parts().iter().map(|index| self.print(&Term::constant(index.clone())));
                write!(out, "{}", indices.collect::<Vec<_>>().join(" "))
            }
            Value::Data(data) => {
                return self.write_compound(&Op::Data(DataOp::Construct(data.head().clone())), data.parts(), out);
            }
            Value::Array(array) => {
                let _ =
                    write!(out, "{}((as const {}) ", "(store ".repeat(array.cells().len()), self.sort(&value.sort()));
                self.write_value(array.background().typical(), out);
                out.push(')');
                for (index, element) in array.cells() {
                    for part in [index, element] {
                        out.push(' ');
                        self.write_value(part, out);
                    }
                    out.push(')');
                }
                Ok(())
            }
        };
    }
}

/// The subterms used twice outside quantifiers that have no name yet, each after those that it uses.
fn repeated_subterms(root: &Term, scope: &Scope) -> Vec<Term> {
    let (mut uses, mut order) = (HashMap::<&Term, u32>::new(), Vec::new());
    let mut stack = vec![(root, false)];
    while let Some((term, expanded)) = stack.pop() {
        if expanded {
            order.push(term);
        } else if term.size() > 3 && !scope.shared.contains_key(&scope.key(term)) {
            let count = uses.entry(term).or_default();
            *count += 1;
            if *count == 1 {
                stack.push((term, true));
                stack.extend(term.args().iter().filter(|_| term.binder().is_none()).map(|arg| (arg, false)));
            }
        }
    }
    order.into_iter().filter(|term| uses.get(term) > Some(&1) && !term.sort().is_indices()).cloned().collect()
}

impl Term {
    /// The name of a variable, unknown or opaque element where no better one is known.
    pub fn plain_name(&self) -> String {
        match self.op() {
            Op::Var(Var::Named(name), _) => quote(name),
            Op::Var(Var::Param(number), _) => format!("x{number}"),
            Op::Var(Var::Hole(number), _) => format!("?{number}"),
            Op::Var(Var::Index(number), _) => format!("k{number}"),
            Op::Var(Var::Fresh(tag, number), _) => format!("{tag}!{:x}", number % 0x10000),
            Op::Unknown(number, _) => format!("f{number}"),
            Op::Const(Value::Opaque(sort, number)) => quote(&format!("{sort}!{number}")),
            op => op.name(),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::PLAIN.print(self))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
