//! A random model that grows around a planted solution.
//!
//! Constraints are proposed at random, and kept if the plain definitions can extend the planted
//! solution to their new variables. So no generator has to know what its constraint means.

use std::ops::{Range, RangeInclusive};

use crate::harness::{Case, brute_force};
use crate::model::MAX_VALUE;
use crate::{BoolVar, Consistency, IntSet, IntVar, Relation, SetVar, Treatment};

const PROPOSALS: usize = 40;
const STEPS_PER_PROPOSAL: u64 = 5000;
/// A variable with more values than this is represented by a few of them.
const MAX_LISTED: u64 = 40;
/// How far from their base the values of a model's integers may go.
const HEADROOM: i64 = 16;

/// How large a model is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub ints: usize,
    pub bools: usize,
    pub sets: usize,
    /// The greatest value of an integer, less the base. Below [`HEADROOM`].
    pub top: i64,
    /// The longest array.
    pub arity: usize,
    /// Whether some integers have thousands of values, which rules out brute force.
    pub wide: bool,
}

/// What a rejected proposal must leave no trace in.
#[derive(Clone, Default)]
pub(super) struct Pools {
    /// Integers near the base.
    pub ints: Vec<IntVar>,
    /// Integers near zero.
    pub counts: Vec<IntVar>,
    pub bools: Vec<BoolVar>,
    /// Sets of values near the base.
    pub sets: Vec<SetVar>,
    /// Variables that the constraints confine to far fewer values than they are declared with.
    confined: Vec<(IntVar, IntSet)>,
    /// The planted values of new variables, where the proposal chose them.
    chosen: Vec<(IntVar, i64)>,
}

pub(super) struct Draft {
    pub case: Case,
    pub scale: Scale,
    /// Most values and indices lie just above this.
    pub base: i64,
    pub pools: Pools,
    pub planted: Vec<i64>,
    /// The constraints of each accepted proposal.
    pub groups: Vec<Vec<Range<usize>>>,
    /// Whether variables may be declared far wider than the constraints leave them.
    loosely_declared: bool,
}

impl Draft {
    pub fn new(mut case: Case, scale: Scale) -> Self {
        let far = [-3, 60, -1_000_000_007, 1 << 31, MAX_VALUE - HEADROOM, HEADROOM - MAX_VALUE];
        let base = if case.rng.u8(..3) == 0 { case.pick(&far) } else { case.pick(&[0, 0, 1, -1]) };
        let loosely_declared = case.rng.u8(..4) == 0;
        let (pools, planted, groups) = Default::default();
        let mut draft = Self { case, scale, base, pools, planted, groups, loosely_declared };
        for _ in 0..scale.ints {
            assert!(draft.add(Self::declare_int));
        }
        draft.add(|draft| {
            let bools = draft.case.model.bool_vars(draft.scale.bools);
            bools.iter().for_each(|b| draft.plant_at_random(b.var));
            draft.pools.bools = bools;
        });
        for _ in 0..scale.sets {
            draft.add(|draft| _ = draft.new_set(draft.values()));
        }
        draft
    }

    fn declare_int(&mut self) {
        let mut values = self.case.subset(self.values());
        if self.one_in(12) {
            let far = self.case.pick(&[-MAX_VALUE, -100_000, 200, 1 << 40, MAX_VALUE]);
            values = values.iter().chain([far]).collect();
        }
        let x = if self.scale.wide && self.one_in(3) {
            let reach = self.case.pick(&[40, 100, 5000]);
            let (low, high) = (self.base - reach / 8, self.base + reach);
            self.case.model.int_var(low.max(-MAX_VALUE)..=high.min(MAX_VALUE))
        } else if self.loosely_declared && self.one_in(3) {
            // The switch keeps the domain from presolve.
            let (x, switch) = (self.loose_int(values.clone()), self.case.model.bool_var());
            self.case.model.clause(&[switch]);
            self.case.model.in_domain(x, values.clone()).when(switch);
            x
        } else {
            self.case.model.int_var(values.clone())
        };
        let near = values.intersection(&self.values().into()).iter().collect::<Vec<i64>>();
        self.pools.chosen.push((x, self.case.pick(&near)));
        self.pools.ints.push(x);
    }

