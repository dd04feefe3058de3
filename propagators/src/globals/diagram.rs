//! A path through a decision diagram whose weight is at most a limit, at domain consistency.
//!
//! Demassey, Pesant and Rousseau, "A cost-regular based hybrid column generation approach",
//! Constraints 2006. Explanations are lazy and minimal: Gange, Stuckey and Van Hentenryck,
//! "Explaining propagators for edge-valued decision diagrams", CP 2013.

use hallroot_explain::{Cell, Context, Domains, Lazy, Lit, Propagation, View, Why};

use crate::{Cost, Propagator, Setup};

/// The distance of a node that no path reaches. Anything above half of it means the same.
const FAR: i64 = 1 << 60;
/// The tokens of the limit's bound, and of there being no path. Letters are numbered from 0.
const LIMIT: u32 = u32::MAX - 2;
const NO_PATH: u32 = u32::MAX - 1;

/// An edge from a node of one layer to a node of the next. Each layer numbers its nodes from 0.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The node that it leaves.
    pub from: u32,
    /// The node that it enters.
    pub to: u32,
    /// The place of its value among the layer's literals.
    pub letter: u32,
    /// What it adds to a path.
    pub weight: i64,
}

/// One variable of a diagram.
#[derive(Clone, Debug)]
pub struct Layer {
    /// Those of its values, of which exactly one is true.
    pub lits: Vec<Lit>,
    /// Not empty.
    pub steps: Vec<Step>,
}

/// The propagator, for paths that weigh less than [`Diagram::MAX_WEIGHT`] either way.
#[derive(Debug)]
pub struct Diagram {
    layers: Vec<Layer>,
    limit: View,
    /// By layer: the number of its first letter.
    first_letters: Vec<u32>,
    /// By level of nodes, and then by node: the lightest path from the root, and to the terminal.
    distances: Vec<Vec<[Cell; 2]>>,
    /// By layer: whether it has lost a value since the last run, and whether its steps need a look.
    has_shrunk: Vec<bool>,
    is_due: Vec<bool>,
    lightest: Vec<i64>,
    /// For explanations: by level and node, the lightest path to the terminal at the time.
    onward: Vec<Vec<i64>>,
}

impl Diagram {
    /// With less, no sum of two distances and a weight overflows.
    pub const MAX_WEIGHT: i64 = 1 << 57;

    /// There is at least one layer, and each node is on a path from the one root to the one terminal.
    pub fn new(layers: Vec<Layer>, limit: View, domains: &mut Domains) -> Self {
        let widths = layers
            .iter()
            .map(|layer| layer.steps.iter().fold(0, |width, step| width.max(step.to + 1)));
        let widths: Vec<u32> = [1].into_iter().chain(widths).collect();
        let letters = layers
            .iter()
            .scan(0, |next, layer| Some(std::mem::replace(next, *next + layer.lits.len() as u32)));
        Self {
            first_letters: letters.collect(),
            distances: widths
                .iter()
                .map(|&width| (0..width).map(|_| [0, 0].map(|at| domains.new_cell(at))).collect())
                .collect(),
            has_shrunk: vec![true; layers.len()],
            is_due: vec![true; layers.len()],
            lightest: Vec::new(),
            onward: widths.iter().map(|&width| vec![0; width as usize]).collect(),
            layers,
            limit,
        }
    }

