//! A sparse dual simplex for problems in which every column and row has both bounds.
//!
//! Koberstein, "The dual simplex method: techniques for a fast and stable implementation", 2005,
//! with its bound-flipping ratio test; Forrest and Goldfarb, "Steepest-edge simplex algorithms for
//! linear programming", Mathematical Programming 1992. With all bounds finite, every basis is dual
//! feasible once each variable sits at the bound that its reduced cost asks for. So any change of
//! bounds or rows starts warm. Nothing here has to be exact: it only proposes multipliers.

use super::lu::{Entries, Factors};
use super::sparse::Sparse;

const FEASIBILITY: f64 = 1e-7;
const OPTIMALITY: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-7;
/// With one column in the objective, nearly every ratio would tie without such small costs.
const PERTURBATION: f64 = 1e-6;
const NOWHERE: u32 = u32::MAX;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Optimal,
    /// The objective has passed the cutoff.
    CutOff,
    /// The budget is spent. The objective is a bound all the same.
    Unfinished,
    /// The basic variable with this number cannot reach its lower bound, or else its upper.
    Infeasible(usize, bool),
}

#[derive(Clone, Copy, Debug)]
struct Variable {
    low: f64,
    high: f64,
    value: f64,
    cost: f64,
    reduced: f64,
    /// In the basis: the squared length of its row of the inverse, roughly.
    weight: f64,
    place: u32,
    at_upper: bool,
    is_suspect: bool,
}

impl Variable {
    fn new((low, high): (f64, f64), cost: f64) -> Self {
        Self {
            low,
            high,
            value: low,
            cost,
            reduced: cost,
            weight: 1.0,
            place: NOWHERE,
            at_upper: false,
            is_suspect: false,
        }
    }

    /// How far it has to move to be within its bounds.
    #[inline]
    fn shortfall(&self) -> f64 {
        if self.value < self.low - FEASIBILITY {
            self.low - self.value
        } else if self.value > self.high + FEASIBILITY {
            self.high - self.value
        } else {
            0.0
        }
    }

    /// Goes to the bound that its reduced cost asks for, and returns the step.
    #[inline]
    fn settle(&mut self) -> f64 {
        if self.reduced.abs() > 10.0 * OPTIMALITY {
            self.at_upper = self.reduced < 0.0;
        }
        self.hold()
    }

    #[inline]
    fn hold(&mut self) -> f64 {
        let value = if self.at_upper { self.high } else { self.low };
        value - std::mem::replace(&mut self.value, value)
    }
}

/// A variable that could enter the basis.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    ratio: f64,
    /// How fast it moves the leaving variable, and how far it can.
    speed: f64,
    reach: f64,
    variable: u32,
}

/// The first variables are the columns. Each row is one more, which equals its sum. The objective
/// is to minimise column 0.
#[derive(Debug, Default)]
pub(super) struct Simplex {
    columns: Vec<Entries>,
    rows: Vec<Entries>,
    coefficients: usize,
    variables: Vec<Variable>,
    basis: Vec<u32>,
    factors: Factors,
    /// Whether the factors and the values have to be computed afresh.
    is_stale: bool,
    /// Basic variables that may be beyond a bound.
    suspects: Vec<u32>,
    /// What moves outside the basis have done to the rows, and the basis has yet to make up for.
    drift: Sparse,
    /// The leaving variable's row of the inverse, and of the tableau.
    inverse_row: Sparse,
    tableau_row: Sparse,
    solved: Sparse,
    candidates: Vec<Candidate>,
    /// Arithmetic operations so far, roughly.
    pub work: u64,
}

