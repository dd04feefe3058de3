//! One random test case, and the variables that it hands out.

use std::ops::RangeInclusive;

use crate::cdcl::Engine;
use crate::search::load::Lowered;
use crate::{BoolVar, Consistency, IntSet, IntVar, Model, Options, Relation, SetVar};

/// Judges the domains of all the model's variables, by index.
type DomainTest = Box<dyn Fn(&[Vec<i64>]) -> bool>;

pub(crate) struct Case {
    pub model: Model,
    pub options: Options,
    pub rng: fastrand::Rng,
    /// The consistency that propagation has to reach. It is not asked of cases that repeat
    /// variables, where it is generally NP-hard.
    pub promise: Option<Consistency>,
    /// Narrows the promise to the fixpoints that pass this test.
    pub promise_when: Option<DomainTest>,
    /// Variables that the promise does not cover.
    pub exempt: Vec<IntVar>,
    /// Changes the engine after lowering, to add a propagator that lowering does not.
    pub(super) tamper: Option<fn(&Model, &mut Engine, &mut Lowered)>,
    /// Whether variables may be repeated, or be views of earlier ones.
    tangled: bool,
    ints: Vec<IntVar>,
    bools: Vec<BoolVar>,
    sets: Vec<SetVar>,
    /// The product of the domain sizes of variables that others determine.
    determined: u64,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        Self {
            model: Model::new(),
            options: Options::new(),
            rng: fastrand::Rng::with_seed(seed),
            promise: None,
            promise_when: None,
            exempt: Vec::new(),
            tamper: None,
            tangled: seed.is_multiple_of(3),
            ints: Vec::new(),
            bools: Vec::new(),
            sets: Vec::new(),
            determined: 1,
        }
    }

    /// Some of `values`: an interval, or a set with holes. Never empty.
    pub fn subset(&mut self, values: RangeInclusive<i64>) -> IntSet {
        let (a, b) = (self.rng.i64(values.clone()), self.rng.i64(values.clone()));
        match self.rng.u8(..4) {
            0 => values.into(),
            1 => (a.min(b)..=a.max(b)).into(),
            _ => values.filter(|&value| value == a || self.rng.u8(..3) > 0).collect(),
        }
    }

    /// A variable within about `values`: new, repeated, or a view of an earlier one.
    pub fn int(&mut self, values: RangeInclusive<i64>) -> IntVar {
        let earlier = self.rng.choice(&self.ints).copied().filter(|_| self.tangled);
        let var = match (earlier, self.rng.u8(..6)) {
            (Some(earlier), 0) => earlier,
            (Some(earlier), 1) => {
                self.determined =
                    self.determined.saturating_mul((values.end() - values.start() + 1) as u64);
                let (view, sign, offset) =
                    (self.model.int_var(values), self.pick(&[-1, 1, 1, 2]), self.rng.i64(-1..=1));
                self.model.linear(&[(1, view), (-sign, earlier)], Relation::Eq, offset);
                view
            }
            _ => {
                let domain = self.subset(values);
                self.model.int_var(domain)
            }
        };
        self.ints.push(var);
        var
    }

    /// An array whose length is within `lengths`, of variables as from [`int`](Self::int).
    pub fn ints(
        &mut self,
        lengths: RangeInclusive<usize>,
        values: RangeInclusive<i64>,
    ) -> Vec<IntVar> {
        (0..self.rng.usize(lengths)).map(|_| self.int(values.clone())).collect()
    }

    /// Like [`int`](Self::int), but with one more value so far off that it gets no table.
    pub fn sparse_int(&mut self, values: RangeInclusive<i64>) -> IntVar {
        let far = self.pick(&[-1_000_000_007, 1_000_000_007]);
        let domain: IntSet = self.subset(values).iter().chain([far]).collect();
        self.model.int_var(domain)
    }

    /// A Boolean: new, negated, constant, repeated, or a comparison of an earlier integer.
    pub fn bool(&mut self) -> BoolVar {
        let earlier = self.rng.choice(&self.bools).copied().filter(|_| self.tangled);
        let compared = self.rng.choice(&self.ints).copied().filter(|_| self.tangled);
        let var = match (earlier, compared, self.rng.u8(..10)) {
            (Some(earlier), _, 0 | 1) => earlier,
            (_, Some(x), 2 | 3) => {
                let (var, relation, value) =
                    (self.model.bool_var(), self.relation(), self.rng.i64(-1..=2));
                self.model.linear(&[(1, x)], relation, value).iff(var);
                var
            }
            (_, _, 4) => self.model.bool_constant(true),
            _ => self.model.bool_var(),
        };
        self.bools.push(var);
        if self.rng.bool() { var } else { !var }
    }

    pub fn bools(&mut self, lengths: RangeInclusive<usize>) -> Vec<BoolVar> {
        (0..self.rng.usize(lengths)).map(|_| self.bool()).collect()
    }

    /// A set within `elements`: new, constant, or repeated.
    pub fn set(&mut self, elements: RangeInclusive<i64>) -> SetVar {
        let universe = if elements.is_empty() || self.rng.u8(..12) == 0 {
            IntSet::default()
        } else {
            self.subset(elements)
        };
        let earlier = self.rng.choice(&self.sets).copied().filter(|_| self.tangled);
        let var = match (earlier, self.rng.u8(..6)) {
            (Some(earlier), 0) => earlier,
            (_, 1) => self.model.set_constant(universe),
            _ => self.model.set_var(universe),
        };
        self.sets.push(var);
        var
    }

    /// The number of an array's first entry.
    pub fn first_index(&mut self) -> i64 {
        self.rng.i64(-2..=2)
    }

    pub fn relation(&mut self) -> Relation {
        self.pick(&[
            Relation::Eq,
            Relation::Ne,
            Relation::Le,
            Relation::Lt,
            Relation::Ge,
            Relation::Gt,
        ])
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// About how many assignments brute force has to try.
    pub(super) fn assignments(&self) -> u64 {
        let sizes = self
            .model
            .sets
            .iter()
            .filter_map(|set| set.cardinality)
            .map(|size| self.model.domain(size).size());
        let all = self
            .model
            .domains
            .iter()
            .fold(1, |count: u64, domain| count.saturating_mul(domain.size()));
        all / sizes.fold(self.determined, u64::saturating_mul).max(1)
    }

    pub(super) fn promise_applies(&self, domains: &[Vec<i64>]) -> bool {
        !self.tangled && self.promise_when.as_ref().is_none_or(|test| test(domains))
    }

    pub(super) fn describe(&self) -> String {
        let domains: Vec<&[(i64, i64)]> = self.model.domains.iter().map(IntSet::runs).collect();
        let text = format!(
            "domains {domains:?}\nsets {:?}\n{:?}\n{:?}",
            self.model.sets, self.model.constraints, self.model.annotations
        );
        self.shorten(&text)
    }

    /// `text` with each of the model's variables as `x` and its number.
    pub(super) fn shorten(&self, text: &str) -> String {
        text.replace(&format!(", model: {} }}", self.model.id), "").replace("IntVar { index: ", "x")
    }
}
