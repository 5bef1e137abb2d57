//! A grammar whose parameters, nonterminals, helpers and binders take their names from one small pool, and beside it
//! the same grammar with every name its own.

use super::Generator;

const POOL: [&str; 4] = ["a", "b", "|exit|", "abs"];

/// Each name in force as it is written in the two texts; a later one hides an earlier one.
type Names = Vec<[String; 2]>;

impl Generator<'_> {
    /// Two problems that mean the same.
    pub fn clashing_names(&mut self) -> [String; 2] {
        let mut names = Names::new();
        for count in [1, 2, 2] {
            let first = self.below(POOL.len());
            (first..first + count)
                .for_each(|at| names.push([POOL[at % POOL.len()].into(), format!("n{}", names.len())]));
        }
        let rules: Vec<_> = (0..4).map(|_| self.rule(&names, 2)).collect();
        [0, 1].map(|text| {
            let [helper, x, y, start, other] = [0, 1, 2, 3, 4].map(|at| &names[at][text]);
            let [r0, r1, r2, r3] = [0, 1, 2, 3].map(|at| &rules[at][text]);
            format!(
                "(define-fun {helper} () Int 7)(synth-fun f (({x} Int) ({y} Int)) Int (({start} Int) ({other} Int))
                (({start} Int ({r0} {r1})) ({other} Int ({r2} {r3} (Variable Int)))))"
            )
        })
    }

    fn rule(&mut self, names: &Names, depth: u32) -> [String; 2] {
        let name = self.pick(names)[0].clone();
        match self.below(if depth == 0 { 1 } else { 4 }) {
            0 => names.iter().rfind(|known| known[0] == name).cloned().unwrap_or_default(),
            1 => {
                let (left, right) = (self.rule(names, depth - 1), self.rule(names, depth - 1));
                [0, 1].map(|text| format!("(! (+ {} {}) :named sum)", left[text], right[text]))
            }
            kind => {
                let (bound, value) = ([name, format!("n{}", names.len())], self.rule(names, depth - 1));
                let body = self.rule(&[&names[..], std::slice::from_ref(&bound)].concat(), depth - 1);
                [0, 1].map(|text| (&bound[text], &value[text], &body[text])).map(|(bound, value, body)| match kind {
                    2 => format!("(let (({bound} {value})) {body})"),
                    _ => format!("(ite (exists (({bound} Int)) (< {body} 0)) {value} 0)"),
                })
            }
        }
    }
}
