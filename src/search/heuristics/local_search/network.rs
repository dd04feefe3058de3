//! An assignment whose defined variables and violations follow each move, at the cost of what changes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::base::lists::Lists;
use crate::base::relation::Control;
use crate::constraints::Extremum;
use crate::local::{Measure, Violation};
use crate::model::{Controlled, Objective};
use crate::presolve::structure::Structure;
use crate::{IntVar, Model};

const NONE: u32 = u32::MAX;
/// Values stay below this, and sums below the second, so that no difference or area overflows.
const MAX_MAGNITUDE: i64 = 1 << 40;
const MAX_SUM: i64 = 1 << 60;
/// The weights shrink after this many rises for each constraint whose weight has risen.
const RISES_BEFORE_DECAY: usize = 20;

/// How far a constraint is from holding, whatever its switch.
pub(super) enum Test {
    /// `total` is kept equal to the sum of the terms, but for a variable that the sum defines.
    Sum {
        terms: Box<[(i64, IntVar)]>,
        total: i64,
        least: i64,
        most: i64,
        is_excluded: bool,
    },
    /// A comparison with one value, which hears only of moves to and from that value.
    Equality {
        var: IntVar,
        value: i64,
        is_excluded: bool,
    },
    Function,
    Plain,
    Own(Box<dyn Violation>, Box<[IntVar]>),
}

/// One constraint.
pub(super) struct Node {
    pub test: Test,
    pub control: Control,
    /// Its number in the model. The objective's has none.
    pub index: u32,
    /// The variable that it defines, and for a sum that variable's coefficient.
    pub output: Option<(IntVar, i64)>,
    /// The cost of its violation, before its weight.
    penalty: f64,
    /// What one unit of violation counts for.
    scale: f64,
    weight: f64,
    /// For a maximum or minimum: how many variables it reads.
    length: u32,
    /// Its place among the violated ones.
    place: u32,
    is_queued: bool,
}

/// A state that [`Network::undo`] can go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

pub(super) struct Network {
    pub model: Model,
    pub structure: Rc<Structure>,
    /// Those that define a variable come first, in the order of their variables.
    pub(super) nodes: Vec<Node>,
    /// By variable: the node that defines it.
    pub(super) definers: Vec<u32>,
    pub(super) values: Vec<i64>,
    /// By variable: each node that it is in, with its coefficient or its place there.
    listeners: Lists<(u32, i64)>,
    /// By variable: the values that it is compared with, in order, and the nodes that do.
    comparisons: Lists<(i64, u32)>,
    objective: Option<u32>,
    violated: Vec<u32>,
    /// The definitions that have to be computed again, and after those the other nodes.
    due_definitions: BinaryHeap<Reverse<u32>>,
    due_checks: Vec<u32>,
    /// The old values and penalties since the last commit.
    changed_values: Vec<(IntVar, i64)>,
    changed_penalties: Vec<(u32, f64)>,
    /// The variables that have changed since the last copy, unless they are too many to list.
    uncopied: Option<Vec<IntVar>>,
    weighted: Vec<u32>,
    rises: usize,
    pub(super) work: usize,
    moves: u64,
}

