//! Matching with complement and intersection, by the set of places at which a match from a given place can end.

use super::StrOp;
use crate::term::{Compound, Value, deep};
use hashbrown::HashMap;
use std::{collections::BTreeSet, rc::Rc, sync::Arc};

type Places = BTreeSet<usize>;

pub struct Matcher<'t> {
    text: &'t [u32],
    known: HashMap<(Arc<Compound<StrOp>>, usize), Rc<Places>>,
}

impl<'t> Matcher<'t> {
    pub fn new(text: &'t [u32]) -> Matcher<'t> {
        Matcher { text, known: HashMap::new() }
    }

    pub fn matches(&mut self, regex: &Value) -> bool {
        self.ends(regex, 0).contains(&self.text.len())
    }

    /// The shortest of the leftmost matches from `from` on that have at least `shortest` characters.
    pub fn first_match(&mut self, regex: &Value, from: usize, shortest: usize) -> Option<(usize, usize)> {
        (from..=self.text.len())
            .find_map(|start| Some((start, *self.ends(regex, start).range(start + shortest..).next()?)))
    }

    fn ends(&mut self, regex: &Value, start: usize) -> Rc<Places> {
        let Value::Regex(regex) = regex else { return Rc::default() };
        let key = (regex.clone(), start);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let ends = Rc::new(deep(|| self.compute(regex, start)));
        self.known.insert(key, ends.clone());
        ends
    }

    fn compute(&mut self, regex: &Compound<StrOp>, start: usize) -> Places {
        let (rest, later) = (&self.text[start..], start..=self.text.len());
        let only_if = |holds: bool, length: usize| Places::from_iter(holds.then_some(start + length));
        match (regex.head(), regex.parts()) {
            (StrOp::ToRegex, [Value::String(word)]) => only_if(rest.starts_with(word), word.len()),
            (StrOp::Everything, _) => later.collect(),
            (StrOp::AnyCharacter, _) => only_if(!rest.is_empty(), 1),
            (StrOp::Range, [Value::String(low), Value::String(high)]) => only_if(
                matches!((&**low, rest, &**high), ([low], [next, ..], [high]) if low <= next && next <= high),
                1,
            ),
            (StrOp::Sequence, [first, second]) => {
                let middles = self.ends(first, start);
                self.after(second, &middles)
            }
            (StrOp::Union, [left, right]) => &*self.ends(left, start) | &self.ends(right, start),
            (StrOp::Intersection, [left, right]) => &*self.ends(left, start) & &self.ends(right, start),
            (StrOp::Difference, [left, right]) => &*self.ends(left, start) - &self.ends(right, start),
            (StrOp::Complement, [inner]) => &later.collect::<Places>() - &*self.ends(inner, start),
            (StrOp::Star, [inner]) => self.repeated(inner, start, 0, u32::MAX),
            (StrOp::Plus, [inner]) => self.repeated(inner, start, 1, u32::MAX),
            (StrOp::Optional, [inner]) => self.repeated(inner, start, 0, 1),
            (StrOp::Loop(least, most), [inner]) if least <= most => self.repeated(inner, start, *least, *most),
            _ => Places::new(),
        }
    }

    fn after(&mut self, regex: &Value, starts: &Places) -> Places {
        let mut ends = Places::new();
        starts.iter().for_each(|&start| ends.extend(self.ends(regex, start).iter()));
        ends
    }

    fn repeated(&mut self, regex: &Value, start: usize, least: u32, most: u32) -> Places {
        let mut frontier = Places::from([start]);
        // With more repeats than characters some are empty, and one more changes nothing.
        for _ in 0..(least as usize).min(self.text.len() + 1) {
            frontier = self.after(regex, &frontier);
        }
        let mut reached = frontier.clone();
        for _ in least..most {
            frontier = &self.after(regex, &frontier) - &reached;
            if frontier.is_empty() {
                break;
            }
            reached.extend(&frontier);
        }
        reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(op: StrOp, args: &[&Value]) -> Value {
        op.apply(&args.iter().copied().cloned().collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn loops_count_and_complements_invert() {
        let digit = apply(StrOp::Range, &[&Value::string("0"), &Value::string("9")]);
        let few = apply(StrOp::Loop(2, 3), &[&digit]);
        let others = apply(StrOp::Complement, &[&few]);
        for (text, is_few) in [("", false), ("1", false), ("12", true), ("123", true), ("1234", false), ("1a", false)] {
            assert_eq!(apply(StrOp::InRegex, &[&Value::string(text), &few]), Value::Bool(is_few));
            assert_eq!(apply(StrOp::InRegex, &[&Value::string(text), &others]), Value::Bool(!is_few));
        }
    }

    #[test]
    fn replacement_takes_the_shortest_match() {
        let stars = apply(StrOp::Star, &[&apply(StrOp::ToRegex, &[&Value::string("a")])]);
        let args = [&Value::string("baab"), &stars, &Value::string("x")];
        assert_eq!(apply(StrOp::ReplaceRegex, &args), Value::string("xbaab"));
        assert_eq!(apply(StrOp::ReplaceRegexAll, &args), Value::string("bxxb"));
    }
}