    /// Adds what `propose` posts, if one of its tries agrees with the planted solution.
    pub fn add(&mut self, propose: impl Fn(&mut Self)) -> bool {
        let earlier = std::mem::take(&mut self.case.model.constraints);
        let before = (self.case.model.clone(), self.pools.clone());
        let accepted = (0..PROPOSALS).any(|_| {
            propose(self);
            self.extend_planted() || {
                (self.case.model, self.pools) = before.clone();
                false
            }
        });
        let (start, constraints) = (earlier.len(), &mut self.case.model.constraints);
        constraints.splice(..0, earlier);
        self.groups.push(std::iter::once(start..constraints.len()).collect());
        accepted
    }

    /// Plants another solution, of no constraints at all. What is added next may contradict the rest.
    pub fn replant(&mut self) {
        for &x in &self.pools.ints {
            self.planted[x.at()] = self.case.pick(&self.samples(x));
        }
    }

    fn extend_planted(&mut self) -> bool {
        let domain = |index: usize| {
            let x = self.case.model.var(index);
            self.planted_value(x).map_or_else(|| self.samples(x), |value| vec![value])
        };
        let domains: Vec<Vec<i64>> = (0..self.case.model.domains.len()).map(domain).collect();
        let model = &self.case.model;
        let extensions = (model.validate().ok())
            .and_then(|()| brute_force::solutions_within(model, &domains, STEPS_PER_PROPOSAL));
        let Some(planted) = self.case.rng.choice(extensions.unwrap_or_default()) else {
            return false;
        };
        self.planted = planted;
        self.pools.chosen.clear();
        true
    }

    /// Decompositions by value are too slow on wide domains.
    pub fn suits_treatments(&self) -> bool {
        !self.scale.wide && !self.loosely_declared
    }

    /// Asks at random for consistencies and treatments of single constraints.
    pub fn annotate(&mut self) {
        use Consistency::{Bounds, Domain, Range, Value};
        for index in 0..self.case.model.constraints.len() {
            if self.one_in(5) {
                let level = self.case.pick(&[Value, Bounds, Range, Domain, Domain]);
                self.case.model.annotations.entry(index).or_default().consistency = Some(level);
            }
            let (treatment, _) = self.case.pick(&Treatment::NAMED);
            let family = self.case.model.constraints[index].family();
            if family.is_some_and(|family| family.offers(treatment))
                && self.suits_treatments()
                && self.one_in(4)
            {
                self.case.model.treat(index, treatment);
            }
        }
    }

    /// The values that `x` can take, or some of them if they are many.
    pub fn samples(&self, x: IntVar) -> Vec<i64> {
        let values = self.possible_values(x);
        match values.bounds().filter(|_| values.size() > MAX_LISTED) {
            Some((low, high)) => [low, high].into_iter().chain(self.planted_value(x)).collect(),
            None => values.iter().collect(),
        }
    }

    /// By variable: every value that it has in any solution, unless they are too many.
    pub fn all_values(&self) -> Option<Vec<Vec<i64>>> {
        let model = &self.case.model;
        let listed =
            |values: &IntSet| (values.size() <= MAX_LISTED).then(|| values.iter().collect());
        (0..model.domains.len()).map(|at| listed(self.possible_values(model.var(at)))).collect()
    }

    fn possible_values(&self, x: IntVar) -> &IntSet {
        let confined = self.pools.confined.iter().find(|entry| entry.0 == x);
        confined.map_or(self.case.model.domain(x), |entry| &entry.1)
    }

    pub fn planted_value(&self, x: IntVar) -> Option<i64> {
        let chosen = || self.pools.chosen.iter().find(|entry| entry.0 == x).map(|entry| entry.1);
        let fixed = || self.case.model.domain(x).single();
        self.planted.get(x.at()).copied().or_else(chosen).or_else(fixed)
    }

    fn plant_at_random(&mut self, x: IntVar) {
        self.pools.chosen.push((x, self.case.pick(&self.samples(x))));
    }

