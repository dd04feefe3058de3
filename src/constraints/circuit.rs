//! Tours through all nodes, or through some.
//!
//! The decomposition by positions is from Miller, Tucker and Zemlin, "Integer programming
//! formulation of traveling salesman problems", JACM 1960.

use hallroot_propagators::globals::{Connectivity, Node, Subtours};
use hallroot_propagators::relaxation::cuts::Tour;

use super::all_different::{self, post_all_different, remove_taken_values};
use super::prelude::*;

/// The most values of all successors together for which a proof has a flow on each arc.
const MAX_STATED_ARCS: u64 = 1 << 15;

#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub successors: Vec<IntVar>,
    pub first: i64,
    /// Whether a node may stay out, as its own successor.
    pub may_skip: bool,
}

scope!(Circuit { successors: Values });

signatures! {
    python(circuit) flatzinc(hallroot_circuit)
    |model, successors: Ints, first: Number| model.circuit(&successors, first);
    python(subcircuit) flatzinc(hallroot_subcircuit)
    |model, successors: Ints, first: Number| model.subcircuit(&successors, first);
}

impl Model {
    /// Going from each node to its successor makes one cycle through all nodes, which are
    /// numbered from `first`. No node is its own successor, even if it is the only one.
    pub fn circuit(&mut self, successors: &[IntVar], first: i64) -> Posted<'_> {
        self.check_indices(first, successors.len());
        self.post(Circuit { successors: successors.into(), first, may_skip: false })
    }

    /// Like [`circuit`](Self::circuit), but nodes that are their own successor are left out.
    pub fn subcircuit(&mut self, successors: &[IntVar], first: i64) -> Posted<'_> {
        self.check_indices(first, successors.len());
        self.post(Circuit { successors: successors.into(), first, may_skip: true })
    }
}

impl Constraint for Circuit {
    fn kind(&self) -> &'static str {
        if self.may_skip { "subcircuit" } else { "circuit" }
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let next = |&node: &i64| entry(&self.successors, self.first, node).map(|x| x.value(values));
        let on_tour =
            || (self.first..).zip(of(&self.successors, values)).filter(|(node, next)| node != next);
        let length = on_tour().count();
        let returns_after_all = |(start, second)| {
            std::iter::successors(Some(second), next).take(length).position(|node| node == start)
                == Some(length - 1)
        };
        (self.may_skip || length == self.successors.len())
            && on_tour().next().is_none_or(returns_after_all)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { successors: ref vars, first, may_skip } = self;
        parts.confine_to_indices(vars, first, vars.len());
        parts.require(Arc::new(AllDifferent { xs: vars.clone() }));
        let on_tour: Vec<BoolVar> =
            (first..).zip(vars).map(|(node, &x)| parts.is(x, Relation::Ne, node)).collect();
        if !may_skip {
            parts.require(Conjunction::body(&on_tour));
        }
        match vars[..] {
            [] => Ok(()),
            _ if parts.may_fail() => self.by_walking(parts, &on_tour),
            _ => self.by_positions(parts, &on_tour),
        }
    }

    fn is_native(&self, request: &Request) -> bool {
        let sizes = self.successors.iter().map(|&x| request.model.domain(x).size());
        request.backend == Backend::Engine
            || request.backend == Backend::Proof
                && sizes.fold(0, u64::saturating_add) <= MAX_STATED_ARCS
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let &Self { ref successors, first, may_skip } = self;
        let method = formula.keeping_rows(|formula| {
            for (node, &x) in (first..).zip(successors) {
                formula.confine(ALWAYS, x, &indices(first, successors.len()));
                formula.forbid(&[Fact::Constant(!may_skip), Fact::Equal(x.index, node)]);
            }
            all_different::state(formula, successors, &IntSet::default())
        });
        formula.tour(method, successors, first)
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { successors: ref vars, ref first, may_skip } = self;
        if vars.is_empty() {
            return Ok(());
        }
        lowering.confine_to_indices(vars, *first, vars.len())?;
        let mut nodes = Vec::new();
        let mut ways_in: Vec<Vec<Lit>> = vec![Vec::new(); vars.len()];
        for (number, &var) in (*first..).zip(vars) {
            lowering.engine.limits.poll(0)?;
            let skipped = lowering.eq_lit(var, number);
            if !may_skip {
                lowering.clause([!skipped])?;
            }
            let mut arcs = Vec::new();
            for (next, lit) in lowering.value_lits(var) {
                ways_in[(next - first) as usize].push(lit);
                arcs.extend((next != number).then_some(((next - first) as u32, lit)));
            }
            nodes.push(Node { successor: lowering.terms.view(var).plus(-first), skipped, arcs });
        }
        ways_in.into_iter().try_for_each(|lits| lowering.clause(lits))?;
        post_all_different(lowering, vars)?;
        lowering.post(Subtours::new(&nodes));
        lowering.post(Connectivity::new(nodes, lowering.engine.proof.is_some()));
        Ok(())
    }

    fn relax(&self, rows: &mut Rows) {
        rows.all_different(&self.successors, &IntSet::default());
        let arcs_from = |&x: &IntVar| {
            let choices = rows.value_indicators(rows.terms.of(x))?;
            choices
                .into_iter()
                .map(|(next, taken)| Some(((next - self.first) as usize, rows.affine(taken)?)))
                .collect()
        };
        if let Some(arcs) = self.successors.iter().map(arcs_from).collect() {
            rows.separate(Tour { arcs, constraint: rows.current.unwrap_or_default() });
            let lits = |&x: &IntVar| {
                let term = rows.terms.of(x);
                let values = term.values(rows.domains).into_iter();
                values
                    .map(|next| ((next - self.first) as usize, term.eq_lit(next, rows.domains)))
                    .collect()
            };
            if !self.may_skip {
                let arcs = self.successors.iter().map(lits).collect();
                rows.tour(arcs);
            }
        }
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine_to_indices(&self.successors, self.first, self.successors.len());
        for (node, &x) in (self.first..).zip(&self.successors).filter(|_| !self.may_skip) {
            known.confine(x, &IntSet::from([node]).complement());
        }
        remove_taken_values(known, &self.successors);
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        Some(Measure::Own(Box::new(local::Subtours::new(
            &self.successors,
            self.first,
            self.may_skip,
        ))))
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(if self.may_skip {
            Group::Distinct(self.successors.clone())
        } else {
            Group::Circuit(self.successors.clone(), self.first)
        })
    }
}

