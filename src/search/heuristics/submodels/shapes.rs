//! Which decisions a neighbourhood frees.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::constraints::Circuit;
use crate::presolve::structure::routes::Routing;
use crate::presolve::structure::{Structure, Support};
use crate::{IntVar, Model};

/// A walk takes at most this many of a variable's constraints, or of a constraint's variables, so
/// that one large constraint does not make everything near.
const MAX_FAN_OUT: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Random,
    /// Those that stand together in the model.
    Segment,
    /// Those with nearby values: a window of time, or a few bins or machines.
    Window,
    /// Those that have one of a few values, which need not be near each other.
    Values,
    /// Those that constraints connect, and along which a change would propagate.
    Graph,
    /// The same, from the terms of the objective that are furthest above their least.
    Costly,
    /// All that a few constraints depend on, such as the tasks of some machines.
    Constraints,
    /// Stretches of a circuit that pass near each other.
    Routes,
}

pub(super) struct Chooser {
    structure: Rc<Structure>,
    /// The decisions to choose among, in the model's order. Each other one is freed where it is met.
    pub core: Vec<IntVar>,
    /// By variable: its place in the core.
    places: Vec<Option<u32>>,
    /// By variable: whether it is defined and depends on a decision outside the core.
    loose: Vec<bool>,
    /// The constraints with more than three open variables, but for definitions.
    wide: Vec<u32>,
    circuit: Option<(Circuit, Option<Rc<Routing>>)>,
    /// By variable: the number of the last choice that met it.
    met: Vec<u64>,
    number: u64,
}

impl Chooser {
    /// `None` if there are too few decisions to choose among.
    pub fn new(
        model: &Model,
        structure: Rc<Structure>,
        is_start: &[bool],
        routing: Option<Rc<Routing>>,
    ) -> Option<Self> {
        let circuits =
            model.constraints.iter().filter_map(|constraint| constraint.required::<Circuit>());
        let circuit = circuits.max_by_key(|circuit| circuit.successors.len()).cloned();
        let core = core(model, &structure, is_start, circuit.as_ref());
        let mut places = vec![None; model.domains.len()];
        (0..).zip(&core).for_each(|(place, var)| places[var.at()] = Some(place));
        let mut loose: Vec<bool> = (0..places.len())
            .map(|at| places[at].is_none() && structure.is_decision(model.var(at)))
            .collect();
        let mut is_definition = vec![false; model.constraints.len()];
        for &var in &structure.defined {
            let index = structure.definer(var)?;
            is_definition[index] = true;
            model.constraints[index]
                .for_each_var(model, |input, _| loose[var.at()] |= loose[input.at()]);
        }
        let is_wide =
            |&index: &u32| structure.lengths[index as usize] > 3 && !is_definition[index as usize];
        let wide = (0..model.constraints.len() as u32).filter(is_wide).collect();
        let routing = routing.filter(|routing| {
            circuit.as_ref().is_some_and(|circuit| circuit.successors.len() == routing.size)
        });
        let met = vec![0; places.len()];
        (core.len() > 3).then(|| Self {
            structure,
            core,
            places,
            loose,
            wide,
            circuit: circuit.map(|circuit| (circuit, routing)),
            met,
            number: 0,
        })
    }

    pub fn is_core(&self, var: IntVar) -> bool {
        self.places[var.at()].is_some()
    }

    pub fn is_loose(&self, var: IntVar) -> bool {
        self.loose[var.at()]
    }

