//! Checks a reason against the definition, and says in the propagator's own terms what is wrong.
//!
//! The engine's audit sees only the reasons that it keeps. This one also covers the root and classic
//! search, where a wrong pruning loses solutions just the same. A reason that leaves few assignments
//! is verified by enumeration. Any other is tested against known solutions and random assignments.

use std::collections::BTreeSet;

use fastrand::Rng;
use hallroot_explain::{Domains, View};

use super::domains::is_declared;
use super::{Atom, SharedPropagator};
use crate::IntSet;
use crate::base::sampling::sample_assignment;

/// The most assignments that are enumerated for one reason.
const MAX_ASSIGNMENTS: u64 = 1 << 14;
/// The number of assignments that are sampled once, to find solutions of the definition.
const INITIAL_SAMPLES: usize = 1 << 17;
const SAMPLES_PER_REASON: usize = 128;
const MAX_KNOWN_SOLUTIONS: usize = 1 << 10;
/// The number of values that represent a domain with more than `MAX_ASSIGNMENTS`.
const WIDE_DOMAIN_SAMPLES: usize = 256;

pub(super) enum Finding {
    Verified,
    /// Sampling found no counterexample.
    Unverified,
    /// The description of a counterexample.
    Wrong(String),
}

pub(super) struct Auditor {
    definition: SharedPropagator,
    solutions: BTreeSet<Vec<i64>>,
    has_sampled_solutions: bool,
    rng: Rng,
}

impl Auditor {
    pub fn new(definition: SharedPropagator) -> Self {
        let (solutions, rng) = (BTreeSet::new(), Rng::with_seed(0));
        Self { definition, solutions, has_sampled_solutions: false, rng }
    }

    /// Keeps `values`, which satisfy the definition, for testing later reasons.
    pub fn add_solution(&mut self, values: &[i64]) {
        if self.solutions.len() < MAX_KNOWN_SOLUTIONS {
            self.solutions.insert(values.into());
        }
    }

    /// Looks for a solution of the definition that satisfies `reason` and not `conclusion`.
    pub fn check(
        &mut self,
        conclusion: Option<Atom>,
        reason: &[Atom],
        views: &[View],
        engine: &Domains,
    ) -> Finding {
        let atoms = Vec::from_iter(reason.iter().copied().chain(conclusion.map(|atom| !atom)));
        let (domains, is_complete) = self.list_domains(views, &atoms, engine);
        let sets = Vec::from_iter(domains.iter().map(|values| values.iter().copied().collect()));
        let (counterexample, is_verified) = match IntSet::tuples(&sets, MAX_ASSIGNMENTS) {
            Some(mut tuples) => (tuples.find(|values| self.definition.holds(values)), is_complete),
            None => (self.sample_counterexample(&domains, &atoms, views, engine), false),
        };
        let Some(values) = counterexample else {
            return if is_verified { Finding::Verified } else { Finding::Unverified };
        };
        let reason = Vec::from_iter(reason.iter().map(Atom::to_string));
        let reason = if reason.is_empty() { "(empty)".into() } else { reason.join(" ∧ ") };
        Finding::Wrong(format!("x = {values:?} satisfies its definition and its reason {reason}"))
    }

    fn sample_counterexample(
        &mut self,
        domains: &[Vec<i64>],
        atoms: &[Atom],
        views: &[View],
        engine: &Domains,
    ) -> Option<Vec<i64>> {
        if !std::mem::replace(&mut self.has_sampled_solutions, true) {
            self.sample_solutions(views, engine);
        }
        let is_counterexample = |values: &&Vec<i64>| {
            atoms.iter().all(|atom| atom.accepts(values[atom.parts().0]))
                && views.iter().zip(*values).all(|(&x, &value)| is_at_root(x, value, engine))
        };
        self.solutions.iter().find(is_counterexample).cloned().or_else(|| {
            let samples =
                (0..SAMPLES_PER_REASON).map(|_| sample_assignment(domains, &mut self.rng));
            samples.into_iter().find(|values| self.definition.holds(values))
        })
    }

    fn sample_solutions(&mut self, views: &[View], engine: &Domains) {
        let (domains, _) = self.list_domains(views, &[], engine);
        if domains.iter().any(Vec::is_empty) {
            return;
        }
        // Long scopes get fewer samples, so that the cost does not grow with them.
        for _ in 0..INITIAL_SAMPLES / views.len().div_ceil(8) {
            if self.solutions.len() >= MAX_KNOWN_SOLUTIONS {
                break;
            }
            let values = sample_assignment(&domains, &mut self.rng);
            if self.definition.holds(&values) {
                self.add_solution(&values);
            }
        }
    }

    /// The root values of each variable that satisfy `atoms`, and whether none was left out.
    fn list_domains(
        &mut self,
        views: &[View],
        atoms: &[Atom],
        engine: &Domains,
    ) -> (Vec<Vec<i64>>, bool) {
        let (mut domains, mut is_complete) = (Vec::new(), true);
        for (position, &x) in views.iter().enumerate() {
            let own = Vec::from_iter(atoms.iter().filter(|atom| atom.parts().0 == position));
            let (mut low, mut high) = (engine.root_lb(x), engine.root_ub(x));
            for &&atom in &own {
                match atom {
                    Atom::AtLeast(_, value) => low = low.max(value),
                    Atom::AtMost(_, value) => high = high.min(value),
                    Atom::Equal(_, value) => (low, high) = (low.max(value), high.min(value)),
                    Atom::NotEqual(..) => {}
                }
            }
            if low > high {
                return (vec![Vec::new()], true);
            }
            let ends = [low, high].map(|end| x.to_variable(end));
            let side = hallroot_explain::Side::of(x.side.int());
            let declared = engine.declared_values(side, ends[0].min(ends[1]), ends[0].max(ends[1]));
            let declared = declared.map(|value| x.side.orient(value) + x.offset);
            let mut values = Vec::from_iter(declared.take(MAX_ASSIGNMENTS as usize + 1));
            if values.len() as u64 > MAX_ASSIGNMENTS {
                is_complete = false;
                values = vec![low, high];
                values.extend((0..WIDE_DOMAIN_SAMPLES).map(|_| self.rng.i64(low..=high)));
            }
            values.retain(|&value| {
                own.iter().all(|atom| atom.accepts(value)) && is_at_root(x, value, engine)
            });
            domains.push(values);
        }
        (domains, is_complete)
    }
}

fn is_at_root(x: View, value: i64, engine: &Domains) -> bool {
    let is_false_at_root = |lit| engine.is_false(lit) && engine.level_of(lit) == 0;
    (engine.root_lb(x)..=engine.root_ub(x)).contains(&value)
        && is_declared(x, value, engine)
        && !engine.existing_eq_lit(x, value).is_some_and(is_false_at_root)
}
