//! Arrays that an automaton, or a decision diagram, accepts.

use std::collections::{BTreeMap, BTreeSet};

use super::prelude::*;
use super::table::role_of_letters;
use crate::base::variables::Role;
use crate::lower::diagram::{Language, Transition};

/// The most values that the labels of a decision diagram may have together.
const MAX_LABEL_VALUES: u64 = 1 << 24;

#[derive(Clone, Debug)]
pub(crate) struct Regular {
    pub xs: Vec<IntVar>,
    /// These and the accepting states are sorted.
    pub transitions: Arc<[Transition]>,
    pub start: usize,
    pub accepting: Vec<usize>,
    pub role: Role,
}

scope!(Regular  as automaton { xs: automaton.role });

signatures! {
    python(regular) |model, xs: Ints, transitions: Rows, start: Number, accepting: Numbers| {
        from_rows(model, &xs, &transitions, start, &accepting)
    };
    flatzinc(hallroot_regular)
    |model, xs: Ints, alphabet: Values, targets: Table, start: Number, accepting: Values| {
        from_matrix(model, &xs, &alphabet, targets.iter().map(|&to| [to]), start, &accepting)
    };
    flatzinc(hallroot_regular_nfa)
    |model, xs: Ints, alphabet: Values, targets: Labels, start: Number, accepting: Values| {
        from_matrix(model, &xs, &alphabet, targets.iter().map(IntSet::iter), start, &accepting)
    };
    python(mdd) |model, xs: Ints, edges: Edges, root: Number, terminal: Number| {
        let [root, terminal] = [root, terminal].map(|number| node(model, number));
        model.mdd(&xs, &edges, root, terminal)
    };
    // The root is node 1, and the terminal is node 0.
    flatzinc(hallroot_mdd) |model, xs: Ints, from: Numbers, labels: Labels, to: Numbers| {
        model.check_paired("mdd", &[from.len(), labels.len(), to.len()]);
        let edge = |((from, label), to)| (node(model, from), label, node(model, to));
        let edges: Vec<_> = from.into_iter().zip(labels).zip(to).map(edge).collect();
        model.mdd(&xs, &edges, 1, 0)
    };
}

impl Model {
    /// An automaton that reads `xs` can get from the state `start` to an `accepting` one. Each
    /// transition is `(from, value, to)`. It need not be deterministic or complete.
    ///
    /// ```
    /// use hallroot::{Model, Options};
    ///
    /// // An odd number of ones.
    /// let mut model = Model::new();
    /// let xs = [model.constant(1), model.int_var(0..=1), model.constant(1)];
    /// model.regular(&xs, &[(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)], 0, &[1]);
    /// assert_eq!(model.solve(&Options::new())?.solution.unwrap().int(xs[1]), 1);
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn regular(
        &mut self,
        xs: &[IntVar],
        transitions: &[(usize, i64, usize)],
        start: usize,
        accepting: &[usize],
    ) -> Posted<'_> {
        let (mut transitions, mut accepting) = (transitions.to_vec(), accepting.to_vec());
        transitions.sort_unstable();
        accepting.sort_unstable();
        let (transitions, role) = (transitions.into(), role_of_letters(self, xs));
        self.post(Regular { xs: xs.into(), transitions, start, accepting, role })
    }

    /// A decision diagram has a path from `root` to `terminal` whose labels hold the values of
    /// `xs`. Each edge is `(from, label, to)`. The labels may have 2^24 values together.
    pub fn mdd(
        &mut self,
        xs: &[IntVar],
        edges: &[(usize, IntSet, usize)],
        root: usize,
        terminal: usize,
    ) -> Posted<'_> {
        let affordable =
            edges.iter().map(|edge| edge.1.size()).fold(0, u64::saturating_add) <= MAX_LABEL_VALUES;
        self.check_argument("mdd", affordable, "its labels have more than 2^24 values");
        let transitions: Vec<Transition> = (edges.iter().filter(|_| affordable))
            .flat_map(|(from, label, to)| label.iter().map(|value| (*from, value, *to)))
            .collect();
        self.regular(xs, &transitions, root, &[terminal])
    }
}

