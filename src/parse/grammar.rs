//! Users' grammars, and the files that hold default grammars.

use super::{
    InputError, Parsed,
    decode::Decoder,
    fault, list,
    scope::Scope,
    sorts::{modern_sort, spelling},
    symbol,
    terms::{TermReader, magnitude},
};
use crate::{
    problem::{Family, Grammar, Nonterminal, Phrase, Production},
    run::DefaultGrammar,
    term::{Op, Sexp, SexpError, SexpNode, Sort, Term, Text, quote},
};

struct GrammarReader<'a> {
    scope: &'a Scope,
    /// `None` in a default grammar, whose families are filled in for each problem.
    params: Option<&'a [(&'a str, Sort)]>,
    /// The name of the unknown.
    function: Option<&'a str>,
    grammar: Grammar,
}

/// Reads the rules, with or without the list that declares the nonterminals first.
pub fn read_grammar(scope: &Scope, params: Option<&[(&str, Sort)]>, whole: &Sexp, parts: &[Sexp]) -> Parsed<Grammar> {
    let (declared, groups) = match parts {
        [groups] => (None, groups),
        [declared, groups] => (Some((declared, scope.sorted_names(declared)?)), groups),
        _ => return fault(whole, "expected a list of nonterminals and a list of their rules"),
    };
    let function = whole.form().and_then(|(_, parts)| parts.first()?.symbol());
    let mut reader = GrammarReader { scope, params, function, grammar: Grammar::default() };
    let mut rules = Vec::new();
    for group in list(groups, "a list of rules")? {
        let Some([name, sort, options]) = group.list() else {
            return fault(group, "expected `(name sort (rule …))`");
        };
        let name = symbol(name, "a nonterminal")?;
        if reader.named(name).is_some() {
            return fault(group, format!("`{name}` has two lists of rules"));
        }
        reader.add(name, scope.sorts.read(sort)?);
        rules.push(list(options, "a list of rules")?);
    }
    let defined: Vec<_> = reader.grammar.nonterminals.iter().map(|it| (&*it.name, it.sort.clone())).collect();
    match declared {
        Some((place, declared)) if declared != defined => {
            return fault(place, "these nonterminals differ from those that have rules");
        }
        _ if defined.is_empty() => return fault(groups, "a grammar needs a nonterminal"),
        _ => {}
    }
    for (nonterminal, options) in rules.into_iter().enumerate() {
        options.iter().try_for_each(|rule| reader.rule(nonterminal, rule))?;
    }
    Ok(reader.grammar)
}

impl GrammarReader<'_> {
    fn named(&self, name: &str) -> Option<usize> {
        self.grammar.nonterminals.iter().position(|nonterminal| *nonterminal.name == *name)
    }

    fn add(&mut self, name: &str, sort: Sort) -> usize {
        self.grammar.nonterminals.push(Nonterminal {
            name: name.into(),
            sort,
            productions: Vec::new(),
            families: Vec::new(),
        });
        self.grammar.nonterminals.len() - 1
    }

    fn family(&self, rule: &Sexp) -> Parsed<Option<(Family, Sort)>> {
        let Some((name, [sort])) = rule.form() else { return Ok(None) };
        let family = match (name, self.params) {
            ("Constant", _) => Family::Constant,
            ("Variable" | "InputVariable", _) => Family::Variable,
            ("Seed", None) => Family::Seed,
            ("Read", None) => Family::Read,
            ("Cell", None) => Family::Cell,
            _ => return Ok(None),
        };
        Ok(Some((family, self.scope.sorts.read(sort)?)))
    }

    fn add_family(&mut self, nonterminal: usize, family: Family) {
        let target = &mut self.grammar.nonterminals[nonterminal];
        let leaves: Vec<Phrase> = match (family, self.params) {
            (Family::Variable, Some(params)) => {
                let fitting = params.iter().enumerate().filter(|(_, (_, sort))| *sort == target.sort);
                fitting
                    .map(|(at, (name, sort))| Phrase { term: Term::param(at, sort), text: Some(quote(name).into()) })
                    .collect()
            }
            // A small sort's constants can be listed, which keeps a finite grammar finite.
            (Family::Constant, Some(_)) if target.sort.small_cardinality().is_some_and(|count| count <= 16) => {
                crate::term::Value::domain(&target.sort, &[])
                    .into_iter()
                    .map(|value| Phrase::literal(&Term::constant(value)))
                    .collect()
            }
            _ => return target.families.push(family),
        };
        target.productions.extend(leaves.into_iter().map(Production::leaf));
    }

    fn rule(&mut self, nonterminal: usize, rule: &Sexp) -> Parsed<()> {
        let sort = self.grammar.nonterminals[nonterminal].sort.clone();
        if let Some((family, declared)) = self.family(rule)? {
            if declared != sort {
                return fault(rule, format!("expected a rule of sort {sort}, not {declared}"));
            }
            self.add_family(nonterminal, family);
            return Ok(());
        }
        let (scope, params) = (self.scope, self.params.unwrap_or_default());
        let (mut holes, mut places) = (Vec::new(), Vec::new());
        // A nonterminal hides a parameter of its name, and a binder in the rule hides both.
        let visible = params.iter().enumerate().filter(|(_, (name, _))| self.named(name).is_none());
        let visible: Vec<_> = visible.map(|(at, (name, sort))| (*name, Term::param(at, sort))).collect();
        let mut find_hole = |part: &Sexp| {
            let found = match self.family(part)? {
                Some((family, sort)) => {
                    let inner = self.add("|", sort);
                    self.add_family(inner, family);
                    Some(inner)
                }
                None if part
                    .form()
                    .is_some_and(|(head, _)| Some(head) == self.function && Op::named(head).is_none()) =>
                {
                    return fault(part, "grammars that call their own function are not supported");
                }
                None => part.symbol().and_then(|name| self.named(name)),
            };
            Ok(found.map(|inner| {
                holes.push(inner);
                places.push(part.at);
                Term::hole(holes.len() - 1, &self.grammar.nonterminals[inner].sort)
            }))
        };
        let mut reader = TermReader::with_locals(scope, visible.into_iter());
        reader.holes = Some(&mut find_hole);
        let template = reader.read_as(rule, &sort)?;
        if template.has_global() {
            return fault(rule, "this rule reads a declared variable, through a function that it calls");
        }
        let is_outer = |name: &str| scope.is_declared(name) || params.iter().any(|(param, _)| **param == *name);
        self.grammar.may_capture |= !holes.is_empty() && rebinds(rule, &is_outer);
        let text = Some(pieces(rule, &places));
        self.grammar.nonterminals[nonterminal].productions.push(Production { template, holes, text });
        Ok(())
    }
}

