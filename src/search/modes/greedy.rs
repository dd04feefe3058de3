//! Dives that give each decision its cheapest value that is left.
//!
//! The decisions that lose most by their second choice go first, as in Vogel's approximation method
//! for the transportation problem. A cost that is linear counts in relation to the room that its
//! cheap end takes in the inequalities, as in Dantzig's rule for the knapsack.

use hallroot_explain::{Atom, Domains};

use super::{Aim, Kind, Mode, Problem, Run};
use crate::base::limits::Halt;
use crate::base::parameters::Parameters;
use crate::cdcl::{Engine, Term};
use crate::constraints::{Clause, Linear};
use crate::presolve::structure::{FORBIDDEN, Structure, least_values};
use crate::{IntVar, Model, Relation};

pub(super) const KIND: Kind = Kind {
    name: "greedy dives",
    create,
    is_ready: |problem, _| problem.goal.is_some() && !problem.only_hints,
    share: |parameters| parameters.share_greedy,
    portfolio_shares: [0.5, 0.0, 1.0, 0.0],
    fixed_share: 0.0,
    aim: Aim::Solutions,
    is_provable: true,
    may_lack_conflicts: false,
};

/// The widest domain whose values are ranked one by one, and the most such values in all.
const MAX_WIDTH: i64 = 1 << 12;
const MAX_VALUES: usize = 1 << 22;

struct Choice {
    term: Term,
    /// Its values, the cheapest first. Without any, the term costs the more the greater it is.
    ranking: Vec<i64>,
    regret: f64,
}

struct Greedy {
    choices: Vec<Choice>,
    /// All before this one are fixed.
    next: usize,
    has_dived: bool,
}

fn create(problem: &Problem, engine: &mut Engine) -> Option<Box<dyn Mode>> {
    let (model, terms) = (problem.model, &problem.lowered.terms);
    (model.is_bounded() && model.domains.iter().all(|domain| !domain.is_empty())).then_some(())?;
    let (structure, mut values, mut choices, mut room) =
        (Structure::of(model), least_values(model), Vec::new(), MAX_VALUES);
    let usage = usage(model);
    for &x in structure.decisions.iter().filter(|&&x| structure.has_own_cost(x)) {
        let (low, high) = model.domain(x).bounds()?;
        if let Some(slope) = structure.slope_of(x) {
            choices.push(Choice {
                term: terms.of(x).affine(slope.signum(), 0),
                ranking: Vec::new(),
                regret: slope.unsigned_abs() as f64
                    / (1e-9 + usage[x.at()][usize::from(slope < 0)]),
            });
        } else if high - low < MAX_WIDTH
            && let Some(left) = room.checked_sub((high - low + 1) as usize)
        {
            let table = structure.cost_table(x, low, room - left, model, &mut values);
            let mut ranked: Vec<(i64, i64)> =
                table.into_iter().zip(low..).filter(|entry| entry.0 < FORBIDDEN).collect();
            ranked.sort_unstable();
            let regret = ranked.get(1).map_or(0, |second| second.0 - ranked[0].0 + 1) as f64;
            choices.extend((!ranked.is_empty()).then(|| Choice {
                term: terms.of(x),
                ranking: ranked.iter().map(|entry| entry.1).collect(),
                regret,
            }));
            room = left;
        }
    }
    engine.charge((MAX_VALUES - room + model.domains.len()) as u64);
    (choices.len() > 1)
        .then(|| Box::new(Greedy { choices, next: 0, has_dived: false }) as Box<dyn Mode>)
}

/// By variable: what part of their slack one step down takes from the inequalities, and one step up.
fn usage(model: &Model) -> Vec<[f64; 2]> {
    let mut usage = vec![[0.0; 2]; model.domains.len()];
    for constraint in &model.constraints {
        for b in constraint.required::<Clause>().iter().flat_map(|clause| &clause.bools) {
            usage[b.var.at()][usize::from(b.negated)] += 1.0;
        }
        let Some(linear) =
            constraint.required::<Linear>().filter(|linear| linear.relation != Relation::Eq)
        else {
            continue;
        };
        for (sign, limit) in linear.inequalities() {
            let terms = linear.terms.iter().map(|&(a, x)| (sign as f64 * a as f64, x));
            let least = |(a, x): (f64, IntVar)| {
                model
                    .domain(x)
                    .bounds()
                    .map_or(0.0, |(low, high)| (a * low as f64).min(a * high as f64))
            };
            let slack = (limit as f64 - terms.clone().map(least).sum::<f64>()).max(1.0);
            terms.for_each(|(a, x)| usage[x.at()][usize::from(a > 0.0)] += a.abs() / slack);
        }
    }
    usage
}

impl Mode for Greedy {
    fn record_conflict(&mut self, _: u16, run: &Run, parameters: &Parameters) -> bool {
        self.next = 0;
        run.conflicts >= parameters.restarts_short
    }

    fn start_run(
        &mut self,
        _: &Problem,
        engine: &mut Engine,
        rng: &mut fastrand::Rng,
        _: &mut Vec<Atom>,
    ) -> Result<(), Halt> {
        let noise = f64::from(std::mem::replace(&mut self.has_dived, true)) * rng.f64().powi(3);
        self.choices
            .sort_by_cached_key(|choice| !(choice.regret * (1.0 + noise * rng.f64())).to_bits());
        self.next = 0;
        engine.charge(self.choices.len() as u64);
        Ok(())
    }

    fn decide(&mut self, domains: &mut Domains) -> Option<Atom> {
        self.next += self.choices[self.next..]
            .iter()
            .take_while(|choice| choice.term.is_fixed(domains))
            .count();
        let Choice { term, ranking, .. } = self.choices.get(self.next)?;
        Some(match ranking.iter().find(|&&value| term.contains(value, domains)) {
            Some(&value) => Atom::Lit(term.eq_lit(value, domains)),
            None => term.at_most(term.lb(domains)),
        })
    }
}