pub(super) fn node(model: &mut Model, number: i64) -> usize {
    if number < 0 {
        model.refuse("a node's number is negative");
    }
    number as usize
}

/// Each of `rows` is a transition.
fn from_rows(model: &mut Model, xs: &[IntVar], rows: &[Vec<i64>], start: i64, accepting: &[i64]) {
    let mut transitions = Vec::new();
    for row in rows {
        let [from, value, to] = row[..] else {
            return model.refuse("a transition is a state, a value and a state");
        };
        transitions.push((node(model, from), value, node(model, to)));
    }
    let (start, accepting) =
        (node(model, start), Vec::from_iter(accepting.iter().map(|&state| node(model, state))));
    model.regular(xs, &transitions, start, &accepting);
}

/// `targets` has a row for each state from 1 on, and a column for each value of the `alphabet`.
/// State 0 is failure.
fn from_matrix<T: IntoIterator<Item = i64>>(
    model: &mut Model,
    xs: &[IntVar],
    alphabet: &IntSet,
    targets: impl ExactSizeIterator<Item = T>,
    start: i64,
    accepting: &IntSet,
) {
    let (cells, columns) = (targets.len() as u64, alphabet.size());
    if cells == 0 || !cells.is_multiple_of(columns) {
        return model.refuse(format!("{cells} transitions do not make rows of {columns}"));
    }
    let states = 1..=(cells / columns) as i64;
    let mut transitions = Vec::new();
    let sources = states.clone().flat_map(|state| alphabet.iter().map(move |value| (state, value)));
    for ((from, value), targets) in sources.zip(targets) {
        for to in targets.into_iter().filter(|&to| to != 0) {
            if !states.contains(&to) {
                return model.refuse(format!("a transition leads to {to}, which is not a state"));
            }
            transitions.push((from as usize, value, to as usize));
        }
    }
    if !states.contains(&start) {
        return model.refuse(format!("it starts in {start}, which is not a state"));
    }
    let accepting: Vec<usize> =
        states.filter(|&state| accepting.contains(state)).map(|state| state as usize).collect();
    model.regular(xs, &transitions, start as usize, &accepting);
}

impl Constraint for Regular {
    fn kind(&self) -> &'static str {
        "regular"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let targets = |state: usize, value: i64| {
            let from = self.transitions.partition_point(|t| (t.0, t.1) < (state, value));
            self.transitions[from..]
                .iter()
                .take_while(move |t| (t.0, t.1) == (state, value))
                .map(|t| t.2)
        };
        let reached = of(&self.xs, values).fold(BTreeSet::from([self.start]), |states, value| {
            states.into_iter().flat_map(|state| targets(state, value)).collect()
        });
        self.accepting.iter().any(|state| reached.contains(state))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        if parts.is_switched() { self.by_reachability(parts) } else { self.by_tables(parts) }
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { ref transitions, start, ref accepting, .. } = self;
        lowering.word(&self.xs, Language::Automaton { transitions, start, accepting })
    }

    fn relax(&self, rows: &mut Rows) {
        let &Self { ref transitions, start, ref accepting, .. } = self;
        let language = Language::Automaton { transitions, start, accepting };
        rows.word(&self.xs, language, |value| (value, 0), None);
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.charge(self.transitions.len());
        let alphabet: IntSet = self.transitions.iter().map(|step| step.1).collect();
        self.xs.iter().for_each(|&x| known.confine(x, &alphabet));
    }

    /// How many letters differ from the nearest word that is accepted.
    fn measure(&self, _: &Model) -> Option<Measure> {
        let Self { xs, transitions, start, accepting, .. } = self.clone();
        let states = transitions
            .iter()
            .flat_map(|step| [step.0, step.2])
            .fold(start, usize::max)
            .checked_add(1)?;
        (states <= 2 * transitions.len() + 2).then_some(())?;
        let (mut costs, mut next) = (vec![0; states], vec![0; states]);
        let (work, far) = (xs.len() * transitions.len() / 3, xs.len() as i64 + 1);
        Some(local::afresh(xs.clone(), work, move |values| {
            costs.fill(far);
            costs[start] = 0;
            for value in of(&xs, values) {
                next.fill(far);
                for &(from, letter, to) in transitions.iter() {
                    next[to] = next[to].min(costs[from] + i64::from(letter != value));
                }
                std::mem::swap(&mut costs, &mut next);
            }
            accepting.iter().filter_map(|&state| costs.get(state).copied()).min().unwrap_or(far)
        }))
    }
}