impl Network {
    /// `None` if the values are too large. It has to be [loaded](Self::load) before use.
    pub fn new(model: Model, structure: Rc<Structure>) -> Option<Self> {
        model
            .domains
            .iter()
            .flat_map(|domain| domain.bounds())
            .all(|(low, high)| -MAX_MAGNITUDE < low && high < MAX_MAGNITUDE)
            .then_some(())?;
        let count = model.domains.len();
        let (mut nodes, mut definers, mut is_taken) =
            (Vec::new(), vec![NONE; count], vec![false; model.constraints.len()]);
        for &var in &structure.defined {
            let index = structure.definer(var)?;
            (definers[var.at()], is_taken[index]) = (nodes.len() as u32, true);
            nodes.push(Node::new(&model, index, Some(var))?);
        }
        for index in (0..is_taken.len()).filter(|&index| !is_taken[index]) {
            let node = Node::new(&model, index, None)?;
            // What presolve has removed is an empty sum that always holds.
            let is_idle = matches!(&node.test, Test::Sum { terms, least: ..=0, most: 0.., is_excluded: false, .. } if terms.is_empty());
            nodes.extend((!is_idle || node.control != Control::Always).then_some(node));
        }
        let objective = model.objective.map(|objective| {
            let terms = [(
                if matches!(objective, Objective::Minimize(_)) { 1 } else { -1 },
                objective.var(),
            )]
            .into();
            let steps = structure.costs.iter().map(|term| term.0.unsigned_abs() as f64);
            let scale = structure.costs.len().max(1) as f64 / steps.sum::<f64>().max(1.0);
            let test =
                Test::Sum { terms, total: 0, least: -MAX_SUM, most: MAX_SUM, is_excluded: false };
            nodes.push(Node {
                test,
                control: Control::Always,
                index: NONE,
                output: None,
                penalty: 0.0,
                scale,
                weight: 1.0,
                length: 0,
                place: NONE,
                is_queued: false,
            });
            nodes.len() as u32 - 1
        });

        let (mut listeners, mut comparisons) = (Vec::new(), Vec::new());
        for (at, node) in (0..).zip(&nodes) {
            let mut listen = |var: IntVar, detail: i64| {
                if model.domain(var).single().is_none()
                    && node.output.is_none_or(|output| output.0 != var)
                {
                    listeners.push((var.index, (at, detail)));
                }
            };
            match &node.test {
                Test::Sum { terms, .. } => {
                    terms.iter().for_each(|&(coefficient, var)| listen(var, coefficient))
                }
                Test::Equality { var, value, .. } => comparisons.push((var.index, (*value, at))),
                Test::Function | Test::Plain => model.constraints[node.index as usize]
                    .body
                    .for_each_var(&model, |var, _| listen(var, 0)),
                Test::Own(_, watched) => {
                    (1..).zip(watched).for_each(|(place, &var)| listen(var, place))
                }
            }
            node.control.switch().into_iter().for_each(|switch| listen(switch.var, 0));
        }
        comparisons.sort_unstable();
        let (listeners, comparisons) =
            (Lists::new(count, &listeners), Lists::new(count, &comparisons));
        let (
            values,
            violated,
            due_definitions,
            due_checks,
            changed_values,
            changed_penalties,
            uncopied,
            weighted,
        ) = Default::default();
        Some(Self {
            model,
            structure,
            nodes,
            definers,
            values,
            listeners,
            comparisons,
            objective,
            violated,
            due_definitions,
            due_checks,
            changed_values,
            changed_penalties,
            uncopied,
            weighted,
            rises: 0,
            work: 0,
            moves: 0,
        })
    }

    pub fn size(&self) -> usize {
        self.nodes.len() + self.definers.len()
    }

    #[inline]
    pub fn value(&self, var: IntVar) -> i64 {
        self.values[var.at()]
    }

    pub fn values(&self) -> &[i64] {
        &self.values
    }

    /// The nodes that are violated, as of the last commit.
    pub fn violated(&self) -> &[u32] {
        &self.violated
    }

