//! Saying the engine's literals in the model's own terms.

use std::fmt::Write;
use std::sync::Arc;

use hallroot_explain::{self as engine, Domains, Lit, Meaning, Premises, Side};

use crate::base::relation::Control;
use crate::constraints::{Conjunction, InDomain, Linear, Member};
use crate::lower::Term;
use crate::model::Controlled;
use crate::search::load::Lowered;
use crate::trace::{Atom, Fact};
use crate::{BoolVar, HashMap, IntVar, Model, Relation, SetVar, Var};

/// A longer sum reads no better than the name of its switch.
const MAX_SPELLED_TERMS: usize = 4;
/// How the names start that MiniZinc's compiler makes up.
const INTRODUCED: &str = "X_INTRODUCED_";

/// That `var` is within `low..=high`, or if not `inside` that it is not. An end may be open.
#[derive(Clone, Copy, Debug)]
struct Claim {
    var: IntVar,
    low: Option<i64>,
    high: Option<i64>,
    inside: bool,
}

impl Claim {
    /// Both at once, if they are opposite bounds of one variable.
    fn and(self, other: Self) -> Option<Self> {
        let is_bound = |claim: Self| claim.inside && claim.low.is_some() != claim.high.is_some();
        let are_opposite = is_bound(self) && is_bound(other) && self.low.xor(other.low).is_some();
        (self.var == other.var && are_opposite).then(|| Self {
            low: self.low.or(other.low),
            high: self.high.or(other.high),
            ..self
        })
    }

    fn admits(self, value: i64) -> bool {
        let ends = self.low.unwrap_or(i64::MIN)..=self.high.unwrap_or(i64::MAX);
        ends.contains(&value) == self.inside
    }

    /// As a fact, and in words about `name`.
    fn about_integer(self, name: &str) -> (Fact, String) {
        let Self { var, inside, .. } = self;
        match (self.low, self.high) {
            (Some(low), Some(high)) => match (low == high, inside) {
                (true, true) => (Fact::Equal(var, low), format!("{name} = {low}")),
                (true, false) => (Fact::NotEqual(var, low), format!("{name} ≠ {low}")),
                (false, true) => {
                    (Fact::Within(var, low, high), format!("{name} ∈ [{low}, {high}]"))
                }
                (false, false) => {
                    (Fact::Outside(var, low, high), format!("{name} ∉ [{low}, {high}]"))
                }
            },
            (Some(low), None) => (Fact::AtLeast(var, low), format!("{name} ≥ {low}")),
            (None, Some(high)) => (Fact::AtMost(var, high), format!("{name} ≤ {high}")),
            (None, None) => unreachable!("a claim has an end"),
        }
    }
}

/// How well a variable serves a reader, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Named,
    InNamedSet,
    Stated,
    Added,
}

