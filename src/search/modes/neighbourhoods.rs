//! Large neighbourhood search: most of the best solution is assumed, and the rest is searched.
//!
//! Shaw, "Using constraint programming and local search methods to solve vehicle routing
//! problems", CP 1998. Since the kept part is only assumed, what is learned holds everywhere.
//! Each kind of neighbourhood grows when it is exhausted and shrinks when it is too hard, and the
//! kinds that find solutions are tried more: Ropke and Pisinger, "An adaptive large neighborhood
//! search heuristic for the pickup and delivery problem with time windows", Transportation
//! Science 2006. Perron, Shaw and Furnon, "Propagation guided large neighborhood search", CP 2004.

use hallroot_explain::{Atom, Lit, Side};
use hallroot_propagators::linear::Difference;

use super::{Aim, Ending, Kind, Mode, Problem, Run};
use crate::base::limits::Halt;
use crate::base::parameters::Parameters;
use crate::cdcl::Engine;
use crate::lower::Term;
use crate::model::hints::Branching;
use crate::model::{IntVar, Model};
use crate::search::constraint_graph::ConstraintGraph;
use crate::search::load::Lowered;

pub(super) const KIND: Kind = Kind {
    name: "neighbourhoods",
    create: |problem, engine| {
        Some(Box::new(Neighbourhoods::new(problem.model, problem.lowered, engine)))
    },
    is_ready: |problem, _| problem.has_solution,
    share: |parameters| parameters.share_neighbourhoods,
    portfolio_shares: [3.0, 0.0, 4.0, 0.0],
    fixed_share: 4.0,
    aim: Aim::Solutions,
    is_provable: true,
    may_lack_conflicts: false,
};

/// The most variables whose values are propagated to choose one neighbourhood.
const MAX_PROBES: usize = 12;

/// Which variables a neighbourhood frees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    /// Any variables.
    Random,
    /// Variables that constraints connect.
    Graph,
    /// Variables that lose values when one of the others takes its best.
    Propagation,
    /// Variables with nearby values: for start times, a window of time.
    Window,
    /// Variables that stand together in the model.
    Segment,
    /// A window of time, with only the order of the tasks outside it kept.
    OrderWindow,
    /// Any tasks, with only the order of the others kept.
    OrderRandom,
}

#[derive(Debug)]
struct Record {
    shape: Shape,
    /// The share of the variables that is searched.
    size: f64,
    /// How often it gave a better solution lately.
    success: f64,
}

#[derive(Debug)]
struct Neighbourhoods {
    vars: Vec<IntVar>,
    /// The integers that conditional differences order, and each of those with its two.
    tasks: Vec<Side>,
    orders: Vec<(Lit, [usize; 2])>,
    graph: Option<ConstraintGraph>,
    records: Vec<Record>,
    current: usize,
    /// The model asked for one size, so it stays.
    adaptive: bool,
}

/// What the model decides, as opposed to what follows from that.
fn decision_vars(model: &Model) -> Vec<IntVar> {
    let of_phase = |vars: &Branching| match vars {
        Branching::Ints(vars) => vars.clone(),
        Branching::Sets(sets) => sets
            .iter()
            .flat_map(|&set| &model.set(set).members)
            .map(|member| member.1.var)
            .collect(),
    };
    let hinted: Vec<IntVar> =
        model.hints.phases.iter().flat_map(|phase| of_phase(&phase.vars)).collect();
    let all = || (0..model.domains.len()).map(|index| model.var(index)).collect();
    [Some(hinted), model.projection.clone()]
        .into_iter()
        .flatten()
        .find(|vars| vars.len() > 2)
        .unwrap_or_else(all)
}

impl Mode for Neighbourhoods {
    fn record_conflict(&mut self, _: u16, run: &Run, parameters: &Parameters) -> bool {
        run.conflicts >= parameters.restarts_short
    }

