//! Items in bins.

use hallroot_propagators::counting::{Capacities, Universe, UpperCounts};
use hallroot_propagators::globals::Knapsack;

use super::prelude::*;
use crate::lower::counting::matching_fits;

#[derive(Clone, Debug)]
pub(crate) struct BinPacking {
    pub loads: Vec<IntVar>,
    pub first: i64,
    pub bins: Vec<IntVar>,
    pub weights: Vec<i64>,
    /// If they were given in place of the loads, which the builder then made.
    pub capacities: Option<Vec<i64>>,
}

scope!(BinPacking { loads: Term, bins: Values });

signatures! {
    python(bin_packing_load) flatzinc(hallroot_bin_packing_load)
    |model, loads: Ints, first: Number, bins: Ints, weights: Numbers| {
        model.bin_packing_load(&loads, first, &bins, &weights)
    };
    python(bin_packing) flatzinc(hallroot_bin_packing)
    |model, capacities: Numbers, first: Number, bins: Ints, weights: Numbers| {
        model.bin_packing(&capacities, first, &bins, &weights)
    };
}

impl Model {
    /// Item `i` is in bin `bins[i]`, and each of `loads` is the weight of the items in that bin.
    /// Bins are numbered from `first`. The weights are not negative, and add up to less than 2^62.
    pub fn bin_packing_load(
        &mut self,
        loads: &[IntVar],
        first: i64,
        bins: &[IntVar],
        weights: &[i64],
    ) -> Posted<'_> {
        let (loads, bins, weights) = (loads.into(), bins.into(), weights.into());
        self.checked_packing(BinPacking { loads, first, bins, weights, capacities: None })
    }

    /// Like [`bin_packing_load`](Self::bin_packing_load), with each load at most its capacity.
    pub fn bin_packing(
        &mut self,
        capacities: &[i64],
        first: i64,
        bins: &[IntVar],
        weights: &[i64],
    ) -> Posted<'_> {
        let most = total(weights).min(MAX_VALUE);
        let loads =
            capacities.iter().map(|&capacity| self.int_var(0..=capacity.min(most))).collect();
        let (bins, weights, capacities) = (bins.into(), weights.into(), Some(capacities.into()));
        self.checked_packing(BinPacking { loads, first, bins, weights, capacities })
    }

    fn checked_packing(&mut self, packing: BinPacking) -> Posted<'_> {
        let (name, weights) = (packing.kind(), &packing.weights);
        self.check_indices(packing.first, packing.loads.len());
        self.check_paired(name, &[packing.bins.len(), weights.len()]);
        self.check_argument(
            name,
            weights.iter().all(|&weight| weight >= 0),
            "a weight is negative",
        );
        self.check_argument(
            name,
            total(weights) <= MAX_VALUE,
            "the weights add up to 2^62 or more",
        );
        self.post(packing)
    }
}

fn total(weights: &[i64]) -> i64 {
    weights.iter().fold(0, |total, &weight| total.saturating_add(weight))
}

/// Lets a bin reason on the sums of subsets. `terms` are its load and then its items.
fn add_knapsack(terms: &[(i64, Term)], lowering: &mut Lowering) {
    let item = |&(weight, term): &(i64, Term)| match term {
        Term::Bool { lit, .. } if weight > 0 => Some((weight, lit)),
        _ => None,
    };
    let items: Vec<(i64, Lit)> = terms[1..].iter().filter_map(item).collect();
    let open = items.iter().filter(|item| !lowering.domains().is_assigned(item.1));
    let vars: Vec<i64> = open.map(|item| item.1.var() as i64).collect();
    if let Term::Int { side, scale: 1, offset } = terms[0].1
        && terms[0].1.ub(lowering.domains()) < lowering.options.parameters.packing_max_knapsack
        && distinct(vars.iter().copied()).len() == vars.len()
    {
        lowering.post(Knapsack::new(items, View { side, offset }));
    }
}

impl BinPacking {
    /// The capacities, once they have taken the place of the loads.
    fn limits(&self) -> &[i64] {
        self.capacities.as_deref().filter(|_| self.loads.is_empty()).unwrap_or_default()
    }

