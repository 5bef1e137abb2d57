//! Terms as a person writes them on paper: `∀k. 0 ≤ k < i ⇒ a[k] = 0`.

use super::{DataOp, Op, Printer, RealOp, Term, Value};

/// Larger terms stay in SMT-LIB, where `let` keeps them short.
const LARGEST: u32 = 2000;

const BINDER: u8 = 0;
const IMPLIES: u8 = 1;
const OR: u8 = 2;
const AND: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const PREFIX: u8 = 7;
const ATOM: u8 = 8;

pub fn infix(term: &Term, printer: &Printer) -> String {
    if term.size() > LARGEST { printer.print(term) } else { Infix { printer, binders: Vec::new() }.at(term, BINDER) }
}

struct Infix<'a> {
    printer: &'a Printer<'a>,
    binders: Vec<String>,
}

fn ordering(term: &Term) -> Option<(&Term, &'static str, &Term)> {
    match term.view() {
        (Op::Le | Op::Real(RealOp::Le), [left, right]) => Some((left, "≤", right)),
        (Op::Lt | Op::Real(RealOp::Lt), [left, right]) => Some((left, "<", right)),
        _ => None,
    }
}

impl Infix<'_> {
    /// The text, in parentheses if it binds less tightly than `context`.
    fn at(&mut self, term: &Term, context: u8) -> String {
        let (text, strength) = super::deep(|| self.text(term));
        if strength < context { format!("({text})") } else { text }
    }

    fn list(&mut self, args: &[Term], separator: &str, context: u8) -> String {
        args.iter().map(|arg| self.at(arg, context)).collect::<Vec<_>>().join(separator)
    }

    fn text(&mut self, term: &Term) -> (String, u8) {
        let symbol = |op: &Op| match op {
            Op::Le => " ≤ ".to_string(),
            Op::Ge => " ≥ ".to_string(),
            Op::Mul => "·".to_string(),
            op => format!(" {} ", op.name()),
        };
        let alike = if let Op::Real(op) = term.op() { op.on_integers() } else { None };
        match (alike.as_ref().unwrap_or(term.op()), term.args()) {
            (Op::Const(Value::Int(number)), _) => (number.to_string(), ATOM),
            (Op::Const(Value::Real(number)), _) => {
                (number.to_string(), if number.denominator().is_one() { ATOM } else { PRODUCT })
            }
            (Op::Const(Value::Data(_)), _) if let Some((head, fields)) = term.as_constructed() => {
                let fields = self.list(&fields, ", ", BINDER);
                (if fields.is_empty() { head.name().into() } else { format!("{}({fields})", head.name()) }, ATOM)
            }
            (Op::Data(DataOp::Test(constructor)), [inner]) => {
                (format!("{} is {}", self.at(inner, ATOM), constructor.name()), COMPARISON)
            }
            (Op::Const(Value::Array(array)), _) => {
                let mut show = |value: &Value| self.at(&Term::constant(value.clone()), BINDER);
                let cells: String =
                    array.cells().iter().map(|(at, value)| format!("{}: {}, ", show(at), show(value))).collect();
                (format!("[{cells}else {}]", show(array.background().typical())), ATOM)
            }
            (Op::Bound(index, _), _) => {
                (self.binders.iter().rev().nth(*index as usize).cloned().unwrap_or_default(), ATOM)
            }
            (_, []) => (self.printer.print(term), ATOM),
            (op @ (Op::Forall(_) | Op::Exists(_)), [body]) => {
                let name = self.printer.binder_name(self.binders.len());
                self.binders.push(name.clone());
                let body = self.at(body, BINDER);
                self.binders.pop();
                (format!("{}{name}. {body}", if matches!(op, Op::Forall(_)) { "∀" } else { "∃" }), BINDER)
            }
            (Op::Not, [inner]) if *inner.op() == Op::Eq => (self.list(inner.args(), " ≠ ", SUM), COMPARISON),
            (Op::Not, [inner]) => (format!("¬{}", self.at(inner, PREFIX)), PREFIX),
            (Op::Neg, [inner]) => (format!("-{}", self.at(inner, ATOM)), PREFIX),
            (Op::Implies, args) => (self.list(args, " ⇒ ", OR), IMPLIES),
            (Op::Or, args) => (self.list(args, " ∨ ", AND), OR),
            (Op::And, args) => self.conjunction(args),
            (op @ (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt), args) => {
                (self.list(args, &symbol(op), SUM), COMPARISON)
            }
            (op @ (Op::Add | Op::Sub), args) => (self.list(args, &symbol(op), PRODUCT), SUM),
            (op @ (Op::Mul | Op::Div | Op::Mod | Op::Real(RealOp::Div)), args) => {
                (self.list(args, &symbol(op), PREFIX), PRODUCT)
            }
            (Op::Select, [array, index]) => (format!("{}[{}]", self.at(array, ATOM), self.at(index, BINDER)), ATOM),
            (Op::Store, [array, rest @ ..]) => {
                (format!("{}[{}]", self.at(array, ATOM), self.list(rest, " := ", OR)), ATOM)
            }
            (Op::Ite, [test, then, otherwise]) => {
                let [test, then] = [test, then].map(|part| self.at(part, IMPLIES));
                (format!("if {test} then {then} else {}", self.at(otherwise, BINDER)), BINDER)
            }
            (op, args) => {
                let name = match op {
                    Op::Unknown(..) => (self.printer.name)(term),
                    Op::ConstArray(_) => "const".into(),
                    op => op.name(),
                };
                (format!("{name}({})", self.list(args, ", ", BINDER)), ATOM)
            }
        }
    }

    /// Joins neighbours such as `0 ≤ k` and `k < i` into one chain.
    fn conjunction(&mut self, args: &[Term]) -> (String, u8) {
        let (mut text, mut end, mut strength) = (String::new(), None, COMPARISON);
        for arg in args {
            match ordering(arg) {
                Some((left, symbol, right)) if end == Some(left) => {
                    text += &format!(" {symbol} {}", self.at(right, SUM))
                }
                _ if text.is_empty() => text = self.at(arg, COMPARISON),
                _ => (text, strength) = (format!("{text} ∧ {}", self.at(arg, COMPARISON)), AND),
            }
            end = ordering(arg).map(|(_, _, right)| right);
        }
        (text, strength)
    }
}
