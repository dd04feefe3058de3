//! Reads back the few kinds of lines that a [`Script`](hallroot_explain::proof::Script) writes.

use smallvec::SmallVec;

use super::inequalities::{Finish, Id, Inequalities, Lit, Sum};
use crate::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Stated,
    Definition,
    Propagation,
    Sum,
    Solution,
}

/// Where a constraint comes from.
pub(super) struct Step<'a> {
    pub rule: Rule,
    /// Its line, after the rule's name and up to the semicolon.
    pub text: &'a str,
    /// The numbers of the lemmas and nogoods that the solver used for it.
    pub leads: &'a str,
}

/// A formula with its proof.
#[derive(Default)]
pub(crate) struct Proof<'a> {
    pub(super) inequalities: Inequalities,
    /// By constraint, after one that stands for none.
    pub(super) steps: Vec<Step<'a>>,
    /// Each deleted constraint, after the one that was the latest then.
    pub(super) deletions: Vec<(Id, Id)>,
    /// By variable.
    pub(super) names: Vec<&'a str>,
    pub(super) is_bit: Vec<bool>,
    pub(super) definitions: Vec<SmallVec<Id, 2>>,
    /// The lines that derive no constraint: those before the steps, and those after them.
    pub(super) opening: Vec<&'a str>,
    pub(super) closing: Vec<&'a str>,
    /// Whether the conclusion is a bound that the last constraint states.
    pub(super) rests_on_last_step: bool,
    /// By constraint: whether it is a lemma or a nogood, and so among the leads of what needs it.
    pub(super) is_passing: Vec<bool>,
    /// Those of the next step, and whether it is a nogood.
    leads: (&'a str, bool),
    /// The sums that are binary clauses, by their literals.
    chains: HashMap<(usize, usize), Id>,
    vars: Variables<'a>,
    objective: Vec<(i128, Lit)>,
    sum: Sum,
}

/// The numbers of the variables. Most names are those of bits, which are found without hashing.
#[derive(Default)]
struct Variables<'a> {
    /// By integer and then by bit.
    bits: Vec<SmallVec<u32, 2>>,
    others: HashMap<&'a str, usize>,
}

impl<'a> Variables<'a> {
    const UNKNOWN: u32 = u32::MAX;

    /// A name that is new gets the number `next`.
    fn number(&mut self, name: &'a str, next: usize) -> usize {
        let Some((integer, bit)) = Self::bit(name.as_bytes()) else {
            return *self.others.entry(name).or_insert(next);
        };
        if self.bits.len() <= integer {
            self.bits.resize(integer + 1, SmallVec::new());
        }
        let known = &mut self.bits[integer];
        known.resize(known.len().max(bit + 1), Self::UNKNOWN);
        if known[bit] == Self::UNKNOWN {
            known[bit] = next as u32;
        }
        known[bit] as usize
    }

    /// `(7, 2)` for `x7b2`, and `(7, 0)` for `x7`.
    fn bit(name: &[u8]) -> Option<(usize, usize)> {
        let (mut numbers, mut at) = ([0, 0], 0);
        for &byte in name.strip_prefix(b"x")? {
            match byte {
                b'0'..=b'9' => numbers[at] = 10 * numbers[at] + usize::from(byte - b'0'),
                b'b' => at = 1,
                _ => return None,
            }
        }
        Some(numbers.into())
    }
}

impl<'a> Proof<'a> {
    /// `goes_on` is asked now and then.
    pub fn read(formula: &'a str, proof: &'a str, goes_on: impl Fn() -> bool) -> Option<Self> {
        let poll = |number: usize| (!number.is_multiple_of(4096) || goes_on()).then_some(());
        let mut this = Self::default();
        this.steps.push(Step { rule: Rule::Stated, text: "", leads: "" });
        for (number, line) in formula.lines().filter(|line| !line.starts_with('*')).enumerate() {
            poll(number)?;
            let text = line.strip_suffix(" ;")?;
            match text.strip_prefix("min:") {
                Some(objective) => this.read_objective(objective)?,
                None => this.read_step(Rule::Stated, text)?,
            }
        }
        proof
            .lines()
            .enumerate()
            .try_for_each(|(number, line)| poll(number).and(this.read_line(line)))?;
        Some(this)
    }

