//! Schedules: tasks with precedences, which need resources in one of their modes.
//!
//! A machine is a DISJUNCTIVE, or a clique of disjunctions on pairs of tasks.

use super::Structure;
use crate::base::limits::Limits;
use crate::base::lists::Lists;
use crate::base::math::merge_terms;
use crate::base::relation::Control;
use crate::constraints::{Alternative, Clause, Cumulative, Disjunctive, Extremum, Linear};
use crate::presolve::cliques::cover;
use crate::{BoolVar, HashMap, IntVar, Model, Relation};

/// Times stay below this, so that no sum of them overflows.
const MAX_TIME: i64 = 1 << 40;
const MIN_TASKS: usize = 8;

/// A variable for a point in time: the start of a task, or one such as the makespan.
pub(crate) struct Node {
    pub start: IntVar,
    pub earliest: i64,
    pub latest: i64,
    /// Never empty. A mere point has one that takes no time.
    pub modes: Vec<Mode>,
    /// What each unit of delay costs.
    pub weight: i64,
    /// The variable that has its duration, whatever the mode.
    duration: Option<IntVar>,
}

#[derive(Clone, Default)]
pub(crate) struct Mode {
    pub presence: Option<BoolVar>,
    pub duration: i64,
    /// Each resource that it needs, and how much of it.
    pub uses: Vec<(u32, i64)>,
}

/// One node comes at least `lag` after another, or after that one's end.
#[derive(Clone, Copy)]
pub(crate) struct Precedence {
    pub from: u32,
    pub to: u32,
    pub lag: i64,
    pub is_from_end: bool,
}

pub(crate) struct Project {
    pub nodes: Vec<Node>,
    /// By node. They have no cycle.
    pub incoming: Lists<Precedence>,
    pub outgoing: Lists<Precedence>,
    /// The nodes, each after its predecessors.
    pub order: Vec<u32>,
    /// By resource.
    pub capacities: Vec<i64>,
}

impl Project {
    /// The only node with a cost, if there is just one.
    pub fn makespan(&self) -> Option<usize> {
        let mut costly = (0..self.nodes.len()).filter(|&node| self.nodes[node].weight > 0);
        costly.next().filter(|_| costly.next().is_none())
    }

    /// The values of the model's variables for these starts and modes, each by node.
    pub fn assignment(&self, starts: &[i64], modes: &[u32]) -> Vec<(IntVar, i64)> {
        let mut assignment = Vec::new();
        for (at, node) in self
            .nodes
            .iter()
            .enumerate()
            .filter(|entry| entry.1.modes.iter().any(|mode| !mode.uses.is_empty()))
        {
            assignment.push((node.start, starts[at]));
            let presences = (0..)
                .zip(&node.modes)
                .filter_map(|(mode, own)| Some((own.presence?, mode == modes[at])));
            assignment.extend(presences.map(|(b, is_on)| (b.var, i64::from(is_on != b.negated))));
        }
        assignment
    }

    /// The starts and modes in the solution `values`.
    pub fn read(&self, values: &[i64]) -> (Vec<i64>, Vec<u32>) {
        let mode = |node: &Node| {
            node.modes
                .iter()
                .position(|mode| mode.presence.is_none_or(|b| b.holds(values)))
                .unwrap_or(0) as u32
        };
        self.nodes.iter().map(|node| (node.start.value(values), mode(node))).collect()
    }
}

/// A time as a node's start plus a constant, and perhaps plus that node's duration.
#[derive(Clone, Copy)]
struct Time {
    node: u32,
    offset: i64,
    is_end: bool,
}

struct Reader<'a> {
    model: &'a Model,
    nodes: Vec<Node>,
    times: HashMap<IntVar, Time>,
    capacities: Vec<i64>,
}