    fn start_run(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        rng: &mut fastrand::Rng,
        assumptions: &mut Vec<Atom>,
    ) -> Result<(), Halt> {
        engine.statistics.techniques.neighbourhoods += 1;
        self.assume(problem.model, problem.lowered, engine, rng, assumptions);
        Ok(())
    }

    fn end_run(&mut self, run: &Run, engine: &mut Engine) -> Result<(), Halt> {
        self.record(run.ending, engine.parameters.neighbourhoods_growth);
        Ok(())
    }

    fn follows_hints(&self, run: &Run) -> bool {
        run.number.is_multiple_of(3)
    }

    /// Until all are placed, a part of the old solution that cannot stay is simply searched too.
    fn record_refutation(
        &mut self,
        _: Atom,
        was_placed: bool,
        _: &mut Engine,
    ) -> Result<bool, Halt> {
        Ok(was_placed)
    }
}

impl Neighbourhoods {
    fn new(model: &Model, lowered: &Lowered, engine: &Engine) -> Self {
        let objective = model.objective.map(|objective| lowered.terms.of(objective.var()));
        let mut vars = model
            .hints
            .relaxation
            .as_ref()
            .map_or_else(|| decision_vars(model), |relaxation| relaxation.0.clone());
        let mut seen = vec![false; model.domains.len()];
        vars.retain(|&var| {
            let term = lowered.terms.of(var);
            !std::mem::replace(&mut seen[var.at()], true)
                && Some(term) != objective
                && !term.is_fixed(&engine.domains)
        });

        let pair = |order: &Difference| [order.from, order.to].map(|side| Side::of(side.int()));
        let mut tasks: Vec<Side> = lowered.orders.iter().flat_map(pair).collect();
        tasks.sort_unstable();
        tasks.dedup();
        let place = |side: Side| tasks.partition_point(|&task| task < side);
        let orders: Vec<_> =
            lowered.orders.iter().map(|order| (order.condition, pair(order).map(place))).collect();

        let (shapes, size): (&[Shape], f64) = match model.hints.relaxation {
            Some((_, percent_kept)) => (&[Shape::Random], 1.0 - f64::from(percent_kept) / 100.0),
            None if orders.len() < tasks.len().max(1) => (
                &[Shape::Random, Shape::Graph, Shape::Window, Shape::Segment],
                engine.parameters.neighbourhoods_first_size,
            ),
            None => (
                &[
                    Shape::Random,
                    Shape::Graph,
                    Shape::Window,
                    Shape::Segment,
                    Shape::OrderWindow,
                    Shape::OrderRandom,
                ],
                engine.parameters.neighbourhoods_first_size,
            ),
        };
        let by_propagation =
            engine.parameters.neighbourhoods_propagation && model.hints.relaxation.is_none();
        let shapes = shapes.iter().copied().chain(by_propagation.then_some(Shape::Propagation));
        let records = shapes.map(|shape| Record { shape, size, success: 0.5 }).collect();
        Self {
            vars,
            tasks,
            orders,
            graph: None,
            records,
            current: 0,
            adaptive: model.hints.relaxation.is_none(),
        }
    }