    /// A bin holds only so many of the heaviest items. Where that needs more bins than their weight
    /// does, those items get the reasoning of a cardinality constraint.
    fn limit_counts(&self, lowering: &mut Lowering) {
        let mut items: Vec<(i64, IntVar)> =
            self.weights.iter().copied().zip(self.bins.iter().copied()).collect();
        items.sort_by_key(|item| -item.0);
        let mut totals = vec![0];
        items.iter().for_each(|item| totals.push(totals[totals.len() - 1] + item.0));
        // The most of the first `size` items that fit, which are the last of them.
        let most = |size: usize, capacity: i64| {
            size - totals[..size].partition_point(|&total| totals[size] - total > capacity)
        };
        let capacities: Vec<i64> =
            self.loads.iter().map(|&load| lowering.terms.of(load).ub(lowering.domains())).collect();
        let largest = capacities.iter().copied().fold(1, i64::max);
        let bins_for = |size: usize| size as f64 / most(size, largest).max(1) as f64;
        let Some(size) = (1..=items.len()).max_by(|&a, &b| bins_for(a).total_cmp(&bins_for(b)))
        else {
            return;
        };
        let by_weight = (totals[items.len()] as f64 / largest as f64).max(1.0);
        if lowering.options.parameters.packing_counts
            && bins_for(size) > by_weight
            && matching_fits(size, capacities.len() as u64)
            && let Some(hall) = lowering.hall(Family::Gcc, lowering.default_level(Family::Gcc))
        {
            let xs = items[..size].iter().map(|item| lowering.terms.view(item.1)).collect();
            let counts = capacities
                .iter()
                .map(|&capacity| View::constant(most(size, capacity) as i64))
                .collect();
            let universe = Universe::new((self.first..).take(capacities.len()).collect(), true);
            lowering.post_redundant(
                Family::Gcc,
                UpperCounts::new(xs, universe, Capacities::Counts(counts), hall),
            );
        }
    }
}

impl Constraint for BinPacking {
    fn kind(&self) -> &'static str {
        "bin_packing_load"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let mut totals = vec![0; self.loads.len() + self.limits().len()];
        for (bin, weight) in of(&self.bins, values).zip(&self.weights) {
            let at = usize::try_from(bin - self.first).unwrap_or(usize::MAX);
            let Some(total) = totals.get_mut(at) else { return false };
            *total += weight;
        }
        of(&self.loads, values).zip(&totals).all(|(load, total)| load == *total)
            && self.limits().iter().zip(&totals).all(|(limit, total)| total <= limit)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let count = self.loads.len() + self.limits().len();
        parts.confine_to_indices(&self.bins, self.first, count);
        for (at, number) in (self.first..).take(count).enumerate() {
            parts.limits.poll(0)?;
            let item = |(&bin, &weight): (&IntVar, &i64)| {
                (weight, parts.is(bin, Relation::Eq, number).var)
            };
            let mut terms: Vec<_> = self.bins.iter().zip(&self.weights).map(item).collect();
            terms.extend(self.loads.get(at).map(|&load| (-1, load)));
            let (relation, rhs) =
                self.limits().get(at).map_or((Relation::Eq, 0), |&limit| (Relation::Le, limit));
            parts.linear(&terms, relation, rhs);
        }
        if !self.loads.is_empty() {
            // It follows from the above, but not by any short search.
            let loads: Vec<(i64, IntVar)> = self.loads.iter().map(|&load| (1, load)).collect();
            parts.linear(&loads, Relation::Eq, total(&self.weights));
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine && self.limits().is_empty()
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { ref loads, first, ref bins, ref weights, .. } = self;
        lowering.confine_to_indices(bins, first, loads.len())?;
        for (number, &load) in (first..).zip(loads) {
            lowering.engine.limits.poll(0)?;
            let mut terms = vec![(-1, lowering.terms.of(load))];
            for (&bin, &weight) in bins.iter().zip(weights) {
                let lit = lowering.eq_lit(bin, number);
                if lit != Lit::FALSE {
                    terms.push((weight, Term::indicator(lit)));
                }
            }
            lowering.linear(&terms, Relation::Eq, 0, Demand::ALWAYS)?;
            add_knapsack(&terms, lowering);
        }
        self.limit_counts(lowering);
        let loads: Vec<(i64, Term)> =
            loads.iter().map(|&load| (1, lowering.terms.of(load))).collect();
        lowering.linear(&loads, Relation::Eq, weights.iter().sum(), Demand::ALWAYS)
    }