/// `None` unless the model has a schedule whose durations and demands are constants.
pub(crate) fn find(model: &Model, structure: &Structure, limits: &Limits) -> Option<Project> {
    let mut reader =
        Reader { model, nodes: Vec::new(), times: HashMap::default(), capacities: Vec::new() };
    reader.read_resources()?;
    reader.read_disjunctions(structure, limits)?;
    (reader.nodes.len() >= MIN_TASKS && !reader.capacities.is_empty()).then_some(())?;
    let precedences = reader.read_precedences();
    for &(weight, var) in structure.costs.iter().filter(|term| term.0 > 0) {
        reader
            .times
            .get(&var)
            .into_iter()
            .for_each(|time| reader.nodes[time.node as usize].weight += weight.min(1 << 20));
    }
    let Reader { mut nodes, capacities, .. } = reader;
    (model.objective.is_none() || nodes.iter().any(|node| node.weight > 0)).then_some(())?;
    for node in &mut nodes {
        // What a task needs in any case, it needs in each mode.
        if let Some(at) = node
            .modes
            .iter()
            .position(|mode| mode.presence.is_none())
            .filter(|_| node.modes.len() > 1)
        {
            let common = node.modes.remove(at);
            node.modes.iter_mut().for_each(|mode| mode.uses.extend(&common.uses));
        }
        node.modes.retain(|mode| {
            mode.uses.iter().all(|&(resource, height)| height <= capacities[resource as usize])
        });
        node.modes.resize(node.modes.len().max(1), Mode::default());
    }
    // Maximal lags close cycles, and are then left to the check.
    let forward: Vec<Precedence> = precedences.iter().copied().filter(|arc| arc.lag >= 0).collect();
    let (incoming, outgoing, order) =
        sort(nodes.len(), &precedences).or_else(|| sort(nodes.len(), &forward))?;
    Some(Project { nodes, incoming, outgoing, order, capacities })
}

/// The precedences by head and by tail, and an order that keeps them, unless they have a cycle.
fn sort(
    count: usize,
    arcs: &[Precedence],
) -> Option<(Lists<Precedence>, Lists<Precedence>, Vec<u32>)> {
    let incoming = Lists::new(count, &Vec::from_iter(arcs.iter().map(|&arc| (arc.to, arc))));
    let outgoing = Lists::new(count, &Vec::from_iter(arcs.iter().map(|&arc| (arc.from, arc))));
    let mut waiting: Vec<usize> = (0..count).map(|node| incoming[node].len()).collect();
    let mut order: Vec<u32> =
        (0..count as u32).filter(|&node| waiting[node as usize] == 0).collect();
    for next in 0..count {
        for arc in &outgoing[*order.get(next)? as usize] {
            waiting[arc.to as usize] -= 1;
            order.extend((waiting[arc.to as usize] == 0).then_some(arc.to));
        }
    }
    Some((incoming, outgoing, order))
}

