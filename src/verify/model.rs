//! Z3's values, read back.

use crate::term::{BitVec, Int, Sexp, SexpNode, Sort, Text, Value, deep};

/// The `let` bindings in force, innermost last.
type Bindings<'s> = Vec<(&'s str, &'s Sexp)>;

/// The value, unless Z3 wrote it as a function that is not a table, or as an irrational number.
pub fn read_value(sexp: &Sexp, sort: &Sort) -> Option<Value> {
    read(sexp, sort, &mut Vec::new(), &mut 100_000)
}

fn read<'s>(sexp: &'s Sexp, sort: &Sort, bindings: &mut Bindings<'s>, fuel: &mut u32) -> Option<Value> {
    *fuel = fuel.checked_sub(1)?;
    if let Some(&(_, bound)) = bindings.iter().rev().find(|(name, _)| sexp.symbol() == Some(name)) {
        return deep(|| read(bound, sort, bindings, fuel));
    }
    if let Some(("let", [pairs, body])) = sexp.form() {
        for pair in pairs.list()? {
            bindings.push((pair.list()?.first()?.symbol()?, pair.list()?.get(1)?));
        }
        return deep(|| read(body, sort, bindings, fuel));
    }
    let mut part = |sexp: &'s Sexp, sort: &Sort| deep(|| read(sexp, sort, bindings, fuel));
    Some(match (sort, sexp.form()) {
        (Sort::Bool, _) => Value::Bool(sexp.word()?.parse().ok()?),
        (Sort::Int, Some(("-", [magnitude]))) => Value::Int(-part(magnitude, sort)?.as_int()?.clone()),
        (Sort::Int, _) => Value::Int(sexp.word()?.parse().ok()?),
        (Sort::BitVec(width), _) => {
            let (prefix, digits) = sexp.word()?.split_at_checked(2)?;
            Value::BitVec(BitVec::new(*width, Int::from_str_radix(digits, if prefix == "#x" { 16 } else { 2 }).ok()?))
        }
        (Sort::Opaque(name), _) => Value::Opaque(name.clone(), sexp.symbol()?.rsplit('!').next()?.parse().ok()?),
        (Sort::Real, Some(("-", [magnitude]))) => Value::real(-part(magnitude, sort)?.as_real()?),
        (Sort::Real, Some(("/", [above, below]))) => {
            let (above, below) = (part(above, sort)?, part(below, sort)?);
            Value::real(above.as_real()? / below.as_real().filter(|below| !below.is_zero())?)
        }
        (Sort::Real, _) => Value::decimal(sexp.word()?)?,
        (Sort::String, _) if let SexpNode::Text(text) = &sexp.node => Value::String(Text::from_literal(text)?),
        (Sort::String | Sort::Regex, _) => return None,
        (Sort::Data(_), Some(("as", [inner, _]))) => part(inner, sort)?,
        (Sort::Data(datatype), form) => {
            let (name, fields) = form.or_else(|| Some((sexp.word()?, &[][..])))?;
            let constructor = datatype.constructors().find(|constructor| constructor.own_name() == name)?;
            let sorts = Some(constructor.fields()).filter(|sorts| sorts.len() == fields.len())?;
            // One field that we cannot read should not cost the others.
            let field = |(field, sort)| part(field, sort).unwrap_or_else(|| Value::nth(sort, 0));
            constructor.value(fields.iter().zip(&sorts).map(field).collect())
        }
        (Sort::Array(parts), Some(("store", [inner, index, element]))) => {
            let mut array = part(inner, sort)?.as_array()?.clone();
            array.set(part(index, &parts.0)?, part(element, &parts.1)?);
            array.into()
        }
        (Sort::Array(parts), _) => match sexp.list()? {
            [head, element] if head.form()?.0 == "as" => {
                Value::constant_array(parts.0.clone(), part(element, &parts.1)?)
            }
            _ => return None,
        },
    })
}