impl Circuit {
    /// Positions rise along every arc but the one into the first node of the tour.
    fn by_positions(&self, parts: &mut Decomposition, on_tour: &[BoolVar]) -> Result<(), Halt> {
        let positions = parts.model.int_vars(on_tour.len(), 0..on_tour.len() as i64);
        let mut has_begun = parts.model.bool_constant(false);
        for ((node, &position), &is_on_tour) in (self.first..).zip(&positions).zip(on_tour) {
            parts.limits.poll(0)?;
            for (&from, &earlier) in self.successors.iter().zip(&positions) {
                if earlier != position && parts.model.domain(from).contains(node) {
                    let is_taken = parts.is(from, Relation::Eq, node);
                    let rises = parts.all(&[is_taken, has_begun]);
                    parts.require_if(
                        rises,
                        Linear::body(&[(1, earlier), (-1, position)], Relation::Lt, 0),
                    );
                }
            }
            has_begun = parts.any(&[has_begun, is_on_tour]);
        }
        Ok(())
    }

    /// A walk from the first node of the tour meets all the others. Unlike positions, the walk
    /// follows from the successors, whatever they are.
    fn by_walking(&self, parts: &mut Decomposition, on_tour: &[BoolVar]) -> Result<(), Halt> {
        let (nodes, last) =
            (indices(self.first, on_tour.len()), self.first + on_tour.len() as i64 - 1);
        let (mut steps, mut starts) = (Vec::new(), Vec::new());
        for ((node, &successor), &is_on_tour) in nodes.iter().zip(&self.successors).zip(on_tour) {
            let (step, node) = (parts.model.int_var(nodes.clone()), parts.model.constant(node));
            let is_node = parts.test(InDomain::body(successor, nodes.clone()));
            parts.model.compare(step, Relation::Eq, successor).when(is_node);
            parts.model.compare(step, Relation::Eq, node).when(!is_node);
            steps.push(step);
            starts.push(parts.either(is_on_tour, node, last));
        }
        let walk = parts.model.int_vars(on_tour.len(), nodes.clone());
        parts.model.minimum(&starts, walk[0]);
        walk.array_windows()
            .for_each(|&[left, right]| _ = parts.model.element(&steps, self.first, left, right));
        for (node, &is_on_tour) in nodes.iter().zip(on_tour) {
            parts.limits.poll(0)?;
            let visits = walk.iter().map(|&place| parts.is(place, Relation::Eq, node));
            let ways: Vec<BoolVar> = visits.chain([!is_on_tour]).collect();
            parts.clause(&ways);
        }
        Ok(())
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (first, count) = (case.first_index(), case.rng.usize(..=4));
        let successors =
            case.ints(count..=count, first - 1..=first + count as i64 - i64::from(count > 2));
        case.pick(&[Model::circuit, Model::subcircuit][..])(&mut case.model, &successors, first);
    }

    #[test]
    fn tours() {
        for post in [Model::circuit, Model::subcircuit] {
            check(150, |case| {
                let (first, count) = (case.first_index(), case.rng.usize(..=4));
                let successors = case.ints(count..=count, first - 1..=first + count as i64);
                post(&mut case.model, &successors, first);
            });
            // Sparse graphs, in which the depth-first search branches.
            check_explained(100, |case| {
                let successor = |node: i64| {
                    let arcs = [
                        (node + 1) % 8,
                        case.rng.i64(0..8),
                        case.rng.i64(0..8),
                        case.pick(&[0, node]),
                    ];
                    case.model.int_var(arcs)
                };
                let successors: Vec<IntVar> = (0..8).map(successor).collect();
                post(&mut case.model, &successors, 0);
            });
        }
    }
}