impl Simplex {
    /// For columns with these `bounds`, and no rows yet.
    pub fn new(bounds: impl Iterator<Item = (f64, f64)>) -> Self {
        let cost = |at: usize| {
            if at == 0 { 1.0 } else { PERTURBATION * (1.0 + (at as f64 * 0.618_034).fract()) }
        };
        let variables: Vec<Variable> =
            bounds.enumerate().map(|(at, bounds)| Variable::new(bounds, cost(at))).collect();
        Self {
            columns: vec![Vec::new(); variables.len()],
            variables,
            is_stale: true,
            ..Self::default()
        }
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].value
    }

    #[inline]
    pub fn is_basic(&self, column: usize) -> bool {
        self.variables[column].place != NOWHERE
    }

    /// Whether the row is held at a bound.
    pub fn is_tight(&self, row: usize) -> bool {
        !self.is_basic(self.columns.len() + row)
    }

    pub fn basic_columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.basis.iter().map(|&variable| variable as usize).filter(|&at| at < self.columns.len())
    }

    /// A measure of how many rows a basic column depends on, and how strongly.
    pub fn weight(&self, column: usize) -> f64 {
        self.variables[column].weight
    }

    pub fn add_row(&mut self, terms: Entries, bounds: (f64, f64)) {
        let mut variable = Variable::new(bounds, 0.0);
        variable.place = self.basis.len() as u32;
        self.basis.push(self.variables.len() as u32);
        self.variables.push(variable);
        self.list_row(terms);
    }

    fn list_row(&mut self, terms: Entries) {
        let row = self.rows.len() as u32;
        terms.iter().for_each(|&(column, a)| self.columns[column as usize].push((row, a)));
        self.coefficients += terms.len();
        self.work += 4 * terms.len() as u64;
        self.rows.push(terms);
        self.is_stale = true;
    }

    /// Lets `keep` change the terms and the bounds of each row, and removes it if that returns false.
    pub fn revise_rows(
        &mut self,
        mut keep: impl FnMut(usize, &mut Entries, &mut (f64, f64)) -> bool,
    ) {
        let variables = self.variables.split_off(self.columns.len());
        self.columns.iter_mut().for_each(Vec::clear);
        (self.coefficients, self.is_stale) = (0, true);
        for (row, (mut terms, variable)) in
            std::mem::take(&mut self.rows).into_iter().zip(variables).enumerate()
        {
            let mut bounds = (variable.low, variable.high);
            if keep(row, &mut terms, &mut bounds) {
                self.variables.push(Variable { low: bounds.0, high: bounds.1, ..variable });
                self.list_row(terms);
            }
        }
        self.basis =
            (0..self.variables.len() as u32).filter(|&at| self.is_basic(at as usize)).collect();
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, (low, high): (f64, f64)) {
        let variable = &mut self.variables[column];
        (variable.low, variable.high) = (low, high);
        if self.is_stale {
            return;
        }
        if variable.place == NOWHERE {
            let step = variable.settle();
            self.add_to_drift(column, step);
        } else {
            self.suspect(column);
        }
    }

    fn add_to_drift(&mut self, variable: usize, step: f64) {
        if step != 0.0 {
            let places = &self.factors.row_places;
            match self.columns.get(variable) {
                Some(entries) => {
                    entries.iter().for_each(|&(row, a)| {
                        self.drift.add(places[row as usize] as usize, step * a)
                    });
                    self.work += 4 + 2 * entries.len() as u64;
                }
                None => self.drift.add(places[variable - self.columns.len()] as usize, -step),
            }
        }
    }

    #[inline]
    fn suspect(&mut self, at: usize) {
        let variable = &mut self.variables[at];
        if !variable.is_suspect && variable.shortfall() != 0.0 {
            variable.is_suspect = true;
            self.suspects.push(at as u32);
        }
    }

    /// Moves the basis against `step` times the `solved` column.
    fn move_basis(&mut self, solved: &Sparse, step: f64) {
        for (place, value) in solved.iter() {
            let variable = self.basis[place] as usize;
            self.variables[variable].value -= step * value;
            self.suspect(variable);
            self.work += 4;
        }
    }

    fn make_up_for_drift(&mut self) {
        let mut drift = std::mem::take(&mut self.drift);
        self.work += self.factors.solve(&mut drift) as u64;
        self.move_basis(&drift, 1.0);
        drift.reset(self.rows.len());
        self.drift = drift;
    }

    /// Factors the basis, and computes the reduced costs and the values from it.
    fn refresh(&mut self) {
        let count = self.rows.len();
        self.work += self.factors.factor(&mut self.basis, &self.columns, count) as u64;
        for variable in &mut self.variables {
            (variable.place, variable.is_suspect, variable.reduced) =
                (NOWHERE, false, variable.cost);
        }
        self.suspects.clear();
        self.inverse_row.reset(count);
        for (place, &at) in self.basis.iter().enumerate() {
            let variable = &mut self.variables[at as usize];
            (variable.place, variable.value) = (place as u32, 0.0);
            self.inverse_row.set(place, variable.cost);
        }
        self.work += self.factors.solve_transposed(&mut self.inverse_row) as u64;
        self.fill_tableau_row();
        self.tableau_row.iter().for_each(|(at, entry)| self.variables[at].reduced -= entry);
        self.drift.reset(count);
        for at in 0..self.variables.len() {
            if !self.is_basic(at) {
                self.variables[at].settle();
                self.add_to_drift(at, self.variables[at].value);
            }
        }
        self.make_up_for_drift();
        (0..count).for_each(|place| self.suspect(self.basis[place] as usize));
        self.work += 8 * self.variables.len() as u64;
        self.is_stale = false;
    }

    /// Pivots until no bound is violated, the objective passes `cutoff`, or `budget` work is done.
    pub fn solve(&mut self, cutoff: f64, budget: u64) -> Ending {
        if self.is_stale {
            self.refresh();
        }
        let limit = self.work + budget;
        self.make_up_for_drift();
        loop {
            if self.factors.is_worn(self.coefficients + 8 * self.variables.len()) {
                self.refresh();
            }
            if self.is_basic(0) && self.value(0) > cutoff {
                return Ending::CutOff;
            }
            let Some(leaving) = self.most_violated() else { return Ending::Optimal };
            if self.work > limit {
                return Ending::Unfinished;
            }
            let shortfall = self.variables[leaving].shortfall();
            self.fill_inverse_row(leaving);
            self.fill_tableau_row();
            let Some(entering) = self.choose_entering(shortfall) else {
                return Ending::Infeasible(leaving, shortfall > 0.0);
            };
            self.pivot(leaving, entering, shortfall < 0.0);
        }
    }

    /// How to add the rows up, so that the basic `variable` has the coefficient 1 and the other
    /// basic ones have 0.
    pub fn multipliers(&mut self, variable: usize) -> Vec<(usize, f64)> {
        if self.is_stale || !self.is_basic(variable) {
            return Vec::new();
        }
        self.fill_inverse_row(variable);
        self.inverse_row
            .iter()
            .map(|(place, value)| (self.factors.pivot_rows[place] as usize, value))
            .collect()
    }

    fn most_violated(&mut self) -> Option<usize> {
        let (mut worst, mut worst_score) = (None, 0.0);
        self.work += 3 * self.suspects.len() as u64;
        self.suspects.retain(|&at| {
            let variable = &mut self.variables[at as usize];
            let square = variable.shortfall().powi(2);
            variable.is_suspect = square > 0.0 && variable.place != NOWHERE;
            if variable.is_suspect && square > worst_score * variable.weight {
                (worst, worst_score) = (Some(at as usize), square / variable.weight);
            }
            variable.is_suspect
        });
        worst
    }

    fn fill_inverse_row(&mut self, variable: usize) {
        self.inverse_row.reset(self.rows.len());
        self.inverse_row.set(self.variables[variable].place as usize, 1.0);
        self.work += self.factors.solve_transposed(&mut self.inverse_row) as u64;
    }

    fn fill_tableau_row(&mut self) {
        self.tableau_row.reset(self.variables.len());
        for (place, value) in self.inverse_row.iter() {
            let row = self.factors.pivot_rows[place] as usize;
            self.tableau_row.add_all(value, &self.rows[row]);
            self.tableau_row.set(self.columns.len() + row, -value);
            self.work += 4 + self.rows[row].len() as u64;
        }
        self.work += self.variables.len() as u64 / 16;
    }

    /// The ratio test. Variables whose whole range does not make up the `shortfall` go to their
    /// other bound on the way. `None` if all of them together do not.
    fn choose_entering(&mut self, shortfall: f64) -> Option<usize> {
        let (mut candidates, mut limit) = (std::mem::take(&mut self.candidates), f64::INFINITY);
        candidates.clear();
        for (at, entry) in self.tableau_row.iter() {
            let variable = &self.variables[at];
            let (speed, helps) = (entry.abs(), (entry * shortfall < 0.0) != variable.at_upper);
            let room =
                (if variable.at_upper { -variable.reduced } else { variable.reduced }).max(0.0);
            self.work += 8;
            if helps
                && room <= limit * speed
                && speed > SMALLEST_PIVOT
                && variable.place == NOWHERE
                && variable.low < variable.high
            {
                let reach = speed * (variable.high - variable.low);
                if reach >= shortfall.abs() {
                    limit = limit.min((room + OPTIMALITY) / speed);
                }
                candidates.push(Candidate {
                    ratio: room / speed,
                    speed,
                    reach,
                    variable: at as u32,
                });
            }
        }
        candidates.retain(|candidate| candidate.ratio <= limit);
        self.work += 20 * candidates.len() as u64;
        candidates.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let mut left = shortfall.abs();
        let enough = candidates.iter().position(|candidate| {
            left -= candidate.reach;
            left < FEASIBILITY
        });
        let chosen = enough.and_then(|enough| {
            // A shorter step is better than a pivot that is far smaller than another.
            let fastest = candidates[..=enough].iter().map(|it| it.speed).fold(0.0, f64::max);
            let last = candidates[..=enough].iter().rposition(|it| it.speed >= 1e-3 * fastest)?;
            // Among near ties, as Harris has them, the largest pivot is the most stable.
            let (mut window, mut best) = (f64::INFINITY, candidates[last]);
            for candidate in &candidates[last..] {
                if candidate.ratio > window {
                    break;
                }
                window = window.min(candidate.ratio + OPTIMALITY / candidate.speed);
                best = if candidate.speed > best.speed { *candidate } else { best };
            }
            for at in candidates[..last].iter().map(|candidate| candidate.variable as usize) {
                self.variables[at].at_upper ^= true;
                let step = self.variables[at].hold();
                self.add_to_drift(at, step);
            }
            if last > 0 {
                self.make_up_for_drift();
            }
            Some(best.variable as usize)
        });
        self.candidates = candidates;
        chosen
    }

    fn pivot(&mut self, leaving: usize, entering: usize, to_upper: bool) {
        let (place, expected) =
            (self.variables[leaving].place as usize, self.tableau_row.get(entering));
        // The drift is empty here, and already gets a column's entries to their places.
        self.add_to_drift(entering, 1.0);
        self.solved.reset(self.rows.len());
        let mut solved = std::mem::replace(&mut self.drift, std::mem::take(&mut self.solved));
        self.work += self.factors.solve(&mut solved) as u64;
        let pivot = solved.get(place);
        // The pivot has been computed in two ways, which only rounding errors set apart.
        let is_sound = (pivot - expected).abs() <= 1e-6 * expected.abs();
        if !is_sound {
            if self.factors.is_fresh() {
                self.basis.clear();
                self.variables.iter_mut().for_each(|variable| variable.weight = 1.0);
            }
            return self.refresh();
        }

        let incoming = &mut self.variables[entering];
        if incoming.at_upper == (incoming.reduced > 0.0) {
            // Its cost is shifted, so that the step does not go backwards.
            incoming.cost -= std::mem::take(&mut incoming.reduced);
        }
        let dual_step = incoming.reduced / pivot;
        self.tableau_row
            .iter()
            .for_each(|(at, entry)| self.variables[at].reduced -= dual_step * entry);
        self.update_weights(place, entering, &solved);

        let outgoing = self.variables[leaving];
        let step = (outgoing.value - if to_upper { outgoing.high } else { outgoing.low }) / pivot;
        self.move_basis(&solved, step);
        let outgoing = &mut self.variables[leaving];
        (outgoing.place, outgoing.at_upper, outgoing.reduced) = (NOWHERE, to_upper, -dual_step);
        outgoing.hold();
        let incoming = &mut self.variables[entering];
        (incoming.place, incoming.reduced, incoming.value) =
            (place as u32, 0.0, incoming.value + step);
        self.basis[place] = entering as u32;
        self.suspect(entering);
        self.factors.replace(place, &solved);
        self.solved = solved;
        self.work += 100;
    }

    fn update_weights(&mut self, place: usize, entering: usize, solved: &Sparse) {
        let (weight, pivot) = (
            self.inverse_row.iter().map(|entry| entry.1 * entry.1).sum::<f64>(),
            solved.get(place),
        );
        self.work += self.factors.solve(&mut self.inverse_row) as u64;
        for (other, entry) in solved.iter() {
            let (variable, ratio) =
                (&mut self.variables[self.basis[other] as usize], entry / pivot);
            variable.weight = (variable.weight
                + ratio * (ratio * weight - 2.0 * self.inverse_row.get(other)))
            .max(1e-4);
            self.work += 6;
        }
        self.variables[entering].weight = (weight / (pivot * pivot)).max(1e-4);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost of an assignment, by trying every one that avoids the `banned` cells.
    fn least_cost(costs: &[f64], banned: &[bool], size: usize, row: usize, used: u32) -> f64 {
        let free =
            (0..size).filter(|&at| row < size && used >> at & 1 == 0 && !banned[row * size + at]);
        let totals = free.map(|at| {
            costs[row * size + at] + least_cost(costs, banned, size, row + 1, used | 1 << at)
        });
        totals.fold(if row == size { 0.0 } else { f64::INFINITY }, f64::min)
    }

    /// The relaxation of an assignment problem is exact, and its rows depend on each other.
    #[test]
    fn it_finds_the_optimum_from_any_earlier_one() {
        let (mut rng, mut infeasible) = (fastrand::Rng::with_seed(1), 0);
        for size in 2..=7 {
            let costs: Vec<f64> = (0..size * size).map(|_| rng.i32(-9..30).into()).collect();
            let mut simplex =
                Simplex::new([(-1e3, 1e3)].into_iter().chain(vec![(0.0, 1.0); size * size]));
            let cell = |i: usize, j: usize| ((1 + size * i + j) as u32, 1.0);
            simplex.add_row(vec![cell(0, 0), cell(1, 1)], (0.0, 5.0));
            for i in 0..size {
                simplex.add_row((0..size).map(|j| cell(i, j)).collect(), (1.0, 1.0));
                simplex.add_row((0..size).map(|j| cell(j, i)).collect(), (1.0, 1.0));
            }
            simplex.add_row((1..).zip(costs.clone()).chain([(0, -1.0)]).collect(), (0.0, 0.0));
            for round in 0..200 {
                let banned: Vec<bool> = costs.iter().map(|_| rng.u8(..3) == 0).collect();
                (1..).zip(&banned).for_each(|(at, &is_banned)| {
                    simplex.set_bounds(at, (0.0, f64::from(!is_banned)))
                });
                if round == 100 {
                    simplex.revise_rows(|row, _, _| row > 0);
                }
                let (ending, optimum) = (
                    simplex.solve(f64::INFINITY, 1 << 30),
                    least_cost(&costs, &banned, size, 0, 0),
                );
                if optimum.is_finite() {
                    assert_eq!(ending, Ending::Optimal);
                    assert!(
                        (simplex.value(0) - optimum).abs() < 1e-6,
                        "{} for {optimum}",
                        simplex.value(0)
                    );
                } else {
                    assert!(matches!(ending, Ending::Infeasible(..)), "{ending:?}");
                    infeasible += 1;
                }
            }
        }
        assert!(infeasible > 50);
    }
}