    fn relax(&self, rows: &mut Rows) {
        let mut sums: Vec<Vec<(i64, Term)>> =
            self.loads.iter().map(|&load| vec![(-1, rows.terms.of(load))]).collect();
        for (&bin, &weight) in self.bins.iter().zip(&self.weights) {
            let Some(choices) = rows.value_indicators(rows.terms.of(bin)) else { return };
            choices.into_iter().for_each(|(number, is_in)| {
                sums[(number - self.first) as usize].push((weight, is_in))
            });
        }
        sums.into_iter().for_each(|sum| rows.row(sum, Relation::Eq, 0));
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine_to_indices(&self.bins, self.first, self.loads.len() + self.limits().len());
        self.loads.iter().for_each(|&load| known.confine(load, &(0..=total(&self.weights)).into()));
    }

    fn without_helpers(&self, model: &mut Model) -> Option<Body> {
        self.capacities.as_ref()?;
        self.loads.iter().for_each(|load| model.domains[load.at()] = [0].into());
        Some(Arc::new(Self { loads: Vec::new(), ..self.clone() }))
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Counted(self.bins.clone()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        self.bins
            .iter()
            .zip(&self.weights)
            .for_each(|(&bin, &weight)| sketch.name(0, (0, weight), bin));
        (self.first..)
            .zip(self.limits())
            .for_each(|(bin, &limit)| sketch.value(0, (1, limit), bin));
        for (bin, &load) in (self.first..).zip(&self.loads) {
            sketch.part();
            sketch.value(0, (2, 0), bin);
            sketch.number((3, 0), load);
        }
        true
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let first = case.first_index();
        let bins = case.ints(0..=3, first - 1..=first + 2);
        let weights: Vec<i64> = bins.iter().map(|_| case.rng.i64(0..=3)).collect();
        if case.rng.bool() {
            let loads = case.ints(0..=3, -1..=4);
            case.model.bin_packing_load(&loads, first, &bins, &weights);
        } else {
            let capacities = [(); 2].map(|()| case.pick(&[-1, 2, 3, 4, i64::MAX]));
            case.model.bin_packing(&capacities, first, &bins, &weights);
        }
    }

    #[test]
    fn heavy_items_are_counted() {
        check_explained(200, |case| {
            let bins = case.ints(3..=4, 0..=2);
            let weights: Vec<i64> = bins.iter().map(|_| case.rng.i64(2..=4)).collect();
            let capacities = [(); 3].map(|()| case.rng.i64(3..=6));
            case.model.bin_packing(&capacities, 0, &bins, &weights);
        });
    }

    #[test]
    fn sums_of_subsets_are_explained() {
        check_explained(300, |case| {
            // The heavier weights take several words of a bit set.
            let (bins, unit) = (case.ints(4..=6, 0..=1), case.pick(&[1, 1, 37]));
            let weights: Vec<i64> =
                bins.iter().map(|_| unit * case.rng.i64(1..=6) + case.rng.i64(0..=1)).collect();
            let total: i64 = weights.iter().sum();
            let some: i64 = weights.iter().filter(|_| case.rng.bool()).sum();
            let loads = [some, total - some].map(|load| case.int(load - 2..=load + 2));
            case.model.bin_packing_load(&loads, 0, &bins, &weights);
        });
    }

    #[test]
    fn a_load_is_the_sum_of_a_subset() {
        let mut model = crate::Model::new();
        let (bins, loads) = (
            model.int_vars(6, 0..=2),
            [model.int_var(71..=139), model.int_var(0..=999), model.int_var(0..=999)],
        );
        model.bin_packing_load(&loads, 0, &bins, &[60, 60, 60, 70, 70, 9]);
        let sums = &root_domains(&model, &crate::Options::new()).unwrap()[loads[0].at()];
        assert_eq!((sums[0], sums[sums.len() - 1]), (79, 139));
    }

    #[test]
    fn three_items_of_over_a_third_do_not_share_a_bin() {
        let mut model = crate::Model::new();
        let bins = model.int_vars(25, 0..12);
        model.bin_packing(&[100; 12], 0, &bins, &Vec::from_iter((0..25).map(|at| 34 + at % 13)));
        assert_eq!(root_domains(&model, &crate::Options::new()), None);
    }
}