impl Regular {
    /// A variable for the state after each letter, and a table for each step.
    fn by_tables(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref xs, ref transitions, start, ref accepting, .. } = self;
        // States are renumbered, since any `usize` may name one.
        let mut names: Vec<usize> = transitions.iter().map(|step| step.2).chain([start]).collect();
        names.sort_unstable();
        names.dedup();
        let number = |state: usize| names.binary_search(&state).map_or(-1, |at| at as i64);
        let mut state = parts.model.constant(number(start));
        for &x in xs {
            parts.limits.poll(0)?;
            let [states, letters] = [state, x].map(|var| parts.model.domain(var));
            let rows: Vec<[i64; 3]> = (transitions.iter())
                .map(|&(from, letter, to)| [number(from), letter, number(to)])
                .filter(|row| states.contains(row[0]) && letters.contains(row[1]))
                .collect();
            let next = parts.model.int_var(rows.iter().map(|row| row[2]).collect::<IntSet>());
            parts.model.table(&[state, x, next], &rows);
            state = next;
        }
        parts
            .model
            .in_domain(state, accepting.iter().map(|&state| number(state)).collect::<IntSet>());
        Ok(())
    }

    /// A Boolean for each state that the letters so far can lead to.
    fn by_reachability(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let mut reached = BTreeMap::from([(self.start, parts.model.bool_constant(true))]);
        for &x in &self.xs {
            parts.limits.poll(0)?;
            let mut ways: BTreeMap<usize, Vec<BoolVar>> = BTreeMap::new();
            for &(from, letter, to) in self.transitions.iter() {
                if let Some(&was_there) = reached.get(&from)
                    && parts.model.domain(x).contains(letter)
                {
                    let reads = parts.shared_test(x, Relation::Eq, letter);
                    ways.entry(to).or_default().push(parts.all(&[was_there, reads]));
                }
            }
            reached = ways.into_iter().map(|(state, ways)| (state, parts.any(&ways))).collect();
        }
        parts.clause(&Vec::from_iter(
            self.accepting.iter().filter_map(|state| reached.get(state).copied()),
        ));
        Ok(())
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let xs = case.ints(0..=5, -1..=1);
        let edges: Vec<(usize, IntSet, usize)> = (0..case.rng.u8(4..12))
            .map(|_| (case.rng.usize(..4), case.subset(-1..=2), case.rng.usize(..4)))
            .collect();
        let terminal = case.rng.usize(..4);
        if case.rng.bool() {
            case.model.mdd(&xs, &edges, 0, terminal);
        } else {
            let transitions: Vec<_> =
                edges.iter().map(|edge| (edge.0, case.rng.i64(-1..=1), edge.2)).collect();
            case.model.regular(&xs, &transitions, 1, &[3, terminal]);
        }
        case.promise = Some(Consistency::Domain);
    }

    #[test]
    fn the_propagator_of_large_diagrams_reaches_domain_consistency() {
        check_explained(400, |case| {
            case.options = crate::Options::new().set("encoding.max_diagram_edges", 0);
            let xs = case.ints(3..=6, -1..=2);
            let transitions: Vec<_> = (0..case.rng.u8(8..20))
                .map(|_| (case.rng.usize(..5), case.rng.i64(-1..=2), case.rng.usize(..5)))
                .collect();
            case.model.regular(&xs, &transitions, 0, &[1, 2]);
            case.promise = Some(Consistency::Domain);
        });
    }
}