    /// Writes the assumptions of a new neighbourhood of the best solution. At the root.
    fn assume(
        &mut self,
        model: &Model,
        lowered: &Lowered,
        engine: &mut Engine,
        rng: &mut fastrand::Rng,
        assumptions: &mut Vec<Atom>,
    ) {
        let appeal = |record: &Record| record.success + 0.1;
        let mut draw = rng.f64() * self.records.iter().map(appeal).sum::<f64>();
        self.current = self
            .records
            .iter()
            .position(|record| {
                draw -= appeal(record);
                draw <= 0.0
            })
            .unwrap_or(0);
        let Record { shape, size, .. } = self.records[self.current];

        let orders_only = matches!(shape, Shape::OrderWindow | Shape::OrderRandom);
        let term = |at: usize| {
            if orders_only {
                Term::Int { side: self.tasks[at], scale: 1, offset: 0 }
            } else {
                lowered.terms.of(self.vars[at])
            }
        };
        let count = if orders_only { self.tasks.len() } else { self.vars.len() };
        let freed = ((count as f64 * size).ceil() as usize).min(count);
        let mut ranking: Vec<usize> = (0..count).collect();
        if shape != Shape::Segment {
            rng.shuffle(&mut ranking);
        }
        match shape {
            Shape::Window | Shape::OrderWindow => {
                ranking.sort_by_cached_key(|&at| best_value(term(at), engine))
            }
            Shape::Graph => {
                let graph = self.graph.get_or_insert_with(|| {
                    ConstraintGraph::new(model, lowered, &engine.domains, &self.vars)
                });
                graph.move_connected_to_front(&mut ranking, freed, rng);
            }
            Shape::Propagation => move_pruned_to_front(&mut ranking, freed, term, engine),
            _ => {}
        }
        if !matches!(shape, Shape::Graph | Shape::Propagation) {
            ranking.rotate_left(rng.usize(..count.max(1)));
        }
        let kept = &mut ranking[freed..];

        if orders_only {
            let mut is_kept = vec![false; count];
            kept.iter().for_each(|&at| is_kept[at] = true);
            let held = |&&(lit, pair): &&(Lit, [usize; 2])| {
                is_kept[pair[0]] && is_kept[pair[1]] && engine.phases.in_best(lit, &engine.domains)
            };
            let start = assumptions.len();
            assumptions.extend(self.orders.iter().filter(held).map(|order| Atom::Lit(order.0)));
            return rng.shuffle(&mut assumptions[start..]);
        }
        rng.shuffle(kept);
        for &at in &*kept {
            let value = best_value(term(at), engine);
            let equal = match term(at) {
                Term::Int { side, scale, offset } => {
                    engine.domains.existing_eq_lit(side.into(), (value - offset) / scale)
                }
                Term::Bool { .. } => None,
            };
            match equal {
                Some(lit) => assumptions.push(Atom::Lit(lit)),
                None => assumptions.extend([term(at).at_most(value), term(at).at_least(value)]),
            }
        }
    }

    fn record(&mut self, ending: Ending, growth: f64) {
        let record = &mut self.records[self.current];
        record.success = 0.9 * record.success + if ending == Ending::Improved { 0.1 } else { 0.0 };
        if self.adaptive {
            record.size = match ending {
                Ending::Improved => record.size,
                Ending::Exhausted => (record.size * growth).min(0.95),
                Ending::TooHard => (record.size / growth).max(0.001),
            };
        }
    }
}

/// Gives the first variables of `ranking` their best values, one at a time, and moves those that this
/// prunes up behind them, until `wanted` are at the front. At a fixpoint at the root.
fn move_pruned_to_front(
    ranking: &mut [usize],
    wanted: usize,
    term: impl Fn(usize) -> Term,
    engine: &mut Engine,
) {
    let mut front = 0;
    for next in 0..wanted.min(MAX_PROBES) {
        front = front.max(next + 1);
        let (probed, rest) = (term(ranking[next]), &ranking[front..]);
        let value = best_value(probed, engine);
        if front >= wanted
            || probed.is_fixed(&engine.domains)
            || !probed.contains(value, &engine.domains)
        {
            continue;
        }
        let sizes: Vec<u64> = rest.iter().map(|&at| term(at).size(&engine.domains)).collect();
        engine.charge(sizes.len() as u64 / 4);
        for atom in [probed.at_most(value), probed.at_least(value)] {
            if !engine.domains.holds(!atom) {
                engine.decide(atom);
                if engine.propagate().is_err() {
                    break;
                }
            }
        }
        let most = wanted.min(front + wanted.div_ceil(3));
        for (place, size) in (front..).zip(sizes) {
            if front < most && term(ranking[place]).size(&engine.domains) < size {
                ranking.swap(front, place);
                front += 1;
            }
        }
        engine.abandon_search();
    }
}

fn best_value(term: Term, engine: &Engine) -> i64 {
    engine.phases.best.as_ref().map_or(0, |best| best.of_term(term, &engine.domains))
}