    /// The value to minimise, if there is one.
    pub fn cost(&self) -> Option<i64> {
        let Test::Sum { total, .. } = self.nodes[self.objective? as usize].test else {
            return None;
        };
        Some(total)
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub fn take_moves(&mut self) -> u64 {
        std::mem::take(&mut self.moves)
    }

    /// Takes the decisions from `values`, computes all else, and forgets the weights.
    pub fn load(&mut self, values: Vec<i64>) {
        (self.values, self.uncopied) = (values, None);
        self.violated.clear();
        self.weighted.clear();
        for at in 0..self.nodes.len() {
            let node = &mut self.nodes[at];
            match &mut node.test {
                Test::Sum { terms, total, .. } => {
                    *total = terms.iter().map(|&(a, x)| a * x.value(&self.values)).sum()
                }
                Test::Own(violation, _) => violation.reset(&self.values),
                Test::Equality { .. } | Test::Function | Test::Plain => {}
            }
            (node.weight, node.place) = (1.0, NONE);
            let (output, penalty) = self.evaluate(at);
            output.into_iter().for_each(|(var, value)| self.values[var.at()] = value);
            self.nodes[at].penalty = penalty;
            self.file(at as u32);
        }
        self.work += 3 * self.size();
    }

    /// Makes the objective's constraint ask for less than `cost`.
    pub fn demand_less_than(&mut self, cost: i64) {
        let Some(at) = self.objective else { return };
        if let Test::Sum { most, .. } = &mut self.nodes[at as usize].test {
            *most = cost - 1;
        }
        self.nodes[at as usize].penalty = self.evaluate(at as usize).1;
        self.file(at);
    }

    /// Makes `copy` equal to the values, at the cost of what has changed since the last call.
    pub fn update_copy(&mut self, copy: &mut Vec<i64>) {
        match self.uncopied.replace(Vec::new()) {
            Some(changed) => changed.into_iter().for_each(|var| copy[var.at()] = self.value(var)),
            None => copy.clone_from(&self.values),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.changed_values.len(), self.changed_penalties.len())
    }

    /// Gives some decisions new values. Returns the state before, and the change of the weighted penalties.
    pub fn make(&mut self, changes: &[(IntVar, i64)]) -> (Mark, f64) {
        let (mark, cost, mut score) = (self.mark(), self.cost(), 0.0);
        changes.iter().for_each(|&(var, value)| self.assign(var, value));
        while let Some(at) =
            self.due_definitions.pop().map(|at| at.0).or_else(|| self.due_checks.pop())
        {
            let (output, penalty) = self.evaluate(at as usize);
            let node = &mut self.nodes[at as usize];
            node.is_queued = false;
            if penalty != node.penalty {
                score += node.weight * (penalty - node.penalty);
                self.changed_penalties.push((at, std::mem::replace(&mut node.penalty, penalty)));
            }
            output.into_iter().for_each(|(var, value)| self.assign(var, value));
        }
        // Of two moves that both reach the goal, the one that goes further is better.
        let gain = cost.zip(self.cost()).map_or(0.0, |(before, after)| (after - before) as f64);
        self.work += 6;
        (mark, score + 1e-7 * gain.signum() * gain.abs().ln_1p())
    }

    #[inline]
    fn assign(&mut self, var: IntVar, value: i64) {
        let old = self.value(var);
        if old == value {
            return;
        }
        self.changed_values.push((var, old));
        self.tell(var, value);
        let compared = &self.comparisons[var.at()];
        let equal_to = |value: i64| {
            compared[compared.partition_point(|entry| entry.0 < value)..]
                .iter()
                .take_while(move |entry| entry.0 == value)
        };
        let concerned = equal_to(old).chain(equal_to(value)).map(|entry| entry.1);
        for at in self.listeners[var.at()].iter().map(|listener| listener.0).chain(concerned) {
            let node = &mut self.nodes[at as usize];
            if !std::mem::replace(&mut node.is_queued, true) {
                if node.output.is_some() {
                    self.due_definitions.push(Reverse(at))
                } else {
                    self.due_checks.push(at)
                }
            }
        }
    }

    /// Sets `var`, and tells the sums and violations that it is in.
    #[inline]
    fn tell(&mut self, var: IntVar, value: i64) {
        let step = value - std::mem::replace(&mut self.values[var.at()], value);
        for &(at, detail) in &self.listeners[var.at()] {
            match &mut self.nodes[at as usize].test {
                Test::Sum { total, .. } => *total += detail * step,
                Test::Own(violation, _) if detail > 0 => {
                    self.work += violation.update(detail as usize - 1, value)
                }
                _ => {}
            }
        }
        self.work += 1 + self.listeners[var.at()].len() / 2;
    }

    /// How far the constraint at `at` is from holding, whatever its switch.
    #[inline]
    pub(super) fn distance(&mut self, at: usize) -> i64 {
        let node = &mut self.nodes[at];
        match &mut node.test {
            Test::Sum { total, least, most, is_excluded: false, .. } => {
                (*least - *total).max(*total - *most).max(0)
            }
            Test::Sum { total, least, most, .. } => (*least..=*most).contains(total).into(),
            Test::Equality { var, value, is_excluded } => {
                ((var.value(&self.values) == *value) == *is_excluded).into()
            }
            Test::Own(violation, _) => {
                let (amount, work) = violation.amount(&self.values);
                self.work += work;
                amount
            }
            Test::Plain => {
                self.work += 4;
                (!self.model.constraints[node.index as usize].body.holds(&self.model, &self.values))
                    .into()
            }
            Test::Function => {
                let (result, value) = self.apply(at);
                value.map_or(1, |value| {
                    value.abs_diff(self.value(result)).min(MAX_SUM as u64) as i64
                })
            }
        }
    }

    /// The result of the function at `at`, and the value that it should have.
    #[inline]
    fn apply(&mut self, at: usize) -> (IntVar, Option<i64>) {
        let node = &self.nodes[at];
        let function = self.model.constraints[node.index as usize]
            .body
            .as_function()
            .expect("the test is of a function");
        self.work += 2 + node.length as usize / 4;
        (function.result(), function.evaluate(&self.values))
    }

    /// The value that the node at `at` gives its variable, if it defines one, and its penalty.
    #[inline]
    fn evaluate(&mut self, at: usize) -> (Option<(IntVar, i64)>, f64) {
        self.work += 2;
        let Node { control, output, .. } = self.nodes[at];
        let (output, violation) = match (control, output) {
            (Control::Always, None) => (None, self.distance(at)),
            (Control::When(switch) | Control::Iff(switch), None) if switch.holds(&self.values) => {
                (None, self.distance(at))
            }
            (Control::When(_), None) => (None, 0),
            (Control::Iff(_), None) => (None, (self.distance(at) == 0).into()),
            (Control::When(switch) | Control::Iff(switch), Some((var, _))) => {
                (Some((var, ((self.distance(at) == 0) != switch.negated).into())), 0)
            }
            (Control::Always, Some((var, sign))) => {
                let wanted = match self.nodes[at].test {
                    Test::Sum { total, least, .. } => Some((least - total) * sign),
                    _ => self.apply(at).1,
                };
                // A value that the variable cannot take counts as a violation.
                let domain = self.model.domain(var);
                let value = wanted.map_or(domain.runs()[0].0, |wanted| {
                    super::nearest_value(domain, wanted, true)
                });
                (
                    Some((var, value)),
                    wanted.map_or(1, |wanted| wanted.abs_diff(value).min(MAX_SUM as u64) as i64),
                )
            }
        };
        // The root keeps one large violation from outweighing all the small ones.
        (
            output,
            if violation == 0 { 0.0 } else { (violation as f64 * self.nodes[at].scale).sqrt() },
        )
    }

    pub fn undo(&mut self, Mark(values, penalties): Mark) {
        while self.changed_values.len() > values
            && let Some((var, old)) = self.changed_values.pop()
        {
            self.tell(var, old);
        }
        for (at, penalty) in self.changed_penalties.drain(penalties..).rev() {
            self.nodes[at as usize].penalty = penalty;
        }
    }

    /// Makes the moves so far final.
    pub fn commit(&mut self) {
        while let Some((at, _)) = self.changed_penalties.pop() {
            self.file(at);
        }
        let changed = self.changed_values.drain(..).map(|change| change.0);
        match &mut self.uncopied {
            Some(uncopied) if uncopied.len() < self.values.len() => uncopied.extend(changed),
            uncopied => *uncopied = None,
        }
        self.moves += 1;
    }

    /// Puts the node at `at` among the violated ones, or takes it out.
    fn file(&mut self, at: u32) {
        let Node { penalty, place, .. } = self.nodes[at as usize];
        if penalty > 0.0 && place == NONE {
            self.nodes[at as usize].place = self.violated.len() as u32;
            self.violated.push(at);
        } else if penalty == 0.0 && place != NONE {
            self.violated.swap_remove(place as usize);
            self.violated
                .get(place as usize)
                .into_iter()
                .for_each(|&moved| self.nodes[moved as usize].place = place);
            self.nodes[at as usize].place = NONE;
        }
    }

    /// The node that the moves since `mark` have made worse by most.
    pub fn most_worsened(&self, mark: Mark) -> Option<u32> {
        let loss = |&(at, old): &(u32, f64)| {
            (self.nodes[at as usize].weight * (self.nodes[at as usize].penalty - old), at)
        };
        self.changed_penalties[mark.1..]
            .iter()
            .map(loss)
            .filter(|loss| loss.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|loss| loss.1)
    }

    pub fn weigh_more(&mut self, at: u32) {
        let weight = &mut self.nodes[at as usize].weight;
        self.weighted.extend((*weight == 1.0).then_some(at));
        *weight += 0.5 + *weight / 64.0;
        self.rises += 1;
        if self.rises > RISES_BEFORE_DECAY * self.weighted.len() {
            self.rises = 0;
            self.weighted.retain(|&at| {
                let weight = &mut self.nodes[at as usize].weight;
                *weight = (0.7 * *weight).clamp(1.0, 1e9);
                *weight > 1.0
            });
        }
    }
}

impl Node {
    /// The constraint at `index`, which may define `output`. `None` if its sum is too large.
    fn new(model: &Model, index: usize, output: Option<IntVar>) -> Option<Self> {
        let Controlled { body, control } = &model.constraints[index];
        let (mut output, mut scale) = (output.map(|var| (var, 0)), 1.0);
        let test = match body.measure(model) {
            Some(Measure::Sum { mut terms, least, most, is_excluded }) => {
                let reach = |&(a, x): &(i64, IntVar)| {
                    let (low, high) = model.domain(x).bounds().unwrap_or_default();
                    i128::from(a).abs() * i128::from(low.abs().max(high.abs()).max(1))
                };
                (terms.iter().map(reach).sum::<i128>() < MAX_SUM.into()).then_some(())?;
                let [least, most] = [least, most]
                    .map(|end| end.clamp((-2 * MAX_SUM).into(), (2 * MAX_SUM).into()) as i64);
                if let Some((var, sign)) = output.as_mut().filter(|_| *control == Control::Always) {
                    *sign = terms.remove(terms.iter().position(|term| term.1 == *var)?).0;
                }
                terms.retain(|term| term.0 != 0);
                scale = terms.len().max(1) as f64
                    / terms.iter().map(|term| term.0.abs() as f64).sum::<f64>().max(1.0);
                match terms[..] {
                    [(1, var)] if least == most && control.switch().is_some() => {
                        Test::Equality { var, value: least, is_excluded }
                    }
                    _ => Test::Sum { terms: terms.into(), total: 0, least, most, is_excluded },
                }
            }
            Some(Measure::Plain) => Test::Plain,
            Some(Measure::Own(violation)) => {
                let watched = violation.watched().into();
                Test::Own(violation, watched)
            }
            None => Test::Function,
        };
        let length = model.constraints[index]
            .get::<Extremum>()
            .map_or(0, |extremum| extremum.xs.len() as u32);
        Some(Self {
            length,
            test,
            control: *control,
            index: index as u32,
            output,
            penalty: 0.0,
            scale,
            weight: 1.0,
            place: NONE,
            is_queued: false,
        })
    }
}