    /// Those that suit the model.
    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        let particular = [
            (Shape::Costly, self.structure.costs.len() > 1),
            (Shape::Constraints, self.wide.len() > 2),
            (Shape::Routes, self.circuit.is_some()),
        ];
        let general = [Shape::Graph, Shape::Random, Shape::Segment, Shape::Window, Shape::Values];
        particular.into_iter().filter(|shape| shape.1).map(|shape| shape.0).chain(general)
    }

    /// About the part `size` of the core, around the solution `values`.
    pub fn choose(
        &mut self,
        shape: Shape,
        size: f64,
        values: &[i64],
        model: &Model,
        rng: &mut fastrand::Rng,
    ) -> Vec<IntVar> {
        let wanted = ((self.core.len() as f64 * size).ceil() as usize).clamp(2, self.core.len());
        self.number += 1;
        let mut ranking = self.core.clone();
        if shape != Shape::Segment {
            rng.shuffle(&mut ranking);
        }
        match shape {
            Shape::Random => {}
            Shape::Segment => ranking.rotate_left(rng.usize(..self.core.len())),
            Shape::Window => {
                ranking.sort_by_key(|var| var.value(values));
                ranking.rotate_left(
                    rng.usize(..self.core.len() + wanted / 2)
                        .saturating_sub(wanted / 2)
                        .min(self.core.len() - wanted),
                );
            }
            Shape::Values => {
                let salt = rng.u64(..) | 1;
                ranking.sort_by_key(|var| {
                    (var.value(values) as u64)
                        .wrapping_add(salt)
                        .wrapping_mul(salt)
                        .rotate_left(31)
                        .wrapping_mul(salt)
                });
            }
            Shape::Graph => return self.spread(VecDeque::new(), ranking, wanted, model, rng),
            Shape::Costly => {
                let excess = |&(weight, var): &(i64, IntVar)| {
                    let (low, high) = model.domain(var).bounds().unwrap_or_default();
                    (
                        weight as f64
                            * (var.value(values) - if weight > 0 { low } else { high }) as f64,
                        var,
                    )
                };
                // Each term comes first with a chance in proportion to its excess.
                let mut terms: Vec<(f64, IntVar)> = self
                    .structure
                    .costs
                    .iter()
                    .map(excess)
                    .filter(|term| term.0 > 0.0)
                    .map(|term| (-rng.f64().ln() / term.0, term.1))
                    .collect();
                terms.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                let seeds = terms
                    .iter()
                    .take(rng.usize(1..=wanted.div_ceil(4)))
                    .map(|term| term.1)
                    .collect();
                return self.spread(seeds, ranking, wanted, model, rng);
            }
            Shape::Constraints => return self.behind_constraints(wanted, model, rng),
            Shape::Routes => {
                let seeds = self.stretches(wanted, values, rng);
                return self.spread(seeds, ranking, wanted, model, rng);
            }
        }
        ranking.truncate(wanted);
        ranking
    }

    /// Whether this choice meets `var` for the first time. One of the core is then `chosen`.
    fn meet(&mut self, var: IntVar, chosen: &mut Vec<IntVar>) -> bool {
        let is_new = std::mem::replace(&mut self.met[var.at()], self.number) != self.number;
        chosen.extend((is_new && self.places[var.at()].is_some()).then_some(var));
        is_new && self.structure.supports[var.at()] != Support::Nothing
    }

    /// Walks breadth first from the variables of `queue`, and from the `reserve` when those lead no further.
    fn spread(
        &mut self,
        mut queue: VecDeque<IntVar>,
        mut reserve: Vec<IntVar>,
        wanted: usize,
        model: &Model,
        rng: &mut fastrand::Rng,
    ) -> Vec<IntVar> {
        let (structure, mut chosen, mut around) = (self.structure.clone(), Vec::new(), Vec::new());
        while chosen.len() < wanted
            && let Some(var) = queue.pop_front().or_else(|| reserve.pop())
        {
            if !self.meet(var, &mut chosen) {
                continue;
            }
            let list = &structure.occurrences[var.at()];
            let some = (0..list.len().min(MAX_FAN_OUT)).map(|at| {
                list[if list.len() > MAX_FAN_OUT { rng.usize(..list.len()) } else { at }] as usize
            });
            let indices: Vec<usize> = structure.definer(var).into_iter().chain(some).collect();
            for index in indices {
                // A long constraint is passed through seldom, which also keeps the walk cheap.
                if self.structure.lengths[index] as usize > 8 * MAX_FAN_OUT
                    && rng.u32(..self.structure.lengths[index]) as usize > 8 * MAX_FAN_OUT
                {
                    continue;
                }
                around.clear();
                model.constraints[index].for_each_var(model, |other, _| {
                    around.extend((self.met[other.at()] != self.number).then_some(other))
                });
                rng.shuffle(&mut around);
                queue.extend(around.iter().take(MAX_FAN_OUT));
            }
        }
        chosen
    }

    fn behind_constraints(
        &mut self,
        wanted: usize,
        model: &Model,
        rng: &mut fastrand::Rng,
    ) -> Vec<IntVar> {
        let (mut chosen, mut stack) = (Vec::new(), Vec::new());
        for _ in 0..4 * wanted {
            let before = chosen.len();
            model.constraints[self.wide[rng.usize(..self.wide.len())] as usize]
                .for_each_var(model, |var, _| stack.push(var));
            while let Some(var) = stack.pop() {
                if self.meet(var, &mut chosen)
                    && let Some(index) = self.structure.definer(var)
                {
                    model.constraints[index].for_each_var(model, |input, _| stack.push(input));
                }
            }
            if chosen.len() >= wanted {
                rng.shuffle(&mut chosen[before..]);
                break;
            }
        }
        chosen.truncate(wanted);
        chosen
    }

    /// The successors along some stretches of the circuit, each of which begins near the first.
    fn stretches(
        &self,
        wanted: usize,
        values: &[i64],
        rng: &mut fastrand::Rng,
    ) -> VecDeque<IntVar> {
        let Some((Circuit { successors, first, .. }, routing)) = &self.circuit else {
            return VecDeque::new();
        };
        let mut nodes: Vec<usize> = (0..successors.len()).collect();
        rng.shuffle(&mut nodes);
        if let (Some(routing), Some(&seed)) = (routing, nodes.first()) {
            nodes[1..].sort_by_key(|&node| routing.cost(seed as u32, node as u32));
        }
        let length = rng.usize(1..=wanted.div_ceil(2));
        let next = |&node: &usize| {
            usize::try_from(successors[node].value(values) - first)
                .ok()
                .filter(|&next| next < successors.len())
        };
        let along =
            nodes.into_iter().flat_map(|node| std::iter::successors(Some(node), next).take(length));
        along.map(|node| successors[node]).take(2 * wanted).collect()
    }
}