    pub fn one_in(&mut self, chances: u8) -> bool {
        self.case.rng.u8(..chances) == 0
    }

    /// Where the values of integers and sets lie.
    pub fn values(&self) -> RangeInclusive<i64> {
        self.base..=self.base + self.scale.top
    }

    pub fn value(&mut self) -> i64 {
        self.case.rng.i64(self.values())
    }

    /// The number of an array's first entry.
    pub fn first(&mut self) -> i64 {
        self.base + self.case.pick(&[0, 0, 0, 1, -1])
    }

    /// The length of an array, which is seldom trivial.
    pub fn length(&mut self) -> usize {
        let least = if self.one_in(10) { 0 } else { self.scale.arity / 2 + 1 };
        self.case.rng.usize(least..=self.scale.arity)
    }

    pub fn several<T>(&mut self, count: usize, make: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| make(self)).collect()
    }

    /// An integer near the base: a constant, or one that is there already.
    pub fn int(&mut self) -> IntVar {
        let value = self.value();
        if self.one_in(12) {
            self.case.model.constant(value)
        } else {
            self.case.pick(&self.pools.ints)
        }
    }

    /// An array of integers, in which few repeat.
    pub fn array(&mut self) -> Vec<IntVar> {
        let length = self.length();
        self.array_of(length)
    }

    pub fn array_of(&mut self, length: usize) -> Vec<IntVar> {
        let mut xs = self.pools.ints.clone();
        self.case.rng.shuffle(&mut xs);
        let entry =
            |at| xs.get(at).copied().filter(|_| !self.one_in(10)).unwrap_or_else(|| self.int());
        (0..length).map(entry).collect()
    }

    /// An integer whose planted value is `value`, which is near the base.
    pub fn int_at(&mut self, value: i64) -> IntVar {
        let fits = |x: &IntVar| self.planted_value(*x) == Some(value);
        let fitting: Vec<IntVar> = self.pools.ints.iter().copied().filter(fits).collect();
        self.case.rng.choice(fitting).unwrap_or_else(|| {
            let values: IntSet = self.case.subset(self.values()).iter().chain([value]).collect();
            let x = self.case.model.int_var(values);
            self.pools.chosen.push((x, value));
            self.pools.ints.push(x);
            x
        })
    }

    /// Integers whose planted values are `first` plus each of `offsets`.
    pub fn ints_at(&mut self, first: i64, offsets: &[usize]) -> Vec<IntVar> {
        offsets.iter().map(|&offset| self.int_at(first + offset as i64)).collect()
    }

    /// The numbers below a random length, in a random order.
    pub fn shuffled(&mut self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.length()).collect();
        self.case.rng.shuffle(&mut order);
        order
    }

    /// An integer of about 0 to `most`: a constant, one that is there already, or a new one.
    pub fn count(&mut self, most: usize) -> IntVar {
        let near_zero = if self.base.abs() <= 1 { &self.pools.ints[..] } else { &[] };
        let known = self.case.rng.choice([near_zero, &self.pools.counts].concat());
        match (self.case.rng.u8(..4), known) {
            (0, _) => self.case.model.constant(self.case.rng.i64(0..=most as i64)),
            (1 | 2, Some(known)) => known,
            _ => {
                let values = self.case.subset(-1..=most as i64);
                let count = self.case.model.int_var(values);
                self.pools.counts.push(count);
                count
            }
        }
    }

    /// A duration or the like, which is mostly a constant of at most `most`.
    pub fn size(&mut self, most: i64) -> IntVar {
        if self.one_in(6) {
            return self.count(3);
        }
        let least = if self.one_in(6) { 0 } else { most.min(1) };
        self.case.model.constant(self.case.rng.i64(least..=most))
    }

    /// The result of a function that can take the `image` and no other values.
    pub fn result(&mut self, image: impl IntoIterator<Item = i64>) -> IntVar {
        let image = IntSet::from_iter(image).intersection(&(-MAX_VALUE..=MAX_VALUE).into());
        let Some((low, high)) = image.bounds().filter(|_| !self.one_in(4)) else {
            return self.int();
        };
        let result = if self.loosely_declared && !self.scale.wide && self.one_in(2) {
            self.loose_int(image)
        } else if self.one_in(3) {
            self.case.model.int_var(image)
        } else {
            let result = self.case.model.int_var(low..=high);
            self.pools.confined.push((result, image));
            result
        };
        if low.abs_diff(self.base).max(high.abs_diff(self.base)) < HEADROOM as u64 {
            self.pools.ints.push(result);
        }
        result
    }

    fn loose_int(&mut self, values: IntSet) -> IntVar {
        let (low, high) = values.bounds().unwrap_or_default();
        let margin = self.case.pick(&[200, 100_000, 1 << 40, MAX_VALUE]);
        let x = if self.one_in(4) {
            self.case.model.unbounded_int_var()
        } else {
            self.case.model.int_var((low - margin).max(-MAX_VALUE)..=(high + margin).min(MAX_VALUE))
        };
        self.pools.confined.push((x, values));
        x
    }

    /// A Boolean of either sign: mostly one that is there already, or a new comparison.
    pub fn bool(&mut self) -> BoolVar {
        let b = match self.case.rng.u8(..12) {
            0 => self.case.model.bool_constant(true),
            1..=6 => self.case.pick(&self.pools.bools),
            7 => {
                let (set, element) = (self.set(), self.value());
                self.case.model.contains(set, element)
            }
            _ => {
                let (x, relation, value) = (self.int(), self.case.relation(), self.value());
                let b = self.new_bool();
                self.case.model.linear(&[(1, x)], relation, value).iff(b);
                b
            }
        };
        if self.case.rng.bool() { b } else { !b }
    }

    pub fn bools(&mut self) -> Vec<BoolVar> {
        let length = self.length();
        self.several(length, Self::bool)
    }

    pub fn new_bool(&mut self) -> BoolVar {
        let b = self.case.model.bool_var();
        self.pools.bools.push(b);
        b
    }

    /// A set of values near the base: a constant, or one that is there already.
    pub fn set(&mut self) -> SetVar {
        self.case.rng.choice(self.pools.sets.clone()).filter(|_| !self.one_in(4)).unwrap_or_else(
            || {
                let elements = self.case.subset(self.values());
                self.case.model.set_constant(elements)
            },
        )
    }

    /// A set that a constraint determines: mostly a new one within `elements`.
    pub fn set_result(&mut self, elements: RangeInclusive<i64>) -> SetVar {
        if elements.is_empty() || self.one_in(3) { self.set() } else { self.new_set(elements) }
    }

    fn new_set(&mut self, elements: RangeInclusive<i64>) -> SetVar {
        let universe = if self.one_in(2) { self.case.subset(elements) } else { elements.into() };
        let set = self.case.model.set_var(universe);
        self.pools.sets.push(set);
        set
    }

    /// Adds a weighted sum of many variables, and returns it with its terms.
    pub fn add_cost(&mut self) -> (IntVar, Vec<(i64, IntVar)>) {
        let weights: &[i64] =
            self.case.pick(&[&[1][..], &[1, -1], &[-2, 1, 2, 3, 7, 20], &[1, -999_983, 1 << 40]]);
        let (mut terms, mut reach) = (Vec::new(), 0);
        let ints = self.pools.ints.iter().map(|&x| (x, self.base));
        let others = self.pools.counts.iter().chain(self.pools.bools.iter().map(|b| &b.var));
        for (x, base) in ints.chain(others.map(|&x| (x, 0))).collect::<Vec<_>>() {
            let spread = self.samples(x).iter().map(|value| value.abs_diff(base)).max();
            if let Some(spread @ ..=30_000) = spread
                && !self.one_in(4)
            {
                let weight = self.case.pick(weights);
                terms.extend([(weight, x), (-weight, self.case.model.constant(base))]);
                reach += weight.abs() * spread as i64;
            }
        }
        let model = &mut self.case.model;
        let cost = match self.loosely_declared && self.case.rng.bool() {
            true => model.unbounded_int_var(),
            false => model.int_var(-reach..=reach),
        };
        model.linear(&[&terms[..], &[(-1, cost)]].concat(), Relation::Eq, 0);
        (cost, terms)
    }
}