    /// Carries the distances across the layer at `at`, from the root if `way` is 0 and otherwise from
    /// the terminal. Returns whether any changed.
    fn carry(&mut self, at: usize, way: usize, context: &mut Context<'_>) -> bool {
        let (Layer { lits, steps }, near, far) =
            (&self.layers[at], &self.distances[at + way], &self.distances[at + 1 - way]);
        self.lightest.clear();
        self.lightest.resize(far.len(), FAR);
        for step in steps.iter().filter(|step| !context.is_false(lits[step.letter as usize])) {
            let ends = [step.from as usize, step.to as usize];
            let distance = context.cell(near[ends[way]][way]) + step.weight;
            self.lightest[ends[1 - way]] = self.lightest[ends[1 - way]].min(distance);
        }
        context.charge(steps.len());
        let mut has_changed = false;
        for (cells, &distance) in far.iter().zip(&self.lightest) {
            let distance = if distance > FAR / 2 { FAR } else { distance };
            if context.cell(cells[way]) != distance {
                context.set_cell(cells[way], distance);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Removes the values of the layer at `at` whose lightest path weighs more than `limit`.
    fn prune(&mut self, at: usize, limit: i64, context: &mut Context<'_>) -> Propagation {
        let (Layer { lits, steps }, above, below) =
            (&self.layers[at], &self.distances[at], &self.distances[at + 1]);
        if lits.iter().any(|&lit| context.is_true(lit)) {
            return Ok(());
        }
        self.lightest.clear();
        self.lightest.resize(lits.len(), FAR);
        for &Step { from, to, letter, weight } in steps {
            let path = context.cell(above[from as usize][0])
                + weight
                + context.cell(below[to as usize][1]);
            self.lightest[letter as usize] = self.lightest[letter as usize].min(path);
        }
        context.charge(steps.len());
        let letters = (self.first_letters[at]..).zip(lits).zip(&self.lightest);
        letters
            .filter(|entry| *entry.1 > limit)
            .try_for_each(|((letter, &lit), _)| context.set(!lit, Lazy(letter)))
    }
}

impl Propagator for Diagram {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (at, layer) in (0..).zip(&self.layers) {
            layer.lits.iter().for_each(|&lit| setup.on_true(!lit, at));
        }
        setup.on_ub(self.limit, LIMIT);
    }

    fn cost(&self) -> Cost {
        Cost::Matching
    }

    fn notify(&mut self, tag: u32, _: i64, _: &mut Domains) -> bool {
        match tag {
            LIMIT => self.is_due.fill(true),
            _ => self.has_shrunk[tag as usize] = true,
        }
        true
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let count = self.layers.len();
        for way in 0..2 {
            let mut has_changed = false;
            for at in (0..count).map(|step| if way == 0 { step } else { count - 1 - step }) {
                self.is_due[at] |= has_changed;
                has_changed = (has_changed || self.has_shrunk[at]) && self.carry(at, way, context);
            }
        }
        self.has_shrunk.fill(false);
        match context.cell(self.distances[0][0][1]) {
            FAR => return context.fail(Lazy(NO_PATH)),
            lightest => context.set_lb(self.limit, lightest, Lazy(LIMIT))?,
        }
        let limit = context.ub(self.limit).min(FAR / 2);
        for at in 0..count {
            if std::mem::take(&mut self.is_due[at]) {
                self.prune(at, limit, context)?;
            }
        }
        Ok(())
    }

    fn cancel(&mut self) {
        self.has_shrunk.fill(false);
        self.is_due.fill(false);
    }

    /// From the root down, a value that had gone is cited only if it would open a path that is light enough.
    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let taken = |at: usize| {
            token
                .checked_sub(self.first_letters[at])
                .filter(|&letter| (letter as usize) < self.layers[at].lits.len())
        };
        let had_gone = |at: usize, why: &Why<'_>| -> Vec<bool> {
            let letters = (0..).zip(&self.layers[at].lits);
            letters
                .map(|(letter, &lit)| {
                    taken(at).map_or_else(|| why.was_true(!lit), |taken| taken != letter)
                })
                .collect()
        };
        let gone: Vec<Vec<bool>> = (0..self.layers.len()).map(|at| had_gone(at, why)).collect();
        for (at, layer) in self.layers.iter().enumerate().rev() {
            let [above, below, ..] = &mut self.onward[at..] else {
                unreachable!("a layer has two levels")
            };
            above.fill(FAR);
            for step in layer.steps.iter().filter(|step| !gone[at][step.letter as usize]) {
                above[step.from as usize] =
                    above[step.from as usize].min(step.weight + below[step.to as usize]);
            }
        }
        let limit = match token {
            LIMIT => why.needed(self.limit) - 1,
            _ if self.onward[0][0] > FAR / 2 => FAR / 2,
            _ => {
                why.le(self.limit, why.ub(self.limit));
                why.ub(self.limit)
            }
        };
        let mut reached = vec![0];
        for (at, (Layer { lits, steps }, gone)) in self.layers.iter().zip(gone).enumerate() {
            let (below, mut is_barred) = (&self.onward[at + 1], vec![false; lits.len()]);
            for &Step { from, to, letter, weight } in
                steps.iter().filter(|step| gone[step.letter as usize])
            {
                is_barred[letter as usize] |=
                    reached[from as usize] + weight + below[to as usize] <= limit;
            }
            let fixed = lits.iter().find(|&&lit| why.was_true(lit));
            if taken(at).is_some() {
                is_barred = gone;
            } else if let Some(&lit) =
                fixed.filter(|_| is_barred.iter().filter(|&&it| it).count() > 1)
            {
                why.lit(lit);
                is_barred = gone;
            } else {
                lits.iter()
                    .zip(&is_barred)
                    .filter(|entry| *entry.1)
                    .for_each(|entry| why.lit(!*entry.0));
            }
            let mut next = vec![FAR; below.len()];
            for step in steps.iter().filter(|step| !is_barred[step.letter as usize]) {
                next[step.to as usize] =
                    next[step.to as usize].min(reached[step.from as usize] + step.weight);
            }
            reached = next;
        }
    }
}