/// What the model really decides: what its hints branch on, or else its circuit, its tasks, or the
/// decisions that it shows. The others mostly follow from those.
fn core(
    model: &Model,
    structure: &Structure,
    is_start: &[bool],
    circuit: Option<&Circuit>,
) -> Vec<IntVar> {
    let marked = |vars: &mut dyn Iterator<Item = IntVar>| {
        let mut is_marked = vec![false; is_start.len()];
        vars.for_each(|var| is_marked[var.at()] = true);
        // A variable that follows from one decision stands for that.
        for var in
            structure.defined.iter().filter(|var| is_marked[var.at()]).copied().collect::<Vec<_>>()
        {
            if let Support::One(decision) = structure.supports[var.at()] {
                is_marked[decision.at()] = true;
            }
        }
        let is_core = |var: &IntVar| {
            is_marked[var.at()] && model.objective.is_none_or(|objective| objective.var() != *var)
        };
        Some(Vec::from_iter(structure.decisions.iter().copied().filter(is_core)))
            .filter(|core| core.len() > 3)
    };
    let all = || (0..is_start.len()).map(|at| model.var(at));
    marked(&mut all().filter(|var| structure.is_hinted[var.at()]))
        .or_else(|| marked(&mut circuit?.successors.iter().copied()))
        .or_else(|| marked(&mut all().filter(|var| is_start[var.at()])))
        .or_else(|| marked(&mut model.projection.iter().flatten().copied()))
        .or_else(|| marked(&mut all()))
        .unwrap_or_default()
}
