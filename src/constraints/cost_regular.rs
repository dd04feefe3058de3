//! Arrays that an automaton accepts, with the cost of its run.

use hallroot_propagators::globals::Diagram;

use super::prelude::*;
use super::regular::node;
use crate::lower::diagram::{Language, Transition};

/// From a state, on a value, to a state, at a cost.
type Priced = (usize, i64, usize, i64);

#[derive(Clone, Debug)]
pub(crate) struct CostRegular {
    pub xs: Vec<IntVar>,
    /// These and the accepting states are sorted. No two leave one state on one value.
    pub transitions: Arc<[Priced]>,
    pub start: usize,
    pub accepting: Vec<usize>,
    pub total: IntVar,
}

scope!(CostRegular { xs: Values, total: Bounds });

signatures! {
    python(cost_regular)
    |model, xs: Ints, transitions: Rows, start: Number, accepting: Numbers, total: Int| {
        from_rows(model, &xs, &transitions, start, &accepting, total)
    };
    // `targets` and `costs` have a row for each state from 1 on. State 0 is failure.
    flatzinc(hallroot_cost_regular)
    |model, xs: Ints, letters: Number, targets: Table, start: Number, accepting: Values, costs: Table, total: Int| {
        model.check_paired("cost_regular", &[targets.len(), costs.len()]);
        let states = (targets.len() as i64).checked_div(letters).filter(|&states| states > 0 && states * letters == targets.len() as i64);
        let Some(states) = states else {
            return model.refuse(format!("{} transitions do not make rows of {letters}", targets.len()));
        };
        let cells = (0..).zip(targets.iter().zip(costs.iter())).filter(|cell| *cell.1.0 != 0);
        let rows: Vec<Vec<i64>> = cells.map(|(at, (&to, &cost))| vec![at / letters + 1, at % letters + 1, to, cost]).collect();
        if let Some(stray) = rows.iter().map(|row| row[2]).chain([start]).find(|it| !(1..=states).contains(it)) {
            return model.refuse(format!("{stray} is not a state"));
        }
        let accepting: Vec<i64> = (1..=states).filter(|&state| accepting.contains(state)).collect();
        from_rows(model, &xs, &rows, start, &accepting, total)
    };
}

impl Model {
    /// Like [`regular`](Self::regular), and the transitions that are taken cost `total` together. Each
    /// is `(from, value, to, cost)`, and no two leave one state on one value. No run may cost 2^57.
    ///
    /// ```
    /// use hallroot::{Model, Options};
    ///
    /// // Each change of value costs 5.
    /// let mut model = Model::new();
    /// let xs = [model.constant(1), model.int_var(0..=1), model.constant(0)];
    /// let total = model.int_var(0..=99);
    /// let transitions = [(0, 0, 0, 0), (0, 1, 1, 5), (1, 0, 0, 5), (1, 1, 1, 0)];
    /// model.cost_regular(&xs, &transitions, 0, &[0, 1], total);
    /// assert_eq!(model.solve(&Options::new())?.solution.unwrap().int(total), 10);
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn cost_regular(
        &mut self,
        xs: &[IntVar],
        transitions: &[(usize, i64, usize, i64)],
        start: usize,
        accepting: &[usize],
        total: IntVar,
    ) -> Posted<'_> {
        let (mut transitions, mut accepting) = (transitions.to_vec(), accepting.to_vec());
        transitions.sort_unstable();
        transitions.dedup();
        accepting.sort_unstable();
        let is_deterministic = transitions
            .array_windows()
            .all(|[first, second]| (first.0, first.1) != (second.0, second.1));
        self.check_argument(
            "cost_regular",
            is_deterministic,
            "two transitions leave one state on one value",
        );
        let limit = Diagram::MAX_WEIGHT as u64 / xs.len().max(1) as u64;
        let is_small = transitions.iter().all(|step| step.3.unsigned_abs() < limit);
        self.check_argument("cost_regular", is_small, "a run could cost 2^57 or more");
        self.post(CostRegular {
            xs: xs.into(),
            transitions: transitions.into(),
            start,
            accepting,
            total,
        })
    }
}

/// Each of `rows` is a transition.
fn from_rows(
    model: &mut Model,
    xs: &[IntVar],
    rows: &[Vec<i64>],
    start: i64,
    accepting: &[i64],
    total: IntVar,
) {
    let mut transitions = Vec::new();
    for row in rows {
        let [from, value, to, cost] = row[..] else {
            return model.refuse("a transition is a state, a value, a state and a cost");
        };
        transitions.push((node(model, from), value, node(model, to), cost));
    }
    let accepting: Vec<usize> = accepting.iter().map(|&state| node(model, state)).collect();
    let start = node(model, start);
    model.cost_regular(xs, &transitions, start, &accepting, total);
}

impl CostRegular {
    /// The transition that leaves `state` on `value`, if there is one.
    fn step(&self, state: usize, value: i64) -> Option<Priced> {
        let at = self.transitions.binary_search_by_key(&(state, value), |step| (step.0, step.1));
        at.ok().map(|at| self.transitions[at])
    }