    /// The constraints that a sum adds up.
    pub(super) fn operands(&self, step: &Step<'a>) -> impl Iterator<Item = Id> + use<'a> {
        words_of_sum(step.text).filter_map(|(_, id)| id)
    }

    fn read_line(&mut self, line: &'a str) -> Option<()> {
        let (rule, text) = line.split_at(line.find(' ')?);
        let text = text.strip_suffix(" ;").unwrap_or(text);
        match rule {
            "red" => self.read_step(Rule::Definition, text)?,
            "rup" => self.read_step(Rule::Propagation, text)?,
            "pol" => self.read_step(Rule::Sum, text)?,
            "soli" => self.read_step(Rule::Solution, text)?,
            "%uses" | "%nogood" => self.leads = (text, rule == "%nogood"),
            "del" => {
                let (kind, ids) = text.trim_start().split_once(' ')?;
                let ids: Vec<Id> =
                    ids.split(' ').map(|id| id.parse().ok()).collect::<Option<_>>()?;
                let latest = self.inequalities.last();
                match (kind, &ids[..]) {
                    ("range", &[from, to]) => {
                        self.deletions.extend((from..to).map(|id| (latest, id)))
                    }
                    _ => self.deletions.extend(ids.iter().map(|&id| (latest, id))),
                }
            }
            "pseudo-Boolean" | "f" | "%" => self.opening.push(line),
            _ => {
                self.rests_on_last_step |=
                    line.starts_with("conclusion BOUNDS") || line.starts_with("conclusion UNSAT");
                self.closing.push(line);
            }
        }
        Some(())
    }

    fn read_step(&mut self, rule: Rule, text: &'a str) -> Option<()> {
        let (leads, is_nogood) = std::mem::take(&mut self.leads);
        self.steps.push(Step { rule, text, leads });
        let finish = match rule {
            Rule::Sum => self.read_sum(text)?,
            Rule::Solution => self.read_solution(text)?,
            _ => self.read_inequality(text)?,
        };
        self.sum.finish(finish, &mut self.inequalities)?;
        let id = self.inequalities.last();
        self.is_passing.resize(id as usize + 1, false);
        // The engine does not tell where it has used a nogood of two literals.
        self.is_passing[id as usize] = is_nogood && self.inequalities.lits(id).len() > 2;
        numbers(leads)
            .try_for_each(|lead| self.is_passing.get_mut(lead as usize).map(|it| *it = true))?;
        self.note_support(rule, id);
        Some(())
    }

    /// The checker accepts the definition of `[x = v]` only where `[x > v]` implies `[x ≥ v]`.
    fn note_support(&mut self, rule: Rule, id: Id) {
        let pair = |a: Lit, b: Lit| (a.index().min(b.index()), a.index().max(b.index()));
        match (rule, self.inequalities.lits(id)) {
            (Rule::Sum, &[a, b]) if self.inequalities.is_clause(id) => {
                _ = self.chains.entry(pair(a, b)).or_insert(id)
            }
            (Rule::Definition, &[defined, a, b]) => {
                self.definitions[defined.var()].extend(self.chains.get(&pair(a, b)).copied())
            }
            _ => {}
        }
    }

    fn lit(&mut self, word: &'a str) -> Lit {
        let name = word.strip_prefix('~').unwrap_or(word);
        let var = self.vars.number(name, self.names.len());
        if var == self.names.len() {
            self.names.push(name);
            self.is_bit.push(name.starts_with('x') && name.contains('b'));
            self.definitions.push(SmallVec::new());
        }
        Lit::new(var, name.len() == word.len())
    }

    fn read_inequality(&mut self, text: &'a str) -> Option<Finish> {
        let mut words = text.split_ascii_whitespace();
        while let Some(weight) = words.next().filter(|&word| word != ">=") {
            let lit = self.lit(words.next()?);
            self.sum.add_term(number(weight)?, lit)?;
        }
        self.sum.add_degree(number(words.next()?)?)?;
        // A colon and the variable that is being defined may follow.
        if let Some(defined) = words.nth(1) {
            let var = self.lit(defined).var();
            self.definitions[var].push(self.inequalities.last() + 1);
        }
        Some(Finish::Keep)
    }

    fn read_sum(&mut self, text: &'a str) -> Option<Finish> {
        let mut words = text.split_ascii_whitespace().filter(|&word| word != "+").peekable();
        while let Some(word) = words.next() {
            if word == "s" {
                return Some(Finish::Saturate);
            }
            if words.peek() == Some(&"d") {
                return Some(Finish::Divide(number(word).filter(|&divisor| divisor > 0)?));
            }
            let mut factor = 1;
            if words.clone().nth(1) == Some("*") {
                factor = number(words.next()?)?;
                words.next();
            }
            match word.parse() {
                Ok(id) => self.sum.add_multiple(factor, id, &self.inequalities)?,
                Err(_) => {
                    let lit = self.lit(word);
                    self.sum.add_term(factor, lit)?;
                }
            }
        }
        Some(Finish::Keep)
    }

    fn read_objective(&mut self, text: &'a str) -> Option<()> {
        let mut words = text.split_ascii_whitespace();
        // The constant at its end has no part in the demand for a better solution.
        while let Some((weight, word)) = words.next().zip(words.next()) {
            let lit = self.lit(word);
            self.objective.push((number(weight)?, lit));
        }
        Some(())
    }

    /// The constraint that asks for a better solution. Few of its literals are the objective's, so
    /// those are searched for.
    fn read_solution(&mut self, text: &'a str) -> Option<Finish> {
        let mut value = 0_i128;
        for &(weight, lit) in &self.objective {
            let is_negated = text.contains(&format!("~{} ", self.names[lit.var()]))
                || text.ends_with(&format!("~{}", self.names[lit.var()]));
            value = value.checked_add(if is_negated == lit.is_positive() { 0 } else { weight })?;
            self.sum.add_term(-weight, lit)?;
        }
        self.sum.add_degree(1 - value)?;
        Some(Finish::Keep)
    }
}

/// Each word of a sum, with the constraint that it names. Other numbers come before `*` or `d`.
pub(super) fn words_of_sum(text: &str) -> impl Iterator<Item = (&str, Option<Id>)> {
    let mut words = text.split_ascii_whitespace().peekable();
    std::iter::from_fn(move || {
        let word = words.next()?;
        Some((word, word.parse().ok().filter(|_| !matches!(words.peek(), Some(&("*" | "d"))))))
    })
}

pub(super) fn numbers(text: &str) -> impl DoubleEndedIterator<Item = Id> {
    text.split_ascii_whitespace().filter_map(|word| word.parse().ok())
}

fn number(word: &str) -> Option<i128> {
    word.parse::<i64>().map(i128::from).or_else(|_| word.parse()).ok()
}