impl Reader<'_> {
    fn constant(&self, var: IntVar) -> Option<i64> {
        self.model.domain(var).single().filter(|value| (0..MAX_TIME).contains(value))
    }

    /// The time of `var`, which becomes a node if it is none yet.
    fn time(&mut self, var: IntVar) -> Time {
        *self.times.entry(var).or_insert_with(|| {
            let (earliest, latest) = self.model.domain(var).bounds().unwrap_or_default();
            let [earliest, latest] = [earliest, latest].map(|end| end.clamp(-MAX_TIME, MAX_TIME));
            self.nodes.push(Node {
                start: var,
                earliest,
                latest,
                modes: Vec::new(),
                weight: 0,
                duration: None,
            });
            Time { node: self.nodes.len() as u32 - 1, offset: 0, is_end: false }
        })
    }

    /// The mode with `presence` of the task that begins at `start`, which lasts at least `duration`.
    fn mode(
        &mut self,
        start: IntVar,
        duration: IntVar,
        presence: Option<BoolVar>,
    ) -> Option<&mut Mode> {
        let (length, presence) = (
            self.constant(duration),
            presence.filter(|b| self.model.domain(b.var).single().is_none()),
        );
        let node = self.time(start).node as usize;
        let node = &mut self.nodes[node];
        let length = if node.duration == Some(duration) && presence.is_none() {
            length.unwrap_or(0)
        } else {
            length?
        };
        let at = node
            .modes
            .iter()
            .position(|mode| mode.presence == presence)
            .unwrap_or(node.modes.len());
        node.modes.resize(node.modes.len().max(at + 1), Mode { presence, ..Mode::default() });
        node.modes[at].duration = node.modes[at].duration.max(length);
        Some(&mut node.modes[at])
    }

    fn read_resources(&mut self) -> Option<()> {
        let (model, mut parents) = (self.model, HashMap::default());
        let is_absent = |b: &BoolVar| model.domain(b.var).single() == Some(b.negated.into());
        for Alternative { task, options } in
            model.constraints.iter().filter_map(|constraint| constraint.required())
        {
            let node = self.time(task.start).node as usize;
            self.nodes[node].duration = Some(task.duration);
            for option in options.iter().filter(|option| !is_absent(&option.present)) {
                self.mode(task.start, option.duration, Some(option.present))?;
                parents.insert(option.start, task.start);
            }
        }
        for constraint in &model.constraints {
            let (starts, durations, presences, heights, capacity) =
                match (constraint.required(), constraint.required()) {
                    (Some(Disjunctive { starts, durations, presences, .. }), _) => {
                        (starts, durations, presences, &[][..], 1)
                    }
                    (_, Some(Cumulative { starts, durations, heights, capacity, presences })) => (
                        starts,
                        durations,
                        presences,
                        &heights[..],
                        model.domain(*capacity).bounds()?.1.min(MAX_TIME),
                    ),
                    _ => continue,
                };
            let resource = self.capacities.len() as u32;
            self.capacities.push(capacity);
            for at in (0..starts.len()).filter(|&at| !presences.get(at).is_some_and(is_absent)) {
                let height = heights.get(at).map_or(Some(1), |&height| self.constant(height))?;
                let start = parents.get(&starts[at]).copied().unwrap_or(starts[at]);
                let mode = self.mode(start, durations[at], presences.get(at).copied())?;
                mode.uses.extend((height > 0).then_some((resource, height)));
            }
        }
        Some(())
    }

    /// Finds the machines that are written as `a + d ≤ b ∨ b + e ≤ a` for each pair.
    fn read_disjunctions(&mut self, structure: &Structure, limits: &Limits) -> Option<()> {
        let model = self.model;
        // The task that `switch` puts first, with its duration, and the other.
        let order_of = |switch: BoolVar| {
            structure.occurrences[switch.var.at()].iter().find_map(|&index| {
                let constraint = &model.constraints[index as usize];
                let Linear { terms, relation: Relation::Le, rhs } =
                    constraint.get().filter(|_| constraint.control.switch() == Some(switch))?
                else {
                    return None;
                };
                let ([(1, first), (-1, second)] | [(-1, second), (1, first)]) = terms[..] else {
                    return None;
                };
                (-MAX_TIME..0).contains(rhs).then_some(((first, -rhs), second))
            })
        };
        let pairs = model.constraints.iter().enumerate().filter_map(|(index, constraint)| {
            let [a, b] = match (constraint.required::<Clause>(), constraint.control) {
                (Some(clause), _) => clause.bools[..].try_into().ok()?,
                (_, Control::When(switch) | Control::Iff(switch)) if switch.negated => {
                    [switch, !switch]
                }
                _ => return None,
            };
            let ((a, after_a), (b, after_b)) = (order_of(a)?, order_of(b)?);
            (after_a == b.0 && after_b == a.0).then_some(([a, b], index))
        });
        for machine in cover::<(IntVar, i64)>(pairs, 2, limits).ok()? {
            for (start, duration) in machine.nodes {
                let node = self.time(start).node as usize;
                let modes = &mut self.nodes[node].modes;
                modes.resize(modes.len().max(1), Mode::default());
                modes[0].duration = modes[0].duration.max(duration);
                modes[0].uses.push((self.capacities.len() as u32, 1));
            }
            self.capacities.push(1);
        }
        Some(())
    }

    /// Reads `Σ terms ≤ limit` as `before + lag ≤ after`, where `before` may have its duration added.
    /// A variable that is no time yet becomes a node, if the other is one.
    fn difference(
        &self,
        terms: impl Iterator<Item = (i128, IntVar)>,
        limit: i128,
    ) -> Option<(IntVar, IntVar, i64, bool)> {
        let (mut open, mut lag) = (Vec::new(), -limit);
        for (a, x) in terms {
            match self.model.domain(x).single().filter(|_| !self.times.contains_key(&x)) {
                Some(value) => lag += a * i128::from(value),
                None => open.push((a, x)),
            }
            (open.len() <= 3).then_some(())?;
        }
        merge_terms(&mut open);
        open.sort_unstable();
        let duration_of = |x: IntVar| {
            self.times
                .get(&x)
                .filter(|time| !time.is_end)
                .and_then(|time| self.nodes[time.node as usize].duration)
        };
        let (before, after, is_end) = match open[..] {
            [(-1, after), (1, before)] => (before, after, false),
            [(-1, after), (1, x), (1, y)] if duration_of(x) == Some(y) => (x, after, true),
            [(-1, after), (1, x), (1, y)] if duration_of(y) == Some(x) => (y, after, true),
            _ => return None,
        };
        Some((before, after, i64::try_from(lag).ok().filter(|lag| lag.abs() < MAX_TIME)?, is_end))
    }

    fn read_precedences(&mut self) -> Vec<Precedence> {
        let model = self.model;
        let sums =
            || model.constraints.iter().filter_map(|constraint| constraint.required::<Linear>());
        let sides = |sum: &Linear| {
            let side = |(sign, limit)| {
                (Vec::from_iter(sum.terms.iter().map(|&(a, x)| (sign * i128::from(a), x))), limit)
            };
            Vec::from_iter(sum.inequalities().filter(|_| sum.terms.len() <= 4).map(side))
        };
        let (mut precedences, mut before) = (Vec::new(), 0);
        // Ends, maxima and sums of them may be several steps away from the tasks.
        for _ in 0..6 {
            if std::mem::replace(&mut before, self.times.len()) == self.times.len() {
                break;
            }
            for (terms, limit) in sums().filter(|sum| sum.relation == Relation::Eq).flat_map(sides)
            {
                if let Some((earlier, later, lag, is_end)) =
                    self.difference(terms.into_iter(), limit)
                    && let Some(&time) = self.times.get(&earlier)
                {
                    self.times.entry(later).or_insert(Time {
                        offset: time.offset + lag,
                        is_end: time.is_end || is_end,
                        ..time
                    });
                }
            }
            let maxima = model
                .constraints
                .iter()
                .filter_map(|constraint| constraint.required::<Extremum>())
                .filter(|extremum| extremum.sign > 0);
            let below = maxima.flat_map(|maximum| {
                maximum.xs.iter().map(|&x| (vec![(1, x), (-1, maximum.result)], 0))
            });
            precedences.clear();
            for (terms, limit) in
                sums().filter(|sum| sum.relation != Relation::Eq).flat_map(sides).chain(below)
            {
                let Some((earlier, later, lag, is_end)) = self.difference(terms.into_iter(), limit)
                else {
                    continue;
                };
                let Some(&from) = self.times.get(&earlier) else { continue };
                let to = self.time(later);
                if !to.is_end && from.node != to.node {
                    precedences.push(Precedence {
                        from: from.node,
                        to: to.node,
                        lag: from.offset + lag - to.offset,
                        is_from_end: from.is_end || is_end,
                    });
                }
            }
        }
        precedences
    }
}
