//! Tabu search on the critical path, for tasks that each need one of some machines.
//!
//! A critical task moves to an end of its block, an end of a block moves inside, or a task moves to
//! another machine. Heads and tails estimate each move. Balas and Vazacopoulos, "Guided local search
//! with shifting bottleneck for job shop scheduling", Management Science 1998; Mastrolilli and
//! Gambardella, "Effective neighbourhood functions for the flexible job shop problem", Journal of
//! Scheduling 2000.

mod graph;

use std::rc::Rc;

use super::{Heuristic, Kind, Shared};
use crate::presolve::structure::tasks::Project;
use crate::search::End;
use graph::{Graph, Move, Sequences};

pub(super) const KIND: Kind = Kind {
    name: "tabu search",
    create,
    share: |parameters| parameters.share_machines,
    least_favour: 0.01,
    is_specialist: true,
    needs_solution: true,
};

const TABU_SLOTS: usize = 1 << 16;
/// After this many moves for each task without a better schedule, the search goes back to a good one.
const PATIENCE: u64 = 40;

struct Machines {
    project: Rc<Project>,
    graph: Graph,
    /// By the hash of an order of two tasks, or of a task on a machine: until when it may not return.
    tabu: Vec<u64>,
    step: u64,
    last_gain: u64,
    /// The schedule that the search goes back to, and the best since it last did.
    anchor: (i64, Sequences),
    recent: (i64, Sequences),
    /// The least makespan so far, and the assignment with it if that is yet to be proposed.
    best: i64,
    unproposed: Option<(Vec<i64>, Vec<u32>)>,
    known_cost: i64,
}

pub(super) fn applies_to(project: &Project) -> bool {
    let is_simple = |node: usize| {
        project.nodes[node].modes.iter().all(|mode| mode.uses.len() <= 1)
            && project.outgoing[node].iter().all(|arc| arc.lag >= 0)
    };
    project.makespan().is_some()
        && project.capacities.iter().all(|&capacity| capacity == 1)
        && (0..project.nodes.len()).all(is_simple)
}

fn create(shared: &mut Shared) -> Option<Box<dyn Heuristic>> {
    let project = shared.project().filter(|project| applies_to(project))?;
    let graph = Graph::new(project.clone(), project.makespan()?);
    let none = (i64::MAX, Sequences::default());
    Some(Box::new(Machines {
        project,
        graph,
        tabu: vec![0; TABU_SLOTS],
        step: 0,
        last_gain: 0,
        anchor: none.clone(),
        recent: none,
        best: i64::MAX,
        unproposed: None,
        known_cost: i64::MAX,
    }))
}

fn slot(a: u32, b: u32) -> usize {
    ((u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize
}

impl Machines {
    fn is_tabu(&self, change: &Move) -> bool {
        let is_barred = |a, b| self.tabu[slot(a, b)] > self.step;
        match self.graph.passed(change) {
            Some((passed, true)) => passed.iter().any(|&other| is_barred(other, change.node)),
            Some((passed, false)) => passed.iter().any(|&other| is_barred(change.node, other)),
            None => is_barred(change.node, !change.mode),
        }
    }

    /// Bars the way back from `change`, and makes it.
    fn make(&mut self, change: &Move, rng: &mut fastrand::Rng) {
        let tenure = self.graph.tenure();
        let until = self.step + rng.u64(tenure..=tenure + tenure / 2);
        match self.graph.passed(change) {
            Some((passed, true)) => {
                passed.iter().for_each(|&other| self.tabu[slot(change.node, other)] = until)
            }
            Some((passed, false)) => {
                passed.iter().for_each(|&other| self.tabu[slot(other, change.node)] = until)
            }
            None => {
                self.tabu[slot(change.node, !self.graph.sequences.modes[change.node as usize])] =
                    until
            }
        }
        self.graph.make(change);
    }

    /// Makes the best move that is allowed, or any if it `wanders`. Returns whether there was one.
    fn take_step(&mut self, moves: &mut Vec<Move>, wanders: bool, rng: &mut fastrand::Rng) -> bool {
        self.step += 1;
        self.graph.list_moves(moves, rng);
        let (mut chosen, mut least, mut ties) = (rng.choice(&*moves), i64::MAX, 0);
        for change in moves.iter().filter(|_| !wanders) {
            if change.estimate <= least
                && (change.estimate < self.recent.0 || !self.is_tabu(change))
            {
                ties = if change.estimate < least { 1 } else { ties + 1 };
                least = change.estimate;
                chosen = if rng.u32(..ties) == 0 { Some(change) } else { chosen };
            }
        }
        chosen.map(|change| self.make(change, rng)).is_some()
    }

    fn note_makespan(&mut self) {
        let makespan = self.graph.makespan();
        if makespan < self.recent.0 {
            (self.recent, self.last_gain) = ((makespan, self.graph.sequences.clone()), self.step);
        }
        if makespan < self.best {
            (self.best, self.unproposed) =
                (makespan, Some((self.graph.heads.clone(), self.graph.sequences.modes.clone())));
        }
    }

    /// Goes back to a good schedule, and some random moves away from it. One that is slightly worse
    /// than the best may serve, so that the search does not circle one place.
    fn restart(&mut self, moves: &mut Vec<Move>, rng: &mut fastrand::Rng) {
        if self.recent.0 <= self.anchor.0
            || self.recent.0 - self.best <= (self.best as f64 * 0.004 * rng.f64()) as i64
        {
            self.anchor = self.recent.clone();
        }
        self.graph.load(self.anchor.1.clone());
        self.recent.0 = i64::MAX;
        for _ in 0..rng.usize(10..20 + self.project.nodes.len() / 4) {
            self.take_step(moves, true, rng);
        }
    }
}

impl Heuristic for Machines {
    fn run(&mut self, shared: &mut Shared) -> Result<bool, End> {
        if let Some(best) = shared.pool.best().filter(|best| best.cost < self.known_cost) {
            let (starts, modes) = self.project.read(&best.values);
            if !self.graph.load(Sequences::of(&self.project, &starts, modes)) {
                return Ok(false);
            }
            (self.anchor.0, self.recent.0) = (i64::MAX, i64::MAX);
            self.note_makespan();
        }
        let (mut moves, mut has_moves) = (Vec::new(), true);
        while shared.has_time(self.graph.take_work())? && has_moves {
            has_moves = self.take_step(&mut moves, false, &mut shared.rng);
            self.note_makespan();
            if self.step - self.last_gain > PATIENCE * self.project.nodes.len() as u64 {
                self.restart(&mut moves, &mut shared.rng);
                self.note_makespan();
            }
        }
        if let Some((starts, modes)) = self.unproposed.take() {
            shared.propose(self.project.assignment(&starts, &modes))?;
        }
        self.known_cost = shared.pool.best().map_or(i64::MAX, |best| best.cost);
        Ok(true)
    }
}