pub(super) struct Vocabulary<'a> {
    stated: &'a Model,
    /// With the variables and constraints that presolve and decompositions added.
    model: &'a Model,
    lowered: &'a Lowered,
    /// By variable: its name, and the Boolean that this is the name of, if it is one.
    names: HashMap<IntVar, (Arc<str>, Option<BoolVar>)>,
    set_names: HashMap<SetVar, Arc<str>>,
    members: HashMap<IntVar, (SetVar, i64, BoolVar)>,
    /// By variable: the first condition that it switches on.
    switches: HashMap<IntVar, &'a Controlled>,
    /// By integer and by Boolean variable of the engine: the best variable that stands for it.
    by_int: HashMap<usize, IntVar>,
    by_bool: HashMap<usize, IntVar>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(
        stated: &'a Model,
        model: &'a Model,
        lowered: &'a Lowered,
        names: Vec<(Var, Arc<str>)>,
    ) -> Self {
        let mut vocabulary = Self {
            stated,
            model,
            lowered,
            names: HashMap::default(),
            set_names: HashMap::default(),
            members: HashMap::default(),
            switches: HashMap::default(),
            by_int: HashMap::default(),
            by_bool: HashMap::default(),
        };
        for (var, name) in names {
            match var {
                Var::Int(var) => _ = vocabulary.names.entry(var).or_insert((name, None)),
                Var::Bool(b) => _ = vocabulary.names.entry(b.var).or_insert((name, Some(b))),
                Var::Set(set) => _ = vocabulary.set_names.entry(set).or_insert(name),
            }
        }
        vocabulary.note_sets();
        for constraint in &model.constraints {
            if let Some(switch) = constraint.control.switch() {
                vocabulary.switches.entry(switch.var).or_insert(constraint);
            }
        }
        let mut vars: Vec<IntVar> = (0..model.domains.len()).map(|at| model.var(at)).collect();
        vars.sort_by_cached_key(|&var| (vocabulary.standing(var), !vocabulary.is_switch(var)));
        for var in vars {
            match lowered.terms.of(var) {
                Term::Int { side, .. } => vocabulary.by_int.entry(side.int()).or_insert(var),
                Term::Bool { lit, .. } => vocabulary.by_bool.entry(lit.var()).or_insert(var),
            };
        }
        vocabulary
    }

    fn note_sets(&mut self) {
        for (index, declaration) in (0..).zip(&self.model.sets) {
            let set = SetVar { index, model: self.model.id };
            for &(element, member) in &declaration.members {
                self.members.entry(member.var).or_insert((set, element, member));
            }
            if let Some((size, name)) = declaration.cardinality.zip(self.set_names.get(&set))
                && !name.starts_with(INTRODUCED)
                && self.standing(size) != Standing::Named
            {
                self.names.insert(size, (format!("|{name}|").into(), None));
            }
        }
    }

    /// What the true `lits` say, with two bounds of one variable as one atom.
    pub fn atoms(&self, lits: impl Iterator<Item = Lit>, domains: &Domains) -> Vec<Atom> {
        let mut claims: Vec<Result<Claim, Lit>> = Vec::new();
        let mut latest_about = HashMap::<IntVar, usize>::default();
        for lit in lits {
            let claim = self.interval(lit, domains).or_else(|| self.claim(lit, domains));
            let earlier = claim.and_then(|claim| latest_about.get(&claim.var).copied());
            match earlier.and_then(|at| Some((at, claims[at].ok()?.and(claim?)?))) {
                Some((at, both)) => claims[at] = Ok(both),
                None => {
                    let bound = claim.filter(|claim| claim.inside);
                    latest_about.extend(bound.map(|claim| (claim.var, claims.len())));
                    claims.push(claim.ok_or(lit));
                }
            }
        }
        let atom = |claim| match claim {
            Ok(claim) => self.atom(claim),
            Err(lit) => {
                let text = self.partial_sum(lit).unwrap_or_else(|| in_engine_terms(lit, domains));
                Atom { fact: None, text }
            }
        };
        claims.into_iter().map(atom).collect()
    }

    fn standing(&self, var: IntVar) -> Standing {
        let is_given = |name: &Arc<str>| !name.starts_with(INTRODUCED);
        let set_name = self.members.get(&var).and_then(|member| self.set_names.get(&member.0));
        if self.names.get(&var).is_some_and(|name| is_given(&name.0)) {
            Standing::Named
        } else if set_name.is_some_and(is_given) {
            Standing::InNamedSet
        } else if var.at() < self.stated.domains.len() {
            Standing::Stated
        } else {
            Standing::Added
        }
    }

    fn is_switch(&self, var: IntVar) -> bool {
        self.switches.contains_key(&var)
    }

    /// What `lit` says about the best variable that it is about.
    fn claim(&self, lit: Lit, domains: &Domains) -> Option<Claim> {
        let about_integer = match domains.meaning(lit.var()) {
            Meaning::Plain => None,
            Meaning::AtLeast(x, value) if lit.is_positive() => self.bound(x, value),
            Meaning::AtLeast(x, value) => self.bound(-x, 1 - value),
            Meaning::Equal(x, value) => self.bound(x, value).map(|bound| {
                let value = bound.low.or(bound.high);
                Claim { low: value, high: value, inside: lit.is_positive(), ..bound }
            }),
        };
        let about_boolean = self.by_bool.get(&lit.var()).and_then(|&var| {
            let Term::Bool { lit: up, low, high } = self.lowered.terms.of(var) else { return None };
            let value = Some(if lit == up { high } else { low });
            Some(Claim { var, low: value, high: value, inside: true })
        });
        about_integer.into_iter().chain(about_boolean).min_by_key(|claim| self.standing(claim.var))
    }

    /// `side ≥ value`.
    fn bound(&self, side: Side, value: i64) -> Option<Claim> {
        let var = *self.by_int.get(&side.int())?;
        let Term::Int { side: own, scale, offset } = self.lowered.terms.of(var) else {
            return None;
        };
        let rises = own == side;
        let end = scale.checked_mul(if rises { value } else { -value })?.checked_add(offset)?;
        Some(Claim { var, low: rises.then_some(end), high: (!rises).then_some(end), inside: true })
    }

    /// What `lit` says, if it has no name but is defined as an integer being within an interval.
    fn interval(&self, lit: Lit, domains: &Domains) -> Option<Claim> {
        let (within, holds) = if let Some(claim) = self.claim(lit, domains) {
            let definition = self.switches.get(&claim.var)?;
            let (Some(Conjunction { bools: ends }), Control::Iff(switch)) =
                (definition.get(), definition.control)
            else {
                return None;
            };
            let (&[low, high], true) = (&ends[..], self.standing(claim.var) >= Standing::Stated)
            else {
                return None;
            };
            let within = self.end(low, domains)?.and(self.end(high, domains)?)?;
            (within, claim.admits(1) != switch.negated)
        } else {
            let mut ends =
                Premises { lits: vec![Lit::new(lit.var(), true)], ..Premises::default() };
            self.lowered.interval_literals.as_ref()?.spell_out(&mut ends);
            let [(x, low), (negated, high)] = ends.bounds[..] else { return None };
            (self.bound(x, low)?.and(self.bound(negated, high)?)?, lit.is_positive())
        };
        Some(Claim { inside: holds, ..within })
    }

    /// What `lit` says, if it counts the first variables of a constraint within an interval.
    fn partial_sum(&self, lit: Lit) -> Option<String> {
        let sum = self.lowered.interval_literals.as_ref()?.partial_sum(lit.var())?;
        let name = |x: engine::View| self.by_int.get(&x.side.int()).map(|&var| self.name_of(var));
        let [first, last] = [sum.first, sum.last].map(|x| name(x).unwrap_or_else(|| "_".into()));
        let (sign, count) =
            if lit.is_positive() { ('≥', sum.count) } else { ('≤', sum.count - 1) };
        Some(format!("N({}, {}) of {first} … {last} {sign} {count}", sum.run.0, sum.run.1))
    }

    /// The bound that `b` is, if it is one.
    fn end(&self, b: BoolVar, domains: &Domains) -> Option<Claim> {
        let engine::Atom::Lit(lit) = self.lowered.terms.of(b.var).at_least(1) else { return None };
        match (domains.meaning(lit.var()), lit.is_positive() != b.negated) {
            (Meaning::AtLeast(x, value), true) => self.bound(x, value),
            (Meaning::AtLeast(x, value), false) => self.bound(-x, 1 - value),
            _ => None,
        }
    }

    fn atom(&self, claim: Claim) -> Atom {
        let (var, standing) = (claim.var, self.standing(claim.var));
        let named = self.names.get(&var);
        let is_boolean = self.model.domain(var).runs() == [(0, 1)]
            && claim.admits(0) != claim.admits(1)
            && (standing != Standing::Named || named.is_some_and(|name| name.1.is_some()));
        let holding = BoolVar { var, negated: claim.admits(0) };
        let (fact, text) = match self.members.get(&var) {
            _ if !is_boolean => claim.about_integer(&self.name_of(var)),
            Some(&(set, element, member))
                if standing == Standing::Added
                    || standing != Standing::Named
                        && (set.index as usize) < self.stated.sets.len() =>
            {
                let name = self.name_of_set(set);
                if holding == member {
                    (Fact::Contains(set, element), format!("{element} ∈ {name}"))
                } else {
                    (Fact::Lacks(set, element), format!("{element} ∉ {name}"))
                }
            }
            _ => {
                let plain =
                    named.and_then(|name| name.1).unwrap_or(BoolVar { var, negated: false });
                let spelled = self.spelled(var).filter(|_| standing != Standing::Named);
                let (name, meant) = spelled.unwrap_or_else(|| (self.name_of(var), plain));
                (Fact::Holds(holding), if holding == meant { name } else { format!("¬{name}") })
            }
        };
        Atom { fact: (standing != Standing::Added).then_some(fact), text }
    }

    fn name_of(&self, var: IntVar) -> String {
        self.names.get(&var).map_or_else(|| format!("_x{}", var.at()), |name| name.0.to_string())
    }

    fn name_of_set(&self, set: SetVar) -> String {
        self.set_names.get(&set).map_or_else(|| format!("_s{}", set.index), |name| name.to_string())
    }

    /// The short condition that `var` switches on, in brackets, and the Boolean that does so.
    fn spelled(&self, var: IntVar) -> Option<(String, BoolVar)> {
        let condition = self.switches.get(&var)?;
        let text = if let Some(Linear { terms, relation, rhs }) = condition.get() {
            (terms.len() <= MAX_SPELLED_TERMS).then(|| self.comparison(terms, *relation, *rhs))?
        } else if let Some(&Member { x, set }) = condition.get() {
            format!("{} ∈ {}", self.name_of(x), self.name_of_set(set))
        } else {
            let InDomain { x, values } = condition.get()?;
            let &[(low, high)] = values.runs() else { return None };
            format!("{} ∈ [{low}, {high}]", self.name_of(*x))
        };
        Some((format!("[{text}]"), condition.control.switch()?))
    }

    /// With each term on the side where it is positive, as in `x + 3 ≤ y`.
    fn comparison(&self, terms: &[(i64, IntVar)], relation: Relation, rhs: i64) -> String {
        let (mut sides, mut constant) = ([String::new(), String::new()], -i128::from(rhs));
        let mut add = |is_negative: bool, term: std::fmt::Arguments<'_>| {
            let side = &mut sides[usize::from(is_negative)];
            let _ = write!(side, "{}{term}", if side.is_empty() { "" } else { " + " });
        };
        for &(factor, var) in terms {
            match (self.model.domain(var).single(), factor.unsigned_abs()) {
                (Some(value), _) => {
                    constant = constant.saturating_add(i128::from(factor) * i128::from(value))
                }
                (None, 1) => add(factor < 0, format_args!("{}", self.name_of(var))),
                (None, size) => add(factor < 0, format_args!("{size}·{}", self.name_of(var))),
            }
        }
        if constant != 0 {
            add(constant < 0, format_args!("{}", constant.unsigned_abs()));
        }
        let sign = match relation {
            Relation::Eq => '=',
            Relation::Ne => '≠',
            Relation::Le => '≤',
            Relation::Lt => '<',
            Relation::Ge => '≥',
            Relation::Gt => '>',
        };
        let [left, right] = sides.map(|side| if side.is_empty() { "0".into() } else { side });
        format!("{left} {sign} {right}")
    }
}

/// For the variables that lowering and the search add.
fn in_engine_terms(lit: Lit, domains: &Domains) -> String {
    match (domains.meaning(lit.var()), lit.is_positive()) {
        (Meaning::Plain, true) => format!("_b{}", lit.var()),
        (Meaning::Plain, false) => format!("¬_b{}", lit.var()),
        (Meaning::AtLeast(x, value), true) => format!("_i{} ≥ {value}", x.int()),
        (Meaning::AtLeast(x, value), false) => format!("_i{} ≤ {}", x.int(), value - 1),
        (Meaning::Equal(x, value), true) => format!("_i{} = {value}", x.int()),
        (Meaning::Equal(x, value), false) => format!("_i{} ≠ {value}", x.int()),
    }
}