/// Whether the rule binds a name that has a meaning outside it.
fn rebinds(rule: &Sexp, is_outer: &dyn Fn(&str) -> bool) -> bool {
    fn firsts(pairs: &Sexp) -> impl Iterator<Item = &Sexp> {
        pairs.list().into_iter().flatten().filter_map(|pair| pair.list()?.first())
    }
    let bound: Vec<&Sexp> = match rule.form() {
        Some(("let" | "forall" | "exists", [bindings, ..])) => firsts(bindings).collect(),
        Some(("match", [_, cases])) => firsts(cases)
            .flat_map(|pattern| pattern.list().map_or(std::slice::from_ref(pattern), |it| it.get(1..).unwrap_or(it)))
            .collect(),
        _ => Vec::new(),
    };
    bound.iter().filter_map(|name| name.symbol()).any(is_outer)
        || crate::term::deep(|| rule.list().into_iter().flatten().any(|part| rebinds(part, is_outer)))
}

/// A literal, operator or sort of SyGuS 1.0 as it is written today. A string is escaped, and so holds no line end.
fn modern_atom(part: &Sexp) -> Option<String> {
    match &part.node {
        SexpNode::Text(text) => Some(Text::from_literal(text)?.to_string()),
        _ if let Some(word) = part.word() => match magnitude(word) {
            Some(digits) => word.starts_with('-').then(|| format!("(- {digits})")),
            None => Op::named(word).filter(|op| matches!(op, Op::Str(_))).map(|op| op.name()),
        },
        _ => modern_sort(part),
    }
}

/// The rule's text in today's spelling, cut at the expressions that start at `holes`.
fn pieces(rule: &Sexp, holes: &[usize]) -> Vec<String> {
    // A symbol cannot hold a bar and strings are escaped, so this mark cannot come from the user.
    const CUT: &str = "|\0|\0|\0|";
    fn respell(part: &Sexp, holes: &[usize]) -> Option<String> {
        let written = |part: &Sexp| {
            let mut text = String::new();
            part.write(&mut text, &mut |inner| respell(inner, holes));
            text
        };
        match part.form() {
            _ if holes.binary_search(&part.at).is_ok() => Some(CUT.into()),
            Some(("let", [bindings, body])) => {
                let ends = bindings
                    .list()?
                    .iter()
                    .filter_map(|binding| Some((binding.list()?.first()?, binding.list()?.last()?)));
                let bindings: Vec<String> =
                    ends.map(|(name, value)| format!("({} {})", spelling(name), written(value))).collect();
                Some(format!("(let ({}) {})", bindings.join(" "), written(body)))
            }
            // A `:named` would be declared once for each use of the rule.
            Some(("!", [term, ..])) => Some(written(term)),
            _ => modern_atom(part),
        }
    }
    let mut text = String::new();
    rule.write(&mut text, &mut |part| respell(part, holes));
    text.split(CUT).map(String::from).collect()
}

impl DefaultGrammar {
    /// Reads and checks a grammar file; `file` names it in errors.
    ///
    /// ```
    /// let text = "(grammar ((I Int)) ((I Int ((Variable Int) 1 (+ I I)))))";
    /// let mut options = synrg::Options::default();
    /// options.grammar = Some(synrg::DefaultGrammar::parse("sums.sl", text)?);
    /// # Ok::<(), synrg::InputError>(())
    /// ```
    pub fn parse(file: &str, content: impl AsRef<[u8]>) -> Result<DefaultGrammar, InputError> {
        let grammar = DefaultGrammar::unchecked(file, &Decoder::whole(content.as_ref()));
        grammar.for_widths(&[32]).map(|_| grammar)
    }

    pub(crate) fn unchecked(file: &str, text: &str) -> DefaultGrammar {
        DefaultGrammar { file: file.into(), text: text.into() }
    }

    /// The grammar, with the nonterminals of sort `Word` once for each bit width.
    pub(crate) fn for_widths(&self, widths: &[u32]) -> Result<Grammar, InputError> {
        let locate = |fault| InputError::locate(&self.file, &self.text, fault);
        let commands = Sexp::parse_all(&self.text).map_err(locate)?;
        let [command] = &commands[..] else {
            let at = commands.get(1).map_or(0, |extra| extra.at);
            return Err(locate(SexpError { at, cause: "expected exactly one `(grammar …)`".into() }));
        };
        let mut merged = Grammar::default();
        for &width in if widths.is_empty() { &[32] } else { widths } {
            let mut scope = Scope::default();
            scope.sorts.alias("Word", Sort::BitVec(width));
            merged.merge(
                &match command.form() {
                    Some(("grammar", parts)) => read_grammar(&scope, None, command, parts),
                    _ => fault(command, "expected `(grammar …)`"),
                }
                .map_err(locate)?,
            );
        }
        Ok(merged)
    }
}