    /// Calls `apply` on the automaton that reads letters, and on the value and the cost of each letter.
    fn with_language<T>(&self, apply: impl FnOnce(Language, &[(i64, i64)]) -> T) -> T {
        let mut letters: Vec<(i64, i64)> =
            self.transitions.iter().map(|step| (step.1, step.3)).collect();
        letters.sort_unstable();
        letters.dedup();
        let lettered = |&(from, value, to, cost): &Priced| {
            (from, letters.partition_point(|&it| it < (value, cost)) as i64, to)
        };
        let transitions: Vec<Transition> = self.transitions.iter().map(lettered).collect();
        let (start, accepting) = (self.start, &self.accepting);
        apply(Language::Automaton { transitions: &transitions, start, accepting }, &letters)
    }
}

impl Constraint for CostRegular {
    fn kind(&self) -> &'static str {
        "cost_regular"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let run = of(&self.xs, values).try_fold((self.start, 0), |(state, cost), value| {
            self.step(state, value).map(|step| (step.2, cost + step.3))
        });
        run.is_some_and(|(state, cost)| {
            self.accepting.contains(&state) && cost == self.total.value(values)
        })
    }

    /// A variable for the state and one for the cost of each step. A letter without a transition leads
    /// to a state of failure, so that they are defined whether the constraint holds or not.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        const FAILURE: i64 = -1;
        let mut names: Vec<usize> =
            self.transitions.iter().map(|step| step.2).chain([self.start]).collect();
        names.sort_unstable();
        names.dedup();
        let number = |state: usize| names.binary_search(&state).ok().map(|at| at as i64);
        let alphabet = distinct(self.transitions.iter().map(|step| step.1));
        let (mut state, mut sum) =
            (parts.model.constant(number(self.start).unwrap_or(FAILURE)), vec![(-1, self.total)]);
        for &x in &self.xs {
            parts.limits.poll(0)?;
            let letters: Vec<i64> =
                alphabet.iter().copied().filter(|&it| parts.model.domain(x).contains(it)).collect();
            let mut place = vec![];
            for (at, &value) in (1..).zip(&letters) {
                place.push((at, parts.is(x, Relation::Eq, value).var));
            }
            let letter = parts.model.int_var(0..=letters.len() as i64);
            place.push((-1, letter));
            parts.model.linear(&place, Relation::Eq, 0);
            let mut rows = Vec::new();
            for from in parts.model.domain(state).iter() {
                rows.push([from, 0, FAILURE, 0]);
                for (at, &value) in (1..).zip(&letters) {
                    let step =
                        usize::try_from(from).ok().and_then(|from| self.step(names[from], value));
                    rows.push([
                        from,
                        at,
                        step.and_then(|step| number(step.2)).unwrap_or(FAILURE),
                        step.map_or(0, |step| step.3),
                    ]);
                }
            }
            let [next, cost] = [2, 3]
                .map(|at| parts.model.int_var(rows.iter().map(|row| row[at]).collect::<IntSet>()));
            parts.model.table(&[state, letter, next, cost], &rows);
            sum.push((1, cost));
            state = next;
        }
        let accepting: IntSet = self.accepting.iter().filter_map(|&state| number(state)).collect();
        parts.require(InDomain::body(state, accepting));
        parts.linear(&sum, Relation::Eq, 0);
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine && !self.xs.is_empty()
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let total = lowering.terms.view(self.total);
        self.with_language(|language, letters| {
            lowering.weighted_word(&self.xs, language, letters, total)
        })
    }

    fn relax(&self, rows: &mut Rows) {
        self.with_language(|language, letters| {
            rows.word(&self.xs, language, |at| letters[at as usize], Some(self.total))
        });
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.charge(self.transitions.len());
        let alphabet: IntSet = self.transitions.iter().map(|step| step.1).collect();
        self.xs.iter().for_each(|&x| known.confine(x, &alphabet));
        let costs = self.transitions.iter().map(|step| step.3.saturating_mul(self.xs.len() as i64));
        known.confine(
            self.total,
            &(costs.clone().min().unwrap_or(0)..=costs.max().unwrap_or(0)).into(),
        );
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    fn automaton(case: &mut Case, lengths: std::ops::RangeInclusive<usize>) {
        let (xs, total) = (case.ints(lengths, -1..=1), case.int(-3..=6));
        let mut transitions = Vec::new();
        for (from, value) in (0..3).flat_map(|from| (-1..=1).map(move |value| (from, value))) {
            let step = (from, value, case.rng.usize(..3), case.rng.i64(-1..=3));
            transitions.extend((case.rng.u8(..6) > 0).then_some(step));
        }
        let accepting = [1, case.rng.usize(..4)];
        case.model.cost_regular(&xs, &transitions, 1, &accepting, total);
    }

    pub fn example(case: &mut Case) {
        automaton(case, 0..=3);
    }

    #[test]
    fn longer_words_are_explained() {
        check_explained(300, |case| automaton(case, 4..=6));
    }
}
